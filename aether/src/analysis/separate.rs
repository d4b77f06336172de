//! The entry points for separate compilation: what a unit depends on, and what it leaves for those that import it.

use super::premises::reliances_of;
use super::{Export, STACK};
use crate::blocks::decorate;
use crate::library;
use crate::options::Options;
use ast_import::Tree;
use std::path::PathBuf;

/// The user's objects, archives and interface files that a check of `tree` reads. A build depends on them.
pub fn library_files(tree: &Tree, options: &Options) -> Vec<PathBuf> {
    library::files_read(tree, options.lookup())
}

/// The interface file for `object`, the `.ao` file that the stock compiler made of `export`. `tree` is the
/// program as it was written. Other programs find the file beside the object, with the extension `.aei`.
pub fn interface(tree: &Tree, export: &Export, options: &Options, object: &[u8]) -> Vec<u8> {
    let annotated = export.annotated.as_ref().unwrap_or(tree);
    let reliances = match export.relies {
        true => stacker::grow(STACK, || reliances_of(|| decorate(annotated, options), options)),
        false => Vec::new(),
    };
    library::interface_file(tree, annotated, export.rewriting.clone(), &reliances, object, options.lookup())
}

/// The same for an object that the stock compiler made of `tree` as it is written, whatever its verdicts.
pub fn interface_as_written(tree: &Tree, options: &Options, object: &[u8]) -> Vec<u8> {
    let reliances = stacker::grow(STACK, || reliances_of(|| decorate(tree, options), options));
    library::interface_file(tree, tree, None, &reliances, object, options.lookup())
}

/// The macros that the user's compiled libraries export to `tree`.
pub fn library_macros(tree: &Tree, options: &Options) -> Vec<Vec<u8>> {
    library::declared_files(tree, options.lookup()).into_iter().flat_map(|own| own.1).collect()
}
