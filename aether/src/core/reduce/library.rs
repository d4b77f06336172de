//! Runs the libraries from their own code, where no primitive serves.

use super::builtins::Builtin;
use super::exports::{INHERITANCE_DEPTH, Implementation, Level, Provision};
use super::primitives::{Carrier, Operation, Primitive};
use super::value::{Env, Fields, Frame, Value, frames};
use super::{Reduced, fault};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// How many uses of exports are remembered. A program may make domains without end.
const USES: usize = 100_000;

/// The blocks whose names a term mentions. Absent if it reads a variable.
type Mentioned = Option<SmallVec<[BlockId; 4]>>;

/// What a run has made.
#[derive(Default)]
pub struct World {
    /// The values of top-level names.
    pub globals: Vec<Value>,
    /// The domains that have state.
    pub instances: FxHashMap<(BlockId, TermId), Rc<Frame>>,
    /// The value of each `fluid` variable.
    pub fluids: FxHashMap<Name, Value>,
    exports: FxHashMap<TermId, Value>,
    /// The value of a use in one instance of a domain, whose frame is held so that its address stays its own.
    uses: FxHashMap<(TermId, *const Frame), (Value, Env)>,
    /// The top-level statements of libraries that have been run.
    statements: FxHashSet<DefId>,
}

/// What runs have found out about the program's text.
#[derive(Default)]
pub struct Linked {
    mentioned: FxHashMap<TermId, Mentioned>,
    /// The place of each record among the quoted values, which keep it alive.
    pub quoted: FxHashMap<*const Fields, u32>,
    pub has_state: FxHashMap<BlockId, bool>,
}

impl<H: Host> Core<'_, H> {
    /// An export in a running program. It is looked up once for each instance of the domain that uses it.
    pub(super) fn linked_export(&mut self, term: TermId, env: &Env) -> Reduced {
        let Some(instance) = self.instance_that_settles(term, env) else {
            return self.evaluate_export(term, env);
        };
        let key = (term, instance.as_ref().map_or(std::ptr::null(), Rc::as_ptr));
        if let Some(known) = self.machine.world().uses.get(&key) {
            return Ok(known.0.clone());
        }
        let value = match self.evaluate_export(term, env)? {
            Value::Primitive(Primitive::COMPILED, export) => self.library_value(export)?,
            value => value,
        };
        let uses = &mut self.machine.world().uses;
        if uses.len() >= USES {
            uses.clear();
        }
        uses.insert(key, (value.clone(), instance));
        Ok(value)
    }

    /// The innermost domain or category in `env`, if `term` mentions nothing inside that.
    fn instance_that_settles(&mut self, term: TermId, env: &Env) -> Option<Env> {
        if !self.machine.linked.mentioned.contains_key(&term) {
            let mentioned = self.blocks_mentioned(term);
            self.machine.linked.mentioned.insert(term, mentioned);
        }
        let mentioned = self.machine.linked.mentioned.get(&term)?.as_ref()?;
        for frame in frames(env).take_while(|_| !mentioned.is_empty()) {
            if matches!(self.program.blocks[frame.block].kind, BlockKind::Add | BlockKind::With) {
                return Some(Some(Rc::clone(frame)));
            }
            if mentioned.contains(&frame.block) {
                return None;
            }
        }
        Some(None)
    }

    fn blocks_mentioned(&mut self, term: TermId) -> Mentioned {
        let Term::Export { domain, .. } = self.terms.get(term) else { return None };
        let is_name = matches!(self.terms.get(domain), Term::Variable(_));
        if !is_name && self.constructed_by(domain).is_none() && !self.is_stable(domain) {
            return None;
        }
        let mut blocks = SmallVec::new();
        for part in self.terms.gather(term, Some) {
            if let Term::Variable(id) = part {
                let definition = &self.program.definitions[id];
                if definition.assigned || definition.reach.is_some() {
                    return None;
                }
                blocks.push(definition.block);
            }
            blocks.extend(self.home_block(part).into_iter().flat_map(|home| self.program.enclosing(home)));
        }
        blocks.retain(|&mut own| own > BlockId::TOP && self.program.blocks[own].kind != BlockKind::Library);
        blocks.sort_unstable();
        blocks.dedup();
        Some(blocks)
    }

    /// What the code of a library gives for the closed `export`.
    pub(super) fn library_value(&mut self, export: TermId) -> Reduced {
        if let Some(known) = self.machine.world().exports.get(&export) {
            return Ok(known.clone());
        }
        let Term::Export { domain, name, .. } = self.terms.get(export) else {
            return self.evaluate(export, &None);
        };
        let (mut levels, mut found) =
            (Vec::new(), self.machine_export(export).or_else(|| self.tuple_export(export)));
        if found.is_none() {
            found = self.defined_export(export, domain, &mut levels)?;
        }
        let value = match found {
            Some(value) => value,
            None => match self.default_among(export, &levels, false)? {
                Some(Implementation::Default(default)) => self.evaluate(default, &None)?,
                _ if levels.iter().any(|own| self.program.is_library_block(own.add)) => {
                    return Err(self.compiled_code(name).into());
                }
                _ => return fault(Fault::NoExport(name)),
            },
        };
        self.machine.world().exports.insert(export, value.clone());
        Ok(value)
    }

    /// A tuple is held as its elements in every library, and not as the library's code would hold it.
    fn tuple_export(&self, export: TermId) -> Option<Value> {
        let Term::Export { domain, name, .. } = self.terms.get(export) else { return None };
        self.library_head(domain).filter(|&own| own == Name::TUPLE)?;
        let operation = match self.program.names.bytes(name) {
            b"length" => Operation::Count,
            b"element" => Operation::Element,
            _ => return None,
        };
        Some(Value::Primitive(Primitive { operation, carrier: Carrier::Compound }, export))
    }

    /// The definition of `export` in the domain `level`, its extensions or its parents. `levels` gets those that lack it.
    fn defined_export(
        &mut self,
        export: TermId,
        level: TermId,
        levels: &mut Vec<Level>,
    ) -> Reduced<Option<Value>> {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return Ok(None) };
        if levels.len() > INHERITANCE_DEPTH {
            return fault(Fault::NoExport(name));
        }
        if self.machine.mode.is_trial
            && self.head(level).is_some_and(|base| self.program.may_redefine(base, name))
        {
            return fault(Fault::Undefined);
        }
        let forms = self.extended_forms(level, None)?;
        for form in forms.into_iter().rev().chain([level]) {
            let Some([outline, code]) = self.outline_and_code(form)? else {
                return Err(self.compiled_code(name).into());
            };
            let bindings = self.bindings_at(&code, domain);
            match self.definition_in(&code, &bindings, (name, ty))? {
                Provision::By(definition) => {
                    let value = self.lookup(definition, &Some(code))?;
                    return self.force(value).map(Some);
                }
                Provision::None => {}
                Provision::Unknown => return Err(self.compiled_code(name).into()),
            }
            let (bindings, parent) = (self.bindings_at(&outline, domain), (level != domain).then_some(level));
            levels.push(Level { add: outline.block, bindings, parent });
            if let Some(parent) = self.parent_value(&code)? {
                let parent = self.read_back(&parent);
                if let Some(value) = self.deeper(|this| this.defined_export(export, parent, levels))? {
                    return Ok(Some(value));
                }
            }
        }
        Ok(None)
    }

    /// The frame that has the category of the domain `form`, and the one that has its definitions.
    fn outline_and_code(&mut self, form: TermId) -> Reduced<Option<[Rc<Frame>; 2]>> {
        let (value, head) = (self.evaluate(form, &None)?, self.head(form));
        let outline = match value {
            Value::Domain(frame) if self.program.is_library_code(frame.block) => {
                return Ok(Some([frame.clone(), frame]));
            }
            Value::Domain(frame) if !self.program.is_library_block(frame.block) => {
                return Ok(Some([frame.clone(), frame]));
            }
            Value::Domain(frame) => Some(frame),
            _ => None,
        };
        let owner = outline.as_ref().map_or(head, |frame| self.program.blocks[frame.block].owner);
        let owner = owner.filter(|&own| self.program.definitions[own].name != Name::TUPLE);
        let Some(code) = owner.map(|own| self.code_to_run(own)).transpose()?.flatten() else {
            let is_whole = |frame: &Rc<Frame>| self.program.blocks[frame.block].slots.len() > 1;
            return Ok(outline.filter(is_whole).map(|frame| [frame.clone(), frame]));
        };
        let mut term = self.term(Term::Variable(code));
        for arguments in self.terms.spine(form).1 {
            term = self.apply_term(term, &arguments);
        }
        match (self.evaluate(term, &None)?, outline) {
            (Value::Domain(code), Some(outline)) => Ok(Some([outline, code])),
            // A function that is no `add` may give any domain.
            (other, None) => {
                let other = self.read_back(&other);
                if other == form { Ok(None) } else { self.deeper(|this| this.outline_and_code(other)) }
            }
            _ => Ok(None),
        }
    }

    /// The code of the library's `outline`, once the statements of its member have been run.
    fn code_to_run(&mut self, outline: DefId) -> Reduced<Option<DefId>> {
        let Some(code) = self.program.code_of(outline) else { return Ok(None) };
        let is_trial = self.machine.mode.is_trial;
        // A trial reads no variable, so it has no use for them.
        for statement in self.program.statements_beside(code).into_iter().filter(|_| !is_trial) {
            if self.machine.world().statements.insert(statement) {
                let body = self.body(statement)?;
                self.evaluate(body, &None)?;
            }
        }
        Ok(Some(code))
    }

    /// A foreign name, or one that a library defines at its top level.
    pub(super) fn compiled_value(&mut self, id: DefId) -> Reduced {
        let (name, ty) = (self.program.definitions[id].name, self.type_of_definition(id)?);
        if self.program.definitions[id].kind == DefKind::Foreign {
            let builtin = Builtin::foreign(self.program.names.bytes(name), self.kinds_of(ty));
            return builtin.map(Value::Builtin).ok_or_else(|| self.compiled_code(name).into());
        }
        let Some(code) = self.code_to_run(id)? else { return Err(self.compiled_code(name).into()) };
        let value = self.lookup(code, &None)?;
        self.force(value)
    }
}
