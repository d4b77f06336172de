//! Turns the stock compiler's needs, and what inference found, into edits of the tree. Writes terms as syntax.

mod annotations;
mod axioms;
mod changes;
mod declarations;
mod enclosure;
mod exports;
mod express;
mod implied;
mod imports;
mod names;
mod needs;
mod rounds;
mod scopes;

pub use annotations::{Annotated, annotate};
pub use changes::{Change, Clash};
pub use implied::write_implied;
pub use rounds::separate_rounds;
pub use scopes::rescope;

use crate::blocks::{BlockId, DefId, Definition, ExprId};
use crate::check::Engine;
use crate::core::{Failure, Term, TermId};
use crate::names::Name;
use crate::problem::{Obstacle, Problem};
use crate::stock::{Needs, Plan, Stock};
use ast_import::{NodeId, Position, Tag, Tree};
use pretend_export::Edit;
use rustc_hash::FxHashMap;

/// How long a term may be in a message.
const READABLE_CHARACTERS: usize = 4000;

/// Where an edit goes among those on one node. Within a rank they apply as they were made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It gives the node another name or another form, which every other edit then wraps.
    Innermost,
    Ordinary,
}

/// The edits made so far, and the tree that holds their new syntax.
struct Rewriter<'e, 'a> {
    engine: &'e mut Engine<'a>,
    plan: Option<&'e Plan>,
    tree: Tree,
    edits: Vec<(Rank, NodeId, Edit)>,
    changes: Vec<(Option<Position>, Change)>,
    /// New names, for definitions that are in the way.
    renamed: FxHashMap<DefId, NodeId>,
    /// The last number that was added to each name to make a new one.
    counters: FxHashMap<Name, u32>,
    imported: Vec<(BlockId, TermId)>,
    /// The result is checked again, and only then edited for the stock compiler.
    is_provisional: bool,
    /// The types that had to be written and could not be.
    failures: Vec<(ExprId, Failure)>,
}

/// A tree with its edits made.
pub struct Rewritten {
    pub tree: Tree,
    pub changes: Vec<(Option<Position>, Change)>,
}

/// `tree`, which `engine` has checked under `plan`, with its `needs` met. Fails with the types that cannot be written.
pub fn rewrite(
    engine: &mut Engine,
    plan: Option<&Plan>,
    needs: Needs,
    tree: &Tree,
) -> Result<Rewritten, Vec<(ExprId, Failure)>> {
    let mut rewriter = Rewriter::new(engine, plan, tree.clone());
    rewriter.rename_shadowing_constants();
    rewriter.supply_exports(needs.of_domains);
    rewriter.meet_needs(needs.of_expressions);
    rewriter.define_axioms();
    rewriter.empty_type_functions(needs.called_in_signatures);
    rewriter.reorder();
    if rewriter.failures.is_empty() { Ok(rewriter.finish()) } else { Err(rewriter.failures) }
}

/// What stands for a part of a type that is not shown.
pub const OMITTED: &str = "...";

/// A term in Aldor syntax, for a person to read. A long one is cut short unless it is wanted `in_full`.
pub fn printed(engine: &mut Engine, term: TermId, in_full: bool) -> String {
    let mut rewriter = Rewriter::new(engine, None, Tree::new());
    let (node, is_partial) = rewriter.for_reading(term, in_full);
    let mut text = pretend_export::print_expression(&rewriter.tree, node);
    if is_partial {
        text = text.replace("_?", OMITTED);
    }
    if let Some((end, _)) = text.char_indices().nth(READABLE_CHARACTERS).filter(|_| !in_full) {
        text.replace_range(end.., OMITTED);
    }
    text
}

impl<'e, 'a> Rewriter<'e, 'a> {
    fn new(engine: &'e mut Engine<'a>, plan: Option<&'e Plan>, tree: Tree) -> Self {
        Rewriter {
            engine,
            plan,
            tree,
            edits: Vec::new(),
            changes: Vec::new(),
            renamed: FxHashMap::default(),
            counters: FxHashMap::default(),
            imported: Vec::new(),
            is_provisional: false,
            failures: Vec::new(),
        }
    }

    fn finish(mut self) -> Rewritten {
        self.edits.sort_by_key(|edit| edit.0);
        let edits: Vec<(NodeId, Edit)> = self.edits.into_iter().map(|(_, node, edit)| (node, edit)).collect();
        pretend_export::apply(&mut self.tree, &edits);
        Rewritten { tree: self.tree, changes: self.changes }
    }

    fn stock(&mut self) -> Stock<'_, 'a> {
        Stock::new(self.engine, self.plan)
    }

    fn edit(&mut self, node: NodeId, edit: Edit) {
        self.edits.push((Rank::Ordinary, node, edit));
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

    fn summarize(&mut self, position: Option<Position>, change: Change) {
        self.changes.push((position, change));
    }

    fn reorder(&mut self) {
        for (id, statement, before) in self.stock().schedule(true).moves {
            self.edit(statement, Edit::MoveBefore(before));
            let Definition { name, position, .. } = self.engine.program.definitions[id];
            self.summarize(position, Change::MoveUp(name));
        }
    }

    fn cannot_write(&mut self, site: ExprId, term: TermId) {
        let program = &self.engine.program;
        let is_imported = self.engine.terms.any(term, |part| match part {
            Term::Variable(id) => !program.is_library(id) && !program.is_own(program.definitions[id].block),
            Term::ExportsOf(add) => !program.is_own(add),
            _ => false,
        });
        let failure = self.engine.definite(Problem::CannotExport(Obstacle::Unwritable { term, is_imported }));
        let position = self.engine.program.exprs[site].position;
        self.failures.push((site, failure.changed(|details| details.position = position)));
    }
}
