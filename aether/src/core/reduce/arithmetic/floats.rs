//! The primitives of `DoubleFloat`.
//!
//! No result is ever a NaN. The optimiser takes `x = x` to be true and `x - x` to be zero, so what a compiled
//! program does with a NaN depends on how it was built. It may also lose the sign of a zero.

use super::{by_signs, ordered};
use crate::core::reduce::primitives::Operation::{self, *};
use crate::core::reduce::value::Value::{self, Float, Machine};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

/// The result of `operation`, if every build of the library gives the same.
pub fn on_floats(operation: Operation, operands: &[Value]) -> Option<Value> {
    let number = match (operation, operands) {
        (Add, [Float(a), Float(b)]) => a + b,
        (Subtract, [Float(a), Float(b)]) => a - b,
        (Multiply, [Float(a), Float(b)]) => a * b,
        (Divide, [Float(a), Float(b)]) if *b != 0.0 => a / b,
        (Negate, [Float(a)]) => -a,
        // The library takes the bits apart, and finds nothing in a subnormal number.
        (Fraction, [Float(a)]) if a.is_subnormal() || a.fract() == 0.0 => 0.0,
        (Fraction, [Float(a)]) => a.fract(),
        (Convert, [Machine(a)]) => *a as f64,
        (Truncate, [Float(a)]) => return BigInt::from_f64(a.trunc()).map(Value::integer),
        (Compare, [Float(a), Float(b)]) => {
            let difference = (a - b).partial_cmp(&0.0)?;
            return Some(Machine(by_signs(a.partial_cmp(&0.0)?, b.partial_cmp(&0.0)?, difference)));
        }
        (_, [Float(a), Float(b)]) => return ordered(operation, a.partial_cmp(b)?),
        _ => return None,
    };
    (!number.is_nan()).then_some(Float(number))
}
