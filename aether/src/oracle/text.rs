//! What libaldor computes on characters and strings, and what it prints.

use super::Oracle;
use super::ending::{Obstacle, Ran};
use super::generators::Source;
use super::numbers::{ordered, whole_number};
use super::primitives::Basic;
use super::value::{Text, Value};
use crate::names::Name;
use crate::problem::Fault;
use std::cell::RefCell;
use std::f64::consts::LOG10_2;
use std::rc::Rc;

/// The longest string that is made.
const LENGTH: usize = 1 << 28;

pub fn on_characters(name: &[u8], operands: &[Value]) -> Option<Value> {
    Some(match (name, operands) {
        (b"char", &[Value::Machine(code)]) => Value::Character(code.to_le_bytes()[0]),
        (b"ord" | b"hash", &[Value::Character(a)]) => Value::Machine(a.into()),
        (b"lower", [Value::Character(a)]) => Value::Character(a.to_ascii_lowercase()),
        (b"upper", [Value::Character(a)]) => Value::Character(a.to_ascii_uppercase()),
        (b"digit?", [Value::Character(a)]) => Value::Boolean(a.is_ascii_digit()),
        (b"letter?", [Value::Character(a)]) => Value::Boolean(a.is_ascii_alphabetic()),
        (b"compare", &[Value::Character(a), Value::Character(b)]) => {
            Value::Machine(i64::from(a) - i64::from(b))
        }
        (_, [Value::Character(a), Value::Character(b)]) => ordered(name, (a, b), operands)?,
        _ => return None,
    })
}

/// The library estimates the decimal exponent, divides by that power of ten, and peels off up to 17 digits.
fn float_digits(number: f64) -> String {
    if number <= 0.0 {
        return if number == 0.0 { "0".into() } else { format!("-{}", float_digits(-number)) };
    }
    let twos = (number.to_bits() >> 52) as i32 - 1023;
    let mantissa = f64::from_bits(number.to_bits() << 12 >> 12 | 1.0f64.to_bits());
    let rounded_logarithm = (LOG10_2 * 1e15).round() / 1e15;
    let estimate =
        (mantissa - 1.5) * 0.289529654602168 + 0.1760912590558 + f64::from(twos) * rounded_logarithm;
    let tens = estimate.floor() as i32;
    let (mut fives, mut square, mut rest) = (1.0, 5.0f64, tens.unsigned_abs());
    while rest > 0 {
        fives *= if rest % 2 == 1 { square } else { 1.0 };
        (square, rest) = (square * square, rest / 2);
    }
    let halved = mantissa * 2f64.powi(twos - tens);
    let scaled = if tens < 0 { halved * fives } else { halved / fives };
    let tenfolds =
        std::iter::successors(Some(scaled), |own| (own.fract() != 0.0).then(|| 10.0 * own.fract()));
    let decimals: String = tenfolds.skip(1).take(17).map(|own| own.trunc().to_string()).collect();
    let point = if decimals.is_empty() { "" } else { "." };
    let exponent = if tens == 0 { String::new() } else { format!("e{tens:+}") };
    format!("{}{point}{decimals}{exponent}", scaled.trunc())
}

impl Oracle<'_, '_> {
    pub(super) fn new_text(&mut self, bytes: Vec<u8>) -> Value {
        Value::Text(Rc::new(Text { bytes: RefCell::new(bytes), born: self.birth() }))
    }

    /// What `<<` writes.
    pub(super) fn printed(&mut self, value: &Value) -> Option<Vec<u8>> {
        Some(match value {
            Value::Boolean(holds) => vec![if *holds { b'T' } else { b'F' }],
            Value::Character(byte) => vec![*byte],
            Value::Manipulator(byte) => Vec::from_iter(*byte),
            Value::Text(text) => self.read_text(text),
            Value::Float(number) if number.is_finite() => float_digits(*number).into_bytes(),
            Value::Object(object) => self.engine.program.names.bytes(self.label_of(object)?).to_vec(),
            _ => whole_number(value)?.to_string().into_bytes(),
        })
    }

    fn read_text(&mut self, text: &Text) -> Vec<u8> {
        self.note_read(text.born);
        text.visible()
    }

    pub(super) fn on_strings(&mut self, name: Name, operands: &[Value]) -> Ran<Option<Value>> {
        let texts: Vec<Vec<u8>> = (operands.iter())
            .filter_map(|own| if let Value::Text(text) = own { Some(self.read_text(text)) } else { None })
            .collect();
        let place = |text: &[u8], at: i64| {
            usize::try_from(at).ok().filter(|&at| at < text.len()).ok_or(Fault::OutsideString)
        };
        let bytes = match (self.engine.program.names.bytes(name), &texts[..], operands) {
            (b"+", [a, b], _) if a.len() + b.len() > LENGTH => return Err(Obstacle::TooLarge.into()),
            (b"+", [a, b], _) => [&a[..], b].concat(),
            (b"copy", [a], _) => a.clone(),
            (b"coerce", _, &[Value::Character(byte)]) => vec![byte],
            (b"substring", [_], [_, _, Value::Machine(0)]) => Vec::new(),
            (b"substring", [a], &[_, Value::Machine(at)]) if at == a.len() as i64 => Vec::new(),
            (b"substring", [a], &[_, Value::Machine(at)]) => a[place(a, at)?..].to_vec(),
            (b"substring", [a], &[_, Value::Machine(at), Value::Machine(length)]) => {
                let length = usize::try_from(length).map_err(|_| Fault::OutsideString)?;
                a[place(a, at)?..].iter().copied().take(length).collect()
            }
            (b"#", [a], _) => return Ok(Some(Value::Machine(a.len() as i64))),
            (b"empty?", [a], _) => return Ok(Some(Value::Boolean(a.is_empty()))),
            (b"char", [a], _) => return Ok(Some(Value::Character(a[place(a, 0)?]))),
            (b"apply", [a], &[_, Value::Machine(at)]) => return Ok(Some(Value::Character(a[place(a, at)?]))),
            (b"error", [a], _) => return Err(Fault::Raised(a.clone().into()).into()),
            (b"set!", [a], [Value::Text(text), Value::Machine(at), Value::Character(byte)]) => {
                let at = place(a, *at)?;
                self.note_change(text.born)?;
                text.bytes.borrow_mut()[at] = *byte;
                return Ok(Some(Value::Character(*byte)));
            }
            (b"generator", _, [Value::Text(text)]) => {
                let character = self.engine.program.names.intern(Basic::Character.name().as_bytes());
                let element = self.library_domain(character);
                return Ok(Some(self.new_generator(element, Source::Text(Rc::clone(text), 0))));
            }
            (word, [a, b], [_, _]) => return Ok(ordered(word, (a, b), operands)),
            _ => return Ok(None),
        };
        Ok(Some(self.new_text(bytes)))
    }
}
