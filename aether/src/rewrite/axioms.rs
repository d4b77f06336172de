//! Gives bodies to axioms, and takes them from the type functions that the optimiser fails on.

use super::Rewriter;
use super::changes::Change;
use super::express::Writing;
use crate::blocks::{DefId, DefKind, ExprId};
use crate::core::{AxiomRole, Term, TermId};
use crate::names::Name;
use ast_import::{NodeId, Tag};
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    /// Each use of an axiom whose own declaration is verified.
    fn axiom_uses(&self) -> impl Iterator<Item = (ExprId, DefId)> + '_ {
        self.engine.program.exprs.keys().filter_map(|site| {
            let Term::Variable(id) = self.engine.terms.get(self.engine.typed().meaning(site)?) else {
                return None;
            };
            let definition = &self.engine.program.definitions[id];
            (definition.kind == DefKind::Axiom
                && self.engine.program.is_own(definition.block)
                && self.engine.typed().is_verified(definition.unit))
            .then_some((site, id))
        })
    }

    pub(super) fn define_axioms(&mut self) {
        let mut axioms: Vec<DefId> = self.axiom_uses().map(|(_, axiom)| axiom).collect();
        axioms.sort_unstable();
        axioms.dedup();
        for axiom in axioms {
            let definition = &self.engine.program.definitions[axiom];
            let (name, statement, position) = (definition.name, definition.statement, definition.position);
            let (Some(site), Some(ty), Ok(role)) =
                (definition.ty, self.engine.known_type(axiom), self.engine.axiom_role(axiom))
            else {
                continue;
            };
            let defined = self.writing_at(site, ty, |this, writing| {
                let is_function = matches!(this.engine.terms.get(ty), Term::Map { .. });
                let declared = (!is_function).then(|| this.express(ty, writing));
                let body = this.axiom_body(ty, role, false, writing);
                this.definition(name, declared, body)
            });
            let absent = self.absent();
            self.edit(statement, Edit::InsertBefore(defined));
            self.edit(statement, Edit::Replace(absent));
            self.summarize(position, Change::DefineAxiom(name));
        }
    }

    fn axiom_body(
        &mut self,
        ty: TermId,
        role: AxiomRole,
        in_function: bool,
        writing: &mut Writing,
    ) -> NodeId {
        let shape = self.engine.shape(ty).unwrap_or(ty);
        let value = match (self.engine.terms.get(shape), role) {
            (Term::Map { .. }, _) => {
                self.function(shape, TermId::TRUE, writing, &mut |this, _, result, writing| {
                    this.axiom_body(result, role, true, writing)
                })
            }
            (Term::Category, _) => self.empty(Tag::With),
            (_, AxiomRole::TypeFormer) => self.empty(Tag::Add),
            // A constant is computed at once, so `never` there would stop a program that does not use it.
            (_, AxiomRole::Other) if in_function => return self.node(Tag::Never, &[]),
            _ => self.identifier(Name::TRUE),
        };
        let fits = matches!(self.engine.terms.get(ty), Term::Map { .. } | Term::Type | Term::Category);
        if fits { value } else { self.wrap(Tag::PretendTo, value, ty, writing) }
    }

    /// Every use of such a type is by a proved `pretend`, so when the program runs it is only a name.
    pub(super) fn empty_type_functions(&mut self, mut functions: Vec<DefId>) {
        functions.sort_unstable();
        functions.dedup();
        for function in functions {
            let program = &self.engine.program;
            let definition = &program.definitions[function];
            let innermost = program.headers(function).last().filter(|_| {
                program.is_own(definition.block) && self.engine.typed().is_verified(definition.unit)
            });
            let gives_type = |result: Option<DefId>| {
                result.and_then(|result| self.engine.known_body(result)) == Some(TermId::TYPE)
            };
            let Some(lambda) = innermost.filter(|lambda| gives_type(lambda.result)) else { continue };
            let (body, position) = (program.blocks[lambda.locals].node, definition.position);
            let change = Change::EmptyTypeFunction(definition.name);
            let empty = self.empty(Tag::Add);
            self.edit(body, Edit::Replace(empty));
            self.summarize(position, change);
        }
    }
}
