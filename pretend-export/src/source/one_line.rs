//! The layout that messages use: everything on one line, safe to show on a terminal.

use super::{Layout, spelling};

#[derive(Default)]
pub struct OneLine(Vec<u8>);

impl OneLine {
    pub fn finish(self) -> String {
        // A name escapes each byte of a multi-byte character; a reader is better served by the character.
        let mut bytes = Vec::with_capacity(self.0.len());
        for byte in self.0 {
            if matches!((&bytes[..], byte), ([.., 0x80..=0xFF, b'_'], 0x80..0xC0)) {
                bytes.pop();
            }
            bytes.push(byte);
        }
        String::from_utf8_lossy(&bytes).replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
    }
}

impl Layout for OneLine {
    fn token(&mut self, text: &[u8]) {
        if spelling::would_merge(&self.0, text) {
            self.space();
        }
        self.0.extend_from_slice(text);
    }

    fn space(&mut self) {
        self.0.push(b' ');
    }

    fn open_block(&mut self) {
        self.0.extend_from_slice(b"{ ");
    }

    fn end_statement(&mut self) {
        self.0.push(b';');
    }

    fn next_line(&mut self, _after_blank_line: bool) {
        self.space();
    }

    fn close_block(&mut self) {
        self.0.extend_from_slice(b" }");
    }
}
