//! Generates programs in the nested text form. They are mostly well typed, so they run for a while
//! before they fail, and they share a few helpers at many types, so flows cross.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// Procedures that use no global, so that an open program can import them instead.
const HELPERS: [(&str, &str); 7] = [
    ("id", "(lambda (x) x)"),
    ("app", "(lambda (f x) (f x))"),
    ("twice", "(lambda (f x) (f (f x)))"),
    ("compose", "(lambda (f g) (lambda (x) (f (g x))))"),
    ("list", "(lambda items items)"),
    ("swap!", "(lambda (p x) (let ((old (car p))) (set-car! p x) old))"),
    ("call/cc", "(lambda (f) (let ((k (continuation))) (f (lambda (v) (throw k v)))))"),
];

const DECLARATIONS: &str = "
(record box 2)
(primitive box (make (record box)))
(primitive box? (is (record box)))
(primitive unbox (get (record box) 1))
(primitive set-box! (set (record box) 1))
(primitive second-of-two (get (values 2) 1))";

/// For each type, an opaque primitive `some-TYPE` returns a value of it.
pub const OPAQUE_RESULTS: [&str; 24] = [
    "fixnum",
    "bignum",
    "ratio",
    "flonum",
    "complex",
    "false",
    "true",
    "null",
    "unspecified",
    "eof",
    "unassigned",
    "char",
    "symbol",
    "string",
    "bytevector",
    "foreign",
    "pair",
    "vector",
    "values",
    "record",
    "procedure",
    "continuation",
    "boolean",
    "any",
];

/// Bounds the number of times that continuations are re-entered.
const FUEL: &str = "
(define fuel 3)
(define (again?) (set! fuel (- fuel 1)) (> fuel 0))";

const HANDLERS: &str = "
(define handler (let ((exit (continuation))) (lambda (irritants) (throw exit 'failed))))
(on-failure (lambda (kind message irritants) (handler irritants)))
(define (try body recover)
  (let ((outer handler) (k (continuation)))
    (set! handler (lambda (irritants) (set! handler outer) (throw k (recover irritants))))
    (let ((result (body))) (set! handler outer) result)))";

const DEPTH: u32 = 5;

/// What a program has much of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Plain,
    /// The primitives of [`OPAQUE_RESULTS`], which need a host to run.
    Opaque,
    /// Procedures in globals, assigned variables and fields, which are replaced and called.
    Mutation,
}

/// A generated program, without its helpers.
pub struct Generated(String);

impl Generated {
    pub fn closed(&self) -> String {
        let definitions = HELPERS.map(|(name, lambda)| format!("\n(define {name} {lambda})"));
        self.0.clone() + &definitions.concat()
    }

    /// The same text up to [`Generated::last_line`], with the helpers imported.
    pub fn open(&self) -> String {
        format!("{}\n(import {})", self.0, HELPERS.map(|(name, _)| name).join(" "))
    }

    pub fn last_line(&self) -> u32 {
        self.0.lines().count() as u32
    }
}

/// Checks `property` on the same programs every time, and shrinks a failure. `PROPTEST_CASES`
/// overrides `cases`.
pub fn for_programs(cases: u32, property: impl Fn(&Generated) -> Result<(), String>) {
    for_programs_with(cases, Flavour::Plain, Just(()), |generated, ()| property(generated));
}

/// The same, with a value of `extra` for each program.
pub fn for_programs_with<S: Strategy>(
    cases: u32,
    flavour: Flavour,
    extra: S,
    property: impl Fn(&Generated, S::Value) -> Result<(), String>,
) {
    let choices = proptest::collection::vec(any::<u8>(), 0..240);
    let test = |(choices, extra): (Vec<u8>, _)| {
        property(&program(&choices, flavour), extra).map_err(TestCaseError::fail)
    };
    match runner(cases).run(&(choices, extra), test) {
        Err(proptest::test_runner::TestError::Fail(reason, (choices, extra))) => {
            panic!("{reason}\nwith {extra:?} in\n{}", program(&choices, flavour).closed())
        }
        other => other.unwrap(),
    }
}

pub fn runner(cases: u32) -> TestRunner {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |count| count.parse().unwrap());
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// The program that `choices` select. Smaller and fewer choices select a simpler one.
pub fn program(choices: &[u8], flavour: Flavour) -> Generated {
    let mut generator = Generator {
        choices: choices.iter(),
        scope: Vec::new(),
        names: 0,
        has_handlers: false,
        flavour,
    };
    generator.has_handlers = generator.choose(3) == 2;
    let mut text =
        [DECLARATIONS, FUEL, if generator.has_handlers { HANDLERS } else { "" }].concat();
    for ty in OPAQUE_RESULTS.iter().filter(|_| flavour == Flavour::Opaque) {
        text += &format!("\n(primitive some-{ty} opaque (params) (result {ty}) reads total)");
    }
    for _ in 0..generator.choose(3) {
        let ty = generator.ty(2);
        let value = generator.expression(&ty, DEPTH - 2);
        let name = generator.name();
        text += &format!("\n(define {name} {value})");
        generator.scope.push((name, ty));
    }
    if flavour == Flavour::Mutation {
        let unary = procedure(&Ty::Number, &Ty::Number);
        for _ in 0..=generator.choose(2) {
            let ty = generator.place_of(&unary);
            let (value, name) = (generator.construction(&ty, 1), generator.name());
            text += &format!("\n(define {name} {value})");
            generator.scope.push((name, ty));
        }
        text += &format!("\n{}", generator.statements(3));
    }
    Generated(
        text + "\n"
            + &generator
                .compound(&Ty::Number, if flavour == Flavour::Mutation { 1 } else { DEPTH }),
    )
}

#[derive(Clone, PartialEq)]
enum Ty {
    Number,
    Boolean,
    Procedure(Box<Ty>, Box<Ty>),
    Holder(Holder, Box<Ty>),
}

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Pair,
    Vector,
    Record,
}

fn procedure(from: &Ty, to: &Ty) -> Ty {
    Ty::Procedure(Box::new(from.clone()), Box::new(to.clone()))
}

struct Generator<'a> {
    choices: std::slice::Iter<'a, u8>,
    scope: Vec<(String, Ty)>,
    names: u32,
    has_handlers: bool,
    flavour: Flavour,
}

impl Generator<'_> {
    fn choose(&mut self, count: usize) -> usize {
        self.choices.next().map_or(0, |&choice| usize::from(choice) % count)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.choose(options.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn ty(&mut self, depth: u32) -> Ty {
        match self.choose(if depth == 0 { 3 } else { 7 }) {
            0 | 1 => Ty::Number,
            2 => Ty::Boolean,
            3 => self.holder_of(procedure(&Ty::Number, &Ty::Number)).1,
            _ => procedure(&self.ty(depth - 1), &self.ty(depth - 1)),
        }
    }

    fn holder_of(&mut self, content: Ty) -> (Holder, Ty) {
        let holder = self.pick(&[Holder::Pair, Holder::Vector, Holder::Record]);
        (holder, Ty::Holder(holder, Box::new(content)))
    }

    /// A new name of type `bound`, and an expression in its scope.
    fn under(&mut self, bound: &Ty, ty: &Ty, depth: u32) -> (String, String) {
        let name = self.name();
        self.scope.push((name.clone(), bound.clone()));
        let body = self.expression(ty, depth);
        self.scope.pop();
        (name, body)
    }

    fn expression(&mut self, ty: &Ty, depth: u32) -> String {
        match self.choose(if depth == 0 { 3 } else { 7 }) {
            0 => self.construction(ty, depth.saturating_sub(1)),
            1 | 2 => {
                self.variable(ty).unwrap_or_else(|| self.construction(ty, depth.saturating_sub(1)))
            }
            _ => self.compound(ty, depth - 1),
        }
    }

    fn variable(&mut self, ty: &Ty) -> Option<String> {
        let fitting = self.scope.iter().filter(|(_, bound)| bound == ty);
        let names: Vec<String> = fitting.map(|(name, _)| name.clone()).collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    fn construction(&mut self, ty: &Ty, depth: u32) -> String {
        match ty {
            Ty::Number => self.pick(&["0", "1", "2", "-3", "7", "0.5", "(car '(4 5))"]).to_owned(),
            Ty::Boolean => self.pick(&["#f", "#t"]).to_owned(),
            Ty::Procedure(from, to) => {
                let (param, body) = self.under(from, to, depth);
                match self.choose(6) {
                    4 => format!("(lambda ({param} . unused) {body})"),
                    5 => format!("(case-lambda (() 'none) (({param}) {body}) (many many))"),
                    _ => format!("(lambda ({param}) {body})"),
                }
            }
            Ty::Holder(holder, content) => {
                let content = self.expression(content, depth);
                match (holder, self.choose(2)) {
                    (Holder::Pair, 0) => format!("(cons {content} '())"),
                    (Holder::Pair, _) => format!("(let ((p '(0))) (set-car! p {content}) p)"),
                    (Holder::Vector, 0) => format!("(vector {content})"),
                    (Holder::Vector, _) => format!("(make-vector 2 {content})"),
                    (Holder::Record, _) => format!("(box 'tag {content})"),
                }
            }
        }
    }

    fn compound(&mut self, ty: &Ty, depth: u32) -> String {
        let other = self.ty(2);
        match self.choose(20) {
            0..=2 => {
                let value = self.expression(&other, depth);
                let (name, body) = self.under(&other, ty, depth);
                format!("(let (({name} {value})) {body})")
            }
            3 | 4 => self.fill("(if @ @ @)", &[&Ty::Boolean, ty, ty], depth),
            5..=7 => self.call(ty, other, depth),
            8 => self.fill("(id @)", &[ty], depth),
            9 => self.fill("(twice @ @)", &[&procedure(ty, ty), ty], depth),
            10 => {
                let parts = [&procedure(&other, ty), &procedure(ty, &other), ty];
                self.fill("((compose @ @) @)", &parts, depth)
            }
            11 => {
                let (holder, holder_ty) = self.holder_of(ty.clone());
                let read = ["(car @)", "(vector-ref @ 0)", "(unbox @)"][holder as usize];
                self.fill(read, &[&holder_ty], depth)
            }
            12 | 13 => format!("(begin {} {})", self.effect(depth), self.expression(ty, depth)),
            14 => self.control(ty, &other, depth),
            15 => self.recursion(ty, depth),
            16 => {
                let template = self.pick(&[
                    "(second-of-two (values 0 @))",
                    "(apply-values (lambda (a b) b) (id (values 0 @)))",
                    "(apply-values (lambda all (car (cdr all))) (list->values (list 0 @)))",
                    "(apply (lambda (a . more) (car (cdr more))) 0 (list 1 @))",
                ]);
                self.fill(template, &[ty], depth)
            }
            17 if self.has_handlers => self.failure(ty, &other, depth),
            18 | 19 if self.flavour == Flavour::Opaque => self.opaque(ty, depth),
            _ => self.operation(ty, &other, depth),
        }
    }

    /// Looks at what an opaque primitive returns, or passes a value through it. The host's
    /// procedures return their first argument, after calling a second on it if there is one.
    fn opaque(&mut self, ty: &Ty, depth: u32) -> String {
        let some = self.pick(&OPAQUE_RESULTS);
        let test = self.pick(&["not", "pair?", "box?", "procedure?", "number?", "null?"]);
        let tested = format!("(let ((x (some-{some}))) (print x) (print ({test} x)) @)");
        let template = self.pick(&[
            &*tested,
            &*tested,
            "((some-procedure) @)",
            "((some-any) @ (lambda (x) (print 'called) x))",
            "((unbox (some-record)) @)",
            "(let ((b (some-record))) (set-box! b @) (unbox b))",
            "(let ((p (some-pair))) (print (car p)) (set-car! p @) (car p))",
            "(let ((v (some-vector))) (vector-set! v 0 @) (vector-ref v 0))",
            "(apply-values (lambda (a f) (f @)) (some-values))",
        ]);
        self.fill(template, &[ty], depth)
    }

    /// Replaces each `@` by an expression of the next type.
    fn fill(&mut self, template: &str, types: &[&Ty], depth: u32) -> String {
        let mut parts = template.split('@');
        let start = parts.next().unwrap().to_owned();
        types
            .iter()
            .zip(parts)
            .fold(start, |text, (ty, after)| text + &self.expression(ty, depth) + after)
    }

    fn call(&mut self, ty: &Ty, other: Ty, depth: u32) -> String {
        // Preferring the procedures in scope gets them called more than once.
        let known = self.scope.iter().rev().find_map(|(_, bound)| match bound {
            Ty::Procedure(from, to) if **to == *ty => Some((**from).clone()),
            _ => None,
        });
        let from = known.unwrap_or(other);
        let template = self.pick(&[
            "(@ @)",
            "(@ @)",
            "(app @ @)",
            "((id @) @)",
            "(apply @ (list @))",
            "(apply-values @ @)",
        ]);
        self.fill(template, &[&procedure(&from, ty), &from], depth)
    }

    fn operation(&mut self, ty: &Ty, other: &Ty, depth: u32) -> String {
        let (operators, operands): (&[&str], &[&Ty]) = match (ty, self.choose(3)) {
            (Ty::Number, _) => (&["+", "+", "-", "*", "modulo"], &[ty, ty]),
            (Ty::Boolean, 0) => (&["<", "=", ">="], &[&Ty::Number, &Ty::Number]),
            (Ty::Boolean, 1) => (&["eq?"], &[other, other]),
            (Ty::Boolean, _) => (&["not", "pair?", "box?", "procedure?", "number?"], &[other]),
            _ => return self.construction(ty, depth),
        };
        let template = format!("({}{})", self.pick(operators), " @".repeat(operands.len()));
        self.fill(&template, operands, depth)
    }

    fn effect(&mut self, depth: u32) -> String {
        if self.scope.is_empty() || self.choose(4) == 0 {
            return self.fill("(print @)", &[&Ty::Number], depth);
        }
        let (name, ty) = self.pick(&self.scope.clone());
        let Ty::Holder(holder, content) = &ty else {
            return self.fill(&format!("(set! {name} @)"), &[&ty], depth);
        };
        let template = match holder {
            Holder::Pair => format!("({} {name} @)", self.pick(&["set-car!", "swap!"])),
            Holder::Vector => format!("(vector-set! {name} 0 @)"),
            Holder::Record => format!("(set-box! {name} @)"),
        };
        self.fill(&template, &[content], depth)
    }

    /// The type of a variable that holds a `content`, or an object that does.
    fn place_of(&mut self, content: &Ty) -> Ty {
        if self.choose(2) == 0 { content.clone() } else { self.holder_of(content.clone()).1 }
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..2 + self.choose(3)).map(|_| self.statement(depth)).collect::<Vec<_>>().join(" ")
    }

    /// Replaces or calls the procedure in some place, or arranges more such statements.
    fn statement(&mut self, depth: u32) -> String {
        let unary = procedure(&Ty::Number, &Ty::Number);
        let holds_unary =
            |ty: &Ty| *ty == unary || matches!(ty, Ty::Holder(_, it) if **it == unary);
        let places: Vec<_> = self.scope.iter().filter(|(_, ty)| holds_unary(ty)).cloned().collect();
        let (name, ty) = self.pick(&places);
        let (read, write) = match ty {
            Ty::Holder(Holder::Pair, _) => (format!("(car {name})"), format!("set-car! {name}")),
            Ty::Holder(Holder::Vector, _) => {
                (format!("(vector-ref {name} 0)"), format!("vector-set! {name} 0"))
            }
            Ty::Holder(Holder::Record, _) => {
                (format!("(unbox {name})"), format!("set-box! {name}"))
            }
            _ => (name.clone(), format!("set! {name}")),
        };
        let fresh = format!("(lambda (x) (+ x {}))", self.name().trim_start_matches('v'));
        match self.choose(if depth == 0 { 6 } else { 11 }) {
            0..=2 => format!("(print ({read} 1))"),
            3 | 4 => format!("({write} {fresh})"),
            5 => format!("(app (lambda (new) ({write} new)) {fresh})"),
            6 | 7 => {
                let ty = self.place_of(&unary);
                let (value, local) = (self.construction(&ty, 1), self.name());
                self.scope.push((local.clone(), ty));
                let body = self.statements(depth - 1);
                self.scope.pop();
                format!("(let (({local} {value})) {body})")
            }
            _ => {
                let templates = [
                    "(if (again?) (begin @) (begin @))",
                    "(let ((run (lambda () @))) (run) @)",
                    "(let ((run (lambda () @))) (run) @ (run))",
                    "(letrec ((go (lambda (n) @ (if (< n 1) 0 (go (- n 1)))))) (go 1))",
                    "(call/cc (lambda (out) @ (if (again?) (out 0) 0) @))",
                    "(let ((back (call/cc id))) @ (if (again?) (back back) 0))",
                    "(try (lambda () @ (car 0)) (lambda (irritants) @))",
                ];
                let template = self.pick(&templates[..6 + usize::from(self.has_handlers)]);
                let parts = template.split('@').map(str::to_owned);
                parts.reduce(|text, part| text + &self.statements(depth - 1) + &part).unwrap()
            }
        }
    }

    /// Escapes through a continuation, or re-enters one.
    fn control(&mut self, ty: &Ty, other: &Ty, depth: u32) -> String {
        if self.choose(2) == 0 {
            let (escape, body) = self.under(&procedure(ty, ty), ty, depth);
            return format!("(call/cc (lambda ({escape}) {body}))");
        }
        let (first, later) = (self.expression(other, depth), self.expression(other, depth));
        let (name, body) = self.under(other, ty, depth);
        format!(
            "(let* ((saved (cons #f #f))
                    ({name} (call/cc (lambda (k) (set-car! saved k) {first})))
                    (result {body}))
               (if (again?) ((car saved) {later}) result))"
        )
    }

    fn recursion(&mut self, ty: &Ty, depth: u32) -> String {
        let start = self.expression(ty, depth);
        let (name, next) = self.under(ty, ty, depth);
        let lambdas = match self.choose(3) {
            0 => format!("(go (lambda (n {name}) (if (= n 0) {name} (go (- n 1) {next}))))"),
            1 => format!(
                "(go (lambda (n seed) (if (= n 0) seed (let (({name} (go (- n 1) seed))) {next}))))"
            ),
            _ => format!(
                "(go (lambda (n x) (if (= n 0) x (back n x))))
                 (back (lambda (n {name}) (go (- n 1) {next})))"
            ),
        };
        format!("(letrec ({lambdas}) (go 2 {start}))")
    }

    /// Catches a failure, or an operand of the wrong type that happens to do no harm.
    fn failure(&mut self, ty: &Ty, other: &Ty, depth: u32) -> String {
        match self.choose(3) {
            0 => {
                self.fill("(try (lambda () (+ @ 'x)) (lambda (irritants) @))", &[other, ty], depth)
            }
            1 => self.fill("(try (lambda () (@ 1 2)) (lambda (irritants) @))", &[other, ty], depth),
            _ => self.fill(
                "(try (lambda () (cdr @)) (lambda (irritants) ((car irritants) 0)))",
                &[&procedure(&Ty::Number, ty)],
                depth,
            ),
        }
    }
}
