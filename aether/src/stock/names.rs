//! The names that the stock compiler confuses with others.

use super::Stock;
use crate::blocks::{Block, BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, Extends};
use crate::check::is_constructor;
use crate::core::Term;

impl Stock<'_, '_> {
    /// The constants whose name the stock compiler finds twice, and whether it is sure to refuse that.
    pub fn shadowing_constants(&mut self) -> Vec<(DefId, bool)> {
        let mut clashes = Vec::new();
        for block in [BlockId::TOP].into_iter().chain(self.engine.program.written_blocks.clone().map(BlockId))
        {
            for id in self.engine.program.blocks[block].slots.clone() {
                let definition = &self.engine.program.definitions[id];
                if matches!(definition.kind, DefKind::Constant | DefKind::Axiom)
                    && definition.extends == Extends::Nothing
                    && self.engine.typed().is_verified(definition.unit)
                {
                    clashes.extend(self.name_clash(id).map(|is_sure| (id, is_sure)));
                }
            }
        }
        clashes
    }

    fn name_clash(&mut self, id: DefId) -> Option<bool> {
        let (program, own) = (&self.engine.program, &self.engine.program.definitions[id]);
        let mut earlier = program.table(own.block, own.name).iter().take_while(|&&other| other != id);
        if own.enclosure.is_some()
            && earlier.any(|&other| {
                program.in_separate_braces(other, id)
                    && self.engine.known_type(other) == self.engine.known_type(id)
            })
        {
            return Some(true);
        }
        if !matches!(program.blocks[own.block].kind, BlockKind::Top | BlockKind::Body | BlockKind::Where) {
            return None;
        }
        // A compiled program knows a domain by its name.
        let is_namesake = |block: &Block| {
            block.kind == BlockKind::Add
                && block.owner.is_some_and(|other| {
                    other < id && program.definitions[other].name == own.name && !program.is_library(other)
                })
        };
        if own.block != BlockId::TOP
            && program.add_defining(id).is_some()
            && program.blocks.values().any(is_namesake)
        {
            return Some(
                program.enclosing(own.block).skip(1).flat_map(|outer| program.table(outer, own.name)).any(
                    |&outer| {
                        matches!(program.definitions[outer].kind, DefKind::Parameter | DefKind::Variable)
                    },
                ),
            );
        }
        let outer = program.enclosing(own.block).skip(1).flat_map(|outer| program.table(outer, own.name));
        let outer: Vec<DefKind> = outer.map(|&outer| program.definitions[outer].kind).collect();
        if outer.iter().any(|kind| matches!(kind, DefKind::Parameter | DefKind::Variable)) {
            return Some(true);
        }
        outer.iter().find(|&&kind| kind != DefKind::Signature)?;
        // A library's own source defines the library's names, so this alone is no reason for a change.
        let all_verified = own.block != BlockId::TOP
            || self.engine.units().all(|unit| self.engine.typed().is_verified(unit));
        let ty = self.engine.known_type(id)?;
        (all_verified && self.engine.yields_types(ty)).then_some(false)
    }

    /// Whether a signature mentions an export of a parent category. The stock compiler does not take that
    /// for the same export anywhere else.
    pub(super) fn uses_inherited_names(&self, declaration: DefId) -> bool {
        let with = self.engine.program.definitions[declaration].block;
        let own = self.engine.program.blocks[with].slots.first().map(|&own| Term::Variable(own));
        let is_inherited = |term| matches!(term, Term::Export { domain, name, .. } if Some(self.engine.terms.get(domain)) == own && self.engine.program.table(with, name).is_empty());
        self.engine.known_type(declaration).is_some_and(|ty| self.engine.terms.any(ty, is_inherited))
    }

    /// Whether `@` can be put on the expression without changing what kind of call it is part of.
    pub(super) fn can_be_restricted(&self, site: ExprId) -> bool {
        match self.engine.program.exprs[site].kind {
            ExprKind::Name(name) => !is_constructor(name),
            ExprKind::Literal(..) | ExprKind::Qualify { .. } => true,
            _ => false,
        }
    }
}
