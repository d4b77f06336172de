//! The words for an evaluation, or a check, that stops before its end.

use super::{Draft, Wording};
use crate::blocks::UnitId;
use crate::core::{Failure, Halt, LITERAL_DIGITS, RUN_DEPTH};
use crate::problem::{Fault, Limit};
use crate::report::{Diagnostic, Note};
use std::io;

/// The only error of a check that was cancelled.
pub fn cancellation() -> Diagnostic {
    cancelled().at(None)
}

pub(super) fn cancelled() -> Draft {
    Draft::new("cancelled", "the check was cancelled")
}

impl Wording<'_, '_> {
    /// The message for a program that stopped before its end.
    ///
    /// # Errors
    ///
    /// When what stopped it was that its output could not be written.
    pub fn stopped(&mut self, halt: Halt) -> io::Result<Diagnostic> {
        let mut notes = Vec::new();
        let cause = match halt {
            Halt::Output(error) => return Err(error),
            Halt::Fault(cause) => self.fault(&cause),
            Halt::Limit(Limit::Depth) => format!("its calls nest more than {RUN_DEPTH} deep"),
            Halt::Limit(_) => "it computes a number that is too large".into(),
            Halt::Check(failure) => {
                let Diagnostic { message, position, .. } = self.diagnostic_at_site(&failure);
                notes.push(Note {
                    message: "export the program and compile it to run this part".into(),
                    position,
                });
                message
            }
        };
        let draft = Draft { notes, ..Draft::new("run", format!("the program stopped: {cause}")) };
        Ok(draft.at(self.engine.statement_reached().and_then(|statement| self.position_of(statement))))
    }

    /// The message for a failure, in the unit of its own site.
    pub fn diagnostic_at_site(&mut self, failure: &Failure) -> Diagnostic {
        self.diagnostic(
            failure,
            failure.site.map_or(UnitId::FRESH, |site| self.engine.program.exprs[site].unit),
        )
    }

    pub(super) fn fault(&mut self, fault: &Fault) -> String {
        match *fault {
            Fault::OutsideString => "an index is outside its string".into(),
            Fault::DivisionByZero => "division by zero".into(),
            Fault::NegativeExponent => "a negative exponent".into(),
            Fault::NoFunction => "a value that is no function is applied".into(),
            Fault::OutsideTuple => "an index is outside its tuple".into(),
            Fault::EmptyList => "an element is taken from an empty list".into(),
            Fault::OutsideArray => "an index is outside its array".into(),
            Fault::Undefined => "a machine operation has no result that every build agrees on".into(),
            Fault::Halted => "it called `halt`".into(),
            Fault::WrongType => "a value is used at a type that it does not have".into(),
            Fault::Interrupted => "it was interrupted".into(),
            Fault::NoRecord => "a value that is no record is updated".into(),
            Fault::NoGenerator => "a value that is no generator is iterated".into(),
            Fault::FailedAssertion => "an assertion failed".into(),
            Fault::ReachedNever => "it reached `never`".into(),
            Fault::NoInteger => "a value that is no integer is used as one".into(),
            Fault::EndedGenerator => "`next!` is called on a generator that has ended".into(),
            Fault::UnreadableLiteral(text) => {
                format!("`{}` is not a literal that the library reads", self.name(text))
            }
            Fault::LongLiteral => {
                format!("an integer literal is longer than the limit of {LITERAL_DIGITS} digits")
            }
            Fault::NoField(label) => format!("the value has no `{}`", self.name(label)),
            Fault::NoExport(name) => {
                format!("the domain has no export `{}` of the type wanted", self.name(name))
            }
            Fault::NeedsOwnValue(name) => format!("`{}` is needed to compute its own value", self.name(name)),
            Fault::Unassigned(name) => format!("`{}` is read before it is assigned", self.name(name)),
            Fault::AxiomWithoutValue(name) => format!("the axiom `{}` has no value", self.name(name)),
            Fault::Uncaught(exception) => format!("nothing catches the exception `{}`", self.show(exception)),
            Fault::Raised(ref text) => String::from_utf8_lossy(text).into_owned(),
        }
    }
}
