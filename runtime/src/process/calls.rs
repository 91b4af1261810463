//! What compiled code calls for the language's own needs, as opposed to primitives. The functions
//! that take a frame record are called by stubs, which pass two arguments before it.

use schc_abi::layout::{self, Header};
use schc_abi::machine::ARGUMENT_LIMIT;
use schc_abi::tables::ABSENT;

use super::{entry, report};
use crate::base::state::state;
use crate::base::tables;
use crate::data::text::write::displayed;
use crate::memory::stack::{Record, stubs};
use crate::values::primitive::{Failure, FailureKind, PENDING, primitive};
use crate::values::{Value, View};

stubs::preserving!(schc_slow => slow);
stubs::preserving!(schc_fail => fail);
stubs::preserving!(schc_fail_arity => fail_arity);

/// The general case of an operation that compiled code does inline for the common types.
extern "C" fn slow(
    check: u32,
    operation: extern "C" fn(Value, Value) -> Value,
    record: *mut Record,
) {
    let [a, b] = state().operands.map(Value);
    let result = operation(a, b);
    if result.0 == layout::FAILED {
        fail(check, 0, record);
    }
    state().result = result.0;
}

/// A row of the table of checks failed, on the operands in the shared state.
extern "C" fn fail(check: u32, _: u64, record: *mut Record) -> ! {
    let check = tables::check(check);
    let pending = PENDING.with(Option::take);
    let mut failure = pending.unwrap_or_else(|| {
        Failure::new(
            tables::text(check.message),
            &state().operands.map(Value)[..check.irritants as usize],
        )
    });
    let operation = tables::text(check.operation);
    if failure.kind != FailureKind::Fatal && !operation.is_empty() {
        failure.message = format!("{operation}: {}", failure.message).into();
    }
    raise(failure, check.site, record)
}

/// A procedure got a count word that none of its clauses accepts. `check` says what they accept.
extern "C" fn fail_arity(check: u32, count: u64, record: *mut Record) -> ! {
    let check = tables::check(check);
    let (name, expected) = (tables::text(check.operation), tables::text(check.message));
    let message = format!("{name}: expects {expected}, but got {}", count as u32);
    raise(Failure::new(message, &[]), (count >> 32) as u32, record)
}

/// Hands a failure to the program's handler, or reports it and exits.
fn raise(failure: Box<Failure>, site: u32, record: *mut Record) -> ! {
    let handler = tables::summary().on_failure;
    if handler == ABSENT || failure.kind == FailureKind::Fatal {
        report::report(&failure, site, record);
    }
    let kind = Value::fixnum(failure.kind as i64);
    let message = Value::string_from(&failure.message);
    let irritants = Value::list(failure.irritants.iter().copied());
    drop(failure);
    // SAFETY: `record` is the stub's, and the Rust frames above it hold nothing to drop.
    unsafe {
        stubs::enter(entry::static_closure(handler), 3, kind.0, message.0, irritants.0, record)
    }
}

/// The elements of a proper list, unless there are more than `limit`.
fn elements(
    list: Value,
    limit: usize,
    mut visit: impl FnMut(usize, Value),
) -> Result<usize, Box<Failure>> {
    let (mut rest, mut count) = (list, 0);
    while let Some((item, next)) = rest.as_pair() {
        if count == limit {
            return Err(Failure::new(format!("more than {ARGUMENT_LIMIT} arguments"), &[]));
        }
        visit(count, item);
        (rest, count) = (next, count + 1);
    }
    if rest == Value::NULL { Ok(count) } else { Err(Failure::new("not a proper list", &[list])) }
}

fn index(fixnum: Value) -> usize {
    (fixnum.0 >> layout::TAG_BITS) as usize
}

primitive! {
    /// Lists the arguments in the buffer from `start` to `end`.
    fn schc_rest_list(start, end) {
        let arguments = &state().arguments[index(start)..index(end)];
        Ok(Value::list(arguments.iter().copied().map(Value)))
    }

    /// Puts a list's elements in the buffer from `start` on. Returns the total count.
    fn schc_spread_list(list, start) {
        let start = index(start);
        let store = |at: usize, item: Value| state().arguments[start + at] = item.0;
        Ok(Value::fixnum((start + elements(list, ARGUMENT_LIMIT - start, store)?) as i64))
    }

    fn schc_spread_values(values, start) {
        let alone = [values];
        let items = if let View::Values(items) = values.view() { items } else { &alone };
        let (start, end) = (index(start), index(start) + items.len());
        if end > ARGUMENT_LIMIT {
            return Err(Failure::new(format!("more than {ARGUMENT_LIMIT} arguments"), &[]));
        }
        state().arguments[start..end].iter_mut().zip(items).for_each(|(slot, item)| *slot = item.0);
        Ok(Value::fixnum(end as i64))
    }

    fn schc_list_to_values(list) {
        let mut items = Vec::new();
        elements(list, ARGUMENT_LIMIT, |_, item| items.push(item))?;
        Ok(if let [alone] = items[..] { alone } else { Value::object_of(Header::Values, &items) })
    }

    fn schc_is_binary(procedure) {
        let View::Procedure(lambda) = procedure.view() else { return Ok(Value::FALSE) };
        Ok(Value::boolean(tables::lambda_accepts(lambda, 2)))
    }

    fn schc_die(message, irritants) {
        let mut items = Vec::new();
        elements(irritants, ARGUMENT_LIMIT, |_, item| items.push(item))?;
        Err(Failure::of_kind(FailureKind::Fatal, displayed(message, report::MESSAGE_LIMIT), &items))
    }
}
