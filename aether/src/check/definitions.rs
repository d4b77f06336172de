//! Rule DTE: the type and the body of a definition, each checked once, when it is first wanted.
//!
//! A definition may be wanted while it is being checked, as when the type of one `I` is computed from
//! another `I`. It is then left out of the choice. A failure that may be due to this is provisional: it
//! stands only until the definition that was left out is settled.

use super::cycles::Blocker;
use super::readings::Reading;
use super::{Attempt, Checked, Failure, Need, Problem, Verdict};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind, GuardId, UnitId};
use crate::engine::Engine;
use crate::names::Name;
use crate::reduce::FactsId;
use crate::terms::{Term, TermId};
use ast_import::with_stack;

#[derive(Clone, Default)]
enum State {
    #[default]
    Waiting,
    /// Being checked, at this depth.
    Open(u32),
    Settled(TermId),
    Failed(Failure),
    Provisional(Failure, Blocker),
}

/// How far a definition has been checked.
#[derive(Clone, Default)]
pub struct Progress {
    ty: State,
    body: State,
    /// The type of the body, for a definition that declares none.
    inferred: Option<TermId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Type,
    Body,
}

/// What an axiom stands for when the program runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AxiomRole {
    TypeFormer,
    /// Its result type is itself an axiom.
    Proof,
    Other,
}

impl Engine<'_> {
    fn state(&mut self, id: DefId, part: Part) -> &mut State {
        let progress = &mut self.checker.progress[id];
        if part == Part::Type { &mut progress.ty } else { &mut progress.body }
    }

    fn settle(&mut self, id: DefId, part: Part) -> Checked<TermId> {
        match self.state(id, part).clone() {
            State::Settled(term) => return Ok(term),
            State::Failed(failure) => return Err(failure.inherited()),
            State::Open(depth) => {
                self.checker.cycles.reach(depth);
                return Err(self.rejected(Problem::Circular(id)));
            }
            State::Provisional(failure, blocker) if self.checker.cycles.still_blocks(blocker) => {
                return Err(failure);
            }
            State::Waiting | State::Provisional(..) => {}
        }
        *self.state(id, part) = State::Open(self.checker.cycles.depth());
        let attempt = Attempt { position: self.program.definitions[id].position, ..Attempt::default() };
        let (result, blocker) = self.apart(attempt, |this| {
            let result = if part == Part::Type { this.check_type(id) } else { this.check_body(id) };
            match result {
                Ok(_) => this.keep_assumptions(id),
                Err(ref failure) => return Err(this.weigh(failure, this.program.definitions[id].block)),
            }
            result
        });
        *self.state(id, part) = match (&result, blocker) {
            (Ok(term), _) => State::Settled(*term),
            (Err(failure), Some(blocker)) => State::Provisional(failure.clone(), blocker),
            (Err(failure), None) => State::Failed(failure.clone()),
        };
        result.map_err(|failure| if blocker.is_some() { failure } else { failure.inherited() })
    }

    /// An error stands only if nothing unknown could have mended it.
    pub(super) fn weigh(&mut self, failure: &Failure, block: BlockId) -> Failure {
        if failure.verdict != Verdict::Rejected || failure.definite {
            return failure.clone();
        }
        let block = failure.site.map_or(block, |site| self.program.exprs[site].block);
        match self.checker.attempt.blind.clone().or_else(|| self.unknown_in_scope(block)) {
            Some(unknown) => failure.changed(|details| {
                let own = std::mem::replace(&mut details.problem, unknown.problem.clone());
                details.verdict =
                    if unknown.verdict == Verdict::Unchecked { unknown.verdict } else { Verdict::Consequent };
                details.cause = Some(failure.changed(|cause| cause.problem = own));
            }),
            None => failure.changed(|details| details.cause = self.checker.attempt.circular.clone()),
        }
    }

    /// The declared type of a definition, or the type of its body.
    #[inline]
    pub fn type_of_definition(&mut self, id: DefId) -> Checked<TermId> {
        self.known_type(id).map_or_else(|| self.settle(id, Part::Type), Ok)
    }

    /// The body of a definition, with every name in it resolved.
    #[inline]
    pub fn body(&mut self, id: DefId) -> Checked<TermId> {
        self.known_body(id).map_or_else(|| self.settle(id, Part::Body), Ok)
    }

    #[inline]
    pub fn known_type(&self, id: DefId) -> Option<TermId> {
        if let State::Settled(ty) = self.checker.progress[id].ty { Some(ty) } else { None }
    }

    #[inline]
    pub fn known_body(&self, id: DefId) -> Option<TermId> {
        if let State::Settled(body) = self.checker.progress[id].body { Some(body) } else { None }
    }

    /// Checks a definition, and gives its own failures as they arose.
    pub(super) fn failures_of(&mut self, id: DefId) -> impl Iterator<Item = Failure> + use<> {
        let definition = &self.program.definitions[id];
        let has_type =
            !matches!(definition.kind, DefKind::Statement | DefKind::Condition | DefKind::TypeExpression);
        let has_body = definition.value.is_some() && definition.kind != DefKind::Variable;
        let parts =
            [(Part::Type, has_type && definition.kind != DefKind::SelfDomain), (Part::Body, has_body)];
        let failures = parts.map(|(part, present)| {
            match (present && !matches!(self.state(id, part), State::Settled(_)))
                .then(|| self.settle(id, part))?
            {
                Ok(_) => None,
                Err(inherited) => {
                    Some(if let State::Failed(own) = self.state(id, part) { own.clone() } else { inherited })
                }
            }
        });
        failures.into_iter().flatten()
    }

    pub fn settle_type(&mut self, id: DefId, ty: TermId) {
        self.checker.progress[id].ty = State::Settled(ty);
    }

    /// A parameter that is not in the program's text.
    pub fn fresh_parameter(&mut self, name: Name, block: BlockId) -> DefId {
        let node = self.program.blocks[block].node;
        self.checker.progress.push(Progress::default());
        self.program.add_definition(Definition::new(name, DefKind::Parameter, block, node))
    }

    /// A constant that stands for the default `value` of `parameter`.
    pub(super) fn named_once(&mut self, parameter: DefId, value: TermId, ty: TermId) -> TermId {
        let id = *self.checker.default_constants.entry(value).or_insert_with(|| {
            self.checker.progress.push(Progress {
                ty: State::Settled(ty),
                body: State::Settled(value),
                inferred: None,
            });
            let Definition { name, node, .. } = self.program.definitions[parameter];
            self.program.add_definition(Definition {
                declared: true,
                ..Definition::new(name, DefKind::Constant, BlockId::LIBRARY, node)
            })
        });
        self.term(Term::Variable(id))
    }

    fn check_type(&mut self, id: DefId) -> Checked<TermId> {
        let Definition { kind, block, ty, value, name, .. } = self.program.definitions[id];
        match (kind, ty, value) {
            (DefKind::SelfDomain, ..) if self.program.blocks[block].kind == BlockKind::Add => {
                self.category_of_add(block)
            }
            (DefKind::SelfDomain, ..) => Ok(self.term(Term::With(block))),
            (DefKind::Sort, ..) => Ok(TermId::TYPE),
            (_, Some(ty), _) => self.settled_type(ty, value.filter(|_| kind != DefKind::Parameter)),
            (DefKind::Variable, None, Some(value)) => Ok(self.only_value(value)?.ty),
            (DefKind::Constant, None, Some(_)) if name == Name::REP => Ok(TermId::TYPE),
            (DefKind::Constant, None, Some(value)) => match self.evident_type(value)? {
                Some(ty) => Ok(ty),
                None => self.body(id).map(|_| self.checker.progress[id].inferred.unwrap_or(TermId::EXIT)),
            },
            _ => Err(self.unchecked(Problem::unmodelled("a name declared without a type"))),
        }
    }

    /// The type that an expression's form shows, so that its body may refer to the name being defined.
    fn evident_type(&mut self, value: ExprId) -> Checked<Option<TermId>> {
        Ok(Some(match self.program.exprs[value].kind {
            ExprKind::Where { body, .. } => return self.evident_type(body),
            ExprKind::Lambda(lambda) => self.signature(lambda)?,
            ExprKind::Map { .. }
            | ExprKind::Record(_)
            | ExprKind::Union(_)
            | ExprKind::Enumeration(_)
            | ExprKind::Cross(_) => TermId::TYPE,
            ExprKind::With(_) => TermId::CATEGORY,
            ExprKind::Add(block) => self.term(Term::ExportsOf(block)),
            _ => return Ok(None),
        }))
    }

    fn check_body(&mut self, id: DefId) -> Checked<TermId> {
        let Definition { kind, ty, value, name, fitted_by, .. } = self.program.definitions[id];
        let Some(value) = value else {
            return Err(self.unchecked(Problem::unmodelled("a name without a value")));
        };
        self.check_extension(id)?;
        let reading = match (kind, ty) {
            (DefKind::TypeExpression, _) => {
                return self.settled_type(value, fitted_by).map_err(|failure| match failure.problem {
                    Problem::UnknownName(name) if self.may_name_library(id) => {
                        let lack = self.program.shelf.imported.get(&name).and_then(Option::as_deref);
                        let advice = lack.unwrap_or("may be a library, which aether cannot read");
                        let message = format!("`{}` {advice}", self.program.names.text(name));
                        let unknown = self.unchecked(Problem::text("unchecked", message));
                        unknown.changed(|details| details.cause = Some(failure))
                    }
                    _ => failure,
                });
            }
            (DefKind::Constant, None) if name == Name::REP => return self.settled_type(value, None),
            (DefKind::Statement, _) => self.only_fit(value, TermId::NO_VALUE)?,
            (DefKind::Condition, _) => {
                let readings = self.check_test(value)?;
                self.choose(value, readings)?
            }
            (_, Some(_)) => {
                let ty = self.type_of_definition(id)?;
                let mut reading = self.only_fit(value, ty)?;
                if let Some(from) = self.header_behind_name(value, ty) {
                    reading = self.needing(reading, value, Need::Pretend { from, to: ty, restrict: false });
                }
                match self.trips_optimiser(id, reading) {
                    true => self.needing(reading, value, Need::Delay(ty)),
                    false => reading,
                }
            }
            (_, None) => {
                let reading = self.undeclared_value(id, value)?;
                match self.program.definitions[id].declared && self.stock_cannot_restate(reading.ty) {
                    true => self.needing(reading, value, Need::Undeclare(id)),
                    false => reading,
                }
            }
        };
        // What its branch knows may clear a doubt, so that must wait until the branch's test is settled.
        let guard = self.program.definitions[id].guard;
        if reading.trail.doubtful && guard != GuardId::NONE && self.checker.guards[guard.index()].is_none() {
            self.checker.attempt.circular.clone().map_or(Ok(()), Err)?;
        }
        self.terms.info[reading.term].is_type |= self.holds_types(reading.ty);
        self.checker.progress[id].inferred = Some(reading.ty);
        Ok(self.commit(reading))
    }

    /// The type of a function literal, if `declared` abbreviates it. The stock compiler crashes on such a constant.
    fn header_behind_name(&mut self, value: ExprId, declared: TermId) -> Option<TermId> {
        let (Some(_), ExprKind::Lambda(lambda), Term::Variable(_)) =
            (&self.checker.plan, self.program.exprs[value].kind, self.terms.get(declared))
        else {
            return None;
        };
        self.signature(lambda).ok().filter(|&header| self.same_written(header, declared))
    }

    /// The value of a constant with no type. In an `add`, the category may say which reading is meant.
    fn undeclared_value(&mut self, id: DefId, value: ExprId) -> Checked<Reading> {
        let Definition { block, name, .. } = self.program.definitions[id];
        let outcome = self.only_value(value);
        if outcome.is_ok() || self.program.blocks[block].kind != BlockKind::Add {
            return outcome;
        }
        let mut fits = Vec::new();
        for member in self.members_of_add(block)?.named(name).filter(|member| member.declaration != id) {
            fits.extend(self.member_type(member).and_then(|ty| self.only_fit(value, ty)));
        }
        if let [only] = fits[..] { Ok(only) } else { outcome }
    }

    /// The one reading of a type. Where it has several, `body` may fit only one of them.
    fn settled_type(&mut self, ty: ExprId, body: Option<ExprId>) -> Checked<TermId> {
        let mut readings = self.check(ty, TermId::TYPE)?;
        if let (Some(body), true) = (body, readings.len() > 1) {
            let (fitting, others): (Vec<Reading>, Vec<Reading>) =
                readings.iter().partition(|reading| self.check(body, reading.term).is_ok());
            if !fitting.is_empty() {
                readings = fitting.into_iter().map(|reading| self.pin(reading, &others)).collect();
            }
        }
        let reading = self.choose(ty, readings)?;
        let earlier = self.checker.attempt.circular.take();
        let reading = self.as_stock_needs_it(ty, reading);
        // A type function that is still being checked cannot be written out yet, so this is tried again.
        if let Some(circle) = std::mem::replace(&mut self.checker.attempt.circular, earlier) {
            return Err(circle);
        }
        Ok(self.commit(reading))
    }

    /// What is known in the branch that `guard` leads to.
    pub(super) fn facts_of(&mut self, guard: GuardId) -> FactsId {
        if guard == GuardId::NONE {
            return FactsId::NONE;
        }
        if let Some(known) = self.checker.guards[guard.index()] {
            return known;
        }
        let crate::blocks::Guard { parent, condition, outcome } = self.program.guards[guard];
        let outer = with_stack(|| self.facts_of(parent));
        match self.body(condition) {
            Ok(test) => {
                let facts = self.assume(outer, test, outcome);
                *self.checker.guards[guard.index()].insert(facts)
            }
            Err(failure) => {
                self.note_gap(failure);
                outer
            }
        }
    }

    /// The tests that lead to a definition inside its own block, outermost first.
    pub fn conditions_of(&mut self, id: DefId) -> Checked<Vec<(TermId, bool)>> {
        let Definition { guard, mut block, .. } = self.program.definitions[id];
        if self.program.blocks[block].kind == BlockKind::Defaults {
            block = self.program.blocks[block].parent.unwrap_or(block);
        }
        let program = &self.program;
        let guards: Vec<_> = (program.guard_chain(guard).map(|guard| program.guards[guard]))
            .take_while(|guard| program.encloses(block, program.definitions[guard.condition].block))
            .collect();
        guards.into_iter().rev().map(|guard| Ok((self.body(guard.condition)?, guard.outcome))).collect()
    }

    /// Whether a definition in an `add` is one of the exports that the `add` has of itself.
    pub fn is_exported(&self, id: DefId) -> bool {
        let definition = &self.program.definitions[id];
        definition.kind == DefKind::Constant && !definition.local && definition.name != Name::REP
    }

    pub fn axiom_role(&mut self, axiom: DefId) -> Checked<AxiomRole> {
        let mut result = self.type_of_definition(axiom)?;
        while let Some((_, inner, _)) = self.map_shape(result)? {
            result = inner;
        }
        if self.holds_types(result) {
            return Ok(AxiomRole::TypeFormer);
        }
        let result = self.shape(result)?;
        let of_axiom =
            self.head(result).is_some_and(|head| self.program.definitions[head].kind == DefKind::Axiom);
        Ok(if of_axiom { AxiomRole::Proof } else { AxiomRole::Other })
    }

    fn keep_assumptions(&mut self, id: DefId) {
        let unit = self.program.definitions[id].unit;
        let assumptions = std::mem::take(&mut self.checker.attempt.taken_to_differ);
        if unit != UnitId::LIBRARY {
            self.checker.findings[unit].deferred.extend(assumptions);
        }
    }
}
