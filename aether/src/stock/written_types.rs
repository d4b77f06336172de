//! The written types that the stock compiler cannot take as they stand, and what an export writes in their place.

use super::Stock;
use super::expressions::Walk;
use super::needs::Need;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind};
use crate::core::{Term, TermId};
use crate::names::Name;

impl Stock<'_, '_> {
    /// Whether the result type mentions a parameter whose category is a bare `with` that uses its `%`.
    pub(super) fn cannot_restate(&mut self, signature: TermId) -> bool {
        let Term::Map { parameters, result } = self.engine.terms.get(signature) else { return false };
        let parameters = self.engine.terms.telescope(parameters);
        let Some(binder) =
            parameters.binder.filter(|_| !matches!(self.engine.terms.get(result), Term::With(_)))
        else {
            return false;
        };
        parameters.fields.iter().zip(&self.engine.program.blocks[binder].slots).any(|(field, &parameter)| {
            matches!(self.engine.terms.get(field.ty), Term::With(with) if self.engine.program.blocks[with].parents.is_empty() && self.engine.program.block_mentions(with, Name::SELF))
                && self.engine.terms.any(result, |term| term == Term::Variable(parameter))
        })
    }

    /// The type of a function literal, if `declared` abbreviates it. The stock compiler crashes on such a constant.
    pub(super) fn header_behind_name(
        &mut self,
        site: ExprId,
        value: TermId,
        declared: TermId,
    ) -> Option<TermId> {
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        let (Some(_), ExprKind::Lambda(_), Term::Lambda { signature, .. }, Term::Variable(_)) =
            (self.plan, program.exprs[site].kind, terms.get(value), terms.get(declared))
        else {
            return None;
        };
        self.engine.same_written(signature, declared).then_some(signature)
    }

    pub(super) fn serve_type(&mut self, site: ExprId, ty: TermId, walk: &mut Walk) {
        if self.is_taken_for_category(site, ty, walk) {
            walk.need(site, Need::Widen(TermId::TYPE));
        }
        if self.plan.is_some() && self.erases_written(site, ty) {
            walk.needs.erases = true;
            walk.need(site, Need::EraseType);
        }
    }

    /// The type at `site` as it evaluates, if that is how the export must write it.
    ///
    /// A compiled domain finds its exports by hashes of their types, and the optimiser fails on a type
    /// function in a signature. So categories and signatures are written out in a program that is changed.
    pub(super) fn evaluated_for_export(&mut self, site: ExprId, ty: TermId) -> Option<TermId> {
        let expr = self.engine.program.exprs[site];
        // Another unit's types are read as its own export wrote them.
        let signatures_differ = match self.engine.program.is_own(expr.block) {
            true => self.plan?.signatures_differ,
            false => self.engine.program.rewriting_around(expr.block)?.signatures_differ,
        };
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
        if self.erases_written(site, ty) || has_parts_of_its_own || self.mentions_exported_sort(ty) {
            return None;
        }
        let has_machine =
            self.plan.is_some_and(|plan| plan.has_unboxed) && self.engine.library_head(ty).is_none();
        if let Some(Ok(shape)) = has_machine
            .then(|| self.engine.separately(None, |this| this.at_site(site, |this| this.shape(ty))))
            && self.is_unboxed(shape)
        {
            return Some(shape);
        }
        let is_category = self.engine.is_category(ty);
        let computes =
            !self.type_functions_in(ty).is_empty() || matches!(self.engine.terms.get(ty), Term::If { .. });
        // A type with definitions of its own cannot be written a second time.
        let has_locals = matches!(expr.kind, ExprKind::Where { .. } | ExprKind::Sequence { .. });
        let is_hashed =
            (expr.in_signature && (computes || signatures_differ)) || self.is_parent_that_calls(site, ty);
        (self.uses_extension(ty) || is_category || has_locals || is_hashed).then(|| {
            self.engine.at_site(site, |this| match this.shape(ty) {
                Ok(shape) if has_locals || (is_category && computes && this.head(shape).is_none()) => shape,
                _ => this.normal_form(ty),
            })
        })
    }

    /// Whether `id` is a function of the top level that gives values. The optimiser fails on a domain that calls one as it is made.
    pub(super) fn is_outer_function(&mut self, id: DefId) -> bool {
        self.engine.program.definitions[id].block == BlockId::TOP
            && self.engine.is_function_definition(id)
            && !self.is_type(id)
    }

    /// Whether `site` is the parent of an `add`, and calls such a function at known arguments.
    fn is_parent_that_calls(&mut self, site: ExprId, ty: TermId) -> bool {
        let program = &self.engine.program;
        let mut parents =
            program.units[program.exprs[site].unit].adds.iter().flat_map(|&add| &program.blocks[add].parents);
        let names = |term| if let Term::Variable(id) = term { Some(id) } else { None };
        self.engine.terms.is_closed(ty)
            && parents.any(|&own| program.definitions[own].value == Some(site))
            && self.engine.terms.gather(ty, names).into_iter().any(|id| self.is_outer_function(id))
    }

    /// Whether a signature or a representation calls such a function, in a domain or a category that has no parameters.
    pub(super) fn signatures_call_outwards(&mut self) -> bool {
        let program = &self.engine.program;
        let is_fixed = |block: BlockId| {
            let domain = program
                .enclosing(block)
                .find(|&own| matches!(program.blocks[own].kind, BlockKind::Add | BlockKind::With));
            domain.is_some_and(|own| {
                program.enclosing(own).all(|outer| program.blocks[outer].kind != BlockKind::Parameters)
            })
        };
        let sites = program.exprs.iter().filter(|(_, expr)| {
            expr.in_signature && expr.in_type && program.is_own(expr.block) && is_fixed(expr.block)
        });
        let names: Vec<DefId> =
            sites.filter_map(|(site, _)| self.engine.head(self.engine.typed().meaning(site)?)).collect();
        names.into_iter().any(|id| self.is_outer_function(id))
    }

    /// Whether `ty` mentions a type that the `add` around it exports.
    fn mentions_exported_sort(&mut self, ty: TermId) -> bool {
        let exports = self.engine.terms.gather(ty, |term| {
            let Term::Variable(id) = term else { return None };
            let definition = &self.engine.program.definitions[id];
            let in_add = self.engine.program.blocks[definition.block].kind == BlockKind::Add;
            self.engine
                .known_type(id)
                .filter(|_| in_add && definition.declared && self.engine.is_exported(id))
        });
        exports.into_iter().any(|ty| self.engine.holds_types(ty))
    }

    /// The functions that `ty` calls which give a type without being an `add` or a `with`.
    pub(super) fn type_functions_in(&mut self, ty: TermId) -> Vec<DefId> {
        let head = |term| if let Term::Apply { callee, .. } = term { self.engine.head(callee) } else { None };
        let mut heads = self.engine.terms.gather(ty, head);
        heads.retain(|&head| self.computes_type(head));
        heads
    }

    pub(super) fn computes_type(&mut self, function: DefId) -> bool {
        let program = &self.engine.program;
        let computes =
            |body: ExprId| !matches!(program.exprs[body].kind, ExprKind::Add(_) | ExprKind::With(_));
        program.definitions[function].kind == DefKind::Constant
            && program.innermost_body(function).is_some_and(computes)
            && self.engine.type_of_definition(function).is_ok_and(|ty| self.engine.yields_types(ty))
    }

    /// Whether `ty` mentions an export of an `extend`. The stock compiler reads types before it reads extensions.
    fn uses_extension(&mut self, ty: TermId) -> bool {
        let names = self
            .engine
            .terms
            .gather(ty, |term| if let Term::Export { name, .. } = term { Some(name) } else { None });
        names.into_iter().any(|name| self.engine.is_extension_export(name))
    }
}
