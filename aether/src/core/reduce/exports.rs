//! Finds what a domain's export is, and decides `has`.
//!
//! An export is looked for in the domain's extensions, among its own definitions, then its parent's, then
//! the library's primitives, and last among the defaults of its category, which bind late.

use super::primitives::Primitive;
use super::value::{Env, Frame, Neutral, Value};
use super::{Reduced, fault, primitives};
use crate::blocks::{BlockId, BlockKind, Construct, DefId};
use crate::core::failure::Checked;
use crate::core::terms::{Binding, Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Fault, Problem};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many domains may extend one another in a row.
const INHERITANCE_DEPTH: usize = 1000;

/// What the search for exports remembers.
#[derive(Default)]
pub struct Found {
    /// The definition that is the only possible meaning of a name in every instance of an `add`.
    sole: FxHashMap<(BlockId, Name), Option<DefId>>,
    searched: FxHashMap<TermId, Implementation>,
    /// The domains of a running program that have state.
    pub instances: FxHashMap<(BlockId, TermId), Rc<Frame>>,
}

#[derive(Clone, Copy)]
enum Implementation {
    /// A definition in the `add` that many parents up from the domain, or from this extension of it.
    Defined(DefId, usize, Option<TermId>),
    Primitive(Primitive),
    /// A default, closed over its category's arguments and the domain.
    Default(TermId),
    /// It depends on something that is not known here.
    Unknown,
}

impl<H: Host> Core<'_, H> {
    pub(super) fn evaluate_export(&mut self, term: TermId, env: &Env) -> Reduced {
        let Term::Export { domain: written, name, ty } = self.terms.get(term) else {
            return Ok(Value::Unstable);
        };
        let running = self.machine.mode.running;
        let domain = self.evaluate(written, env)?;
        // The types that a domain exports are abstract outside its `add`.
        let sealed = !running && self.add_of_self(written).is_none() && self.yields_types(ty);
        if let Value::Structure(structure, _) = domain {
            let export = self.close(term, env);
            if !matches!(self.terms.get(export), Term::Export { .. }) {
                return self.evaluate(export, &None);
            }
            return self.primitive_value(self.compound_primitive(structure, name, ty), export, term);
        }
        if let (Value::Domain(frame), false) = (&domain, sealed) {
            let implementation = match self.sole_definition(frame.block, name)? {
                Some(definition) => Implementation::Defined(definition, 0, None),
                None => {
                    let (domain, ty) = (self.read_back(&domain), self.close(ty, env));
                    let export = self.term(Term::Export { domain, name, ty });
                    if !matches!(self.terms.get(export), Term::Export { .. }) {
                        return self.evaluate(export, &None);
                    }
                    match self.implementation(export, frame)? {
                        Implementation::Primitive(Primitive::COMPILED)
                            if !matches!(self.terms.get(ty), Term::Map { .. }) =>
                        {
                            let failure = self.compiled_code(name);
                            if running {
                                return Err(failure.into());
                            }
                            self.note_gap(failure);
                            Implementation::Unknown
                        }
                        Implementation::Primitive(primitive) => {
                            return self.primitive_value(primitive, export, term);
                        }
                        other => other,
                    }
                }
            };
            match self.value_of(implementation, frame)? {
                Value::Unstable if !running => {}
                value => return Ok(value),
            }
        }
        if running && domain.is_partial() {
            return Err(self.compiled_code(name).into());
        }
        if running {
            return fault(Fault::NoExport(name));
        }
        if matches!(self.terms.get(ty), Term::Map { .. }) && self.reaches_effect(term) {
            return Ok(Value::Unstable);
        }
        let ty = Value::thunk(ty, env.clone());
        match domain {
            Value::Unstable => Ok(Value::Unstable),
            domain => self.stuck(Neutral::Export { domain, name, ty }),
        }
    }

    fn primitive_value(&mut self, primitive: Primitive, export: TermId, written: TermId) -> Reduced {
        let value = primitive.constant().unwrap_or(Value::Primitive(primitive, export));
        let names_library = matches!(self.terms.get(written), Term::Export { domain, .. } if self.library_head(domain).is_some());
        if names_library && self.terms.info[written].blocks == 0 {
            self.terms.info[written].value = value.clone();
        }
        Ok(value)
    }

    fn value_of(&mut self, implementation: Implementation, frame: &Rc<Frame>) -> Reduced {
        match implementation {
            Implementation::Defined(definition, steps, extension) => {
                let Some(mut frame) = self.first_frame(frame, extension)? else { return Ok(Value::Unstable) };
                for _ in 0..steps {
                    let Some(parent) = self.parent_domain(&frame)? else { return Ok(Value::Unstable) };
                    frame = parent;
                }
                let value = self.lookup(definition, &Some(frame))?;
                if matches!(value, Value::Variable(_)) { Ok(Value::Unstable) } else { self.force(value) }
            }
            Implementation::Default(default) => self.evaluate(default, &None),
            Implementation::Primitive(_) | Implementation::Unknown => Ok(Value::Unstable),
        }
    }

    /// The frame of an extension, or with none the domain's own.
    fn first_frame(&mut self, own: &Rc<Frame>, extension: Option<TermId>) -> Reduced<Option<Rc<Frame>>> {
        let Some(extension) = extension else { return Ok(Some(Rc::clone(own))) };
        Ok(if let Value::Domain(frame) = self.evaluate(extension, &None)? { Some(frame) } else { None })
    }

    fn parent_domain(&mut self, frame: &Rc<Frame>) -> Reduced<Option<Rc<Frame>>> {
        let Some(&parent) = self.program.blocks[frame.block].parents.first() else { return Ok(None) };
        let parent = self.body(parent)?;
        Ok(match self.evaluate(parent, &frame.parent)? {
            Value::Domain(parent) => Some(parent),
            _ => None,
        })
    }

    fn sole_definition(&mut self, add: BlockId, name: Name) -> Checked<Option<DefId>> {
        if let Some(&known) = self.machine.exports.sole.get(&(add, name)) {
            return Ok(known);
        }
        let mut sole = None;
        if let &[definition] = self.program.table(add, name)
            && self.program.blocks[add].parents.is_empty()
            && self.program.blocks[add].owner.is_none_or(|owner| self.program.extensions_of(owner).is_empty())
            && self.conditions_of(definition)?.is_empty()
        {
            let members = self.members_of_add(add)?;
            if members.incomplete {
                return Ok(None);
            }
            let has_default = members.defaults.iter().any(|default| default.name == name);
            sole = (!has_default && members.unknown.is_none()).then_some(definition);
        }
        self.machine.exports.sole.insert((add, name), sole);
        Ok(sole)
    }

    fn implementation(&mut self, export: TermId, frame: &Rc<Frame>) -> Reduced<Implementation> {
        if let Some(&known) = self.machine.exports.searched.get(&export) {
            return Ok(known);
        }
        let (unknowns, gaps) = (self.machine.unknowns_met, self.machine.gaps_met);
        let found = self.search(export, frame)?;
        let holds_everywhere = unknowns == self.machine.unknowns_met || self.machine.mode.running;
        if holds_everywhere && gaps == self.machine.gaps_met {
            self.machine.exports.searched.insert(export, found);
        }
        Ok(found)
    }

    fn search(&mut self, export: TermId, frame: &Rc<Frame>) -> Reduced<Implementation> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else {
            return Ok(Implementation::Unknown);
        };
        let mut chain: Vec<(BlockId, Vec<Binding>)> = Vec::new();
        let extensions = self.extended_forms(domain, None)?;
        for start in extensions.into_iter().rev().map(Some).chain([None]) {
            let Some(first) = self.first_frame(frame, start)? else { return Ok(Implementation::Unknown) };
            if let Some(found) = self.search_parents(export, first, start, &mut chain)? {
                return Ok(found);
            }
        }
        let owner = chain.last().and_then(|level| self.program.blocks[level.0].owner);
        let library = owner.filter(|&owner| self.program.is_library(owner));
        if let Some(primitive) = library
            .filter(|_| self.program.computes_library())
            .and_then(|owner| self.select_primitive(owner, export))
        {
            return Ok(Implementation::Primitive(primitive));
        }
        // The library's domain may override a default, and its code is not at hand.
        if library.is_some_and(|owner| !self.program.computes_library() || !self.keeps_default(owner, export))
        {
            return Ok(Implementation::Primitive(Primitive::COMPILED));
        }
        for (add, bindings) in &chain {
            let category = self.category_of_add(*add)?;
            let category = self.substitute(category, bindings);
            let members = self.members(category, domain)?;
            for default in members.defaults.iter().filter(|default| default.name == name) {
                match self.provides(default.declaration, &default.conditions, &default.bindings, ty)? {
                    Some(true) => {
                        let variable = self.term(Term::Variable(default.declaration));
                        return Ok(Implementation::Default(self.instance(variable, &default.bindings)));
                    }
                    Some(false) => {}
                    None => return Ok(Implementation::Unknown),
                }
            }
        }
        Ok(library.map_or(Implementation::Unknown, |_| Implementation::Primitive(Primitive::COMPILED)))
    }

    /// Looks through one `add` and its parents, and lists them in `chain`.
    fn search_parents(
        &mut self,
        export: TermId,
        first: Rc<Frame>,
        start: Option<TermId>,
        chain: &mut Vec<(BlockId, Vec<Binding>)>,
    ) -> Reduced<Option<Implementation>> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return Ok(None) };
        let mut frame = first;
        for steps in 0..INHERITANCE_DEPTH {
            // At every level, `%` stands for the domain that was asked.
            let mut bindings = self.read_back_parameters(&frame.parent);
            bindings.extend(self.program.blocks[frame.block].slots.first().map(|&own| (own, domain)));
            for definition in self.program.table(frame.block, name).to_vec() {
                let conditions = self.conditions_of(definition)?;
                match self.provides(definition, &conditions, &bindings, ty)? {
                    Some(true) => return Ok(Some(Implementation::Defined(definition, steps, start))),
                    Some(false) => {}
                    None => return Ok(Some(Implementation::Unknown)),
                }
            }
            chain.push((frame.block, bindings));
            let block = &self.program.blocks[frame.block];
            let (is_known, has_parent) = (block.open.is_none(), !block.parents.is_empty());
            match self.parent_domain(&frame)?.filter(|_| is_known) {
                // A parent's extensions may define it, and they are not followed.
                Some(parent) if self.is_extended_with(parent.block, name) => break,
                Some(parent) => frame = parent,
                None if is_known && !has_parent => return Ok(None),
                None => break,
            }
        }
        Ok(Some(Implementation::Unknown))
    }

    /// Whether an extension of the domain that `add` is defines `name`.
    fn is_extended_with(&mut self, add: BlockId, name: Name) -> bool {
        let owner = self.program.blocks[add].owner;
        self.implementations(name).into_iter().any(|id| {
            owner.is_some() && self.program.extended_by(self.program.definitions[id].block) == owner
        })
    }

    /// Whether a definition has the type `wanted` and its conditions hold, if that can be told.
    fn provides(
        &mut self,
        definition: DefId,
        conditions: &[(TermId, bool)],
        bindings: &[Binding],
        wanted: TermId,
    ) -> Checked<Option<bool>> {
        let Ok(ty) = self.type_of_definition(definition).map_err(|failure| self.note_gap(failure)) else {
            return Ok(None);
        };
        let ty = self.substitute(ty, bindings);
        if self.program.definitions[definition].local || !self.same_type(ty, wanted)? {
            return Ok(Some(false));
        }
        // A default's conditions are already at its category's arguments.
        let own = self.program.blocks[self.program.definitions[definition].block].kind == BlockKind::Add;
        let conditions: Vec<_> = (conditions.iter())
            .map(|&(test, outcome)| (if own { self.substitute(test, bindings) } else { test }, outcome))
            .collect();
        self.all_hold(&conditions)
    }

    fn select_primitive(&mut self, owner: DefId, export: TermId) -> Option<Primitive> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return None };
        let own = self.program.definitions[owner].name;
        let parameters: Vec<Option<Name>> = match self.terms.get(ty) {
            Term::Map { parameters, .. } => (self.terms.telescope(parameters).fields.iter())
                .map(|field| if field.ty == domain { Some(own) } else { self.library_head(field.ty) })
                .collect(),
            _ => Vec::new(),
        };
        let names = &self.program.names;
        let parameters: Vec<&[u8]> =
            parameters.iter().map(|name| name.map_or(&b"?"[..], |name| names.bytes(name))).collect();
        primitives::select(names.bytes(own), names.bytes(name), &parameters)
            .filter(|&primitive| self.suits_argument(primitive, export))
    }

    /// `D has C`. It is false only of a domain that is known down to its `add`.
    pub(super) fn evaluate_has(&mut self, domain: TermId, category: TermId, env: &Env) -> Reduced {
        let (value, wanted) = (self.evaluate(domain, env)?, self.close(category, env));
        if matches!(value, Value::Unstable) {
            return Ok(value);
        }
        let domain = self.read_back(&value);
        let own_category = match &value {
            Value::Domain(frame) => {
                let (category, bindings) =
                    (self.category_of_add(frame.block)?, self.read_back_parameters(&frame.parent));
                // As in a compiled program, a definition counts although the category does not declare it.
                let defined = self.term(Term::ExportsOf(frame.block));
                Some([category, defined].map(|category| self.substitute(category, &bindings)))
            }
            _ => None,
        };
        self.machine.unknowns_met += u64::from(value.is_partial());
        let gaps = self.machine.gaps_met;
        let answer = self.has_category(domain, own_category.as_ref().map(|own| &own[..]), wanted)?;
        // The prelude leaves out categories that it does not declare, but no program can name those.
        match answer {
            Some(true) => Ok(Value::Boolean(true)),
            Some(false) if !value.is_partial() && gaps == self.machine.gaps_met => Ok(Value::Boolean(false)),
            _ if self.machine.mode.running && gaps == self.machine.gaps_met => Ok(Value::Boolean(false)),
            _ if self.machine.mode.running => {
                Err(self.unchecked(Problem::Unmodelled(Construct::HasTest)).into())
            }
            _ => self.stuck(Neutral::Has { domain: value, category: Value::thunk(category, env.clone()) }),
        }
    }
}
