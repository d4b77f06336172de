//! The one kind of cache for what may depend on a branch.
//!
//! Every read of a branch's facts is counted, and so is every gap in what is known. So a result's worth follows from
//! the counts before and after it, and no cache keeps an account of its own.

use super::reduce::FactsId;
use super::{Core, Host};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// What the work so far has depended on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Ledger {
    /// Reads of the branch's facts. A result that needed none holds in every branch.
    pub(super) facts_read: u64,
    /// Definitions met that are unchecked, or not checked yet.
    pub(super) gaps: u64,
    /// Uses of an equality that is still being proved.
    pub(super) hypotheses: u64,
}

/// Where a result holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Validity {
    Everywhere,
    Under(FactsId),
}

/// Results, each with the branch that it holds in.
pub struct Memo<K, V>(FxHashMap<(K, Validity), V>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(FxHashMap::default())
    }
}

impl<H: Host> Core<'_, H> {
    /// The counts so far, for [`Core::is_final_since`].
    #[inline]
    pub fn ledger(&self) -> Ledger {
        self.machine.ledger
    }

    /// Where what was found since `before` holds. Gives nothing if it may be found otherwise later.
    #[inline]
    pub(super) fn validity_since(&self, before: Ledger) -> Option<Validity> {
        let now = self.machine.ledger;
        (now.gaps == before.gaps && now.hypotheses == before.hypotheses).then(|| {
            if now.facts_read == before.facts_read {
                Validity::Everywhere
            } else {
                Validity::Under(self.facts())
            }
        })
    }

    /// Whether a result holds here. If so, whatever uses it depends on the branch as much as it does.
    #[inline]
    pub(super) fn holds_here(&mut self, validity: Validity) -> bool {
        match validity {
            Validity::Everywhere => true,
            Validity::Under(facts) => facts == self.facts() && facts == self.read_facts(),
        }
    }

    /// Whether what was found since `before` will be found again later, and nothing that is open could add to it.
    pub fn is_final_since(&self, before: Ledger) -> bool {
        self.validity_since(before).is_some()
            && self.machine.facts.are_all_at_hand()
            && !self.cycles.is_waiting()
    }

    #[inline]
    pub(super) fn recall<K: Copy + Eq + Hash, V: Clone>(
        &mut self,
        memo: impl Fn(&mut Self) -> &mut Memo<K, V>,
        key: K,
    ) -> Option<V> {
        let here = Validity::Under(self.facts());
        let entries = &memo(self).0;
        let (validity, value) = [Validity::Everywhere, here]
            .into_iter()
            .find_map(|own| Some((own, entries.get(&(key, own))?.clone())))?;
        self.holds_here(validity).then_some(value)
    }

    /// Keeps `value`, which was found since `before`, for wherever it holds.
    pub(super) fn remember<K: Eq + Hash, V>(
        &mut self,
        memo: impl Fn(&mut Self) -> &mut Memo<K, V>,
        key: K,
        value: V,
        before: Ledger,
    ) {
        if let Some(validity) = self.validity_since(before) {
            memo(self).0.insert((key, validity), value);
        }
    }
}
