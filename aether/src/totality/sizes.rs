//! How a call changes the sizes of arguments.
//!
//! A value is larger than its fields, and a domain than its arguments: each was made after those. An integer
//! measure has no least value, so it counts only where a test has also bounded it from below.

use super::Totality;
use super::calls::{Call, Graph};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::{Binding, FactsId, LiteralType, Term, TermId};
use crate::names::Name;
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

impl Totality<'_, '_> {
    pub(super) fn measures(&mut self, graph: &Graph, node: usize) -> Vec<Measure> {
        let id = graph.nodes[node].definition;
        let headers = self
            .engine
            .program
            .headers(id)
            .flat_map(|lambda| &self.engine.program.blocks[lambda.parameters].slots);
        let mut parameters: Vec<DefId> = headers.copied().chain(self.parameters_around(id)).collect();
        parameters.retain(|&own| !self.engine.program.definitions[own].assigned);
        let (integer, zero) = (
            self.engine.library_type(Name::INTEGER),
            self.engine.term(Term::Literal(LiteralType::Integer, Name::ZERO)),
        );
        let mut integers = Vec::new();
        for &own in &parameters {
            if self
                .engine
                .known_type(own)
                .is_some_and(|ty| self.engine.same_type(ty, integer).unwrap_or(false))
            {
                integers.push(self.engine.term(Term::Variable(own)));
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
        self.engine.terms.gather(test, |term| {
            let (relation, left, right) = self.as_operation(term, integer)?;
            matches!(relation, b"<" | b"<=" | b">" | b">=").then_some((left, right))
        })
    }

    fn as_operation(&self, term: Term, integer: TermId) -> Option<(&[u8], TermId, TermId)> {
        let Term::Apply { callee, arguments } = term else { return None };
        match (self.engine.terms.get(callee), self.engine.terms.list(arguments)) {
            (Term::Export { domain, name, .. }, &[left, right])
                if domain == integer && !self.engine.is_redefined(domain, name) =>
            {
                Some((self.engine.program.names.bytes(name), left, right))
            }
            _ => None,
        }
    }

    /// Whether `term` has one value for each value of `parameters`.
    fn is_fixed_by(&mut self, term: TermId, parameters: &[DefId]) -> bool {
        let program = &self.engine.program;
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
        if self.engine.terms.any(term, varies) || !self.engine.is_stable(term) {
            return false;
        }
        // A function computes its constants again in each call, even if it has no parameters.
        let is_per_call = |id: DefId| {
            let (program, own) = (&self.engine.program, &self.engine.program.definitions[id]);
            own.kind == DefKind::Constant
                && program
                    .enclosing(own.block)
                    .any(|block| program.blocks[block].kind == BlockKind::Parameters)
        };
        let constants = self.engine.terms.gather(term, |part| {
            if let Term::Variable(id) = part { Some(id).filter(|&id| is_per_call(id)) } else { None }
        });
        constants.into_iter().all(|id| {
            let definition = self.engine.term(Term::Define(id));
            self.engine.is_stable_across_instances(definition)
        })
    }

    fn operation(&mut self, name: &[u8], left: TermId, right: TermId) -> Option<TermId> {
        let (integer, name) =
            (self.engine.library_type(Name::INTEGER), self.engine.program.names.intern(name));
        let operator = self
            .engine
            .library_export(integer, name, 2)
            .filter(|_| self.engine.program.computes_library())?;
        Some(self.engine.apply_term(operator, &[left, right]))
    }

    fn is_known(&mut self, relation: &[u8], left: TermId, right: TermId, facts: FactsId) -> bool {
        let test = self.operation(relation, left, right);
        test.is_some_and(|test| matches!(self.engine.under(facts, |this| this.decide(test)), Ok(Some(true))))
    }

    fn literal_of(&mut self, text: &[u8]) -> TermId {
        let text = self.engine.program.names.intern(text);
        self.engine.term(Term::Literal(LiteralType::Integer, text))
    }

    pub(super) fn changes(&mut self, call: &Call, caller: &[Measure], callee: &[Measure]) -> Changes {
        let mut changes = Changes::new();
        let mut arguments: Vec<Binding> = call.arguments.clone();
        for &measure in callee {
            if let Measure::Structure(own) = measure
                && arguments.iter().all(|binding| binding.0 != own)
            {
                let ty = self.engine.known_type(own).unwrap_or(TermId::TYPE);
                arguments.push((own, self.engine.fresh_variable(Name::ANONYMOUS, ty)));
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
                        argument.and_then(|binding| {
                            self.is_part_of(binding.1, (whole, call.facts), &mut Vec::new())
                        })
                    }
                    (Measure::Number(before), Measure::Number(after)) => {
                        let after = self.engine.substitute(after, &arguments);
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
            (self.engine.library_type(Name::INTEGER), self.literal_of(b"0"), self.literal_of(b"1"));
        let Some((b"-", argument, _)) =
            self.as_operation(self.engine.terms.get(after), integer).filter(|own| own.2 == zero)
        else {
            return false;
        };
        let (same, divisor) = match self.as_operation(self.engine.terms.get(argument), integer) {
            Some((b"quo", dividend, divisor)) => (dividend, Some(divisor)),
            Some((b"rem" | b"mod", _, divisor)) => (divisor, None),
            _ => return false,
        };
        self.is_known(b"=", same, before, facts)
            && self.is_known(b">", before, zero, facts)
            && divisor.is_none_or(|divisor| self.is_known(b">", divisor, one, facts))
    }

    /// Whether `term` is a proper part of the parameter `whole`. Gives nothing unless it is a part or the whole.
    fn is_part_of(&mut self, term: TermId, place: (DefId, FactsId), opened: &mut Vec<DefId>) -> Option<bool> {
        let (whole, facts) = place;
        with_stack(|| match self.engine.terms.get(term) {
            Term::Variable(id) if id == whole => Some(false),
            Term::Variable(id)
                if self.engine.program.definitions[id].kind == DefKind::Constant && !opened.contains(&id) =>
            {
                opened.push(id);
                let found = self.engine.body(id).ok().and_then(|body| self.is_part_of(body, place, opened));
                opened.pop();
                found
            }
            Term::Variable(id) => {
                let (own, domain) =
                    (&self.engine.program.definitions[id], &self.engine.program.definitions[whole]);
                let is_argument = own.kind == DefKind::Parameter
                    && !own.assigned
                    && self.engine.program.encloses(own.block, domain.block);
                let is_add = domain.kind == DefKind::SelfDomain
                    && self.engine.program.blocks[domain.block].kind == BlockKind::Add;
                (is_argument && is_add).then_some(true)
            }
            Term::Pretend { value, .. } => self.is_part_of(value, place, opened),
            // Several values are no structure of their own.
            Term::Select { from, index, .. } => {
                match self.behind_constants(from).map(|own| self.engine.terms.get(own)) {
                    Some(Term::Values(items)) => {
                        self.is_part_of(*self.engine.terms.list(items).get(index as usize)?, place, opened)
                    }
                    _ => self.is_part_of(from, place, opened).map(|_| true),
                }
            }
            Term::Apply { callee, arguments } if matches!(self.engine.terms.get(callee), Term::Export { domain, name: Name::EXPLODE, .. } if matches!(self.engine.terms.get(domain), Term::Compound(..))) => {
                self.is_part_of(*self.engine.terms.list(arguments).first()?, place, opened).map(|_| true)
            }
            Term::Apply { callee, arguments } => {
                let &[list] = self.engine.terms.list(arguments) else { return None };
                self.takes_from_list(callee, list, facts)
                    .then(|| self.is_part_of(list, place, opened).map(|_| true))?
            }
            Term::If { then, otherwise, .. } => {
                Some(self.is_part_of(then, place, opened)? & self.is_part_of(otherwise, place, opened)?)
            }
            _ => None,
        })
    }

    /// Whether `callee` is the `first` or the `rest` of a `list` that has a cell. The test of that is decided only if no list
    /// can change, and then none is part of itself.
    fn takes_from_list(&mut self, callee: TermId, list: TermId, facts: FactsId) -> bool {
        let Term::Export { domain, name, .. } = self.engine.terms.get(callee) else { return false };
        if !self.engine.is_plain_list(domain)
            || !matches!(self.engine.program.names.bytes(name), b"first" | b"rest")
        {
            return false;
        }
        let is_empty = self.engine.program.names.intern(b"empty?");
        let Some(test) = self.engine.library_export(domain, is_empty, 1) else { return false };
        let test = self.engine.apply_term(test, &[list]);
        self.engine.is_stable(test)
            && matches!(self.engine.under(facts, |this| this.decide(test)), Ok(Some(false)))
    }

    fn behind_constants(&mut self, term: TermId) -> Option<TermId> {
        let Term::Variable(id) = self.engine.terms.get(term) else { return Some(term) };
        (self.engine.program.definitions[id].kind == DefKind::Constant).then(|| self.engine.body(id).ok())?
    }
}
