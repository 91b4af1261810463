//! Files as editors save them.

use analysis::ir::Program;
use expect_test::expect;

use super::{accepted, compile, compile_files, headlines};

const CLEAN: &str =
    "; café\n(define (greet name)\n  (list \"two\nlines, \\\n   joined 𝄞\" name))\n(greet 'é)\n";

/// The program with the positions of its steps.
fn summary(program: &Program) -> String {
    let positions: Vec<_> = program.sites.iter().map(|site| site.position).collect();
    let lambdas: Vec<_> = program.lambdas.iter().map(|lambda| &lambda.name).collect();
    format!("{positions:?} {lambdas:?} {:?}", program.constants.all())
}

#[test]
fn every_form_gives_the_same_program() {
    let marked = format!("\u{feff}{CLEAN}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [(&str, Vec<u8>); 14] = [
        ("code page in a comment", [b"; caf\xe9", &CLEAN.as_bytes()[7..]].concat()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE, unmarked", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16BE, unmarked", utf16(CLEAN, u16::to_be_bytes)),
        ("UTF-32", marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("form feed", CLEAN.replace("name)\n", "name)\x0c\n").into()),
        ("#!", CLEAN.replace("; café", "#!/usr/bin/env schc").into()),
        ("#! and a space", CLEAN.replace("; café", "#! /usr/bin/env schc").into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("end-of-file mark", format!("{CLEAN}\x1a").into()),
    ];
    let clean = accepted(CLEAN);
    assert!(clean.to_string().contains("joined"));
    for (name, bytes) in forms {
        assert_eq!(summary(&accepted(bytes)), summary(&clean), "{name}");
    }
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let files = [("mes données/é t.scm", "(include \"a b.scm\")"), ("mes données/a b.scm", CLEAN)];
    let program = compile_files(&files).unwrap();
    assert!(program.lambdas.iter().any(|lambda| lambda.name == "greet"));
}

#[test]
fn undecodable_text_is_named_with_its_position() {
    expect![[r#"
        main.scm:2:14: error: this is not UTF-8: the file may be in a legacy code page
          |
        2 | (display "caf�")
          |              ^
          |
          = help: save the file as UTF-8
    "#]]
    .assert_eq(&compile(b"(newline) ; \xe9\r\n(display \"caf\xe9\")").unwrap_err());
    expect![[r#"
        main.scm:2:2: error: the file starts as UTF-16, but is not UTF-16 here
        = help: save the file as UTF-8
    "#]]
    .assert_eq(&headlines(compile(b"\xff\xfea\0\n\0b\0\x00\xd8c\0")));
}
