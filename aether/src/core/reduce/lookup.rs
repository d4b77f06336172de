//! The values of names: frames, constants and thunks (rule E-Ident).

use super::value::{Env, Frame, Thunk, Value, Values, find_frame, frames};
use super::{Reduced, fault};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition};
use crate::core::memo::Validity;
use crate::core::terms::{BindingsId, Term, TermId};
use crate::core::{Core, Host};
use crate::problem::Fault;
use cranelift_entity::EntityRef;
use std::rc::Rc;

fn slot(table: &mut Vec<Value>, id: DefId) -> &mut Value {
    if table.len() <= id.index() {
        table.resize(id.index() + 1, Value::Unset);
    }
    &mut table[id.index()]
}

impl<H: Host> Core<'_, H> {
    /// The value of a name, which may still have to be forced.
    #[inline(always)]
    pub(super) fn lookup(&mut self, id: DefId, env: &Env) -> Reduced {
        let definition = &self.program.definitions[id];
        if definition.assigned {
            if !self.machine.mode.running {
                return Ok(Value::Unstable);
            }
            if definition.is_fluid {
                return self.fluid_value(id);
            }
        }
        if definition.block > BlockId::TOP {
            let Some(frame) = find_frame(env, definition.block) else { return self.lookup_unframed(id, env) };
            match frame.slots.borrow().get(definition.slot as usize) {
                None | Some(Value::Unset | Value::Busy) => {}
                Some(value) => return Ok(value.shared()),
            }
            return self.fill_slot(id, frame);
        }
        let table =
            if self.machine.mode.running { &self.machine.world().globals } else { &self.machine.constants };
        match table.get(id.index()) {
            None | Some(Value::Unset | Value::Busy) => self.lookup_ambient(id),
            Some(value) => Ok(value.clone()),
        }
    }

    /// Shows `look` what a frame holds for a local name that is never assigned.
    #[inline(always)]
    pub(super) fn with_local<T>(
        &self,
        id: DefId,
        env: &Env,
        look: impl FnOnce(&Value) -> Option<T>,
    ) -> Option<T> {
        let definition = &self.program.definitions[id];
        let frame = find_frame(env, definition.block).filter(|_| !definition.assigned)?;
        look(frame.slots.borrow().get(definition.slot as usize)?)
    }

    /// Shows `look` the value of such a name, if it has been computed already and holds in every branch.
    #[inline(always)]
    pub(super) fn with_computed<T>(
        &self,
        id: DefId,
        env: &Env,
        look: impl FnOnce(&Value) -> Option<T>,
    ) -> Option<T> {
        self.with_local(
            id,
            env,
            #[inline(always)]
            |value| match value {
                Value::Thunk(thunk) if thunk.validity.get() == Validity::Everywhere => {
                    look(&thunk.result.borrow())
                }
                value => look(value),
            },
        )
    }

    /// A local name whose block has no frame. If a parameter around it has a value, the block gets one.
    fn lookup_unframed(&mut self, id: DefId, env: &Env) -> Reduced {
        let block = self.program.definitions[id].block;
        let has_home = self.home_block(Term::Variable(id)).is_some();
        match frames(env).find(|frame| has_home && self.program.encloses(frame.block, block)) {
            Some(outer) => self.fill_slot(id, &self.new_frame(block, Some(Rc::clone(outer)))),
            None => self.lookup_ambient(id),
        }
    }

    pub(super) fn new_frame(&self, block: BlockId, parent: Env) -> Rc<Frame> {
        Frame::new(block, parent, Values::from_elem(Value::Unset, self.program.blocks[block].slots.len()))
    }

    /// A name outside every frame: a top-level one, or a local of the function being checked.
    fn lookup_ambient(&mut self, id: DefId) -> Reduced {
        let definition = &self.program.definitions[id];
        let block = definition.block;
        match definition.kind {
            DefKind::SelfDomain if self.program.blocks[block].kind == BlockKind::Add => {
                return self.own_domain_value(&self.new_frame(block, None));
            }
            DefKind::Parameter | DefKind::SelfDomain if definition.reach.is_none() => {
                if self.machine.mode.is_trial {
                    return fault(Fault::Undefined);
                }
                return Ok(Value::Variable(id));
            }
            _ => {}
        }
        if self.machine.mode.running {
            let earlier = std::mem::replace(slot(&mut self.machine.world().globals, id), Value::Busy);
            let value = match earlier {
                Value::Unset | Value::Busy => self.compute(id, &earlier, &None),
                value => Ok(value),
            };
            *slot(&mut self.machine.world().globals, id) = value.as_ref().map_or(Value::Unset, Value::clone);
            return value;
        }
        match (slot(&mut self.machine.worlds[0].globals, id), slot(&mut self.machine.constants, id)) {
            (Value::Unset | Value::Busy, Value::Unset) => {}
            (Value::Unset | Value::Busy, value) | (value, _) => return Ok(value.clone()),
        }
        let before = self.ledger();
        let value = self.compute(id, &Value::Unset, &None)?;
        if self.validity_since(before) == Some(Validity::Everywhere) {
            *slot(&mut self.machine.constants, id) = value.clone();
        }
        Ok(value)
    }

    /// What `%` is in the frame of an `add`. In an extension it is the domain that is extended.
    fn own_domain_value(&mut self, frame: &Rc<Frame>) -> Reduced {
        match self.program.extended_by(frame.block).and_then(|_| self.origin(frame.block)) {
            Some(origin) => self.evaluate(origin, &frame.parent),
            None => Ok(Value::Domain(Rc::clone(frame))),
        }
    }

    /// Gives a local constant its value, when it is first needed.
    fn fill_slot(&mut self, id: DefId, frame: &Rc<Frame>) -> Reduced {
        let definition = &self.program.definitions[id];
        if definition.kind == DefKind::SelfDomain {
            return self.own_domain_value(frame);
        }
        let index = definition.slot as usize;
        let replace =
            |value| frame.slots.borrow_mut().get_mut(index).map(|slot| std::mem::replace(slot, value));
        let earlier = replace(Value::Busy).unwrap_or_default();
        let before = self.ledger();
        let value = self.compute(id, &earlier, &Some(Rc::clone(frame)));
        replace(match &value {
            // A function refers to this frame, so keeping it here would keep both alive until the check ends.
            Ok(Value::Function(..)) if self.is_function_definition(id) => Value::Unset,
            Ok(value)
                if self.machine.mode.running || self.validity_since(before) == Some(Validity::Everywhere) =>
            {
                self.machine.knots.note_slot(frame, value);
                value.clone()
            }
            _ => Value::Unset,
        });
        value
    }

    /// The value of a definition's body.
    fn compute(&mut self, id: DefId, earlier: &Value, env: &Env) -> Reduced {
        let running = self.machine.mode.running;
        let Definition { name, kind, .. } = self.program.definitions[id];
        match kind {
            DefKind::Constant if running && matches!(earlier, Value::Busy) => {
                return fault(Fault::NeedsOwnValue(name));
            }
            DefKind::Constant => {}
            DefKind::Variable if running => {
                return fault(Fault::Unassigned(name));
            }
            DefKind::Variable => return Ok(Value::Unstable),
            DefKind::Axiom | DefKind::Foreign if running => return self.axiom_value(id),
            DefKind::Foreign if self.is_foreign_data(id) => return Ok(Value::Unstable),
            _ => return self.opaque(id, env),
        }
        let body = match self.body(id) {
            Ok(body) => body,
            Err(failure) if running => return Err(failure.into()),
            Err(failure) => {
                self.note_gap(failure);
                return self.opaque(id, env);
            }
        };
        let block = self.program.definitions[id].block;
        let is_exact = self.machine.mode.is_exact();
        if is_exact && !self.program.extensions.is_empty() {
            self.consulted.unfolded.insert(id);
        }
        let may_have_rivals = is_exact
            && self.program.table(block, name).len() > 1
            && !(running && self.program.is_library(id));
        if may_have_rivals && !self.rivals_of(id).is_empty() {
            return if running { fault(Fault::Undefined) } else { self.opaque(id, env) };
        }
        match self.terms.get(body) {
            Term::Lambda { .. } => Ok(Value::Function(body, env.clone())),
            _ if self.machine.mode.is_trial => self.constant_in_trial(id, body, env),
            _ if running => self.delay(body, env),
            _ if self.is_stable(body) && !self.is_changing_string(id) => Ok(Value::thunk(body, env.clone())),
            _ => match if env.is_none() { self.value_by_trial(body)? } else { None } {
                Some(value) => Ok(value),
                // Its value was computed once, by an effect, and is the same wherever the name is used.
                None => self.opaque(id, env),
            },
        }
    }

    /// Whether two activations of `block` agree on its constants. Closures are compared by their parameters alone.
    pub(super) fn has_stable_constants(&mut self, block: BlockId) -> bool {
        (0..self.program.blocks[block].slots.len()).all(|slot| {
            let id = self.program.blocks[block].slots[slot];
            self.program.definitions[id].kind != DefKind::Constant || {
                let definition = self.term(Term::Define(id));
                self.is_stable_across_instances(definition)
            }
        })
    }

    /// A name that does not reduce. In a frame, it is told apart from other activations by that frame.
    fn opaque(&mut self, id: DefId, env: &Env) -> Reduced {
        Ok(if self.is_in_call(env) { Value::Unstable } else { Value::Variable(id) })
    }

    /// Whether `env` is that of one call among many, as opposed to the code that is being checked.
    pub(super) fn is_in_call(&self, env: &Env) -> bool {
        frames(env).any(|frame| self.program.blocks[frame.block].kind != BlockKind::Add)
    }

    /// Computes a value to its outermost form.
    #[inline(always)]
    pub(super) fn force(&mut self, value: Value) -> Reduced {
        match value {
            Value::Thunk(thunk) => self.force_thunk(&thunk),
            Value::Variable(id) => self.refine(Value::Atom(id)),
            value => Ok(value),
        }
    }

    fn force_thunk(&mut self, thunk: &Rc<Thunk>) -> Reduced {
        match &*thunk.result.borrow() {
            Value::Unset => {}
            value if self.holds_here(thunk.validity.get()) => return Ok(value.clone()),
            _ => {}
        }
        // Nobody else can ask for its result.
        if Rc::strong_count(thunk) == 1 {
            return self.evaluate_shared(thunk.term, &thunk.env);
        }
        let before = self.ledger();
        let value = self.evaluate_shared(thunk.term, &thunk.env)?;
        let is_constant = thunk.env.is_none();
        if let Some(validity) = self.validity_since(before)
            && (self.options.eval_cache || !is_constant || self.machine.mode.running)
        {
            thunk.validity.set(validity);
            thunk.result.replace(value.clone());
        }
        Ok(value)
    }

    /// Stores into a variable of a running program.
    pub(super) fn store(&mut self, id: DefId, env: &Env, value: Value) -> Reduced<()> {
        if self.machine.mode.is_trial {
            self.allow_store(id, env)?;
        }
        let definition = &self.program.definitions[id];
        if definition.is_fluid {
            self.machine.world().fluids.insert(definition.name, value);
            return Ok(());
        }
        match find_frame(env, definition.block) {
            Some(frame) => {
                self.machine.knots.note_slot(frame, &value);
                if let Some(slot) = frame.slots.borrow_mut().get_mut(definition.slot as usize) {
                    *slot = value;
                }
            }
            None => *slot(&mut self.machine.world().globals, id) = value,
        }
        Ok(())
    }

    /// The environment of an instance: `env`, with other values for some parameters around `term`.
    pub(super) fn instance_env(&mut self, term: TermId, bindings: BindingsId, env: &Env) -> Reduced<Env> {
        let bindings = self.terms.bindings(bindings);
        let home = self.home_block(self.terms.get(term)).unwrap_or(BlockId::TOP);
        let blocks: Vec<BlockId> = self.program.enclosing(home).collect();
        let (mut inner, mut rebound) = (None, false);
        for &block in blocks.iter().rev() {
            let bound = bindings.iter().any(|binding| self.program.definitions[binding.0].block == block);
            let existing = find_frame(env, block);
            rebound |= bound;
            if !rebound {
                inner = existing.cloned().or(inner);
            } else if self.program.blocks[block].kind.binds_parameters() && (bound || existing.is_some()) {
                let mut values = Values::new();
                for parameter in self.parameters_of(block) {
                    values.push(match bindings.iter().find(|binding| binding.0 == parameter) {
                        Some(binding) => self.delay(binding.1, env)?,
                        None => self.lookup(parameter, env)?,
                    });
                }
                inner = Some(Frame::new(block, inner, values));
            }
        }
        Ok(inner)
    }

    /// The definitions of `block` that get their values from outside.
    pub fn parameters_of(&self, block: BlockId) -> smallvec::SmallVec<[DefId; 4]> {
        let block = &self.program.blocks[block];
        let count = match block.kind {
            BlockKind::Parameters | BlockKind::Fields => block.slots.len(),
            BlockKind::With => 1,
            _ => 0,
        };
        block.slots.iter().take(count).copied().collect()
    }
}
