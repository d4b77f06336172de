//! The stock compiler miscompiles the constants of a `where` inside an expression: it reads them, or the domains
//! that they import, before they exist. In a changed program they are the locals of a function instead.

use super::readings::Readings;
use super::{Checked, Need};
use crate::blocks::{BlockId, BlockKind, DefKind, ExprId, ExprKind};
use crate::engine::Engine;
use crate::terms::{Term, TermId};

impl Engine<'_> {
    /// `body where block`.
    pub(super) fn where_expression(
        &mut self,
        site: ExprId,
        block: BlockId,
        body: ExprId,
        target: Option<TermId>,
    ) -> Checked<Readings> {
        let mut readings = self.with_locals(block, body, target)?;
        // A function with no declared type shows its type by its form.
        let shows_type = target.is_none() && matches!(self.program.exprs[body].kind, ExprKind::Lambda(_));
        if self.checker.plan.is_none() || shows_type || !self.can_be_function(site, block, body) {
            return Ok(readings);
        }
        for reading in &mut readings {
            let is_local =
                |term| matches!(term, Term::Variable(id) if self.program.definitions[id].block == block);
            if reading.ty != TermId::EXIT
                && !self.terms.any(reading.ty, is_local)
                && !self.yields_types(reading.ty)
            {
                *reading = self.needing(*reading, site, Need::Enclose(reading.ty));
            }
        }
        Ok(readings)
    }

    /// Whether the `where` has constants, and nothing in it would mean something else in a function of its own.
    fn can_be_function(&self, site: ExprId, block: BlockId, body: ExprId) -> bool {
        let (program, own) = (&self.program, &self.program.blocks[block]);
        let function =
            |block| program.enclosing(block).find(|&own| program.blocks[own].kind == BlockKind::Body);
        let first = own.statements.first().map_or(site.0, |statement| statement.exprs.start);
        let reaches_out = (first..site.0).map(|index| program.exprs[ExprId(index)]).any(|expr| {
            matches!(
                expr.kind,
                ExprKind::Assign { .. }
                    | ExprKind::AssignSeveral { .. }
                    | ExprKind::Loop { .. }
                    | ExprKind::Return { .. }
                    | ExprKind::Yield(_)
                    | ExprKind::Goto
                    | ExprKind::Break
                    | ExprKind::Iterate
            ) && function(expr.block) == function(block)
        });
        !reaches_out
            && !program.exprs[site].in_type
            && !own.slots.is_empty()
            && own.slots.iter().all(|&id| program.definitions[id].kind == DefKind::Constant)
            && !matches!(program.exprs[body].kind, ExprKind::Define(_) | ExprKind::Several { .. })
    }
}
