//! The library's operations that aether computes itself (rule FCall2).

mod choice;
mod table;

pub use choice::select;
pub use table::Operation;

use super::arithmetic::{small, word};
use super::value::{Env, Neutral, Value, Values};
use super::{Halt, Reduced, Stop, fault, printing};
use crate::core::failure::Failure;
use crate::core::terms::{Term, TermId, TermList};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Fault, Problem, Unknown};
use std::io::Write;
use std::rc::Rc;

/// The library domain that an operation belongs to, where that matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    Integer,
    Machine,
    Float,
    Boolean,
    Character,
    String,
    /// A record, a union, an enumeration or a tuple.
    Compound,
    /// A range or a generator.
    Sequence,
    Other,
}

/// An operation of one library domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    pub operation: Operation,
    pub carrier: Carrier,
}

pub const STANDARD_OUTPUT: i64 = 1;
const STANDARD_ERROR: i64 = 2;

impl Primitive {
    pub const COMPILED: Primitive = Primitive { operation: Operation::Compiled, carrier: Carrier::Other };

    /// The value of an export that is not a function.
    pub fn constant(self) -> Option<Value> {
        let number = |value: i8| match self.carrier {
            Carrier::Machine => Value::Machine(value.into()),
            Carrier::Float => Value::Float(value.into()),
            _ => Value::Integer(value.into()),
        };
        Some(match self.operation {
            Operation::Zero => number(0),
            Operation::One => number(1),
            Operation::True => Value::Boolean(true),
            Operation::False => Value::Boolean(false),
            Operation::Greatest => Value::Machine(i64::MAX),
            Operation::Least => Value::Machine(i64::MIN),
            Operation::Newline => Value::Character(b'\n'),
            Operation::Space => Value::Character(b' '),
            Operation::Tab => Value::Character(b'\t'),
            Operation::Nil => Value::Token,
            Operation::Empty => Value::text(Vec::new()),
            Operation::StandardOutput => Value::Machine(STANDARD_OUTPUT),
            Operation::StandardError => Value::Machine(STANDARD_ERROR),
            _ => return None,
        })
    }
}

impl<H: Host> Core<'_, H> {
    #[inline]
    pub(super) fn call_primitive(
        &mut self,
        primitive: Primitive,
        export: TermId,
        arguments: TermList,
        env: &Env,
    ) -> Reduced {
        let operands = match *self.terms.list(arguments) {
            [left, right] if primitive != Primitive::COMPILED => {
                let (left, right) = (self.evaluate(left, env)?, self.evaluate(right, env)?);
                if let Some(result) =
                    word(&left).zip(word(&right)).and_then(|(a, b)| small(primitive.operation, a, b))
                {
                    return Ok(result);
                }
                Values::from_iter([left, right])
            }
            _ => self.delay_all(arguments, env)?,
        };
        self.apply_primitive(primitive, export, operands)
    }

    #[inline(never)]
    pub(super) fn apply_primitive(
        &mut self,
        primitive: Primitive,
        export: TermId,
        arguments: Values,
    ) -> Reduced {
        if primitive == Primitive::COMPILED && self.machine.mode.running {
            let code = self.library_value(export)?;
            return self.apply(code, arguments);
        }
        let operands: Values =
            arguments.into_iter().map(|argument| self.force(argument)).collect::<Reduced<_>>()?;
        let name = match self.terms.get(export) {
            Term::Export { name, .. } => name,
            _ => Name::ANONYMOUS,
        };
        if self.machine.mode.running {
            if let Some(result) = self.perform(primitive.operation, &operands)? {
                return Ok(result);
            }
        } else if operands.iter().any(|operand| matches!(operand, Value::Unstable)) {
            return Ok(Value::Unstable);
        } else if !self.is_pure(export, 1) {
            return Ok(self.call_by_trial(export, &operands)?.unwrap_or(Value::Unstable));
        } else if primitive == Primitive::COMPILED
            && let Some(result) = self.on_lists(export, &operands)?
        {
            return Ok(result);
        }
        match self.compute_primitive(primitive, export, &operands) {
            Ok(Some(result)) => return Ok(self.newly_made(result)),
            Ok(None) => {}
            // Past its end, a string may still have characters.
            Err(Stop::Failed(halt))
                if matches!(*halt, Halt::Fault(Fault::OutsideString))
                    && self.machine.mode.running
                    && self.program.has_library_code() => {}
            Err(stop) => return Err(stop),
        }
        // C gets other bytes for such a string than the interpreter does.
        let is_foreign = |own: &Value| matches!(own, Value::Text(text) if !text.text().is_ascii());
        if self.machine.mode.running && operands.iter().any(is_foreign) {
            return Err(self.compiled_code(name).into());
        }
        if self.machine.mode.running {
            let code = self.library_value(export)?;
            return self.apply(code, operands);
        }
        if primitive == Primitive::COMPILED
            && let Some(result) = self.call_by_trial(export, &operands)?
        {
            return Ok(result);
        }
        if !operands.iter().any(Value::is_partial) {
            let failure = self.compiled_code(name);
            self.note_gap(failure);
        }
        self.stuck(Neutral::Apply { head: Value::Primitive(primitive, export), arguments: operands })
    }

    pub(super) fn compiled_code(&mut self, name: Name) -> Failure {
        self.unchecked(Problem::Unknown(Unknown::CompiledCode(name)))
    }

    /// The primitives that have effects.
    pub(super) fn perform(&mut self, operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
        let (writer, bytes) = match (operation, operands) {
            (Operation::Print, [writer, Value::Union(value)]) => {
                (writer, self.label_of(value).map(|label| self.program.names.bytes(label).to_vec()))
            }
            (Operation::Print, [writer, value]) | (Operation::Write, [value, writer]) => {
                (writer, printing::printed(value))
            }
            (Operation::Flush, [writer]) => (writer, Some(Vec::new())),
            (Operation::Error, [Value::Text(message)]) => {
                return fault(Fault::Raised(Rc::new(message.text().to_vec())));
            }
            _ => return Ok(None),
        };
        let Some(bytes) = bytes else { return Ok(None) };
        if self.machine.mode.is_trial && matches!(writer, Value::Machine(_)) {
            return fault(Fault::Undefined);
        }
        if let (Value::Machine(_), Some(held)) = (writer, &mut self.machine.held_back) {
            held.extend(bytes);
            return Ok(Some(writer.clone()));
        }
        let written = match (writer, &mut self.machine.output) {
            (Value::Machine(STANDARD_OUTPUT), Some(output)) if operation == Operation::Flush => {
                output.flush()
            }
            (Value::Machine(STANDARD_OUTPUT), Some(output)) => output.write_all(&bytes),
            (Value::Machine(STANDARD_ERROR), _) => std::io::stderr().write_all(&bytes),
            _ => return Ok(None),
        };
        written.map_err(Halt::Output)?;
        Ok(Some(writer.clone()))
    }
}
