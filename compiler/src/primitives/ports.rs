//! Ports, files and the process.

use super::Definition;

pub(super) fn rows() -> Vec<Definition> {
    vec![]
}
