//! Interface files: what a program needs to know of a separately compiled unit.
//!
//! An interface holds the unit's tree as it was written, so any of its functions can be evaluated in a type. It
//! names the object that it was made for, and the objects that this was checked against, each by its content.

use super::interface::PackedTree;
use super::storage;
use crate::reliance::Reliance;
use ast_import::Tree;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// The extension of an interface file.
pub const EXTENSION: &str = "aei";

/// Users keep these files, so a new layout needs a new number, and the earlier ones must stay readable.
const HEADING: &str = "aether-interface 2\n";
/// Its contents are a [`Stored`] alone.
const FIRST_HEADING: &str = "aether-interface 1\n";

/// The contents of an interface file. What the unit relies on follows it.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// The hash of the `.ao` file.
    pub object: u128,
    pub imports: Vec<StoredImport>,
    /// Absent if the object was compiled from the tree as it stands.
    pub rewriting: Option<Rewriting>,
    pub tree: PackedTree,
}

/// A library that the unit imports.
#[derive(Serialize, Deserialize)]
pub struct StoredImport {
    pub name: Vec<u8>,
    /// Its file, as `#library` or `-l` gave it.
    pub key: String,
    /// The hashes of the user's objects that it stood for.
    pub objects: Vec<u128>,
}

/// How the tree was changed for the stock compiler, as far as that shows from outside.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Rewriting {
    pub signatures_differ: bool,
    /// Some type was replaced by `Pointer`.
    pub erases: bool,
    pub labels_in_types: Vec<Vec<u8>>,
}

impl Stored {
    pub fn to_bytes(&self, reliances: &[Reliance]) -> Vec<u8> {
        storage::seal(HEADING, &(self, reliances))
    }

    /// Gives nothing for a file that is damaged, or that was made for another object. Version 1 has no reliances.
    pub fn from_bytes(file: &[u8], object: u128) -> Option<(Stored, Option<Vec<Reliance>>)> {
        let current = storage::unseal(HEADING, file).map(|(stored, reliances)| (stored, Some(reliances)));
        current
            .or_else(|| Some((storage::unseal::<Stored>(FIRST_HEADING, file)?, None)))
            .filter(|own| own.0.object == object)
    }
}

/// A separately compiled unit whose interface can be trusted, as can those of the units that it imports.
pub struct Compiled {
    pub name: String,
    /// What its types rely on. For an interface of version 1, that is worked out when it is first wanted.
    pub reliances: OnceLock<Vec<Reliance>>,
    pub object: u128,
    pub tree: Tree,
    pub imports: Vec<super::Imported>,
    pub rewriting: Option<Rewriting>,
    /// The interface file, unless it lies in an archive.
    pub file: Option<PathBuf>,
}

/// The units of `imports` and all that they import, each once and after those that it needs.
pub fn in_build_order(imports: &[super::Imported]) -> Vec<Arc<Compiled>> {
    fn add(imports: &[super::Imported], order: &mut Vec<Arc<Compiled>>) {
        for unit in imports.iter().flat_map(super::Imported::units) {
            if order.iter().all(|known| known.object != unit.object) {
                ast_import::with_stack(|| add(&unit.imports, order));
                order.push(Arc::clone(unit));
            }
        }
    }
    let mut order = Vec::new();
    add(imports, &mut order);
    order
}
