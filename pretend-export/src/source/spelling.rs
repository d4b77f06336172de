//! How names and strings are spelled in Aldor source, where `_` is the escape character.

use ast_import::{Library, Tag, Tree};
use std::borrow::Cow;

const KEYWORDS: &str = "add always and assert break but by case catch default define delay do else except \
    export exquo extend finally fix fluid for free from generate goto has if import in inline is isnt iterate \
    let local macro mod never not of or pretend quo ref rem repeat return rule select then throw to try where \
    while with xfor xgenerate yield";

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"%!?".contains(&byte)
}

/// Whether some token scans as the identifier `text`. An escape before white space drops it.
pub fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && !text.iter().any(|byte| b" \t\n\x0b\x0c\r\0".contains(byte))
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

/// Whether `text` is an integer or a float, if it is one number as the scanner reads them.
pub fn number_kind(text: &[u8]) -> Option<Tag> {
    let text = str::from_utf8(text).ok()?;
    let is_decimal = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let (has_radix, text) = match text.split_once('r') {
        Some((radix, rest)) if is_decimal(radix) && matches!(radix.parse(), Ok(2..=36u8)) => (true, rest),
        _ => (false, text),
    };
    let (mantissa, exponent) = match text.split_once(|c| c == 'e' || c == 'E' && !has_radix) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))),
        None => (text, None),
    };
    let digits = mantissa.replacen('.', "", 1);
    let is_digit = |byte: u8| byte.is_ascii_digit() || has_radix && byte.is_ascii_uppercase();
    let is_float = exponent.is_some() || mantissa.contains('.');
    (!digits.is_empty() && digits.bytes().all(is_digit) && exponent.is_none_or(is_decimal))
        .then_some(if is_float { Tag::LitFloat } else { Tag::LitInteger })
}

/// The token that scans as an integer literal of the value `text`. A lone `0` or `1` would scan as a name.
pub fn integer(text: &[u8]) -> Cow<'_, [u8]> {
    match text {
        [digit @ (b'0' | b'1')] => vec![b'0', *digit].into(),
        [radix @ .., b'r', digit @ (b'0' | b'1')] => [radix, &[b'r', b'0', *digit]].concat().into(),
        _ => text.into(),
    }
}

/// Whether a `#library` line can hold this name and this file.
pub fn is_library(library: &Library) -> bool {
    is_name(&library.name) && is_path(&library.file)
}

/// Whether a `#library` or `#libraryDir` line can hold this path.
pub fn is_path(path: &[u8]) -> bool {
    !path.iter().any(|byte| b"\"\n\0".contains(byte))
}

/// The `#library` and `#libraryDir` lines of `tree`, in their original order.
pub fn library_lines(tree: &Tree) -> Vec<Vec<u8>> {
    let folder_line = |folder: &Vec<u8>| directive(&[b"#libraryDir \"", folder, b"\"\n"]);
    let (mut lines, mut written) = (Vec::new(), 0);
    for library in tree.libraries() {
        lines.extend(library.folders.iter().skip(written).map(folder_line));
        written = library.folders.len();
        lines.push(directive(&[b"#library ", &library.name, b" \"", &library.file, b"\"\n"]));
    }
    // These still serve the linker, and the libraries' own imports.
    lines.extend(tree.library_folders().iter().skip(written).map(folder_line));
    lines
}

/// The scanner takes `_` for an escape in these lines too.
fn directive(parts: &[&[u8]]) -> Vec<u8> {
    let line = parts.concat();
    line.into_iter().flat_map(|byte| std::iter::repeat_n(byte, if byte == b'_' { 2 } else { 1 })).collect()
}

/// Whether the scanner might read the end of `before` and the start of `token` as one token.
pub fn would_merge(before: &[u8], token: &[u8]) -> bool {
    let (Some(&last), Some(&first)) = (before.last(), token.first()) else { return false };
    let is_sign = |byte| b"+-*/\\<>=~^.".contains(&byte);
    is_word_byte(last) && (is_word_byte(first) || first == b'_') || is_sign(last) && is_sign(first)
}
