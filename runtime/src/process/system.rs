//! The clock, the command line, the environment and `exit`.

use std::env;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use crate::base::fatal;
use crate::base::local::Local;
use crate::data::text::{os_string, sequence};
use crate::values::Value;
use crate::values::primitive::primitive;

fn string(text: &OsStr) -> Value {
    Value::string(&os_string::decode(text))
}

primitive! {
    fn schc_current_second() {
        let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Ok(Value::flonum(elapsed.as_secs_f64()))
    }

    /// Microseconds since the first call.
    fn schc_current_jiffy() {
        static START: Local<Option<Instant>> = Local::new(None);
        let start = START.with(|start| *start.get_or_insert_with(Instant::now));
        Ok(Value::fixnum(start.elapsed().as_micros() as i64))
    }

    fn schc_entropy() {
        Ok(Value::fixnum((RandomState::new().hash_one(()) >> 4) as i64))
    }

    fn schc_command_line() {
        Ok(Value::list(env::args_os().map(|argument| string(&argument))))
    }

    fn schc_environment_variable(name) {
        let value = env::var_os(os_string::encode(sequence::elements(name)?));
        Ok(value.map_or(Value::FALSE, |value| string(&value)))
    }

    fn schc_environment_variables() {
        let entries = env::vars_os().map(|(name, value)| Value::cons(string(&name), string(&value)));
        Ok(Value::list(entries.collect::<Vec<_>>().into_iter()))
    }

    fn schc_exit(status) {
        let low_byte = status.as_fixnum().map(|status| i32::from(status as u8));
        fatal::exit(low_byte.unwrap_or((status != Value::TRUE).into()))
    }
}
