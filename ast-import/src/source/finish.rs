//! The last step: shared syntax becomes a tree in which each node has one parent and an exact position.

use super::forest::{Forest, Node, Syntax};
use super::text::Text;
use super::{Outcome, problem};
use crate::dump::MAX_DEPTH;
use crate::places::Extent;
use crate::{FileId, NodeId, Position, Tag, Tree, with_stack};
use std::ops::Range;

/// How many nodes the tree may have, beyond `NODES_PER_BYTE` for each byte of text. A header is written twice.
const MAX_NODES: usize = 10_000_000;
const NODES_PER_BYTE: usize = 4;

/// Makes `root` the program of the forest's tree.
pub fn copy_into_tree(forest: &mut Forest, root: Syntax, text: &Text) -> Outcome<()> {
    let mut tree = std::mem::take(&mut forest.tree);
    let files: Vec<FileId> = text.files.iter().map(|file| tree.intern_file(&file.name)).collect();
    tree.reserve(2 * forest.node_count());
    tree.spans.uses = vec![None; forest.uses.len()];
    let written = text.lines.iter().map(|line| (line.start, line.written));
    tree.spans.lines =
        written.map(|(start, own)| (start, Position::new(files[own.file], own.number))).collect();
    let mut copier = Copier {
        forest,
        tree,
        text,
        files,
        pending: Vec::new(),
        last_line: None,
        most_nodes: MAX_NODES + NODES_PER_BYTE * text.bytes.len(),
    };
    let root = copier.node(root, true, 0)?;
    copier.tree.run_on_lines = forest.run_on.iter().filter_map(|&at| copier.position(at)).collect();
    copier.tree.set_root(root);
    forest.tree = copier.tree;
    Ok(())
}

struct Copier<'a> {
    forest: &'a Forest,
    tree: Tree,
    text: &'a Text,
    files: Vec<FileId>,
    /// The copied children of the nodes that are being copied.
    pending: Vec<NodeId>,
    /// Most nodes stand on the line of the one before.
    last_line: Option<(Range<u32>, Position)>,
    most_nodes: usize,
}

impl Copier<'_> {
    /// Copies a node. Only a statement keeps its comment.
    #[inline(always)]
    fn node(&mut self, node: Syntax, is_statement: bool, depth: u32) -> Outcome<NodeId> {
        let own = self.forest.node(node);
        match own.tag {
            Tag::Nothing => Ok(self.tree.add(Tag::Nothing, &[], None)),
            Tag::Id if own.comment.is_none() => {
                let position = self.position(own.at);
                Ok(self.tree.push(Tag::Id, own.text, &[], position))
            }
            _ => with_stack(|| self.with_children(node, is_statement, depth)),
        }
    }

    fn with_children(&mut self, node: Syntax, is_statement: bool, depth: u32) -> Outcome<NodeId> {
        let Node { tag, style, text, comment, at, .. } = self.forest.node(node);
        if tag == Tag::MLambda {
            return problem(at, "expected arguments for this macro");
        }
        if self.tree.node_count() > self.most_nodes {
            return problem(at, format!("the program expands to more than the limit of {MAX_NODES} nodes"));
        }
        if depth >= MAX_DEPTH {
            return problem(at, format!("the program's tree nests deeper than the limit of {MAX_DEPTH}"));
        }
        let first = self.pending.len();
        for (index, &child) in self.forest.parts(node).iter().enumerate() {
            let is_statement =
                matches!((tag, index), (Tag::Sequence | Tag::Default, _) | (Tag::With | Tag::Add, 1));
            let child = self.node(child, is_statement, depth + 1)?;
            self.pending.push(child);
        }
        let position = self.position(at);
        let copy = self.tree.push(tag, text, &self.pending[first..], position);
        self.pending.truncate(first);
        self.tree.set_style(copy, style);
        Ok(match comment.filter(|_| is_statement) {
            Some(_) => {
                let comment = self.tree.push(Tag::DocText, comment, &[], position);
                self.tree.add(Tag::Documented, &[copy, comment], position)
            }
            None => copy,
        })
    }

    #[inline(always)]
    fn position(&mut self, at: Extent) -> Option<Position> {
        let line = match &self.last_line {
            Some((offsets, line)) if at.expansion.is_none() && offsets.contains(&at.start) => *line,
            _ => self.line_of(at)?,
        };
        Some(self.tree.spans.add(line, at))
    }

    /// The line that messages name: the extent's own, or that of the macro's use which brought it.
    fn line_of(&mut self, at: Extent) -> Option<Position> {
        if let Some(index) = at.expansion.map(|place| place.index()) {
            if self.tree.spans.uses[index].is_none() {
                let (name, used) = self.forest.uses[index];
                self.tree.spans.uses[index] = Some((name, with_stack(|| self.position(used))?));
            }
            return self.tree.spans.uses[index].map(|own| own.1);
        }
        let index = self.text.line_index(at.start)?;
        let (line, next) = (self.text.lines[index], self.text.lines.get(index + 1));
        let position = Position::new(self.files[line.named.file], line.named.number);
        self.last_line = Some((line.start..next.map_or(u32::MAX, |next| next.start), position));
        Some(position)
    }
}
