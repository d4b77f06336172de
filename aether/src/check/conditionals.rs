//! Rules ITE1, ITE2, ITE3 and AndList.
//!
//! Each branch is checked knowing its test, so a target that is itself a conditional on an equivalent
//! test reduces to the matching branch. That makes ITE3, the E mode, a case of ITE2.

use super::Engine;
use super::identifiers::Use;
use super::readings::{Reading, Readings};
use super::typed::Decision;
use crate::blocks::{Conditional, Construct, DefId, ExprId};
use crate::core::{Checked, Term, TermId};
use crate::names::Name;
use crate::problem::Problem;
use smallvec::smallvec;
use std::rc::Rc;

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

    /// `domain has category`.
    pub(super) fn has(&mut self, domain: ExprId, category: ExprId) -> Checked<Reading> {
        let domain = self.only_fit(domain, TermId::TYPE)?;
        let written = match self.only_fit(category, TermId::CATEGORY) {
            Ok(written) => self.as_type(category, written),
            Err(_) => self.type_reading(category)?,
        };
        if !self.holds_types(written.term) {
            self.check(category, TermId::CATEGORY)?;
        }
        let term = self.term(Term::Has { domain: domain.term, category: written.term });
        Ok(Reading { term, ty: self.boolean_type(), trail: self.join(domain.trail, written.trail) })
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
            None if self.program.exprs[site].in_type
                && thens.iter().all(|own| self.is_category(own.term)) =>
            {
                return Err(self.unchecked(Problem::Unmodelled(Construct::CategoryWithoutElse)));
            }
            None => {
                return Err(
                    self.rejected(Problem::Mismatch { found: vec![TermId::NO_VALUE], expected: target })
                );
            }
        };
        let taken = (!exit && target == TermId::TYPE)
            .then(|| Rc::clone(&self.host.hooks).branch_written(self, site, condition))
            .flatten();
        if taken.is_some() {
            self.note_respelt(site, condition);
        }
        let readings = self.pairs(&thens, &others, |this, a, b| {
            let has_block = |term| matches!(term, Term::Add(_) | Term::With(_) | Term::Scope { .. });
            if let Some(term) = taken.map(|first| if first { a.term } else { b.term })
                && !this.terms.any(term, has_block)
            {
                return Ok(this.deciding(Reading::new(term, target), site, Decision::Respelt(term)));
            }
            let term = this.term(Term::If { condition, then: a.term, otherwise: b.term, ty: target });
            Ok(Reading::new(term, target))
        })?;
        Ok(self.tidy(site, readings))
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
