//! Reading a program from a file or from standard input.

use crate::arguments::{Settings, is_standard_stream};
use crate::failure::Failure;
use crate::sources::Place;
use aether::Options;
use ast_import::{Format, ReadError, SourceOptions, Tree};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// A program that has been read.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// The folder that holds it, where a dump's sources may be too.
    pub folder: PathBuf,
    /// The program.
    pub tree: Tree,
}

/// The bytes of a program, whose format is known.
pub struct Contents {
    name: String,
    path: PathBuf,
    pub format: Format,
    bytes: Vec<u8>,
}

impl Input {
    /// `options`, for the unit that the compiler would make of this program.
    pub fn options(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.unit_name = Path::new(&self.name).file_stem().map(|stem| stem.to_string_lossy().into_owned());
        options
    }

    /// Reads the program at `path`.
    pub fn read(path: &Path, settings: &Settings) -> Result<Self, Failure> {
        let _span = tracing::info_span!("read", file = ?path).entered();
        Contents::load(path, settings)?.parse(&source_options(settings))
    }
}

impl Contents {
    /// Loads the file at `path`, whose format is given by `--from` or else by its extension.
    pub fn load(path: &Path, settings: &Settings) -> Result<Self, Failure> {
        Self::load_as(path, settings.from.map(Format::from))
    }

    /// Loads the file at `path`, whose format is `format` or else is given by its extension.
    pub fn load_as(path: &Path, format: Option<Format>) -> Result<Self, Failure> {
        let piped = is_standard_stream(path);
        let name = if piped { "<stdin>".into() } else { path.display().to_string() };
        let Some(format) = format.or_else(|| Format::from_path(path)) else {
            return Err(match fs::metadata(path) {
                Err(cause) if !piped => Failure::Unreadable { name, cause },
                _ => Failure::UnknownFormat { name, option: "--from" },
            });
        };
        match if piped { ast_import::load_stream(io::stdin().lock()) } else { ast_import::load_file(path) } {
            Ok(bytes) => Ok(Contents {
                path: if piped { name.clone().into() } else { path.into() },
                name,
                format,
                bytes,
            }),
            Err(cause) => Err(Failure::Unreadable { name, cause }),
        }
    }

    /// Source text that is in no file.
    pub fn of_source(name: &str, text: &[u8]) -> Self {
        Contents { name: name.into(), path: name.into(), format: Format::As, bytes: text.to_vec() }
    }

    /// The tree. `options` matter only for source.
    pub fn parse(&self, options: &SourceOptions) -> Result<Input, Failure> {
        crate::memory::expect_input(self.bytes.len());
        let tree = if self.format == Format::As {
            ast_import::read_source(&self.bytes, &self.path, options)
                .map_err(|error| self.syntax_error(error))?
        } else {
            // A dump need not name its main source, but the compiler names the dump after it.
            let source = if self.path.extension().is_some() {
                self.path.with_extension("as")
            } else {
                self.path.clone()
            };
            let main_source = source.file_name().unwrap_or_default().as_encoded_bytes();
            ast_import::read_named(&self.bytes, self.format, main_source).map_err(|error| {
                Failure::Malformed {
                    place: Box::new(Place::line_of(self.name.clone(), error.line.try_into().ok())),
                    message: error.message,
                }
            })?
        };
        Ok(Input { name: self.name.clone(), folder: self.path.parent().unwrap_or(&self.path).into(), tree })
    }

    fn syntax_error(&self, error: ReadError) -> Failure {
        let file = error
            .file
            .map_or_else(|| self.name.clone(), |file| ast_import::path_of(&file).display().to_string());
        let start = error.column - 1;
        let place = Place::line_of(file, error.line.try_into().ok())
            .quoting(&error.text, Some(start..start + error.length));
        Failure::Syntax { place: Box::new(place), message: error.message }
    }
}

/// How source is read: with `-I` and `-D`, and with the includes of the Aldor installation if there is one.
pub fn source_options(settings: &Settings) -> SourceOptions {
    let mut options = SourceOptions::default();
    options.include_dirs = settings.include_folders.clone();
    options.asserts = settings.assertions.clone();
    options.installation = installation();
    options
}

/// The folder that `$ALDORROOT` names, or else the one above the `aldor` on `PATH`.
pub fn installation() -> Option<PathBuf> {
    env::var_os("ALDORROOT").filter(|root| !root.is_empty()).map(PathBuf::from).or_else(|| {
        let compiler = env::split_paths(&env::var_os("PATH")?)
            .map(|folder| folder.join("aldor"))
            .find(|path| path.is_file())?;
        Some(fs::canonicalize(compiler).ok()?.parent()?.parent()?.into())
    })
}
