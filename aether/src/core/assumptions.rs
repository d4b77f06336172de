//! What was assumed of a definition while it was still being checked, and the review of that once it is settled.

use super::failure::Failure;
use super::terms::TermId;
use super::{Core, Host};
use crate::blocks::{DefId, ExprId, UnitId};
use crate::problem::Problem;

/// Two types that were taken to differ, because one needs a definition that was still being checked.
pub struct Assumption {
    pub site: ExprId,
    pub left: TermId,
    pub right: TermId,
}

impl<H: Host> Core<'_, H> {
    /// Makes the assumptions of the current work, which has succeeded, those of the unit of `id`.
    pub(super) fn keep_assumptions(&mut self, id: DefId) {
        let unit = self.program.definitions[id].unit;
        if unit != UnitId::LIBRARY && !self.attempt.taken_to_differ.is_empty() {
            self.assumptions.entry(unit).or_default().append(&mut self.attempt.taken_to_differ);
        }
    }

    /// Whether two types are shown equal, for one to whom the answer "no" costs only a convenience.
    pub fn are_known_equal(&mut self, left: TermId, right: TermId) -> bool {
        let assumed = self.attempt.taken_to_differ.len();
        let equal = self.briefly(|this| this.same_type(left, right)).unwrap_or(false);
        self.attempt.taken_to_differ.truncate(assumed);
        equal
    }

    /// The assumptions of `unit` that turn out to be false.
    pub fn false_assumptions(&mut self, unit: UnitId) -> Vec<Failure> {
        let assumptions = self.assumptions.remove(&unit).unwrap_or_default();
        assumptions.into_iter().filter_map(|own| self.apart(None, |this| this.review(own)).0).collect()
    }

    fn review(&mut self, Assumption { site, left, right }: Assumption) -> Option<Failure> {
        self.at_site(site, |this| {
            this.same_type(left, right).ok()?.then(|| this.rejected(Problem::LeftOutMeaning))
        })
    }
}
