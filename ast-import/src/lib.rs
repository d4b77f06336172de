//! The Aldor syntax tree, its source positions, and the readers that build it. Knows nothing of types.

mod stack;
mod tag;
mod tree;

pub use stack::with_stack;
pub use tag::Tag;
pub use tree::{FileId, NodeId, Position, Symbol, Tree};
