//! The stock compiler's inliner reads unset memory for a function that returns a top-level constant as it is.

use super::Stock;
use super::expressions::Walk;
use super::needs::Need;
use crate::blocks::{BlockId, BlockKind, DefKind, ExprId, ExprKind, UnitId};

use crate::core::Term;

impl Stock<'_, '_> {
    /// Looks at what each function and each `return` of `unit` gives.
    pub(super) fn serve_results(&mut self, unit: UnitId, walk: &mut Walk) {
        if self.plan.is_none() {
            return;
        }
        let (program, decisions) = (&self.engine.program, &self.engine.typed().findings(unit).decisions);
        let results: Vec<ExprId> = decisions
            .iter()
            .filter_map(|&(site, _)| match program.exprs[site].kind {
                ExprKind::Lambda(lambda) => Some(lambda.body),
                ExprKind::Return { value, .. } => Some(value),
                _ => program.returned.contains(&site).then_some(site),
            })
            .collect();
        for result in results {
            self.at_site(result, |this| this.alias_if_global(result, walk));
        }
    }

    /// Asks for a local name, if `result` is such a constant.
    pub(super) fn alias_if_global(&mut self, mut result: ExprId, walk: &mut Walk) {
        let program = &self.engine.program;
        while let ExprKind::Sequence { value, .. }
        | ExprKind::Pretend { value, .. }
        | ExprKind::Restrict { value, .. }
        | ExprKind::Where { body: value, .. } = program.exprs[result].kind
        {
            result = value;
        }
        let (ExprKind::Name(name), Some(Term::Variable(id)), Some(_)) = (
            program.exprs[result].kind,
            self.engine.typed().meaning(result).map(|own| self.engine.terms.get(own)),
            self.plan,
        ) else {
            return;
        };
        let definition = &program.definitions[id];
        let is_global = definition.kind == DefKind::Constant
            && (definition.block == BlockId::TOP
                || program.blocks[definition.block].kind == BlockKind::Library);
        // The compiler would lose what it knows of a type.
        if let Some(ty) = self.engine.known_type(id).filter(|&ty| is_global && !self.engine.yields_types(ty))
            && walk.replaced.insert(result)
        {
            let is_overloaded = self.engine.count_meanings(result, name) > 1;
            walk.need(result, Need::Alias(is_overloaded.then_some(ty)));
        }
    }
}
