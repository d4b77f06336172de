//! The tokens of the `.hs` format: as much of Haskell's lexical syntax as a syntax tree needs.

use super::{Step, Token};
use crate::error::Fault;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till, take_while, take_while1};
use nom::character::complete::{
    char, digit1, hex_digit1, multispace0, multispace1, oct_digit1, one_of, satisfy, u32,
};
use nom::combinator::value;
use nom::sequence::preceded;

/// The names of the bytes 0 to 32, in order.
const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS",
    "US", "SP",
];

pub fn spaces(input: &[u8]) -> &[u8] {
    let spaces: Token<_> = take_while(|byte: u8| byte.is_ascii_whitespace())(input);
    spaces.map_or(input, |(rest, _)| rest)
}

/// A constructor, variable or keyword.
pub fn word(input: &[u8]) -> Token<'_, &[u8]> {
    take_while1(|byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'')(input)
}

/// The start of a `LINE` pragma.
pub fn line_pragma_opening(input: &[u8]) -> Token<'_, ()> {
    value((), (tag("{-#"), multispace0, tag_no_case("LINE"), multispace1)).parse(input)
}

/// Reads the `n "file" #-}` of a `LINE` pragma. Gives the line, and leaves the file's name in `text`.
pub fn line_pragma_rest<'a>(input: &'a [u8], text: &mut Vec<u8>) -> Step<'a, u32> {
    let line: Token<_> = u32(input);
    let (rest, line) = line.map_err(|_| Fault::expected(input, "a line number"))?;
    let (rest, ()) = string(spaces(rest), text)?;
    let rest = spaces(rest);
    Ok((rest.strip_prefix(b"#-}").ok_or_else(|| Fault::expected(rest, "`#-}`"))?, line))
}

/// Skips the `{- ... -}` comment that `input` begins with, and those nested in it.
pub fn block_comment(input: &[u8]) -> Step<'_, ()> {
    let (mut rest, mut depth) = (input, 0usize);
    loop {
        (rest, depth) = match rest {
            [b'{', b'-', rest @ ..] => (rest, depth + 1),
            [b'-', b'}', rest @ ..] if depth <= 1 => return Ok((rest, ())),
            [b'-', b'}', rest @ ..] => (rest, depth - 1),
            [_, rest @ ..] => (rest, depth),
            [] => {
                return Err(Fault::new(
                    input,
                    "a `-}` to close this comment",
                    "the end of the file".to_owned(),
                ));
            }
        };
    }
}

/// Reads a string into `text`. An escape below 256 is that byte; a greater one is that character in UTF-8.
pub fn string<'a>(input: &'a [u8], text: &mut Vec<u8>) -> Step<'a, ()> {
    text.clear();
    let mut input = input.strip_prefix(b"\"").ok_or_else(|| Fault::expected(input, "a string"))?;
    loop {
        let run: Token<&[u8]> = take_till(|byte| matches!(byte, b'"' | b'\\' | b'\n'))(input);
        let (rest, run) = run.unwrap_or((input, &[]));
        text.extend_from_slice(run);
        match rest {
            [b'"', rest @ ..] => return Ok((rest, ())),
            [b'\\', escaped @ ..] => {
                let (after, character) =
                    escape(escaped).map_err(|_| Fault::expected(rest, "a Haskell string escape"))?;
                match character.map(|character| u8::try_from(character).map_err(|_| character)) {
                    Some(Ok(byte)) => text.push(byte),
                    Some(Err(wide)) => text.extend_from_slice(wide.encode_utf8(&mut [0; 4]).as_bytes()),
                    None => {}
                }
                input = after;
            }
            _ => return Err(Fault::expected(rest, "a `\"` to close the string")),
        }
    }
}

/// What follows a `\`. `\&` and a gap stand for no character.
fn escape(input: &[u8]) -> Token<'_, Option<char>> {
    let empty = alt((tag("&"), preceded(multispace1, tag("\\"))));
    let letter = one_of("abfnrtv\\\"'").map(|letter| match letter {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        itself => itself,
    });
    let caret =
        preceded(char('^'), satisfy(|c| ('@'..='_').contains(&c))).map(|c| char::from(c as u8 - b'@'));
    let number = alt((
        digit1.map_opt(|digits| code_point(digits, 10)),
        preceded(one_of("xX"), hex_digit1).map_opt(|digits| code_point(digits, 16)),
        preceded(one_of("oO"), oct_digit1).map_opt(|digits| code_point(digits, 8)),
    ));
    alt((value(None, empty), alt((letter, caret, number, control_name)).map(Some))).parse(input)
}

fn code_point(digits: &[u8], radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?)
}

/// `SOH` comes before `SO` in the table, so the longer name wins, as in Haskell.
fn control_name(input: &[u8]) -> Token<'_, char> {
    let mut names = CONTROL_NAMES.into_iter().zip('\0'..).chain([("DEL", '\x7f')]);
    names
        .find_map(|(name, code)| Some((input.strip_prefix(name.as_bytes())?, code)))
        .ok_or(nom::Err::Error(()))
}
