//! Reasoning by cases on tests: what holds either way holds.

use super::reduce::FactsId;
use super::terms::{Term, TermId};
use super::{Core, Host};

/// How many tests deep cases are taken.
const SPLITS: u32 = 8;

impl<H: Host> Core<'_, H> {
    /// The two branches into which the current one falls, if it knows that one of two `has` tests holds and not which.
    pub fn cases(&mut self) -> Option<[FactsId; 2]> {
        let facts = self.facts();
        for (test, outcome) in self.known_disjunctions() {
            let Term::Junction { left, right, .. } = self.terms.get(test) else { continue };
            if !self.is_assumed(left, outcome) && !self.is_assumed(left, !outcome) {
                let rest = self.assume(facts, left, !outcome);
                return Some([self.assume(facts, left, outcome), self.assume(rest, right, outcome)]);
            }
        }
        None
    }

    /// Whether in every case the conditions of one of the `alternatives` hold.
    pub fn one_always_holds(&mut self, alternatives: &[&[(TermId, bool)]]) -> bool {
        self.one_holds_within(alternatives, SPLITS)
    }

    fn one_holds_within(&mut self, alternatives: &[&[(TermId, bool)]], splits: u32) -> bool {
        let mut open = None;
        for conditions in alternatives {
            match self.all_hold(conditions) {
                Ok(Some(true)) => return true,
                Ok(None) if open.is_none() => {
                    open = conditions
                        .iter()
                        .find(|&&own| matches!(self.all_hold(&[own]), Ok(None)) && self.is_stable(own.0))
                        .map(|own| own.0);
                }
                _ => {}
            }
        }
        if splits < SPLITS && self.is_never_reached() {
            return true;
        }
        let Some(test) = open.filter(|_| splits > 0) else { return false };
        [true, false].into_iter().all(|outcome| {
            self.assuming(&[(test, outcome)], |this| this.one_holds_within(alternatives, splits - 1))
        })
    }
}
