//! Whether a domain has a category. Named categories are nominal, and anonymous ones structural.

use super::Checked;
use super::categories::{Conditions, Member, Members};
use super::failure::Lack;
use super::readings::Reading;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};
use std::rc::Rc;

/// How two things that agree come to agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    /// As the stock compiler sees them.
    Written,
    Evaluated,
    /// They are written alike, but mention something that can change.
    Unstable,
}

/// Whether a domain has a category.
pub enum Satisfaction {
    Holds(Agreement),
    /// It lacks something, perhaps only because a condition is undecided.
    Lacks {
        lack: Lack,
        undecided: bool,
    },
}

impl Engine<'_> {
    /// The categories that the `has` tests around have shown `domain` to have.
    pub(super) fn tested_members(&mut self, domain: TermId) -> Vec<Rc<Members>> {
        let mut tested = Vec::new();
        for &(subject, category) in self.known_categories().iter() {
            if self.same_written(subject, domain) {
                tested.extend(self.members(category, domain).map_err(|failure| self.note_gap(failure)));
            }
        }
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
        Ok(all)
    }

    /// The conditions of a definition that are not known to hold here.
    pub(super) fn undecided_conditions(&mut self, id: DefId) -> Checked<Vec<(TermId, bool)>> {
        let mut conditions = self.conditions_of(id)?;
        conditions.retain(|&condition| !matches!(self.all_hold(&[condition]), Ok(Some(true))));
        Ok(conditions)
    }

    /// How the conditions hold here, if they do.
    pub(super) fn conditions_agree(&mut self, conditions: &[(TermId, bool)]) -> Checked<Option<Agreement>> {
        if self.all_hold(conditions)? != Some(true) {
            return Ok(None);
        }
        let seen = conditions.iter().all(|&(test, outcome)| self.stock_decides(test, outcome));
        Ok(Some(if seen { Agreement::Written } else { Agreement::Evaluated }))
    }

    /// Whether conditions are undecided in a way that the stock compiler may let pass. It forgets the
    /// conditions on a compiled domain's exports, depending on what it has looked up before.
    pub(super) fn stock_may_overlook(&mut self, conditions: &[(TermId, bool)]) -> bool {
        !self.options.is_strict()
            && self.is_in_domain_or_category()
            && matches!(self.all_hold(conditions), Ok(None))
    }

    /// The stock compiler does not test the condition of a library's export on a domain of the program's own.
    pub(super) fn stock_skips_condition(&self, member: &Member) -> bool {
        let is_own = |id: DefId| {
            let definition = &self.program.definitions[id];
            definition.kind == DefKind::Constant && definition.block == BlockId::TOP
        };
        let tests_own = |&(test, _): &(TermId, bool)| matches!(self.terms.get(test), Term::Has { domain, .. } if self.head(domain).is_some_and(is_own));
        !self.options.is_strict()
            && self.program.is_library(member.declaration)
            && member.conditions.iter().any(tests_own)
    }

    fn is_in_domain_or_category(&self) -> bool {
        self.checker.attempt.site.is_some_and(|site| {
            let mut blocks = self.program.enclosing(self.program.exprs[site].block);
            blocks.any(|block| matches!(self.program.blocks[block].kind, BlockKind::Add | BlockKind::With))
        })
    }

    /// Whether the stock compiler also sees that `test` comes out as `outcome`.
    pub(super) fn stock_decides(&mut self, test: TermId, outcome: bool) -> bool {
        self.is_assumed(test, outcome)
            || ast_import::with_stack(|| match self.terms.get(test) {
                Term::Has { domain, category } if outcome => self.stock_sees_category(domain, category),
                Term::Has { .. } => true,
                Term::Not(inner) => self.stock_decides(inner, !outcome),
                Term::Junction { conjunction, left, right } => {
                    let (left, right) =
                        (self.stock_decides(left, outcome), self.stock_decides(right, outcome));
                    if conjunction == outcome { left && right } else { left || right }
                }
                _ => false,
            })
    }

    fn stock_sees_category(&mut self, domain: TermId, category: TermId) -> bool {
        let (key, gaps) = ((domain, category, self.machine.mode.facts), self.machine.gaps_met);
        if let Some(&known) = self.checker.seen_by_stock.get(&key) {
            return known;
        }
        let Ok(view) = self.exports_of(domain) else { return false };
        let seen = !view.evaluated
            && view.inferred_from.is_none()
            && match self.satisfies(domain, &view.members, category) {
                Ok(satisfaction) => matches!(satisfaction, Satisfaction::Holds(Agreement::Written)),
                Err(_) => return false,
            };
        if self.is_final_since(gaps) {
            self.checker.seen_by_stock.insert(key, seen);
        }
        seen
    }

    /// Whether a test has a `has` in it, as opposed to being only on values.
    pub(super) fn tests_category(&self, test: TermId) -> bool {
        self.terms.any(test, |term| matches!(term, Term::Has { .. }))
    }

    /// Runs `work` with `conditions` taken to hold.
    pub(super) fn assuming<T>(
        &mut self,
        conditions: &[(TermId, bool)],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.machine.mode.facts;
        self.machine.mode.facts =
            conditions.iter().fold(outer, |facts, &(test, outcome)| self.assume(facts, test, outcome));
        let result = work(self);
        self.machine.mode.facts = outer;
        result
    }

    /// Whether `domain`, which is known to have `members`, has `category`.
    pub(super) fn satisfies(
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
            match self.assuming(conditions, |this| this.meets(domain, members, lack))? {
                Satisfaction::Holds(how) => agreement = agreement.max(how),
                lacks => {
                    members.unknown.iter().for_each(|failure| self.note_gap(failure.clone()));
                    return Ok(lacks);
                }
            }
        }
        Ok(Satisfaction::Holds(agreement))
    }

    fn meets(&mut self, domain: TermId, declared: &Rc<Members>, lack: Lack) -> Checked<Satisfaction> {
        // A category that does not evaluate may yet be any.
        let (mut best, mut undecided) = (
            None,
            matches!(lack, Lack::Category(wanted) if self.constructed_by(wanted).is_none() && self.split_instance(wanted).1.is_empty()),
        );
        for members in self.tested_members(domain).iter().chain([declared]) {
            let (wanted, offers) = match lack {
                Lack::Category(wanted) => {
                    let head = self.head(wanted);
                    let alike = members.ancestors.iter().filter(|ancestor| self.head(ancestor.0) == head);
                    (wanted, alike.map(|(name, conditions, _)| (*name, Rc::clone(conditions))).collect())
                }
                Lack::Export(name, wanted) => (wanted, self.offers(members, name)?),
            };
            for (offered, conditions) in offers {
                let Some(same) = self.equality(offered, wanted)? else {
                    undecided |= self.may_become_equal(offered, wanted);
                    continue;
                };
                // The stock compiler takes any test on values to hold here.
                let on_values = conditions.iter().all(|&(test, _)| !self.tests_category(test));
                match self
                    .conditions_agree(&conditions)?
                    .map(|how| if on_values { Agreement::Written } else { how })
                {
                    Some(held) => best = Some(best.unwrap_or(Agreement::Unstable).min(same.max(held))),
                    None => undecided |= self.all_hold(&conditions)?.is_none(),
                }
            }
        }
        Ok(best.map_or(Satisfaction::Lacks { lack, undecided }, Satisfaction::Holds))
    }

    fn offers(&mut self, members: &Members, name: Name) -> Checked<Vec<(TermId, Conditions)>> {
        members
            .named(name)
            .map(|member| Ok((self.member_type(member)?, Rc::clone(&member.conditions))))
            .collect()
    }

    /// Whether `domain` lacks the named `category` only for a condition that the stock compiler may let pass.
    pub(super) fn may_pass_for(&mut self, domain: TermId, category: TermId) -> Checked<bool> {
        let members = self.exports_of(domain)?.members;
        let head = self.head(category);
        let offers: Vec<_> =
            members.ancestors.iter().filter(|ancestor| self.head(ancestor.0) == head).collect();
        Ok(offers.into_iter().any(|(offered, conditions, _)| {
            self.same_written(*offered, category) && self.stock_may_overlook(conditions)
        }))
    }

    /// Types that differ here may yet be equal at some arguments, unless they mention no parameter.
    fn may_become_equal(&self, left: TermId, right: TermId) -> bool {
        let is_open = |term| match term {
            Term::Variable(id) => self.program.definitions[id].kind != DefKind::Constant,
            _ => false,
        };
        !self.machine.mode.running && (self.terms.any(left, is_open) || self.terms.any(right, is_open))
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
            Satisfaction::Holds(_) => Some(true),
            Satisfaction::Lacks { undecided, .. } => (!undecided).then_some(false),
        })
    }

    /// Two anonymous categories are equal if each has all that the other has.
    pub fn same_anonymous_category(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        let is_anonymous = |this: &Self, category| {
            matches!(this.terms.get(this.split_instance(category).0), Term::With(_) | Term::ExportsOf(_))
        };
        if !is_anonymous(self, left) && !is_anonymous(self, right) {
            return Ok(false);
        }
        for (have, want) in [(left, right), (right, left)] {
            let domain = self.fresh_variable(Name::SELF, have);
            let members = self.members(have, domain)?;
            if !matches!(self.satisfies(domain, &members, want)?, Satisfaction::Holds(_)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn has(&mut self, site: ExprId, domain: ExprId, category: ExprId) -> Checked<Reading> {
        let domain = self.only_fit(domain, TermId::TYPE)?;
        let written = match self.only_fit(category, TermId::CATEGORY) {
            Ok(written) => self.as_stock_needs_it(category, written),
            Err(_) => self.type_reading(category)?,
        };
        if !self.holds_types(written.term) {
            self.check(category, TermId::CATEGORY)?;
        }
        let term = self.term(Term::Has { domain: domain.term, category: written.term });
        let reading =
            Reading { term, ty: self.boolean_type(), trail: self.join(domain.trail, written.trail) };
        if self.checker.plan.is_some() { self.as_compiled_test(site, reading) } else { Ok(reading) }
    }
}
