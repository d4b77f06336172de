//! The written types that the stock compiler cannot take as they stand, and what an export writes in their place.

use super::Need;
use super::readings::Reading;
use crate::blocks::{BlockKind, DefId, DefKind, ExprId, ExprKind};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};

impl Engine<'_> {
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
        let exports = self.terms.gather(ty, |term| {
            let Term::Variable(id) = term else { return None };
            let definition = &self.program.definitions[id];
            let in_add = self.program.blocks[definition.block].kind == BlockKind::Add;
            self.known_type(id).filter(|_| in_add && definition.declared && self.is_exported(id))
        });
        exports.into_iter().any(|ty| self.holds_types(ty))
    }

    /// The functions that `ty` calls which give a type without being an `add` or a `with`.
    pub(super) fn type_functions_in(&mut self, ty: TermId) -> Vec<DefId> {
        let head = |term| if let Term::Apply { callee, .. } = term { self.head(callee) } else { None };
        let mut heads = self.terms.gather(ty, head);
        heads.retain(|&head| {
            let computes =
                |body: ExprId| !matches!(self.program.exprs[body].kind, ExprKind::Add(_) | ExprKind::With(_));
            self.program.definitions[head].kind == DefKind::Constant
                && self.program.innermost_body(head).is_some_and(computes)
                && self.type_of_definition(head).is_ok_and(|ty| self.yields_types(ty))
        });
        heads
    }
}
