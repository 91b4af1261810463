//! The choices of representation that the whole program must agree on: which parameters, results,
//! fields, captures, globals and vectors hold unboxed flonums, where each field is, which closures
//! point at code, and which continuations copy the stack. The same flows bound vectors' lengths.

mod closures;
mod escapes;
mod flows;
mod integers;
mod lengths;
mod records;
mod vectors;

use analysis::ir::{
    Atom, Behaviour, Call, Callee, Code, CodeId, Entry, Exit, GlobalId, Kinds, LambdaId, Layout,
    Op, Program, Type, Var,
};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use schc_abi::layout::{Header, RAW_FIELD_LIMIT};

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    Tagged,
    Float,
    /// An exact integer from 0 to 2^64 - 1, with no tag. Only a variable is held so.
    Word,
}

impl Rep {
    pub fn of(ty: Type) -> Rep {
        if ty.kinds() == Kinds::FLONUM { Rep::Float } else { Rep::Tagged }
    }
}

/// The layout of a record or closure.
#[derive(Clone, Debug)]
pub struct Shape {
    pub header: u64,
    /// For each field, its word counting from the header, and its form.
    pub fields: Vec<(usize, Rep)>,
    /// The size, header included.
    pub words: usize,
}

impl Shape {
    /// Whether a closure of this shape starts with a pointer to its code.
    pub fn has_code(&self) -> bool {
        self.words > 1 + self.fields.len()
    }

    /// Raw words come first, so that the collector can skip them. `leading` of them are not fields.
    fn new(kind: Header, identity: usize, leading: usize, types: &[Type]) -> Shape {
        let mut is_raw = vec![false; types.len()];
        let floats = (0..types.len()).filter(|&field| Rep::of(types[field]) == Rep::Float);
        floats.take(RAW_FIELD_LIMIT - 1 - leading).for_each(|field| is_raw[field] = true);
        let raw = leading + is_raw.iter().filter(|&&is_raw| is_raw).count();
        let (mut last_raw, mut last_tagged) = (leading, raw);
        let place = |is_raw| {
            let (last, rep) =
                if is_raw { (&mut last_raw, Rep::Float) } else { (&mut last_tagged, Rep::Tagged) };
            *last += 1;
            (*last, rep)
        };
        let body = leading + types.len();
        Shape {
            header: kind.identified(identity as u32, body, raw),
            fields: is_raw.into_iter().map(place).collect(),
            words: 1 + body,
        }
    }
}

pub struct Representations {
    pub records: records::Records,
    pub closures: IndexVec<LambdaId, Shape>,
    pub globals: IndexVec<GlobalId, Rep>,
    pub results: IndexVec<CodeId, Rep>,
    pub is_called_directly: IndexVec<CodeId, bool>,
    pub only_escapes: IndexVec<CodeId, bool>,
    pub unboxed_vectors: FxHashSet<(CodeId, Var)>,
    /// How many elements a variable has at least, if it is a vector.
    pub least_lengths: FxHashMap<(CodeId, Var), i64>,
    /// See [`integers::has_unknown_integers`].
    pub has_unknown_integers: bool,
}

impl Representations {
    pub fn choose(program: &Program) -> Representations {
        let none = |count: u32| vec![Type::NONE; count as usize];
        let mut captures: IndexVec<LambdaId, _> =
            program.lambdas.iter().map(|lambda| none(lambda.capture_count)).collect();
        let mut globals: IndexVec<GlobalId, _> = index_vec![Type::NONE; program.globals.len()];
        let mut is_called_directly = index_vec![false; program.codes.len()];
        for code in &program.codes {
            let store = |place: &mut Type, &atom| *place = place.join(program.type_of(code, atom));
            for step in code.steps() {
                match &step.op {
                    Op::Closure(closure) => {
                        captures[closure.lambda]
                            .iter_mut()
                            .zip(&closure.captures)
                            .for_each(|(place, atom)| store(place, atom));
                    }
                    Op::SetGlobal(global, value) => store(&mut globals[*global], value),
                    _ => {}
                }
            }
            for (call, _) in code.calls() {
                if let Callee::Direct(callee) = call.callee {
                    is_called_directly[callee] = true;
                }
            }
        }
        let returned = returned_types(program);
        Representations {
            records: records::Records::choose(program),
            closures: (captures.iter().zip(closures::need_code(program)).enumerate())
                .map(|(lambda, (types, needs_code))| {
                    // So a closure has raw words exactly if it has code, which an assertion can see.
                    let has_code = needs_code || types.iter().any(|&ty| Rep::of(ty) == Rep::Float);
                    Shape::new(Header::Closure, lambda, has_code.into(), types)
                })
                .collect(),
            globals: globals.into_iter().map(Rep::of).collect(),
            results: returned.iter().copied().map(Rep::of).collect(),
            is_called_directly,
            only_escapes: escapes::only_escapes(program),
            unboxed_vectors: vectors::unboxed(program),
            least_lengths: lengths::least_lengths(program),
            has_unknown_integers: integers::has_unknown_integers(program),
        }
    }

    /// How the elements of `vector`, an atom of `code`, are held.
    pub fn elements(&self, code: CodeId, vector: Atom) -> Rep {
        let is_unboxed =
            vector.as_var().is_some_and(|var| self.unboxed_vectors.contains(&(code, var)));
        if is_unboxed { Rep::Float } else { Rep::Tagged }
    }

    /// How the field, element, capture, global or result that `op` fetches is held.
    pub fn fetched_by(&self, program: &Program, code: CodeId, op: &Op) -> Rep {
        match *op {
            Op::Captured { lambda, index, .. } => self.closures[lambda].fields[index as usize].1,
            Op::Global(global) => self.globals[global],
            Op::Call(Call { callee: Callee::Direct(code), .. }) => self.results[code],
            Op::Primitive(id, ref args) => match program.primitives[id].behaviour {
                Behaviour::VectorRef => self.elements(code, args[0]),
                Behaviour::Get(Layout::Record(record), field) => {
                    self.records.shape(code, args[0], record).fields[field as usize].1
                }
                _ => Rep::Tagged,
            },
            _ => Rep::Tagged,
        }
    }
}

/// What each code can return. A code that returns only flonums tail-calls only others of its kind,
/// so a caller that must box the result can afford to wait for it: the stack stays bounded.
fn returned_types(program: &Program) -> IndexVec<CodeId, Type> {
    let mut returned: IndexVec<CodeId, Type> = index_vec![Type::NONE; program.codes.len()];
    let mut tail_callers: IndexVec<CodeId, Vec<CodeId>> =
        index_vec![Vec::new(); program.codes.len()];
    for (id, code) in program.codes.iter_enumerated() {
        if captures_continuation(code) {
            returned[id] = Type::ANY;
        }
        for block in &code.blocks {
            match &block.exit {
                Exit::Return(value) => {
                    returned[id] = returned[id].join(program.type_of(code, *value))
                }
                Exit::TailCall(call) => match call.callee {
                    Callee::Direct(callee) => tail_callers[callee].push(id),
                    Callee::Value(..) => returned[id] = Type::ANY,
                },
                _ => {}
            }
        }
    }
    let mut pending: Vec<CodeId> = program.codes.indices().collect();
    while let Some(callee) = pending.pop() {
        for &caller in &tail_callers[callee] {
            if !returned[callee].is_within(returned[caller]) {
                returned[caller] = returned[caller].join(returned[callee]);
                pending.push(caller);
            }
        }
    }
    returned
}

fn captures_continuation(code: &Code) -> bool {
    code.steps().any(|step| step.op == Op::Continuation)
}

/// The one code that a call through a closure with `entry` can run, if the lambda has one clause.
pub fn sole_code(entry: &Entry) -> Option<CodeId> {
    match entry[..] {
        [code] => code,
        _ => None,
    }
}
