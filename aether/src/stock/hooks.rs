//! The answers to the checker's few questions about the export.

use super::{Plan, Stock};
use crate::blocks::{DefId, ExprId, Program};
use crate::check::{Engine, Hooks};
use crate::core::TermId;

/// The precautions of one pass. With no plan, there are only those that other units' exports have made.
#[derive(Default)]
pub struct Precautions {
    pub plan: Option<Plan>,
}

impl Hooks for Precautions {
    fn respelt_type(&self, engine: &mut Engine, site: ExprId, ty: TermId) -> Option<TermId> {
        let mut stock = Stock::new(engine, self.plan.as_ref());
        let normal = stock.evaluated_for_export(site, ty)?;
        if let Some(plan) = self.plan.as_ref().filter(|_| stock.engine.program.exprs[site].in_signature) {
            let called = stock.type_functions_in(normal);
            plan.called_when_written.borrow_mut().extend(called);
        }
        (!engine.same_written(normal, ty)).then_some(normal)
    }

    /// The stock compiler cannot compare two `if`s between types, so a changed program has the branch that is taken.
    fn branch_written(&self, engine: &mut Engine, site: ExprId, condition: TermId) -> Option<bool> {
        let block = engine.program.exprs[site].block;
        let is_rewritten = Stock::new(engine, self.plan.as_ref()).is_rewritten(block);
        (is_rewritten && engine.is_stable(condition)).then(|| engine.decide(condition).ok())??
    }

    /// Outside a loop, the stock compiler does not see what a declaration inside it imports.
    fn loses_import(&self, program: &Program, id: DefId) -> bool {
        self.plan.is_some() && program.definitions[id].in_loop
    }

    fn qualifies_spellings(&self) -> bool {
        self.plan.is_some()
    }
}
