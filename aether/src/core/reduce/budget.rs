//! The limits on reduction. Each comparison or unfolding has a budget of its own.
//!
//! A function that never ends would cost a whole budget in every type that calls it. So once a check has wasted a
//! certain amount, each further overrun leaves the rest a quarter as much, and the waste stays bounded.

use super::Reduced;
use crate::core::{Checked, Core, Host, TermId};
use crate::problem::Limit;

/// So many levels fit well within the room that one check of the stack leaves.
const LEVELS_PER_STACK_CHECK: u32 = 8;
/// The steps that one check may waste before its budgets shrink.
const TOLERATED_WASTE: u64 = 10_000_000;
/// The steps that evaluating the test of a branch may take. A costlier test teaches nothing.
const LEARNING_STEPS: u64 = 100_000;
/// What a level of nesting is counted as: it takes fresh memory.
const STEPS_PER_LEVEL: u64 = 4;
/// No budget shrinks below this many steps or levels, which is ample for an ordinary type.
const LEAST_BUDGET: u32 = 1000;

/// How often a reduction looks whether it has been cancelled. A power of two.
const STEPS_PER_POLL: u64 = 1 << 10;

/// The reductions of one check that have hit a limit.
#[derive(Default)]
pub struct Overruns {
    wasted_steps: u64,
    halvings: u32,
    /// The tests of branches that took too long to teach anything.
    pub costly_tests: u32,
}

impl Overruns {
    /// The steps that evaluating the next test may take.
    pub fn steps_for_learning(&self) -> u64 {
        let has_wasted_much = u64::from(self.costly_tests) * LEARNING_STEPS >= TOLERATED_WASTE;
        if has_wasted_much { LEAST_BUDGET.into() } else { LEARNING_STEPS }
    }
}

impl<H: Host> Core<'_, H> {
    /// The steps and the depth that a new reduction may take.
    pub(super) fn budget(&self) -> (u64, u32) {
        let (steps, depth) = (self.options.max_eval_steps, self.options.max_eval_depth);
        let halvings = self.machine.overruns.halvings;
        (
            (steps >> halvings).max(steps.min(LEAST_BUDGET.into())),
            (depth >> halvings).max(depth.min(LEAST_BUDGET)),
        )
    }

    /// Runs `work` on a small budget, which no other type pays for exceeding.
    pub(in crate::core) fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.reducing(|this| {
            let mode = &mut this.machine.mode;
            let (steps, depth) = (mode.steps_left, mode.depth_left);
            (mode.steps_left, mode.depth_left) =
                (steps.min(this.machine.overruns.steps_for_learning()), depth.min(LEAST_BUDGET));
            let result = work(this);
            (this.machine.mode.steps_left, this.machine.mode.depth_left) = (steps, depth);
            Ok(result)
        })?
    }

    /// The outermost form of `ty`, if that takes no more than a small budget.
    pub fn briefly_shaped(&mut self, ty: TermId) -> Option<TermId> {
        self.briefly(|this| this.shape(ty)).ok()
    }

    /// Whether `term` fails here, or takes more than a small budget.
    pub fn is_costly(&mut self, term: TermId) -> bool {
        self.briefly(|this| this.reducing(|this| this.evaluate(term, &None))).is_err()
    }

    /// Counts the work of the reduction that has just hit `limit`, and gives the limit to name.
    pub(super) fn note_overrun(&mut self, limit: Limit) -> Limit {
        let (steps, depth) = self.budget();
        let levels = if limit == Limit::Depth { u64::from(depth) } else { 0 };
        let spent = if limit == Limit::Steps { steps } else { steps - self.machine.mode.steps_left };
        let overruns = &mut self.machine.overruns;
        let was_reduced = overruns.halvings > 0;
        overruns.wasted_steps =
            overruns.wasted_steps.saturating_add(spent).saturating_add(levels * STEPS_PER_LEVEL);
        if overruns.wasted_steps >= TOLERATED_WASTE {
            overruns.halvings = (overruns.halvings + 2).min(u32::BITS - 1);
        }
        if was_reduced && matches!(limit, Limit::Steps | Limit::Depth) { Limit::Remainder } else { limit }
    }

    /// Charges `steps` to the budget.
    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Reduced<()> {
        let Some(left) = self.machine.mode.steps_left.checked_sub(steps) else {
            return Err(Limit::Steps.into());
        };
        if (self.machine.mode.steps_left ^ left) >= STEPS_PER_POLL {
            self.poll()?;
        }
        self.machine.mode.steps_left = left;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn poll(&self) -> Reduced<()> {
        Ok(self.heed_cancellation()?)
    }

    /// Goes one level deeper. The caller restores the depth.
    #[inline]
    pub(super) fn descend(&mut self) -> Reduced<()> {
        let Some(left) = self.machine.mode.depth_left.checked_sub(1) else { return Err(Limit::Depth.into()) };
        self.machine.mode.depth_left = left;
        Ok(())
    }

    /// Runs one level of a recursion whose depth the program decides.
    #[inline]
    pub(super) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Reduced<T>) -> Reduced<T> {
        let depth_left = self.machine.mode.depth_left;
        self.descend()?;
        self.machine.nesting += 1;
        let result = match self.machine.nesting.is_multiple_of(LEVELS_PER_STACK_CHECK) {
            true => ast_import::with_stack(|| work(self)),
            false => work(self),
        };
        self.machine.nesting -= 1;
        self.machine.mode.depth_left = depth_left;
        result
    }
}
