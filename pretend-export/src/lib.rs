//! Applies edits to a syntax tree, and writes trees. Knows what the stock compiler needs; decides nothing about typing.

mod dump;
mod source;
mod write;

pub use source::print_expression;
pub use write::{WriteOptions, write};
