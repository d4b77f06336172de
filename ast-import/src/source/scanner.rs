//! From text to tokens.
//!
//! `_` escapes the next character. Before white space it removes that space, even inside a token.

use super::token::{Kind, Token};
use super::{Outcome, problem};
use crate::Tree;
use crate::places::Extent;
use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_while, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{not, opt, recognize};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};
use std::borrow::Cow;

type Scanned<'a, T = &'a [u8]> = IResult<&'a [u8], T, ()>;

/// The length of the longest sign, `+->*`.
const LONGEST_SIGN: usize = 4;

/// The tokens of `text` from `start` on, without `--` comments and blank lines. The last is [`Kind::End`].
pub fn scan(text: &[u8], start: usize, tree: &mut Tree) -> Outcome<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() - start);
    let mut rest = skip_space(&text[start..]);
    while !rest.is_empty() {
        let offset = text.len() - rest.len();
        let previous = tokens.last().map_or(Kind::NewLine, |token| token.kind);
        let at_margin = offset == 0 || text[offset - 1] == b'\n';
        let (after, kind, spelling) = match next_token(rest, previous, at_margin) {
            Ok(found) => found,
            Err((length, message)) => return problem(Extent::new(offset, offset + length), message),
        };
        let is_blank = kind == Kind::NewLine && matches!(previous, Kind::NewLine | Kind::StartPile);
        if !is_blank {
            let at = Extent::new(offset, text.len() - after.len());
            tokens.push(Token { kind, text: spelling.map(|spelling| tree.intern(&spelling)), at });
        }
        rest = skip_space(if matches!(kind, Kind::StartPile | Kind::EndPile) { &after[1..] } else { after });
    }
    let last = tokens.iter().rfind(|token| token.kind != Kind::NewLine);
    let end = last.map_or(start, |token| token.at.end as usize);
    tokens.push(Token { kind: Kind::End, text: None, at: Extent::new(end, end) });
    Ok(tokens)
}

type Found<'a> = (&'a [u8], Kind, Option<Cow<'a, [u8]>>);
/// How many bytes are wrong, and why.
type Wrong = (usize, String);

fn next_token(input: &[u8], previous: Kind, at_margin: bool) -> Result<Found<'_>, Wrong> {
    let follows_operand =
        previous.is_closer() || matches!(previous, Kind::Name | Kind::Integer | Kind::Float | Kind::String);
    match input {
        [b'\n', rest @ ..] => Ok((rest, Kind::NewLine, None)),
        [b'#', ..] if at_margin => {
            let (rest, directive) = rest_of_line(input);
            Ok((rest, if directive == b"#pile" { Kind::StartPile } else { Kind::EndPile }, None))
        }
        [b',', rest @ ..] => Ok((rest, Kind::Comma, None)),
        [b')', rest @ ..] => Ok((rest, Kind::CloseParen, None)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'%' | b'_', ..] => word(input),
        [b'0'..=b'9', ..] => number(input, previous != Kind::Dot),
        // After an operand, `.5` selects.
        [b'.', b'0'..=b'9', ..] if !follows_operand && previous != Kind::Dot => number(input, true),
        [b'"', ..] => string(input),
        [b'+', b'+', b'+', rest @ ..] => Ok(comment(rest, Kind::CommentBefore)),
        [b'+', b'+', rest @ ..] => Ok(comment(rest, Kind::CommentAfter)),
        _ => sign(input),
    }
}

fn skip_space(mut input: &[u8]) -> &[u8] {
    loop {
        input = match input {
            [b' ' | b'\t' | b'\r' | b'\x0c', rest @ ..] => rest,
            [b'-', b'-', ..] => rest_of_line(input).0,
            [b'_', next, ..] if next.is_ascii_whitespace() => input[1..].trim_ascii_start(),
            _ => return input,
        };
    }
}

fn rest_of_line(input: &[u8]) -> (&[u8], &[u8]) {
    let line: Scanned = take_till(|byte| byte == b'\n').parse(input);
    line.unwrap_or((&[], input))
}

fn comment(input: &[u8], kind: Kind) -> Found<'_> {
    let (rest, text) = rest_of_line(input);
    (rest, kind, Some(text.into()))
}

fn removed_space(input: &[u8]) -> Scanned<'_> {
    recognize((tag("_"), take_while1(|byte: u8| byte.is_ascii_whitespace()))).parse(input)
}

fn escape(input: &[u8]) -> Scanned<'_> {
    alt((removed_space, recognize((tag("_"), take(1_usize))))).parse(input)
}

/// What a word, a number or the inside of a string says.
pub fn unescaped(mut spelling: &[u8]) -> Cow<'_, [u8]> {
    if !spelling.contains(&b'_') {
        return spelling.into();
    }
    let mut text = Vec::new();
    loop {
        spelling = match spelling {
            [b'_', next, ..] if next.is_ascii_whitespace() => spelling[1..].trim_ascii_start(),
            [b'_', byte, rest @ ..] | [byte, rest @ ..] => {
                text.push(*byte);
                rest
            }
            [] => return text.into(),
        };
    }
}

fn word(input: &[u8]) -> Result<Found<'_>, Wrong> {
    let plain = take_while1(|byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'%' | b'!' | b'?'));
    let (rest, spelling) =
        recognize(many1_count(alt((plain, escape)))).parse(input).map_err(|_| unexpected(input))?;
    let text = unescaped(spelling);
    Ok(match Kind::of(&text).filter(|_| input[0] != b'_') {
        Some(operator @ Kind::Operator(_)) => (rest, operator, Some(text)),
        Some(keyword) => (rest, keyword, None),
        None => (rest, Kind::Name, Some(text)),
    })
}

fn string(input: &[u8]) -> Result<Found<'_>, Wrong> {
    let plain = take_while1(|byte| !matches!(byte, b'"' | b'\n' | b'_'));
    match recognize(many0_count(alt((plain, escape)))).parse(&input[1..]) {
        Ok(([b'"', rest @ ..], inside)) => Ok((rest, Kind::String, Some(unescaped(inside)))),
        _ => Err((
            rest_of_line(input).1.len(),
            "expected `\"` to close this string, found the end of the line".into(),
        )),
    }
}

/// Digits, or with `letters` the digits of any radix.
fn digits(input: &[u8], letters: bool) -> (&[u8], &[u8]) {
    let plain = take_while1(|byte: u8| byte.is_ascii_digit() || (letters && byte.is_ascii_uppercase()));
    // An escaped digit is a digit, so `1_000` is a thousand.
    let escaped = recognize((
        tag("_"),
        take_while1(|byte: u8| byte.is_ascii_digit() || (letters && byte.is_ascii_uppercase())),
    ));
    recognize(many0_count(alt((plain, removed_space, escaped)))).parse(input).unwrap_or((input, &[]))
}

fn number(input: &[u8], may_have_point: bool) -> Result<Found<'_>, Wrong> {
    let wrong = |rest: &[u8], message: &str| Err((input.len() - rest.len(), message.to_owned()));
    let (mut rest, mut whole) = digits(input, false);
    let has_radix = rest.starts_with(b"r");
    if has_radix {
        let radix = String::from_utf8_lossy(&unescaped(whole)).parse::<u8>();
        if !matches!(radix, Ok(2..=36)) {
            return wrong(rest, "expected a radix from 2 to 36");
        }
        (rest, whole) = digits(&rest[1..], true);
    }
    let mut fraction = None;
    let point: Scanned<_> = (tag("."), not(tag("."))).parse(rest);
    if let (true, Ok((after, _))) = (may_have_point, point) {
        let found = digits(after, has_radix);
        (rest, fraction) = (found.0, Some(found.1));
    }
    if whole.is_empty() && fraction.is_none_or(<[u8]>::is_empty) {
        return wrong(rest, "expected digits or capital letters after the radix");
    }
    let exponent: Scanned<_> = (one_of("eE"), opt(one_of("+-"))).parse(rest);
    if let Ok((after, _)) = exponent {
        let found = digits(after, false);
        if found.1.is_empty() {
            return wrong(after, "expected the digits of an exponent");
        }
        rest = found.0;
    }
    let (spelling, whole) = (unescaped(&input[..input.len() - rest.len()]), unescaped(whole));
    Ok(if fraction.is_some() || exponent.is_ok() {
        (rest, Kind::Float, Some(spelling))
    } else if matches!(*whole, [b'0' | b'1']) {
        (rest, Kind::Name, Some(whole))
    } else {
        (rest, Kind::Integer, Some(spelling))
    })
}

fn sign(input: &[u8]) -> Result<Found<'_>, Wrong> {
    let signs: Scanned =
        take_while(|byte: u8| byte.is_ascii_punctuation()).parse(&input[..input.len().min(LONGEST_SIGN)]);
    let longest = signs.map_or(0, |found| found.1.len());
    let (length, kind) = (1..=longest)
        .rev()
        .find_map(|length| Some((length, Kind::of(&input[..length])?)))
        .ok_or_else(|| unexpected(input))?;
    let text = matches!(kind, Kind::Operator(_) | Kind::SignName).then(|| input[..length].into());
    Ok((&input[length..], kind, text))
}

fn unexpected(input: &[u8]) -> Wrong {
    let character =
        input[..input.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let (length, found) = match character.filter(|character| !character.is_control()) {
        Some(character) if character.is_ascii() => (1, format!("`{character}`")),
        Some(character) => (character.len_utf8(), format!("`{character}` (U+{:04X})", u32::from(character))),
        None => (1, format!("the byte 0x{:02X}", input[0])),
    };
    (length, format!("expected a name, a literal or an operator, found {found}"))
}
