//! Records, unions and several values: rules RCtor, UCtor, UCase, FC2 and FC4.

use super::readings::{Reading, Readings, Step, Trail};
use super::{Checked, Need, Problem};
use crate::blocks::{BlockKind, DefId, ExprId, ExprKind, List};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Compound, Field, Telescope, Term, TermId, TermVec};
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// A record or a union, seen at its unfolded type, and one of its fields.
pub struct Selection {
    pub whole: Reading,
    pub kind: Compound,
    pub fields: Rc<Telescope>,
    pub index: usize,
}

impl Engine<'_> {
    /// `bracket`, `record` or `union`, if that is what `callee` is.
    pub(super) fn constructor_name(&self, callee: ExprId) -> Option<Name> {
        match self.program.exprs[callee].kind {
            ExprKind::Name(name @ (Name::BRACKET | Name::RECORD_CONSTRUCTOR | Name::UNION_CONSTRUCTOR)) => {
                Some(name)
            }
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
        let built = self.construct(site, callee, &arguments, shape);
        let called = self
            .ordinary_call(site, callee, &arguments)
            .and_then(|readings| self.fit_all(site, &readings, target));
        let Some(built) = built else {
            return called.map_err(|failure| {
                match failure.verdict == super::Verdict::Rejected && !failure.definite {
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
            return Err(self.rejected(Problem::text(
                "no-target",
                "nothing here says which record or union type this is",
            )));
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
        let (name, fields) = (self.constructor_name(callee)?, self.terms.telescope(fields));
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
            reading.trail = this.step(reading.trail.choosing(site, name), Step::Bind(site, reading.term));
            let reading = this.with_keywords_visible(reading, arguments);
            let mut reading = this.with_operations_of(callee, name, reading, ty);
            reading.trail.plural = true;
            reading
        };
        Some(built.map(|readings| readings.into_iter().map(|reading| finish(self, reading)).collect()))
    }

    fn build_record(&mut self, ty: TermId, fields: &Telescope, arguments: &[ExprId]) -> Checked<Readings> {
        let Some(arranged) = self.arrange(fields, arguments) else {
            return Err(self.rejected(Problem::Arity { callee: ty, given: arguments.len() }));
        };
        let ways = self.check_fields(fields, &arranged)?;
        let build = |way: super::calls::Arguments| {
            let values = self.terms.intern_list(&way.terms);
            let mut reading =
                Reading { term: self.term(Term::Construct { ty, fields: values }), ty, trail: way.trail };
            for (field, site) in fields.fields.iter().zip(&arranged) {
                if let Some(site) = site.filter(|_| self.is_erased_field(fields, field)) {
                    let from = self.instantiate(field.ty, fields.binder, &way.terms);
                    reading = self.needing(reading, site, Need::Erase { from });
                }
            }
            reading
        };
        Ok(ways.into_iter().map(build).collect())
    }

    fn build_union(
        &mut self,
        site: ExprId,
        ty: TermId,
        branches: &Telescope,
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let &[argument] = arguments else {
            return Err(
                self.rejected(Problem::text("bad-argument", "a union is built from exactly one value"))
            );
        };
        let (label, value) = match self.program.exprs[argument].kind {
            ExprKind::Keyword { name, value } => (Some(name), value),
            _ => (None, argument),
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

    /// The stock compiler needs a record or a union imported before its operation `name` is used.
    fn with_operations_of(&mut self, operator: ExprId, name: Name, reading: Reading, ty: TermId) -> Reading {
        if self.stock_imports(ty, self.program.exprs[operator].block) {
            return reading;
        }
        // No import can stand in a signature, and the imports of two unions can get in each other's way.
        let expr = self.program.exprs[operator];
        let need = match (expr.kind, self.terms.get(ty)) {
            (ExprKind::Name(_), Term::Compound(kind, _)) if expr.in_type || kind == Compound::Union => {
                Need::Qualify { name, domain: ty, assume: None }
            }
            _ => Need::Import(ty),
        };
        self.needing(reading, operator, need)
    }

    /// To the stock compiler a label is a name, which a parameter or a variable hides.
    fn with_label_visible(&mut self, reading: Reading, site: ExprId, label: Name) -> Reading {
        let targets = self.program.targets(label, site);
        let hides =
            targets.hidden_from.is_some_and(|block| self.program.blocks[block].kind != BlockKind::Fields);
        match targets.definitions.last() {
            Some(&hider) if hides => self.needing(reading, site, Need::Rename(hider)),
            _ => reading,
        }
    }

    pub(super) fn with_keywords_visible(&mut self, reading: Reading, arguments: &[ExprId]) -> Reading {
        arguments.iter().fold(reading, |reading, &argument| match self.program.exprs[argument].kind {
            ExprKind::Keyword { name, .. } => self.with_label_visible(reading, argument, name),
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
                    return Some(Err(self.unchecked(Problem::unmodelled("a field that has no label"))));
                }
                without = Some(reading.ty);
                continue;
            };
            let seen = self.unabbreviated(reading.ty) == shape;
            let whole =
                if seen { Reading { ty: shape, ..reading } } else { self.pretending(whole, reading, shape) };
            let whole = self.with_label_visible(whole, site, label);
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
        reading = match &self.checker.plan {
            Some(plan) if kind == Compound::Record && plan.labels_in_types.contains(&label) => {
                self.needing(reading, site, Need::ExplicitField { record: whole.ty, label })
            }
            _ => self.with_operations_of(site, Name::APPLY, reading, whole.ty),
        };
        if ty != declared {
            self.note_labels_in_type(ty);
            // The export has `Pointer` for the type of a dependent field.
            if self.checker.plan.is_some() {
                reading = self.pretending(site, Reading { ty: declared, ..reading }, ty);
            }
        }
        if kind == Compound::Union {
            let test = self.term(Term::Case {
                value: whole.term,
                index: index as u32,
                count: fields.fields.len() as u32,
            });
            match self.decide(test).unwrap_or(None) {
                Some(true) => {}
                Some(false) => return Err(self.definite(Problem::UnionTag { label, absent: true })),
                None if self.options.strict => {
                    reading = self.doubting(reading, site, Problem::UnionTag { label, absent: false })
                }
                // Like a written `pretend`, it is the program's own promise.
                None => {}
            }
        }
        Ok(reading)
    }

    /// A field that stands in a type is read in one form everywhere, since forms are what get compared.
    pub(super) fn note_labels_in_type(&mut self, ty: TermId) {
        let labels = &mut self.checker.observed.labels_in_types;
        self.terms.any(ty, |term| {
            if let Term::Select { label, .. } = term {
                labels.insert(label);
            }
            false
        });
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

    /// `(a, b)` against several types, a `Cross` or a `Tuple`.
    pub(super) fn check_values(
        &mut self,
        site: ExprId,
        items: &[ExprId],
        target: TermId,
    ) -> Checked<Readings> {
        let shape = self.shape(target)?;
        let all = self
            .tuple_element(shape)
            .map_or(shape, |element| self.compound_of(Compound::Multiple, &vec![element; items.len()]));
        let fields = match self.terms.get(all) {
            Term::Compound(Compound::Multiple | Compound::Cross, fields) if target != TermId::NO_VALUE => {
                self.terms.telescope(fields)
            }
            _ => {
                let readings = self.infer_values(site, items)?;
                return self.fit_all(site, &readings, target);
            }
        };
        let Some(arranged) = self.arrange(&fields, items) else {
            return Err(self.rejected(Problem::Arity { callee: target, given: items.len() }));
        };
        let seen = self.unabbreviated(target) == shape;
        let mut readings = Readings::new();
        for way in self.check_fields(&fields, &arranged)? {
            let values = self.terms.intern_list(&way.terms);
            let reading = Reading {
                term: self.term(Term::Values(values)),
                ty: shape,
                trail: Trail { plural: true, ..way.trail },
            };
            readings.push(match (seen, self.program.exprs[site].kind) {
                (true, _) => Reading { ty: target, ..reading },
                (false, ExprKind::Values(_)) => self.pretending(site, reading, target),
                (false, _) => {
                    return Err(self.unchecked(Problem::unmodelled("several arguments for a computed type")));
                }
            });
        }
        Ok(readings)
    }

    pub(super) fn infer_values(&mut self, site: ExprId, items: &[ExprId]) -> Checked<Readings> {
        let mut ways: Vec<(SmallVec<[Reading; 4]>, Trail)> = vec![(smallvec![], Trail::default())];
        for &item in items {
            let readings = self.infer(item)?;
            if ways.len() * readings.len() > 4096 {
                return Err(
                    self.unchecked(Problem::unmodelled("this many overloaded values with no target type"))
                );
            }
            let pairs = ways.iter().flat_map(|way| readings.iter().map(move |reading| (way, reading)));
            ways = pairs
                .map(|(way, next)| {
                    (way.0.iter().chain([next]).copied().collect(), self.join(way.1, next.trail))
                })
                .collect();
        }
        let mut readings = Readings::new();
        for (parts, trail) in ways {
            let values = self.terms.intern_list(&parts.iter().map(|part| part.term).collect::<TermVec>());
            let ty =
                self.compound_of(Compound::Multiple, &parts.iter().map(|part| part.ty).collect::<TermVec>());
            readings.push(Reading { term: self.term(Term::Values(values)), ty, trail });
        }
        Ok(self.tidy(site, readings))
    }

    /// One of the names of `(a, b) == e` or `(a, b) := e`. A type that depends on a value goes by its name.
    pub(super) fn component(
        &mut self,
        site: ExprId,
        source: DefId,
        index: u32,
        count: u32,
    ) -> Checked<Reading> {
        let (whole, ty) = (self.term(Term::Variable(source)), self.type_of_definition(source)?);
        let fields = match self.compound_shape(ty)? {
            Some((Compound::Multiple | Compound::Cross, fields, _))
                if fields.fields.len() == count as usize =>
            {
                fields
            }
            _ => {
                let site = self.program.definitions[source].value.unwrap_or(site);
                return Err(self.at_site(site, |this| {
                    this.rejected(Problem::Arity { callee: ty, given: count as usize })
                }));
            }
        };
        let definition = &self.program.definitions[source];
        if fields.binder.is_some() && definition.assigned {
            return Err(
                self.unchecked(Problem::unmodelled("an assignment of values that depend on each other"))
            );
        }
        let later =
            self.program.blocks[definition.block].slots[definition.slot as usize + 1..].iter().copied();
        let names: Vec<DefId> = later
            .filter(|&id| {
                fields.binder.is_some() && self.program.definitions[id].statement == definition.statement
            })
            .collect();
        let names: TermVec = names.into_iter().map(|id| self.term(Term::Variable(id))).collect();
        let Field { name: label, ty, .. } = fields.fields[index as usize];
        Ok(Reading::new(
            self.term(Term::Select { from: whole, index, label }),
            self.instantiate(ty, fields.binder, &names),
        ))
    }
}
