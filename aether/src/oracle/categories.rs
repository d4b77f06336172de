//! The categories that a domain is declared to have, and `has` as a compiled program decides it.

use super::Oracle;
use super::compare::{Likeness, View};
use super::ending::{Cause, Obstacle, Ran, Stop};
use super::exports::Request;
use super::frames::{Env, Frame};
use super::value::Value;
use crate::blocks::{BlockId, DefId, DefKind};
use crate::core::{Compound, Term, TermId};
use crate::names::Name;
use std::rc::Rc;

/// How many generations of parents are followed.
const GENERATIONS: u32 = 600;

/// Every `with` that a domain is declared to have, each before its parents.
pub struct Lineage {
    pub ancestors: Vec<Ancestor>,
    pub is_complete: bool,
}

/// A `with`, whose `%` is the domain.
pub struct Ancestor {
    pub frame: Rc<Frame>,
    /// The `add` that declares it.
    pub add: BlockId,
    pub is_inherited: bool,
}

/// Who asks whether a domain has a category.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Asker {
    /// The program. It sees hashes of types, and not the categories of a parent.
    Program,
    Assertion,
}

fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

impl Oracle<'_, '_> {
    /// The `with` that `category` is, if a definition names it.
    pub(super) fn named_category(&self, category: TermId) -> Option<BlockId> {
        let Term::With(block) = self.term(category) else { return None };
        self.engine.program.blocks[block].owner.map(|_| block)
    }

    pub(super) fn lineage(&mut self, domain: &Rc<Frame>) -> Ran<Rc<Lineage>> {
        if let Some(known) = &domain.notes().lineage {
            return Ok(Rc::clone(known));
        }
        let mut whole = Lineage { ancestors: Vec::new(), is_complete: true };
        for level in self.levels(domain)?.iter() {
            let Value::Domain(add) = &level.source else { continue };
            let category = self.engine.category_of_add(add.block);
            let category = category.map_or(Value::Unknown, |category| self.observe(category, &add.parent));
            let mut frames = Vec::new();
            whole.is_complete &= self.open(&category, domain, &mut frames, 0)?;
            let ancestor = |frame| Ancestor { frame, add: add.block, is_inherited: level.is_inherited };
            whole.ancestors.extend(frames.into_iter().map(ancestor));
        }
        let whole = Rc::new(whole);
        let is_provisional = self.open_tests.iter().any(|own| Rc::ptr_eq(&own.1, domain));
        if !is_provisional && (whole.is_complete || !self.is_quiet()) {
            domain.notes().lineage = Some(Rc::clone(&whole));
        }
        Ok(whole)
    }

    /// Adds `category` and its parents to `opened`. Says whether they could all be told.
    fn open(
        &mut self,
        category: &Value,
        domain: &Rc<Frame>,
        opened: &mut Vec<Rc<Frame>>,
        generation: u32,
    ) -> Ran<bool> {
        let Value::Category(term, env) = category else { return Ok(matches!(category, Value::Sort(_))) };
        let Term::With(block) = self.term(*term) else { return Ok(true) };
        if generation > GENERATIONS {
            return Err(Obstacle::TooDeep.into());
        }
        for earlier in opened.iter().filter(|earlier| earlier.block == block) {
            if self.compare_arguments(block, &earlier.parent, env, View::Exact) <= Likeness::Alike {
                return Ok(true);
            }
        }
        let frame = self.new_frame(block, env, &[Value::Domain(Rc::clone(domain))]);
        opened.push(Rc::clone(&frame));
        let (inside, mut is_complete) = (Some(frame), true);
        for parent in self.engine.program.blocks[block].parents.clone() {
            is_complete &= match self.applies(parent, domain, &inside) {
                Ok(false) => true,
                Ok(true) => {
                    let parent =
                        self.body(parent).map_or(Value::Unknown, |parent| self.observe(parent, &inside));
                    ast_import::with_stack(|| self.open(&parent, domain, opened, generation + 1))?
                }
                Err(Stop::End(ending)) if matches!(ending.cause, Cause::Obstacle(_)) => false,
                Err(stop) => return Err(stop),
            };
        }
        Ok(is_complete)
    }

    /// Whether a conditional parent is there. Its test may ask what `%` has, and then does not see that parent.
    fn applies(&mut self, parent: DefId, domain: &Rc<Frame>, inside: &Env) -> Ran<bool> {
        if self.open_tests.iter().any(|own| own.0 == parent && Rc::ptr_eq(&own.1, domain)) {
            return Ok(false);
        }
        self.open_tests.push((parent, Rc::clone(domain)));
        let outcome = self.is_in_force(parent, inside);
        self.open_tests.pop();
        outcome
    }

    /// `domain has category`, if it can be told.
    pub(super) fn has(&mut self, domain: &Value, category: &Value) -> Ran<Option<bool>> {
        self.satisfies(domain.bare(), category, Asker::Program, 0)
    }

    /// Whether `domain` may be a value of the type `category`.
    pub(super) fn may_satisfy(&mut self, domain: &Value, category: &Value) -> bool {
        self.quietly(|this| this.satisfies(domain, category, Asker::Assertion, 0)).flatten() != Some(false)
    }

    fn satisfies(
        &mut self,
        domain: &Value,
        category: &Value,
        asker: Asker,
        generation: u32,
    ) -> Ran<Option<bool>> {
        let (term, env) = match category {
            Value::Sort(TermId::TYPE) => return Ok(Some(true)),
            Value::Category(term, env) if generation <= GENERATIONS && domain.is_type() => (*term, env),
            _ => return Ok(None),
        };
        if let Some(block) = self.named_category(term) {
            return self.is_declared(domain, block, env, asker);
        }
        let Term::With(block) = self.term(term) else { return Ok(None) };
        let inside = Some(self.new_frame(block, env, std::slice::from_ref(domain)));
        let own = &self.engine.program.blocks[block];
        let mut answer = Some(true);
        for id in own.parents.iter().chain(own.slots.iter().skip(1)).copied().collect::<Vec<DefId>>() {
            if answer == Some(false) || !self.is_in_force(id, &inside)? {
                continue;
            }
            let (name, kind) =
                (self.engine.program.definitions[id].name, self.engine.program.definitions[id].kind);
            let part = match (kind, domain) {
                (DefKind::TypeExpression, _) => {
                    let parent = self.body(id).map(|parent| self.observe(parent, &inside))?;
                    ast_import::with_stack(|| self.satisfies(domain, &parent, asker, generation + 1))?
                }
                (_, Value::Domain(domain)) => {
                    let ty = self.declared_type(id).map(|ty| self.observe(ty, &inside))?;
                    self.has_export(&Request { domain, name, ty, is_hashed: asker == Asker::Program })?
                }
                _ => None,
            };
            answer = both(answer, part);
        }
        Ok(answer)
    }

    fn is_declared(
        &mut self,
        domain: &Value,
        category: BlockId,
        env: &Env,
        asker: Asker,
    ) -> Ran<Option<bool>> {
        let Value::Domain(domain) = domain else {
            return Ok((asker == Asker::Program).then(|| self.language_declares(domain, category)).flatten());
        };
        let (lineage, mut best) = (self.lineage(domain)?, Likeness::Different);
        let view = if asker == Asker::Program { View::Hashed } else { View::Kindred };
        for ancestor in lineage.ancestors.iter().filter(|own| own.frame.block == category) {
            if !ancestor.is_inherited || asker == Asker::Assertion {
                best = best.min(self.compare_arguments(category, &ancestor.frame.parent, env, view));
            }
        }
        let has_plain_parent = asker == Asker::Assertion
            && self.levels(domain)?.iter().any(|own| !matches!(own.source, Value::Domain(_)));
        Ok(match best {
            Likeness::Identical | Likeness::Alike => Some(true),
            Likeness::Different if lineage.is_complete && !has_plain_parent => Some(false),
            _ => None,
        })
    }

    /// Whether a record, a union, an enumeration or a function type has a named category.
    fn language_declares(&self, ty: &Value, category: BlockId) -> Option<bool> {
        let program = &self.engine.program;
        let (Value::Structure(term, _), Some(owner)) = (ty, program.blocks[category].owner) else {
            return None;
        };
        let is_extended = |&base: &DefId| {
            let name = program.definitions[base].name;
            [Name::RECORD, Name::UNION, Name::ENUMERATION].contains(&name)
                && program.extensions_of(base).iter().any(|&own| !program.is_library(own))
        };
        if program.extensions.keys().any(is_extended) {
            return None;
        }
        let name = program.is_library(owner).then(|| program.names.bytes(program.definitions[owner].name));
        Some(matches!(
            (self.term(*term), name),
            (Term::Compound(Compound::Enumeration, _), Some(b"PrimitiveType" | b"OutputType"))
                | (Term::Compound(Compound::Union, _), Some(b"OutputType"))
        ))
    }
}
