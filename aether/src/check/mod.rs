//! Type checking (section 5 of the Aldor-- paper), with one file for each family of rules.
//!
//! `infer` is the N mode: it gives every reading of an expression, once. `check` is the T mode and the
//! E mode: it keeps the readings that fit a target, and carries the target into conditionals and
//! constructors. A definition is settled when exactly one reading is left, and only then are that
//! reading's bindings and rewritings recorded.

mod alternatives;
mod arguments;
mod assignment;
mod calls;
mod categories;
mod compiled_types;
mod conditionals;
mod conversions;
mod cycles;
mod definitions;
mod domains;
mod effects;
mod enclosure;
mod erasure;
mod expressions;
mod extensions;
mod failure;
mod functions;
mod identifiers;
mod imports;
mod inference;
mod loops;
mod meanings;
mod messages;
mod pretends;
mod readings;
mod records;
mod representation;
mod satisfaction;
mod several;
mod statements;
mod totality;
mod units;
mod written_types;

pub use categories::Members;
pub use definitions::{AxiomRole, Progress};
pub use failure::{Checked, Failure, Problem, Verdict};
pub use inference::{Header, Inferred, Scheme};
pub use readings::{Need, WrittenPretend};
pub use units::Findings;

use crate::blocks::{BlockId, DefId, ExprId, Program};
use crate::engine::Engine;
use crate::names::Name;
use crate::reduce::FactsId;
use crate::terms::{TermId, TermList};
use ast_import::Position;
use readings::{Readings, Trails};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::rc::Rc;

/// How many misspellings one check looks into.
const SUGGESTIONS: u32 = 100;

/// The checker's state.
pub struct Checker {
    progress: Vec<Progress>,
    pub cycles: cycles::Cycles,
    pub attempt: Attempt,
    /// Empty tables for the attempts to come.
    spare_tables: Vec<FxHashMap<ExprId, Checked<Readings>>>,
    trails: Trails,
    pub findings: Vec<Findings>,
    /// The one meaning that each name was narrowed to.
    pub bindings: Vec<Option<TermId>>,
    guards: Vec<Option<FactsId>>,
    imports: FxHashMap<BlockId, imports::Imports>,
    members: FxHashMap<(TermList, TermId), Checked<Rc<Members>>>,
    add_categories: FxHashMap<BlockId, TermId>,
    equalities: FxHashMap<(TermId, TermId, FactsId), bool>,
    categories: FxHashMap<TermId, bool>,
    /// Whether the stock compiler sees that a domain has a category.
    seen_by_stock: FxHashMap<(TermId, TermId, FactsId), bool>,
    /// The last search of the imports for each name.
    last_meanings: FxHashMap<Name, meanings::Search>,
    /// How many more misspellings are looked into. Each takes a look at every name in scope.
    suggestions_left: Cell<u32>,
    /// The constant for each default argument of a domain that has effects.
    default_constants: FxHashMap<TermId, DefId>,
    effects: effects::Effects,
    /// Inside the check of an argument for `--strong-eval-tc`.
    rechecking: bool,
    /// What this pass learns that a pass for export would need from its start.
    pub observed: Plan,
    /// Set in the pass for export, which also makes the rewritings that only a changed program needs.
    pub plan: Option<Plan>,
}

/// Facts about the whole program that decide how its parts are rewritten.
#[derive(Clone, Default)]
pub struct Plan {
    /// The labels of the fields that some type reads.
    pub labels_in_types: FxHashSet<Name>,
    /// Some export meets its category only after evaluation.
    pub signatures_differ: bool,
    /// The type functions that an export's signature or a representation still calls.
    pub called_in_signatures: FxHashSet<DefId>,
}

/// The state of checking one definition's type or body.
#[derive(Default)]
pub struct Attempt {
    inferred: FxHashMap<ExprId, Checked<Readings>>,
    checked: FxHashMap<(ExprId, TermId), Checked<Readings>>,
    /// The readings of the expressions that have very many.
    sorted: FxHashMap<ExprId, Rc<readings::ByDomain>>,
    /// The expression being checked.
    site: Option<ExprId>,
    position: Option<Position>,
    /// Something that aether does not know and that could have made the attempt succeed.
    pub blind: Option<Failure>,
    /// A definition whose value was wanted while it was still being checked.
    circular: Option<Failure>,
    /// Types taken to differ because one could not be evaluated yet.
    taken_to_differ: Vec<units::Deferred>,
}

impl Checker {
    pub fn new(program: &Program) -> Self {
        Checker {
            progress: vec![Progress::default(); program.definitions.len()],
            cycles: cycles::Cycles::default(),
            attempt: Attempt::default(),
            spare_tables: Vec::new(),
            trails: Trails::default(),
            findings: program.units.iter().map(|_| Findings::default()).collect(),
            bindings: vec![None; program.exprs.len()],
            guards: vec![None; program.guards.len()],
            imports: FxHashMap::default(),
            members: FxHashMap::default(),
            add_categories: FxHashMap::default(),
            equalities: FxHashMap::default(),
            categories: FxHashMap::default(),
            seen_by_stock: FxHashMap::default(),
            last_meanings: FxHashMap::default(),
            suggestions_left: Cell::new(SUGGESTIONS),
            default_constants: FxHashMap::default(),
            effects: effects::Effects::default(),
            rechecking: false,
            observed: Plan::default(),
            plan: None,
        }
    }
}

impl Engine<'_> {
    /// Whether the text of `block` is changed for the stock compiler: by this pass, or by another unit's own export.
    fn is_rewritten(&self, block: BlockId) -> bool {
        match self.program.is_own(block) {
            true => self.checker.plan.is_some(),
            false => self.program.rewriting_around(block).is_some(),
        }
    }

    /// Brings in the libraries' definitions of `name`, if they are not here yet.
    #[inline]
    pub fn consult_libraries(&mut self, name: Name) {
        if self.program.is_unread(name) {
            self.program.read_from_libraries(name);
            self.checker.progress.resize(self.program.definitions.len(), Progress::default());
            self.checker.bindings.resize(self.program.exprs.len(), None);
            self.checker.guards.resize(self.program.guards.len(), None);
        }
    }
}
