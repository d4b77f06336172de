//! The expressions that a changed program computes in a function of their own.
//!
//! The stock compiler miscompiles the constants of a `where` inside an expression: it reads them, or the domains that
//! they import, before they exist.

use super::Stock;
use crate::blocks::{BlockId, DefKind, ExprId, ExprKind};
use crate::core::{Compound, Term, TermId, TermVec};

impl Stock<'_, '_> {
    /// Whether `body where block`, of type `ty`, is computed in a function of its own.
    pub(super) fn must_enclose(
        &mut self,
        site: ExprId,
        (block, body): (BlockId, ExprId),
        ty: TermId,
        has_target: bool,
    ) -> bool {
        let program = &self.engine.program;
        // A function with no declared type shows its type by its form.
        let shows_type = !has_target && matches!(program.exprs[body].kind, ExprKind::Lambda(_));
        let is_local = |term| matches!(term, Term::Variable(id) if program.definitions[id].block == block);
        self.plan.is_some()
            && !shows_type
            && self.can_be_function(site, block, body)
            && ty != TermId::EXIT
            && !self.engine.terms.any(ty, is_local)
            && !self.engine.yields_types(ty)
    }

    /// Whether the `where` has constants, and nothing in it would mean something else in a function of its own.
    fn can_be_function(&self, site: ExprId, block: BlockId, body: ExprId) -> bool {
        let (program, own) = (&self.engine.program, &self.engine.program.blocks[block]);
        let first = own.statements.first().map_or(site.0, |statement| statement.exprs.start);
        self.is_self_contained(first, site)
            && !own.slots.is_empty()
            && own.slots.iter().all(|&id| program.definitions[id].kind == DefKind::Constant)
            && !matches!(program.exprs[body].kind, ExprKind::Define(_) | ExprKind::Several { .. })
    }

    /// Whether the value at `site`, whose parts start at `first`, has no jump, loop or assignment of its function's.
    fn is_self_contained(&self, first: u32, site: ExprId) -> bool {
        let program = &self.engine.program;
        let function = |block| program.function_around(block);
        let reaches_out = (first..site.0).map(|index| program.exprs[ExprId(index)]).any(|expr| {
            matches!(
                expr.kind,
                ExprKind::Assign { .. }
                    | ExprKind::AssignSeveral { .. }
                    | ExprKind::Loop { .. }
                    | ExprKind::Return { .. }
                    | ExprKind::Yield(_)
                    | ExprKind::Goto(_)
                    | ExprKind::Break
                    | ExprKind::Iterate
            ) && function(expr.block) == function(program.exprs[site].block)
        });
        !reaches_out && !program.exprs[site].in_type
    }

    /// Whether a name for a record is read at a type that shows a function in another set of fields. The optimiser
    /// warns of that, among the program's own output.
    pub(super) fn changes_format(
        &mut self,
        site: ExprId,
        value: TermId,
        (from, to): (TermId, TermId),
    ) -> bool {
        let (Some(_), Term::Variable(id)) = (self.plan, self.engine.terms.get(value)) else { return false };
        let [own, ours, theirs] = [self.engine.known_type(id).unwrap_or(from), from, to].map(|ty| {
            let ty = self.engine.unabbreviated(ty);
            let Term::Compound(Compound::Record, fields) = self.engine.terms.get(ty) else { return None };
            let types: TermVec =
                self.engine.terms.telescope(fields).fields.iter().map(|field| field.ty).collect();
            let is_function = |ty| {
                let ty = self.engine.unabbreviated(ty);
                matches!(self.engine.terms.get(ty), Term::Map { .. })
            };
            Some(types.into_iter().map(is_function).collect::<Vec<bool>>())
        });
        !self.engine.program.exprs[site].in_type
            && ours.or(own).zip(theirs).is_some_and(|(ours, theirs)| ours != theirs)
    }
}
