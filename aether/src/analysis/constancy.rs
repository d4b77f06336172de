//! The functions that give types, and which of them always give the same one. The stock compiler cannot tell, and warns.

use crate::blocks::{ExprId, ExprKind, UnitId};
use crate::check::Engine;
use crate::core::Term;
use ast_import::{Position, Tag, Tree};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// A function of which the stock compiler may say that its result "might not be constant".
#[derive(Clone, Debug)]
pub struct TypeFunction {
    /// From its start to that of its body.
    pub header: RangeInclusive<Position>,
    /// Whether equal arguments are shown to give equal results.
    pub is_constant: bool,
}

/// Each such function of `tree`, which `engine` has checked. One that is not verified may give anything, so it is listed.
pub fn type_functions(engine: &mut Engine, tree: &Tree) -> Vec<TypeFunction> {
    let program = &engine.program;
    let literals: Vec<(ExprId, ExprId)> = (program.exprs.iter())
        .filter_map(|(site, expr)| match expr.kind {
            ExprKind::Lambda(lambda) if program.is_own(expr.block) && !lambda.curried => {
                Some((site, lambda.body))
            }
            _ => None,
        })
        .collect();
    let (mut typings, mut functions) = (FxHashMap::<UnitId, _>::default(), Vec::new());
    for (site, body) in literals {
        let (expr, body) = (engine.program.exprs[site], engine.program.exprs[body]);
        if matches!(tree.tag(body.node), Tag::Add | Tag::With) {
            continue;
        }
        let typings =
            typings.entry(expr.unit).or_insert_with(|| engine.typed().findings(expr.unit).typings());
        let term =
            typings.get(&site).filter(|_| engine.is_verified(site)).map(|own| engine.terms.get(own.term));
        let is_constant = match term {
            Some(Term::Lambda { signature, body, .. }) if engine.yields_types(signature) => {
                engine.is_stable(body)
            }
            Some(Term::Lambda { .. }) => continue,
            _ => false,
        };
        if let Some(start) = expr.position {
            functions.push(TypeFunction { header: start..=body.position.unwrap_or(start), is_constant });
        }
    }
    functions
}
