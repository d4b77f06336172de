//! What aether knows of compiled libraries. The installation's are learnt and cached, and the user's own come
//! with interface files.

mod cache;
mod code;
mod installed;
mod interface;
mod objects;
mod outline;
mod replace;
mod search;
mod storage;
mod units;

pub use code::code_of;
pub use interface::{Entry, Interface};
pub use outline::{defined_name, statements};
pub use replace::replace_file;
pub use search::Lookup;
pub use units::{Compiled, Rewriting, in_build_order};

use crate::reliance::Reliance;
use ast_import::{ObjectName, Tag, Tree};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Loaded = Result<Arc<Interface>, installed::Unlearnt>;
type Slot = Arc<Mutex<Option<Loaded>>>;
type Observer = Box<dyn FnMut(&str, usize, usize) + Send>;
type Objects = Arc<[objects::Object]>;

/// The libraries that checks may use. One value serves any number of checks and threads, and loads each once.
#[derive(Default)]
pub struct Libraries {
    installation: Option<PathBuf>,
    cache_folder: Option<PathBuf>,
    observer: Option<Mutex<Observer>>,
    loaded: Mutex<FxHashMap<PathBuf, Slot>>,
    /// The objects in each of the user's files, by its path and its stamp.
    objects: Mutex<FxHashMap<(PathBuf, String), Objects>>,
    /// The user's units, by the files that hold their objects and the hashes of those.
    units: Mutex<FxHashMap<(PathBuf, u128), Arc<Compiled>>>,
}

impl std::fmt::Debug for Libraries {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Libraries").field("installation", &self.installation).finish_non_exhaustive()
    }
}

/// A library that a program imports.
pub struct Imported {
    /// The name by which the program knows it.
    pub name: Vec<u8>,
    /// Its file, as `#library` or `-l` gives it.
    key: String,
    /// Where that was found, unless in the installation.
    file: Option<PathBuf>,
    pub contents: Contents,
}

/// What is known of a library.
pub enum Contents {
    Missing,
    Installed(Arc<Interface>),
    Units(Vec<Arc<Compiled>>, Vec<Unlearnt>),
    Untrusted(Distrust),
}

/// An object of which only the names are known.
pub struct Unlearnt {
    pub object: u128,
    pub names: Vec<ObjectName>,
    pub cause: Distrust,
}

/// Why a unit's interface cannot be used.
pub struct Distrust {
    /// The unit. It has no interface, or one that is stale or damaged.
    pub unit: String,
    /// The file that it imports, if the interface is stale because that has changed.
    pub changed_import: Option<String>,
}

impl Imported {
    pub fn interface(&self) -> Option<&Arc<Interface>> {
        if let Contents::Installed(interface) = &self.contents { Some(interface) } else { None }
    }

    pub fn units(&self) -> &[Arc<Compiled>] {
        if let Contents::Units(units, _) = &self.contents { units } else { &[] }
    }

    pub fn unlearnt(&self) -> &[Unlearnt] {
        if let Contents::Units(_, unlearnt) = &self.contents { unlearnt } else { &[] }
    }

    /// The hashes of its objects.
    pub fn objects(&self) -> Vec<u128> {
        self.units()
            .iter()
            .map(|unit| unit.object)
            .chain(self.unlearnt().iter().map(|own| own.object))
            .collect()
    }
}

/// The libraries that the top level of `tree` imports, in order, and then the others that it declares and mentions.
pub fn imported_by(tree: &Tree, lookup: Lookup) -> Vec<Imported> {
    let mut names: IndexSet<&[u8]> = IndexSet::new();
    for statement in outline::statements(tree, tree.root()) {
        if let (Tag::Import, &[_, origin]) = (tree.tag(statement), tree.children(statement)) {
            let origins = if tree.tag(origin) == Tag::Comma { tree.children(origin) } else { &[origin] };
            names.extend(origins.iter().map(|&origin| tree.node_text(origin)));
        }
    }
    let given = lookup.linked.iter().filter_map(|own| linked_library(own).0.map(str::as_bytes));
    let declared = tree.libraries().iter().map(|line| &line.name[..]).chain(given);
    names.extend(declared.filter(|name| tree.find_symbol(name).is_some()));
    let mut search = search::Search::new(tree, lookup);
    names.into_iter().filter_map(|name| Some(search.import(name, &key_of(name, tree, lookup)?))).collect()
}

/// The name, if there is one, and the file in the value of a `-l`.
fn linked_library(value: &str) -> (Option<&str>, &str) {
    value.split_once(['=', ':']).map_or((None, value), |(name, file)| (Some(name), file))
}

/// Each of the user's files that `-l` or a `#library` line names, with the macros that it exports.
pub fn declared_files(tree: &Tree, lookup: Lookup) -> Vec<(PathBuf, Vec<Vec<u8>>)> {
    let search = search::Search::new(tree, lookup);
    let lines = tree.libraries().iter().filter_map(|line| str::from_utf8(&line.file).ok());
    let keys: IndexSet<&str> = lookup.linked.iter().map(|own| linked_library(own).1).chain(lines).collect();
    keys.into_iter().filter_map(|key| search.macros(key)).collect()
}

/// The file of the library `name`. A dump has lost its `#library` lines, so `-l` or a standard name must tell.
fn key_of(name: &[u8], tree: &Tree, lookup: Lookup) -> Option<String> {
    let declared = tree.libraries().iter().rev().find(|library| library.name == name);
    let given =
        lookup.linked.iter().map(|own| linked_library(own)).filter_map(|(name, file)| Some((name?, file)));
    declared.map(|library| String::from_utf8_lossy(&library.file).into_owned()).or_else(|| {
        given.chain(STANDARD).find(|known| known.0.as_bytes() == name).map(|known| known.1.to_owned())
    })
}

/// The user's objects, archives and interface files that a check of `tree` reads.
pub fn files_read(tree: &Tree, lookup: Lookup) -> Vec<PathBuf> {
    let imports = imported_by(tree, lookup);
    let units = in_build_order(&imports);
    let all = imports.iter().chain(units.iter().flat_map(|unit| &unit.imports));
    let files = all.map(|import| &import.file).chain(units.iter().map(|unit| &unit.file));
    let declared = declared_files(tree, lookup).into_iter().map(|own| own.0);
    files.flatten().cloned().chain(declared).collect::<IndexSet<_>>().into_iter().collect()
}

/// The interface file of a program that was compiled to `object`. `written` gives its imports, and `annotated` is the
/// same program with the types that it left out.
pub fn interface_file(
    written: &Tree,
    annotated: &Tree,
    rewriting: Option<Rewriting>,
    reliances: &[Reliance],
    object: &[u8],
    lookup: Lookup,
) -> Vec<u8> {
    let store = |import: Imported| {
        let objects = import.objects();
        units::StoredImport { name: import.name, key: import.key, objects }
    };
    let stored = units::Stored {
        object: xxhash_rust::xxh3::xxh3_128(object),
        imports: imported_by(written, lookup).into_iter().map(store).collect(),
        rewriting,
        tree: interface::PackedTree::of(annotated),
    };
    stored.to_bytes(reliances)
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Libraries {
    /// The libraries of the Aldor installation in the folder `installation`. What is learnt of them is kept in
    /// `cache_folder`, if there is one and it can be written.
    pub fn new(installation: Option<PathBuf>, cache_folder: Option<PathBuf>) -> Self {
        Libraries { installation, cache_folder, ..Libraries::default() }
    }

    /// Calls `observer` as a library is learnt, with its name, the number of its members that are done, and the number
    /// of them all. In the last call for a library the two are equal, even if learning stopped early.
    ///
    /// The calls come from the threads that check, one at a time. `observer` must not itself start a check.
    #[must_use]
    pub fn with_progress(self, observer: impl FnMut(&str, usize, usize) + Send + 'static) -> Self {
        Libraries { observer: Some(Mutex::new(Box::new(observer))), ..self }
    }

    fn report_progress(&self, name: &str, done: usize, members: usize) {
        if let Some(observer) = &self.observer {
            locked(observer)(name, done, members);
        }
    }

    fn is_installed(&self, file: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        let folders =
            self.installation.iter().flat_map(|root| ARCHIVE_FOLDERS.map(|folder| root.join(folder)));
        folders.filter_map(|folder| real(&folder)).any(|folder| Some(folder) == file.parent().and_then(real))
    }

    fn objects_in(&self, file: &Path) -> Objects {
        let stamp = file.metadata().map(|metadata| cache::stamp(&metadata)).unwrap_or_default();
        let mut known = locked(&self.objects);
        Arc::clone(known.entry((file.into(), stamp)).or_insert_with(|| objects::read_objects(file).into()))
    }

    fn known_unit(&self, home: &Path, object: u128) -> Option<Arc<Compiled>> {
        locked(&self.units).get(&(home.into(), object)).cloned()
    }

    fn remember_unit(&self, home: &Path, unit: Compiled) -> Arc<Compiled> {
        Arc::clone(locked(&self.units).entry((home.into(), unit.object)).or_insert_with(|| Arc::new(unit)))
    }

    /// The installation's library that `#library` names as `aldor` or as `libaldor.al`.
    fn installed(&self, key: &str, cancel: &AtomicBool) -> Loaded {
        let name = key.strip_prefix("lib").and_then(|file| file.strip_suffix(".al")).unwrap_or(key);
        let root = self
            .installation
            .as_deref()
            .filter(|_| !name.contains(['/', '.']))
            .ok_or(installed::Unlearnt::Unreadable)?;
        let archive = ARCHIVE_FOLDERS
            .iter()
            .map(|folder| root.join(folder).join(format!("lib{name}.al")))
            .find(|path| path.is_file())
            .ok_or(installed::Unlearnt::Unreadable)?;
        self.once(&archive, || {
            let _span = tracing::info_span!("load library", name).entered();
            let trees = installed::MemberTrees::in_folder(root.join("share/aldor/lib").join(name));
            let progress = |done, members| self.report_progress(name, done, members);
            let learn = || installed::learn(name, &archive, &trees, cancel, progress);
            let mut interface = cache::cached(self.cache_folder.as_deref(), name, &archive, learn)?;
            interface.trees = trees;
            Ok(Arc::new(interface))
        })
    }

    /// Other threads wait for the one that loads. If that is cancelled, the next one starts afresh.
    fn once(&self, path: &Path, load: impl FnOnce() -> Loaded) -> Loaded {
        let slot = Arc::clone(locked(&self.loaded).entry(path.into()).or_default());
        let mut slot = locked(&slot);
        let loaded = slot.take().unwrap_or_else(load);
        *slot = (!matches!(loaded, Err(installed::Unlearnt::Cancelled))).then(|| loaded.clone());
        loaded
    }
}

/// Where an installation keeps its archives.
const ARCHIVE_FOLDERS: [&str; 2] = ["lib", "share/lib"];

/// The names that the standard include files give their libraries.
const STANDARD: [(&str, &str); 5] = [
    ("AldorLib", "aldor"),
    ("AlgebraLib", "algebra"),
    ("AxlLib", "axllib"),
    ("AxldemLib", "axldem"),
    ("DemoLib", "axldem"),
];
