//! The builtins of words and of big integers. Each gives nothing where C leaves its result undefined.

use super::floats::rounded;
use super::table::Action::*;
use super::{Builtin, Kind, several, word};
use crate::core::reduce::arithmetic::quadratic_steps;
use crate::core::reduce::polynomial::wrap;
use crate::core::reduce::primitives::Operation;
use crate::core::reduce::value::Value;
use crate::core::reduce::{Reduced, fault};
use crate::core::{Core, Host};
use crate::problem::{Fault, Limit};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use smallvec::SmallVec;

fn halves(number: u128) -> [Value; 2] {
    [Value::Machine((number >> 64) as i64), Value::Machine(number as i64)]
}

fn converted(number: i64, kind: Kind) -> Option<Value> {
    Some(match kind {
        Kind::Char => Value::Character(number as u8),
        Kind::XByte => Value::Machine((number as u8).into()),
        Kind::HInt => Value::Machine((number as i16).into()),
        Kind::Ptr if number == 0 => Value::Token,
        Kind::SInt | Kind::Ptr => Value::Machine(number),
        Kind::BInt => Value::Integer(number),
        Kind::SFlo | Kind::DFlo => rounded(number as f64, kind),
        _ => return None,
    })
}

pub fn on_words(Builtin { action, to, .. }: Builtin, operands: &[Value]) -> Reduced<Option<Value>> {
    let Some(words) = operands.iter().map(word).collect::<Option<SmallVec<[i64; 4]>>>() else {
        return Ok(None);
    };
    let (wide, places) =
        (|own: i64| u128::from(own as u64), |own: i64| u32::try_from(own).ok().filter(|&own| own < 64));
    let number = match (action, &words[..]) {
        (
            Quotient | Remainder | QuotientAndRemainder | AddModulo | SubtractModulo | DoubleDivide,
            [.., 0],
        ) => {
            return fault(Fault::DivisionByZero);
        }
        (Convert, &[a]) => return Ok(converted(a, to)),
        (IsEven | IsOdd, &[a]) => return Ok(Some(Value::Boolean(a.is_even() == (action == IsEven)))),
        (Bit, &[a, b]) => return Ok(places(b).map(|place| Value::Boolean(a >> place & 1 == 1))),
        (QuotientAndRemainder, &[a, b]) => {
            return Ok(a.checked_div(b).map(|quotient| several([quotient, a % b].map(Value::Machine))));
        }
        (DoubleMultiply, &[a, b]) => return Ok(Some(several(halves(wide(a) * wide(b))))),
        (AddStep, &[a, b, carry]) => return Ok(Some(several(halves(wide(a) + wide(b) + wide(carry))))),
        (MultiplyStep, &[a, b, c, carry]) => {
            return Ok(Some(several(halves(wide(a) * wide(b) + wide(c) + wide(carry)))));
        }
        // The run-time system loses the high half of some quotients.
        (DoubleDivide, &[high, _, divisor]) if wide(high) >= wide(divisor) => None,
        (DoubleDivide, &[high, low, divisor]) => {
            let (quotient, remainder) = (wide(high) << 64 | wide(low)).div_rem(&wide(divisor));
            let [high, low] = halves(quotient);
            return Ok(Some(several([high, low, Value::Machine(remainder as i64)])));
        }
        (Add, &[a, b]) => Some(a.wrapping_add(b)),
        (Subtract, &[a, b]) => Some(a.wrapping_sub(b)),
        (Multiply, &[a, b]) => Some(a.wrapping_mul(b)),
        (MultiplyAdd, &[a, b, c]) => Some(a.wrapping_mul(b).wrapping_add(c)),
        (Negate, &[a]) => Some(a.wrapping_neg()),
        (Next, &[a]) => Some(a.wrapping_add(1)),
        (Previous, &[a]) => Some(a.wrapping_sub(1)),
        (Quotient, &[a, b]) => a.checked_div(b),
        (Remainder, &[a, b]) => a.checked_rem(b),
        (Gcd, &[a, b]) => a.checked_abs().zip(b.checked_abs()).map(|(a, b)| a.gcd(&b)),
        (AddModulo, &[a, b, n]) => a.wrapping_add(b).checked_rem(n),
        (SubtractModulo, &[a, b, n]) => a.wrapping_sub(b).checked_rem(n),

        (Not, &[a]) => Some(!a),
        (And, &[a, b]) => Some(a & b),
        (Or, &[a, b]) => Some(a | b),
        (Xor, &[a, b]) => Some(a ^ b),
        (Length, &[a]) => Some((u64::BITS - a.unsigned_abs().leading_zeros()).into()),
        (ShiftUp, &[a, b]) => places(b).map(|places| a << places),
        (ShiftDown, &[a, b]) => places(b).map(|places| a >> places),
        (_, &[a]) => return Ok(action.compares(a.cmp(&0))),
        (_, &[a, b]) => return Ok(action.compares(a.cmp(&b))),
        _ => None,
    };
    Ok(number.map(Value::Machine))
}

impl<H: Host> Core<'_, H> {
    /// The run-time system keeps a sign and a magnitude, and its operations on bits work on the magnitude.
    pub(super) fn on_big_integers(
        &mut self,
        Builtin { action, to, .. }: Builtin,
        operands: &[Value],
    ) -> Reduced<Option<Value>> {
        let Some(numbers) = operands.iter().map(Value::to_big).collect::<Option<Vec<BigInt>>>() else {
            return Ok(None);
        };
        self.charge_for(numbers.iter().map(BigInt::bits).sum())?;
        if let [a, b, ..] = &numbers[..] {
            self.spend(quadratic_steps(
                if action == Gcd { Operation::Gcd } else { Operation::Multiply },
                a,
                b,
            ))?;
        }
        Ok(Some(Value::integer(match (action, &numbers[..]) {
            (Quotient | Remainder | QuotientAndRemainder | PowerModulo, [.., last]) if last.is_zero() => {
                return fault(Fault::DivisionByZero);
            }
            (Power | PowerModulo, [_, exponent, ..]) if exponent.is_negative() => {
                return fault(Fault::NegativeExponent);
            }
            (Convert, [a]) if to == Kind::SInt => return Ok(Some(Value::Machine(wrap(a)))),
            (Convert, [a]) => return Ok(a.to_f64().map(|own| rounded(own, to))),
            (IsEven | IsOdd, [a]) => return Ok(Some(Value::Boolean(a.is_even() == (action == IsEven)))),
            (IsSingle, [a]) => return Ok(Some(Value::Boolean(a.bits() < 64))),
            (Length, [a]) => return Ok(Some(Value::Machine(a.bits().max(1) as i64))),
            (Bit, [a, b]) => return Ok(b.to_u64().map(|place| Value::Boolean(a.magnitude().bit(place)))),
            (QuotientAndRemainder, [a, b]) => {
                return Ok(Some(several(<[BigInt; 2]>::from(a.div_rem(b)).map(Value::integer))));
            }
            (Add, [a, b]) => a + b,
            (Subtract, [a, b]) => a - b,
            (Multiply, [a, b]) => a * b,
            (MultiplyAdd, [a, b, c]) => a * b + c,
            (Negate, [a]) => -a,
            (Next, [a]) => a + 1,
            (Previous, [a]) => a - 1,
            (Quotient, [a, b]) => a / b,
            (Remainder, [a, b]) => a % b,
            (Gcd, [a, b]) => a.gcd(b),
            (Power | PowerModulo, [_, b, ..]) if b.is_zero() => 1.into(),
            (Power, [a, b]) => self.power(a, b, false)?,
            (PowerModulo, [a, b, n]) => {
                self.spend(b.bits().saturating_mul(1 + quadratic_steps(Operation::Multiply, n, n)))?;
                let magnitude = a.abs().modpow(b, &n.abs());
                if a.is_negative() && b.is_odd() { -magnitude } else { magnitude }
            }
            (ShiftUp | ShiftDown, [a, b]) => {
                let places = b.to_i32().ok_or(Limit::IntegerSize)?;
                let is_up = (places >= 0) == (action == ShiftUp);
                self.charge_for(if is_up { places.unsigned_abs().into() } else { 0 })?;
                let magnitude = if is_up {
                    a.magnitude() << places.unsigned_abs()
                } else {
                    a.magnitude() >> places.unsigned_abs()
                };
                BigInt::from_biguint(a.sign(), magnitude)
            }
            (_, [a]) => return Ok(action.compares(a.cmp(&BigInt::ZERO))),
            (_, [a, b]) => return Ok(action.compares(a.cmp(b))),
            _ => return Ok(None),
        })))
    }
}
