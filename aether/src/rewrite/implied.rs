//! Writes into each call the arguments that it leaves out.

use super::changes::Change;
use super::{Rewriter, Rewritten};
use crate::blocks::{ExprId, ExprKind};
use crate::check::{Decision, Engine};
use crate::core::{Failure, Term, TermId, TermList};
use ast_import::{Tag, Tree};
use indexmap::IndexMap;
use pretend_export::Edit;

/// `tree`, which `engine` has checked, with its implied arguments. Gives nothing if it has none, and fails with those that
/// cannot be written where they stand.
pub fn write_implied(engine: &mut Engine, tree: &Tree) -> Option<Result<Rewritten, Vec<(ExprId, Failure)>>> {
    let decisions = engine.units().flat_map(|unit| &engine.typed().findings(unit).decisions);
    let implied = |&(site, decision): &(ExprId, Decision)| match decision {
        Decision::Implied { map, arguments } => {
            Some((engine.program.exprs[site].node, (site, map, arguments)))
        }
        _ => None,
    };
    let calls: IndexMap<_, _> = decisions.filter_map(implied).collect();
    if calls.is_empty() {
        return None;
    }
    let mut rewriter = Rewriter { is_provisional: true, ..Rewriter::new(engine, None, tree.clone()) };
    calls.into_values().for_each(|(site, map, arguments)| rewriter.write_call(site, map, arguments));
    Some(if rewriter.failures.is_empty() { Ok(rewriter.finish()) } else { Err(rewriter.failures) })
}

impl Rewriter<'_, '_> {
    fn write_call(&mut self, site: ExprId, map: TermId, arguments: TermList) {
        let (expr, values) = (self.engine.program.exprs[site], self.engine.terms.list_vec(arguments));
        let (ExprKind::Apply { .. }, Term::Map { parameters, .. }) = (expr.kind, self.engine.terms.get(map))
        else {
            return;
        };
        let (parameters, mut children) =
            (self.engine.terms.telescope(parameters), self.tree.children(expr.node).to_vec());
        for (place, _) in self.engine.implied_among(&parameters).into_iter().enumerate().filter(|own| own.1) {
            let value = self.for_stock(values[place], site);
            children.insert((place + 1).min(children.len()), value);
            self.summarize(expr.position, Change::Imply(parameters.fields[place].name, values[place]));
        }
        let call = self.tree.add(Tag::Apply, &children, expr.position);
        self.edit(expr.node, Edit::Replace(call));
    }
}
