//! Splices the difference between a program and its rewritten tree into the program's own text.
//!
//! Nothing here knows the kinds of edit. `plan` walks the two trees and lists the splices, `print` carries them out,
//! and `verify` reads the result back. Where that is not the rewritten tree, `effort` has the place written more
//! cautiously, and then a wider one. So a wrong guess about the text costs a larger patch, and never a wrong one.

mod blocks;
mod comments;
mod effort;
mod line_marks;
mod macros;
mod owners;
mod page;
mod plan;
mod print;
mod statements;
mod text;
mod verify;

use crate::{WriteOptions, write};
use ast_import::{Format, NodeId, Outline, Position, SourceOptions, Tree, encode_like, read_outline};
use effort::Efforts;
use macros::Macros;
use owners::Owners;
use page::Page;
use std::path::Path;
use std::{error, fmt};
use text::Text;

/// Each attempt mends all the faults that the last one showed, but reading stops at the first syntax error.
const MAX_ATTEMPTS: usize = 64;

/// A source file with its edits made.
pub struct Patch {
    /// The new file, in the encoding of the old. Absent if the old has bytes that its encoding cannot hold.
    pub file: Option<Vec<u8>>,
    /// The new text, with `#line` directives that keep the old line numbers.
    pub with_original_lines: Vec<u8>,
    /// How often the text was written again, because it did not read back as the rewritten tree.
    pub retries: usize,
}

/// Why the edits cannot be made in the source.
#[derive(Clone, Debug)]
pub struct PatchError {
    /// The code that would have to change.
    pub position: Option<Position>,
    reason: String,
}

impl PatchError {
    fn new(position: Option<Position>, reason: impl Into<String>) -> Self {
        PatchError { position, reason: reason.into() }
    }
}

impl fmt::Display for PatchError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.reason)
    }
}

impl error::Error for PatchError {}

/// What one attempt knows.
struct Patcher<'a> {
    /// The rewritten tree, which still holds every node of the original.
    tree: &'a Tree,
    text: &'a Text<'a>,
    owners: &'a Owners<'a>,
    macros: &'a Macros<'a>,
    efforts: &'a Efforts,
}

/// Changes `source` so that it reads as `rewritten`, which must have been made by editing the tree of that source.
///
/// # Errors
///
/// If an included file would have to change, a directive would be lost, or no text reads back as `rewritten`.
pub fn patch(
    source: &[u8],
    path: &Path,
    options: &SourceOptions,
    rewritten: &Tree,
) -> Result<Patch, PatchError> {
    let original = read_outline(source, path, options)
        .ok()
        .filter(|original| is_part_of(&original.tree, rewritten))
        .ok_or_else(|| PatchError::new(None, "the program has changed since it was checked"))?;
    let wanted = normalised(rewritten)?;
    let text = Text::new(&original);
    let (owners, macros) = (Owners::new(&original, &text, rewritten), Macros::new(&original, &text));
    let (mut efforts, mut obstacle) = (Efforts::default(), None);
    for retries in 0..MAX_ATTEMPTS {
        let patcher =
            Patcher { tree: rewritten, text: &text, owners: &owners, macros: &macros, efforts: &efforts };
        let mut page = match patcher.program(original.tree.root()) {
            Ok(page) => page,
            Err(error) => return Err(obstacle.unwrap_or(error)),
        };
        let faults = verify::faults(&page.bytes, path, options, &wanted, &original);
        if faults.is_empty() {
            return finished(page, &text, retries, source, |bytes| {
                verify::faults(bytes, path, options, &wanted, &original).is_empty()
            });
        }
        let suspects = page.suspects(&faults);
        let position = suspects.first().and_then(|suspect| rewritten.position(suspect.node));
        obstacle = obstacle.or(page.capture.take()).or_else(|| Some(unwritable(position)));
        if !efforts.raise(&suspects, &owners) {
            break;
        }
    }
    Err(obstacle.unwrap_or_else(|| unwritable(None)))
}

fn unwritable(position: Option<Position>) -> PatchError {
    PatchError::new(position, "no text that is written here reads back as the edit")
}

fn is_part_of(original: &Tree, rewritten: &Tree) -> bool {
    let mut pending = vec![original.root()];
    while let Some(node) = pending.pop() {
        let is_same = |node: NodeId| {
            original.tag(node) == rewritten.tag(node)
                && original.children(node) == rewritten.children(node)
                && original.node_text(node) == rewritten.node_text(node)
        };
        if node.index() >= rewritten.node_count() || !is_same(node) {
            return false;
        }
        pending.extend(original.children(node));
    }
    true
}

/// What the compiler makes of an export of `tree`. Edits need not leave a tree in normal form.
fn normalised(tree: &Tree) -> Result<Tree, PatchError> {
    let text = write(tree, Format::As, &WriteOptions::default())
        .map_err(|cause| PatchError::new(None, cause.to_string()))?;
    ast_import::read(&text, Format::As).map_err(|cause| PatchError::new(None, cause.message))
}

/// The patch, from a page that reads back. Whatever is added to it here is read back too.
fn finished(
    mut page: Page,
    text: &Text,
    retries: usize,
    source: &[u8],
    reads_back: impl Fn(&[u8]) -> bool,
) -> Result<Patch, PatchError> {
    let has_changed = comments::drop_copies(&mut page, text) | comments::rescue(&mut page, text)?;
    let with_original_lines = line_marks::marked(&page, text);
    if has_changed && !reads_back(&page.bytes)
        || with_original_lines != page.bytes && !reads_back(&with_original_lines)
    {
        return Err(unwritable(None));
    }
    let Outline { text: decoded, .. } = text.outline;
    let file = (encode_like(decoded, source) == source).then(|| encode_like(&page.bytes, source));
    Ok(Patch { file, with_original_lines, retries })
}
