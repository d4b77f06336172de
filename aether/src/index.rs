//! Enumerators: typed indices into the engine's arenas.

/// Declares an enumerator type, and lets a `Vec` of the named items be indexed by it.
macro_rules! enumerator {
    ($(#[$doc:meta])* $name:ident for $($item:ty),+) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The enumerator of the item at `index`.
            pub fn at(index: usize) -> Self {
                $name(index as u32)
            }

            /// The place of the item in its arena.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        $(
            impl std::ops::Index<$name> for Vec<$item> {
                type Output = $item;
                #[inline]
                fn index(&self, id: $name) -> &$item {
                    &self[id.index()]
                }
            }

            impl std::ops::IndexMut<$name> for Vec<$item> {
                #[inline]
                fn index_mut(&mut self, id: $name) -> &mut $item {
                    &mut self[id.index()]
                }
            }
        )+
    };
}

pub(crate) use enumerator;
