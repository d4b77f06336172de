//! The types that the stock compiler crashes on, although they are right: a record whose field depends on
//! another, and a type that reads a union. A changed program has `Pointer` in their place. Every value is one
//! word, so only the compiler's own check is lost, and this checker has made that already.

use super::Need;
use super::arguments::Arguments;
use super::readings::Reading;
use crate::blocks::{BlockKind, ExprId};
use crate::engine::Engine;
use crate::terms::{Compound, Field, Telescope, Term, TermId};

impl Engine<'_> {
    /// Whether the export writes `Pointer` for this type, or somewhere inside it.
    pub fn reads_union(&mut self, ty: TermId) -> bool {
        if self.checker.plan.is_none() {
            return false;
        }
        let tests = self.terms.any(ty, |term| matches!(term, Term::Case { .. }));
        let wholes = self
            .terms
            .gather(ty, |term| if let Term::Select { from, .. } = term { Some(from) } else { None });
        tests
            || wholes.into_iter().any(|whole| {
                matches!(
                    self.type_of(whole).and_then(|ty| self.compound_shape(ty)),
                    Ok(Some((Compound::Union, ..)))
                )
            })
    }

    /// Whether the export writes `Pointer` for the whole of this type.
    pub fn is_erased(&mut self, ty: TermId) -> bool {
        !matches!(self.terms.get(ty), Term::Map { .. } | Term::Compound(..))
            && self.reads_union(ty)
            && !self.is_category(ty)
    }

    /// Whether the export writes `Pointer` for the type of this field of a record.
    pub fn is_erased_field(&self, fields: &Telescope, field: &Field) -> bool {
        let labels = fields.binder.map(|binder| self.parameters_of(binder)).unwrap_or_default();
        fields.binder.is_some_and(|binder| self.is_rewritten(binder))
            && labels.iter().any(|&label| self.mentions(field.ty, label))
    }

    /// Whether the type written at `site` is one that the export erases.
    pub(super) fn erases_written(&mut self, site: ExprId, ty: TermId) -> bool {
        let block = &self.program.blocks[self.program.exprs[site].block];
        let is_field = block.kind == BlockKind::Fields
            && block.is_record
            && block.slots.iter().any(|&field| self.program.definitions[field].ty == Some(site));
        (is_field && block.slots.iter().any(|&label| self.mentions(ty, label))) || self.is_erased(ty)
    }

    /// `reading`, as the `Pointer` that an erased field holds.
    pub(super) fn erasing(&mut self, site: ExprId, reading: Reading) -> Reading {
        self.needing(reading, site, Need::Erase { from: reading.ty })
    }

    /// A callee whose type reads a union once its arguments are put in is called at that type, erased.
    pub(super) fn erased_callee(
        &mut self,
        parameters: &Telescope,
        result: TermId,
        way: &Arguments,
    ) -> Option<TermId> {
        parameters.binder.filter(|_| self.checker.plan.is_some())?;
        let instance = self.instance_of_map(parameters, result, &way.terms, false);
        self.reads_union(instance).then_some(instance)
    }
}
