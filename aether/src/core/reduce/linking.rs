//! Which definition a running program takes for an export.
//!
//! A compiled program knows a type by a hash that leaves out the values among its arguments. Those may be data that no
//! comparison of types can follow, so a run falls back on the same outline.

use super::exports::{Candidate, Provision};
use super::value::{Env, Frame, Neutral, Value, frames};
use super::{Reduced, fault};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::problem::Fault;

/// How deeply two types are compared. A recursive one has no end.
const DEPTH: u32 = 6;

impl<H: Host> Core<'_, H> {
    /// The first of the `candidates` that has the type `wanted`, or else the first that has its hash.
    pub(super) fn linked_provider(&mut self, candidates: &[Candidate], wanted: TermId) -> Reduced<Provision> {
        let is_trial = self.machine.mode.is_trial;
        for is_exact in [true, false] {
            for (place, (definition, conditions, bindings)) in candidates.iter().enumerate() {
                if self.program.definitions[*definition].local {
                    continue;
                }
                let ty = self.type_of_definition(*definition)?;
                let ty = self.substitute(ty, bindings);
                let fits = match is_exact {
                    true => self.are_known_equal(ty, wanted),
                    false => self.reducing(|this| {
                        this.hash_alike(Value::thunk(ty, None), Value::thunk(wanted, None), DEPTH, is_trial)
                    })?,
                };
                if fits && self.conditions_pass(conditions)? {
                    return Ok(Provision::By(place));
                }
            }
        }
        Ok(Provision::None)
    }

    fn conditions_pass(&mut self, conditions: &[(TermId, bool)]) -> Reduced<bool> {
        for &(test, outcome) in conditions {
            if !matches!(self.evaluate(test, &None)?, Value::Boolean(value) if value == outcome) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn hash_alike(&mut self, left: Value, right: Value, depth: u32, is_exact: bool) -> Reduced<bool> {
        let Some(depth) = depth.checked_sub(1) else { return Ok(true) };
        let (left, right) = (self.force(left)?, self.force(right)?);
        let pairs: Vec<(Value, Value)> = match (&left, &right) {
            (Value::Domain(a), Value::Domain(b)) if a.block == b.block => {
                let mut parameters: Vec<_> =
                    frames(&a.parent).flat_map(|frame| self.parameters_of(frame.block)).collect();
                parameters.retain(|&own| self.known_type(own).is_none_or(|ty| self.holds_types(ty)));
                parameters
                    .into_iter()
                    .map(|own| (self.parameter_in(own, &a.parent), self.parameter_in(own, &b.parent)))
                    .collect()
            }
            (Value::Structure(a, ours), Value::Structure(b, theirs)) => {
                let is_alike = match (self.terms.get(*a), self.terms.get(*b)) {
                    (Term::Compound(kind, _), Term::Compound(other, _)) => kind == other,
                    (a, b) => matches!((a, b), (Term::Map { .. }, Term::Map { .. })),
                };
                let (ours, theirs) = (self.parts_of_type(*a, ours), self.parts_of_type(*b, theirs));
                if !is_alike || ours.len() != theirs.len() {
                    return Ok(false);
                }
                ours.into_iter().zip(theirs).collect()
            }
            (Value::Category(a, _), Value::Category(b, _)) | (Value::Sort(a), Value::Sort(b)) => {
                return Ok(a == b);
            }
            (Value::Token, Value::Token) => return Ok(true),
            // A domain that a constant with effects names, or that compiled code makes.
            (Value::Unstable | Value::Atom(_), _) | (_, Value::Unstable | Value::Atom(_)) => {
                return if is_exact { fault(Fault::Undefined) } else { Ok(true) };
            }
            _ => {
                return Ok(match (left.neutral(), right.neutral()) {
                    (Some(Neutral::Export { name: a, .. }), Some(Neutral::Export { name: b, .. })) => a == b,
                    (
                        Some(Neutral::Apply { head: Value::Atom(a), .. }),
                        Some(Neutral::Apply { head: Value::Atom(b), .. }),
                    ) => a == b,
                    _ => false,
                });
            }
        };
        for (left, right) in pairs {
            if !self.hash_alike(left, right, depth, is_exact)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The types of the fields or the parameters of a type, and then that of its result. A name that it binds is a token.
    fn parts_of_type(&self, ty: TermId, env: &Env) -> Vec<Value> {
        let (fields, result) = match self.terms.get(ty) {
            Term::Map { parameters, result } => (self.terms.telescope(parameters), Some(result)),
            Term::Compound(_, fields) => (self.terms.telescope(fields), None),
            _ => return Vec::new(),
        };
        let tokens = fields.fields.iter().map(|_| Value::Token).collect();
        let inside =
            fields.binder.map_or(env.clone(), |binder| Some(Frame::new(binder, env.clone(), tokens)));
        fields
            .fields
            .iter()
            .map(|own| own.ty)
            .chain(result)
            .map(|own| Value::thunk(own, inside.clone()))
            .collect()
    }
}
