//! Learns a library from the annotated trees that an installation keeps for its members.

use super::interface::Interface;
use super::{objects, outline};
use ast_import::Tree;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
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

/// The folder with the annotated trees of one library.
#[derive(Default)]
pub struct MemberTrees {
    folder: PathBuf,
    files: OnceLock<FxHashMap<String, PathBuf>>,
}

impl MemberTrees {
    pub fn in_folder(folder: PathBuf) -> Self {
        MemberTrees { folder, files: OnceLock::new() }
    }

    pub fn read(&self, member: &str) -> Option<Tree> {
        let path = self.files.get_or_init(|| annotated_trees(&self.folder)).get(member)?;
        ast_import::read_annotated(&ast_import::load_file(path).ok()?).ok()
    }
}

/// Reads the tree of each member of `archive` from `trees`.
///
/// `progress` is told how many members are done, and how many there are. It hears that all are done in any case.
pub fn learn(
    name: &str,
    archive: &Path,
    trees: &MemberTrees,
    cancel: &AtomicBool,
    progress: impl Fn(usize, usize),
) -> Result<Interface, Unlearnt> {
    let members = objects::unit_names(archive).ok_or(Unlearnt::Unreadable)?;
    let mut interface = Interface::new(name);
    let outcome = members.iter().enumerate().try_for_each(|(done, member)| {
        progress(done, members.len());
        if cancel.load(Ordering::Relaxed) {
            return Err(Unlearnt::Cancelled);
        }
        let Some(tree) = trees.read(member) else {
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
