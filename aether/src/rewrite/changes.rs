//! What an export changed, as plain values. `messages` has the words for each, and its reason.

use crate::core::TermId;
use crate::names::Name;
use ast_import::NodeId;

/// One change to the program's text.
#[derive(Clone, Copy)]
pub enum Change {
    Pretend {
        from: TermId,
        to: TermId,
        is_add: bool,
    },
    Choose(TermId),
    Widen(TermId),
    Qualify {
        name: Name,
        domain: TermId,
        is_assumed: bool,
    },
    Unqualify(Name),
    Import(TermId),
    ImportOnTheSpot(TermId),
    ImportSelf,
    WriteType(TermId),
    WriteExports(TermId),
    ReadByApply(Name),
    Rename {
        old: Name,
        new: Name,
        cause: Clash,
    },
    Undeclare(Name),
    Erase,
    EraseType,
    Delay,
    Relay,
    Alias(Name),
    Enclose,
    EncloseKeyword,
    Copy,
    Guard(Name),
    Exit,
    Scope(Name),
    /// The body of a loop becomes a function of this variable.
    Round(Name),
    Inline(Name),
    NameArgument(TermId, Name),
    DeclareType(Name),
    WriteDefaults,
    /// A call gets this argument for that parameter.
    Imply(Name, TermId),
    Inherit(Name, TermId),
    Refute,
    Bridge(Name, TermId),
    Implied(TermId),
    Stub(Name),
    DefineAxiom(Name),
    EmptyTypeFunction(Name),
    MoveUp(Name),
    /// Inference gives a function this type, a node of the rewritten tree.
    DeclareInferred(NodeId),
    /// Inference gives a function its domains in this call.
    PassDomains(NodeId),
}

/// What a name is in the way of.
#[derive(Clone, Copy)]
pub enum Clash {
    Namesake,
    OuterName,
    Label,
    InsertedType,
    Bridge,
}
