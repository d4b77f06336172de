//! The work of each command: reading, calling the library, and handing the results to the output.

mod batch;
pub mod compile;
pub mod completions;
mod fix;
pub mod manual;
mod repl;
mod session;
mod settings;
mod workers;

pub use session::Session;
pub use settings::Settings;
