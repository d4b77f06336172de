//! What a check finds: a count of each verdict, the errors, and the reasons for unchecked units.

use ast_import::Position;

/// The outcome of checking one program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Units in which every name has one meaning and every type agrees.
    pub verified: usize,
    /// Units that use something aether has no knowledge of.
    pub unchecked: usize,
    /// Units that are ill-typed or ambiguous.
    pub rejected: usize,
    /// Every independent error, in source order.
    pub errors: Vec<Diagnostic>,
    /// Why each unchecked unit is unchecked, in source order. A strict check lists these as errors instead.
    pub unchecked_reasons: Vec<Diagnostic>,
    /// What the stock compiler is known to get wrong in a program that needs no edit, in source order.
    pub warnings: Vec<Diagnostic>,
}

impl Report {
    /// Whether the program has no errors.
    pub fn accepted(&self) -> bool {
        self.errors.is_empty()
    }
}

/// One message about a place in the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name for the kind of message, such as `type-mismatch`.
    pub code: &'static str,
    /// One line that says what is wrong.
    pub message: String,
    /// Where it is wrong, if the tree has positions.
    pub position: Option<Position>,
    /// Details, in reading order.
    pub notes: Vec<Note>,
}

/// A detail of a [`Diagnostic`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Note {
    /// One line of text.
    pub message: String,
    /// The other place that the note is about, if any.
    pub position: Option<Position>,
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
