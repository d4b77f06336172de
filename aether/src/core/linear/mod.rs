//! Decides formulas of linear arithmetic over the integers. It knows nothing of terms.
//!
//! The connectives are taken apart by cases, and each case goes to the [Omega test](omega).

mod omega;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_traits::Zero;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

/// An unknown integer.
pub type Unknown = u32;

/// A sum of multiples of unknowns, and a constant. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    pub terms: BTreeMap<Unknown, BigInt>,
    pub constant: BigInt,
}

impl Sum {
    pub fn number(constant: impl Into<BigInt>) -> Sum {
        Sum { terms: BTreeMap::new(), constant: constant.into() }
    }

    pub fn unknown(unknown: Unknown) -> Sum {
        Sum { terms: BTreeMap::from([(unknown, 1.into())]), constant: BigInt::ZERO }
    }

    /// That `self` is at least `other`.
    pub fn at_least(&self, other: &Sum) -> Formula {
        Formula::NotNegative(self - other)
    }

    pub fn above(&self, other: &Sum) -> Formula {
        self.at_least(&(other + &Sum::number(1)))
    }

    pub fn equals(&self, other: &Sum) -> Formula {
        Formula::Zero(self - other)
    }

    pub fn between(&self, low: &Sum, high: &Sum) -> Formula {
        Formula::All(vec![self.at_least(low), high.at_least(self)])
    }
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: &Sum) -> Sum {
        let mut terms = self.terms.clone();
        other.terms.iter().for_each(|(&unknown, factor)| *terms.entry(unknown).or_default() += factor);
        terms.retain(|_, factor| !factor.is_zero());
        Sum { terms, constant: &self.constant + &other.constant }
    }
}

impl Mul<&BigInt> for &Sum {
    type Output = Sum;

    fn mul(self, factor: &BigInt) -> Sum {
        let terms =
            self.terms.iter().filter(|_| !factor.is_zero()).map(|(&unknown, own)| (unknown, own * factor));
        Sum { terms: terms.collect(), constant: &self.constant * factor }
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: &Sum) -> Sum {
        self.add(&other.mul(&BigInt::from(-1)))
    }
}

/// A statement about unknowns. `All` of nothing is true, and `Any` of nothing is false.
#[derive(Clone, Debug)]
pub enum Formula {
    NotNegative(Sum),
    Zero(Sum),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub fn truth(holds: bool) -> Formula {
        if holds { Formula::All(Vec::new()) } else { Formula::Any(Vec::new()) }
    }

    pub fn negated(&self) -> Formula {
        let zero = Sum::default();
        match self {
            Formula::NotNegative(sum) => zero.above(sum),
            Formula::Zero(sum) => Formula::Any(vec![sum.above(&zero), zero.above(sum)]),
            Formula::All(parts) => Formula::Any(parts.iter().map(Formula::negated).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Formula::negated).collect()),
        }
    }

    /// `then` where this holds, and `otherwise` where it does not.
    pub fn choosing(&self, then: Formula, otherwise: Formula) -> Formula {
        Formula::Any(vec![
            Formula::All(vec![self.clone(), then]),
            Formula::All(vec![self.negated(), otherwise]),
        ])
    }

    pub fn implying(&self, then: Formula) -> Formula {
        Formula::Any(vec![self.negated(), then])
    }
}

/// The word that `exact` wraps to, among the signed words of so many `bits`, and what makes it that. `turns` is a new unknown.
pub fn wrapped(exact: &Sum, turns: Unknown, bits: u32) -> (Sum, Formula) {
    let word = exact - &(&Sum::unknown(turns) * &(BigInt::from(1) << bits));
    let range = in_word(&word, bits);
    (word, range)
}

pub fn in_word(sum: &Sum, bits: u32) -> Formula {
    let half: BigInt = BigInt::from(1) << (bits - 1);
    sum.between(&Sum::number(-&half), &Sum::number(half - 1))
}

/// The budget has run out.
#[derive(Debug)]
pub struct TooHard;

/// Whether some integers make all the `formulas` true. Each constraint that is looked at takes one of the `steps`.
pub fn is_satisfiable(formulas: &[&Formula], steps: &mut u64) -> Result<bool, TooHard> {
    search(omega::System::default(), formulas.to_vec(), Vec::new(), steps)
}

fn search<'f>(
    mut system: omega::System,
    mut pending: Vec<&'f Formula>,
    mut choices: Vec<&'f [Formula]>,
    steps: &mut u64,
) -> Result<bool, TooHard> {
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::NotNegative(sum) => system.bounds.push(sum.clone()),
            Formula::Zero(sum) => system.equations.push(sum.clone()),
            Formula::All(parts) => pending.extend(parts),
            Formula::Any(parts) if parts.len() == 1 => pending.extend(parts),
            Formula::Any(parts) if parts.is_empty() => return Ok(false),
            Formula::Any(parts) => choices.push(parts),
        }
    }
    if !system.clone().has_solution(steps)? {
        return Ok(false);
    }
    let Some(cases) = choices.pop() else { return Ok(true) };
    for case in cases {
        if ast_import::with_stack(|| search(system.clone(), vec![case], choices.clone(), steps))? {
            return Ok(true);
        }
    }
    Ok(false)
}
