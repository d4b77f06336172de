//! `pretend`, and so `rep` and `per`: the value must be one of the target's ultimate representation.

use super::Oracle;
use super::ending::{Ran, Role};
use super::frames::{Env, Frame};
use super::value::{Tagged, Value};
use crate::core::TermId;
use crate::names::Name;
use std::rc::Rc;

/// How many layers of representation are looked through. `Rep` may be the domain itself.
const LAYERS: usize = 100;

impl Oracle<'_, '_> {
    #[inline(never)]
    pub(super) fn pretend(&mut self, value: &Value, target: TermId, env: &Env) -> Ran {
        let (target, mut bare) = (self.observe(target, env), value.bare().clone());
        if !self.is_quiet() {
            bare = match self.ultimate_representation(&target) {
                // A lenient program may hide anything in a domain with no representation, and claim any category.
                Value::Category(..) => bare,
                last if self.is_abstract(&last) && !self.engine.options.is_strict() => bare,
                Value::Domain(last) if self.is_library_domain(&last) && self.basic(&last).is_none() => bare,
                last => {
                    self.admit(&bare, &last).ok_or_else(|| self.wrong_type(&bare, &last, Role::Pretended))?
                }
            };
        }
        let is_tagged = self.is_abstract(&target) || target.is_vague();
        Ok(if is_tagged { Value::Tagged(Rc::new(Tagged { domain: target, bare })) } else { bare })
    }

    fn ultimate_representation(&mut self, ty: &Value) -> Value {
        let mut ty = ty.clone();
        for _ in 0..LAYERS {
            let Value::Domain(add) = &ty else { return ty };
            ty = match self.quietly(|this| this.representation(add)) {
                Some(Some(inner)) => inner,
                Some(None) => return ty,
                None => break,
            };
        }
        Value::Unknown
    }

    fn representation(&mut self, add: &Rc<Frame>) -> Ran<Option<Value>> {
        if self.is_library_domain(add) {
            return Ok(None);
        }
        let inside = Some(Rc::clone(add));
        for id in self.engine.program.table(add.block, Name::REP).to_vec() {
            if self.is_in_force(id, &inside)? {
                return self.lookup(id, &inside).map(Some);
            }
        }
        match self.engine.program.blocks[add.block].representation {
            Some(written) => self.body(written).and_then(|ty| self.evaluate(ty, &inside)).map(Some),
            None => self.parent_of(add),
        }
    }
}
