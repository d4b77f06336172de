//! The lines that the directives let through, as one text, and the way back from an offset to a file.

use crate::ReadError;
use crate::places::Extent;

/// A file, or a name that `#line` gives.
pub struct File {
    pub name: Vec<u8>,
    pub contents: Option<Vec<u8>>,
}

/// A line of one of [`Text::files`].
#[derive(Clone, Copy)]
pub struct LineOf {
    pub file: usize,
    pub number: u32,
}

#[derive(Clone, Copy)]
pub struct Line {
    /// Its offset in [`Text::bytes`].
    pub start: u32,
    pub written: LineOf,
    /// What messages call it, which `#line` can change.
    pub named: LineOf,
}

#[derive(Default)]
pub struct Text {
    /// Each line ends in a line feed.
    pub bytes: Vec<u8>,
    pub files: Vec<File>,
    pub lines: Vec<Line>,
}

impl Text {
    /// Appends a line, and gives its extent.
    pub fn push(&mut self, line: &[u8], written: LineOf, named: LineOf) -> Extent {
        let start = self.bytes.len();
        self.lines.push(Line { start: start as u32, written, named });
        self.bytes.extend_from_slice(line);
        self.bytes.push(b'\n');
        Extent::new(start, start + line.len())
    }

    /// The index of the file called `name`, added if it is new.
    pub fn file(&mut self, name: &[u8]) -> usize {
        self.files.iter().position(|file| file.name == name).unwrap_or_else(|| {
            self.files.push(File { name: name.to_vec(), contents: None });
            self.files.len() - 1
        })
    }

    /// The line that holds `offset`, if there are any lines.
    pub fn line_at(&self, offset: u32) -> Option<Line> {
        self.lines.get(self.line_index(offset)?).copied()
    }

    pub fn line_index(&self, offset: u32) -> Option<usize> {
        self.lines.partition_point(|line| line.start <= offset).checked_sub(1)
    }

    pub fn locate(&self, at: Extent, message: String) -> ReadError {
        let mut error = ReadError::new(1, 1, message);
        if let Some(line) = self.line_at(at.start) {
            let text =
                self.bytes[line.start as usize..].split(|&byte| byte == b'\n').next().unwrap_or_default();
            error.file = Some(self.files[line.named.file].name.clone());
            error.line = line.named.number as usize;
            error.column = (at.start - line.start) as usize + 1;
            error.length = at.end.saturating_sub(at.start) as usize;
            error.text = text.to_vec();
        }
        error
    }
}
