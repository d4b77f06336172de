//! Equality of values. Every `pretend` that aether inserts rests on this file.
//!
//! Evaluation has done beta and delta. What remains is to compare outermost forms: functions by applying
//! both to fresh variables (eta), recursive records and unions by assuming what is being proved, integers
//! by their difference, and an `add` or a named category by its arguments.

use super::Reduced;
use super::primitives::Operation;
use super::value::{Env, Fields, Frame, Neutral, Thunk, Value, Values, frames};
use crate::blocks::{BlockKind, DefId};
use crate::core::memo::{Ledger, Memo};
use crate::core::terms::{Compound, Term, TermId};
use crate::core::{Core, Host};
use crate::problem::Limit;

use std::rc::Rc;

/// How often one pair of stuck branches may be opened inside itself. Going on would need induction.
const BRANCH_REPEATS: usize = 3;

/// How many pairs of types one comparison opens before it starts to remember them.
const SHALLOW_STRUCTURES: u64 = 64;
/// What comparing the fields or the arguments of two types is charged, in steps.
const STRUCTURE_STEPS: u64 = 8;

/// A term with its environment.
type Closure = (TermId, Env);

/// The state of one comparison.
#[derive(Default)]
pub struct Comparisons {
    /// The pairs of types being compared, which are taken to be equal meanwhile.
    assumed: Vec<(Closure, Closure)>,

    branches: Vec<(TermId, TermId)>,
    structures_opened: u64,
    /// The pairs of types found equal with no assumption.
    structures: Memo<Pair, ()>,
    /// Outcomes for pairs of arguments. The thunks are held so that their addresses stay theirs.
    arguments: Memo<(*const Thunk, *const Thunk), (bool, [Value; 2])>,
}

fn same_env(left: &Env, right: &Env) -> bool {
    left.as_ref().map(Rc::as_ptr) == right.as_ref().map(Rc::as_ptr)
}

/// Whether no argument in `env` has arguments of its own, so that writing it back takes no time.
fn is_flat(env: &Env) -> bool {
    frames(env).all(|frame| {
        frame.slots.borrow().iter().all(|value| !matches!(value, Value::Thunk(thunk) if thunk.env.is_some()))
    })
}

/// Two terms that are compared.
pub type Pair = (TermId, TermId);

impl<H: Host> Core<'_, H> {
    pub(super) fn equal(&mut self, left: Value, right: Value) -> Reduced<bool> {
        let (before, mut named) = (self.ledger(), None);
        let equal = self.deeper(|this| this.equal_here(left, right, &mut named))?;
        // After a mismatch, subtyping asks about the same values again.
        if let Some(pair) = named
            .filter(|_| !equal && self.options.eval_cache && self.machine.comparisons.branches.is_empty())
        {
            self.remember(|core| &mut core.machine.unequal, pair, (), self.without_hypotheses(before));
        }
        Ok(equal)
    }

    /// `before`, for a result that a hypothesis cannot have made false: that two things were not shown equal.
    fn without_hypotheses(&self, before: Ledger) -> Ledger {
        Ledger { hypotheses: self.machine.ledger.hypotheses, ..before }
    }

    /// The loop takes the last argument of a call, so that a long chain of calls needs no stack.
    /// `named` gets the first pair of terms with no environment that the outcome is also that of.
    fn equal_here(&mut self, mut left: Value, mut right: Value, named: &mut Option<Pair>) -> Reduced<bool> {
        loop {
            if let (Value::Thunk(a), Value::Thunk(b)) = (&left, &right)
                && a.env.is_none()
                && b.env.is_none()
                && named.is_none()
                && self
                    .recall(
                        |core| &mut core.machine.unequal,
                        *named.insert((a.term.min(b.term), a.term.max(b.term))),
                    )
                    .is_some()
            {
                return Ok(false);
            }
            if let (Value::Thunk(a), Value::Thunk(b)) = (&left, &right)
                && a.term == b.term
                && same_env(&a.env, &b.env)
                && self.is_stable(a.term)
            {
                return Ok(true);
            }
            self.spend(1)?;
            (left, right) = (self.force(left)?, self.force(right)?);
            let (
                Some(Neutral::Apply { head: f, arguments: a }),
                Some(Neutral::Apply { head: g, arguments: b }),
            ) = (left.neutral(), right.neutral())
            else {
                return Ok(self.same_outermost_form(&left, &right)? || self.are_equal_sizes(&left, &right)?);
            };
            if matches!((f, g), (Value::Primitive(..), _) | (_, Value::Primitive(..))) {
                return Ok(self.same_neutral(&left, &right)? || self.are_equal_sizes(&left, &right)?);
            }
            let is_one_variable = matches!((f, g), (Value::Fresh(f), Value::Fresh(g)) if f == g);
            if a.len() != b.len() || !(is_one_variable || self.same_outermost_form(f, g)?) {
                return self.are_equal_sizes(&left, &right);
            }
            let (Some((x, a)), Some((y, b))) = (a.split_last(), b.split_last()) else { return Ok(true) };
            if !a.is_empty() && !self.all_equal(a, b)? {
                return Ok(false);
            }
            (left, right) = (x.shared(), y.shared());
        }
    }

    fn all_equal(&mut self, left: &[Value], right: &[Value]) -> Reduced<bool> {
        for (a, b) in left.iter().zip(right) {
            if !self.equal(a.clone(), b.clone())? {
                return Ok(false);
            }
        }
        Ok(left.len() == right.len())
    }

    fn same_outermost_form(&mut self, left: &Value, right: &Value) -> Reduced<bool> {
        use Value::*;
        Ok(match (left, right) {
            (Unstable, _) | (_, Unstable) => false,
            (Boolean(a), Boolean(b)) => a == b,
            (Integer(a), Integer(b)) | (Machine(a), Machine(b)) => a == b,
            (Big(a), Big(b)) => a == b,
            (Float(a), Float(b)) => a.to_bits() == b.to_bits(),
            (Character(a), Character(b)) => a == b,
            (Text(a), Text(b)) => *a.text() == *b.text(),
            (Sort(a), Sort(b)) => a == b,
            (Token, Token) => true,
            (Primitive(a, x), Primitive(b, y)) => {
                x == y || (a == b && *a != super::primitives::Primitive::COMPILED)
            }
            (Polynomial(polynomial), other) | (other, Polynomial(polynomial)) => {
                let machine = polynomial.machine;
                (other.is_partial() || other.to_big().is_some()) && {
                    let difference = self.ring(Operation::Subtract, machine, left, right)?;
                    matches!(self.test_zero(difference, machine)?, Boolean(true))
                }
            }
            (Function(a, x), Function(b, y)) if self.same_closure((*a, x), (*b, y))? => true,
            (Function(lambda, _), other) | (other, Function(lambda, _)) => {
                (other.is_partial() || matches!(other, Function(..) | Primitive(..)))
                    && self.eta(*lambda, left, right)?
            }
            (Structure(a, x), Structure(b, y)) => self.same_structure((*a, x), (*b, y))?,
            (Category(a, x), Category(b, y)) => {
                self.same_closure((*a, x), (*b, y))? || {
                    let (a, b) = (self.read_back(left), self.read_back(right));
                    self.same_anonymous_category(a, b)?
                }
            }
            (Domain(a), Domain(b)) => {
                a.block == b.block && self.same_arguments(&a.parent, &b.parent, None)?
            }
            (Record(a), Record(b)) => {
                self.all_equal(&a.values.borrow().clone(), &b.values.borrow().clone())?
            }
            (Record(record), other) | (other, Record(record)) if other.is_partial() => {
                self.is_rebuilt_from(record, other)?
            }
            (Union(a), Union(b)) => {
                a.tag == b.tag && self.all_equal(&a.values.borrow(), &b.values.borrow())?
            }
            _ => self.same_neutral(left, right)?,
        })
    }

    /// A record is its fields, so it equals an `unknown` one whose fields those are.
    fn is_rebuilt_from(&mut self, record: &Fields, unknown: &Value) -> Reduced<bool> {
        let Term::Compound(Compound::Record, fields) = self.terms.get(record.ty) else { return Ok(false) };
        for (field, index) in self.terms.telescope(fields).fields.iter().zip(0..) {
            let theirs = self.select(unknown.clone(), index, field.name)?;
            if !self.equal(record.get(index as usize).unwrap_or(Value::Unstable), theirs)? {
                return Ok(false);
            }
        }
        Ok(!self.terms.telescope(fields).fields.is_empty())
    }

    /// Rule E-KArrow: two functions are equal if they are at fresh arguments.
    fn eta(&mut self, lambda: TermId, left: &Value, right: &Value) -> Reduced<bool> {
        let Term::Lambda { binder, .. } = self.terms.get(lambda) else { return Ok(false) };
        let arguments = self.fresh_values(self.program.blocks[binder].slots.len());
        let (left, right) =
            (self.apply(left.clone(), arguments.clone())?, self.apply(right.clone(), arguments)?);
        self.equal(left, right)
    }

    pub(super) fn fresh_values(&mut self, count: usize) -> Values {
        let mut next = || {
            self.machine.fresh_variables = self.machine.fresh_variables.wrapping_add(1);
            Value::Fresh(self.machine.fresh_variables)
        };
        (0..count).map(|_| next()).collect()
    }

    /// The same code at equal arguments gives equal results, unless it has effects.
    fn same_closure(&mut self, left: (TermId, &Env), right: (TermId, &Env)) -> Reduced<bool> {
        Ok(left.0 == right.0
            && self.is_stable(left.0)
            && (self.share_instances(left.1, right.1) || self.is_stable_across_instances(left.0))
            && self.same_arguments(left.1, right.1, Some(left.0))?)
    }

    /// Whether two environments are inside the very same domains.
    fn share_instances(&self, left: &Env, right: &Env) -> bool {
        let [ours, theirs] = [left, right].map(|env| {
            frames(env).find(|frame| {
                matches!(self.program.blocks[frame.block].kind, BlockKind::Add | BlockKind::Defaults)
            })
        });
        match (ours, theirs) {
            (Some(ours), Some(theirs)) => std::rc::Rc::ptr_eq(ours, theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        }
    }

    /// Whether two environments agree on their parameters, or on those that `used_by` mentions.
    fn same_arguments(&mut self, left: &Env, right: &Env, used_by: Option<TermId>) -> Reduced<bool> {
        if same_env(left, right) {
            return Ok(true);
        }
        self.spend(STRUCTURE_STEPS)?;
        let mut parameters: Vec<DefId> =
            frames(left).chain(frames(right)).flat_map(|frame| self.parameters_of(frame.block)).collect();
        parameters.sort_unstable();
        parameters.dedup();
        parameters.retain(|&parameter| used_by.is_none_or(|term| self.mentions(term, parameter)));
        for parameter in parameters {
            let (a, b) = (self.parameter_in(parameter, left), self.parameter_in(parameter, right));
            if !self.same_argument(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Arguments are compared once: nested types would otherwise compare them twice at every level.
    fn same_argument(&mut self, left: Value, right: Value) -> Reduced<bool> {
        let (Value::Thunk(a), Value::Thunk(b)) = (&left, &right) else { return self.equal(left, right) };
        let key = (Rc::as_ptr(a), Rc::as_ptr(b));
        if let Some(known) = self.recall(|core| &mut core.machine.comparisons.arguments, key) {
            return Ok(known.0);
        }
        let before = self.ledger();
        let equal = self.equal(left.clone(), right.clone())?;
        // These last for one comparison, in which a gap stays what it is.
        let before = Ledger {
            gaps: self.machine.ledger.gaps,
            ..if equal { before } else { self.without_hypotheses(before) }
        };
        self.remember(|core| &mut core.machine.comparisons.arguments, key, (equal, [left, right]), before);
        Ok(equal)
    }

    fn same_structure(&mut self, left: (TermId, &Env), right: (TermId, &Env)) -> Reduced<bool> {
        if self.same_closure(left, right)? {
            return Ok(true);
        }
        // Deep down, a pair is looked up by its written form: types that branch meet it again and again.
        let is_deep = self.machine.comparisons.structures_opened > SHALLOW_STRUCTURES
            && is_flat(left.1)
            && is_flat(right.1);
        let key = is_deep.then(|| (self.close(left.0, left.1), self.close(right.0, right.1)));
        if key.and_then(|key| self.recall(|core| &mut core.machine.comparisons.structures, key)).is_some() {
            return Ok(true);
        }
        self.spend(STRUCTURE_STEPS)?;
        self.machine.comparisons.structures_opened += 1;
        let before = self.ledger();
        let same = match self.terms.get(left.0) {
            Term::Map { .. } => self.same_fields(left, right)?,
            _ => self.same_recursive_type(left, right)?,
        };
        if let Some(key) = key.filter(|_| same) {
            self.remember(|core| &mut core.machine.comparisons.structures, key, (), before);
        }
        Ok(same)
    }

    fn same_recursive_type(&mut self, left: (TermId, &Env), right: (TermId, &Env)) -> Reduced<bool> {
        // While an assumption is being matched it is set aside, and so are those made after it.
        for index in (0..self.machine.comparisons.assumed.len()).rev() {
            let (a, b) = &self.machine.comparisons.assumed[index];
            if (a.0, b.0) != (left.0, right.0) {
                continue;
            }
            let (a, b) = (a.clone(), b.clone());
            let later = self.machine.comparisons.assumed.split_off(index);
            let matches = self
                .same_closure((a.0, &a.1), left)
                .and_then(|same| Ok(same && self.same_closure((b.0, &b.1), right)?));
            self.machine.comparisons.assumed.extend(later);
            if matches? {
                self.machine.ledger.hypotheses += 1;
                return Ok(true);
            }
        }
        if self.machine.comparisons.assumed.len() >= self.options.max_ade_depth as usize {
            return Err(Limit::RecursiveTypes.into());
        }
        self.machine.comparisons.assumed.push(((left.0, left.1.clone()), (right.0, right.1.clone())));
        let hypotheses = self.machine.ledger.hypotheses;
        let same = self.same_fields(left, right);
        self.machine.comparisons.assumed.pop();
        // With the outermost, every hypothesis is discharged.
        if self.machine.comparisons.assumed.is_empty() {
            self.machine.ledger.hypotheses = hypotheses;
        }
        same
    }

    fn same_fields(&mut self, left: (TermId, &Env), right: (TermId, &Env)) -> Reduced<bool> {
        let (a, b, results, labelled) = match (self.terms.get(left.0), self.terms.get(right.0)) {
            (Term::Map { parameters: a, result: x }, Term::Map { parameters: b, result: y }) => {
                (a, b, Some((x, y)), false)
            }
            (Term::Compound(kind, a), Term::Compound(other, b)) if kind == other => {
                (a, b, None, kind.is_labelled())
            }
            _ => return Ok(false),
        };
        let (a, b) = (self.terms.telescope(a), self.terms.telescope(b));
        let pairs = || a.fields.iter().zip(&b.fields);
        if a.fields.len() != b.fields.len() || (labelled && pairs().any(|(x, y)| x.name != y.name)) {
            return Ok(false);
        }
        let variables = self.fresh_values(a.fields.len());
        let inside = |binder: Option<_>, env: &Env| match binder {
            Some(binder) => Some(Frame::new(binder, env.clone(), variables.clone())),
            None => env.clone(),
        };
        let (left, right) = (inside(a.binder, left.1), inside(b.binder, right.1));
        for (x, y) in pairs().map(|(x, y)| (x.ty, y.ty)).chain(results) {
            let (x, y) = (self.delay(x, &left)?, self.delay(y, &right)?);
            if !self.same_argument(x, y)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Compares two neutral values as they stand, without asking what the branch knows of them.
    pub(super) fn same_neutral(&mut self, left: &Value, right: &Value) -> Reduced<bool> {
        use Neutral::*;
        let (a, b) = match (left, right) {
            (Value::Atom(a), Value::Atom(b)) => return Ok(a == b),
            (Value::Fresh(a), Value::Fresh(b)) => return Ok(a == b),
            (Value::Neutral(a), Value::Neutral(b)) => (&a.0, &b.0),
            _ => return Ok(false),
        };
        let mut equal = |a: &Value, b: &Value| self.equal(a.clone(), b.clone());
        Ok(match (a, b) {
            (Never, Never) => true,
            (Apply { head: f, arguments: a }, Apply { head: g, arguments: b }) => {
                a.len() == b.len() && self.same_outermost_form(f, g)? && self.all_equal(a, b)?
            }
            (Select { from: a, index: i, .. }, Select { from: b, index: j, .. })
            | (Case { union: a, index: i, .. }, Case { union: b, index: j, .. }) => i == j && equal(a, b)?,
            (Export { domain: a, name: m, ty: x }, Export { domain: b, name: n, ty: y }) => {
                m == n && equal(a, b)? && equal(x, y)?
            }
            (Has { domain: a, category: x }, Has { domain: b, category: y }) => equal(a, b)? && equal(x, y)?,
            (Not(a), Not(b)) => equal(a, b)?,
            (Positive(a), Positive(b)) => self.cancels(Operation::Subtract, false, a, b)?,
            (Zero(a, machine), Zero(b, other)) => {
                machine == other
                    && (self.cancels(Operation::Subtract, *machine, a, b)?
                        || self.cancels(Operation::Add, *machine, a, b)?)
            }
            (Suspended { term: a, env: x }, Suspended { term: b, env: y }) => {
                self.same_closure((*a, x), (*b, y))?
            }
            (Branch { condition: c, term: a, env: x }, Branch { condition: d, term: b, env: y }) => {
                self.same_closure((*a, x), (*b, y))? || self.same_branches((c, *a, x), (d, *b, y))?
            }
            _ => false,
        })
    }

    fn cancels(&mut self, operation: Operation, machine: bool, left: &Value, right: &Value) -> Reduced<bool> {
        let (left, right) = (self.refresh(left)?, self.refresh(right)?);
        Ok(matches!(self.ring(operation, machine, &left, &right)?, Value::Integer(0) | Value::Machine(0)))
    }

    /// Stuck conditionals are equal branch by branch, or crosswise if their tests are opposite.
    fn same_branches(
        &mut self,
        left: (&Value, TermId, &Env),
        right: (&Value, TermId, &Env),
    ) -> Reduced<bool> {
        let pair = (left.1, right.1);
        if self.machine.comparisons.branches.iter().filter(|&&open| open == pair).count() >= BRANCH_REPEATS {
            return Ok(false);
        }
        let (ours, mut theirs) = (self.branches(left.1), self.branches(right.1));
        if !self.equal(left.0.clone(), right.0.clone())? {
            let opposite = self.negate(right.0.clone())?;
            if !self.equal(left.0.clone(), opposite)? {
                return Ok(false);
            }
            theirs.reverse();
        }
        self.machine.comparisons.branches.push(pair);
        let ours = ours.map(|term| Value::thunk(term, left.2.clone()));
        let same = self.all_equal(&ours, &theirs.map(|term| Value::thunk(term, right.2.clone())));
        self.machine.comparisons.branches.pop();
        same
    }

    /// The results of a conditional, an `and` or an `or`, when its test is true and when it is false.
    pub(super) fn branches(&self, term: TermId) -> [TermId; 2] {
        match self.terms.get(term) {
            Term::If { then, otherwise, .. } => [then, otherwise],
            Term::Junction { conjunction: true, right, .. } => [right, TermId::FALSE],
            Term::Junction { right, .. } => [TermId::TRUE, right],
            _ => [term, term],
        }
    }
}
