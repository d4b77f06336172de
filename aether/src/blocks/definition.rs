//! The entries of definition tables.

use super::{BlockId, DefId, ExprId, GuardId, UnitId};
use crate::names::Name;
use ast_import::{NodeId, Position};
use std::ops::Range;

/// What a definition table entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefKind {
    Parameter,
    Variable,
    Constant,
    /// A declaration with no body.
    Axiom,
    /// A name that another language defines.
    Foreign,
    /// The `%` of an `add` or a `with`.
    SelfDomain,
    /// An export that a `with` declares.
    Signature,
    /// `Type`, `Category` or `Exit`.
    Sort,
    /// A name whose meaning aether does not know.
    Unmodelled,
    /// An expression whose value is discarded.
    Statement,
    /// The test of a branch.
    Condition,
    /// A result type, an imported domain or a parent.
    TypeExpression,
}

/// A definition table entry.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub kind: DefKind,
    pub block: BlockId,
    pub slot: u32,
    pub guard: GuardId,
    pub unit: UnitId,
    /// The identifier, or for a definition without a name its expression.
    pub node: NodeId,
    /// The whole declaration or definition.
    pub statement: NodeId,
    pub position: Option<Position>,
    pub ty: Option<ExprId>,
    /// The body; for a parameter its default; for a variable its first value.
    pub value: Option<ExprId>,
    /// For a result type, the body that chooses among its readings.
    pub fitted_by: Option<ExprId>,
    /// The expressions inside it.
    pub exprs: Range<u32>,
    /// The definition of the same block in whose braces it stands. Braces open no block in Aldor.
    pub enclosure: Option<DefId>,
    /// Written with a type. The stock compiler sees through a constant that has none.
    pub declared: bool,
    /// Marked `local`, so not exported.
    pub local: bool,
    /// Marked `export`. With no body, another part of the program is to supply it.
    pub is_promised: bool,
    pub assigned: bool,
    /// An inner function or `add` may assign it.
    pub is_shared: bool,
    /// Declared `fluid`, so it is one variable with all the others of its name.
    pub is_fluid: bool,
    /// Stands in a loop, outside which the stock compiler does not see what it imports.
    pub in_loop: bool,
    /// For a loop's variable or a caught exception, the expressions that see it.
    pub reach: Option<Range<u32>>,
    pub extends: Extends,
}

/// What a definition extends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extends {
    Nothing,
    Domain(DefId),
    /// It is an extension, but no definition fits.
    Unknown,
}

impl Definition {
    /// A definition with no type and no value yet.
    pub fn new(name: Name, kind: DefKind, block: BlockId, node: NodeId) -> Definition {
        Definition {
            name,
            kind,
            block,
            slot: 0,
            guard: GuardId::NONE,
            unit: UnitId::FRESH,
            node,
            statement: node,
            position: None,
            ty: None,
            value: None,
            fitted_by: None,
            exprs: 0..0,
            enclosure: None,
            declared: false,
            local: false,
            is_promised: false,
            assigned: false,
            is_shared: false,
            is_fluid: false,
            in_loop: false,
            reach: None,
            extends: Extends::Nothing,
        }
    }
}
