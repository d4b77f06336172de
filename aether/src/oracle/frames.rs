//! Frames, which hold the values of names.

use super::Oracle;
use super::domains::Notes;
use super::ending::{Obstacle, Ran, Violation};
use super::value::Value;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::{Binding, Term, TermId};
use std::cell::{RefCell, RefMut};
use std::rc::Rc;

/// The innermost frame. Top-level names are in none.
pub type Env = Option<Rc<Frame>>;

/// One activation of a block.
pub struct Frame {
    pub block: BlockId,
    pub parent: Env,
    pub born: u64,
    /// Made for a type that mentions a local name outside its function, so no statement has run in it.
    pub is_stray: bool,
    slots: RefCell<Vec<Slot>>,
    notes: RefCell<Option<Box<Notes>>>,
}

/// How far a name has got its value.
#[derive(Clone, Default)]
pub enum Slot {
    #[default]
    Unset,
    /// Control has passed over its definition.
    Skipped,
    Busy,
    /// A function or a type whose definition has been reached. It is made when it is needed.
    Reached,
    /// Computed before its definition was reached.
    Early(Value),
    Set(Value),
}

impl Frame {
    /// The value at `index`, if it has one.
    pub fn value(&self, index: usize) -> Option<Value> {
        if let Some(Slot::Set(value)) = self.slots.borrow().get(index) { Some(value.clone()) } else { None }
    }

    /// What has been found out about this domain or category.
    pub fn notes(&self) -> RefMut<'_, Notes> {
        RefMut::map(self.notes.borrow_mut(), |notes| &mut **notes.get_or_insert_default())
    }

    pub fn clear(&self) {
        drop((self.slots.take(), self.notes.take()));
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        ast_import::with_stack(|| drop((self.slots.take(), self.notes.take(), self.parent.take())));
    }
}

pub fn frames(env: &Env) -> impl Iterator<Item = &Rc<Frame>> {
    std::iter::successors(env.as_ref(), |frame| frame.parent.as_ref())
}

pub fn frame_of(env: &Env, block: BlockId) -> Option<&Rc<Frame>> {
    frames(env).find(|frame| frame.block == block)
}

impl Oracle<'_, '_> {
    /// A frame whose first names have `values`.
    pub(super) fn new_frame(&mut self, block: BlockId, parent: &Env, values: &[Value]) -> Rc<Frame> {
        self.frame_with(block, parent, values.iter().cloned().map(Slot::Set).collect(), false)
    }

    fn frame_with(&mut self, block: BlockId, parent: &Env, slots: Vec<Slot>, is_stray: bool) -> Rc<Frame> {
        let (parent, born, slots) = (parent.clone(), self.birth(), RefCell::new(slots));
        Rc::new(Frame { block, parent, born, is_stray, slots, notes: RefCell::default() })
    }

    /// `env`, with `values` for the names of a dependent type.
    pub(super) fn binding(&mut self, binder: Option<BlockId>, env: &Env, values: &[Value]) -> Env {
        binder.map(|binder| self.new_frame(binder, env, values)).or_else(|| env.clone())
    }

    /// The frame that holds `id`, which for a top-level name is none. Gives nothing if `env` lacks it.
    pub(super) fn home(&self, id: DefId, env: &Env) -> Option<Env> {
        let block = self.engine.program.definitions[id].block;
        if block <= BlockId::TOP { Some(None) } else { frame_of(env, block).cloned().map(Some) }
    }

    /// The function, the domain or the top level whose code runs in `env`.
    pub(super) fn function_of(&self, env: &Env) -> BlockId {
        let innermost = env.as_ref().and_then(|frame| self.engine.program.function_around(frame.block));
        innermost.unwrap_or(BlockId::TOP)
    }

    pub(super) fn slot(&self, id: DefId, home: &Env) -> Slot {
        let index = self.engine.program.definitions[id].slot as usize;
        match home {
            Some(frame) => frame.slots.borrow().get(index).cloned(),
            None => self.globals.get(&id).cloned(),
        }
        .unwrap_or_default()
    }

    pub(super) fn set_slot(&mut self, id: DefId, home: &Env, slot: Slot) {
        let Some(frame) = home else { return drop(self.globals.insert(id, slot)) };
        if matches!(&slot, Slot::Set(value) | Slot::Early(value) if !value.is_scalar()) {
            self.knots.note_frame(frame);
        }
        let (index, mut slots) =
            (self.engine.program.definitions[id].slot as usize, frame.slots.borrow_mut());
        if slots.len() <= index {
            slots.resize(index + 1, Slot::Unset);
        }
        slots[index] = slot;
    }

    /// Assigns a variable.
    pub(super) fn store(&mut self, id: DefId, env: &Env, value: Value) -> Ran<()> {
        let home = self.home(id, env).ok_or(Obstacle::UnknownValue)?;
        self.start_owner(id, &home)?;
        self.note_change(home.as_ref().map_or(0, |frame| frame.born))?;
        self.set_slot(id, &home, Slot::Set(value));
        Ok(())
    }

    pub(super) fn lookup(&mut self, id: DefId, env: &Env) -> Ran {
        let home = match self.home(id, env) {
            Some(home) => home,
            None => self.stray_home(id, env)?,
        };
        let definition = &self.engine.program.definitions[id];
        let (kind, name, block) = (definition.kind, definition.name, definition.block);
        if definition.assigned {
            self.note_read(home.as_ref().map_or(0, |frame| frame.born));
        }
        let mut slot = self.slot(id, &home);
        if matches!(slot, Slot::Unset) && (kind == DefKind::Variable || block == BlockId::LIBRARY) {
            self.start_owner(id, &home)?;
            slot = self.slot(id, &home);
        }
        match (slot, kind, &home) {
            (Slot::Set(value) | Slot::Early(value), ..) => self.force(value),
            (slot, DefKind::Constant, _) => self.constant(id, &home, slot),
            (_, DefKind::Axiom | DefKind::Foreign, _) => self.axiom(id, &home),
            (_, DefKind::SelfDomain, Some(frame)) if self.kind_of(frame) == BlockKind::Add => {
                Ok(Value::Domain(Rc::clone(frame)))
            }
            (_, DefKind::Variable, _) if !home.as_ref().is_some_and(|frame| frame.is_stray) => {
                Err(Violation::NeverAssigned(name).into())
            }
            _ => Err(Obstacle::UnknownValue.into()),
        }
    }

    pub(super) fn kind_of(&self, frame: &Frame) -> BlockKind {
        self.engine.program.blocks[frame.block].kind
    }

    /// A frame for a local name that a type has carried out of its block.
    fn stray_home(&mut self, id: DefId, env: &Env) -> Ran<Env> {
        let program = &self.engine.program;
        let block = program.definitions[id].block;
        let outer = frames(env).find(|frame| program.encloses(frame.block, block)).cloned();
        match program.blocks[block].kind {
            BlockKind::Add => Ok(Some(self.instantiate(block, &outer))),
            BlockKind::Body | BlockKind::Where | BlockKind::Defaults => {
                Ok(Some(self.frame_with(block, &outer, Vec::new(), true)))
            }
            _ => Err(Obstacle::UnknownValue.into()),
        }
    }

    /// The frames around `term`, where `bindings` give other values to some of the parameters there.
    pub(super) fn instance_env(&mut self, term: TermId, bindings: &[Binding], env: &Env) -> Ran<Env> {
        let program = &self.engine.program;
        let home = match self.term(term) {
            Term::With(block) | Term::Add(block) | Term::ExportsOf(block) | Term::Scope { block, .. } => {
                program.blocks[block].parent
            }
            Term::Variable(id) => Some(program.definitions[id].block),
            _ => None,
        };
        let blocks: Vec<BlockId> = program.enclosing(home.unwrap_or(BlockId::TOP)).collect();
        let (mut inner, mut is_rebound) = (None, false);
        for &block in blocks.iter().rev() {
            let program = &self.engine.program;
            is_rebound |= bindings.iter().any(|binding| program.definitions[binding.0].block == block);
            let existing = frame_of(env, block).cloned();
            if !is_rebound {
                inner = existing.or(inner);
            } else if program.blocks[block].kind.binds_parameters() {
                let mut slots = Vec::new();
                for (index, parameter) in program.blocks[block].slots.clone().into_iter().enumerate() {
                    let value = match bindings.iter().find(|binding| binding.0 == parameter) {
                        Some(binding) => Some(self.postpone(binding.1, env)),
                        None => existing.as_ref().and_then(|frame| frame.value(index)),
                    };
                    slots.push(value.map_or(Slot::Unset, Slot::Set));
                }
                inner = Some(self.frame_with(block, &inner, slots, false));
            }
        }
        Ok(inner)
    }
}
