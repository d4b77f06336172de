//! Learns a library from the annotated trees that an installation keeps for its members.

use super::interface::Interface;
use super::{objects, outline};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// Gives nothing unless every member can be read: a missing one might extend the others.
///
/// `progress` is told how many members are done, and how many there are. It hears that all are done in any case.
pub fn learn(name: &str, archive: &Path, trees: &Path, progress: impl Fn(usize, usize)) -> Option<Interface> {
    let (members, files) = (objects::unit_names(archive)?, annotated_trees(trees));
    let mut interface = Interface::new(name);
    let outcome = members.iter().enumerate().try_for_each(|(done, member)| {
        progress(done, members.len());
        let tree = files
            .get(member)
            .and_then(|path| ast_import::read_annotated(&ast_import::load_file(path).ok()?).ok());
        let Some(tree) = tree else {
            tracing::debug!(member, "no readable .abn file");
            return None;
        };
        outline::add_member(&mut interface, member, &tree);
        Some(())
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
