//! Giving the compiler a program that it cannot take as it is.
//!
//! It goes as source with `#line` directives. A dump would lose `#library` lines and coroutines, and the compiler
//! misreads a dump's `for` at random.

use super::{search, signals};
use crate::failure::Failure;
use ast_import::{Format, SourceOptions, Tree};
use pretend_export::WriteOptions;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The source at `path` in a form that the compiler reads, patched to be `rewritten`. Absent if it cannot be patched.
pub fn source(path: &Path, rewritten: Option<&Tree>, options: &SourceOptions) -> Option<Vec<u8>> {
    let mut text = contents(path)?;
    if let Some(rewritten) = rewritten {
        let patch = pretend_export::patch(&text, path, options, rewritten);
        text = patch.inspect_err(|cause| tracing::debug!(%cause, "not patched")).ok()?.with_original_lines;
    }
    ast_import::transcribe(&text, path, options).ok()
}

/// The whole of `tree`, which was read from `path`, as source. It has no macros left.
pub fn whole_tree(tree: &Tree, path: &Path) -> Result<Vec<u8>, Failure> {
    let mut options = WriteOptions::default();
    options.line_directives = true;
    let program = pretend_export::write(tree, Format::As, &options)
        .map_err(|cause| failure(path, io::Error::other(cause)))?;
    Ok([b"#line 1 \"", path.as_os_str().as_encoded_bytes(), b"\"\n", &program].concat())
}

/// Writes `text` to a temporary file with the base name of `path`.
///
/// `index` keeps apart the files of one command that have the same base name.
pub fn write(text: &[u8], path: &Path, index: usize) -> Result<PathBuf, Failure> {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(".as");
    let mut held = signals::hold();
    let folder = held.temporary_folder().map_err(|cause| failure(path, cause))?.join(index.to_string());
    let file = folder.join(name);
    fs::create_dir(folder).and_then(|()| fs::write(&file, text)).map_err(|cause| failure(path, cause))?;
    Ok(file)
}

fn failure(path: &Path, cause: io::Error) -> Failure {
    Failure::Unwritable { name: format!("the rewritten {}", path.display()), cause }
}

/// A pipe cannot be read twice.
fn contents(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| ast_import::load_file(path).ok())?
}

/// Whether some source of `tree` has an encoding or line ends that the compiler does not read.
pub fn needs_decoding(tree: &Tree) -> bool {
    search::source_files(tree).any(|(path, text)| {
        text.is_some_and(|text| {
            text.windows(2).any(|pair| pair == b"\r\n") || contents(&path).is_some_and(|bytes| bytes != text)
        })
    })
}

/// Whether the compiler can quote every file that `tree` names. It stops at a message about one that is missing, and
/// finds no lines in UTF-16 or between carriage returns.
pub fn can_quote(tree: &Tree) -> bool {
    search::source_files(tree).all(|(path, text)| {
        path.is_file() && text.is_none_or(|text| contents(&path).is_some_and(|bytes| bytes.ends_with(text)))
    })
}
