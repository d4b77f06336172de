//! Finding the text that an `#include` names.

use super::SourceOptions;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The standard includes, for use with no installation.
const BUILT_IN: [(&str, &str); 5] = [
    ("algebra", include_str!("includes/algebra.as")),
    ("axllib", include_str!("includes/axllib.as")),
    ("aldor", include_str!("includes/aldor.as")),
    ("aldorio", include_str!("includes/aldorio.as")),
    ("basiclib", include_str!("includes/basiclib.as")),
];

/// Where an include's text is.
pub enum Found {
    File(PathBuf),
    BuiltIn { name: &'static str, text: &'static str },
}

impl Found {
    /// What positions call it.
    pub fn path(&self) -> PathBuf {
        match self {
            Found::File(path) => path.clone(),
            Found::BuiltIn { name, .. } => format!("{name}.as").into(),
        }
    }

    /// The same for every path to one file.
    pub fn identity(&self) -> PathBuf {
        match self {
            Found::File(path) => identity(path),
            Found::BuiltIn { name, .. } => name.into(),
        }
    }

    pub fn contents(&self) -> io::Result<Cow<'static, [u8]>> {
        match self {
            Found::File(path) => crate::load_file(path).map(Cow::Owned),
            Found::BuiltIn { text, .. } => Ok(Cow::Borrowed(text.as_bytes())),
        }
    }
}

pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The folders that are searched after the including file's own, last first.
pub fn folders(options: &SourceOptions) -> Vec<PathBuf> {
    let installed =
        options.installation.iter().flat_map(|root| [root.join("include"), root.join("share/include")]);
    [PathBuf::new()].into_iter().chain(installed).chain(options.include_dirs.iter().rev().cloned()).collect()
}

/// Whether `path` is an executable of some system, by its first bytes.
fn is_program(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file()
        && fs::File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start)).is_ok()
        && matches!(start, [0x7f, b'E', b'L', b'F'] | [0xce | 0xcf, 0xfa, 0xed, 0xfe] | [b'M', b'Z', 0x90, 0])
}

pub fn find(name: &Path, own_folder: &Path, folders: &[PathBuf]) -> Option<Found> {
    let extensions: &[&str] = if name.extension().is_none() { &["as", "AS"] } else { &[] };
    let searched = std::iter::once(own_folder).chain(folders.iter().rev().map(PathBuf::as_path));
    let mut candidates = searched.map(|folder| folder.join(name)).flat_map(|path| {
        let extended: Vec<PathBuf> =
            extensions.iter().map(|extension| path.with_extension(extension)).collect();
        // A program that was compiled from the source has the bare name too.
        let bare = Some(path).filter(|own| extensions.is_empty() || !is_program(own));
        bare.into_iter().chain(extended)
    });
    candidates.find(|path| path.is_file()).map(Found::File).or_else(|| {
        let is_named = |own: &str| name == Path::new(own) || name == Path::new(own).with_extension("as");
        BUILT_IN.iter().find(|(own, _)| is_named(own)).map(|&(name, text)| Found::BuiltIn { name, text })
    })
}
