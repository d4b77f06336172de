//! A part of a type that has statements, or calls a library's code, gets its value by being run.
//!
//! Such a *trial* has a world of its own, which starts empty. It fails as soon as it would
//!
//! - read or assign a variable that it has not made, or meet an unknown;
//! - change data that it has not made, write, or ask for anything from outside;
//! - depend on the build, or on the order in which the program's own operands are computed.
//!
//! Every constant that it uses, and its result, must be [frozen](super::frozen). So a trial that ends has seen nothing
//! that can differ between two runs of the term, and has left nothing behind.

use super::value::{CHANGEABLE, Env, Frame, Neutral, Value, Values, find_frame, frames};
use super::{Halt, Mode, Reduced, Stop, fault};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::effects::Premise;
use crate::core::memo::Memo;
use crate::core::terms::{Term, TermId, TermList, TermVec};
use crate::core::{Core, FactsId, Host};
use crate::names::Name;
use crate::problem::{Fault, Limit};
use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many trials may be open at once. One may need a definition whose types need another.
const NESTED: usize = 8;

/// What the trial that is running has made.
#[derive(Default)]
struct Made {
    /// When each frame, record, array and generator was made, by its address. Whatever is absent is older than the trial.
    times: FxHashMap<*const (), u64>,
    now: u64,
    /// Nothing older than this may be changed.
    floor: u64,
    /// The program itself has called an operation of `List`, and nothing else is under way. Any other cell may be the
    /// representation of another domain, whose operations change it.
    is_listing: bool,
    /// The variables of loops that stand outside every function.
    loop_variables: Vec<DefId>,
}

#[derive(Default)]
pub struct Trials {
    made: Made,
    open: FxHashSet<TermId>,
    outcomes: Memo<TermId, Option<Value>>,
    /// The library's domain that builds the records of each type, if it is the only one.
    pub(super) makers: FxHashMap<TermId, Option<Name>>,
}

fn address(value: &Value) -> Option<*const ()> {
    match value {
        Value::Record(fields) | Value::Union(fields) => Some(Rc::as_ptr(fields).cast()),
        Value::Text(text) => Some(Rc::as_ptr(text).cast()),
        Value::Generator(generator) => Some(Rc::as_ptr(generator).cast()),
        _ => None,
    }
}

fn is_unshared(value: &Value) -> bool {
    match value {
        Value::Record(fields) | Value::Union(fields) => Rc::strong_count(fields) == 1,
        Value::Text(text) => Rc::strong_count(text) == 1,
        Value::Generator(generator) => Rc::strong_count(generator) == 1,
        _ => false,
    }
}

impl Made {
    fn note(&mut self, address: *const ()) {
        self.now += 1;
        self.times.insert(address, self.now);
    }

    fn may_change(&self, address: *const ()) -> bool {
        self.times.get(&address).is_some_and(|&time| time > self.floor)
    }
}

impl<H: Host> Core<'_, H> {
    /// The value of `term`, if a trial of it ends.
    pub(in crate::core) fn value_by_trial(&mut self, term: TermId) -> Reduced<Option<Value>> {
        if let Some(known) = self.recall(|core| &mut core.machine.trials.outcomes, term) {
            return Ok(known);
        }
        if self.machine.trials.open.len() >= NESTED || !self.machine.trials.open.insert(term) {
            return Ok(None);
        }
        let (before, ty) = (self.ledger(), self.type_of(term).ok());
        let outcome = self.try_out(ty, |this| this.evaluate(term, &None));
        self.machine.trials.open.remove(&term);
        let outcome = outcome?;
        self.remember(|core| &mut core.machine.trials.outcomes, term, outcome.clone(), before);
        Ok(outcome)
    }

    /// The same of a call of a library's `export`.
    pub(super) fn call_by_trial(&mut self, export: TermId, operands: &[Value]) -> Reduced<Option<Value>> {
        if !operands.iter().all(|own| !own.is_partial() || self.is_list_form(own)) {
            return Ok(None);
        }
        let arguments: TermVec = operands.iter().map(|own| self.read_back(own)).collect();
        let call = self.apply_term(export, &arguments);
        self.value_by_trial(call)
    }

    /// The value of the body of a function that has statements, or constants that are not known to be stable.
    #[cold]
    pub(super) fn scope_by_trial(&mut self, scope: TermId, env: &Env) -> Reduced {
        let Term::Scope { block, body } = self.terms.get(scope) else { return Ok(Value::Unstable) };
        let outer: Vec<(BlockId, Vec<Option<TermId>>)> =
            frames(env).map(|frame| (frame.block, self.arguments_in(frame, scope))).collect();
        let is_unknown = |this: &Self, term: TermId| {
            this.terms.info[term].blocks != 0 && this.head(term).is_some_and(|id| this.is_parameter(id))
        };
        let has_unknown =
            outer.iter().flat_map(|own| own.1.iter().flatten()).any(|&own| is_unknown(self, own));
        if !has_unknown && self.machine.trials.open.len() < NESTED && self.machine.trials.open.insert(scope) {
            let ty = self.type_of(scope).ok().map(|ty| self.close(ty, env));
            let outcome = self.try_out(ty, |this| {
                let env = this.copy_of_frames(&outer)?;
                this.evaluate(scope, &env)
            });
            self.machine.trials.open.remove(&scope);
            if let Some(value) = outcome? {
                return Ok(value);
            }
        }
        if !self.has_stable_constants(block) {
            return Ok(Value::Unstable);
        }
        let env = Some(self.new_frame(block, env.clone()));
        self.stuck(Neutral::Suspended { term: body, env })
    }

    fn is_parameter(&self, id: DefId) -> bool {
        self.program.definitions[id].kind == DefKind::Parameter
    }

    /// The term of each argument in `frame` that `user` may need.
    fn arguments_in(&mut self, frame: &Rc<Frame>, user: TermId) -> Vec<Option<TermId>> {
        let (parameters, env) = (self.parameters_of(frame.block), Some(Rc::clone(frame)));
        let argument = |parameter| {
            let value = self.parameter_in(parameter, &env);
            self.mentions(user, parameter).then(|| self.read_back(&value))
        };
        parameters.into_iter().map(argument).collect()
    }

    /// An environment with those arguments, computed by the trial. One that is left out is an unknown.
    fn copy_of_frames(&mut self, frames: &[(BlockId, Vec<Option<TermId>>)]) -> Reduced<Env> {
        let mut env = None;
        for (block, arguments) in frames.iter().rev() {
            let frame = self.new_frame(*block, env);
            for (place, argument) in arguments.iter().enumerate() {
                let value = match *argument {
                    Some(term) => self.delay(term, &None).and_then(|value| self.frozen(value, false))?,
                    None => Value::Unstable,
                };
                frame.slots.borrow_mut()[place] = value;
            }
            env = Some(frame);
        }
        Ok(env)
    }

    /// Runs `work` as a trial whose result has the type `ty`.
    fn try_out(
        &mut self,
        ty: Option<TermId>,
        work: impl FnOnce(&mut Self) -> Reduced,
    ) -> Reduced<Option<Value>> {
        let (outer, made, blind) =
            (self.machine.mode, std::mem::take(&mut self.machine.trials.made), self.attempt.blind.clone());
        let (statement, ledger) = (self.machine.statement, self.machine.ledger);
        let Mode { steps_left, depth_left, .. } = outer;
        self.machine.mode = Mode {
            running: true,
            is_trial: true,
            facts: FactsId::NONE,
            steps_left,
            depth_left,
            nested: false,
        };
        let outcome = ast_import::with_stack(|| work(self).and_then(|value| self.frozen(value, false)));
        let spent = steps_left - self.machine.mode.steps_left.min(steps_left);
        for id in std::mem::replace(&mut self.machine.trials.made, made).loop_variables {
            self.machine.world().globals.get_mut(id.index()).into_iter().for_each(|own| *own = Value::Unset);
        }
        (self.machine.mode, self.machine.statement) = (outer, statement);
        self.machine.ledger.facts_read = ledger.facts_read;
        match outcome {
            Ok(value) => {
                self.machine.mode.steps_left = outer.steps_left.saturating_sub(spent);
                self.for_types(value, ty)
            }
            Err(stop) => {
                self.heed_cancellation()?;
                self.attempt.blind = blind;
                if let Stop::Failed(halt) = &stop {
                    match **halt {
                        Halt::Limit(limit @ (Limit::Steps | Limit::Depth)) => _ = self.note_overrun(limit),
                        // The definition may be at hand later.
                        Halt::Check(_) => return Ok(None),
                        _ => {}
                    }
                }
                self.machine.ledger.gaps = ledger.gaps;
                Ok(None)
            }
        }
    }

    /// Notes that the trial has made `value`, if nothing else holds it.
    #[inline]
    pub(super) fn newly_made(&mut self, value: Value) -> Value {
        if self.machine.mode.is_trial
            && let Some(address) = address(&value).filter(|_| is_unshared(&value))
        {
            self.machine.trials.made.note(address);
        }
        value
    }

    pub(super) fn note_frame(&mut self, env: &Env) {
        env.iter().for_each(|frame| self.machine.trials.made.note(Rc::as_ptr(frame).cast()));
    }

    /// Notes that a call of the function with these `parameters` has begun, which may assign them.
    #[inline]
    pub(super) fn note_activation(&mut self, parameters: BlockId, env: &Env) {
        if self.machine.mode.is_trial {
            self.note_frame(&find_frame(env, parameters).cloned());
        }
    }

    /// Fails if a trial may not change `value`.
    #[inline]
    pub(super) fn allow_change(&self, value: &Value) -> Reduced<()> {
        let is_allowed = !self.machine.mode.is_trial
            || address(value).is_some_and(|own| self.machine.trials.made.may_change(own));
        if is_allowed { Ok(()) } else { fault(Fault::Undefined) }
    }

    /// Fails if the trial may not assign the variable `id`.
    pub(super) fn allow_store(&mut self, id: DefId, env: &Env) -> Reduced<()> {
        let (definition, made) = (&self.program.definitions[id], &mut self.machine.trials.made);
        let is_of_loop =
            (definition.reach.is_some() || definition.name == Name::ANONYMOUS) && !definition.is_shared;
        let is_allowed = match find_frame(env, definition.block).map(|frame| Rc::as_ptr(frame).cast()) {
            _ if definition.is_fluid => false,
            Some(frame) => made.may_change(frame) || (is_of_loop && made.times.contains_key(&frame)),
            None => {
                made.loop_variables
                    .extend(Some(id).filter(|own| is_of_loop && !made.loop_variables.contains(own)));
                is_of_loop
            }
        };
        if is_allowed { Ok(()) } else { fault(Fault::Undefined) }
    }

    /// Fails unless making the domain has no effect, and gives one that is the same each time.
    pub(super) fn allow_domain(&mut self, add: BlockId, env: &Env) -> Reduced<()> {
        let is_plain = self.program.is_library_block(add)
            || (!self.has_state(add) && self.may_assume(Premise::Applicative(add)));
        if is_plain && self.is_frozen_env(env, self.program.is_library_code(add)) {
            Ok(())
        } else {
            fault(Fault::Undefined)
        }
    }

    /// Runs `work`, which in a trial may change only what it makes itself, and may not throw or jump.
    pub(super) fn changing_nothing_older<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Reduced<T>,
    ) -> Reduced<T> {
        let made = &mut self.machine.trials.made;
        let floor = std::mem::replace(&mut made.floor, made.now);
        let outcome = work(self);
        self.machine.trials.made.floor = floor;
        match outcome {
            Err(stop) if self.machine.mode.is_trial && !matches!(stop, Stop::Failed(_)) => {
                fault(Fault::Undefined)
            }
            outcome => outcome,
        }
    }

    /// Runs `work`, in which the cells that are made are or are not those of a plain list.
    pub(super) fn listing<T>(&mut self, is_listing: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.machine.trials.made.is_listing, is_listing);
        let outcome = work(self);
        self.machine.trials.made.is_listing = outer;
        outcome
    }

    /// Computes `operands` by `work`. C may do so in any order, so if two of the program's own could notice that, none
    /// may change anything.
    fn in_any_order<T>(
        &mut self,
        operands: &[TermId],
        env: &Env,
        work: impl FnOnce(&mut Self) -> Reduced<T>,
    ) -> Reduced<T> {
        let may_notice = |&&operand: &&TermId| match self.terms.get(operand) {
            Term::Variable(id) => self.program.definitions[id].assigned,
            Term::Literal(..) | Term::Boolean(_) | Term::Export { .. } | Term::Lambda { .. } => false,
            _ => true,
        };
        let is_library = || env.as_ref().is_some_and(|frame| self.is_in_library(frame.block));
        if operands.iter().filter(may_notice).count() > 1 && !is_library() {
            self.changing_nothing_older(work)
        } else {
            work(self)
        }
    }

    fn is_in_library(&self, block: BlockId) -> bool {
        let is_domain =
            |own: &BlockId| matches!(self.program.blocks[*own].kind, BlockKind::Add | BlockKind::With);
        self.program.is_library_code(block)
            || self
                .program
                .enclosing(block)
                .find(is_domain)
                .is_some_and(|own| self.program.is_library_block(own))
    }

    #[inline(never)]
    pub(super) fn call_in_trial(&mut self, callee: TermId, arguments: TermList, env: &Env) -> Reduced {
        let operands: TermVec = self.terms.list(arguments).iter().copied().chain([callee]).collect();
        let is_list =
            matches!(self.terms.get(callee), Term::Export { domain, .. } if self.is_plain_list(domain));
        let (callee, arguments) = self.in_any_order(&operands, env, |this| {
            let arguments: Values = operands[..operands.len() - 1]
                .iter()
                .map(|&own| this.delay(own, env))
                .collect::<Reduced<_>>()?;
            Ok((this.evaluate(callee, env)?, arguments))
        })?;
        if matches!(callee, Value::Unstable | Value::Token) {
            return fault(Fault::Undefined);
        }
        if env.as_ref().is_some_and(|frame| self.is_in_library(frame.block)) {
            return self.apply(callee, arguments);
        }
        self.listing(is_list, |this| this.apply(callee, arguments))
    }

    #[inline(never)]
    pub(super) fn form_in_trial(&mut self, term: TermId, env: &Env) -> Reduced {
        match self.terms.get(term) {
            Term::Quoted(index) => self.for_trial(self.terms.quoted[index as usize].clone()),
            Term::Construct { .. } | Term::Inject { .. } | Term::Values(_) | Term::Spread { .. } => {
                let value = self.in_any_order(&self.computed_parts(term), env, |this| {
                    this.evaluate_plain_form(term, env)
                })?;
                let is_hidden =
                    self.note_maker(term, env) == Some(Name::LIST) && !self.machine.trials.made.is_listing;
                let value = match value {
                    Value::Record(cell) if is_hidden => Value::record(cell.values.take(), CHANGEABLE),
                    value => value,
                };
                Ok(self.newly_made(value))
            }
            Term::Update { record, index, value } => {
                let parts = self.in_any_order(&[record, value], env, |this| {
                    Ok((this.evaluate(record, env)?, this.evaluate(value, env)?))
                })?;
                self.store_field(parts.0, index, parts.1)
            }
            _ => match self.evaluate_plain_form(term, env)? {
                Value::Unstable => fault(Fault::Undefined),
                value => Ok(value),
            },
        }
    }

    /// Notes which of the library's domains builds records of the type that `term` does.
    fn note_maker(&mut self, term: TermId, env: &Env) -> Option<Name> {
        let (Term::Construct { ty, .. } | Term::Inject { ty, .. }) = self.terms.get(term) else {
            return None;
        };
        let block = env.as_ref().map(|frame| frame.block).filter(|&own| self.is_in_library(own))?;
        let program = &self.program;
        let add = program.enclosing(block).find(|&own| program.blocks[own].kind == BlockKind::Add);
        let maker =
            add.and_then(|add| program.blocks[add].owner).map(|owner| program.definitions[owner].name);
        let known = self.machine.trials.makers.entry(ty).or_insert(maker);
        *known = known.filter(|&own| Some(own) == maker);
        maker
    }

    /// A type is computed only when it is needed, so computing it must do nothing.
    pub(super) fn type_in_trial(&mut self, term: TermId, env: &Env) -> Reduced {
        let is_library = env.as_ref().is_some_and(|frame| self.is_in_library(frame.block));
        if is_library || self.is_stable(term) {
            Ok(Value::thunk(term, env.clone()))
        } else {
            fault(Fault::Undefined)
        }
    }

    /// The value of the constant `id`. One that outlives the trial's own calls is the program's, which may have changed it.
    pub(super) fn constant_in_trial(&mut self, id: DefId, body: TermId, env: &Env) -> Reduced {
        let is_own = env
            .as_ref()
            .is_some_and(|frame| self.machine.trials.made.times.contains_key(&Rc::as_ptr(frame).cast()))
            && matches!(
                self.program.blocks[self.program.definitions[id].block].kind,
                BlockKind::Body | BlockKind::Where
            );
        if is_own {
            return self.delay(body, env);
        }
        let value = self.changing_nothing_older(|this| this.delay(body, env))?;
        self.frozen(value, self.program.is_library(id))
    }
}
