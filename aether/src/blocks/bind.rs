//! Binds a name to its possible targets, by following the up-links.

use super::{BlockId, BlockKind, DefId, DefKind, ExprId, Program};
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
                let visible = match (kind, definition.kind) {
                    _ if definition.reach.is_some() => false,
                    (_, DefKind::Sort) => targets.definitions.is_empty(),
                    (BlockKind::Library, DefKind::Unmodelled) if self.exported_names.contains(&name) => true,
                    // The program's own definition replaces the library's.
                    (BlockKind::Library, _) => {
                        targets.definitions.iter().all(|&other| self.is_library(other))
                    }
                    (BlockKind::Fields, _) => definition.exprs.end <= site.0,
                    (BlockKind::Parameters, _) => !definition.exprs.contains(&site.0),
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
        }
        targets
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
        self.enclosing(block).flat_map(|block| self.table(block, name)).copied().collect()
    }

    /// Whether `name` occurs inside an `add` or a `with`.
    pub fn block_mentions(&self, block: BlockId, name: Name) -> bool {
        let mut inside = self.blocks[block].exprs.clone().map(|index| self.exprs[ExprId(index)].kind);
        inside.any(|kind| matches!(kind, super::ExprKind::Name(own) if own == name))
    }

    /// Every name that has a definition in scope at `site`.
    pub fn names_in_scope(&self, site: ExprId) -> impl Iterator<Item = Name> + '_ {
        self.enclosing(self.exprs[site].block)
            .flat_map(|block| &self.blocks[block].slots)
            .map(|&definition| self.definitions[definition].name)
            .chain(self.unread_names())
    }
}
