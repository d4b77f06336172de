//! What follows by arithmetic from the tests of a branch. Values become formulas of [`linear`](crate::core::linear).
//!
//! A product of unknowns, and any call that has no law here, is one more unknown. A machine integer is its exact value less
//! some whole number of turns of the word, so a law of order holds of it only where the tests rule those out.
//!
//! A part of a question may never be computed, and may then be ill-typed or endless. So each law only defines a new unknown
//! from older ones, or gives the range of one that nothing defines: no law can contradict a test.

use super::polynomial::Polynomial;
use super::primitives::{Carrier, Operation, Primitive};
use super::value::{Env, Neutral, Value};
use super::{Halt, Reduced, Stop};
use crate::blocks::DefKind;
use crate::core::linear::{Formula, Sum, Unknown, in_word, is_satisfiable, wrapped};
use crate::core::terms::{Term, TermId};
use crate::core::{Checked, Core, Host};
use crate::names::Name;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// How many constraints one question may look at. Past that its answer is unknown.
pub const CONSTRAINTS: u64 = 100_000;
/// What looking at a constraint is charged, in steps of evaluation.
const STEPS_PER_CONSTRAINT: u64 = 4;
/// How many undecided conditionals one question opens, and how deeply.
const CONDITIONALS: (usize, usize) = (24, 5);
/// Two powers of one base are related if their exponents differ by at most this.
const EXPONENT_GAP: i64 = 8;
/// How many terms are searched for a way back to a conditional.
const RECURSION_SEARCH: usize = 2_000;
/// How many questions may be open at once. Telling two unknowns apart may take another.
const NESTED: u32 = 3;

/// A power, as its base, its exponent and itself.
struct Power {
    base: Value,
    exponent: Value,
    whole: Value,
    machine: bool,
}

/// A quotient or a remainder by an unknown.
struct Division {
    operands: [Value; 2],
    whole: Value,
    machine: bool,
}

/// One question.
#[derive(Default)]
struct Question {
    /// Whether a word wraps. It is taken not to only to explain a failure.
    ignores_overflow: bool,
    numbers: Vec<(Value, Sum)>,
    truths: Vec<(Value, Formula)>,
    products: BTreeMap<Vec<usize>, Sum>,
    words: Vec<(Sum, Sum)>,
    powers: Vec<Power>,
    /// What is true of the unknowns.
    laws: Vec<Formula>,
    unknowns: Unknown,
    opened: usize,
    /// The conditionals whose branches are being translated.
    open: Vec<Value>,
    /// Whether one of those has turned out to be part of itself.
    is_circular: bool,
    quotients: Vec<Division>,
    remainders: Vec<Division>,
}

impl Question {
    fn unknown(&mut self) -> Sum {
        self.unknowns += 1;
        Sum::unknown(self.unknowns)
    }

    /// The word that `exact` wraps to.
    fn word(&mut self, exact: Sum) -> Sum {
        if let Some(known) = self.words.iter().find(|own| own.0 == exact) {
            return known.1.clone();
        }
        self.unknowns += 1;
        let (word, range) = wrapped(&exact, self.unknowns, i64::BITS);
        self.laws.push(range);
        self.words.push((exact, word.clone()));
        word
    }

    /// The quotient and the remainder, where that has the sign of the `dividend`, or if it `is_modulus` is not negative.
    fn divided(&mut self, dividend: &Sum, divisor: &BigInt, is_modulus: bool) -> (Sum, Sum) {
        let (quotient, zero, most) = (self.unknown(), Sum::default(), Sum::number(divisor.abs() - 1));
        let remainder = dividend - &(&quotient * divisor);
        let (upwards, downwards) =
            (remainder.between(&zero, &most), remainder.between(&(&zero - &most), &zero));
        self.laws.push(if is_modulus {
            upwards
        } else {
            dividend.at_least(&zero).choosing(upwards, downwards)
        });
        (quotient, remainder)
    }
}

/// The operation and the operands of a call of a primitive on integers, and whether they are machine integers.
fn integer_call(value: &Value) -> Option<(Operation, &[Value], bool)> {
    match value.neutral()? {
        Neutral::Apply { head: Value::Primitive(Primitive { operation, carrier }, _), arguments }
            if matches!(carrier, Carrier::Integer | Carrier::Machine) =>
        {
            Some((*operation, arguments, *carrier == Carrier::Machine))
        }
        _ => None,
    }
}

/// Whether `test` compares integers.
fn is_comparison(test: &Value) -> bool {
    matches!(test.neutral(), Some(Neutral::Positive(_) | Neutral::Zero(..)))
        || matches!(integer_call(test), Some((Operation::Less | Operation::Even | Operation::Odd, ..)))
}

/// Whether `value` may have a law of its own, as opposed to being built from names by the ring's operations.
fn may_have_laws(value: &Value) -> bool {
    match (value, value.neutral()) {
        (Value::Polynomial(polynomial), _) => polynomial.atoms.iter().any(may_have_laws),
        (_, Some(Neutral::Positive(number) | Neutral::Zero(number, _))) => may_have_laws(number),
        (_, Some(Neutral::Branch { .. } | Neutral::Apply { head: Value::Primitive(..), .. })) => true,
        _ => false,
    }
}

impl<H: Host> Core<'_, H> {
    /// The outcome of the undecided `test`, if arithmetic and logic give it. Where the branch's tests contradict each other
    /// it stays undecided, since an outcome could drive a recursion that one of them was to stop.
    pub(super) fn outcome_by_arithmetic(&mut self, test: &Value) -> Reduced<Option<bool>> {
        let is_arithmetic = is_comparison(test);
        let is_compound = |fact: &Value| matches!(fact.neutral(), Some(Neutral::Branch { .. }));
        if self.machine.facts.questions > 0
            || !(is_arithmetic || matches!(test, Value::Atom(_) | Value::Neutral(_)))
        {
            return Ok(None);
        }
        let facts = self.known_tests();
        let is_worth_asking = match is_arithmetic {
            true => !facts.is_empty() || may_have_laws(test),
            false => {
                (is_compound(test) || facts.iter().any(|own| is_compound(&own.0)))
                    && !facts.is_empty()
                    && self.library_type_of(test) == Some(Name::BOOLEAN)
            }
        };
        if !is_worth_asking {
            return Ok(None);
        }
        self.asking(Question::default(), &facts, |this, question| {
            let holds = this.formula_of(test, question)?;
            this.relate(question)?;
            let (may_hold, may_fail) =
                (this.may_be(&holds, question)?, this.may_be(&holds.negated(), question)?);
            Ok((may_hold != may_fail).then_some(may_hold))
        })
    }

    /// Whether two values, which are not equal as they stand, are integers that arithmetic shows to be.
    pub(super) fn are_equal_sizes(&mut self, left: &Value, right: &Value) -> Reduced<bool> {
        self.equal_sizes(left, right, Question::default())
    }

    /// Whether two machine integers would be equal here if no operation could overflow. This proves nothing.
    pub fn differ_by_overflow_alone(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        self.reducing(|this| {
            let (left, right) = (this.evaluate(left, &None)?, this.evaluate(right, &None)?);
            this.equal_sizes(&left, &right, Question { ignores_overflow: true, ..Question::default() })
        })
    }

    fn equal_sizes(&mut self, left: &Value, right: &Value, question: Question) -> Reduced<bool> {
        let is_size =
            |own: &Value| own.to_big().is_some() || (own.is_partial() && !matches!(own, Value::Unstable));
        if self.machine.facts.questions >= NESTED
            || !(is_size(left) && is_size(right) && (left.is_partial() || right.is_partial()))
        {
            return Ok(false);
        }
        let facts = self.known_tests();
        if facts.is_empty() && !may_have_laws(left) && !may_have_laws(right) {
            return Ok(false);
        }
        let machine = match [left, right].map(|own| self.library_type_of(own)) {
            [Some(Name::INTEGER), Some(Name::INTEGER)] => false,
            [Some(Name::MACHINE_INTEGER), Some(Name::MACHINE_INTEGER)] => true,
            _ => return Ok(false),
        };
        let equal = self.asking(question, &facts, |this, question| {
            let (left, right) =
                (this.sum_of(left, machine, question)?, this.sum_of(right, machine, question)?);
            this.relate(question)?;
            Ok(Some(!this.may_be(&left.equals(&right).negated(), question)?))
        })?;
        Ok(equal == Some(true))
    }

    /// The library's domain that `value` belongs to, if that is known and the primitives are its operations.
    fn library_type_of(&mut self, value: &Value) -> Option<Name> {
        let is_machine = match value {
            _ if !self.program.computes_library() => return None,
            Value::Polynomial(polynomial) => polynomial.machine,
            Value::Integer(_) | Value::Big(_) | Value::Machine(_) => matches!(value, Value::Machine(_)),
            Value::Atom(_) | Value::Neutral(_) => {
                let term = self.read_back(value);
                let ty = self.type_of(term).and_then(|ty| self.shape(ty)).ok()?;
                return self.library_head(ty);
            }
            _ => return None,
        };
        Some(if is_machine { Name::MACHINE_INTEGER } else { Name::INTEGER })
    }

    /// Runs `ask` on a question that has the `facts` among its laws. One on which evaluation fails has no answer.
    fn asking(
        &mut self,
        mut question: Question,
        facts: &[(Value, bool)],
        ask: impl FnOnce(&mut Self, &mut Question) -> Reduced<Option<bool>>,
    ) -> Reduced<Option<bool>> {
        self.machine.facts.questions += 1;
        let answer = self.deeper(|this| {
            for (test, outcome) in facts {
                let holds = this.formula_of(test, &mut question)?;
                question.laws.push(if *outcome { holds } else { holds.negated() });
            }
            ask(this, &mut question)
        });
        self.machine.facts.questions -= 1;
        match answer {
            Err(Stop::Failed(halt)) if matches!(*halt, Halt::Fault(_)) => Ok(None),
            answer => answer,
        }
    }

    /// Whether `formula` is not shown to contradict the laws.
    fn may_be(&mut self, formula: &Formula, question: &Question) -> Reduced<bool> {
        let (all, mut steps) = (Vec::from_iter([formula].into_iter().chain(&question.laws)), CONSTRAINTS);
        let answer = is_satisfiable(&all, &mut steps);
        self.spend((CONSTRAINTS - steps) * STEPS_PER_CONSTRAINT)?;
        Ok(answer.unwrap_or(true))
    }

    fn formula_of(&mut self, test: &Value, question: &mut Question) -> Reduced<Formula> {
        let zero = Sum::default();
        Ok(match (test, test.neutral(), integer_call(test)) {
            (Value::Boolean(holds), ..) => Formula::truth(*holds),
            (_, Some(Neutral::Not(inner)), _) => self.formula_of(inner, question)?.negated(),
            (_, Some(Neutral::Positive(number)), _) => self.sum_of(number, false, question)?.above(&zero),
            (_, Some(Neutral::Zero(number, machine)), _) => {
                self.sum_of(number, *machine, question)?.equals(&zero)
            }
            (.., Some((Operation::Less, [left, right], machine))) => {
                self.sum_of(right, machine, question)?.above(&self.sum_of(left, machine, question)?)
            }
            (.., Some((parity @ (Operation::Even | Operation::Odd), [number], machine))) => {
                let number = self.sum_of(number, machine, question)?;
                question
                    .divided(&number, &2.into(), true)
                    .1
                    .equals(&Sum::number(i32::from(parity == Operation::Odd)))
            }
            _ => self.unknown_truth(test, question)?,
        })
    }

    fn unknown_truth(&mut self, test: &Value, question: &mut Question) -> Reduced<Formula> {
        self.note_circle(test, question)?;
        for (known, formula) in question.truths.clone() {
            if self.same_neutral(&known, test)? {
                return Ok(formula);
            }
        }
        let holds = question.unknown().above(&Sum::default());
        question.truths.push((test.clone(), holds.clone()));
        let cases = self
            .open_conditional(test, question, |this, branch, question| this.formula_of(branch, question))?;
        if let Some((condition, [then, otherwise])) = cases {
            let meaning = condition.choosing(then, otherwise);
            question.laws.push(holds.choosing(meaning.clone(), meaning.negated()));
        }
        Ok(holds)
    }

    fn note_circle(&mut self, value: &Value, question: &mut Question) -> Reduced<()> {
        for open in question.open.clone() {
            question.is_circular |= self.same_neutral(&open, value)?;
        }
        Ok(())
    }

    /// The test of an undecided conditional, and what `translate` makes of its branches. A recursive one stays shut, since
    /// the equation of a call that has no end may be false.
    fn open_conditional<T>(
        &mut self,
        value: &Value,
        question: &mut Question,
        translate: impl Fn(&mut Self, &Value, &mut Question) -> Reduced<T>,
    ) -> Reduced<Option<(Formula, [T; 2])>> {
        let Some(Neutral::Branch { condition, term, env }) = value.neutral() else { return Ok(None) };
        if question.opened >= CONDITIONALS.0
            || question.open.len() >= CONDITIONALS.1
            || (!self.is_in_library_default(env) && self.may_recur(*term))
        {
            return Ok(None);
        }
        let [Some(then), Some(otherwise)] = self.branches(*term).map(|branch| self.value_if_any(branch, env))
        else {
            return Ok(None);
        };
        question.opened += 1;
        question.open.push(value.clone());
        let (condition, then) = (self.formula_of(condition, question)?, translate(self, &then, question)?);
        let otherwise = translate(self, &otherwise, question)?;
        question.open.pop();
        let is_circular = question.is_circular;
        question.is_circular &= !question.open.is_empty();
        Ok((!is_circular).then_some((condition, [then, otherwise])))
    }

    /// Whether computing `conditional` may come to it again: by the program's own names, or by a call of an unknown.
    fn may_recur(&self, conditional: TermId) -> bool {
        let (mut pending, mut seen) = (self.terms.children(conditional).to_vec(), FxHashSet::default());
        while let Some(part) = pending.pop() {
            if part == conditional || seen.len() > RECURSION_SEARCH {
                return true;
            }
            if !seen.insert(part) {
                continue;
            }
            match self.terms.get(part) {
                Term::Apply { callee, .. } | Term::Spread { callee, .. } if !self.is_known_callee(callee) => {
                    return true;
                }
                Term::Export { domain, .. } if self.library_head(domain).is_none() => return true,
                Term::Export { .. } => {}
                Term::Define(id) | Term::Variable(id)
                    if !self.program.is_library(id)
                        && self.program.definitions[id].kind == DefKind::Constant =>
                {
                    let Some(body) = self.known_body(id) else { return true };
                    pending.push(body);
                }
                _ => pending.extend(self.terms.children(part)),
            }
        }
        false
    }

    /// Whether the code that a call of `callee` runs is named by it. No extension has replaced it.
    fn is_known_callee(&self, callee: TermId) -> bool {
        match self.terms.get(callee) {
            Term::Export { domain, .. } => {
                self.constructed_by(domain).is_some_and(|add| !self.program.has_own_extensions(add))
            }
            Term::Variable(id) => {
                self.program.is_library(id)
                    || self.known_body(id).is_some_and(|own| {
                        matches!(self.terms.get(own), Term::Lambda { .. })
                            && self.program.definitions[id].kind == DefKind::Constant
                    })
            }
            _ => false,
        }
    }

    /// Whether `env` is that of a default such as `max`, which is not recursive although one may be inside another.
    fn is_in_library_default(&self, env: &Env) -> bool {
        env.as_ref().is_some_and(|frame| !self.program.is_own(frame.block))
    }

    /// The value of a branch, unless it fails or takes long, as it may outside its test.
    fn value_if_any(&mut self, branch: TermId, env: &Env) -> Option<Value> {
        let value = self.briefly(|this| this.reducing(|this| this.evaluate(branch, env))).ok()?;
        (!matches!(value, Value::Unstable)).then_some(value)
    }

    fn sum_of(&mut self, value: &Value, machine: bool, question: &mut Question) -> Reduced<Sum> {
        let polynomial = match (value, value.to_big()) {
            (_, Some(number)) => return Ok(Sum::number(number)),
            (Value::Polynomial(polynomial), _) => polynomial,
            _ => {
                return self
                    .place_of_number(value, machine, question)
                    .map(|place| question.numbers[place].1.clone());
            }
        };
        let Polynomial { atoms, terms, machine } = &**polynomial;
        let places: Vec<usize> = atoms
            .iter()
            .map(|atom| self.place_of_number(atom, *machine, question))
            .collect::<Reduced<_>>()?;
        let mut exact = Sum::default();
        for (monomial, coefficient) in terms {
            let mut factors: Vec<usize> = monomial.iter().map(|&index| places[index as usize]).collect();
            factors.sort_unstable();
            let product = match factors[..] {
                [] => Sum::number(1),
                [only] => question.numbers[only].1.clone(),
                _ => {
                    let new = question.unknown();
                    question.products.entry(factors).or_insert(new).clone()
                }
            };
            exact = &exact + &(&product * coefficient);
        }
        Ok(if *machine && !question.ignores_overflow { question.word(exact) } else { exact })
    }

    /// The place among the question's numbers of a value that is no polynomial. A new one brings its laws.
    fn place_of_number(&mut self, value: &Value, machine: bool, question: &mut Question) -> Reduced<usize> {
        self.note_circle(value, question)?;
        for place in 0..question.numbers.len() {
            if self.same_neutral(&question.numbers[place].0.clone(), value)? {
                return Ok(place);
            }
        }
        let (number, place) = (question.unknown(), question.numbers.len());
        question.numbers.push((value.clone(), number.clone()));

        let law = match integer_call(value) {
            Some((
                operation @ (Operation::Quotient | Operation::Remainder | Operation::Modulo),
                [dividend, divisor],
                on_words,
            )) => {
                // C leaves the least word undefined as a modulus, and its quotient by -1.
                let is_defined = |own: &BigInt| {
                    !(own.is_zero()
                        || (on_words && own.to_i64().is_some_and(|own| own == -1 || own == i64::MIN)))
                };
                if let Some(divisor) = divisor.to_big().filter(is_defined) {
                    let dividend = self.sum_of(dividend, on_words, question)?;
                    let (quotient, remainder) =
                        question.divided(&dividend, &divisor, operation == Operation::Modulo);
                    Some(number.equals(if operation == Operation::Quotient { &quotient } else { &remainder }))
                } else {
                    let division = Division {
                        operands: [dividend.clone(), divisor.clone()],
                        whole: value.clone(),
                        machine: on_words,
                    };
                    match operation {
                        Operation::Quotient => question.quotients.push(division),
                        Operation::Remainder => question.remainders.push(division),
                        _ => {}
                    }
                    None
                }
            }
            Some((Operation::ToMachine, [exact], false)) => {
                let exact = self.sum_of(exact, false, question)?;
                question.laws.push(in_word(&exact, i64::BITS).implying(number.equals(&exact)));
                None
            }
            Some((Operation::Convert, [word], false)) if self.takes_word(value, 0) => {
                Some(number.equals(&self.sum_of(word, true, question)?))
            }
            Some((Operation::Power, [base, exponent], _)) => {
                question.powers.push(Power {
                    base: base.clone(),
                    exponent: exponent.clone(),
                    whole: value.clone(),
                    machine,
                });
                None
            }
            _ => match self.power_of_integers(value) {
                Some(power) => {
                    question.powers.push(power);
                    None
                }
                None => {
                    let cases = self.open_conditional(value, question, |this, branch, question| {
                        this.sum_of(branch, machine, question)
                    })?;
                    cases.map(|(condition, [then, otherwise])| {
                        condition.choosing(number.equals(&then), number.equals(&otherwise))
                    })
                }
            },
        };
        let is_word = |this: &mut Self| {
            !question.ignores_overflow && this.library_type_of(value) == Some(Name::MACHINE_INTEGER)
        };
        let law = law.or_else(|| is_word(self).then(|| in_word(&number, i64::BITS)));
        question.laws.extend(law);
        Ok(place)
    }

    /// The export that `value` is a call of, and its operands.
    fn called_export<'v>(&self, value: &'v Value) -> Option<(TermId, &'v [Value])> {
        let Neutral::Apply { head: Value::Primitive(_, export), arguments } = value.neutral()? else {
            return None;
        };
        Some((*export, arguments))
    }

    /// Whether the parameter at `place` of the export that `call` calls is a `MachineInteger`.
    pub(super) fn takes_word(&self, call: &Value, place: usize) -> bool {
        let parameters = self.called_export(call).map(|own| self.parameter_types(own.0)).unwrap_or_default();
        parameters.get(place).is_some_and(|&own| self.library_head(own) == Some(Name::MACHINE_INTEGER))
    }

    /// libalgebra's `^` of two `Integer`s, if `value` is a call of that.
    fn power_of_integers(&self, value: &Value) -> Option<Power> {
        let (export, [base, exponent]) = self.called_export(value)? else { return None };
        let Term::Export { domain, name, .. } = self.terms.get(export) else { return None };
        (self.library_head(domain) == Some(Name::INTEGER) && self.program.names.bytes(name) == b"^").then(
            || Power { base: base.clone(), exponent: exponent.clone(), whole: value.clone(), machine: false },
        )
    }

    /// Adds the laws that join two of the question's unknowns.
    fn relate(&mut self, question: &mut Question) -> Reduced<()> {
        self.relate_powers(question)?;
        self.relate_divisions(question)
    }

    /// `(n quo k) * k + n rem k` is `n` where `k > 0`.
    fn relate_divisions(&mut self, question: &mut Question) -> Reduced<()> {
        let quotients = std::mem::take(&mut question.quotients);
        for Division { operands: [dividend, divisor], whole, machine } in
            std::mem::take(&mut question.remainders)
        {
            for quotient in quotients.iter().filter(|own| own.machine == machine) {
                let [ours, theirs] = quotient.operands.clone();
                if !(self.equal(ours, dividend.clone())? && self.equal(theirs, divisor.clone())?) {
                    continue;
                }
                let product = self.ring(Operation::Multiply, machine, &quotient.whole, &divisor)?;
                let rest = self.ring(Operation::Subtract, machine, &dividend, &product)?;
                if !matches!(rest, Value::Unstable) {
                    let (rest, whole) =
                        (self.sum_of(&rest, machine, question)?, self.sum_of(&whole, machine, question)?);
                    let is_positive = self.sum_of(&divisor, machine, question)?.above(&Sum::default());
                    question.laws.push(is_positive.implying(whole.equals(&rest)));
                }
            }
        }
        Ok(())
    }

    /// `b^(e + d)` is `b^e` times `d` more factors where `e >= 0`. And `b^0` is 1 unless `b` is 0.
    fn relate_powers(&mut self, question: &mut Question) -> Reduced<()> {
        let (powers, zero, one) = (std::mem::take(&mut question.powers), Sum::default(), Sum::number(1));
        let mut sums = Vec::new();
        for Power { base, exponent, whole, machine } in &powers {
            let exponent = self.sum_of(exponent, *machine || self.takes_word(whole, 1), question)?;
            let (base, whole) =
                (self.sum_of(base, *machine, question)?, self.sum_of(whole, *machine, question)?);
            question.laws.push(
                Formula::All(vec![exponent.equals(&zero), base.equals(&zero).negated()])
                    .implying(whole.equals(&one)),
            );
            if !machine || question.ignores_overflow {
                question.laws.push(
                    Formula::All(vec![exponent.at_least(&zero), base.above(&zero)])
                        .implying(whole.above(&zero)),
                );
            }
            sums.push((exponent, whole));
        }
        for (lower, (low, _)) in powers.iter().zip(&sums) {
            for (higher, (high, whole)) in
                powers.iter().zip(&sums).filter(|own| own.0.machine == lower.machine)
            {
                let gap = self
                    .ring(
                        Operation::Subtract,
                        self.takes_word(&lower.whole, 1) || lower.machine,
                        &higher.exponent,
                        &lower.exponent,
                    )?
                    .to_big();
                let Some(gap) =
                    gap.map_or(Some(1), |own| own.to_i64()).filter(|own| (1..=EXPONENT_GAP).contains(own))
                else {
                    continue;
                };
                if !self.equal(lower.base.clone(), higher.base.clone())? {
                    continue;
                }
                let product = (0..gap).try_fold(lower.whole.clone(), |all, _| {
                    self.ring(Operation::Multiply, lower.machine, &all, &lower.base)
                })?;
                if !matches!(product, Value::Unstable) {
                    let (product, premise) = (
                        self.sum_of(&product, lower.machine, question)?,
                        vec![low.at_least(&zero), high.equals(&(low + &Sum::number(gap)))],
                    );
                    question.laws.push(Formula::All(premise).implying(whole.equals(&product)));
                }
            }
        }
        Ok(())
    }
}
