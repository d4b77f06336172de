//! How cautiously each place is written. A fault raises the effort there, and in the end at the form around it.

use super::owners::Owners;
use ast_import::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// As a person would write it.
    Natural,
    /// In parentheses, and with no macro's name for a type.
    Careful,
    /// Also with none of the original text.
    Plain,
}

/// What a splice writes, and the original form that it lies in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subject {
    pub node: NodeId,
    pub within: Option<NodeId>,
}

/// A node that has an effort is written anew, even if its form has not changed.
#[derive(Default)]
pub struct Efforts(FxHashMap<NodeId, Effort>);

impl Efforts {
    pub fn of(&self, node: NodeId) -> Option<Effort> {
        self.0.get(&node).copied()
    }

    /// Takes one step for each suspect. Tells whether any had a step left.
    pub fn raise(&mut self, suspects: &[Subject], owners: &Owners) -> bool {
        let mut raised = FxHashSet::default();
        for suspect in suspects {
            let around = std::iter::successors(suspect.within, |&inner| owners.parent(inner));
            // The root is the whole file, which an export writes better.
            let mut wider =
                around.filter(|&node| owners.span(node).is_some() && owners.parent(node).is_some());
            let has_step = |node: &NodeId| raised.contains(node) || self.of(*node) != Some(Effort::Plain);
            let Some(node) = Some(suspect.node).filter(has_step).or_else(|| wider.find(has_step)) else {
                continue;
            };
            let next = match self.of(node) {
                None if node != suspect.node => Effort::Natural,
                None | Some(Effort::Natural) => Effort::Careful,
                Some(_) => Effort::Plain,
            };
            if raised.insert(node) {
                self.0.insert(node, next);
            }
        }
        !raised.is_empty()
    }
}
