//! Where a compiled program tells types apart less well than the checker does.
//!
//! It finds exports and answers `has` by hashes, and a hash leaves out every argument that is no type. An export
//! that would then misbehave is refused.

use super::categories::Members;
use super::readings::Reading;
use super::{Checked, Need, Problem};
use crate::blocks::{BlockId, ExprId};
use crate::engine::Engine;
use crate::terms::{Term, TermId};

impl Engine<'_> {
    /// `ty` as its hash has it.
    fn without_values(&mut self, ty: TermId) -> TermId {
        let is_call = matches!(self.terms.get(ty), Term::Apply { .. });
        ast_import::with_stack(|| {
            self.map_children(ty, &mut |this, part| match this.terms.get(part) {
                _ if is_call && this.type_of(part).is_ok_and(|own| !this.yields_types(own)) => {
                    TermId::NOTHING
                }
                Term::Apply { .. } | Term::Map { .. } | Term::Compound(..) => this.without_values(part),
                _ => part,
            })
        })
    }

    /// In a program that is changed, two exports of one name must not differ only in such arguments.
    pub(super) fn check_hashes(&mut self, exports: &Members) -> Checked<()> {
        for (index, member) in exports.exports.iter().enumerate() {
            for other in exports.exports[..index].iter().filter(|other| other.name == member.name) {
                // A signature is evaluated where it is declared, before its category has arguments.
                let mut types = [
                    self.type_of_definition(member.declaration)?,
                    self.type_of_definition(other.declaration)?,
                ];
                for (ty, own) in types.iter_mut().zip([member, other]) {
                    let normal = self.normal_form(*ty);
                    *ty = self.substitute(normal, &own.bindings);
                }
                let [ours, theirs] = types.map(|ty| self.without_values(ty));
                if self.same_written(ours, theirs) && !self.same_type(types[0], types[1])? {
                    let ([ours, theirs], name) =
                        (types.map(|ty| self.show(ty)), self.program.names.text(member.name));
                    let message = format!(
                        "the compiled program cannot tell `{name}: {ours}` from `{name}: {theirs}`; give one another name"
                    );
                    return Err(self.definite(Problem::text("cannot-export", message)));
                }
            }
        }
        Ok(())
    }

    /// A `has` test, made to come out in the compiled program as it does here.
    pub(super) fn as_compiled_test(&mut self, site: ExprId, test: Reading) -> Checked<Reading> {
        let Term::Has { domain, category } = self.terms.get(test.term) else { return Ok(test) };
        let wanted = self.members(category, domain)?;
        let mut types = vec![category];
        for member in wanted.exports.iter().filter(|member| !member.nominal) {
            types.push(self.member_type(member)?);
        }
        let is_branching = matches!(self.terms.get(category), Term::If { .. });
        if !is_branching && types.into_iter().all(|ty| self.without_values(ty) == ty) {
            return Ok(test);
        }
        match self.decide(test.term)? {
            Some(true) => Ok(test),
            Some(false) => Ok(self.needing(test, site, Need::Refute)),
            None => {
                let message = format!(
                    "the compiled program cannot test for `{}`, which depends on a value",
                    self.show(category)
                );
                Err(self.definite(Problem::text("cannot-export", message)))
            }
        }
    }

    /// Whether `domain` is one type that a domain exports, and `ty` mentions another. Outside that domain's
    /// `add`, the hash of the other is not the one that it was exported with.
    pub(super) fn mixes_sorts(&self, site: ExprId, domain: TermId, ty: TermId) -> bool {
        let (Term::Export { domain: owner, name: own, .. }, Term::Map { .. }) =
            (self.terms.get(domain), self.terms.get(ty))
        else {
            return false;
        };
        let is_other = |part: &TermId| matches!(self.terms.get(*part), Term::Export { domain, name, .. } if domain == owner && name != own);
        let is_owner =
            |block: BlockId| self.program.blocks[block].owner.is_some_and(|id| Some(id) == self.head(owner));
        self.terms.children(ty).iter().any(is_other)
            && !self.program.enclosing(self.program.exprs[site].block).any(is_owner)
    }
}
