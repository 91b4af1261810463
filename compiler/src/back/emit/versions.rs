//! The way from the fast version of a procedure to the same point of its general version.
//!
//! The fast version puts its live variables in the argument buffer and tail-calls the general one
//! with the number of the point. As they are separate functions, the general version costs the fast
//! one no registers.

use analysis::ir::{Label, Var};
use cranelift_codegen::ir::{Block, types};
use cranelift_module::FuncId;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use schc_abi::tables::ABSENT;

use super::Emitter;
use super::asm::{argument, ins};
use super::frame::Source;
use crate::back::plan::Guard;
use crate::back::represent::Rep;

/// For how many steps an exit serves later guards too. Going back costs only a repeat of steps
/// without effects, but keeps their operands in registers.
const STEPS_PER_EXIT: usize = 4;

/// Before a step of a block, or before its exit.
type Point = (Label, usize);
/// The points that the fast version leaves from, with the variables that it passes.
pub type Exits = IndexMap<Point, Vec<(Var, Rep)>, FxBuildHasher>;

pub enum Versions {
    Only,
    Fast {
        general: FuncId,
        exits: Exits,
        here: Point,
        recent: Option<(Point, Block)>,
    },
    /// `entries` are the empty blocks that each exit arrives at.
    General {
        exits: Exits,
        entries: Vec<Option<Block>>,
    },
}

impl Versions {
    /// Says that steps before this point must not be repeated.
    pub fn forget_exit(&mut self) {
        if let Versions::Fast { recent, .. } = self {
            *recent = None;
        }
    }
}

impl Emitter<'_, '_> {
    /// Notes that emission has come to a point, where the general version may be entered.
    pub fn reach(&mut self, label: Label, step: usize) {
        match &mut self.versions {
            Versions::Only => {}
            Versions::Fast { here, .. } => *here = (label, step),
            Versions::General { exits, entries } => {
                if let Some((number, _, passed)) = exits.get_full(&(label, step))
                    && let Some(entry) = entries[number].take()
                {
                    let passed = passed.clone();
                    self.admit(entry, &passed);
                }
            }
        }
    }

    fn admit(&mut self, entry: Block, passed: &[(Var, Rep)]) {
        let vars: Vec<Var> = passed.iter().map(|&(var, _)| var).collect();
        let own = self.suspend(&vars, Vec::new());
        self.asm.switch_to(entry);
        for (index, &(var, rep)) in passed.iter().enumerate() {
            let value = self.asm.load_at(rep.machine_type(), argument(index));
            let value = self.convert(value, rep, self.reps[var]);
            self.define(var, value, self.reps[var]);
            self.assert_binding(var);
        }
        self.allowance = 0;
        if passed.iter().any(|&(var, rep)| rep != self.reps[var]) {
            self.poll();
        }
        let entering = self.suspend(&vars, Vec::new());
        self.merge(vec![own, entering], &vars, &[], None);
    }

    /// A block that redoes the current step in the general version.
    pub fn exit_to_general(&mut self) -> Block {
        let Versions::Fast { general, exits, here, recent } = &mut self.versions else {
            unreachable!("only a fast plan has guards");
        };
        if let Some(((_, step), block)) = *recent
            && here.1 - step < STEPS_PER_EXIT
        {
            return block;
        }
        let (general, here) = (*general, *here);
        let entry = exits.entry(here);
        let number = entry.index() as i64;
        let live = || self.live.iter().map(|&var| (var, self.reps[var])).collect();
        let passed = entry.or_insert_with(live).clone();
        let sources: Vec<Source> = passed.into_iter().map(|(var, _)| self.source(var)).collect();
        let block = self.side_path(move |this| {
            for (index, source) in sources.into_iter().enumerate() {
                let value = this.read(source);
                this.asm.store_at(value, argument(index));
            }
            let general = this.asm.import_declared(&mut this.unit.symbols, general);
            let point = [ins!(this.asm, iconst(types::I32, number))];
            if this.only_escapes() {
                // An escape may yet return to this frame.
                let call = ins!(this.asm, call(general, &point));
                this.asm.mark_safepoint(call, Vec::new(), ABSENT);
                ins!(this.asm, return_(&[this.asm.result(call)]));
            } else {
                ins!(this.asm, return_call(general, &point));
            }
        });
        if let Versions::Fast { recent, .. } = &mut self.versions {
            *recent = Some((here, block));
        }
        block
    }

    /// Tests guesses before a jump. False if one cannot hold, so that the block is finished.
    pub fn guard_all(&mut self, guards: &[Guard]) -> bool {
        for &Guard { var, ty, guess } in guards {
            self.assert_narrowed(var, ty);
            let (value, exit) = (self.testable(var.into()), self.exit_to_general());
            if !ty.overlaps(guess.kind()) {
                self.asm.jump(exit, &[]);
                return false;
            }
            self.leave_unless_type(value, ty, guess.kind().into(), exit);
        }
        true
    }
}
