//! Turns types back into terms, for messages only.

use super::Oracle;
use super::frames::{Env, frames};
use super::primitives::Basic;
use super::value::Value;
use crate::blocks::BlockId;
use crate::core::{Compound, LiteralType, Term, TermId};
use crate::names::Name;

/// How deeply the arguments of a type are written out.
const DEPTH: u32 = 5;

impl Oracle<'_, '_> {
    pub(super) fn describe(&mut self, value: &Value) -> Option<TermId> {
        self.written(value, DEPTH)
    }

    pub(super) fn describe_type_of(&mut self, value: &Value) -> Option<TermId> {
        if let Some(basic) = Basic::of(value) {
            let name = self.engine.program.names.intern(basic.name().as_bytes());
            return Some(self.engine.library_type(name));
        }
        match value {
            Value::Tagged(tagged) => {
                self.describe(&tagged.domain).or_else(|| self.describe_type_of(&tagged.bare))
            }
            Value::Object(object) | Value::Segment(object) => self.describe(&object.ty),
            Value::Nothing | Value::Several(_) => {
                let values = value.components()?;
                let types: Option<Vec<TermId>> =
                    values.iter().map(|own| ast_import::with_stack(|| self.describe_type_of(own))).collect();
                Some(self.engine.compound_of(Compound::Multiple, &types?))
            }
            Value::Generator(generator) => {
                let (element, generator) =
                    (self.describe(&generator.element)?, self.engine.library_type(Name::GENERATOR));
                Some(self.engine.apply_term(generator, &[element]))
            }
            Value::Category(..) => Some(TermId::CATEGORY),
            Value::Domain(add) => self
                .engine
                .category_of_add(add.block)
                .ok()
                .map(|category| self.closed(category, &add.parent, DEPTH)),
            _ if value.is_type() => Some(TermId::TYPE),
            _ => self.signature_of(value).map(|(map, env)| self.closed(map, &env, DEPTH)),
        }
    }

    fn written(&mut self, value: &Value, depth: u32) -> Option<TermId> {
        let depth = depth.checked_sub(1)?;
        let (kind, text) = match self.settled(value).plain() {
            Value::Sort(term) => return Some(*term),
            Value::Boolean(holds) => return Some(if *holds { TermId::TRUE } else { TermId::FALSE }),
            Value::Integer(number) => (LiteralType::Integer, number.to_string().into_bytes()),
            Value::Machine(number) => (LiteralType::Machine, number.to_string().into_bytes()),
            Value::Text(text) => (LiteralType::String, text.visible()),
            Value::Domain(add) => {
                return Some(self.by_name(add.block, Term::Add(add.block), &add.parent, depth));
            }
            Value::Category(term, env) => {
                return Some(match self.term(*term) {
                    with @ Term::With(block) => self.by_name(block, with, env, depth),
                    _ => *term,
                });
            }
            Value::Structure(term, env) => return Some(self.closed(*term, env, depth)),
            Value::Axiom(id, ..) => return Some(self.engine.term(Term::Variable(*id))),
            _ => return None,
        };
        let text = self.engine.program.names.intern(&text);
        Some(self.engine.term(Term::Literal(kind, text)))
    }

    fn by_name(&mut self, block: BlockId, nameless: Term, env: &Env, depth: u32) -> TermId {
        let term = self.engine.origin(block).unwrap_or_else(|| self.engine.term(nameless));
        self.closed(term, env, depth)
    }

    /// `term`, with the values that its parameters have in `env`, where those can be written.
    fn closed(&mut self, term: TermId, env: &Env, depth: u32) -> TermId {
        let mut bindings = Vec::new();
        for frame in frames(env) {
            let block = &self.engine.program.blocks[frame.block];
            let parameters = if block.kind.binds_parameters() { block.slots.to_vec() } else { Vec::new() };
            for (index, parameter) in parameters.into_iter().enumerate() {
                let value = frame.value(index).filter(|_| self.engine.mentions(term, parameter));
                bindings
                    .extend(value.and_then(|value| self.written(&value, depth)).map(|own| (parameter, own)));
            }
        }
        self.engine.substitute(term, &bindings)
    }
}
