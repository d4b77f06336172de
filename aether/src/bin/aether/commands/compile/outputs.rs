//! Which files a command line makes, and where the compiler puts them.

use super::command_line::{CommandLine, StockOption};
use crate::failure::Failure;
use std::path::{Path, PathBuf};

/// The outputs that need no type checking.
const DUMPS: [&str; 4] = ["ai", "ap", "ax", "hs"];
/// The outputs that are one file for each input, by their extensions.
const PER_INPUT: [&str; 11] = ["ai", "ap", "ax", "hs", "asy", "abn", "ao", "fm", "lsp", "c", "o"];

/// Whether `option` asks for something of the whole program, which an error in any file prevents.
pub fn needs_every_file(option: &StockOption) -> bool {
    option.letter == b'G' || option.is(b'F', &["x", "main", "axlmain"])
}

/// Whether `option` chooses an output or a way to run.
pub fn is_goal(option: &StockOption) -> bool {
    matches!(option.letter, b'F' | b'G')
}

impl CommandLine {
    /// Whether the compiler would get as far as the types.
    pub fn checks_types(&self) -> bool {
        !self.options.iter().any(is_goal)
            || self.options.iter().any(|own| is_goal(own) && !own.is(b'F', &DUMPS))
    }

    /// Whether the compiler leaves a `.ao` for each source. It does by default, and `-Fabn` leaves the default on.
    pub fn keeps_objects(&self) -> bool {
        self.has(b'F', &["ao"]) || self.options.iter().all(|own| !is_goal(own) || own.is(b'F', &["abn"]))
    }

    /// The file that `-Fkind` makes of `input`.
    pub fn output(&self, kind: &str, input: &Path) -> PathBuf {
        self.named(b'F', kind).unwrap_or_else(|| {
            let mut name = input.file_stem().unwrap_or_default().to_owned();
            name.push(if kind == "x" { std::env::consts::EXE_SUFFIX.into() } else { format!(".{kind}") });
            self.values(b'R').last().map_or(Path::new(""), Path::new).join(name)
        })
    }

    /// The files that are made of `input` alone.
    pub fn outputs_of(&self, input: &Path) -> Vec<PathBuf> {
        let is_made =
            |kind: &&&str| if **kind == "ao" { self.keeps_objects() } else { self.has(b'F', &[kind]) };
        PER_INPUT
            .iter()
            .filter(is_made)
            .map(|kind| self.output(kind, input))
            .filter(|made| made != input)
            .collect()
    }

    /// The executable, if one is made.
    pub fn executable(&self) -> Option<PathBuf> {
        self.files.first().filter(|_| self.has(b'F', &["x"])).map(|first| self.output("x", first))
    }
}

/// Replaces the file at `path` in one step, so that a parallel build never reads half of it.
pub fn store(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let _uninterrupted = super::signals::hold();
    crate::output::files::store(path, bytes)
        .map_err(|cause| Failure::Unwritable { name: path.display().to_string(), cause })
}
