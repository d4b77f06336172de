//! What checking ends in: each expression's term, type and conversion, and each unit's failures.
//!
//! It is plain data. It records how the program was typed, and says nothing of what the stock compiler makes of that.

use super::Engine;
use crate::blocks::{BlockId, DefId, ExprId, Program, UnitId};
use crate::core::{Agreement, Conversion, Failure, Members, TermId, TermList, Verdict};
use crate::names::Name;
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;
use std::rc::Rc;
use xxhash_rust::xxh3::Xxh3;

/// The result of checking a program.
pub struct Typed {
    pub(super) findings: PrimaryMap<UnitId, Findings>,
    pub(super) bindings: SecondaryMap<ExprId, PackedOption<TermId>>,
    /// The labels of the fields that some type reads.
    pub labels_in_types: FxHashSet<Name>,
}

/// What checking found in one unit.
#[derive(Default)]
pub struct Findings {
    pub failures: Vec<Failure>,
    /// What Aldor-- refuses and the stock compiler may accept.
    pub doubts: Vec<Failure>,
    /// What Aldor-- refuses, and is otherwise the program's own promise, like a written `pretend`.
    pub promises: Vec<Failure>,
    /// Those of an expression's parts come before its own.
    pub decisions: Vec<(ExprId, Decision)>,
    pub adds: Vec<Rc<AddMatches>>,
    pub pretends: Vec<WrittenPretend>,
}

/// How one expression was typed.
#[derive(Clone, Copy)]
pub struct Typing {
    pub term: TermId,
    /// Its own type, before any conversion.
    pub ty: TermId,
    pub conversion: Option<Conversion>,
}

/// One step in the typing of an expression. `is_plural` says that the expression has other types too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// A name, a literal or a constructor has this meaning.
    Bound {
        term: TermId,
        ty: TermId,
    },
    /// A call of a function of type `map` leaves out those of its `arguments` that are implied.
    Implied {
        map: TermId,
        arguments: TermList,
    },
    /// The meaning is an export.
    Imported(ImportedUse),
    /// Any other form has this term and type, which with `has_target` its context gave it.
    Formed {
        term: TermId,
        ty: TermId,
        has_target: bool,
    },
    Converted {
        term: TermId,
        conversion: Conversion,
        is_plural: bool,
    },
    /// A domain has the category as written, once it is `Respelt` or its exports are declared.
    Presented {
        term: TermId,
        conversion: Conversion,
    },
    /// This equal type or domain is used in place of the written one.
    Respelt(TermId),
    /// The expression stands as a type.
    Type(TermId),
    /// The expression is a callee of the dependent function type `map`, which it has as written unless `is_unfolded`.
    Instantiated {
        map: TermId,
        arguments: TermList,
        is_unfolded: bool,
        is_plural: bool,
    },
    /// Of a name's several meanings, that of type `ty` is taken. The others may come only from hidden imports.
    Chosen {
        ty: TermId,
        are_rivals_hidden: bool,
    },
    /// Two spellings of one meaning fit as they are written.
    Tied,
    /// The exports of this `add` are used, although its type declares none.
    Undeclared(BlockId),
    /// A signature of `with` uses an export of a parent.
    Inherited {
        with: BlockId,
        name: Name,
    },
    /// The name is a label or a keyword.
    Label(Name),
    /// The operation `name` of a record or a union is used.
    Operation {
        name: Name,
        compound: TermId,
        is_imported: bool,
    },
    /// A field is read. `ty` is its type in this value.
    Read {
        compound: TermId,
        index: u32,
        ty: TermId,
        is_imported: bool,
    },
    /// The value, of type `ty`, goes into a field of a dependent record.
    Filled {
        record: TermId,
        index: u32,
        ty: TermId,
    },
    /// The value goes into a variable.
    Stored {
        variable: DefId,
        term: TermId,
        is_plural: bool,
    },
    /// The value is that of a constant, or a parameter's default.
    Defined {
        definition: DefId,
        term: TermId,
        ty: TermId,
    },
}

/// A use of an export, and the route by which it is in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImportedUse {
    pub term: TermId,
    pub ty: TermId,
    pub domain: TermId,
    pub declaration: DefId,
    /// The text names it, as opposed to the language calling it.
    pub is_written: bool,
    /// It is in scope under another spelling of its domain, or only by evaluation.
    pub is_indirect: bool,
    /// Its condition holds only by evaluation.
    pub is_assumed: bool,
    /// It rests on a condition, or on a test around it.
    pub is_conditional: bool,
}

/// How an `add` supplies the exports of its category.
pub struct AddMatches {
    pub add: BlockId,
    pub wanted: Rc<Members>,
    pub matches: Vec<ExportMatch>,
    /// Every export was found.
    pub is_complete: bool,
}

/// One export that a category asks for, and something that supplies it.
#[derive(Clone, Copy)]
pub struct ExportMatch {
    /// Its place among [`AddMatches::wanted`].
    pub index: usize,
    pub ty: TermId,
    pub supplier: Supplier,
}

/// Where an export comes from.
#[derive(Clone, Copy)]
pub enum Supplier {
    /// Its condition is false. It may have a body all the same.
    Excused {
        has_body: bool,
    },
    /// A definition of a type, which may have more than is asked.
    Sort(DefId),
    /// A definition whose type is equal to the export's.
    Definition(DefId, Agreement),
    Parent {
        is_written_alike: bool,
    },
    Default,
}

/// A `pretend` in the program's text, as it was typed.
#[derive(Clone, Copy)]
pub struct WrittenPretend {
    pub operand: ExprId,
    pub value: TermId,
    pub from: TermId,
    pub to: TermId,
}

impl Typed {
    pub(super) fn new(program: &Program) -> Self {
        Typed {
            findings: program.units.keys().map(|_| Findings::default()).collect(),
            bindings: SecondaryMap::with_capacity(program.exprs.len()),
            labels_in_types: FxHashSet::default(),
        }
    }

    pub fn findings(&self, unit: UnitId) -> &Findings {
        &self.findings[unit]
    }

    /// The one meaning that the name at `site` was narrowed to.
    #[inline]
    pub fn meaning(&self, site: ExprId) -> Option<TermId> {
        self.bindings[site].expand()
    }

    /// Whether all that was checked of `unit` is right, although some of it may be unchecked.
    pub fn has_no_fault(&self, unit: UnitId) -> bool {
        let findings = &self.findings[unit];
        findings.doubts.is_empty() && findings.failures.iter().all(|own| own.verdict != Verdict::Rejected)
    }

    pub fn is_verified(&self, unit: UnitId) -> bool {
        self.findings[unit].failures.is_empty() && self.findings[unit].doubts.is_empty()
    }
}

impl Engine<'_> {
    /// A digest of the verdicts, the meanings and the conversions. Two checks of one program can be compared by it.
    pub fn outcome(&self) -> u128 {
        let mut digest = Xxh3::new();
        for findings in self.units().map(|unit| self.typed().findings(unit)) {
            (
                findings.failures.is_empty(),
                findings.doubts.len() + findings.promises.len(),
                findings.adds.iter().all(|add| add.is_complete),
            )
                .hash(&mut digest);
            let mut choices = Vec::new();
            for &(site, decision) in &findings.decisions {
                let declared = |id: DefId| self.program.definitions[id].node;
                choices.push(match decision {
                    Decision::Converted { conversion, .. } if conversion.how() == Agreement::Evaluated => {
                        (site, None)
                    }
                    Decision::Imported(used) => (site, Some(declared(used.declaration))),
                    Decision::Bound { term, .. } => (site, self.head(term).map(declared)),
                    _ => continue,
                });
            }
            choices.sort_unstable();
            choices.dedup();
            choices.hash(&mut digest);
        }
        digest.digest128()
    }
}

impl Findings {
    /// The typing of each of the unit's expressions that was checked.
    pub fn typings(&self) -> FxHashMap<ExprId, Typing> {
        let mut typings = FxHashMap::<ExprId, Typing>::default();
        for &(site, decision) in &self.decisions {
            let typing = match decision {
                Decision::Converted { term, conversion, .. } | Decision::Presented { term, conversion } => {
                    Typing { term, ty: conversion.from(), conversion: Some(conversion) }
                }
                _ if typings.get(&site).is_some_and(|known| known.conversion.is_some()) => continue,
                Decision::Bound { term, ty }
                | Decision::Formed { term, ty, .. }
                | Decision::Imported(ImportedUse { term, ty, .. }) => Typing { term, ty, conversion: None },
                _ => continue,
            };
            typings.insert(site, typing);
        }
        typings
    }
}

impl Typing {
    /// The type at which the expression is used.
    pub fn used_at(&self) -> TermId {
        self.conversion.map_or(self.ty, Conversion::to)
    }
}

impl Decision {
    /// Whether it goes beyond what the text says as it is written. Of two spellings, that with fewer such is taken.
    #[inline]
    pub(super) fn is_indirect(&self) -> bool {
        match *self {
            Decision::Imported(used) => used.is_indirect,
            Decision::Converted { conversion, .. } => conversion.how() == Agreement::Evaluated,
            Decision::Operation { is_imported, .. } | Decision::Read { is_imported, .. } => !is_imported,
            Decision::Chosen { are_rivals_hidden, .. } => !are_rivals_hidden,
            Decision::Respelt(_) | Decision::Tied | Decision::Undeclared(_) | Decision::Inherited { .. } => {
                true
            }
            _ => false,
        }
    }

    /// The meaning that it gives a name.
    #[inline]
    pub(super) fn meaning(&self) -> Option<TermId> {
        match *self {
            Decision::Bound { term, .. } | Decision::Imported(ImportedUse { term, .. }) => Some(term),
            _ => None,
        }
    }
}
