//! Whether a value has a type.

use super::Oracle;
use super::compare::{Likeness, View};
use super::ending::{Obstacle, Ran, Role, Shape, Stop, Violation};
use super::frames::{Env, Frame};
use super::primitives::Basic;
use super::value::{Guarded, Value};
use crate::core::{Compound, Telescope, Term, TermId};
use std::rc::Rc;

/// How many types one function is guarded at. A recursion may pass it on without end.
const GUARDS: u32 = 4;

impl Oracle<'_, '_> {
    /// Asserts that `value` has the type `ty`. A function comes back guarded, since only a call can show its type.
    pub(super) fn assert(&mut self, value: Value, ty: TermId, env: &Env, role: Role) -> Ran {
        if self.is_quiet() || ty == TermId::NO_VALUE {
            return Ok(value);
        }
        let ty = self.observe(ty, env);
        self.assert_at(value, &ty, role)
    }

    pub(super) fn assert_at(&mut self, value: Value, ty: &Value, role: Role) -> Ran {
        if self.is_quiet() {
            return Ok(value);
        }
        self.admit(&value, ty).ok_or_else(|| self.wrong_type(&value, ty, role))
    }

    pub(super) fn wrong_type(&mut self, value: &Value, expected: &Value, role: Role) -> Stop {
        if self.is_quiet() || value.bare().is_vague() {
            return Obstacle::UnknownValue.into();
        }
        let (found, expected) = (self.describe_type_of(value), self.describe(expected));
        Violation::WrongType { role, found, expected }.into()
    }

    pub(super) fn wrong_shape(&mut self, value: &Value, expected: Shape) -> Stop {
        if self.is_quiet() || value.bare().is_vague() {
            return Obstacle::UnknownValue.into();
        }
        Violation::WrongShape { found: self.describe_type_of(value), expected }.into()
    }

    /// `value` as a `ty`, unless it is certainly none.
    pub(super) fn admit(&mut self, value: &Value, ty: &Value) -> Option<Value> {
        if value.is_vague() || ty.is_vague() {
            return Some(value.clone());
        }
        let fits = match (value, ty) {
            (_, Value::Structure(TermId::NO_VALUE, _)) => true,
            (_, Value::Sort(TermId::EXIT)) => false,
            (Value::Tagged(tagged), _) if tagged.domain.is_vague() => {
                self.is_abstract(ty) || self.admit(&tagged.bare, ty).is_some()
            }
            (Value::Tagged(tagged), _) => self.may_be_same(&tagged.domain, ty),
            (_, Value::Sort(TermId::CATEGORY)) => matches!(value, Value::Category(..) | Value::Sort(_)),
            (_, Value::Sort(_)) => value.is_type() || value.components().is_some(),
            (_, Value::Category(..)) => value.is_type() && self.may_satisfy(value, ty),
            (Value::Object(object), _) => self.may_be_same(&object.ty, ty),
            (_, Value::Structure(structure, env)) => match self.term(*structure) {
                Term::Map { .. } => return self.guard(value, *structure, env),
                Term::Compound(Compound::Cross | Compound::Multiple, fields) => {
                    let fields = self.engine.terms.telescope(fields);
                    return ast_import::with_stack(|| self.admit_several(value, &fields, env));
                }
                _ => false,
            },
            (_, Value::Domain(domain)) if self.is_library_domain(domain) => {
                self.is_library_value(value, domain)
            }
            // An inherited operation gives a value of the parent.
            (_, Value::Domain(_)) => match self.root_of(ty) {
                root if self.is_abstract(&root) => !self.engine.program.computes_library(),
                root => return self.admit(value, &root),
            },
            // A tuple of types, or a value that stands as a type.
            _ => true,
        };
        fits.then(|| value.clone())
    }

    /// Whether the values of `ty` carry it as a tag.
    pub(super) fn is_abstract(&self, ty: &Value) -> bool {
        matches!(ty, Value::Domain(domain) if self.basic(domain).is_none())
    }

    fn may_be_same(&mut self, left: &Value, right: &Value) -> bool {
        self.compare(left, right, View::Kindred) != Likeness::Different
    }

    fn admit_several(&mut self, value: &Value, fields: &Telescope, env: &Env) -> Option<Value> {
        let values = value.components().filter(|values| values.len() == fields.fields.len());
        let values = values.or_else(|| (fields.fields.len() == 1).then(|| vec![value.clone()]))?;
        let (env, mut admitted) = (self.binding(fields.binder, env, &values), Vec::new());
        for (value, field) in values.iter().zip(&fields.fields) {
            let ty = self.observe(field.ty, &env);
            admitted.push(self.admit(value, &ty)?);
        }
        Some(if let Value::Several(_) = value { Value::several(admitted) } else { value.clone() })
    }

    fn is_library_value(&mut self, value: &Value, domain: &Rc<Frame>) -> bool {
        match (self.basic(domain), value) {
            (Some(Basic::Tuple), _) => {
                let element = self.first_argument(domain);
                let admits = |own: &Value| ast_import::with_stack(|| self.admit(own, &element)).is_some();
                value.components().is_some_and(|values| values.iter().all(admits))
            }
            (Some(Basic::Generator), Value::Generator(generator)) => {
                let element = self.first_argument(domain);
                self.may_be_same(&generator.element, &element)
            }
            (Some(Basic::Segment), Value::Segment(segment)) => {
                self.may_be_same(&segment.ty, &Value::Domain(Rc::clone(domain)))
            }
            (basic, _) => basic.is_some() && basic == Basic::of(value),
        }
    }

    fn guard(&mut self, function: &Value, map: TermId, env: &Env) -> Option<Value> {
        if !function.is_function() {
            return None;
        }
        let layers = if let Value::Guarded(inner) = function { inner.layers + 1 } else { 1 };
        if let Some((own, own_env)) = self.signature_of(function) {
            if layers > GUARDS || (own == map && self.is_same_closure(map, &own_env, env)) {
                return Some(function.clone());
            }
            if self.changes_layout((own, &own_env), (map, env)) {
                return None;
            }
        }
        Some(Value::Guarded(Rc::new(Guarded { function: function.clone(), map, env: env.clone(), layers })))
    }

    /// A `Cross` and a `Tuple` hold the same values in different ways. Where no code converts one, it is not the other.
    pub(super) fn assert_layout(
        &mut self,
        own: (TermId, &Env),
        wanted: (TermId, &Env),
        role: Role,
    ) -> Ran<()> {
        if self.is_quiet() || own.0 == wanted.0 || !self.changes_layout(own, wanted) {
            return Ok(());
        }
        let [found, expected] = [own, wanted].map(|(ty, env)| {
            let ty = self.observe(ty, env);
            self.describe(&ty)
        });
        Err(Violation::WrongType { role, found, expected }.into())
    }

    fn changes_layout(&mut self, (own, own_env): (TermId, &Env), (wanted, env): (TermId, &Env)) -> bool {
        if let (
            Term::Map { parameters: ours, result: own },
            Term::Map { parameters: theirs, result: wanted },
        ) = (self.term(own), self.term(wanted))
        {
            let [ours, theirs] = [ours, theirs].map(|own| self.engine.terms.telescope(own));
            if ours.binder.or(theirs.binder).is_some() {
                return false;
            }
            let parameters = ours.fields.iter().zip(&theirs.fields).map(|(own, other)| (own.ty, other.ty));
            let mut pairs =
                parameters.filter(|_| ours.fields.len() == theirs.fields.len()).chain([(own, wanted)]);
            return pairs.any(|(own, wanted)| {
                own != wanted && ast_import::with_stack(|| self.changes_layout((own, own_env), (wanted, env)))
            });
        }
        let types = [self.observe(own, own_env), self.observe(wanted, env)];
        let is_tuple = |ty: &Value| matches!(ty, Value::Domain(own) if self.basic(own) == Some(Basic::Tuple));
        let is_cross = |ty: &Value| {
            matches!(ty, Value::Structure(own, _) if *own != TermId::NO_VALUE
                && matches!(self.term(*own), Term::Compound(Compound::Cross | Compound::Multiple, _)))
        };
        types.iter().any(is_tuple) && types.iter().any(is_cross)
    }
}
