//! Calls that need not be made again: one that repeats a recent call, argument for argument, and a costly one that
//! mentions no local name.

use super::Reduced;
use super::value::{Env, Neutral, Value, Values};
use crate::core::memo::{Memo, Validity};
use crate::core::terms::{Term, TermId, TermList};
use crate::core::{Core, Host};

use std::rc::Rc;

/// How many calls are remembered. A newer one takes the place of an older.
const REMEMBERED: usize = 256;

/// A call that takes this many steps is remembered for good. A cheap one may be the head of a long lazy value, which
/// would then never be freed.
const COSTLY_STEPS: u64 = 10_000;

/// A function and its arguments. Holding them keeps their addresses from being used again.
struct Call {
    callee: Value,
    arguments: Values,
    place: usize,
}

#[derive(Default)]
pub struct Repeats {
    recent: Vec<Option<(Call, Value)>>,
    costly: Memo<TermId, Value>,
}

/// What tells a value from every other that is alive, if that is at hand.
#[inline]
fn identity(value: &Value) -> Option<(u32, usize)> {
    let address = |env: &Env| env.as_ref().map_or(0, |frame| Rc::as_ptr(frame) as usize);
    match value {
        Value::Function(term, env) => Some((term.0, address(env))),
        // A thunk with no environment is the same wherever it was made.
        Value::Thunk(thunk) if thunk.env.is_none() => Some((thunk.term.0, 1)),
        Value::Thunk(thunk) => Some((u32::MAX, Rc::as_ptr(thunk) as usize)),
        Value::Fresh(number) => Some((*number, 2)),
        Value::Integer(number) => Some((u32::MAX - 1, usize::try_from(*number).ok()?)),
        _ => None,
    }
}

impl Repeats {
    fn result_of(&self, call: &Call) -> Option<Value> {
        let (known, result) = self.recent.get(call.place)?.as_ref()?;
        let same = identity(&known.callee) == identity(&call.callee)
            && known.arguments.iter().map(identity).eq(call.arguments.iter().map(identity));
        same.then(|| result.clone())
    }

    fn remember(&mut self, call: Call, result: &Value) {
        self.recent.resize_with(REMEMBERED, || None);
        let place = call.place;
        self.recent[place] = Some((call, result.clone()));
    }
}

impl<H: Host> Core<'_, H> {
    /// Reduces `term`, unless it is a call whose result is known.
    #[inline(always)]
    pub(super) fn evaluate_shared(&mut self, term: TermId, env: &Env) -> Reduced {
        let info = &self.terms.info[term];
        match info.term {
            Term::Apply { .. } if self.machine.mode.running => {}
            Term::Apply { .. } if info.blocks == 0 => return self.closed_call(term, env),
            Term::Apply { .. } if !self.options.eval_cache => {}
            // A call of one argument is too often a link of a long chain, which never repeats.
            Term::Apply { callee, arguments }
                if arguments.places().len() > 1 && self.are_names(callee, arguments) =>
            {
                return self.call_on_names(term, env);
            }
            _ => {}
        }
        self.evaluate_deeper(term, env)
    }

    /// The same, out of the way of the evaluator's main loop.
    #[inline(never)]
    pub(super) fn evaluate_closed(&mut self, term: TermId, env: &Env) -> Reduced {
        self.evaluate_shared(term, env)
    }

    fn are_names(&self, callee: TermId, arguments: TermList) -> bool {
        let is_name = |term: &TermId| matches!(self.terms.get(*term), Term::Variable(_));
        is_name(&callee) && self.terms.list(arguments).iter().all(is_name)
    }

    #[inline(never)]
    fn closed_call(&mut self, term: TermId, env: &Env) -> Reduced {
        if let Some(known) = self.recall(|core| &mut core.machine.repeats.costly, term) {
            self.machine.knots.note_value(&known);
            return Ok(known);
        }
        let (before, steps_left) = (self.ledger(), self.machine.mode.steps_left);
        let mut value = self.evaluate_deeper(term, env)?;
        // Its parts may need data that only the whole makes.
        if matches!(value, Value::Unstable) || matches!(value.neutral(), Some(Neutral::Suspended { .. })) {
            value = self.value_by_trial(term)?.unwrap_or(value);
        }
        if self.options.eval_cache
            && self.validity_since(before) == Some(Validity::Everywhere)
            && steps_left - self.machine.mode.steps_left >= COSTLY_STEPS
        {
            self.remember(|core| &mut core.machine.repeats.costly, term, value.clone(), before);
        }
        Ok(value)
    }

    fn call_on_names(&mut self, term: TermId, env: &Env) -> Reduced {
        let before = self.ledger();
        let call = self.deeper(|this| this.as_repeatable(term, env))?;
        if let Some(known) = call.as_ref().and_then(|call| self.machine.repeats.result_of(call)) {
            self.machine.knots.note_value(&known);
            return Ok(known);
        }
        let value = self.evaluate_deeper(term, env)?;
        if let Some(call) = call.filter(|_| self.validity_since(before) == Some(Validity::Everywhere)) {
            self.machine.repeats.remember(call, &value);
        }
        Ok(value)
    }

    /// Such a call, in the form in which it is remembered.
    fn as_repeatable(&mut self, term: TermId, env: &Env) -> Reduced<Option<Call>> {
        let Term::Apply { callee, arguments } = self.terms.get(term) else { return Ok(None) };
        let callee @ Value::Function(..) = self.evaluate(callee, env)? else { return Ok(None) };
        let arguments = self.delay_all(arguments, env)?;
        let mix = |hash: usize, value: &Value| {
            let (number, address) = identity(value)?;
            Some((hash.rotate_left(9) ^ address ^ number as usize).wrapping_mul(0x9E37_79B9))
        };
        let hash = [&callee].into_iter().chain(&arguments).try_fold(0, mix);
        Ok(hash.map(|hash| Call { callee, arguments, place: (hash >> 20) % REMEMBERED }))
    }
}
