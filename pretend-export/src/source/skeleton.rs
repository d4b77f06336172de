//! The layout for patching: the tokens of one form, with a hole for each of its parts.

use super::Layout;
use super::grammar::Slot;
use super::printer::Printer;
use ast_import::{NodeId, Style, Tag, Tree};

/// A piece of a form.
pub enum Part {
    Token(Vec<u8>),
    Space,
    /// An expression, and the place that it is printed into.
    Hole(NodeId, Slot),
    /// A body that is written in braces.
    Block(NodeId),
}

impl Part {
    /// Whether the two are the same, but for what fills a hole.
    pub fn is_like(&self, other: &Part) -> bool {
        match (self, other) {
            (Part::Token(own), Part::Token(other)) => own == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// How `node` is written in `slot`. An application takes `style` in place of its own.
pub fn skeleton(tree: &Tree, node: NodeId, slot: Slot, style: Style) -> Vec<Part> {
    let mut parts = Skeleton(Vec::new());
    let mut printer = Printer::new(tree, &mut parts, true);
    match (tree.tag(node), tree.children(node)) {
        (Tag::Apply, &[operator, ref arguments @ ..]) => {
            printer.application(operator, arguments, style, slot)
        }
        _ => printer.dispatch(printer.visible(node), slot),
    }
    parts.0
}

struct Skeleton(Vec<Part>);

impl Layout for Skeleton {
    fn takes_node(&mut self, node: NodeId, slot: Slot) -> bool {
        self.0.push(Part::Hole(node, slot));
        true
    }

    fn takes_block(&mut self, body: NodeId) -> bool {
        self.0.push(Part::Block(body));
        true
    }

    fn token(&mut self, text: &[u8]) {
        self.0.push(Part::Token(text.to_vec()));
    }

    fn space(&mut self) {
        self.0.push(Part::Space);
    }

    fn open_block(&mut self) {
        self.token(b"{");
        self.space();
    }

    fn end_statement(&mut self) {
        self.token(b";");
    }

    fn next_line(&mut self, _after_blank_line: bool) {
        self.space();
    }

    fn close_block(&mut self) {
        self.space();
        self.token(b"}");
    }
}
