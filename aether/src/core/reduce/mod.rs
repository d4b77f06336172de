//! Reduction: one evaluator, for types and for running programs.
//!
//! In a type it is lazy, has no effects, and stops at neutral values. In a running program it is strict
//! and carries statements out.

mod apartness;
mod arithmetic;
mod budget;
mod builtins;
mod calls;
mod compounds;
mod differences;
mod equality;
mod evaluate;
mod execute;
mod exports;
mod facts;
mod frozen;
mod generators;
mod has;
mod jumps;
mod knots;
mod library;
mod linking;
mod lists;
mod literals;
mod long_arithmetic;
mod lookup;
mod normal_form;
mod polynomial;
mod primitives;
mod printing;
mod read_back;
mod repeats;
mod segments;
mod sizes;
mod solving;
mod trial;
mod value;

pub use apartness::Comparison;
pub use arithmetic::INTEGER_BITS;
pub use execute::RUN_DEPTH;
pub use facts::FactsId;
pub use literals::LITERAL_DIGITS;
pub use normal_form::Shown;
pub use polynomial::POLYNOMIAL_TERMS;

pub use value::Value;

use super::failure::{Checked, Failure};
use super::memo::{Ledger, Memo};
use super::terms::{Term, TermId};
use super::{Core, Host};
use crate::blocks::DefId;
use crate::names::Name;
use crate::problem::{Fault, Limit, Problem};
use knots::Knots;

use std::io;
use std::io::Write;
use value::Env;

/// The outcome of a reduction.
pub type Reduced<T = Value> = Result<T, Stop>;

/// Why a reduction gave no value.
pub enum Stop {
    /// A `return`, whose value is in [`Machine::returned`].
    Return,
    /// An exception, which is in [`Machine::returned`].
    Throw,
    Break,
    Iterate,
    Goto(Name),
    Failed(Box<Halt>),
}

/// What ends a reduction for good.
pub enum Halt {
    Limit(Limit),
    /// The operation has no value, as with a division by zero.
    Fault(Fault),
    /// A rule of the checker failed on the way.
    Check(Failure),
    Output(io::Error),
}

impl From<Halt> for Stop {
    #[cold]
    fn from(halt: Halt) -> Stop {
        Stop::Failed(Box::new(halt))
    }
}

impl From<Limit> for Stop {
    #[cold]
    fn from(limit: Limit) -> Stop {
        Halt::Limit(limit).into()
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        Halt::Check(failure).into()
    }
}

#[cold]
fn fault<T>(cause: Fault) -> Reduced<T> {
    Err(Halt::Fault(cause).into())
}

/// How much of the budget is used, and under which assumptions reduction goes on.
#[derive(Clone, Copy)]
pub struct Mode {
    /// Carrying a program out, as opposed to reducing a type.
    pub running: bool,
    /// Running a part of a type, to see whether it has a value. See [`trial`].
    is_trial: bool,
    facts: FactsId,
    steps_left: u64,
    depth_left: u32,
    /// Inside a reduction that the checker started, whose budget a nested request shares.
    nested: bool,
}

impl Mode {
    /// The mode between reductions.
    pub const IDLE: Mode = Mode {
        running: false,
        is_trial: false,
        facts: FactsId::NONE,
        steps_left: 0,
        depth_left: 0,
        nested: false,
    };
}

/// The evaluator's state.
pub struct Machine<'a> {
    tests: has::Tests,
    pub mode: Mode,
    pub ledger: Ledger,
    fresh_variables: u32,
    pub facts: facts::Contexts,
    comparisons: equality::Comparisons,
    /// The `and` and `or` terms whose right side is being tried although the left is unknown.
    speculating: Vec<TermId>,
    /// The values of constants outside every frame, for types.
    constants: Vec<Value>,
    /// What a running program has made, and then what trials have.
    worlds: [library::World; 2],
    trials: trial::Trials,
    exports: exports::Found,
    linked: library::Linked,
    repeats: repeats::Repeats,
    knots: Knots,
    /// The terms that were found to differ.
    unequal: Memo<equality::Pair, ()>,
    /// How many levels of recursion are open.
    nesting: u32,
    /// The outcome of each `has` test.
    decided: Memo<TermId, Option<bool>>,
    overruns: budget::Overruns,
    shapes: Memo<TermId, Checked<TermId>>,
    returned: Value,
    /// The statement that a running program has reached.
    statement: Option<DefId>,
    output: Option<&'a mut dyn Write>,
    /// What has been printed, while that is kept from the output.
    held_back: Option<Vec<u8>>,
}

impl Machine<'_> {
    pub fn new() -> Self {
        Machine {
            mode: Mode::IDLE,
            ledger: Ledger::default(),
            fresh_variables: 0,
            facts: facts::Contexts::new(),
            comparisons: equality::Comparisons::default(),
            speculating: Vec::new(),
            constants: Vec::new(),
            worlds: Default::default(),
            trials: trial::Trials::default(),
            exports: exports::Found::default(),
            linked: library::Linked::default(),

            repeats: repeats::Repeats::default(),
            knots: Knots::default(),
            unequal: Memo::default(),
            tests: has::Tests::default(),
            nesting: 0,
            decided: Memo::default(),
            overruns: budget::Overruns::default(),
            shapes: Memo::default(),
            returned: Value::Unset,
            statement: None,
            output: None,
            held_back: None,
        }
    }
}

impl Machine<'_> {
    /// That of the program, or of the trials.
    #[inline(always)]
    fn world(&mut self) -> &mut library::World {
        &mut self.worlds[usize::from(self.mode.is_trial)]
    }
}

impl Mode {
    /// Whether only what is proved counts. A running program takes what it finds.
    fn is_exact(self) -> bool {
        !self.running || self.is_trial
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        let mut roots = std::mem::take(&mut self.constants);
        self.worlds.iter_mut().for_each(|world| roots.append(&mut world.globals));
        self.knots.untie(roots);
    }
}

impl<H: Host> Core<'_, H> {
    /// Runs a reduction of types for the checker, with a budget of its own unless it is part of another.
    pub(super) fn reducing<T>(&mut self, work: impl FnOnce(&mut Self) -> Reduced<T>) -> Checked<T> {
        self.heed_cancellation()?;
        let outer = self.machine.mode;
        if !outer.nested {
            let (steps_left, depth_left) = self.budget();
            self.machine.mode = Mode {
                running: false,
                is_trial: false,
                steps_left,
                depth_left,
                nested: true,
                facts: outer.facts,
            };
        }
        let comparisons = std::mem::take(&mut self.machine.comparisons);
        let mut result = work(self);
        self.machine.comparisons = comparisons;
        if let (false, Err(Stop::Failed(halt))) = (outer.nested, &mut result)
            && let Halt::Limit(limit) = &mut **halt
        {
            *limit = self.note_overrun(*limit);
        }
        let steps_left = if outer.nested { self.machine.mode.steps_left } else { outer.steps_left };
        self.machine.mode = Mode { steps_left, ..outer };
        result.map_err(|stop| self.failure_of(stop))
    }

    fn failure_of(&mut self, stop: Stop) -> Failure {
        let problem = match stop {
            Stop::Failed(halt) => match *halt {
                Halt::Check(failure) => return failure,
                Halt::Limit(limit) => Problem::Limit(limit),
                Halt::Fault(cause) => Problem::NoValue(cause),
                // Only a running program writes, and what it writes is no part of a type.
                Halt::Output(_) => Problem::NoValue(Fault::Interrupted),
            },
            Stop::Return | Stop::Throw | Stop::Break | Stop::Iterate | Stop::Goto(_) => Problem::JumpFromType,
        };
        self.definite(problem)
    }

    /// Whether two types or values are equal after evaluation, in the current branch.
    pub(super) fn equivalent(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        self.reducing(|this| {
            let (left, right) = (this.evaluate_shared(left, &None)?, this.evaluate_shared(right, &None)?);
            this.equal(left, right)
        })
    }

    /// The value of a Boolean term in the current branch, if it has one.
    pub fn decide(&mut self, condition: TermId) -> Checked<Option<bool>> {
        // A domain's conditions test its arguments, and so on inwards, each several times.
        let is_remembered = self.options.eval_cache && matches!(self.terms.get(condition), Term::Has { .. });
        if is_remembered && let Some(outcome) = self.recall(|core| &mut core.machine.decided, condition) {
            return Ok(outcome);
        }
        let before = self.ledger();
        let outcome = match self.reducing(|this| this.evaluate(condition, &Env::None))? {
            Value::Boolean(outcome) => Some(outcome),
            _ => None,
        };
        if is_remembered && self.is_final_since(before) {
            self.remember(|core| &mut core.machine.decided, condition, outcome, before);
        }
        Ok(outcome)
    }
}
