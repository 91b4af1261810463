//! Each test falsifies one conclusion, and runs the program on input for which it happens to hold
//! and on input for which it does not.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use analysis::ir::{Code, CodeId, Kinds, Op, Program, Type, Var};
use schc_abi::layout::Header;

use crate::back::plan::{self, Body, Mode, Plan, Range, StepPlan, Words};
use crate::back::represent::{Rep, Representations, Shape};
use crate::back::{Options, generate_with, link};
use crate::driver::{self, Settings, Source, Timings};
use crate::front;

/// A program whose procedure `f` is called on one datum of its input.
struct Subject {
    folder: tempfile::TempDir,
    program: Program,
    representations: Representations,
    f: CodeId,
}

impl Subject {
    fn new(definitions: &str) -> Subject {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("p.scm");
        std::fs::write(&path, format!("{definitions}\n(f (read))\n(display \"done\")")).unwrap();
        let timings = &mut Timings::start();
        let source = Source::load(&path, &front::Options::new(), timings).unwrap();
        let program = driver::rewrite(&source.program, &Settings::for_host(None), timings).unwrap();
        let program = program.view().clone();
        let (representations, f) = (Representations::choose(&program), code_named(&program, "f"));
        Subject { folder, program, representations, f }
    }

    /// The block and the index of the step of `f` that applies `primitive`, and its variable.
    fn step(&self, primitive: &str) -> (usize, usize, Var) {
        for (label, block) in self.program.codes[self.f].blocks.iter().enumerate() {
            for (index, step) in block.steps.iter().enumerate() {
                if let Op::Primitive(id, _) = step.op
                    && self.program.primitives[id].display_name() == primitive
                {
                    return (label, index, step.var);
                }
            }
        }
        panic!("f has no {primitive}");
    }

    fn with_false_step(self, primitive: &str, falsify: fn(&mut StepPlan)) -> Executable {
        let (label, index, _) = self.step(primitive);
        self.with_false_plan(|_, plan| {
            falsify(&mut plan.blocks[label].as_mut().unwrap().steps[index])
        })
    }

    fn build(self) -> Executable {
        self.with_false_plan(|_, _| ())
    }

    fn with_false_plan(self, falsify: impl Fn(&Code, &mut Plan)) -> Executable {
        let planner = |program: &Program, representations: &Representations, body: &Body, _| {
            let (mut general, _) = plan::plan(program, representations, body, false);
            if std::ptr::eq(body.code, &program.codes[self.f]) {
                falsify(body.code, &mut general);
            }
            (general, None)
        };
        let target = Settings::for_host(None).back_end_target().unwrap();
        let options = Options {
            target,
            optimise: true,
            verify: true,
            check_flow: true,
            counting: crate::back::Counting::Nothing,
            listing: None,
        };
        let output = generate_with(&self.program, &options, &self.representations, &planner);
        link(target, &output.unwrap().object, &Default::default(), &self.folder.path().join("p"))
            .unwrap();
        Executable(self.folder)
    }
}

fn code_named(program: &Program, name: &str) -> CodeId {
    program.codes.position(|code| program.lambdas[code.lambda].name == name).unwrap()
}

struct Executable(tempfile::TempDir);

impl Executable {
    fn run(&self, input: &str) -> Output {
        let mut command = Command::new(self.0.path().join("p"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap()
    }

    #[track_caller]
    fn accepts(self, input: &str) -> Self {
        let output = self.run(input);
        assert!(output.status.success() && output.stdout.ends_with(b"done"), "{output:?}");
        self
    }

    /// The message must hold `place` and end its first line with `fact`.
    #[track_caller]
    fn refutes(self, input: &str, place: &str, fact: &str) -> Self {
        let output = self.run(input);
        let message = String::from_utf8_lossy(&output.stderr);
        let claim = message.lines().next().and_then(|line| line.split_once("false flow fact at "));
        let is_told = claim.is_some_and(|(_, rest)| rest.contains(place) && rest.ends_with(fact));
        assert!(output.status.code() == Some(70) && is_told, "{output:?}");
        self
    }
}

fn claim_fixnums_in_range(step: &mut StepPlan) {
    step.operands.iter_mut().for_each(|operand| operand.ty = Kinds::FIXNUM.into());
    (step.mode, step.is_in_range) = (Mode::Fixnum, true);
}

#[test]
fn the_type_of_a_variable() {
    Subject::new("(define (f x) (display x))")
        .with_false_plan(|code, plan| plan.types[code.params()[1]] = Kinds::FIXNUM.into())
        .accepts("7")
        .refutes("(7)", "p.scm:1:", "the type of x is fixnum");
}

#[test]
fn a_removed_type_check_under_a_handler() {
    Subject::new("(define (f x) (car x))\n(guard (error (#t 0)) (f (read)))")
        .with_false_step("car", |step| step.operands[0].ty = Kinds::PAIR.into())
        .accepts("(1) (2)")
        .refutes("1 (2)", "p.scm:1:15", "the type of x is pair");
}

#[test]
fn a_range() {
    Subject::new("(define (f x) (integer->char x))")
        .with_false_step("integer->char", |step| step.operands[0].range = Range::new(10, 127))
        .accepts("10")
        .accepts("127")
        .refutes("9", "p.scm:1:15", "x is from 10 to 127")
        .refutes("128", "p.scm:1:15", "x is from 10 to 127");
}

#[test]
fn the_range_of_a_constant() {
    Subject::new("(define (f x) (if x (+ x 2)))")
        .with_false_step("+", |step| step.operands[1].range = Range::new(1, 1))
        .accepts("#f")
        .refutes("1", "p.scm:1:21", "a constant has its type and range");
}

#[test]
fn a_removed_overflow_check() {
    Subject::new("(define (f x) (+ x 1))")
        .with_false_step("+", claim_fixnums_in_range)
        .accepts("1152921504606846974")
        .refutes("1152921504606846975", "p.scm:1:15", "a fixnum, and any divisor is positive");
}

#[test]
fn a_removed_check_of_a_divisor() {
    Subject::new("(define (f x) (quotient 7 x))")
        .with_false_step("quotient", claim_fixnums_in_range)
        .accepts("1")
        .refutes("0", "p.scm:1:15", "any divisor is positive");
}

#[test]
fn a_removed_bounds_check() {
    for (primitive, object) in
        [("vector-ref", "#(1 2)"), ("string-ref", "\"ab\""), ("bytevector-u8-ref", "#u8(1 2)")]
    {
        Subject::new(&format!("(define (f x) ({primitive} {object} x))"))
            .with_false_step(primitive, |step| step.is_in_range = true)
            .accepts("1")
            .refutes("2", "p.scm:1:15", "the index is in range")
            .refutes("-1", "p.scm:1:15", "the index is in range");
    }
}

#[test]
fn an_exact_conversion() {
    Subject::new("(define (f x) (< x 1.5))")
        .with_false_step("<", |step| {
            step.operands[0].ty = Kinds::FIXNUM.into();
            step.mode = Mode::Flonum([Kinds::FIXNUM, Kinds::FLONUM]);
        })
        .accepts("9007199254740992")
        .refutes("9007199254740993", "p.scm:1:15", "the integer is exact as a flonum");
}

#[test]
fn an_unreachable_block() {
    Subject::new("(define (f x) (if x (display 1) (display 2)))")
        .with_false_plan(|code, plan| {
            plan.blocks[code.blocks[Code::START].exit.successors()[1]] = None;
        })
        .accepts("#t")
        .refutes("#f", "p.scm:1:", "this code is unreachable");
}

#[test]
fn a_step_that_does_not_return() {
    let subject = Subject::new("(define (f x) (if x (car x)))");
    let (label, _, var) = subject.step("car");
    subject
        .with_false_plan(|_, plan| {
            plan.types[var] = Type::NONE;
            plan.blocks[label].as_mut().unwrap().exit = None;
        })
        .accepts("#f")
        .refutes("(1)", "p.scm:1:21", "is empty");
}

#[test]
fn an_unboxed_global() {
    let mut subject =
        Subject::new("(define g 0.5)\n(define (f x) (set! g x))\n(write (lambda () g))");
    let Program { globals, binders, .. } = &subject.program;
    let global = globals.position(|it| binders[it.binder].name == "g").unwrap();
    subject.representations.globals[global] = Rep::Float;
    subject.build().accepts("1.5").refutes("1", "p.scm:2:", "what is unboxed here is a flonum");
}

#[test]
fn an_unboxed_result() {
    let mut subject = Subject::new(
        "(define (f x) (if (pair? x)\n((vector-ref (make-vector (car x) list) 0))\nx))",
    );
    subject.representations.results[subject.f] = Rep::Float;
    subject
        .build()
        .accepts("1.5")
        .refutes("1", "p.scm:", "what is unboxed here is a flonum")
        .refutes("(1)", "p.scm:2:", "this call returns a flonum or does not return");
}

#[test]
fn a_field_that_the_header_does_not_call_unboxed() {
    let mut subject = Subject::new(
        "(define-record-type box (make content) box? (content content))
         (define (f x) (if x (content (car (make-list 1 (make x))))))",
    );
    let record = subject.program.records.position(|record| record.name == "box").unwrap();
    subject.representations.records.shapes[record].fields[0].1 = Rep::Float;
    subject.build().accepts("#f").refutes("1.5", "p.scm:", "the object has an unboxed field there");
}

#[test]
fn a_capture_outside_its_closure() {
    let mut subject = Subject::new(
        "(define (call g) (g))
         (define (f x) (if x (call (let ((inner (lambda () x))) inner))))",
    );
    let lambda = subject.program.codes[code_named(&subject.program, "inner")].lambda;
    subject.representations.closures[lambda].fields[0].0 += 1;
    subject.build().accepts("#f").refutes("1", "p.scm:2:", "the object has a boxed field there");
}

#[test]
fn a_closure_without_code_that_is_called() {
    let mut subject = Subject::new(
        "(define (call g) ((vector-ref (make-vector 1 g) 0)))
         (define (f x) (if x (call (let ((inner (lambda () x))) inner))))",
    );
    let lambda = subject.program.codes[code_named(&subject.program, "inner")].lambda;
    let header = Header::Closure.identified(lambda.raw(), 1, 0);
    subject.representations.closures[lambda] =
        Shape { header, fields: vec![(1, Rep::Tagged)], words: 2 };
    subject.build().accepts("#f").refutes("1", "p.scm:1:", "only direct calls reach this closure");
}

#[test]
fn an_unboxed_vector_that_goes_elsewhere() {
    let mut subject = Subject::new(
        "(define (first v) (if (read) (vector-ref v 0) (list (first v))))
         (define (f x)
           (let ((v (make-vector 2 1.5)))
             (case x
               ((passed) (first v))
               ((stored) (cons v v))
               (else (vector-ref v 0)))))",
    );
    let made = (subject.f, subject.step("make-vector").2);
    subject.representations.unboxed_vectors = [made].into_iter().collect();
    subject
        .build()
        .accepts("kept")
        .refutes("passed", "p.scm:1:", "the elements of v are boxed")
        .refutes("stored", "p.scm:6:", "no unboxed vector comes here");
}

fn claim_only_escapes(definitions: &str) -> Executable {
    let mut subject = Subject::new(definitions);
    let code = code_named(&subject.program, "call-with-current-continuation");
    subject.representations.only_escapes[code] = true;
    subject.build()
}

#[test]
fn a_continuation_that_outlives_its_activation() {
    // The second capture has a frame of the same code at the same address as the first.
    claim_only_escapes(
        "(define saved #f)
         (define (f x)
           (call/cc (lambda (k) (set! saved k) (k 0)))
           (case x
             ((after) (saved 0))
             ((within-another) (call/cc (lambda (k) (saved 0))) 0)))",
    )
    .accepts("never")
    .refutes("after", "continuations.sld:", "the continuation only escapes")
    .refutes("within-another", "continuations.sld:", "the continuation only escapes");
}

#[test]
fn a_frame_that_is_kept_in_a_loop_of_tail_calls() {
    claim_only_escapes("(define (f x) (cond ((pair? x) (call/cc (lambda (k) (f (cdr x))))) (x (list (call/cc list)))))")
        .accepts("#f")
        .refutes(
            "(1)",
            "continuations.sld:",
            "no loop of tail calls runs a code that keeps its frame",
        );
}

#[test]
fn words_that_are_taken_for_whole_numbers() {
    let with_words = |definitions, falsify| Subject::new(definitions).with_false_step("+", falsify);
    with_words("(define (f x) (display (+ (bitwise-and x 7) -1)))", |step| {
        step.mode = Mode::Word(Words::Masked)
    })
    .accepts("1")
    .refutes("0", "p.scm:1:24", "a machine word gives the exact result");
    with_words("(define (f x) (if x (display (+ (vector-length x) 1))))", |step| {
        step.mode = Mode::Word(Words::Wrapped)
    })
    .accepts("#f")
    .refutes("#(1)", "p.scm:1:30", "only the low bits are used");
}
