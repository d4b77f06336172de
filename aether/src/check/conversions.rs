//! Fits a reading to a target type, and the rules for `@` and `::`.

use super::Engine;
use super::identifiers::Use;
use super::readings::{Reading, Readings, Step, Trail};
use super::typed::Decision;
use crate::blocks::{Construct, ExprId, ExprKind};
use crate::core::{Agreement, Checked, Compound, Conversion, Satisfaction, Term, TermId, most_telling};
use crate::names::Name;
use crate::problem::{Lack, Problem};

impl Engine<'_> {
    /// What [`Engine::fit`] comes to in the commonest case: the types are one term, which cannot change.
    #[inline]
    pub(super) fn fits_as_it_is(&mut self, reading: &Reading, target: TermId) -> bool {
        let fits = reading.ty == target
            && match self.terms.get(target) {
                Term::Type => true,
                Term::Variable(id) => !self.program.definitions[id].assigned,
                _ => false,
            };
        if fits {
            let is_type = self.holds_types(target);
            self.terms.mark_as_type(reading.term, is_type);
        }
        fits
    }

    /// `reading` as a value of type `target`, if it is one.
    pub(super) fn fit(&mut self, site: ExprId, reading: Reading, target: TermId) -> Checked<Option<Reading>> {
        if target == TermId::NO_VALUE {
            return Ok(Some(Reading { ty: target, ..reading }));
        }
        let Some(conversion) = self.conversion(reading.term, reading.ty, target)? else {
            if self.is_category(target)
                && self.holds_types(reading.ty)
                && self.may_pass_for(reading.term, target)?
            {
                let (domain, lacks) = (reading.term, Box::new(Lack::Category(target)));
                let problem = Problem::Unsatisfied { domain, category: target, lacks };
                return Ok(Some(self.doubting(Reading { ty: target, ..reading }, site, problem)));
            }
            return self.fit_as_single(site, reading, target);
        };
        let is_type = self.holds_types(target);
        self.terms.mark_as_type(reading.term, is_type);
        let fitted = match conversion.how() {
            Agreement::Unstable => {
                let changing = if self.is_stable(target) { reading.ty } else { target };
                self.doubting(reading, site, Problem::Unstable(changing))
            }
            Agreement::Reshaped => {
                self.doubting(reading, site, Problem::Reshaped { found: reading.ty, expected: target })
            }
            Agreement::Evaluated if self.is_category(target) => {
                self.present_domain(site, reading, conversion)?
            }
            Agreement::Written | Agreement::Evaluated => self.converting(site, reading, conversion),
        };
        Ok(Some(Reading { ty: target, ..fitted }))
    }

    /// The `T` of `Cross(T)`.
    fn only_field(&mut self, ty: TermId) -> Option<TermId> {
        let ty = self.unabbreviated(ty);
        let Term::Compound(Compound::Cross, fields) = self.terms.get(ty) else { return None };
        if let [only] = self.terms.telescope(fields).fields[..] { Some(only.ty) } else { None }
    }

    /// The courtesy conversions between one value and a `Cross` or a `Tuple` of it.
    fn fit_as_single(&mut self, site: ExprId, reading: Reading, target: TermId) -> Checked<Option<Reading>> {
        if let Some(ty) = self.only_field(reading.ty) {
            let term = self.term(Term::Select { from: reading.term, index: 0, label: Name::ANONYMOUS });
            if self.same_written(ty, target) && self.same_type(ty, target)? {
                return Ok(Some(Reading { term, ty: target, ..reading }));
            }
        }
        let written = self.unabbreviated(target);
        let Some(element) = self.tuple_element(written).or_else(|| self.only_field(target)) else {
            return Ok(None);
        };
        Ok(self.fit(site, reading, element)?.map(|only| {
            let values = self.terms.intern_list(&[only.term]);
            Reading { term: self.term(Term::Values(values)), ty: target, trail: only.trail }
        }))
    }

    /// A domain that has a category only by evaluation is passed as what it evaluates to.
    fn present_domain(
        &mut self,
        site: ExprId,
        mut reading: Reading,
        conversion: Conversion,
    ) -> Checked<Reading> {
        let view = self.exports_of(reading.term)?;
        if view.evaluated {
            reading =
                self.deciding(Reading { term: view.domain, ..reading }, site, Decision::Respelt(view.domain));
            reading.trail.plural = false;
        }
        if let Some(add) = view.inferred_from {
            reading = self.deciding(reading, site, Decision::Undeclared(add));
        }
        Ok(match self.satisfies(view.domain, &view.members, conversion.to())? {
            Satisfaction::Holds(Agreement::Written) => {
                self.deciding(reading, site, Decision::Presented { term: reading.term, conversion })
            }
            _ => self.converting(site, reading, conversion),
        })
    }

    /// `reading`, at a type that has been shown to be its own.
    #[inline]
    pub(super) fn converting(&mut self, site: ExprId, reading: Reading, conversion: Conversion) -> Reading {
        let (term, is_plural) = (reading.term, reading.trail.plural);
        let trail =
            self.step(reading.trail, Step::Decide(site, Decision::Converted { term, conversion, is_plural }));
        let plural = is_plural && conversion.how() == Agreement::Written;
        Reading { term, ty: conversion.to(), trail: Trail { plural, ..trail } }
    }

    /// The readings that fit `target`.
    pub(super) fn fit_all(
        &mut self,
        site: ExprId,
        readings: &[Reading],
        target: TermId,
    ) -> Checked<Readings> {
        let (mut fitting, mut failures) = (Readings::new(), Vec::new());
        for &reading in readings {
            match self.fit(site, reading, target) {
                Ok(fitted) => fitting.extend(fitted),
                Err(failure) if failure.definite => return Err(failure),
                Err(failure) => failures.push(failure),
            }
        }
        if !fitting.is_empty() {
            return Ok(self.tidy(site, fitting));
        }
        if let Some(failure) = most_telling(&failures) {
            return Err(failure);
        }
        if target == TermId::TYPE && readings.iter().any(|own| self.tuple_element(own.ty) == Some(target)) {
            return Err(self.unchecked(Problem::Unmodelled(Construct::TupleOfTypes)));
        }
        let is_raw = |ty: TermId| {
            matches!(self.terms.get(ty), Term::Apply { .. })
                && self
                    .head(ty)
                    .is_some_and(|id| self.program.names.bytes(self.program.definitions[id].name) == b"Raw")
        };
        if is_raw(target) || readings.iter().any(|own| is_raw(own.ty)) {
            return Err(self.unchecked(Problem::Unmodelled(Construct::Raw)));
        }
        if let (&[only], true) = (readings, self.is_category(target))
            && let Some(Satisfaction::Lacks { lack, .. }) =
                self.domain_satisfies(only.term, only.ty, target)?
        {
            return Err(self.rejected(Problem::Unsatisfied {
                domain: only.term,
                category: target,
                lacks: Box::new(lack),
            }));
        }
        Err(self.rejected(Problem::Mismatch {
            found: readings.iter().map(|reading| reading.ty).collect(),
            expected: target,
        }))
    }

    /// `e @ T` keeps the readings of `e` that have the type `T`.
    pub(super) fn restrict(&mut self, value: ExprId, ty: ExprId) -> Checked<Readings> {
        let ty = self.type_reading(ty)?;
        let readings = self.check(value, ty.term)?;
        self.pairs(&readings, &[ty], |_, value, ty| Ok(Reading::new(value.term, ty.term)))
    }

    /// `e :: T` calls the `coerce` whose result is a `T`.
    pub(super) fn coerce(&mut self, site: ExprId, value: ExprId, ty: ExprId) -> Checked<Readings> {
        let ty = self.type_reading(ty)?;
        let callees = self.meanings(site, Name::COERCE, Use::Implicit)?.0;
        let results = self.call_any(site, None, &callees, &[value], Some(Name::COERCE))?;
        let mut readings = self.fit_all(site, &results, ty.term)?;
        for reading in &mut readings {
            // The `coerce` that was found goes by its own result type.
            let own = self.type_of(reading.term)?;
            if !self.same_written(own, ty.term) {
                let written =
                    self.deciding(Reading::new(own, own), self.type_site(site), Decision::Respelt(own));
                reading.trail = self.join(written.trail, reading.trail);
            }
            reading.trail = self.join(ty.trail, reading.trail);
        }
        Ok(readings)
    }

    fn type_site(&self, site: ExprId) -> ExprId {
        if let ExprKind::Coerce { ty, .. } = self.program.exprs[site].kind { ty } else { site }
    }
}
