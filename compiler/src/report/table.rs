//! The paper's table for one program.

use analysis::pushdown::Size;
use serde_json::{Value, json};

use super::duration;
use super::grid::Grid;
use crate::driver::Engine;

/// One analysis's figures. If it did not finish, they are bounds.
pub struct Row {
    pub engine: Engine,
    pub finished: bool,
    pub size: Option<Size>,
    pub singleton_variables: usize,
    pub seconds: f64,
}

impl Row {
    fn context(&self) -> Option<String> {
        self.engine.analysis.is_exact().then(|| self.engine.context.to_string())
    }
}

pub fn text(rows: &[Row]) -> String {
    let mut grid = Grid::new("analysis", ["k", "states", "edges", "singletons", "time"]);
    for row in rows {
        let (more, fewer) = if row.finished { ("", "") } else { (">", "≤") };
        let cells = [
            row.context(),
            row.size.map(|size| format!("{more}{}", size.states)),
            row.size.map(|size| format!("{more}{}", size.edges)),
            Some(format!("{fewer}{}", row.singleton_variables)),
            Some(format!("{more}{}", duration(row.seconds))),
        ];
        grid.row(row.engine.analysis.name(), cells.map(|cell| cell.unwrap_or("-".to_owned())));
    }
    let note = rows.iter().find(|row| !row.finished).map(|row| {
        let budget = row.engine.state_budget;
        format!("\nBounds mark the runs that were stopped at {budget} states. --state-budget allows more.\n")
    });
    grid.text() + &note.unwrap_or_default()
}

pub fn json(rows: &[Row]) -> String {
    let row = |row: &Row| {
        json!({
            "analysis": row.engine.analysis.name(),
            "context": row.context(),
            "finished": row.finished,
            "states": row.size.map(|size| size.states),
            "edges": row.size.map(|size| size.edges),
            "singleton_variables": row.singleton_variables,
            "seconds": row.seconds,
        })
    };
    super::json(&json!({"rows": rows.iter().map(row).collect::<Value>()}))
}
