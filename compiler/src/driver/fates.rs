//! What the optimiser made of the source's calls, read off the optimised program.

use analysis::CallSite;
use analysis::ir::{Callee, Code, CodeId, Position, Program, Spread};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub struct Fates {
    remaining: FxHashMap<Position, Copies>,
    /// How many bodies there are beyond one for each clause of a lambda.
    pub clones: usize,
}

/// The calls that are left of one source call, which cloning and inlining may have copied.
#[derive(Clone, Copy, Default)]
pub struct Copies {
    pub direct: usize,
    pub indirect: usize,
    /// An indirect one takes its arguments from a list or from multiple values.
    pub spreads: bool,
    /// Of the direct ones' callees: whether one calls itself, and the size of the largest.
    pub is_recursive: bool,
    pub largest_callee: usize,
}

/// The fate of a call is the worst of its copies'.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// Also a call that became a loop.
    Inlined,
    Direct,
    Indirect,
}

#[derive(Clone, Copy, Default)]
pub struct FateCounts {
    pub inlined: usize,
    pub direct: usize,
    pub indirect: usize,
}

impl Fates {
    pub fn of(optimised: &Program) -> Fates {
        let mut remaining = FxHashMap::<_, Copies>::default();
        let mut bodies = index_vec![0_usize; optimised.lambdas.len()];
        let sizes: IndexVec<CodeId, usize> = optimised.codes.iter().map(Code::size).collect();
        let is_recursive: IndexVec<CodeId, bool> = (optimised.codes.iter_enumerated())
            .map(|(id, code)| code.calls().any(|(call, _)| call.callee == Callee::Direct(id)))
            .collect();
        for code in &optimised.codes {
            bodies[code.lambda] += 1;
            for (call, site) in code.calls() {
                let copies = remaining.entry(optimised.sites[site].position).or_default();
                match call.callee {
                    Callee::Direct(callee) => {
                        copies.direct += 1;
                        copies.is_recursive |= is_recursive[callee];
                        copies.largest_callee = copies.largest_callee.max(sizes[callee]);
                    }
                    Callee::Value(_, spread) => {
                        copies.indirect += 1;
                        copies.spreads |= spread != Spread::None;
                    }
                }
            }
        }
        let clones = (bodies.iter().zip(&optimised.lambdas))
            .map(|(bodies, lambda)| bodies.saturating_sub(lambda.arities.len()))
            .sum();
        Fates { remaining, clones }
    }

    pub fn copies(&self, position: Position) -> Copies {
        self.remaining.get(&position).copied().unwrap_or_default()
    }

    /// Over the calls that are reached.
    pub fn count(&self, calls: &[CallSite]) -> FateCounts {
        let mut counts = FateCounts::default();
        for call in calls.iter().filter(|call| !call.contexts.is_empty()) {
            match self.copies(call.position).fate() {
                Fate::Inlined => counts.inlined += 1,
                Fate::Direct => counts.direct += 1,
                Fate::Indirect => counts.indirect += 1,
            }
        }
        counts
    }
}

impl Copies {
    pub fn fate(self) -> Fate {
        match self {
            Copies { direct: 0, indirect: 0, .. } => Fate::Inlined,
            Copies { indirect: 0, .. } => Fate::Direct,
            _ => Fate::Indirect,
        }
    }
}
