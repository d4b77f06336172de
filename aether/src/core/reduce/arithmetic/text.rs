//! The primitives of `Character` and `String`.
//!
//! Only ASCII is known. Beyond it, a code is signed in some builds, and C gets other bytes for a literal than the
//! interpreter does.

use super::ordered;
use crate::core::reduce::primitives::Operation::{self, *};
use crate::core::reduce::value::Value::{self, Boolean, Character, Machine, Text};
use crate::core::reduce::{Reduced, fault};
use crate::problem::Fault;
use std::cell::Ref;

/// The result of `operation`, if every build of the library gives the same.
pub fn on_characters(operation: Operation, operands: &[Value]) -> Option<Value> {
    let is_ascii = |operand: &Value| !matches!(operand, Character(byte) if !byte.is_ascii());
    Some(match (operation, operands) {
        _ if !matches!(operation, Equal | NotEqual) && !operands.iter().all(is_ascii) => return None,
        (Char, [Machine(code)]) => Character(u8::try_from(*code).ok().filter(u8::is_ascii)?),
        (Ord, [Character(byte)]) => Machine((*byte).into()),
        (Lower, [Character(byte)]) => Character(byte.to_ascii_lowercase()),
        (Upper, [Character(byte)]) => Character(byte.to_ascii_uppercase()),
        (IsDigit, [Character(byte)]) => Boolean(byte.is_ascii_digit()),
        (IsLetter, [Character(byte)]) => Boolean(byte.is_ascii_alphabetic()),
        (Compare, [Character(a), Character(b)]) => Machine(i64::from(*a) - i64::from(*b)),
        (_, [Character(a), Character(b)]) => ordered(operation, a.cmp(b))?,
        _ => return None,
    })
}

/// Whether a compiled string has just these characters. A NUL would end it.
pub fn is_plain(text: &[u8]) -> bool {
    text.iter().all(|byte| (1..127).contains(byte))
}

fn character_at(text: &[u8], place: i64) -> Reduced {
    let found = usize::try_from(place).ok().and_then(|place| text.get(place));
    found.map_or_else(|| fault(Fault::OutsideString), |&byte| Ok(Character(byte)))
}

/// As in the library, a length that reaches past the end is cut short, and a length of zero needs no start.
fn substring(text: &[u8], start: i64, length: i64) -> Reduced {
    let rest = usize::try_from(start).ok().and_then(|start| text.get(start..));
    match (rest, usize::try_from(length)) {
        (_, Ok(0)) => Ok(Value::text(Vec::new())),
        (Some(rest), Ok(length)) => Ok(Value::text(rest.get(..length).unwrap_or(rest).to_vec())),
        _ => fault(Fault::OutsideString),
    }
}

/// The result of `operation`, if every build of the library gives the same.
pub fn on_strings(operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
    let texts: Vec<Ref<[u8]>> = operands
        .iter()
        .filter_map(|own| if let Text(text) = own { Some(text.text()) } else { None })
        .collect();
    let texts: Vec<&[u8]> = texts.iter().map(|own| &**own).collect();
    Ok(Some(match (operation, &texts[..], operands) {
        (Add, [a, b], _) => Value::text([*a, *b].concat()),
        (IsEmpty, [text], _) => Boolean(text.is_empty()),
        (Equal | NotEqual, [a, b], _) if a == b => Boolean(operation == Equal),
        _ if !texts.iter().all(|text| is_plain(text)) => return Ok(None),
        (Length, [text], _) => Machine(text.len() as i64),
        (Convert, _, [Character(byte)]) if is_plain(&[*byte]) => Value::text(vec![*byte]),
        (Char, [text], _) => character_at(text, 0)?,
        (Index, [text], [_, Machine(at)]) => character_at(text, *at)?,
        (Suffix, [text], [_, Machine(at)]) => substring(text, *at, (text.len() as i64).saturating_sub(*at))?,
        (Substring, [text], [_, Machine(at), Machine(length)]) => substring(text, *at, *length)?,
        (Compare, [a, b], _) => Machine(a.cmp(b) as i64),
        (_, [a, b], _) => return Ok(ordered(operation, a.cmp(b))),
        _ => return Ok(None),
    }))
}
