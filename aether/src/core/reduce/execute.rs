//! Statements, which only a running program carries out.

use super::generators::Task;
use super::primitives::STANDARD_OUTPUT;
use super::value::{Env, Neutral, Value, Values};
use super::{Halt, Mode, Reduced, Stop, fault};
use crate::blocks::{BlockId, DefId, DefKind, ExprId, ExprKind};
use crate::core::definitions::AxiomRole;
use crate::core::effects::Premise;
use crate::core::terms::{Term, TermId, TermList};
use crate::core::{Core, Host};
use crate::problem::{Fault, Problem, Unknown};
use std::io::Write;
use std::rc::Rc;
use std::sync::atomic::Ordering;

/// How deeply the calls of a running program may nest. Each level takes about a kilobyte.
pub const RUN_DEPTH: u32 = 1_200_000;

/// What a call or a round of a loop is charged in a trial, which does far more for it than a type does.
const TRIAL_STEPS: u64 = 8;

impl<'a, H: Host> Core<'a, H> {
    /// Interprets the program's top-level statements.
    pub fn run_program(&mut self, output: &'a mut dyn Write) -> Result<(), Halt> {
        self.machine.output = Some(output);
        self.running(Self::run_top_level).map(drop)
    }

    /// The statement that a running program has reached.
    pub fn statement_reached(&self) -> Option<DefId> {
        self.machine.statement
    }

    /// Interprets one expression. The constants that it needs are computed, but no statement is run.
    pub(super) fn run_expression(&mut self, term: TermId) -> Result<Value, Halt> {
        self.running(|this| this.evaluate(term, &None))
    }

    /// Runs the statements before the last that the options ask for, with nothing printed.
    pub(super) fn replay_statements(&mut self) -> Result<(), Halt> {
        let all = &self.program.blocks[BlockId::TOP].statements;
        let earlier: Vec<ExprId> =
            all.iter().rev().skip(1).take(self.options.replayed).rev().map(|own| own.expr).collect();
        self.machine.held_back = Some(Vec::new());
        let outcome = self.running(|this| {
            for statement in earlier {
                // A constant is computed where it stands only if that matters.
                let kind = this.program.exprs[statement].kind;
let is_lazy = matches!(kind, ExprKind::Define(id) if this.body(id).is_ok_and(|body| this.is_stable(body)));
                if !is_lazy {
                    this.run_member(statement, &None)?;
                }
            }
            Ok(Value::Token)
        });
        self.machine.held_back = None;
        outcome.map(drop)
    }

    /// Runs `term`, and gives what the export `printer` writes for its value.
    pub(super) fn printed_by(&mut self, printer: TermId, term: TermId) -> Result<Vec<u8>, Halt> {
        let outcome = self.running(|this| {
            let (value, printer) = (this.evaluate(term, &None)?, this.evaluate(printer, &None)?);
            this.machine.held_back = Some(Vec::new());
            this.apply(printer, Values::from_iter([Value::Machine(STANDARD_OUTPUT), value]))
        });
        let text = self.machine.held_back.take().unwrap_or_default();
        outcome.map(|_| text)
    }

    fn running(&mut self, work: impl FnOnce(&mut Self) -> Reduced) -> Result<Value, Halt> {
        self.machine.mode = Mode { running: true, steps_left: u64::MAX, depth_left: RUN_DEPTH, ..Mode::IDLE };
        let outcome = work(self);
        self.machine.mode = Mode::IDLE;
        outcome.or_else(|stop| match stop {
            Stop::Failed(halt) => Err(*halt),
            Stop::Throw => {
                let exception = self.read_back(&self.machine.returned.clone());
                Err(Halt::Fault(Fault::Uncaught(exception)))
            }
            Stop::Goto(_) => Err(Halt::Check(self.unchecked(Problem::Unknown(Unknown::CompiledStatement)))),
            _ => Ok(Value::Token),
        })
    }

    #[inline]
    pub(super) fn heed_interrupt(&mut self) -> Reduced<()> {
        if self.machine.mode.is_trial {
            return self.spend(TRIAL_STEPS);
        }
        if self.options.interrupt.load(Ordering::Relaxed) || self.options.is_cancelled() {
            fault(Fault::Interrupted)
        } else {
            Ok(())
        }
    }

    pub(super) fn run_block(&mut self, block: BlockId, env: &Env) -> Reduced<()> {
        for index in 0..self.program.blocks[block].statements.len() {
            self.run_member(self.program.blocks[block].statements[index].expr, env)?;
        }
        Ok(())
    }

    pub(super) fn run_member(&mut self, expr: ExprId, env: &Env) -> Reduced<()> {
        let kind = self.program.exprs[expr].kind;
        match kind {
            // The constants of a domain are computed when they are first used.
            ExprKind::Define(_) if env.is_some() => {}
            ExprKind::Define(id) => {
                self.machine.statement = Some(id);
                self.lookup(id, env)?;
            }
            ExprKind::Statement(id) if self.guard_passes(id, env)? => {
                self.machine.statement = Some(id);
                let statement = self.body(id)?;
                self.evaluate(statement, env)?;
            }
            ExprKind::Sequence { statements, .. } => {
                self.program
                    .list(statements)
                    .into_iter()
                    .try_for_each(|inner| self.run_member(inner, env))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether the tests around a member of a domain come out in its favour.
    fn guard_passes(&mut self, id: DefId, env: &Env) -> Reduced<bool> {
        for (condition, outcome) in self.conditions_of(id)? {
            if !matches!(self.evaluate(condition, env)?, Value::Boolean(value) if value == outcome) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The domain that an `add` is. One that has state is made once for each set of arguments.
    pub(super) fn make_domain(&mut self, block: BlockId, env: &Env) -> Reduced {
        if self.machine.mode.is_trial {
            self.allow_domain(block, env)?;
        }
        let is_made_anew = !self.machine.mode.running
            && !self.program.is_library_block(block)
            && (self.is_in_call(env) || self.program.blocks[block].owner.is_none());
        if is_made_anew && !self.may_assume(Premise::Applicative(block)) {
            return Ok(Value::Unstable);
        }
        let frame = self.new_frame(block, env.clone());
        if !self.machine.mode.running || !self.has_state(block) {
            return Ok(Value::Domain(frame));
        }
        let origin = self.read_back(&Value::Domain(Rc::clone(&frame)));
        if let Some(known) = self.machine.world().instances.get(&(block, origin)) {
            return Ok(Value::Domain(Rc::clone(known)));
        }
        self.machine.world().instances.insert((block, origin), Rc::clone(&frame));
        if !self.machine.mode.is_trial {
            self.run_block(block, &Some(Rc::clone(&frame)))?;
        }
        Ok(Value::Domain(frame))
    }

    pub(super) fn has_state(&mut self, block: BlockId) -> bool {
        if self.program.is_library_block(block) {
            return true;
        }
        if let Some(&known) = self.machine.linked.has_state.get(&block) {
            return known;
        }
        // Telling may take a trial, which may ask again.
        self.machine.linked.has_state.insert(block, true);
        let has_state = self.has_own_state(block);
        self.machine.linked.has_state.insert(block, has_state);
        has_state
    }

    fn has_own_state(&mut self, block: BlockId) -> bool {
        let block = &self.program.blocks[block];
        let is_statement = |expr: ExprId| {
            matches!(self.program.exprs[expr].kind, ExprKind::Statement(_) | ExprKind::Sequence { .. })
        };
        block.statements.iter().any(|statement| is_statement(statement.expr))
            || block.slots.clone().into_iter().any(|id| {
                let is_constant = self.program.definitions[id].kind == DefKind::Constant;
                is_constant && self.body(id).is_ok_and(|body| !self.is_stable(body))
            })
    }

    /// Carries out the statements of a sequence. In a type, says whether they can be passed over.
    pub(super) fn carry_out(&mut self, statements: TermList, env: &Env) -> Reduced<bool> {
        if !self.machine.mode.running {
            let harmless = |statement| matches!(self.terms.get(statement), Term::Define(_) | Term::Assert(_));
            return Ok(self.terms.list(statements).iter().copied().all(harmless));
        }
        for index in 0..self.terms.list(statements).len() {
            self.evaluate(self.terms.list(statements)[index], env)?;
        }
        Ok(true)
    }

    pub(super) fn execute(&mut self, term: TermId, env: &Env) -> Reduced {
        match self.terms.get(term) {
            Term::Define(id) => self.lookup(id, env).map(|_| Value::Token),
            Term::Assign { variable, value } => {
                let value = self.delay(value, env)?;
                self.store(variable, env, value.clone())?;
                self.force(value)
            }
            Term::Update { record, index, value } => {
                let (record, value) = (self.evaluate(record, env)?, self.evaluate(value, env)?);
                self.store_field(record, index, value)
            }
            Term::Loop(body) => loop {
                self.heed_interrupt()?;
                match self.evaluate(body, env) {
                    Ok(_) | Err(Stop::Iterate) => {}
                    Err(Stop::Break) => return Ok(Value::Token),
                    Err(stop) => return Err(stop),
                }
            },
            Term::Generate { body, .. } => {
                Ok(self.newly_made(Value::generator(Task::Run(body, env.clone()))))
            }
            Term::Advance(generator) => {
                let generator = self.evaluate(generator, env)?;
                // Resuming takes as much stack again as a level of calls.
                self.deeper(|this| this.advance(&generator)).map(Value::Boolean)
            }
            Term::Current { generator, .. } => match self.evaluate(generator, env)? {
                Value::Generator(generator) => Ok(generator.current.borrow().clone()),
                _ => fault(Fault::NoGenerator),
            },
            Term::Throw(exception) => {
                self.machine.returned = self.evaluate(exception, env)?;
                Err(Stop::Throw)
            }
            Term::Try { body, exception, handler, cleanup } => {
                let mut outcome = self.evaluate(body, env);
                if let (Err(Stop::Throw), Some(exception)) = (&outcome, exception) {
                    self.store(exception, env, self.machine.returned.clone())?;
                    outcome = self.evaluate(handler, env);
                }
                let pending = self.machine.returned.clone();
                if !matches!(outcome, Err(Stop::Failed(_))) {
                    self.evaluate(cleanup, env)?;
                }
                self.machine.returned = pending;
                outcome
            }
            Term::Goto(label) => Err(Stop::Goto(label)),
            Term::Compiled => Ok(Value::Token),
            Term::Imperative { parameters, body } => {
                self.note_activation(parameters, env);
                let outcome = match self.program.fluid_bindings.is_empty() {
                    true => self.evaluate(body, env),
                    false => self.restoring_fluids(parameters, body, env),
                };
                if let Err(Stop::Return) = outcome {
                    Ok(std::mem::take(&mut self.machine.returned))
                } else {
                    outcome
                }
            }
            Term::Return(value) => {
                self.machine.returned = self.evaluate(value, env)?;
                Err(Stop::Return)
            }
            Term::Label(_) => Ok(Value::Token),
            Term::Break => Err(Stop::Break),
            Term::Iterate => Err(Stop::Iterate),
            // The libraries are built without their assertions.
            Term::Assert(test) if self.program.is_library(test) => Ok(Value::Token),
            Term::Assert(test) => {
                // An optimised build leaves it out.
                let condition = self.body(test)?;
                if matches!(
                    self.changing_nothing_older(|this| this.evaluate(condition, env))?,
                    Value::Boolean(true)
                ) {
                    return Ok(Value::Token);
                }
                self.machine.statement = Some(test);
                fault(Fault::FailedAssertion)
            }
            _ => fault(Fault::ReachedNever),
        }
    }

    /// Stores into a field of a record or a union.
    pub(super) fn store_field(&mut self, record: Value, index: u32, value: Value) -> Reduced {
        self.allow_change(&record)?;
        if value.has_parts() {
            self.machine.knots.note_value(&record);
        }
        let (fields, place) = match &record {
            Value::Record(fields) => (fields, index),
            Value::Union(union) => {
                union.tag.set(index);
                (union, 0)
            }
            _ => return fault(Fault::NoRecord),
        };
        fields
            .values
            .borrow_mut()
            .get_mut(place as usize)
            .into_iter()
            .for_each(|field| *field = value.clone());
        Ok(value)
    }

    #[inline]
    pub(super) fn is_marked(&self, statements: TermList, value: TermId) -> bool {
        matches!(self.terms.get(value), Term::Construct { .. } | Term::Pretend { .. })
            && matches!(self.terms.list(statements), &[only] if self.terms.get(only) == Term::Compiled)
    }

    /// The value of a sequence that the checker has marked as not what it seems: `[explode r]`, whose fields all come from
    /// one call, or `ref x`.
    pub(super) fn run_marked(&mut self, value: TermId, env: &Env) -> Reduced {
        let Term::Construct { ty, fields } = self.terms.get(value) else {
            return Err(self.compiled_statement());
        };
        let source = self.terms.list(fields).first().map(|&first| self.terms.get(first));
        let Some(Term::Select { from, .. }) = source.filter(|_| self.terms.list(fields).len() > 1) else {
            return Err(self.compiled_statement());
        };
        match self.evaluate(from, env)? {
            Value::Record(values) => Ok(self.newly_made(Value::record(values.values.borrow().clone(), ty))),
            _ => Err(self.compiled_statement()),
        }
    }

    pub(super) fn compiled_statement(&mut self) -> Stop {
        self.unchecked(Problem::Unknown(Unknown::CompiledStatement)).into()
    }

    /// What an axiom is when it runs: a type, an inert proof, or a function that waits to be called.
    pub(super) fn axiom_value(&mut self, axiom: DefId) -> Reduced {
        let ty = self.type_of_definition(axiom)?;
        if self.is_compiled(axiom) && self.axiom_role(axiom)? != AxiomRole::TypeFormer {
            return self.compiled_value(axiom);
        }
        if self.machine.mode.is_trial && !self.is_compiled(axiom) {
            return fault(Fault::Undefined);
        }
        if self.map_shape(ty)?.is_some() {
            Ok(Value::Atom(axiom))
        } else {
            self.axiom_result(axiom, Value::Atom(axiom))
        }
    }

    pub(super) fn call_axiom(&mut self, axiom: DefId, arguments: Values) -> Reduced {
        let call = Neutral::Apply { head: Value::Atom(axiom), arguments };
        let call = self.stuck(call)?;
        self.axiom_result(axiom, call)
    }

    /// Whether a declaration with no body has one in a library or in another language.
    pub(in crate::core) fn is_compiled(&self, id: DefId) -> bool {
        self.program.is_library(id) || self.program.definitions[id].kind == DefKind::Foreign
    }

    fn axiom_result(&mut self, axiom: DefId, as_type: Value) -> Reduced {
        match self.axiom_role(axiom)? {
            AxiomRole::TypeFormer => Ok(as_type),
            AxiomRole::Proof => Ok(Value::Token),
            AxiomRole::Other => fault(Fault::AxiomWithoutValue(self.program.definitions[axiom].name)),
        }
    }
}
