//! The rules for functions and for the type constructors.

use super::Engine;
use super::readings::Reading;
use crate::blocks::{BlockId, Construct, ExprId, ExprKind, Lambda};
use crate::core::{Checked, Compound, Field, Telescope, TelescopeId, Term, TermId, Verdict};
use crate::names::Name;
use crate::problem::Problem;
use smallvec::SmallVec;

impl Engine<'_> {
    fn telescope(&mut self, block: BlockId, result: Option<TermId>) -> Checked<TelescopeId> {
        let parameters = self.program.blocks[block].slots.clone();
        let mut fields: SmallVec<[Field; 4]> = SmallVec::new();
        for &id in &parameters {
            let (name, ty) = (self.program.definitions[id].name, self.type_of_definition(id)?);
            let mut default = self.program.definitions[id].value.map(|_| self.body(id)).transpose()?;
            // `Polynomial(R)` is one type, although its default argument is a new symbol each time. No type
            // can look into a symbol, nor into the library's code.
            let is_unread = self.program.is_library(id)
                || self.library_head(ty).is_some_and(|own| self.program.names.bytes(own) == b"Symbol");
            if let Some(value) = default.filter(|&value| {
                is_unread
                    && self.terms.is_closed(value)
                    && result.is_some_and(|result| self.yields_types(result))
                    && !self.is_stable(value)
            }) {
                default = Some(self.named_once(id, value, ty));
            }
            fields.push(Field { name, ty, default, depended_upon: false });
        }
        let types: SmallVec<[TermId; 8]> = fields
            .iter()
            .flat_map(|field| [Some(field.ty), field.default])
            .chain([result])
            .flatten()
            .collect();
        for (field, &id) in fields.iter_mut().zip(&parameters) {
            field.depended_upon = types.iter().any(|&ty| self.mentions(ty, id));
        }
        let binder = fields.iter().any(|field| field.depended_upon).then_some(block);
        Ok(self.terms.intern_telescope(Telescope { binder, fields }))
    }

    pub(super) fn map_type(&mut self, parameters: BlockId, result: TermId) -> Checked<TermId> {
        let parameters = self.telescope(parameters, Some(result))?;
        Ok(self.term(Term::Map { parameters, result }))
    }

    pub(super) fn compound_type(&mut self, kind: Compound, fields: BlockId) -> Checked<Reading> {
        let fields = self.telescope(fields, None)?;
        Ok(Reading::new(self.term(Term::Compound(kind, fields)), TermId::TYPE))
    }

    pub(super) fn enumeration(&mut self, labels: BlockId) -> Reading {
        let names: Vec<Name> =
            self.program.blocks[labels].slots.iter().map(|&id| self.program.definitions[id].name).collect();
        Reading::new(self.enumeration_of(names), TermId::TYPE)
    }

    pub(super) fn enumeration_of(&mut self, labels: impl IntoIterator<Item = Name>) -> TermId {
        let fields = labels
            .into_iter()
            .map(|name| Field { name, ty: TermId::TYPE, default: None, depended_upon: false })
            .collect();
        let labels = self.terms.intern_telescope(Telescope { binder: None, fields });
        self.term(Term::Compound(Compound::Enumeration, labels))
    }

    fn result_type(&mut self, lambda: Lambda) -> Checked<TermId> {
        match (lambda.result, self.program.exprs[lambda.body].kind) {
            (Some(result), _) => self.body(result),
            (None, ExprKind::Lambda(inner)) if lambda.curried => {
                ast_import::with_stack(|| self.signature(inner))
            }
            (None, _) => Err(self.unchecked(Problem::Unmodelled(Construct::UntypedResult))),
        }
    }

    /// The type of a function, from its header alone.
    pub(super) fn signature(&mut self, lambda: Lambda) -> Checked<TermId> {
        let result = self.result_type(lambda)?;
        self.map_type(lambda.parameters, result)
    }

    /// Keeps the decisions of each result of a function that is right in itself, although a statement before it is unchecked.
    fn keep_results(&mut self, body: ExprId, result: TermId) {
        let mut pending = vec![body];
        while let Some(site) = pending.pop() {
            match self.program.exprs[site].kind {
                ExprKind::Sequence { value, .. } => pending.push(value),
                ExprKind::If(branches) => {
                    pending.extend([branches.then].into_iter().chain(branches.otherwise))
                }
                _ if site == body => {}
                _ => {
                    if let Ok(reading) = self.only_fit(site, result) {
                        self.commit(reading);
                    }
                }
            }
        }
    }

    pub(super) fn function(&mut self, lambda: Lambda) -> Checked<Reading> {
        let (signature, result) = (self.signature(lambda)?, self.result_type(lambda)?);
        let Reading { term: mut body, mut trail, .. } =
            self.only_fit(lambda.body, result).inspect_err(|failure| {
                if failure.verdict != Verdict::Rejected && self.program.is_own(lambda.parameters) {
                    self.keep_results(lambda.body, result);
                }
            })?;
        if lambda.imperative {
            body = self.term(Term::Imperative { parameters: lambda.parameters, body });
        }
        if lambda.imperative || !self.program.blocks[lambda.locals].slots.is_empty() {
            body = self.term(Term::Scope { block: lambda.locals, body });
        }
        trail.plural = false;
        Ok(Reading {
            term: self.term(Term::Lambda { binder: lambda.parameters, signature, body }),
            ty: signature,
            trail,
        })
    }
}
