//! No layer of the runtime uses one above it.

use std::fs;
use std::path::{Path, PathBuf};

/// Lowest first.
const LAYERS: [&str; 6] = ["base", "values", "memory", "data", "ports", "process"];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn files_in(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() { entries(&path).flat_map(files_in).collect() } else { vec![path] }
}

fn sources(layer: &str) -> impl Iterator<Item = (PathBuf, String)> {
    let with_text = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    files_in(source_folder().join(layer)).into_iter().map(with_text)
}

/// The name after each `prefix` in `text`, which is empty where a `{` or `*` follows.
fn names_after<'a>(text: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let is_end = |character: char| !character.is_alphanumeric() && character != '_';
    text.split(prefix).skip(1).filter_map(move |rest| rest.split(is_end).next())
}

#[test]
fn every_file_is_in_a_layer() {
    for path in entries(&source_folder()) {
        let is_known = LAYERS.iter().chain(&["lib.rs"]).any(|name| path.ends_with(name));
        assert!(is_known, "{} is in no layer", path.display());
    }
}

#[test]
fn paths_lead_only_downward() {
    for (height, layer) in LAYERS.into_iter().enumerate() {
        for (path, text) in sources(layer) {
            for used in names_after(&text, "crate::") {
                assert!(LAYERS[..=height].contains(&used), "{} uses crate::{used}", path.display());
            }
            for used in names_after(&text, "super::") {
                assert!(!LAYERS[height + 1..].contains(&used), "{} uses {used}", path.display());
            }
        }
    }
}

/// `Value` gains its constructors in `memory`, and they can be called without naming that layer.
#[test]
fn values_are_not_made_beneath_memory() {
    let objects = fs::read_to_string(source_folder().join("memory/objects.rs")).unwrap();
    let constructors: Vec<&str> = names_after(&objects, " fn ").collect();
    assert!(constructors.contains(&"cons"));
    for (path, text) in sources("values") {
        for used in names_after(&text, "Value::").chain(names_after(&text, "Self::")) {
            assert!(!constructors.contains(&used), "{} uses Value::{used}", path.display());
        }
    }
}
