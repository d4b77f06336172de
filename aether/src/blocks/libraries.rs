//! The block around the top level: the prelude, or the imported libraries, whose definitions are decorated
//! when their names are first looked up.

use super::code::{MemberId, Origin};
use super::decorate::Decorator;
use super::*;
use crate::library::{Compiled, Contents, Distrust, Entry, Imported, Interface};
use crate::prelude;
use ast_import::{Tag, Tree};
use indexmap::IndexMap;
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

/// Why aether cannot use a library that the program imports.
#[derive(Clone, Debug)]
pub enum LibraryLack {
    NotFound,
    /// This member has no up-to-date interface, perhaps because one of its imports has changed.
    Stale {
        unit: String,
        changed_import: Option<String>,
    },
}

impl From<&Distrust> for LibraryLack {
    fn from(cause: &Distrust) -> Self {
        LibraryLack::Stale { unit: cause.unit.clone(), changed_import: cause.changed_import.clone() }
    }
}

/// The libraries of one program.
#[derive(Default)]
pub struct Shelf {
    pub(super) interfaces: Vec<Arc<Interface>>,
    pub(super) code: super::code::Code,
    /// Each name whose entries are not decorated yet, with their libraries and places there.
    unread: FxHashMap<Name, SmallVec<[(usize, usize); 2]>>,
    /// The block of each member that has been met.
    members: FxHashMap<(usize, usize), BlockId>,
    /// The libraries that the program imports, each with the blocks of its units, or with why aether cannot use it.
    pub imported: FxHashMap<Name, Result<Arc<[BlockId]>, LibraryLack>>,
    /// The block of each object of which only the names are known, by its hash.
    pub(super) unlearnt_blocks: FxHashMap<u128, BlockId>,
    /// Why no more is known of each of those names.
    pub unlearnt: FxHashMap<DefId, LibraryLack>,
    /// One of the user's units declares the language's own types.
    pub has_own_base: bool,
    /// The names that the program's `#library` lines give.
    pub declared: Vec<Name>,
    /// The separately compiled units in the order of their build, each with its block, by the hash of its object.
    pub compiled: IndexMap<u128, (BlockId, Arc<Compiled>)>,
}

fn base_of(imported: &[&Imported], defines_language: bool) -> Base {
    let installed = || imported.iter().filter_map(|library| library.interface());
    let is_missing =
        |library: &&&Imported| !matches!(library.contents, Contents::Installed(_) | Contents::Units(..));
    let missing = || imported.iter().filter(is_missing).map(|library| &library.name);
    match () {
        () if installed().any(|interface| interface.name == "aldor") => Base::Aldor,
        () if defines_language => Base::Other,
        () if missing().any(|name| name == b"AldorLib") => Base::Prelude,
        () if installed().next().is_some() => Base::Other,
        () if missing().any(|name| name.to_ascii_lowercase().ends_with(b"lib")) => Base::Unknown,
        () if imported
            .iter()
            .flat_map(|own| own.unlearnt())
            .flat_map(|own| &own.names)
            .any(|own| own.name == b"Tuple") =>
        {
            Base::Unknown
        }
        () => Base::Prelude,
    }
}

impl Program {
    /// Fills the outermost block. `unit` is the name under which the program is compiled.
    pub(super) fn shelve(&mut self, imported: &[Imported], unit: Option<&str>, defines_language: bool) {
        let units = crate::library::in_build_order(imported);
        let all: Vec<&Imported> =
            imported.iter().chain(units.iter().flat_map(|unit| &unit.imports)).collect();
        self.shelf.has_own_base = all.iter().all(|own| own.interface().is_none())
            && units.iter().any(|unit| decorate::defines_language(&unit.tree));
        self.base = base_of(&all, self.shelf.has_own_base || (all.is_empty() && defines_language));
        let declarations = if self.base == Base::Prelude { prelude::declarations() } else { Tree::new() };
        Decorator::new(self, &declarations, BlockId::LIBRARY).language();
        for interface in all.iter().filter_map(|library| library.interface()) {
            let is_new = self.shelf.interfaces.iter().all(|known| known.name != interface.name);
            if is_new && self.base != Base::Prelude {
                self.add_to_shelf(Arc::clone(interface), unit);
            }
        }
        let unlearnt = all.iter().flat_map(|library| library.unlearnt());
        let extensions: Vec<DefId> = unlearnt.flat_map(|object| self.add_unlearnt(object)).collect();
        units.iter().for_each(|unit| self.add_compiled(unit));
        extensions.into_iter().for_each(|extension| self.attach_unlearnt(extension));
        self.open_imports(imported);
    }

    /// Makes `imported` the libraries of the text that is decorated next.
    pub(super) fn open_imports(&mut self, imported: &[Imported]) {
        self.shelf.imported.clear();
        for library in imported {
            let name = self.names.intern(&library.name);
            let block_of = |object: u128| {
                self.shelf.compiled.get(&object).map(|unit| unit.0).or(self
                    .shelf
                    .unlearnt_blocks
                    .get(&object)
                    .copied())
            };
            let units = match (&library.contents, self.base) {
                (Contents::Untrusted(cause), _) => Err(LibraryLack::from(cause)),
                (Contents::Missing | Contents::Installed(_), Base::Prelude) if name == Name::ALDOR_LIB => {
                    Ok(Arc::default())
                }
                (Contents::Missing, _) | (Contents::Installed(_), Base::Prelude) => {
                    Err(LibraryLack::NotFound)
                }
                (Contents::Installed(_) | Contents::Units(..), _) => {
                    Ok(library.objects().into_iter().filter_map(block_of).collect())
                }
            };
            self.shelf.imported.insert(name, units);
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

    /// Whether compiled code may have an export of this name.
    pub fn is_compiled_name(&self, name: Name) -> bool {
        let (text, is_known) = (self.names.bytes(name), matches!(self.base, Base::Aldor | Base::Other));
        !is_known
            || self.shelf.imported.values().any(Result::is_err)
            || !self.shelf.unlearnt.is_empty()
            || self
                .shelf
                .interfaces
                .iter()
                .any(|own| own.exported_names.binary_search_by(|known| known[..].cmp(text)).is_ok())
    }

    /// Whether the code of a library's domain may define `name`, although its category does not say so.
    pub fn may_hide(&self, domain: DefId, name: Name) -> bool {
        let [domain, name] = [self.definitions[domain].name, name].map(|own| self.names.bytes(own));
        match self.base {
            Base::Prelude => prelude::OTHER_EXPORTS.split(' ').any(|own| own.as_bytes() == name),
            _ => self.shelf.interfaces.iter().any(|own| own.may_define(domain, name)),
        }
    }

    pub fn is_unread(&self, name: Name) -> bool {
        self.shelf.unread.contains_key(&name)
    }

    /// Decorates the libraries' definitions and extensions of `name`.
    pub fn read_from_libraries(&mut self, name: Name) {
        // What a library's defaults do is no concern of the program's types.
        let (updates_strings, mut namesakes) = (self.updates_strings, Vec::new());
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
                self.note_outline(id, Some((library, *member)), false, &mut namesakes);
                self.publish(id);
            }
        }
        self.updates_strings = updates_strings;
    }

    /// Notes where the code of `id` is, if it lacks any. `earlier` has the definitions that were noted before it.
    fn note_outline(&mut self, id: DefId, member: MemberId, local: bool, earlier: &mut Vec<Origin>) {
        let Definition { name, kind, .. } = self.definitions[id];
        let is_emptied = self.add_defining(id).is_some_and(|add| self.blocks[add].slots.len() == 1);
        if kind == DefKind::Axiom || is_emptied {
            let origin = Origin { member, name, local };
            self.shelf.code.places.insert(id, (origin, earlier.iter().filter(|&&own| own == origin).count()));
            earlier.push(origin);
        }
    }

    /// Moves a member's definition to the table that every block sees.
    fn publish(&mut self, id: DefId) {
        let Definition { block, name, extends, .. } = self.definitions[id];
        self.make_global(id);
        if extends == Extends::Nothing {
            self.blocks[block].table.remove(name, id);
            self.blocks[BlockId::LIBRARY].table.insert(name, id);
        }
    }

    /// Gives a definition one value for the whole program, outside every frame.
    pub(super) fn make_global(&mut self, id: DefId) {
        self.definitions[id].block = BlockId::LIBRARY;
        self.blocks[BlockId::LIBRARY].slots.push(id);
    }

    pub(super) fn member_block(&mut self, library: usize, member: usize) -> Option<BlockId> {
        if let Some(&known) = self.shelf.members.get(&(library, member)) {
            return Some(known);
        }
        let interface = &self.shelf.interfaces[library];
        let prologue = interface.unpack(&interface.members.get(member)?.prologue)?;
        let block = self.add_block(BlockKind::Library, Some(BlockId::LIBRARY), prologue.root());
        self.shelf.members.insert((library, member), block);
        self.shelf.code.member_of_block.insert(block, (library, member));
        Decorator::new(self, &prologue, block).library_statements(false);
        let mut locals = Vec::new();
        for id in self.blocks[block].slots.clone() {
            self.note_outline(id, Some((library, member)), true, &mut locals);
        }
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
        let mut earlier = Vec::new();
        for id in self.block().slots.clone() {
            self.program.note_outline(id, None, false, &mut earlier);
        }
        if let Some(integer) = self.program.library(Name::INTEGER) {
            // The include file makes this a macro, so only a tree written by other means has it.
            self.program.blocks[BlockId::LIBRARY].table.insert(Name::INTEGER_ALIAS, integer);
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
