//! Records, unions and enumerations.

use super::Oracle;
use super::ending::{Obstacle, Ran, Role, Shape, Violation};
use super::frames::Env;
use super::value::{Object, Parts, Value};
use crate::core::{Compound, Telescope, Term, TermId, TermList};
use crate::names::Name;
use crate::problem::Fault;
use std::cell::Cell;
use std::rc::Rc;

/// The tag of every record. A union has that of its one field.
const RECORD: u32 = u32::MAX;

impl Oracle<'_, '_> {
    pub(super) fn new_object(&mut self, ty: Value, tag: u32, fields: Vec<Value>) -> Rc<Object> {
        Rc::new(Object { ty, tag: Cell::new(tag), fields: Parts::new(fields), born: self.birth() })
    }

    pub(super) fn nil(&mut self, ty: Value) -> Value {
        Value::Object(self.new_object(ty, RECORD, Vec::new()))
    }

    fn fields_of(&self, ty: &Value) -> Option<(Compound, Rc<Telescope>, Env)> {
        let Value::Structure(term, env) = ty else { return None };
        let Term::Compound(kind, fields) = self.term(*term) else { return None };
        Some((kind, self.engine.terms.telescope(fields), env.clone()))
    }

    /// Asserts that `value` can be the field at `index` of a `ty`, beside the `others`.
    fn assert_field(&mut self, value: Value, ty: &Value, index: usize, others: &[Value]) -> Ran {
        let Some((kind, fields, env)) = self.fields_of(ty).filter(|_| !self.is_quiet()) else {
            return Ok(value);
        };
        let Some(field) = fields.fields.get(index).filter(|_| kind != Compound::Enumeration) else {
            return Ok(value);
        };
        let env = self.binding(fields.binder, &env, others);
        self.assert(value, field.ty, &env, Role::Field)
    }

    pub(super) fn construct(&mut self, ty: TermId, fields: TermList, env: &Env) -> Ran {
        let (given, ty) = (self.evaluate_all(fields, env)?, self.observe(ty, env));
        let asserted =
            given.iter().enumerate().map(|(index, own)| self.assert_field(own.clone(), &ty, index, &given));
        let fields = asserted.collect::<Ran<_>>()?;
        Ok(Value::Object(self.new_object(ty, RECORD, fields)))
    }

    pub(super) fn inject(&mut self, ty: TermId, index: u32, value: TermId, env: &Env) -> Ran {
        let (value, ty) = (self.evaluate(value, env)?, self.observe(ty, env));
        let value = self.assert_field(value, &ty, index as usize, &[])?;
        Ok(Value::Object(self.new_object(ty, index, vec![value])))
    }

    /// The record or union that `value` is, whose contents are about to be read.
    pub(super) fn object_of(&mut self, value: &Value) -> Ran<Rc<Object>> {
        let Value::Object(object) = value.bare() else { return Err(self.wrong_shape(value, Shape::Fields)) };
        self.note_read(object.born);
        Ok(Rc::clone(object))
    }

    pub(super) fn select(&mut self, whole: &Value, index: u32, label: Name) -> Ran {
        if let Value::Several(parts) = whole.bare() {
            return parts.get(index as usize).ok_or_else(|| self.wrong_shape(whole, Shape::Fields));
        }
        let object = self.object_of(whole)?;
        let field = match object.tag.get() {
            RECORD => object.fields.get(index as usize),
            tag if tag == index => object.fields.get(0),
            // Only a strict check promises that the tag is right.
            _ if !self.engine.options.is_strict() => return Err(Fault::NoField(label).into()),
            _ => None,
        };
        field.ok_or_else(|| Violation::MissingField(label).into())
    }

    pub(super) fn update(&mut self, whole: &Value, index: u32, value: Value) -> Ran {
        let object = self.object_of(whole)?;
        self.note_change(object.born)?;
        let is_record = object.tag.get() == RECORD;
        let mut fields = if is_record { object.fields.to_vec() } else { Vec::new() };
        let value = self.assert_field(value, &object.ty, index as usize, &fields)?;
        if !is_record {
            object.tag.set(index);
            fields.push(value.clone());
        } else if let Some(field) = fields.get_mut(index as usize) {
            *field = value.clone();
        } else {
            let label =
                self.fields_of(&object.ty).and_then(|own| Some(own.1.fields.get(index as usize)?.name));
            return Err(Violation::MissingField(label.unwrap_or(Name::ANONYMOUS)).into());
        }
        object.fields.0.replace(fields);
        self.knots.note_object(&object);
        Ok(value)
    }

    /// The label that a value of an enumeration is.
    pub(super) fn label_of(&self, value: &Object) -> Option<Name> {
        let (kind, labels, _) = self.fields_of(&value.ty)?;
        Some(labels.fields.get(value.tag.get() as usize).filter(|_| kind == Compound::Enumeration)?.name)
    }

    /// The exports that the language gives these types.
    pub(super) fn on_objects(&mut self, name: Name, arguments: &[Value]) -> Ran {
        Ok(match (self.engine.program.names.bytes(name), arguments) {
            (test @ (b"=" | b"~="), [Value::Object(a), Value::Object(b)]) if self.label_of(a).is_some() => {
                Value::Boolean((a.tag == b.tag) == (test == b"="))
            }
            (b"nil?", [Value::Object(record)]) => Value::Boolean(record.fields.get(0).is_none()),
            (b"explode", [record]) => match &self.object_of(record)?.fields.to_vec()[..] {
                [] => return Err(Violation::MissingField(Name::ANONYMOUS).into()),
                [only] => only.clone(),
                all => Value::several(all.to_vec()),
            },
            (b"dispose!", [Value::Object(object)]) => {
                self.note_change(object.born)?;
                if object.tag.get() != RECORD {
                    object.fields.0.take();
                }
                Value::Nothing
            }
            _ => return Err(Obstacle::CompiledCode(name).into()),
        })
    }
}
