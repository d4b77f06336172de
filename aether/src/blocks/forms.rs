//! The forms of expression, as decoration leaves them.

use super::{BlockId, Construct, DefId, ExprId, GuardId, List, Misplacement, UnitId};
use crate::names::Name;
use ast_import::{NodeId, Position};

/// How deeply an expression may nest. Checking takes up to 3 KiB of stack for each level.
pub const EXPRESSION_DEPTH: u32 = 250_000;

/// An expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub node: NodeId,
    pub block: BlockId,
    pub guard: GuardId,
    pub unit: UnitId,
    pub position: Option<Position>,
    /// The innermost generator around it, by the first expression inside that.
    pub generator: Option<u32>,
    pub in_type: bool,
    /// Part of an export's signature or of a representation, which the compiled program hashes.
    pub in_signature: bool,
}

/// The three kinds of literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralKind {
    Integer,
    Float,
    String,
}

impl LiteralKind {
    /// The export by which a domain reads such a literal.
    pub fn reader(self) -> Name {
        match self {
            LiteralKind::Integer => Name::INTEGER_LITERAL,
            LiteralKind::Float => Name::FLOAT_LITERAL,
            LiteralKind::String => Name::STRING_LITERAL,
        }
    }
}

/// A function literal.
#[derive(Clone, Copy, Debug)]
pub struct Lambda {
    pub parameters: BlockId,
    /// Absent when it is left out, or when it only restates the header of the function in `body`.
    pub result: Option<DefId>,
    pub curried: bool,
    pub locals: BlockId,
    pub body: ExprId,
    /// Has variables, loops or early returns.
    pub imperative: bool,
}

/// A two-way branch.
#[derive(Clone, Copy, Debug)]
pub struct Conditional {
    pub condition: DefId,
    pub then: ExprId,
    pub otherwise: Option<ExprId>,
    /// Written `c => e; rest`.
    pub exit: bool,
}

/// The forms of expression.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind {
    Name(Name),
    Qualify {
        name: Name,
        domain: ExprId,
    },
    Literal(LiteralKind, Name),
    Apply {
        callee: ExprId,
        arguments: List,
    },
    /// `name == value` among arguments.
    Keyword {
        name: Name,
        value: ExprId,
    },
    /// Any number of values but one.
    Values(List),
    /// Statements, then the value.
    Sequence {
        statements: List,
        value: ExprId,
    },
    If(Conditional),
    Junction {
        conjunction: bool,
        left: DefId,
        right: ExprId,
    },
    Not(ExprId),
    Lambda(Lambda),
    Map {
        parameters: BlockId,
        result: DefId,
    },
    Record(BlockId),
    Union(BlockId),
    Enumeration(BlockId),
    Cross(BlockId),
    /// The type of several values.
    Multiple(BlockId),
    With(BlockId),
    Add(BlockId),
    Where {
        block: BlockId,
        body: ExprId,
    },
    Has {
        domain: ExprId,
        category: ExprId,
    },
    Pretend {
        value: ExprId,
        ty: ExprId,
    },
    Restrict {
        value: ExprId,
        ty: ExprId,
    },
    Coerce {
        value: ExprId,
        ty: ExprId,
    },
    /// The place where a constant is defined.
    Define(DefId),
    /// A statement, which is a definition without a name.
    Statement(DefId),
    /// Values that are taken apart. `receivers` are the assignments or the definitions that take them.
    Several {
        values: ExprId,
        receivers: List,
    },
    /// One of the `count` values of a definition.
    Component {
        source: DefId,
        index: u32,
        count: u32,
    },
    Assign {
        target: ExprId,
        value: ExprId,
    },
    /// `(a, b) := e`. `values` holds them all while `stores`, which are assignments, are carried out.
    AssignSeveral {
        values: DefId,
        stores: List,
    },
    /// `steps` are the iterators: each is an `Advance` or a `Proceed`.
    Loop {
        steps: List,
        body: ExprId,
    },
    /// A `for`. The assignment `store` takes the next value of `generator`.
    Advance {
        generator: DefId,
        store: ExprId,
    },
    /// A `while`, or the filter of a `for`.
    Proceed {
        condition: DefId,
        is_filter: bool,
    },
    /// The generator of `values`. `item` is the loop's variable, if that has a type already.
    Source {
        values: ExprId,
        item: Option<ExprId>,
        /// Written `xfor`.
        is_coroutine: bool,
    },
    /// The value that a generator has just given.
    Element(DefId),
    /// Gives a variable that has no name its value.
    Hold(DefId),
    /// Reads such a variable.
    Held(DefId),
    Generate {
        body: ExprId,
        yields: List,
        /// Written `xgenerate`.
        is_coroutine: bool,
    },
    /// `ref x`.
    Reference(ExprId),
    Yield(ExprId),
    /// It has no result type until that is inferred.
    Return {
        value: ExprId,
        result: Option<DefId>,
    },
    Try {
        body: ExprId,
        /// The name of the exception, and the handler.
        caught: Option<(DefId, ExprId)>,
        cleanup: ExprId,
    },
    Throw(ExprId),
    Goto(Name),
    /// A place that some `goto` names.
    Label(Name),
    /// A statement that is typed, but that only a compiled program can carry out.
    Compiled,
    /// A statement that cannot stand here, with the reason.
    Misplaced(Misplacement),
    /// An expression past [`EXPRESSION_DEPTH`].
    TooDeep,
    Break,
    Iterate,
    Assert(DefId),
    Never,
    /// A construct that aether does not model.
    Unmodelled(Construct),
}
