//! Blocks, steps and exits.

use analysis::ir::{self, Atom, Behaviour, Exit, Kinds, Label, Op, Step, Type, Var};
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{FALSE, TRUE, UNSPECIFIED};

use super::Emitter;
use super::asm::{Address, ins};
use crate::back::not_asked_for;
use crate::back::plan::{BlockPlan, StepPlan};
use crate::back::represent::Rep;

impl Emitter<'_, '_> {
    /// Emits every block. The current block falls into the start, whose parameters are defined.
    pub fn blocks(&mut self) {
        for &label in &self.body.graph.order {
            if let Some(plan) = &self.plan.blocks[label]
                && (label == ir::Code::START || self.enter(label))
            {
                self.block(label, plan);
            }
        }
    }

    fn param_reps(&self, label: Label) -> Vec<Rep> {
        self.body.code.blocks[label].params.iter().map(|&param| self.plan.reps[param]).collect()
    }

    /// Starts a block, unless nothing leads to it.
    fn enter(&mut self, label: Label) -> bool {
        let edges = std::mem::take(&mut self.incoming[label]);
        let header = self.body.graph.is_loop_header(label).then_some(label);
        if edges.is_empty() && header.is_none() {
            return false;
        }
        let reps = self.param_reps(label);
        let args = self.merge(edges, &self.body.liveness.live_in[label], &reps, header);
        for ((&param, value), rep) in self.body.code.blocks[label].params.iter().zip(args).zip(reps)
        {
            self.define(param, value, rep);
        }
        true
    }

    fn block(&mut self, label: Label, plan: &BlockPlan) {
        let block = &self.body.code.blocks[label];
        let mut deaths = self.body.liveness.deaths(block);
        if self.is_checking() {
            self.asm.at(block.steps.first().map_or(block.exit_site, |step| step.site));
            block.params.iter().for_each(|&param| self.assert_binding(param));
        }
        let mut index = 0;
        while let Some(step_plan) = plan.steps.get(index) {
            let step = &block.steps[index];
            self.asm.at(step.site);
            self.reach(label, index);
            self.assert_step_operands(&step.op, &step_plan.operands);
            if let Some((then, otherwise)) =
                self.branches_on(label, index).filter(|_| plan.exit.is_some())
            {
                if !self.switch(label) {
                    let targets = [self.asm.block(), self.asm.block()];
                    self.test(&step.op, step_plan, targets[0], targets[1]);
                    for (target, arm, truth) in
                        [(targets[0], then, TRUE), (targets[1], otherwise, FALSE)]
                    {
                        self.flow_knowing(step.var, truth, target, arm);
                    }
                }
                return;
            }
            let run = block.steps[index..]
                .iter()
                .take_while(|step| matches!(step.op, Op::Closure(_)))
                .count();
            self.dying =
                deaths[index..index + run.max(1)].iter_mut().flat_map(std::mem::take).collect();
            if run > 0 {
                self.closures(&block.steps[index..index + run]);
                self.release();
            } else {
                let (value, rep) = self.step(step, step_plan);
                self.release();
                self.define(step.var, value, rep);
                self.assert_binding(step.var);
            }
            index += run.max(1);
        }
        self.asm.at(block.exit_site);
        match &plan.exit {
            Some(operands) => {
                self.reach(label, block.steps.len());
                if self.guard_all(&plan.guards) {
                    self.assert_exit_operands(&block.exit, operands);
                    self.exit(
                        &block.exit,
                        operands.first().map_or(Type::NONE, |operand| operand.ty),
                    );
                }
            }
            None => self.unreachable(),
        }
    }

    /// The targets of the block's branch, if step `index` is the test that it is on.
    pub fn branches_on(&self, label: Label, index: usize) -> Option<(Label, Label)> {
        let block = &self.body.code.blocks[label];
        let (Exit::Branch { test, then, otherwise }, [step]) = (&block.exit, &block.steps[index..])
        else {
            return None;
        };
        (*test == step.var.into() && self.is_test(&step.op)).then_some((*then, *otherwise))
    }

    fn is_test(&self, op: &Op) -> bool {
        match op {
            Op::Primitive(id, _) => {
                matches!(
                    self.program.primitives[*id].behaviour,
                    Behaviour::Is(_) | Behaviour::Same | Behaviour::Compare(_)
                )
            }
            _ => matches!(op, Op::IsClosureOf(..)),
        }
    }

    /// Makes the empty `block` lead to `target`, which has no parameters.
    pub fn flow(&mut self, block: Block, target: Label) {
        if self.plan.blocks[target].is_some() {
            let edge = self.edge(block, &self.body.liveness.live_in[target], Vec::new());
            self.incoming[target].push(edge);
        } else {
            self.asm.switch_to(block);
            self.asm.builder.set_cold_block(block);
            self.unreachable();
        }
    }

    /// Like [`Emitter::flow`], for an arm in which `test` has the value `truth`.
    fn flow_knowing(&mut self, test: Var, truth: u64, mut block: Block, target: Label) {
        if self.body.liveness.live_in[target].contains(&test) {
            self.asm.switch_to(block);
            let truth = self.asm.word(truth);
            self.define(test, truth, Rep::Tagged);
            block = self.asm.suspend();
        }
        self.flow(block, target);
    }

    fn step(&mut self, step: &Step, plan: &StepPlan) -> (Value, Rep) {
        if self.is_test(&step.op) {
            let (then, otherwise, done) = (self.asm.block(), self.asm.block(), self.asm.block());
            self.test(&step.op, plan, then, otherwise);
            for (block, truth) in [(then, TRUE), (otherwise, FALSE)] {
                self.asm.switch_to(block);
                let truth = self.asm.word(truth);
                self.asm.jump(done, &[truth]);
            }
            self.asm.switch_to(done);
            return (self.asm.param(done, types::I64), Rep::Tagged);
        }
        match &step.op {
            Op::Copy(atom) => (self.get(*atom, self.rep(*atom)), self.rep(*atom)),
            Op::Primitive(id, args) => {
                self.primitive(&self.program.primitives[*id], step.var, args, plan)
            }
            Op::Call(call) => {
                self.call(call, plan.operands.first().map_or(Type::NONE, |operand| operand.ty))
            }
            Op::Captured { closure, lambda, index } => self.captured(*closure, *lambda, *index),
            Op::Global(global) => {
                let rep = self.unit.representations.globals[*global];
                let address = Address::Image(self.unit.image.global(*global));
                (self.asm.load_at(rep.machine_type(), address), rep)
            }
            Op::SetGlobal(global, atom) => {
                let value = self
                    .operands([(*atom, self.unit.representations.globals[*global])].into_iter(), 0)
                    [0];
                self.asm.store_at(value, Address::Image(self.unit.image.global(*global)));
                self.versions.forget_exit();
                (self.asm.word(UNSPECIFIED), Rep::Tagged)
            }
            Op::Continuation => (self.capture(), Rep::Tagged),
            Op::Closure(_) | Op::IsClosureOf(..) => {
                unreachable!("runs of closures and tests are emitted apart")
            }
            other => not_asked_for(other),
        }
    }

    /// `first` is the type of the exit's first operand.
    fn exit(&mut self, exit: &Exit, first: Type) {
        match exit {
            Exit::Return(atom) => {
                let values = self.operands([(*atom, self.result)].into_iter(), 0);
                ins!(self.asm, return_(&values));
            }
            Exit::TailCall(call) => self.tail_call(call, first),
            Exit::Jump(target, args) => self.jump(*target, args),
            Exit::Branch { test, then, otherwise } => {
                let value = self.get(*test, self.rep(*test));
                let targets = [self.asm.block(), self.asm.block()];
                self.branch_on_type(value, first, Kinds::FALSE.into(), targets[1], targets[0]);
                self.flow(targets[0], *then);
                self.flow(targets[1], *otherwise);
            }
            Exit::Throw { continuation, value } => self.throw(*continuation, *value),
            Exit::Unreachable => self.unreachable(),
            other => not_asked_for(other),
        }
    }

    fn jump(&mut self, target: Label, args: &[Atom]) {
        if self.plan.blocks[target].is_none() {
            return self.unreachable();
        }
        let passed = args.iter().copied().zip(self.param_reps(target));
        for (arg, _) in passed.clone().filter(|&(_, rep)| rep == Rep::Word) {
            self.assert_word(arg);
        }
        let args = self.operands(passed, 0);
        let vars = &self.body.liveness.live_in[target];
        match self.headers[target].clone() {
            Some((block, arrivals)) => self.arrive(block, vars, &arrivals, args),
            None => {
                let edge = self.suspend(vars, args);
                self.incoming[target].push(edge);
            }
        }
    }
}
