//! The exports that the stock compiler does not find by the program's imports.

use super::Stock;
use super::expressions::Walk;
use super::needs::{Ground, Need};
use crate::blocks::{BlockKind, DefId, ExprId, ExprKind};
use crate::check::ImportedUse;
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::problem::{Obstacle, Problem};

impl Stock<'_, '_> {
    pub(super) fn serve_import(&mut self, site: ExprId, used: ImportedUse, walk: &mut Walk) {
        let ImportedUse { term, ty, domain, declaration, is_written, .. } = used;
        let kind = self.engine.program.exprs[site].kind;
        let name = match (kind, self.engine.terms.get(term)) {
            (ExprKind::Name(name) | ExprKind::Qualify { name, .. }, _) if is_written => name,
            (_, Term::Export { name, .. }) => name,
            _ => Name::ANONYMOUS,
        };
        let sibling = self.constructor_being_defined(site, domain);
        let is_unlearnt = self.rests_on_unlearnt_test(site, name, used);
        let is_unimported = sibling.is_some_and(|own| {
            !matches!(kind, ExprKind::Qualify { .. })
                && !self.engine.is_imported(domain, self.engine.program.definitions[own].block)
        });
        let is_captured = sibling.is_some_and(|own| {
            (self.plan.is_some() || is_unimported) && self.mentions_parameters_of(own, used)
        });
        let assume = (used.is_assumed || is_unlearnt || is_captured).then_some(ty);
        let is_unseen = is_unimported || is_unlearnt || is_captured;
        match kind {
            _ if !(used.is_indirect || is_unseen) => {}
            ExprKind::Name(_) | ExprKind::Qualify { .. } if is_written => {
                walk.need(site, Need::Qualify { name, domain, assume })
            }
            _ if !is_unseen => walk.need(site, Need::Import(domain)),
            ExprKind::Apply { .. } if name == Name::APPLY => {
                walk.need(site, Need::ExplicitApply { domain, assume })
            }
            _ => {
                walk.need(site, Need::Rewrite);
                walk.needs.obstacles.push(
                    self.engine.rejected(Problem::CannotExport(Obstacle::ImplicitExport(name, domain))),
                );
            }
        }
        if self.plan.is_some() && is_written && self.uses_inherited_names(declaration) {
            self.pretend(site, Ground::Respelling { from: ty, to: ty }, false, walk);
        }
        if self.plan.is_some() && self.mixes_sorts(site, domain, ty) {
            walk.needs.obstacles.push(self.engine.rejected(Problem::CannotExport(Obstacle::MixedSorts)));
        }
    }

    /// The constructor of `domain`, if `site` is in its `add` and `domain` is another instance. The stock compiler
    /// reads an `add` along with its header, and until then imports nothing from it.
    fn constructor_being_defined(&mut self, site: ExprId, domain: TermId) -> Option<DefId> {
        let add = self
            .engine
            .constructed_by(domain)
            .filter(|_| matches!(self.engine.terms.get(domain), Term::Apply { .. }))?;
        let program = &self.engine.program;
        let is_inside =
            program.blocks[add].kind == BlockKind::Add && program.encloses(add, program.exprs[site].block);
        let own = self.engine.own_domain(add);
        (is_inside && !self.engine.same_written(own, domain)).then(|| self.engine.head(domain))?
    }

    /// Whether the type of an export has a parameter of `constructor` other than in its domain. The stock compiler
    /// knows a parameter by its name, and so puts no argument in for it.
    fn mentions_parameters_of(&self, constructor: DefId, used: ImportedUse) -> bool {
        let (engine, program) = (&*self.engine, &self.engine.program);
        let parts = if engine.terms.arity(used.ty).is_some() {
            engine.terms.children(used.ty)
        } else {
            [used.ty].into_iter().collect()
        };
        let is_local = |term| matches!(term, Term::Variable(id) if program.encloses(program.definitions[constructor].block, program.definitions[id].block) && program.definitions[id].block != program.definitions[constructor].block);
        parts.into_iter().any(|part| part != used.domain && engine.terms.any(part, is_local))
    }

    /// Whether the stock compiler may find more types for the call at `site` than it has. It takes `D(n)` for `D(n + 1)`
    /// where it has left a parameter in place.
    pub(super) fn may_confuse_instances(&mut self, site: ExprId, walk: &Walk) -> bool {
        let ExprKind::Apply { callee, .. } = self.engine.program.exprs[site].kind else { return false };
        let meaning = walk.typing(callee).map(|own| self.engine.terms.get(own.term));
        let (ExprKind::Name(name), Some(Term::Export { domain, .. })) =
            (self.engine.program.exprs[callee].kind, meaning)
        else {
            return false;
        };
        matches!(self.engine.terms.get(domain), Term::Apply { .. })
            && !self.engine.terms.is_closed(domain)
            && {
                let head = self.engine.head(domain);
                let meanings = self.engine.imported_meanings(callee, name, None);
                meanings.iter().any(|other| other.domain != domain && self.engine.head(other.domain) == head)
            }
    }
}
