//! What the operations of records and unions need: an import, a visible label, and care with dependent fields.

use super::Stock;
use super::expressions::Walk;
use super::needs::{Ground, Need};
use crate::blocks::{BlockId, BlockKind, ExprId, ExprKind};
use crate::core::{Compound, Field, Term, TermId};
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
