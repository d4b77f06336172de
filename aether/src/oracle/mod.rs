//! The checked run: an interpreter that asserts, as it goes, that every value has the type that it is used at.
//!
//! It is an oracle for the checker, so it shares none of its reasoning. From the engine it takes the elaborated terms
//! and the declared types. Values, primitives, the search for exports, `has` and the comparison of types are its own,
//! and follow the compiled program. It never fails for want of knowledge: an assertion that it cannot decide passes.

mod assertions;
mod calls;
mod categories;
mod compare;
mod constants;
mod control;
mod conversions;
mod describe;
mod domains;
mod ending;
mod evaluate;
mod exports;
mod frames;
mod generators;
mod numbers;
mod objects;
mod pretend;
mod primitives;
mod quiet;
mod text;
mod value;

pub use calls::CALL_DEPTH;
pub use ending::{Cause, Ending, Obstacle, Role, Shape, Violation};

use crate::blocks::{BlockId, DefId};
use crate::check::Engine;
use crate::core::{Term, TermId};
use crate::problem::Fault;
use ast_import::Position;
use ending::{Ran, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use value::Value;

/// The state of one checked run.
struct Oracle<'r, 'a> {
    engine: &'r mut Engine<'a>,
    output: &'r mut dyn Write,
    /// How many more calls, rounds and jumps the program may make.
    steps_left: u64,
    depth: u32,
    globals: FxHashMap<DefId, frames::Slot>,
    /// The imported units whose statements have been run.
    started_units: FxHashSet<BlockId>,
    /// The constants that each term defines.
    defined_in: FxHashMap<TermId, Rc<[DefId]>>,
    /// The functions that closed exports stand for.
    closed_exports: FxHashMap<TermId, Value>,
    /// The top-level statement that has been reached.
    position: Option<Position>,
    claims: conversions::Claims,
    instances: domains::Instances,
    watch: quiet::Watch,
    knots: value::Knots,
    /// How many comparisons of types are open.
    comparisons: u32,
    /// The conditions of categories that are being decided, each with the domain that it is about.
    open_tests: Vec<(DefId, Rc<frames::Frame>)>,
}

/// Runs a checked program, for at most `steps` calls, rounds and jumps. Says why it stopped, if that was early.
pub fn run_checked(engine: &mut Engine, steps: u64, output: &mut dyn Write) -> Option<Ending> {
    let mut oracle = Oracle {
        claims: conversions::claims(engine),
        engine,
        output,
        steps_left: steps,
        depth: 0,
        globals: FxHashMap::default(),
        started_units: FxHashSet::default(),
        defined_in: FxHashMap::default(),
        closed_exports: FxHashMap::default(),
        position: None,
        instances: domains::Instances::default(),
        watch: quiet::Watch::default(),
        knots: value::Knots::default(),
        comparisons: 0,
        open_tests: Vec::new(),
    };
    let stop = oracle.run_members(BlockId::TOP, &None).err()?;
    Some(oracle.ending(stop))
}

impl Oracle<'_, '_> {
    fn term(&self, id: TermId) -> Term {
        self.engine.terms.get(id)
    }

    fn body(&mut self, id: DefId) -> Ran<TermId> {
        self.engine.body(id).map_err(|failure| Obstacle::Unchecked(failure).into())
    }

    fn declared_type(&mut self, id: DefId) -> Ran<TermId> {
        self.engine.type_of_definition(id).map_err(|failure| Obstacle::Unchecked(failure).into())
    }

    /// Charges for a call, a round or a jump.
    fn spend(&mut self) -> Ran<()> {
        let options = self.engine.options;
        if options.interrupt.load(Ordering::Relaxed) || options.is_cancelled() {
            return Err(Fault::Interrupted.into());
        }
        let left = if self.is_quiet() { &mut self.watch.steps_left } else { &mut self.steps_left };
        *left = left.checked_sub(1).ok_or_else(|| Stop::from(Cause::OutOfSteps))?;
        Ok(())
    }
}
