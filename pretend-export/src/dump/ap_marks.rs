//! The `;line N [G] "file"` marks of an `.ap` file, written so that the stock compiler reads them right.
//!
//! The compiler keeps only the global line G, and later takes the file and line from the first interval of
//! global lines that holds it. So the file opens by laying out one interval for each source file.

use super::known_position;
use super::page::Page;
use ast_import::{FileId, Position, Tree};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

const ROUND_INTERVAL: u64 = 1_000_000;
/// The compiler counts global lines in 31 bits, which round intervals would exhaust with more files than this.
const MOST_ROUND_INTERVALS: usize = 2_000;

pub struct Marks<'a> {
    tree: &'a Tree,
    /// The global line just before the first line of each file.
    bases: IndexMap<FileId, u64, FxBuildHasher>,
    named_file: Option<FileId>,
}

impl<'a> Marks<'a> {
    /// Writes the opening marks. `None` if no node has a position.
    pub fn open(tree: &'a Tree, page: &mut Page) -> Option<Self> {
        let last_lines = last_lines(tree);
        let (&last_file, _) = last_lines.last()?;
        let unit = if last_lines.len() <= MOST_ROUND_INTERVALS { ROUND_INTERVAL } else { 1 };
        let mut base = ROUND_INTERVAL;
        let mut bases = IndexMap::default();
        for (file, last_line) in last_lines {
            write_mark(page, 1, base + 1, Some(tree.file_name(file)));
            bases.insert(file, base);
            base += (u64::from(last_line) + 1).next_multiple_of(unit);
        }
        // Only a change of name ends the last file's interval.
        let sentinel: &[u8] = if tree.file_name(last_file) == b"<end>" { b"<<end>>" } else { b"<end>" };
        write_mark(page, 1, base + 1, Some(sentinel));
        Some(Marks { tree, bases, named_file: None })
    }

    /// Writes the mark that puts the next line at `position`.
    pub fn write(&mut self, page: &mut Page, position: Option<Position>) {
        let Some(Position { file, line, .. }) = position else {
            return write_mark(page, 1, 0, None);
        };
        let name = (self.named_file.replace(file) != Some(file)).then(|| self.tree.file_name(file));
        let base = self.bases.get(&file).copied().unwrap_or(0);
        write_mark(page, line, base + u64::from(line), name);
    }
}

/// The greatest line used in each file, with the files in the order in which the tree first uses them.
fn last_lines(tree: &Tree) -> IndexMap<FileId, u32, FxBuildHasher> {
    let mut last_lines = IndexMap::<FileId, u32, FxBuildHasher>::default();
    let mut unvisited = vec![tree.root()];
    while let Some(node) = unvisited.pop() {
        if let Some(position) = known_position(tree, node) {
            let last_line = last_lines.entry(position.file).or_default();
            *last_line = position.line.max(*last_line);
        }
        unvisited.extend(tree.children(node).iter().rev());
    }
    last_lines
}

fn write_mark(page: &mut Page, line: u32, global_line: u64, file_name: Option<&[u8]>) {
    page.end_line();
    let spelling = file_name.map(compiler_spelling);
    if let Some(name) = file_name.filter(|&name| Some(name) != spelling.as_deref()) {
        write_exact_name(page, name);
    }
    page.push(";line ");
    page.push_number(line);
    page.push(" [");
    page.push_number(global_line);
    page.push("]");
    if let Some(spelling) = spelling {
        page.push(" \"");
        page.push(spelling);
        page.push("\"");
    }
    page.end_line();
}

/// What to put in a mark so that the compiler reads `name`.
///
/// After the first byte it drops a space or bracket and takes the next byte as it is, and a quote also
/// switches its copying off or on. It ignores a name of one byte. No spelling gives a line break or a NUL.
fn compiler_spelling(name: &[u8]) -> Vec<u8> {
    let mut spelling = if name.len() < 2 { b"./".to_vec() } else { Vec::new() };
    for &byte in name {
        let (byte, copies) = match byte {
            b'\n' | b'\r' | 0 => (b'?', 1),
            _ if spelling.is_empty() => (byte, 1),
            b' ' | b'[' | b']' => (byte, 2),
            b'"' => (byte, 4),
            _ => (byte, 1),
        };
        spelling.extend(std::iter::repeat_n(byte, copies));
    }
    spelling
}

/// Writes the comment that gives our own reader the true name for the next mark.
fn write_exact_name(page: &mut Page, name: &[u8]) {
    page.push(";file \"");
    for &byte in name {
        match byte {
            ..b' ' | b'"' | b'%' => page.push(format!("%{byte:02X}")),
            _ => page.push_byte(byte),
        }
    }
    page.push("\"");
    page.end_line();
}
