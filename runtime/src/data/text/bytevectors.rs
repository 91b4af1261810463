//! Bytevectors.

use super::{sequence, utf8};
use crate::values::Value;
use crate::values::primitive::primitive;

primitive! {
    fn schc_make_bytevector(length, fill) {
        sequence::make::<u8>(length, fill)
    }

    fn schc_list_to_bytevector(list) {
        sequence::from_list::<u8>(list)
    }

    fn schc_bytevector_copy(bytevector, start, end) {
        sequence::copy::<u8>(bytevector, start, end)
    }

    fn schc_bytevector_copy_into(target, at, source, start, end) {
        sequence::copy_into::<u8>(target, at, source, start, end)
    }

    fn schc_bytevector_append_list(list) {
        sequence::append::<u8>(sequence::items_of(list)?)
    }

    fn schc_utf8_to_string(bytevector, start, end) {
        Ok(utf8::decode(sequence::part(bytevector, start, end)?))
    }

    fn schc_string_to_utf8(string, start, end) {
        Ok(utf8::with_str(sequence::part(string, start, end)?, |text| Value::bytevector(text.as_bytes())))
    }
}
