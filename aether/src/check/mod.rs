//! Type checking (section 5 of the Aldor-- paper), with one file for each family of rules.
//!
//! `infer` is the N mode: it gives every reading of an expression, once. `check` is the T mode and the
//! E mode: it keeps the readings that fit a target, and carries the target into conditionals and
//! constructors. A definition is settled when exactly one reading is left, and only then are that
//! reading's decisions added to the [`Typed`] result.

mod alternatives;
mod arguments;

mod calls;
mod conditionals;
mod conversions;
mod definitions;
mod domains;
mod expressions;
mod formation;
mod functions;
mod hooks;
mod identifiers;
mod implied;
mod imports;
mod leniency;
mod loops;
mod meanings;
mod pretend;
mod readings;
mod records;
mod several;
mod statements;
mod typed;
mod units;
mod whole;

pub use definitions::EXTENSIONS;
pub use expressions::CONSIDERED;
pub use hooks::Hooks;
pub use meanings::Meaning;
pub use records::is_constructor;
pub use typed::{AddMatches, Decision, ExportMatch, ImportedUse, Supplier, Typing, WrittenPretend};

use crate::blocks::{BlockId, DefId, ExprId, Program};
use crate::core::{Checked, Core, Host, TermId};
use crate::names::Name;
use crate::problem::Problem;
use ast_import::{NodeId, Position};
use imports::Imports;
use meanings::LastSearch;
use readings::{ByDomain, Readings, Trails};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use typed::Typed;

/// A larger table costs more to clear than to grow again.
const SPARE_CAPACITY: usize = 128;

/// The core, with the checker as its host. The typing rules are its methods.
pub type Engine<'a> = Core<'a, Checker>;

/// The checker's state.
pub struct Checker {
    hooks: Rc<dyn Hooks>,
    typed: Typed,
    tables: Tables,
    /// Empty tables for the work to come.
    spare_tables: Vec<FxHashMap<ExprId, Checked<Readings>>>,
    trails: Trails,
    imports: FxHashMap<BlockId, Imports>,
    /// The last search of the imports for each name.
    last_meanings: FxHashMap<Name, LastSearch>,
    /// The type of the body of each constant that declares none.
    body_types: FxHashMap<DefId, TermId>,

    refusals: Refusals,
}

/// What inference refused, by the `never` that stands in its place.
pub type Refusals = FxHashMap<NodeId, Refusal>;

/// An error that inference has found.
#[derive(Clone)]
pub struct Refusal {
    pub problem: Problem,
    /// Nothing that aether failed to type could have mended it.
    pub is_certain: bool,
}

/// The readings found so far in one definition's type or body.
#[derive(Default)]
struct Tables {
    inferred: FxHashMap<ExprId, Checked<Readings>>,
    checked: FxHashMap<(ExprId, TermId), Checked<Readings>>,
    /// The readings of the expressions that have very many.
    sorted: FxHashMap<ExprId, Rc<ByDomain>>,
}

impl Checker {
    pub fn new(program: &Program, hooks: Rc<dyn Hooks>, refusals: Refusals) -> Self {
        Checker {
            hooks,
            typed: Typed::new(program),
            tables: Tables::default(),
            spare_tables: Vec::new(),
            trails: Trails::default(),
            imports: FxHashMap::default(),
            last_meanings: FxHashMap::default(),
            body_types: FxHashMap::default(),

            refusals,
        }
    }
}

impl Host for Checker {
    fn elaborate_type(engine: &mut Engine, id: DefId) -> Checked<TermId> {
        engine.with_new_tables(|this| {
            this.check_type(id)
                .and_then(|ty| this.check_extension_header(id, ty))
                .map_err(|failure| this.weigh(&failure, id))
        })
    }

    fn elaborate_body(engine: &mut Engine, id: DefId) -> Checked<TermId> {
        engine.with_new_tables(|this| this.check_body(id).map_err(|failure| this.weigh(&failure, id)))
    }
}

impl Engine<'_> {
    /// What checking has found.
    #[inline]
    pub fn typed(&self) -> &Typed {
        &self.host.typed
    }

    /// Whether inference refused anything.
    pub fn has_refusals(&self) -> bool {
        !self.host.refusals.is_empty()
    }

    /// Whether the `never` at `site` stands for something that inference refused.
    pub fn is_refusal(&self, site: ExprId) -> bool {
        self.host.refusals.contains_key(&self.program.exprs[site].node)
    }

    /// Runs `work` apart from whatever else is being checked. A failure with no site gets `position`.
    pub fn separately<T>(&mut self, position: Option<Position>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.apart(position, |this| this.with_new_tables(work)).0
    }

    fn with_new_tables<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let inferred = self.host.spare_tables.pop().unwrap_or_default();
        let outer = std::mem::replace(&mut self.host.tables, Tables { inferred, ..Tables::default() });
        let result = work(self);
        let mut used = std::mem::replace(&mut self.host.tables, outer).inferred;
        if used.capacity() <= SPARE_CAPACITY {
            used.clear();
            self.host.spare_tables.push(used);
        }
        result
    }
}
