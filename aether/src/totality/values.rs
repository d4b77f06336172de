//! Functions as values. To name one counts as calling it, which misses a single kind of recursion: the function gets a
//! domain from whoever calls it later, and an export of that domain calls the function again.

use super::Totality;
use super::calls::Call;
use crate::blocks::{BlockId, DefKind};
use crate::core::{FactsId, Term, TermId};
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
    /// Each node that uses an export of an unknown domain, and whether it computes that domain from other values.
    pub generic_uses: Vec<(usize, bool)>,
}

impl FunctionValues {
    /// The values that may use an export of a domain which their caller chooses.
    pub fn that_use_given_domains(&self, calls: &[Call]) -> BTreeSet<usize> {
        let mut callers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        calls.iter().for_each(|call| callers.entry(call.to).or_default().push(call.from));
        let [any, computed] = [false, true].map(|only_computed| {
            let uses = self.generic_uses.iter().filter(|own| own.1 || !only_computed);
            let (mut pending, mut reaching): (Vec<usize>, _) =
                (uses.map(|own| own.0).collect(), FxHashSet::default());
            while let Some(node) = pending.pop() {
                pending
                    .extend(callers.get(&node).filter(|_| !reaching.contains(&node)).into_iter().flatten());
                reaching.insert(node);
            }
            reaching
        });
        let is_such = |&&(node, takes_domains): &&(usize, bool)| {
            if takes_domains { &any } else { &computed }.contains(&node)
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

    /// Whether `domain` is made of anything but the names of types.
    pub(super) fn is_computed_domain(&mut self, domain: TermId) -> bool {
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
