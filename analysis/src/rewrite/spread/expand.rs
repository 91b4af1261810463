//! Writes the tests and calls that take the place of one `apply`.

use smallvec::smallvec;

use super::Plan;
use crate::ir::*;
use crate::rewrite::edit::direct_arguments;

/// The primitives that every expansion needs.
pub(super) const WALKING: [Behaviour; 4] = [
    Behaviour::Is(Type::of(Kinds::PAIR)),
    Behaviour::Is(Type::of(Kinds::NULL)),
    Behaviour::Get(Layout::Pair, 0),
    Behaviour::Get(Layout::Pair, 1),
];
/// Those that one with a borrower needs besides.
pub(super) const LENDING: [Behaviour; 3] = [
    Behaviour::Make(Layout::Pair),
    Behaviour::Compare(Comparison::Less),
    Behaviour::Arithmetic(Arithmetic::Add),
];

/// One `apply` that has been taken out of its block.
pub(super) struct Expansion<'a> {
    program: &'a mut Program,
    code: &'a mut Code,
    call: Call,
    site: SiteId,
    /// Where the result goes, unless it is the code's own.
    next: Option<Label>,
    /// The block that steps are appended to.
    label: Label,
}

impl<'a> Expansion<'a> {
    pub fn at(program: &'a mut Program, code: &'a mut Code, label: Label, index: usize) -> Self {
        let block = &code.blocks[label];
        let call = block.call_at(index).expect("a call was planned here").clone();
        let step = block.steps.get(index).map(|step| (step.var, step.site));
        let site = step.map_or(block.exit_site, |(_, site)| site);
        let next = step.map(|(result, _)| code.split(label, index + 1, vec![result]));
        code.blocks[label].steps.truncate(index);
        Expansion { program, code, call, site, next, label }
    }

    /// A list of more than `longest` elements is not lent.
    pub fn write(&mut self, plan: &Plan, longest: usize) {
        let (Callee::Value(operator, _), mut args) = (self.call.callee, self.call.args.clone())
        else {
            unreachable!("only calls of values are planned");
        };
        let mut tails = Vec::from_iter(args.pop());
        let fixed = args.len();
        let original = self.block(Vec::new());
        self.finish(original, self.call.clone());
        for (length, &is_called) in plan.lengths.iter().enumerate() {
            let ended = self.unless(Behaviour::Is(Kinds::PAIR.into()), &[tails[length]]);
            if is_called {
                let call =
                    Call { callee: Callee::Value(operator, Spread::None), args: args.clone() };
                self.call_if_null(ended, tails[length], call, original);
            } else {
                self.jump(ended, original, &[]);
            }
            args.push(self.step(Behaviour::Get(Layout::Pair, 0), &[tails[length]]));
            tails.push(self.step(Behaviour::Get(Layout::Pair, 1), &[tails[length]]));
        }
        let Some((callee, arity)) = plan.borrower else {
            return self.jump(self.label, original, &[]);
        };
        let taken = (arity.required as usize).saturating_sub(fixed);
        let cons = |car, cdr| self.step(Behaviour::Make(Layout::Pair), &[car, cdr]);
        let args = direct_arguments(arity, operator, &args[..fixed + taken], tails[taken], cons);
        let (ended, end) = self.find_end(tails[plan.lengths.len()], longest, original);
        self.call_if_null(ended, end, Call { callee: Callee::Direct(callee), args }, original);
    }

    /// Walks `list` to what ends it, and returns that with the block that has found it.
    fn find_end(&mut self, list: Atom, longest: usize, too_long: Label) -> (Label, Atom) {
        let [zero, one, limit] = [0, 1, longest as i64]
            .map(|number| Atom::Constant(self.program.constants.add(Constant::Fixnum(number))));
        let (rest, count) = (self.code.temporary(Type::ANY), self.code.temporary(Kinds::FIXNUM));
        let header = self.block(vec![rest, count]);
        self.jump(self.label, header, &[list, zero]);
        self.label = header;
        let ended = self.unless(Behaviour::Is(Kinds::PAIR.into()), &[rest.into()]);
        let past = self.unless(Behaviour::Compare(Comparison::Less), &[count.into(), limit]);
        self.jump(past, too_long, &[]);
        let tail = self.step(Behaviour::Get(Layout::Pair, 1), &[rest.into()]);
        let more = self.step(Behaviour::Arithmetic(Arithmetic::Add), &[count.into(), one]);
        self.jump(self.label, header, &[tail, more]);
        (ended, rest.into())
    }

    fn call_if_null(&mut self, label: Label, end: Atom, call: Call, original: Label) {
        let current = std::mem::replace(&mut self.label, label);
        let improper = self.unless(Behaviour::Is(Kinds::NULL.into()), &[end]);
        self.jump(improper, original, &[]);
        self.finish(self.label, call);
        self.label = current;
    }

    /// Goes on where the test holds, and returns the block where it does not.
    fn unless(&mut self, test: Behaviour, args: &[Atom]) -> Label {
        let test = self.step(test, args);
        let [then, otherwise] = [(); 2].map(|()| self.block(Vec::new()));
        self.code.blocks[self.label].exit = Exit::Branch { test, then, otherwise };
        self.label = then;
        otherwise
    }

    fn step(&mut self, behaviour: Behaviour, args: &[Atom]) -> Atom {
        let op = Op::Primitive(self.program.primitives.behaving(behaviour), args.into());
        self.code.push(self.label, op, Type::ANY, self.site)
    }

    fn block(&mut self, params: Vec<Var>) -> Label {
        self.code.add_block(params, Exit::Unreachable, self.site)
    }

    fn jump(&mut self, from: Label, to: Label, args: &[Atom]) {
        self.code.blocks[from].exit = Exit::Jump(to, args.into());
    }

    fn finish(&mut self, label: Label, call: Call) {
        self.code.blocks[label].exit = match self.next {
            Some(next) => Exit::Jump(
                next,
                smallvec![self.code.push(label, Op::Call(call), Type::ANY, self.site)],
            ),
            None => Exit::TailCall(call),
        };
    }
}
