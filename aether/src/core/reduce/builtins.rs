//! The operations of `Machine`, and the foreign functions that the libraries need for text and memory.
//!
//! Every word is a [`Value::Machine`], and the null pointer is a [`Value::Token`]. An array of characters is a
//! [`Value::Text`], and any other a [`Value::Record`].

mod floats;
mod integers;
mod table;

use super::primitives::Operation;
use super::value::{CHANGEABLE, Value, Values};
use super::{Reduced, fault};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::problem::Fault;
use num_traits::Signed;
use std::rc::Rc;
use table::Action;
pub use table::Kind;

/// The most elements in an array.
const ARRAY_LENGTH: usize = 1 << 27;

/// An operation, with the kinds of its first parameter and of its result.
#[derive(Clone, Copy)]
pub struct Builtin {
    action: Action,
    from: Kind,
    to: Kind,
}

impl Builtin {
    /// The function of the run-time system or of C that is called `name`.
    pub fn foreign(name: &[u8], (from, to): (Kind, Kind)) -> Option<Builtin> {
        table::foreign(name).map(|action| Builtin { action, from, to })
    }
}

/// A value that was put in a word, as that word.
fn word(value: &Value) -> Option<i64> {
    match *value {
        Value::Machine(number) => Some(number),
        Value::Boolean(truth) => Some(truth.into()),
        Value::Character(byte) => Some(byte.into()),
        Value::Token => Some(0),
        Value::Union(ref label) if matches!(label.get(0), Some(Value::Record(none)) if none.values.borrow().is_empty()) => {
            Some(label.tag.get().into())
        }
        _ => None,
    }
}

fn several<const N: usize>(values: [Value; N]) -> Value {
    Value::record(Values::from_iter(values), TermId::NO_VALUE)
}

/// Whether two pointers are one. Nothing is known of the addresses of functions and domains.
fn same_pointer(left: &Value, right: &Value) -> Option<bool> {
    let address = |value: &Value| match value {
        Value::Record(fields) | Value::Union(fields) => Some(Err(Rc::as_ptr(fields).cast::<()>())),
        Value::Text(text) => Some(Err(Rc::as_ptr(text).cast())),
        _ => word(value).map(Ok),
    };
    Some(address(left)? == address(right)?)
}

fn on_characters(action: Action, operands: &[Value]) -> Option<Value> {
    let byte = |place: usize| operands.get(place).and_then(word).map(|own| own as u8);
    Some(match action {
        Action::IsDigit => Value::Boolean(byte(0)?.is_ascii_digit()),
        Action::IsLetter => Value::Boolean(byte(0)?.is_ascii_alphabetic()),
        Action::Upper => Value::Character(byte(0)?.to_ascii_uppercase()),
        Action::Lower => Value::Character(byte(0)?.to_ascii_lowercase()),
        Action::Convert => Value::Machine(byte(0)?.into()),
        // Beyond ASCII, a character is signed in some builds.
        Action::Less | Action::AtMost if !(byte(0)?.is_ascii() && byte(1)?.is_ascii()) => return None,
        _ => action.compares(byte(0)?.cmp(&byte(1)?))?,
    })
}

fn on_booleans(action: Action, operands: &[Value]) -> Option<Value> {
    let truth = |place: usize| operands.get(place).and_then(word).map(|own| own != 0);
    Some(match action {
        Action::Not => Value::Boolean(!truth(0)?),
        Action::And => Value::Boolean(truth(0)? & truth(1)?),
        Action::Or => Value::Boolean(truth(0)? | truth(1)?),
        _ => action.compares(truth(0)?.cmp(&truth(1)?))?,
    })
}

fn on_pointers(action: Action, operands: &[Value]) -> Option<Value> {
    Some(match (action, operands) {
        (Action::IsNil, [pointer]) => {
            Value::Boolean(word(pointer) == Some(0) && !matches!(pointer, Value::Union(_)))
        }
        (Action::Equal, [left, right]) => Value::Boolean(same_pointer(left, right)?),
        (Action::NotEqual, [left, right]) => Value::Boolean(!same_pointer(left, right)?),
        (Action::Convert, [pointer]) => Value::Machine(word(pointer)?),
        _ => return None,
    })
}

/// Whether a type may rest on this call. Optimised C need not wrap a word, and a character's sign is the platform's.
fn is_the_same_in_every_build(Builtin { action, from, to }: Builtin, operands: &[Value]) -> bool {
    let words: Vec<i128> = operands.iter().filter_map(word).map(i128::from).collect();
    let fits = |exact: i128| i64::try_from(exact).is_ok();
    match (action, from, &words[..]) {
        (Action::Constant(_) | Action::PutCharacter | Action::PutText | Action::Flush, ..) => false,
        (Action::NewArray | Action::Element | Action::StoreElement | Action::ForElements(_), ..) => true,
        (Action::Dispose, ..) | (_, Kind::SFlo | Kind::DFlo, _) => false,
        _ if matches!(to, Kind::SFlo | Kind::DFlo) => false,
        _ if from == Kind::Char || to == Kind::Char => words.iter().all(|own| (0..128).contains(own)),
        (Action::Convert, Kind::Ptr, _) => false,
        // Two uses of a literal may or may not be one array.
        (Action::Equal | Action::NotEqual, Kind::Ptr, _) => !words.is_empty(),
        (Action::Convert, Kind::BInt, _) => operands.iter().all(|own| matches!(own, Value::Integer(_))),
        (Action::Bit | Action::ShiftUp | Action::ShiftDown | Action::Length, Kind::BInt, _) => {
            operands.first().and_then(Value::to_big).is_some_and(|own| own.is_positive())
        }
        (_, Kind::BInt, _) => true,
        (Action::AddModulo | Action::SubtractModulo | Action::IsEven | Action::IsOdd, ..)
            if words.iter().any(|&own| own < 0) =>
        {
            false
        }
        (Action::SubtractModulo, _, [a, b, _]) => a >= b,
        (Action::Add | Action::AddModulo, _, [a, b, ..]) => fits(a + b),
        (Action::Subtract, _, [a, b]) => fits(a - b),
        (Action::Multiply, _, [a, b]) => fits(a * b),
        (Action::MultiplyAdd, _, [a, b, c]) => fits(a * b) && fits(a * b + c),
        (Action::Negate | Action::Length, _, [a]) => fits(-a),
        (Action::Next, _, [a]) => fits(a + 1),
        (Action::Previous, _, [a]) => fits(a - 1),
        (Action::ShiftUp, _, [a, b]) => *a >= 0 && (0..64).contains(b) && fits(a << b),
        (Action::ShiftDown | Action::Bit, _, [a, _]) => *a >= 0,
        _ => true,
    }
}

fn element(array: &Value, place: usize) -> Option<Value> {
    match array {
        Value::Text(text) => {
            let bytes = text.0.borrow();
            bytes.get(place).copied().or((place == bytes.len()).then_some(0)).map(Value::Character)
        }
        Value::Record(elements) => elements.get(place).filter(|own| !matches!(own, Value::Unset)),
        _ => None,
    }
}

fn store_element(array: &Value, place: usize, value: &Value) -> Option<()> {
    match array {
        Value::Text(text) => {
            let (mut bytes, byte) = (text.0.borrow_mut(), word(value)? as u8);
            if place == bytes.len() && byte == 0 {
                return Some(());
            }
            *bytes.get_mut(place)? = byte;
        }
        Value::Record(elements) => *elements.values.borrow_mut().get_mut(place)? = value.clone(),
        _ => return None,
    }
    Some(())
}

impl<H: Host> Core<'_, H> {
    /// The value of `export`, if its domain is `Machine`.
    pub(super) fn machine_export(&mut self, export: TermId) -> Option<Value> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return None };
        self.library_head(domain).filter(|&own| self.program.names.bytes(own) == b"Machine")?;
        let ((from, to), arity) = (self.kinds_of(ty), self.terms.arity(ty));
        let name = self.program.names.bytes(name);
        match arity {
            None if self.terms.get(ty) == Term::Type => Some(Value::Sort(export)),
            None => table::constant(name, to),
            Some(arity) => {
                table::operation(name, arity).map(|action| Value::Builtin(Builtin { action, from, to }))
            }
        }
    }

    /// The kinds of the first parameter and of the result of a function type. Any other type is its own result.
    pub(super) fn kinds_of(&self, ty: TermId) -> (Kind, Kind) {
        let kind = |ty: TermId| match self.terms.get(ty) {
            Term::Export { name, .. } => Kind::named(self.program.names.bytes(name)),
            _ => Kind::Other,
        };
        match self.terms.get(ty) {
            Term::Map { parameters, result } => (
                self.terms.telescope(parameters).fields.first().map_or(Kind::Other, |own| kind(own.ty)),
                kind(result),
            ),
            _ => (Kind::Other, kind(ty)),
        }
    }

    pub(super) fn call_builtin(&mut self, builtin: Builtin, arguments: Values) -> Reduced {
        let Builtin { action, from, to } = builtin;
        let place = |value: &Value| word(value).and_then(|own| usize::try_from(own).ok());
        if self.machine.mode.is_trial && !is_the_same_in_every_build(builtin, &arguments) {
            return fault(Fault::Undefined);
        }
        let result = match (action, &arguments[..]) {
            (Action::ForElements(action), _) => {
                Some(Value::Builtin(Builtin { action: action.into(), from: Kind::Other, to }))
            }
            (Action::NewArray, [_, length]) => {
                let Some(length) = place(length).filter(|&own| own <= ARRAY_LENGTH) else {
                    return fault(Fault::OutsideArray);
                };
                self.spend(length as u64)?;
                // A trial must not read an element before it is stored.
                let blank = if self.machine.mode.is_trial { Value::Unset } else { Value::Token };
                Some(self.newly_made(match from {
                    _ if length == 0 => Value::Token,
                    Kind::Char => Value::text(vec![0; length]),
                    _ => Value::record(Values::from_elem(blank, length), CHANGEABLE),
                }))
            }
            (Action::Element, [array, index]) => match place(index).and_then(|own| element(array, own)) {
                Some(element) => Some(element),
                None => return fault(Fault::OutsideArray),
            },
            (Action::StoreElement, [array, index, value]) => {
                self.allow_change(array)?;
                if value.has_parts() {
                    self.machine.knots.note_value(array);
                }
                match place(index).and_then(|own| store_element(array, own, value)) {
                    Some(()) => Some(value.clone()),
                    None => return fault(Fault::OutsideArray),
                }
            }
            (Action::Dispose, _) => Some(Value::Token),
            (Action::Halt, _) => return fault(Fault::Halted),
            (Action::Constant(number), _) => Some(Value::Machine(number.into())),
            (Action::PutCharacter, [byte, file]) => {
                let byte = word(byte).map(|own| Value::Character(own as u8));
                self.write(file, byte.as_ref())?
            }
            (Action::PutText, [Value::Text(text), bounds @ .., file]) => {
                let text = text.text().to_vec();
                let [start, limit] =
                    [0, 1].map(|own| bounds.get(own).and_then(place).map(|own| own.min(text.len())));
                let part = text.get(start.unwrap_or(0)..limit.unwrap_or(text.len())).unwrap_or_default();
                self.write(file, Some(&Value::text(part.to_vec())))?
                    .map(|_| Value::Machine(part.len() as i64))
            }
            (Action::Format, [number]) => {
                number.to_big().map(|own| Value::text(own.to_string().into_bytes()))
            }
            (Action::Flush, [file]) => self.write(file, None)?,
            _ => {
                let operands: Values =
                    arguments.into_iter().map(|own| self.force(own)).collect::<Reduced<_>>()?;
                match from {
                    Kind::Bool if action != Action::Assemble => on_booleans(action, &operands),
                    Kind::Char => on_characters(action, &operands),
                    Kind::Ptr => on_pointers(action, &operands),
                    Kind::Arr => self.read_number(to, &operands)?,
                    Kind::BInt => self.on_big_integers(builtin, &operands)?,
                    Kind::SFlo | Kind::DFlo | Kind::Bool => floats::on_floats(builtin, &operands),
                    _ => integers::on_words(builtin, &operands)?,
                }
            }
        };
        result.map_or_else(|| fault(Fault::Undefined), Ok)
    }

    /// Writes a character to a file of the C library, or flushes that.
    fn write(&mut self, file: &Value, character: Option<&Value>) -> Reduced<Option<Value>> {
        match character {
            Some(character) => self.perform(Operation::Write, &[character.clone(), file.clone()]),
            None => self.perform(Operation::Flush, std::slice::from_ref(file)),
        }
    }

    /// The number that a literal spells.
    fn read_number(&mut self, kind: Kind, operands: &[Value]) -> Reduced<Option<Value>> {
        let [Value::Text(text)] = operands else { return Ok(None) };
        let name = self.program.names.intern(&text.text());
        let Some(literal) = kind.literal() else { return Ok(None) };
        Ok(Some(match self.literal_value(literal, name)? {
            Value::Float(number) => floats::rounded(number, kind),
            number => number,
        }))
    }
}
