//! Turning a position in a tree into a file's name, a line, and that line's text where the source is at hand.

use super::program::Input;
use crate::place::{Place, readable};
use ast_import::{FileId, Position, path_of};
use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// A dump can name any file, so one far larger than a source is not loaded.
const MAX_SOURCE_BYTES: u64 = 64 * 1024 * 1024;
/// How many macros, each used inside the last, a message shows.
const MACROS_SHOWN: usize = 4;

fn lines(text: &[u8]) -> Vec<Vec<u8>> {
    ast_import::decode(text)
        .split(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line).to_vec())
        .collect()
}

struct Source {
    name: String,
    lines: Vec<Vec<u8>>,
}

/// The source files of one input, each loaded when a message first names it.
pub struct Sources<'a> {
    input: &'a Input,
    loaded: HashMap<FileId, Source>,
}

impl<'a> Sources<'a> {
    /// Loads nothing yet.
    pub fn new(input: &'a Input) -> Self {
        Sources { input, loaded: HashMap::new() }
    }

    /// The place of `position`, or the input as a whole when there is none. For text that a macro brought,
    /// it is the use of that macro in the program's own text.
    pub fn place(&mut self, position: Option<Position>) -> Place {
        let tree = &self.input.tree;
        match std::iter::successors(position, |&inner| Some(tree.span(inner)?.expansion?.1)).last() {
            Some(outermost) => self.exact_place(outermost),
            None => Place::line_of(self.input.name.clone(), None),
        }
    }

    /// The macros through which the text at `position` came, outermost first, each with the place in its body.
    pub fn macros(&mut self, position: Option<Position>) -> Vec<(String, Place)> {
        let tree = &self.input.tree;
        let expansion = |inner: Position| tree.span(inner)?.expansion;
        let chain = std::iter::successors(position, |&inner| Some(expansion(inner)?.1));
        let bodies: Vec<_> =
            chain.filter_map(|inner| Some((expansion(inner)?.0, inner))).take(MACROS_SHOWN).collect();
        bodies
            .into_iter()
            .rev()
            .map(|(name, inner)| (readable(tree.text(name)), self.exact_place(inner)))
            .collect()
    }

    /// The end of a line, at `position` or just above it, where a `;` may have been forgotten.
    pub fn run_on_line(&mut self, position: Option<Position>) -> Option<Place> {
        let position = position?;
        let is_near = |line: &&Position| {
            line.file == position.file && (line.line..=line.line + 1).contains(&position.line)
        };
        self.input.tree.run_on_lines().iter().find(is_near).map(|&line| self.exact_place(line))
    }

    fn exact_place(&mut self, position: Position) -> Place {
        let span = self.input.tree.span(position);
        let written = span.map_or((position.file, position.line), |span| (span.file, span.line));
        let (file, line) = if span.is_some_and(|span| span.expansion.is_some()) {
            written
        } else {
            (position.file, position.line)
        };
        let goes_on = span.is_some_and(|span| span.end.is_none());
        let place = Place { goes_on, ..Place::line_of(self.source(file).name.clone(), Some(line)) };
        let Some(text) =
            written.1.checked_sub(1).and_then(|index| self.source(written.0).lines.get(index as usize))
        else {
            return place;
        };
        place.quoting(
            text,
            span.map(|span| {
                span.start as usize..span.end.map_or(text.trim_ascii_end().len(), |end| end as usize)
            }),
        )
    }

    fn source(&mut self, file: FileId) -> &Source {
        let Input { tree, folder, .. } = self.input;
        self.loaded.entry(file).or_insert_with(|| match tree.source_text(file) {
            Some(text) => {
                Source { name: path_of(tree.file_name(file)).display().to_string(), lines: lines(text) }
            }
            None => load(folder, tree.file_name(file)),
        })
    }
}

fn load(dump_folder: &Path, recorded_name: &[u8]) -> Source {
    let recorded = path_of(recorded_name);
    let moved_with_dump = dump_folder.join(recorded.file_name().unwrap_or_default());
    [dump_folder.join(&recorded), recorded.clone(), moved_with_dump]
        .iter()
        .find_map(|path| Some(Source { name: path.display().to_string(), lines: read_lines(path)? }))
        .unwrap_or_else(|| Source { name: recorded.display().to_string(), lines: Vec::new() })
}

fn read_lines(path: &Path) -> Option<Vec<Vec<u8>>> {
    // Reading a pipe or a device could wait for ever.
    fs::metadata(path).ok().filter(|found| found.is_file() && found.len() <= MAX_SOURCE_BYTES)?;
    Some(lines(&fs::read(path).ok()?))
}
