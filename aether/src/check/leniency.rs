//! What Aldor-- refuses and the stock compiler lets pass. Each is a doubt, so its unit is unchecked, not rejected.

use super::{Engine, Meaning};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId};
use crate::core::{Checked, Member, Term, TermId};
use crate::names::Name;
use crate::problem::Problem;

impl Engine<'_> {
    /// Whether conditions are undecided in a way that the stock compiler may let pass. It forgets the
    /// conditions on a compiled domain's exports, depending on what it has looked up before.
    pub(super) fn stock_may_overlook(&mut self, conditions: &[(TermId, bool)]) -> bool {
        !self.options.is_strict()
            && self.is_in_domain_or_category()
            && matches!(self.all_hold(conditions), Ok(None))
    }

    /// The stock compiler does not test the condition of a library's export on a domain of the program's own.
    pub(super) fn stock_skips_condition(&self, member: &Member) -> bool {
        let is_own = |id: DefId| {
            let definition = &self.program.definitions[id];
            definition.kind == DefKind::Constant && definition.block == BlockId::TOP
        };
        let tests_own = |&(test, _): &(TermId, bool)| matches!(self.terms.get(test), Term::Has { domain, .. } if self.head(domain).is_some_and(is_own));
        !self.options.is_strict()
            && self.program.is_library(member.declaration)
            && member.conditions.iter().any(tests_own)
    }

    fn is_in_parent_category(&self, site: ExprId) -> bool {
        let block = &self.program.blocks[self.program.exprs[site].block];
        block.kind == BlockKind::With
            && block.parents.iter().any(|&own| self.program.definitions[own].exprs.contains(&site.0))
    }

    fn is_in_domain_or_category(&self) -> bool {
        self.site().is_some_and(|site| {
            let mut blocks = self.program.enclosing(self.program.exprs[site].block);
            blocks.any(|block| matches!(self.program.blocks[block].kind, BlockKind::Add | BlockKind::With))
        })
    }

    /// Whether `domain` lacks the named `category` only in a way that the stock compiler may let pass: for a
    /// condition, or because only its parent declares it.
    pub(super) fn may_pass_for(&mut self, domain: TermId, category: TermId) -> Checked<bool> {
        let members = self.exports_of(domain)?.members;
        // The `%` of a category is passed to the parent that is to give it `category`.
        if members.incomplete
            && self.head(domain).is_some_and(|own| self.program.definitions[own].kind == DefKind::SelfDomain)
            && self.site().is_some_and(|site| self.is_in_parent_category(site))
        {
            return Ok(true);
        }
        let head = self.head(category);
        let offers: Vec<_> =
            members.ancestors.iter().enumerate().filter(|own| self.head(own.1.0) == head).collect();
        Ok(offers.into_iter().any(|(place, (offered, conditions, _))| {
            self.same_written(*offered, category)
                && (self.stock_may_overlook(conditions)
                    || (members.borrowed.contains(&place)
                        && matches!(self.all_hold(conditions), Ok(Some(true)))))
        }))
    }

    /// Where `%` and another domain have an export by one declaration, the stock compiler takes the one that is imported
    /// further in. Drops the others, and says whether there were any.
    pub(super) fn drop_outer_twins(&mut self, meanings: &mut Vec<Meaning>) -> bool {
        let is_own = |this: &Self, own: &Meaning| {
            this.head(own.domain).is_some_and(|id| this.program.definitions[id].name == Name::SELF)
        };
        let count = meanings.len();
        if self.options.is_strict() || count < 2 {
            return false;
        }
        for own in meanings.iter().copied().filter(|own| is_own(self, own) && !own.unsure).collect::<Vec<_>>()
        {
            let mut twins: Vec<Meaning> = meanings
                .iter()
                .copied()
                .filter(|other| other.identity.1 == own.identity.1 && other.ty == own.ty && !other.hidden)
                .collect();
            let level =
                |meaning: &Meaning| meaning.importer.map_or(0, |block| self.program.level_depth(block));
            twins.sort_by_key(|meaning| std::cmp::Reverse(level(meaning)));
            if let [first, second, ..] = &twins[..]
                && level(first) > level(second)
                && !twins.iter().any(|twin| twin.unsure)
            {
                meanings.retain(|other| twins[1..].iter().all(|twin| twin.term != other.term));
            }
        }
        meanings.len() < count
    }

    /// The stock compiler does not always tell an export of `%` from the same export of another domain.
    pub(super) fn stock_may_conflate(&self, problem: &Problem) -> bool {
        let Problem::Ambiguous { meanings, .. } = problem else { return false };
        let domain = |&meaning: &TermId| match self.terms.get(meaning) {
            Term::Export { domain, .. } => self.head(domain),
            _ => None,
        };
        let domains: Option<Vec<DefId>> = meanings.iter().map(domain).collect();
        let own = domains.iter().flatten().filter(|&&id| self.program.definitions[id].name == Name::SELF);
        own.count() == 1
    }
}
