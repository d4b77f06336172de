//! What the user has chosen for every command, and what the environment adds to that.

use crate::failure::Failure;
use crate::input::{Contents, Input};
use crate::output::{MessageFormat, progress};
use aether::{Libraries, Options};
use ast_import::{Format, SourceOptions};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

/// The choices that every command shares.
pub struct Settings {
    /// The input's format, if its extension is not to tell.
    pub format: Option<Format>,
    pub include_folders: Vec<PathBuf>,
    pub assertions: Vec<String>,
    /// The checker's options, with no installed libraries yet.
    pub checking: Options,
    pub jobs: Option<NonZeroUsize>,
    pub message_format: MessageFormat,
    pub debug: bool,
}

impl Settings {
    /// The checker's options, with the libraries of the Aldor installation if there is one.
    pub fn options(&self) -> Options {
        self.options_with(installation())
    }

    /// The same, with the libraries of `installation`.
    pub fn options_with(&self, installation: Option<PathBuf>) -> Options {
        // `AETHER_CACHE` is for builds that must not write outside their own folders.
        let cache = env::var_os("AETHER_CACHE")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("aether")));
        let mut options = self.checking.clone();
        options.libraries =
            Arc::new(Libraries::new(installation, cache).with_progress(progress::learning_bars()));
        options
    }

    /// How source is read: with `-I` and `-D`, and with the includes of the Aldor installation if there is one.
    pub fn source_options(&self) -> SourceOptions {
        let mut options = SourceOptions::default();
        options.include_dirs = self.include_folders.clone();
        options.asserts = self.assertions.clone();
        options.installation = installation();
        options
    }

    /// Reads the program at `path`.
    pub fn read(&self, path: &Path) -> Result<Input, Failure> {
        let _span = tracing::info_span!("read", file = ?path).entered();
        Contents::load(path, self.format)?.parse_with_libraries(&mut self.source_options(), &self.checking)
    }
}

/// The folder that `$ALDORROOT` names, or else the one above the `aldor` on `PATH`.
fn installation() -> Option<PathBuf> {
    env::var_os("ALDORROOT")
        .filter(|root| !root.is_empty())
        .map(PathBuf::from)
        .or_else(|| Some(fs::canonicalize(which::which("aldor").ok()?).ok()?.parent()?.parent()?.into()))
}
