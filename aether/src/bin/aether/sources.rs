//! Turning a position in a tree into a file's name, a line, and that line's text where the source is at hand.

use crate::input::Input;
use ast_import::{FileId, Position};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

/// A dump can name any file, so one far larger than a source is not loaded.
const MAX_SOURCE_BYTES: u64 = 64 * 1024 * 1024;

/// What a message is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The source's path where it was found, else its name in the dump, else the dump's own name.
    pub file: String,
    /// The line, counted from 1.
    pub line: Option<u32>,
    /// The text of that line.
    pub text: Option<String>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}:{line}", self.file),
            None => formatter.write_str(&self.file),
        }
    }
}

struct Source {
    name: String,
    lines: Vec<String>,
}

/// The source files of one input, each loaded when a message first names it.
pub struct Sources<'a> {
    input: &'a Input,
    loaded: HashMap<FileId, Source>,
}

impl<'a> Sources<'a> {
    /// Loads nothing yet.
    pub fn new(input: &'a Input) -> Self {
        Sources { input, loaded: HashMap::new() }
    }

    /// The place of `position`, or the input as a whole when there is none.
    pub fn place(&mut self, position: Option<Position>) -> Place {
        let input = self.input;
        let Some(Position { file, line, .. }) = position else {
            return Place { file: input.name.clone(), line: None, text: None };
        };
        let source =
            self.loaded.entry(file).or_insert_with(|| load(&input.folder, input.tree.file_name(file)));
        let text = line.checked_sub(1).and_then(|index| source.lines.get(index as usize)).cloned();
        Place { file: source.name.clone(), line: Some(line), text }
    }
}

fn load(dump_folder: &Path, recorded_name: &[u8]) -> Source {
    let recorded = path_of(recorded_name);
    let moved_with_dump = dump_folder.join(recorded.file_name().unwrap_or_default());
    [dump_folder.join(&recorded), recorded.clone(), moved_with_dump]
        .iter()
        .find_map(|path| Some(Source { name: path.display().to_string(), lines: read_lines(path)? }))
        .unwrap_or_else(|| Source { name: recorded.display().to_string(), lines: Vec::new() })
}

fn read_lines(path: &Path) -> Option<Vec<String>> {
    // Reading a pipe or a device could wait for ever.
    fs::metadata(path).ok().filter(|found| found.is_file() && found.len() <= MAX_SOURCE_BYTES)?;
    let bytes = fs::read(path).ok()?;
    Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines().map(String::from).collect())
}

#[cfg(unix)]
fn path_of(name: &[u8]) -> PathBuf {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_of(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
