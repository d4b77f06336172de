//! The definition table of one block.

use super::DefId;
use crate::names::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Most blocks have only a few names, which are found faster by looking at each.
const FEW: usize = 6;

/// The definitions of each name, in the order of their entry.
#[derive(Debug)]
pub enum Table {
    /// No two of the names are the same.
    Few {
        count: u8,
        names: [Name; FEW],
        definitions: [DefId; FEW],
    },
    Many(FxHashMap<Name, SmallVec<[DefId; 2]>>),
}

impl Default for Table {
    fn default() -> Self {
        Table::Few { count: 0, names: [Name::ANONYMOUS; FEW], definitions: [DefId::LANGUAGE; FEW] }
    }
}

impl Table {
    #[inline]
    pub fn get(&self, name: Name) -> &[DefId] {
        match self {
            Table::Few { count, names, definitions } => {
                let place = names.iter().take(usize::from(*count)).position(|&own| own == name);
                place.map_or(&[], |place| &definitions[place..=place])
            }
            Table::Many(all) => all.get(&name).map_or(&[], |definitions| definitions),
        }
    }

    pub fn insert(&mut self, name: Name, id: DefId) {
        let is_new = self.get(name).is_empty();
        match self {
            Table::Few { count, names, definitions } if is_new && usize::from(*count) < FEW => {
                (names[usize::from(*count)], definitions[usize::from(*count)]) = (name, id);
                *count += 1;
            }
            _ => self.change(name, |namesakes| namesakes.push(id)),
        }
    }

    pub fn remove(&mut self, name: Name, id: DefId) {
        self.change(name, |namesakes| namesakes.retain(|other| *other != id));
    }

    fn change(&mut self, name: Name, change: impl FnOnce(&mut SmallVec<[DefId; 2]>)) {
        if let Table::Few { count, names, definitions } = *self {
            let entries = names.into_iter().zip(definitions).take(count.into());
            *self = Table::Many(entries.map(|(name, id)| (name, SmallVec::from_elem(id, 1))).collect());
        }
        if let Table::Many(all) = self {
            change(all.entry(name).or_default());
        }
    }
}
