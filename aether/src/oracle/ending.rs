//! The ways in which a checked run, or a part of one, ends early.

use super::Oracle;
use super::control::Suspension;
use super::value::Value;
use crate::blocks::BlockId;
use crate::check::Decision;
use crate::core::{Failure, TermId};
use crate::names::Name;
use crate::problem::Fault;
use ast_import::Position;
use std::io;

/// How many of the terms around a failure are tried for its place.
const TRAIL: usize = 12;

/// Why a checked run stopped, and where.
pub struct Ending {
    pub cause: Cause,
    pub position: Option<Position>,
    /// The terms that were being evaluated, innermost first, each with its function.
    trail: Vec<(TermId, BlockId)>,
}

/// Why a checked run stopped.
pub enum Cause {
    /// An assertion failed, so the program is ill-typed.
    Violation(Violation),
    /// The oracle cannot go on, which says nothing of the program.
    Obstacle(Obstacle),
    /// A well-typed program may stop in this way too.
    Fault(Fault),
    OutOfSteps,
    /// A constant or a generator waits for itself.
    Circular(Option<Name>),
    Output(io::Error),
}

/// A failed assertion. A type is absent if it has no written form.
pub enum Violation {
    WrongType {
        role: Role,
        found: Option<TermId>,
        expected: Option<TermId>,
    },
    WrongShape {
        found: Option<TermId>,
        expected: Shape,
    },
    NeverAssigned(Name),
    NeverDefined(Name),
    /// A constant with effects is read before its definition is reached.
    ReadEarly(Name),
    MissingExport {
        domain: Option<TermId>,
        name: Name,
        ty: Option<TermId>,
    },
    /// The union has another tag or is disposed of, or the record is `nil`.
    MissingField(Name),
}

/// What a value is used as.
#[derive(Clone, Copy)]
pub enum Role {
    Argument,
    Result,
    Definition(Name),
    Assignment(Name),
    Field,
    Export(Name),
    Element,
    Test,
    Pretended,
    Converted,
}

/// What a form needs of a value, whatever its exact type.
#[derive(Clone, Copy)]
pub enum Shape {
    Function,
    Arguments(usize),
    Fields,
    Generator,
    Domain,
}

/// What keeps the oracle from going on.
pub enum Obstacle {
    Unchecked(Failure),
    CompiledCode(Name),
    /// `fluid`, or a jump or a `yield` in the middle of an expression.
    Statement,
    /// A value that only the checker knows of, such as that of an axiom.
    UnknownValue,
    UndecidedHas,
    UndecidedExport(Name),
    TooDeep,
    TooLarge,
}

pub(super) type Ran<T = Value> = Result<T, Stop>;

/// Why an evaluation gave no value.
pub(super) enum Stop {
    Return(Value),
    Throw(Value),
    Break,
    Iterate,
    Goto(Name),
    Yield(Box<Suspension>),
    /// A quiet evaluation gives up.
    Unsure,
    End(Box<Ending>),
}

impl Stop {
    /// Whether the program goes on elsewhere.
    pub fn is_jump(&self) -> bool {
        !matches!(self, Stop::Yield(_) | Stop::Unsure | Stop::End(_))
    }

    /// Places an ending, unless it has a place already.
    pub fn at(mut self, position: Option<Position>) -> Stop {
        if let Stop::End(ending) = &mut self {
            ending.position = ending.position.or(position);
        }
        self
    }
}

impl Ending {
    pub(super) fn pass_through(&mut self, term: TermId, function: impl FnOnce() -> BlockId) {
        if self.position.is_none() && self.trail.len() < TRAIL {
            self.trail.push((term, function()));
        }
    }
}

impl From<Cause> for Stop {
    #[cold]
    fn from(cause: Cause) -> Stop {
        Stop::End(Box::new(Ending { cause, position: None, trail: Vec::new() }))
    }
}

impl From<Violation> for Stop {
    fn from(violation: Violation) -> Stop {
        Cause::Violation(violation).into()
    }
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        Cause::Obstacle(obstacle).into()
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Cause::Fault(fault).into()
    }
}

impl Oracle<'_, '_> {
    /// What `stop` comes to when it reaches the top level.
    pub(super) fn ending(&mut self, stop: Stop) -> Ending {
        let cause = match stop {
            Stop::End(mut ending) => {
                let inner = ending.trail.iter().find_map(|&(term, function)| self.place_of(term, function));
                ending.position = inner.or(ending.position).or(self.position);
                return *ending;
            }
            Stop::Throw(exception) => {
                Cause::Fault(Fault::Uncaught(self.describe(&exception).unwrap_or(TermId::TYPE)))
            }
            Stop::Unsure => Cause::Obstacle(Obstacle::UnknownValue),
            _ => Cause::Obstacle(Obstacle::Statement),
        };
        Ending { cause, position: self.position, trail: Vec::new() }
    }

    /// Terms have no places, so this is that of the expression in `function` that has the term, if only one line has.
    fn place_of(&self, wanted: TermId, function: BlockId) -> Option<Position> {
        let (engine, program) = (&*self.engine, &self.engine.program);
        let decisions = engine.units().flat_map(|unit| &engine.typed().findings(unit).decisions);
        let mut places = decisions.filter_map(|&(site, decision)| {
            let term = match decision {
                Decision::Bound { term, .. } | Decision::Formed { term, .. } => term,
                Decision::Imported(used) => used.term,
                _ => return None,
            };
            let site = &program.exprs[site];
            site.position.filter(|_| term == wanted && program.function_around(site.block) == Some(function))
        });
        let first = places.next()?;
        places.all(|other| (other.file, other.line) == (first.file, first.line)).then_some(first)
    }
}
