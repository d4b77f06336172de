//! Proof mode: every definition terminates or is productive, and every recursive type is strictly positive.
//!
//! `calls` finds what each constant refers to, `dispatch` what an export may be, `sizes` how a call changes the
//! arguments, and `cycles` whether every cycle of calls shrinks one. `variance` judges recursive types, and
//! `constructs` refuses the forms that could hide a loop or forge a value.

mod axioms;
mod calls;
mod constructs;
mod cycles;
mod dispatch;
mod ranges;
mod sizes;
mod values;
mod variance;

pub use axioms::{Premise, PremiseKind, premises};
pub use cycles::CHAINS;

use crate::blocks::{BlockId, DefId, UnitId};
use crate::check::Engine;
use crate::problem::Problem;
use ast_import::Position;

/// A constant. A default is a different one for each `add` that it serves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    definition: DefId,
    serves: Option<BlockId>,
}

impl Node {
    fn of(definition: DefId) -> Node {
        Node { definition, serves: None }
    }
}

/// The proof-mode view of a checked program.
struct Totality<'e, 'a> {
    engine: &'e mut Engine<'a>,
}

/// Adds a failure to each unit of a checked program that may not terminate.
pub fn check_totality(engine: &mut Engine) {
    engine.separately(None, |engine| {
        let mut totality = Totality { engine };
        totality.refuse_partial_constructs();
        let graph = totality.call_graph();
        totality.refuse_cycles(&graph);
    });
}

impl Totality<'_, '_> {
    fn refuse(&mut self, (unit, position): (UnitId, Option<Position>), problem: Problem) {
        let failure = self.engine.definite(problem).changed(|details| details.position = position);
        self.engine.add_failure(unit, failure);
    }
}
