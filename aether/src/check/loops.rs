//! The rules for loops and generators.

use super::Engine;
use super::identifiers::Use;
use super::readings::{Reading, Readings, Trail};
use crate::blocks::{Construct, DefId, ExprId, ExprKind, List};
use crate::core::{Agreement, Checked, Compound, Term, TermId, TermVec, Verdict};
use crate::names::Name;
use crate::problem::Problem;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

impl Engine<'_> {
    /// `Generator`, or the `XGenerator` of an `xfor` or an `xgenerate` at `site`.
    fn generator_at(&mut self, site: ExprId) -> TermId {
        let is_coroutine = matches!(
            self.program.exprs[site].kind,
            ExprKind::Source { is_coroutine: true, .. } | ExprKind::Generate { is_coroutine: true, .. }
        );
        self.library_type(if is_coroutine { Name::COROUTINE } else { Name::GENERATOR })
    }

    fn generator_type(&mut self, site: ExprId, element: TermId) -> Checked<TermId> {
        let generator = self.generator_at(site);
        if generator == TermId::EXIT {
            return Err(self.unchecked(Problem::Unmodelled(Construct::GeneratorWithoutLibrary)));
        }
        // A generator of several values holds each set of them as one.
        let element = match self.terms.get(element) {
            Term::Compound(Compound::Multiple, fields) => self.term(Term::Compound(Compound::Cross, fields)),
            _ => element,
        };
        Ok(self.apply_term(generator, &[element]))
    }

    /// The `T` of a type that evaluates to the `Generator(T)` of `site`.
    fn generated_type(&mut self, site: ExprId, ty: TermId) -> Checked<Option<TermId>> {
        let (generator, mut shape) = (self.generator_at(site), self.shape(ty)?);
        if let Some(origin) = self.add_of_self(shape).and_then(|add| self.origin(add)) {
            shape = origin;
        }
        Ok(match self.terms.get(shape) {
            Term::Apply { callee, arguments } if callee == generator => {
                self.terms.list(arguments).first().copied()
            }
            _ => None,
        })
    }

    /// What a `for` runs over: a generator, or a value that `generator` turns into one.
    pub(super) fn source(&mut self, site: ExprId, values: ExprId, item: Option<ExprId>) -> Checked<Readings> {
        let wanted = item.map(|item| self.assigned_type(item)).transpose()?;
        let mut outcomes = vec![self.infer(values)];
        let makers = self.meanings(site, Name::GENERATOR_OF, Use::Implicit)?.0;
        outcomes.push(self.call_any(site, None, &makers, &[values], Some(Name::GENERATOR_OF)));
        let mut found = Vec::new();
        for (index, outcome) in outcomes.iter().enumerate() {
            let mut generators = Readings::new();
            for &reading in outcome.iter().flatten() {
                let Some(element) = self.generated_type(site, reading.ty)? else { continue };
                found.push(element);
                if wanted.map_or(Ok(true), |wanted| {
                    self.agreement(None, element, wanted).map(|how| how.is_some())
                })? {
                    let reading = self.doubting_unless_stored_whole(site, reading, element, wanted)?;
                    let plain = self.generator_type(site, element)?;
                    generators.extend(if index == 0 {
                        self.fit(values, reading, plain)?
                    } else {
                        Some(reading)
                    });
                }
            }
            if !generators.is_empty() {
                return Ok(generators);
            }
        }
        let own = outcomes.swap_remove(0)?;
        Err(match (wanted.filter(|_| !found.is_empty()), outcomes.pop()) {
            (Some(expected), _) => self.rejected(Problem::Mismatch { found, expected }),
            (None, Some(Err(failure))) if failure.verdict != Verdict::Rejected => failure,
            _ => self.rejected(Problem::NotIterable(own.iter().map(|reading| reading.ty).collect())),
        })
    }

    /// A loop stores each value in its variable as it is, with no conversion.
    fn doubting_unless_stored_whole(
        &mut self,
        site: ExprId,
        reading: Reading,
        found: TermId,
        wanted: Option<TermId>,
    ) -> Checked<Reading> {
        Ok(match wanted {
            Some(expected) if self.inner_agreement(None, found, expected)? == Some(Agreement::Reshaped) => {
                self.doubting(reading, site, Problem::Reshaped { found, expected })
            }
            _ => reading,
        })
    }

    /// The value that a generator has just given.
    pub(super) fn element(&mut self, generator: DefId) -> Checked<Reading> {
        let ty = self.type_of_definition(generator)?;
        let element = self.program.definitions[generator]
            .value
            .map(|source| self.generated_type(source, ty))
            .transpose()?;
        let (element, generator) =
            (element.flatten().unwrap_or(TermId::EXIT), self.term(Term::Variable(generator)));
        Ok(Reading::new(self.term(Term::Current { generator, ty: element }), element))
    }

    /// Stores the value of a variable that has no name.
    pub(super) fn hold(&mut self, variable: DefId) -> Checked<Reading> {
        let Some(value) = self.program.definitions[variable].value else {
            return Err(self.unchecked(Problem::Unmodelled(Construct::NameWithoutValue)));
        };
        let value = self.only_value(value)?;
        if self.known_type(variable).is_none() {
            self.settle_type(variable, value.ty);
        }
        Ok(Reading {
            term: self.term(Term::Assign { variable, value: value.term }),
            ty: TermId::NO_VALUE,
            trail: Trail { plural: false, ..value.trail },
        })
    }

    /// A loop runs its steps and then its body, until one of them breaks.
    pub(super) fn repetition(&mut self, steps: List, body: ExprId) -> Checked<Reading> {
        let (mut before, mut each, mut trail) = (TermVec::new(), TermVec::new(), Trail::default());
        let (leave, skip) = (self.term(Term::Break), self.term(Term::Iterate));
        for step in self.program.list(steps) {
            let (condition, otherwise, store) = match self.program.exprs[step].kind {
                ExprKind::Proceed { condition, is_filter } => {
                    (self.body(condition)?, if is_filter { skip } else { leave }, None)
                }
                ExprKind::Advance { generator, store } => {
                    let (held, store) = (self.hold(generator)?, self.only_reading(store)?);
                    before.push(held.term);
                    trail = [held, store].into_iter().fold(trail, |trail, part| self.join(trail, part.trail));
                    let generator = self.term(Term::Variable(generator));
                    (self.term(Term::Advance(generator)), leave, Some(store.term))
                }
                _ => continue,
            };
            each.push(self.term(Term::If {
                condition,
                then: store.unwrap_or(TermId::NOTHING),
                otherwise,
                ty: TermId::NO_VALUE,
            }));
        }
        let body = self.only_reading(body)?;
        let ends = !each.is_empty() || self.breaks(body.term);
        let (each, before) = (self.terms.intern_list(&each), self.terms.intern_list(&before));
        let round = self.term(Term::Sequence { statements: each, value: body.term });
        let value = self.term(Term::Loop(round));
        let term = self.term(Term::Sequence { statements: before, value });
        Ok(Reading {
            term,
            ty: if ends { TermId::NO_VALUE } else { TermId::EXIT },
            trail: self.join(trail, body.trail),
        })
    }

    /// Whether `term` can leave the loop that it is the body of.
    fn breaks(&self, term: TermId) -> bool {
        match self.terms.get(term) {
            // What is yielded is not typed yet, and may have a jump in it.
            Term::Break | Term::Goto(_) | Term::Hole(_) => true,
            Term::Assert(id) | Term::Define(id) => self.program.definitions[id].exprs.clone().any(|site| {
                matches!(self.program.exprs[ExprId(site)].kind, ExprKind::Break | ExprKind::Goto(_))
            }),
            Term::Loop(_) | Term::Lambda { .. } | Term::Generate { .. } => false,
            _ => ast_import::with_stack(|| {
                self.terms.children(term).into_iter().any(|child| self.breaks(child))
            }),
        }
    }

    /// With no target, each type of the first value that is yielded is tried for all.
    pub(super) fn infer_generator(&mut self, site: ExprId, yields: List) -> Checked<Readings> {
        let Some(&first) = self.program.list(yields).first() else {
            return Err(self.rejected(Problem::GeneratorWithoutTarget));
        };
        let mut types: Vec<TermId> = self.infer(first)?.iter().map(|reading| reading.ty).collect();
        types.dedup();
        let outcomes: Vec<_> = types
            .into_iter()
            .map(|ty| self.generator_type(site, ty).and_then(|target| self.check(site, target)))
            .collect();
        self.gather(site, outcomes)
    }

    /// The statements are checked once. The values that they yield are checked for each target.
    pub(super) fn check_generator(
        &mut self,
        site: ExprId,
        body: ExprId,
        yields: List,
        target: TermId,
    ) -> Checked<Readings> {
        let Some(element) = self.generated_type(site, target)? else {
            let readings = self.infer(site)?;
            return self.fit_all(site, &readings, target);
        };
        let body = self.only_reading(body)?;
        let (mut values, mut trail) = (FxHashMap::default(), body.trail);
        for value in self.program.list(yields) {
            let readings = self.check_argument(value, element)?;
            let reading = self.choose(value, readings)?;
            values.insert(value.0, reading.term);
            trail = self.join(trail, reading.trail);
        }
        let (ty, body) = (self.generator_type(site, element)?, self.with_yields(body.term, &values));
        let reading = Reading {
            term: self.term(Term::Generate { body, ty }),
            ty,
            trail: Trail { plural: true, ..trail },
        };
        Ok(smallvec![self.fit(site, reading, target)?.unwrap_or(reading)])
    }

    fn with_yields(&mut self, term: TermId, values: &FxHashMap<u32, TermId>) -> TermId {
        match self.terms.get(term) {
            Term::Hole(index) => values.get(&index).copied().unwrap_or(term),
            _ if !self.terms.yields(term) => term,
            _ => ast_import::with_stack(|| {
                self.map_children(term, &mut |this, child| this.with_yields(child, values))
            }),
        }
    }
}
