//! Finds what a domain's export is.
//!
//! An export is looked for in the domain's extensions, among its own definitions, then its parent's, then
//! the library's primitives, and last among the defaults of its category, which bind late.

use super::primitives::Primitive;
use super::value::{Env, Frame, Neutral, Value};
use super::{Comparison, Reduced, fault, primitives};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::effects::Premise;
use crate::core::failure::Checked;
use crate::core::memo::{Ledger, Memo, Validity};
use crate::core::terms::{Binding, Term, TermId};
use crate::core::{Core, Host, Members};
use crate::names::Name;
use crate::problem::Fault;
use std::rc::Rc;

/// How many domains may extend one another in a row.
pub(super) const INHERITANCE_DEPTH: usize = 1000;

/// What the search for exports remembers.
#[derive(Default)]
pub struct Found {
    /// The definition that is the only possible meaning of a name in every instance of an `add`.
    sole: Memo<(BlockId, Name), Option<DefId>>,
    /// By the export, whether the program is running, and whether that is a trial.
    searched: Memo<(TermId, bool, bool), Implementation>,
}

#[derive(Clone, Copy)]
pub(super) enum Implementation {
    /// A definition in the `add` that many parents up from the domain, or from this extension of it.
    Defined(DefId, usize, Option<TermId>),
    Primitive(Primitive),
    /// A default, closed over its category's arguments and the domain.
    Default(TermId),
    /// It depends on something that is not known here.
    Unknown,
}

/// One `add` that a search has been through, with its arguments, and the domain that it is if that is a parent.
pub(super) struct Level {
    pub add: BlockId,
    pub bindings: Vec<Binding>,
    pub parent: Option<TermId>,
}

/// A definition or a default, with its conditions and the arguments around it.
pub(super) type Candidate = (DefId, Vec<(TermId, bool)>, Vec<Binding>);

/// Which of several candidates is an export.
pub(super) enum Provision<T = usize> {
    By(T),
    None,
    Unknown,
}

impl<H: Host> Core<'_, H> {
    pub(super) fn evaluate_export(&mut self, term: TermId, env: &Env) -> Reduced {
        let Term::Export { domain: written, name, ty } = self.terms.get(term) else {
            return Ok(Value::Unstable);
        };
        let (running, before) = (self.machine.mode.running, self.ledger());
        let domain = self.evaluate(written, env)?;
        if let (Value::Domain(frame), true) = (&domain, self.machine.mode.is_exact())
            && self.program.has_own_extensions(frame.block)
        {
            let usage = self.usage(name, ty, 0);
            if !self.may_assume(Premise::Unreplaced(frame.block, usage)) {
                return if running { fault(Fault::Undefined) } else { Ok(Value::Unstable) };
            }
        }
        // The types that a domain exports are abstract outside its `add`.
        let sealed = !running
            && self.add_of_self(written).is_none()
            && self.yields_types(ty)
            && !self.takes_element(&domain, name);
        if let Value::Structure(structure, _) = domain {
            let export = self.close(term, env);
            if !matches!(self.terms.get(export), Term::Export { .. }) {
                return self.evaluate(export, &None);
            }
            return self.primitive_value(self.compound_primitive(structure, name, ty), export, term, before);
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
                            if running {
                                return self.library_value(export);
                            }
                            if let Some(value) = self.empty_list(export)? {
                                return Ok(value);
                            }
                            if let Some(value) = self.value_by_trial(export)? {
                                return Ok(value);
                            }
                            let failure = self.compiled_code(name);
                            self.note_gap(failure);
                            Implementation::Unknown
                        }
                        Implementation::Primitive(primitive) => {
                            return self.primitive_value(primitive, export, term, before);
                        }

                        Implementation::Unknown if running => return self.library_value(export),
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
            let export = self.close(term, env);
            return self.library_value(export);
        }
        if running {
            return fault(Fault::NoExport(name));
        }
        let export = self.close(term, env);
        if !self.is_stable(export) {
            return Ok(Value::Unstable);
        }
        let ty = Value::thunk(ty, env.clone());
        match domain {
            Value::Unstable => Ok(Value::Unstable),
            domain => self.stuck(Neutral::Export { domain, name, ty }),
        }
    }

    /// Whether the export `name` only gives back an element of a tuple or a list, even if that is a type.
    fn takes_element(&self, domain: &Value, name: Name) -> bool {
        let Value::Domain(frame) = domain else { return false };
        let owner = self.program.blocks[frame.block].owner.filter(|&own| self.program.is_library(own));
        owner.is_some_and(|owner| {
            let names = [self.program.definitions[owner].name, name].map(|own| self.program.names.bytes(own));
            matches!(names, [b"Tuple", b"element"] | [b"List", b"first" | b"apply"])
        })
    }

    fn primitive_value(
        &mut self,
        primitive: Primitive,
        export: TermId,
        written: TermId,
        before: Ledger,
    ) -> Reduced {
        let value = primitive.constant().unwrap_or(Value::Primitive(primitive, export));
        let names_library = matches!(self.terms.get(written), Term::Export { domain, .. } if self.library_head(domain).is_some());
        // The evaluator takes such a value with no question, so it must hold for a type too.
        let is_settled = self.validity_since(before) == Some(Validity::Everywhere);
        let is_extended = matches!(self.terms.get(written), Term::Export { domain, .. } if self.head(domain).is_some_and(|head| self.program.own_extensions(head).next().is_some()));
        if names_library
            && self.terms.info[written].blocks == 0
            && is_settled
            && !(is_extended && self.machine.mode.running)
        {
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

    pub(super) fn parent_domain(&mut self, frame: &Rc<Frame>) -> Reduced<Option<Rc<Frame>>> {
        Ok(if let Some(Value::Domain(parent)) = self.parent_value(frame)? { Some(parent) } else { None })
    }

    pub(super) fn parent_value(&mut self, frame: &Rc<Frame>) -> Reduced<Option<Value>> {
        let Some(&parent) = self.program.blocks[frame.block].parents.first() else { return Ok(None) };
        let parent = self.body(parent)?;
        let env = if self.program.has_parent_inside(frame.block) {
            Some(Rc::clone(frame))
        } else {
            frame.parent.clone()
        };
        self.evaluate(parent, &env).map(Some)
    }

    fn sole_definition(&mut self, add: BlockId, name: Name) -> Checked<Option<DefId>> {
        if let Some(known) = self.recall(|core| &mut core.machine.exports.sole, (add, name)) {
            return Ok(known);
        }
        let (before, mut sole) = (self.ledger(), None);
        if let &[definition] = self.program.table(add, name)
            && self.is_exported(definition)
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
        self.remember(|core| &mut core.machine.exports.sole, (add, name), sole, before);
        Ok(sole)
    }

    fn implementation(&mut self, export: TermId, frame: &Rc<Frame>) -> Reduced<Implementation> {
        let key = (export, self.machine.mode.running, self.machine.mode.is_trial);
        if let Some(known) = self.recall(|core| &mut core.machine.exports.searched, key) {
            return Ok(known);
        }
        let before = self.ledger();
        let found = self.search(export, frame)?;
        self.remember(|core| &mut core.machine.exports.searched, key, found, before);
        Ok(found)
    }

    fn search(&mut self, export: TermId, frame: &Rc<Frame>) -> Reduced<Implementation> {
        let Term::Export { domain, name, .. } = self.terms.get(export) else {
            return Ok(Implementation::Unknown);
        };
        let mut chain: Vec<Level> = Vec::new();
        let extensions = self.extended_forms(domain, None)?;
        if self.machine.mode.is_exact()
            && self.undecided_extensions(domain)?.into_iter().any(|own| self.may_supply(own, name))
        {
            return Ok(Implementation::Unknown);
        }
        for start in extensions.into_iter().rev().map(Some).chain([None]) {
            let Some(first) = self.first_frame(frame, start)? else { return Ok(Implementation::Unknown) };
            if let Some(found) = self.search_parents(export, first, start, &mut chain)? {
                return Ok(found);
            }
        }
        let owner = chain.last().and_then(|level| self.program.blocks[level.add].owner);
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
        let found = self.default_among(export, &chain, library.is_some())?;
        Ok(found.unwrap_or(
            library.map_or(Implementation::Unknown, |_| Implementation::Primitive(Primitive::COMPILED)),
        ))
    }

    /// The default for `export` in the categories of a `chain`. If the export is `compiled`, its defaults agree.
    pub(super) fn default_among(
        &mut self,
        export: TermId,
        chain: &[Level],
        is_compiled: bool,
    ) -> Reduced<Option<Implementation>> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return Ok(None) };
        for Level { add, bindings, parent } in chain {
            let category = self.category_of_add(*add)?;
            let category = self.substitute(category, bindings);
            let members = self.members(category, domain)?;
            let defaults = members.defaults.iter().filter(|default| default.name == name);
            let mut candidates: Vec<Candidate> = defaults
                .map(|own| (own.declaration, own.conditions.to_vec(), own.bindings.to_vec()))
                .collect();
            // The compiled export is known to compute what its defaults do, so they agree.
            if is_compiled && self.program.is_library_block(*add) {
                let first =
                    candidates.iter().position(|own| matches!(self.provides(own, ty), Ok(Some(true))));
                candidates.truncate(first.map_or(usize::MAX, |place| place + 1));
            }
            match self.provider_among(&candidates, ty)? {
                Provision::By(place) => {
                    let (variable, mut bindings) =
                        (self.term(Term::Variable(candidates[place].0)), candidates[place].2.clone());
                    // A default that only a parent's category has serves that parent.
                    let is_self = |own: &&mut Binding| {
                        self.program.definitions[own.0].kind == DefKind::SelfDomain && own.1 == domain
                    };
                    bindings.iter_mut().filter(is_self).for_each(|own| own.1 = parent.unwrap_or(domain));
                    return Ok(Some(Implementation::Default(self.instance(variable, &bindings))));
                }
                Provision::None => {}
                Provision::Unknown => return Ok(Some(Implementation::Unknown)),
            }
        }
        Ok(None)
    }

    /// Looks through one `add` and its parents, and lists them in `chain`.
    fn search_parents(
        &mut self,
        export: TermId,
        first: Rc<Frame>,
        start: Option<TermId>,
        chain: &mut Vec<Level>,
    ) -> Reduced<Option<Implementation>> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return Ok(None) };
        let mut frame = first;
        for steps in 0..INHERITANCE_DEPTH {
            let bindings = self.bindings_at(&frame, domain);
            match self.definition_in(&frame, &bindings, (name, ty))? {
                Provision::By(definition) => {
                    return Ok(Some(Implementation::Defined(definition, steps, start)));
                }
                Provision::None => {}
                Provision::Unknown => return Ok(Some(Implementation::Unknown)),
            }
            let parent = (steps > 0).then(|| self.read_back(&Value::Domain(Rc::clone(&frame))));
            chain.push(Level { add: frame.block, bindings, parent });
            let block = &self.program.blocks[frame.block];
            let (is_known, has_parent) = (block.open.is_none(), !block.parents.is_empty());
            match self.parent_domain(&frame)?.filter(|_| is_known) {
                // A parent's extensions may define it, and they are not followed.
                Some(parent)
                    if self
                        .program
                        .with_extensions(parent.block)
                        .into_iter()
                        .skip(1)
                        .any(|own| self.may_supply(own, name)) =>
                {
                    break;
                }
                Some(parent) => frame = parent,
                None if is_known && !has_parent => return Ok(None),
                None => break,
            }
        }
        Ok(Some(Implementation::Unknown))
    }

    /// The arguments around an `add`. At every level, `%` stands for the `domain` that was asked.
    pub(super) fn bindings_at(&mut self, frame: &Frame, domain: TermId) -> Vec<Binding> {
        let mut bindings = self.read_back_parameters(&frame.parent);
        bindings.extend(self.program.blocks[frame.block].slots.first().map(|&own| (own, domain)));
        bindings
    }

    /// The definition of an export in one `add`.
    pub(super) fn definition_in(
        &mut self,
        frame: &Frame,
        bindings: &[Binding],
        (name, ty): (Name, TermId),
    ) -> Reduced<Provision<DefId>> {
        let mut candidates = Vec::new();
        for definition in self.program.table(frame.block, name).to_vec() {
            if self.program.definitions[definition].kind != DefKind::Constant
                && self.program.is_library(definition)
            {
                continue;
            }
            let conditions = self
                .conditions_of(definition)?
                .into_iter()
                .map(|(test, outcome)| (self.substitute(test, bindings), outcome));
            candidates.push((definition, conditions.collect(), bindings.to_vec()));
        }
        Ok(match self.provider_among(&candidates, ty)? {
            Provision::By(place) => Provision::By(candidates[place].0),
            Provision::None => Provision::None,
            Provision::Unknown => Provision::Unknown,
        })
    }

    /// Whether the `add` of an extension may supply `name`.
    fn may_supply(&mut self, add: BlockId, name: Name) -> bool {
        let has_default = |members: &Members| members.defaults.iter().any(|default| default.name == name);
        let (block, is_library) = (&self.program.blocks[add], self.program.is_library_block(add));
        !self.program.table(add, name).is_empty()
            || !block.parents.is_empty()
            || block.open.is_some()
            || (!is_library && self.members_of_add(add).map_or(true, |members| has_default(&members)))
    }

    /// Which of the definitions in one `add`, or of the defaults of one category, is the export of type `wanted`.
    ///
    /// Another is ruled out only if its type is apart. Of two that may be one export, a compiled program takes either.
    fn provider_among(&mut self, candidates: &[Candidate], wanted: TermId) -> Reduced<Provision> {
        let are_compiled = candidates.iter().all(|own| self.program.is_library(own.0));
        if !self.machine.mode.is_exact() || (self.machine.mode.running && are_compiled) {
            return self.linked_provider(candidates, wanted);
        }
        let mut found: Option<usize> = None;
        for (place, candidate) in candidates.iter().enumerate() {
            match (self.provides(candidate, wanted)?, found) {
                (Some(false), _) => {}
                (Some(true), None) => found = Some(place),
                // A category's own default comes before its parents'.
                (_, Some(first)) if self.comes_before(candidates[first].0, candidate.0) => {}
                _ => return Ok(Provision::Unknown),
            }
        }
        Ok(found.map_or(Provision::None, Provision::By))
    }

    /// Whether the default `first` is sure to be taken before `other`, which comes after it in a category's list.
    fn comes_before(&mut self, first: DefId, other: DefId) -> bool {
        let [own, theirs] = [first, other].map(|id| self.program.definitions[id].block);
        let (BlockKind::Defaults, Some(with)) =
            (self.program.blocks[own].kind, self.program.blocks[own].parent)
        else {
            return false;
        };
        let domain = self.own_domain(with);
        first == other
            || (own != theirs
                && self
                    .members_in_scope(with, domain)
                    .is_ok_and(|members| members.defaults.iter().any(|own| own.declaration == other)))
    }

    /// Whether a definition has the type `wanted` and its conditions hold, if that can be told.
    fn provides(
        &mut self,
        (definition, conditions, bindings): &Candidate,
        wanted: TermId,
    ) -> Checked<Option<bool>> {
        let Ok(ty) = self.type_of_definition(*definition).map_err(|failure| self.note_gap(failure)) else {
            return Ok(None);
        };
        if self.program.definitions[*definition].local {
            return Ok(Some(false));
        }
        let ty = self.substitute(ty, bindings);
        Ok(match self.compare(ty, wanted)? {
            Comparison::Equal => self.all_hold(conditions)?,
            Comparison::Unknown => self.all_hold(conditions)?.filter(|&holds| !holds),
            Comparison::Apart => Some(false),
        })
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
        // These two are held as the primitives of output need them, and not as the library's code does.
        if self.machine.mode.running
            && self.program.has_library_code()
            && names.bytes(own) == b"WriterManipulator"
        {
            return None;
        }
        primitives::select(names.bytes(own), names.bytes(name), &parameters)
            .filter(|&primitive| self.suits_argument(primitive, export))
    }
}
