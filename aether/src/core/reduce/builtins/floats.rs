//! The builtins of floats. A single float is held as the double that it equals.

use super::table::Action::*;
use super::{Builtin, Kind, several, word};
use crate::core::reduce::value::Value;
use num_bigint::BigInt;
use num_traits::FromPrimitive;

/// The nearest float of that kind.
pub fn rounded(number: f64, kind: Kind) -> Value {
    Value::Float(if kind == Kind::SFlo { (number as f32).into() } else { number })
}

/// The bits of the exponent and of the fraction.
fn widths(kind: Kind) -> (u32, u32) {
    if kind == Kind::SFlo { (8, 23) } else { (11, 52) }
}

/// The sign, the exponent and the fraction. The run-time system puts the fraction's first byte first in memory.
fn dissembled(number: f64, kind: Kind) -> Value {
    let (exponent_bits, fraction_bits) = widths(kind);
    let bits = if kind == Kind::SFlo { (number as f32).to_bits().into() } else { number.to_bits() };
    let exponent =
        (bits >> fraction_bits & ((1 << exponent_bits) - 1)) as i64 - ((1 << (exponent_bits - 1)) - 1);
    let [sign, exponent, fraction] = [
        Value::Boolean(number.is_sign_negative()),
        Value::Machine(exponent),
        Value::Machine((bits << (64 - fraction_bits)).swap_bytes() as i64),
    ];
    if kind == Kind::SFlo {
        several([sign, exponent, fraction])
    } else {
        several([sign, exponent, fraction, Value::Machine(0)])
    }
}

fn assembled(parts: &[Value], kind: Kind) -> Option<f64> {
    let ((exponent_bits, fraction_bits), part) =
        (widths(kind), |place: usize| parts.get(place).and_then(word));
    let exponent = part(1)?.wrapping_add((1 << (exponent_bits - 1)) - 1) as u64 & ((1 << exponent_bits) - 1);
    let sign = u64::from(part(0)? != 0) << exponent_bits;
    let bits = (sign | exponent) << fraction_bits | (part(2)? as u64).swap_bytes() >> (64 - fraction_bits);
    Some(if kind == Kind::SFlo { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
}

/// No result is ever a NaN, on which builds differ.
pub fn on_floats(Builtin { action, from, to }: Builtin, operands: &[Value]) -> Option<Value> {
    let float = |place: usize| match operands.get(place)? {
        Value::Float(number) => Some(*number),
        // An element of a new array.
        Value::Token => Some(0.0),
        _ => None,
    };
    let number = match action {
        Assemble => assembled(operands, to)?,
        Dissemble => return Some(dissembled(float(0)?, from)),
        Truncate => return BigInt::from_f64(float(0)?.trunc()).map(Value::integer),
        Add => float(0)? + float(1)?,
        Subtract => float(0)? - float(1)?,
        Multiply => float(0)? * float(1)?,
        Divide => float(0)? / float(1)?,
        Power => float(0)?.powf(float(1)?),
        SquareRoot => float(0)?.sqrt(),
        Negate => -float(0)?,
        Convert => float(0)?,
        Fraction => {
            Some(float(0)?).filter(|own| own.is_normal() && own.fract() != 0.0).map_or(0.0, f64::fract)
        }
        _ => return action.compares(float(0)?.partial_cmp(&float(1).unwrap_or(0.0))?),
    };
    (!number.is_nan()).then(|| rounded(number, to))
}
