//! Binds a name to its possible targets, by following the up-links.

use super::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, GuardId, Program, UnitId};
use crate::names::Name;
use smallvec::SmallVec;

/// The definitions that a name may denote. Checking only ever narrows them.
#[derive(Debug, Default)]
pub struct Targets {
    /// Innermost first.
    pub definitions: SmallVec<[DefId; 2]>,
    /// The block whose parameter or variable hides its own imports and everything further out.
    pub hidden_from: Option<BlockId>,
}

impl Program {
    /// The targets of `name` where `site` stands.
    pub fn targets(&self, name: Name, site: ExprId) -> Targets {
        let mut targets = Targets::default();
        if !self.qualified.is_empty()
            && let Some(units) = self.qualified.get(&site)
        {
            targets.definitions.extend(self.exported_by(
                units.iter().copied().chain(units.is_empty().then_some(BlockId::LIBRARY)),
                name,
            ));
            return targets;
        }
        let mut constants_only = false;
        for block in self.enclosing(self.exprs[site].block) {
            let kind = self.blocks[block].kind;
            let reaches = |id: &&DefId| {
                self.definitions[**id].reach.as_ref().is_some_and(|reach| reach.contains(&site.0))
            };
            if let Some(&id) = self.table(block, name).iter().rfind(reaches) {
                targets.definitions.push(id);
                targets.hidden_from = Some(block);
                break;
            }
            for &id in self.table(block, name) {
                let definition = &self.definitions[id];
                constants_only |= self.is_in_first_value(id, site);
                let visible = match (kind, definition.kind) {
                    (_, DefKind::Variable | DefKind::Parameter) if constants_only => false,
                    _ if definition.reach.is_some() => false,
                    (_, DefKind::Sort) => targets.definitions.is_empty(),
                    (BlockKind::Library, DefKind::Unmodelled) if self.exported_names.contains(&name) => true,
                    // The program's own definition replaces the library's.
                    (BlockKind::Library, _) if definition.unit == UnitId::LIBRARY => {
                        targets.definitions.iter().all(|&other| self.is_library(other))
                    }
                    (BlockKind::Fields, _) => definition.exprs.end <= site.0,
                    // The signatures in a parameter's own `with` may name it.
                    (BlockKind::Parameters, _) => {
                        !definition.exprs.contains(&site.0)
                            || definition.ty.is_some_and(|ty| self.is_in_signatures(ty, site))
                    }
                    // These are reached through the import of `%`, so that they bind late.
                    (BlockKind::Branches, _) | (_, DefKind::Signature) => false,
                    _ => definition.enclosure.is_none() || self.is_in_reach(id, site),
                };
                if visible {
                    targets.definitions.push(id);
                    if definition.assigned
                        || matches!(definition.kind, DefKind::Parameter | DefKind::SelfDomain)
                    {
                        targets.hidden_from = Some(block);
                    }
                }
            }
            if targets.hidden_from.is_some() {
                break;
            }
            for id in self.imported_definitions(block, name) {
                if !targets.definitions.contains(&id) {
                    targets.definitions.push(id);
                }
            }
        }
        targets
    }

    /// The block around the one that `block` is part of, where a function's parameters and its locals are one.
    pub fn outside_level(&self, block: BlockId) -> Option<BlockId> {
        let parent = self.blocks[block].parent?;
        if self.blocks[block].kind == BlockKind::Body { self.blocks[parent].parent } else { Some(parent) }
    }

    /// How many of the stock compiler's scopes are around `block`.
    pub fn level_depth(&self, block: BlockId) -> usize {
        self.enclosing(block)
            .filter(|&own| !matches!(self.blocks[own].kind, BlockKind::Body | BlockKind::Defaults))
            .count()
    }

    /// The target of `name`, if it is evidently the only meaning: an unassigned parameter of a function, or an
    /// unconditional constant at the top level that has no namesake. No domain may export the name.
    #[inline]
    pub fn sole_target(&self, name: Name, site: ExprId) -> Option<DefId> {
        let mut blocks = self.enclosing(self.exprs[site].block).map(|block| &self.blocks[block]);
        let (block, namesakes) = loop {
            let block = blocks.next()?;
            match block.table.get(name) {
                _ if !block.uses.is_empty() => return None,
                [] => {}
                namesakes => break (block, namesakes),
            }
        };
        let &[id] = namesakes else { return None };
        let definition = &self.definitions[id];
        let is_sole = match (block.kind, definition.kind) {
            (BlockKind::Parameters, DefKind::Parameter) => {
                definition.reach.is_none() && !definition.exprs.contains(&site.0)
            }
            (BlockKind::Top, DefKind::Constant | DefKind::Axiom) => {
                definition.guard == GuardId::NONE
                    && definition.enclosure.is_none()
                    && self.library(name).is_none()
                    && !self.is_unread(name)
            }
            _ => false,
        };
        (is_sole && !definition.assigned && !self.exported_names.contains(&name) && self.qualified.is_empty())
            .then_some(id)
    }

    fn is_in_signatures(&self, category: ExprId, site: ExprId) -> bool {
        matches!(self.exprs[category].kind, ExprKind::With(with) if self.encloses(with, self.exprs[site].block))
            && self.exprs[site].in_signature
    }

    /// In `size := size(list)` the variable has no type yet, so the name on the right is something else.
    fn is_in_first_value(&self, id: DefId, site: ExprId) -> bool {
        let definition = &self.definitions[id];
        let target = ExprId(definition.exprs.start);
        definition.kind == DefKind::Variable
            && definition.ty.is_none()
            && definition.value.is_some_and(|value| target < site && site <= value)
            && self.exprs[target].node == definition.node
            && !matches!(
                definition.value.map(|value| self.exprs[value].kind),
                Some(ExprKind::Component { .. })
            )
    }

    /// A constant in another's braces is seen from outside them, unless the site has one of its own.
    fn is_in_reach(&self, id: DefId, site: ExprId) -> bool {
        let around_site = |id: DefId| {
            self.definitions[id].enclosure.is_some_and(|host| self.definitions[host].exprs.contains(&site.0))
        };
        around_site(id)
            || !self
                .table(self.definitions[id].block, self.definitions[id].name)
                .iter()
                .any(|&other| around_site(other))
    }

    /// Whether two constants stand in the braces of two different definitions.
    pub fn in_separate_braces(&self, one: DefId, other: DefId) -> bool {
        matches!((self.definitions[one].enclosure, self.definitions[other].enclosure), (Some(a), Some(b)) if a != b)
    }

    /// The definitions of `name` in `block` and around it, whether they are in reach or not.
    pub fn targets_in(&self, name: Name, block: BlockId) -> SmallVec<[DefId; 2]> {
        let of_block =
            |block| self.table(block, name).iter().copied().chain(self.imported_definitions(block, name));
        self.enclosing(block).flat_map(of_block).collect()
    }

    /// Whether `name` occurs inside an `add` or a `with`.
    pub fn block_mentions(&self, block: BlockId, name: Name) -> bool {
        let mut inside = self.blocks[block].exprs.clone().map(|index| self.exprs[ExprId(index)].kind);
        inside.any(|kind| matches!(kind, ExprKind::Name(own) if own == name))
    }

    /// Every name that has a definition in scope at `site`.
    pub fn names_in_scope(&self, site: ExprId) -> impl Iterator<Item = Name> + '_ {
        self.enclosing(self.exprs[site].block)
            .flat_map(|block| &self.blocks[block].slots)
            .map(|&definition| self.definitions[definition].name)
            .chain(self.unread_names())
    }
}
