//! A type checker for Aldor that evaluates dependent types.

mod options;
mod pipeline;
mod report;

pub use options::Options;
pub use pipeline::{EditSummary, Export, Phase, check, export, run, show};
pub use report::{Diagnostic, Note, Report};
