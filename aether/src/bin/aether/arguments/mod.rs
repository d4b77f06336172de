//! The command line: its grammar, its help, and which command it asks for.

mod compile;
mod dispatch;
mod grammar;
mod help;
mod parse;
mod shared;

pub use dispatch::dispatch;
pub use parse::parse;
