//! Makes the body of a loop a function of the loop's variables, so that in each round they are constants and can be sizes.

use super::changes::Change;
use super::{Rewriter, Rewritten};
use crate::blocks::{Construct, DefId, ExprId, ExprKind};
use crate::check::Engine;

use crate::names::Name;
use crate::problem::Problem;
use ast_import::{NodeId, Style, Tag, Tree};
use pretend_export::Edit;
use std::ops::Range;

/// `tree`, which `engine` has checked, with a function for each loop in which a size may have failed. This only proposes.
pub fn separate_rounds(engine: &mut Engine, tree: &Tree) -> Option<Rewritten> {
    let failures = engine
        .units()
        .map(|unit| engine.typed().findings(unit))
        .flat_map(|own| own.failures.iter().chain(&own.doubts));
    let failed: Vec<ExprId> = failures
        .filter(|own| {
            matches!(
                own.problem,
                Problem::Unmodelled(Construct::LoopVariableInType)
                    | Problem::Unstable(_)
                    | Problem::AssignedInType(_)
                    | Problem::Mismatch { .. }
                    | Problem::NoOverload { .. }
            )
        })
        .filter_map(|own| own.site)
        .collect();
    let mut loops: Vec<(ExprId, Range<u32>)> = Vec::new();
    for (site, expr) in (0..).map(ExprId).zip(engine.program.exprs.values()) {
        if let (ExprKind::Loop { steps, body }, true) = (expr.kind, engine.program.is_own(expr.block)) {
            let region = engine.program.list(steps).into_iter().map(|own| own.0 + 1).max().unwrap_or(body.0)
                ..body.0 + 1;
            loops.extend(failed.iter().any(|own| region.contains(&own.0)).then_some((site, region)));
        }
    }
    if loops.is_empty() {
        return None;
    }
    let mut rewriter = Rewriter::new(engine, None, tree.clone());
    let count = loops.into_iter().filter_map(|(site, region)| rewriter.separate_round(site, region)).count();
    (count > 0 && rewriter.failures.is_empty()).then(|| rewriter.finish())
}

impl Rewriter<'_, '_> {
    /// `((k: K): () +-> body).(k)` for the body of the loop at `site`, whose expressions are the `region`.
    fn separate_round(&mut self, site: ExprId, region: Range<u32>) -> Option<()> {
        let program = &self.engine.program;
        let (expr, body) = (program.exprs[site], ExprId(region.end - 1));
        let is_own = |id: &DefId| {
            let reach = program.definitions[*id].reach.as_ref();
            reach.is_some_and(|own| own.contains(&body.0) && !own.contains(&site.0))
                && program.definitions[*id].name != Name::ANONYMOUS
        };
        let variables: Vec<DefId> = program.blocks[expr.block].slots.iter().copied().filter(is_own).collect();
        let mut statements: Vec<NodeId> = Vec::new();
        for name in self.assigned_outside(&region).filter(|_| !variables.is_empty())? {
            let name = self.identifier(name);
            statements.push(self.node(Tag::Free, &[name]));
        }
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for &id in &variables {
            let (name, ty) = (self.engine.program.definitions[id].name, self.engine.known_type(id)?);
            let parts = [self.identifier(name), self.for_stock(ty, body)];
            parameters.push(self.node(Tag::Declare, &parts));
            arguments.push(self.identifier(name));
        }
        let mut children = self.tree.children(expr.node).to_vec();
        let first = children.first_mut().filter(|_| self.tree.tag(expr.node) == Tag::Repeat)?;
        match self.tree.tag(*first) {
            Tag::Sequence => statements.extend(self.tree.children(*first)),
            _ => statements.push(*first),
        }
        let parts = [
            self.node(Tag::Comma, &parameters),
            self.node(Tag::Comma, &[]),
            self.node(Tag::Sequence, &statements),
        ];
        let function = self.node(Tag::Lambda, &parts);
        *first = self.call(function, arguments);
        self.tree.set_style(*first, Style::Dot);
        let rebuilt = self.tree.add(Tag::Repeat, &children, expr.position);
        self.edit(expr.node, Edit::Replace(rebuilt));
        self.summarize(
            expr.position,
            Change::Round(self.engine.program.definitions[*variables.last()?].name),
        );
        Some(())
    }

    /// The outer variables that `region` assigns. Gives nothing if it would mean something else in a function of its own.
    fn assigned_outside(&self, region: &Range<u32>) -> Option<Vec<Name>> {
        let (program, mut assigned) = (&self.engine.program, Vec::new());
        let is_inside = |id: DefId| region.contains(&program.definitions[id].exprs.start);
        for expr in region.clone().map(|site| program.exprs[ExprId(site)]) {
            match expr.kind {
                ExprKind::Assign { target, .. } => {
                    let ExprKind::Name(name) = program.exprs[target].kind else { continue };
                    let is_outer = !program.targets(name, target).definitions.iter().copied().any(is_inside);
                    assigned.extend(
                        (is_outer && name != Name::ANONYMOUS && !assigned.contains(&name)).then_some(name),
                    );
                }
                ExprKind::Return { .. }
                | ExprKind::Yield(_)
                | ExprKind::Goto(_)
                | ExprKind::Label(_)
                | ExprKind::Break
                | ExprKind::Iterate
                | ExprKind::AssignSeveral { .. }
                | ExprKind::Lambda(_) => return None,
                _ if expr.generator.is_some_and(|start| start >= region.start) => return None,
                _ => {}
            }
        }
        let block = program.exprs[ExprId(region.end - 1)].block;
        let is_read_outside =
            |&id: &DefId| is_inside(id) && self.uses_of(id).any(|site| !region.contains(&site.0));
        (!program.blocks[block].slots.iter().any(is_read_outside)).then_some(assigned)
    }
}
