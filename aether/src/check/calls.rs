//! Rule FC1: calls, with dependent parameters and overloading by argument and by result.

use super::Engine;
use super::arguments::Arguments;
use super::identifiers::Use;
use super::readings::{Reading, Readings};
use super::typed::Decision;
use crate::blocks::{ExprId, ExprKind, List};
use crate::core::{Checked, Compound, Failure, Term, TermId, Verdict, most_telling};
use crate::names::Name;
use crate::problem::Problem;
use smallvec::{SmallVec, smallvec};

impl Engine<'_> {
    /// Calls, field access and `case` are all written as applications.
    pub(super) fn application(&mut self, site: ExprId, callee: ExprId, arguments: List) -> Checked<Readings> {
        let arguments = self.program.list(arguments);
        if self.constructor_name(callee).is_some() {
            return self.infer_constructor(site, callee, &arguments);
        }
        if let Some(built) = self.qualified_constructor(site, callee, &arguments) {
            return built;
        }
        if let (ExprKind::Name(Name::CASE), &[union, label]) =
            (self.program.exprs[callee].kind, &arguments[..])
            && let Some(readings) = self.case_test(site, union, label)?
        {
            return Ok(readings);
        }
        let spelt_out = match (self.program.exprs[callee].kind, &arguments[..]) {
            (ExprKind::Name(Name::APPLY), &[whole, label]) => {
                self.infer(whole).ok().and_then(|wholes| self.select_field(site, whole, &wholes, &[label]))
            }
            (ExprKind::Name(Name::SET), &[whole, label, value]) => {
                self.update_field(site, whole, label, value)
            }
            _ => None,
        };
        match spelt_out {
            Some(Ok(readings)) => Ok(readings),
            Some(failure) => {
                let called = self.ordinary_call(site, callee, &arguments);
                self.gather(site, [failure, called])
            }
            None => self.ordinary_call(site, callee, &arguments),
        }
    }

    pub(super) fn ordinary_call(
        &mut self,
        site: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let callees = self.infer(callee)?;
        let name = match self.program.exprs[callee].kind {
            ExprKind::Name(name) | ExprKind::Qualify { name, .. } => Some(name),
            _ => None,
        };
        if callees.iter().all(|reading| matches!(self.terms.get(reading.ty), Term::Map { .. })) {
            return self.call_any(site, Some(callee), &callees, arguments, name);
        }
        let (mut functions, mut others) = (Readings::new(), Readings::new());
        for reading in callees {
            let shape = self.shape(reading.ty)?;
            if matches!(self.terms.get(shape), Term::Map { .. }) { &mut functions } else { &mut others }
                .push(reading);
        }
        let mut outcomes: SmallVec<[Checked<Readings>; 2]> = SmallVec::new();
        if !functions.is_empty() {
            outcomes.push(self.call_any(site, Some(callee), &functions, arguments, name));
        }
        if !others.is_empty() {
            outcomes.extend(self.select_field(site, callee, &others, arguments));
            outcomes.push(self.implicit_apply(site, callee, &others, arguments));
        }
        self.gather(site, outcomes)
    }

    /// A value that is no function is applied by `apply`.
    fn implicit_apply(
        &mut self,
        site: ExprId,
        callee: ExprId,
        values: &[Reading],
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let applies = self.meanings(site, Name::APPLY, Use::Implicit)?.0;
        let operands: Vec<ExprId> = [callee].into_iter().chain(arguments.iter().copied()).collect();
        self.call_any(site, None, &applies, &operands, Some(Name::APPLY)).map_err(|failure| {
            let about_callee = matches!(
                failure.problem,
                Problem::UnknownName(Name::APPLY) | Problem::Arity { .. } | Problem::NoOverload { .. }
            );
            match failure.site == Some(callee) || (failure.site == Some(site) && about_callee) {
                true if !failure.definite => {
                    self.rejected(Problem::NotCallable(values.iter().map(|value| value.ty).collect()))
                }
                _ => failure,
            }
        })
    }

    /// The readings of whichever alternatives worked, or the failure that says most.
    pub(super) fn gather(
        &mut self,
        site: ExprId,
        outcomes: impl IntoIterator<Item = Checked<Readings>>,
    ) -> Checked<Readings> {
        let (mut readings, mut failures) = (Readings::new(), Vec::new());
        for outcome in outcomes {
            match outcome {
                Ok(more) => readings.extend(more),
                Err(failure) if failure.definite => return Err(failure),
                Err(failure) => failures.push(failure),
            }
        }
        match most_telling(&failures).or(failures.into_iter().next()) {
            Some(failure) if readings.is_empty() => Err(failure),
            _ => Ok(self.tidy(site, readings)),
        }
    }

    /// Calls each of `callees`, and keeps the calls that type-check.
    pub(super) fn call_any(
        &mut self,
        site: ExprId,
        callee_site: Option<ExprId>,
        callees: &[Reading],
        arguments: &[ExprId],
        name: Option<Name>,
    ) -> Checked<Readings> {
        let (mut readings, mut failures) = (Readings::new(), Vec::new());
        for &callee in callees {
            match self.call(site, callee_site, callee, arguments, &mut readings) {
                Ok(()) => {}
                Err(failure) if failure.definite => return Err(failure),
                Err(failure) => failures.push(failure),
            }
        }
        if readings.is_empty() {
            let is_certain =
                callee_site.is_some() && failures.iter().all(|own| own.verdict == Verdict::Rejected);
            let is_arity = |own: &Failure| matches!(own.problem, Problem::Arity { .. });
            match is_certain.then(|| self.implied_calls(site, callees, arguments)).flatten() {
                Some(Ok(readings)) => return Ok(readings),
                Some(Err(failure)) if failures.iter().all(is_arity) => return Err(failure),
                _ => return Err(self.no_call_fits(callees, arguments, name, failures)),
            }
        }
        Ok(self.tidy(site, readings))
    }

    fn no_call_fits(
        &mut self,
        callees: &[Reading],
        arguments: &[ExprId],
        name: Option<Name>,
        mut failures: Vec<Failure>,
    ) -> Failure {
        let here = self.site();
        let is_arity =
            |failure: &Failure| failure.site == here && matches!(failure.problem, Problem::Arity { .. });
        if !failures.iter().all(is_arity) {
            failures.retain(|failure| !is_arity(failure));
        }
        if let Some(failure) = most_telling(&failures) {
            return failure;
        }
        if let (Some(name), []) = (name, callees) {
            return self.rejected(Problem::UnknownName(name));
        }
        let mut types: Vec<Vec<TermId>> = Vec::new();
        for &argument in arguments {
            let argument = if let ExprKind::Keyword { value, .. } = self.program.exprs[argument].kind {
                value
            } else {
                argument
            };
            match self.infer(argument) {
                Ok(readings) => types.push(readings.iter().map(|reading| reading.ty).collect()),
                Err(failure) if failures.iter().any(|other| other.is(&failure)) => return failure,
                Err(_) => types.push(Vec::new()),
            }
        }
        let candidates = callees.iter().map(|callee| (callee.term, callee.ty)).collect();
        self.rejected(Problem::NoOverload { name, candidates, arguments: types })
    }

    fn call(
        &mut self,
        site: ExprId,
        callee_site: Option<ExprId>,
        mut callee: Reading,
        arguments: &[ExprId],
        readings: &mut Readings,
    ) -> Checked<()> {
        let Some((parameters, result, shape)) = self.map_shape(callee.ty)? else {
            return Err(self.rejected(Problem::NotCallable(vec![callee.ty])));
        };
        callee = self.with_keywords(callee, arguments);
        let written = callee.ty;
        if let Some(callee_site) = callee_site.filter(|_| shape != written) {
            let unfolding = self.unfolding(written)?;
            callee = self.converting(callee_site, callee, unfolding);
        }
        let ways = match (self.arrange(&parameters, arguments), &parameters.fields[..], arguments) {
            (Some(arranged), ..) => self.check_fields(&parameters, &arranged)?,
            (None, [only], _) if self.takes_several(only.ty)? => {
                let packed = self.check_values(site, arguments, only.ty)?;
                packed
                    .iter()
                    .map(|values| Arguments { terms: smallvec![values.term], trail: values.trail })
                    .collect()
            }
            (None, _, &[only]) if self.gives_several(only) => {
                return self.spread(callee, shape, only, readings);
            }
            _ => return Err(self.rejected(Problem::Arity { callee: callee.ty, given: arguments.len() })),
        };
        for way in &ways {
            let (mut callee, arguments) = (callee, self.terms.intern_list(&way.terms));
            if let Some(callee_site) = callee_site.filter(|_| parameters.binder.is_some()) {
                let (is_unfolded, is_plural) = (shape != written, callee.trail.plural);
                callee = self.deciding(
                    callee,
                    callee_site,
                    Decision::Instantiated { map: shape, arguments, is_unfolded, is_plural },
                );
            }
            let term = self.term(Term::Apply { callee: callee.term, arguments });
            let ty = self.instantiate(result, parameters.binder, &way.terms);
            readings.push(Reading { term, ty, trail: self.join(callee.trail, way.trail) });
        }
        Ok(())
    }

    fn takes_several(&mut self, ty: TermId) -> Checked<bool> {
        let shape = self.shape(ty)?;
        Ok(self.tuple_element(shape).is_some()
            || matches!(self.terms.get(shape), Term::Compound(Compound::Cross, _)))
    }

    pub(super) fn gives_several(&mut self, argument: ExprId) -> bool {
        // If the argument has no reading, its own failure is the one to report.
        self.infer(argument).map_or(true, |readings| {
            readings.iter().any(|reading| {
                matches!(
                    self.compound_shape(reading.ty),
                    Ok(Some((Compound::Multiple | Compound::Cross, ..)))
                )
            })
        })
    }

    /// A call whose one argument gives all the values.
    fn spread(
        &mut self,
        callee: Reading,
        map: TermId,
        argument: ExprId,
        readings: &mut Readings,
    ) -> Checked<()> {
        let Term::Map { parameters, result } = self.terms.get(map) else { return Ok(()) };
        let (all, parameters) =
            (self.term(Term::Compound(Compound::Multiple, parameters)), self.terms.telescope(parameters));
        if all == TermId::NO_VALUE && self.infer(argument)?.iter().all(|reading| reading.ty != all) {
            return Err(self.rejected(Problem::Arity { callee: callee.ty, given: 1 }));
        }
        for values in self.check(argument, all)? {
            let components = self.components(values.term, &parameters);
            let term = self.term(Term::Spread { callee: callee.term, values: values.term });
            let ty = self.instantiate(result, parameters.binder, &components);
            readings.push(Reading { term, ty, trail: self.join(callee.trail, values.trail) });
        }
        Ok(())
    }
}
