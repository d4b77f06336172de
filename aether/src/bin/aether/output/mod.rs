//! What the command prints and writes: messages, progress and files. It does not know which command is running.

mod audit;
mod destination;
pub mod diff;
pub mod files;
mod findings;
mod json;
mod messages;
pub mod progress;
pub mod render;
pub mod standard_output;

pub use destination::Destination;
pub use findings::{Audited, Checked};
pub use messages::{MessageFormat, Messages};
