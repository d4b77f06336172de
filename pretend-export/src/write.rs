//! Writes a tree in any format.

use crate::dump;
use ast_import::{Format, Tree};

/// How to write a tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Whether to write the marks that tie nodes to their source lines. On by default.
    pub positions: bool,
}

impl Default for WriteOptions {
    fn default() -> Self {
        WriteOptions { positions: true }
    }
}

/// The bytes of a file that holds `tree`. They depend only on what is reachable from the root.
///
/// A node without a position is written at its parent's. Neither format keeps the position of an identifier
/// or an absent node.
pub fn write(tree: &Tree, format: Format, options: &WriteOptions) -> Vec<u8> {
    match format {
        Format::Hs => dump::hs::write(tree, options),
        // `Format` is open to growth, so the match needs a default arm; the compiler's own form is it.
        _ => dump::ap::write(tree, options),
    }
}
