//! The values that nothing can change. Only those pass between a [trial](super::trial) and anything outside it.

use super::value::{CHANGEABLE, Env, Fields, Value, Values, frames};
use super::{Reduced, fault};
use crate::blocks::BlockKind;
use crate::core::conduct::{UNCHANGING_DOMAINS, is_among};
use crate::core::effects::Premise;
use crate::core::terms::{Compound, Term, TermId};
use crate::core::{Core, Host};
use crate::problem::Fault;
use crate::reliance::Reliance;
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl<H: Host> Core<'_, H> {
    /// `value`, if nothing can change it. No premise about the program covers what a library keeps `for_itself`.
    pub(super) fn frozen(&mut self, value: Value, for_itself: bool) -> Reduced {
        if self.are_frozen(vec![value.clone()], for_itself) { Ok(value) } else { fault(Fault::Undefined) }
    }

    pub(super) fn is_frozen_env(&mut self, env: &Env, for_itself: bool) -> bool {
        self.are_frozen(Vec::from_iter(env.clone().map(Value::Domain)), for_itself)
    }

    fn are_frozen(&mut self, mut pending: Vec<Value>, for_itself: bool) -> bool {
        let mut seen: FxHashSet<*const ()> = FxHashSet::default();
        while let Some(value) = pending.pop() {
            let env = match value {
                Value::Text(_) if for_itself || !self.may_assume(Premise::Shared(Reliance::Text)) => {
                    return false;
                }
                Value::Record(fields) | Value::Union(fields) => {
                    if seen.insert(Rc::as_ptr(&fields).cast()) {
                        if !self.keeps_its_fields(fields.ty, for_itself) {
                            return false;
                        }
                        pending.extend(fields.values.borrow().iter().cloned());
                    }
                    continue;
                }
                Value::Generator(_) => return false,
                Value::Domain(frame) => Some(frame),
                Value::Function(_, env) | Value::Structure(_, env) | Value::Category(_, env) => env,
                Value::Thunk(thunk) => thunk.env.clone(),
                _ => continue,
            };
            // The constants of a domain are looked at as they are computed, and its variables are never read.
            let is_call =
                |block| !matches!(self.program.blocks[block].kind, BlockKind::Add | BlockKind::Defaults);
            for frame in
                frames(&env).filter(|frame| is_call(frame.block) && seen.insert(Rc::as_ptr(frame).cast()))
            {
                if self.program.blocks[frame.block]
                    .slots
                    .iter()
                    .any(|&id| self.program.definitions[id].assigned)
                {
                    return false;
                }
                pending.extend(frame.slots.borrow().iter().cloned());
            }
        }
        true
    }

    /// Whether nothing assigns a field of a value that was built at `ty`.
    fn keeps_its_fields(&mut self, ty: TermId, for_itself: bool) -> bool {
        match (self.machine.trials.makers.get(&ty), self.terms.get(ty)) {
            _ if ty == CHANGEABLE => false,
            (_, Term::Compound(Compound::Enumeration, _)) => true,
            (Some(None), _) => false,
            (Some(&Some(maker)), _) => match self.program.names.bytes(maker) {
                b"List" => !for_itself && self.may_assume(Premise::Shared(Reliance::Lists)),
                maker => is_among(maker, UNCHANGING_DOMAINS),
            },
            (None, Term::Compound(kind @ (Compound::Record | Compound::Union), fields)) => {
                self.terms.telescope(fields).fields.iter().all(|field| self.is_fixed_field(field.name))
                    && (kind == Compound::Record || self.are_tags_fixed())
            }
            (None, _) => ty == TermId::NO_VALUE,
        }
    }

    /// A trial's frozen result, of type `ty`, as a type holds it. A function or a type in it goes by its term.
    pub(super) fn for_types(&mut self, value: Value, ty: Option<TermId>) -> Reduced<Option<Value>> {
        self.spend(1)?;
        if let Some(list) = self.list_from_cells(&value, ty)? {
            return Ok(list);
        }
        Ok(match &value {
            Value::Record(fields) | Value::Union(fields) => {
                let types = self.field_types(fields, ty);
                let mut values = Values::new();
                for (place, part) in fields.values.borrow().clone().into_iter().enumerate() {
                    let ty = types.get(place).copied();
                    let Some(part) = self.deeper(|this| this.for_types(part, ty))? else { return Ok(None) };
                    values.push(part);
                }
                Some(rebuilt(&value, fields, values))
            }
            Value::Function(..)
            | Value::Structure(..)
            | Value::Category(..)
            | Value::Domain(_)
            | Value::Thunk(_) => {
                let term = self.read_back(&value);
                let is_code =
                    |part| self.home_block(part).is_some_and(|own| self.program.is_library_code(own));
                let is_code = self.terms.any(term, is_code)
                    || matches!(&value, Value::Function(_, Some(frame)) if self.program.is_library_code(frame.block));
                if is_code || !self.is_stable_across_instances(term) {
                    return Ok(None);
                }
                Some(self.reducing(|this| this.evaluate(term, &None))?)
                    .filter(|own| !matches!(own, Value::Unstable))
            }
            Value::Builtin(_) | Value::Unset | Value::Busy => None,
            Value::Text(text) if !super::arithmetic::is_plain(&text.text()) => None,
            _ => Some(value).filter(|own| !own.is_partial()),
        })
    }

    /// The types of the parts of a value of type `ty`, if that shows them.
    fn field_types(&mut self, fields: &Fields, ty: Option<TermId>) -> Vec<TermId> {
        let Some(Ok(Some((kind, parts, _)))) = ty.map(|ty| self.compound_shape(ty)) else {
            return Vec::new();
        };
        let first = if kind == Compound::Union { fields.tag.get() as usize } else { 0 };
        parts.fields.iter().skip(first).filter(|_| parts.binder.is_none()).map(|field| field.ty).collect()
    }

    /// A value that a type holds, for a trial. Its parts are computed afresh, since a type's may be lazy or unknown.
    pub(super) fn for_trial(&mut self, value: Value) -> Reduced {
        self.spend(1)?;
        match &value {
            Value::Record(fields) | Value::Union(fields) => {
                let mut values = Values::new();
                for part in fields.values.borrow().clone() {
                    values.push(self.deeper(|this| this.for_trial(part))?);
                }
                self.frozen(rebuilt(&value, fields, values), false)
            }
            Value::Fresh(_) | Value::Unstable | Value::Generator(_) | Value::Builtin(_) => {
                fault(Fault::Undefined)
            }
            _ if !value.has_parts() && !matches!(value, Value::Variable(_) | Value::Atom(_)) => Ok(value),
            _ => {
                let term = self.as_written(&value);
                self.delay(term, &None)
            }
        }
    }

    /// The term of a type's value, which is not run on the way.
    fn as_written(&mut self, value: &Value) -> TermId {
        let running = std::mem::replace(&mut self.machine.mode.running, false);
        let term = self.read_back(value);
        self.machine.mode.running = running;
        term
    }
}

fn rebuilt(like: &Value, fields: &Fields, mut values: Values) -> Value {
    match like {
        Value::Union(_) => Value::union(fields.tag.get(), values.pop().unwrap_or(Value::Token), fields.ty),
        _ => Value::record(values, fields.ty),
    }
}
