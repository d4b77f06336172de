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
mod oracle;
mod prelude;
mod problem;
mod reliance;
mod report;
mod rewrite;
mod stock;
mod totality;

pub use analysis::{
    Evaluation, Export, Phase, audit, axioms, check, evaluate, export, interface, library_files, run, show,
};
pub use audit::{AuditedPretend, Safety};
pub use library::Libraries;
// The command writes its outputs as the cache does. This is no part of the crate's interface.
#[doc(hidden)]
pub use library::replace_file;
pub use options::Options;
pub use report::{Diagnostic, EditSummary, Note, Report};
