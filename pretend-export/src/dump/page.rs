//! The bytes of a dump, as lines with indentation.

/// Deeper nodes are indented no further, which keeps the size of a dump linear in its depth.
const DEEPEST_INDENT: usize = 24;

#[derive(Default)]
pub struct Page {
    bytes: Vec<u8>,
    line_start: usize,
}

impl Page {
    pub fn push(&mut self, text: impl AsRef<[u8]>) {
        self.bytes.extend_from_slice(text.as_ref());
    }

    pub fn push_byte(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    pub fn push_number(&mut self, number: impl Into<u64>) {
        self.push(itoa::Buffer::new().format(number.into()));
    }

    /// How many bytes the current line has.
    pub fn column(&self) -> usize {
        self.bytes.len() - self.line_start
    }

    /// Ends the current line, unless it is empty.
    pub fn end_line(&mut self) {
        if self.column() > 0 {
            self.bytes.push(b'\n');
            self.line_start = self.bytes.len();
        }
    }

    /// Sets the next token apart: by indentation at the start of a line, else by `separator`.
    pub fn separate(&mut self, depth: usize, separator: &str) {
        if self.column() == 0 {
            self.bytes.resize(self.bytes.len() + depth.min(DEEPEST_INDENT), b' ');
        } else {
            self.push(separator);
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.end_line();
        self.bytes
    }
}
