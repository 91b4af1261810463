//! Seeded fuzzing of the reader, the expander and lowering, for panics and hangs. A program that
//! is accepted has passed the verifier. `SCHC_FUZZ_CASES` asks for a longer run.

use std::ops::Range;

use super::compile;

/// Programs that use every form. They import little, so that each case is quick.
const SEEDS: [&str; 6] = [
    "(define (f x . r) (define a (g)) (define (g) (if x a r)) (set! x `(1 ,a ,@r #(,x) `(,,x) . ,x))
       (define-values (p q . z) (%values 1 2)) (cond ((and p (not q)) => f) ((or z a)) (else (g))))",
    "(define-syntax m (syntax-rules (in) ((_ (a b ...) ... in #(c ... d) . e) '((a b) ... ... (... ...) d . e))
       ((_ x y ...) (begin (define t x) (m y ...))) ((_) 0))) (m (1 2) (3) in #(4 5)) (m 1 2)",
    "(define x (let loop ((i 0) (j car)) (define-record-type t (mk a) t? (a ta set-ta!) (b tb))
       (do ((k i (cdr k)) (l 1)) ((t? k) (loop (ta (mk k)) tb)) (case k ((1 a) l) (else => j)))))",
    "(letrec* ((a (lambda () b)) (b (case-lambda ((x) (a)) (y y)))) (let*-values (((c d) (b)) (e 1))
       (let-syntax ((n (syntax-rules ::: () ((_ z :::) (when z :::))))) (let* ((c c)) (n c (unless d e))))))",
    "(define-library (l) (export a (rename b c)) (import (schc syntax)) (cond-expand ((not r7rs)) (else
       (begin (define (a) (b)) (define-syntax b (syntax-rules () ((_) (a))))))))
     (import (prefix (rename (except (only (l) a c) a) (c d)) p)) (define y (pd)) (define y 2) (define car y)",
    "#!fold-case '#0=(A #\\x41 \"s\\x41;\\n\" |b c| #u8(1) #;x #| c |# [1/2 -.5e3 #x+i 1@2] . #0#)",
];

const PRELUDE: &str = "(import (schc syntax) (schc primitives))";

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// A word or a whole list of `text`.
    fn part(&mut self, text: &[u8]) -> Range<usize> {
        let is_word = |byte: &u8| !b"() \n".contains(byte);
        let at = self.below(text.len() + 1);
        if text.get(at).is_some_and(is_word) {
            let before = text[..at].iter().rev().take_while(|it| is_word(it)).count();
            return at - before..at + text[at..].iter().take_while(|it| is_word(it)).count();
        }
        let mut depth = 0;
        let length = text[at..].iter().position(|&byte| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            depth <= 0
        });
        at..if text.get(at) == Some(&b'(') { length.map_or(at, |it| at + it + 1) } else { at }
    }

    fn mutate(&mut self, text: &mut Vec<u8>) {
        let (target, donor) = (self.part(text), SEEDS[self.below(SEEDS.len())].as_bytes());
        let replacement = match self.below(8) {
            0 => vec![self.below(256) as u8],
            1 => Vec::new(),
            2 | 3 => [b" ", &donor[self.part(donor)], b" "].concat(),
            _ => [b" ", &text[self.part(text)], b" "].concat(),
        };
        text.splice(target, replacement);
    }
}

#[test]
fn mutated_programs_are_accepted_or_rejected() {
    for seed in SEEDS {
        super::accepted(format!("{PRELUDE}{seed}"));
    }
    let cases = std::env::var("SCHC_FUZZ_CASES").map_or(400, |it| it.parse().unwrap());
    let mut accepted = 0;
    for case in 0..cases {
        let mut random = Random(case);
        let mut text = SEEDS[random.below(SEEDS.len())].as_bytes().to_vec();
        (0..=random.below(3)).for_each(|_| random.mutate(&mut text));
        let source = [PRELUDE.as_bytes(), &text].concat();
        let Ok(result) = std::panic::catch_unwind(|| compile(&source)) else {
            panic!("case {case}: {}", String::from_utf8_lossy(&source));
        };
        accepted += u64::from(result.is_ok());
    }
    assert!((cases / 10..cases * 9 / 10).contains(&accepted), "{accepted} accepted");
}
