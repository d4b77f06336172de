//! Functions as values. To name one counts as calling it, which misses a single kind of recursion: the function gets a
//! domain from whoever calls it later, and an export of that domain calls the function again.

use super::Totality;
use super::calls::Call;
use crate::blocks::{BlockId, DefKind};
use crate::core::{FactsId, Term, TermId};
use ast_import::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How many parts of a type are looked through for a domain.
const PARTS: usize = 1000;

/// What the nodes of the call graph do with such functions.
#[derive(Default)]
pub struct FunctionValues {
    /// Each node that is used as a value or has a function literal, and whether that may take a domain.
    pub made: Vec<(usize, bool)>,
    /// Each call of a function that is not known, with its node and its branch.
    pub calls: Vec<(usize, TermId, FactsId)>,
    /// Each node that uses an export of an unknown domain, itself or through compiled code.
    pub generic_uses: Vec<usize>,
    /// Each node that gets a domain out of other values.
    pub computed_domains: Vec<usize>,
}

impl FunctionValues {
    /// The values that may use an export of a domain which their caller chooses.
    pub fn that_use_given_domains(&self, calls: &[Call]) -> BTreeSet<usize> {
        let mut callers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        calls.iter().for_each(|call| callers.entry(call.to).or_default().push(call.from));
        let [generic, computing] = [&self.generic_uses, &self.computed_domains].map(|nodes| {
            let (mut pending, mut reaching) = (nodes.clone(), FxHashSet::default());
            while let Some(node) = pending.pop() {
                pending
                    .extend(callers.get(&node).filter(|_| !reaching.contains(&node)).into_iter().flatten());
                reaching.insert(node);
            }
            reaching
        });
        let is_such = |&&(node, takes_domains): &&(usize, bool)| {
            generic.contains(&node) && (takes_domains || computing.contains(&node))
        };
        self.made.iter().filter(is_such).map(|own| own.0).collect()
    }
}

impl Totality<'_, '_> {
    /// Whether a domain may be anywhere in the arguments of a function of type `ty`.
    pub(super) fn takes_domains(&mut self, ty: TermId) -> bool {
        let ty = self.engine.normal_form(ty);
        let (mut pending, mut seen) = (self.engine.terms.children(ty).to_vec(), FxHashSet::default());
        while let Some(part) = pending.pop() {
            if !seen.insert(part) {
                continue;
            }
            if self.engine.holds_types(part) {
                return true;
            }
            // A name may stand for a recursive type.
            pending.extend(self.engine.shape(part));
            pending.extend(self.engine.terms.children(part));
            if seen.len() > PARTS {
                return true;
            }
        }
        false
    }

    /// Whether a function is among `given`, or among the arguments that those were made from.
    pub(super) fn has_function(&mut self, given: &[TermId]) -> bool {
        given.iter().any(|&own| {
            let is_function = self
                .engine
                .type_of(own)
                .and_then(|ty| self.engine.shape(ty))
                .map_or(true, |ty| matches!(self.engine.terms.get(ty), Term::Map { .. }));
            let is_domain = self.engine.constructed_by(own).is_some();
            let arguments = if is_domain { self.engine.terms.spine(own).1.concat() } else { Vec::new() };
            is_function || with_stack(|| self.has_function(&arguments))
        })
    }

    /// Whether `term` is a domain that comes out of other values, and is not made of the names of types.
    pub(super) fn is_computed_domain(&mut self, term: TermId) -> bool {
        let is_domain =
            self.engine.type_of(term).is_ok_and(|ty| ty != TermId::CATEGORY && self.engine.holds_types(ty));
        let is_written = matches!(
            self.engine.terms.get(term),
            Term::Add(_) | Term::With(_) | Term::Map { .. } | Term::Compound(..)
        );
        is_domain && !is_written && self.engine.constructed_by(term).is_none() && self.names_local_value(term)
    }

    fn names_local_value(&mut self, domain: TermId) -> bool {
        let names = self
            .engine
            .terms
            .gather(domain, |term| if let Term::Variable(id) = term { Some(id) } else { None });
        names.into_iter().any(|id| {
            let definition = &self.engine.program.definitions[id];
            let is_local = definition.block > BlockId::TOP && !self.engine.program.is_library(id);
            is_local
                && definition.kind != DefKind::SelfDomain
                && (definition.kind != DefKind::Parameter || !self.gives_types(id))
        })
    }
}
