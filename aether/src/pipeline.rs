//! The entry points. The engine is not connected yet, so each one refuses every program.

use crate::{Diagnostic, Options, Report};
use ast_import::{Position, Tree};
use std::io::{self, Write};

/// A checked program, rewritten so that the stock compiler accepts it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The rewritten tree. Its files are those of the input, under the same ids.
    pub tree: Tree,
    /// What was changed, in source order. Empty when the tree is the input unchanged.
    pub edits: Vec<EditSummary>,
}

/// One change that an export made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EditSummary {
    /// Where the change is.
    pub position: Option<Position>,
    /// What was done, such as `pretend Vec(7)`.
    pub change: String,
    /// Why the stock compiler needs it.
    pub reason: String,
}

/// A phase whose result [`show`] prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The functional blocks, with their definition tables, enumerators and up-links.
    Blocks,
    /// Each name's possible targets, and the one that checking narrowed them to.
    Bindings,
    /// The type of each definition.
    Types,
    /// Each edit of the export, with its reason.
    Edits,
}

/// Type-checks a program.
pub fn check(tree: &Tree, _options: &Options) -> Report {
    let refusal = Diagnostic {
        code: "unchecked",
        message: "this build has no engine".into(),
        position: tree.position(tree.root()),
        notes: Vec::new(),
    };
    Report { errors: vec![refusal], ..Report::default() }
}

/// Checks a program and, if it is accepted, rewrites it for the stock compiler.
pub fn export(tree: &Tree, options: &Options) -> (Report, Option<Export>) {
    (check(tree, options), None)
}

/// Checks a program and, if it is accepted, interprets it. A failure of the program is an error in the report.
///
/// # Errors
///
/// When `output` cannot be written.
pub fn run(tree: &Tree, options: &Options, _output: &mut dyn Write) -> io::Result<Report> {
    Ok(check(tree, options))
}

/// Checks a program and describes the result of one phase, as far as checking got.
pub fn show(tree: &Tree, options: &Options, _phase: Phase) -> (Report, String) {
    (check(tree, options), String::new())
}
