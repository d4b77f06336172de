//! Where the compiler would look for includes and libraries, told to the reader and the checker.

use super::command_line::CommandLine;
use crate::commands::settings::Settings;
use crate::input::Input;
use aether::Options;
use ast_import::path_of;
use ast_import::{SourceOptions, Tree};
use std::env;
use std::path::{Path, PathBuf};

fn folders_in(variable: &str) -> Vec<PathBuf> {
    env::var_os(variable).map(|list| env::split_paths(&list).collect()).unwrap_or_default()
}

/// How the compiler would read source under `line`.
pub fn source_options(line: &CommandLine, installation: Option<&Path>) -> SourceOptions {
    let mut options = SourceOptions::default();
    let given = line.values(b'I').map(PathBuf::from);
    options.include_dirs =
        given.chain(installation.map(|root| root.join("include"))).chain(folders_in("INCPATH")).collect();
    for option in &line.options {
        let name = option.value.to_string_lossy().into_owned();
        match (option.letter, options.asserts.iter().position(|asserted| *asserted == name)) {
            (b'D', _) => options.asserts.push(name),
            (b'U', Some(index)) => _ = options.asserts.remove(index),
            _ => {}
        }
    }
    options.installation = installation.map(Path::to_path_buf);
    options
}

/// The checker's options for every file of `line`.
pub fn shared_options(line: &CommandLine, settings: &Settings, installation: Option<&Path>) -> Options {
    let mut options = settings.options_with(installation.map(Path::to_path_buf));
    options.library_folders = line.values(b'Y').map(PathBuf::from).collect();
    let installed = installation.into_iter().flat_map(|root| [root.join("share/lib"), root.join("lib")]);
    options.library_folders.extend([".".into()].into_iter().chain(installed).chain(folders_in("LIBPATH")));
    options.sees_later_members = line.values(b'X').next().is_some();
    options.linked_libraries = line.values(b'L').map(|name| name.to_string_lossy().into_owned()).collect();
    options
}

/// The checker's options for `input`.
pub fn options_for(input: &Input, line: &CommandLine, shared: &Options) -> Options {
    let mut options = input.options(shared);
    options.unit_name = line.named(b'W', "name").map(|name| name.display().to_string()).or(options.unit_name);
    options
}

/// The name and the text of each file that `tree` was read from.
pub fn source_files(tree: &Tree) -> impl Iterator<Item = (PathBuf, Option<&[u8]>)> {
    tree.files().map(|file| (path_of(tree.file_name(file)), tree.source_text(file)))
}

/// The folders of a file's `#includeDir` and `#libraryDir` lines stay in force for the files after it.
pub fn keep_folders(tree: &Tree, source: &mut SourceOptions, checking: &mut Options) {
    tree.include_folders().iter().for_each(|folder| source.include_dirs.insert(0, path_of(folder)));
    tree.library_folders().iter().for_each(|folder| checking.library_folders.insert(0, path_of(folder)));
}

/// The user's native archives that the linker may read for `programs`: `libx.a` for each library that is named `x`.
pub fn native_archives(programs: &[&Tree], options: &Options, installation: Option<&Path>) -> Vec<PathBuf> {
    let written = programs.iter().flat_map(|tree| tree.library_folders()).rev().map(|folder| path_of(folder));
    let folders: Vec<_> = written.chain(options.library_folders.iter().cloned()).collect();
    let given = options.linked_libraries.iter().filter_map(|own| own.rsplit(['=', ':']).next());
    let declared = programs.iter().flat_map(|tree| tree.libraries()).map(|library| &library.file[..]);
    let find = |key: &[u8]| {
        let name = path_of(&[b"lib", key, b".a"].concat());
        folders
            .iter()
            .map(|folder| folder.join(&name))
            .find(|file| file.is_file())
            .filter(|file| installation.is_none_or(|root| !file.starts_with(root.join("lib"))))
    };
    given.map(str::as_bytes).chain(declared).filter_map(find).collect()
}
