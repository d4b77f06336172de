//! Why a term may have another value each time that it is computed.
//!
//! One check hands these to the next, so they hold only what decoration has numbered: no term, and nothing of a library.

use crate::blocks::DefId;
use crate::names::Name;
use crate::reliance::Spelling;

/// An effect, and the way to it.
#[derive(Clone)]
pub struct Impurity {
    pub effect: Effect,
    /// The innermost named definition that has the effect.
    pub within: Option<DefId>,
    /// How the effect gets to a term that does not name it.
    pub route: Option<Route>,
}

/// What is read or changed.
#[derive(Clone)]
pub enum Effect {
    Variable(DefId),
    Field(Name),
    Tag,
    Text,
    /// A compiled operation of this name, which is not known to be pure.
    Compiled(Spelling),
    /// An `extend` replaces the export of this name.
    Replaced(Spelling),
    Update,
    Generator,
    Exception,
    /// Code that aether cannot check.
    Unchecked,
}

/// A step that the text of a term does not show.
#[derive(Clone, Copy)]
pub enum Route {
    /// An unknown function may be one that this definition or statement passes on. It may have a name.
    Passed { by: DefId, name: Option<DefId> },
    /// An unknown domain may be this one, by its `%`, or one that this statement passes on.
    Domain(DefId),
    /// The `add` with this `%` may be another domain each time that it is made.
    Generative(DefId),
}

impl From<Effect> for Impurity {
    fn from(effect: Effect) -> Self {
        Impurity { effect, within: None, route: None }
    }
}

impl Impurity {
    /// The same effect, reached by `route` if no other is known.
    pub fn by(self, route: Route) -> Self {
        Impurity { route: self.route.or(Some(route)), ..self }
    }
}
