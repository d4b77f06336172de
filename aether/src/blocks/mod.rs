//! Functional blocks: the program as a hierarchy of definition tables.
//!
//! Decoration gives every block, definition and expression an enumerator, and an up-link to the block
//! around it. Statements, tests and imported domains become definitions without a name, so that one
//! mechanism checks each piece once, on demand and in any order.

mod assignments;
mod bind;
mod compiled;
mod declarations;
mod decorate;
mod domains;
mod expressions;
mod extensions;
mod functions;
mod jumps;
mod libraries;
mod loops;
mod opaque;
mod table;

pub use decorate::decorate;
pub use libraries::Base;

use crate::index::enumerator;
use crate::names::{Name, Names};
use ast_import::{NodeId, Position};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;

enumerator!(
    /// An occurrence of an expression.
    ExprId for Expr, Option<crate::terms::TermId>
);
enumerator!(
    /// A functional block.
    BlockId for Block
);
enumerator!(
    /// An entry of a definition table.
    DefId for Definition, crate::check::Progress
);
enumerator!(
    /// The chain of tests that hold where an expression stands.
    GuardId for Guard
);
enumerator!(
    /// A part of the program that gets a verdict of its own.
    UnitId for Unit, crate::check::Findings
);

impl BlockId {
    /// The prelude's definitions.
    pub const LIBRARY: BlockId = BlockId(0);
    /// The program's own top level.
    pub const TOP: BlockId = BlockId(1);
}

impl DefId {
    /// The definition of `Type`, which stands for whatever else the language itself declares.
    pub const LANGUAGE: DefId = DefId(0);
}

impl GuardId {
    /// Outside every branch.
    pub const NONE: GuardId = GuardId(0);
}

impl UnitId {
    /// The whole prelude, which is trusted and gets no verdict.
    pub const LIBRARY: UnitId = UnitId(0);
    /// What gets no verdict: the parameters that the checker makes up, and the code of other units.
    pub const FRESH: UnitId = UnitId(1);
}

/// A decorated program, together with the prelude.
pub struct Program {
    pub names: Names,
    pub exprs: Vec<Expr>,
    pub blocks: Vec<Block>,
    pub definitions: Vec<Definition>,
    pub guards: Vec<Guard>,
    pub units: Vec<Unit>,
    lists: Vec<ExprId>,
    /// The extensions of each definition that has any.
    pub extensions: FxHashMap<DefId, Vec<DefId>>,
    /// Every name that some `with` or `add` declares. No other name needs a search of the imports.
    pub exported_names: FxHashSet<Name>,
    /// Names that select what an assignment changes: a field with such a label is not a constant.
    pub assigned_labels: FxHashSet<Name>,
    /// Whether a string may be changed in place somewhere.
    pub updates_strings: bool,
    /// Whether a union's tag may be changed in place somewhere.
    pub updates_unions: bool,
    /// Whether some function leaves a type out.
    pub omits_types: bool,
    /// What inference refused, by the `never` that stands in its place.
    pub refusals: Refusals,
    pub base: Base,
    pub shelf: libraries::Shelf,
    /// The blocks inside the top level that the text has. Checking adds more.
    pub written_blocks: Range<u32>,
}

impl Program {
    pub fn list(&self, list: List) -> SmallVec<[ExprId; 8]> {
        SmallVec::from_slice(&self.lists[list.start as usize..][..list.len as usize])
    }

    /// The definitions of `name` in one block.
    #[inline]
    pub fn table(&self, block: BlockId, name: Name) -> &[DefId] {
        self.blocks[block].table.get(name)
    }

    /// `block`, then the blocks around it, outwards.
    pub fn enclosing(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        std::iter::successors(Some(block), |&inner| self.blocks[inner].parent)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn encloses(&self, outer: BlockId, inner: BlockId) -> bool {
        self.enclosing(inner).any(|block| block == outer)
    }

    /// `guard`, then the guards around it, outwards.
    pub fn guard_chain(&self, guard: GuardId) -> impl Iterator<Item = GuardId> + '_ {
        std::iter::successors(Some(guard), |&inner| Some(self.guards[inner].parent))
            .take_while(|&guard| guard != GuardId::NONE)
    }

    /// Whether `definition` belongs to the prelude.
    pub fn is_library(&self, definition: DefId) -> bool {
        self.definitions[definition].unit == UnitId::LIBRARY
    }

    /// The prelude's definition of `name`.
    pub fn library(&self, name: Name) -> Option<DefId> {
        self.table(BlockId::LIBRARY, name).first().copied()
    }

    pub fn add_block(&mut self, kind: BlockKind, parent: Option<BlockId>, node: NodeId) -> BlockId {
        let id = BlockId::at(self.blocks.len());
        self.blocks.push(Block {
            kind,
            parent,
            node,
            slots: SmallVec::new(),
            table: table::Table::default(),
            imports: Vec::new(),
            uses: Vec::new(),
            statements: Vec::new(),
            parents: Vec::new(),
            cascades: Vec::new(),
            defaults: None,
            representation: None,
            is_record: false,
            owner: None,
            host: None,
            open: None,
            exprs: 0..0,
        });
        id
    }

    /// Adds a definition, with a slot in its block if it has a value that names refer to.
    pub fn add_definition(&mut self, mut definition: Definition) -> DefId {
        let id = DefId::at(self.definitions.len());
        if !matches!(definition.kind, DefKind::Statement | DefKind::Condition | DefKind::TypeExpression) {
            let slots = &mut self.blocks[definition.block].slots;
            definition.slot = slots.len() as u32;
            slots.push(id);
        }
        self.definitions.push(definition);
        id
    }
}

pub type Refusals = FxHashMap<NodeId, Refusal>;

/// An error that is already in words, from inference or from proof mode.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub code: &'static str,
    pub message: String,
    pub notes: Vec<(String, Option<Position>)>,
    /// Nothing that aether failed to type could have mended it.
    pub is_certain: bool,
}

/// A run of expressions in [`Program::list`].
#[derive(Clone, Copy, Debug)]
pub struct List {
    start: u32,
    len: u32,
}

/// What a block is the scope of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Library,
    Top,
    /// The parameters of a function or of a function type.
    Parameters,
    /// The fields of a record, or several values. Each sees the ones before it.
    Fields,
    /// The branches of a union. Their labels are not in scope.
    Branches,
    /// The values of an enumeration.
    Labels,
    /// The locals of a function.
    Body,
    Where,
    Add,
    With,
    /// The defaults of a `with`.
    Defaults,
}

impl BlockKind {
    /// Whether the block's definitions get their values from outside.
    pub fn binds_parameters(self) -> bool {
        matches!(self, BlockKind::Parameters | BlockKind::Fields | BlockKind::With)
    }
}

/// A functional block: a definition table, the imports, and an up-link.
#[derive(Debug)]
pub struct Block {
    pub kind: BlockKind,
    pub parent: Option<BlockId>,
    pub node: NodeId,
    /// The named definitions, in order. In an `add` or a `with`, the first is `%`.
    pub slots: SmallVec<[DefId; 4]>,
    table: table::Table,
    pub imports: Vec<Import>,
    /// The separately compiled units that a top level imports.
    pub uses: Vec<BlockId>,
    /// The block's own statements, in order.
    pub statements: Vec<Statement>,
    /// The categories that a `with` extends, or the domain that an `add` extends.
    pub parents: Vec<DefId>,
    /// The domains of `export from`, each with the category of `export {...} from`.
    pub cascades: Vec<(DefId, Option<DefId>)>,
    pub defaults: Option<BlockId>,
    /// The representation of an `add` whose `Rep` is a macro.
    pub representation: Option<DefId>,
    /// The fields are those of a record, as opposed to several values.
    pub is_record: bool,
    /// The definition that names this `add` or `with`.
    pub owner: Option<DefId>,
    /// The definition in whose value or type this `add` stands.
    pub host: Option<DefId>,
    /// Set when the block may have names that aether does not know.
    pub open: Option<&'static str>,
    /// For an `add` or a `with`, the expressions inside it.
    pub exprs: Range<u32>,
}

/// One statement of a block.
#[derive(Clone, Debug)]
pub struct Statement {
    pub node: NodeId,
    pub expr: ExprId,
    /// The expressions inside it.
    pub exprs: Range<u32>,
}

/// A domain whose exports are in scope in a block.
#[derive(Clone, Copy, Debug)]
pub struct Import {
    pub from: ImportSource,
    /// The category of `import {...} from`.
    pub only: Option<DefId>,
    pub explicit: bool,
}

/// Where the domain of an import is written.
#[derive(Clone, Copy, Debug)]
pub enum ImportSource {
    ValueOf(DefId),
    TypeOf(DefId),
    /// The domain is this definition itself.
    Definition(DefId),
    /// The `%` of the block.
    SelfDomain,
}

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
    pub assigned: bool,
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
            assigned: false,
            in_loop: false,
            reach: None,
            extends: Extends::Nothing,
        }
    }
}

/// A test that is known to have come out one way.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub parent: GuardId,
    pub condition: DefId,
    pub outcome: bool,
}

/// A top-level statement, or a definition directly inside `add` or `default`.
#[derive(Debug, Default)]
pub struct Unit {
    pub name: Option<Name>,
    pub position: Option<Position>,
    /// Every definition in it, at any depth, except those of inner units.
    pub definitions: Vec<DefId>,
    pub adds: Vec<BlockId>,
}

/// An expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub node: NodeId,
    pub block: BlockId,
    pub guard: GuardId,
    pub unit: UnitId,
    pub position: Option<Position>,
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
    },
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
    Goto,
    /// A statement that is typed, but that only a compiled program can carry out.
    Compiled,
    /// A statement that cannot stand here, with the reason.
    Misplaced(&'static str),
    Break,
    Iterate,
    Assert(DefId),
    Never,
    /// A construct that aether does not model, by its description.
    Unmodelled(&'static str),
}
