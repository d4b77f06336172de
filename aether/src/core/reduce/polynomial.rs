//! Integer expressions with unknowns, kept as polynomials so that `m + n` is `n + m`.
//!
//! The ring laws also hold of machine integers, which wrap. Laws of order and of division do not, and no
//! coefficient may overflow.

use super::arithmetic::quadratic_steps;
use super::primitives::Operation;
use super::value::{Neutral, Value};
use super::{Reduced, fault};
use crate::core::{Core, Host};
use crate::problem::{Fault, Limit};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most terms in a polynomial, and the highest degree of a term.
pub const POLYNOMIAL_TERMS: usize = 10_000;

/// A product of unknowns, as their sorted indices, with repeats for powers.
type Monomial = Vec<u32>;

#[derive(Clone)]
pub struct Polynomial {
    /// The unknowns, no two of them equal.
    pub atoms: Vec<Value>,
    pub terms: BTreeMap<Monomial, BigInt>,
    pub machine: bool,
}

/// A number as a machine integer: its low 64 bits.
pub fn wrap(number: &BigInt) -> i64 {
    (number & BigInt::from(u64::MAX)).to_u64().unwrap_or_default() as i64
}

fn number(value: BigInt, machine: bool) -> Value {
    if machine { Value::Machine(wrap(&value)) } else { Value::integer(value) }
}

/// Whether a coefficient is too large for a word. Beside an unknown the constant may be `-min`, as in `n = min`.
fn overflows(terms: &BTreeMap<Monomial, BigInt>) -> bool {
    let has_unknown = terms.iter().any(|(monomial, factor)| !monomial.is_empty() && !factor.is_zero());
    terms.iter().any(|(monomial, coefficient)| match (monomial.is_empty(), has_unknown) {
        (true, true) => coefficient.magnitude().to_u64().is_none_or(|size| size > 1 << 63),
        (true, false) => coefficient.to_i64().is_none(),
        (false, _) => coefficient.bits() > 63,
    })
}

impl Polynomial {
    pub fn of(value: &Value, machine: bool) -> Option<Polynomial> {
        let (atoms, term) = match value {
            Value::Polynomial(polynomial) => return Some((**polynomial).clone()),
            Value::Atom(_) | Value::Fresh(_) | Value::Neutral(_) => {
                (vec![value.clone()], (vec![0], BigInt::one()))
            }
            _ => (Vec::new(), (Vec::new(), value.to_big()?)),
        };
        Some(Polynomial { atoms, terms: BTreeMap::from([term]), machine })
    }

    /// The simplest value that the polynomial is: a number, one unknown, or itself without unused unknowns.
    pub(super) fn into_value(mut self) -> Value {
        self.terms.retain(|_, coefficient| !coefficient.is_zero());
        let mut used: Vec<u32> = self.terms.keys().flatten().copied().collect();
        used.sort_unstable();
        used.dedup();
        match (self.terms.len(), self.terms.first_key_value()) {
            (_, None) => return number(BigInt::zero(), self.machine),
            (1, Some((monomial, constant))) if monomial.is_empty() => {
                return number(constant.clone(), self.machine);
            }
            (1, Some((monomial, coefficient))) if monomial.len() == 1 && coefficient.is_one() => {
                return self.atoms[monomial[0] as usize].clone();
            }
            _ => {}
        }
        let renumber = |index: u32| used.partition_point(|&other| other < index) as u32;
        let terms = self
            .terms
            .into_iter()
            .map(|(monomial, value)| (monomial.into_iter().map(renumber).collect(), value));
        let atoms = used.iter().map(|&index| self.atoms[index as usize].clone()).collect();
        Value::Polynomial(Rc::new(Polynomial { atoms, terms: terms.collect(), machine: self.machine }))
    }

    /// From `self = 0`, an unknown and what it equals. A call is solved for before a variable, which its
    /// arguments may mention.
    pub fn solve(mut self) -> Option<(Value, Value)> {
        let alone = |index: &u32| {
            self.terms.get(&vec![*index]).is_some_and(|coefficient| coefficient.abs().is_one())
                && self.terms.keys().filter(|monomial| monomial.contains(index)).count() == 1
        };
        let rank = |index: &u32| match self.atoms[*index as usize] {
            Value::Atom(variable) => variable.0,
            _ => u32::MAX,
        };
        let index = (0..self.atoms.len() as u32).filter(alone).max_by_key(rank)?;
        let sign = -self.terms.remove(&vec![index])?;
        self.terms.values_mut().for_each(|coefficient| *coefficient *= &sign);
        Some((self.atoms[index as usize].clone(), self.into_value()))
    }
}

impl<H: Host> Core<'_, H> {
    /// Adds, subtracts or multiplies integers that may be unknown. An overflow gives a value that equals nothing.
    pub(super) fn ring(
        &mut self,
        operation: Operation,
        machine: bool,
        left: &Value,
        right: &Value,
    ) -> Reduced {
        if matches!(left, Value::Unstable) || matches!(right, Value::Unstable) {
            return Ok(Value::Unstable);
        }
        let (Some(mut left), Some(right)) = (Polynomial::of(left, machine), Polynomial::of(right, machine))
        else {
            return fault(Fault::NoInteger);
        };
        let mut indices = Vec::with_capacity(right.atoms.len());
        for atom in right.atoms {
            indices.push(self.index_of_atom(&mut left.atoms, atom)?);
        }
        let renumbered = |monomial: &Monomial| -> Monomial {
            monomial.iter().map(|&index| indices[index as usize]).collect()
        };
        let mut terms = if operation == Operation::Multiply { BTreeMap::new() } else { left.terms.clone() };
        self.spend(left.terms.len() as u64)?;
        let mut add = |this: &mut Self, mut monomial: Monomial, coefficient: BigInt| -> Reduced<()> {
            this.spend(4 + monomial.len() as u64 / 8)?;
            this.charge_for(coefficient.bits())?;
            if terms.len().max(monomial.len()) > POLYNOMIAL_TERMS {
                return Err(Limit::PolynomialSize.into());
            }
            monomial.sort_unstable();
            *terms.entry(monomial).or_insert_with(BigInt::zero) += coefficient;
            Ok(())
        };
        for (monomial, coefficient) in &right.terms {
            match operation {
                Operation::Multiply => {
                    for (other, factor) in &left.terms {
                        self.spend(quadratic_steps(operation, coefficient, factor))?;
                        let product = self.on_pair(operation, coefficient, factor, |a, b| a * b)?;
                        add(self, [renumbered(monomial), other.clone()].concat(), product)?;
                    }
                }
                Operation::Subtract => add(self, renumbered(monomial), -coefficient)?,
                _ => add(self, renumbered(monomial), coefficient.clone())?,
            }
        }
        if machine && overflows(&terms) {
            return Ok(Value::Unstable);
        }
        Ok(Polynomial { atoms: left.atoms, terms, machine }.into_value())
    }

    fn index_of_atom(&mut self, atoms: &mut Vec<Value>, atom: Value) -> Reduced<u32> {
        for (index, known) in atoms.iter().enumerate() {
            if self.same_neutral(known, &atom)? {
                return Ok(index as u32);
            }
        }
        atoms.push(atom);
        Ok(atoms.len() as u32 - 1)
    }

    /// The polynomial with `values` for its unknowns.
    pub(super) fn polynomial_at(&mut self, polynomial: &Polynomial, values: &[Value]) -> Reduced {
        let machine = polynomial.machine;
        let mut sum = number(BigInt::zero(), machine);
        for (monomial, coefficient) in &polynomial.terms {
            let mut product = number(coefficient.clone(), machine);
            for &index in monomial {
                product = self.ring(Operation::Multiply, machine, &product, &values[index as usize])?;
            }
            sum = self.ring(Operation::Add, machine, &sum, &product)?;
        }
        Ok(sum)
    }

    /// The greatest common divisor of the coefficients of the unknowns. Dividing by it is paid for too.
    fn content(&mut self, polynomial: &Polynomial) -> Reduced<BigInt> {
        let mut divisor = BigInt::zero();
        for (_, coefficient) in polynomial.terms.iter().filter(|(monomial, _)| !monomial.is_empty()) {
            if divisor.is_zero() {
                divisor = coefficient.abs();
                continue;
            }
            self.spend(quadratic_steps(Operation::Gcd, coefficient, &divisor))?;
            divisor = self.on_pair(Operation::Gcd, &divisor, coefficient, BigInt::gcd)?;
        }
        for coefficient in polynomial.terms.values() {
            self.spend(quadratic_steps(Operation::Quotient, coefficient, &divisor))?;
        }
        Ok(divisor)
    }

    /// `value = 0`, with common factors taken out.
    pub(super) fn test_zero(&mut self, value: Value, machine: bool) -> Reduced {
        if let Some(known) = value.to_big() {
            return Ok(Value::Boolean(known.is_zero()));
        }
        let Some(mut polynomial) = Polynomial::of(&value, machine) else { return Ok(Value::Unstable) };
        if !machine {
            let divisor = self.content(&polynomial)?;
            if let Some(constant) = polynomial.terms.get(&Vec::new())
                && !self.on_pair(Operation::Remainder, constant, &divisor, BigInt::is_multiple_of)?
            {
                return Ok(Value::Boolean(false));
            }
            for coefficient in polynomial.terms.values_mut() {
                *coefficient = self.on_pair(Operation::Quotient, coefficient, &divisor, |a, b| a / b)?;
            }
        }
        self.stuck_test(Neutral::Zero(polynomial.into_value(), machine))
    }

    /// `value > 0`, with common factors taken out.
    pub(super) fn test_positive(&mut self, value: Value) -> Reduced {
        if let Some(known) = value.to_big() {
            return Ok(Value::Boolean(known.is_positive()));
        }
        let Some(mut polynomial) = Polynomial::of(&value, false) else { return Ok(Value::Unstable) };
        // `d*p + c > 0` exactly when `p + ceiling(c/d) > 0`, and `d` divides the other coefficients.
        let divisor = self.content(&polynomial)?;
        for coefficient in polynomial.terms.values_mut() {
            *coefficient = self.on_pair(Operation::Quotient, coefficient, &divisor, Integer::div_ceil)?;
        }
        self.stuck_test(Neutral::Positive(polynomial.into_value()))
    }
}
