//! Numbers that identify objects as they move. An object gets the next one when it is first asked
//! for, so a program sees the same numbers in every run. Having one does not keep it alive.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::local::Local;
use crate::values::Value;

struct Serials {
    /// Those given out since the last collection. Only these objects can be young.
    recent: FxHashMap<Value, u64>,
    old: FxHashMap<Value, u64>,
    count: u64,
}

static SERIALS: Local<Serials> = Local::new(Serials {
    recent: FxHashMap::with_hasher(FxBuildHasher),
    old: FxHashMap::with_hasher(FxBuildHasher),
    count: 0,
});

pub(crate) fn number_of(object: Value) -> u64 {
    SERIALS.with(|Serials { recent, old, count }| {
        old.get(&object).copied().unwrap_or_else(|| {
            *recent.entry(object).or_insert_with(|| {
                *count += 1;
                *count
            })
        })
    })
}

pub(super) fn sweep(is_major: bool, survivor: impl Fn(Value) -> Option<Value>) {
    SERIALS.with(|Serials { recent, old, .. }| {
        let older = if is_major { std::mem::take(old) } else { FxHashMap::default() };
        let stale = std::mem::take(recent).into_iter().chain(older);
        old.extend(stale.filter_map(|(object, number)| Some((survivor(object)?, number))));
    });
}
