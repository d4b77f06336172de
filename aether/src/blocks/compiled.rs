//! Separately compiled units. Each is a block beside the top level, whose constants its importers see.

use super::decorate::{Decorator, Place};
use super::*;
use crate::library::{Compiled, Rewriting, Unlearnt};
use std::sync::Arc;

impl Program {
    /// Decorates a whole unit, since any assignment in it bears on which types are constant.
    pub(super) fn add_compiled(&mut self, unit: &Arc<Compiled>) {
        let block = self.add_block(BlockKind::Library, Some(BlockId::LIBRARY), unit.tree.root());
        self.open_imports(&unit.imports);
        let mut decorator = Decorator::new(self, &unit.tree, block);
        // Its code is at hand, unlike that of the installed libraries, but it gets no verdict here.
        decorator.place = Place { unit: UnitId::FRESH, ..decorator.place };
        if !decorator.program.shelf.has_own_base {
            decorator.import_boolean();
        }
        decorator.members(unit.tree.root());
        decorator.mark_free_variables();
        decorator.note_updates();
        decorator.attach_extensions();
        for id in std::mem::take(&mut self.blocks[block].slots) {
            self.make_global(id);
        }
        self.shelf.compiled.insert(unit.object, (block, Arc::clone(unit)));
    }

    /// Declares the names of an object that has no usable interface, and gives its extensions.
    pub(super) fn add_unlearnt(&mut self, object: &Unlearnt) -> Vec<DefId> {
        if self.shelf.unlearnt_blocks.contains_key(&object.object) {
            return Vec::new();
        }
        let node = self.blocks[BlockId::LIBRARY].node;
        let (block, mut extensions) =
            (self.add_block(BlockKind::Library, Some(BlockId::LIBRARY), node), Vec::new());
        for own in &object.names {
            let name = self.names.intern(&own.name);
            let id = self.add_definition(Definition::new(name, DefKind::Unmodelled, BlockId::LIBRARY, node));
            self.blocks[block].table.insert(name, id);
            self.shelf.unlearnt.insert(id, LibraryLack::from(&object.cause));
            extensions.extend(own.is_extension.then_some(id));
        }
        self.shelf.unlearnt_blocks.insert(object.object, block);
        extensions
    }

    /// Which domain such an extension extends is not known either, so every one of its name gets it.
    pub(super) fn attach_unlearnt(&mut self, extension: DefId) {
        let name = self.definitions[extension].name;
        self.read_from_libraries(name);
        let blocks = self.shelf.compiled.values().map(|unit| unit.0).chain([BlockId::LIBRARY]);
        for base in blocks.flat_map(|block| self.table(block, name)).copied().collect::<Vec<_>>() {
            self.extensions.entry(base).or_default().push(extension);
        }
    }

    /// The definitions of `name` that one of the `units` gives its importers.
    pub fn exported_by(
        &self,
        units: impl IntoIterator<Item = BlockId>,
        name: Name,
    ) -> impl Iterator<Item = DefId> {
        units.into_iter().flat_map(move |unit| self.table(unit, name)).copied().filter(|&id| {
            let definition = &self.definitions[id];
            matches!(definition.kind, DefKind::Constant | DefKind::Axiom | DefKind::Unmodelled)
                && !definition.local
        })
    }

    /// The definitions of `name` that `block` gets from the units that it imports.
    pub fn imported_definitions(&self, block: BlockId, name: Name) -> impl Iterator<Item = DefId> + '_ {
        let offers = move |(_, only): &&(BlockId, Option<BlockId>)| {
            only.is_none_or(|with| !self.table(with, name).is_empty())
        };
        self.exported_by(self.blocks[block].uses.iter().filter(offers).map(|own| own.0), name)
    }

    /// A type that the language itself uses, where the user's own units declare those.
    pub fn own_base_type(&self, name: Name) -> Option<DefId> {
        let units = self.shelf.compiled.values().map(|unit| unit.0).filter(|_| self.shelf.has_own_base);
        self.exported_by(units, name).next()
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
