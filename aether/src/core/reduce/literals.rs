//! The values of literals.

use super::arithmetic::INTEGER_BITS;
use super::polynomial::wrap;
use super::value::Value;
use crate::core::terms::LiteralType;
use crate::names::{Name, Names};
use crate::problem::Fault;
use num_bigint::BigInt;

/// The most digits in an integer literal that is evaluated.
pub const LITERAL_DIGITS: usize = INTEGER_BITS as usize / 4;

/// The value of a literal as it was typed, or why it has none.
pub fn parse_literal(kind: LiteralType, name: Name, names: &Names) -> Result<Value, Fault> {
    let (text, unreadable) = (names.bytes(name), || Fault::UnreadableLiteral(name));
    match kind {
        LiteralType::String | LiteralType::Literal => Ok(Value::text(text.to_vec())),
        LiteralType::Float => {
            let number = std::str::from_utf8(text).ok().and_then(|text| text.parse().ok());
            number.map(Value::Float).ok_or_else(unreadable)
        }
        // Reading digits takes quadratic time.
        LiteralType::Integer | LiteralType::Machine if text.len() > LITERAL_DIGITS => Err(Fault::LongLiteral),
        LiteralType::Integer => parse_integer(text).map(Value::integer).ok_or_else(unreadable),
        LiteralType::Machine => {
            parse_integer(text).map(|number| Value::Machine(wrap(&number))).ok_or_else(unreadable)
        }
    }
}

fn parse_integer(text: &[u8]) -> Option<BigInt> {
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
    }
}
