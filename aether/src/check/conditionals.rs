//! Rules ITE1, ITE2, ITE3 and AndList.
//!
//! Each branch is checked knowing its test, so a target that is itself a conditional on an equivalent
//! test reduces to the matching branch. That makes ITE3, the E mode, a case of ITE2.

use super::identifiers::Use;
use super::readings::{Reading, Readings};
use super::satisfaction::Agreement;
use super::{Checked, Need, Problem};
use crate::blocks::{Conditional, DefId, ExprId, ExprKind};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};
use smallvec::smallvec;

impl Engine<'_> {
    /// A test is a Boolean, or a value that some `test` turns into one.
    pub(super) fn check_test(&mut self, test: ExprId) -> Checked<Readings> {
        let boolean = self.boolean_type();
        self.check(test, boolean).or_else(|failure| {
            let tested: Checked<Readings> = self.at_site(test, |this| {
                let testers = this.meanings(test, Name::TEST, Use::Implicit)?.0;
                let mut results = this.call_any(test, None, &testers, &[test], Some(Name::TEST))?;
                results.retain(|result| result.ty == boolean);
                Ok(results)
            });
            tested.ok().filter(|results: &Readings| !results.is_empty()).ok_or(failure)
        })
    }

    pub(super) fn and_or(&mut self, conjunction: bool, left: DefId, right: ExprId) -> Checked<Readings> {
        let left = self.body(left);
        let (mut readings, left) = (self.check_test(right)?, left?);
        for reading in &mut readings {
            reading.term = self.term(Term::Junction { conjunction, left, right: reading.term });
            reading.trail.plural = false;
        }
        Ok(readings)
    }

    pub(super) fn negation(&mut self, operand: ExprId) -> Checked<Readings> {
        let mut readings = self.check_test(operand)?;
        for reading in &mut readings {
            reading.term = self.term(Term::Not(reading.term));
            reading.trail.plural = false;
        }
        Ok(readings)
    }

    pub(super) fn check_conditional(
        &mut self,
        site: ExprId,
        conditional: Conditional,
        target: TermId,
    ) -> Checked<Readings> {
        let Conditional { condition, then, otherwise, exit } = conditional;
        let condition = self.body(condition)?;
        let thens = self.check(then, target)?;
        let others = match otherwise {
            Some(otherwise) => self.check(otherwise, target)?,
            None if target == TermId::NO_VALUE => smallvec![Reading::new(TermId::NOTHING, target)],
            None => {
                return Err(
                    self.rejected(Problem::Mismatch { found: vec![TermId::NO_VALUE], expected: target })
                );
            }
        };
        let of_domains = !exit && target != TermId::CATEGORY && self.holds_types(target);
        let taken =
            if of_domains && target == TermId::TYPE { self.branch_to_write(site, condition) } else { None };
        let readings = self.pairs(&thens, &others, |this, a, b| {
            let has_block = |term| matches!(term, Term::Add(_) | Term::With(_) | Term::Scope { .. });
            if let Some(term) = taken.map(|first| if first { a.term } else { b.term })
                && !this.terms.any(term, has_block)
            {
                return Ok(this.needing(Reading::new(term, target), site, Need::Replace(term)));
            }
            let term = this.term(Term::If { condition, then: a.term, otherwise: b.term, ty: target });
            let mut reading = Reading::new(term, target);
            if (of_domains && !this.stock_can_join(a.term, b.term))
                || this.differ_in_dependencies(a.term, b.term, target)
            {
                for branch in [then].into_iter().chain(otherwise) {
                    if !this.is_restricted_to(branch, target) {
                        reading = this.needing(reading, branch, Need::Widen(target));
                    }
                }
            }
            Ok(this.with_test_named(site, conditional, reading))
        })?;
        Ok(self.tidy(site, readings))
    }

    /// The stock compiler cannot compare two `if`s between types, so a changed program has the branch that is taken.
    fn branch_to_write(&mut self, site: ExprId, condition: TermId) -> Option<bool> {
        let is_rewritten = self.is_rewritten(self.program.exprs[site].block);
        (is_rewritten && self.is_stable(condition)).then(|| self.decide(condition).ok())??
    }

    fn is_restricted_to(&mut self, branch: ExprId, target: TermId) -> bool {
        matches!(self.program.exprs[branch].kind, ExprKind::Restrict { .. })
            && self.infer(branch).is_ok_and(|readings| readings.iter().all(|own| own.ty == target))
    }

    /// Where a type is declared, the stock compiler takes an `if` for one between categories.
    pub(super) fn with_sort_of_conditional(&mut self, site: ExprId, reading: Reading) -> Reading {
        let (ExprKind::If(Conditional { then, otherwise: Some(_), .. }), Term::If { .. }) =
            (self.program.exprs[site].kind, self.terms.get(reading.term))
        else {
            return reading;
        };
        let of_categories =
            self.infer(then).is_ok_and(|own| own.iter().any(|own| own.ty == TermId::CATEGORY));
        if of_categories { reading } else { self.needing(reading, site, Need::Widen(TermId::TYPE)) }
    }

    /// Whether two branches give several values whose types depend on different things.
    fn differ_in_dependencies(&self, left: TermId, right: TermId, target: TermId) -> bool {
        let (Term::Compound(_, fields), Term::Values(left), Term::Values(right)) =
            (self.terms.get(target), self.terms.get(left), self.terms.get(right))
        else {
            return false;
        };
        let pairs = self.terms.list(left).iter().zip(self.terms.list(right));
        self.terms
            .telescope(fields)
            .fields
            .iter()
            .zip(pairs)
            .any(|(field, (a, b))| field.depended_upon && a != b)
    }

    /// The stock compiler types an `if` between domains only if one's category includes the other's.
    fn stock_can_join(&mut self, left: TermId, right: TermId) -> bool {
        let [left, right] = [left, right].map(|domain| self.unabbreviated(domain));
        if [left, right].iter().any(|&own| matches!(self.terms.get(own), Term::If { ty: TermId::TYPE, .. })) {
            return false;
        }
        let (Ok(ours), Ok(theirs)) = (self.type_of(left), self.type_of(right)) else { return true };
        let mut is_bare = |domain, category| {
            !matches!(self.terms.get(domain), Term::Compound(..))
                && self
                    .members(category, domain)
                    .is_ok_and(|members| members.exports.is_empty() && members.ancestors.is_empty())
        };
        if is_bare(left, ours) || is_bare(right, theirs) {
            return true;
        }
        match (self.terms.get(left), self.terms.get(right)) {
            (Term::Compound(kind, _), Term::Compound(other, _)) => kind == other,
            (Term::Compound(..), _) | (_, Term::Compound(..)) => false,
            _ if self.library_head(left).is_some() && self.library_head(right).is_some() => {
                self.head(left) == self.head(right)
            }
            _ => [(left, ours, theirs), (right, theirs, ours)].into_iter().any(|(domain, own, other)| {
                matches!(self.agreement(Some(domain), own, other), Ok(Some(Agreement::Written)))
            }),
        }
    }

    /// With no target, the type of either branch is tried as the target of both.
    pub(super) fn infer_conditional(&mut self, site: ExprId, conditional: Conditional) -> Checked<Readings> {
        self.body(conditional.condition)?;
        let Some(otherwise) = conditional.otherwise else { return self.check(site, TermId::NO_VALUE) };
        self.infer_by_branches(site, conditional.then, otherwise)
    }

    pub(super) fn infer_by_branches(
        &mut self,
        site: ExprId,
        then: ExprId,
        otherwise: ExprId,
    ) -> Checked<Readings> {
        let (thens, others) = (self.infer(then), self.infer(otherwise));
        let mut targets: Vec<TermId> = Vec::new();
        for reading in thens.iter().chain(&others).flatten() {
            let ty = if reading.ty != TermId::CATEGORY && self.holds_types(reading.ty) {
                TermId::TYPE
            } else {
                reading.ty
            };
            if ty != TermId::EXIT && !targets.contains(&ty) {
                targets.push(ty);
            }
        }
        if targets.len() > 1 {
            targets.retain(|&ty| ty != TermId::NO_VALUE);
        }
        if targets.is_empty() {
            thens.and(others)?;
            targets.push(TermId::EXIT);
        }
        let outcomes: Vec<_> = targets.into_iter().map(|target| self.check(site, target)).collect();
        self.gather(site, outcomes)
    }
}
