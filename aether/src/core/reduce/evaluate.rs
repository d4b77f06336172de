//! The reduction rules for expressions (section 4.2.3 of the Aldor-- paper).

use super::arithmetic::{number_of, word};
use super::calls::Callee;
use super::primitives::Operation;
use super::value::{Env, Neutral, Stuck, Value};
use super::{Halt, Reduced, Stop, fault};
use crate::blocks::{BlockId, DefId, DefKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;
use std::rc::Rc;

impl<H: Host> Core<'_, H> {
    /// Reduces `term` to its outermost form.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, term: TermId, env: &Env) -> Reduced {
        let info = &self.terms.info[term];
        match (&info.value, info.term) {
            (Value::Unset, Term::Variable(id)) => {
                if let Some(number) = self.with_computed(id, env, word) {
                    return Ok(number_of(number));
                }
                let value = self.lookup(id, env)?;
                self.force(value)
            }
            (Value::Unset, _) => match self.small_arithmetic(term, env) {
                Some(value) => Ok(value),
                None if info.blocks == 0 => self.evaluate_closed(term, env),
                None => self.evaluate_deeper(term, env),
            },
            (value, _) => Ok(value.clone()),
        }
    }

    pub(super) fn evaluate_deeper(&mut self, term: TermId, env: &Env) -> Reduced {
        self.deeper(|this| this.evaluate_here(term, env))
    }

    /// The value of an argument or a field: computed now in a running program, and later in a type.
    #[inline(always)]
    pub(super) fn delay(&mut self, term: TermId, env: &Env) -> Reduced {
        let info = &self.terms.info[term];
        match (&info.value, info.term) {
            (Value::Unset, Term::Variable(id)) if self.keeps_its_name(id, env) => {
                if self.machine.mode.running { self.lookup(id, env) } else { Ok(Value::thunk(term, None)) }
            }
            (Value::Unset, Term::Variable(id)) => self.lookup(id, env),
            (Value::Unset, _) if self.machine.mode.running && !info.is_type => self.evaluate(term, env),
            (Value::Unset, _) if self.machine.mode.is_trial => self.type_in_trial(term, env),
            (Value::Unset, _) => {
                Ok(self.small_arithmetic(term, env).unwrap_or_else(|| Value::thunk(term, env.clone())))
            }
            (value, _) => Ok(value.clone()),
        }
    }

    /// A top-level constant or a `%` that is passed on is still shown, and written back, by its name.
    #[inline]
    fn keeps_its_name(&self, id: DefId, env: &Env) -> bool {
        let definition = &self.program.definitions[id];
        match definition.kind {
            DefKind::Constant => definition.block <= BlockId::TOP,
            DefKind::SelfDomain => env.is_none(),
            _ => false,
        }
    }

    /// The loop takes tail calls, so that a running program can recurse in constant space.
    fn evaluate_here(&mut self, mut term: TermId, env: &Env) -> Reduced {
        let depth_left = self.machine.mode.depth_left;
        let mut owned: Env = None;
        let mut env = env;
        loop {
            term = match self.terms.get(term) {
                Term::Apply { callee, arguments } if self.machine.mode.is_trial => {
                    return self.call_in_trial(callee, arguments, env);
                }
                Term::Apply { callee, arguments } => {
                    let (lambda, captured) = match self.callee_at_hand(callee, env) {
                        Callee::Function(lambda, captured) => (lambda, captured),
                        Callee::Fresh(number) => return self.call_unknown(number, arguments, env),
                        Callee::Other => match self.evaluate(callee, env)? {
                            Value::Function(lambda, captured) => (lambda, captured),
                            Value::Primitive(primitive, export) => {
                                return self.call_primitive(primitive, export, arguments, env);
                            }
                            value => return self.call_other(callee, value, arguments, env),
                        },
                    };
                    // The arguments go straight into the frame, since moving them there costs as much again.
                    let (body, frame) = self.frame_for(lambda, captured)?;
                    self.delay_into(&mut frame.slots.borrow_mut(), arguments, env)?;
                    self.enter(lambda, &frame)?;
                    owned = Some(frame);
                    env = &owned;
                    body
                }
                Term::If { condition, then, otherwise, .. } => match self.evaluate(condition, env)? {
                    Value::Boolean(true) => then,
                    Value::Boolean(false) => otherwise,
                    condition => return self.branch_on(condition, term, env),
                },
                Term::Junction { conjunction, left, right } => match self.evaluate(left, env)? {
                    Value::Boolean(value) if value == conjunction => right,
                    settled @ Value::Boolean(_) => return Ok(settled),
                    left => return self.junction(left, term, env),
                },
                Term::Pretend { value, is_proved, .. } if is_proved || self.machine.mode.running => value,
                Term::Scope { block, body }
                    if !self.machine.mode.running
                        && (matches!(self.terms.get(body), Term::Imperative { .. })
                            || !self.has_stable_constants(block)) =>
                {
                    return self.scope_by_trial(term, env);
                }
                Term::Scope { block, body } => {
                    owned = Some(self.new_frame(block, env.clone()));
                    if self.machine.mode.is_trial {
                        self.note_frame(&owned);
                    }
                    env = &owned;
                    body
                }
                Term::Instance { term, bindings } => {
                    owned = self.instance_env(term, bindings, env)?;
                    env = &owned;
                    term
                }
                Term::Sequence { .. } if self.machine.mode.running && self.terms.info[term].has_label => {
                    return self.run_labelled(term, env);
                }
                Term::Sequence { statements, value } => {
                    if self.machine.mode.running && self.is_marked(statements, value) {
                        return self.run_marked(value, env);
                    }
                    if !self.carry_out(statements, env)? {
                        return self.stuck(Neutral::Suspended { term, env: env.clone() });
                    }
                    value
                }
                Term::Variable(id) => {
                    let value = self.lookup(id, env)?;
                    drop(owned);
                    match value {
                        // Nobody else can ask for this thunk, so its work goes on here and needs no stack.
                        Value::Thunk(thunk)
                            if Rc::strong_count(&thunk) == 1
                                && matches!(*thunk.result.borrow(), Value::Unset) =>
                        {
                            self.spend(1)?;
                            self.machine.mode.depth_left = depth_left;
                            owned = thunk.env.clone();
                            env = &owned;
                            thunk.term
                        }
                        value => return self.force(value),
                    }
                }
                _ => return self.evaluate_form(term, env),
            };
        }
    }

    #[inline(never)]
    fn evaluate_form(&mut self, term: TermId, env: &Env) -> Reduced {
        if self.machine.mode.is_trial {
            return self.form_in_trial(term, env);
        }
        self.evaluate_plain_form(term, env)
    }

    #[inline(always)]
    pub(super) fn evaluate_plain_form(&mut self, term: TermId, env: &Env) -> Reduced {
        Ok(match self.terms.get(term) {
            Term::Type | Term::Category | Term::Exit => Value::Sort(term),
            Term::Boolean(value) => Value::Boolean(value),
            Term::Literal(kind, text) => {
                let value = self.literal_value(kind, text)?;
                self.terms.info[term].value = value.clone();
                value
            }
            Term::Quoted(index) => self.force(self.terms.quoted[index as usize].clone())?,
            Term::Lambda { .. } => Value::Function(term, env.clone()),
            Term::Map { .. } | Term::Compound(..) => Value::Structure(term, env.clone()),
            Term::With(_) | Term::ExportsOf(_) => Value::Category(term, env.clone()),
            Term::Add(block) => self.make_domain(block, env)?,
            Term::Export { .. } if self.machine.mode.running => self.linked_export(term, env)?,
            Term::Export { .. } => self.evaluate_export(term, env)?,
            Term::Has { domain, category } => self.evaluate_has(domain, category, env)?,
            Term::Spread { callee: written, values } => {
                let (callee, values) = (self.evaluate(written, env)?, self.evaluate(values, env)?);
                match values {
                    _ if !self.may_call(written, &callee) => Value::Unstable,
                    Value::Record(fields) => self.apply(callee, fields.values.borrow().clone())?,
                    _ => self.stuck(Neutral::Suspended { term, env: env.clone() })?,
                }
            }
            Term::Construct { .. } | Term::Inject { .. }
                if !self.machine.mode.running && self.changeable_field(term).is_some() =>
            {
                Value::Unstable
            }
            Term::Construct { ty, fields } => Value::record(self.delay_all(fields, env)?, ty),
            Term::Values(items) => Value::record(self.delay_all(items, env)?, TermId::NO_VALUE),
            Term::Inject { ty, index, value } => Value::union(index, self.delay(value, env)?, ty),
            Term::Select { from, index, label } => {
                let from = self.evaluate(from, env)?;
                self.select(from, index, label)?
            }
            Term::Case { .. } if !self.machine.mode.running && !self.are_tags_fixed() => Value::Unstable,
            Term::Case { value, index, count } => match self.evaluate(value, env)? {
                Value::Union(union) => Value::Boolean(union.tag.get() == index),
                _ if count == 1 => Value::Boolean(true),
                union => self.stuck_on(&union.clone(), Neutral::Case { union, index, count })?,
            },
            Term::Not(operand) => {
                let operand = self.evaluate(operand, env)?;
                self.negate(operand)?
            }
            Term::Never if !self.machine.mode.running => self.stuck(Neutral::Never)?,
            _ if self.machine.mode.running => self.execute(term, env)?,
            _ => self.stuck(Neutral::Suspended { term, env: env.clone() })?,
        })
    }

    pub(super) fn select(&mut self, from: Value, index: u32, label: Name) -> Reduced {
        if !self.machine.mode.running && !self.is_fixed_field(label) {
            return Ok(Value::Unstable);
        }
        let field = match &from {
            Value::Record(fields) => fields.get(index as usize),
            Value::Union(union) => union.get(0).filter(|_| union.tag.get() == index),
            // The library keeps a float in a record, and the primitives do not.
            Value::Float(_) if index == 0 => Some(from.clone()),
            _ if from.is_partial() => {
                return self.stuck_on(&from.clone(), Neutral::Select { from, index, label });
            }
            _ => None,
        };
        match field {
            Some(field) => self.force(field),
            None => fault(Fault::NoField(label)),
        }
    }

    /// Rule E-Cond3: with an unknown test, neither branch is reduced.
    #[cold]
    fn branch_on(&mut self, condition: Value, term: TermId, env: &Env) -> Reduced {
        self.stuck_on(&condition.clone(), Neutral::Branch { condition, term, env: env.clone() })
    }

    /// Rule E-Conj with an unknown left operand: the right one may still settle the result.
    #[cold]
    fn junction(&mut self, left: Value, term: TermId, env: &Env) -> Reduced {
        if let Term::Junction { conjunction, right, .. } = self.terms.get(term)
            && !self.machine.speculating.contains(&term)
        {
            self.machine.speculating.push(term);
            let right = self.evaluate(right, env);
            self.machine.speculating.pop();
            match right {
                Ok(Value::Boolean(value)) if value == conjunction => return Ok(left),
                Ok(settled @ Value::Boolean(_)) => return Ok(settled),
                // The left operand may be what keeps the right one from failing.
                Err(Stop::Failed(halt)) if matches!(*halt, Halt::Fault(_)) => {}
                Err(stop) => return Err(stop),
                Ok(_) => {}
            }
        }
        self.branch_on(left, term, env)
    }

    pub(super) fn negate(&mut self, value: Value) -> Reduced {
        match (&value, value.neutral()) {
            (Value::Boolean(value), _) => Ok(Value::Boolean(!value)),
            (_, Some(Neutral::Not(inner))) => Ok(inner.clone()),
            (_, Some(Neutral::Positive(number))) => {
                let complement = self.ring(Operation::Subtract, false, &Value::Integer(1), number)?;
                self.test_positive(complement)
            }
            _ => self.stuck_on(&value.clone(), Neutral::Not(value)),
        }
    }

    /// A neutral value, or what the current branch knows it to be.
    #[inline]
    pub(super) fn stuck(&mut self, neutral: Neutral) -> Reduced {
        self.refine(Value::Neutral(Rc::new(Stuck(neutral))))
    }

    /// A neutral value that waits for `cause`.
    pub(super) fn stuck_on(&mut self, cause: &Value, neutral: Neutral) -> Reduced {
        match cause {
            Value::Unstable => Ok(Value::Unstable),
            _ if cause.is_partial() => self.stuck(neutral),
            _ => fault(Fault::WrongType),
        }
    }
}
