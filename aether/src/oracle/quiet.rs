//! Quiet evaluation, by which an assertion computes a type and leaves the program undisturbed.
//!
//! Whatever can change has the time of its birth. A quiet evaluation gives up before it changes anything older than
//! itself, and the output is older than all.

use super::Oracle;
use super::ending::{Ran, Stop};
use super::frames::{Env, Slot};
use super::value::{Later, Value};
use crate::core::{Term, TermId};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

/// How many calls and rounds one quiet evaluation may take.
const QUIET_STEPS: u64 = 5_000;

#[derive(Default)]
pub struct Watch {
    clock: u64,
    /// When the quiet evaluation began, if one is under way.
    quiet_since: Option<u64>,
    pub steps_left: u64,
    footprint: Footprint,
    /// The types that have used up the steps once. They are not tried again.
    too_costly: FxHashSet<TermId>,
}

/// The births of the oldest things that an evaluation has changed, and has read although they can change.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub changed: Option<u64>,
    pub read: Option<u64>,
}

impl Footprint {
    fn since(self, start: u64) -> Footprint {
        let older = |born: &u64| *born < start;
        Footprint { changed: self.changed.filter(older), read: self.read.filter(older) }
    }
}

fn lower(oldest: &mut Option<u64>, born: u64) {
    *oldest = Some(oldest.map_or(born, |own| own.min(born)));
}

impl Oracle<'_, '_> {
    pub(super) fn birth(&mut self) -> u64 {
        self.watch.clock += 1;
        self.watch.clock
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.watch.quiet_since.is_some()
    }

    /// Must come before each change.
    pub(super) fn note_change(&mut self, born: u64) -> Ran<()> {
        if self.watch.quiet_since.is_some_and(|since| born < since) {
            return Err(Stop::Unsure);
        }
        lower(&mut self.watch.footprint.changed, born);
        Ok(())
    }

    pub(super) fn note_read(&mut self, born: u64) {
        lower(&mut self.watch.footprint.read, born);
    }

    /// Runs `work` with no effect and no assertion. Gives nothing if it stops for any reason.
    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> Ran<T>) -> Option<T> {
        if self.is_quiet() {
            return work(self).ok();
        }
        let (footprint, call) = (self.watch.footprint, self.instances.last_call);
        (self.watch.quiet_since, self.watch.steps_left) = (Some(self.birth()), QUIET_STEPS);
        let outcome = work(self);
        (self.watch.quiet_since, self.watch.footprint, self.instances.last_call) = (None, footprint, call);
        outcome.ok()
    }

    /// The value of a type, or [`Value::Unknown`].
    pub(super) fn observe(&mut self, ty: TermId, env: &Env) -> Value {
        if self.watch.too_costly.contains(&ty) {
            return Value::Unknown;
        }
        let value = self.quietly(|this| this.evaluate(ty, env));
        if value.is_none() && self.watch.steps_left == 0 && !self.is_quiet() {
            self.watch.too_costly.insert(ty);
        }
        value.unwrap_or(Value::Unknown)
    }

    /// Runs `work`, whose result will be kept, and says what it touched outside itself.
    ///
    /// A quiet evaluation runs it sooner than the program would, so gives up if the time could matter.
    pub(super) fn once<T>(&mut self, work: impl FnOnce(&mut Self) -> Ran<T>) -> Ran<(T, Footprint)> {
        let (start, outer) = (self.birth(), std::mem::take(&mut self.watch.footprint));
        let since = self.watch.quiet_since;
        self.watch.quiet_since = since.map(|_| start);
        let outcome = work(self);
        let footprint = std::mem::replace(&mut self.watch.footprint, outer).since(start);
        // What is kept outlives the quiet evaluation, so that may not change it either.
        self.watch.quiet_since = since.map(|_| self.birth());
        match outcome {
            Ok(_) if since.is_some() && footprint.read.is_some() => Err(Stop::Unsure),
            outcome => Ok((outcome?, footprint)),
        }
    }

    /// The value of `term`, to be computed when it is needed.
    pub(super) fn postpone(&mut self, term: TermId, env: &Env) -> Value {
        if let Term::Variable(id) = self.term(term)
            && let Some(Slot::Set(value)) = self.home(id, env).map(|home| self.slot(id, &home))
        {
            return value;
        }
        Value::Later(Rc::new(Later { term, env: env.clone(), result: OnceCell::new() }))
    }

    pub(super) fn force(&mut self, value: Value) -> Ran {
        let Value::Later(later) = value else { return Ok(value) };
        if let Some(result) = later.result.get() {
            return Ok(result.clone());
        }
        let (result, _) = self.once(|this| this.evaluate(later.term, &later.env))?;
        Ok(later.result.get_or_init(|| result).clone())
    }

    /// What [`Oracle::force`] gives quietly, or [`Value::Unknown`].
    pub(super) fn settled(&mut self, value: &Value) -> Value {
        match value {
            Value::Later(_) => self.quietly(|this| this.force(value.clone())).unwrap_or(Value::Unknown),
            _ => value.clone(),
        }
    }
}
