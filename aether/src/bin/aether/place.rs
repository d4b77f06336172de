//! A place in a source file, as messages name and quote it.

use std::fmt;
use std::ops::Range;

/// What a message is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The source's path where it was found, else its name in the dump, else the dump's own name.
    pub file: String,
    /// The line, counted from 1.
    pub line: Option<u32>,
    /// The text of that line.
    pub text: Option<String>,
    /// The bytes of `text` that are meant, if the position is that exact.
    pub extent: Option<Range<usize>>,
    /// What is meant does not end on this line.
    pub goes_on: bool,
}

impl Place {
    /// A place whose text is not at hand.
    pub fn line_of(file: String, line: Option<u32>) -> Self {
        Place { file, line, text: None, extent: None, goes_on: false }
    }

    /// The place, with the text of its line and the bytes of that line that are meant.
    pub fn quoting(self, line: &[u8], bytes: Option<Range<usize>>) -> Self {
        let text = readable(line);
        let offset = |byte: usize| {
            let length = readable(&line[..byte.min(line.len())]).len().min(text.len());
            (0..=length).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        let extent = bytes.map(|bytes| offset(bytes.start)..offset(bytes.end.max(bytes.start)));
        Place { text: Some(text), extent, ..self }
    }

    /// The first character that is meant, counted from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.text.as_ref()?.get(..self.extent.as_ref()?.start)?.chars().count() + 1)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}:{line}", self.file),
            None => formatter.write_str(&self.file),
        }
    }
}

/// Bytes that are not UTF-8 are shown as Latin-1.
pub fn readable(line: &[u8]) -> String {
    line.utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
        .collect()
}
