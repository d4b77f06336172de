//! Everything that a `pretend` rests on: terms, evaluation, equality, branch facts, categories and purity.
//!
//! Reducing a name needs its definition checked first. That is all that the core may ask of the checker, and it asks
//! through [`Host`]. Its methods are generic in the host, so none of them can call a typing rule.

mod agreement;
mod assumptions;
mod cases;
mod categories;
mod changed_tests;
mod conduct;
mod cycles;
mod definitions;
mod effects;
mod extensions;
mod failure;
mod inheritance;
mod initialisation;
mod linear;
mod memo;
mod reduce;
mod representation;
mod satisfaction;
mod terms;

pub use agreement::{Agreement, Conversion};
pub use categories::{ANCESTORS, GENERATIONS, Member, Members};
pub use cycles::Blocker;
pub use definitions::AxiomRole;
pub use effects::Retractions;
pub use failure::{Checked, Failure, Verdict, most_telling};

pub use reduce::{FactsId, Halt, INTEGER_BITS, LITERAL_DIGITS, POLYNOMIAL_TERMS, RUN_DEPTH, Shown};
pub use satisfaction::Satisfaction;
pub use terms::{
    Binding, Compound, Field, LiteralType, Telescope, TelescopeId, Term, TermId, TermList, TermVec,
};

use crate::blocks::{DefId, Program, UnitId};
use crate::options::Options;
use assumptions::Assumption;
use cycles::{Attempt, Cycles};
use definitions::Settled;
use effects::Effects;
use memo::Memo;
use reduce::Machine;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use terms::Terms;

/// The checker, as the core sees it. The core settles each definition once, and notices circles itself.
pub trait Host: Sized {
    /// The declared type of a definition, or the type of its body.
    fn elaborate_type(core: &mut Core<'_, Self>, id: DefId) -> Checked<TermId>;

    /// The body of a definition, with every name in it resolved.
    fn elaborate_body(core: &mut Core<'_, Self>, id: DefId) -> Checked<TermId>;
}

/// One program, and all that has been shown of it. The caches are private, so only the core fills them.
pub struct Core<'a, H> {
    pub options: &'a Options,
    pub program: Program,
    pub terms: Terms,
    pub host: H,
    machine: Machine<'a>,
    settled: Settled,
    cycles: Cycles,
    attempt: Attempt,
    effects: Effects,
    /// What each unit has assumed of definitions that were still being checked.
    assumptions: FxHashMap<UnitId, Vec<Assumption>>,
    members: Memo<(TermList, TermId), Checked<Rc<Members>>>,
    equalities: Memo<(TermId, TermId), bool>,
    categories: Memo<TermId, bool>,
    /// Whether a domain has a category as both are written.
    written_categories: Memo<(TermId, TermId), bool>,
    consulted: changed_tests::Consulted,

    /// The local constants that a substitution is in the middle of replacing.
    inlining: Vec<DefId>,
    /// Inside the check of an argument for `--strong-eval-tc`.
    rechecking: bool,
}

impl<'a, H: Host> Core<'a, H> {
    pub fn new(program: Program, options: &'a Options, host: H) -> Self {
        Core {
            options,
            terms: Terms::new(program.exprs.len()),
            settled: Settled::new(&program),
            program,
            host,
            machine: Machine::new(),
            cycles: Cycles::default(),
            attempt: Attempt::default(),
            effects: Effects::default(),
            assumptions: FxHashMap::default(),
            members: Memo::default(),
            equalities: Memo::default(),
            categories: Memo::default(),
            written_categories: Memo::default(),
            consulted: Default::default(),

            inlining: Vec::new(),
            rechecking: false,
        }
    }
}
