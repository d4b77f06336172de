//! `goto` and `fluid` in a running program.

use super::value::{Env, Value};
use super::{Reduced, Stop, fault};
use crate::blocks::{BlockId, DefId, ExprId, ExprKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;

impl<H: Host> Core<'_, H> {
    pub(super) fn fluid_value(&mut self, id: DefId) -> Reduced {
        let name = self.program.definitions[id].name;
        self.machine.world().fluids.get(&name).cloned().map_or_else(|| fault(Fault::Unassigned(name)), Ok)
    }

    /// Runs the `body` of a function, and then gives the `fluid` variables that it binds their earlier values.
    pub(super) fn restoring_fluids(&mut self, parameters: BlockId, body: TermId, env: &Env) -> Reduced {
        let program = &self.program;
        let bound = program.fluid_bindings.iter().map(|&id| &program.definitions[id]);
        let names: Vec<Name> = bound
            .filter(|own| program.function_around(own.block) == Some(parameters))
            .map(|own| own.name)
            .collect();
        let earlier: Vec<Option<Value>> =
            names.iter().map(|name| self.machine.world().fluids.get(name).cloned()).collect();
        let outcome = self.evaluate(body, env);
        for (name, value) in names.into_iter().zip(earlier) {
            let fluids = &mut self.machine.world().fluids;
            match value {
                Some(value) => fluids.insert(name, value),
                None => fluids.remove(&name),
            };
        }
        outcome
    }

    /// Runs the statements of the top level, among which a `goto` may jump.
    pub(super) fn run_top_level(&mut self) -> Reduced {
        let members = self.top_level_members();
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            let mut outcome = self.run_member(member, &None);
            while let Err(Stop::Goto(label)) = outcome {
                self.heed_interrupt()?;
                let mut places = members.iter().map(|&own| self.program.exprs[own].kind).enumerate();
                let Some((place, kind)) = places.find(|own| match own.1 {
                    ExprKind::Label(name) => name == label,
                    ExprKind::Statement(id) => {
                        self.known_body(id).is_some_and(|body| self.has_label(body, label))
                    }
                    _ => false,
                }) else {
                    return Err(Stop::Goto(label));
                };
                next = place + 1;
                outcome = match kind {
                    ExprKind::Statement(id) => {
                        let body = self.body(id)?;
                        self.resume_at(label, body, &None).map(drop)
                    }
                    _ => Ok(()),
                };
            }
            outcome?;
        }
        Ok(Value::Token)
    }

    fn top_level_members(&self) -> Vec<ExprId> {
        let statements = &self.program.blocks[BlockId::TOP].statements;
        let (mut pending, mut members) =
            (Vec::from_iter(statements.iter().rev().map(|own| own.expr)), Vec::new());
        while let Some(expr) = pending.pop() {
            match self.program.exprs[expr].kind {
                ExprKind::Sequence { statements, .. } => {
                    pending.extend(self.program.list(statements).into_iter().rev())
                }
                _ => members.push(expr),
            }
        }
        members
    }

    fn has_label(&self, term: TermId, label: Name) -> bool {
        self.terms.info[term].has_label
            && (self.terms.get(term) == Term::Label(label)
                || ast_import::with_stack(|| {
                    self.terms.children(term).into_iter().any(|own| self.has_label(own, label))
                }))
    }

    /// Runs a sequence that has a label, and takes each jump to one of its labels.
    pub(super) fn run_labelled(&mut self, sequence: TermId, env: &Env) -> Reduced {
        let outcome = self.run_from(sequence, None, env);
        self.take_jumps(sequence, outcome, env)
    }

    fn take_jumps(&mut self, sequence: TermId, mut outcome: Reduced, env: &Env) -> Reduced {
        while let Err(Stop::Goto(label)) = outcome {
            if !self.has_label(sequence, label) {
                break;
            }
            self.heed_interrupt()?;
            outcome = self.run_from(sequence, Some(label), env);
        }
        outcome
    }

    /// Runs the parts of a sequence, from its start or from `label`.
    fn run_from(&mut self, sequence: TermId, mut label: Option<Name>, env: &Env) -> Reduced {
        let Term::Sequence { statements, value } = self.terms.get(sequence) else { return Ok(Value::Token) };
        let mut last = Value::Token;
        for part in self.terms.list_vec(statements).into_iter().chain([value]) {
            match label.take_if(|&mut own| self.has_label(part, own)) {
                Some(found) => last = self.resume_at(found, part, env)?,
                None if label.is_none() => last = self.evaluate(part, env)?,
                None => {}
            }
        }
        Ok(last)
    }

    /// Runs the rest of `term`, from the `label` in it.
    fn resume_at(&mut self, label: Name, term: TermId, env: &Env) -> Reduced {
        self.deeper(|this| match this.terms.get(term) {
            Term::Label(_) => Ok(Value::Token),
            Term::Sequence { .. } => this.take_jumps(term, Err(Stop::Goto(label)), env),
            Term::If { then, .. } if this.has_label(then, label) => this.resume_at(label, then, env),
            Term::If { otherwise, .. } if this.has_label(otherwise, label) => {
                this.resume_at(label, otherwise, env)
            }
            Term::Pretend { value, .. } => this.resume_at(label, value, env),
            Term::Return(value) => {
                this.machine.returned = this.resume_at(label, value, env)?;
                Err(Stop::Return)
            }
            _ => Err(this.compiled_statement()),
        })
    }
}
