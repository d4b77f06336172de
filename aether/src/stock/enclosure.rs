//! The expressions that a changed program computes in a function of their own.
//!
//! The stock compiler miscompiles the constants of a `where` inside an expression: it reads them, or the domains that
//! they import, before they exist.

use super::Stock;
use super::expressions::Walk;
use super::needs::Need;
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
            && !self.is_alias(block, body)
            && own.slots.iter().all(|&id| program.definitions[id].kind == DefKind::Constant)
            && !matches!(program.exprs[body].kind, ExprKind::Define(_) | ExprKind::Several { .. })
    }

    /// Whether the `where` is `r where r == name`, which the stock compiler gets right.
    fn is_alias(&self, block: BlockId, body: ExprId) -> bool {
        let program = &self.engine.program;
        let is_name = |site: ExprId| matches!(program.exprs[site].kind, ExprKind::Name(_));
        matches!(program.blocks[block].slots[..], [only] if program.definitions[only].value.is_some_and(is_name))
            && is_name(body)
    }

    /// The stock compiler allocates no constant that is defined inside a keyword argument of the call at `site`.
    pub(super) fn enclose_keywords(&mut self, site: ExprId, walk: &mut Walk) {
        let program = &self.engine.program;
        let (Some(_), ExprKind::Apply { callee, arguments }) = (self.plan, program.exprs[site].kind) else {
            return;
        };
        let mut first = callee.0 + 1;
        for argument in program.list(arguments) {
            if let ExprKind::Keyword { value, .. } = program.exprs[argument].kind {
                let parts = first..value.0 + 1;
                let defines = |own: u32| {
                    let expr = program.exprs[ExprId(own)];
                    matches!(expr.kind, ExprKind::Define(_)) && expr.block == program.exprs[site].block
                };
                let names_test = |own: &(ExprId, Need)| {
                    parts.contains(&own.0.0) && own.1 == Need::Exit { names_test: true }
                };
                if (parts.clone().any(defines) || walk.needs.of_expressions.iter().any(names_test))
                    && self.is_self_contained(first, value)
                    && let Some(typing) = walk.typing(value)
                {
                    walk.need(value, Need::EncloseKeyword(typing.used_at()));
                }
            }
            first = argument.0 + 1;
        }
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
        let own = self.engine.known_type(id).unwrap_or(from);
        let [own, ours, theirs] = [own, from, to].map(|ty| self.functions_shown(ty));
        // A record behind a name may have been built at any spelling.
        let is_changed = match (ours.or(own), theirs) {
            (Some(ours), Some(theirs)) => ours != theirs,
            (None, Some(theirs)) => theirs.contains(&true),
            (_, None) => false,
        };
        is_changed && !self.engine.program.exprs[site].in_type
    }

    /// Whether each field of `ty` is written as a function, if `ty` is written as a record.
    fn functions_shown(&mut self, ty: TermId) -> Option<Vec<bool>> {
        let ty = self.engine.unabbreviated(ty);
        let Term::Compound(Compound::Record, fields) = self.engine.terms.get(ty) else { return None };
        let types: TermVec =
            self.engine.terms.telescope(fields).fields.iter().map(|field| field.ty).collect();
        let is_function = |ty| {
            let ty = self.engine.unabbreviated(ty);
            matches!(self.engine.terms.get(ty), Term::Map { .. })
        };
        Some(types.into_iter().map(is_function).collect())
    }
}
