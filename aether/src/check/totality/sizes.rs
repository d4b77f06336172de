//! How a call changes the sizes of arguments.
//!
//! A value is larger than its fields, and a domain than its arguments: each was made after those. An integer
//! measure has no least value, so it counts only where a test has also bounded it from below.

use super::calls::{Call, Graph};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::engine::Engine;
use crate::names::Name;
use crate::reduce::FactsId;
use crate::terms::{Binding, LiteralType, Term, TermId};
use ast_import::with_stack;

/// A bound that a test gives must be above minus this number.
const LOWEST_BOUND: &[u8] = b"1000000000000000000000000000000000000000000000000000000000000";
/// Up to this many Integer parameters are also measured in pairs.
const PAIRED: usize = 4;

/// Something about a function's arguments that may shrink.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Structure(DefId),
    Number(TermId),
}

/// How a measure of the callee compares with one of the caller. It is never larger.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change {
    pub shrinks: bool,
    pub is_bounded: bool,
}

/// The changes of a call, each with the places of the caller's measure and the callee's.
pub type Changes = Vec<(usize, usize, Change)>;

impl Engine<'_> {
    pub(super) fn measures(&mut self, graph: &Graph, node: usize) -> Vec<Measure> {
        let id = graph.nodes[node].definition;
        let headers =
            self.program.headers(id).flat_map(|lambda| &self.program.blocks[lambda.parameters].slots);
        let mut parameters: Vec<DefId> = headers.copied().chain(self.parameters_around(id)).collect();
        parameters.retain(|&own| !self.program.definitions[own].assigned);
        let (integer, zero) =
            (self.library_type(Name::INTEGER), self.term(Term::Literal(LiteralType::Integer, Name::ZERO)));
        let mut integers = Vec::new();
        for &own in &parameters {
            if self.known_type(own).is_some_and(|ty| self.same_type(ty, integer).unwrap_or(false)) {
                integers.push(self.term(Term::Variable(own)));
            }
        }
        let mut pairs: Vec<(TermId, TermId)> = integers.iter().map(|&own| (own, zero)).collect();
        let paired = if integers.len() <= PAIRED { &integers[..] } else { &[] };
        pairs.extend(
            paired
                .iter()
                .enumerate()
                .flat_map(|(place, &one)| paired[..place].iter().map(move |&other| (one, other))),
        );
        for &test in &graph.tests[node] {
            let compared = self.compared_in(test, integer);
            pairs.extend(
                compared
                    .into_iter()
                    .filter(|own| [own.0, own.1].iter().all(|&side| self.is_fixed_by(side, &parameters))),
            );
        }
        let mut measures: Vec<Measure> = parameters.into_iter().map(Measure::Structure).collect();
        for (left, right) in pairs.into_iter().flat_map(|(one, other)| [(one, other), (other, one)]) {
            let difference = self.operation(b"-", left, right).map(Measure::Number);
            measures.extend(difference.filter(|own| !measures.contains(own)));
        }
        measures
    }

    /// The pairs of integers that `test` orders.
    fn compared_in(&self, test: TermId, integer: TermId) -> Vec<(TermId, TermId)> {
        self.terms.gather(test, |term| {
            let (relation, left, right) = self.as_operation(term, integer)?;
            matches!(relation, b"<" | b"<=" | b">" | b">=").then_some((left, right))
        })
    }

    fn as_operation(&self, term: Term, integer: TermId) -> Option<(&[u8], TermId, TermId)> {
        let Term::Apply { callee, arguments } = term else { return None };
        match (self.terms.get(callee), self.terms.list(arguments)) {
            (Term::Export { domain, name, .. }, &[left, right]) if domain == integer => {
                Some((self.program.names.bytes(name), left, right))
            }
            _ => None,
        }
    }

    /// Whether `term` has one value for each value of `parameters`.
    fn is_fixed_by(&mut self, term: TermId, parameters: &[DefId]) -> bool {
        let program = &self.program;
        let varies = |part| match part {
            Term::Variable(id) if program.definitions[id].kind == DefKind::Constant => {
                let blocks =
                    program.enclosing(program.definitions[id].block).map(|block| &program.blocks[block]);
                blocks
                    .filter(|block| block.kind == BlockKind::Parameters)
                    .flat_map(|block| &block.slots)
                    .any(|own| !parameters.contains(own))
            }
            Term::Variable(id) => program.definitions[id].block > BlockId::TOP && !parameters.contains(&id),
            _ => false,
        };
        !self.terms.any(term, varies) && self.is_stable(term)
    }

    fn operation(&mut self, name: &[u8], left: TermId, right: TermId) -> Option<TermId> {
        let (integer, name) = (self.library_type(Name::INTEGER), self.program.names.intern(name));
        let operator = self.library_export(integer, name, 2).filter(|_| self.program.computes_library())?;
        Some(self.apply_term(operator, &[left, right]))
    }

    fn is_known(&mut self, relation: &[u8], left: TermId, right: TermId, facts: FactsId) -> bool {
        let outer = std::mem::replace(&mut self.machine.mode.facts, facts);
        let holds = self
            .operation(relation, left, right)
            .is_some_and(|test| matches!(self.decide(test), Ok(Some(true))));
        self.machine.mode.facts = outer;
        holds
    }

    fn literal_of(&mut self, text: &[u8]) -> TermId {
        let text = self.program.names.intern(text);
        self.term(Term::Literal(LiteralType::Integer, text))
    }

    pub(super) fn changes(&mut self, call: &Call, caller: &[Measure], callee: &[Measure]) -> Changes {
        let mut changes = Changes::new();
        let mut arguments: Vec<Binding> = call.arguments.clone();
        for &measure in callee {
            if let Measure::Structure(own) = measure
                && arguments.iter().all(|binding| binding.0 != own)
            {
                let ty = self.known_type(own).unwrap_or(TermId::TYPE);
                arguments.push((own, self.fresh_variable(Name::ANONYMOUS, ty)));
            }
        }
        let (zero, lowest) = (self.literal_of(b"0"), self.literal_of(LOWEST_BOUND));
        for (from, &before) in caller.iter().enumerate() {
            let is_bounded = match before {
                Measure::Structure(_) => true,
                Measure::Number(before) => self
                    .operation(b"+", before, lowest)
                    .is_some_and(|above| self.is_known(b">", above, zero, call.facts)),
            };
            for (to, &after) in callee.iter().enumerate() {
                let shrinks = match (before, after) {
                    (Measure::Structure(whole), Measure::Structure(own)) => {
                        let argument = arguments.iter().find(|binding| binding.0 == own);
                        argument.and_then(|binding| self.is_part_of(binding.1, whole, &mut Vec::new()))
                    }
                    (Measure::Number(before), Measure::Number(after)) => {
                        let after = self.substitute(after, &arguments);
                        self.is_at_most(after, before, call.facts)
                    }
                    _ => None,
                };
                changes.extend(shrinks.map(|shrinks| (from, to, Change { shrinks, is_bounded })));
            }
        }
        changes
    }

    /// Whether `after` is less than `before`. Gives nothing if it may be more.
    fn is_at_most(&mut self, after: TermId, before: TermId, facts: FactsId) -> Option<bool> {
        if self.is_known(b">", before, after, facts) || self.is_divided(after, before, facts) {
            return Some(true);
        }
        self.is_known(b">=", before, after, facts).then_some(false)
    }

    /// Whether `after` is `before quo k` or `k rem before`, less 0, for a positive `before`.
    fn is_divided(&mut self, after: TermId, before: TermId, facts: FactsId) -> bool {
        let (integer, zero, one) =
            (self.library_type(Name::INTEGER), self.literal_of(b"0"), self.literal_of(b"1"));
        let Some((b"-", argument, _)) =
            self.as_operation(self.terms.get(after), integer).filter(|own| own.2 == zero)
        else {
            return false;
        };
        let (same, divisor) = match self.as_operation(self.terms.get(argument), integer) {
            Some((b"quo", dividend, divisor)) => (dividend, Some(divisor)),
            Some((b"rem" | b"mod", _, divisor)) => (divisor, None),
            _ => return false,
        };
        self.is_known(b"=", same, before, facts)
            && self.is_known(b">", before, zero, facts)
            && divisor.is_none_or(|divisor| self.is_known(b">", divisor, one, facts))
    }

    /// Whether `term` is a proper part of the parameter `whole`. Gives nothing unless it is a part or the whole.
    fn is_part_of(&mut self, term: TermId, whole: DefId, opened: &mut Vec<DefId>) -> Option<bool> {
        with_stack(|| match self.terms.get(term) {
            Term::Variable(id) if id == whole => Some(false),
            Term::Variable(id)
                if self.program.definitions[id].kind == DefKind::Constant && !opened.contains(&id) =>
            {
                opened.push(id);
                let found = self.body(id).ok().and_then(|body| self.is_part_of(body, whole, opened));
                opened.pop();
                found
            }
            Term::Variable(id) => {
                let (own, domain) = (&self.program.definitions[id], &self.program.definitions[whole]);
                let is_argument = own.kind == DefKind::Parameter
                    && !own.assigned
                    && self.program.encloses(own.block, domain.block);
                let is_add = domain.kind == DefKind::SelfDomain
                    && self.program.blocks[domain.block].kind == BlockKind::Add;
                (is_argument && is_add).then_some(true)
            }
            Term::Pretend { value, .. } => self.is_part_of(value, whole, opened),
            // Several values are no structure of their own.
            Term::Select { from, index, .. } => {
                match self.behind_constants(from).map(|own| self.terms.get(own)) {
                    Some(Term::Values(items)) => {
                        self.is_part_of(*self.terms.list(items).get(index as usize)?, whole, opened)
                    }
                    _ => self.is_part_of(from, whole, opened).map(|_| true),
                }
            }
            Term::Apply { callee, arguments } if matches!(self.terms.get(callee), Term::Export { domain, name: Name::EXPLODE, .. } if matches!(self.terms.get(domain), Term::Compound(..))) => {
                self.is_part_of(*self.terms.list(arguments).first()?, whole, opened).map(|_| true)
            }
            Term::If { then, otherwise, .. } => {
                Some(self.is_part_of(then, whole, opened)? & self.is_part_of(otherwise, whole, opened)?)
            }
            _ => None,
        })
    }

    fn behind_constants(&mut self, term: TermId) -> Option<TermId> {
        let Term::Variable(id) = self.terms.get(term) else { return Some(term) };
        (self.program.definitions[id].kind == DefKind::Constant).then(|| self.body(id).ok())?
    }
}
