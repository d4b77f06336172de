//! Interned lists of terms, side by side in one array.

use super::TermId;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

/// An interned list of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermList {
    start: u32,
    end: u32,
}

impl TermList {
    /// The places of its items, for [`Lists::item`].
    #[inline]
    pub fn places(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Default)]
pub struct Lists {
    items: Vec<TermId>,
    known: HashTable<TermList>,
}

impl Lists {
    #[inline]
    pub fn get(&self, list: TermList) -> &[TermId] {
        &self.items[list.places()]
    }

    /// One item, for a loop that cannot keep the list borrowed.
    #[inline]
    pub fn item(&self, place: usize) -> TermId {
        self.items[place]
    }

    pub fn intern(&mut self, list: &[TermId]) -> TermList {
        let (items, hash) = (&mut self.items, FxBuildHasher.hash_one(list));
        if let Some(&known) = self.known.find(hash, |known| items[known.places()].iter().eq(list)) {
            return known;
        }
        let new = TermList { start: items.len() as u32, end: (items.len() + list.len()) as u32 };
        items.extend_from_slice(list);
        self.known.insert_unique(hash, new, |known| FxBuildHasher.hash_one(&items[known.places()]));
        new
    }
}
