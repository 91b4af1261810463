//! `equal?`.
//!
//! The comparison follows Adams and Dybvig, "Efficient nondestructive equality checking for trees
//! and graphs" (2008). Long stretches of a plain walk alternate with short ones that record in a
//! union-find structure which objects have been assumed equal. Each careful step either merges two
//! classes or prunes the walk, so cycles end, and trees pay for few such steps.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use schc_abi::layout::Tag;

use crate::base::local::Local;
use crate::data::numbers::are_same_number;
use crate::values::primitive::primitive;
use crate::values::{Value, View};

const QUICK_STEPS: isize = 2000;
const CAREFUL_STEPS: isize = 16;

enum Task {
    Values(Value, Value),
    /// Two vectors of one length, from this index on.
    Vectors(Value, Value, usize),
}

/// Kept between calls, so that comparing small trees allocates nothing.
static TASKS: Local<Vec<Task>> = Local::new(Vec::new());

/// The objects that have been assumed equal.
#[derive(Default)]
struct Classes {
    /// Roots have no entry.
    parents: FxHashMap<Value, Value>,
    careful_steps: isize,
}

impl Classes {
    fn root(&mut self, mut object: Value) -> Value {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }

    /// Whether `a` and `b` were assumed equal before, and how many quick steps may follow.
    #[cold]
    fn merge(&mut self, a: Value, b: Value) -> (bool, isize) {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            // Where there is sharing there tends to be more.
            self.careful_steps = 0;
            return (true, 0);
        }
        self.parents.insert(a, b);
        self.careful_steps += 1;
        if self.careful_steps < CAREFUL_STEPS {
            return (false, 0);
        }
        self.careful_steps = 0;
        // Of uneven length, so that the careful steps do not keep time with a cycle.
        let jitter = FxBuildHasher.hash_one(self.parents.len()) as usize % QUICK_STEPS as usize;
        (false, QUICK_STEPS / 2 + jitter as isize)
    }
}

fn are_equal_atoms(a: Value, b: Value) -> bool {
    match (a.view(), b.view()) {
        (View::String(a), View::String(b)) => a == b,
        (View::Bytevector(a), View::Bytevector(b)) => a == b,
        _ => are_same_number(a, b),
    }
}

#[inline(always)]
fn items<'a>(vector: Value) -> &'a [Value] {
    if let View::Vector(items) = vector.view() { items } else { &[] }
}

#[inline(always)]
fn are_equal(mut a: Value, mut b: Value, tasks: &mut Vec<Task>) -> bool {
    let (mut classes, mut quick_steps) = (Classes::default(), QUICK_STEPS);
    let mut is_known = |a, b, cost: usize| {
        quick_steps -= cost as isize;
        let mut is_known = false;
        if quick_steps < 0 {
            (is_known, quick_steps) = classes.merge(a, b);
        }
        is_known
    };
    loop {
        if a == b {
        } else if let (Some((car_a, cdr_a)), Some((car_b, cdr_b))) = (a.as_pair(), b.as_pair()) {
            if !is_known(a, b, 1) {
                if car_a == car_b {
                    (a, b) = (cdr_a, cdr_b);
                } else {
                    if cdr_a != cdr_b {
                        tasks.push(Task::Values(cdr_a, cdr_b));
                    }
                    (a, b) = (car_a, car_b);
                }
                continue;
            }
        } else if a.has_tag(Tag::Vector) && b.has_tag(Tag::Vector) {
            if items(a).len() != items(b).len() {
                return false;
            }
            if !is_known(a, b, items(a).len()) {
                tasks.push(Task::Vectors(a, b, 0));
            }
        } else if !a.is_object() || !are_equal_atoms(a, b) {
            return false;
        }
        (a, b) = match tasks.pop() {
            None => return true,
            Some(Task::Values(a, b)) => (a, b),
            Some(Task::Vectors(a, b, start)) => {
                let mut rest = items(a)[start..].iter().zip(&items(b)[start..]).zip(start..);
                rest.find(|((a, b), _)| a != b).map_or((a, a), |((&item_a, &item_b), index)| {
                    tasks.push(Task::Vectors(a, b, index + 1));
                    (item_a, item_b)
                })
            }
        };
    }
}

/// The answer for lists that soon end or differ, and whose elements need no look inside.
#[inline(always)]
fn settle_quickly(mut a: Value, mut b: Value) -> Option<bool> {
    const LONGEST: usize = 8;
    for _ in 0..LONGEST {
        let (Some((car_a, cdr_a)), Some((car_b, cdr_b))) = (a.as_pair(), b.as_pair()) else {
            return (a == b || !a.is_object()).then_some(a == b);
        };
        if car_a != car_b {
            return (!car_a.is_object()).then_some(false);
        }
        (a, b) = (cdr_a, cdr_b);
    }
    None
}

/// Out of line and in the C convention, so that the primitive jumps here and needs no frame.
#[inline(never)]
extern "C" fn compare(a: Value, b: Value) -> Value {
    Value::boolean(TASKS.with(|tasks| {
        tasks.clear();
        are_equal(a, b, tasks)
    }))
}

primitive! {
    fn schc_equal(a, b) {
        Ok(settle_quickly(a, b).map_or_else(|| compare(a, b), Value::boolean))
    }
}
