//! The layout of a source file: a statement to a line, blocks indented, and long lines broken.
//!
//! A line breaks where the text up to the next break of the same or an outer group would not fit. So the
//! outermost construct gives way first, and the work is linear.

use super::{Break, Layout, spelling};

const WIDTH: usize = 100;
const STEP: usize = 4;
/// Deeper text is indented no further, which keeps the size of a file linear in its depth.
const DEEPEST_INDENT: usize = 60;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    OpenGroup,
    CloseGroup,
    Break(Break),
    OpenBlock,
    CloseBlock,
    Line,
    BlankLine,
}

#[derive(Default)]
pub struct ManyLines {
    /// All the tokens as one line.
    text: Vec<u8>,
    /// Each mark with its offset in `text`.
    marks: Vec<(usize, Mark)>,
    /// The offset just after the last block.
    block_end: Option<usize>,
}

impl ManyLines {
    fn mark(&mut self, mark: Mark) {
        self.marks.push((self.text.len(), mark));
    }

    fn follows_block(&self) -> bool {
        self.block_end == Some(self.text.len())
    }

    /// For each mark, the offset up to which the text after it wants to stay on one line.
    fn reaches(&self) -> Vec<usize> {
        let (mut next_break, mut next_line) = (self.text.len(), self.text.len());
        let (mut outer_breaks, mut reaches) = (Vec::new(), vec![0; self.marks.len()]);
        for (&(offset, mark), reach) in self.marks.iter().zip(&mut reaches).rev() {
            *reach = next_break.min(next_line);
            match mark {
                Mark::CloseGroup => outer_breaks.push(next_break),
                Mark::OpenGroup => next_break = outer_breaks.pop().unwrap_or(next_break),
                Mark::Break(_) => next_break = offset,
                _ => next_line = offset,
            }
        }
        reaches
    }

    /// Appends the lines to `file`, which must end in a line break.
    pub fn finish(self, file: Vec<u8>) -> Vec<u8> {
        let mut page = Page { line_start: file.len(), bytes: file, indent: 0 };
        let (mut group, mut outer_groups) = (Group::at(0, &page), Vec::new());
        let mut written = 0;
        for (&(offset, mark), reach) in self.marks.iter().zip(self.reaches()) {
            page.push(&self.text[written..offset]);
            written = offset;
            match mark {
                Mark::OpenGroup | Mark::OpenBlock => {
                    outer_groups.push(group);
                    let step = if mark == Mark::OpenBlock { STEP } else { 0 };
                    group = Group::at(group.indent + step, &page);
                }
                Mark::CloseGroup | Mark::CloseBlock => group = outer_groups.pop().unwrap_or(group),
                Mark::Break(kind) => group.break_if_needed(kind, &self.text[offset..reach], &mut page),
                Mark::Line | Mark::BlankLine => {}
            }
            if matches!(mark, Mark::OpenBlock | Mark::CloseBlock | Mark::Line | Mark::BlankLine) {
                page.start_line(group.indent);
            }
            if mark == Mark::BlankLine {
                page.end_line();
            }
        }
        page.push(&self.text[written..]);
        page.start_line(0);
        page.bytes
    }
}

impl Layout for ManyLines {
    fn token(&mut self, text: &[u8]) {
        if spelling::would_merge(&self.text, text) {
            self.space();
        }
        self.text.extend_from_slice(text);
    }

    fn space(&mut self) {
        self.text.push(b' ');
    }

    fn open_group(&mut self) {
        self.mark(Mark::OpenGroup);
    }

    fn close_group(&mut self) {
        self.mark(Mark::CloseGroup);
    }

    fn may_break(&mut self, kind: Break) {
        if !(kind == Break::Aligned && self.follows_block()) {
            self.mark(Mark::Break(kind));
        }
    }

    fn open_block(&mut self) {
        self.text.push(b'{');
        self.mark(Mark::OpenBlock);
    }

    fn end_statement(&mut self) {
        // The compiler puts one there itself.
        if !self.follows_block() {
            self.text.push(b';');
        }
    }

    fn next_line(&mut self, after_blank_line: bool) {
        self.mark(if after_blank_line { Mark::BlankLine } else { Mark::Line });
        // Keeps the tokens of two lines from being taken for neighbours.
        self.space();
    }

    fn close_block(&mut self) {
        self.mark(Mark::CloseBlock);
        self.text.push(b'}');
        self.block_end = Some(self.text.len());
    }
}

/// An open group or block.
#[derive(Clone, Copy)]
struct Group {
    first_indent: usize,
    /// The indentation of its latest line, from which its parts indent further.
    indent: usize,
    /// Where the line on which it opened starts.
    first_line: usize,
}

impl Group {
    fn at(indent: usize, page: &Page) -> Self {
        Group { first_indent: indent, indent, first_line: page.line_start }
    }

    fn break_if_needed(&mut self, kind: Break, unbroken: &[u8], page: &mut Page) {
        let overflows = page.column() + unbroken.len() > WIDTH && !matches!(unbroken, b"{" | b" {");
        let (indent, is_needed) = match kind {
            Break::Indented => (self.first_indent + STEP, overflows),
            Break::Aligned => (self.first_indent, overflows || self.first_line != page.line_start),
        };
        if is_needed && page.column() > indent.min(DEEPEST_INDENT) {
            self.indent = indent;
            page.start_line(indent);
        }
    }
}

struct Page {
    bytes: Vec<u8>,
    line_start: usize,
    /// The indentation that the current line gets with its first token.
    indent: usize,
}

impl Page {
    fn is_at_line_start(&self) -> bool {
        self.bytes.len() == self.line_start
    }

    fn column(&self) -> usize {
        if self.is_at_line_start() { self.indent } else { self.bytes.len() - self.line_start }
    }

    fn push(&mut self, mut text: &[u8]) {
        if self.is_at_line_start() {
            text = text.trim_ascii_start();
            let Some(&first) = text.first() else { return };
            // In the first column, the name `#` would start a directive.
            let indent = self.indent.max(usize::from(first == b'#'));
            self.bytes.resize(self.bytes.len() + indent, b' ');
        }
        self.bytes.extend_from_slice(text);
    }

    fn start_line(&mut self, indent: usize) {
        if !self.is_at_line_start() {
            self.end_line();
        }
        self.indent = indent.min(DEEPEST_INDENT);
    }

    fn end_line(&mut self) {
        self.bytes.push(b'\n');
        self.line_start = self.bytes.len();
    }
}
