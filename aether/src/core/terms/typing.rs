//! The written type of a term. Every name in a term has its meaning, so there is nothing to search.

use super::{Compound, Field, LiteralType, Telescope, Term, TermId, TermVec};
use crate::blocks::{BlockId, Construct, DefId, DefKind};
use crate::core::failure::Checked;
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Problem;
use ast_import::with_stack;
use std::rc::Rc;

impl<H: Host> Core<'_, H> {
    /// The library's domain called `name`.
    pub fn library_type(&mut self, name: Name) -> TermId {
        self.consult_libraries(name);
        // A library's own source defines some of these itself.
        let own = || self.program.table(BlockId::TOP, name).first().copied();
        let known = self
            .program
            .library(name)
            .or_else(|| self.program.own_base_type(name))
            .or_else(own)
            .filter(|&id| self.program.definitions[id].kind != DefKind::Unmodelled);
        known.map_or(TermId::EXIT, |id| self.term(Term::Variable(id)))
    }

    pub fn boolean_type(&mut self) -> TermId {
        self.library_type(Name::BOOLEAN)
    }

    /// The name of the library's definition that `term` is or applies.
    pub fn library_head(&self, term: TermId) -> Option<Name> {
        let head = self.head(term).filter(|&head| self.program.is_library(head))?;
        Some(self.program.definitions[head].name)
    }

    /// The definition that `term` is, or is a call of.
    pub fn head(&self, mut term: TermId) -> Option<DefId> {
        loop {
            match self.terms.get(term) {
                Term::Variable(id) => return Some(id),
                Term::Apply { callee: inner, .. } | Term::Instance { term: inner, .. } => term = inner,
                _ => return None,
            }
        }
    }

    /// The type of the field at `index` of `value`, whose type has `fields`.
    pub fn field_type(&mut self, value: TermId, fields: &Telescope, index: usize) -> TermId {
        let Some(field) = fields.fields.get(index) else { return TermId::EXIT };
        if fields.binder.is_none() {
            return field.ty;
        }
        let others = self.components(value, fields);
        self.instantiate(field.ty, fields.binder, &others)
    }

    /// Each field of `value`, whose type has `fields`.
    pub fn components(&mut self, value: TermId, fields: &Telescope) -> TermVec {
        if let Term::Values(items) = self.terms.get(value) {
            return self.terms.list_vec(items);
        }
        let select = |(index, field): (u32, &Field)| Term::Select { from: value, index, label: field.name };
        (0..).zip(&fields.fields).map(|field| self.term(select(field))).collect()
    }

    /// The fields of a type that evaluates to a record, a union or several values.
    pub fn compound_shape(&mut self, ty: TermId) -> Checked<Option<(Compound, Rc<Telescope>, TermId)>> {
        let shape = self.shape(ty)?;
        Ok(match self.terms.get(shape) {
            Term::Compound(kind, fields) => Some((kind, self.terms.telescope(fields), shape)),
            _ => None,
        })
    }

    /// The parameters and the result of a type that evaluates to a function type.
    pub fn map_shape(&mut self, ty: TermId) -> Checked<Option<(Rc<Telescope>, TermId, TermId)>> {
        let shape = if let Term::Map { .. } = self.terms.get(ty) { ty } else { self.shape(ty)? };
        Ok(match self.terms.get(shape) {
            Term::Map { parameters, result } => Some((self.terms.telescope(parameters), result, shape)),
            _ => None,
        })
    }

    pub fn type_of(&mut self, term: TermId) -> Checked<TermId> {
        let found = with_stack(|| self.type_if_any(term))?;
        found.ok_or_else(|| self.unchecked(Problem::Unmodelled(Construct::RunTimeType)))
    }

    fn type_if_any(&mut self, id: TermId) -> Checked<Option<TermId>> {
        Ok(Some(match self.terms.get(id) {
            Term::Type | Term::Category | Term::Exit | Term::Map { .. } | Term::Compound(..) => TermId::TYPE,
            Term::With(_) | Term::ExportsOf(_) => TermId::CATEGORY,
            Term::Never | Term::Throw(_) | Term::Goto(_) | Term::Return(_) | Term::Break | Term::Iterate => {
                TermId::EXIT
            }
            Term::Boolean(_)
            | Term::Case { .. }
            | Term::Junction { .. }
            | Term::Not(_)
            | Term::Advance(_)
            | Term::Has { .. } => self.boolean_type(),
            Term::Literal(kind, _) => self.library_type(kind.domain()),
            Term::Variable(id) => self.type_of_definition(id)?,
            Term::Add(block) => self.category_of_add(block)?,
            Term::Export { ty, .. }
            | Term::Lambda { signature: ty, .. }
            | Term::Construct { ty, .. }
            | Term::Inject { ty, .. }
            | Term::If { ty, .. }
            | Term::Current { ty, .. }
            | Term::Generate { ty, .. }
            | Term::Pretend { ty, .. } => ty,
            Term::Apply { callee, arguments } => {
                let callee = self.type_of(callee)?;
                let Some((parameters, result, _)) = self.map_shape(callee)? else { return Ok(None) };
                self.instantiate(result, parameters.binder, &self.terms.list_vec(arguments))
            }
            Term::Spread { callee, values } => {
                let callee = self.type_of(callee)?;
                let Some((parameters, result, _)) = self.map_shape(callee)? else { return Ok(None) };
                let arguments = self.components(values, &parameters);
                self.instantiate(result, parameters.binder, &arguments)
            }
            Term::Select { from, index, .. } => {
                let whole = self.type_of(from)?;
                let Some((_, fields, _)) = self.compound_shape(whole)? else { return Ok(None) };
                self.field_type(from, &fields, index as usize)
            }
            Term::Values(items) => {
                let types: TermVec = self
                    .terms
                    .list_vec(items)
                    .into_iter()
                    .map(|item| self.type_of(item))
                    .collect::<Checked<_>>()?;
                self.compound_of(Compound::Multiple, &types)
            }
            Term::Instance { term, bindings } => {
                let ty = self.type_of(term)?;
                self.substitute(ty, &self.terms.bindings(bindings))
            }
            Term::Scope { body: value, .. }
            | Term::Imperative { body: value, .. }
            | Term::Sequence { value, .. }
            | Term::Try { body: value, .. }
            | Term::Assign { value, .. }
            | Term::Update { value, .. } => self.type_of(value)?,
            Term::Define(_)
            | Term::Loop(_)
            | Term::Assert(_)
            | Term::Yield(_)
            | Term::Label(_)
            | Term::Compiled => TermId::NO_VALUE,
            Term::Quoted(_) | Term::Hole(_) => return Ok(None),
        }))
    }
}

impl LiteralType {
    /// The library domain that the literal belongs to.
    pub fn domain(self) -> Name {
        match self {
            LiteralType::Integer => Name::INTEGER,
            LiteralType::Machine => Name::MACHINE_INTEGER,
            LiteralType::Float => Name::DOUBLE_FLOAT,
            LiteralType::String => Name::STRING,
            LiteralType::Literal => Name::LITERAL,
        }
    }
}
