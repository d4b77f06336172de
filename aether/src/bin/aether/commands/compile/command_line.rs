//! The stock compiler's command line: options of one letter in either case, and then files.

use super::response;
use crate::failure::Failure;
use ast_import::path_of;
use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::PathBuf;

/// The script that starts the compiler answers this, if it comes first.
pub const PRINT_SETTING: &str = "--print-confvar";
const LETTERS_WITH_VALUE: &[u8] = b"ABCDEFGHIJKLMNPQRSUWYZ";
const LETTERS_WITHOUT_VALUE: &[u8] = b"OVX";
/// More than this many must be naming each other in a circle.
const MAX_RESPONSE_FILES: usize = 1000;

/// One option of the compiler.
#[derive(Clone)]
pub struct StockOption {
    /// In upper case.
    pub letter: u8,
    pub value: OsString,
    /// How it was written.
    words: Vec<OsString>,
}

impl StockOption {
    pub fn new(letter: u8, value: impl Into<OsString>) -> Self {
        let value = value.into();
        let mut word = hyphenated(letter);
        word.push(&value);
        StockOption { letter: letter.to_ascii_uppercase(), value, words: vec![word] }
    }

    /// For `-Fao=x.ao` or `-Wname:x`, the key in lower case and what follows it.
    pub fn setting(&self) -> (String, Option<PathBuf>) {
        let mut parts = self.value.as_encoded_bytes().splitn(2, |byte| b"=:".contains(byte));
        (String::from_utf8_lossy(parts.next().unwrap_or_default()).to_lowercase(), parts.next().map(path_of))
    }

    /// Whether this is the option `letter` with one of `keys`.
    pub fn is(&self, letter: u8, keys: &[&str]) -> bool {
        self.letter == letter && keys.contains(&self.setting().0.as_str())
    }
}

/// A command line, with its response files read.
#[derive(Clone, Default)]
pub struct CommandLine {
    pub options: Vec<StockOption>,
    pub files: Vec<PathBuf>,
    /// What `-K` leaves to the program.
    pub program_arguments: Vec<OsString>,
    has_separator: bool,
    /// The response files that were read.
    pub response_files: Vec<PathBuf>,
    /// The compiler will refuse it, and is left to say why.
    is_malformed: bool,
}

/// Whether `word` is no option.
pub fn ends_options(word: &OsStr) -> bool {
    !word.as_encoded_bytes().starts_with(b"-") || word == "-" || word == "--"
}

/// The letters of a word such as `-OFao` that take no value, and the one that does with the rest of the word.
pub fn option_letters(word: &OsStr) -> (&[u8], Option<(u8, &[u8])>) {
    let letters = word.as_encoded_bytes().get(1..).unwrap_or_default();
    match letters.iter().position(|letter| LETTERS_WITH_VALUE.contains(&letter.to_ascii_uppercase())) {
        Some(at) => (&letters[..at], Some((letters[at], &letters[at + 1..]))),
        None => (letters, None),
    }
}

fn hyphenated(letter: u8) -> OsString {
    path_of(&[b'-', letter]).into()
}

impl CommandLine {
    /// Reads the options of the environment, and then `words`.
    pub fn read(words: Vec<OsString>) -> Result<Self, Failure> {
        if words.first().is_some_and(|word| word == PRINT_SETTING) {
            return Ok(CommandLine { program_arguments: words, ..CommandLine::default() });
        }
        let mut words: VecDeque<_> = response::from_environment().into_iter().chain(words).collect();
        let mut line = CommandLine::default();
        while words.front().is_some_and(|word| !ends_options(word))
            && let Some(word) = words.pop_front()
        {
            line.add_options(&word, &mut words)?;
        }
        line.has_separator = words.front().is_some_and(|word| word == "--");
        words.drain(..usize::from(line.has_separator));
        let count = line.values(b'K').last().map_or(words.len(), leading_number).min(words.len());
        line.files = words.drain(..count).map(PathBuf::from).collect();
        line.program_arguments = words.into();
        Ok(line)
    }

    fn add_options(&mut self, word: &OsStr, rest: &mut VecDeque<OsString>) -> Result<(), Failure> {
        let (flags, valued) = option_letters(word);
        for &flag in flags {
            self.is_malformed |= !LETTERS_WITHOUT_VALUE.contains(&flag.to_ascii_uppercase());
            self.options.push(StockOption::new(flag, ""));
        }
        let Some((letter, joined)) = valued else { return Ok(()) };
        let mut option = StockOption::new(letter, path_of(joined));
        if joined.is_empty() {
            self.is_malformed |= rest.is_empty();
            option.words.extend(rest.pop_front().inspect(|value| option.value.clone_from(value)));
        }
        if option.letter != b'A' {
            self.options.push(option);
        } else if self.response_files.len() == MAX_RESPONSE_FILES {
            let cause = io::Error::other("the response files name each other in a circle");
            return Err(Failure::Unreadable { name: option.value.display().to_string(), cause });
        } else if let Ok(text) = ast_import::load_file(option.value.as_ref()) {
            response::words(&text).into_iter().rev().for_each(|word| rest.push_front(word));
            self.response_files.push(option.value.into());
        } else {
            self.is_malformed = true;
            self.options.push(option);
        }
        Ok(())
    }

    /// The value of each option `letter`, in order.
    pub fn values(&self, letter: u8) -> impl Iterator<Item = &OsStr> {
        self.options.iter().filter(move |option| option.letter == letter).map(|option| &*option.value)
    }

    /// Whether the option `letter` is given with one of `keys`.
    pub fn has(&self, letter: u8, keys: &[&str]) -> bool {
        self.options.iter().any(|option| option.is(letter, keys))
    }

    /// What the last `-Fkey=FILE`, or the like for another letter, names.
    pub fn named(&self, letter: u8, key: &str) -> Option<PathBuf> {
        self.options
            .iter()
            .rev()
            .filter(|option| option.is(letter, &[key]))
            .find_map(|option| option.setting().1)
    }

    /// Whether the compiler would compile the files, and not print help, start a conversation or refuse.
    pub fn compiles_files(&self) -> bool {
        let has_no_folder = self.values(b'R').any(|folder| !PathBuf::from(folder).is_dir());
        let is_refused = self.is_malformed || has_no_folder || self.files.is_empty();
        let is_conversation = self.has(b'G', &["loop"]) || self.has(b'W', &["sexpr", "seval"]);
        !(is_refused || is_conversation || self.values(b'H').next().is_some())
    }

    /// The line without the options for which `unwanted` holds.
    pub fn without(&self, unwanted: impl Fn(&StockOption) -> bool) -> Self {
        let mut line = self.clone();
        line.options.retain(|option| !unwanted(option));
        line
    }

    /// The arguments to give the compiler.
    pub fn words(&self) -> Vec<OsString> {
        let options = self.options.iter().flat_map(|option| option.words.clone());
        let files = self.files.iter().map(OsString::from);
        options
            .chain(self.has_separator.then(|| "--".into()))
            .chain(files)
            .chain(self.program_arguments.clone())
            .collect()
    }
}

/// The number that C's `atoi` reads.
fn leading_number(text: &OsStr) -> usize {
    let digits = text.as_encoded_bytes().iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |number: usize, digit| number.saturating_mul(10).saturating_add((digit - b'0').into()))
}
