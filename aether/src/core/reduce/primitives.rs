//! The library's operations that aether computes itself (rule FCall2), and which export each one is.

use super::arithmetic::{small, word};
use super::value::{Env, Neutral, Value, Values};
use super::{Halt, Reduced, fault, printing};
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

macro_rules! operations {
    ($($variant:ident: $($name:literal)|+ / $arity:literal for $($carrier:ident)|+;)+) => {
        /// What a primitive does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $($variant,)+
            Print,
            Explode,
            Nil,
            IsNil,
            Dispose,
            ToString,
            /// Only the compiled library can compute it.
            Compiled,
        }

        fn operation(carrier: Carrier, name: &[u8], arity: usize) -> Option<Operation> {
            match (name, arity, carrier) {
                $(($($name)|+, $arity, $(Carrier::$carrier)|+) => Some(Operation::$variant),)+
                _ => None,
            }
        }
    };
}

operations! {
    Zero: b"0" / 0 for Integer | Machine | Float;
    One: b"1" / 0 for Integer | Machine | Float;
    True: b"true" | b"commutative?" / 0 for Boolean | Integer | Machine | Float;
    False: b"false" / 0 for Boolean;
    Greatest: b"max" / 0 for Machine;
    Least: b"min" / 0 for Machine;
    Newline: b"newline" | b"endnl" / 0 for Character | Other;
    Space: b"space" / 0 for Character;
    Tab: b"tab" / 0 for Character;
    Empty: b"empty" | b"flush" / 0 for String | Other;
    StandardOutput: b"stdout" / 0 for Other;
    StandardError: b"stderr" / 0 for Other;
    Flush: b"flush!" / 1 for Other;
    Write: b"write!" / 2 for Other;
    Error: b"error" / 1 for String;
    Add: b"+" / 2 for Integer | Machine | Float | String;
    Subtract: b"-" / 2 for Integer | Machine | Float;
    Negate: b"-" / 1 for Integer | Machine | Float;
    Multiply: b"*" / 2 for Integer | Machine | Float;
    Divide: b"/" / 2 for Float;
    Power: b"^" / 2 for Integer | Machine;
    Quotient: b"quo" / 2 for Integer | Machine;
    Remainder: b"rem" / 2 for Integer | Machine;
    Modulo: b"mod" / 2 for Integer | Machine;
    QuotientAndRemainder: b"divide" / 2 for Integer | Machine;
    Gcd: b"gcd" / 2 for Integer | Machine;
    Lcm: b"lcm" / 2 for Integer | Machine;
    Factorial: b"factorial" / 1 for Integer | Machine;
    Shift: b"shift" / 2 for Integer | Machine;
    BitLength: b"length" / 1 for Integer;
    Bit: b"bit?" / 2 for Integer | Machine;
    Next: b"next" / 1 for Integer | Machine;
    Previous: b"prev" / 1 for Integer | Machine;
    Even: b"even?" / 1 for Integer | Machine;
    Odd: b"odd?" / 1 for Integer | Machine;
    ToMachine: b"machine" / 1 for Integer;
    Same: b"machine" | b"copy" / 1 for Machine | Float | String;
    Convert: b"coerce" / 1 for Integer | Machine | Float | String;
    Truncate: b"truncate" / 1 for Float;
    Fraction: b"fraction" / 1 for Float;
    Equal: b"=" / 2 for Integer | Machine | Float | Boolean | Character | String;
    NotEqual: b"~=" / 2 for Integer | Machine | Float | Boolean | Character | String;
    Less: b"<" / 2 for Integer | Machine | Float | Character | String;
    AtMost: b"<=" / 2 for Integer | Machine | Float | Character | String;
    Greater: b">" / 2 for Integer | Machine | Float | Character | String;
    AtLeast: b">=" / 2 for Integer | Machine | Float | Character | String;
    Not: b"~" / 1 for Boolean;
    And: b"/\\" / 2 for Boolean;
    Or: b"\\/" / 2 for Boolean;
    Length: b"#" / 1 for String;
    Count: b"length" / 1 for Compound;
    Element: b"element" / 2 for Compound;
    IsEmpty: b"empty?" / 1 for String;
    Range: b".." / 2 for Sequence;
    OpenRange: b".." / 1 for Sequence;
    By: b"by" / 2 for Sequence;
    Low: b"low" / 1 for Sequence;
    High: b"high" / 1 for Sequence;
    Step: b"step" / 1 for Sequence;
    IsOpen: b"open?" / 1 for Sequence;
    Iterate: b"generator" / 1 for Sequence | String;
    Resume: b"next!" / 1 for Sequence;
    Index: b"apply" / 2 for String;
    Suffix: b"substring" / 2 for String;
    Substring: b"substring" / 3 for String;
    Lower: b"lower" / 1 for Character;
    Upper: b"upper" / 1 for Character;
    Char: b"char" / 1 for Character | String;
    Ord: b"ord" / 1 for Character;
    IsDigit: b"digit?" / 1 for Character;
    IsLetter: b"letter?" / 1 for Character;
}

fn carrier(domain: &[u8]) -> Carrier {
    match domain {
        b"AldorInteger" => Carrier::Integer,
        b"MachineInteger" => Carrier::Machine,
        b"DoubleFloat" => Carrier::Float,
        b"Boolean" => Carrier::Boolean,
        b"Character" => Carrier::Character,
        b"String" => Carrier::String,
        b"Tuple" => Carrier::Compound,
        b"IntegerSegment" | b"Generator" => Carrier::Sequence,
        _ => Carrier::Other,
    }
}

/// The primitive for an export of a library domain, given the domains of its parameters.
pub fn select(domain: &[u8], name: &[u8], parameters: &[&[u8]]) -> Option<Primitive> {
    let own = carrier(domain);
    let operation = match (name, parameters) {
        (b"<<", [b"TextWriter", _]) if own != Carrier::Other || domain == b"WriterManipulator" => {
            Operation::Print
        }
        (b"toString", [shown]) if carrier(shown) != Carrier::Other => Operation::ToString,
        (b"coerce", [b"String"]) => return None,
        (b"flush!" | b"write!", _) if domain != b"TextWriter" => return None,
        _ => operation(own, name, parameters.len())?,
    };
    Some(Primitive { operation, carrier: own })
}

/// Whether a library domain's export is known to compute what its category's default does.
pub fn keeps_default(domain: &[u8], name: &[u8]) -> bool {
    const KEPT: &str = "~= <= > >= min max compare copy! << zero? - add! minus! one? times! abs sign xor";
    !matches!(carrier(domain), Carrier::Other | Carrier::Compound | Carrier::Sequence)
        && KEPT.split(' ').any(|kept| kept.as_bytes() == name)
}

const STANDARD_OUTPUT: i64 = 1;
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
            [left, right] => {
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
        } else if !self.is_pure(export, 1)
            || operands.iter().any(|operand| matches!(operand, Value::Unstable))
        {
            return Ok(Value::Unstable);
        }
        if let Some(result) = self.compute_primitive(primitive, export, &operands)? {
            return Ok(result);
        }
        let needs_library = self.machine.mode.running || !operands.iter().any(Value::is_partial);
        if needs_library {
            let failure = self.compiled_code(name);
            if self.machine.mode.running {
                return Err(failure.into());
            }
            self.note_gap(failure);
        }
        self.stuck(Neutral::Apply { head: Value::Primitive(primitive, export), arguments: operands })
    }

    pub(super) fn compiled_code(&mut self, name: Name) -> Failure {
        self.unchecked(Problem::Unknown(Unknown::CompiledCode(name)))
    }

    /// The primitives that have effects.
    fn perform(&mut self, operation: Operation, operands: &[Value]) -> Reduced<Option<Value>> {
        let (writer, bytes) = match (operation, operands) {
            (Operation::Print, [writer, Value::Union(value)]) => {
                (writer, self.label_of(value).map(|label| self.program.names.bytes(label).to_vec()))
            }
            (Operation::Print, [writer, value]) | (Operation::Write, [value, writer]) => {
                (writer, printing::printed(value))
            }
            (Operation::Flush, [writer]) => (writer, Some(Vec::new())),
            (Operation::Error, [Value::Text(message)]) => return fault(Fault::Raised(Rc::clone(message))),
            _ => return Ok(None),
        };
        let Some(bytes) = bytes else { return Ok(None) };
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
