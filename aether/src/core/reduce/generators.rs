//! Generators in a running program.
//!
//! A generator keeps the statements that it has still to carry out as a stack of tasks, so that it can stop at a
//! `yield` and go on later.

use super::polynomial::wrap;
use super::segments::counting;
use super::value::{Env, Frame, Value};
use super::{Reduced, Stop, fault};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::problem::{Fault, Problem, Unknown};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use std::cell::RefCell;
use std::rc::Rc;

pub enum Task {
    Run(TermId, Env),
    /// The body of a loop, to run again when its turn is over.
    Repeat(TermId, Env),
    /// A range that has not been read yet. Until the first value is asked for, `by` can still change it.
    Range(Value),
    /// The rest of a range of integers, and whether they are machine integers.
    Count {
        next: BigInt,
        last: Option<BigInt>,
        step: BigInt,
        machine: bool,
    },
    /// The values that are left, the last first.
    Give(Vec<Value>),
}

pub struct Generator {
    tasks: RefCell<Vec<Task>>,
    pub current: RefCell<Value>,
}

impl Value {
    pub fn generator(task: Task) -> Value {
        Value::Generator(Rc::new(Generator { tasks: RefCell::new(vec![task]), current: RefCell::default() }))
    }
}

impl Generator {
    /// Ends the generator, and gives the values that it held, with each environment as its innermost frame.
    pub fn take_parts(&self) -> Vec<Value> {
        let mut parts = vec![self.current.take()];
        for task in self.tasks.take() {
            match task {
                Task::Run(_, env) | Task::Repeat(_, env) => parts.extend(env.map(Value::Domain)),
                Task::Give(values) => parts.extend(values),
                Task::Range(range) => parts.push(range),
                Task::Count { .. } => {}
            }
        }
        parts
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        ast_import::with_stack(|| drop((self.tasks.take(), self.current.take())));
    }
}

impl<H: Host> Core<'_, H> {
    /// Runs a generator up to its next value. Says whether there was one.
    pub(super) fn advance(&mut self, generator: &Value) -> Reduced<bool> {
        self.allow_change(generator)?;
        if self.machine.mode.is_trial {
            self.listing(false, |this| this.take_next(generator))
        } else {
            self.take_next(generator)
        }
    }

    fn take_next(&mut self, generator: &Value) -> Reduced<bool> {
        let Value::Generator(generator) = generator else {
            return fault(Fault::NoGenerator);
        };
        // Once it has ended or thrown, and while it runs, a compiled one would go on from its last `yield` again.
        if matches!(generator.current.replace(Value::Busy), Value::Busy) && self.machine.mode.is_trial {
            return fault(Fault::Undefined);
        }
        let mut tasks = generator.tasks.take();
        let found = loop {
            let Some(task) = tasks.pop() else { return Ok(false) };
            match self.resume(task, &mut tasks) {
                Ok(Some(value)) => break value,
                Ok(None) => {}
                Err(Stop::Return) => return Ok(false),
                Err(jump @ (Stop::Break | Stop::Iterate)) => {
                    let innermost =
                        tasks.iter().rposition(|task| matches!(task, Task::Repeat(..))).unwrap_or(0);
                    tasks.truncate(innermost + usize::from(matches!(jump, Stop::Iterate)));
                }
                Err(Stop::Goto(_)) => return Err(self.compiled_statement()),
                Err(stop) => return Err(stop),
            }
        };
        generator.current.replace(found);
        generator.tasks.replace(tasks);
        Ok(true)
    }

    fn resume(&mut self, task: Task, tasks: &mut Vec<Task>) -> Reduced<Option<Value>> {
        match task {
            Task::Run(term, env) => return self.resume_statement(term, env, tasks),
            Task::Repeat(body, env) => {
                self.heed_interrupt()?;
                tasks.extend([Task::Repeat(body, env.clone()), Task::Run(body, env)]);
            }
            Task::Range(range) => match counting(&range) {
                Some(count) => tasks.push(count),
                None => return fault(Fault::NoInteger),
            },
            Task::Count { next, last, step, machine } => {
                if last
                    .as_ref()
                    .is_none_or(|last| if step.is_negative() { next >= *last } else { next <= *last })
                {
                    self.heed_interrupt()?;
                    if machine && self.machine.mode.is_trial && (&next + &step).to_i64().is_none() {
                        return fault(Fault::Undefined);
                    }
                    // As in the library, a count that passes the greatest word goes on from the least.
                    let after = if machine { wrap(&(&next + &step)).into() } else { &next + &step };
                    tasks.push(Task::Count { next: after, last, step, machine });
                    return Ok(Some(if machine {
                        Value::Machine(wrap(&next))
                    } else {
                        Value::integer(next)
                    }));
                }
            }
            Task::Give(mut values) => {
                let next = values.pop();
                tasks.extend(next.is_some().then_some(Task::Give(values)));
                return Ok(next);
            }
        }
        Ok(None)
    }

    fn resume_statement(&mut self, term: TermId, env: Env, tasks: &mut Vec<Task>) -> Reduced<Option<Value>> {
        match self.terms.get(term) {
            _ if !self.terms.info[term].yields => _ = self.evaluate(term, &env)?,
            Term::Yield(value) => return self.evaluate(value, &env).map(Some),
            Term::Sequence { statements, value } => {
                let parts = self.terms.list(statements).iter().chain([&value]);
                tasks.extend(parts.rev().map(|&part| Task::Run(part, env.clone())));
            }
            Term::If { condition, then, otherwise, .. } => {
                let holds = matches!(self.evaluate(condition, &env)?, Value::Boolean(true));
                tasks.push(Task::Run(if holds { then } else { otherwise }, env));
            }
            Term::Loop(body) => tasks.push(Task::Repeat(body, env)),
            Term::Scope { block, body } => {
                let frame: Rc<Frame> = self.new_frame(block, env);
                tasks.push(Task::Run(body, Some(frame)));
            }
            _ => {
                return Err(self.unchecked(Problem::Unknown(Unknown::YieldInExpression)).into());
            }
        }
        Ok(None)
    }
}
