//! The library names of R7RS-large, each of which stands for a SRFI.

use super::Expander;
use super::library::LibraryName;
use super::module::Names;
use super::scope::Binding;

/// What follows `scheme` in each name, and what follows `srfi` in the library that it means.
const NAMES: &[(&[&str], &[&str])] = &[
    (&["bitwise"], &["151"]),
    (&["box"], &["111"]),
    (&["charset"], &["14"]),
    (&["comparator"], &["128"]),
    (&["division"], &["141"]),
    (&["ephemeron"], &["124"]),
    (&["fixnum"], &["143"]),
    (&["flonum"], &["144"]),
    (&["generator"], &["158"]),
    (&["hash-table"], &["125"]),
    (&["ideque"], &["134"]),
    (&["ilist"], &["116"]),
    (&["list"], &["1"]),
    (&["list-queue"], &["117"]),
    (&["lseq"], &["127"]),
    (&["mapping"], &["146"]),
    (&["mapping", "hash"], &["146", "hash"]),
    (&["regex"], &["115"]),
    (&["rlist"], &["101"]),
    (&["set"], &["113"]),
    (&["show"], &["159"]),
    (&["sort"], &["132"]),
    (&["stream"], &["41"]),
    (&["text"], &["135"]),
    (&["vector"], &["133"]),
];

/// `(scheme vector T)` is `(srfi 160 T)` for each of these.
const VECTOR_TYPES: &[&str] =
    &["base", "u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "c64", "c128"];

/// Each name of R7RS-large with the SRFI that it means.
pub fn large_names() -> impl Iterator<Item = (LibraryName, LibraryName)> {
    fn pair(large: &[&str], srfi: &[&str]) -> (LibraryName, LibraryName) {
        let under = |family, rest: &[&str]| LibraryName::of(&[&[family][..], rest].concat());
        (under("scheme", large), under("srfi", srfi))
    }
    let vectors = VECTOR_TYPES.iter().map(|&kind| pair(&["vector", kind], &["160", kind]));
    NAMES.iter().map(|(large, srfi)| pair(large, srfi)).chain(vectors)
}

pub fn srfi_meant_by(name: &LibraryName) -> Option<LibraryName> {
    large_names().find(|(large, _)| large == name).map(|(_, srfi)| srfi)
}

impl Expander<'_> {
    /// SRFI 101 reuses the names of the list procedures, so `(scheme rlist)` has others for them.
    pub(super) fn as_rlist_names(&mut self, names: Names<Binding>) -> Names<Binding> {
        let renamed = names.into_iter().map(|(name, binding)| {
            let spelling = match self.forms.spelling(name) {
                "make-list" => "make-rlist".to_owned(),
                "random-access-list->linear-access-list" => "rlist->list".to_owned(),
                "linear-access-list->random-access-list" => "list->rlist".to_owned(),
                other => format!("r{other}"),
            };
            (self.forms.symbol(&spelling), binding)
        });
        renamed.collect()
    }
}
