//! What the operations of records and unions need: an import, a visible label, and care with dependent fields.

use super::Stock;
use super::expressions::Walk;
use super::needs::{Ground, Need};
use crate::blocks::{BlockId, BlockKind, ExprId, ExprKind};
use crate::core::{Compound, Field, LiteralType, Term, TermId};
use crate::names::Name;

impl Stock<'_, '_> {
    /// To the stock compiler a label is a name, which a parameter or a variable hides.
    pub(super) fn serve_label(&mut self, site: ExprId, label: Name, walk: &mut Walk) {
        let program = &self.engine.program;
        let targets = program.targets(label, site);
        let hides =
            |&block: &BlockId| !matches!(program.blocks[block].kind, BlockKind::Fields | BlockKind::Top);
        let (Some(&hider), Some(level)) = (targets.definitions.last(), targets.hidden_from.filter(hides))
        else {
            return;
        };
        // It hides only what is imported further out.
        let (block, until) = (program.exprs[site].block, program.outside_level(level));
        if self.plan.is_some() || !self.engine.imports_label(label, block, until) {
            walk.need(site, Need::Rename(hider));
        }
    }

    /// The optimiser puts a union's value in place of each read of a field, even one that cannot be reached. It then
    /// aborts where it finds a string literal read as an `Integer`.
    pub(super) fn copy_injected_literals(&mut self, site: ExprId, term: TermId, walk: &mut Walk) {
        let expr = self.engine.program.exprs[site];
        let (Term::Inject { ty, value, .. }, ExprKind::Apply { callee, .. }, false) =
            (self.engine.terms.get(term), expr.kind, expr.in_type)
        else {
            return;
        };
        let Ok(Some((_, fields, _))) = self.engine.compound_shape(ty) else { return };
        let (string, copy) =
            (self.engine.library_type(Name::STRING), self.engine.program.names.intern(b"copy"));
        let is_string =
            self.engine.type_of(value).and_then(|own| self.engine.shape(own)).is_ok_and(|own| own == string);
        if !is_string
            || !fields.fields.iter().any(|field| self.may_be_integer(field.ty))
            || self.engine.library_export(string, copy, 1).is_none()
        {
            return;
        }
        let is_literal = |own: &ExprId| {
            matches!(self.engine.program.exprs[*own].kind, ExprKind::Literal(..))
                && !self.engine.program.exprs[*own].in_type
                && walk.typing(*own).is_some_and(|own| {
                    matches!(self.engine.terms.get(own.term), Term::Literal(LiteralType::String, _))
                })
        };
        let is_copied = |own: ExprId| {
            let before = ExprId(own.0 - 1);
            matches!(self.engine.program.exprs[before].kind, ExprKind::Qualify { name, .. } | ExprKind::Name(name) if name == copy)
        };
        let literals: Vec<ExprId> =
            (callee.0 + 1..site.0).map(ExprId).filter(is_literal).filter(|&own| !is_copied(own)).collect();
        for literal in literals {
            if walk.replaced.insert(literal) {
                walk.need(literal, Need::Copy);
            }
        }
    }

    /// Whether a value of `ty` may be held as an `Integer`.
    fn may_be_integer(&mut self, ty: TermId) -> bool {
        let Ok(shape) = self.engine.shape(ty) else { return true };
        let is_plain =
            [Name::STRING, Name::BOOLEAN].into_iter().any(|name| self.engine.library_type(name) == shape);
        !is_plain && !matches!(self.engine.terms.get(shape), Term::Compound(..) | Term::Map { .. })
    }

    /// The stock compiler needs a record or a union imported before its operation `name` is used.
    pub(super) fn serve_operation(
        &self,
        site: ExprId,
        name: Name,
        compound: TermId,
        is_imported: bool,
        walk: &mut Walk,
    ) {
        let expr = self.engine.program.exprs[site];
        if is_imported {
            return;
        }
        // No import can stand in a signature, and the imports of two unions can get in each other's way.
        let need = match (expr.kind, self.engine.terms.get(compound)) {
            (ExprKind::Name(_), Term::Compound(kind, _)) if expr.in_type || kind == Compound::Union => {
                Need::Qualify { name, domain: compound, assume: None }
            }
            _ => Need::Import(compound),
        };
        walk.need(site, need);
    }

    pub(super) fn serve_read(
        &mut self,
        site: ExprId,
        (compound, index): (TermId, u32),
        ty: TermId,
        is_imported: bool,
        walk: &mut Walk,
    ) {
        let Term::Compound(kind, fields) = self.engine.terms.get(compound) else { return };
        let Field { name: label, ty: declared, .. } =
            self.engine.terms.telescope(fields).fields[index as usize];
        // A field that stands in a type is read in one form everywhere, since forms are what get compared.
        match self.plan {
            Some(plan) if kind == Compound::Record && plan.labels_in_types.contains(&label) => {
                walk.need(site, Need::ExplicitField { record: compound, label })
            }
            _ => self.serve_operation(site, Name::APPLY, compound, is_imported, walk),
        }
        // The stock compiler puts no value in for a field that the type of another names.
        let binder =
            self.engine.terms.telescope(fields).binder.filter(|_| ty != declared && self.plan.is_none());
        if binder
            .map(|own| self.engine.parameters_of(own))
            .unwrap_or_default()
            .into_iter()
            .any(|field| self.engine.mentions(declared, field) && !self.is_type(field))
        {
            walk.need(site, Need::Rewrite);
        }
        // The export has `Pointer` for the type of a dependent field.
        if ty != declared && self.plan.is_some() {
            self.pretend(site, Ground::Instance { general: declared, instance: ty }, false, walk);
        }
    }

    /// A value of type `ty` that goes into an erased field becomes a `Pointer`.
    pub(super) fn serve_field(
        &self,
        site: ExprId,
        (record, index): (TermId, u32),
        ty: TermId,
        walk: &mut Walk,
    ) {
        let Term::Compound(_, fields) = self.engine.terms.get(record) else { return };
        let fields = self.engine.terms.telescope(fields);
        if self.is_erased_field(&fields, &fields.fields[index as usize]) {
            walk.need(site, Need::Erase { from: ty });
        }
    }
}
