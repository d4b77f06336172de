//! Asserts the conversions that the checker justified by evaluation.
//!
//! A conversion belongs to an expression, but equal expressions share one term. So it is asserted wherever its function
//! evaluates the term, provided that the tests which lead to the expression come out as they do there.

use super::Oracle;
use super::ending::{Ran, Role};
use super::frames::Env;
use super::value::Value;
use crate::blocks::ExprId;
use crate::check::{Decision, Engine};
use crate::core::{Agreement, TermId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// For each term, the expressions where it is converted, and to what.
pub type Claims = FxHashMap<TermId, Rc<[(ExprId, TermId)]>>;

pub fn claims(engine: &Engine) -> Claims {
    let mut claims = FxHashMap::<TermId, Vec<_>>::default();
    for &(site, decision) in engine.units().flat_map(|unit| &engine.typed().findings(unit).decisions) {
        if let Decision::Converted { term, conversion, .. } = decision
            && conversion.how() == Agreement::Evaluated
        {
            claims.entry(term).or_default().push((site, conversion.to()));
        }
    }
    claims.into_iter().map(|(term, own)| (term, own.into())).collect()
}

impl Oracle<'_, '_> {
    pub(super) fn assert_conversions(&mut self, term: TermId, env: &Env, value: Value) -> Ran {
        let Some(claims) = self.claims.get(&term).cloned() else { return Ok(value) };
        let function = Some(self.function_of(env));
        for &(site, ty) in claims.iter() {
            let expr = &self.engine.program.exprs[site];
            let position = expr.position;
            if self.engine.program.function_around(expr.block) != function {
                continue;
            }
            let ty = self.observe(ty, env);
            if self.admit(&value, &ty).is_none() && self.leads_to(site, env) {
                return Err(self.wrong_type(&value, &ty, Role::Converted).at(position));
            }
        }
        Ok(value)
    }

    fn leads_to(&mut self, site: ExprId, env: &Env) -> bool {
        let program = &self.engine.program;
        let guards: Vec<_> =
            program.guard_chain(program.exprs[site].guard).map(|own| program.guards[own]).collect();
        guards.into_iter().all(|guard| {
            // A test that reads something changeable may have come out otherwise when it was made.
            let outcome = self.quietly(|this| {
                let test = this.body(guard.condition)?;
                this.once(|this| this.test(test, env))
            });
            outcome.is_some_and(|(outcome, _)| outcome == guard.outcome)
        })
    }
}
