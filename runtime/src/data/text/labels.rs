//! Finds the pairs and vectors that need a datum label when written.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::values::{Value, View};

/// Which objects get a label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Labelling {
    /// Enough of them to cut every cycle.
    Cycles,
    /// All that are reached twice.
    Shared,
}

/// Calls `visit` on the values in `container` that may hold others, last first.
#[inline(always)]
fn nested(container: Value, visit: impl FnMut(Value)) {
    let pair;
    let items = match container.view() {
        View::Pair(car, cdr) => {
            pair = [car, cdr];
            &pair
        }
        View::Vector(items) | View::Values(items) => items,
        _ => return,
    };
    items.iter().rev().copied().filter(|&item| holds_values(item)).for_each(visit);
}

fn holds_values(value: Value) -> bool {
    matches!(value.view(), View::Pair(..) | View::Vector([_, ..]) | View::Values([_, ..]))
}

/// Needs no table, so it costs little beside the writing itself. A depth-first walk that never
/// ends goes down a path that repeats, and Brent's method finds the repeat: each object is compared
/// with its ancestor at the last depth that was a power of two.
pub fn has_cycle(root: Value) -> bool {
    let mut pending = vec![(root, 1usize, Value::NULL)];
    while let Some((object, depth, landmark)) = pending.pop() {
        if object == landmark {
            return true;
        }
        let landmark = if depth.is_power_of_two() { object } else { landmark };
        nested(object, |item| pending.push((item, depth + 1, landmark)));
    }
    false
}

/// Looks at the first `limit` objects, in the order in which they are written.
pub fn find(root: Value, labelling: Labelling, limit: usize) -> FxHashSet<Value> {
    enum Step {
        Enter(Value),
        Leave(Value),
    }
    let (mut labelled, mut is_open) = (FxHashSet::default(), FxHashMap::default());
    let mut pending = vec![Step::Enter(root)];
    while let Some(step) = pending.pop().filter(|_| is_open.len() <= limit) {
        match step {
            Step::Enter(object) => match is_open.entry(object) {
                Entry::Occupied(seen) => {
                    if *seen.get() || labelling == Labelling::Shared {
                        labelled.insert(object);
                    }
                }
                Entry::Vacant(unseen) => {
                    unseen.insert(true);
                    pending.push(Step::Leave(object));
                    nested(object, |item| pending.push(Step::Enter(item)));
                }
            },
            Step::Leave(object) => drop(is_open.insert(object, false)),
        }
    }
    labelled
}
