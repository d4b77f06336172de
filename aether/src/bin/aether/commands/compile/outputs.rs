//! Which files a command line makes, and where the compiler puts them.

use super::command_line::{CommandLine, StockOption};
use crate::failure::Failure;
use std::path::{Path, PathBuf};

/// The outputs that need no type checking.
const DUMPS: [&str; 4] = ["ai", "ap", "ax", "hs"];
/// The outputs that are one file for each input, by their extensions.
const PER_INPUT: [&str; 11] = ["ai", "ap", "ax", "hs", "asy", "abn", "ao", "fm", "lsp", "c", "o"];

/// The folder that a Java class goes to.
const JAVA_PACKAGE: &str = "aldorcode";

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
        let ending = if kind == "x" { std::env::consts::EXE_SUFFIX.into() } else { format!(".{kind}") };
        self.named(b'F', kind).unwrap_or_else(|| self.in_folder(input, &ending))
    }

    fn in_folder(&self, input: &Path, ending: &str) -> PathBuf {
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        self.values(b'R').last().map_or(Path::new(""), Path::new).join(name)
    }

    /// The files that have been made of `input` alone.
    pub fn outputs_of(&self, input: &Path) -> Vec<PathBuf> {
        let is_made =
            |kind: &&&str| if **kind == "ao" { self.keeps_objects() } else { self.has(b'F', &[kind]) };
        // The C compiler is not told the name in `-Fo=FILE`.
        let place = |kind: &&str| {
            Some(self.output(kind, input))
                .filter(|named| *kind != "o" || named.exists())
                .unwrap_or_else(|| self.in_folder(input, ".o"))
        };
        let java = self.has(b'F', &["java"]).then(|| self.in_folder(input, ".java"));
        let packaged = java.and_then(|own| Some(own.with_file_name(JAVA_PACKAGE).join(own.file_name()?)));
        PER_INPUT
            .iter()
            .filter(is_made)
            .map(place)
            .chain(packaged)
            .filter(|made| made != input && made.exists())
            .collect()
    }

    /// The executable, if one is made.
    pub fn executable(&self) -> Option<PathBuf> {
        let is_entry =
            |file: &&PathBuf| self.values(b'E').last().is_none_or(|name| file.file_stem() == Some(name));
        self.files
            .iter()
            .find(is_entry)
            .filter(|_| self.has(b'F', &["x"]))
            .map(|entry| self.output("x", entry))
    }
}

/// Replaces the file at `path` in one step, so that a parallel build never reads half of it.
pub fn store(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let _uninterrupted = super::signals::hold();
    crate::output::files::store(path, bytes)
        .map_err(|cause| Failure::Unwritable { name: path.display().to_string(), cause })
}
