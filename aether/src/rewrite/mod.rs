//! Turns what the checker justified into edits of the tree.
//!
//! A program is changed only if the stock compiler is sure to refuse it. It is then checked a second time,
//! and gets the precautions too: rewritings that alone would not be worth touching it for.

mod annotations;
mod axioms;
mod declarations;
mod enclosure;
mod exports;
mod express;
mod imports;
mod names;
mod needs;
mod order;

pub use annotations::Annotated;

use crate::blocks::{BlockId, DefId, ExprId};
use crate::check::{Failure, Need, Plan, Problem};
use crate::engine::Engine;
use crate::library::Rewriting;
use crate::names::Name;
use crate::pipeline::EditSummary;
use crate::terms::{Term, TermId};
use ast_import::{NodeId, Position, Tag, Tree};
use pretend_export::Edit;
use rustc_hash::FxHashMap;

/// How long a term may be in a message.
const READABLE_CHARACTERS: usize = 4000;

/// The edits made so far, and the tree that holds their new syntax.
pub struct Rewriter<'e, 'a> {
    engine: &'e mut Engine<'a>,
    tree: Tree,
    edits: Vec<(NodeId, Edit)>,
    summaries: Vec<EditSummary>,
    /// New names, for definitions that are in the way.
    renamed: FxHashMap<DefId, NodeId>,
    /// The last number that was added to each name to make a new one.
    counters: FxHashMap<Name, u32>,
    imported: Vec<(BlockId, TermId)>,
    /// The types that had to be written and could not be.
    failures: Vec<(ExprId, Failure)>,
}

/// A rewritten program, or why it could not be written.
pub type Rewritten = Result<(Tree, Vec<EditSummary>), Vec<(ExprId, Failure)>>;

impl<'a> Engine<'a> {
    /// Whether the stock compiler needs anything changed. Also checks that no effect is used too early.
    pub fn needs_rewriting(&mut self) -> bool {
        let schedule = self.schedule(false);
        let findings = self.units().map(|unit| &self.checker.findings[unit]);
        let in_units = findings
            .filter(|own| own.is_verified())
            .any(|own| !own.needs.is_empty() || !own.domain_needs.is_empty());
        // What another unit has erased shows only in the pass for export.
        let meets_erasure = self.program.rewritings().any(|unit| unit.erases);
        in_units
            || meets_erasure
            || schedule.is_needed
            || self.shadowing_constants().iter().any(|clash| clash.1)
    }

    /// What the pass for export must know from its start.
    pub fn plan_for_export(mut self) -> Plan {
        let labels: Vec<Vec<u8>> =
            self.program.rewritings().flat_map(|unit| unit.labels_in_types.clone()).collect();
        let labels = labels.iter().map(|label| self.program.names.intern(label));
        self.checker.observed.labels_in_types.extend(labels);
        self.checker.observed
    }

    /// What importers must know of the pass for export, which this is.
    pub fn rewriting(&self) -> Option<Rewriting> {
        let plan = self.checker.plan.as_ref()?;
        let mut needs = self.units().flat_map(|unit| &self.checker.findings[unit].needs);
        let mut labels_in_types: Vec<Vec<u8>> =
            plan.labels_in_types.iter().map(|&label| self.program.names.bytes(label).to_vec()).collect();
        labels_in_types.sort();
        let erases = needs.any(|need| need.1 == Need::EraseType);
        Some(Rewriting { signatures_differ: plan.signatures_differ, erases, labels_in_types })
    }

    pub fn rewrite(&mut self, tree: &Tree) -> Rewritten {
        let mut rewriter = Rewriter::new(self, tree.clone());
        rewriter.rename_shadowing_constants();
        rewriter.supply_exports();
        rewriter.meet_needs();
        rewriter.define_axioms();
        rewriter.empty_type_functions();
        rewriter.reorder();
        let Rewriter { mut tree, edits, mut summaries, failures, .. } = rewriter;
        if !failures.is_empty() {
            return Err(failures);
        }
        pretend_export::apply(&mut tree, &edits);
        summaries.sort_by_key(|summary| summary.position);
        Ok((tree, summaries))
    }

    /// A term in Aldor syntax, for a person to read.
    pub fn show(&mut self, term: TermId) -> String {
        self.printed(term, false)
    }

    /// Like `show`, but a long term is cut short only if `in_full` is false.
    pub fn printed(&mut self, term: TermId, in_full: bool) -> String {
        let mut rewriter = Rewriter::new(self, Tree::new());
        let node = rewriter.for_reading(term, in_full);
        let mut text = pretend_export::print_expression(&rewriter.tree, node);
        if let Some((end, _)) = text.char_indices().nth(READABLE_CHARACTERS).filter(|_| !in_full) {
            text.replace_range(end.., "...");
        }
        text
    }

    fn is_verified(&self, site: ExprId) -> bool {
        self.checker.findings[self.program.exprs[site].unit].is_verified()
    }
}

impl<'e, 'a> Rewriter<'e, 'a> {
    fn new(engine: &'e mut Engine<'a>, tree: Tree) -> Self {
        Rewriter {
            engine,
            tree,
            edits: Vec::new(),
            summaries: Vec::new(),
            renamed: FxHashMap::default(),
            counters: FxHashMap::default(),
            imported: Vec::new(),
            failures: Vec::new(),
        }
    }

    fn node(&mut self, tag: Tag, children: &[NodeId]) -> NodeId {
        self.tree.add(tag, children, None)
    }

    fn call(&mut self, callee: NodeId, arguments: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.node(Tag::Apply, &[callee].into_iter().chain(arguments).collect::<Vec<_>>())
    }

    fn absent(&mut self) -> NodeId {
        self.node(Tag::Nothing, &[])
    }

    fn identifier(&mut self, name: Name) -> NodeId {
        self.tree.add_leaf(Tag::Id, self.engine.program.names.bytes(name), None)
    }

    fn summarize(&mut self, position: Option<Position>, change: String, reason: impl Into<String>) {
        self.summaries.push(EditSummary { position, change, reason: reason.into() });
    }

    fn cannot_write(&mut self, site: ExprId, term: TermId) {
        let program = &self.engine.program;
        let is_imported = self.engine.terms.any(term, |part| match part {
            Term::Variable(id) => !program.is_library(id) && !program.is_own(program.definitions[id].block),
            Term::ExportsOf(add) => !program.is_own(add),
            _ => false,
        });
        let advice = match is_imported {
            true => {
                "import the unit that defines it, declare its category there, and give its name no other meaning here"
            }
            false => "give it a name",
        };
        let message = format!(
            "the export needs `{}` written out here, and that cannot be done; {advice}",
            self.engine.show(term)
        );
        let failure = self.engine.definite(Problem::text("cannot-export", message));
        let position = self.engine.program.exprs[site].position;
        self.failures.push((site, failure.changed(|details| details.position = position)));
    }
}
