//! Learns a library from the annotated trees that an installation keeps for its members.

use super::{Interface, objects, outline};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rustc_hash::FxHashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Gives nothing unless every member can be read: a missing one might extend the others.
pub fn learn(name: &str, archive: &Path, trees: &Path) -> Option<Interface> {
    let (members, files) = (objects::unit_names(archive)?, annotated_trees(trees));
    let style = ProgressStyle::with_template("learning lib{msg} {bar:30} {pos}/{len}").ok()?;
    let progress = ProgressBar::new(members.len() as u64)
        .with_style(style)
        .with_message(name.to_owned())
        .with_finish(ProgressFinish::AndClear);
    let mut interface = Interface::new(name);
    for member in progress.wrap_iter(members.into_iter()) {
        let tree = files
            .get(&member)
            .and_then(|path| ast_import::read_annotated(&ast_import::load_file(path).ok()?).ok());
        let Some(tree) = tree else {
            tracing::debug!(member, "no readable .abn file");
            return None;
        };
        outline::add_member(&mut interface, &member, &tree);
    }
    Some(interface)
}

/// Each `.abn` file under `folder`, by the name of its unit.
fn annotated_trees(folder: &Path) -> FxHashMap<String, PathBuf> {
    let (mut files, mut folders) = (FxHashMap::default(), vec![folder.to_path_buf()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if let Some(unit) = entry.file_name().to_string_lossy().strip_suffix(".abn") {
                files.insert(unit.to_owned(), entry.path());
            }
        }
    }
    files
}
