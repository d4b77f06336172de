//! Separately compiled units. Each is a block beside the top level, whose constants its importers see.

use super::decorate::{Decorator, Place};
use super::*;
use crate::library::{Compiled, Rewriting};
use std::sync::Arc;

impl Program {
    /// Decorates a whole unit, since any assignment in it bears on which types are constant.
    pub(super) fn add_compiled(&mut self, unit: &Arc<Compiled>) {
        let block = self.add_block(BlockKind::Library, Some(BlockId::LIBRARY), unit.tree.root());
        self.open_imports(block, &unit.imports);
        let mut decorator = Decorator::new(self, &unit.tree, block);
        // Its code is at hand, unlike that of the installed libraries, but it gets no verdict here.
        decorator.place = Place { unit: UnitId::FRESH, ..decorator.place };
        decorator.import_boolean();
        decorator.members(unit.tree.root());
        decorator.mark_free_variables();
        decorator.note_updates();
        decorator.attach_extensions();
        for id in std::mem::take(&mut self.blocks[block].slots) {
            self.make_global(id);
        }
        self.shelf.compiled.insert(unit.object, (block, Arc::clone(unit)));
    }

    /// The definitions of `name` that `block` gets from the units that it imports.
    pub fn imported_definitions(&self, block: BlockId, name: Name) -> impl Iterator<Item = DefId> + '_ {
        let all = self.blocks[block].uses.iter().flat_map(move |&unit| self.table(unit, name)).copied();
        all.filter(|&id| {
            let definition = &self.definitions[id];
            matches!(definition.kind, DefKind::Constant | DefKind::Axiom) && !definition.local
        })
    }

    /// Whether `block` is part of the text that is being checked.
    pub fn is_own(&self, block: BlockId) -> bool {
        self.encloses(BlockId::TOP, block)
    }

    /// How the separately compiled unit around `block` was rewritten, if it was.
    pub fn rewriting_around(&self, block: BlockId) -> Option<&Rewriting> {
        self.shelf.compiled.values().find(|unit| self.encloses(unit.0, block))?.1.rewriting.as_ref()
    }

    /// How each separately compiled unit was rewritten.
    pub fn rewritings(&self) -> impl Iterator<Item = &Rewriting> {
        self.shelf.compiled.values().filter_map(|unit| unit.1.rewriting.as_ref())
    }
}
