//! Reading a dump from a file or from standard input.

use crate::arguments::{FormatName, is_source, is_standard_stream};
use crate::failure::Failure;
use crate::sources::Place;
use ast_import::{Format, Tree};
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A program that has been read.
pub struct Input {
    /// What messages call the dump.
    pub name: String,
    /// The folder that holds the dump, where its sources may be too.
    pub folder: PathBuf,
    /// The program.
    pub tree: Tree,
}

impl Input {
    /// Reads the dump at `path`, in the format `from` or else the one that its extension names.
    pub fn read(path: &Path, from: Option<FormatName>) -> Result<Self, Failure> {
        let piped = is_standard_stream(path);
        let name = if piped { "<stdin>".into() } else { path.display().to_string() };
        let _span = tracing::info_span!("read", file = name).entered();
        let Some(format) = from.map(Format::from).or_else(|| Format::from_path(path)) else {
            return Err(why_no_format(path, name));
        };
        let bytes = match if piped { read_standard_input() } else { fs::read(path) } {
            Ok(bytes) => bytes,
            Err(cause) => return Err(Failure::Unreadable { name, cause }),
        };
        // A dump need not name its main source, but the compiler names the dump after it.
        let main_source = if piped { name.clone().into() } else { sibling_name(path, "as") };
        match ast_import::read_named(&bytes, format, main_source.as_encoded_bytes()) {
            Ok(tree) => Ok(Input { name, folder: path.parent().unwrap_or(path).into(), tree }),
            Err(error) => Err(Failure::Malformed {
                place: Place { file: name, line: error.line.try_into().ok(), text: None },
                message: format!("expected {}, found {}", error.expected, error.found),
            }),
        }
    }
}

/// The last component of `path`, with another extension.
fn sibling_name(path: &Path, extension: &str) -> OsString {
    path.with_extension(extension).file_name().unwrap_or_default().into()
}

fn read_standard_input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().lock().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn why_no_format(path: &Path, name: String) -> Failure {
    if is_source(path) {
        // The compiler puts a dump in the working directory, wherever its source is.
        let dump = sibling_name(path, "ap").display().to_string();
        Failure::SourceInput { name, dump }
    } else if !is_standard_stream(path)
        && let Err(cause) = fs::metadata(path)
    {
        Failure::Unreadable { name, cause }
    } else {
        Failure::UnknownFormat { name, option: "--from" }
    }
}
