//! The `#` lines: includes, conditions, libraries and line numbers.

use super::includes;
use super::text::{LineOf, Text};
use super::{Outcome, SourceOptions, problem};
use crate::places::Extent;
use crate::{Tree, encoding, path_of};
use nom::bytes::complete::{tag, take_till, take_till1};
use nom::character::complete::{multispace0, u32 as number};
use nom::sequence::preceded;
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// How deeply files may include each other.
const MAX_INCLUDE_DEPTH: usize = 200;
/// How much text a program may have, with its includes and the lines that `#if` leaves out.
const MAX_TEXT_BYTES: usize = 32 << 20;
/// How many times files may be read for one program.
const MAX_INCLUDES: usize = 20_000;

/// Where the lines stand in one `#if`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    Waiting,
    /// An earlier branch was taken, or the whole `#if` is left out.
    Over,
}

/// A file that is being read.
struct Reading<'a> {
    folder: &'a Path,
    written: LineOf,
    named: LineOf,
    /// The open `#if`s, each with its line.
    conditions: Vec<(Branch, &'a [u8], LineOf, LineOf)>,
}

impl Reading<'_> {
    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.0 == Branch::Taken)
    }
}

/// A line that says where libraries or includes are.
enum LibraryLine {
    Library { name: Vec<u8>, file: Vec<u8> },
    Folder(Vec<u8>),
    IncludeFolder(Vec<u8>),
}

pub struct Includer {
    pub text: Text,
    folders: Vec<PathBuf>,
    /// A name that is asserted twice must be unasserted twice.
    asserted: Vec<Vec<u8>>,
    included: FxHashSet<PathBuf>,
    /// The files that are being read, outermost first, by identity and by name.
    open: Vec<(PathBuf, PathBuf)>,
    files_read: usize,
    bytes_read: usize,
    libraries: Vec<LibraryLine>,
    /// The directives that are for the compiler's later steps, each with the number of lines of text before it.
    pub passed_on: Vec<(usize, Vec<u8>, LineOf)>,
}

impl Includer {
    pub fn new(options: &SourceOptions) -> Self {
        Includer {
            text: Text::default(),
            folders: includes::folders(options),
            asserted: options.asserts.iter().map(|name| name.as_bytes().to_vec()).collect(),
            included: FxHashSet::default(),
            open: Vec::new(),
            files_read: 0,
            bytes_read: 0,
            libraries: Vec::new(),
            passed_on: Vec::new(),
        }
    }

    pub fn main_file(&mut self, bytes: &[u8], path: &Path) -> Outcome<()> {
        self.count(bytes).or_else(|message| problem(Extent::new(0, 0), message))?;
        self.file(bytes, path, includes::identity(path))
    }

    /// Counts a text against the limit before any of it is taken in.
    fn count(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.bytes_read += bytes.len();
        if self.bytes_read > MAX_TEXT_BYTES {
            return Err(format!("the program is longer than the limit of {} MiB", MAX_TEXT_BYTES >> 20));
        }
        Ok(())
    }

    /// Adds a text to the end of the file `<input>`.
    pub fn trailer(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.count(bytes).or_else(|message| problem(Extent::new(0, 0), message))?;
        let file = self.text.file(b"<input>");
        let contents = self.text.files[file].contents.get_or_insert_default();
        let number = memchr::memchr_iter(b'\n', contents).count() as u32;
        contents.extend_from_slice(bytes.trim_ascii_end());
        contents.push(b'\n');
        self.lines(bytes.trim_ascii_end(), Path::new(""), LineOf { file, number })
    }

    /// Gives the tree what the directives said, and the texts that messages quote.
    pub fn complete(self, mut tree: Tree) -> Tree {
        for line in &self.libraries {
            match line {
                LibraryLine::Library { name, file } => tree.add_library(name, file),
                LibraryLine::Folder(folder) => tree.add_library_folder(folder),
                LibraryLine::IncludeFolder(folder) => tree.include_folders.push(folder.clone()),
            }
        }
        for file in self.text.files {
            let id = tree.intern_file(&file.name);
            file.contents.into_iter().for_each(|contents| tree.set_source_text(id, contents));
        }
        tree
    }

    fn file(&mut self, bytes: &[u8], path: &Path, identity: PathBuf) -> Outcome<()> {
        let contents = encoding::decode(bytes);
        let file = self.text.file(path.as_os_str().as_encoded_bytes());
        self.text.files[file].contents = Some(contents.to_vec());
        self.included.insert(identity.clone());
        self.open.push((identity, path.into()));
        self.files_read += 1;
        self.lines(&contents, path.parent().unwrap_or(path), LineOf { file, number: 0 })?;
        self.open.pop();
        Ok(())
    }

    fn lines(&mut self, contents: &[u8], folder: &Path, before: LineOf) -> Outcome<()> {
        let mut reading = Reading { folder, written: before, named: before, conditions: Vec::new() };
        for line in contents.strip_suffix(b"\n").unwrap_or(contents).split(|&byte| byte == b'\n') {
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            reading.written.number += 1;
            reading.named.number = reading.named.number.saturating_add(1);
            let outcome = if line.starts_with(b"#") {
                self.directive(line, &mut reading)?
            } else {
                if reading.is_active() {
                    self.text.push(line, reading.written, reading.named);
                }
                Ok(())
            };
            if let Err(message) = outcome {
                return problem(
                    self.text.push(&line[..line.len().min(1000)], reading.written, reading.named),
                    message,
                );
            }
        }
        match reading.conditions.pop() {
            Some((_, line, written, named)) => problem(
                self.text.push(line, written, named),
                "expected `#endif` for this `#if`, found the end of the file",
            ),
            None => Ok(()),
        }
    }

    /// Obeys one directive. The outer error is an included file's, and the inner one is this line's.
    fn directive<'a>(&mut self, line: &'a [u8], reading: &mut Reading<'a>) -> Outcome<Result<(), String>> {
        let Ok((rest, name)) = word(&line[1..]) else { return Ok(Ok(())) };
        Ok(match name {
            b"if" | b"elseif" | b"else" | b"endif" => self.condition(name, rest, line, reading),
            _ if !reading.is_active() => Ok(()),
            b"include" | b"reinclude" => match argument(quoted, rest, "a file name in quotes") {
                Ok((_, file)) => self.include(&path_of(file), reading.folder, name == b"reinclude")?,
                Err(message) => Err(message),
            },
            b"assert" | b"unassert" | b"line" | b"pile" | b"endpile" => self.setting(name, rest, reading),
            _ => {
                self.passed_on.push((self.text.lines.len(), line.to_vec(), reading.named));
                self.setting(name, rest, reading)
            }
        })
    }

    fn condition<'a>(
        &mut self,
        name: &[u8],
        rest: &[u8],
        line: &'a [u8],
        reading: &mut Reading<'a>,
    ) -> Result<(), String> {
        let tested = || {
            let holds = self.asserted.contains(&argument(word, rest, "a name")?.1.to_vec());
            Ok::<Branch, String>(if holds { Branch::Taken } else { Branch::Waiting })
        };
        if name == b"if" {
            let branch = if reading.is_active() { tested()? } else { Branch::Over };
            reading.conditions.push((branch, line, reading.written, reading.named));
            return Ok(());
        }
        let Some((branch, ..)) = reading.conditions.last_mut() else {
            return Err(format!("there is no `#if` for this `#{}`", String::from_utf8_lossy(name)));
        };
        match (name, *branch) {
            (b"endif", _) => _ = reading.conditions.pop(),
            (b"elseif", Branch::Waiting) => *branch = tested()?,
            (b"elseif", _) => *branch = Branch::Over,
            (_, Branch::Waiting) => *branch = Branch::Taken,
            (_, Branch::Taken) => *branch = Branch::Waiting,
            (_, Branch::Over) => {}
        }
        Ok(())
    }

    fn setting(&mut self, name: &[u8], rest: &[u8], reading: &mut Reading) -> Result<(), String> {
        match name {
            b"assert" => self.asserted.push(argument(word, rest, "a name")?.1.to_vec()),
            b"unassert" => {
                let name = argument(word, rest, "a name")?.1;
                _ = self
                    .asserted
                    .iter()
                    .position(|own| own == name)
                    .map(|index| self.asserted.swap_remove(index));
            }
            b"includeDir" => {
                let folder = argument(quoted, rest, "a folder in quotes")?.1;
                self.folders.push(path_of(folder));
                self.libraries.push(LibraryLine::IncludeFolder(folder.to_vec()));
            }
            b"library" => {
                // Unlike an include's, this line goes through the compiler's scanner.
                let rest = super::scanner::unescaped(rest);
                let (rest, library) = argument(word, &rest, "the library's name")?;
                let file = argument(quoted, rest, "the library's file in quotes")?.1.to_vec();
                self.libraries.push(LibraryLine::Library { name: library.to_vec(), file });
            }
            b"libraryDir" => {
                let rest = super::scanner::unescaped(rest);
                let folder = argument(quoted, &rest, "a folder in quotes")?.1;
                self.libraries.push(LibraryLine::Folder(folder.to_vec()));
            }
            b"line" => {
                let (rest, next) =
                    argument(|rest| preceded(multispace0, number).parse(rest), rest, "a line number")?;
                reading.named.number = next.saturating_sub(1);
                if let Ok((_, file)) = quoted(rest) {
                    reading.named.file = self.text.file(file);
                }
            }
            // The scanner makes tokens of these two.
            b"pile" | b"endpile" => {
                self.text.push(&[b"#", name].concat(), reading.written, reading.named);
            }
            b"error" => return Err(format!("#error{}", String::from_utf8_lossy(rest))),
            // The compiler only warns of a directive that it does not know.
            _ => {}
        }
        Ok(())
    }

    fn include(&mut self, name: &Path, own_folder: &Path, again: bool) -> Outcome<Result<(), String>> {
        let Some(found) = includes::find(name, own_folder, &self.folders) else {
            return Ok(Err(format!(
                "cannot find the include file `{}`; name its folder with -I",
                name.display()
            )));
        };
        let (identity, path) = (found.identity(), found.path());
        if !again && self.included.contains(&identity) {
            return Ok(Ok(()));
        }
        if let Some(first) = self.open.iter().position(|open| open.0 == identity) {
            let circle = self.open[first..].iter().map(|open| &open.1).chain([&path]);
            let names: Vec<String> = circle.map(|path| path.display().to_string()).collect();
            return Ok(Err(format!("the includes are circular: {}", names.join(" -> "))));
        }
        if self.open.len() >= MAX_INCLUDE_DEPTH {
            return Ok(Err(format!("includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}")));
        }
        if self.files_read >= MAX_INCLUDES {
            return Ok(Err(format!("files are included more often than the limit of {MAX_INCLUDES}")));
        }
        match found.contents() {
            Ok(contents) => match self.count(&contents) {
                Ok(()) => self.file(&contents, &path, identity).map(Ok),
                refusal => Ok(refusal),
            },
            Err(cause) => Ok(Err(format!("cannot read the include file {}: {cause}", path.display()))),
        }
    }
}

fn word(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded(multispace0, take_till1(|byte: u8| byte.is_ascii_whitespace())).parse(input)
}

/// A name in quotes. The compiler does without the closing one.
fn quoted(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded((multispace0, tag("\"")), take_till(|byte| byte == b'"')).parse(input)
}

fn argument<'a, T>(
    parser: impl Fn(&'a [u8]) -> IResult<&'a [u8], T, ()>,
    input: &'a [u8],
    what: &str,
) -> Result<(&'a [u8], T), String> {
    parser(input).map_err(|_| format!("expected {what} in this directive"))
}
