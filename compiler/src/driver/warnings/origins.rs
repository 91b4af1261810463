//! Whether the text of the program supplies a wrong value, so that the mistake is plain even in code
//! that may never run.
//!
//! The text supplies a literal, a procedure that is written or named, and the result of a primitive
//! that never returns the type wanted. Such a value is followed through `let` and into the
//! parameters of a known procedure, as long as each place leads to the next. What comes out of a
//! data structure, a variable of an outer scope or a call is not followed: some test may guard it.

use analysis::ir::{
    Atom, Behaviour, Call, Callee, CodeId, GlobalId, Kinds, LambdaId, Op, Place, Program, Spread,
    Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Point;
use super::faults::Fault;
use super::paths::Paths;

pub struct Origins<'a> {
    program: &'a Program,
    paths: &'a Paths,
    /// The step that binds each variable other than a parameter.
    definitions: FxHashMap<(CodeId, Var), (Place, &'a Op)>,
    /// Where the closures of each lambda are made, and what they capture there.
    captures: FxHashMap<LambdaId, (CodeId, &'a [Atom])>,
    /// How many steps set each global.
    assignments: FxHashMap<GlobalId, usize>,
    /// The calls that name each code's procedure, with their arguments.
    callers: FxHashMap<CodeId, Vec<(Point, &'a [Atom])>>,
}

impl<'a> Origins<'a> {
    pub fn of(program: &'a Program, paths: &'a Paths) -> Origins<'a> {
        let mut origins = Origins {
            program,
            paths,
            definitions: FxHashMap::default(),
            captures: FxHashMap::default(),
            assignments: FxHashMap::default(),
            callers: FxHashMap::default(),
        };
        for (id, code) in program.codes.iter_enumerated() {
            for (label, block) in code.blocks.iter_enumerated() {
                for (index, step) in block.steps.iter().enumerate() {
                    origins.note_step(
                        id,
                        Place { block: label, step: index as u32 },
                        step.var,
                        &step.op,
                    );
                }
            }
        }
        for (&point, &callee) in &paths.sole_callees {
            let block = &program.codes[point.code].blocks[point.place.block];
            if let Some(Call { callee: Callee::Value(operator, Spread::None), args, .. }) =
                block.call_at(point.place.step as usize)
                && origins.is_fixed_name(point.code, *operator)
            {
                origins.callers.entry(callee).or_default().push((point, args));
            }
        }
        origins
    }

    fn note_step(&mut self, code: CodeId, place: Place, var: Var, op: &'a Op) {
        self.definitions.insert((code, var), (place, op));
        match op {
            Op::Closure(closure) => {
                _ = self.captures.insert(closure.lambda, (code, &closure.captures))
            }
            Op::SetGlobal(global, _) => *self.assignments.entry(*global).or_default() += 1,
            _ => {}
        }
    }

    /// Whether some place that leads to `point` supplies the culprit of its fault.
    pub fn text_supplies(&self, point: Point, fault: &Fault) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(point, fault.culprit)];
        while let Some((point, atom)) = pending.pop() {
            // A macro may test what it was given before it uses it.
            if self.paths.forks_at(point.position(self.program)) || !seen.insert((point, atom)) {
                continue;
            }
            let Atom::Var(var) = atom else { return true };
            if fault.given.is_within(Kinds::PROCEDURE) && self.is_fixed_name(point.code, atom) {
                return true;
            }
            match self.definitions.get(&(point.code, var)) {
                Some(&(place, op)) if self.paths.leads_to(place, point) => match op {
                    Op::Copy(source) => pending.push((Point { place, ..point }, *source)),
                    Op::Primitive(id, _)
                        if !self.program.primitives[*id].result.overlaps(fault.wanted) =>
                    {
                        return true;
                    }
                    _ => {}
                },
                None if self.paths.start_leads_to(point) => {
                    pending.extend(self.arguments_for(point.code, var));
                }
                _ => {}
            }
        }
        false
    }

    /// What the calls by name pass for `var`, if it is a required parameter of the code.
    fn arguments_for(&self, id: CodeId, var: Var) -> Vec<(Point, Atom)> {
        let code = &self.program.codes[id];
        let lambda = &self.program.lambdas[code.lambda];
        let Some(index) = code.params()[1..].iter().position(|&param| param == var) else {
            return Vec::new();
        };
        let is_required = |count| {
            let clause = lambda.clause_for(count);
            clause.is_some_and(|clause| index < lambda.arities[clause].required as usize)
        };
        (self.callers.get(&id).into_iter().flatten())
            .filter(|(_, args)| is_required(args.len()))
            .map(|&(call, args)| (call, args[index]))
            .collect()
    }

    /// Whether `atom` is a `lambda` expression, a name for one, or a global that only its definition
    /// sets. If it is a procedure, it is then the same one on every path.
    fn is_fixed_name(&self, mut code: CodeId, mut atom: Atom) -> bool {
        loop {
            let Atom::Var(var) = atom else { return matches!(atom, Atom::Lambda(_)) };
            let Some(&(_, op)) = self.definitions.get(&(code, var)) else {
                let own_closure = self.program.codes[code].params()[0];
                return var == own_closure;
            };
            match op {
                Op::Closure(_) => return true,
                Op::Global(global) => return self.assignments.get(global) == Some(&1),
                Op::Copy(source) => atom = *source,
                Op::Primitive(id, operands)
                    if self.program.primitives[*id].behaviour == Behaviour::Identity =>
                {
                    atom = operands[0];
                }
                Op::Captured { lambda, index, .. } => {
                    let Some(&(maker, captures)) = self.captures.get(lambda) else { return false };
                    (code, atom) = (maker, captures[*index as usize]);
                }
                _ => return false,
            }
        }
    }
}
