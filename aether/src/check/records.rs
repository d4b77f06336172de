//! Records and unions: rules RCtor, UCtor, UCase, FC2 and FC4.

use super::Engine;
use super::arguments::Arguments;
use super::readings::{Reading, Readings, Trail};
use super::typed::Decision;
use crate::blocks::{Construct, ExprId, ExprKind, List};
use crate::core::{Checked, Compound, Field, Telescope, Term, TermId, TermVec, Verdict};
use crate::names::Name;
use crate::problem::Problem;
use std::rc::Rc;

/// A record or a union, seen at its unfolded type, and one of its fields.
pub struct Selection {
    pub whole: Reading,
    pub kind: Compound,
    pub fields: Rc<Telescope>,
    pub index: usize,
}

/// Whether `name` builds a record or a union.
pub fn is_constructor(name: Name) -> bool {
    matches!(name, Name::BRACKET | Name::RECORD_CONSTRUCTOR | Name::UNION_CONSTRUCTOR)
}

impl Engine<'_> {
    /// `bracket`, `record` or `union`, if that is what `callee` is.
    pub fn constructor_name(&self, callee: ExprId) -> Option<Name> {
        match self.program.exprs[callee].kind {
            ExprKind::Name(name) if is_constructor(name) => Some(name),
            _ => None,
        }
    }

    /// The T mode: the target says which record or union is meant, imported or not.
    pub(super) fn check_constructor(
        &mut self,
        site: ExprId,
        callee: ExprId,
        arguments: List,
        target: TermId,
    ) -> Checked<Readings> {
        let arguments = self.program.list(arguments);
        let shape = self.shape(target)?;
        let shape = self.tuple_element(shape).map_or(Ok(shape), |element| self.shape(element))?;
        let built = self.construct(site, callee, &arguments, shape);
        let called = self.ordinary_call(site, callee, &arguments).and_then(|mut readings| {
            // Every collection in scope has a `bracket`.
            readings.iter_mut().for_each(|reading| reading.trail.plural = true);
            self.fit_all(site, &readings, target)
        });
        let Some(built) = built else {
            return called.map_err(|failure| {
                match failure.verdict == Verdict::Rejected && !failure.definite {
                    true => self.rejected(Problem::Mismatch { found: Vec::new(), expected: target }),
                    false => failure,
                }
            });
        };
        let built = built.and_then(|readings| self.fit_all(site, &readings, target));
        self.gather(site, [built, called])
    }

    /// The N mode: the records and unions in scope are tried, and then a record of the fields' own types.
    pub(super) fn infer_constructor(
        &mut self,
        site: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let mut outcomes = vec![self.ordinary_call(site, callee, arguments)];
        let mut compounds = self.imported_compounds(self.program.exprs[site].block);
        compounds.sort_unstable();
        compounds.dedup();
        outcomes.extend(
            compounds
                .into_iter()
                .filter_map(|ty| self.construct(site, callee, arguments, ty))
                .collect::<Vec<_>>(),
        );
        let found = self.gather(site, outcomes);
        let has_keyword = arguments
            .iter()
            .any(|&argument| matches!(self.program.exprs[argument].kind, ExprKind::Keyword { .. }));
        let is_open = self.unknown_in_scope(self.program.exprs[site].block).is_some();
        if found.is_ok() || is_open {
            return found;
        }
        if has_keyword || self.constructor_name(callee) == Some(Name::UNION_CONSTRUCTOR) {
            return Err(self.rejected(Problem::ConstructorWithoutTarget));
        }
        let types: TermVec =
            arguments.iter().map(|&field| Ok(self.only_reading(field)?.ty)).collect::<Checked<_>>()?;
        let record = self.compound_of(Compound::Record, &types);
        self.construct(site, callee, arguments, record).unwrap_or(found)
    }

    /// Gives nothing if `ty` is not what the constructor builds.
    fn construct(
        &mut self,
        site: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
        ty: TermId,
    ) -> Option<Checked<Readings>> {
        let Term::Compound(kind, fields) = self.terms.get(ty) else { return None };
        let (ExprKind::Name(name) | ExprKind::Qualify { name, .. }) = self.program.exprs[callee].kind else {
            return None;
        };
        let fields = self.terms.telescope(fields);
        let built = match (kind, name) {
            (Compound::Record, Name::BRACKET | Name::RECORD_CONSTRUCTOR) => {
                self.build_record(ty, &fields, arguments)
            }
            (Compound::Union, Name::BRACKET | Name::UNION_CONSTRUCTOR) => {
                self.build_union(site, ty, &fields, arguments)
            }
            _ => return None,
        };
        let finish = |this: &mut Self, mut reading: Reading| {
            reading.trail = reading.trail.choosing(site, name);
            let reading = this.binding(reading, site);
            let reading = this.with_keywords(reading, arguments);
            let mut reading = this.with_operations_of(callee, name, reading, ty);
            reading.trail.plural = true;
            reading
        };
        Some(built.map(|readings| readings.into_iter().map(|reading| finish(self, reading)).collect()))
    }

    fn build_record(&mut self, ty: TermId, fields: &Telescope, arguments: &[ExprId]) -> Checked<Readings> {
        let arranged = match (self.arrange(fields, arguments), arguments) {
            (Some(arranged), _) => arranged,
            (None, &[only]) if fields.binder.is_none() && self.gives_several(only) => {
                return self.record_of_values(ty, fields, only);
            }
            _ => return Err(self.rejected(Problem::Arity { callee: ty, given: arguments.len() })),
        };
        let ways = self.check_fields(fields, &arranged)?;
        let build = |way: Arguments| {
            let values = self.terms.intern_list(&way.terms);
            let mut reading =
                Reading { term: self.term(Term::Construct { ty, fields: values }), ty, trail: way.trail };
            for (index, (field, site)) in (0..).zip(fields.fields.iter().zip(&arranged)) {
                if let Some(site) = site.filter(|_| fields.binder.is_some()) {
                    let filled = self.instantiate(field.ty, fields.binder, &way.terms);
                    reading =
                        self.deciding(reading, site, Decision::Filled { record: ty, index, ty: filled });
                }
            }
            reading
        };
        Ok(ways.into_iter().map(build).collect())
    }

    /// `[explode r]`: one argument gives every field.
    fn record_of_values(&mut self, ty: TermId, fields: &Telescope, values: ExprId) -> Checked<Readings> {
        let types: TermVec = fields.fields.iter().map(|field| field.ty).collect();
        let all = self.compound_of(Compound::Multiple, &types);
        let mut readings = self.check(values, all)?;
        for reading in &mut readings {
            let components = self.components(reading.term, fields);
            let fields = self.terms.intern_list(&components);
            let mut term = self.term(Term::Construct { ty, fields });
            // Each field computes the values anew, which only the compiled program avoids.
            if !self.is_stable(reading.term) {
                let compiled = self.term(Term::Compiled);
                let statements = self.terms.intern_list(&[compiled]);
                term = self.term(Term::Sequence { statements, value: term });
            }
            *reading = Reading { term, ty, trail: reading.trail };
        }
        Ok(readings)
    }

    /// `[a, b]$R`. Gives nothing if that is not the constructor of a record or a union.
    pub(super) fn qualified_constructor(
        &mut self,
        site: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
    ) -> Option<Checked<Readings>> {
        let ExprKind::Qualify { name, domain } = self.program.exprs[callee].kind else { return None };
        let origin = is_constructor(name).then(|| self.only_fit(domain, TermId::TYPE).ok())??;
        let ty = self.unabbreviated(origin.term);
        let built = self.construct(site, callee, arguments, ty)?;
        Some(
            built.and_then(|built| {
                self.pairs(&built, &[origin], |_, built, _| Ok(Reading::new(built.term, ty)))
            }),
        )
    }

    fn build_union(
        &mut self,
        site: ExprId,
        ty: TermId,
        branches: &Telescope,
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let (label, value) = match (arguments, arguments.last().map(|&last| self.program.exprs[last].kind)) {
            ([_], Some(ExprKind::Keyword { name, value })) | (&[value, _], Some(ExprKind::Name(name))) => {
                (Some(name), value)
            }
            (&[value], _) => (None, value),
            _ => return Err(self.rejected(Problem::UnionArguments)),
        };
        let mut outcomes = Vec::new();
        for (index, branch) in
            (0..).zip(&branches.fields).filter(|(_, branch)| label.is_none_or(|label| label == branch.name))
        {
            outcomes.push(self.check(value, branch.ty).map(|readings| {
                let inject = |reading: Reading| {
                    let term = self.term(Term::Inject { ty, index, value: reading.term });
                    Reading { term, ty, trail: reading.trail.choosing(site, index) }
                };
                readings.into_iter().map(inject).collect()
            }));
        }
        if outcomes.is_empty() {
            return Err(self.rejected(Problem::NoSuchField { name: label.unwrap_or(Name::ANONYMOUS), ty }));
        }
        self.gather(site, outcomes)
    }

    /// `reading`, which uses the operation `name` of a record or a union at `operator`.
    pub(super) fn with_operations_of(
        &mut self,
        operator: ExprId,
        name: Name,
        reading: Reading,
        compound: TermId,
    ) -> Reading {
        let expr = self.program.exprs[operator];
        let is_imported =
            self.is_imported(compound, expr.block) || matches!(expr.kind, ExprKind::Qualify { .. });
        self.deciding(reading, operator, Decision::Operation { name, compound, is_imported })
    }

    pub(super) fn with_keywords(&mut self, reading: Reading, arguments: &[ExprId]) -> Reading {
        arguments.iter().fold(reading, |reading, &argument| match self.program.exprs[argument].kind {
            ExprKind::Keyword { name, .. } => self.deciding(reading, argument, Decision::Label(name)),
            _ => reading,
        })
    }

    /// The readings of `whole` that have a field `label`. Gives nothing if none is a record or a union.
    pub(super) fn selections(
        &mut self,
        whole: ExprId,
        readings: &[Reading],
        label: ExprId,
    ) -> Option<Checked<Vec<Selection>>> {
        let ExprKind::Name(name) = self.program.exprs[label].kind else { return None };
        let (site, label) = (label, name);
        let (mut found, mut without) = (Vec::new(), None);
        for &reading in readings {
            let (kind, fields, shape) = match self.compound_shape(reading.ty) {
                Ok(Some(compound @ (Compound::Record | Compound::Union, ..))) => compound,
                Ok(_) => continue,
                Err(failure) => return Some(Err(failure)),
            };
            let Some(index) = fields.fields.iter().position(|field| field.name == label) else {
                if fields.fields.iter().any(|field| field.name == Name::ANONYMOUS) {
                    return Some(Err(self.unchecked(Problem::Unmodelled(Construct::UnlabelledField))));
                }
                if fields.fields.iter().any(|field| self.program.label_values.contains(&field.name))
                    && self.infer(site).is_ok()
                {
                    return Some(Err(self.unchecked(Problem::Unmodelled(Construct::LabelInVariable))));
                }
                without = Some(reading.ty);
                continue;
            };
            let seen = self.unabbreviated(reading.ty) == shape;
            let whole = match seen {
                true => Reading { ty: shape, ..reading },
                false => match self.unfolding(reading.ty) {
                    Ok(unfolding) => self.converting(whole, reading, unfolding),
                    Err(failure) => return Some(Err(failure)),
                },
            };
            let whole = self.deciding(whole, site, Decision::Label(label));
            found.push(Selection { whole, kind, fields, index });
        }
        match (found.is_empty(), without) {
            (true, ty) => ty.map(|ty| Err(self.rejected(Problem::NoSuchField { name: label, ty }))),
            (false, _) => Some(Ok(found)),
        }
    }

    /// `r.label`. Gives nothing if it is no field access.
    pub(super) fn select_field(
        &mut self,
        site: ExprId,
        whole: ExprId,
        readings: &[Reading],
        arguments: &[ExprId],
    ) -> Option<Checked<Readings>> {
        let &[label] = arguments else { return None };
        let selections = self.selections(whole, readings, label)?;
        Some(selections.and_then(|selections| {
            selections.iter().map(|selection| self.read_field(site, selection)).collect()
        }))
    }

    fn read_field(&mut self, site: ExprId, selection: &Selection) -> Checked<Reading> {
        let &Selection { whole, kind, ref fields, index } = selection;
        let Field { name: label, ty: declared, .. } = fields.fields[index];
        let term = self.term(Term::Select { from: whole.term, index: index as u32, label });
        let ty = self.field_type(whole.term, fields, index);
        let mut reading = Reading { term, ty, trail: Trail { plural: false, ..whole.trail } };
        if self.program.exprs[site].in_type {
            self.note_labels_in_type(term);
        }
        let is_imported = self.is_imported(whole.ty, self.program.exprs[site].block);
        reading = self.deciding(
            reading,
            site,
            Decision::Read { compound: whole.ty, index: index as u32, ty, is_imported },
        );
        if ty != declared {
            self.note_labels_in_type(ty);
        }
        if kind == Compound::Union {
            let test = self.term(Term::Case {
                value: whole.term,
                index: index as u32,
                count: fields.fields.len() as u32,
            });
            match self.decide(test).unwrap_or(None) {
                Some(true) => {}
                _ if self.is_never_reached() => {}
                Some(false) => return Err(self.definite(Problem::UnionTag { label, absent: true })),
                None if self.options.is_strict() => {
                    reading = self.doubting(reading, site, Problem::UnionTag { label, absent: false })
                }
                // Like a written `pretend`, it is the program's own promise.
                None => {}
            }
        }
        Ok(reading)
    }

    /// Notes the fields that `ty`, which is a type or stands in one, reads.
    pub(super) fn note_labels_in_type(&mut self, ty: TermId) {
        if self.terms.size(ty) == 1 {
            return;
        }
        let label = |term| if let Term::Select { label, .. } = term { Some(label) } else { None };
        self.host.typed.labels_in_types.extend(self.terms.gather(ty, label));
    }

    /// `u case label`. Gives nothing if `u` is no union.
    pub(super) fn case_test(
        &mut self,
        site: ExprId,
        union: ExprId,
        label: ExprId,
    ) -> Checked<Option<Readings>> {
        let readings = self.infer(union)?;
        let mut selections = match self.selections(union, &readings, label) {
            // The program may have a `case` of its own.
            Some(Err(_)) if self.count_meanings(site, Name::CASE) > 0 => return Ok(None),
            Some(selections) => selections?,
            None => return Ok(None),
        };
        selections.retain(|selection| selection.kind == Compound::Union);

        let mut tests = Readings::new();
        for Selection { whole, fields, index, .. } in selections {
            let term = self.term(Term::Case {
                value: whole.term,
                index: index as u32,
                count: fields.fields.len() as u32,
            });
            let test =
                Reading { term, ty: self.boolean_type(), trail: Trail { plural: false, ..whole.trail } };
            tests.push(self.with_operations_of(site, Name::CASE, test, whole.ty));
        }
        Ok((!tests.is_empty()).then_some(tests))
    }
}
