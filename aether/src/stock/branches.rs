//! The conditionals that the stock compiler cannot type as they stand.

use super::Stock;
use super::expressions::Walk;
use super::needs::Need;
use crate::blocks::{BlockId, Conditional, ExprId, ExprKind};
use crate::core::{Agreement, Term, TermId};

impl Stock<'_, '_> {
    /// Gives each branch the type of the whole, where the stock compiler would find no common one.
    pub(super) fn widen_branches(&mut self, conditional: Conditional, term: TermId, walk: &mut Walk) {
        let Term::If { then, otherwise, ty, .. } = self.engine.terms.get(term) else { return };
        let of_domains = !conditional.exit && ty != TermId::CATEGORY && self.engine.holds_types(ty);
        if (of_domains && !self.can_join(then, otherwise)) || self.differ_in_dependencies(then, otherwise, ty)
        {
            for branch in [conditional.then].into_iter().chain(conditional.otherwise) {
                let is_restricted =
                    matches!(self.engine.program.exprs[branch].kind, ExprKind::Restrict { .. });
                if !(is_restricted && walk.typing(branch).is_some_and(|own| own.ty == ty || !of_domains)) {
                    walk.need(branch, Need::Widen(ty));
                }
            }
        }
    }

    /// Where a type is declared, the stock compiler takes an `if` for one between categories.
    pub(super) fn is_taken_for_category(&mut self, site: ExprId, ty: TermId, walk: &Walk) -> bool {
        let (ExprKind::If(Conditional { then, otherwise: Some(_), .. }), Term::If { .. }) =
            (self.engine.program.exprs[site].kind, self.engine.terms.get(ty))
        else {
            return false;
        };
        !walk.typing(then).is_some_and(|own| self.engine.is_category(own.term))
    }

    /// Whether two branches give several values whose types depend on different things.
    fn differ_in_dependencies(&self, left: TermId, right: TermId, target: TermId) -> bool {
        let (Term::Compound(_, fields), Term::Values(left), Term::Values(right)) =
            (self.engine.terms.get(target), self.engine.terms.get(left), self.engine.terms.get(right))
        else {
            return false;
        };
        let pairs = self.engine.terms.list(left).iter().zip(self.engine.terms.list(right));
        self.engine
            .terms
            .telescope(fields)
            .fields
            .iter()
            .zip(pairs)
            .any(|(field, (a, b))| field.depended_upon && a != b)
    }

    /// The stock compiler types an `if` between domains only if one's category includes the other's.
    fn can_join(&mut self, left: TermId, right: TermId) -> bool {
        let [left, right] = [left, right].map(|domain| self.engine.unabbreviated(domain));
        if [left, right]
            .iter()
            .any(|&own| matches!(self.engine.terms.get(own), Term::If { ty: TermId::TYPE, .. }))
        {
            return false;
        }
        let (Ok(ours), Ok(theirs)) = (self.engine.type_of(left), self.engine.type_of(right)) else {
            return true;
        };
        let mut is_bare = |domain, category| {
            !matches!(self.engine.terms.get(domain), Term::Compound(..))
                && self
                    .engine
                    .members(category, domain)
                    .is_ok_and(|members| members.exports.is_empty() && members.ancestors.is_empty())
        };
        if is_bare(left, ours) || is_bare(right, theirs) {
            return true;
        }
        match (self.engine.terms.get(left), self.engine.terms.get(right)) {
            (Term::Compound(kind, _), Term::Compound(other, _)) => kind == other,
            (Term::Compound(..), _) | (_, Term::Compound(..)) => false,
            _ if self.engine.library_head(left).is_some() && self.engine.library_head(right).is_some() => {
                self.engine.head(left) == self.engine.head(right)
            }
            _ => [(left, ours, theirs), (right, theirs, ours)].into_iter().any(|(domain, own, other)| {
                matches!(self.engine.agreement(Some(domain), own, other), Ok(Some(Agreement::Written)))
            }),
        }
    }

    /// Whether the stock compiler takes each definition of an `add` of this category to be conditional.
    pub(super) fn seems_conditional(&mut self, add: BlockId, category: TermId) -> bool {
        self.is_in_value_branch(add)
            && self.engine.is_category(category)
            && self.engine.program.blocks[add].slots.len() > 1
    }

    /// Whether an `add` stands in a branch of a test on values.
    fn is_in_value_branch(&mut self, add: BlockId) -> bool {
        let own = &self.engine.program.definitions[self.engine.program.blocks[add].slots[0]];
        let Some(host) = self.engine.program.blocks[add]
            .host
            .filter(|&host| self.engine.program.definitions[host].guard != own.guard)
        else {
            return false;
        };
        let test = self.engine.program.guards[own.guard].condition;
        self.engine.program.definitions[host]
            .exprs
            .contains(&self.engine.program.definitions[test].exprs.start)
            && self.engine.body(test).is_ok_and(|test| !self.engine.tests_category(test))
    }
}
