//! Where `export` and `convert` write a tree, and in what format.

use super::files::{is_standard_output, store};
use super::standard_output::print;
use crate::failure::Failure;
use crate::input::is_standard_stream;
use ast_import::{Format, Tree};
use pretend_export::WriteOptions;
use std::io;
use std::path::Path;

/// A destination whose format is known.
pub struct Destination<'a> {
    path: &'a Path,
    format: Format,
}

impl<'a> Destination<'a> {
    /// Settles the format, so that a bad name is refused before any work is done.
    pub fn new(path: &'a Path, format: Option<Format>) -> Result<Self, Failure> {
        match format.or_else(|| Format::from_path(path)) {
            Some(format) => Ok(Destination { path, format }),
            None => Err(Failure::UnknownFormat { name: name_of(path), option: "--to" }),
        }
    }

    /// What messages call the destination.
    pub fn name(&self) -> String {
        name_of(self.path)
    }

    /// Whether the tree goes to standard output, under any name.
    pub fn is_standard_output(&self) -> bool {
        is_standard_output(self.path)
    }

    /// Writes `tree`, with or without its line marks.
    pub fn write(&self, tree: &Tree, positions: bool) -> Result<(), Failure> {
        let _span = tracing::info_span!("write", file = self.name()).entered();
        let mut options = WriteOptions::default();
        options.positions = positions;
        let bytes = pretend_export::write(tree, self.format, &options)
            .map_err(|cause| Failure::Unwritable { name: self.name(), cause: io::Error::other(cause) })?;
        let written = if self.is_standard_output() { print(&bytes) } else { store(self.path, &bytes) };
        written.map_err(|cause| Failure::Unwritable { name: self.name(), cause })
    }
}

fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".into() } else { path.display().to_string() }
}
