//! Why inference gave up, as plain values. `messages` puts them into words.

use crate::blocks::DefId;
use crate::core::TermId;
use crate::names::Name;

/// A place whose types could not be inferred.
#[derive(Clone)]
pub struct Uninferred {
    pub cause: Impasse,
    /// Nothing that aether failed to type could have mended it.
    pub is_certain: bool,
}

/// What inference ran into.
#[derive(Clone)]
pub enum Impasse {
    /// The type found, and the one expected.
    Mismatch(OpenTypes),
    /// The type of a function, and that of its use.
    WrongUse(Name, OpenTypes),
    /// An unknown, and a type around it that it would have to be.
    InfiniteType(OpenTypes),
    TooLarge,
    /// A domain, and the type of the export `name` that `asker` needs of it.
    Unmet {
        name: Name,
        types: OpenTypes,
        asker: DefId,
    },
    Undetermined,
    UndeterminedValue,
    /// Too few meanings of a name fit, or too many. With no name it is a literal. Each way says whether it is an
    /// export, and has its type and its domain.
    Meanings {
        name: Option<Name>,
        ways: Vec<(bool, OpenTypes)>,
    },
    Unwritable,
}

/// Two types, and the unknowns in them from left to right.
#[derive(Clone)]
pub struct OpenTypes {
    pub types: [TermId; 2],
    pub unknowns: Vec<DefId>,
}
