//! How names and strings are spelled in Aldor source, where `_` is the escape character.

use std::borrow::Cow;

const KEYWORDS: &str = "add always and assert break but by case catch default define delay do else except \
    export exquo extend finally fix fluid for free from generate goto has if import in inline is isnt iterate \
    let local macro mod never not of or pretend quo ref rem repeat return rule select then throw to try where \
    while with xfor xgenerate yield";

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"%!?".contains(&byte)
}

/// The token that scans as the identifier `text`.
pub fn name(text: &[u8]) -> Cow<'_, [u8]> {
    if matches!(text, b"0" | b"1" | b"#" | b"~") {
        return text.into();
    }
    let starts_a_name = text.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'%')
        && !KEYWORDS.split(' ').any(|keyword| keyword.as_bytes() == text);
    let mut token = Vec::with_capacity(text.len());
    for (index, &byte) in text.iter().enumerate() {
        if !is_word_byte(byte) || index == 0 && !starts_a_name {
            token.push(b'_');
        }
        token.push(byte);
    }
    token.into()
}

/// The token that scans as the string `text`.
pub fn string(text: &[u8]) -> Vec<u8> {
    let mut token = vec![b'"'];
    for &byte in text {
        if matches!(byte, b'"' | b'_') {
            token.push(b'_');
        }
        token.push(byte);
    }
    token.push(b'"');
    token
}

/// Whether the scanner might read the end of `before` and the start of `token` as one token.
pub fn would_merge(before: &[u8], token: &[u8]) -> bool {
    let (Some(&last), Some(&first)) = (before.last(), token.first()) else { return false };
    let is_sign = |byte| b"+-*/\\<>=~^.".contains(&byte);
    is_word_byte(last) && (is_word_byte(first) || first == b'_') || is_sign(last) && is_sign(first)
}
