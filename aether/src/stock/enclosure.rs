//! The expressions that a changed program computes in a function of their own.
//!
//! The stock compiler miscompiles the constants of a `where` inside an expression: it reads them, or the domains that
//! they import, before they exist. And it types the test of an `if` along with any type in the branches, which may be
//! before the types that the test needs.

use super::Stock;
use super::expressions::Walk;
use crate::blocks::{
    BlockId, BlockKind, Conditional, DefId, DefKind, Definition, ExprId, ExprKind, ImportSource,
};
use crate::core::{Compound, Term, TermId, TermVec};
use std::ops::Range;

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

    /// Whether the test of an `if` gets a name, because the stock compiler might fail to type it early.
    pub(super) fn must_name_test(
        &mut self,
        site: ExprId,
        conditional: Conditional,
        term: TermId,
        walk: &Walk,
    ) -> bool {
        let (Some(_), false, Term::If { condition, then, otherwise, ty }) =
            (self.plan, conditional.exit, self.engine.terms.get(term))
        else {
            return false;
        };
        let Definition { value: Some(test), ref exprs, .. } =
            self.engine.program.definitions[conditional.condition]
        else {
            return false;
        };
        let (first, boolean) = (exprs.start, self.engine.boolean_type());
        (self.needs_other_types(condition)
            || self.reads_namesake(site, condition)
            || [then, otherwise].into_iter().any(|branch| self.is_captured(first..test.0 + 1, branch))
            || self.has_contested_case(site, condition))
            && !self.engine.tests_category(condition)
            && ty != TermId::EXIT
            && !self.engine.yields_types(ty)
            && self.is_self_contained(first, site)
            && !self.adds_to_block(first, site)
            && walk.typing(test).is_some_and(|own| own.used_at() == boolean)
    }

    /// Whether a name for a record is read at a type that shows a function in another set of fields. The optimiser
    /// warns of that, among the program's own output.
    pub(super) fn changes_format(
        &mut self,
        site: ExprId,
        value: TermId,
        (from, to): (TermId, TermId),
    ) -> bool {
        if self.plan.is_none() || !matches!(self.engine.terms.get(value), Term::Variable(_)) {
            return false;
        }
        let [ours, theirs] = [from, to].map(|ty| {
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
            && ours.zip(theirs).is_some_and(|(ours, theirs)| ours != theirs)
    }

    /// Whether a test has definitions of its own, passes a type, or reads a value whose type passes an abbreviation.
    fn needs_other_types(&self, test: TermId) -> bool {
        let is_abbreviation = |&argument: &TermId| {
            matches!(self.engine.terms.get(argument), Term::Variable(id)
                if self.engine.program.definitions[id].kind == DefKind::Constant
                    && self.engine.program.definitions[id].block == BlockId::TOP
                    && !self.engine.program.definitions[id].declared)
        };
        let is_involved = |part| match part {
            Term::Apply { arguments, .. } => self.engine.terms.list(arguments).iter().any(is_abbreviation),
            Term::Map { parameters, result } if result != TermId::TYPE => self
                .engine
                .terms
                .telescope(parameters)
                .fields
                .iter()
                .any(|own| own.depended_upon && own.ty == TermId::TYPE),
            _ => false,
        };
        self.engine.terms.any(test, |term| match term {
            Term::Lambda { .. } | Term::Scope { .. } => true,
            Term::Variable(id) if self.engine.program.definitions[id].block != BlockId::LIBRARY => {
                self.engine.known_type(id).is_some_and(|ty| self.engine.terms.any(ty, is_involved))
            }
            _ => false,
        })
    }

    /// Whether a test reads another meaning of the constant that `site` is computing, whose type is not ready.
    fn reads_namesake(&self, site: ExprId, test: TermId) -> bool {
        let program = &self.engine.program;
        self.engine.terms.any(test, |term| {
            let Term::Variable(read) = term else { return false };
            let Definition { block, name, .. } = program.definitions[read];
            let is_computed_here =
                |&id: &DefId| id != read && program.definitions[id].exprs.contains(&site.0);
            program.is_own(block)
                && program.function_around(block) == program.function_around(program.exprs[site].block)
                && program.table(block, name).iter().any(is_computed_here)
        })
    }

    /// Whether a name in the expressions of a test is also a parameter in the type of a function that `branch` reads.
    /// If that type is written in a branch, the stock compiler types the test in its scope.
    fn is_captured(&self, test: Range<u32>, branch: TermId) -> bool {
        let is_tested = |name| {
            let mut kinds = test.clone().map(|index| self.engine.program.exprs[ExprId(index)].kind);
            kinds.any(|kind| matches!(kind, ExprKind::Name(own) if own == name))
        };
        let binds = |part| {
            matches!(part, Term::Map { parameters, .. }
                if self.engine.terms.telescope(parameters).fields.iter().any(|field| is_tested(field.name)))
        };
        // Only an overloaded function has its type written.
        self.engine.terms.any(branch, |term| {
            let Term::Variable(id) = term else { return false };
            let Definition { block, name, .. } = self.engine.program.definitions[id];
            self.engine.program.table(block, name).len() > 1
                && self.engine.known_type(id).is_some_and(|ty| self.engine.terms.any(ty, binds))
        })
    }

    /// Whether a test in a `where` has a `case`, while other unions are imported. The stock compiler may type
    /// the test for a type in a branch, before the `where` has its own union.
    fn has_contested_case(&mut self, site: ExprId, test: TermId) -> bool {
        let block = self.engine.program.exprs[site].block;
        self.engine.program.blocks[block].kind == BlockKind::Where
            && self.engine.terms.any(test, |term| matches!(term, Term::Case { .. }))
            && self
                .engine
                .imported_compounds(block)
                .into_iter()
                .any(|other| matches!(self.engine.terms.get(other), Term::Compound(Compound::Union, _)))
    }

    /// Whether the expressions from `first` to `site` declare or import anything for the block around them.
    fn adds_to_block(&self, first: u32, site: ExprId) -> bool {
        let block = &self.engine.program.blocks[self.engine.program.exprs[site].block];
        let imported = block.imports.iter().filter_map(|import| match import.from {
            ImportSource::ValueOf(id) => Some(id),
            _ => None,
        });
        let mut added = block.slots.iter().copied().chain(imported);
        added.any(|id| (first + 1..site.0).contains(&self.engine.program.definitions[id].exprs.start))
    }
}
