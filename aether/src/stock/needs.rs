//! The rewritings that the stock compiler needs. `rewrite` has the edit for each.

use crate::blocks::{BlockId, DefId, ExprId};
use crate::core::{Conversion, Failure, TermId, TermList};
use crate::names::Name;

/// What one unit needs, or a whole program.
#[derive(Default)]
pub struct Needs {
    /// Those on one expression apply in this order, innermost first.
    pub of_expressions: Vec<(ExprId, Need)>,
    pub of_domains: Vec<(BlockId, DomainNeed)>,
    /// The type functions that an export's signature or a representation still calls.
    pub called_in_signatures: Vec<DefId>,
    /// Some type is written as `Pointer`.
    pub(super) erases: bool,
    /// Why no rewriting would serve.
    pub(super) obstacles: Vec<Failure>,
}

impl Needs {
    pub(super) fn is_empty(&self) -> bool {
        self.of_expressions.is_empty() && self.of_domains.is_empty()
    }
}

/// Why a `pretend` is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ground {
    /// The core has proved the conversion. `spelling` is its target, or the same values held as they are.
    Proved { conversion: Conversion, spelling: TermId },
    /// A dependent type, and that type at the arguments or the record that it is used with.
    Instance { general: TermId, instance: TermId },
    /// The two types are written alike, and the `pretend` only keeps the stock compiler from confusing them.
    Respelling { from: TermId, to: TermId },
}

impl Ground {
    /// The type of the expression, and that of the `pretend`.
    pub fn types(self) -> (TermId, TermId) {
        match self {
            Ground::Proved { conversion, spelling } => (conversion.from(), spelling),
            Ground::Instance { general: from, instance: to } | Ground::Respelling { from, to } => (from, to),
        }
    }
}

/// A rewriting of one expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Need {
    Pretend {
        ground: Ground,
        /// The expression may have other types, so `@` first says which one is meant.
        restrict: bool,
    },
    /// `@T` on a name or a literal, to choose its meaning.
    Choose(TermId),
    /// `@T` on a branch that is a domain.
    Widen(TermId),
    /// `name$domain`. With `assume`, the domain is first told that it has that export.
    Qualify {
        name: Name,
        domain: TermId,
        assume: Option<TermId>,
    },
    Import(TermId),
    /// `import from %` in a `with`, and the bare name in place of `name$Parent`.
    Inherited {
        with: BlockId,
        name: Name,
    },
    /// Write this equal type.
    Replace(TermId),
    /// Read the field by a call of the record's `apply`.
    ExplicitField {
        record: TermId,
        label: Name,
    },
    /// Give a parameter or a variable another name, because it hides a label.
    Rename(DefId),
    /// Leave out the declared type of a function, which only restates its header.
    Undeclare(DefId),
    /// `pretend Pointer`, for the value of an erased field.
    Erase {
        from: TermId,
    },
    /// `Pointer` in place of a written type.
    EraseType,
    /// Compute a domain's constant, of this type, in a function of its own.
    Delay(TermId),
    /// Make a `where`, of this type, the body of a function of its own.
    Enclose(TermId),
    /// Compute the value of a keyword argument, of this type, in a function of its own.
    EncloseKeyword(TermId),
    /// `copy` a string literal that goes into a union, so that the optimiser does not follow it.
    Copy,
    /// Write `{ c => a; b }` for `if c then a else b`, perhaps with a name for `c`.
    Exit {
        names_test: bool,
    },
    /// `(apply$domain)(t, i)` for `t(i)`. `assume` is as for [`Need::Qualify`].
    ExplicitApply {
        domain: TermId,
        assume: Option<TermId>,
    },
    /// Write out the arguments that a call leaves to their defaults.
    Defaults {
        map: TermId,
        arguments: TermList,
    },
    /// Give a record, at this type, from a function of its own.
    Relay(TermId),
    /// Return a top-level constant under a local name. The type is there if the constant's name has other meanings.
    Alias(Option<TermId>),
    /// `and false` on a `has` test that the compiled program would get wrong.
    Refute,
    /// Declare the exports of an `add` whose type is `Type`.
    Synthesize(BlockId),
    /// The stock compiler would refuse this as it stands. The pass for export knows the remedy.
    Rewrite,
}

/// A rewriting of an `add` as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DomainNeed {
    /// Export a definition once more, at the signature that its category has.
    Bridge { definition: DefId, signature: TermId },
    /// `or condition` on a test in an `add`, which the category's `condition` implies.
    Implied { test: DefId, condition: TermId },
    /// Define an export whose condition is false, under that condition.
    Stub { name: Name, signature: TermId, condition: TermId },
    /// Tell the parent that it has this export, which it has at an equal type.
    Inherit { name: Name, signature: TermId },
    /// The stock compiler would refuse its signatures as they stand. The pass for export writes them out.
    Rewrite,
}
