//! Text output, as libaldor writes it.

use super::value::Value;

/// What `<<` writes for a value of one of the library's basic types.
pub fn printed(value: &Value) -> Option<Vec<u8>> {
    Some(match value {
        Value::Boolean(true) => b"T".to_vec(),
        Value::Boolean(false) => b"F".to_vec(),
        Value::Character(byte) => vec![*byte],
        Value::Text(text) => text.text().to_vec(),
        // The library misreads the exponent of a subnormal number.
        Value::Float(number) if number.is_normal() || *number == 0.0 => float(*number).into_bytes(),
        _ => value.to_big()?.to_string().into_bytes(),
    })
}

/// The library scales a number to one digit before the point, and peels up to 17 more off in floating
/// point. The same roundings are made here, so that both print the same digits.
#[expect(
    clippy::approx_constant,
    reason = "the digits depend on the library's own rounding of these constants"
)]
fn float(number: f64) -> String {
    if number == 0.0 {
        return "0".into();
    }
    if number < 0.0 {
        return format!("-{}", float(-number));
    }
    let binary_exponent = (number.to_bits() >> 52) as i32 - 1023;
    let mantissa = f64::from_bits(number.to_bits() & ((1 << 52) - 1) | 1023 << 52);
    let logarithm = (mantissa - 1.5) * 0.289529654602168
        + 0.1760912590558
        + f64::from(binary_exponent) * 0.301029995663981;
    let exponent = logarithm.floor() as i32;
    let (halved, fives) =
        (mantissa * 2f64.powi(binary_exponent - exponent), power_of_five(exponent.unsigned_abs()));
    let scaled = if exponent < 0 { halved * fives } else { halved / fives };
    let mut text = scaled.trunc().to_string();
    let mut fraction = scaled.fract();
    if fraction != 0.0 {
        text.push('.');
    }
    for _ in 0..17 {
        if fraction != 0.0 {
            text += &(10.0 * fraction).trunc().to_string();
            fraction = (10.0 * fraction).fract();
        }
    }
    if exponent != 0 {
        text += &format!("e{exponent:+}");
    }
    text
}

fn power_of_five(exponent: u32) -> f64 {
    let squares = std::iter::successors(Some(5.0f64), |square| Some(square * square));
    (0..u32::BITS)
        .zip(squares)
        .filter(|(bit, _)| exponent >> bit & 1 == 1)
        .map(|(_, square)| square)
        .product()
}

#[cfg(test)]
mod tests {
    #[test]
    fn floats_print_as_the_library_prints_them() {
        let numbers = [1.5, 0.1, 100.0, 1.0 / 3.0, 1.0e20, -2.25e-7];
        let expected = ["1.5", "1e-1", "1e+2", "3.33333333333333303e-1", "1e+20", "-2.25e-7"];
        assert_eq!(numbers.map(super::float), expected);
    }
}
