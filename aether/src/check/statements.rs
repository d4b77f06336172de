//! Rule NFB, for sequences and `where`, and the rules for statements.

use super::Engine;
use super::identifiers::Use;
use super::readings::{Reading, Readings, Trail};
use super::records::Selection;
use super::typed::Decision;
use crate::blocks::{BlockId, Construct, DefId, DefKind, ExprId, ExprKind, List};
use crate::core::{Agreement, Checked, Compound, Term, TermId, TermVec, Verdict};
use crate::names::Name;
use crate::problem::Problem;

impl Engine<'_> {
    fn value_of_block(&mut self, value: ExprId, target: Option<TermId>) -> Checked<Readings> {
        match target {
            Some(target) => self.check(value, target),
            None => self.infer(value),
        }
    }

    /// The terms of statements. Each is checked on its own, so one failure does not hide another.
    fn statement_terms(
        &mut self,
        statements: &[ExprId],
        terms: &mut TermVec,
        trail: &mut Trail,
    ) -> Checked<()> {
        for &statement in statements {
            match self.program.exprs[statement].kind {
                ExprKind::Statement(id) => terms.push(self.body(id)?),
                ExprKind::Define(id) => terms.push(self.term(Term::Define(id))),
                ExprKind::Label(label) => terms.push(self.term(Term::Label(label))),
                ExprKind::Sequence { statements, .. } => {
                    ast_import::with_stack(|| {
                        self.statement_terms(&self.program.list(statements), terms, trail)
                    })?;
                }
                ExprKind::Hold(_) => {
                    let reading = self.only_reading(statement)?;
                    terms.push(reading.term);
                    *trail = self.join(*trail, reading.trail);
                }
                _ => {}
            }
        }
        terms.retain(|term| *term != TermId::NOTHING);
        Ok(())
    }

    fn after_statements(
        &mut self,
        statements: &[ExprId],
        value: ExprId,
        target: Option<TermId>,
    ) -> Checked<Readings> {
        let (mut terms, mut trail) = (TermVec::new(), Trail::default());
        let outcome = self.statement_terms(statements, &mut terms, &mut trail);
        let readings = self.value_of_block(value, target);
        // What an unchecked statement declares might have mended the value.
        let mut readings = match (readings, outcome) {
            (Err(own), Err(earlier)) if earlier.verdict == Verdict::Unchecked && !own.definite => {
                return Err(earlier);
            }
            (readings, outcome) => readings.and_then(|readings| outcome.map(|()| readings))?,
        };
        if !terms.is_empty() {
            let statements = self.terms.intern_list(&terms);
            for reading in &mut readings {
                reading.term = self.term(Term::Sequence { statements, value: reading.term });
                reading.trail = Trail { plural: reading.trail.plural, ..self.join(trail, reading.trail) };
            }
        }
        Ok(readings)
    }

    pub(super) fn sequence(
        &mut self,
        statements: List,
        value: ExprId,
        target: Option<TermId>,
    ) -> Checked<Readings> {
        self.after_statements(&self.program.list(statements), value, target)
    }

    pub(super) fn with_locals(
        &mut self,
        block: BlockId,
        body: ExprId,
        target: Option<TermId>,
    ) -> Checked<Readings> {
        let statements: Vec<ExprId> =
            self.program.blocks[block].statements.iter().map(|statement| statement.expr).collect();
        let has_locals = !self.program.blocks[block].slots.is_empty();
        let mut readings = self.after_statements(&statements, body, target)?;
        for reading in readings.iter_mut().filter(|_| has_locals) {
            reading.term = self.term(Term::Scope { block, body: reading.term });
        }
        Ok(readings)
    }

    /// The forms that are there for their effect, or that jump.
    pub(super) fn statement(&mut self, kind: ExprKind) -> Checked<Reading> {
        let (term, ty) = match kind {
            ExprKind::Define(id) => (Term::Define(id), TermId::NO_VALUE),
            ExprKind::Statement(id) => return Ok(Reading::new(self.body(id)?, TermId::NO_VALUE)),
            ExprKind::Assert(test) => (Term::Assert(test), TermId::NO_VALUE),
            ExprKind::Break => (Term::Break, TermId::EXIT),
            ExprKind::Iterate => (Term::Iterate, TermId::EXIT),
            ExprKind::Return { value, result } => {
                let absent = || self.unchecked(Problem::Unmodelled(Construct::UntypedReturn));
                let result = self.body(result.ok_or_else(absent)?)?;
                let value = self.only_fit(value, result)?;
                let trail = Trail { plural: false, ..value.trail };
                return Ok(Reading { term: self.term(Term::Return(value.term)), ty: TermId::EXIT, trail });
            }
            ExprKind::Yield(value) => (Term::Yield(self.term(Term::Hole(value.0))), TermId::NO_VALUE),
            ExprKind::Throw(exception) => {
                let mut domains = self.check(exception, TermId::TYPE)?;
                // An exception often has the name of its category.
                if domains.iter().any(|domain| !self.is_category(domain.term)) {
                    domains.retain(|domain| !self.is_category(domain.term));
                }
                let exception = self.choose(exception, domains)?;
                let trail = Trail { plural: false, ..exception.trail };
                return Ok(Reading { term: self.term(Term::Throw(exception.term)), ty: TermId::EXIT, trail });
            }
            ExprKind::Goto(label) => (Term::Goto(label), TermId::EXIT),
            ExprKind::Compiled => (Term::Compiled, TermId::NO_VALUE),
            _ => (Term::Never, TermId::EXIT),
        };
        Ok(Reading::new(self.term(term), ty))
    }

    /// `try`: the body and the handler each give the value.
    pub(super) fn attempt(
        &mut self,
        body: ExprId,
        caught: Option<(DefId, ExprId)>,
        cleanup: ExprId,
        target: TermId,
    ) -> Checked<Readings> {
        let (bodies, cleanup) = (self.check(body, target)?, self.only_reading(cleanup)?.term);
        let handlers = match caught {
            Some((_, handler)) => self.check(handler, target)?,
            None => Readings::from_slice(&[Reading::new(TermId::NOTHING, target)]),
        };
        let exception = caught.map(|caught| caught.0);
        self.pairs(&bodies, &handlers, |this, body, handler| {
            Ok(Reading::new(
                this.term(Term::Try { body: body.term, exception, handler: handler.term, cleanup }),
                target,
            ))
        })
    }

    /// `ref x`, through which any code may assign the variable.
    pub(super) fn reference(&mut self, variable: ExprId) -> Checked<Reading> {
        let (value, constructor) = (self.only_value(variable)?, self.library_type(Name::REFERENCE));
        let is_variable = matches!(self.terms.get(value.term), Term::Variable(id) if self.program.definitions[id].assigned && self.program.definitions[id].reach.is_none());
        if !is_variable || constructor == TermId::EXIT {
            return Err(self.unchecked(Problem::Unmodelled(Construct::Reference)));
        }
        let (ty, compiled) = (self.apply_term(constructor, &[value.ty]), self.term(Term::Compiled));
        let (statements, held) = (
            self.terms.intern_list(&[compiled]),
            self.term(Term::Pretend { value: value.term, ty, is_proved: false }),
        );
        Ok(Reading {
            term: self.term(Term::Sequence { statements, value: held }),
            ty,
            trail: Trail { plural: false, ..value.trail },
        })
    }

    /// The variable that `target` names.
    pub(super) fn assigned_variable(&mut self, target: ExprId) -> Checked<DefId> {
        match self.program.exprs[target].kind {
            ExprKind::Restrict { value, .. } => self.assigned_variable(value),
            ExprKind::Name(name) => self.variable_named(target, name),
            _ => Err(self.unchecked(Problem::Unmodelled(Construct::Assignment))),
        }
    }

    pub(super) fn assigned_type(&mut self, target: ExprId) -> Checked<TermId> {
        self.assigned_variable(target).and_then(|variable| self.type_of_definition(variable))
    }

    /// A definition that ends a block gives the block its value.
    pub(super) fn defined_value(&mut self, site: ExprId, id: DefId, target: TermId) -> Checked<Readings> {
        let (constant, definition) = (self.term(Term::Variable(id)), self.term(Term::Define(id)));
        let statements = self.terms.intern_list(&[definition]);
        let term = self.term(Term::Sequence { statements, value: constant });
        let ty = self.type_of_definition(id)?;
        match self.agreement(Some(constant), ty, target)? {
            Some(Agreement::Written) => self.fit_all(site, &[Reading::new(term, ty)], target),
            _ => Err(self.rejected(Problem::Mismatch { found: vec![ty], expected: target })),
        }
    }

    fn variable_named(&mut self, target: ExprId, name: Name) -> Checked<DefId> {
        let targets = self.program.targets(name, target).definitions;
        let is_variable = |id: &&DefId| {
            matches!(self.program.definitions[**id].kind, DefKind::Variable | DefKind::Parameter)
        };
        let Some(&variable) = targets.iter().find(is_variable).filter(|_| targets.len() == 1) else {
            return Err(self.rejected(Problem::NotVariable(name)));
        };
        Ok(variable)
    }

    pub(super) fn assignment(&mut self, site: ExprId, target: ExprId, value: ExprId) -> Checked<Readings> {
        let (target, restated) = match self.program.exprs[target].kind {
            ExprKind::Restrict { value, ty } => (value, Some(self.type_reading(ty)?)),
            _ => (target, None),
        };
        let variable = match self.program.exprs[target].kind {
            ExprKind::Name(name) => self.variable_named(target, name)?,
            ExprKind::Apply { callee, arguments } => {
                return self.update(site, callee, &self.program.list(arguments), value);
            }
            _ => return Err(self.unchecked(Problem::Unmodelled(Construct::Assignment))),
        };
        let ty = self.type_of_definition(variable)?;
        if let Some(restated) = restated.filter(|restated| !self.same_written(restated.term, ty)) {
            return Err(self.rejected(Problem::Mismatch { found: vec![restated.term], expected: ty }));
        }
        let mut readings = self.check_argument(value, ty)?;
        for reading in &mut readings {
            let stored = Decision::Stored { variable, term: reading.term, is_plural: reading.trail.plural };
            *reading = self.deciding(*reading, value, stored);
            reading.term = self.term(Term::Assign { variable, value: reading.term });
            reading.trail.plural = false;
        }
        self.host.typed.bindings[target] = self.term(Term::Variable(variable)).into();
        Ok(readings)
    }

    /// `(a, b) := e`. Every value is computed, and held in `values`, before any is stored.
    pub(super) fn assign_several(&mut self, values: DefId, stores: List) -> Checked<Reading> {
        let source =
            self.program.definitions[values].value.map(|source| self.only_value(source)).transpose()?;
        let (held, mut trail) =
            (self.term(Term::Variable(values)), source.map_or(Trail::default(), |source| source.trail));
        let (mut operands, mut types, mut statements) = (TermVec::new(), TermVec::new(), TermVec::new());
        for (index, store) in (0..).zip(self.program.list(stores)) {
            let store = self.only_reading(store)?;
            let part = self.term(Term::Select { from: held, index, label: Name::ANONYMOUS });
            let Term::Assign { variable, value: operand } = self.terms.get(store.term) else {
                return Err(self.rejected(Problem::OnlyVariablesTogether));
            };
            let statement = self.term(Term::Assign { variable, value: part });
            trail = self.join(trail, store.trail);
            operands.push(operand);
            types.push(store.ty);
            statements.push(statement);
        }
        let operands = self.terms.intern_list(&operands);
        let value = source.map_or_else(|| self.term(Term::Values(operands)), |source| source.term);
        statements.insert(0, self.term(Term::Assign { variable: values, value }));
        let statements = self.terms.intern_list(&statements);
        let ty = self.compound_of(Compound::Multiple, &types);
        if source.is_none() {
            self.settle_type(values, ty);
        }
        Ok(Reading { term: self.term(Term::Sequence { statements, value: held }), ty, trail })
    }

    /// `r.label := value` updates a record. Any other `a(i) := value` calls `set!`.
    fn update(
        &mut self,
        site: ExprId,
        whole: ExprId,
        selectors: &[ExprId],
        value: ExprId,
    ) -> Checked<Readings> {
        self.infer(whole)?;
        if let &[label] = selectors
            && let Some(updated) = self.update_field(site, whole, label, value)
        {
            return updated;
        }
        let setters = self.meanings(site, Name::SET, Use::Implicit)?.0;
        let operands: Vec<ExprId> = [whole].iter().chain(selectors).chain(&[value]).copied().collect();
        self.call_any(site, None, &setters, &operands, Some(Name::SET))
    }

    /// Gives nothing if `whole` is no record or union.
    pub(super) fn update_field(
        &mut self,
        site: ExprId,
        whole: ExprId,
        label: ExprId,
        value: ExprId,
    ) -> Option<Checked<Readings>> {
        let wholes = self.infer(whole).ok()?;
        let selections = self.selections(whole, &wholes, label)?;
        Some(selections.and_then(|selections| self.store_in_fields(site, selections, value)))
    }

    fn store_in_fields(
        &mut self,
        site: ExprId,
        selections: Vec<Selection>,
        value: ExprId,
    ) -> Checked<Readings> {
        let mut readings = Readings::new();
        for selection in selections {
            let field = selection.fields.fields[selection.index];
            let (record, index) = (selection.whole, selection.index as u32);
            let ty = self.field_type(record.term, &selection.fields, selection.index);
            let (value_site, values) = (value, self.check(value, ty)?);
            readings.extend(self.pairs(&[record], &values, |this, record, value| {
                let mut reading = Reading::new(
                    this.term(Term::Update { record: record.term, index, value: value.term }),
                    ty,
                );
                if selection.fields.binder.is_some() {
                    reading =
                        this.deciding(reading, value_site, Decision::Filled { record: record.ty, index, ty });
                }
                if field.depended_upon {
                    reading = this.doubting(reading, site, Problem::DependedFieldAssigned(field.name));
                }
                Ok(this.with_operations_of(site, Name::SET, reading, record.ty))
            })?);
        }
        Ok(readings)
    }
}
