//! Learns a library from the annotated trees that an installation keeps for its members.

use super::interface::Interface;
use super::{objects, outline};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use walkdir::WalkDir;

/// Why a library was not learnt.
#[derive(Clone, Copy)]
pub enum Unlearnt {
    /// The archive, or the tree of some member. A missing member might extend the others, so none is used.
    Unreadable,
    /// That says nothing of the library, so it must not be remembered.
    Cancelled,
}

/// Reads the tree of each member of `archive` from the folder `trees`.
///
/// `progress` is told how many members are done, and how many there are. It hears that all are done in any case.
pub fn learn(
    name: &str,
    archive: &Path,
    trees: &Path,
    cancel: &AtomicBool,
    progress: impl Fn(usize, usize),
) -> Result<Interface, Unlearnt> {
    let members = objects::unit_names(archive).ok_or(Unlearnt::Unreadable)?;
    let (files, mut interface) = (annotated_trees(trees), Interface::new(name));
    let outcome = members.iter().enumerate().try_for_each(|(done, member)| {
        progress(done, members.len());
        if cancel.load(Ordering::Relaxed) {
            return Err(Unlearnt::Cancelled);
        }
        let tree = files
            .get(member)
            .and_then(|path| ast_import::read_annotated(&ast_import::load_file(path).ok()?).ok());
        let Some(tree) = tree else {
            tracing::debug!(member, "no readable .abn file");
            return Err(Unlearnt::Unreadable);
        };
        outline::add_member(&mut interface, member, &tree);
        Ok(())
    });
    progress(members.len(), members.len());
    outcome.map(|()| interface)
}

/// Each `.abn` file under `folder`, by the name of its unit. One in a subfolder hides one of the same name above it.
fn annotated_trees(folder: &Path) -> FxHashMap<String, PathBuf> {
    let walk = WalkDir::new(folder).min_depth(1).sort_by_key(|entry| entry.file_type().is_dir());
    let files = walk.into_iter().flatten().filter(|entry| !entry.file_type().is_dir());
    files
        .filter_map(|file| {
            let unit = file.file_name().to_string_lossy().strip_suffix(".abn")?.to_owned();
            Some((unit, file.into_path()))
        })
        .collect()
}
