//! What can be wrong with a program, as plain values. `messages` puts them into words.

mod impurity;
mod partiality;

pub use impurity::{Effect, Impurity, Route};
pub use partiality::{Cycle, Growth, Link, LinkRoute, Partiality};

use crate::blocks::{BlockId, Construct, DefId, ExprId, LibraryLack, Misplacement};
use crate::ids::TermId;
use crate::names::Name;
use crate::report::Diagnostic;
use std::rc::Rc;

/// What is wrong.
#[derive(Clone)]
pub enum Problem {
    Mismatch {
        found: Vec<TermId>,
        expected: TermId,
    },
    /// A domain lacks what a category asks for.
    Unsatisfied {
        domain: TermId,
        category: TermId,
        lacks: Box<Lack>,
    },
    UnknownName(Name),
    NoSuchExport {
        name: Name,
        domain: TermId,
    },
    NoSuchField {
        name: Name,
        ty: TermId,
    },
    NoLiteral(Name),
    NotCallable(Vec<TermId>),
    NotIterable(Vec<TermId>),
    Arity {
        callee: TermId,
        given: usize,
    },
    /// None of several meanings takes the arguments.
    NoOverload {
        name: Option<Name>,
        candidates: Vec<(TermId, TermId)>,
        arguments: Vec<Vec<TermId>>,
    },
    /// The meanings that remain for one name.
    Ambiguous {
        name: Option<ExprId>,
        meanings: Vec<TermId>,
    },
    Duplicate {
        earlier: DefId,
        later: DefId,
    },
    MissingExports(Vec<Missing>),
    Representations {
        from: TermId,
        to: TermId,
        ultimate: [TermId; 2],
    },
    /// A union's field is read where its tag is not known, or is known to be another.
    UnionTag {
        label: Name,
        absent: bool,
    },
    Unstable(TermId),
    Circular(DefId),
    Limit(Limit),
    /// An evaluation that a type needs has failed.
    NoValue(Fault),
    /// The evaluation of a type leaves it by a jump.
    JumpFromType,
    EndlessParents,
    /// An `add` is its own parent, or a parent of that.
    OwnAncestor,
    /// The category of an `add` does not evaluate.
    OpaqueCategory,
    NothingToExtend(Name),
    /// A meaning that was left out, while a definition was being checked, turns out to fit.
    LeftOutMeaning,
    /// An argument that the type of an earlier parameter reads has two meanings.
    TwoDependedMeanings,
    /// An earlier parameter depends on this one, whose own default depends on a parameter.
    CircularDefault(Name),
    UnknownKeyword,
    UnionArguments,
    GeneratorWithoutTarget,
    ConstructorWithoutTarget,
    NotVariable(Name),
    OnlyVariablesTogether,
    Unassigned(Name),
    AssignedInType(Name),
    DependedFieldAssigned(Name),
    /// The types of the imported unit of this name rely on there being no such effect.
    BreaksImport(Rc<str>, Impurity),
    /// A value would have to be rebuilt inside a function type or another value.
    Reshaped {
        found: TermId,
        expected: TermId,
    },
    /// An `add` takes over `export`, whose type reads the export `replaced`. With none, it has a `has` test.
    StaleExport {
        export: Name,
        replaced: Option<Name>,
    },
    /// A signature reads this export, which may be confused with another of its name.
    Collapsing(Name),
    /// An extension changes what a `has` test in this imported definition gives.
    ChangesTest(DefId),
    /// A constant may be read where its definition has not been carried out.
    Undefined(Name),
    /// A constant's value may be needed to compute it.
    NeedsItself(Name),
    /// A jump may lead to this constant's definition a second time.
    Redefined(Name),
    /// The cause would be left to the stock compiler, if the program needed no edit.
    UnderEdits,
    DefinedUnderCondition(Name),
    ExportedUnderCondition(Name),
    ImportedUnderCondition(Name),
    /// A call leaves out this parameter, and the other arguments do not tell it.
    Unsolved(Name),
    /// The default of this parameter.
    DefaultUnderCondition(Name),
    UsedTooEarly(Name),
    Misplaced(Misplacement),
    /// `%` and another domain both export this, at one type.
    Twins(Name),
    Unmodelled(Construct),
    Unknown(Unknown),
    CannotExport(Obstacle),
    NotTotal(Partiality),
    /// What inference refused. Its terms belong to an earlier check, so it is in words already.
    Worded(Rc<Diagnostic>),
    Cancelled,
}

/// The part of a category that a domain lacks.
#[derive(Clone, Copy)]
pub enum Lack {
    Category(TermId),
    Export(Name, TermId),
}

/// An export that an `add` does not define.
#[derive(Clone)]
pub struct Missing {
    pub declaration: DefId,
    pub ty: TermId,
    pub add: BlockId,
}

/// A limit that checking has hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Depth,
    Steps,
    /// What is left of those two, after other types have exceeded them.
    Remainder,
    RecursiveTypes,
    IntegerSize,
    PolynomialSize,
    Ancestors,
    /// On the extensions of the domain of this name.
    Extensions(Name),
    ExpressionDepth,
    CallChains,
}

/// Something that aether would have to know.
#[derive(Clone)]
pub enum Unknown {
    /// A name of the Aldor libraries, which are not installed.
    LibraryName(Name),
    /// An import of what may be a library, with the reason if it is known to be one.
    Library(Name, Option<LibraryLack>),
    /// A name that an object with no usable interface defines or extends.
    Member(Name, LibraryLack),
    /// The value of this compiled export.
    CompiledCode(Name),
    /// A statement that only a compiled program carries out.
    CompiledStatement,
    YieldInExpression,
    /// What unchecked code does.
    Effects,
}

/// Why a verified program cannot be exported.
#[derive(Clone)]
pub enum Obstacle {
    /// Two exports of this name differ only in arguments that a hash leaves out.
    SameHash(Name, [TermId; 2]),
    /// A `has` test on this category, which depends on a value.
    TestOnValue(TermId),
    /// An operation of one exported type on another.
    MixedSorts,
    Unwritable {
        term: TermId,
        /// It mentions something that another unit defines.
        is_imported: bool,
    },
    /// A unit is not verified once the precautions are made.
    LostUnit,
    /// The compiled program would make this domain too early, and no function of its own can hold it.
    EarlyDomain(TermId),
    /// The language calls this export of a domain that the stock compiler has not imported there.
    ImplicitExport(Name, TermId),
    /// A default would compute this argument a second time.
    RepeatedEffect(TermId),
    /// The values of these equal types are held in different ways.
    Layout([TermId; 2]),
    /// A `has` test on a result of this function, which is only a name when the program runs.
    TestOfEmptied(DefId),
}

/// What the stock compiler gets wrong in a program that needs no edit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Miscompilation {
    /// It makes the domain before the constant has its value.
    EarlyDomain { domain: TermId, constant: DefId },
    /// It takes this false `has` test to be true.
    TestByHash(TermId),
    /// It computes the default of this parameter without the other arguments.
    UnboundDefault(Name),
    /// It does so in a changed program too.
    Odd(crate::blocks::Oddity),
}

/// Why an operation has no value.
#[derive(Clone)]
pub enum Fault {
    DivisionByZero,
    NegativeExponent,
    OutsideString,
    OutsideTuple,
    OutsideArray,
    EmptyList,
    /// An operation of `Machine` whose result differs between builds, or between runs.
    Undefined,
    Halted,
    UnreadableLiteral(Name),
    LongLiteral,
    NoField(Name),
    NoExport(Name),
    NoFunction,
    NoGenerator,
    NoInteger,
    NoRecord,
    WrongType,
    EndedGenerator,
    NeedsOwnValue(Name),
    Unassigned(Name),
    AxiomWithoutValue(Name),
    FailedAssertion,
    ReachedNever,
    Uncaught(TermId),
    Interrupted,
    /// The program called the library's `error` with this text.
    Raised(Rc<Vec<u8>>),
}
