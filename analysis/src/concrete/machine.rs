//! Configurations and the transition relation.

use index_vec::{IndexVec, index_vec};

use super::host::{Host, Reply, Request};
use super::primitive::{self, Fault};
use super::value::{Address, Form, FrameId, Procedure, Store, Value};
use super::{Activation, ActivationId, Outcome, Run};
use crate::ir::*;

/// The control and the environment.
#[derive(Clone)]
struct Control {
    activation: ActivationId,
    place: Place,
    environment: IndexVec<Var, Option<Address>>,
}

struct Frame {
    /// At the call that it waits for. `None` under the failure handler, which must not return.
    waiting: Option<Control>,
    below: Option<FrameId>,
}

pub struct Machine<'a> {
    program: &'a Program,
    host: Host<'a>,
    store: Store,
    /// Frames are never changed, so a continuation is the index of one.
    frames: IndexVec<FrameId, Frame>,
    stack: Option<FrameId>,
    activations: IndexVec<ActivationId, Activation>,
    output: Vec<String>,
    steps_left: usize,
}

type Next = Result<Control, Outcome>;

fn undefined<T>(what: &str) -> Result<T, Outcome> {
    Err(Outcome::Undefined(what.to_owned()))
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, budget: usize, host: Host<'a>) -> Self {
        Machine {
            program,
            host,
            store: Store::new(program),
            frames: IndexVec::new(),
            stack: None,
            activations: IndexVec::new(),
            output: Vec::new(),
            steps_left: budget,
        }
    }

    pub fn run(mut self) -> Run {
        let mut next = self.apply(None, Value(Form::ClosedLambda(self.program.main)), Vec::new());
        let outcome = loop {
            match next {
                Err(outcome) => break outcome,
                Ok(_) if self.steps_left == 0 => break Outcome::OutOfSteps,
                Ok(control) => {
                    self.steps_left -= 1;
                    next = self.step(control);
                }
            }
        };
        Run { outcome, output: self.output, activations: self.activations }
    }

    fn code(&self, control: &Control) -> &'a Code {
        &self.program.codes[self.activations[control.activation].code]
    }

    /// The paper's atomic evaluator.
    fn evaluate(&self, control: &Control, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.store.locations[control.environment[var].expect("in scope")],
            Atom::Constant(id) => self.store.literals[id],
            Atom::Lambda(id) => Value(Form::ClosedLambda(id)),
        }
    }

    fn evaluate_all(&self, control: &Control, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.evaluate(control, atom)).collect()
    }

    fn bind(&mut self, control: &mut Control, var: Var, value: Value) -> Result<(), Outcome> {
        let seen = self.store.observe(value);
        if !seen.ty.is_within(self.code(control).vars[var].ty) {
            return undefined("a value is not of its variable's type");
        }
        self.activations[control.activation].bindings.push((var, seen));
        control.environment[var] = Some(self.store.locations.push(value));
        Ok(())
    }

    /// Gives the current step its result.
    fn advance(&mut self, mut control: Control, value: Value) -> Next {
        let Place { block, step } = control.place;
        let var = self.code(&control).blocks[block].steps[step as usize].var;
        self.bind(&mut control, var, value)?;
        control.place.step += 1;
        Ok(control)
    }

    fn step(&mut self, control: Control) -> Next {
        let block = &self.code(&control).blocks[control.place.block];
        let steps = &block.steps[control.place.step as usize..];
        let Some(step) = steps.first() else { return self.exit(control, &block.exit) };
        let value = match step.op {
            Op::Copy(atom) => self.evaluate(&control, atom),
            Op::Call(ref call) => {
                let frame = Frame { waiting: Some(control.clone()), below: self.stack };
                self.stack = Some(self.frames.push(frame));
                return self.call(&control, call);
            }
            Op::Closure(_) => return self.make_closures(control, steps),
            Op::Primitive(id, ref operands) => {
                let operands = self.evaluate_all(&control, operands);
                let primitive = &self.program.primitives[id];
                let (store, output) = (&mut self.store, &mut self.output);
                match primitive::apply(store, primitive, &operands, output, self.host) {
                    Ok(value) => value,
                    Err(Fault::Failed(irritants)) => {
                        return self.fail(primitive.display_name(), &irritants);
                    }
                    Err(Fault::Refuted(message)) => return Err(Outcome::Refuted(message)),
                    Err(Fault::Unsupported) => {
                        return Err(Outcome::Unsupported(primitive.name.clone()));
                    }
                }
            }
            Op::Captured { closure, lambda, index } => match self.evaluate(&control, closure) {
                Value(Form::Closure(id)) if self.store.procedures[id].lambda == lambda => {
                    self.store.locations[self.store.procedures[id].captures[index as usize]]
                }
                _ => return undefined("a capture is read from the wrong closure"),
            },
            Op::IsClosureOf(atom, lambda) => {
                let seen = self.store.observe(self.evaluate(&control, atom));
                self.store.scalar(Constant::Boolean(seen.lambda == Some(lambda)))
            }
            Op::Global(global) => match self.store.globals[global] {
                Some(value) => value,
                None if self.program.globals[global].linkage == Linkage::Imported => {
                    match (self.host)(Request::Import(global), &mut self.store) {
                        Reply::Return(value) => *self.store.globals[global].insert(value),
                        _ => return Err(Outcome::Unsupported("an imported global".to_owned())),
                    }
                }
                None => return undefined("a global is read before it is set"),
            },
            Op::SetGlobal(global, atom) => {
                self.store.globals[global] = Some(self.evaluate(&control, atom));
                self.store.scalar(Constant::Unspecified)
            }
            Op::Continuation => Value(Form::Continuation(self.stack)),
        };
        self.advance(control, value)
    }

    /// Binds the whole run of closure steps that `steps` starts with, then fills the closures.
    fn make_closures(&mut self, mut control: Control, steps: &[Step]) -> Next {
        let mut made = Vec::new();
        for step in steps {
            let Op::Closure(Closure { lambda, entry, captures }) = &step.op else { break };
            let procedure =
                Procedure { lambda: *lambda, entry: entry.clone(), captures: Vec::new() };
            let procedure = self.store.procedures.push(procedure);
            control = self.advance(control, Value(Form::Closure(procedure)))?;
            made.push((procedure, captures));
        }
        for (procedure, captures) in made {
            for value in self.evaluate_all(&control, captures) {
                let address = self.store.locations.push(value);
                self.store.procedures[procedure].captures.push(address);
            }
        }
        Ok(control)
    }

    fn exit(&mut self, control: Control, exit: &Exit) -> Next {
        match *exit {
            Exit::Return(atom) => self.return_value(self.evaluate(&control, atom)),
            Exit::TailCall(ref call) => self.call(&control, call),
            Exit::Jump(target, ref args) => {
                let args = self.evaluate_all(&control, args);
                self.jump(control, target, args)
            }
            Exit::Branch { test, then, otherwise } => {
                let test = self.store.constant(self.evaluate(&control, test));
                let target = if test == Some(&Constant::Boolean(false)) { otherwise } else { then };
                self.jump(control, target, Vec::new())
            }
            Exit::Throw { continuation, value } => {
                let Value(Form::Continuation(stack)) = self.evaluate(&control, continuation) else {
                    return undefined("a throw to something that is no continuation");
                };
                self.stack = stack;
                self.return_value(self.evaluate(&control, value))
            }
            Exit::Unreachable => undefined("an unreachable exit is reached"),
        }
    }

    fn jump(&mut self, mut control: Control, target: Label, args: Vec<Value>) -> Next {
        control.place = Place { block: target, step: 0 };
        self.activations[control.activation].blocks.push(target);
        for (&param, value) in self.code(&control).blocks[target].params.iter().zip(args) {
            self.bind(&mut control, param, value)?;
        }
        Ok(control)
    }

    fn return_value(&mut self, value: Value) -> Next {
        let Some(top) = self.stack else { return Err(Outcome::Returned(self.store.show(value))) };
        let Frame { waiting: Some(control), below } = &self.frames[top] else {
            return undefined("the failure handler returns");
        };
        self.stack = *below;
        self.advance(control.clone(), value)
    }

    fn call(&mut self, control: &Control, call: &Call) -> Next {
        let caller = Some((control.activation, control.place));
        let mut args = self.evaluate_all(control, &call.args);
        let (operator, spread) = match call.callee {
            Callee::Direct(code) => {
                self.activations[control.activation].calls.push((control.place, None));
                return self.enter(caller, code, args);
            }
            Callee::Value(atom, spread) => (self.evaluate(control, atom), spread),
        };
        let seen = self.store.observe(operator);
        self.activations[control.activation].calls.push((control.place, Some(seen)));
        if let Some(last) = args.pop() {
            match (spread, self.store.object(last)) {
                (Spread::List, _) => match self.store.elements(last) {
                    Some(elements) => args.extend(elements),
                    None => return self.fail("apply", &[last]),
                },
                (Spread::Values, Some(object)) if matches!(object.layout, Layout::Values(_)) => {
                    args.extend(&object.fields);
                }
                _ => args.push(last),
            }
        }
        self.apply(caller, operator, args)
    }

    fn apply(
        &mut self,
        caller: Option<(ActivationId, Place)>,
        operator: Value,
        mut args: Vec<Value>,
    ) -> Next {
        let (lambda, entry) = match operator {
            Value(Form::ClosedLambda(id)) => (id, &self.program.lambdas[id].entry),
            Value(Form::Closure(id)) => {
                (self.store.procedures[id].lambda, &self.store.procedures[id].entry)
            }
            Value(Form::Hosted(tag)) => return self.call_host(tag, args),
            _ => return self.fail("call", &[operator]),
        };
        let lambda = &self.program.lambdas[lambda];
        let Some(clause) = lambda.clause_for(args.len()) else {
            return self.fail("call", &[]);
        };
        let Some(&Some(code)) = entry.get(clause) else {
            return undefined("a call through a closure finds no code");
        };
        if let Arity { required, rest: true } = lambda.arities[clause] {
            let extra = args.split_off(required as usize);
            args.push(self.store.list(&extra));
        }
        args.insert(0, operator);
        self.enter(caller, code, args)
    }

    fn call_host(&mut self, mut tag: Tag, mut args: Vec<Value>) -> Next {
        // The host's procedures may call one another for ever.
        while self.steps_left > 0 {
            self.steps_left -= 1;
            (tag, args) = match (self.host)(Request::Call(tag, &args), &mut self.store) {
                Reply::Call(Value(Form::Hosted(tag)), args) => (tag, args),
                Reply::Call(operator, args) => return self.apply(None, operator, args),
                Reply::Return(value) => return self.return_value(value),
                Reply::Fail(irritants) => return self.fail("call", &irritants),
                Reply::Unsupported => return Err(Outcome::Unsupported("unknown code".to_owned())),
            };
        }
        Err(Outcome::OutOfSteps)
    }

    fn enter(
        &mut self,
        caller: Option<(ActivationId, Place)>,
        code: CodeId,
        args: Vec<Value>,
    ) -> Next {
        let (bindings, blocks, calls) = Default::default();
        let control = Control {
            activation: self.activations.push(Activation { code, caller, bindings, blocks, calls }),
            place: Place { block: Code::START, step: 0 },
            environment: index_vec![None; self.program.codes[code].vars.len()],
        };
        self.jump(control, Code::START, args)
    }

    fn fail(&mut self, operation: &str, irritants: &[Value]) -> Next {
        let Some(handler) = self.program.on_failure else {
            return Err(Outcome::Failed(operation.to_owned()));
        };
        self.stack = Some(self.frames.push(Frame { waiting: None, below: self.stack }));
        let kind = self.store.scalar(Constant::Fixnum(0));
        let message = self.store.scalar(Constant::String(operation.into()));
        let irritants = self.store.list(irritants);
        self.apply(None, Value(Form::ClosedLambda(handler)), vec![kind, message, irritants])
    }
}
