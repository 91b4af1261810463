//! Static data: globals, literals and the closures of closed lambdas, each laid out on first use.

use analysis::ir::{Constant, ConstantId, GlobalId, LambdaId, Program};
use dashu_int::IBig;
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use schc_abi::layout::{self, FIXNUM_MAX, FIXNUM_MIN, Header, Tag, WORD};
use schc_abi::machine::IMAGE_ADDRESS;
use schc_lexical::{Number, Real, parse_number};

use super::functions::{FunctionId, Functions};
use super::represent::{Rep, Representations};

pub struct Image<'a> {
    program: &'a Program,
    pub words: Vec<u64>,
    /// The words that hold the address of a function.
    pub code_addresses: Vec<(usize, FunctionId)>,
    pub symbols: IndexSet<&'a str, FxBuildHasher>,
    /// How many words at the start are globals that hold values.
    pub global_count: usize,
    globals: IndexVec<GlobalId, usize>,
    constants: IndexVec<ConstantId, Option<u64>>,
    closures: IndexVec<LambdaId, Option<usize>>,
}

pub fn address(word: usize) -> u64 {
    IMAGE_ADDRESS + (word * WORD) as u64
}

impl<'a> Image<'a> {
    pub fn new(program: &'a Program, representations: &Representations) -> Self {
        let global_count =
            representations.globals.iter().filter(|&&rep| rep == Rep::Tagged).count();
        let mut words = vec![layout::UNASSIGNED; global_count];
        let mut tagged = 0..;
        // An unboxed global is the inside of a flonum, which the collector skips.
        let globals = representations.globals.iter().map(|rep| match rep {
            Rep::Tagged => tagged.next().unwrap_or_default(),
            Rep::Float => {
                words.extend([Header::Flonum.with_length(1), 0]);
                words.len() - 1
            }
        });
        Image {
            program,
            globals: globals.collect(),
            words,
            code_addresses: Vec::new(),
            symbols: IndexSet::default(),
            global_count,
            constants: index_vec![None; program.constants.all().len()],
            closures: index_vec![None; program.lambdas.len()],
        }
    }

    pub fn global(&self, global: GlobalId) -> u64 {
        address(self.globals[global])
    }

    /// The word at which the closure of a closed lambda starts.
    pub fn closure(&mut self, lambda: LambdaId, functions: &mut Functions) -> usize {
        *self.closures[lambda].get_or_insert_with(|| {
            let start = self.words.len();
            self.words.extend([Header::Closure.identified(lambda.raw(), 1, 1), 0]);
            let entry = &self.program.lambdas[lambda].entry;
            self.code_addresses.push((start + 1, functions.of_entry(self.program, lambda, entry)));
            start
        })
    }

    /// The tagged word of a literal.
    pub fn constant(&mut self, id: ConstantId) -> u64 {
        let mut unfilled = Vec::new();
        let word = self.place(id, &mut unfilled);
        while let Some((slot, part)) = unfilled.pop() {
            self.words[slot] = self.place(part, &mut unfilled);
        }
        word
    }

    /// Lays out one object, and lists the slots that wait for its parts.
    fn place(&mut self, id: ConstantId, unfilled: &mut Vec<(usize, ConstantId)>) -> u64 {
        if let Some(word) = self.constants[id] {
            return word;
        }
        let start = self.words.len();
        let word = match &self.program.constants[id] {
            Constant::Fixnum(number) => layout::fixnum(*number),
            Constant::Flonum(bits) => self.object(Header::Flonum, 1, [*bits]),
            Constant::Number(_, text) => {
                match parse_number(text, 10).expect("a canonical number") {
                    Number::Real(real) => self.real(real),
                    Number::Complex(real, imaginary) => {
                        let parts = [self.real(real), self.real(imaginary)];
                        self.object(Header::Complex, 2, parts)
                    }
                }
            }
            Constant::Boolean(false) => layout::FALSE,
            Constant::Boolean(true) => layout::TRUE,
            Constant::Null => layout::NULL,
            Constant::Unspecified => layout::UNSPECIFIED,
            Constant::Eof => layout::EOF,
            Constant::Unassigned => layout::UNASSIGNED,
            Constant::Char(character) => layout::immediate(layout::CHAR_BYTE, *character as u64),
            Constant::Symbol(name) => {
                layout::immediate(layout::SYMBOL_BYTE, self.symbols.insert_full(name).0 as u64)
            }
            Constant::String(text) => {
                let bytes: Vec<u8> =
                    text.chars().flat_map(|character| (character as u32).to_le_bytes()).collect();
                self.object(Header::String, bytes.len() / size_of::<char>(), packed(&bytes))
            }
            Constant::Bytevector(bytes) => {
                self.object(Header::Bytevector, bytes.len(), packed(bytes))
            }
            Constant::Pair(car, cdr) => {
                self.words.extend([0, 0]);
                unfilled.extend([(start + 1, *cdr), (start, *car)]);
                address(start) | Tag::Pair as u64
            }
            Constant::Vector(items) => {
                unfilled.extend(
                    items.iter().enumerate().rev().map(|(index, &item)| (start + 1 + index, item)),
                );
                self.object(Header::Vector, items.len(), items.iter().map(|_| 0))
            }
        };
        *self.constants[id].insert(word)
    }

    fn object(&mut self, kind: Header, length: usize, body: impl IntoIterator<Item = u64>) -> u64 {
        let start = self.words.len();
        self.words.push(kind.with_length(length));
        self.words.extend(body);
        address(start) | kind.tag() as u64
    }

    fn real(&mut self, real: Real) -> u64 {
        match real {
            Real::Integer(integer) => self.integer(integer),
            Real::Flonum(number) => self.object(Header::Flonum, 1, [number.to_bits()]),
            Real::Ratio(numerator, denominator) => {
                let parts = [self.integer(numerator), self.integer(denominator.into())];
                self.object(Header::Ratio, 2, parts)
            }
        }
    }

    fn integer(&mut self, integer: IBig) -> u64 {
        if let Ok(small @ FIXNUM_MIN..=FIXNUM_MAX) = i64::try_from(&integer) {
            return layout::fixnum(small);
        }
        let kind =
            if integer < IBig::ZERO { Header::NegativeBignum } else { Header::PositiveBignum };
        let limbs = integer.as_sign_words().1;
        self.object(kind, limbs.len(), limbs.iter().copied())
    }
}

fn packed(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.chunks(WORD).map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
}
