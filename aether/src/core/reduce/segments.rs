//! Ranges of integers, such as `1..n by 2`, and the other sources of a `for` that aether can run.

use super::generators::Task;
use super::primitives::Operation;
use super::value::{Value, Values};
use super::{Reduced, fault};
use crate::core::terms::TermId;
use crate::core::{Core, Host};
use crate::problem::Fault;

/// A range is its first value, its last value or a token, and its step.
fn range(low: &Value, high: &Value, step: Value) -> Value {
    Value::record(Values::from_iter([low.clone(), high.clone(), step]), TermId::NO_VALUE)
}

fn one_like(number: &Value) -> Option<Value> {
    match number {
        Value::Machine(_) => Some(Value::Machine(1)),
        _ => number.to_big().map(|_| Value::Integer(1)),
    }
}

impl<H: Host> Core<'_, H> {
    pub(super) fn on_segments(&mut self, operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
        let parts = match operands {
            [Value::Record(range), ..] => range.values.borrow().clone(),
            _ => Values::new(),
        };
        Ok(match (operation, operands, &parts[..]) {
            (Operation::Range, [low, high], _) if !high.is_partial() => {
                one_like(low).map(|one| range(low, high, one))
            }
            (Operation::OpenRange, [low], _) => one_like(low).map(|one| range(low, &Value::Token, one)),
            (Operation::By, [_, step], [low, high, _]) if !step.is_partial() => {
                Some(range(low, high, step.clone()))
            }
            (Operation::Low, _, [part, _, _]) | (Operation::Step, _, [_, _, part]) => Some(part.clone()),
            (Operation::High, _, [_, high, _]) if high.to_big().is_some() => Some(high.clone()),
            (Operation::IsOpen, _, [_, high, _]) => Some(Value::Boolean(high.to_big().is_none())),
            (Operation::Iterate, _, [low, high, step]) => {
                low.to_big().zip(step.to_big()).map(|(next, step)| {
                    Value::generator(Task::Count {
                        next,
                        last: high.to_big(),
                        step,
                        machine: matches!(low, Value::Machine(_)),
                    })
                })
            }
            (Operation::Iterate, [Value::Text(text)], _) => Some(Value::generator(Task::Give(
                text.iter().rev().map(|&byte| Value::Character(byte)).collect(),
            ))),
            (Operation::Resume, [generator @ Value::Generator(state)], _) => match self.advance(generator)? {
                true => Some(state.current.borrow().clone()),
                false => return fault(Fault::EndedGenerator),
            },
            _ => None,
        })
    }
}
