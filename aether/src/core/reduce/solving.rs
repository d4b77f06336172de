//! Solves an equation between sizes for one unknown. This only proposes: whoever uses the solution checks it.

use super::Reduced;
use super::polynomial::Polynomial;
use super::primitives::Operation;
use super::value::{Neutral, Value};
use crate::core::terms::{Term, TermId};
use crate::core::{Checked, Core, Host};
use num_bigint::BigInt;
use num_integer::Integer;

/// How many factors are taken out of powers, for one equation.
const LOWERINGS: u32 = 8;

impl<H: Host> Core<'_, H> {
    /// The value of the variable `unknown` at which `left` is `right`, if it has a whole coefficient that divides the rest.
    pub fn solved_for(
        &mut self,
        unknown: TermId,
        [left, right]: [TermId; 2],
        machine: bool,
    ) -> Checked<Option<TermId>> {
        let Term::Variable(id) = self.terms.get(unknown) else { return Ok(None) };
        self.reducing(|this| {
            let (left, right) = (this.evaluate(left, &None)?, this.evaluate(right, &None)?);
            let difference = this.ring(Operation::Subtract, machine, &left, &right)?;
            let Some(mut rest) = Polynomial::of(&difference, machine) else { return Ok(None) };
            let place = rest.atoms.iter().position(|atom| matches!(atom, Value::Atom(own) if *own == id));
            let Some(factor) = place.and_then(|place| rest.terms.remove(&vec![place as u32])) else {
                return Ok(None);
            };
            let Some(solution) = this.divided_exactly(rest, &-factor, LOWERINGS)? else { return Ok(None) };
            let solution = this.read_back(&solution);
            Ok((!this.mentions(solution, id)).then_some(solution))
        })
    }

    /// The quotient, if `divisor` divides each coefficient, or does after `b^e` is written so often as `b * b^(e - 1)`.
    fn divided_exactly(
        &mut self,
        mut sum: Polynomial,
        divisor: &BigInt,
        lowerings: u32,
    ) -> Reduced<Option<Value>> {
        let Some((monomial, coefficient)) = sum.terms.iter().find(|own| !own.1.is_multiple_of(divisor))
        else {
            sum.terms.values_mut().for_each(|own| *own /= divisor);
            return Ok(Some(sum.into_value()));
        };
        let (monomial, coefficient) = (monomial.clone(), coefficient.clone());
        let ([place], true) = (&monomial[..], lowerings > 0) else { return Ok(None) };
        let Some((base, lower)) = self.lowered(&sum.atoms[*place as usize])? else { return Ok(None) };
        sum.terms.remove(&monomial);
        sum.terms.insert(vec![sum.atoms.len() as u32], coefficient * base);
        sum.atoms.push(lower);
        self.divided_exactly(sum, divisor, lowerings - 1)
    }

    /// `b` and `b^(e - 1)`, if `power` is `b^e` with a known base.
    fn lowered(&mut self, power: &Value) -> Reduced<Option<(BigInt, Value)>> {
        let Some(Neutral::Apply { head: head @ Value::Primitive(_, export), arguments }) = power.neutral()
        else {
            return Ok(None);
        };
        let (Term::Export { name, .. }, [base, exponent]) = (self.terms.get(*export), &arguments[..]) else {
            return Ok(None);
        };
        let Some(number) = base.to_big().filter(|_| self.program.names.bytes(name) == b"^") else {
            return Ok(None);
        };
        let is_word = self.takes_word(power, 1);
        let less = self.ring(
            Operation::Subtract,
            is_word,
            exponent,
            &if is_word { Value::Machine(1) } else { Value::Integer(1) },
        )?;
        Ok(Some((number, self.apply(head.clone(), [base.clone(), less].into_iter().collect())?)))
    }
}
