//! When the stock compiler types a test, and what it learns from one.
//!
//! It ties the test of an `if` to every type that is written in the branches, and types it along with the first of
//! those: before the block's imports, and in that type's scope. It ties no exit to anything. But from an exit it learns
//! only a `has`, and only for the exit's own value.

use super::Stock;
use super::expressions::Walk;
use crate::blocks::{BlockKind, Conditional, DefId, DefKind, ExprId, ExprKind, Guard, GuardForm};
use crate::check::ImportedUse;
use crate::core::{FactsId, Term, TermId};
use crate::names::Name;

impl Stock<'_, '_> {
    /// Whether a changed program writes this `if` as an exit, so that its test is typed in its turn.
    pub(super) fn must_be_exit(
        &mut self,
        site: ExprId,
        conditional: Conditional,
        term: TermId,
        walk: &Walk,
    ) -> bool {
        let (Some(_), false, Term::If { condition, ty, .. }) =
            (self.plan, conditional.exit, self.engine.terms.get(term))
        else {
            return false;
        };
        let program = &self.engine.program;
        let branches = program.definitions[conditional.condition].exprs.end..site.0;
        let has_types = walk.has_needs_in(branches.clone())
            || branches.clone().any(|own| program.exprs[ExprId(own)].in_type);
        // Only an `if` may define one name in each branch.
        let defines_twice = branches.clone().any(|own| matches!(program.exprs[ExprId(own)].kind, ExprKind::Define(id) if program.definitions[id].block == program.exprs[site].block && program.table(program.exprs[site].block, program.definitions[id].name).iter().any(|&other| other != id && branches.contains(&program.definitions[other].exprs.start))));
        has_types
            && !defines_twice
            && !program.exprs[site].in_type
            && !self.engine.tests_category(condition)
            && !self.engine.yields_types(ty)
            && (walk.has_needs_in(self.engine.program.definitions[conditional.condition].exprs.clone())
                || !self.can_be_typed_early(site, conditional, condition, walk))
    }

    /// Whether `test` has an exit in it, or will have. The stock compiler crashes on that in the test of another.
    pub(super) fn has_exit(&self, test: DefId, walk: &Walk) -> bool {
        let program = &self.engine.program;
        program.definitions[test].exprs.clone().any(|site| { let expr = program.exprs[ExprId(site)];
 matches!(expr.kind, ExprKind::If(own) if own.exit || (!expr.in_type && walk.has_needs_in(site..site + 1))) })
    }

    /// Whether a test has only literals, the libraries' operations, and names of their plain types that nothing else bears.
    fn can_be_typed_early(&self, site: ExprId, conditional: Conditional, test: TermId, walk: &Walk) -> bool {
        let (engine, program) = (&*self.engine, &self.engine.program);
        let is_plain =
            |ty: TermId| matches!(engine.terms.get(ty), Term::Variable(id) if program.is_library(id));
        let mut parts = program.definitions[conditional.condition].exprs.clone().map(ExprId);
        !engine.terms.any(test, |part| matches!(part, Term::Export { domain, .. } if !is_plain(domain)))
            && parts.all(|part| {
                match (
                    program.exprs[part].kind,
                    engine.typed().meaning(part).map(|own| engine.terms.get(own)),
                ) {
                    (ExprKind::Name(name), Some(Term::Variable(id))) => {
                        let own = &program.definitions[id];
                        (own.ty.is_some() || own.reach.is_some())
                            && engine.known_type(id).is_some_and(is_plain)
                            && program.table(own.block, name).len() == 1
                            && !self.is_bound_in_branches(name, part.0 + 1..site.0, walk)
                    }
                    (ExprKind::Name(_) | ExprKind::Literal(..), meaning) => meaning.is_some(),
                    (kind, _) => {
                        matches!(kind, ExprKind::Apply { .. } | ExprKind::Not(_) | ExprKind::Junction { .. })
                    }
                }
            })
    }

    /// Whether a type that is written among `branches`, or that an edit may write there, has a parameter or a field
    /// called `name`.
    fn is_bound_in_branches(&self, name: Name, branches: std::ops::Range<u32>, walk: &Walk) -> bool {
        let terms = &self.engine.terms;
        let binds = |part| matches!(part, Term::Map { parameters: fields, .. } | Term::Compound(_, fields) if terms.telescope(fields).fields.iter().any(|field| field.name == name));
        branches.into_iter().any(|site| {
            walk.typing(ExprId(site)).is_some_and(|own| {
                let is_written =
                    walk.has_needs_in(site..site + 1) || matches!(terms.get(own.term), Term::Lambda { .. });
                (own.ty == TermId::TYPE && terms.any(own.term, binds))
                    || (is_written && [own.ty, own.used_at()].into_iter().any(|ty| terms.any(ty, binds)))
            })
        })
    }

    /// Whether an export rests on a test that the stock compiler has not learnt where it is used.
    pub(super) fn rests_on_unlearnt_test(&mut self, site: ExprId, name: Name, used: ImportedUse) -> bool {
        let program = &self.engine.program;
        let is_self = self
            .engine
            .head(used.domain)
            .is_some_and(|id| program.definitions[id].kind == DefKind::SelfDomain);
        if !used.is_conditional || is_self {
            return false;
        }
        let guards: Vec<Guard> =
            program.guard_chain(program.exprs[site].guard).map(|guard| program.guards[guard]).collect();
        let learnt: Vec<(TermId, bool)> = guards
            .iter()
            .rev()
            .filter_map(|&guard| Some((self.learnt_test(site, guard)?, guard.outcome)))
            .collect();
        learnt.len() < guards.len() && {
            let facts = learnt
                .into_iter()
                .fold(FactsId::NONE, |facts, (test, outcome)| self.engine.assume(facts, test, outcome));
            let meanings = self
                .engine
                .under(facts, |engine| engine.exported_meanings(used.domain, name))
                .unwrap_or_default();
            meanings.iter().all(|own| own.term != used.term)
        }
    }

    fn learnt_test(&self, site: ExprId, guard: Guard) -> Option<TermId> {
        let (program, test) = (&self.engine.program, self.engine.known_body(guard.condition)?);
        let (block, is_has) = (program.definitions[guard.condition].block, self.engine.tests_category(test));
        let is_learnt = match (guard.form, program.blocks[block].kind) {
            // Defaults are typed apart from the `if` that they stand in.
            (GuardForm::If, BlockKind::With) => program.blocks[block]
                .defaults
                .is_none_or(|own| !program.encloses(own, program.exprs[site].block)),
            (GuardForm::If, BlockKind::Add | BlockKind::Defaults) => true,
            (GuardForm::If, _) => is_has || self.plan.is_none(),
            (GuardForm::Exit | GuardForm::Junction, _) => is_has && guard.outcome,
        };
        is_learnt.then_some(test)
    }
}
