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
    type_of,
};
pub use audit::{AuditedPretend, Safety};
pub use library::Libraries;
// For the command. These are no part of the crate's interface.
pub use options::Options;
pub use report::{Diagnostic, EditSummary, Note, Report};
#[doc(hidden)]
pub use {
    analysis::{interface_as_written, library_macros},
    library::replace_file,
};
