//! Static data: globals, literals and the closures of closed lambdas, each laid out on first use.

use analysis::ir::{Constant, ConstantId, GlobalId, LambdaId, Program};
use cranelift_module::{DataDescription, FuncId, Module};
use dashu_int::IBig;
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use schc_abi::layout::{self, FIXNUM_MAX, FIXNUM_MIN, Header, Tag, WORD};
use schc_lexical::{Number, Real, parse_number};

use super::represent::{Rep, Representations};
use super::symbols::Symbols;
use super::{Error, not_asked_for};

/// Code reaches data within 2 GiB, which must include the code itself and the runtime's state.
const BYTE_LIMIT: usize = 3 << 29;

/// A word that is known before the program runs, up to where the loader puts things.
#[derive(Clone, Copy)]
pub enum Word {
    Bits(u64),
    /// A tagged pointer, as its distance in bytes from the start of the image.
    Pointer(usize),
}

impl Word {
    /// The object that starts at the word `start` of the image.
    pub fn object(start: usize, tag: Tag) -> Word {
        Word::Pointer(start * WORD + tag as usize)
    }
}

pub struct Image<'a> {
    program: &'a Program,
    words: Vec<Word>,
    /// The words that hold the address of a function.
    code_addresses: Vec<(usize, FuncId)>,
    pub symbols: IndexSet<&'a str, FxBuildHasher>,
    /// How many words at the start are globals that hold values.
    pub global_count: usize,
    globals: IndexVec<GlobalId, usize>,
    constants: IndexVec<ConstantId, Option<Word>>,
    closures: IndexVec<LambdaId, Option<usize>>,
}

impl<'a> Image<'a> {
    pub fn new(program: &'a Program, representations: &Representations) -> Self {
        let global_count =
            representations.globals.iter().filter(|&&rep| rep == Rep::Tagged).count();
        let mut words = vec![Word::Bits(layout::UNASSIGNED); global_count];
        let mut tagged = 0..;
        // An unboxed global is the inside of a flonum, which the collector skips.
        let globals = representations.globals.iter().map(|rep| match rep {
            Rep::Tagged | Rep::Word => tagged.next().unwrap_or_default(),
            Rep::Float => {
                words.extend([Header::Flonum.with_length(1), 0].map(Word::Bits));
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

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    /// Gives the module the finished image, with a relocation for each address in it.
    pub fn define(&self, symbols: &mut Symbols) -> Result<(), Error> {
        if self.words.len() * WORD > BYTE_LIMIT {
            return Err(Error::TooLarge("the program's literal data"));
        }
        let (module, mut data) = (&mut symbols.module, DataDescription::new());
        let start = module.declare_data_in_data(symbols.image, &mut data);
        let mut bytes = Vec::with_capacity(self.words.len() * WORD);
        for &word in &self.words {
            match word {
                Word::Bits(bits) => bytes.extend(bits.to_le_bytes()),
                Word::Pointer(distance) => {
                    data.write_data_addr(bytes.len() as u32, start, distance as i64);
                    bytes.extend([0; WORD]);
                }
            }
        }
        for &(word, function) in &self.code_addresses {
            let function = module.declare_func_in_data(function, &mut data);
            data.write_function_addr((word * WORD) as u32, function);
        }
        data.define(bytes.into());
        data.set_align(WORD as u64);
        module.define_data(symbols.image, &data).map_err(Error::internal)
    }

    /// How many bytes into the image a global is.
    pub fn global(&self, global: GlobalId) -> usize {
        self.globals[global] * WORD
    }

    /// The word at which the closure of a closed lambda starts.
    pub fn closure(&mut self, lambda: LambdaId, symbols: &mut Symbols) -> usize {
        *self.closures[lambda].get_or_insert_with(|| {
            let start = self.words.len();
            self.words.extend([Header::Closure.identified(lambda.raw(), 1, 1), 0].map(Word::Bits));
            let code = symbols.of_entry(lambda, &self.program.lambdas[lambda].entry);
            self.code_addresses.push((start + 1, code));
            start
        })
    }

    /// The tagged word of a literal.
    pub fn constant(&mut self, id: ConstantId) -> Word {
        let mut unfilled = Vec::new();
        let word = self.place(id, &mut unfilled);
        while let Some((slot, part)) = unfilled.pop() {
            self.words[slot] = self.place(part, &mut unfilled);
        }
        word
    }

    /// Lays out one object, and lists the slots that wait for its parts.
    fn place(&mut self, id: ConstantId, unfilled: &mut Vec<(usize, ConstantId)>) -> Word {
        if let Some(word) = self.constants[id] {
            return word;
        }
        let start = self.words.len();
        let immediate = |byte, payload| Word::Bits(layout::immediate(byte, payload));
        let word = match &self.program.constants[id] {
            Constant::Fixnum(number) => Word::Bits(layout::fixnum(*number)),
            Constant::Flonum(bits) => self.object(Header::Flonum, 1, [Word::Bits(*bits)]),
            Constant::Number(_, text) => {
                match parse_number(text, 10).expect("a canonical number") {
                    Number::Real(real) => self.real(real),
                    Number::Complex(real, imaginary) => {
                        let parts = [self.real(real), self.real(imaginary)];
                        self.object(Header::Complex, 2, parts)
                    }
                }
            }
            Constant::Boolean(false) => Word::Bits(layout::FALSE),
            Constant::Boolean(true) => Word::Bits(layout::TRUE),
            Constant::Null => Word::Bits(layout::NULL),
            Constant::Unspecified => Word::Bits(layout::UNSPECIFIED),
            Constant::Eof => Word::Bits(layout::EOF),
            Constant::Unassigned => Word::Bits(layout::UNASSIGNED),
            Constant::Char(character) => immediate(layout::CHAR_BYTE, *character as u64),
            Constant::Symbol(name) => {
                immediate(layout::SYMBOL_BYTE, self.symbols.insert_full(name).0 as u64)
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
                self.words.extend([Word::Bits(0); 2]);
                unfilled.extend([(start + 1, *cdr), (start, *car)]);
                Word::object(start, Tag::Pair)
            }
            Constant::Vector(items) => {
                unfilled.extend(
                    items.iter().enumerate().rev().map(|(index, &item)| (start + 1 + index, item)),
                );
                self.object(Header::Vector, items.len(), items.iter().map(|_| Word::Bits(0)))
            }
            other => not_asked_for(other),
        };
        *self.constants[id].insert(word)
    }

    fn object(
        &mut self,
        kind: Header,
        length: usize,
        body: impl IntoIterator<Item = Word>,
    ) -> Word {
        let start = self.words.len();
        self.words.push(Word::Bits(kind.with_length(length)));
        self.words.extend(body);
        Word::object(start, kind.tag())
    }

    fn real(&mut self, real: Real) -> Word {
        match real {
            Real::Integer(integer) => self.integer(integer),
            Real::Flonum(number) => self.object(Header::Flonum, 1, [Word::Bits(number.to_bits())]),
            Real::Ratio(numerator, denominator) => {
                let parts = [self.integer(numerator), self.integer(denominator.into())];
                self.object(Header::Ratio, 2, parts)
            }
        }
    }

    fn integer(&mut self, integer: IBig) -> Word {
        if let Ok(small @ FIXNUM_MIN..=FIXNUM_MAX) = i64::try_from(&integer) {
            return Word::Bits(layout::fixnum(small));
        }
        let kind =
            if integer < IBig::ZERO { Header::NegativeBignum } else { Header::PositiveBignum };
        let limbs = integer.as_sign_words().1;
        self.object(kind, limbs.len(), limbs.iter().copied().map(Word::Bits))
    }
}

fn packed(bytes: &[u8]) -> impl Iterator<Item = Word> {
    let little_endian =
        |chunk: &[u8]| chunk.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
    bytes.chunks(WORD).map(little_endian).map(Word::Bits)
}
