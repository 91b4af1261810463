//! Scheme's lexical syntax (R7RS section 7.1.1), with square brackets as parentheses.
//!
//! [`next_token`] pulls one token at a time from a [`Source`] and never consumes a character past
//! the token's end, so a port can be read from again afterwards.

pub mod case;
mod names;
mod number;
mod token;

pub use names::{char_name, named_char, symbol_needs_bars};
pub use number::{MAX_EXACT_EXPONENT, MAX_INTEGER_BITS, Number, NumberError, Real, parse_number};
pub use token::{Abbreviation, Bracket, Case, Error, Source, Token, next_token};
