//! The two entry points for expressions, which send each form to its rule.

use super::Engine;
use super::readings::{ByDomain, Reading, Readings, Step};
use super::typed::Decision;
use crate::blocks::{ExprId, ExprKind};
use crate::core::{Checked, Compound, Failure, Term, TermId};
use crate::problem::{Limit, Problem};
use smallvec::smallvec;
use std::rc::Rc;

/// How many of an expression's types a message looks at.
pub const CONSIDERED: usize = 48;

/// A clone, which copies the readings all at once.
fn copied(known: &Checked<Readings>) -> Checked<Readings> {
    known.as_ref().map(|readings| Readings::from_slice(readings)).map_err(Failure::clone)
}

impl Engine<'_> {
    /// The N mode: every reading of `expr`. There is at least one.
    pub fn infer(&mut self, expr: ExprId) -> Checked<Readings> {
        if let Some(only) = self.sole_meaning(expr) {
            return Ok(smallvec![only]);
        }
        if let Some(known) = self.host.tables.inferred.get(&expr) {
            return copied(known);
        }
        let mut result = self.at_site(expr, |this| this.infer_form(expr));
        if let Ok(readings) = &mut result {
            let plural = readings.len() > 1;
            readings.iter_mut().for_each(|reading| reading.trail.plural |= plural);
            self.note_forms(expr, readings, false);
        }
        self.host.tables.inferred.insert(expr, copied(&result));
        result
    }

    /// The T and E modes: the readings of `expr` at the type `target`. There is at least one.
    pub(super) fn check(&mut self, expr: ExprId, target: TermId) -> Checked<Readings> {
        if !self.follows_target(expr) {
            if !self.host.tables.sorted.is_empty()
                && let Some(sorted) = self.host.tables.sorted.get(&expr).cloned()
                && self.is_plain_domain(target)
            {
                return self.at_site(expr, |this| this.fit_sorted(expr, &sorted, target));
            }
            let readings = self.infer(expr)?;
            if readings.len() > CONSIDERED && !self.host.tables.sorted.contains_key(&expr) {
                self.sort_by_domain(expr, &readings);
            }
            if let [only] = &readings[..]
                && self.fits_as_it_is(only, target)
            {
                return Ok(readings);
            }
            return self.at_site(expr, |this| this.fit_all(expr, &readings, target));
        }
        if let Some(known) = self.host.tables.checked.get(&(expr, target)) {
            return known.clone();
        }
        let mut result = self.at_site(expr, |this| this.check_form(expr, target));
        result.iter_mut().for_each(|readings| self.note_forms(expr, readings, true));
        self.host.tables.checked.insert((expr, target), result.clone());
        result
    }

    /// Adds its own term and type to each reading of `expr`. Those of a name are in its binding.
    #[inline]
    fn note_forms(&mut self, expr: ExprId, readings: &mut Readings, has_target: bool) {
        if !matches!(
            self.program.exprs[expr].kind,
            ExprKind::Name(_) | ExprKind::Qualify { .. } | ExprKind::Literal(..)
        ) {
            for Reading { term, ty, trail } in readings {
                *trail = self
                    .step(*trail, Step::Decide(expr, Decision::Formed { term: *term, ty: *ty, has_target }));
            }
        }
    }

    /// Each meaning of a function tries each reading of its argument, and both may be thousands.
    fn sort_by_domain(&mut self, expr: ExprId, readings: &[Reading]) {
        let types = readings.iter().take(CONSIDERED).map(|reading| reading.ty).collect();
        let mut sorted = ByDomain { types, ..ByDomain::default() };
        for &reading in readings {
            match self.is_plain_domain(reading.ty) {
                true => sorted.named.entry(reading.ty).or_default().push(reading),
                false => sorted.others.push(reading),
            }
        }
        self.host.tables.sorted.insert(expr, Rc::new(sorted));
    }

    fn fit_sorted(&mut self, expr: ExprId, sorted: &ByDomain, target: TermId) -> Checked<Readings> {
        let named = sorted.named.get(&target).into_iter().flatten();
        let readings: Readings = named.chain(&sorted.others).copied().collect();
        self.fit_all(expr, &readings, target).map_err(|failure| match failure.problem {
            Problem::Mismatch { expected, .. } => failure.changed(|details| {
                details.problem = Problem::Mismatch { found: sorted.types.clone(), expected }
            }),
            _ => failure,
        })
    }

    pub fn only_reading(&mut self, expr: ExprId) -> Checked<Reading> {
        let readings = self.infer(expr)?;
        self.choose(expr, readings)
    }

    /// The one reading of `expr` that has a value, if only one has.
    pub(super) fn only_value(&mut self, expr: ExprId) -> Checked<Reading> {
        let mut readings = self.infer(expr)?;
        if readings.iter().any(|reading| reading.ty != TermId::NO_VALUE) {
            readings.retain(|reading| reading.ty != TermId::NO_VALUE);
        }
        self.choose(expr, readings)
    }

    pub fn only_fit(&mut self, expr: ExprId, target: TermId) -> Checked<Reading> {
        let readings = self.check(expr, target)?;
        self.choose(expr, readings)
    }

    /// Whether the target is carried into the expression, as opposed to compared with its type.
    fn follows_target(&self, expr: ExprId) -> bool {
        match self.program.exprs[expr].kind {
            ExprKind::If(_) | ExprKind::Sequence { .. } | ExprKind::Where { .. } | ExprKind::Define(_) => {
                true
            }
            ExprKind::Values(_) | ExprKind::Add(_) | ExprKind::Generate { .. } | ExprKind::Try { .. } => true,
            ExprKind::Apply { callee, .. } => self.constructor_name(callee).is_some(),
            _ => false,
        }
    }

    fn check_form(&mut self, expr: ExprId, target: TermId) -> Checked<Readings> {
        self.heed_cancellation()?;
        let kind = self.program.exprs[expr].kind;
        match kind {
            ExprKind::If(conditional) => self.check_conditional(expr, conditional, target),
            ExprKind::Sequence { statements, value } => self.sequence(statements, value, Some(target)),
            ExprKind::Where { block, body } => self.with_locals(block, body, Some(target)),
            ExprKind::Values(items) => self.check_values(expr, &self.program.list(items), target),
            ExprKind::Generate { body, yields, .. } => self.check_generator(expr, body, yields, target),
            ExprKind::Try { body, caught, cleanup } => self.attempt(body, caught, cleanup, target),
            ExprKind::Add(block) if self.holds_types(target) && target != TermId::CATEGORY => {
                let mut reading = Reading::new(self.term(Term::Add(block)), target);
                self.terms.mark_as_type(reading.term, true);
                reading.trail = self.step(reading.trail, Step::AddCategory(block, target));

                Ok(smallvec![reading])
            }
            ExprKind::Define(id)
                if target != TermId::NO_VALUE && self.program.definitions[id].enclosure.is_none() =>
            {
                self.defined_value(expr, id, target)
            }
            ExprKind::Apply { callee, arguments } if target != TermId::NO_VALUE => {
                self.check_constructor(expr, callee, arguments, target)
            }
            _ => {
                let readings = self.infer(expr)?;
                self.fit_all(expr, &readings, target)
            }
        }
    }

    fn infer_form(&mut self, expr: ExprId) -> Checked<Readings> {
        self.heed_cancellation()?;
        let reading = match self.program.exprs[expr].kind {
            ExprKind::Name(name) => return self.identifier(expr, name),
            ExprKind::Qualify { name, domain } => return self.qualified(expr, name, domain),
            ExprKind::Literal(kind, text) => return self.literal(expr, kind, text),
            ExprKind::Apply { callee, arguments } => return self.application(expr, callee, arguments),
            ExprKind::Values(items) => return self.infer_values(expr, &self.program.list(items)),
            ExprKind::Sequence { statements, value } => return self.sequence(statements, value, None),
            ExprKind::Where { block, body } => return self.with_locals(block, body, None),
            ExprKind::If(conditional) => return self.infer_conditional(expr, conditional),
            ExprKind::Junction { conjunction, left, right } => return self.and_or(conjunction, left, right),
            ExprKind::Not(operand) => return self.negation(operand),
            ExprKind::Restrict { value, ty } => return self.restrict(value, ty),
            ExprKind::Coerce { value, ty } => return self.coerce(expr, value, ty),
            ExprKind::Assign { target, value } => return self.assignment(expr, target, value),
            ExprKind::Several { values, receivers } => return self.several(values, receivers),
            ExprKind::Source { values, item, .. } => return self.source(expr, values, item),
            ExprKind::Generate { yields, .. } => return self.infer_generator(expr, yields),
            ExprKind::Try { body, caught, .. } => {
                return self.infer_by_branches(expr, body, caught.map_or(body, |caught| caught.1));
            }
            ExprKind::Loop { steps, body } => self.repetition(steps, body)?,
            ExprKind::Element(generator) => self.element(generator)?,
            ExprKind::Hold(variable) => self.hold(variable)?,
            ExprKind::Reference(variable) => self.reference(variable)?,
            ExprKind::Held(variable) => {
                Reading::new(self.term(Term::Variable(variable)), self.type_of_definition(variable)?)
            }
            ExprKind::Misplaced(statement) => return Err(self.definite(Problem::Misplaced(statement))),
            ExprKind::TooDeep => return Err(self.definite(Problem::Limit(Limit::ExpressionDepth))),
            ExprKind::Pretend { value, ty } => self.pretend(value, ty)?,
            ExprKind::Has { domain, category } => self.has(domain, category)?,
            ExprKind::Lambda(lambda) => self.function(lambda)?,
            ExprKind::Map { parameters, result } => {
                let result = self.body(result)?;
                Reading::new(self.map_type(parameters, result)?, TermId::TYPE)
            }
            ExprKind::Record(fields) => self.compound_type(Compound::Record, fields)?,
            ExprKind::Union(fields) => self.compound_type(Compound::Union, fields)?,
            ExprKind::Enumeration(labels) => self.enumeration(labels),
            ExprKind::Cross(fields) => self.compound_type(Compound::Cross, fields)?,
            ExprKind::Multiple(fields) => self.compound_type(Compound::Multiple, fields)?,
            ExprKind::With(block) => Reading::new(self.term(Term::With(block)), TermId::CATEGORY),
            ExprKind::Add(block) => {
                let mut reading =
                    Reading::new(self.term(Term::Add(block)), self.term(Term::ExportsOf(block)));
                reading.trail = self.step(reading.trail, Step::AddCategory(block, reading.ty));
                reading
            }
            ExprKind::Component { source, index, count } => self.component(expr, source, index, count)?,
            ExprKind::AssignSeveral { values, stores } => self.assign_several(values, stores)?,
            ExprKind::Keyword { .. } => return Err(self.rejected(Problem::UnknownKeyword)),
            ExprKind::Never if self.is_refusal(expr) => {
                let refusal = &self.host.refusals[&self.program.exprs[expr].node];
                let problem = refusal.problem.clone();
                return Err(if refusal.is_certain {
                    self.rejected(problem)
                } else {
                    self.unchecked(problem)
                });
            }
            ExprKind::Unmodelled(construct) => return Err(self.unchecked(Problem::Unmodelled(construct))),
            statement => self.statement(statement)?,
        };
        Ok(smallvec![reading])
    }

    /// The one reading of a type inside an expression.
    pub(super) fn type_reading(&mut self, ty: ExprId) -> Checked<Reading> {
        let reading = self.only_fit(ty, TermId::TYPE)?;
        Ok(self.as_type(ty, reading))
    }

    /// `reading`, where it stands as a type. The rest of the program is compared with it as the export writes it.
    pub(super) fn as_type(&mut self, site: ExprId, reading: Reading) -> Reading {
        let reading = self.deciding(reading, site, Decision::Type(reading.term));
        match Rc::clone(&self.host.hooks).respelt_type(self, site, reading.term) {
            Some(term) => {
                self.note_respelt(site, reading.term);
                self.deciding(Reading { term, ..reading }, site, Decision::Respelt(term))
            }
            None => reading,
        }
    }
}
