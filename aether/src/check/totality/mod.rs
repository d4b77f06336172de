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
mod sizes;
mod variance;

use super::{Attempt, Problem};
use crate::blocks::{BlockId, DefId, Refusal, UnitId};
use crate::engine::Engine;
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

impl Engine<'_> {
    pub(super) fn check_totality(&mut self) {
        self.apart(Attempt::default(), |this| {
            this.refuse_partial_constructs();
            let graph = this.call_graph();
            this.refuse_cycles(&graph);
        });
    }

    fn refuse_as_partial(
        &mut self,
        (unit, position): (UnitId, Option<Position>),
        code: &'static str,
        message: String,
        notes: Vec<(String, Option<Position>)>,
    ) {
        let failure =
            self.definite(Problem::Explained(Box::new(Refusal { code, message, notes, is_certain: true })));
        self.checker.findings[unit].failures.push(failure.changed(|details| details.position = position));
    }
}
