//! What happens on every way out of a program.

use crate::base::fatal::{self, Ending};
use crate::base::state::state;
use crate::memory::{heap, settings};
use crate::ports;

/// A [`fatal::WindUp`].
pub fn wind_up(ending: Ending) -> bool {
    let has_arrived = close_ports();
    if ending == Ending::Orderly {
        write_statistics();
    }
    has_arrived
}

/// Returns whether all output arrived, and says so if not.
fn close_ports() -> bool {
    ports::close_all().inspect_err(|error| fatal::complain_of(&ports::lost_output(error))).is_ok()
}

fn write_statistics() {
    let Some(path) = settings::statistics_file() else { return };
    let heap::Statistics { allocated_bytes, collections, major_collections } = heap::statistics();
    let json = format!(
        "{{\"allocated_bytes\":{allocated_bytes},\"collections\":{collections},\
         \"major_collections\":{major_collections},\"indirect_calls\":{},\"calls\":[{}]}}\n",
        state().indirect_calls,
        super::profile::counts()
    );
    if let Err(error) = std::fs::write(path, json) {
        fatal::complain(&format!("warning: cannot write the statistics: {error}\n"));
    }
}
