//! Why a file could not be read.

use std::borrow::Cow;

/// A place where a file stops making sense. It displays as `LINE:COLUMN: MESSAGE`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ReadError {
    /// For source, the name of the file, which may be an included one.
    pub file: Option<Vec<u8>>,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in bytes, counted from 1.
    pub column: usize,
    /// For source, how many bytes are meant.
    pub length: usize,
    /// For source, the text of the line.
    pub text: Vec<u8>,
    /// What is wrong, most often as `expected ..., found ...`.
    pub message: String,
}

impl ReadError {
    pub(crate) fn new(line: usize, column: usize, message: String) -> Self {
        ReadError { file: None, line, column, length: 0, text: Vec::new(), message }
    }
}

/// A [`ReadError`] whose line has not been counted yet. Boxed, so that the readers' results stay small.
pub(crate) struct Fault(Box<Details>);

struct Details {
    bytes_left: usize,
    expected: Cow<'static, str>,
    found: String,
}

impl Fault {
    /// The input `rest` should have begun with `expected`.
    #[cold]
    pub fn expected(rest: &[u8], expected: impl Into<Cow<'static, str>>) -> Fault {
        Fault::new(rest, expected, describe(rest))
    }

    #[cold]
    pub fn new(rest: &[u8], expected: impl Into<Cow<'static, str>>, found: String) -> Fault {
        Fault(Box::new(Details { bytes_left: rest.len(), expected: expected.into(), found }))
    }

    pub fn locate(self, input: &[u8]) -> ReadError {
        let Details { bytes_left, expected, found } = *self.0;
        let before = &input[..input.len().saturating_sub(bytes_left)];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        ReadError::new(line, before.len() - line_start + 1, format!("expected {expected}, found {found}"))
    }
}

/// Quotes the first word of `rest`, short and safe to print.
fn describe(rest: &[u8]) -> String {
    const LONGEST_QUOTE: usize = 32;
    let in_word = |byte: &&u8| byte.is_ascii_graphic() && !b"()[],".contains(byte);
    match rest.first() {
        None => "the end of the file".to_owned(),
        Some(b'\n' | b'\r') => "the end of the line".to_owned(),
        Some(b' ' | b'\t') => "a space".to_owned(),
        Some(byte) if !byte.is_ascii_graphic() => format!("the byte 0x{byte:02X}"),
        Some(_) => {
            let length = rest.iter().take(LONGEST_QUOTE).take_while(in_word).count().max(1);
            format!("`{}`", String::from_utf8_lossy(&rest[..length]))
        }
    }
}
