//! What running a step or a code may do, besides giving a value.

use index_vec::IndexVec;

use crate::call_graph::spread_to_callers;
use crate::ir::*;
use crate::rewrite::lexical::Lexical;

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) struct Effects: u8 {
        /// Of memory that the program can change.
        const READS = 1;
        const WRITES = 1 << 1;
        /// Or leaves by a throw.
        const FAILS = 1 << 2;
    }
}

pub(super) struct Survey {
    pub lexical: Lexical,
    /// With those of their callees.
    pub of_codes: IndexVec<CodeId, Effects>,
}

impl Survey {
    pub fn of(program: &Program) -> Survey {
        let of_codes = program.codes.iter().map(|_| Effects::empty()).collect();
        let mut survey = Survey { lexical: Lexical::of(program), of_codes };
        let mut spread = survey.of_codes.clone();
        for effect in Effects::all() {
            let has_own = |code: &Code| {
                code.blocks
                    .iter()
                    .any(|block| survey.of_block(program, code, block, |_| true).contains(effect))
            };
            for (effects, has_it) in
                spread.iter_mut().zip(spread_to_callers(program, false, has_own))
            {
                effects.set(effect, has_it);
            }
        }
        survey.of_codes = spread;
        survey
    }

    /// Those of the block's exit, and of its steps that `counts`.
    pub fn of_block(
        &self,
        program: &Program,
        code: &Code,
        block: &Block,
        counts: impl Fn(&Step) -> bool,
    ) -> Effects {
        let of_exit = match &block.exit {
            Exit::TailCall(call) => self.of_call(call),
            Exit::Throw { .. } => Effects::all(),
            _ => Effects::empty(),
        };
        let steps = block.steps.iter().filter(|step| !code.vars[step.var].is_probe && counts(step));
        steps.fold(of_exit, |all, step| all | self.of_step(program, code, step))
    }

    fn of_call(&self, call: &Call) -> Effects {
        match call.callee {
            Callee::Direct(callee) => self.of_codes[callee],
            Callee::Value(..) => Effects::all(),
        }
    }

    fn of_step(&self, program: &Program, code: &Code, step: &Step) -> Effects {
        let primitive = match &step.op {
            Op::Primitive(id, _) => &program.primitives[*id],
            Op::Call(call) => return self.of_call(call),
            Op::Global(_) => return Effects::READS,
            Op::SetGlobal(..) => return Effects::WRITES,
            Op::Continuation => return Effects::all(),
            Op::Copy(_) | Op::Closure(_) | Op::Captured { .. } | Op::IsClosureOf(..) => {
                return Effects::empty();
            }
        };
        let mut effects = match (primitive.behaviour, primitive.effect) {
            (_, Effect::Writes) => Effects::READS | Effects::WRITES,
            (_, Effect::Pure) | (Behaviour::Make(_), _) => Effects::empty(),
            (Behaviour::Get(layout, field), _) if self.lexical.is_immutable(layout, field) => {
                Effects::empty()
            }
            _ => Effects::READS,
        };
        effects.set(Effects::FAILS, !code.vars[step.var].cannot_fail);
        effects
    }
}
