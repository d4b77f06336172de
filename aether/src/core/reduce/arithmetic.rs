//! What the pure primitives compute, on known operands and on unknown ones.

mod floats;
mod text;

pub use text::is_plain;

use super::polynomial::wrap;
use super::primitives::{Carrier, Operation, Primitive};
use super::value::{Env, Neutral, Value, Values};
use super::{Reduced, fault, printing};
use crate::core::terms::{Term, TermId, TermList};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Fault, Limit};
use floats::on_floats;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use text::{on_characters, on_strings};

/// The most bits in an integer, or in a string, that a type computes.
pub const INTEGER_BITS: u64 = 1 << 22;

#[inline(always)]
fn ordered(operation: Operation, ordering: Ordering) -> Option<Value> {
    Some(Value::Boolean(match operation {
        Operation::Equal => ordering.is_eq(),
        Operation::NotEqual => ordering.is_ne(),
        Operation::Less => ordering.is_lt(),
        Operation::AtMost => ordering.is_le(),
        Operation::Greater => ordering.is_gt(),
        Operation::AtLeast => ordering.is_ge(),
        _ => return None,
    }))
}

/// The library's `compare` of two numbers, from their signs and that of their difference. It can be 2 or -2.
fn by_signs(left: Ordering, right: Ordering, difference: Ordering) -> i64 {
    if left == right { difference as i64 } else { left as i64 - right as i64 }
}

/// An integer that fits in a word, and whether it is a machine integer.
type Word = (i64, bool);

#[inline(always)]
pub fn word(value: &Value) -> Option<Word> {
    match value {
        Value::Integer(number) => Some((*number, false)),
        Value::Machine(number) => Some((*number, true)),
        _ => None,
    }
}

#[inline(always)]
pub fn number_of((number, machine): Word) -> Value {
    if machine { Value::Machine(number) } else { Value::Integer(number) }
}

/// The common operations on integers that fit in a word, where the result does too.
#[inline(always)]
pub fn small(operation: Operation, (a, machine): Word, (b, _): Word) -> Option<Value> {
    let number = match operation {
        Operation::Add => a.checked_add(b)?,
        Operation::Subtract => a.checked_sub(b)?,
        Operation::Multiply => a.checked_mul(b)?,
        Operation::Quotient => a.checked_div(b)?,
        Operation::Remainder => a.checked_rem(b)?,
        _ => return ordered(operation, a.cmp(&b)),
    };
    Some(number_of((number, machine)))
}

/// A result as a machine integer. The interpreter wraps one that overflows, and so does a run. But optimised C
/// takes `n + 1 > n` to be true of every `n`, so no type may rest on it.
fn machine_word(number: &BigInt, wraps: bool) -> Option<i64> {
    if wraps { Some(wrap(number)) } else { number.to_i64() }
}

/// The steps that stand for the work of an operation whose time grows faster than its operands.
pub fn quadratic_steps(operation: Operation, a: &BigInt, b: &BigInt) -> u64 {
    use Operation::*;
    let (a, b) = (a.bits() / 64, b.bits() / 64);
    match operation {
        Multiply => a.saturating_mul(b) / 1024,
        Quotient | Remainder | Modulo | QuotientAndRemainder => a.saturating_sub(b).saturating_mul(b) / 128,
        Gcd | Lcm => a.max(b).saturating_pow(2) / 2,
        _ => 0,
    }
}

impl<H: Host> Core<'_, H> {
    /// The value of a call like `n - 1`, when its operands are at hand and a thunk would cost more.
    #[inline(always)]
    pub(super) fn small_arithmetic(&self, term: TermId, env: &Env) -> Option<Value> {
        let Term::Apply { callee, arguments } = self.terms.get(term) else { return None };
        let Value::Primitive(primitive, _) = self.terms.info[callee].value else { return None };
        self.on_words_at_hand(primitive.operation, arguments, env)
    }

    fn on_words_at_hand(&self, operation: Operation, arguments: TermList, env: &Env) -> Option<Value> {
        let &[left, right] = self.terms.list(arguments) else { return None };
        small(operation, self.at_hand(left, env)?, self.at_hand(right, env)?)
    }

    #[inline(always)]
    fn at_hand(&self, term: TermId, env: &Env) -> Option<Word> {
        let info = &self.terms.info[term];
        if let Term::Variable(id) = info.term { self.with_computed(id, env, word) } else { word(&info.value) }
    }

    /// Charges a type for computing a number or a string of this size.
    pub(super) fn charge_for(&mut self, bits: u64) -> Reduced<()> {
        if !self.machine.mode.is_exact() {
            return Ok(());
        }
        if bits > INTEGER_BITS {
            return Err(Limit::IntegerSize.into());
        }
        self.spend(bits / 256)
    }

    /// The result of a pure primitive, if its operands tell it.
    pub(super) fn compute_primitive(
        &mut self,
        primitive: Primitive,
        export: TermId,
        operands: &[Value],
    ) -> Reduced<Option<Value>> {
        let Primitive { operation, carrier } = primitive;
        let result = match (operation, carrier, operands) {
            (Operation::Same, _, [Value::Text(text)]) => Some(Value::text(text.text().to_vec())),
            (Operation::Same, _, [value]) | (Operation::Convert, Carrier::Machine, [value]) => {
                Some(value.clone())
            }
            (_, Carrier::Sequence, _) | (Operation::Iterate, ..) => self.on_segments(operation, operands)?,
            (Operation::ToString, _, [value]) => {
                printing::printed(value).filter(|text| is_plain(text)).map(Value::text)
            }
            (_, Carrier::Integer | Carrier::Machine, _) if operands.iter().any(Value::is_partial) => {
                self.on_unknown_integers(primitive, export, operands)?
            }
            (_, Carrier::Integer | Carrier::Machine, _) => self.on_integers(primitive, operands)?,
            (_, Carrier::Float, _) => on_floats(operation, operands),
            (_, Carrier::Character, _) => on_characters(operation, operands),
            (_, Carrier::String, _) => on_strings(operation, operands)?,
            (_, Carrier::Boolean, _) => self.on_booleans(operation, operands)?,
            (_, Carrier::Compound, _) => self.on_compounds(operation, operands)?,
            (_, Carrier::Other, _) => None,
        };
        if let Some(Value::Text(text)) = &result {
            self.charge_for(8 * text.text().len() as u64)?;
        }
        Ok(result)
    }

    fn on_booleans(&mut self, operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
        let (known, other) = match operands {
            [only] if operation == Operation::Not => return self.negate(only.clone()).map(Some),
            [Value::Boolean(known), other] | [other, Value::Boolean(known)] => (*known, other.clone()),
            _ => return Ok(None),
        };
        Ok(Some(match (operation, known) {
            (Operation::Equal | Operation::And, true) | (Operation::NotEqual | Operation::Or, false) => other,
            (Operation::Equal, false) | (Operation::NotEqual, true) => self.negate(other)?,
            (Operation::And | Operation::Or, _) => Value::Boolean(known),
            _ => return Ok(None),
        }))
    }

    fn on_integers(&mut self, primitive: Primitive, operands: &[Value]) -> Reduced<Option<Value>> {
        use Operation::*;
        let Some(numbers) = operands.iter().map(Value::to_big).collect::<Option<Vec<BigInt>>>() else {
            return Ok(None);
        };
        self.charge_for(numbers.iter().map(BigInt::bits).sum())?;
        let operation = primitive.operation;
        if let [a, b] = &numbers[..] {
            self.spend(quadratic_steps(operation, a, b))?;
        }
        let narrow = matches!(operation, ToMachine | BitLength | Compare)
            || (operation == Modulo && matches!(operands, [_, Value::Machine(_)]));
        let on_words = primitive.carrier == Carrier::Machine;
        let is_least = |number: &BigInt| on_words && number.to_i64() == Some(i64::MIN);
        let wraps = !self.machine.mode.is_exact();
        let value = |number: BigInt| match narrow || on_words {
            true => machine_word(&number, wraps).map(Value::Machine),
            false => Some(Value::integer(number)),
        };
        Ok(value(match (operation, &numbers[..]) {
            (Quotient | Remainder | Modulo | QuotientAndRemainder, [_, b]) if b.is_zero() => {
                return fault(Fault::DivisionByZero);
            }
            // C leaves these undefined: the first traps, and the others negate the least word.
            (Quotient | Remainder | Modulo | QuotientAndRemainder, [a, b])
                if is_least(a) && (-b).is_one() =>
            {
                return Ok(None);
            }
            (Modulo, [a, b]) if is_least(b) && a.is_negative() => return Ok(None),
            (Gcd | Lcm, [a, b]) if is_least(a) || is_least(b) => return Ok(None),
            (Add, [a, b]) => a + b,
            (Subtract, [a, b]) => a - b,
            (Compare, [a, b]) if on_words => a - b,
            (Compare, [a, b]) => by_signs(a.cmp(&BigInt::ZERO), b.cmp(&BigInt::ZERO), a.cmp(b)).into(),
            (Multiply, [a, b]) => self.on_pair(operation, a, b, |a, b| a * b)?,
            (Quotient, [a, b]) => self.on_pair(operation, a, b, |a, b| a / b)?,
            (Remainder, [a, b]) => self.on_pair(operation, a, b, |a, b| a % b)?,
            (Modulo, [a, b]) => self.on_pair(operation, a, b, |a, b| a.mod_floor(&b.abs()))?,
            (QuotientAndRemainder, [a, b]) => {
                let (quotient, remainder) = self.on_pair(operation, a, b, BigInt::div_rem)?;
                let both: Option<Values> = [quotient, remainder].into_iter().map(value).collect();
                return Ok(both.map(|both| Value::record(both, TermId::NO_VALUE)));
            }
            (Gcd, [a, b]) => self.on_pair(operation, a, b, BigInt::gcd)?,
            (Lcm, [a, b]) if a.is_zero() && b.is_zero() => return Ok(None),
            // The library multiplies first, so the product may overflow where the result would not.
            (Lcm, [a, b]) if on_words => match machine_word(&(a * b), wraps) {
                Some(product) => product / a.gcd(b),
                None => return Ok(None),
            },
            (Lcm, [a, b]) => self.on_pair(operation, a, b, |a, b| a * (b / a.gcd(b)))?,
            (Power, [a, b]) if on_words && !wraps && a.bits() > 1 && *b > 63.into() => return Ok(None),
            (Power, [a, b]) => self.power(a, b, on_words && wraps)?,
            (Factorial, [a]) if on_words && *a > 20.into() && !wraps => return Ok(None),
            (Factorial, [a]) if !a.is_negative() => {
                let count = a.to_u64().unwrap_or(u64::MAX);
                self.charge_for(count.saturating_mul(a.bits()))?;
                let steps = count.saturating_mul(count / 256);
                self.spend(steps)?;
                self.long_arithmetic(steps, move || (1..=count).map(BigInt::from).product())?
            }
            // The library's results for negative numbers depend on their representation.
            (Shift, [a, b]) if !a.is_negative() => {
                match b.to_i32().filter(|places| !on_words || places.unsigned_abs() < 64) {
                    Some(places @ 0..) => {
                        self.charge_for(places.unsigned_abs().into())?;
                        a << places
                    }
                    Some(places) => a >> places.unsigned_abs(),
                    None => return Ok(None),
                }
            }
            (BitLength, [a]) if !a.is_zero() => a.bits().into(),
            (Bit, [a, b]) if !a.is_negative() => {
                let place = b.to_u64().filter(|&place| !on_words || place < 64);
                return Ok(place.map(|place| Value::Boolean(a.bit(place))));
            }
            (Negate, [a]) => -a,
            (Next, [a]) => a + 1,
            (Previous, [a]) => a - 1,
            (Convert, [a]) => a.clone(),
            (ToMachine, [a]) if a.to_i64().is_some() => a.clone(),
            (Even | Odd, [a]) => return Ok(Some(Value::Boolean(a.is_even() == (operation == Even)))),
            (_, [a, b]) => return Ok(ordered(operation, a.cmp(b))),
            _ => return Ok(None),
        }))
    }

    /// As in the library, every power of zero is zero.
    pub(super) fn power(&mut self, base: &BigInt, exponent: &BigInt, wraps: bool) -> Reduced<BigInt> {
        if exponent.is_negative() {
            return fault(Fault::NegativeExponent);
        }
        if base.is_zero() || base.is_one() {
            return Ok(base.clone());
        }
        if (-base).is_one() {
            return Ok(if exponent.is_even() { -base } else { base.clone() });
        }
        if wraps {
            return Ok(base.modpow(exponent, &(BigInt::one() << 64)));
        }
        let exponent = exponent.to_u32().ok_or(Limit::IntegerSize)?;
        self.charge_for((base.bits() - 1).saturating_mul(exponent.into()))?;
        let (steps, base) =
            (((base.bits() - 1).saturating_mul(exponent.into()) >> 12).saturating_pow(2), base.clone());
        self.spend(steps)?;
        self.long_arithmetic(steps, move || base.pow(exponent))
    }

    fn on_unknown_integers(
        &mut self,
        primitive: Primitive,
        export: TermId,
        operands: &[Value],
    ) -> Reduced<Option<Value>> {
        use Operation::*;
        let machine = primitive.carrier == Carrier::Machine;
        let operation = primitive.operation;
        let (zero, one) = (Value::Integer(0), Value::Integer(1));
        let result = match (operation, operands) {
            (Add | Subtract | Multiply, [a, b]) => self.ring(operation, machine, a, b)?,
            (Compare, [a, b]) if machine => self.ring(Subtract, machine, a, b)?,
            (Negate, [a]) => self.ring(Subtract, machine, &zero, a)?,
            (Next, [a]) => self.ring(Add, machine, a, &one)?,
            (Previous, [a]) => self.ring(Subtract, machine, a, &one)?,
            (Power, [base, Value::Machine(exponent @ 1..)]) => (1..*exponent)
                .try_fold(base.clone(), |product, _| self.ring(Multiply, machine, &product, base))?,
            (Quotient | Remainder | Modulo, [_, Value::Integer(0) | Value::Machine(0)]) => {
                return fault(Fault::DivisionByZero);
            }
            (Equal | NotEqual, [a, b]) => {
                let difference = self.ring(Subtract, machine, a, b)?;
                let equal = self.test_zero(difference, machine)?;
                if operation == Equal { equal } else { self.negate(equal)? }
            }
            // These are written back with `<`, which has to mean what it does in the library.
            (AtLeast | Greater | AtMost, _)
                if machine && self.is_extended_by_name(Name::MACHINE_INTEGER, "<") =>
            {
                return Ok(None);
            }
            (Less | AtLeast, [a, b]) | (Greater | AtMost, [b, a]) => {
                let less = if machine {
                    // A difference may wrap, so the operands stay apart.
                    let head =
                        Value::Primitive(Primitive { operation: Less, ..primitive }, self.less_than(export));
                    self.stuck_test(Neutral::Apply {
                        head,
                        arguments: Values::from_iter([a.clone(), b.clone()]),
                    })?
                } else {
                    let difference = self.ring(Subtract, false, b, a)?;
                    self.test_positive(difference)?
                };
                if matches!(operation, Less | Greater) { less } else { self.negate(less)? }
            }
            _ => return Ok(None),
        };
        // The operands are stable, so this is a coefficient that overflowed.
        Ok((!matches!(result, Value::Unstable)).then_some(result))
    }

    /// The `<` of the domain that exports the comparison `export`.
    fn less_than(&mut self, export: TermId) -> TermId {
        let Term::Export { domain, ty, .. } = self.terms.get(export) else { return export };
        let name = self.program.names.intern(b"<");
        self.term(Term::Export { domain, name, ty })
    }
}
