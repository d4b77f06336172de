//! The types that the stock compiler crashes on, although they are right: a record whose field depends on
//! another, and a type that reads a union. A changed program has `Pointer` in their place. Every value is one
//! word, so only the compiler's own check is lost, and this checker has made that already.

use super::Stock;
use crate::blocks::{BlockKind, ExprId};
use crate::core::{Compound, Field, Telescope, Term, TermId};

impl Stock<'_, '_> {
    /// Whether the export writes `Pointer` for this type, or somewhere inside it.
    pub(super) fn reads_union(&mut self, ty: TermId) -> bool {
        if self.plan.is_none() {
            return false;
        }
        let tests = self.engine.terms.any(ty, |term| matches!(term, Term::Case { .. }));
        let wholes = self
            .engine
            .terms
            .gather(ty, |term| if let Term::Select { from, .. } = term { Some(from) } else { None });
        tests
            || wholes.into_iter().any(|whole| {
                matches!(
                    self.engine.type_of(whole).and_then(|ty| self.engine.compound_shape(ty)),
                    Ok(Some((Compound::Union, ..)))
                )
            })
    }

    /// Whether the export writes `Pointer` for the whole of this type.
    pub fn is_erased(&mut self, ty: TermId) -> bool {
        !matches!(self.engine.terms.get(ty), Term::Map { .. } | Term::Compound(..))
            && self.reads_union(ty)
            && !self.engine.is_category(ty)
    }

    /// Whether the export writes `Pointer` for the type of this field of a record.
    pub fn is_erased_field(&self, fields: &Telescope, field: &Field) -> bool {
        let labels = fields.binder.map(|binder| self.engine.parameters_of(binder)).unwrap_or_default();
        fields.binder.is_some_and(|binder| self.is_rewritten(binder))
            && labels.iter().any(|&label| self.engine.mentions(field.ty, label))
    }

    /// Whether the type written at `site` is one that the export erases.
    pub(super) fn erases_written(&mut self, site: ExprId, ty: TermId) -> bool {
        let block = &self.engine.program.blocks[self.engine.program.exprs[site].block];
        let is_field = block.kind == BlockKind::Fields
            && block.is_record
            && block.slots.iter().any(|&field| self.engine.program.definitions[field].ty == Some(site));
        (is_field && block.slots.iter().any(|&label| self.engine.mentions(ty, label))) || self.is_erased(ty)
    }
}
