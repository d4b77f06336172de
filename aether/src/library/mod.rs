//! What aether knows of compiled libraries. It is learnt from the user's installation, and cached.

mod cache;
mod installed;
mod interface;
mod outline;
mod storage;

pub use interface::{Entry, Interface};
pub use outline::statements;

use ast_import::{Tag, Tree};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Slot = Arc<OnceLock<Option<Arc<Interface>>>>;

/// The libraries that checks may use. One value serves any number of checks and threads, and loads each once.
#[derive(Default)]
pub struct Libraries {
    installation: Option<PathBuf>,
    cache_folder: Option<PathBuf>,
    loaded: Mutex<FxHashMap<PathBuf, Slot>>,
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
    pub interface: Option<Arc<Interface>>,
}

impl Libraries {
    /// The libraries of the Aldor installation in the folder `installation`. What is learnt of them is kept in
    /// `cache_folder`, if there is one and it can be written.
    pub fn new(installation: Option<PathBuf>, cache_folder: Option<PathBuf>) -> Self {
        Libraries { installation, cache_folder, loaded: Mutex::default() }
    }

    /// The libraries that the top level of `tree` imports, in order.
    pub(crate) fn imported_by(&self, tree: &Tree) -> Vec<Imported> {
        let mut imported: Vec<Imported> = Vec::new();
        for statement in outline::statements(tree, tree.root()) {
            let (Tag::Import, &[what, origin]) = (tree.tag(statement), tree.children(statement)) else {
                continue;
            };
            let name = tree.node_text(origin);
            if tree.tag(what) != Tag::Nothing || imported.iter().any(|known| known.name == name) {
                continue;
            }
            let declared = tree.libraries().iter().rev().find(|library| library.name == name);
            let key = match declared {
                Some(library) => Some(String::from_utf8_lossy(&library.file).into_owned()),
                // A dump has lost its `#library` lines, so only the standard names tell.
                None => STANDARD
                    .iter()
                    .find(|standard| standard.0.as_bytes() == name)
                    .map(|standard| standard.1.to_owned()),
            };
            imported.extend(key.map(|key| Imported { name: name.to_vec(), interface: self.installed(&key) }));
        }
        imported
    }

    /// The installation's library that `#library` names as `aldor` or as `libaldor.al`.
    fn installed(&self, key: &str) -> Option<Arc<Interface>> {
        let name = key.strip_prefix("lib").and_then(|file| file.strip_suffix(".al")).unwrap_or(key);
        let root = self.installation.as_deref().filter(|_| !name.contains(['/', '.']))?;
        let archive = ["lib", "share/lib"]
            .iter()
            .map(|folder| root.join(folder).join(format!("lib{name}.al")))
            .find(|path| path.is_file())?;
        self.once(&archive, || {
            let _span = tracing::info_span!("load library", name).entered();
            let learn = || installed::learn(name, &archive, &root.join("share/aldor/lib").join(name));
            cache::cached(self.cache_folder.as_deref(), name, &archive, learn)
        })
    }

    fn once(&self, path: &Path, load: impl FnOnce() -> Option<Interface>) -> Option<Arc<Interface>> {
        let slot = Arc::clone(
            self.loaded.lock().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_default(),
        );
        slot.get_or_init(|| load().map(Arc::new)).clone()
    }
}

/// The names that the standard include files give their libraries.
const STANDARD: [(&str, &str); 5] = [
    ("AldorLib", "aldor"),
    ("AlgebraLib", "algebra"),
    ("AxlLib", "axllib"),
    ("AxldemLib", "axldem"),
    ("DemoLib", "axldem"),
];
