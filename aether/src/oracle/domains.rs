//! The making of domains, and what each consists of: its `add`, its extensions and its parents.

use super::Oracle;
use super::categories::Lineage;
use super::compare::{Likeness, View};
use super::ending::{Obstacle, Ran, Stop};
use super::frames::{Env, Frame, Slot, frames};
use super::value::Value;
use crate::blocks::{BlockId, BlockKind, DefId, ExprKind};
use crate::core::{Term, TermId};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// How many domains may inherit from one another in a row.
const GENERATIONS: usize = 1000;
/// How many instances of one `add` with no state are kept, among those that differ only in types.
const KEPT: usize = 32;

/// The domains that have been made, by their `add` and a digest of their arguments.
#[derive(Default)]
pub struct Instances {
    known: FxHashMap<(BlockId, u64), Vec<Rc<Frame>>>,
    /// The call that has just been entered.
    pub last_call: Option<TermId>,
}

/// What has been found out about one instance of an `add` or a `with`.
#[derive(Default)]
pub struct Notes {
    is_started: bool,
    /// The call that made it.
    call: Option<TermId>,
    /// Making it has changed something outside it, so another call makes another.
    is_generative: bool,
    tests: Vec<(DefId, bool)>,
    parent: Option<Value>,
    levels: Option<Rc<[Level]>>,
    pub lineage: Option<Rc<Lineage>>,
    pub defaults: Env,
}

/// One place where a domain's exports come from.
#[derive(Clone)]
pub struct Level {
    /// An `add`, or a parent that is none.
    pub source: Value,
    /// What `%` is there.
    pub domain: Rc<Frame>,
    pub is_inherited: bool,
}

impl Oracle<'_, '_> {
    /// The domain that `add` is in `env`. Each set of arguments has one, so that all its users share its state.
    pub(super) fn instantiate(&mut self, add: BlockId, env: &Env) -> Rc<Frame> {
        let (call, key) = (self.instances.last_call, self.instance_key(add, env));
        let known = key.and_then(|key| self.instances.known.get(&key)).cloned().unwrap_or_default();
        let has_state = !known.is_empty() && self.has_statements(add);
        let needed = if has_state { Likeness::Alike } else { Likeness::Identical };
        for frame in &known {
            let is_apart = frame.notes().is_generative && frame.notes().call != call;
            if !is_apart && self.compare_arguments(add, &frame.parent, env, View::Exact) <= needed {
                return Rc::clone(frame);
            }
        }
        let frame = self.new_frame(add, env, &[]);
        frame.notes().call = call;
        self.knots.note_frame(&frame);
        if let Some(key) = key.filter(|_| has_state || known.len() < KEPT) {
            self.instances.known.entry(key).or_default().push(Rc::clone(&frame));
        }
        frame
    }

    /// Gives nothing for an `add` that is new each time.
    fn instance_key(&self, add: BlockId, env: &Env) -> Option<(BlockId, u64)> {
        let program = &self.engine.program;
        let (outside, mut digest) =
            (program.definitions[program.blocks[add].owner?].block, FxHasher::default());
        for frame in frames(env) {
            if frame.block == outside {
                frame.born.hash(&mut digest);
                break;
            }
            if self.kind_of(frame) != BlockKind::Parameters && !self.has_statements(add) {
                return None;
            }
            let count = if self.kind_of(frame) == BlockKind::Parameters { usize::MAX } else { 0 };
            for value in (0..count).map_while(|index| frame.value(index)) {
                match value.bare() {
                    Value::Integer(number) => number.hash(&mut digest),
                    Value::Machine(number) => number.hash(&mut digest),
                    _ => {}
                }
            }
        }
        Some((add, digest.finish()))
    }

    fn has_statements(&self, add: BlockId) -> bool {
        self.members(add).iter().any(|member| matches!(member, ExprKind::Statement(_)))
    }

    /// Notes that a part of `frame`, as it was made, has changed something that was born at `born`.
    pub(super) fn note_construction(&mut self, frame: &Frame, born: u64) {
        if born < frame.born && self.kind_of(frame) == BlockKind::Add {
            frame.notes().is_generative = true;
        }
    }

    /// Runs the statements of an `add`, when it is first used.
    pub(super) fn start(&mut self, frame: &Rc<Frame>) -> Ran<()> {
        if frame.notes().is_started {
            return Ok(());
        }
        if self.is_quiet() && self.has_statements(frame.block) {
            return Err(Stop::Unsure);
        }
        frame.notes().is_started = true;
        let ((), footprint) = self.once(|this| this.run_members(frame.block, &Some(Rc::clone(frame))))?;
        footprint.changed.into_iter().for_each(|born| self.note_construction(frame, born));
        Ok(())
    }

    /// A test in an `add` or a `with` is made once for each instance.
    pub(super) fn decide_once(&mut self, condition: DefId, frame: &Rc<Frame>) -> Ran<bool> {
        if let Some(known) = frame.notes().tests.iter().find(|own| own.0 == condition) {
            return Ok(known.1);
        }
        self.spend()?;
        if self.depth >= super::CALL_DEPTH {
            return Err(Obstacle::TooDeep.into());
        }
        let test = self.body(condition)?;
        self.depth += 1;
        let outcome = self.once(|this| this.test(test, &Some(Rc::clone(frame))));
        self.depth -= 1;
        let (outcome, _) = outcome?;
        frame.notes().tests.push((condition, outcome));
        Ok(outcome)
    }

    /// The `A` of `A add B`.
    pub(super) fn parent_of(&mut self, frame: &Rc<Frame>) -> Ran<Option<Value>> {
        let Some(&parent) = self.engine.program.blocks[frame.block].parents.first() else { return Ok(None) };
        if frame.notes().parent.is_none() && !self.is_library_domain(frame) {
            let parent = self.body(parent)?;
            let env = if self.engine.program.has_parent_inside(frame.block) {
                Some(Rc::clone(frame))
            } else {
                frame.parent.clone()
            };
            let (parent, _) = self.once(|this| this.evaluate(parent, &env))?;
            frame.notes().parent = Some(parent);
        }
        Ok(frame.notes().parent.clone())
    }

    /// `ty`, then the domains that it inherits from. The last is unknown if they cannot all be told.
    pub(super) fn ancestry(&mut self, ty: &Value) -> Vec<Value> {
        let mut line = vec![ty.clone()];
        while let Some(Value::Domain(frame)) = line.last().cloned() {
            match self.quietly(|this| this.parent_of(&frame)).filter(|_| line.len() < GENERATIONS) {
                Some(None) => break,
                parent => line.push(parent.flatten().unwrap_or(Value::Unknown)),
            }
        }
        line
    }

    pub(super) fn root_of(&mut self, ty: &Value) -> Value {
        self.ancestry(ty).pop().unwrap_or(Value::Unknown)
    }

    /// Where the exports of `domain` are looked for, in order.
    pub(super) fn levels(&mut self, domain: &Rc<Frame>) -> Ran<Rc<[Level]>> {
        if let Some(known) = &domain.notes().levels {
            return Ok(Rc::clone(known));
        }
        let mut levels = Vec::new();
        self.add_levels(domain, 0, &mut levels)?;
        Ok(Rc::clone(domain.notes().levels.insert(levels.into())))
    }

    fn add_levels(&mut self, domain: &Rc<Frame>, generation: usize, levels: &mut Vec<Level>) -> Ran<()> {
        if generation > GENERATIONS {
            return Err(Obstacle::TooDeep.into());
        }
        self.spend()?;
        let owner = self.engine.program.blocks[domain.block].owner;
        let extensions =
            owner.map(|owner| self.engine.program.extensions_of(owner).to_vec()).unwrap_or_default();
        let mut adds = vec![Rc::clone(domain)];
        for extension in extensions {
            adds.extend(self.extension_at(extension, domain)?);
        }
        for add in adds.into_iter().rev() {
            let level = |source| Level { source, domain: Rc::clone(domain), is_inherited: generation > 0 };
            levels.push(level(Value::Domain(Rc::clone(&add))));
            match self.parent_of(&add)? {
                Some(Value::Domain(parent)) => {
                    ast_import::with_stack(|| self.add_levels(&parent, generation + 1, levels))?;
                }
                parent => levels.extend(parent.map(level)),
            }
        }
        Ok(())
    }

    /// The `add` of an extension at the arguments of `domain`, if they have what it asks of them.
    fn extension_at(&mut self, extension: DefId, domain: &Rc<Frame>) -> Ran<Env> {
        let mut headers: Vec<Rc<Frame>> = frames(&domain.parent)
            .filter(|frame| self.kind_of(frame) == BlockKind::Parameters)
            .cloned()
            .collect();
        let (mut body, mut env) = (self.body(extension)?, None);
        while let Term::Lambda { binder, body: inner, .. } = self.term(body) {
            let header = headers.pop().ok_or(Obstacle::UnknownValue)?;
            let arguments: Vec<Value> = (0..).map_while(|index| header.value(index)).collect();
            (body, env) = (inner, Some(self.new_frame(binder, &env, &arguments)));
            for (parameter, argument) in
                self.engine.program.blocks[binder].slots.clone().into_iter().zip(arguments)
            {
                let wanted = self.declared_type(parameter)?;
                if let wanted @ Value::Category(..) = self.observe(wanted, &env) {
                    let argument = self.force(argument)?;
                    if !self.has(&argument, &wanted)?.ok_or(Obstacle::UndecidedHas)? {
                        return Ok(None);
                    }
                }
            }
        }
        let Term::Add(block) = self.term(body) else { return Err(Obstacle::UnknownValue.into()) };
        let add = Some(self.new_frame(block, &env, &[]));
        let own = self.engine.program.blocks[block].slots[0];
        self.set_slot(own, &add, Slot::Set(Value::Domain(Rc::clone(domain))));
        Ok(add)
    }

    /// Whether an `add` is the library's, and so has no code here.
    pub(super) fn is_library_domain(&self, add: &Frame) -> bool {
        let program = &self.engine.program;
        program.blocks[add.block].slots.first().is_some_and(|&own| program.is_library(own))
    }

    /// The `T` of a domain `D(T)`.
    pub(super) fn first_argument(&mut self, domain: &Frame) -> Value {
        let argument = domain.parent.as_ref().and_then(|header| header.value(0));
        argument.map_or(Value::Unknown, |argument| self.settled(&argument))
    }
}
