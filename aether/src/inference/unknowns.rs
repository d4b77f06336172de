//! Unknown types, and their unification. Types with no unknown in them go to the checker's own equality.

use super::Inference;
use crate::blocks::{BlockId, BlockKind, DefId, ExprId};
use crate::check::Engine;
use crate::core::{Binding, Compound, Telescope, Term, TermId, TermVec};
use crate::names::Name;
use ast_import::with_stack;
use rustc_hash::FxHashMap;

/// The level of a variable that has been generalised, and is rigid from then on.
const GENERAL: u32 = u32::MAX;
/// How many names for types one unification may look behind, one inside another.
const UNFOLDINGS: u32 = 8;
/// How many parts an inferred type may have. Each use of `twice` can square that number.
pub const TYPE_SIZE: u32 = 10_000;

#[derive(Clone, Copy)]
struct State {
    /// How many functions were being generalised around the outermost place that knows of it.
    level: u32,
    value: Option<TermId>,
}

pub struct Unknowns {
    /// Each unknown is a parameter of this block, so the checker takes it for a type that it knows nothing of.
    block: BlockId,
    states: FxHashMap<DefId, State>,
    /// Each change, with the state before it.
    undo: Vec<(DefId, State)>,
    pub level: u32,
    unfoldings: u32,
    trials: u32,
    /// The last unification failed because this unknown would have had to contain itself, in this type.
    pub cycle: Option<(TermId, TermId)>,
}

impl Unknowns {
    pub fn new(engine: &mut Engine) -> Self {
        let node = engine.program.blocks[BlockId::TOP].node;
        let block = engine.program.add_block(BlockKind::Parameters, Some(BlockId::TOP), node);
        Unknowns {
            block,
            states: FxHashMap::default(),
            undo: Vec::new(),
            level: 0,
            unfoldings: 0,
            trials: 0,
            cycle: None,
        }
    }
}

impl Inference<'_, '_> {
    pub(super) fn unknown(&mut self) -> TermId {
        let id = self.engine.fresh_parameter(Name::ANONYMOUS, self.unknowns.block);
        self.engine.settle_type(id, TermId::TYPE);
        self.unknowns.states.insert(id, State { level: self.unknowns.level, value: None });
        self.engine.term(Term::Variable(id))
    }

    fn state(&self, term: TermId) -> Option<(DefId, State)> {
        let Term::Variable(id) = self.engine.terms.get(term) else { return None };
        self.unknowns.states.get(&id).filter(|state| state.level != GENERAL).map(|&state| (id, state))
    }

    pub(super) fn is_unknown(&mut self, term: TermId) -> bool {
        let term = self.resolved(term);
        self.state(term).is_some()
    }

    /// The unknowns that `term` shows, solved or not, from left to right.
    fn unknowns_shown(&self, term: TermId) -> TermVec {
        let (mut found, mut pending) = (TermVec::new(), TermVec::from_slice(&[term]));
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            if !self.engine.terms.is_closed(term) && seen.insert(term) {
                found.extend(self.state(term).map(|_| term));
                pending.extend(self.engine.terms.children(term).into_iter().rev());
            }
        }
        found
    }

    pub(super) fn unknowns_in(&mut self, term: TermId) -> TermVec {
        let term = self.resolved(term);
        self.unknowns_shown(term)
    }

    /// `term`, with each solved unknown put in.
    pub(super) fn resolved(&mut self, term: TermId) -> TermId {
        let mut solved: Vec<Binding> = Vec::new();
        for unknown in self.unknowns_shown(term) {
            if let Some((id, State { value: Some(value), .. })) = self.state(unknown) {
                solved.push((id, with_stack(|| self.resolved(value))));
            }
        }
        if solved.is_empty() { term } else { self.engine.substitute(term, &solved) }
    }

    /// Whether only the function being generalised knows of `unknown`.
    pub(super) fn is_inner(&self, unknown: TermId) -> bool {
        self.state(unknown).is_some_and(|(_, state)| state.level > self.unknowns.level)
    }

    pub(super) fn make_general(&mut self, unknown: TermId) {
        if let Some((id, _)) = self.state(unknown) {
            self.unknowns.states.insert(id, State { level: GENERAL, value: None });
        }
    }

    fn change(&mut self, id: DefId, state: State) {
        let earlier = self.unknowns.states.insert(id, state);
        self.unknowns.undo.extend(earlier.map(|earlier| (id, earlier)));
    }

    /// Runs `work`, and takes back what it solved unless it succeeds and `keep` is set.
    pub(super) fn trying(&mut self, keep: bool, work: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.unknowns.undo.len();
        self.unknowns.trials += 1;
        let succeeded = work(self);
        self.unknowns.trials -= 1;
        if !(keep && succeeded) {
            self.unknowns.states.extend(self.unknowns.undo.drain(mark..).rev());
        }
        succeeded
    }

    /// Whether what is solved now may yet be taken back.
    pub(super) fn is_trying(&self) -> bool {
        self.unknowns.trials > 0
    }

    /// Makes a value of type `found` fit where `expected` is wanted, or notes that it does not.
    pub(super) fn equate(&mut self, site: ExprId, found: TermId, expected: TermId) {
        if !self.trying(true, |this| this.fits(found, expected)) {
            self.clash(site, found, expected);
        }
    }

    pub(super) fn fits(&mut self, found: TermId, expected: TermId) -> bool {
        let (found, expected) = (self.resolved(found), self.resolved(expected));
        if self.state(found).is_none() && self.engine.holds_types(expected) {
            // Whether a domain has a category is for the checker to say.
            return self.engine.holds_types(found);
        }
        let is_known = self.unknowns_shown(found).is_empty() && self.unknowns_shown(expected).is_empty();
        match is_known {
            true => matches!(self.engine.agreement(None, found, expected), Ok(Some(_))),
            false => found == TermId::EXIT || self.unify(found, expected),
        }
    }

    pub(super) fn unify(&mut self, left: TermId, right: TermId) -> bool {
        let (left, right) = (self.resolved(left), self.resolved(right));
        match (self.state(left), self.state(right)) {
            _ if left == right => true,
            (Some((id, state)), _) => self.solve(left, id, state, right),
            (_, Some((id, state))) => self.solve(right, id, state, left),
            _ if self.unknowns_shown(left).is_empty() && self.unknowns_shown(right).is_empty() => {
                self.engine.same_type(left, right).unwrap_or(false)
            }
            _ => with_stack(|| {
                self.trying(true, |this| this.unify_parts(left, right)) || {
                    let [one, other] = [left, right].map(|ty| self.engine.shape(ty).unwrap_or(ty));
                    (one, other) != (left, right) && self.unify_shapes(one, other)
                }
            }),
        }
    }

    /// A recursive type unfolds for ever, so one pair of shapes is compared only so deep.
    fn unify_shapes(&mut self, left: TermId, right: TermId) -> bool {
        if self.unknowns.unfoldings >= UNFOLDINGS {
            return false;
        }
        self.unknowns.unfoldings += 1;
        let unified = self.unify(left, right);
        self.unknowns.unfoldings -= 1;
        unified
    }

    fn solve(&mut self, unknown: TermId, id: DefId, state: State, value: TermId) -> bool {
        let inside = self.unknowns_shown(value);
        if inside.contains(&unknown) || self.engine.terms.size(value) > TYPE_SIZE {
            self.unknowns.cycle = Some((unknown, value));
            return false;
        }
        for (other, own) in inside.into_iter().filter_map(|other| self.state(other)).collect::<Vec<_>>() {
            self.change(other, State { level: own.level.min(state.level), ..own });
        }
        self.change(id, State { value: Some(value), ..state });
        true
    }

    fn unify_parts(&mut self, left: TermId, right: TermId) -> bool {
        let terms = &self.engine.terms;
        match (terms.get(left), terms.get(right)) {
            (Term::Map { parameters: a, result: x }, Term::Map { parameters: b, result: y }) => {
                self.unify_fields(&terms.telescope(a), &terms.telescope(b), false) && self.unify(x, y)
            }
            (Term::Compound(kind, a), Term::Compound(other, b)) => {
                let are_values =
                    [kind, other].iter().all(|own| matches!(own, Compound::Cross | Compound::Multiple));
                (kind == other || are_values)
                    && self.unify_fields(&terms.telescope(a), &terms.telescope(b), kind.is_labelled())
            }
            (Term::Apply { callee: f, arguments: a }, Term::Apply { callee: g, arguments: b }) => {
                let (a, b) = (terms.list_vec(a), terms.list_vec(b));
                a.len() == b.len() && self.unify(f, g) && a.into_iter().zip(b).all(|(x, y)| self.unify(x, y))
            }
            _ => false,
        }
    }

    fn unify_fields(&mut self, left: &Telescope, right: &Telescope, labelled: bool) -> bool {
        let mut pairs = left.fields.iter().zip(&right.fields);
        left.fields.len() == right.fields.len()
            && pairs.all(|(a, b)| (!labelled || a.name == b.name) && self.unify(a.ty, b.ty))
    }
}
