//! The exports that the language gives records, unions and enumerations.

use super::primitives::{Carrier, Operation, Primitive};
use super::value::{Fields, Neutral, Value, Values};
use super::{Reduced, fault};
use crate::core::terms::{Compound, Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;

impl<H: Host> Core<'_, H> {
    /// The export `name` of a type that `structure` builds.
    pub(super) fn compound_primitive(&self, structure: TermId, name: Name, ty: TermId) -> Primitive {
        let Term::Compound(kind, _) = self.terms.get(structure) else { return Primitive::COMPILED };
        let takes_two = matches!(self.terms.get(ty), Term::Map { parameters, .. } if self.terms.telescope(parameters).fields.len() == 2);
        let operation = match (kind, self.program.names.bytes(name)) {
            (Compound::Enumeration, b"=") => Operation::Equal,
            (Compound::Enumeration, b"~=") => Operation::NotEqual,
            (Compound::Enumeration, b"<<") if takes_two => Operation::Print,
            (Compound::Record, b"explode") => Operation::Explode,
            (Compound::Record, b"nil") => Operation::Nil,
            (Compound::Record, b"nil?") => Operation::IsNil,
            (_, b"dispose!") => Operation::Dispose,
            _ => return Primitive::COMPILED,
        };
        Primitive { operation, carrier: Carrier::Compound }
    }

    pub(super) fn on_compounds(
        &mut self,
        operation: Operation,
        operands: &[Value],
    ) -> Reduced<Option<Value>> {
        Ok(Some(match (operation, operands) {
            (
                Operation::Equal | Operation::NotEqual,
                [Value::Union(known), other] | [other, Value::Union(known)],
            ) => {
                let Term::Compound(_, labels) = self.terms.get(known.ty) else { return Ok(None) };
                let (index, count) = (known.tag.get(), self.terms.telescope(labels).fields.len() as u32);
                let equal = match other {
                    Value::Union(other) => Value::Boolean(other.tag.get() == index),
                    _ => self.stuck_on(other, Neutral::Case { union: other.clone(), index, count })?,
                };
                if operation == Operation::Equal { equal } else { self.negate(equal)? }
            }
            (Operation::Explode, [Value::Record(fields)]) => match &fields.values.borrow()[..] {
                [only] => self.force(only.clone())?,
                all => Value::record(Values::from(all), TermId::NO_VALUE),
            },
            (Operation::IsNil, [record]) if !record.is_partial() => {
                Value::Boolean(matches!(record, Value::Token))
            }
            (Operation::Count, [Value::Record(tuple)]) => Value::Machine(tuple.values.borrow().len() as i64),
            (Operation::Element, [Value::Record(tuple), Value::Machine(place)]) => {
                match usize::try_from(*place).ok().and_then(|place| tuple.get(place.checked_sub(1)?)) {
                    Some(element) => self.force(element)?,
                    None => return fault(Fault::OutsideTuple),
                }
            }
            (Operation::Dispose, _) => Value::Token,
            _ => return Ok(None),
        }))
    }

    /// The label that a value of an enumeration is.
    pub(super) fn label_of(&self, value: &Fields) -> Option<Name> {
        let Term::Compound(Compound::Enumeration, labels) = self.terms.get(value.ty) else { return None };
        Some(self.terms.telescope(labels).fields.get(value.tag.get() as usize)?.name)
    }
}
