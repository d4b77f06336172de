//! Definitions see each other in any order, but the compiled program runs them in turn. This finds the
//! ones that must move up.

use super::Stock;
use super::instances::{Before, Hazard};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, GuardId};
use crate::core::{Term, TermId};

use ast_import::{NodeId, with_stack};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::ops::Range;

/// The definitions to move.
#[derive(Default)]
pub struct Schedule {
    /// Each definition, its statement, and the statement that it must come before.
    pub moves: Vec<(DefId, NodeId, NodeId)>,
    /// The stock compiler fails on the program as it is ordered, or on an axiom that it calls.
    pub is_needed: bool,
}

/// The ordering of one block's statements.
struct Ordering<'s> {
    block: BlockId,
    /// Also order what only signatures mention.
    thorough: bool,
    placed: Vec<bool>,
    /// Every statement before this expression is placed.
    placed_until: u32,
    /// The definitions whose bodies have been followed.
    followed: FxHashSet<DefId>,
    followed_lazily: FxHashSet<DefId>,
    /// The uses of domains that are made before a constant further down.
    early: &'s [Hazard],
    schedule: &'s mut Schedule,
}

impl Stock<'_, '_> {
    fn referent(&self, site: ExprId) -> Option<DefId> {
        let Term::Variable(id) = self.engine.terms.get(self.engine.typed().meaning(site)?) else {
            return None;
        };
        (matches!(self.engine.program.definitions[id].kind, DefKind::Constant | DefKind::Axiom)
            && self.engine.program.is_own(self.engine.program.definitions[id].block))
        .then_some(id)
    }

    /// The blocks that have a definition which is used above its place, or an axiom that is used.
    fn blocks_to_order(&self) -> BTreeSet<BlockId> {
        let mut blocks = BTreeSet::new();
        for site in self.engine.program.exprs.keys() {
            if let Some(Term::Variable(id)) =
                self.engine.typed().meaning(site).map(|meaning| self.engine.terms.get(meaning))
                && let definition = &self.engine.program.definitions[id]
                && (site.0 < definition.exprs.start || definition.kind == DefKind::Axiom)
                && self.referent(site).is_some()
            {
                blocks.insert(definition.block);
            }
        }
        blocks
    }

    /// The moves that the stock compiler needs, or if `thorough` all that may help it.
    pub fn schedule(&mut self, thorough: bool) -> Schedule {
        let (mut schedule, early) = (Schedule::default(), if thorough { self.hazards() } else { Vec::new() });
        for block in self.blocks_to_order() {
            let placed = vec![false; self.engine.program.blocks[block].statements.len()];
            let mut ordering = Ordering {
                block,
                thorough,
                placed,
                placed_until: 0,
                followed: FxHashSet::default(),
                followed_lazily: FxHashSet::default(),
                early: &early,
                schedule: &mut schedule,
            };
            for index in 0..ordering.placed.len() {
                self.place(index, &mut ordering);
                ordering.placed_until = self.engine.program.blocks[block].statements[index].exprs.end;
            }
        }
        schedule
    }

    /// Puts a statement in its place, after all that it needs.
    fn place(&mut self, index: usize, ordering: &mut Ordering) {
        if std::mem::replace(&mut ordering.placed[index], true) {
            return;
        }
        let statement = self.engine.program.blocks[ordering.block].statements[index].clone();
        let is_function = self.only_defines_functions(statement.expr);
        for hazard in ordering.early.iter().filter(|own| statement.exprs.contains(&own.site.0)) {
            if let Before::Later(id) = hazard.before {
                with_stack(|| self.require(id, hazard.site, false, index, ordering));
            }
        }
        if self.engine.is_verified(statement.expr) && (!is_function || ordering.thorough) {
            with_stack(|| self.follow(statement.exprs, ordering.block, !is_function, index, ordering));
        }
    }

    fn only_defines_functions(&self, statement: ExprId) -> bool {
        let program = &self.engine.program;
        match program.exprs[statement].kind {
            ExprKind::Define(id) => self.engine.is_function_definition(id),
            ExprKind::Values(items) => program.list(items).is_empty(),
            ExprKind::Sequence { statements, value } => program
                .list(statements)
                .iter()
                .chain([&value])
                .all(|&item| with_stack(|| self.only_defines_functions(item))),
            _ => false,
        }
    }

    /// Goes through what the expressions of a definition in `home` use, on behalf of the statement `user`.
    fn follow(&mut self, exprs: Range<u32>, home: BlockId, runs: bool, user: usize, ordering: &mut Ordering) {
        for site in exprs.map(ExprId) {
            let Some(meaning) = self.engine.typed().meaning(site) else { continue };
            let (program, expr) = (&self.engine.program, self.engine.program.exprs[site]);
            let inside = |kinds: &[BlockKind]| {
                program
                    .enclosing(expr.block)
                    .take_while(|&block| block != home)
                    .any(|block| kinds.contains(&program.blocks[block].kind))
            };
            // A domain is built when it is first used.
            let is_lazy = inside(&[BlockKind::Add, BlockKind::With]);
            if is_lazy && ordering.thorough && expr.in_type {
                self.follow_lazily(site, user, ordering);
                continue;
            }
            if is_lazy || (!runs && (!ordering.thorough || inside(&[BlockKind::Body]))) {
                continue;
            }
            let is_run = runs && !expr.in_type;
            // It puts off the types of fields and parameters too.
            let is_sure = runs
                && !(expr.in_type
                    && inside(&[
                        BlockKind::Body,
                        BlockKind::Fields,
                        BlockKind::Branches,
                        BlockKind::Parameters,
                    ]));
            let mut used: Vec<DefId> = self.referent(site).into_iter().collect();
            if is_run {
                used.extend(self.implementations_of(meaning, ordering.block));
            }
            for id in used {
                self.require(id, site, is_sure, user, ordering);
                if is_run
                    && self.engine.program.definitions[id].kind == DefKind::Axiom
                    && !self.engine.program.definitions[id].is_promised
                    && ordering.block == BlockId::TOP
                {
                    ordering.schedule.is_needed |= self
                        .engine
                        .known_type(id)
                        .is_some_and(|ty| matches!(self.engine.map_shape(ty), Ok(Some(_))));
                }
                let definition = &self.engine.program.definitions[id];
                if is_run && !self.engine.program.is_library(id) && ordering.followed.insert(id) {
                    let (exprs, home) = (definition.exprs.clone(), definition.block);
                    with_stack(|| self.follow(exprs, home, true, user, ordering));
                }
            }
        }
    }

    /// The definitions that a use of `export` may run, as far as they bear on the order of `block`.
    fn implementations_of(&mut self, export: TermId, block: BlockId) -> Vec<DefId> {
        let Term::Export { domain, name, ty } = self.engine.terms.get(export) else { return Vec::new() };
        let mut found = if self.engine.library_head(domain).is_none() {
            self.engine.implementations(name)
        } else {
            Vec::new()
        };
        // A domain's own definitions serve only its own `%`.
        if matches!(self.engine.program.blocks[block].kind, BlockKind::Add | BlockKind::Defaults) {
            let is_own = self
                .engine
                .head(domain)
                .is_some_and(|id| self.engine.program.definitions[id].kind == DefKind::SelfDomain);
            found.retain(|&id| {
                self.engine.program.definitions[id].block != block
                    || (is_own
                        && self
                            .engine
                            .known_type(id)
                            .is_some_and(|own| self.engine.same_type(own, ty).unwrap_or(true)))
            });
        }
        found
    }

    /// A domain is built late, but the type constants that it and the domains it uses mention must be there.
    fn follow_lazily(&mut self, site: ExprId, user: usize, ordering: &mut Ordering) {
        let Some(id) =
            self.referent(site).filter(|&id| self.engine.program.definitions[id].block == ordering.block)
        else {
            return;
        };
        if self.engine.known_type(id) == Some(TermId::TYPE) {
            self.require(id, site, false, user, ordering);
        } else if ordering.followed_lazily.insert(id) {
            for inner in self.engine.program.definitions[id].exprs.clone().map(ExprId) {
                if self.engine.program.exprs[inner].in_type {
                    with_stack(|| self.follow_lazily(inner, user, ordering));
                }
            }
        }
    }

    /// Moves `id` up before `user`, if it comes later.
    fn require(&mut self, id: DefId, site: ExprId, at_run_time: bool, user: usize, ordering: &mut Ordering) {
        let (definition, block) =
            (&self.engine.program.definitions[id], &self.engine.program.blocks[ordering.block]);
        if definition.exprs.start < ordering.placed_until {
            return;
        }
        let index =
            block.statements.partition_point(|statement| statement.exprs.end <= definition.exprs.start);
        if definition.block != ordering.block || ordering.placed.get(index) != Some(&false) {
            return;
        }
        let (own, other) = (&block.statements[index], &block.statements[user]);
        let (statement, before) = (own.node, other.node);
        let same_branch = definition.guard == GuardId::NONE
            || self
                .engine
                .program
                .guard_chain(self.engine.program.exprs[other.expr].guard)
                .any(|guard| guard == definition.guard);
        let is_own_statement = matches!(
            self.engine.program.exprs[own.expr].kind,
            ExprKind::Define(_) | ExprKind::Values(_) | ExprKind::Sequence { .. }
        );
        // Below the top level, the stock compiler defines a block's functions before anything else.
        let is_needed = at_run_time
            && match (block.kind, self.engine.is_function_definition(id)) {
                (BlockKind::Top, _) => true,
                (_, true) => definition.local && self.engine.program.exprs[site].block == ordering.block,
                (BlockKind::Add, false) => !self.engine.program.exprs[site].in_type,
                (BlockKind::Defaults, false) => false,
                (_, false) => true,
            };
        if !(self.engine.is_verified(own.expr)
            && same_branch
            && is_own_statement
            && (is_needed || ordering.thorough))
        {
            return;
        }
        if self.engine.known_body(id).is_some_and(|body| !self.engine.is_stable(body)) {
            return;
        }
        tracing::debug!(
            is_needed,
            line = self.engine.program.exprs[site].position.map(|at| at.line),
            "early use"
        );
        ordering.schedule.is_needed |= is_needed;
        ordering.schedule.moves.push((id, statement, before));
        self.place(index, ordering);
    }
}
