//! What proof mode refuses.

use crate::ids::TermId;
use crate::names::Name;
use ast_import::Position;
use std::rc::Rc;

/// Why a definition may not terminate, or may give a value of a type that has none.
#[derive(Clone)]
pub enum Partiality {
    Never,
    Throw,
    Goto,
    Fluid,
    Pretend,
    UnboundedLoop,
    EndlessRange,
    EndlessSequence,
    Mixin,
    Update,
    /// This compiled operation updates in place.
    UpdatingOperation(Name),
    /// This compiled operation has every type as its result.
    GivesAnything(Name),
    SharedVariable(Name),
    /// A recursive type occurs in itself to the left of an arrow, or if it is not `is_sure` perhaps so.
    NotPositive {
        name: Name,
        is_sure: bool,
    },
    Cycle(Rc<Cycle>),
}

/// A cycle of calls in which nothing shrinks.
pub struct Cycle {
    pub name: Name,
    pub is_function: bool,
    pub links: Vec<Link>,
    /// Why each parameter does not count as smaller.
    pub parameters: Vec<(Name, Growth)>,
    /// One of the calls is in a delayed field.
    pub is_delayed: bool,
}

/// One call of a [`Cycle`].
pub struct Link {
    pub from: Name,
    pub to: Name,
    pub term: TermId,
    pub route: LinkRoute,
    pub position: Option<Position>,
}

/// How a term leads to a definition.
#[derive(Clone, Copy)]
pub enum LinkRoute {
    Call,
    Mention,
    Indirect,
}

/// What becomes of a parameter round a cycle.
#[derive(Clone, Copy)]
pub enum Growth {
    /// It steps, with no bound in that direction.
    Unbounded,
    Unchanged,
    Unrelated,
}
