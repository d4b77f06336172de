//! Writes the S-expression that the stock compiler reads.
//!
//! The compiler counts lines on from each mark, so a line break is always followed by a mark. It places a
//! list where its ` . ()` terminator stands, and our reader where its `(` stands, so both go on the list's line.

use super::ap_marks::Marks;
use super::page::Page;
use super::{known_position, uncommented, write_libraries};
use crate::WriteOptions;
use ast_import::{NodeId, Position, Shape, Tag, Tree, with_stack};

/// The compiler keeps a column in 14 bits, and a greater one spills into the line number.
const LONGEST_MARKED_LINE: usize = 16_000;
const LONGEST_UNMARKED_LINE: usize = 100;

pub fn write(tree: &Tree, options: &WriteOptions) -> Vec<u8> {
    let mut page = Page::default();
    page.push("; aether-ap 1");
    page.end_line();
    if options.positions {
        write_libraries(tree, ";", &mut page);
    }
    let marks = if options.positions { Marks::open(tree, &mut page) } else { None };
    let mut writer =
        Writer { tree, page, comments: options.positions, marks, current: None, mark_holds: false };
    writer.node(tree.root(), None, 0);
    writer.page.finish()
}

struct Writer<'a> {
    tree: &'a Tree,
    page: Page,
    comments: bool,
    marks: Option<Marks<'a>>,
    /// What the last mark said.
    current: Option<Position>,
    /// Whether the compiler is still on the line that the last mark gave.
    mark_holds: bool,
}

impl Writer<'_> {
    fn node(&mut self, node: NodeId, parent: Option<Position>, depth: usize) {
        let node = if self.comments { node } else { uncommented(self.tree, node) };
        let tag = self.tree.tag(node);
        let own = known_position(self.tree, node);
        if matches!(tag, Tag::Id | Tag::Nothing) {
            self.move_to(own.or(self.likely_atom_position(parent)), depth);
            return if tag == Tag::Id { self.symbol(node) } else { self.page.push("()") };
        }
        let position = own.or(parent);
        self.move_to(position, depth);
        self.page.push("(");
        self.page.push(tag.name());
        match tag.shape() {
            Shape::Name => {
                self.page.push(" ");
                self.symbol(node);
            }
            Shape::Text => {
                self.page.push(" ");
                self.quoted(node, b'"', |_| false);
            }
            _ => with_stack(|| self.children(node, position, depth + 1)),
        }
        if self.marks.is_some() {
            self.move_to(position, depth);
        } else {
            self.page.push(" ");
        }
        self.page.push(". ())");
    }

    fn children(&mut self, node: NodeId, position: Option<Position>, depth: usize) {
        let one_to_a_line = self.marks.is_none() && self.tree.tag(node) == Tag::Sequence;
        for &child in self.tree.children(node) {
            if one_to_a_line {
                self.page.end_line();
            }
            self.node(child, position, depth);
        }
    }

    /// An identifier has no line of its own in a dump, but it follows both its parent's start and its elder siblings.
    fn likely_atom_position(&self, parent: Option<Position>) -> Option<Position> {
        match (parent, self.current) {
            (Some(parent), Some(current)) if parent.file == current.file => Some(parent.max(current)),
            _ => parent,
        }
    }

    /// Makes room for a token that stands at `position`.
    fn move_to(&mut self, position: Option<Position>, depth: usize) {
        if let Some(marks) = &mut self.marks {
            if position != self.current || !self.mark_holds || self.page.column() > LONGEST_MARKED_LINE {
                marks.write(&mut self.page, position);
                (self.current, self.mark_holds) = (position, true);
            }
        } else if self.page.column() > LONGEST_UNMARKED_LINE {
            self.page.end_line();
        }
        self.page.separate(depth, " ");
    }

    fn symbol(&mut self, node: NodeId) {
        match self.tree.node_text(node) {
            b"NIL" => self.page.push("#:NIL"),
            &[digit @ b'0'..=b'9'] => self.page.push([b'\\', digit]),
            name if needs_no_escape(name) => self.page.push(name),
            _ => self.quoted(node, b'|', |byte| !matches!(byte, b' '..=b'~')),
        }
    }

    fn quoted(&mut self, node: NodeId, quote: u8, needs_escape: fn(u8) -> bool) {
        self.page.push_byte(quote);
        for &byte in self.tree.node_text(node) {
            if byte == quote || byte == b'\\' || needs_escape(byte) {
                self.page.push_byte(b'\\');
            }
            self.page.push_byte(byte);
            self.mark_holds &= byte != b'\n';
        }
        self.page.push_byte(quote);
    }
}

/// Whether the compiler reads `name` as this very symbol: not as a number, a dot or a package's member.
fn needs_no_escape(name: &[u8]) -> bool {
    let may_be_number =
        !name.first().is_some_and(u8::is_ascii_alphabetic) && name.iter().any(u8::is_ascii_digit);
    name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"!$%&*+-./<=>?@[]^_{}~".contains(byte))
        && name.iter().any(|&byte| byte != b'.')
        && !may_be_number
}
