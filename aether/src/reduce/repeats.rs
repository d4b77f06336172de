//! A small cache of delayed calls. One that repeats a recent call, argument for argument, shares its result.

use super::value::{Env, Values};
use super::{Reduced, Value};
use crate::engine::Engine;
use crate::terms::{Term, TermId};
use std::rc::Rc;

/// How many calls are remembered. A newer one takes the place of an older.
const REMEMBERED: usize = 256;

/// A function and its arguments. Holding them keeps their addresses from being used again.
pub struct Call {
    callee: Value,
    arguments: Values,
    place: usize,
}

#[derive(Default)]
pub struct Repeats(Vec<Option<(Call, Value)>>);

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
    pub fn result_of(&self, call: &Call) -> Option<Value> {
        let (known, result) = self.0.get(call.place)?.as_ref()?;
        let same = identity(&known.callee) == identity(&call.callee)
            && known.arguments.iter().map(identity).eq(call.arguments.iter().map(identity));
        same.then(|| result.clone())
    }

    pub fn remember(&mut self, call: Call, result: &Value) {
        self.0.resize_with(REMEMBERED, || None);
        let place = call.place;
        self.0[place] = Some((call, result.clone()));
    }
}

impl Engine<'_> {
    /// Whether `term` calls a named function on names. A call of one argument does not count: that is too often a
    /// link of a long chain, which never repeats.
    #[inline]
    pub(super) fn is_call_on_names(&self, term: TermId) -> bool {
        let is_name = |term: &TermId| matches!(self.terms.get(*term), Term::Variable(_));
        matches!(self.terms.get(term), Term::Apply { callee, arguments } if {
            let arguments = self.terms.list(arguments);
            arguments.len() > 1 && is_name(&callee) && arguments.iter().all(is_name)
        })
    }

    /// Such a call, in the form in which it is remembered.
    pub(super) fn as_repeatable(&mut self, term: TermId, env: &Env) -> Reduced<Option<Call>> {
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
