//! Whether a domain has a category. Named categories are nominal, and anonymous ones structural.

use super::agreement::Agreement;
use super::categories::{Conditions, Members};
use super::failure::Checked;
use super::terms::{Term, TermId};
use super::{Core, Host};
use crate::blocks::DefId;
use crate::names::Name;
use crate::problem::Lack;
use std::rc::Rc;

/// Whether a domain has a category.
pub enum Satisfaction {
    Holds(Agreement),
    /// It lacks something, perhaps only because a condition is undecided.
    Lacks {
        lack: Lack,
        undecided: bool,
    },
}

impl<H: Host> Core<'_, H> {
    /// The categories that the `has` tests around have shown `domain` to have.
    pub fn tested_members(&mut self, domain: TermId) -> Vec<Rc<Members>> {
        let mut tested = Vec::new();
        for &(subject, category) in self.known_categories().iter() {
            if subject == domain || (self.same_written(subject, domain) && self.is_stable(domain)) {
                tested.extend(self.members(category, domain).map_err(|failure| self.note_gap(failure)));
            }
        }
        tested.iter().flat_map(|members| &members.unknown).for_each(|failure| self.note_gap(failure.clone()));
        tested
    }

    /// Whether every condition holds here, if that can be told.
    pub fn all_hold(&mut self, conditions: &[(TermId, bool)]) -> Checked<Option<bool>> {
        let mut all = Some(true);
        for &(test, outcome) in conditions {
            match if self.is_assumed(test, outcome) { Some(outcome) } else { self.decide(test)? } {
                Some(value) if value == outcome => {}
                Some(_) => return Ok(Some(false)),
                None => all = None,
            }
        }
        if all.is_none()
            && let Some(cases) = self.cases()
        {
            let mut holds = |case| {
                matches!(
                    self.under(case, |this| ast_import::with_stack(|| this.all_hold(conditions))),
                    Ok(Some(true))
                )
            };
            return Ok((holds(cases[0]) && holds(cases[1])).then_some(true));
        }
        Ok(all)
    }

    /// The conditions of a definition that are not known to hold here.
    pub fn undecided_conditions(&mut self, id: DefId) -> Checked<Vec<(TermId, bool)>> {
        let mut conditions = self.conditions_of(id)?;
        conditions.retain(|&condition| !matches!(self.all_hold(&[condition]), Ok(Some(true))));
        Ok(conditions)
    }

    /// How the conditions hold here, if they do.
    pub fn conditions_agree(&mut self, conditions: &[(TermId, bool)]) -> Checked<Option<Agreement>> {
        if self.all_hold(conditions)? != Some(true) {
            return Ok(None);
        }
        let seen = conditions.iter().all(|&(test, outcome)| self.holds_as_written(test, outcome));
        Ok(Some(if seen { Agreement::Written } else { Agreement::Evaluated }))
    }

    /// Whether it takes no evaluation to see that `test` comes out as `outcome`.
    pub fn holds_as_written(&mut self, test: TermId, outcome: bool) -> bool {
        self.is_assumed(test, outcome)
            || ast_import::with_stack(|| match self.terms.get(test) {
                Term::Has { domain, category } if outcome => self.has_as_written(domain, category),
                Term::Has { .. } => true,
                Term::Not(inner) => self.holds_as_written(inner, !outcome),
                Term::Junction { conjunction, left, right } => {
                    let (left, right) =
                        (self.holds_as_written(left, outcome), self.holds_as_written(right, outcome));
                    if conjunction == outcome { left && right } else { left || right }
                }
                _ => false,
            })
    }

    fn has_as_written(&mut self, domain: TermId, category: TermId) -> bool {
        let (key, before) = ((domain, category), self.ledger());
        if let Some(known) = self.recall(|core| &mut core.written_categories, key) {
            return known;
        }
        let Ok(view) = self.exports_of(domain) else { return false };
        let seen = !view.evaluated
            && view.inferred_from.is_none()
            && match self.satisfies(domain, &view.members, category) {
                Ok(satisfaction) => matches!(satisfaction, Satisfaction::Holds(Agreement::Written)),
                Err(_) => return false,
            };
        if self.is_final_since(before) {
            self.remember(|core| &mut core.written_categories, key, seen, before);
        }
        seen
    }

    /// Whether a test has a `has` in it, as opposed to being only on values.
    pub fn tests_category(&self, test: TermId) -> bool {
        self.terms.any(test, |term| matches!(term, Term::Has { .. }))
    }

    /// Runs `work` with `conditions` taken to hold.
    pub fn assuming<T>(&mut self, conditions: &[(TermId, bool)], work: impl FnOnce(&mut Self) -> T) -> T {
        let facts =
            conditions.iter().fold(self.facts(), |facts, &(test, outcome)| self.assume(facts, test, outcome));
        self.under(facts, work)
    }

    /// One test that holds when all of `conditions` do.
    pub fn conjunction(&mut self, conditions: &[(TermId, bool)]) -> TermId {
        conditions.iter().rfold(TermId::TRUE, |right, &(test, outcome)| {
            let left = if outcome { test } else { self.term(Term::Not(test)) };
            if right == TermId::TRUE {
                left
            } else {
                self.term(Term::Junction { conjunction: true, left, right })
            }
        })
    }

    /// Whether `domain`, which is known to have `members`, has `category`.
    pub fn satisfies(
        &mut self,
        domain: TermId,
        members: &Rc<Members>,
        category: TermId,
    ) -> Checked<Satisfaction> {
        let wanted = self.members(category, domain)?;
        if let Some(failure) = &wanted.unknown {
            return Err(failure.clone());
        }
        let mut agreement =
            if wanted.computed || members.computed { Agreement::Evaluated } else { Agreement::Written };
        let named = wanted.ancestors.iter().filter(|ancestor| !ancestor.2);
        let mut demands: Vec<(Lack, &Conditions)> =
            named.map(|(name, conditions, _)| (Lack::Category(*name), conditions)).collect();
        for member in wanted.exports.iter().filter(|member| !member.nominal) {
            demands.push((Lack::Export(member.name, self.member_type(member)?), &member.conditions));
        }
        for (lack, conditions) in demands {
            if self.all_hold(conditions)? == Some(false) {
                continue;
            }
            let is_asked = conditions.is_empty() || self.all_hold(conditions)? == Some(true);
            match self.assuming(conditions, |this| this.meets(domain, members, lack))? {
                Satisfaction::Holds(how) => agreement = agreement.max(how),
                Satisfaction::Lacks { lack, undecided } => {
                    if let Some(how) = self.satisfies_by_cases(domain, members, category)? {
                        return Ok(Satisfaction::Holds(how));
                    }
                    members.unknown.iter().for_each(|failure| self.note_gap(failure.clone()));
                    return Ok(Satisfaction::Lacks { lack, undecided: undecided || !is_asked });
                }
            }
        }
        Ok(Satisfaction::Holds(agreement))
    }

    fn satisfies_by_cases(
        &mut self,
        domain: TermId,
        members: &Rc<Members>,
        category: TermId,
    ) -> Checked<Option<Agreement>> {
        let (Some(cases), mut agreement) = (self.cases(), Agreement::Written) else { return Ok(None) };
        for case in cases {
            match self
                .under(case, |this| ast_import::with_stack(|| this.satisfies(domain, members, category)))?
            {
                Satisfaction::Holds(how) => agreement = agreement.max(how),
                Satisfaction::Lacks { .. } => return Ok(None),
            }
        }
        Ok(Some(agreement))
    }

    fn meets(&mut self, domain: TermId, declared: &Rc<Members>, lack: Lack) -> Checked<Satisfaction> {
        // A category that does not evaluate may yet be any.
        let is_open = |this: &Self, category| {
            this.constructed_by(category).is_none() && this.split_instance(category).1.is_empty()
        };
        let mut undecided = matches!(lack, Lack::Category(wanted) if is_open(self, wanted))
            || declared.ancestors.iter().any(|own| is_open(self, own.0));
        let (mut best, mut unequal, mut open) = (None::<Agreement>, Vec::new(), Vec::new());
        for members in self.tested_members(domain).iter().chain([declared]) {
            let (wanted, offers) = match lack {
                Lack::Category(wanted) => {
                    let head = self.head(wanted);
                    let alike = members.ancestors.iter().enumerate().filter(|own| self.head(own.1.0) == head);
                    let (borrowed, own): (Vec<_>, Vec<_>) =
                        alike.partition(|own| members.borrowed.contains(&own.0));
                    undecided |= !borrowed.is_empty();
                    (
                        wanted,
                        own.into_iter()
                            .map(|(_, (name, conditions, _))| (*name, Rc::clone(conditions)))
                            .collect(),
                    )
                }
                Lack::Export(name, wanted) => (wanted, self.offers(members, name)?),
            };
            let mut offers: Vec<(TermId, Conditions)> = offers;
            offers.sort_by_key(|offer| offer.1.len());
            for (offered, conditions) in offers {
                if best == Some(Agreement::Written) {
                    break;
                }
                let Some(same) = self.equality(offered, wanted)? else {
                    unequal.push((offered, wanted, conditions));
                    continue;
                };
                // As written, only tests on categories bear on what a domain has.
                let on_values = conditions.iter().all(|&(test, _)| !self.tests_category(test));
                match self
                    .conditions_agree(&conditions)?
                    .map(|how| if on_values { Agreement::Written } else { how })
                {
                    Some(held) => best = Some(best.map_or(same.max(held), |best| best.min(same.max(held)))),
                    None if self.all_hold(&conditions)?.is_none() => open.push((same, conditions)),
                    None => {}
                }
            }
        }
        undecided |= !open.is_empty();
        if best.is_none()
            && open.len() > 1
            && self.one_always_holds(&open.iter().map(|own| &own.1[..]).collect::<Vec<_>>())
        {
            best = open.iter().map(|own| own.0).max();
        }
        if let Some(how) = best {
            return Ok(Satisfaction::Holds(how));
        }
        for (offered, wanted, conditions) in unequal {
            undecided =
                undecided || !(self.are_apart(offered, wanted) || self.all_hold(&conditions)? == Some(false));
        }
        Ok(Satisfaction::Lacks { lack, undecided })
    }

    fn offers(&mut self, members: &Members, name: Name) -> Checked<Vec<(TermId, Conditions)>> {
        members
            .named(name)
            .map(|member| Ok((self.member_type(member)?, Rc::clone(&member.conditions))))
            .collect()
    }

    /// `domain has category`, if it can be told. `own` has the categories of the `add` that the domain is.
    pub fn has_category(
        &mut self,
        domain: TermId,
        own: Option<&[TermId]>,
        category: TermId,
    ) -> Checked<Option<bool>> {
        let members = match own {
            Some([declared, others @ ..]) => {
                let mut categories = self.with_extensions(domain, *declared)?;
                categories.extend_from_slice(others);
                self.members_of_all(&categories, domain)?
            }
            _ => self.exports_of(domain)?.members,
        };
        Ok(match self.satisfies(domain, &members, category)? {
            Satisfaction::Holds(how) => {
                self.consulted.passed_tests.insert(category);
                how.is_proved().then_some(true)
            }
            Satisfaction::Lacks { undecided, .. } => (!undecided).then_some(false),
        })
    }

    /// Two anonymous categories are equal if each has all that the other has.
    pub(super) fn same_anonymous_category(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        let is_anonymous = |this: &Self, category| {
            matches!(this.terms.get(this.split_instance(category).0), Term::With(_) | Term::ExportsOf(_))
        };
        if !(is_anonymous(self, left) || is_anonymous(self, right))
            || !self.holds_types(left)
            || !self.holds_types(right)
        {
            return Ok(false);
        }
        for (have, want) in [(left, right), (right, left)] {
            let domain = self.fresh_variable(Name::SELF, have);
            let members = self.members(have, domain)?;
            if !matches!(self.satisfies(domain, &members, want)?, Satisfaction::Holds(how) if how.is_proved())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
