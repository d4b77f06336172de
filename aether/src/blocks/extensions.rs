//! `extend`: a definition that adds exports to a domain, which stays the same type.

use super::decorate::Decorator;
use super::*;
use crate::names::Name;
use ast_import::Tag;

impl Decorator<'_> {
    /// Decorates the definitions of an `extend` at the top level.
    pub fn extension(&mut self, node: NodeId, body: NodeId) -> Option<ExprId> {
        let definitions = self.flatten(body);
        let is_definition = |&item: &NodeId| matches!(self.tree.children(item), &[left, _] if self.tree.tag(item) == Tag::Define && self.declared(left).is_some());
        if !matches!(self.program.blocks[self.place.block].kind, BlockKind::Top | BlockKind::Library)
            || !definitions.iter().all(is_definition)
        {
            return None;
        }
        let mut statements = Vec::new();
        for item in definitions {
            let defined = self.declaration(item, false)?;
            if let ExprKind::Define(id) = self.program.exprs[defined].kind {
                self.remove_from_table(id);
                self.program.definitions[id].statement = node;
                self.extensions.push(id);
            }
            statements.push(defined);
        }
        let (statements, value) = (self.add_list(&statements), self.nothing(node));
        Some(self.add(ExprKind::Sequence { statements, value }, node))
    }

    /// Ties each extension to the definition that it extends, which may come later in the file.
    pub fn attach_extensions(&mut self) {
        for extension in std::mem::take(&mut self.extensions) {
            let Definition { name, block, .. } = self.program.definitions[extension];
            if self.program.definitions[extension].unit != UnitId::LIBRARY {
                self.program.read_from_libraries(name);
            }
            let program = &*self.program;
            let fits = |id: &&DefId| {
                program.definitions[**id].kind == DefKind::Constant
                    && program.header_sizes(**id) == program.header_sizes(extension)
            };
            let base = program.targets_in(name, block).iter().find(fits).copied();
            self.program.definitions[extension].extends = base.map_or(Extends::Unknown, Extends::Domain);
            base.into_iter()
                .for_each(|base| self.program.extensions.entry(base).or_default().push(extension));
        }
    }
}

impl Program {
    fn header_sizes(&self, id: DefId) -> Vec<usize> {
        self.headers(id).map(|lambda| self.blocks[lambda.parameters].slots.len()).collect()
    }

    /// The extensions of a definition, earliest first.
    pub fn extensions_of(&self, id: DefId) -> &[DefId] {
        self.extensions.get(&id).map_or(&[], |extensions| extensions)
    }

    /// `add`, and then the `add` of each extension of the domain that it makes.
    pub fn with_extensions(&self, add: BlockId) -> Vec<BlockId> {
        let extensions = self.blocks[add].owner.map_or(&[][..], |owner| self.extensions_of(owner));
        [add].into_iter().chain(extensions.iter().filter_map(|&own| self.add_defining(own))).collect()
    }

    /// The extensions of a definition that are no library's.
    pub fn own_extensions(&self, id: DefId) -> impl Iterator<Item = DefId> + '_ {
        self.extensions_of(id).iter().copied().filter(|&own| !self.is_library(own))
    }

    /// Whether the domain that `add` makes has such an extension.
    pub fn has_own_extensions(&self, add: BlockId) -> bool {
        self.blocks[add].owner.is_some_and(|owner| self.own_extensions(owner).next().is_some())
    }

    /// Whether such an extension of `domain` may define `name`.
    pub fn may_redefine(&self, domain: DefId, name: Name) -> bool {
        self.own_extensions(domain).any(|own| {
            self.add_defining(own).is_none_or(|add| {
                !self.table(add, name).is_empty()
                    || !self.blocks[add].parents.is_empty()
                    || self.blocks[add].open.is_some()
            })
        })
    }

    /// The definition that the owner of an `add` extends, if it is an extension.
    pub fn extended_by(&self, add: BlockId) -> Option<DefId> {
        if let Extends::Domain(base) = self.definitions[self.blocks[add].owner?].extends {
            Some(base)
        } else {
            None
        }
    }
}
