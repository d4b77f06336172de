//! Changes which names a domain is made from, so that the compiled program makes it in time.
//!
//! These edits keep a program's meaning only if their result is verified too, so it is checked again.

use super::changes::Change;
use super::{Rewriter, Rewritten};
use crate::blocks::{DefId, Definition, ExprId, ExprKind, GuardId};
use crate::check::Engine;
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::stock::{Before, Hazard};
use ast_import::{NodeId, Tag, Tree};
use pretend_export::Edit;
use rustc_hash::FxHashSet;

/// `tree`, which `engine` has checked, with some of the `hazards` mended and the `untyped` constants declared. Fails
/// with a hazard that has no remedy. Without `may_enclose`, no code moves into a function.
pub fn rescope(
    engine: &mut Engine,
    tree: &Tree,
    hazards: &[Hazard],
    untyped: &[DefId],
    may_enclose: bool,
) -> Result<Rewritten, Hazard> {
    let (mut rewriter, mut changed) = (Rewriter::new(engine, None, tree.clone()), FxHashSet::default());
    untyped.iter().for_each(|&id| rewriter.declare_type(id));
    for &hazard in hazards {
        // What one edit does to a unit may mend its other hazards.
        let owner = match hazard.before {
            Before::Later(id) | Before::Nested(id) | Before::Member(id) => {
                rewriter.engine.program.definitions[id].unit
            }
            Before::Test(..) | Before::Has(..) => rewriter.engine.program.exprs[hazard.site].unit,
        };
        let is_mended = !changed.insert(owner)
            || match hazard.before {
                Before::Nested(id) => {
                    (may_enclose && rewriter.start_function_at(id).is_some())
                        || rewriter.inline_from_branch(id)
                }
                Before::Member(id) | Before::Later(id) => rewriter.inline(id),
                Before::Test(guard, argument) => rewriter.name_argument(guard, argument).is_some(),
                Before::Has(guard, parameter) => rewriter.name_tested(guard, parameter).is_some(),
            };
        if !is_mended || !rewriter.failures.is_empty() {
            return Err(hazard);
        }
    }
    Ok(rewriter.finish())
}

impl Rewriter<'_, '_> {
    fn declare_type(&mut self, id: DefId) {
        let Definition { name, node, position, value: Some(site), .. } = self.engine.program.definitions[id]
        else {
            return;
        };
        let Some(ty) = self.engine.known_type(id) else { return };
        let parts = [self.identifier(name), self.for_stock(ty, site)];
        if std::mem::take(&mut self.failures).is_empty() {
            let declaration = self.node(Tag::Declare, &parts);
            self.edit(node, Edit::Replace(declaration));
            self.summarize(position, Change::DeclareType(name));
        }
    }

    fn is_harmless(&mut self, id: DefId) -> bool {
        self.engine.known_body(id).is_some_and(|body| self.stock().cannot_fail(body))
    }

    pub(super) fn uses_of(&self, id: DefId) -> impl Iterator<Item = ExprId> + '_ {
        let is_use = move |&site: &ExprId| {
            self.engine
                .typed()
                .meaning(site)
                .is_some_and(|own| self.engine.terms.get(own) == Term::Variable(id))
        };
        self.engine.program.exprs.keys().filter(is_use)
    }

    /// Writes a constant's value wherever a type names it. Says whether any does.
    fn inline(&mut self, id: DefId) -> bool {
        let body = self.engine.known_body(id).filter(|&body| self.engine.is_stable(body));
        body.is_some_and(|body| self.write_in_types(id, body, Change::Inline))
    }

    /// The same for a constant of a branch, whose value will be computed outside the branch too.
    fn inline_from_branch(&mut self, id: DefId) -> bool {
        if self.is_harmless(id) {
            return self.inline(id);
        }
        self.stock().under_own_tests(id).is_some_and(|value| self.write_in_types(id, value, Change::Guard))
    }

    fn write_in_types(&mut self, id: DefId, body: TermId, change: fn(Name) -> Change) -> bool {
        let Definition { block, name, position, .. } = self.engine.program.definitions[id];
        let mut types = self.engine.program.blocks[block].slots.clone();
        types.retain(|own| self.engine.program.add_defining(*own).is_none() && self.stock().is_type(*own));
        let program = &self.engine.program;
        let is_in_type = |site: &ExprId| {
            program.exprs[*site].in_type
                || types.iter().any(|&own| program.definitions[own].exprs.contains(&site.0))
        };
        // An earlier edit may have put one node in several places.
        let mut nodes = FxHashSet::default();
        let sites: Vec<ExprId> = self
            .uses_of(id)
            .filter(is_in_type)
            .filter(|&own| nodes.insert(program.exprs[own].node))
            .collect();
        for &site in &sites {
            let value = self.for_stock(body, site);
            self.edit(self.engine.program.exprs[site].node, Edit::Replace(value));
        }
        self.summarize(position, change(name));
        !sites.is_empty()
    }

    /// The nodes from `root` down to `node`.
    fn path_to(&self, root: NodeId, node: NodeId) -> Option<Vec<NodeId>> {
        let (mut path, mut pending) = (Vec::new(), vec![(root, 0)]);
        while let Some((next, depth)) = pending.pop() {
            path.truncate(depth);
            path.push(next);
            if next == node {
                return Some(path);
            }
            pending.extend(self.tree.children(next).iter().map(|&child| (child, depth + 1)));
        }
        None
    }

    /// Makes the definition of `id`, and the rest of its sequence, the body of a function.
    fn start_function_at(&mut self, id: DefId) -> Option<()> {
        let program = &self.engine.program;
        let Definition { block, statement, unit, name, position, exprs: ref own, .. } =
            program.definitions[id];
        let mut path = self.path_to(program.blocks[block].node, statement)?;
        let mut first = path.pop()?;
        while let Some(outer) =
            path.pop_if(|&mut own| matches!(self.tree.tag(own), Tag::Local | Tag::Documented | Tag::DDefine))
        {
            first = outer;
        }
        let sequence = path.last().copied().filter(|&own| self.tree.tag(own) == Tag::Sequence)?;
        let children = self.tree.children(sequence).to_vec();
        let (before, rest) = children.split_at(children.iter().position(|&own| own == first)?);
        let after = (own.start..program.exprs.len() as u32)
            .map(ExprId)
            .take_while(|&site| program.exprs[site].unit >= unit);
        let whole = after
            .filter(|&site| {
                program.exprs[site].node == sequence
                    && !matches!(program.exprs[site].kind, ExprKind::Statement(_))
            })
            .last()?;
        let (region, function) = (own.start..whole.0, program.function_around(block));
        let is_shared = |own: DefId| {
            region.contains(&program.definitions[own].exprs.start)
                && self.uses_of(own).any(|site| !region.contains(&site.0))
        };
        if program.blocks[block].slots.iter().any(|&own| is_shared(own)) {
            return None;
        }
        let returns = self.always_returns(rest);
        if !returns && !self.gives_result(&path) && self.has_return(rest) {
            return None;
        }
        let (mut ty, mut assigned) =
            (self.engine.typed().findings(unit).typings().get(&whole)?.used_at(), Vec::new());
        for expr in region
            .clone()
            .map(|site| program.exprs[ExprId(site)])
            .filter(|expr| program.function_around(expr.block) == function)
        {
            match expr.kind {
                ExprKind::Return { result, .. } => ty = self.engine.known_body(result?)?,
                ExprKind::Goto(_) | ExprKind::Label(_) => return None,
                ExprKind::Yield(_) if expr.generator.is_some_and(|start| start <= region.start) => {
                    return None;
                }
                ExprKind::Assign { target, .. } => {
                    let target = if let ExprKind::Restrict { value, .. } = program.exprs[target].kind {
                        value
                    } else {
                        target
                    };
                    let variable = self
                        .engine
                        .typed()
                        .meaning(target)
                        .and_then(|own| self.engine.head(own))
                        .map(|own| &program.definitions[own]);
                    let outer = variable
                        .filter(|own| !region.contains(&own.exprs.start) && own.name != Name::ANONYMOUS);
                    assigned.extend(outer.map(|own| own.name).filter(|own| !assigned.contains(own)));
                }
                _ => {}
            }
        }
        let mut statements: Vec<NodeId> = assigned
            .into_iter()
            .map(|own| {
                let own = self.identifier(own);
                self.node(Tag::Free, &[own])
            })
            .collect();
        statements.extend(rest);
        let mut call = self.called_on_the_spot(whole, ty, &statements);
        if returns {
            call = self.node(Tag::Return, &[call]);
        }
        let shorter = self.tree.add(Tag::Sequence, &[before, &[call]].concat(), self.tree.position(sequence));
        self.edit(sequence, Edit::Replace(shorter));
        self.summarize(position, Change::Scope(name));
        Some(())
    }

    /// Whether the only way out of a sequence of `statements` is a `return`.
    fn always_returns<'s>(&'s self, mut statements: &'s [NodeId]) -> bool {
        while let Some(&last) =
            statements.last().filter(|_| statements.iter().all(|&own| self.tree.tag(own) != Tag::Exit))
        {
            match self.tree.tag(last) {
                Tag::Sequence => statements = self.tree.children(last),
                tag => return tag == Tag::Return,
            }
        }
        false
    }

    /// Whether `statements` may return from their function. A `return` in tail position has no expression of its own.
    fn has_return(&self, statements: &[NodeId]) -> bool {
        let mut pending = statements.to_vec();
        while let Some(node) = pending.pop() {
            match self.tree.tag(node) {
                Tag::Return => return true,
                Tag::Lambda | Tag::PLambda => {}
                _ => pending.extend(self.tree.children(node)),
            }
        }
        false
    }

    /// Whether the value of the last node of `path`, which starts at a function's body, is that function's.
    fn gives_result(&self, path: &[NodeId]) -> bool {
        path.windows(2).all(|pair| {
            let children = self.tree.children(pair[0]);
            match self.tree.tag(pair[0]) {
                Tag::Sequence => children.last() == Some(&pair[1]) || self.tree.tag(pair[1]) == Tag::Exit,
                Tag::If | Tag::Exit => children.first() != Some(&pair[1]),
                tag => matches!(tag, Tag::Return | Tag::Label),
            }
        })
    }

    /// The expressions under `guard` whose term is `term`.
    fn written_under(&self, guard: GuardId, term: TermId) -> Vec<ExprId> {
        let program = &self.engine.program;
        let typings =
            self.engine.typed().findings(program.definitions[program.guards[guard].condition].unit).typings();
        let is_under = |site: ExprId| program.guard_chain(program.exprs[site].guard).any(|own| own == guard);
        let mut sites: Vec<ExprId> = typings
            .into_iter()
            .filter(|own| own.1.term == term && is_under(own.0))
            .map(|own| own.0)
            .collect();
        sites.sort_unstable();
        sites
    }

    /// A domain's argument gets a name in the branch that it needs. The next round gives that name a function.
    fn name_argument(&mut self, guard: GuardId, argument: TermId) -> Option<()> {
        let mut sites = self.written_under(guard, argument);
        sites.retain(|&site| self.engine.program.exprs[site].in_type);
        let ty = self.engine.type_of(argument).ok()?;
        let is_type = self.engine.holds_types(ty);
        let like = self.engine.program.names.intern(if is_type { b"Part" } else { b"size" });
        let ty = self.for_stock(ty, *sites.first()?);
        self.define_in_branch(guard, (like, ty, argument), &sites)
    }

    /// A parameter gets a second name, with the category that it was tested for.
    fn name_tested(&mut self, guard: GuardId, parameter: DefId) -> Option<()> {
        let test = self.engine.known_body(self.engine.program.guards[guard].condition)?;
        let Term::Has { domain, category } = self.engine.terms.get(test) else { return None };
        let (sites, declared) = (self.written_under(guard, domain), self.engine.known_type(parameter)?);
        let mut ty = self.for_stock(category, *sites.first()?);
        if declared != TermId::TYPE {
            let (join, declared) = (self.identifier(Name::JOIN), self.for_stock(declared, sites[0]));
            ty = self.call(join, [declared, ty]);
        }
        self.define_in_branch(guard, (self.engine.program.definitions[parameter].name, ty, domain), &sites)
    }

    /// Defines a constant with a name `like` that, at the start of the branch, and writes it at `sites`.
    fn define_in_branch(
        &mut self,
        guard: GuardId,
        (like, ty, value): (Name, NodeId, TermId),
        sites: &[ExprId],
    ) -> Option<()> {
        let (program, first) = (&self.engine.program, *sites.first()?);
        let guard = program.guards[guard];
        let (whole, conditional) = (first.0..program.exprs.len() as u32)
            .map(|site| program.exprs[ExprId(site)])
            .find_map(|expr| match expr.kind {
                ExprKind::If(own) if own.condition == guard.condition => Some((expr.node, own)),
                _ => None,
            })?;
        let test = program.definitions[guard.condition].node;
        let mut path = self.path_to(whole, test)?;
        path.pop();
        let (exit, position) = (
            path.get(usize::from(self.tree.tag(whole) == Tag::Sequence)).copied()?,
            program.exprs[first].position,
        );
        let (name, written) = (self.fresh_name(like), self.for_stock(value, first));
        let definition = self.definition(name, Some(ty), written);
        let branching = path.last().copied()?;
        match (conditional.exit, guard.outcome) {
            (true, false) => self.edit(exit, Edit::InsertAfter(definition)),
            (_, outcome) => self.edit(
                *self.tree.children(branching).get(2 - usize::from(outcome))?,
                Edit::InsertBefore(definition),
            ),
        }
        for &site in sites {
            let named = self.identifier(name);
            self.edit(self.engine.program.exprs[site].node, Edit::Replace(named));
        }
        self.summarize(position, Change::NameArgument(value, name));
        Some(())
    }
}
