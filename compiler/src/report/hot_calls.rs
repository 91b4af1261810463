//! The part of the source page that says what ran.

use std::cmp::Reverse;

use analysis::ir::{Position, Program};

use super::grouped;
use super::html::escape;
use crate::compare::{Profile, Runs};
use crate::names::{lambda_name, place};

/// Two runs on one input. Inlining hides some of a call's callees from the first.
pub struct Ran {
    pub optimised: Profile,
    pub as_written: Profile,
}

/// One call of the source.
pub struct Call {
    pub position: Position,
    /// Why it was not inlined.
    pub reason: String,
}

/// A table of those `calls` that ran in the optimised program, hottest first.
pub fn section(program: &Program, analysis: &str, calls: &[Call], ran: &Ran) -> String {
    let runs_of =
        |(index, call): (usize, &Call)| Some((index, ran.optimised.calls.get(&call.position)?));
    let mut hot: Vec<(usize, &Runs)> = calls.iter().enumerate().filter_map(runs_of).collect();
    hot.sort_by_key(|(_, runs)| Reverse(runs.count));
    let mut rows = String::new();
    for (index, runs) in hot {
        let Call { position, reason } = &calls[index];
        let mut callees = runs.callees.clone();
        callees.extend(ran.as_written.calls.get(position).into_iter().flat_map(|it| &it.callees));
        let names: Vec<String> = callees.iter().map(|&it| lambda_name(program, it)).collect();
        rows += &format!(
            "<tr><td><a href=\"#call-{index}\">{}</a><td>{}<td title=\"{}\">{}<td>{}\n",
            escape(&place(program, *position)),
            grouped(runs.count),
            escape(&names.join("\n")),
            callees.len(),
            escape(reason)
        );
    }
    let table = match rows.as_str() {
        "" => "<p>Every call that ran was inlined.</p>".to_owned(),
        _ => format!(
            "<div id=\"ran\"><table>\n<tr><th>Call<th>Runs<th>Procedures reached<th>Why it stayed\n{rows}</table></div>"
        ),
    };
    format!("<h2>What ran under {analysis}</h2>\n{table}\n")
}
