//! The words of a response file, or of `ALDORARGS`.

use ast_import::path_of;
use std::env;
use std::ffi::OsString;

/// The variables that hold options. The first that is set counts.
pub const VARIABLES: [&str; 2] = ["ALDORARGS", "AXIOMXLARGS"];

/// The words that the environment puts before the command line's.
pub fn from_environment() -> Vec<OsString> {
    VARIABLES.iter().find_map(env::var_os).map(|text| words(text.as_encoded_bytes())).unwrap_or_default()
}

/// Splits `text` as the compiler does: a quoted part is a word of its own, and keeps its quotes.
pub fn words(mut text: &[u8]) -> Vec<OsString> {
    let is_quote = |byte: &u8| b"\"'".contains(byte);
    let mut words = Vec::new();
    while let whole @ [first, rest @ ..] = text.trim_ascii_start() {
        let length = if is_quote(first) {
            rest.iter().position(|byte| byte == first).map(|at| at + 2)
        } else {
            rest.iter().position(|byte| byte.is_ascii_whitespace() || is_quote(byte)).map(|at| at + 1)
        };
        let word;
        (word, text) = whole.split_at(length.unwrap_or(whole.len()));
        words.push(path_of(word).into());
    }
    words
}
