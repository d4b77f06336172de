//! When a value of one type may stand for another, and the rules RestrType and ConvertTo.

use super::failure::{Lack, most_telling};
use super::identifiers::Use;
use super::readings::{Reading, Readings, Trail};
use super::satisfaction::{Agreement, Satisfaction};
use super::units::Deferred;
use super::{Checked, Need, Problem};
use crate::blocks::{ExprId, ExprKind};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Compound, Telescope, Term, TermId};
use ast_import::with_stack;

impl Engine<'_> {
    pub fn same_type(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        Ok(self.equality(left, right)?.is_some_and(|how| how != Agreement::Unstable))
    }

    /// How two types are equal, if they are.
    pub(super) fn equality(&mut self, left: TermId, right: TermId) -> Checked<Option<Agreement>> {
        if left != right && self.is_plain_domain(left) && self.is_plain_domain(right) {
            return Ok(None);
        }
        if self.same_written(left, right) {
            return Ok(Some(if self.is_stable(left) { Agreement::Written } else { Agreement::Unstable }));
        }
        let key = (left, right, self.machine.mode.facts);
        let gaps = self.machine.gaps_met;
        let equal = match self.checker.equalities.get(&key) {
            Some(&known) => known,
            None => self.equivalent(left, right)?,
        };
        if gaps == self.machine.gaps_met {
            if self.options.eval_cache {
                self.checker.equalities.insert(key, equal);
            }
        } else if let (false, Some(site), Some(_)) =
            (equal, self.checker.attempt.site, &self.checker.attempt.circular)
        {
            self.checker.attempt.taken_to_differ.push(Deferred::Differ { site, left, right });
        }
        Ok(equal.then_some(Agreement::Evaluated))
    }

    /// A name that is directly an `add`. Two of them are never equal.
    pub(super) fn is_plain_domain(&self, ty: TermId) -> bool {
        matches!(self.terms.get(ty), Term::Variable(_))
            && self
                .constructed_by(ty)
                .is_some_and(|block| self.program.blocks[block].kind == crate::blocks::BlockKind::Add)
    }

    /// How a value of type `from` is also one of type `to`, if it is.
    pub(super) fn agreement(
        &mut self,
        value: Option<TermId>,
        from: TermId,
        to: TermId,
    ) -> Checked<Option<Agreement>> {
        if from == TermId::EXIT || (to == TermId::TYPE && self.holds_types(from)) {
            return Ok(Some(Agreement::Written));
        }
        if from != to && self.is_category(to) {
            let domain = value.unwrap_or_else(|| self.fresh_variable(Name::ANONYMOUS, from));
            return Ok(match self.domain_satisfies(domain, from, to)? {
                Some(Satisfaction::Holds(how)) => Some(how),
                _ => None,
            });
        }
        let maps = (self.terms.get(from), self.terms.get(to));
        if let (Term::Map { .. }, Term::Map { .. }, false) = (maps.0, maps.1, from == to) {
            return with_stack(|| self.map_agreement(from, to));
        }
        if let (Term::Compound(Compound::Multiple, have), Term::Compound(Compound::Multiple, want), false) =
            (maps.0, maps.1, from == to)
        {
            return with_stack(|| {
                self.values_agreement(&self.terms.telescope(have), &self.terms.telescope(want))
            });
        }
        if let Some(how) = self.equality(from, to)? {
            // The stock compiler does not look through a name for a function type.
            let hidden_map = matches!(maps.1, Term::Map { .. }) && !matches!(maps.0, Term::Map { .. });
            return Ok(Some(if hidden_map { how.max(Agreement::Evaluated) } else { how }));
        }
        if self.is_plain_domain(to) {
            let from = self.shape(from)?;
            return Ok((from == TermId::EXIT).then_some(Agreement::Evaluated));
        }
        let (from_shape, to_shape) = (self.shape(from)?, self.shape(to)?);
        let evaluated = from_shape != self.unabbreviated(from) || to_shape != self.unabbreviated(to);
        let how = match (self.terms.get(from_shape), self.terms.get(to_shape)) {
            (
                Term::Compound(Compound::Multiple | Compound::Cross, have),
                Term::Compound(Compound::Multiple | Compound::Cross, want),
            ) => self.values_agreement(&self.terms.telescope(have), &self.terms.telescope(want))?,
            (Term::Compound(Compound::Multiple | Compound::Cross, have), _)
                if self.tuple_element(to_shape).is_some() =>
            {
                let have = self.terms.telescope(have);
                let elements = vec![self.tuple_element(to_shape).unwrap_or(to); have.fields.len()];
                let want = self.compound_of(Compound::Multiple, &elements);
                self.agreement(None, from_shape, want)?
            }
            _ if (from_shape, to_shape) != (from, to) => {
                with_stack(|| self.agreement(value, from_shape, to_shape))?
            }
            _ => None,
        };
        Ok(how.map(|how| if evaluated { how.max(Agreement::Evaluated) } else { how }))
    }

    /// Whether the stock compiler takes `value`, of type `from`, where a `to` is wanted.
    pub fn stock_accepts(&mut self, value: TermId, from: TermId, to: TermId) -> bool {
        matches!(self.agreement(Some(value), from, to), Ok(Some(Agreement::Written | Agreement::Unstable)))
    }

    /// The `T` of the library's `Tuple(T)`.
    pub(super) fn tuple_element(&self, ty: TermId) -> Option<TermId> {
        match self.terms.get(ty) {
            Term::Apply { arguments, .. } if self.library_head(ty) == Some(Name::TUPLE) => {
                self.terms.list(arguments).first().copied()
            }
            _ => None,
        }
    }

    /// Gives nothing if `value`, of type `ty`, is no domain at all.
    fn domain_satisfies(
        &mut self,
        value: TermId,
        ty: TermId,
        category: TermId,
    ) -> Checked<Option<Satisfaction>> {
        let ty = self.shape(ty)?;
        if ty == TermId::CATEGORY || !self.holds_types(ty) {
            return Ok(None);
        }
        let view = self.exports_of(value)?;
        let wanted = self.members(category, view.domain)?;
        let asks_nothing =
            wanted.exports.is_empty() && wanted.ancestors.is_empty() && wanted.unknown.is_none();
        Ok(Some(match self.satisfies(view.domain, &view.members, category)? {
            Satisfaction::Holds(how) if !asks_nothing && (view.evaluated || view.inferred_from.is_some()) => {
                Satisfaction::Holds(how.max(Agreement::Evaluated))
            }
            other => other,
        }))
    }

    /// Functions are contravariant in their parameters and covariant in their results.
    fn map_agreement(&mut self, from: TermId, to: TermId) -> Checked<Option<Agreement>> {
        let (Some((have, result, _)), Some((want, wanted_result, _))) =
            (self.map_shape(from)?, self.map_shape(to)?)
        else {
            return Ok(None);
        };
        if have.fields.len() != want.fields.len() {
            return Ok(None);
        }
        let dependent = have.binder.or(want.binder).is_some();
        let arguments = if dependent { self.open(&want) } else { Default::default() };
        let Some(parameters) = self.fields_agreement(&want, &have, &arguments)? else { return Ok(None) };
        let result = self.instantiate(result, have.binder, &arguments);
        let wanted_result = self.instantiate(wanted_result, want.binder, &arguments);
        Ok(self.agreement(None, result, wanted_result)?.map(|how| how.max(parameters)))
    }

    fn values_agreement(&mut self, have: &Telescope, want: &Telescope) -> Checked<Option<Agreement>> {
        if have.fields.len() != want.fields.len() {
            return Ok(None);
        }
        let values = self.open(have);
        self.fields_agreement(have, want, &values)
    }

    /// Whether `values`, of the types of `have`, are also of the types of `want`.
    fn fields_agreement(
        &mut self,
        have: &Telescope,
        want: &Telescope,
        values: &[TermId],
    ) -> Checked<Option<Agreement>> {
        let mut all = Agreement::Written;
        for (index, (given, wanted)) in have.fields.iter().zip(&want.fields).enumerate() {
            let from = self.instantiate(given.ty, have.binder, values);
            let to = self.instantiate(wanted.ty, want.binder, values);
            let Some(how) = self.agreement(values.get(index).copied(), from, to)? else { return Ok(None) };
            all = all.max(how);
        }
        Ok(Some(all))
    }

    /// What [`Engine::fit`] comes to in the commonest case: the types are one term, which cannot change.
    #[inline]
    pub(super) fn fits_as_it_is(&mut self, reading: &Reading, target: TermId) -> bool {
        let fits = reading.ty == target
            && self.checker.plan.is_none()
            && match self.terms.get(target) {
                Term::Type => true,
                Term::Variable(id) => !self.program.definitions[id].assigned,
                _ => false,
            };
        if fits {
            self.terms.info[reading.term].is_type |= self.holds_types(target);
        }
        fits
    }

    /// `reading` as a value of type `target`, if it is one.
    pub(super) fn fit(&mut self, site: ExprId, reading: Reading, target: TermId) -> Checked<Option<Reading>> {
        if target == TermId::NO_VALUE {
            return Ok(Some(Reading { ty: target, ..reading }));
        }
        let Some(how) = self.agreement(Some(reading.term), reading.ty, target)? else {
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
        self.terms.info[reading.term].is_type |= is_type;
        let fitted = match how {
            // What the stock compiler sees may or may not be erased, depending on where the value comes from.
            Agreement::Written if self.reads_union(target) => self.pretending(site, reading, target),
            Agreement::Written => reading,
            Agreement::Unstable => self.doubting(reading, site, Problem::Unstable(target)),
            Agreement::Evaluated if self.is_category(target) => self.present_domain(site, reading, target)?,
            Agreement::Evaluated => {
                // A `Cross` is one value, so it is taken apart only after the `pretend`.
                let (own, wanted) = (self.shape(reading.ty)?, self.shape(target)?);
                let to = match (self.terms.get(own), self.terms.get(wanted)) {
                    (Term::Compound(Compound::Cross, _), Term::Compound(Compound::Multiple, fields)) => {
                        self.term(Term::Compound(Compound::Cross, fields))
                    }
                    (Term::Compound(Compound::Cross, _), _) if self.tuple_element(wanted).is_some() => own,
                    _ => target,
                };
                self.pretending(site, reading, to)
            }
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
            if self.same_written(ty, target) {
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
    fn present_domain(&mut self, site: ExprId, mut reading: Reading, category: TermId) -> Checked<Reading> {
        let view = self.exports_of(reading.term)?;
        if view.evaluated {
            reading =
                self.needing(Reading { term: view.domain, ..reading }, site, Need::Replace(view.domain));
            reading.trail.plural = false;
        }
        if let Some(add) = view.inferred_from {
            reading = self.needing(reading, site, Need::Synthesize(add));
        }
        if matches!(
            self.satisfies(view.domain, &view.members, category)?,
            Satisfaction::Holds(Agreement::Written)
        ) {
            return Ok(reading);
        }
        Ok(self.pretending(site, reading, category))
    }

    /// `reading`, under a `pretend` to a type that has been shown to be its own.
    pub(super) fn pretending(&mut self, site: ExprId, reading: Reading, to: TermId) -> Reading {
        let restrict =
            reading.trail.plural || self.unknown_in_scope(self.program.exprs[site].block).is_some();
        let mut pretended = self.needing(reading, site, Need::Pretend { from: reading.ty, to, restrict });
        if self.changes_format(reading, to) {
            pretended = self.needing(pretended, site, Need::Relay(to));
        }
        Reading { ty: to, trail: Trail { plural: false, ..pretended.trail }, ..pretended }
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
            return Err(self.unchecked(Problem::unmodelled("a tuple of types in place of the types")));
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
            // The stock compiler looks for a `coerce` to the type as it is written.
            let own = self.type_of(reading.term)?;
            if !self.same_written(own, ty.term) {
                let written = self.needing(Reading::new(own, own), self.type_site(site), Need::Replace(own));
                reading.trail = self.join(written.trail, reading.trail);
            }
            reading.trail = self.join(ty.trail, reading.trail);
        }
        Ok(readings)
    }

    fn type_site(&self, site: ExprId) -> ExprId {
        if let ExprKind::Coerce { ty, .. } = self.program.exprs[site].kind { ty } else { site }
    }

    /// Checks an argument that reduction has met, for `--strong-eval-tc`.
    pub fn recheck_argument(&mut self, argument: TermId, wanted: TermId) -> Checked<()> {
        let is_unwritten = |term| matches!(term, Term::Quoted(_));
        if self.checker.rechecking
            || self.terms.any(argument, is_unwritten)
            || self.terms.any(wanted, is_unwritten)
        {
            return Ok(());
        }
        // The types compared here were checked as they were written, so their own calls are not checked again.
        self.checker.rechecking = true;
        let outcome = self.type_of(argument).and_then(|found| {
            let agrees = self.agreement(Some(argument), found, wanted)?.is_some()
                || self.same_representation(found, wanted).is_ok();
            if agrees {
                Ok(())
            } else {
                Err(self.definite(Problem::Mismatch { found: vec![found], expected: wanted }))
            }
        });
        self.checker.rechecking = false;
        outcome
    }
}
