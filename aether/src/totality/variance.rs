//! How a type occurs in another, through any type operators. A recursive type must be strictly positive.

use super::Totality;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, UnitId};
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::problem::{Partiality, Problem};
use ast_import::{Position, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

/// The library's constructors that only hold values of their argument.
const CONTAINERS: [&[u8]; 6] = [b"List", b"Array", b"PrimitiveArray", b"Partial", b"Generator", b"Tuple"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Variance {
    #[default]
    Unused,
    /// Never to the left of an arrow.
    Positive,
    Negative,
    /// Anything else, such as to the left of two arrows.
    Both,
}

impl Variance {
    fn or(self, other: Variance) -> Variance {
        match (self, other) {
            (Variance::Unused, only) | (only, Variance::Unused) => only,
            _ if self == other => self,
            _ => Variance::Both,
        }
    }

    /// The variance of what occurs as `inner` in a place that is `self`.
    fn of(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Unused, _) | (_, Variance::Unused) => Variance::Unused,
            (Variance::Positive, only) | (only, Variance::Positive) => only,
            _ => Variance::Both,
        }
    }
}

/// The variance of a name in a definition, found by raising it from `Unused` until nothing changes.
#[derive(Default)]
struct Variances {
    known: FxHashMap<(DefId, DefId), Variance>,
    visited: FxHashSet<(DefId, DefId)>,
    in_terms: FxHashMap<(TermId, DefId), Variance>,
    changed: bool,
}

impl Totality<'_, '_> {
    /// Says whether the recursive type `id` was refused.
    pub(super) fn refuse_unless_positive(&mut self, id: DefId, place: (UnitId, Option<Position>)) -> bool {
        let mut variances = Variances::default();
        let variance = loop {
            variances = Variances { known: variances.known, ..Variances::default() };
            let variance = self.variance_in_definition(id, id, &mut variances);
            if !variances.changed {
                break variance;
            }
        };
        if matches!(variance, Variance::Unused | Variance::Positive) {
            return false;
        }
        let definition = &self.engine.program.definitions[id];
        let name =
            if self.representations(definition.block).contains(&id) { Name::SELF } else { definition.name };
        self.refuse(
            place,
            Problem::NotTotal(Partiality::NotPositive { name, is_sure: variance == Variance::Negative }),
        );
        true
    }

    fn variance_in_definition(&mut self, id: DefId, target: DefId, variances: &mut Variances) -> Variance {
        let known = variances.known.get(&(id, target)).copied().unwrap_or_default();
        if !variances.visited.insert((id, target)) {
            return known;
        }
        let found = self
            .written(id)
            .map_or(Variance::Unused, |term| self.variance(term, target, variances))
            .or(known);
        variances.changed |= found != known;
        variances.known.insert((id, target), found);
        found
    }

    fn variance(&mut self, term: TermId, target: DefId, variances: &mut Variances) -> Variance {
        if let Some(&known) = variances.in_terms.get(&(term, target)) {
            return known;
        }
        let found = with_stack(|| self.variance_in_form(term, target, variances));
        variances.in_terms.insert((term, target), found);
        found
    }

    fn variance_in_all(&mut self, terms: &[TermId], target: DefId, variances: &mut Variances) -> Variance {
        terms.iter().fold(Variance::Unused, |all, &term| all.or(self.variance(term, target, variances)))
    }

    fn variance_in_each(
        &mut self,
        definitions: Vec<DefId>,
        target: DefId,
        variances: &mut Variances,
    ) -> Variance {
        definitions.into_iter().fold(Variance::Unused, |all, id| {
            all.or(if id == target {
                Variance::Positive
            } else {
                self.variance_in_definition(id, target, variances)
            })
        })
    }

    /// The definitions that say what a value of a domain is, or what a domain of a category holds.
    fn contents(&self, block: BlockId) -> Vec<DefId> {
        let own = &self.engine.program.blocks[block];
        let declared = own
            .slots
            .iter()
            .copied()
            .filter(|&id| self.engine.program.definitions[id].kind == DefKind::Signature);
        self.representations(block).into_iter().chain(own.parents.iter().copied()).chain(declared).collect()
    }

    /// The variance of a name in terms that are taken apart in unknown ways. Even an argument that a domain's values do
    /// not hold may come out again as one of its exports.
    fn variance_when_opened(
        &mut self,
        terms: &[TermId],
        target: DefId,
        variances: &mut Variances,
    ) -> Variance {
        let (mut pending, mut seen) = (terms.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let definitions = match self.engine.terms.get(term) {
                Term::Variable(id) if id == target || self.is_own_constant(id) => vec![id],
                Term::Add(block) | Term::With(block) => self.contents(block),
                _ => self.engine.add_of_self(term).map(|add| self.contents(add)).unwrap_or_default(),
            };
            if definitions.contains(&target) {
                return Variance::Both;
            }
            pending.extend(definitions.into_iter().filter_map(|id| self.written(id)));
            pending.extend(self.engine.terms.children(term));
        }
        Variance::Both.of(self.variance_in_all(terms, target, variances))
    }

    fn is_own_constant(&self, id: DefId) -> bool {
        self.engine.program.definitions[id].kind == DefKind::Constant && !self.engine.program.is_library(id)
    }

    /// The type of a declaration, or the body of a definition.
    fn written(&mut self, id: DefId) -> Option<TermId> {
        let is_declaration = self.engine.program.definitions[id].kind == DefKind::Signature;
        if is_declaration { self.engine.type_of_definition(id) } else { self.engine.body(id) }.ok()
    }

    fn variance_in_form(&mut self, term: TermId, target: DefId, variances: &mut Variances) -> Variance {
        let children = self.engine.terms.children(term);
        match self.engine.terms.get(term) {
            Term::Variable(id) if id == target => Variance::Positive,
            Term::Variable(id) => {
                match (self.engine.program.definitions[id].kind, self.engine.add_of_self(term)) {
                    (DefKind::Constant, _) if !self.engine.program.is_library(id) => {
                        self.variance_in_definition(id, target, variances)
                    }
                    (_, Some(add)) => self.variance_in_each(self.contents(add), target, variances),
                    _ => Variance::Unused,
                }
            }
            Term::Add(block) | Term::With(block) => {
                self.variance_in_each(self.contents(block), target, variances)
            }
            Term::Map { result, .. } => {
                let taken = self.variance_in_all(&children[..children.len() - 1], target, variances);
                Variance::Negative.of(taken).or(self.variance(result, target, variances))
            }
            Term::Compound(..) | Term::Values(_) => self.variance_in_all(&children, target, variances),
            Term::Lambda { body: inner, .. }
            | Term::Scope { body: inner, .. }
            | Term::Sequence { value: inner, .. }
            | Term::Pretend { value: inner, .. } => self.variance(inner, target, variances),
            Term::If { condition, then, otherwise, .. } => {
                let tested = self.variance_when_opened(&[condition], target, variances);
                tested.or(self.variance_in_all(&[then, otherwise], target, variances))
            }
            Term::Apply { callee, arguments } => {
                let mut all = self.variance(callee, target, variances);
                for (index, argument) in self.engine.terms.list_vec(arguments).into_iter().enumerate() {
                    all = all.or(match self.variance_of_operator(callee, index, variances) {
                        Variance::Both => self.variance_when_opened(&[argument], target, variances),
                        outer => outer.of(self.variance(argument, target, variances)),
                    });
                }
                all
            }
            Term::Export { domain, name, ty } if self.engine.yields_types(ty) => {
                let definitions = self.engine.implementations(name);
                let is_own = self.engine.add_of_self(domain).is_some();
                let given = if is_own {
                    Variance::Unused
                } else {
                    self.variance_when_opened(&[domain], target, variances)
                };
                let mut all = given.or(self.variance_in_each(definitions.clone(), target, variances));
                // In a default, `%` is the domain that it serves.
                for id in definitions {
                    let block = &self.engine.program.blocks[self.engine.program.definitions[id].block];
                    if let (BlockKind::Defaults, Some(with)) = (block.kind, block.parent) {
                        let of_self = self.variance_in_definition(
                            id,
                            self.engine.program.blocks[with].slots[0],
                            variances,
                        );
                        all = all.or(of_self.of(self.variance(domain, target, variances)));
                    }
                }
                all
            }
            _ => self.variance_when_opened(&children, target, variances),
        }
    }

    /// How the operator `callee` uses its argument at `index`.
    fn variance_of_operator(&mut self, callee: TermId, index: usize, variances: &mut Variances) -> Variance {
        let (callee, earlier) = self.engine.terms.spine(callee);
        let Term::Variable(id) = self.engine.terms.get(callee) else { return Variance::Both };
        if self.engine.program.is_library(id) {
            let holds = CONTAINERS
                .contains(&self.engine.program.names.bytes(self.engine.program.definitions[id].name));
            return if holds { Variance::Positive } else { Variance::Both };
        }
        let header = self
            .engine
            .program
            .headers(id)
            .nth(earlier.len())
            .filter(|_| self.engine.program.definitions[id].kind == DefKind::Constant);
        match header.and_then(|lambda| self.engine.program.blocks[lambda.parameters].slots.get(index)) {
            Some(&parameter) => self.variance_in_definition(id, parameter, variances),
            None => Variance::Both,
        }
    }
}
