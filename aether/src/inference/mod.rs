//! Infers the types that a program leaves out.
//!
//! Inference only proposes. What it finds is written into the tree, and that tree is checked like any other, so
//! nothing here bears on soundness. `equations` walks the expressions, `unknowns` unifies, `overloads` settles each
//! overloaded name or makes it a requirement, and `functions` generalises.

mod candidates;
mod equations;
mod functions;
mod impasse;
mod omissions;
mod outcome;
mod overloads;
mod unknowns;

pub use impasse::{Impasse, OpenTypes, Uninferred};
pub use unknowns::TYPE_SIZE;

use crate::blocks::{BlockId, DefId, DefKind, ExprId, UnitId};
use crate::check::Engine;
use crate::core::{Failure, TermId, TermVec};
use crate::names::Name;
use ast_import::Tree;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What inference found. Its types may mention the variables of the schemes around them.
#[derive(Default)]
pub struct Inferred {
    /// For each function literal with a gap in its header, by its expression.
    pub headers: IndexMap<ExprId, Header>,
    /// The functions that take domains, outermost first.
    pub generics: Vec<(DefId, Rc<Scheme>)>,
    /// Each use of such a function, with its domains.
    pub uses: IndexMap<ExprId, TermVec>,
    /// The values whose types come from how their names are used later.
    pub first_values: Vec<(ExprId, TermId)>,
    pub refusals: IndexMap<ExprId, Uninferred>,
}

/// The types that one function literal leaves out.
#[derive(Clone, Default)]
pub struct Header {
    pub parameters: Vec<(DefId, TermId)>,
    pub result: Option<TermId>,
}

impl Header {
    /// Stands for a type that could not be inferred.
    pub const REFUSED: TermId = TermId::NOTHING;
}

/// The type of a function, for any domains that meet the requirements.
pub struct Scheme {
    pub variables: TermVec,
    pub requirements: Vec<Requirement>,
    pub ty: TermId,
}

/// An export that a domain must have.
#[derive(Clone, Copy)]
pub struct Requirement {
    pub domain: TermId,
    pub name: Name,
    pub ty: TermId,
    /// The definition whose body uses it.
    pub asked_by: Option<DefId>,
}

struct Inference<'e, 'a> {
    engine: &'e mut Engine<'a>,
    omissions: omissions::Omissions<'e>,
    unknowns: unknowns::Unknowns,
    types: FxHashMap<ExprId, TermId>,
    /// The unknowns that stand for arguments which the checker could not read yet.
    values: FxHashMap<ExprId, TermId>,
    /// The parameters, variables and constants whose types are inferred. Each has one type.
    definitions: FxHashMap<DefId, TermId>,
    functions: functions::Functions,
    /// The result type of each function literal, by its parameters.
    results: FxHashMap<BlockId, TermId>,
    /// What the innermost piece of work has yet to settle.
    pending: Vec<overloads::Constraint>,
    /// What nothing settled.
    stuck: Vec<overloads::Constraint>,
    /// The first pair of types in each unit that could not be made equal.
    clashes: FxHashMap<UnitId, (ExprId, TermId, TermId)>,
    /// The units that use something which aether could not type.
    gaps: FxHashSet<UnitId>,
    found: Inferred,
}

/// Infers what the program, which is `tree` decorated, leaves out.
pub fn infer_omitted(engine: &mut Engine, tree: &Tree) -> Inferred {
    let (definitions, options) = (engine.program.definitions.keys(), engine.options);
    let mut inference = Inference {
        omissions: omissions::Omissions::new(&engine.program, tree),
        unknowns: unknowns::Unknowns::new(engine),
        engine,
        types: FxHashMap::default(),
        values: FxHashMap::default(),
        definitions: FxHashMap::default(),
        functions: functions::Functions::default(),
        results: FxHashMap::default(),
        pending: Vec::new(),
        stuck: Vec::new(),
        clashes: FxHashMap::default(),
        gaps: FxHashSet::default(),
        found: Inferred::default(),
    };
    definitions.take_while(|_| !options.is_cancelled()).for_each(|id| inference.visit(id));
    inference.outcome()
}

impl<'a> Inference<'_, 'a> {
    /// Works through a definition that no other has reached.
    fn visit(&mut self, id: DefId) {
        let definition = &self.engine.program.definitions[id];
        let is_own = definition.unit > UnitId::FRESH && definition.kind != DefKind::Variable;
        if let Some(value) = definition.value.filter(|value| is_own && !self.types.contains_key(value))
            && self.omissions.affect(&self.engine.program, value)
        {
            self.on_its_own(|this| this.definition(id));
        }
    }

    /// Asks the checker about `site`.
    fn ask<T>(
        &mut self,
        site: ExprId,
        question: impl FnOnce(&mut Engine<'a>) -> Result<T, Failure>,
    ) -> Option<T> {
        self.engine.separately(None, |engine| engine.at_site(site, question)).ok()
    }

    /// A type for something that the checker could not type.
    fn gap(&mut self, site: ExprId) -> TermId {
        self.gaps.insert(self.engine.program.exprs[site].unit);
        self.unknown()
    }
}
