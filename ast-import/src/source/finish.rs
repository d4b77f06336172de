//! The last step: shared syntax becomes a tree in which each node has one parent and an exact position.

use super::forest::{Extent, Forest, Node, Syntax};
use super::text::{Line, Text};
use super::{Outcome, problem};
use crate::{FileId, NodeId, Position, Span, Tag, with_stack};
use smallvec::SmallVec;

/// How many nodes the tree may have, beyond `NODES_PER_BYTE` for each byte of text. A header is written twice.
const MAX_NODES: usize = 10_000_000;
const NODES_PER_BYTE: usize = 4;

/// Makes `root` the program of the forest's tree.
pub fn copy_into_tree(forest: &mut Forest, root: Syntax, text: &Text) -> Outcome<()> {
    let files = text.files.iter().map(|file| forest.tree.intern_file(&file.name)).collect();
    let uses = vec![None; forest.uses.len()];
    forest.tree.reserve(forest.node_count());
    let run_on = std::mem::take(&mut forest.run_on);
    let mut copier = Copier { forest, text, files, uses, last_line: 0 };
    let root = copier.node(root, true)?;
    forest.tree.run_on_lines = run_on.into_iter().filter_map(|at| copier.position(at)).collect();
    forest.tree.set_root(root);
    Ok(())
}

struct Copier<'a> {
    forest: &'a mut Forest,
    text: &'a Text,
    files: Vec<FileId>,
    /// The positions of the macro uses that have been met.
    uses: Vec<Option<Position>>,
    last_line: usize,
}

impl Copier<'_> {
    /// Copies a node. Only a statement keeps its comment.
    fn node(&mut self, node: Syntax, is_statement: bool) -> Outcome<NodeId> {
        let Node { tag, style, text, comment, at, .. } = self.forest.node(node);
        if tag == Tag::Nothing {
            return Ok(self.forest.tree.add(tag, &[], None));
        }
        if tag == Tag::MLambda {
            return problem(at, "expected arguments for this macro");
        }
        if self.forest.tree.node_count() > MAX_NODES + NODES_PER_BYTE * self.text.bytes.len() {
            return problem(at, format!("the program expands to more than the limit of {MAX_NODES} nodes"));
        }
        let mut children: SmallVec<[NodeId; 6]> = SmallVec::new();
        for (index, child) in self.forest.children(node).into_iter().enumerate() {
            let is_statement =
                matches!((tag, index), (Tag::Sequence | Tag::Default, _) | (Tag::With | Tag::Add, 1));
            let is_leaf = self.forest.parts(child).is_empty();
            children.push(if is_leaf {
                self.node(child, is_statement)
            } else {
                with_stack(|| self.node(child, is_statement))
            }?);
        }
        let position = self.position(at);
        let tree = &mut self.forest.tree;
        let copy = tree.push(tag, text, &children, position);
        tree.set_style(copy, style);
        Ok(match comment.filter(|_| is_statement) {
            Some(_) => {
                let comment = tree.push(Tag::DocText, comment, &[], position);
                tree.add(Tag::Documented, &[copy, comment], position)
            }
            None => copy,
        })
    }

    /// Most nodes stand on the line of the one before.
    fn line_at(&mut self, offset: u32) -> Option<Line> {
        if let Some([line, next]) = self.text.lines.get(self.last_line..self.last_line + 2)
            && (line.start..next.start).contains(&offset)
        {
            return Some(*line);
        }
        self.last_line = self.text.line_index(offset)?;
        self.text.lines.get(self.last_line).copied()
    }

    fn position(&mut self, at: Extent) -> Option<Position> {
        let (first, last) = (self.line_at(at.start)?, self.line_at(at.end)?);
        let expansion = at.expansion.and_then(|index| {
            let (name, used) = self.forest.uses[index as usize];
            if self.uses[index as usize].is_none() {
                self.uses[index as usize] = with_stack(|| self.position(used));
            }
            Some((name, self.uses[index as usize]?))
        });
        let span = Span {
            file: self.files[first.written.file],
            line: first.written.number,
            start: at.start - first.start,
            end: (first.start == last.start).then(|| at.end - last.start),
            expansion,
        };
        let (file, line) = expansion
            .map_or((self.files[first.named.file], first.named.number), |(_, used)| (used.file, used.line));
        Some(self.forest.tree.add_span(file, line, span))
    }
}
