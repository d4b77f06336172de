//! The values of literals.

use super::arithmetic::INTEGER_BITS;
use super::value::Value;
use super::{Reduced, fault};
use crate::core::terms::LiteralType;
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The most digits in an integer literal that is evaluated.
pub const LITERAL_DIGITS: usize = INTEGER_BITS as usize / 4;

impl<H: Host> Core<'_, H> {
    /// The value of a literal as it was typed.
    pub(super) fn literal_value(&self, kind: LiteralType, name: Name) -> Reduced {
        let text = self.program.names.bytes(name);
        let value = match kind {
            LiteralType::String | LiteralType::Literal => {
                is_kept_whole(text).then(|| Value::text(text.to_vec()))
            }
            LiteralType::Float => parse_float(text).map(Value::Float),
            LiteralType::Integer | LiteralType::Machine if text.len() > LITERAL_DIGITS => {
                return fault(Fault::LongLiteral);
            }
            LiteralType::Integer | LiteralType::Machine => {
                // Reading digits takes quadratic time.
                let (steps, text) = ((text.len() as u64 / 256).pow(2), text.to_vec());
                let number = self.long_arithmetic(steps, move || parse_integer(&text))?;
                match kind {
                    LiteralType::Machine => number.as_ref().and_then(saturated).map(Value::Machine),
                    _ => number.map(Value::integer),
                }
            }
        };
        value.map_or_else(|| fault(Fault::UnreadableLiteral(name)), Ok)
    }
}

/// A NUL ends a compiled string. And the compiler writes the first control characters into C as an octal escape
/// of one digit, which swallows the digits after it.
fn is_kept_whole(text: &[u8]) -> bool {
    !text.contains(&0) && !text.windows(2).any(|pair| matches!(pair, [1..=7, b'0'..=b'7']))
}

/// The library reads a literal that is too large as `max`.
fn saturated(number: &BigInt) -> Option<i64> {
    // `min` is written back as the negation of this one, which must not turn it into `-max`.
    (number.to_u64() != Some(1 << 63)).then(|| number.to_i64().unwrap_or(i64::MAX))
}

/// An optimised build cannot write an infinite constant.
fn parse_float(text: &[u8]) -> Option<f64> {
    std::str::from_utf8(text).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
}

fn parse_integer(text: &[u8]) -> Option<BigInt> {
    // The library stops at any other character.
    if !text.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'r')) {
        return None;
    }
    let Some(mark) = text.iter().position(|&byte| byte == b'r') else { return BigInt::parse_bytes(text, 10) };
    let radix: u32 = std::str::from_utf8(&text[..mark]).ok()?.parse().ok()?;
    (2..=36).contains(&radix).then(|| BigInt::parse_bytes(&text[mark + 1..], radix))?
}

#[cfg(test)]
mod tests {
    use super::parse_integer;

    #[test]
    fn integers_are_read_in_their_radix() {
        assert_eq!(parse_integer(b"16rFF"), Some(255.into()));
        assert_eq!(parse_integer(b"007"), Some(7.into()));
        assert_eq!(parse_integer(b"2r12"), None);
        assert_eq!(parse_integer(b"99r1"), None);
        assert_eq!(parse_integer(b"16rff"), None);
    }
}
