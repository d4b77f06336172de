//! Solves an equation between sizes for one unknown. This only proposes: whoever uses the solution checks it.

use super::polynomial::Polynomial;
use super::primitives::Operation;
use super::value::Value;
use crate::core::terms::{Term, TermId};
use crate::core::{Checked, Core, Host};
use num_integer::Integer;
use num_traits::Zero;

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
            for coefficient in rest.terms.values_mut() {
                let (quotient, remainder) = coefficient.div_rem(&factor);
                if !remainder.is_zero() {
                    return Ok(None);
                }
                *coefficient = -quotient;
            }
            let solution = this.read_back(&rest.into_value());
            Ok((!this.mentions(solution, id)).then_some(solution))
        })
    }
}
