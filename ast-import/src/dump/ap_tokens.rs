//! The tokens of the `.ap` format.

use super::{Step, Token};
use crate::error::Fault;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_while, take_while1};
use nom::character::complete::{char, space0, space1, u32, u64};
use nom::combinator::opt;
use nom::sequence::{delimited, preceded};

/// A `;line N [G] "file"` comment.
pub struct Mark<'a> {
    /// The line, or 0 where the compiler had none.
    pub line: u32,
    pub file: Option<&'a [u8]>,
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b'\x0c')
}

/// Whether `byte` stands for itself in a symbol.
pub fn is_constituent(byte: u8) -> bool {
    !matches!(byte, 0..=0x07 | 0x09..=b' ' | b'(' | b')' | b'"' | b';' | b'\'' | b'`' | b',' | b'\\' | b'|')
}

pub fn spaces(input: &[u8]) -> &[u8] {
    let spaces: Token<_> = take_while(is_space)(input);
    spaces.map_or(input, |(rest, _)| rest)
}

/// A run of bytes that need no escape.
pub fn word(input: &[u8]) -> Token<'_, &[u8]> {
    take_while1(is_constituent)(input)
}

/// Splits `input` into what follows its first line, and that line.
pub fn split_line(input: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) = input.split_at(memchr::memchr(b'\n', input).unwrap_or(input.len()));
    (rest, line)
}

/// Reads a comment as a mark. `None` if it is any other comment.
pub fn mark(comment: &[u8]) -> Option<Mark<'_>> {
    let global_line = preceded(space0, delimited(char('['), u64, char(']')));
    let numbers: Token<_> = preceded((tag(";line"), space1), (u32, opt(global_line))).parse(comment);
    let (rest, (line, global_line)) = numbers.ok()?;
    // The compiler does not escape the name, so it runs to the last quote.
    let file = match rest.trim_ascii() {
        [] => None,
        [b'"', name @ .., b'"'] => Some(name),
        _ => return None,
    };
    Some(Mark { line: if global_line == Some(0) { 0 } else { line }, file })
}

/// Whether `comment` begins as a mark does, so that the compiler would take it for one.
pub fn resembles_mark(comment: &[u8]) -> bool {
    comment.strip_prefix(b";line ").is_some_and(|rest| rest.first().is_some_and(u8::is_ascii_digit))
}

/// Reads a `;file "name"` comment, in which `%HH` stands for a byte.
pub fn exact_file_name(comment: &[u8]) -> Option<Vec<u8>> {
    let quoted = comment.trim_ascii_end().strip_prefix(b";file \"")?.strip_suffix(b"\"")?;
    let hex_pair = take(2usize).map_opt(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok());
    let byte = alt((preceded(char('%'), hex_pair), nom::number::complete::u8));
    let name: Token<_> = nom::multi::many0(byte).parse(quoted);
    name.ok().map(|(_, name)| name)
}

/// Reads a symbol, with its `\` and `|...|` escapes, into `text`.
pub fn symbol<'a>(input: &'a [u8], text: &mut Vec<u8>) -> Step<'a, ()> {
    text.clear();
    let start = input.strip_prefix(b"#:").unwrap_or(input);
    let mut rest = start;
    loop {
        rest = match rest {
            [b'\\', byte, rest @ ..] => {
                text.push(*byte);
                rest
            }
            [b'\\'] => return Err(Fault::expected(&[], "a character after `\\`")),
            [b'|', inside @ ..] => quoted(inside, b'|', text).ok_or_else(|| unclosed(rest, "|", "name"))?,
            _ => match word(rest) {
                Ok((rest, word)) => {
                    text.extend_from_slice(word);
                    rest
                }
                Err(_) => break,
            },
        };
    }
    let spelling = &start[..start.len() - rest.len()];
    let is_other_syntax = input.starts_with(b"#") && start.len() == input.len();
    if spelling.is_empty() || spelling == b"." || is_other_syntax {
        return Err(Fault::expected(input, "a name or a node"));
    }
    if spelling.iter().all(u8::is_ascii_digit) {
        return Err(Fault::expected(input, "a name or a node (a number is `\\0`, `\\1` or a `LitInteger`)"));
    }
    Ok((rest, ()))
}

/// Reads a string into `text`.
pub fn string<'a>(input: &'a [u8], text: &mut Vec<u8>) -> Step<'a, ()> {
    text.clear();
    let inside = input.strip_prefix(b"\"").ok_or_else(|| Fault::expected(input, "a string"))?;
    Ok((quoted(inside, b'"', text).ok_or_else(|| unclosed(input, "\"", "string"))?, ()))
}

/// Appends the bytes before the next unescaped `quote` to `text`, and gives the input after that quote.
fn quoted<'a>(mut input: &'a [u8], quote: u8, text: &mut Vec<u8>) -> Option<&'a [u8]> {
    loop {
        let run: Token<&[u8]> = take_till(|byte| byte == quote || byte == b'\\')(input);
        let (rest, run) = run.ok()?;
        text.extend_from_slice(run);
        match rest {
            [b'\\', byte, rest @ ..] => {
                text.push(*byte);
                input = rest;
            }
            [byte, rest @ ..] if *byte == quote => return Some(rest),
            _ => return None,
        }
    }
}

fn unclosed(start: &[u8], quote: &str, what: &str) -> Fault {
    Fault::new(start, format!("a `{quote}` to close this {what}"), "the end of the file".to_owned())
}
