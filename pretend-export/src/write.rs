//! Writes a tree in any format.

use crate::error::check_nodes;
use crate::{WriteError, dump, source};
use ast_import::{Format, Tree};

/// As much as the readers take.
const MAX_BYTES: usize = 256 << 20;
/// About the least that a node adds to its text.
const BYTES_PER_NODE: usize = 2;

/// How to write a tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Whether a dump keeps its ties to the source: line marks, `++` comments and `#library` lines. On by default.
    /// Without them, a tree read from source gives the same bytes as one read from the compiler's dump of it.
    /// It makes no difference to `.as`.
    pub positions: bool,
    /// Whether `.as` is laid out for the compiler and not for people: `#line` directives keep each token on
    /// its original line. Off by default.
    pub line_directives: bool,
}

impl Default for WriteOptions {
    fn default() -> Self {
        WriteOptions { positions: true, line_directives: false }
    }
}

/// The bytes of a file that holds `tree`. They depend only on what is reachable from the root.
///
/// In a dump, a node without a position is written at its parent's, and an identifier or an absent node has none.
///
/// # Errors
///
/// If the names and literals come to more than 256 MiB, if source cannot spell some node,
/// or if a dump with positions would turn `xfor` or `xgenerate` into the plain form.
pub fn write(tree: &Tree, format: Format, options: &WriteOptions) -> Result<Vec<u8>, WriteError> {
    refuse_if_too_long(tree)?;
    if format != Format::As && options.positions {
        dump::refuse_coroutines(tree)?;
    }
    match format {
        Format::As if options.line_directives => source::write_with_lines(tree),
        Format::As => source::write(tree),
        Format::Hs => Ok(dump::hs::write(tree, options)),
        // `Format` is open to growth, so the match needs a default arm; the compiler's own form is it.
        _ => Ok(dump::ap::write(tree, options)),
    }
}

/// Macros and edits can repeat a long text very often, and a tree holds it only once.
fn refuse_if_too_long(tree: &Tree) -> Result<(), WriteError> {
    let mut bytes = 0;
    check_nodes(tree, |node| {
        bytes += tree.node_text(node).len() + BYTES_PER_NODE;
        (bytes > MAX_BYTES)
            .then(|| format!("the program is longer than the limit of {} MiB", MAX_BYTES >> 20))
    })
}
