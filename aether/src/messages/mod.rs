//! All the words. Every other part gives values of enums, and they become sentences here.

mod audit;
mod changes;
mod checked_run;
mod constructs;
mod effects;
mod inference;
mod limits;
mod obstacles;
mod problems;
mod running;
mod sizes;
mod spelling;
mod totality;
mod types;

pub use running::cancellation;

use crate::blocks::{DefId, UnitId};
use crate::check::Engine;
use crate::core::{Failure, TermId, Verdict};
use crate::names::Name;
use crate::problem::Problem;
use crate::report::{Diagnostic, Note};
use crate::rewrite::printed;
use ast_import::Position;
use std::cell::Cell;

/// How many misspellings one check looks into.
const SUGGESTIONS: u32 = 100;
/// How many candidates or types one message lists.
const LISTED: usize = 12;
/// How many of the meanings that do not fit a call are shown.
const NEAREST: usize = 4;

/// Puts what was found of one program into words.
pub struct Wording<'e, 'a> {
    engine: &'e mut Engine<'a>,
    /// How many more misspellings are looked into. Each takes a look at every name in scope.
    suggestions_left: Cell<u32>,
}

/// A message being put together.
struct Draft {
    code: &'static str,
    message: String,
    notes: Vec<Note>,
}

impl Draft {
    fn new(code: &'static str, message: impl Into<String>) -> Draft {
        Draft { code, message: message.into(), notes: Vec::new() }
    }

    fn note(&mut self, message: String, position: Option<Position>) {
        self.notes.push(Note { message, position });
    }

    fn at(self, position: Option<Position>) -> Diagnostic {
        Diagnostic { code: self.code, message: self.message, position, notes: self.notes }
    }
}

impl<'e, 'a> Wording<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>) -> Self {
        Wording { engine, suggestions_left: Cell::new(SUGGESTIONS) }
    }

    /// A term in Aldor syntax, cut short if it is long.
    pub fn show(&mut self, term: TermId) -> String {
        printed(self.engine, term, false)
    }

    pub fn diagnostic(&mut self, failure: &Failure, unit: UnitId) -> Diagnostic {
        let (unit_position, unit_name) =
            (self.engine.program.units[unit].position, self.engine.program.units[unit].name);
        let mut draft = self.draft_apart(failure);
        if let Some(cause) = &failure.cause {
            let cause = self.draft_apart(cause);
            match failure.verdict {
                Verdict::Rejected => draft.note(cause.message, None),
                _ => draft.note(format!("without that knowledge: {}", cause.message), None),
            }
            draft
                .notes
                .extend(cause.notes.into_iter().filter(|note| note.message.starts_with("did you mean")));
        }
        // A failure that a unit has from a definition elsewhere is shown at the unit.
        let is_foreign = failure.site.is_some_and(|site| self.engine.program.exprs[site].unit != unit);
        let mut position = match failure.problem {
            Problem::Ambiguous { name: Some(site), .. } => self.engine.program.exprs[site].position,
            _ => failure.position,
        };
        if is_foreign && failure.verdict != Verdict::Rejected {
            draft.note("a definition that this uses is unchecked here".into(), position);
            position = unit_position;
        } else if let Some(name) = unit_name.filter(|_| {
            position
                .zip(unit_position)
                .is_some_and(|(own, unit)| (own.file, own.line) != (unit.file, unit.line))
        }) {
            draft.note(format!("in the definition of `{}`", self.name(name)), unit_position);
        }
        let code = if failure.verdict == Verdict::Unchecked { "unchecked" } else { draft.code };
        Draft { code, ..draft }.at(position.or(unit_position))
    }

    /// The message for a unit that could not be checked because of an error elsewhere.
    pub fn consequence(&mut self, unit: UnitId) -> Diagnostic {
        let first = self.engine.typed().findings(unit).failures.first().cloned();
        let in_library = first.filter(|failure| {
            failure
                .site
                .is_some_and(|site| !self.engine.program.is_own(self.engine.program.exprs[site].block))
        });
        let message = match in_library {
            Some(failure) => format!(
                "aether cannot type a library's definition that it uses: {}",
                self.draft_apart(&failure).message
            ),
            None => "it uses a definition that has an error".into(),
        };
        Draft::new("unchecked", message).at(self.engine.program.units[unit].position)
    }

    fn name(&self, name: Name) -> String {
        self.engine.program.names.text(name).into_owned()
    }

    fn position_of(&self, id: DefId) -> Option<Position> {
        self.engine.program.definitions[id].position.filter(|_| !self.engine.program.is_library(id))
    }

    /// Words a failure with what its branch knows.
    fn draft_apart(&mut self, failure: &Failure) -> Draft {
        let suggestions_left = &self.suggestions_left;
        self.engine.separately(None, |engine| {
            engine.under(failure.facts, |engine| {
                let mut inner = Wording { engine, suggestions_left: suggestions_left.clone() };
                let draft = inner.draft(&failure.problem, failure.site);
                suggestions_left.set(inner.suggestions_left.get());
                draft
            })
        })
    }
}
