//! The Aldor syntax tree, its source positions, and the readers that build it. Knows nothing of types.

mod dump;
mod encoding;
mod error;
mod file;
mod format;
mod object;
mod places;
mod source;
mod stack;
mod tag;
mod tree;

pub use encoding::decode;
pub use error::ReadError;
pub use file::{load_file, load_stream, path_of};
pub use format::{Format, read, read_annotated, read_named};
pub use places::{FileId, Position, Span};
pub use source::{SourceOptions, read_source};
// What patching source needs. These are no part of the crate's interface.
pub use stack::with_stack;
pub use tag::{Shape, Tag};
pub use tree::{Library, NodeId, Style, Symbol, Tree};
#[doc(hidden)]
pub use {
    encoding::encode_like,
    object::{ObjectFile, ObjectName},
    source::{Lexeme, LexemeKind, MacroScope, Outline, read_outline, transcribe},
};
