//! A term that was checked in one branch may get into another, inside an import or as a default. It is used there only
//! if it is well-typed there too.

use super::Engine;
use crate::blocks::{DefKind, GuardId};
use crate::core::{Agreement, Term, TermId};

impl Engine<'_> {
    /// Whether the place that is being checked is in the branch `guard`, or knows all of its tests.
    pub(super) fn is_within(&mut self, guard: GuardId) -> bool {
        let own = self.site().map_or(GuardId::NONE, |site| self.program.exprs[site].guard);
        let is_outside = |&guard: &GuardId| self.program.guard_chain(own).all(|own| own != guard);
        let missing: Vec<GuardId> = self.program.guard_chain(guard).take_while(is_outside).collect();
        missing.into_iter().all(|guard| {
            let guard = self.program.guards[guard];
            let test = self.known_body(guard.condition);
            test.is_some_and(|test| matches!(self.all_hold(&[(test, guard.outcome)]), Ok(Some(true))))
        })
    }

    /// Whether `term` is shown to have the type `wanted` in the current branch.
    pub(super) fn has_type_here(&mut self, term: TermId, wanted: TermId) -> bool {
        self.is_formed_here(term)
            && self.type_of(term).is_ok_and(|found| {
                matches!(self.agreement(Some(term), found, wanted), Ok(Some(how)) if how != Agreement::Unstable)
            })
    }

    /// Whether `term` is shown to be well-typed in the current branch. Only names, calls and plain types are.
    pub(super) fn is_formed_here(&mut self, term: TermId) -> bool {
        ast_import::with_stack(|| match self.terms.get(term) {
            Term::Type | Term::Category | Term::Exit | Term::Boolean(_) | Term::Literal(..) => true,
            Term::Variable(id) => {
                self.program.definitions[id].kind != DefKind::Constant
                    || self.undecided_conditions(id).is_ok_and(|open| open.is_empty())
            }
            Term::Export { domain, name, ty } => {
                self.is_formed_here(domain)
                    && self.exported_meanings(domain, name).is_ok_and(|meanings| {
                        meanings.iter().any(|own| !own.unsure && self.same_written(own.ty, ty))
                    })
            }
            Term::Apply { callee, arguments } => {
                let (arguments, ty) = (self.terms.list_vec(arguments), self.type_of(callee));
                let Ok(Some((parameters, ..))) = ty.and_then(|ty| self.map_shape(ty)) else { return false };
                self.is_formed_here(callee)
                    && parameters.fields.iter().zip(&arguments).all(|(field, &argument)| {
                        let wanted = self.instantiate(field.ty, parameters.binder, &arguments);
                        self.has_type_here(argument, wanted)
                    })
            }
            Term::Map { .. } | Term::Compound(..) | Term::Values(_) => {
                self.terms.children(term).into_iter().all(|part| self.is_formed_here(part))
            }
            _ => false,
        })
    }
}
