//! What `schc analyze` and `schc compare` print. Nothing here does I/O.

mod calls;
mod chart;
pub mod comparison;
pub mod flow;
mod grid;
pub mod hot_calls;
mod html;
pub mod source_page;
mod state_graph;
pub mod table;

/// As in "1 call" and "2 calls".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Three significant digits, in a unit that suits.
fn duration(seconds: f64) -> String {
    let (amount, unit) = if seconds < 0.9995 { (seconds * 1e3, "ms") } else { (seconds, "s") };
    format!("{} {unit}", three_digits(amount))
}

fn size(bytes: u64) -> String {
    let mut amount = bytes as f64;
    let mut units = ["B", "kB", "MB", "GB", "TB"].as_slice();
    while amount >= 999.5 && units.len() > 1 {
        (amount, units) = (amount / 1000.0, &units[1..]);
    }
    if bytes < 1000 {
        format!("{bytes} B")
    } else {
        format!("{} {}", three_digits(amount), units[0])
    }
}

fn three_digits(amount: f64) -> String {
    let decimals = usize::from(amount < 9.995) + usize::from(amount < 99.95);
    format!("{amount:.decimals$}")
}

/// With commas between the thousands.
fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

fn json(value: &serde_json::Value) -> String {
    format!("{value:#}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits_at_the_edges_of_units() {
        assert_eq!(
            [0.00123, 0.9994, 0.9996, 123.4].map(duration),
            ["1.23 ms", "999 ms", "1.00 s", "123 s"]
        );
        assert_eq!(
            [0, 999, 1000, 999_600, 12_345_678].map(size),
            ["0 B", "999 B", "1.00 kB", "1.00 MB", "12.3 MB"]
        );
    }
}
