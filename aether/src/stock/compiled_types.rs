//! Where a compiled program tells types apart less well than the checker does.
//!
//! It finds exports and answers `has` by hashes, and a hash leaves out every argument that is no type. An export
//! that would then misbehave is refused.

use super::Stock;
use crate::blocks::{BlockId, ExprId};
use crate::check::Engine;
use crate::core::{Checked, Members, Term, TermId};
use crate::problem::{Obstacle, Problem};

/// `ty` as its hash has it.
fn without_values(engine: &mut Engine, ty: TermId) -> TermId {
    let is_call = matches!(engine.terms.get(ty), Term::Apply { .. });
    ast_import::with_stack(|| {
        engine.map_children(ty, &mut |this, part| match this.terms.get(part) {
            _ if is_call && this.type_of(part).is_ok_and(|own| !this.yields_types(own)) => TermId::NOTHING,
            Term::Apply { .. } | Term::Map { .. } | Term::Compound(..) => without_values(this, part),
            _ => part,
        })
    })
}

impl Stock<'_, '_> {
    /// In a program that is changed, two exports of one name must not differ only in such arguments.
    pub(super) fn check_hashes(&mut self, exports: &Members) -> Checked<()> {
        for (index, member) in exports.exports.iter().enumerate() {
            for other in exports.exports[..index].iter().filter(|other| other.name == member.name) {
                // A signature is evaluated where it is declared, before its category has arguments.
                let mut types = [
                    self.engine.type_of_definition(member.declaration)?,
                    self.engine.type_of_definition(other.declaration)?,
                ];
                for (ty, own) in types.iter_mut().zip([member, other]) {
                    let normal = self.engine.normal_form(*ty);
                    *ty = self.engine.substitute(normal, &own.bindings);
                }
                let [ours, theirs] = types.map(|ty| without_values(self.engine, ty));
                if self.engine.same_written(ours, theirs) && !self.engine.same_type(types[0], types[1])? {
                    return Err(self
                        .engine
                        .definite(Problem::CannotExport(Obstacle::SameHash(member.name, types))));
                }
            }
        }
        Ok(())
    }

    /// Whether the compiled program might take a false `has` test to be true. It fails if the test is not decided.
    pub(super) fn is_misjudged(&mut self, test: TermId) -> Checked<bool> {
        let engine = &mut *self.engine;
        let Term::Has { domain, category } = engine.terms.get(test) else { return Ok(false) };
        let wanted = engine.members(category, domain)?;
        let mut types = vec![category];
        for member in wanted.exports.iter().filter(|member| !member.nominal) {
            types.push(engine.member_type(member)?);
        }
        let is_branching = matches!(engine.terms.get(category), Term::If { .. });
        if !is_branching && types.into_iter().all(|ty| without_values(engine, ty) == ty) {
            return Ok(false);
        }
        let holds = engine.decide(test)?;
        holds
            .map(|holds| !holds)
            .ok_or_else(|| engine.definite(Problem::CannotExport(Obstacle::TestOnValue(category))))
    }

    /// Whether `domain` is one type that a domain exports, and `ty` mentions another. Outside that domain's
    /// `add`, the hash of the other is not the one that it was exported with.
    pub(super) fn mixes_sorts(&self, site: ExprId, domain: TermId, ty: TermId) -> bool {
        let (Term::Export { domain: owner, name: own, .. }, Term::Map { .. }) =
            (self.engine.terms.get(domain), self.engine.terms.get(ty))
        else {
            return false;
        };
        let is_other = |part: &TermId| matches!(self.engine.terms.get(*part), Term::Export { domain, name, .. } if domain == owner && name != own);
        let is_owner = |block: BlockId| {
            self.engine.program.blocks[block].owner.is_some_and(|id| Some(id) == self.engine.head(owner))
        };
        self.engine.terms.children(ty).iter().any(is_other)
            && !self.engine.program.enclosing(self.engine.program.exprs[site].block).any(is_owner)
    }
}
