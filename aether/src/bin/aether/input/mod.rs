//! Programs as they are read, and the sources that their positions point into.

mod program;
mod sources;

pub use program::{Contents, Input, is_standard_stream};
pub use sources::Sources;
