//! The values of literals.

use super::arithmetic::INTEGER_BITS;
use super::polynomial::wrap;
use super::value::Value;
use super::{Reduced, fault};
use crate::core::terms::LiteralType;
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;
use num_bigint::BigInt;

/// The most digits in an integer literal that is evaluated.
pub const LITERAL_DIGITS: usize = INTEGER_BITS as usize / 4;

impl<H: Host> Core<'_, H> {
    /// The value of a literal as it was typed.
    pub(super) fn literal_value(&self, kind: LiteralType, name: Name) -> Reduced {
        let text = self.program.names.bytes(name);
        let value = match kind {
            LiteralType::String | LiteralType::Literal => Some(Value::text(text.to_vec())),
            LiteralType::Float => {
                std::str::from_utf8(text).ok().and_then(|text| text.parse().ok()).map(Value::Float)
            }
            LiteralType::Integer | LiteralType::Machine if text.len() > LITERAL_DIGITS => {
                return fault(Fault::LongLiteral);
            }
            LiteralType::Integer | LiteralType::Machine => {
                // Reading digits takes quadratic time.
                let (steps, text) = ((text.len() as u64 / 256).pow(2), text.to_vec());
                let number = self.long_arithmetic(steps, move || parse_integer(&text))?;
                number.map(|own| {
                    if kind == LiteralType::Machine {
                        Value::Machine(wrap(&own))
                    } else {
                        Value::integer(own)
                    }
                })
            }
        };
        value.map_or_else(|| fault(Fault::UnreadableLiteral(name)), Ok)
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
