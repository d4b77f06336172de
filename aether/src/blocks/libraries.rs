//! The block around the top level: the prelude, or the imported libraries, whose definitions are decorated
//! when their names are first looked up.

use super::decorate::Decorator;
use super::*;
use crate::library::{Entry, Imported, Interface};
use crate::prelude;
use ast_import::{Tag, Tree};
use std::sync::Arc;

/// What the program's names for types come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// The built-in part of libaldor.
    Prelude,
    /// The installed libaldor.
    Aldor,
    /// Another installed library, whose operations aether cannot compute.
    Other,
    /// A library that is not at hand.
    Unknown,
}

/// The libraries of one program.
#[derive(Default)]
pub struct Shelf {
    interfaces: Vec<Arc<Interface>>,
    /// Each name whose entries are not decorated yet, with their libraries and places there.
    unread: FxHashMap<Name, SmallVec<[(usize, usize); 2]>>,
    /// The block of each member that has been met.
    members: FxHashMap<(usize, usize), BlockId>,
    /// The names of the libraries that the program imports, and whether each is at hand.
    pub imported: FxHashMap<Name, bool>,
}

impl Program {
    /// Fills the outermost block. `unit` is the name under which the program is compiled.
    pub(super) fn shelve(&mut self, imported: Vec<Imported>, unit: Option<&str>, defines_language: bool) {
        let has = |name: &str| {
            imported.iter().flat_map(|library| &library.interface).any(|interface| interface.name == name)
        };
        let lacks_aldor =
            imported.iter().any(|library| library.name == b"AldorLib" && library.interface.is_none());
        self.base = match () {
            () if has("aldor") => Base::Aldor,
            () if imported.is_empty() && defines_language => Base::Other,
            () if lacks_aldor || imported.is_empty() => Base::Prelude,
            () if imported.iter().any(|library| library.interface.is_some()) => Base::Other,
            () if imported.iter().any(|library| library.name.to_ascii_lowercase().ends_with(b"lib")) => {
                Base::Unknown
            }
            () => Base::Prelude,
        };
        let declarations = if self.base == Base::Prelude { prelude::declarations() } else { Tree::new() };
        Decorator::new(self, &declarations, BlockId::LIBRARY).language();
        for Imported { name, interface } in imported {
            let (name, interface) =
                (self.names.intern(&name), interface.filter(|_| self.base != Base::Prelude));
            self.shelf
                .imported
                .insert(name, interface.is_some() || (name == Name::ALDOR_LIB && self.base == Base::Prelude));
            interface.into_iter().for_each(|interface| self.add_to_shelf(interface, unit));
        }
    }

    fn add_to_shelf(&mut self, interface: Arc<Interface>, unit: Option<&str>) {
        // A unit takes the place of the member that has its name, and does not see what was built after that.
        let visible =
            interface.members.iter().position(|member| Some(&*member.name) == unit).unwrap_or(usize::MAX);
        for (index, entry) in interface.entries.iter().enumerate().filter(|(_, entry)| entry.member < visible)
        {
            self.shelf
                .unread
                .entry(self.names.intern(&entry.name))
                .or_default()
                .push((self.shelf.interfaces.len(), index));
        }
        self.exported_names.extend(interface.exported_names.iter().map(|name| self.names.intern(name)));
        self.shelf.interfaces.push(interface);
    }

    /// The names that the libraries define, read or not.
    pub fn unread_names(&self) -> impl Iterator<Item = Name> + '_ {
        self.shelf.unread.keys().copied()
    }

    /// Whether the base library is the one whose operations the primitives are.
    pub fn computes_library(&self) -> bool {
        matches!(self.base, Base::Prelude | Base::Aldor)
    }

    pub fn is_unread(&self, name: Name) -> bool {
        self.shelf.unread.contains_key(&name)
    }

    /// Decorates the libraries' definitions and extensions of `name`.
    pub fn read_from_libraries(&mut self, name: Name) {
        // What a library's defaults do is no concern of the program's types.
        let updates_strings = self.updates_strings;
        for (library, index) in self.shelf.unread.remove(&name).unwrap_or_default() {
            let interface = Arc::clone(&self.shelf.interfaces[library]);
            let Entry { member, statement, .. } = &interface.entries[index];
            let (Some(tree), Some(block)) =
                (interface.unpack(statement), self.member_block(library, *member))
            else {
                continue;
            };
            let first = self.blocks[block].slots.len();
            Decorator::new(self, &tree, block).library_statements(true);
            for id in self.blocks[block].slots.drain(first..).collect::<Vec<_>>() {
                self.publish(id);
            }
        }
        self.updates_strings = updates_strings;
    }

    /// Moves a member's definition to the table that every block sees.
    fn publish(&mut self, id: DefId) {
        let Definition { block, name, extends, .. } = self.definitions[id];
        self.definitions[id].block = BlockId::LIBRARY;
        self.blocks[BlockId::LIBRARY].slots.push(id);
        if extends == Extends::Nothing {
            self.tables.entry((block, name)).or_default().retain(|other| *other != id);
            self.tables.entry((BlockId::LIBRARY, name)).or_default().push(id);
        }
    }

    fn member_block(&mut self, library: usize, member: usize) -> Option<BlockId> {
        if let Some(&known) = self.shelf.members.get(&(library, member)) {
            return Some(known);
        }
        let interface = &self.shelf.interfaces[library];
        let prologue = interface.unpack(&interface.members.get(member)?.prologue)?;
        let block = self.add_block(BlockKind::Library, Some(BlockId::LIBRARY), prologue.root());
        self.shelf.members.insert((library, member), block);
        Decorator::new(self, &prologue, block).library_statements(false);
        Some(block)
    }
}

impl Decorator<'_> {
    /// Declares the language's own types, and the prelude if that is the tree.
    fn language(mut self) {
        let root = self.tree.root();
        for name in [Name::TYPE, Name::CATEGORY, Name::EXIT] {
            self.declare(name, DefKind::Sort, root, root);
        }
        self.program.exported_names.extend([Name::EXPLODE, Name::DISPOSE]);
        if self.program.base != Base::Prelude {
            return;
        }
        self.members(root);
        if let Some(integer) = self.program.library(Name::INTEGER) {
            // The include file makes this a macro, so only a tree written by other means has it.
            self.program.tables.entry((BlockId::LIBRARY, Name::INTEGER_ALIAS)).or_default().push(integer);
        }
        for text in prelude::OTHER_TYPES.split(' ') {
            let name = self.program.names.intern(text.as_bytes());
            self.declare(name, DefKind::Unmodelled, root, root);
        }
        for text in prelude::OTHER_EXPORTS.split(' ') {
            let name = self.program.names.intern(text.as_bytes());
            self.program.exported_names.insert(name);
            self.declare(name, DefKind::Unmodelled, root, root);
        }
        self.import_boolean();
    }

    /// Walks statements of a library. Declaring an `entry` imports nothing for the others.
    fn library_statements(mut self, entry: bool) {
        let imports = self.block().imports.len();
        for statement in self.flatten(self.tree.root()) {
            let names_library = matches!((self.tree.tag(statement), self.tree.children(statement)), (Tag::Import, &[_, origin]) if self.tree.tag(origin) == Tag::Id && {
                let name = self.name(origin);
                !self.program.is_unread(name) && self.program.targets_in(name, self.place.block).is_empty()
            });
            if !names_library {
                self.statement(statement);
            }
        }
        self.mark_free_variables();
        self.attach_extensions();
        if entry {
            self.block().imports.truncate(imports);
        }
    }
}
