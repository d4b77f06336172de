//! Reads a patched text back, and finds where it is not the program that is wanted.

use super::owners::uncommented;
use super::text::Span;
use ast_import::{NodeId, Outline, SourceOptions, Style, Tag, Tree, read_outline, with_stack};
use std::path::Path;

/// The stretches of `text` that read as something other than `wanted`.
pub fn faults(
    text: &[u8],
    path: &Path,
    options: &SourceOptions,
    wanted: &Tree,
    original: &Outline,
) -> Vec<Span> {
    let read = match read_outline(text, path, options) {
        Ok(read) => read,
        Err(offset) => return std::iter::once(offset..offset).collect(),
    };
    let mut comparison = Comparison { read: &read, wanted, faults: Vec::new() };
    let has_same_effects = read.tree.libraries() == original.tree.libraries()
        && read.tree.exports_macros() == original.tree.exports_macros();
    if !(comparison.node(read.tree.root(), wanted.root()) && has_same_effects) {
        comparison.faults.push(0..text.len());
    }
    comparison.faults
}

struct Comparison<'a> {
    read: &'a Outline,
    wanted: &'a Tree,
    faults: Vec<Span>,
}

impl Comparison<'_> {
    /// Records the differences under `own`. Tells whether each of them could be given a place.
    fn node(&mut self, own: NodeId, model: NodeId) -> bool {
        let (tree, wanted) = (&self.read.tree, self.wanted);
        // A comment on a lone statement is in the tree only once that has a neighbour.
        let has_comment =
            wanted.tag(model) != Tag::Documented || comment(tree, own) == comment(wanted, model);
        let (own, model) = (uncommented(tree, own), uncommented(wanted, model));
        let is_alike = if tree.tag(own) == Tag::Sequence || wanted.tag(model) == Tag::Sequence {
            self.statements(&flattened(tree, own), &flattened(wanted, model))
        } else {
            let (children, models) = (tree.children(own), wanted.children(model));
            tree.tag(own) == wanted.tag(model)
                && tree.node_text(own) == wanted.node_text(model)
                && (tree.style(own) == Style::Coroutine) == (wanted.style(model) == Style::Coroutine)
                && children.len() == models.len()
                && with_stack(|| children.iter().zip(models).all(|(&child, &model)| self.node(child, model)))
        };
        is_alike && has_comment || self.blame(own)
    }

    fn statements(&mut self, own: &[NodeId], models: &[NodeId]) -> bool {
        let known = self.faults.len();
        for (&statement, &model) in own.iter().zip(models) {
            // Among statements, an exit leaves another block than a sequence that holds only that exit.
            let is_exit = |tree: &Tree, node| tree.tag(uncommented(tree, node)) == Tag::Exit;
            if is_exit(&self.read.tree, statement) != is_exit(self.wanted, model) {
                return self.blame(statement);
            }
            if !with_stack(|| self.node(statement, model)) {
                return false;
            }
            // The rest is out of step.
            if own.len() != models.len() && self.faults.len() > known {
                return true;
            }
        }
        own.len() == models.len()
            || own.get(models.len()).or(own.last()).is_some_and(|&last| self.blame(last))
    }

    fn blame(&mut self, node: NodeId) -> bool {
        let extent = self.read.tree.position(node).and_then(|position| self.read.extent(position));
        extent.map(|extent| self.faults.push(extent.0)).is_some()
    }
}

fn comment(tree: &Tree, node: NodeId) -> Option<&[u8]> {
    match (tree.tag(node), tree.children(node)) {
        (Tag::Documented, &[_, text]) => Some(tree.node_text(text)),
        _ => None,
    }
}

/// The statements that `node` comes to. Braces open no scope, so an inner sequence counts only if an exit leaves it,
/// if it has a comment, or if it is empty and so gives no value.
fn flattened(tree: &Tree, node: NodeId) -> Vec<NodeId> {
    let mut pending = if tree.tag(node) == Tag::Sequence { tree.children(node).to_vec() } else { vec![node] };
    let mut statements = Vec::new();
    while let Some(statement) = pending.pop() {
        let (parts, tag) = (tree.children(statement), |node| tree.tag(uncommented(tree, node)));
        match tree.tag(statement) {
            _ if tag(statement) == Tag::Nothing => {}
            Tag::Sequence if !parts.is_empty() && parts.iter().all(|&part| tag(part) != Tag::Exit) => {
                pending.extend(parts)
            }
            _ => statements.push(statement),
        }
    }
    statements.reverse();
    statements
}
