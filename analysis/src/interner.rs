//! Gives equal values equal ids.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use index_vec::Idx;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Distinct values, numbered in order of arrival.
#[derive(Clone, Debug)]
pub struct Interner<I, T> {
    values: IndexSet<T, FxBuildHasher>,
    ids: PhantomData<I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner { values: IndexSet::default(), ids: PhantomData }
    }
}

impl<I: Idx, T: Hash + Eq> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        I::from_usize(self.values.insert_full(value).0)
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }
}

impl<I: Idx, T> Index<I> for Interner<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.values[id.index()]
    }
}
