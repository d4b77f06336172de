//! The layout for the compiler's eyes: `#line` directives put each token on the line that it came from.

use super::{Layout, spelling};
use ast_import::{FileId, NodeId, Position, Tree};

/// The compiler keeps a column in 14 bits, and a greater one spills into the line number.
const LONGEST_LINE: usize = 16_000;
/// Padding to a column further out would let the file grow faster than the tree.
const FURTHEST_COLUMN: usize = 200;

pub struct OriginalLines<'a> {
    tree: &'a Tree,
    bytes: Vec<u8>,
    line_start: usize,
    /// Where the next token belongs.
    wanted: Option<(FileId, u32)>,
    /// The column at which the next token was written.
    wanted_column: usize,
    /// What the compiler takes the current line for.
    current: Option<(FileId, u32)>,
    /// The file that the last directive named.
    file: Option<FileId>,
}

impl<'a> OriginalLines<'a> {
    /// Goes on from `bytes`, which must end in a line break.
    pub fn after(bytes: Vec<u8>, tree: &'a Tree) -> Self {
        let line_start = bytes.len();
        OriginalLines { tree, bytes, line_start, wanted: None, wanted_column: 0, current: None, file: None }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.end_line();
        self.bytes
    }

    fn column(&self) -> usize {
        self.bytes.len() - self.line_start
    }

    fn end_line(&mut self) {
        if self.column() > 0 {
            self.bytes.push(b'\n');
        }
        (self.line_start, self.current) = (self.bytes.len(), None);
    }

    fn start_line(&mut self, file: FileId, line: u32) {
        self.end_line();
        self.bytes.extend(format!("#line {line}").bytes());
        if self.file.replace(file) != Some(file) {
            // A directive has no way to spell these.
            let name = self.tree.file_name(file).iter().filter(|byte| !b"\"\n\0".contains(byte));
            self.bytes.extend(b" \"".iter().chain(name).chain(b"\""));
        }
        self.end_line();
        self.current = Some((file, line));
    }

    fn column_of(&self, position: Position) -> usize {
        let span = self.tree.span(position).filter(|span| span.expansion.is_none());
        span.map_or(0, |span| (span.start as usize).min(FURTHEST_COLUMN))
    }
}

impl Layout for OriginalLines<'_> {
    fn start_node(&mut self, node: NodeId) {
        if let Some(position) = self.tree.position(node).filter(|position| position.line > 0) {
            self.wanted = Some((position.file, position.line));
            self.wanted_column = self.column_of(position);
        }
    }

    fn token(&mut self, text: &[u8]) {
        if self.column() > LONGEST_LINE {
            self.end_line();
        }
        if let Some((file, line)) = self.wanted.filter(|_| self.wanted != self.current) {
            self.start_line(file, line);
        }
        if spelling::would_merge(&self.bytes, text) {
            self.space();
        }
        // In the first column, the name `#` would start a directive.
        let column = std::mem::take(&mut self.wanted_column).max(usize::from(text.starts_with(b"#")));
        self.bytes.resize(self.bytes.len().max(self.line_start + column), b' ');
        self.bytes.extend_from_slice(text);
    }

    fn end_comment(&mut self) {
        self.end_line();
    }

    fn space(&mut self) {
        if self.column() > 0 {
            self.bytes.push(b' ');
        }
    }

    fn open_block(&mut self) {
        self.token(b"{");
    }

    fn end_statement(&mut self) {
        self.token(b";");
    }

    fn next_line(&mut self, _after_blank_line: bool) {
        self.space();
    }

    fn close_block(&mut self) {
        self.token(b"}");
    }
}
