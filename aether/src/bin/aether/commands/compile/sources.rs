//! The files of a command line that are programs.

use super::command_line::CommandLine;
use super::search;
use crate::failure::Failure;
use crate::input::Contents;
use crate::output::standard_output;
use ast_import::Format;
use std::path::Path;

/// The format of a file that the compiler parses, or that aether parses for it.
pub fn format_of(path: &Path) -> Option<Format> {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        None => Some(Format::As),
        Some(extension) if extension == "ai" => Some(Format::As),
        Some(_) => Format::from_path(path),
    }
}

/// Prints the file of each `#library` line, one to a line.
pub fn list_libraries(line: &CommandLine, installation: Option<&Path>) -> Result<(), Failure> {
    let options = search::source_options(line, installation);
    for (path, format) in line.files.iter().filter_map(|path| Some((path, format_of(path)?))) {
        for library in Contents::load(path, Some(format))?.parse(&options)?.tree.libraries() {
            standard_output::print(&[&library.file, &b"\n"[..]].concat())
                .map_err(Failure::standard_output)?;
        }
    }
    Ok(())
}
