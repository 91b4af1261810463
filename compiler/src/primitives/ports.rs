//! Ports, files and the process.

use analysis::ir::Kinds;

use super::{ANY, Definition, operand_checks, runtime};

const PORT: Kinds = Kinds::FOREIGN;
const FIXNUM: Kinds = Kinds::FIXNUM;
const BOOLEAN: Kinds = Kinds::BOOLEAN;
const STRING: Kinds = Kinds::STRING;
const BYTEVECTOR: Kinds = Kinds::BYTEVECTOR;
const EOF: Kinds = Kinds::EOF;
const UNSPECIFIED: Kinds = Kinds::UNSPECIFIED;

pub(super) fn rows() -> Vec<Definition> {
    [ports(), files(), input(), output(), process()].into_iter().flatten().collect()
}

/// A row that has an effect and can fail. Its name is its binding without any `%`.
fn action(
    binding: &'static str,
    params: &[Kinds],
    result: Kinds,
    symbol: &'static str,
) -> Definition {
    let row = runtime(binding, params, result, symbol).writes().partial();
    match binding.strip_prefix('%') {
        Some(name) => row.shown_as(name),
        None => row,
    }
}

fn ports() -> Vec<Definition> {
    let fresh = |binding, params, symbol| runtime(binding, params, PORT, symbol).reads();
    let mut rows = vec![
        runtime("input-port?", &[ANY], BOOLEAN, "schc_is_input_port"),
        runtime("output-port?", &[ANY], BOOLEAN, "schc_is_output_port"),
        runtime("textual-port?", &[ANY], BOOLEAN, "schc_is_textual_port"),
        runtime("binary-port?", &[ANY], BOOLEAN, "schc_is_binary_port"),
        runtime("input-port-open?", &[PORT], BOOLEAN, "schc_is_input_port_open").reads(),
        runtime("output-port-open?", &[PORT], BOOLEAN, "schc_is_output_port_open").reads(),
        action("close-port", &[PORT], UNSPECIFIED, "schc_close_port"),
        action("close-input-port", &[PORT], UNSPECIFIED, "schc_close_input_port"),
        action("close-output-port", &[PORT], UNSPECIFIED, "schc_close_output_port"),
        fresh("%standard-input", &[], "schc_standard_input"),
        fresh("%standard-output", &[], "schc_standard_output"),
        fresh("%standard-error", &[], "schc_standard_error"),
        fresh("open-input-string", &[STRING], "schc_open_input_string"),
        fresh("open-input-bytevector", &[BYTEVECTOR], "schc_open_input_bytevector"),
        fresh("open-output-string", &[], "schc_open_output_string"),
        fresh("open-output-bytevector", &[], "schc_open_output_bytevector"),
        runtime("get-output-string", &[PORT], STRING, "schc_get_output_string").reads().partial(),
        runtime("get-output-bytevector", &[PORT], BYTEVECTOR, "schc_get_output_bytevector")
            .reads()
            .partial(),
    ];
    rows.extend(operand_checks!(PORT: "call-with-port"));
    rows
}

fn files() -> Vec<Definition> {
    let open = |binding, symbol| action(binding, &[STRING], PORT, symbol);
    vec![
        runtime("%make-room-for-file", &[], UNSPECIFIED, "schc_make_room_for_file").writes(),
        open("%open-input-file", "schc_open_input_file"),
        open("%open-binary-input-file", "schc_open_binary_input_file"),
        open("%open-output-file", "schc_open_output_file"),
        open("%open-binary-output-file", "schc_open_binary_output_file"),
        runtime("file-exists?", &[STRING], BOOLEAN, "schc_file_exists").writes(),
        action("delete-file", &[STRING], UNSPECIFIED, "schc_delete_file"),
    ]
}

// The runtime checks each port below, since it must look at its direction and state anyway.

fn input() -> Vec<Definition> {
    vec![
        action("%read", &[ANY], Kinds::DATUM | EOF, "schc_read"),
        action("%read-char", &[ANY], Kinds::CHAR | EOF, "schc_read_char"),
        action("%peek-char", &[ANY], Kinds::CHAR | EOF, "schc_peek_char"),
        action("%char-ready?", &[ANY], BOOLEAN, "schc_is_char_ready"),
        action("%read-line", &[ANY], STRING | EOF, "schc_read_line"),
        action("%read-string", &[FIXNUM, ANY], STRING | EOF, "schc_read_string"),
        action("%read-u8", &[ANY], FIXNUM | EOF, "schc_read_u8"),
        action("%peek-u8", &[ANY], FIXNUM | EOF, "schc_peek_u8"),
        action("%u8-ready?", &[ANY], BOOLEAN, "schc_is_u8_ready"),
        action("%read-bytevector", &[FIXNUM, ANY], BYTEVECTOR | EOF, "schc_read_bytevector"),
        action(
            "%read-bytevector!",
            &[BYTEVECTOR, ANY, FIXNUM, ANY],
            FIXNUM | EOF,
            "schc_read_into_bytevector",
        ),
    ]
}

fn output() -> Vec<Definition> {
    let row = |binding, params, symbol| action(binding, params, UNSPECIFIED, symbol);
    vec![
        row("%display", &[ANY, ANY], "schc_display"),
        row("%write", &[ANY, ANY], "schc_write"),
        row("%write-shared", &[ANY, ANY], "schc_write_shared"),
        row("%write-simple", &[ANY, ANY], "schc_write_simple"),
        row("%newline", &[Kinds::CHAR, ANY], "schc_write_char"),
        row("%write-char", &[Kinds::CHAR, ANY], "schc_write_char"),
        row("%write-string", &[STRING, ANY, FIXNUM, ANY], "schc_write_string"),
        row("%write-u8", &[FIXNUM, ANY], "schc_write_u8"),
        row("%write-bytevector", &[BYTEVECTOR, ANY, FIXNUM, ANY], "schc_write_bytevector"),
        row("%flush-output-port", &[ANY], "schc_flush_output_port"),
    ]
}

fn process() -> Vec<Definition> {
    let list = Kinds::PAIR | Kinds::NULL;
    vec![
        // As effects, readings of the clock stay where the program put them.
        runtime("current-second", &[], Kinds::FLONUM, "schc_current_second").writes(),
        runtime("current-jiffy", &[], FIXNUM, "schc_current_jiffy").writes(),
        runtime("%entropy", &[], FIXNUM, "schc_entropy").writes(),
        runtime("command-line", &[], list, "schc_command_line").reads(),
        runtime(
            "get-environment-variable",
            &[STRING],
            STRING | Kinds::FALSE,
            "schc_environment_variable",
        )
        .reads(),
        runtime("get-environment-variables", &[], list, "schc_environment_variables").reads(),
        runtime("%exit", &[ANY], Kinds::empty(), "schc_exit").writes(),
    ]
}
