//! Writes a tree as a Haskell module that needs no other: the `data` declaration, then the value `tree`.

use super::page::Page;
use super::{known_position, uncommented, write_libraries};
use crate::WriteOptions;
use ast_import::{NodeId, Position, Shape, Tag, Tree, with_stack};

const LONGEST_LINE: usize = 100;

pub fn write(tree: &Tree, options: &WriteOptions) -> Vec<u8> {
    let mut page = Page::default();
    page.push("-- aether-hs 1");
    page.end_line();
    if options.positions {
        write_libraries(tree, "--", &mut page);
    }
    page.push(preamble());
    page.end_line();
    let mut writer = Writer { tree, page, positions: options.positions, current: None };
    // In parentheses, so that no file cut short still holds a tree.
    writer.node(tree.root(), None, 1, Place::Root);
    writer.page.finish()
}

fn preamble() -> String {
    let constructors: Vec<String> = Tag::ALL.iter().map(|&tag| constructor_declaration(tag)).collect();
    format!(
        "module AldorTree where\n\n\
         import Prelude (Eq, Show, String)\n\n\
         -- Each Char of a String is one byte.\n\
         data AbSyn\n  = {}\n  deriving (Eq, Show)\n\n\
         tree :: AbSyn\n\
         tree =",
        constructors.join("\n  | ")
    )
}

fn constructor_declaration(tag: Tag) -> String {
    let fields = match tag.shape() {
        Shape::Fixed(count) => " AbSyn".repeat(count),
        Shape::Variadic(count) => " AbSyn".repeat(count) + " [AbSyn]",
        _ => " String".to_owned(),
    };
    format!("{}{fields}", tag.name())
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Root,
    Argument,
    FirstItem,
    LaterItem,
}

struct Writer<'a> {
    tree: &'a Tree,
    page: Page,
    positions: bool,
    /// What the last pragma said.
    current: Option<Position>,
}

impl Writer<'_> {
    fn node(&mut self, node: NodeId, parent: Option<Position>, depth: usize, place: Place) {
        let node = if self.positions { node } else { uncommented(self.tree, node) };
        let tag = self.tree.tag(node);
        let position = known_position(self.tree, node).or(parent);
        if self.positions && position != self.current && !matches!(tag, Tag::Id | Tag::Nothing) {
            self.line_pragma(position);
        } else if self.page.column() > LONGEST_LINE {
            self.page.end_line();
        }
        self.page.separate(depth, if place == Place::FirstItem { "" } else { " " });
        let parenthesised =
            place == Place::Root || place == Place::Argument && tag.shape() != Shape::Fixed(0);
        if parenthesised {
            self.page.push("(");
        }
        self.page.push(tag.name());
        if matches!(tag.shape(), Shape::Name | Shape::Text) {
            self.page.push(" ");
            self.string(self.tree.node_text(node));
        } else {
            with_stack(|| self.children(node, position, depth + 1));
        }
        if parenthesised {
            self.page.push(")");
        }
    }

    fn children(&mut self, node: NodeId, position: Option<Position>, depth: usize) {
        let (tag, children) = (self.tree.tag(node), self.tree.children(node));
        let (arguments, items) = match tag.shape() {
            Shape::Variadic(count) => {
                let (arguments, items) = children.split_at(count.min(children.len()));
                (arguments, Some(items))
            }
            _ => (children, None),
        };
        for &argument in arguments {
            self.node(argument, position, depth, Place::Argument);
        }
        let Some(items) = items else { return };
        self.page.push(" [");
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.page.push(",");
            }
            if tag == Tag::Sequence {
                self.page.end_line();
            }
            self.node(item, position, depth, if index == 0 { Place::FirstItem } else { Place::LaterItem });
        }
        self.page.push("]");
    }

    fn line_pragma(&mut self, position: Option<Position>) {
        self.current = position;
        self.page.end_line();
        self.page.push("{-# LINE ");
        self.page.push_number(position.map_or(0, |position| position.line));
        self.page.push(" ");
        self.string(position.map_or(&[], |position| self.tree.file_name(position.file)));
        self.page.push(" #-}");
        self.page.end_line();
    }

    /// Writes `text` in ASCII, whatever bytes it has.
    fn string(&mut self, text: &[u8]) {
        self.page.push("\"");
        for (index, &byte) in text.iter().enumerate() {
            match byte {
                b'"' | b'\\' => self.page.push([b'\\', byte]),
                b'\n' => self.page.push("\\n"),
                b'\t' => self.page.push("\\t"),
                b' '..=b'~' => self.page.push_byte(byte),
                _ => {
                    self.page.push("\\");
                    self.page.push_number(byte);
                    if text.get(index + 1).is_some_and(u8::is_ascii_digit) {
                        self.page.push("\\&");
                    }
                }
            }
        }
        self.page.push("\"");
    }
}
