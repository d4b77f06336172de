//! The file formats that hold a tree, and the entry points that read them.

use crate::{ReadError, SourceOptions, Tree, dump, encoding, path_of, read_source};
use std::path::Path;

/// A file format that holds a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The S-expression that `aldor -Fap` writes and the compiler reads back.
    Ap,
    /// The same tree as a Haskell value.
    Hs,
    /// Aldor source.
    As,
}

impl Format {
    /// The format that the extension of `path` names, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        let extension = path.as_ref().extension()?;
        [Format::Ap, Format::Hs, Format::As]
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    /// The format's file extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Format::Ap => "ap",
            Format::Hs => "hs",
            Format::As => "as",
        }
    }
}

/// Reads a tree. Where the dump leaves its main source file unnamed, that file is called `<main>`.
pub fn read(bytes: &[u8], format: Format) -> Result<Tree, ReadError> {
    read_named(bytes, format, "<main>")
}

/// Reads a tree, given the name of its main source file: `x.as` for the dump `x.ap`.
///
/// A dump names its main file only on coming back to it from an included one. If it does, and the last
/// component of that name is the last component of `main_source_name`, the dump's spelling is kept.
pub fn read_named(
    bytes: &[u8],
    format: Format,
    main_source_name: impl AsRef<[u8]>,
) -> Result<Tree, ReadError> {
    let (text, name) = (encoding::decode(bytes), main_source_name.as_ref());
    match format {
        Format::Ap => dump::ap::read(&text, name).map_err(|fault| fault.locate(&text)),
        Format::Hs => dump::hs::read(&text, name).map_err(|fault| fault.locate(&text)),
        Format::As => read_source(bytes, &path_of(name), &SourceOptions::default()),
    }
}

/// Reads the tree in what `aldor -Fabn` writes, without its positions and annotations.
pub fn read_annotated(bytes: &[u8]) -> Result<Tree, ReadError> {
    dump::abn::read(bytes).map_err(|fault| fault.locate(bytes))
}
