//! Gives each expression a type, and collects the equations between those types.

use super::Inference;
use super::overloads::Goal;
use crate::blocks::{BlockKind, Conditional, DefId, DefKind, Definition, ExprId, ExprKind};
use crate::core::{Compound, TermId, TermVec};
use crate::names::Name;
use ast_import::with_stack;

impl Inference<'_, '_> {
    pub(super) fn type_of(&mut self, expr: ExprId) -> TermId {
        if let Some(&known) = self.types.get(&expr) {
            return known;
        }
        let ty = self.checked_type(expr).unwrap_or_else(|| with_stack(|| self.type_of_form(expr)));
        self.types.insert(expr, ty);
        ty
    }

    /// The type that the checker finds, if it needs nothing inferred and no context could choose another.
    fn checked_type(&mut self, expr: ExprId) -> Option<TermId> {
        let may_be_general = match self.engine.program.exprs[expr].kind {
            ExprKind::Apply { callee, arguments } => {
                self.engine.constructor_name(callee).is_some()
                    || self.engine.program.list(arguments).is_empty()
            }
            ExprKind::Name(_) | ExprKind::Literal(..) | ExprKind::Keyword { .. } => true,
            ExprKind::If(_) | ExprKind::Sequence { .. } | ExprKind::Values(_) | ExprKind::Where { .. } => {
                true
            }
            ExprKind::Return { .. }
            | ExprKind::Yield(_)
            | ExprKind::Generate { .. }
            | ExprKind::Loop { .. } => true,
            ExprKind::Statement(_) | ExprKind::Define(_) | ExprKind::Assign { .. } | ExprKind::Try { .. } => {
                true
            }
            _ => false,
        };
        if may_be_general || self.omissions.affect(&self.engine.program, expr) {
            return None;
        }
        let readings = self.ask(expr, |engine| engine.infer(expr))?;
        readings.iter().all(|reading| reading.ty == readings[0].ty).then(|| readings[0].ty)
    }

    /// Walks an expression whose value must have the type `expected`, or is dropped if that is `()`.
    pub(super) fn expect(&mut self, expr: ExprId, expected: TermId) {
        if expected != TermId::NO_VALUE {
            let found = self.type_of(expr);
            return self.equate(expr, found, expected);
        }
        with_stack(|| match self.engine.program.exprs[expr].kind {
            ExprKind::If(Conditional { condition, then, otherwise, .. }) => {
                self.definition(condition);
                [then].into_iter().chain(otherwise).for_each(|branch| self.expect(branch, expected));
            }
            ExprKind::Sequence { statements, value } => {
                let parts = self.engine.program.list(statements).into_iter().chain([value]);
                parts.for_each(|part| self.expect(part, expected));
            }
            _ => drop(self.type_of(expr)),
        });
        self.types.entry(expr).or_insert(expected);
    }

    /// Walks the value of a definition, with or without a name.
    pub(super) fn definition(&mut self, id: DefId) {
        let Definition { kind, ty, value, .. } = self.engine.program.definitions[id];
        let Some(value) = value.filter(|value| !self.types.contains_key(value)) else { return };
        match kind {
            DefKind::Statement => self.expect(value, TermId::NO_VALUE),
            DefKind::Condition => self.test(value),
            _ if self.engine.program.is_inferred_function(id) => self.infer_function(id),
            _ if !self.omissions.affect(&self.engine.program, value) => {}
            _ if ty.is_some() || self.omissions.concern(&self.engine.program, id) => {
                let own = self.type_of_definition(value, id);
                self.expect(value, own);
            }
            _ => drop(self.type_of(value)),
        }
        self.propagate();
    }

    fn test(&mut self, test: ExprId) {
        let (found, boolean) = (self.type_of(test), self.engine.boolean_type());
        // Any other type may have a `test`.
        self.trying(true, |this| this.unify(found, boolean));
    }

    /// The one type of a definition that is not generalised.
    pub(super) fn type_of_definition(&mut self, site: ExprId, id: DefId) -> TermId {
        if let Some(&known) = self.definitions.get(&id) {
            return known;
        }
        if !self.omissions.concern(&self.engine.program, id) {
            return self.ask(site, |engine| engine.type_of_definition(id)).unwrap_or_else(|| self.gap(site));
        }
        let Definition { kind, value, block, .. } = self.engine.program.definitions[id];
        let infer = |this: &mut Self| {
            let own = this.unknown();
            this.definitions.insert(id, own);
            if let Some(value) = value.filter(|_| kind != DefKind::Parameter) {
                this.expect(value, own);
                if this.omissions.takes_type_from_use(&this.engine.program, id) {
                    this.found.first_values.push((value, own));
                }
            }
            own
        };
        match self.engine.program.blocks[block].kind {
            BlockKind::Top | BlockKind::Add | BlockKind::Defaults => self.on_its_own(infer),
            _ => infer(self),
        }
    }

    /// The type that `ty` is.
    fn written(&mut self, ty: ExprId) -> TermId {
        self.ask(ty, |engine| engine.only_fit(ty, TermId::TYPE)).map_or_else(|| self.gap(ty), |own| own.term)
    }

    fn type_of_form(&mut self, expr: ExprId) -> TermId {
        let (program, boolean) = (&self.engine.program, Name::BOOLEAN);
        match program.exprs[expr].kind {
            ExprKind::Name(_) | ExprKind::Qualify { .. } | ExprKind::Literal(..) => {
                self.use_of(expr, expr, None)
            }
            ExprKind::Apply { callee, arguments } => {
                let arguments = program.list(arguments);
                if matches!(program.exprs[callee].kind, ExprKind::Name(Name::CASE)) {
                    arguments.first().into_iter().for_each(|&union| _ = self.type_of(union));
                    return self.engine.library_type(boolean);
                }
                self.use_of(expr, callee, Some(arguments.as_slice().into()))
            }
            ExprKind::Keyword { value, .. } | ExprKind::Several { values: value, .. } => self.type_of(value),
            ExprKind::Values(items) => {
                let types: TermVec = program.list(items).into_iter().map(|item| self.type_of(item)).collect();
                self.engine.compound_of(Compound::Multiple, &types)
            }
            ExprKind::Sequence { statements, value } => {
                program.list(statements).into_iter().for_each(|own| self.expect(own, TermId::NO_VALUE));
                self.type_of(value)
            }
            ExprKind::Where { block, body } => {
                let statements: Vec<ExprId> =
                    program.blocks[block].statements.iter().map(|own| own.expr).collect();
                statements.into_iter().for_each(|own| self.expect(own, TermId::NO_VALUE));
                self.type_of(body)
            }
            ExprKind::If(Conditional { condition, then, otherwise: Some(otherwise), .. }) => {
                self.definition(condition);
                self.either(then, otherwise)
            }
            ExprKind::If(_) => {
                self.expect(expr, TermId::NO_VALUE);
                TermId::NO_VALUE
            }
            ExprKind::Try { body, caught, cleanup } => {
                self.expect(cleanup, TermId::NO_VALUE);
                self.either(body, caught.map_or(body, |caught| caught.1))
            }
            ExprKind::Junction { left, right, .. } => {
                self.definition(left);
                self.test(right);
                self.engine.library_type(boolean)
            }
            ExprKind::Not(operand) => {
                self.test(operand);
                self.engine.library_type(boolean)
            }
            ExprKind::Lambda(lambda) => {
                let ty = self.header(expr, lambda);
                self.body(lambda);
                ty
            }
            ExprKind::Restrict { value, ty } => {
                let ty = self.written(ty);
                self.expect(value, ty);
                ty
            }
            ExprKind::Pretend { value, ty } => {
                self.type_of(value);
                self.written(ty)
            }
            ExprKind::Coerce { value, ty } => {
                let (ty, converted) = (self.written(ty), self.implicit_call(expr, Name::COERCE, &[value]));
                self.equate(expr, converted, ty);
                ty
            }
            _ => self.type_of_statement(expr),
        }
    }

    /// The type of two branches. One that never ends has any.
    fn either(&mut self, one: ExprId, other: ExprId) -> TermId {
        let ty = self.type_of(one);
        if ty == TermId::EXIT {
            return self.type_of(other);
        }
        self.expect(other, ty);
        ty
    }

    fn type_of_statement(&mut self, expr: ExprId) -> TermId {
        let program = &self.engine.program;
        match program.exprs[expr].kind {
            ExprKind::Assign { target, value } => {
                let target = if let ExprKind::Restrict { value, .. } = program.exprs[target].kind {
                    value
                } else {
                    target
                };
                let ty = self.type_of(target);
                self.expect(value, ty);
                return ty;
            }
            ExprKind::Held(variable) => return self.type_of_definition(expr, variable),
            ExprKind::Component { source, index, count } => {
                let parts: TermVec = (0..count).map(|_| self.unknown()).collect();
                let (found, all) = (
                    self.type_of_definition(expr, source),
                    self.engine.compound_of(Compound::Multiple, &parts),
                );
                self.equate(expr, found, all);
                return parts[index as usize];
            }
            ExprKind::Source { values, .. } => {
                let (element, ty) = self.generator();
                self.type_of(values);
                self.demand(expr, Goal::Iterated { values, element });
                return ty;
            }
            ExprKind::Element(generator) => {
                let ((element, ty), found) = (self.generator(), self.type_of_definition(expr, generator));
                self.equate(expr, found, ty);
                return element;
            }
            ExprKind::Generate { body, yields, .. } => {
                let (yields, (element, ty)) = (program.list(yields), self.generator());
                self.expect(body, TermId::NO_VALUE);
                yields.into_iter().for_each(|value| self.expect(value, element));
                return ty;
            }
            ExprKind::Return { value, .. } => {
                let function =
                    program.enclosing(program.exprs[expr].block).find_map(|own| self.results.get(&own));
                self.expect(value, function.copied().unwrap_or(TermId::NO_VALUE));
                return TermId::EXIT;
            }
            ExprKind::Never
            | ExprKind::Break
            | ExprKind::Iterate
            | ExprKind::Goto(_)
            | ExprKind::Throw(_) => {
                return TermId::EXIT;
            }
            ExprKind::Define(id) | ExprKind::Statement(id) | ExprKind::Assert(id) | ExprKind::Hold(id) => {
                self.definition(id)
            }
            ExprKind::Proceed { condition, .. } => self.definition(condition),
            ExprKind::Advance { store: part, .. } | ExprKind::Yield(part) => drop(self.type_of(part)),
            ExprKind::AssignSeveral { stores, .. } => {
                program.list(stores).into_iter().for_each(|store| _ = self.type_of(store))
            }
            ExprKind::Loop { steps, body } => {
                let parts = program.list(steps).into_iter().chain([body]);
                parts.for_each(|part| self.expect(part, TermId::NO_VALUE));
            }
            ExprKind::Has { .. } => return self.engine.boolean_type(),
            ExprKind::With(_) => return TermId::CATEGORY,
            ExprKind::Add(_) | ExprKind::Map { .. } | ExprKind::Record(_) | ExprKind::Union(_) => {
                return TermId::TYPE;
            }
            ExprKind::Compiled | ExprKind::Label(_) => {}
            _ => return self.gap(expr),
        }
        TermId::NO_VALUE
    }

    /// An unknown type, and the type of its generators.
    pub(super) fn generator(&mut self) -> (TermId, TermId) {
        let (element, constructor) = (self.unknown(), self.engine.library_type(Name::GENERATOR));
        (element, self.engine.apply_term(constructor, &[element]))
    }
}
