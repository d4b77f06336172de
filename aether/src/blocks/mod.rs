//! Functional blocks: the program as a hierarchy of definition tables.
//!
//! Decoration gives every block, definition and expression an enumerator, and an up-link to the block
//! around it. Statements, tests and imported domains become definitions without a name, so that one
//! mechanism checks each piece once, on demand and in any order.

mod assignments;
mod bind;
mod code;
mod compiled;
mod declarations;
mod decorate;
mod definition;
mod domains;
mod expressions;
mod extensions;
mod forms;
mod functions;
mod jumps;
mod labels;
mod libraries;
mod loops;
mod opaque;
mod refused;
mod table;

pub use crate::ids::{BlockId, DefId, ExprId, GuardId, UnitId};
pub use decorate::{decorate, decorate_with};
pub use definition::{DefKind, Definition, Extends};
pub use forms::{Conditional, EXPRESSION_DEPTH, Expr, ExprKind, Lambda, LiteralKind};
pub use libraries::{Base, LibraryLack};
pub use refused::{Construct, Misplacement, Oddity};

use crate::names::{Name, Names};
use ast_import::{NodeId, Position};
use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub definitions: PrimaryMap<DefId, Definition>,
    pub guards: PrimaryMap<GuardId, Guard>,
    pub units: PrimaryMap<UnitId, Unit>,
    lists: Vec<ExprId>,
    /// The extensions of each definition that has any.
    pub extensions: FxHashMap<DefId, Vec<DefId>>,
    /// The operands of each `return` that became the value of its function.
    pub returned: FxHashSet<ExprId>,
    /// Every name that some `with` or `add` declares. No other name needs a search of the imports.
    pub exported_names: FxHashSet<Name>,
    /// Names that select what an assignment changes: a field with such a label is not a constant.
    pub assigned_labels: FxHashSet<Name>,
    /// The branches in which a parameter or a field of each name has a default.
    pub guarded_defaults: FxHashMap<Name, Vec<GuardId>>,
    /// Whether a string may be changed in place somewhere.
    pub updates_strings: bool,
    /// Whether a union's tag may be changed in place somewhere.
    pub updates_unions: bool,
    /// Whether an unmodelled construct has a function or a domain in it.
    pub hides_functions: bool,
    /// The variables that are declared `fluid`.
    pub fluids: Vec<DefId>,
    /// Those of them that their declaration gives a value, which lasts until its function returns.
    pub fluid_bindings: Vec<DefId>,
    /// The expressions that the stock compiler does not carry out as they are written.
    pub oddities: Vec<(ExprId, Oddity)>,
    /// Each `name$Library`, with the units of that library. An installed one has none.
    pub qualified: FxHashMap<ExprId, Arc<[BlockId]>>,
    /// The labels of fields that are also used as values.
    pub label_values: FxHashSet<Name>,
    /// Whether some function leaves a type out.
    pub omits_types: bool,

    pub base: Base,
    pub shelf: libraries::Shelf,
    /// The blocks inside the top level that the text has. Checking adds more.
    pub written_blocks: Range<u32>,
    /// Those of them that are a `with`.
    pub written_withs: Vec<BlockId>,
    /// Once it is set, decoration leaves the rest of the program out.
    cancel: Arc<AtomicBool>,
}

impl Program {
    pub fn list(&self, list: List) -> SmallVec<[ExprId; 8]> {
        SmallVec::from_slice(&self.lists[list.start as usize..][..list.len as usize])
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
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

    /// The parameters of the function around `block`, or else the domain or the top level around it.
    pub fn function_around(&self, block: BlockId) -> Option<BlockId> {
        self.enclosing(block)
            .find(|&own| !matches!(self.blocks[own].kind, BlockKind::Body | BlockKind::Where))
    }

    /// The function literals that a definition's value starts with, outermost first.
    pub fn headers(&self, id: DefId) -> impl Iterator<Item = Lambda> + '_ {
        let lambda = |expr: ExprId| {
            if let ExprKind::Lambda(lambda) = self.exprs[expr].kind { Some(lambda) } else { None }
        };
        std::iter::successors(self.definitions[id].value.and_then(lambda), move |outer| lambda(outer.body))
    }

    /// A definition's value, past the function literals that it starts with.
    pub fn innermost_body(&self, id: DefId) -> Option<ExprId> {
        self.headers(id).last().map(|lambda| lambda.body).or(self.definitions[id].value)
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

    /// Whether an `add` or a `with` is one of a library.
    pub fn is_library_block(&self, block: BlockId) -> bool {
        self.is_library(self.blocks[block].slots[0])
    }

    /// The `add` that is the value of a definition, past its parameters.
    pub fn add_defining(&self, id: DefId) -> Option<BlockId> {
        if let ExprKind::Add(add) = self.exprs[self.innermost_body(id)?].kind { Some(add) } else { None }
    }

    /// Whether the parent of `add` mentions its `%`, and so is computed in its frame.
    pub fn has_parent_inside(&self, add: BlockId) -> bool {
        self.blocks[add].parents.iter().any(|&parent| self.definitions[parent].block == add)
    }

    /// Whether a constant's value is a function literal, or only another name.
    pub fn names_function(&self, id: DefId) -> bool {
        let value = self.definitions[id].value.map(|value| self.exprs[value].kind);
        matches!(value, Some(ExprKind::Lambda(_) | ExprKind::Name(_) | ExprKind::Qualify { .. }))
    }

    /// The prelude's definition of `name`.
    pub fn library(&self, name: Name) -> Option<DefId> {
        self.table(BlockId::LIBRARY, name).first().copied()
    }

    pub fn add_block(&mut self, kind: BlockKind, parent: Option<BlockId>, node: NodeId) -> BlockId {
        let id = self.blocks.next_key();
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
            is_copy: false,
            owner: None,
            host: None,
            open: None,
            exprs: 0..0,
        });
        id
    }

    /// Adds a definition, with a slot in its block if it has a value that names refer to.
    pub fn add_definition(&mut self, mut definition: Definition) -> DefId {
        let id = self.definitions.next_key();
        if !matches!(definition.kind, DefKind::Statement | DefKind::Condition | DefKind::TypeExpression) {
            let slots = &mut self.blocks[definition.block].slots;
            definition.slot = slots.len() as u32;
            slots.push(id);
        }
        self.definitions.push(definition);
        id
    }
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
    /// The separately compiled units that it imports, each with the `with` that selects among its names.
    pub uses: Vec<(BlockId, Option<BlockId>)>,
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
    /// A substitution made it, as a copy of parameters in the text.
    pub is_copy: bool,
    /// The definition that names this `add` or `with`.
    pub owner: Option<DefId>,
    /// The definition in whose value or type this `add` stands.
    pub host: Option<DefId>,
    /// Set when the block may have names that aether does not know.
    pub open: Option<Construct>,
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

/// A test that is known to have come out one way.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub parent: GuardId,
    pub condition: DefId,
    pub outcome: bool,
    pub form: GuardForm,
}

/// How a test is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuardForm {
    If,
    /// `c => e`, or an `if` that returns, for what follows it.
    Exit,
    /// The left of `and` or `or`.
    Junction,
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
