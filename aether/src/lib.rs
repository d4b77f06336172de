//! A type checker for Aldor that evaluates dependent types.

mod audit;
mod blocks;
mod check;
mod engine;
mod index;
mod library;
mod names;
mod options;
mod pipeline;
mod prelude;
mod reduce;
mod report;
mod rewrite;
mod separate;
mod show;
mod terms;

pub use audit::{AuditedPretend, Safety};
pub use library::Libraries;
// The command writes its outputs as the cache does. This is no part of the crate's interface.
#[doc(hidden)]
pub use library::replace_file;
pub use options::Options;
pub use pipeline::{
    EditSummary, Evaluation, Export, Phase, audit, axioms, check, evaluate, export, run, show,
};
pub use report::{Diagnostic, Note, Report};
pub use separate::{interface, library_files};
