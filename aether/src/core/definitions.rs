//! The type and the body of each definition, which the host elaborates once, when they are first wanted.
//!
//! A definition may be wanted while it is being checked, as when the type of one `I` is computed from
//! another `I`. It is then left out of the choice. A failure that may be due to this is provisional: it
//! stands only until the definition that was left out is settled.

use super::cycles::Blocker;
use super::failure::{Checked, Failure};
use super::reduce::FactsId;
use super::terms::{Term, TermId};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, Construct, DefId, DefKind, Definition, Guard, GuardId, Program};
use crate::names::Name;
use crate::problem::Problem;
use ast_import::with_stack;
use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use rustc_hash::FxHashMap;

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
struct Progress {
    ty: State,
    body: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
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

/// What is known of the program's definitions.
pub struct Settled {
    progress: SecondaryMap<DefId, Progress>,
    guards: SecondaryMap<GuardId, PackedOption<FactsId>>,
    add_categories: FxHashMap<BlockId, TermId>,
    /// The constant for each default argument of a domain that has effects.
    default_constants: FxHashMap<TermId, DefId>,
}

impl Settled {
    pub fn new(program: &Program) -> Self {
        Settled {
            progress: SecondaryMap::with_capacity(program.definitions.len()),
            guards: SecondaryMap::new(),
            add_categories: FxHashMap::default(),
            default_constants: FxHashMap::default(),
        }
    }
}

impl<H: Host> Core<'_, H> {
    fn state(&mut self, id: DefId, part: Part) -> &mut State {
        let progress = &mut self.settled.progress[id];
        if part == Part::Type { &mut progress.ty } else { &mut progress.body }
    }

    fn settle(&mut self, id: DefId, part: Part) -> Checked<TermId> {
        match self.state(id, part).clone() {
            State::Settled(term) => return Ok(term),
            State::Failed(failure) => return Err(failure.inherited()),
            State::Open(depth) => {
                self.cycles.reach(depth);
                return Err(self.rejected(Problem::Circular(id)));
            }
            State::Provisional(failure, blocker) if self.cycles.still_blocks(blocker) => {
                return Err(failure);
            }
            State::Waiting | State::Provisional(..) => {}
        }
        *self.state(id, part) = State::Open(self.cycles.depth());
        let (result, blocker) = self.apart(self.program.definitions[id].position, |this| {
            this.heed_cancellation()?;
            let term = match part {
                Part::Type => H::elaborate_type(this, id),
                Part::Body => H::elaborate_body(this, id),
            }?;
            this.keep_assumptions(id);
            Ok::<_, Failure>(term)
        });
        *self.state(id, part) = match (&result, blocker) {
            (Ok(term), _) => State::Settled(*term),
            (Err(failure), Some(blocker)) => State::Provisional(failure.clone(), blocker),
            (Err(failure), None) => State::Failed(failure.clone()),
        };
        result.map_err(|failure| if blocker.is_some() { failure } else { failure.inherited() })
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
        if let State::Settled(ty) = self.settled.progress[id].ty { Some(ty) } else { None }
    }

    #[inline]
    pub fn known_body(&self, id: DefId) -> Option<TermId> {
        if let State::Settled(body) = self.settled.progress[id].body { Some(body) } else { None }
    }

    /// Checks a definition, and gives its own failures as they arose.
    pub fn failures_of(&mut self, id: DefId) -> impl Iterator<Item = Failure> + use<H> {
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
        self.settled.progress[id].ty = State::Settled(ty);
    }

    /// A parameter that is not in the program's text.
    pub fn fresh_parameter(&mut self, name: Name, block: BlockId) -> DefId {
        let node = self.program.blocks[block].node;

        self.program.add_definition(Definition::new(name, DefKind::Parameter, block, node))
    }

    /// A constant that stands for the default `value` of `parameter`.
    pub fn named_once(&mut self, parameter: DefId, value: TermId, ty: TermId) -> TermId {
        let id = *self.settled.default_constants.entry(value).or_insert_with(|| {
            let Definition { name, node, .. } = self.program.definitions[parameter];
            let constant = Definition::new(name, DefKind::Constant, BlockId::LIBRARY, node);
            let id = self.program.add_definition(Definition { declared: true, ..constant });
            self.settled.progress[id] = Progress { ty: State::Settled(ty), body: State::Settled(value) };
            id
        });
        self.term(Term::Variable(id))
    }

    /// What is known in the branch that `guard` leads to.
    pub fn facts_of(&mut self, guard: GuardId) -> FactsId {
        if guard == GuardId::NONE {
            return FactsId::NONE;
        }
        if let Some(known) = self.settled.guards[guard].expand() {
            return known;
        }
        let Guard { parent, condition, outcome, .. } = self.program.guards[guard];
        let outer = with_stack(|| self.facts_of(parent));
        match self.body(condition) {
            Ok(test) => {
                let facts = self.assume(outer, test, outcome);
                if self.is_settled(parent) {
                    self.settled.guards[guard] = facts.into();
                }
                facts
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

    /// The other constants of the same name and type whose tests may hold along with those of `id`. A compiled program
    /// keeps whichever it comes to last.
    pub fn rivals_of(&mut self, id: DefId) -> Vec<DefId> {
        let Definition { block, name, guard, .. } = self.program.definitions[id];
        let is_apart = |own: &DefId| {
            self.program.definitions[*own].guard != guard
                && self.program.definitions[*own].kind == DefKind::Constant
        };
        let mut rivals: Vec<DefId> =
            self.program.table(block, name).iter().copied().filter(is_apart).collect();
        rivals.retain(|&other| {
            !self.are_in_opposite_branches(id, other)
                && self.under(FactsId::NONE, |this| this.may_overlap(id, other))
        });
        rivals
    }

    fn are_in_opposite_branches(&self, one: DefId, other: DefId) -> bool {
        let program = &self.program;
        let tests =
            |id: DefId| program.guard_chain(program.definitions[id].guard).map(|own| program.guards[own]);
        tests(one)
            .any(|one| tests(other).any(|own| own.condition == one.condition && own.outcome != one.outcome))
    }

    /// Whether two definitions have one type, and tests that may hold together.
    fn may_overlap(&mut self, one: DefId, other: DefId) -> bool {
        let (Ok(ours), Ok(theirs)) = (self.conditions_of(one), self.conditions_of(other)) else {
            return true;
        };
        let (Ok(our_type), Ok(their_type)) = (self.type_of_definition(one), self.type_of_definition(other))
        else {
            return false;
        };
        let excludes = |this: &mut Self, one: &[_], other: &[_]| {
            matches!(this.assuming(one, |this| this.all_hold(other)), Ok(Some(false)))
        };
        self.are_known_equal(our_type, their_type)
            && !excludes(self, &ours, &theirs)
            && !excludes(self, &theirs, &ours)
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

    /// The category that an `add` was checked against.
    pub fn category_of_add(&mut self, add: BlockId) -> Checked<TermId> {
        if let (None, Some(host)) = (self.settled.add_categories.get(&add), self.program.blocks[add].host) {
            let in_type = self.program.definitions[host]
                .ty
                .is_some_and(|ty| self.program.blocks[add].exprs.end <= ty.0);
            if in_type { self.type_of_definition(host) } else { self.body(host) }?;
        }
        let known = self.settled.add_categories.get(&add).copied();
        known.ok_or_else(|| self.unchecked(Problem::Unmodelled(Construct::StrayAdd)))
    }

    /// Gives an `add` the category that it is to be checked against.
    pub fn declare_category(&mut self, add: BlockId, category: TermId) {
        self.settled.add_categories.insert(add, category);
    }

    /// Whether the tests that lead to a branch have been checked.
    pub fn is_settled(&self, guard: GuardId) -> bool {
        guard == GuardId::NONE || self.settled.guards[guard].is_some()
    }

    /// Brings in the libraries' definitions of `name`, if they are not here yet.
    #[inline]
    pub fn consult_libraries(&mut self, name: Name) {
        if self.program.is_unread(name) {
            self.program.read_from_libraries(name);
        }
    }
}
