//! Which definitions lack a type, and which expressions the checker therefore cannot type yet.

use crate::blocks::{BlockId, DefId, DefKind, ExprId, ExprKind, Lambda, Program};
use crate::names::Name;
use ast_import::{NodeId, Tree, with_stack};
use rustc_hash::FxHashMap;

pub struct Omissions<'t> {
    tree: &'t Tree,
    /// The name or the function literal that each node is.
    sites: FxHashMap<NodeId, ExprId>,
    affected: FxHashMap<NodeId, bool>,
}

impl Program {
    pub fn has_gap(&self, lambda: Lambda) -> bool {
        let mut parameters = self.blocks[lambda.parameters].slots.iter();
        (lambda.result.is_none() && !lambda.curried)
            || parameters.any(|&id| self.definitions[id].ty.is_none())
    }

    /// Whether `id` is a function whose own header is all that could give its type, and does not.
    pub fn is_inferred_function(&self, id: DefId) -> bool {
        let definition = &self.definitions[id];
        let mut is_header = true;
        let mut headers =
            self.headers(id).take_while(|lambda| std::mem::replace(&mut is_header, lambda.curried));
        definition.kind == DefKind::Constant
            && definition.ty.is_none()
            && headers.any(|lambda| self.has_gap(lambda))
    }
}

impl<'t> Omissions<'t> {
    pub fn new(program: &Program, tree: &'t Tree) -> Self {
        let sites = program.exprs.keys().filter(|&site| {
            let expr = &program.exprs[site];
            matches!(expr.kind, ExprKind::Name(_) | ExprKind::Lambda(_)) && program.is_own(expr.block)
        });
        let sites = sites.map(|site| (program.exprs[site].node, site)).collect();
        Omissions { tree, sites, affected: FxHashMap::default() }
    }

    /// Whether the type of `id` has to be inferred.
    pub fn concern(&mut self, program: &Program, id: DefId) -> bool {
        let definition = &program.definitions[id];
        if definition.ty.is_some() || !program.is_own(definition.block) {
            return false;
        }
        match (definition.kind, definition.value.map(|value| (value, program.exprs[value].kind))) {
            (DefKind::Parameter, _) => true,
            (DefKind::Constant, Some((_, ExprKind::Lambda(_)))) => program.is_inferred_function(id),
            (_, Some((_, ExprKind::Add(_) | ExprKind::With(_)))) => false,
            (DefKind::Constant | DefKind::Variable, Some((value, _))) => {
                self.takes_type_from_use(program, id) || self.affect(program, value)
            }
            _ => false,
        }
    }

    /// Whether `id` is like `sum := 0` in a function that leaves types out: its first value could have many types.
    pub fn takes_type_from_use(&self, program: &Program, id: DefId) -> bool {
        let definition = &program.definitions[id];
        let is_open = definition.value.is_some_and(|value| match program.exprs[value].kind {
            ExprKind::Name(name) => program.targets(name, value).definitions.is_empty(),
            ExprKind::Apply { callee, .. } => {
                matches!(program.exprs[callee].kind, ExprKind::Name(Name::BRACKET))
            }
            kind => matches!(kind, ExprKind::Literal(..)),
        });
        let leaves_out = |block: BlockId| {
            let function = self.sites.get(&program.blocks[block].node).map(|&site| program.exprs[site].kind);
            matches!(function, Some(ExprKind::Lambda(lambda)) if program.has_gap(lambda))
        };
        definition.ty.is_none()
            && definition.name != Name::ANONYMOUS
            && is_open
            && program.enclosing(definition.block).any(leaves_out)
    }

    /// Whether `expr` has a gap, or a name whose type has to be inferred.
    pub fn affect(&mut self, program: &Program, expr: ExprId) -> bool {
        match program.exprs[expr].kind {
            ExprKind::Element(source) | ExprKind::Held(source) | ExprKind::Component { source, .. } => {
                with_stack(|| self.concern(program, source))
            }
            _ => self.affect_node(program, program.exprs[expr].node),
        }
    }

    fn affect_node(&mut self, program: &Program, node: NodeId) -> bool {
        if let Some(&known) = self.affected.get(&node) {
            return known;
        }
        // A value that leads back to itself brings nothing new.
        self.affected.insert(node, false);
        let tree = self.tree;
        let affected = with_stack(|| {
            let own = self.sites.get(&node).copied().is_some_and(|site| match program.exprs[site].kind {
                ExprKind::Lambda(lambda) => program.has_gap(lambda),
                ExprKind::Name(name) => {
                    program.targets(name, site).definitions.into_iter().any(|id| self.concern(program, id))
                }
                _ => false,
            });
            own || tree.children(node).iter().any(|&child| self.affect_node(program, child))
        });
        self.affected.insert(node, affected);
        affected
    }
}
