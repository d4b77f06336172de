//! Reading a program from a file or from standard input.

use crate::failure::Failure;
use crate::memory;
use crate::place::Place;
use aether::Options;
use ast_import::{Format, ReadError, SourceOptions, Tree};
use std::path::{Path, PathBuf};
use std::{fs, io};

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
}

impl Contents {
    /// Loads the file at `path`, whose format is `format` or else is given by its extension.
    pub fn load(path: &Path, format: Option<Format>) -> Result<Self, Failure> {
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

    /// The bytes, as they were read.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The tree. `options` matter only for source.
    pub fn parse(&self, options: &SourceOptions) -> Result<Input, Failure> {
        memory::expect_input(self.bytes.len());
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

    /// The same, with the macros that the program's compiled libraries export. `options` gets those too.
    pub fn parse_with_libraries(
        &self,
        options: &mut SourceOptions,
        checking: &Options,
    ) -> Result<Input, Failure> {
        let input = self.parse(options)?;
        if self.format != Format::As {
            return Ok(input);
        }
        options.library_macros = aether::library_macros(&input.tree, checking);
        if options.library_macros.is_empty() { Ok(input) } else { self.parse(options) }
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

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}
