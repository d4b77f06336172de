//! When a constant gets its value, and what it is to read one that has none.

use super::Oracle;
use super::ending::{Cause, Obstacle, Ran, Role, Stop, Violation};
use super::frames::{Env, Slot, frame_of};
use super::value::{Parts, Value};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, Guard};
use crate::core::{Term, TermId};
use crate::problem::Fault;
use std::rc::Rc;

impl Oracle<'_, '_> {
    /// Carries out a definition.
    pub(super) fn define(&mut self, id: DefId, env: &Env) -> Ran<()> {
        let is_constant = self.engine.program.definitions[id].kind == DefKind::Constant;
        let Some(home) = self.home(id, env).filter(|_| is_constant) else { return Ok(()) };
        let body = self.body(id)?;
        let value = match self.slot(id, &home) {
            Slot::Early(value) => value,
            _ if matches!(self.term(body), Term::Lambda { .. }) || self.is_type_constant(id) => {
                self.set_slot(id, &home, Slot::Reached);
                return Ok(());
            }
            earlier => {
                if matches!(earlier, Slot::Set(_)) {
                    self.closed_exports.clear();
                }
                self.set_slot(id, &home, Slot::Busy);
                self.evaluate(body, env).inspect_err(|_| self.set_slot(id, &home, Slot::Skipped))?
            }
        };
        let value = self.assert_definition(id, body, value, env)?;
        self.set_slot(id, &home, Slot::Set(value));
        Ok(())
    }

    fn is_type_constant(&mut self, id: DefId) -> bool {
        matches!(self.declared_type(id), Ok(TermId::TYPE | TermId::CATEGORY))
    }

    fn assert_definition(&mut self, id: DefId, body: TermId, value: Value, env: &Env) -> Ran {
        // An `add` has its category by declaration. An export that it lacks is found out when it is asked for.
        if self.is_quiet() || matches!(self.term(body), Term::Add(_)) {
            return Ok(value);
        }
        let definition = &self.engine.program.definitions[id];
        let (role, position) = (Role::Definition(definition.name), definition.position);
        let ty = self.declared_type(id)?;
        self.assert(value, ty, env, role).map_err(|stop| stop.at(position))
    }

    /// The value of a constant that has none yet. One of a domain is computed when it is first used, and any other may
    /// be used above its definition if it has no effects.
    pub(super) fn constant(&mut self, id: DefId, home: &Env, state: Slot) -> Ran {
        let (name, body) = (self.engine.program.definitions[id].name, self.body(id)?);
        let is_there = match state {
            Slot::Busy => return Err(Cause::Circular(Some(name)).into()),
            Slot::Reached => true,
            Slot::Skipped if !self.is_type_constant(id) && !self.is_used_above(id) => false,
            _ => self.is_in_force(id, home)?,
        };
        if !is_there {
            return Err(Violation::NeverDefined(name).into());
        }
        if let Term::Lambda { .. } = self.term(body) {
            return Ok(Value::Closure(body, home.clone()));
        }
        let is_due = matches!(state, Slot::Reached) || self.is_on_demand(id, home);
        self.set_slot(id, home, Slot::Busy);
        let outcome = self.once(|this| this.evaluate(body, home)).and_then(|(value, footprint)| {
            match (footprint.changed, home) {
                (Some(_), _) if !is_due => return Err(Violation::ReadEarly(name).into()),
                (Some(born), Some(frame)) => self.note_construction(frame, born),
                _ => {}
            }
            if is_due { self.assert_definition(id, body, value, home) } else { Ok(value) }
        });
        let slot = match &outcome {
            Ok(value) if is_due => Slot::Set(value.clone()),
            Ok(value) => Slot::Early(value.clone()),
            Err(_) => state,
        };
        self.set_slot(id, home, slot);
        outcome
    }

    fn is_on_demand(&self, id: DefId, home: &Env) -> bool {
        match home {
            Some(frame) => {
                frame.is_stray || !matches!(self.kind_of(frame), BlockKind::Body | BlockKind::Where)
            }
            None => self.engine.program.definitions[id].block != BlockId::TOP,
        }
    }

    /// The export moves such a constant up, so it does not matter whether control reaches the place where it is written.
    fn is_used_above(&self, id: DefId) -> bool {
        let above = (0..self.engine.program.definitions[id].exprs.start).rev().map(ExprId);
        above
            .filter_map(|site| self.engine.typed().meaning(site))
            .any(|term| self.term(term) == Term::Variable(id))
    }

    /// Whether the tests around a definition, in its own block, come out in its favour.
    pub(super) fn is_in_force(&mut self, id: DefId, env: &Env) -> Ran<bool> {
        for Guard { condition, outcome, .. } in self.guards_of(id) {
            let block = self.engine.program.definitions[condition].block;
            let found = match (self.engine.program.blocks[block].kind, frame_of(env, block)) {
                (BlockKind::Add | BlockKind::With | BlockKind::Defaults, Some(frame)) => {
                    Some(self.decide_once(condition, &Rc::clone(frame))?)
                }
                _ => self.quietly(|this| this.body(condition).and_then(|test| this.test(test, env))),
            };
            if found == Some(!outcome) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The tests around a definition in its own block, outermost first.
    pub(super) fn guards_of(&self, id: DefId) -> Vec<Guard> {
        let program = &self.engine.program;
        let (guard, mut block) = (program.definitions[id].guard, program.definitions[id].block);
        if program.blocks[block].kind == BlockKind::Defaults {
            block = program.blocks[block].parent.unwrap_or(block);
        }
        let mut guards: Vec<Guard> = (program.guard_chain(guard).map(|guard| program.guards[guard]))
            .take_while(|guard| program.encloses(block, program.definitions[guard.condition].block))
            .collect();
        guards.reverse();
        guards
    }

    /// Notes that control passes over `term`, or with `is_skipped` unset that it may come to it after all.
    pub(super) fn pass_over(&mut self, term: TermId, env: &Env, is_skipped: bool) {
        for &id in self.constants_in(term).iter() {
            self.mark(id, env, is_skipped);
        }
    }

    pub(super) fn mark(&mut self, id: DefId, env: &Env, is_skipped: bool) {
        if let Some(home) = self.home(id, env)
            && matches!(self.slot(id, &home), Slot::Unset | Slot::Skipped)
        {
            self.set_slot(id, &home, if is_skipped { Slot::Skipped } else { Slot::Unset });
        }
    }

    fn constants_in(&mut self, term: TermId) -> Rc<[DefId]> {
        if let Some(known) = self.defined_in.get(&term) {
            return Rc::clone(known);
        }
        let mut found = Vec::new();
        match self.term(term) {
            Term::Define(id) => found.push(id),
            Term::Lambda { .. } | Term::Scope { .. } | Term::Export { .. } | Term::Instance { .. } => {}
            _ => {
                for child in self.engine.terms.children(term) {
                    found.extend(ast_import::with_stack(|| self.constants_in(child)).iter());
                }
                found.sort_unstable();
                found.dedup();
            }
        }
        Rc::clone(self.defined_in.entry(term).or_insert(found.into()))
    }

    /// Runs the statements of the domain or the imported unit that has the name `id`, if they have not run yet.
    pub(super) fn start_owner(&mut self, id: DefId, home: &Env) -> Ran<()> {
        let program = &self.engine.program;
        let definition = &program.definitions[id];
        if let Some(frame) = home {
            return if self.kind_of(frame) == BlockKind::Add { self.start(frame) } else { Ok(()) };
        }
        let is_imported = definition.block == BlockId::LIBRARY && !program.is_library(id);
        let unit = (definition.value.or(definition.ty).filter(|_| is_imported)).and_then(|site| {
            program
                .enclosing(program.exprs[site].block)
                .find(|&own| program.blocks[own].kind == BlockKind::Library)
        });
        match unit.filter(|unit| !self.started_units.contains(unit)) {
            None => Ok(()),
            Some(_) if self.is_quiet() && definition.kind == DefKind::Constant => Ok(()),
            Some(_) if self.is_quiet() => Err(Stop::Unsure),
            Some(unit) => {
                self.started_units.insert(unit);
                self.once(|this| this.run_members(unit, &None)).map(drop)
            }
        }
    }

    pub(super) fn axiom(&mut self, id: DefId, home: &Env) -> Ran {
        let ty = self.declared_type(id)?;
        let ty = self.observe(ty, home);
        self.axiom_at(id, Vec::new(), ty)
    }

    /// An axiom is a type, a function that waits to be called, or an inert proof. Any other has no value.
    pub(super) fn axiom_at(&mut self, id: DefId, arguments: Vec<Value>, ty: Value) -> Ran {
        let definition = &self.engine.program.definitions[id];
        match &ty {
            Value::Structure(map, _) if matches!(self.term(*map), Term::Map { .. }) => {}
            Value::Sort(TermId::TYPE | TermId::CATEGORY) | Value::Category(..) => {}
            _ if definition.kind == DefKind::Foreign || self.engine.program.is_library(id) => {
                return Err(Obstacle::CompiledCode(definition.name).into());
            }
            Value::Axiom(..) | Value::Unknown => return Ok(Value::Unknown),
            _ => return Err(Fault::AxiomWithoutValue(definition.name).into()),
        }
        Ok(Value::Axiom(id, Rc::new(Parts::new(arguments)), Rc::new(ty)))
    }
}
