//! What `aether compile` is asked to do.

use crate::commands::settings::Settings;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// aether's own options for one compilation, and the compiler's.
pub struct Request {
    /// Where to write the outputs' dependencies.
    pub dep_file: Option<PathBuf>,
    /// Whether to run the compiler alone.
    pub no_prepass: bool,
    /// Whether a file that aether rejects goes to the compiler all the same.
    pub warn_only: bool,
    /// Whether only to print the files that `#library` lines name.
    pub list_libraries: bool,
    /// The compiler's options, then its files.
    pub words: Vec<OsString>,
}

impl Request {
    /// The compiler's arguments, with those of its options that came before the word `compile`.
    pub fn stock_words(&self, settings: &Settings) -> Vec<OsString> {
        let option = |name: &str, value: &OsStr| [name.into(), value.into()];
        let includes = settings.include_folders.iter().map(|folder| option("-I", folder.as_ref()));
        let assertions = settings.assertions.iter().map(|name| option("-D", name.as_ref()));
        let folders = settings.checking.library_folders.iter().map(|folder| option("-Y", folder.as_ref()));
        let libraries = settings.checking.linked_libraries.iter().map(|name| option("-l", name.as_ref()));
        includes
            .chain(assertions)
            .chain(folders)
            .chain(libraries)
            .flatten()
            .chain(self.words.clone())
            .collect()
    }
}
