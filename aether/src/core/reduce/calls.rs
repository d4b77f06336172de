//! Rule FCall1: calls, and the passing of their arguments.
//!
//! Most of a long evaluation is spent here. Values are built where they are to stay, since one that is written in
//! parts and then copied whole stalls the processor.

use super::value::{Env, Frame, Neutral, Stuck, Thunk, Value, Values};
use super::{Reduced, fault};
use crate::core::terms::{Term, TermId, TermList};
use crate::core::{Core, Host};
use crate::problem::Fault;
use std::rc::Rc;

/// What is called, as far as that takes no work to tell.
pub enum Callee {
    Function(TermId, Env),
    Fresh(u32),
    Other,
}

/// Appends the value that `make` gives, which writes it in place.
#[inline(always)]
fn push_with(values: &mut Values, make: impl FnOnce() -> Value) {
    values.push(Value::Unset);
    if let Some(place) = values.last_mut() {
        // The placeholder owns nothing, so it need not be dropped.
        std::mem::forget(std::mem::replace(place, make()));
    }
}

impl<H: Host> Core<'_, H> {
    #[inline(always)]
    pub(super) fn callee_at_hand(&self, callee: TermId, env: &Env) -> Callee {
        let Term::Variable(id) = self.terms.get(callee) else { return Callee::Other };
        let callee = self.with_computed(id, env, |value| match value {
            Value::Function(lambda, captured) => Some(Callee::Function(*lambda, captured.clone())),
            Value::Fresh(number) => Some(Callee::Fresh(*number)),
            _ => None,
        });
        callee.unwrap_or(Callee::Other)
    }

    /// Calls a variable that a comparison made up.
    #[inline(always)]
    pub(super) fn call_unknown(&mut self, number: u32, arguments: TermList, env: &Env) -> Reduced {
        let mut call =
            Rc::new(Stuck(Neutral::Apply { head: Value::Fresh(number), arguments: Values::new() }));
        if let Some(Stuck(Neutral::Apply { arguments: values, .. })) = Rc::get_mut(&mut call) {
            self.delay_into(values, arguments, env)?;
        }
        self.refine(Value::Neutral(call))
    }

    #[inline(never)]
    pub(super) fn call_other(
        &mut self,
        written: TermId,
        callee: Value,
        arguments: TermList,
        env: &Env,
    ) -> Reduced {
        if !self.may_call(written, &callee) {
            return Ok(Value::Unstable);
        }
        let arguments = self.delay_all(arguments, env)?;
        self.apply(callee, arguments)
    }

    /// Whether a call of `callee`, the value of `written`, may stand for one result although it cannot be reduced.
    ///
    /// A variable that a comparison made up stands for a function with no effects, since a type calls no other.
    pub(super) fn may_call(&mut self, written: TermId, callee: &Value) -> bool {
        match *callee {
            _ if self.machine.mode.running => true,
            Value::Atom(id) => {
                let name = self.term(Term::Variable(id));
                self.is_pure(name, 1)
            }
            Value::Neutral(_) => self.is_pure(written, 1),
            _ => true,
        }
    }

    pub(super) fn delay_all(&mut self, terms: TermList, env: &Env) -> Reduced<Values> {
        let mut values = Values::new();
        self.delay_into(&mut values, terms, env)?;
        Ok(values)
    }

    #[inline(always)]
    pub(super) fn delay_into(&mut self, values: &mut Values, terms: TermList, env: &Env) -> Reduced<()> {
        for place in terms.places() {
            let term = self.terms.lists.item(place);
            if self.pass_on(term, env, values).is_none() {
                values.push(self.delay_other(term, env)?);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn delay_other(&mut self, term: TermId, env: &Env) -> Reduced {
        self.delay(term, env)
    }

    /// Does what [`Core::delay`] would for the commonest arguments, and gives nothing for the others.
    #[inline(always)]
    fn pass_on(&self, term: TermId, env: &Env, values: &mut Values) -> Option<()> {
        match self.terms.get(term) {
            Term::Variable(id) => self.with_local(
                id,
                env,
                #[inline(always)]
                |value| {
                    match value {
                        Value::Thunk(thunk) => push_with(values, || Value::Thunk(Rc::clone(thunk))),
                        Value::Fresh(number) => push_with(values, || Value::Fresh(*number)),
                        _ => return None,
                    }
                    Some(())
                },
            ),
            Term::Apply { .. } | Term::Lambda { .. } => {
                match self.small_arithmetic(term, env) {
                    Some(number) => values.push(number),
                    None if self.machine.mode.running => return None,
                    None => {
                        let thunk = Thunk::new(term, env.clone());
                        push_with(values, || Value::Thunk(thunk))
                    }
                }
                Some(())
            }
            _ => None,
        }
    }

    /// The body of a function, and the frame in which to reduce it, which has no arguments yet.
    #[inline(always)]
    pub(super) fn frame_for(&self, lambda: TermId, captured: Env) -> Reduced<(TermId, Rc<Frame>)> {
        let Term::Lambda { binder, body, .. } = self.terms.get(lambda) else {
            return fault(Fault::NoFunction);
        };
        Ok((body, Frame::new(binder, captured, Values::new())))
    }

    /// Charges for a call.
    #[inline(always)]
    pub(super) fn enter(&mut self, lambda: TermId, frame: &Frame) -> Reduced<()> {
        if self.machine.mode.running {
            return self.heed_interrupt();
        }
        self.spend(1)?;
        // A tail call counts too: its arguments may keep the caller's frame alive.
        self.descend()?;
        if self.options.strong_eval {
            self.check_arguments(lambda, &frame.parent, &frame.slots.borrow().clone())?;
        }
        Ok(())
    }

    /// Applies any callable value.
    pub(super) fn apply(&mut self, callee: Value, arguments: Values) -> Reduced {
        match callee {
            Value::Function(lambda, captured) => self.deeper(|this| {
                let (body, frame) = this.frame_for(lambda, captured)?;
                frame.slots.replace(arguments);
                this.enter(lambda, &frame)?;
                this.evaluate(body, &Some(frame))
            }),
            Value::Primitive(primitive, export) => self.apply_primitive(primitive, export, arguments),
            Value::Atom(axiom) if self.machine.mode.running => self.call_axiom(axiom, arguments),
            Value::Builtin(builtin) => self.call_builtin(builtin, arguments),
            Value::Token => Ok(Value::Token),
            head if head.is_partial() => self.stuck_on(&head.clone(), Neutral::Apply { head, arguments }),
            _ => fault(Fault::NoFunction),
        }
    }

    /// `--strong-eval-tc`: the arguments of a call in a type are checked against its parameters again.
    #[cold]
    fn check_arguments(&mut self, lambda: TermId, captured: &Env, arguments: &Values) -> Reduced<()> {
        let Term::Lambda { binder, .. } = self.terms.get(lambda) else { return Ok(()) };
        let env = Some(Frame::new(binder, captured.clone(), arguments.clone()));
        for (parameter, argument) in self.parameters_of(binder).into_iter().zip(arguments) {
            let Some(wanted) = self.known_type(parameter) else { continue };
            let (wanted, argument) = (self.close(wanted, &env), self.read_back(argument));
            self.recheck_argument(argument, wanted)?;
        }
        Ok(())
    }
}
