//! Splicing edits into source text.
#![cfg(test)]

mod any_edit;
mod examples;

use ast_import::{NodeId, SourceOptions, Tree};
use pretend_export::{Edit, Patch, PatchError};
use std::path::Path;

/// Reads `source`, applies the edits that `choose` makes, and patches it.
fn patched(
    source: &[u8],
    choose: impl FnOnce(&mut Tree) -> Vec<(NodeId, Edit)>,
) -> Result<Patch, PatchError> {
    let (path, options) = (Path::new("sample.as"), SourceOptions::default());
    let mut tree = ast_import::read_source(source, path, &options).unwrap();
    let edits = choose(&mut tree);
    pretend_export::apply(&mut tree, &edits);
    pretend_export::patch(source, path, &options, &tree)
}

/// Each node of the program with its parent, parents first and in source order.
fn nodes(tree: &Tree) -> Vec<(NodeId, NodeId)> {
    let (mut pending, mut nodes) = (vec![(tree.root(), tree.root())], Vec::new());
    while let Some((node, parent)) = pending.pop() {
        nodes.push((node, parent));
        pending.extend(tree.children(node).iter().rev().map(|&child| (child, node)));
    }
    nodes
}
