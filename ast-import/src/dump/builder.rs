//! The part of reading that both formats share: following line marks, and adding well-formed nodes.

use crate::error::Fault;
use crate::{FileId, NodeId, Position, Shape, Tag, Tree};

pub struct Builder<'a> {
    tree: Tree,
    /// The finished children of every node that is still open, outermost first.
    pending: Vec<NodeId>,
    /// The line of the last mark, or 0 if it gave none.
    line: u32,
    file_name: Vec<u8>,
    /// `file_name` in the tree. Set on first use, so that a file with no nodes stays out of it.
    file: Option<FileId>,
    main_name: &'a [u8],
    any_file_named: bool,
    /// The main file, while it has nodes but the dump has not named it.
    unnamed_main: Option<FileId>,
}

/// A node whose children are being read.
pub struct OpenNode<'a> {
    tag: Tag,
    position: Option<Position>,
    start: &'a [u8],
    first_child: usize,
}

impl<'a> Builder<'a> {
    pub fn new(main_name: &'a [u8]) -> Self {
        Builder {
            tree: Tree::new(),
            pending: Vec::new(),
            line: 0,
            file_name: main_name.to_vec(),
            file: None,
            main_name,
            any_file_named: false,
            unnamed_main: None,
        }
    }

    pub fn mark_line(&mut self, line: u32) {
        self.line = line;
    }

    pub fn mark_file(&mut self, name: &[u8]) {
        self.any_file_named = true;
        if let Some(main) = self.unnamed_main.take_if(|_| base_name(name) == base_name(self.main_name)) {
            self.tree.rename_file(main, name);
        }
        if name != self.file_name {
            name.clone_into(&mut self.file_name);
            self.file = None;
        }
    }

    /// Where a node that begins now stands: at the last mark, or with its parent if that gave no line.
    pub fn position(&mut self, parent: Option<Position>) -> Option<Position> {
        if self.line == 0 {
            return parent;
        }
        let file = *self.file.get_or_insert_with(|| self.tree.intern_file(&self.file_name));
        if !self.any_file_named {
            self.unnamed_main = Some(file);
        }
        Some(Position::new(file, self.line))
    }

    pub fn leaf(&mut self, tag: Tag, text: &[u8], position: Option<Position>) {
        let node = self.tree.add_leaf(tag, text, position);
        self.pending.push(node);
    }

    pub fn absent(&mut self) {
        let node = self.tree.add(Tag::Nothing, &[], None);
        self.pending.push(node);
    }

    /// Begins a node, whose text is at `start`. The nodes added until it is closed are its children.
    pub fn open(&self, tag: Tag, position: Option<Position>, start: &'a [u8]) -> OpenNode<'a> {
        let position = position.filter(|_| tag != Tag::Nothing);
        OpenNode { tag, position, start, first_child: self.pending.len() }
    }

    /// Whether `open` has a number of children that it could be closed with.
    pub fn is_complete(&self, open: &OpenNode) -> bool {
        open.tag.shape().allows(self.pending.len() - open.first_child)
    }

    pub fn close(&mut self, open: OpenNode) -> Result<(), Fault> {
        let children = &self.pending[open.first_child..];
        if !open.tag.shape().allows(children.len()) {
            return Err(wrong_child_count(&open, children.len()));
        }
        let node = self.tree.add(open.tag, children, open.position);
        self.pending.truncate(open.first_child);
        self.pending.push(node);
        Ok(())
    }

    /// The tree whose root is the last node added.
    pub fn finish(mut self) -> Tree {
        if let Some(root) = self.pending.pop() {
            self.tree.set_root(root);
        }
        self.tree
    }
}

fn wrong_child_count(open: &OpenNode, found: usize) -> Fault {
    let wanted = match open.tag.shape() {
        Shape::Name | Shape::Text | Shape::Fixed(0) => "no children".to_owned(),
        Shape::Fixed(1) => "1 child".to_owned(),
        Shape::Fixed(count) => format!("{count} children"),
        Shape::Variadic(count) => format!("{count} or more children"),
    };
    Fault::new(open.start, format!("{wanted} in this `{}`", open.tag.name()), found.to_string())
}

fn base_name(path: &[u8]) -> &[u8] {
    path.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or(path)
}
