//! The primitives of `Character` and `String`.
//!
//! Only ASCII is known. Beyond it, a code is signed in some builds, and C gets other bytes for a literal than the
//! interpreter does.

use super::ordered;
use crate::core::reduce::primitives::Operation::{self, *};
use crate::core::reduce::value::Value::{self, Boolean, Character, Machine, Text};
use crate::core::reduce::{Reduced, fault};
use crate::problem::Fault;

/// The result of `operation`, if every build of the library gives the same.
pub fn on_characters(operation: Operation, operands: &[Value]) -> Option<Value> {
    Some(match (operation, operands) {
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
    let is_odd = |operand: &Value| matches!(operand, Text(text) if !is_plain(text));
    Ok(Some(match (operation, operands) {
        (Add, [Text(a), Text(b)]) => Value::text([&a[..], b].concat()),
        (IsEmpty, [Text(text)]) => Boolean(text.is_empty()),
        (Equal | NotEqual, [Text(a), Text(b)]) if a == b => Boolean(operation == Equal),
        _ if operands.iter().any(is_odd) => return Ok(None),
        (Length, [Text(text)]) => Machine(text.len() as i64),
        (Convert, [Character(byte)]) if is_plain(&[*byte]) => Value::text(vec![*byte]),
        (Char, [Text(text)]) => character_at(text, 0)?,
        (Index, [Text(text), Machine(at)]) => character_at(text, *at)?,
        (Suffix, [Text(text), Machine(at)]) => substring(text, *at, (text.len() as i64).saturating_sub(*at))?,
        (Substring, [Text(text), Machine(at), Machine(length)]) => substring(text, *at, *length)?,
        (Compare, [Text(a), Text(b)]) => Machine(a.cmp(b) as i64),
        (_, [Text(a), Text(b)]) => return Ok(ordered(operation, a.cmp(b))),
        _ => return Ok(None),
    }))
}
