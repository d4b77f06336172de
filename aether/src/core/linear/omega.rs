//! Whether linear equations and inequalities have a solution in the integers, by Pugh's Omega test.

use super::{Sum, TooHard, Unknown};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

/// An unknown with at most so many values is tried at each.
const FEW: u32 = 16;

/// Sums that are zero, and sums that are not negative.
#[derive(Clone, Default)]
pub struct System {
    pub equations: Vec<Sum>,
    pub bounds: Vec<Sum>,
}

/// The bounds that have one unknown, without it: `(a, l)` for `a*x + l >= 0`, and `(b, u)` for `u - b*x >= 0`.
#[derive(Default)]
struct Sides {
    lower: Vec<(BigInt, Sum)>,
    upper: Vec<(BigInt, Sum)>,
    others: Vec<Sum>,
}

/// `sum`, with its coefficients divided by their common factor and its constant rounded down. Also says if that was exact.
fn reduced(mut sum: Sum) -> (Sum, bool) {
    let factor = sum.terms.values().fold(BigInt::ZERO, |factor, own| factor.gcd(own));
    if factor.is_zero() || factor.is_one() {
        return (sum, true);
    }
    sum.terms.values_mut().for_each(|own| *own /= &factor);
    let (constant, rest) = sum.constant.div_mod_floor(&factor);
    (Sum { constant, ..sum }, rest.is_zero())
}

/// A step is charged alike for any numbers, so a system with a longer one than this is given up.
const NUMBER_BITS: u64 = 1024;

fn spend(steps: &mut u64, count: usize) -> Result<(), TooHard> {
    *steps = steps.checked_sub(count as u64).ok_or(TooHard)?;
    Ok(())
}

impl System {
    pub fn has_solution(mut self, steps: &mut u64) -> Result<bool, TooHard> {
        loop {
            spend(steps, 1 + self.equations.len() + self.bounds.len())?;
            let is_long =
                |sum: &Sum| sum.terms.values().chain([&sum.constant]).any(|own| own.bits() > NUMBER_BITS);
            if self.equations.iter().chain(&self.bounds).any(is_long) {
                return Err(TooHard);
            }
            if let Some(equation) = self.equations.pop() {
                if !self.use_equation(equation) {
                    return Ok(false);
                }
                continue;
            }
            if !self.tidy_bounds() {
                return Ok(false);
            }
            if !self.equations.is_empty() {
                continue;
            }
            let Some((unknown, is_exact)) = self.easiest_unknown() else { return Ok(true) };
            if !is_exact {
                return ast_import::with_stack(|| self.by_cases(unknown, steps));
            }
            self.bounds = self.sides(unknown).shadow(false, steps)?;
        }
    }

    fn substitute(&mut self, unknown: Unknown, value: &Sum) {
        for sum in self.equations.iter_mut().chain(&mut self.bounds) {
            if let Some(factor) = sum.terms.remove(&unknown) {
                *sum = &*sum + &(value * &factor);
            }
        }
    }

    /// Gets rid of an unknown by `equation`, or takes one step of Euclid's algorithm towards that. Says if it may hold.
    fn use_equation(&mut self, equation: Sum) -> bool {
        let (mut equation, is_exact) = reduced(equation);
        let least =
            equation.terms.iter().min_by_key(|own| own.1.magnitude()).map(|own| (*own.0, own.1.clone()));
        let Some((unknown, factor)) = least.filter(|_| is_exact) else {
            return is_exact && equation.constant.is_zero();
        };
        if factor.magnitude().is_one() {
            equation.terms.remove(&unknown);
            self.substitute(unknown, &(&equation * &-factor));
            return true;
        }
        // To shift one unknown by multiples of the others loses no solution.
        let mut shifted = Sum::unknown(unknown);
        for (&other, own) in equation.terms.iter().filter(|own| *own.0 != unknown) {
            shifted = &shifted - &(&Sum::unknown(other) * &own.div_floor(&factor));
        }
        self.equations.push(equation);
        self.substitute(unknown, &shifted);
        true
    }

    /// Keeps the tightest of parallel bounds, and makes an equation of two that meet. Says if they may hold.
    fn tidy_bounds(&mut self) -> bool {
        let mut tightest: BTreeMap<BTreeMap<Unknown, BigInt>, BigInt> = BTreeMap::new();
        for Sum { terms, constant } in self.bounds.drain(..).map(|own| reduced(own).0) {
            if terms.is_empty() && constant.is_negative() {
                return false;
            }
            if !terms.is_empty() && tightest.get(&terms).is_none_or(|known| constant < *known) {
                tightest.insert(terms, constant);
            }
        }
        for (terms, constant) in &tightest {
            let opposite = terms.iter().map(|(&unknown, factor)| (unknown, -factor)).collect();
            let sum = Sum { terms: terms.clone(), constant: constant.clone() };
            match tightest.get(&opposite).map(|other| other + constant) {
                Some(room) if room.is_negative() => return false,
                Some(room) if room.is_zero() => self.equations.push(sum),
                _ => self.bounds.push(sum),
            }
        }
        true
    }

    /// The unknown whose elimination makes the fewest bounds, and whether that loses nothing.
    fn easiest_unknown(&self) -> Option<(Unknown, bool)> {
        let mut uses: BTreeMap<Unknown, [(usize, bool); 2]> = BTreeMap::new();
        for (&unknown, factor) in self.bounds.iter().flat_map(|own| &own.terms) {
            let side = &mut uses.entry(unknown).or_default()[usize::from(factor.is_negative())];
            *side = (side.0 + 1, side.1 || !factor.magnitude().is_one());
        }
        let costs = uses
            .into_iter()
            .map(|(unknown, [lower, upper])| (lower.1 && upper.1, lower.0 * upper.0, unknown));
        costs.min().map(|(is_inexact, _, unknown)| (unknown, !is_inexact))
    }

    fn sides(&self, unknown: Unknown) -> Sides {
        let mut sides = Sides::default();
        for mut sum in self.bounds.iter().cloned() {
            match sum.terms.remove(&unknown) {
                Some(factor) if factor.is_positive() => sides.lower.push((factor, sum)),
                Some(factor) => sides.upper.push((-factor, sum)),
                None => sides.others.push(sum),
            }
        }
        sides
    }

    /// A bound that another leaves only a few values, and how many more than one those are.
    fn narrow_bound(&self) -> Option<(&Sum, u32)> {
        let room = |own: &Sum| {
            let gaps = self.bounds.iter().map(|other| own + other).filter(|both| both.terms.is_empty());
            gaps.filter_map(|gap| u32::try_from(gap.constant).ok()).min().filter(|&room| room < FEW)
        };
        self.bounds.iter().filter_map(|own| Some((own, room(own)?))).min_by_key(|own| own.1)
    }

    fn with_equation(&self, equation: Sum) -> System {
        System { equations: vec![equation], bounds: self.bounds.clone() }
    }

    /// Where no elimination is exact: the real shadow has every solution, the dark one has only solutions, and any other
    /// solution is close to a lower bound.
    fn by_cases(&self, unknown: Unknown, steps: &mut u64) -> Result<bool, TooHard> {
        spend(steps, self.bounds.len().pow(2) / 4)?;
        if let Some((bound, room)) = self.narrow_bound() {
            for value in 0..=room {
                if self.with_equation(bound - &Sum::number(value)).has_solution(steps)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let sides = self.sides(unknown);
        for (is_dark, decisive) in [(false, false), (true, true)] {
            let bounds = sides.shadow(is_dark, steps)?;
            if (System { equations: Vec::new(), bounds }).has_solution(steps)? == decisive {
                return Ok(decisive);
            }
        }
        let largest = sides.upper.iter().map(|own| &own.0).max().cloned().unwrap_or_else(BigInt::one);
        for (factor, rest) in &sides.lower {
            let (bound, last) = (
                &(&Sum::unknown(unknown) * factor) + rest,
                (factor * &largest - factor - &largest).div_floor(&largest),
            );
            let mut distance = BigInt::ZERO;
            while distance <= last {
                if self.with_equation(&bound - &Sum::number(distance.clone())).has_solution(steps)? {
                    return Ok(true);
                }
                distance += 1;
            }
        }
        Ok(false)
    }
}

impl Sides {
    /// The bounds on the other unknowns under which there is room for this one: for a fraction, or if `is_dark` surely for an integer.
    fn shadow(&self, is_dark: bool, steps: &mut u64) -> Result<Vec<Sum>, TooHard> {
        spend(steps, self.lower.len() * self.upper.len())?;
        let mut bounds = self.others.clone();
        for (a, lower) in &self.lower {
            for (b, upper) in &self.upper {
                let margin = if is_dark { (a - 1) * (b - 1) } else { BigInt::ZERO };
                bounds.push(&(&(lower * b) + &(upper * a)) - &Sum::number(margin));
            }
        }
        Ok(bounds)
    }
}
