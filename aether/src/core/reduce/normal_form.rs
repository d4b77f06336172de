//! Normal forms: of a type, for messages and for signatures, and of any expression, for `aether eval`.

use super::value::{Env, Neutral, Value};
use super::{Halt, Reduced};
use crate::blocks::{DefId, DefKind};
use crate::core::failure::Checked;
use crate::core::terms::{Telescope, Term, TermId, TermVec};
use crate::core::{Core, Host, Member};
use crate::names::Name;
use ast_import::with_stack;
use std::io::Write;

/// How many unfoldings one normal form may take. What is left stays as it is written.
const UNFOLDINGS: u32 = 400;

/// How many parts of a value are computed for showing it.
const SHOWN_PARTS: u32 = 2000;

/// The value of an expression, for showing it.
pub enum Shown {
    Term(TermId),
    /// What the library's own `<<` prints for it.
    Text(Vec<u8>),
}

impl<'a, H: Host> Core<'a, H> {
    /// `term`, evaluated throughout. Recursive types keep their names, and data stays as it is written.
    pub fn normal_form(&mut self, term: TermId) -> TermId {
        let mut unfoldings = UNFOLDINGS;
        self.normalize(term, &mut Vec::new(), &mut unfoldings).unwrap_or(term)
    }

    /// The normal form, or at least one unfolding of a type that has none.
    pub fn evaluated_for_display(&mut self, ty: TermId) -> TermId {
        let normal = self.normal_form(ty);
        if normal == ty { self.shape(ty).unwrap_or(ty) } else { normal }
    }

    /// Gives nothing if unfolding `term` leads back to a type in `open`.
    fn normalize(
        &mut self,
        term: TermId,
        open: &mut Vec<TermId>,
        unfoldings: &mut u32,
    ) -> Result<TermId, TermId> {
        if open.contains(&term) {
            return Err(term);
        }
        let is_leaf = matches!(self.terms.get(term), Term::Literal(..) | Term::Lambda { .. });
        if *unfoldings == 0 || is_leaf || self.add_of_self(term).is_some() {
            return Ok(term);
        }
        *unfoldings -= 1;
        let Ok(shape) = self.shape(term) else { return Ok(term) };
        // The value of a function of an abstract type is a representation, which would not type-check.
        let is_data = |this: &mut Self| {
            this.type_of(term).is_ok_and(|ty| !this.holds_types(ty) && !this.same_type_as(shape, ty))
        };
        match self.terms.get(shape) {
            Term::Quoted(_)
            | Term::Lambda { .. }
            | Term::Scope { .. }
            | Term::Imperative { .. }
            | Term::Sequence { .. } => return Ok(term),
            Term::If { .. } | Term::Junction { .. } | Term::Instance { .. } => return Ok(term),
            _ if shape != term && is_data(self) => return Ok(term),
            Term::Export { .. } => return Ok(shape),
            _ => {}
        }
        open.push(term);
        let mut cycle = None;
        let callee = if let Term::Apply { callee, .. } = self.terms.get(shape) { Some(callee) } else { None };
        let normal = with_stack(|| {
            self.map_children(shape, &mut |this, child| {
                if Some(child) == callee || cycle.is_some() {
                    return child;
                }
                this.normalize(child, open, unfoldings).unwrap_or_else(|back| {
                    cycle = Some(back);
                    child
                })
            })
        });
        open.pop();
        match cycle {
            None => Ok(normal),
            Some(back) if back == term => Ok(term),
            Some(back) => Err(back),
        }
    }

    fn same_type_as(&mut self, value: TermId, ty: TermId) -> bool {
        self.type_of(value).and_then(|own| self.same_type(own, ty)).unwrap_or(false)
    }

    /// The normal form of any expression. One that has effects or loops is run, and prints to `output`.
    pub fn value_of_expression(
        &mut self,
        statement: DefId,
        (term, ty): (TermId, TermId),
        output: &'a mut dyn Write,
    ) -> Checked<Result<Shown, Halt>> {
        self.machine.output = Some(output);
        if let Err(halt) = self.replay_statements() {
            return Ok(Err(halt));
        }
        self.machine.statement = Some(statement);
        if let Some(printer) = self.printer_of_library_data(ty) {
            return Ok(self.printed_by(printer, term).map(Shown::Text));
        }
        // What has no value as a type, or takes too long, may still run.
        let mut value = self.reducing(|this| this.evaluate(term, &Env::None)).unwrap_or(Value::Unstable);
        if value.is_partial() {
            match self.run_expression(term) {
                Ok(Value::Token) if self.is_stable(term) => {}
                Ok(computed) => value = computed,
                // An axiom has no value, so an expression that needs one stays as it is.
                Err(Halt::Fault(_)) if self.is_stable(term) && self.mentions_axiom(&value) => {}
                Err(halt) => return Ok(Err(halt)),
            }
        }
        let mut parts_left = SHOWN_PARTS;
        let normal = self.reducing(|this| this.in_full(value, &mut parts_left))?;
        // Statements have no normal form, so a function that has them goes by the name that was given.
        let has_statements = self.terms.any(normal, |part| matches!(part, Term::Imperative { .. }));
        Ok(Ok(Shown::Term(if has_statements { term } else { normal })))
    }

    /// The `<<` of a library's domain whose values have no literals, such as a list or a fraction.
    fn printer_of_library_data(&mut self, ty: TermId) -> Option<TermId> {
        let shape = self.shape(ty).ok()?;
        self.library_head(shape)
            .filter(|&own| own != Name::TUPLE && matches!(self.terms.get(shape), Term::Apply { .. }))?;
        let (name, writer) = (self.program.names.intern(b"<<"), self.program.names.intern(b"TextWriter"));
        let (writer, members) = (self.library_type(writer), self.exports_of(shape).ok()?.members);
        let wanted = self.function_type(&[writer, shape], writer);
        let is_it = |member: &&Member| {
            self.member_type(member).is_ok_and(|own| self.same_written(own, wanted))
                && matches!(self.all_hold(&member.conditions), Ok(Some(true)))
        };
        members.named(name).find(is_it)?;
        Some(self.term(Term::Export { domain: shape, name, ty: wanted }))
    }

    fn mentions_axiom(&mut self, value: &Value) -> bool {
        let term = self.read_back(value);
        let is_axiom =
            |term| matches!(term, Term::Variable(id) if self.program.definitions[id].kind == DefKind::Axiom);
        self.terms.any(term, is_axiom)
    }

    fn in_full(&mut self, value: Value, parts_left: &mut u32) -> Reduced<TermId> {
        if *parts_left == 0 {
            return Ok(self.read_back(&value));
        }
        *parts_left -= 1;
        let written = value.clone();
        let value = self.force(value)?;
        let mut all = |this: &mut Self, parts: &[Value]| -> Reduced<TermVec> {
            parts.iter().map(|part| this.deeper(|this| this.in_full(part.clone(), parts_left))).collect()
        };
        let term = match (&value, value.neutral()) {
            (Value::Unstable, _) => return Ok(self.read_back(&written)),
            (Value::Token, _) => return Ok(TermId::NOTHING),
            (Value::Record(fields), _) => {
                let values = all(self, &fields.values.borrow().clone())?;
                let values = self.terms.intern_list(&values);
                if fields.ty == TermId::NO_VALUE {
                    Term::Values(values)
                } else {
                    Term::Construct { ty: fields.ty, fields: values }
                }
            }
            (Value::Union(content), _) => {
                let value = all(self, &content.values.borrow())?.first().copied().unwrap_or(TermId::NOTHING);
                Term::Inject { ty: content.ty, index: content.tag.get(), value }
            }
            (_, Some(Neutral::Apply { head, arguments })) => {
                let (callee, arguments) = (self.read_back(head), all(self, arguments)?);
                return Ok(self.apply_term(callee, &arguments));
            }
            (Value::Function(..), _) => {
                let function = self.read_back(&value);
                let Term::Lambda { binder, signature, body } = self.terms.get(function) else {
                    return Ok(function);
                };
                let variables = self.open(&Telescope { binder: Some(binder), fields: Default::default() });
                let body = self.instantiate(body, Some(binder), &variables);
                let body = all(self, &[Value::thunk(body, None)])?.first().copied().unwrap_or(body);
                let fresh = variables.first().and_then(|&first| self.head(first));
                Term::Lambda {
                    binder: fresh.map_or(binder, |fresh| self.program.definitions[fresh].block),
                    signature,
                    body,
                }
            }
            _ => {
                let term = self.read_back(&value);
                return Ok(self.normal_form(term));
            }
        };
        Ok(self.term(term))
    }
}
