//! Each rule of the verifier, broken in turn.

use crate::ir::text;

/// Every operation and exit, in a well-formed program.
pub const SAMPLE: &str = r#"(anf 1)
(main &main.0)
(phase direct)
(code main.0 &main.0
  (block b0 (%0)
    (let (x.0%1 pair) (cons.0 1 $0) @0)
    (let %2 (closure &f.1 (entry f.1) %3) @0)
    (let %3 (closure &f.1 (entry #f) %2) @0)
    (let %4 (closure-of? %2 &f.1) @0)
    (if %4 b1 b2 @0))
  (block b1 ()
    (let %5 (direct f.1 %2 (flonum "-0.0")) @0)
    (jump b3 %5 @0))
  (block b2 ()
    (let (%6 (or false (record box.0))) (box.1 (symbol "a b")) @1)
    (let %7 (set-global x.0 %6) @0)
    (jump b3 (null) @0))
  (block b3 (%8)
    (let %9 (global x.0) @0)
    (tail (apply %2 %8) @0)))
(code f.1 &f.1
  (block b0 (%0 %1)
    (let %2 (captured %0 &f.1 0) @0)
    (let %3 (continuation) @0)
    (let (%4 (not false)) (copy &main.0) @0)
    (throw %3 %2 @0))
  (block b1 ()
    (unreachable @0)))
(lambda &main.0 "main" (0 1 1) top-level (arities 0) (captures 0) (entry main.0))
(lambda &f.1 "f" (0 2 1) procedure (arities (at-least 0)) (captures 1) (entry))
(global x.0 x.0 exported)
(record box.0 "box" 1)
(primitive cons.0 "cons" (make pair) (params any any) (result pair) reads total)
(primitive box.1 "box" (make (record box.0)) (params) (rest any) (result (record box.0)) reads total)
(primitive car.2 "car" (get pair 0) (params pair) (result any) reads total)
(constant $0 (pair (char 955) $1))
(constant $1 #($0 (ratio "1/3")))
(file 0 "sample" library)
(binder x.0 "x" (0 1 2))
(site @0 (0 1 1) &main.0)
(site @1 (0 3 4) &f.1 tail (inlined-at @0) (tag 5))
"#;

#[test]
fn the_sample_prints_as_written() {
    assert_eq!(text::print(&text::parse(SAMPLE).unwrap()), SAMPLE);
}

#[test]
fn each_broken_rule_is_named() {
    let cases = [
        ("(jump b3 (null)", "(jump b3 %5", "block 2 uses variable 5 where it is not bound"),
        ("(apply %2 %8)", "(apply %2 %5)", "block 3 uses variable 5 where it is not bound"),
        ("(cons.0 1 $0)", "(cons.0 %1 $0)", "uses variable 1 (`x`) where it is not bound"),
        ("(entry #f) %2", "(entry #f) %4", "block 0 uses variable 4 where it is not bound"),
        ("(let %9", "(let %7", "variable 7 is bound twice"),
        ("(apply %2 %8)", "(apply %2 %80)", "no variable 80"),
        ("(jump b3 %5", "(jump b3", "it passes 0 arguments to block 3, which takes 1"),
        ("(jump b3 %5", "(jump b0 %5", "it jumps to the start"),
        ("(jump b3 %5", "(jump b9 %5", "no block 9"),
        ("(jump b3 %5", "(jump b2", "block 2 is the target of a branch and has another"),
        ("b1 b2", "b1 b1", "block 1 is the target of a branch and has another"),
        ("b1 b2", "b1 b3", "it passes 0 arguments to block 3"),
        ("(cons.0 1 $0)", "(cons.0 1)", "primitive `cons` does not take 1 operands"),
        ("(box.1 (symbol \"a b\"))", "(box.1)", "primitive `box` does not take 0 operands"),
        ("(cons.0 1 $0)", "(cons.7 1 $0)", "no primitive 7"),
        ("(direct f.1 %2 ", "(direct f.1 ", "a direct call passes 1 arguments to code 1"),
        ("(apply %2 %8)", "(apply %2)", "a call spreads nothing"),
        ("(entry #f) %2", "(entry #f)", "lambda `f` captures 1 values, not 0"),
        ("(entry #f)", "(entry #f #f)", "an entry has 2 slots for 1 clauses"),
        ("(entry #f)", "(entry main.0)", "code 0 belongs to another lambda"),
        ("(at-least 0)", "(at-least 1)", "the parameters of code 1 do not fit its clause"),
        ("(captures 1) (entry)", "(captures 1) (entry f.1)", "it captures values, so it has no"),
        ("&f.1 0)", "&f.1 1)", "lambda `f` has no capture 1"),
        ("(copy &main.0)", "(copy &f.1)", "lambda `f` is not closed"),
        ("(main &main.0)", "(main &f.1)", "the main lambda must be closed"),
        ("(entry main.0)", "(entry)", "the main lambda must accept 0 arguments"),
        ("(anf 1)", "(anf 1) (on-failure &main.0)", "the failure handler must accept 3"),
        ("(global x.0)", "(global x.1)", "no global 1"),
        ("(global x.0 x.0", "(global x.0 x.4", "no binder 4"),
        ("(or false (record box.0))", "(record box.3)", "no record 3"),
        ("(get pair 0)", "(get pair 2)", "the object has no field 2"),
        ("(get pair 0) (params pair)", "(get pair 0) (params any)", "needs narrower operand"),
        ("(params any any)", "(params any)", "takes another number of operands"),
        ("(get pair 0)", "(get (values 1) 0)", "a values object never holds one value"),
        ("(cons.0 1 ", "(cons.0 1152921504606846976 ", "too large for a fixnum"),
        ("(0 1 1) &main.0)", "(0 1 1) &main.0 (inlined-at @1))", "site 0 is inlined at itself"),
        ("(unreachable @0)", "(unreachable @2)", "no site 2"),
        ("(0 1 2)", "(1 1 2)", "no file 1"),
        ("(phase direct)", "(phase source)", "a call is direct, which the source phase does not"),
        ("(direct f.1 %2 ", "(direct f.1 7 ", "a direct call of code 1 passes no closure of it"),
        ("(anf 1)", "(anf 2)", "this is version 2 of the text form, not 1"),
        ("(block b3", "(block b4", "`b4` is out of order"),
        ("(let %9", "(let %4000000000", "the index of `%4000000000` is too large"),
    ];
    for (from, to, message) in cases {
        assert!(SAMPLE.contains(from), "{from}");
        let fault = text::parse(&SAMPLE.replacen(from, to, 1)).expect_err(message).to_string();
        assert!(fault.contains(message), "{to}: {fault}");
    }
}
