//! Sequences, branches, loops, exceptions and jumps.
//!
//! A `goto` and the resumption of a generator both enter a statement in its middle. A route says where: each form on
//! the way takes one step of it.

use super::Oracle;
use super::ending::{Obstacle, Ran, Role, Stop};
use super::frames::Env;
use super::value::Value;
use crate::blocks::{BlockId, BlockKind, DefId, ExprId, ExprKind};
use crate::core::{Term, TermId, TermVec};
use crate::names::Name;

/// The steps to a place, the outermost last.
pub type Route = Vec<Turn>;

/// One step of a route.
pub enum Turn {
    /// Into this part of the form.
    Part(usize),
    /// Into a block that has this frame already.
    Inside(Env),
}

/// A value that is yielded, and the way back to its `yield`.
pub struct Suspension {
    pub value: Value,
    pub route: Route,
}

fn part_taken(route: &mut Route) -> Option<usize> {
    if let Some(Turn::Part(part)) = route.pop() { Some(part) } else { None }
}

/// `outcome`, with one more step on the way back if it is a suspension.
fn by_way_of(mut outcome: Ran, turn: impl FnOnce() -> Turn) -> Ran {
    if let Err(Stop::Yield(suspension)) = &mut outcome {
        suspension.route.push(turn());
    }
    outcome
}

impl Oracle<'_, '_> {
    pub(super) fn control(&mut self, term: TermId, env: &Env, route: &mut Route) -> Ran {
        match self.term(term) {
            Term::Apply { callee, arguments } => self.apply(term, callee, arguments, env),
            Term::Sequence { .. } => self.sequence(term, env, route),
            Term::If { condition, then, otherwise, .. } => {
                let part = match part_taken(route) {
                    Some(part) => part,
                    None => self.test(condition, env).map(|holds| usize::from(!holds)).inspect_err(|_| {
                        self.pass_over(term, env, true);
                    })?,
                };
                let (taken, other) = if part == 0 { (then, otherwise) } else { (otherwise, then) };
                self.pass_over(other, env, true);
                by_way_of(self.step(taken, env, route), || Turn::Part(part))
            }
            Term::Scope { block, body } => {
                let inside = match route.pop() {
                    Some(Turn::Inside(inside)) => inside,
                    _ => Some(self.new_frame(block, env, &[])),
                };
                by_way_of(self.step(body, &inside, route), || Turn::Inside(inside.clone()))
            }
            Term::Loop(body) => {
                route.pop();
                loop {
                    self.spend()?;
                    match self.step(body, env, route) {
                        Ok(_) | Err(Stop::Iterate) => {}
                        Err(Stop::Break) => return Ok(Value::Nothing),
                        outcome => return by_way_of(outcome, || Turn::Part(0)),
                    }
                }
            }
            Term::Imperative { body, .. } => loop {
                match self.step(body, env, route) {
                    Err(Stop::Return(value)) => return Ok(value),
                    Err(Stop::Goto(label)) => {
                        *route = self.route_to(label, body).ok_or(Obstacle::Statement)?
                    }
                    outcome => return outcome,
                }
                self.spend()?;
            },
            Term::Assign { variable, value } => self.assign(variable, value, env, route),
            Term::Try { .. } => self.attempt(term, env, route),
            Term::Yield(value) if route.is_empty() => {
                let value = self.evaluate(value, env)?;
                Err(Stop::Yield(Box::new(Suspension { value, route: vec![Turn::Part(0)] })))
            }
            Term::Yield(_) | Term::Label(_) => {
                route.clear();
                Ok(Value::Nothing)
            }
            _ => self.expression(term, env),
        }
    }

    /// The statements directly inside `term` that a route can lead into.
    fn parts(&self, term: TermId) -> TermVec {
        match self.term(term) {
            Term::Sequence { statements, value } => {
                self.engine.terms.list(statements).iter().copied().chain([value]).collect()
            }
            Term::If { then: first, otherwise: second, .. }
            | Term::Try { body: first, handler: second, .. } => TermVec::from_slice(&[first, second]),
            Term::Scope { body, .. } | Term::Loop(body) | Term::Assign { value: body, .. } => {
                TermVec::from_slice(&[body])
            }
            _ => TermVec::new(),
        }
    }

    fn route_to(&self, label: Name, term: TermId) -> Option<Route> {
        if self.term(term) == Term::Label(label) {
            return Some(vec![Turn::Part(0)]);
        }
        self.parts(term).into_iter().enumerate().find_map(|(index, part)| {
            let mut route = ast_import::with_stack(|| self.route_to(label, part))?;
            route.push(Turn::Part(index));
            Some(route)
        })
    }

    #[inline(never)]
    fn sequence(&mut self, term: TermId, env: &Env, route: &mut Route) -> Ran {
        let (parts, mut at) = (self.parts(term), part_taken(route).unwrap_or(0));
        self.pass_over_all(&parts[..at], env, true);
        loop {
            let stop = match by_way_of(self.step(parts[at], env, route), || Turn::Part(at)) {
                Ok(value) if at + 1 == parts.len() => return Ok(value),
                Ok(_) => {
                    at += 1;
                    continue;
                }
                Err(stop) if !stop.is_jump() => return Err(stop),
                Err(stop) => stop,
            };
            self.pass_over_all(&parts[at..], env, true);
            let Stop::Goto(label) = stop else { return Err(stop) };
            *route = self.route_to(label, term).ok_or(stop)?;
            at = part_taken(route).unwrap_or(0);
            self.pass_over_all(&parts[at..], env, false);
            self.spend()?;
        }
    }

    fn pass_over_all(&mut self, terms: &[TermId], env: &Env, is_skipped: bool) {
        terms.iter().for_each(|&term| self.pass_over(term, env, is_skipped));
    }

    #[inline(never)]
    fn assign(&mut self, variable: DefId, source: TermId, env: &Env, route: &mut Route) -> Ran {
        route.pop();
        let mut value = by_way_of(self.step(source, env, route), || Turn::Part(0))?;
        if let Some(ty) = self.engine.known_type(variable) {
            let role = Role::Assignment(self.engine.program.definitions[variable].name);
            if let Term::Current { ty: element, .. } = self.term(source) {
                self.assert_layout((element, env), (ty, env), role)?;
            }
            value = self.assert(value, ty, env, role)?;
        }
        self.store(variable, env, value.clone())?;
        Ok(value)
    }

    #[inline(never)]
    fn attempt(&mut self, term: TermId, env: &Env, route: &mut Route) -> Ran {
        let Term::Try { body, exception, handler, cleanup } = self.term(term) else {
            return Err(Stop::Unsure);
        };
        let mut part = part_taken(route).unwrap_or(0);
        let mut outcome = self.step(if part == 0 { body } else { handler }, env, route);
        if let (Err(Stop::Throw(thrown)), Some(exception), 0) = (&outcome, exception, part) {
            self.store(exception, env, thrown.clone())?;
            (part, outcome) = (1, self.step(handler, env, route));
        }
        if outcome.as_ref().err().is_none_or(Stop::is_jump) {
            self.pass_over(term, env, true);
            self.evaluate(cleanup, env)?;
        }
        by_way_of(outcome, || Turn::Part(part))
    }

    /// The definitions, statements and labels of a top level or of an `add`, in order.
    pub(super) fn members(&self, block: BlockId) -> Vec<ExprKind> {
        let program = &self.engine.program;
        let mut pending: Vec<ExprId> =
            program.blocks[block].statements.iter().rev().map(|own| own.expr).collect();
        let mut members = Vec::new();
        while let Some(expr) = pending.pop() {
            match program.exprs[expr].kind {
                ExprKind::Sequence { statements, .. } => {
                    pending.extend(program.list(statements).into_iter().rev())
                }
                kind @ (ExprKind::Define(_) | ExprKind::Statement(_) | ExprKind::Label(_)) => {
                    members.push(kind)
                }
                _ => {}
            }
        }
        members
    }

    pub(super) fn run_members(&mut self, block: BlockId, env: &Env) -> Ran<()> {
        let (members, mut route, mut at) = (self.members(block), Route::new(), 0);
        while let Some(&member) = members.get(at) {
            match self.run_member(member, block, env, &mut route) {
                Ok(()) => at += 1,
                Err(Stop::Goto(label)) => {
                    self.spend()?;
                    let from = at;
                    (at, route) = self.member_with(label, &members).ok_or(Obstacle::Statement)?;
                    for &member in members.get(from..at).unwrap_or_default() {
                        match member {
                            ExprKind::Define(id) => self.mark(id, env, true),
                            ExprKind::Statement(id) => {
                                self.body(id).map(|term| self.pass_over(term, env, true))?
                            }
                            _ => {}
                        }
                    }
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn member_with(&mut self, label: Name, members: &[ExprKind]) -> Option<(usize, Route)> {
        members.iter().enumerate().find_map(|(index, &member)| match member {
            ExprKind::Label(own) if own == label => Some((index, Route::new())),
            ExprKind::Statement(id) => {
                Some((index, self.body(id).ok().and_then(|term| self.route_to(label, term))?))
            }
            _ => None,
        })
    }

    fn run_member(&mut self, member: ExprKind, block: BlockId, env: &Env, route: &mut Route) -> Ran<()> {
        let (ExprKind::Define(id) | ExprKind::Statement(id)) = member else { return Ok(()) };
        if block == BlockId::TOP {
            self.position = self.engine.program.definitions[id].position;
        }
        match member {
            ExprKind::Define(_) if self.engine.program.blocks[block].kind == BlockKind::Add => Ok(()),
            _ if !self.is_in_force(id, env)? => Ok(()),
            ExprKind::Define(_) => self.define(id, env),
            _ => self.body(id).and_then(|statement| self.step(statement, env, route)).map(drop),
        }
    }
}
