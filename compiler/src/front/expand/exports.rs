//! What the embedded libraries export, found without loading them.

use analysis::ir::FileId;
use rustc_hash::{FxHashMap, FxHashSet};
use schc_lexical::Case;

use super::files::embedded_text;
use super::library::LibraryName;
use crate::front::read::read;
use crate::front::syntax::Forms;

/// The names that each library exports, for those that have been asked about.
#[derive(Default)]
pub struct ExportLists(FxHashMap<LibraryName, FxHashSet<String>>);

impl ExportLists {
    pub fn has(&mut self, library: &LibraryName, name: &str) -> bool {
        let list = self.0.entry(library.clone());
        list.or_insert_with(|| export_list(library).unwrap_or_default()).contains(name)
    }
}

/// Reads into a table of its own, so that asking leaves no trace in the program.
fn export_list(library: &LibraryName) -> Option<FxHashSet<String>> {
    let text = str::from_utf8(embedded_text(&library.path()?)?).ok()?;
    let mut forms = Forms::default();
    let definition = *read(text, FileId::new(0), Case::Sensitive, &mut forms).ok()?.first()?;
    let mut names = FxHashSet::default();
    for declaration in forms.elements(definition)?.into_iter().filter_map(|it| forms.elements(it)) {
        if forms.word(*declaration.first()?) == Some("export") {
            for &export in &declaration[1..] {
                let renamed = forms.elements(export).and_then(|parts| parts.last().copied());
                names.insert(forms.word(renamed.unwrap_or(export))?.to_owned());
            }
        }
    }
    Some(names)
}
