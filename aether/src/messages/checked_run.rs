//! The words for a checked run that stops before its end.

use super::{Draft, Wording};
use crate::core::TermId;
use crate::names::Name;
use crate::oracle::{CALL_DEPTH, Cause, Ending, Obstacle, Role, Shape, Violation};
use crate::report::Diagnostic;
use std::io;

impl Wording<'_, '_> {
    /// The message for a checked run that stopped before its end.
    ///
    /// # Errors
    ///
    /// When what stopped it was that its output could not be written.
    pub fn ended(&mut self, ending: Ending) -> io::Result<Diagnostic> {
        let endless = |cause: String| Draft::new("endless-run", format!("the program was stopped: {cause}"));
        let draft = match ending.cause {
            Cause::Output(error) => return Err(error),
            Cause::Violation(violation) => Draft::new("ill-typed-run", self.violation(&violation)),
            Cause::Obstacle(obstacle) => Draft::new(
                "cannot-run",
                format!("the checked run cannot go on: {}", self.hindrance(&obstacle)),
            ),
            Cause::Fault(fault) => Draft::new("run", format!("the program stopped: {}", self.fault(&fault))),
            Cause::OutOfSteps => endless("it has used up its steps".into()),
            Cause::Circular(None) => endless("a generator asks itself for a value".into()),
            Cause::Circular(Some(name)) => {
                endless(format!("`{}` is needed to compute its own value", self.name(name)))
            }
        };
        Ok(draft.at(ending.position))
    }

    fn run_time_type(&mut self, ty: Option<TermId>) -> String {
        ty.map_or_else(|| "a type with no written form".into(), |ty| format!("`{}`", self.show(ty)))
    }

    fn violation(&mut self, violation: &Violation) -> String {
        match *violation {
            Violation::WrongType { role, found, expected } => {
                let (found, expected) = (self.run_time_type(found), self.run_time_type(expected));
                format!("{} is of type {found}, but is used as {expected}", self.role(role))
            }
            Violation::WrongShape { found, expected } => {
                let expected = match expected {
                    Shape::Function => "a function".into(),
                    Shape::Arguments(count) => format!("a function of {count} arguments"),
                    Shape::Fields => "a record, a union or several values".into(),
                    Shape::Generator => "a generator".into(),
                    Shape::Domain => "a domain".into(),
                };
                format!("a value is of type {}, but is used as {expected}", self.run_time_type(found))
            }
            Violation::NeverAssigned(name) => format!("`{}` is read before it is assigned", self.name(name)),
            Violation::NeverDefined(name) => {
                format!("`{}` is read, but its definition did not run", self.name(name))
            }
            Violation::ReadEarly(name) => {
                format!("`{}` is read before its definition, which has effects", self.name(name))
            }
            Violation::MissingExport { domain, name, ty } => {
                let (domain, ty) = (self.run_time_type(domain), self.run_time_type(ty));
                format!("{domain} has no export `{}` of type {ty}", self.name(name))
            }
            Violation::MissingField(Name::ANONYMOUS) => "the record has no fields to use".into(),
            Violation::MissingField(label) => format!("the value has no `{}`", self.name(label)),
        }
    }

    fn role(&self, role: Role) -> String {
        match role {
            Role::Argument => "an argument".into(),
            Role::Result => "a result".into(),
            Role::Definition(Name::ANONYMOUS) | Role::Assignment(Name::ANONYMOUS) | Role::Converted => {
                "a value".into()
            }
            Role::Definition(name) | Role::Assignment(name) => format!("the value of `{}`", self.name(name)),
            Role::Field => "a field".into(),
            Role::Export(name) => format!("the export `{}`", self.name(name)),
            Role::Element => "a yielded value".into(),
            Role::Test => "a test".into(),
            Role::Pretended => "a representation".into(),
        }
    }

    fn hindrance(&mut self, obstacle: &Obstacle) -> String {
        match *obstacle {
            Obstacle::Unchecked(ref failure) => self.diagnostic_at_site(failure).message,
            Obstacle::CompiledCode(name) => format!("`{}` needs compiled code", self.name(name)),
            Obstacle::Statement => {
                "`fluid`, and a jump or a `yield` inside an operand, need the compiler".into()
            }
            Obstacle::UnknownValue => "it needs a value that only the checker knows of".into(),
            Obstacle::UndecidedHas => "it cannot compare the types that a `has` asks about".into(),
            Obstacle::UndecidedExport(name) => {
                format!("it cannot tell which export `{}` is meant", self.name(name))
            }
            Obstacle::TooDeep => format!("calls nest more than {CALL_DEPTH} deep, or parents have no end"),
            Obstacle::TooLarge => "a number or a string is too large".into(),
        }
    }
}
