//! The writers of the two dump formats.

pub mod ap;
mod ap_marks;
pub mod hs;
mod page;

use ast_import::{NodeId, Position, Tree};

/// The position of `node`, if it has one that a mark can express.
fn known_position(tree: &Tree, node: NodeId) -> Option<Position> {
    tree.position(node).filter(|position| position.line > 0)
}
