//! Where a compiled program tells types apart less well than the checker does.
//!
//! It finds exports and answers `has` by hashes, and a hash leaves out every argument that is no type. An export
//! that would then misbehave is refused.

use super::Stock;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind};
use crate::check::{Decision, Engine};
use crate::core::{Checked, Members, Term, TermId};
use crate::problem::{Obstacle, Problem};

/// `ty` as its hash has it.
pub(super) fn without_values(engine: &mut Engine, ty: TermId) -> TermId {
    let is_call = matches!(engine.terms.get(ty), Term::Apply { .. });
    ast_import::with_stack(|| {
        engine.map_children(ty, &mut |this, part| match this.terms.get(part) {
            _ if is_call && this.type_of(part).is_ok_and(|own| !this.yields_types(own)) => TermId::NOTHING,
            Term::Apply { .. } | Term::Map { .. } | Term::Compound(..) => without_values(this, part),
            _ => part,
        })
    })
}

/// Whether `part` names a domain in a function. Its hash is the same in every call.
fn is_made_from_values(engine: &Engine, part: Term) -> bool {
    let Term::Variable(id) = part else { return false };
    let program = &engine.program;
    program.add_defining(id).is_some_and(|add| {
        let around = program
            .enclosing(program.definitions[id].block)
            .filter(|&block| matches!(program.blocks[block].kind, BlockKind::Parameters | BlockKind::Body));
        around
            .flat_map(|block| &program.blocks[block].slots)
            .any(|&own| own != id && program.block_mentions(add, program.definitions[own].name))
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
        let is_local = types.iter().any(|&ty| engine.terms.any(ty, |part| is_made_from_values(engine, part)));
        if !is_branching && !is_local && types.into_iter().all(|ty| without_values(engine, ty) == ty) {
            return Ok(false);
        }
        let holds = engine.decide(test)?;
        holds
            .map(|holds| !holds)
            .ok_or_else(|| engine.definite(Problem::CannotExport(Obstacle::TestOnValue(category))))
    }

    /// A signature that calls a parameter calls whatever type function the program passes on.
    pub(super) fn type_functions_behind_parameters(&mut self, ty: TermId) -> Vec<DefId> {
        let is_parameter = |id: &DefId| self.engine.program.definitions[*id].kind == DefKind::Parameter;
        let mut called = self.engine.terms.gather(ty, |term| {
            if let Term::Apply { callee, .. } = term {
                self.engine.head(callee).filter(is_parameter)
            } else {
                None
            }
        });
        called.retain(|&id| self.is_type(id));
        if called.is_empty() {
            return called;
        }
        let program = &self.engine.program;
        let arguments = program.exprs.values().filter_map(|expr| {
            if let ExprKind::Apply { arguments, .. } = expr.kind {
                Some(program.list(arguments))
            } else {
                None
            }
        });
        let mut passed: Vec<DefId> = arguments
            .flatten()
            .filter_map(|site| self.engine.head(self.engine.typed().meaning(site)?))
            .collect();
        passed.retain(|&id| self.computes_type(id));
        passed
    }

    /// A `has` test that is not decided, and whose subject may come from one of the `emptied` type functions.
    pub(super) fn test_of_emptied(&mut self, emptied: &[DefId]) -> Option<(ExprId, DefId)> {
        let units = self.engine.units().filter(|_| !emptied.is_empty());
        let forms = units.flat_map(|unit| &self.engine.typed().findings(unit).decisions).filter_map(
            |&(site, own)| if let Decision::Formed { term, .. } = own { Some((site, term)) } else { None },
        );
        let forms: Vec<(ExprId, TermId)> = forms.collect();
        let (engine, program, terms) = (&*self.engine, &self.engine.program, &self.engine.terms);
        let source = |term: TermId| {
            terms
                .gather(term, |part| if let Term::Variable(id) = part { Some(id) } else { None })
                .into_iter()
                .find(|id| emptied.contains(id))
        };
        let given_for = |parameter: DefId| {
            forms.iter().find_map(|&(_, call)| {
                let (head, applications) = terms.spine(call);
                let mut headers = program.headers(engine.head(head)?).zip(applications);
                let (_, arguments) =
                    headers.find(|own| own.0.parameters == program.definitions[parameter].block)?;
                source(*arguments.get(program.definitions[parameter].slot as usize)?)
            })
        };
        forms.iter().find_map(|&(site, test)| {
            let Term::Has { domain, .. } = terms.get(test) else { return None };
            Some((site, source(domain).or_else(|| given_for(engine.head(domain)?))?))
        })
    }

    /// Whether a value would be held otherwise after a `pretend`. All but the machine's own types are held in one word.
    pub(super) fn changes_layout(&mut self, (from, to): (TermId, TermId)) -> bool {
        let [from, to] = [from, to].map(|ty| self.engine.unabbreviated(ty));
        match (self.engine.terms.get(from), self.engine.terms.get(to)) {
            _ if from == to || from == TermId::EXIT => false,
            (Term::Map { .. }, Term::Map { .. }) | (Term::Compound(..), Term::Compound(..)) => {
                let pairs = self.engine.terms.children(from).into_iter().zip(self.engine.terms.children(to));
                pairs.into_iter().any(|pair| ast_import::with_stack(|| self.changes_layout(pair)))
            }
            _ => self.is_unboxed(from) != self.is_unboxed(to),
        }
    }

    /// Whether `ty` is written as one of the machine's types, other than its word.
    pub(super) fn is_unboxed(&self, ty: TermId) -> bool {
        let names = &self.engine.program.names;
        matches!(self.engine.terms.get(ty), Term::Export { domain, name, ty: TermId::TYPE } if names.bytes(name) != b"Word" && self.engine.library_head(domain).is_some_and(|own| names.bytes(own) == b"Machine"))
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
