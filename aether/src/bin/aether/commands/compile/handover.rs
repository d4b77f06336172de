//! Giving a rewritten program to the compiler.
//!
//! It goes as source with `#line` directives. A dump would lose `#library` lines and coroutines, and the compiler
//! misreads a dump's `for` at random.

use super::{search, signals};
use crate::failure::Failure;
use ast_import::{Format, Tree};
use pretend_export::WriteOptions;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Writes `rewritten` to a temporary file with the base name of `path`.
///
/// `index` keeps apart the files of one command that have the same base name.
pub fn write(rewritten: &Tree, path: &Path, index: usize) -> Result<PathBuf, Failure> {
    let failure = |cause| Failure::Unwritable { name: format!("the rewritten {}", path.display()), cause };
    let mut options = WriteOptions::default();
    options.line_directives = true;
    let program =
        pretend_export::write(rewritten, Format::As, &options).map_err(io::Error::other).map_err(failure)?;
    let mut text = [b"#line 1 \"", path.as_os_str().as_encoded_bytes(), b"\"\n"].concat();
    text.extend(program);
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(".as");
    let mut held = signals::hold();
    let folder = held.temporary_folder().map_err(failure)?.join(index.to_string());
    let file = folder.join(name);
    fs::create_dir(folder).and_then(|()| fs::write(&file, text)).map_err(failure)?;
    Ok(file)
}

/// Whether the compiler can quote every file that `tree` names. It stops at a message about one that is missing.
pub fn can_quote(tree: &Tree) -> bool {
    search::source_files(tree).all(|(path, _)| path.is_file())
}
