//! What libaldor computes on Booleans and numbers. An operation gives nothing where that is not known.

use super::ending::{Obstacle, Ran};
use super::value::Value;
use crate::problem::Fault;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

/// The most bits in an integer. An operation cannot be interrupted, so it must be short.
const BITS: u64 = 1 << 20;

pub fn whole_number(value: &Value) -> Option<BigInt> {
    match value {
        Value::Integer(number) => Some((**number).clone()),
        Value::Machine(number) => Some((*number).into()),
        _ => None,
    }
}

fn wrapped(number: &BigInt) -> Value {
    let low = number.iter_u64_digits().next().unwrap_or(0).cast_signed();
    Value::Machine(if number.is_negative() { low.wrapping_neg() } else { low })
}

/// `number`, in the domain of `model`.
pub fn like(model: &Value, number: BigInt) -> Value {
    if let Value::Machine(_) = model { wrapped(&number) } else { Value::integer(number) }
}

fn within_limit(bits: u64) -> Ran<()> {
    if bits > BITS { Err(Obstacle::TooLarge.into()) } else { Ok(()) }
}

pub fn read_integer(text: &[u8]) -> Ran<Option<BigInt>> {
    within_limit(text.len() as u64 * 3)?;
    let text = String::from_utf8_lossy(text);
    let (radix, digits) = text.split_once('r').unwrap_or(("10", &text));
    let radix = radix.parse().ok().filter(|radix| (2..=36).contains(radix));
    Ok(radix.and_then(|radix| BigInt::parse_bytes(digits.as_bytes(), radix)))
}

/// The library builds every order from `<` and `<=`, which shows on a NaN.
pub fn ordered<T: PartialOrd>(name: &[u8], (a, b): (T, T), operands: &[Value]) -> Option<Value> {
    let (is_less, is_at_most) = (a < b, a <= b);
    Some(Value::Boolean(match name {
        b"=" => a == b,
        b"~=" => a != b,
        b"<" => is_less,
        b"<=" => is_at_most,
        b">" => !is_at_most,
        b">=" => !is_less,
        b"max" => return operands.get(usize::from(is_less)).cloned(),
        b"min" => return operands.get(usize::from(!is_less)).cloned(),
        b"compare" => {
            return Some(Value::Machine(if a == b {
                0
            } else if is_less {
                -1
            } else {
                1
            }));
        }
        _ => return None,
    }))
}

pub fn on_booleans(name: &[u8], operands: &[Value]) -> Option<Value> {
    Some(Value::Boolean(match (name, operands) {
        (b"~", [Value::Boolean(a)]) => !a,
        (b"=", [Value::Boolean(a), Value::Boolean(b)]) => a == b,
        (b"~=" | b"xor", [Value::Boolean(a), Value::Boolean(b)]) => a != b,
        (b"/\\", [Value::Boolean(a), Value::Boolean(b)]) => *a && *b,
        (b"\\/", [Value::Boolean(a), Value::Boolean(b)]) => *a || *b,
        _ => return None,
    }))
}

pub fn on_floats(name: &[u8], operands: &[Value]) -> Option<Value> {
    Some(Value::Float(match (name, operands) {
        (b"coerce", &[Value::Machine(a)]) => a as f64,
        (_, &[Value::Float(a)]) => match name {
            b"-" | b"minus!" => -a,
            b"abs" if a < 0.0 => -a,
            b"abs" | b"copy" => a,
            b"fraction" => a.fract(),
            b"zero?" => return Some(Value::Boolean(a == 0.0)),
            b"one?" => return Some(Value::Boolean(a == 1.0)),
            b"sign" => return ordered(b"compare", (a, 0.0), operands),
            b"truncate" => return BigInt::from_f64(a.trunc()).map(Value::integer),
            _ => return None,
        },
        (_, &[Value::Float(a), Value::Float(b)]) => match name {
            b"+" | b"add!" => a + b,
            b"-" | b"minus!" => a - b,
            b"*" | b"times!" => a * b,
            b"/" => a / b,
            b"copy!" => b,
            _ => return ordered(name, (a, b), operands),
        },
        _ => return None,
    }))
}

pub fn on_integers(is_machine: bool, name: &[u8], operands: &[Value]) -> Ran<Option<Value>> {
    let Some(numbers) = operands.iter().map(whole_number).collect::<Option<Vec<BigInt>>>() else {
        return Ok(None);
    };
    within_limit(numbers.iter().map(BigInt::bits).sum())?;
    let own = |number: BigInt| if is_machine { wrapped(&number) } else { Value::integer(number) };
    let truth = |holds: bool| Ok(Some(Value::Boolean(holds)));
    Ok(Some(own(match (name, &numbers[..]) {
        (b"quo" | b"rem" | b"mod" | b"divide", [_, b]) if b.is_zero() => {
            return Err(Fault::DivisionByZero.into());
        }
        (b"+" | b"add!", [a, b]) => a + b,
        (b"-" | b"minus!", [a, b]) => a - b,
        (b"compare", [a, b]) if is_machine => a - b,
        (b"*" | b"times!", [a, b]) => a * b,
        (b"quo", [a, b]) => a / b,
        (b"rem", [a, b]) => a % b,
        (b"mod", [a, b]) => return Ok(Some(like(&operands[1], a.mod_floor(&b.abs())))),
        (b"divide", [a, b]) => return Ok(Some(Value::several(vec![own(a / b), own(a % b)]))),
        (b"gcd", [a, b]) => within_limit(16 * a.bits().max(b.bits())).map(|()| a.gcd(b))?,
        (b"lcm", [a, b]) if !(a.is_zero() && b.is_zero()) => {
            within_limit(16 * a.bits().max(b.bits())).map(|()| a * (b / a.gcd(b)))?
        }
        (b"^", [_, b]) if b.is_negative() => return Err(Fault::NegativeExponent.into()),
        (b"^", [a, _]) if a.is_zero() || a.is_one() => a.clone(),
        (b"^", [a, b]) if is_machine => a.modpow(b, &(BigInt::one() << 64)),
        (b"^", [a, b]) => {
            let exponent = b.to_u32().ok_or(Obstacle::TooLarge)?;
            within_limit((a.bits() - 1) * u64::from(exponent)).map(|()| a.pow(exponent))?
        }
        (b"copy!", [_, b]) => b.clone(),
        (b"/\\", [a, b]) if is_machine => a & b,
        (b"\\/", [a, b]) if is_machine => a | b,
        (b"xor", [a, b]) if is_machine => a ^ b,
        // The processor takes a count of places modulo the word's size.
        (b"bit?", [a, b]) if is_machine && !b.is_negative() => {
            return truth(a.bit((b % 64u8).to_u64().unwrap_or(0)));
        }
        (b"bit?", [a, b]) if !a.is_negative() => {
            return Ok(b.to_u64().map(|place| Value::Boolean(a.bit(place))));
        }
        (b"shift", [a, b]) if !a.is_negative() => {
            let places = b.abs().to_u64().unwrap_or(u64::MAX);
            let places = if is_machine { places % 64 } else { places };
            if b.is_negative() { a >> places } else { within_limit(places).map(|()| a << places)? }
        }
        (_, [a, b]) => return Ok(ordered(name, (a, b), operands)),
        (b"-" | b"minus!", [a]) => -a,
        (b"~", [a]) => -a - 1,
        (b"abs", [a]) => a.abs(),
        (b"next", [a]) => a + 1,
        (b"prev", [a]) => a - 1,
        (b"coerce" | b"copy", [a]) => a.clone(),
        (b"factorial", [a]) if !a.is_negative() => {
            let count = a.to_u32().ok_or(Obstacle::TooLarge)?;
            within_limit(u64::from(count) * a.bits() * 4).map(|()| (1..=count).map(BigInt::from).product())?
        }
        (b"machine", [a]) => return Ok(a.to_i64().map(Value::Machine)),
        (b"sign", [a]) => return Ok(Some(wrapped(&a.signum()))),
        (b"length", [a]) if a.is_positive() || !is_machine => {
            return Ok(Some(wrapped(&a.bits().max(1).into())));
        }
        (b"zero?", [a]) => return truth(a.is_zero()),
        (b"one?", [a]) => return truth(a.is_one()),
        (b"even?", [a]) => return truth(a.is_even()),
        (b"odd?", [a]) => return truth(a.is_odd()),
        _ => return Ok(None),
    })))
}
