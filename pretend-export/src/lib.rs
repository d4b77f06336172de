//! Applies edits to a syntax tree, and writes trees. Knows what the stock compiler needs; decides nothing about typing.

mod dump;
mod edit;
mod error;
mod header;
mod patch;
mod source;
mod write;

pub use edit::{Edit, apply};
pub use error::WriteError;
pub use header::{add_header_type, restates_header};
// The command patches source with these. They are no part of the crate's interface.
#[doc(hidden)]
pub use patch::{Patch, PatchError, patch};
pub use source::print_expression;
pub use write::{WriteOptions, write};
