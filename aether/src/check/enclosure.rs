//! The expressions that a changed program computes in a function of their own.
//!
//! The stock compiler miscompiles the constants of a `where` inside an expression: it reads them, or the domains that
//! they import, before they exist. And it types the test of an `if` along with any type in the branches, which may be
//! before the types that the test needs.

use super::readings::{Reading, Readings};
use super::{Checked, Need};
use crate::blocks::{
    BlockId, BlockKind, Conditional, DefId, DefKind, Definition, ExprId, ExprKind, ImportSource,
};
use crate::engine::Engine;
use crate::terms::{Compound, Term, TermId, TermVec};
use std::ops::Range;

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
        let first = own.statements.first().map_or(site.0, |statement| statement.exprs.start);
        self.is_self_contained(first, site)
            && !own.slots.is_empty()
            && own.slots.iter().all(|&id| program.definitions[id].kind == DefKind::Constant)
            && !matches!(program.exprs[body].kind, ExprKind::Define(_) | ExprKind::Several { .. })
    }

    /// Whether the value at `site`, whose parts start at `first`, has no jump, loop or assignment of its function's.
    fn is_self_contained(&self, first: u32, site: ExprId) -> bool {
        let program = &self.program;
        let function = |block| program.function_around(block);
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
            ) && function(expr.block) == function(program.exprs[site].block)
        });
        !reaches_out && !program.exprs[site].in_type
    }

    /// `reading` of an `if`, whose test gets a name if the stock compiler might fail to type it early.
    pub(super) fn with_test_named(
        &mut self,
        site: ExprId,
        conditional: Conditional,
        reading: Reading,
    ) -> Reading {
        let (Some(_), false, Term::If { condition, then, otherwise, .. }) =
            (&self.checker.plan, conditional.exit, self.terms.get(reading.term))
        else {
            return reading;
        };
        let Definition { value: Some(test), ref exprs, .. } = self.program.definitions[conditional.condition]
        else {
            return reading;
        };
        let (first, boolean) = (exprs.start, self.boolean_type());
        let is_named = (self.needs_other_types(condition)
            || self.reads_namesake(site, condition)
            || [then, otherwise].into_iter().any(|branch| self.is_captured(first..test.0 + 1, branch))
            || self.has_contested_case(site, condition))
            && !self.tests_category(condition)
            && reading.ty != TermId::EXIT
            && !self.yields_types(reading.ty)
            && self.is_self_contained(first, site)
            && !self.adds_to_block(first, site)
            && self.check(test, boolean).is_ok();
        if is_named { self.needing(reading, site, Need::NameTest(reading.ty)) } else { reading }
    }

    /// Whether a name for a record is read at a type that shows a function in another set of fields. The optimiser
    /// warns of that, among the program's own output.
    pub(super) fn changes_format(&mut self, reading: Reading, to: TermId) -> bool {
        if self.checker.plan.is_none() || !matches!(self.terms.get(reading.term), Term::Variable(_)) {
            return false;
        }
        let [ours, theirs] = [reading.ty, to].map(|ty| {
            let ty = self.unabbreviated(ty);
            let Term::Compound(Compound::Record, fields) = self.terms.get(ty) else { return None };
            let types: TermVec = self.terms.telescope(fields).fields.iter().map(|field| field.ty).collect();
            let is_function = |ty| {
                let ty = self.unabbreviated(ty);
                matches!(self.terms.get(ty), Term::Map { .. })
            };
            Some(types.into_iter().map(is_function).collect::<Vec<bool>>())
        });
        let is_value = self.checker.attempt.site.is_some_and(|site| !self.program.exprs[site].in_type);
        is_value && ours.zip(theirs).is_some_and(|(ours, theirs)| ours != theirs)
    }

    /// Whether a test has definitions of its own, passes a type, or reads a value whose type passes an abbreviation.
    fn needs_other_types(&self, test: TermId) -> bool {
        let is_abbreviation = |&argument: &TermId| {
            matches!(self.terms.get(argument), Term::Variable(id)
                if self.program.definitions[id].kind == DefKind::Constant
                    && self.program.definitions[id].block == BlockId::TOP
                    && !self.program.definitions[id].declared)
        };
        let is_involved = |part| match part {
            Term::Apply { arguments, .. } => self.terms.list(arguments).iter().any(is_abbreviation),
            Term::Map { parameters, result } if result != TermId::TYPE => self
                .terms
                .telescope(parameters)
                .fields
                .iter()
                .any(|own| own.depended_upon && own.ty == TermId::TYPE),
            _ => false,
        };
        self.terms.any(test, |term| match term {
            Term::Lambda { .. } | Term::Scope { .. } => true,
            Term::Variable(id) if self.program.definitions[id].block != BlockId::LIBRARY => {
                self.known_type(id).is_some_and(|ty| self.terms.any(ty, is_involved))
            }
            _ => false,
        })
    }

    /// Whether a test reads another meaning of the constant that `site` is computing, whose type is not ready.
    fn reads_namesake(&self, site: ExprId, test: TermId) -> bool {
        let program = &self.program;
        self.terms.any(test, |term| {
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
            let mut kinds = test.clone().map(|index| self.program.exprs[ExprId(index)].kind);
            kinds.any(|kind| matches!(kind, ExprKind::Name(own) if own == name))
        };
        let binds = |part| {
            matches!(part, Term::Map { parameters, .. }
                if self.terms.telescope(parameters).fields.iter().any(|field| is_tested(field.name)))
        };
        // Only an overloaded function has its type written.
        self.terms.any(branch, |term| {
            let Term::Variable(id) = term else { return false };
            let Definition { block, name, .. } = self.program.definitions[id];
            self.program.table(block, name).len() > 1
                && self.known_type(id).is_some_and(|ty| self.terms.any(ty, binds))
        })
    }

    /// Whether a test in a `where` has a `case`, while other unions are imported. The stock compiler may type
    /// the test for a type in a branch, before the `where` has its own union.
    fn has_contested_case(&mut self, site: ExprId, test: TermId) -> bool {
        let block = self.program.exprs[site].block;
        self.program.blocks[block].kind == BlockKind::Where
            && self.terms.any(test, |term| matches!(term, Term::Case { .. }))
            && self
                .imported_compounds(block)
                .into_iter()
                .any(|other| matches!(self.terms.get(other), Term::Compound(Compound::Union, _)))
    }

    /// Whether the expressions from `first` to `site` declare or import anything for the block around them.
    fn adds_to_block(&self, first: u32, site: ExprId) -> bool {
        let block = &self.program.blocks[self.program.exprs[site].block];
        let imported = block.imports.iter().filter_map(|import| match import.from {
            ImportSource::ValueOf(id) => Some(id),
            _ => None,
        });
        let mut added = block.slots.iter().copied().chain(imported);
        added.any(|id| (first + 1..site.0).contains(&self.program.definitions[id].exprs.start))
    }
}
