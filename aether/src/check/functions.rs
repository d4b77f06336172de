//! The rules for functions and for the type constructors.

use super::readings::Reading;
use super::{Checked, Need, Problem};
use crate::blocks::{BlockId, BlockKind, DefKind, ExprId, ExprKind, Lambda};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Compound, Field, Telescope, TelescopeId, Term, TermId};
use smallvec::SmallVec;

impl Engine<'_> {
    fn telescope(&mut self, block: BlockId, result: Option<TermId>) -> Checked<TelescopeId> {
        let parameters = self.program.blocks[block].slots.clone();
        let mut fields: SmallVec<[Field; 4]> = SmallVec::new();
        for &id in &parameters {
            let (name, ty) = (self.program.definitions[id].name, self.type_of_definition(id)?);
            let mut default = self.program.definitions[id].value.map(|_| self.body(id)).transpose()?;
            // `Polynomial(R)` is one type, although its default argument is a new symbol each time.
            if let Some(value) = default.filter(|&value| {
                self.terms.info[value].blocks == 0
                    && result.is_some_and(|result| self.yields_types(result))
                    && !self.is_stable(value)
            }) {
                default = Some(self.named_once(id, value, ty));
            }
            fields.push(Field { name, ty, default, depended_upon: false });
        }
        let types: SmallVec<[TermId; 8]> = fields
            .iter()
            .flat_map(|field| [Some(field.ty), field.default])
            .chain([result])
            .flatten()
            .collect();
        for (field, &id) in fields.iter_mut().zip(&parameters) {
            field.depended_upon = types.iter().any(|&ty| self.mentions(ty, id));
        }
        let binder = fields.iter().any(|field| field.depended_upon).then_some(block);
        Ok(self.terms.intern_telescope(Telescope { binder, fields }))
    }

    pub(super) fn map_type(&mut self, parameters: BlockId, result: TermId) -> Checked<TermId> {
        let parameters = self.telescope(parameters, Some(result))?;
        Ok(self.term(Term::Map { parameters, result }))
    }

    pub(super) fn compound_type(&mut self, kind: Compound, fields: BlockId) -> Checked<Reading> {
        let fields = self.telescope(fields, None)?;
        Ok(Reading::new(self.term(Term::Compound(kind, fields)), TermId::TYPE))
    }

    pub(super) fn enumeration(&mut self, labels: BlockId) -> Reading {
        let label = |&id: &crate::blocks::DefId| Field {
            name: self.program.definitions[id].name,
            ty: TermId::TYPE,
            default: None,
            depended_upon: false,
        };
        let fields = self.program.blocks[labels].slots.iter().map(label).collect();
        let labels = self.terms.intern_telescope(Telescope { binder: None, fields });
        Reading::new(self.term(Term::Compound(Compound::Enumeration, labels)), TermId::TYPE)
    }

    fn result_type(&mut self, lambda: Lambda) -> Checked<TermId> {
        match (lambda.result, self.program.exprs[lambda.body].kind) {
            (Some(result), _) => self.body(result),
            (None, ExprKind::Lambda(inner)) if lambda.curried => {
                ast_import::with_stack(|| self.signature(inner))
            }
            (None, _) => Err(self.unchecked(Problem::unmodelled("a function without a result type"))),
        }
    }

    /// The type of a function, from its header alone.
    pub(super) fn signature(&mut self, lambda: Lambda) -> Checked<TermId> {
        let result = self.result_type(lambda)?;
        self.map_type(lambda.parameters, result)
    }

    pub(super) fn function(&mut self, lambda: Lambda) -> Checked<Reading> {
        let (signature, result) = (self.signature(lambda)?, self.result_type(lambda)?);
        let Reading { term: mut body, mut trail, .. } = self.only_fit(lambda.body, result)?;
        if self.options.is_strict()
            && let Some(variable) = self.read_before_assignment(lambda.locals, &[body])
        {
            return Err(self.definite(self.unassigned_problem(variable)));
        }
        if lambda.imperative {
            body = self.term(Term::Imperative { parameters: lambda.parameters, body });
        }
        if lambda.imperative || !self.program.blocks[lambda.locals].slots.is_empty() {
            body = self.term(Term::Scope { block: lambda.locals, body });
        }
        trail.plural = false;
        Ok(Reading {
            term: self.term(Term::Lambda { binder: lambda.parameters, signature, body }),
            ty: signature,
            trail,
        })
    }

    /// Whether the result type mentions a parameter whose category is a bare `with` that uses its `%`.
    pub(super) fn stock_cannot_restate(&mut self, signature: TermId) -> bool {
        let Term::Map { parameters, result } = self.terms.get(signature) else { return false };
        let parameters = self.terms.telescope(parameters);
        let Some(binder) = parameters.binder.filter(|_| !matches!(self.terms.get(result), Term::With(_)))
        else {
            return false;
        };
        parameters.fields.iter().zip(&self.program.blocks[binder].slots).any(|(field, &parameter)| {
            matches!(self.terms.get(field.ty), Term::With(with) if self.program.blocks[with].parents.is_empty() && self.program.block_mentions(with, Name::SELF))
                && self.terms.any(result, |term| term == Term::Variable(parameter))
        })
    }

    /// A type as the export must write it.
    ///
    /// A compiled domain finds its exports by hashes of their types, and the optimiser fails on a type
    /// function in a signature. So categories and signatures are written out in a program that is changed.
    pub(super) fn as_stock_needs_it(&mut self, site: ExprId, reading: Reading) -> Reading {
        let expr = self.program.exprs[site];
        let reading = self.with_sort_of_conditional(site, reading);
        // Another unit's types are read as its own export wrote them.
        let rewriting = match self.program.is_own(expr.block) {
            true => self.checker.plan.as_ref().map(|plan| plan.signatures_differ),
            false => self.program.rewriting_around(expr.block).map(|unit| unit.signatures_differ),
        };
        let Some(signatures_differ) = rewriting else { return reading };
        if self.erases_written(site, reading.term) {
            return self.needing(reading, site, Need::EraseType);
        }
        let has_parts_of_its_own = matches!(
            expr.kind,
            ExprKind::Map { .. }
                | ExprKind::Record(_)
                | ExprKind::Union(_)
                | ExprKind::Multiple(_)
                | ExprKind::Enumeration(_)
                | ExprKind::Cross(_)
                | ExprKind::With(_)
        );
        // A type that the domain exports goes by its name in the category, so it must here too.
        if has_parts_of_its_own || self.mentions_exported_sort(reading.term) {
            return reading;
        }
        let is_category = self.is_category(reading.term);
        let computes = !self.type_functions_in(reading.term).is_empty()
            || matches!(self.terms.get(reading.term), Term::If { .. });
        // A type with definitions of its own cannot be written a second time.
        let has_locals = matches!(expr.kind, ExprKind::Where { .. } | ExprKind::Sequence { .. });
        let uses_extension = self.uses_extension(reading.term);
        if !(is_category
            || has_locals
            || uses_extension
            || (expr.in_signature && (computes || signatures_differ)))
        {
            return reading;
        }
        let normal = self.at_site(site, |this| match this.shape(reading.term) {
            Ok(shape) if has_locals || (is_category && computes && this.head(shape).is_none()) => shape,
            _ => this.normal_form(reading.term),
        });
        if expr.in_signature {
            let remaining = self.type_functions_in(normal);
            self.checker.observed.called_in_signatures.extend(remaining);
        }
        if self.same_written(normal, reading.term) {
            return reading;
        }
        self.needing(Reading { term: normal, ..reading }, site, Need::Replace(normal))
    }

    /// Whether `ty` mentions a type that the `add` around it exports.
    fn mentions_exported_sort(&mut self, ty: TermId) -> bool {
        let mut exports = Vec::new();
        self.terms.any(ty, |term| {
            if let Term::Variable(id) = term {
                let definition = &self.program.definitions[id];
                let in_add = self.program.blocks[definition.block].kind == BlockKind::Add;
                exports.extend(
                    self.known_type(id).filter(|_| in_add && definition.declared && self.is_exported(id)),
                );
            }
            false
        });
        exports.into_iter().any(|ty| self.holds_types(ty))
    }

    /// The functions that `ty` calls which give a type without being an `add` or a `with`.
    pub(super) fn type_functions_in(&mut self, ty: TermId) -> Vec<crate::blocks::DefId> {
        let mut heads = Vec::new();
        self.terms.any(ty, |term| {
            if let Term::Apply { callee, .. } = term {
                heads.extend(self.head(callee));
            }
            false
        });
        heads.retain(|&head| {
            let definition = &self.program.definitions[head];
            let mut body = definition.value.filter(|_| definition.kind == DefKind::Constant);
            while let Some(ExprKind::Lambda(lambda)) = body.map(|body| self.program.exprs[body].kind) {
                body = Some(lambda.body);
            }
            body.is_some_and(|body| {
                !matches!(self.program.exprs[body].kind, ExprKind::Add(_) | ExprKind::With(_))
            }) && self.type_of_definition(head).is_ok_and(|ty| self.yields_types(ty))
        });
        heads
    }
}
