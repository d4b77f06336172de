//! Ranges of integers, such as `1..n by 2`, and the other sources of a `for` that aether can run.

use super::arithmetic::is_plain;
use super::generators::Task;
use super::primitives::Operation;
use super::value::{CHANGEABLE, Value, Values};
use super::{Reduced, fault};
use crate::core::{Core, Host};
use crate::problem::Fault;

/// As in the library, a range has whether it is open, its first value, its last value and its step.
fn range(is_open: bool, low: &Value, high: &Value, step: Value) -> Value {
    Value::record(Values::from_iter([Value::Boolean(is_open), low.clone(), high.clone(), step]), CHANGEABLE)
}

fn one_like(number: &Value) -> Option<Value> {
    match number {
        Value::Machine(_) => Some(Value::Machine(1)),
        _ => number.to_big().map(|_| Value::Integer(1)),
    }
}

/// The task that goes through a range as it is now.
pub fn counting(range: &Value) -> Option<Task> {
    let Value::Record(range) = range else { return None };
    let [Value::Boolean(is_open), low, high, step] = &range.values.borrow()[..] else { return None };
    let machine = matches!(low, Value::Machine(_));
    Some(Task::Count {
        next: low.to_big()?,
        last: high.to_big().filter(|_| !is_open),
        step: step.to_big()?,
        machine,
    })
}

impl<H: Host> Core<'_, H> {
    pub(super) fn on_segments(&mut self, operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
        let parts = match operands {
            [Value::Record(range), ..] => range.values.borrow().clone(),
            _ => Values::new(),
        };
        Ok(match (operation, operands, &parts[..]) {
            (Operation::Range, [low, high], _) if !high.is_partial() => {
                one_like(low).map(|one| range(false, low, high, one))
            }
            (Operation::OpenRange, [low], _) => one_like(low).map(|one| range(true, low, low, one)),
            // The library changes the range in place.
            (Operation::By, [whole @ Value::Record(range), step], [_, _, _, _]) if !step.is_partial() => {
                self.allow_change(whole)?;
                range.values.borrow_mut()[3] = step.clone();
                Some(whole.clone())
            }
            (Operation::IsOpen, _, [part, _, _, _])
            | (Operation::Low, _, [_, part, _, _])
            | (Operation::High, _, [_, _, part, _])
            | (Operation::Step, _, [_, _, _, part]) => Some(part.clone()),
            (Operation::Iterate, [range], _) if counting(range).is_some() => {
                Some(Value::generator(Task::Range(range.clone())))
            }
            (Operation::Iterate, [Value::Text(text)], _)
                if is_plain(&text.text()) && !self.program.has_library_code() =>
            {
                Some(Value::generator(Task::Give(
                    text.text().iter().rev().map(|&byte| Value::Character(byte)).collect(),
                )))
            }
            (Operation::Resume, [generator @ Value::Generator(state)], _) => match self.advance(generator)? {
                true => Some(state.current.borrow().clone()),
                // The library throws an exception.
                false if self.program.has_library_code() => None,
                false => return fault(Fault::EndedGenerator),
            },
            _ => None,
        })
    }
}
