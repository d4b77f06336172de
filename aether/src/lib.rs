//! A type checker for Aldor that evaluates dependent types.

mod analysis;
mod audit;
mod blocks;
mod check;
mod core;
mod ids;
mod inference;
mod library;
mod messages;
mod names;
mod options;
mod prelude;
mod problem;
mod report;
mod rewrite;
mod stock;
mod totality;

pub use analysis::{Evaluation, Export, Phase, audit, axioms, check, evaluate, export, run, show};
pub use audit::{AuditedPretend, Safety};
pub use library::{Libraries, interface, library_files};
pub use options::Options;
pub use report::{Diagnostic, EditSummary, Note, Report};
