//! Why a tree cannot be written.

use ast_import::{NodeId, Position, Tree};
use std::{error, fmt};

/// The tree holds something that the format cannot say. It shows as `file:line: reason`, or the reason alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WriteError(String);

impl WriteError {
    pub(crate) fn new(tree: &Tree, position: Option<Position>, reason: &str) -> Self {
        let place = position.map(|position| {
            let file = String::from_utf8_lossy(tree.file_name(position.file));
            format!("{}:{}: ", file.replace(char::is_control, "\u{fffd}"), position.line)
        });
        WriteError(place.unwrap_or_default() + reason)
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl error::Error for WriteError {}

/// Fails at the first node, in source order, for which `objection` gives a reason.
pub(crate) fn check_nodes(
    tree: &Tree,
    mut objection: impl FnMut(NodeId) -> Option<String>,
) -> Result<(), WriteError> {
    let mut unvisited = vec![(tree.root(), None)];
    while let Some((node, parent_position)) = unvisited.pop() {
        let position = tree.position(node).or(parent_position);
        if let Some(reason) = objection(node) {
            return Err(WriteError::new(tree, position, &reason));
        }
        unvisited.extend(tree.children(node).iter().rev().map(|&child| (child, position)));
    }
    Ok(())
}
