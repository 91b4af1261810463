//! Source files, and messages about places in them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use analysis::ir::{FileId, Position};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use index_vec::IndexVec;
use schc_lexical::{Case, Token, next_token};

/// Whether a message stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

/// A message about a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    /// `None` when there is no text to point at, as for a file that cannot be read.
    pub position: Option<Position>,
    pub message: String,
    remarks: Vec<Remark>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Remark {
    Note(String),
    Help(String),
}

impl Diagnostic {
    pub fn error(position: impl Into<Option<Position>>, message: impl Into<String>) -> Self {
        let (position, message) = (position.into(), message.into());
        Diagnostic { severity: Severity::Error, position, message, remarks: Vec::new() }
    }

    pub fn warning(position: impl Into<Option<Position>>, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(position, message) }
    }

    /// Adds a fact that explains the message.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.remarks.push(Remark::Note(note.into()));
        self
    }

    /// Adds a way to put it right.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.remarks.push(Remark::Help(help.into()));
        self
    }
}

#[derive(Clone, Debug)]
pub struct File {
    pub name: String,
    /// It is one of schc's own libraries.
    pub is_library: bool,
}

/// The text of every file that a compilation read, under the ids that its program uses.
#[derive(Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, (File, String)>,
    /// Where each C function is first declared, for messages that come from the linker.
    c_functions: BTreeMap<String, Position>,
}

/// How many characters of a long line are shown on each side of a position.
const SHOWN_AROUND: usize = 100;

impl Sources {
    pub fn new() -> Sources {
        Sources::default()
    }

    pub(crate) fn add(&mut self, file: File, text: String) -> FileId {
        self.files.push((file, text))
    }

    pub(crate) fn declare_c_function(&mut self, symbol: &str, at: Position) {
        self.c_functions.entry(symbol.to_owned()).or_insert(at);
    }

    pub(crate) fn declaration_of(&self, symbol: &str) -> Option<Position> {
        self.c_functions.get(symbol).copied()
    }

    /// Every file, in the order of their ids.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().map(|(file, _)| file)
    }

    pub fn file(&self, file: FileId) -> &File {
        &self.files[file].0
    }

    /// The decoded text, in which every line ends in a line feed alone.
    pub fn text(&self, file: FileId) -> &str {
        &self.files[file].1
    }

    /// `file:line:column`.
    pub fn locate(&self, position: Position) -> String {
        format!("{}:{}:{}", self.file(position.file).name, position.line, position.column)
    }

    /// The message as text that starts with `file:line:column` and ends in a newline.
    pub fn render(&self, diagnostic: &Diagnostic, is_coloured: bool) -> String {
        let (level, label) = match diagnostic.severity {
            Severity::Error => (Level::ERROR, "error"),
            Severity::Warning => (Level::WARNING, "warning"),
        };
        let place = diagnostic.position.map_or(String::new(), |at| self.locate(at) + ": ");
        let mut text = format!("{place}{label}: {}\n", printable(&diagnostic.message));
        let mut group = Group::with_level(level);
        if let Some(position) = diagnostic.position {
            let (line, span) = self.excerpt(position);
            let snippet = Snippet::source(line).line_start(position.line as usize);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
        }
        group = group.elements(diagnostic.remarks.iter().map(|remark| match remark {
            Remark::Note(note) => Level::NOTE.message(printable(note)),
            Remark::Help(help) => Level::HELP.message(printable(help)),
        }));
        if !group.is_empty() {
            let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
            let _ = writeln!(text, "{}", renderer.render(&[group]));
        }
        text
    }

    /// The line around `position`, and the bytes of the datum that starts there.
    fn excerpt(&self, position: Position) -> (String, Range<usize>) {
        let mut lines = self.text(position.file).lines();
        let line = lines.nth((position.line as usize).saturating_sub(1)).unwrap_or("");
        let column = (position.column as usize).saturating_sub(1);
        let mut characters = line.chars().skip(column.saturating_sub(SHOWN_AROUND));
        let before: String = characters.by_ref().take(column.min(SHOWN_AROUND)).collect();
        let after: String = characters.take(SHOWN_AROUND).collect();
        let span = before.len()..before.len() + datum_length(&after);
        (before + &after, span)
    }
}

/// The bytes of the datum at the start of `text`, or of one character if it goes on past the end.
fn datum_length(text: &str) -> usize {
    let (mut rest, mut depth) = (text.chars().peekable(), 0);
    loop {
        match next_token(&mut rest, &mut Case::Sensitive) {
            Ok(Token::End) => return text.chars().next().map_or(0, char::len_utf8),
            Ok(Token::Abbreviation(_) | Token::Label(_)) => continue,
            Ok(Token::Open(_) | Token::OpenVector | Token::OpenBytevector) => depth += 1,
            Ok(Token::Close(_)) => depth -= 1,
            _ => {}
        }
        if depth <= 0 {
            return text.len() - rest.map(char::len_utf8).sum::<usize>();
        }
    }
}

/// Names from the source may hold control characters, which must not reach a terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}
