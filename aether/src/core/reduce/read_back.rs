//! From values back to terms: the outermost form of a type.
//!
//! A thunk reads back as it was written, at the arguments it was given. So unfolding a type exposes one
//! constructor and leaves the rest in the user's words, and a recursive type stays finite.

use super::facts::FactsId;
use super::polynomial::Polynomial;
use super::primitives::Operation;
use super::value::{Env, Neutral, Thunk, Value, find_frame, frames};
use crate::blocks::{BlockId, DefId, DefKind, ExprKind};
use crate::core::failure::Checked;
use crate::core::terms::{Binding, LiteralType, Term, TermId, TermVec};
use crate::core::{Core, Host};
use crate::names::Name;
use ast_import::with_stack;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A larger number stays as it is written, since finding its digits takes longer than computing it.
const WRITTEN_BITS: u64 = 1 << 16;

/// The thunks read so far. Values share, and so must the terms for them.
type Seen = FxHashMap<*const Thunk, TermId>;

impl<H: Host> Core<'_, H> {
    /// `ty`, unfolded until its outermost form shows.
    pub fn shape(&mut self, ty: TermId) -> Checked<TermId> {
        let is_unknown = matches!(self.terms.get(ty), Term::Variable(id) if self.program.definitions[id].kind != DefKind::Constant);
        let may_be_known = is_unknown && self.read_facts() != FactsId::NONE;
        if (self.is_rigid(ty) && !may_be_known)
            || self.constructed_by(ty).is_some()
            || self.add_of_self(ty).is_some()
        {
            return Ok(ty);
        }
        if let Some(known) = self.recall(|core| &mut core.machine.shapes, ty) {
            return known.map_err(|failure| self.relocated(&failure));
        }
        let (before, fresh_budget) = (self.ledger(), !self.machine.mode.nested);
        let shape = self.reducing(|this| {
            let value = this.evaluate_shared(ty, &None)?;
            Ok(match &value {
                Value::Unstable => ty,
                Value::Big(number) if number.bits() > WRITTEN_BITS => ty,
                _ => this.read_back(&value),
            })
        });
        if self.options.eval_cache && (shape.is_ok() || fresh_budget) {
            self.remember(|core| &mut core.machine.shapes, ty, shape.clone(), before);
        }
        shape
    }

    /// Whether a term is a type constructor or a parameter, and so its own outermost form.
    fn is_rigid(&self, ty: TermId) -> bool {
        match self.terms.get(ty) {
            Term::Type | Term::Category | Term::Exit | Term::Map { .. } | Term::Compound(..) => true,
            Term::Variable(id) => self.program.definitions[id].kind != DefKind::Constant,
            _ => false,
        }
    }

    /// The `add` or `with` that `term` is directly: a name for one, with all its arguments.
    pub fn constructed_by(&self, term: TermId) -> Option<BlockId> {
        let (head, mut calls) = self.terms.without_arguments(term);
        let Term::Variable(id) = self.terms.get(head) else { return None };
        let definition = &self.program.definitions[id];
        let mut body = definition.value.filter(|_| definition.kind == DefKind::Constant)?;
        loop {
            match self.program.exprs[body].kind {
                ExprKind::Lambda(lambda) if calls > 0 => (body, calls) = (lambda.body, calls - 1),
                ExprKind::Add(block) | ExprKind::With(block) if calls == 0 => return Some(block),
                _ => return None,
            }
        }
    }

    /// The value of a parameter in `env`, even one that its function assigns to.
    pub(super) fn parameter_in(&self, parameter: DefId, env: &Env) -> Value {
        let definition = &self.program.definitions[parameter];
        let frame = find_frame(env, definition.block);
        match frame.and_then(|frame| frame.slots.borrow().get(definition.slot as usize).cloned()) {
            Some(value) => value,
            None if definition.assigned => Value::Unstable,
            None => Value::Variable(parameter),
        }
    }

    pub(super) fn read_back(&mut self, value: &Value) -> TermId {
        self.quote(value, &mut Seen::default())
    }

    /// `term`, with the values that `env` has for its parameters.
    pub(super) fn close(&mut self, term: TermId, env: &Env) -> TermId {
        self.close_with(term, env, &mut Seen::default())
    }

    /// Every parameter of `env`, with its value.
    pub(super) fn read_back_parameters(&mut self, env: &Env) -> Vec<Binding> {
        self.quote_parameters(env, None, &mut Seen::default())
    }

    fn close_with(&mut self, term: TermId, env: &Env, seen: &mut Seen) -> TermId {
        if self.terms.info[term].blocks == 0 {
            return term;
        }
        let bindings = self.quote_parameters(env, Some(term), seen);
        self.substitute(term, &bindings)
    }

    fn quote_parameters(&mut self, env: &Env, used_by: Option<TermId>, seen: &mut Seen) -> Vec<Binding> {
        let mut parameters: Vec<DefId> =
            frames(env).flat_map(|frame| self.parameters_of(frame.block)).collect();
        parameters.retain(|&parameter| used_by.is_none_or(|term| self.mentions(term, parameter)));
        parameters.into_iter().map(|id| (id, self.quote(&self.parameter_in(id, env), seen))).collect()
    }

    fn quote(&mut self, value: &Value, seen: &mut Seen) -> TermId {
        with_stack(|| match value {
            Value::Boolean(value) => self.term(Term::Boolean(*value)),
            Value::Integer(_) | Value::Big(_) | Value::Machine(_) => {
                self.number_term(&value.to_big().unwrap_or_default(), matches!(value, Value::Machine(_)))
            }
            Value::Text(text) => {
                let text = self.program.names.intern(&text.text());
                self.term(Term::Literal(LiteralType::String, text))
            }
            Value::Float(number) if number.is_finite() => {
                let text = self.program.names.intern(format!("{number:?}").as_bytes());
                self.term(Term::Literal(LiteralType::Float, text))
            }
            Value::Sort(term) | Value::Primitive(_, term) => *term,
            Value::Variable(id) | Value::Atom(id) => self.term(Term::Variable(*id)),
            Value::Function(term, env) | Value::Structure(term, env) => self.close_with(*term, env, seen),
            Value::Category(term, env) => {
                let origin =
                    if let Term::With(block) = self.terms.get(*term) { self.origin(block) } else { None };
                self.close_with(origin.unwrap_or(*term), env, seen)
            }
            Value::Domain(frame) => {
                let origin = self.origin(frame.block).unwrap_or_else(|| self.term(Term::Add(frame.block)));
                self.close_with(origin, &frame.parent, seen)
            }
            Value::Thunk(thunk) => {
                if let Some(&known) = seen.get(&Rc::as_ptr(thunk)) {
                    return known;
                }
                // A run makes a domain once, from the values that its arguments had then.
                let is_made = self.machine.mode.running
                    && matches!(self.terms.get(thunk.term), Term::Apply { .. } | Term::Add(_));
                let term = match is_made.then(|| self.force(value.clone())) {
                    Some(Ok(made @ Value::Domain(_))) => self.quote(&made, seen),
                    _ => self.close_with(thunk.term, &thunk.env, seen),
                };
                seen.insert(Rc::as_ptr(thunk), term);
                term
            }
            Value::Union(label) if self.label_of(label).is_some() => {
                self.term(Term::Inject { ty: label.ty, index: label.tag.get(), value: TermId::NOTHING })
            }
            Value::Polynomial(polynomial) => self.quote_polynomial(polynomial, seen),
            Value::Neutral(stuck) => self.quote_neutral(&stuck.0, seen),
            _ => self.quoted(value),
        })
    }

    fn quoted(&mut self, value: &Value) -> TermId {
        if let Value::Record(fields) | Value::Union(fields) = value {
            let quoted = &mut self.terms.quoted;
            let index = *self.machine.linked.quoted.entry(Rc::as_ptr(fields)).or_insert_with(|| {
                quoted.push(value.clone());
                quoted.len() as u32 - 1
            });
            return self.term(Term::Quoted(index));
        }
        let same = |known: &Value| match (known, value) {
            (Value::Fresh(a), Value::Fresh(b)) => a == b,
            (Value::Character(a), Value::Character(b)) => a == b,
            (Value::Token, Value::Token) | (Value::Unstable, Value::Unstable) => true,
            _ => false,
        };
        // Only recent ones are looked at: a repeat costs some memory and nothing else.
        let recent = self.terms.quoted.iter().enumerate().rev().take(32).find(|(_, known)| same(known));
        let index = recent.map(|(index, _)| index).unwrap_or_else(|| {
            self.terms.quoted.push(value.clone());
            self.terms.quoted.len() - 1
        });
        self.term(Term::Quoted(index as u32))
    }

    fn quote_neutral(&mut self, neutral: &Neutral, seen: &mut Seen) -> TermId {
        let term = match neutral {
            Neutral::Never => Term::Never,
            Neutral::Apply { head, arguments } => {
                let callee = self.quote(head, seen);
                let arguments: TermVec =
                    arguments.iter().map(|argument| self.quote(argument, seen)).collect();
                return self.apply_term(callee, &arguments);
            }
            Neutral::Select { from, index, label } => {
                Term::Select { from: self.quote(from, seen), index: *index, label: *label }
            }
            Neutral::Export { domain, name, ty } => {
                Term::Export { domain: self.quote(domain, seen), name: *name, ty: self.quote(ty, seen) }
            }
            Neutral::Case { union, index, count } => {
                Term::Case { value: self.quote(union, seen), index: *index, count: *count }
            }
            Neutral::Not(operand) => Term::Not(self.quote(operand, seen)),
            Neutral::Zero(number, machine) => {
                return self.quote_test(Operation::Equal, number, *machine, seen);
            }
            Neutral::Positive(number) => return self.quote_test(Operation::Greater, number, false, seen),
            Neutral::Has { domain, category } => {
                Term::Has { domain: self.quote(domain, seen), category: self.quote(category, seen) }
            }
            Neutral::Branch { term, env, .. } | Neutral::Suspended { term, env } => {
                return self.close_with(*term, env, seen);
            }
        };
        self.term(term)
    }

    fn quote_test(&mut self, operation: Operation, number: &Value, machine: bool, seen: &mut Seen) -> TermId {
        let operands = [self.quote(number, seen), self.number_term(&BigInt::ZERO, machine)];
        self.integer_operation(operation, machine, &operands)
    }

    fn number_term(&mut self, number: &BigInt, machine: bool) -> TermId {
        // No literal is the magnitude of the least machine integer.
        if machine && *number == i64::MIN.into() {
            let operands = [-i64::MAX, 1].map(|part| self.number_term(&part.into(), true));
            return self.integer_operation(Operation::Subtract, true, &operands);
        }
        let text = self.program.names.intern(number.magnitude().to_string().as_bytes());
        let literal =
            self.term(Term::Literal(if machine { LiteralType::Machine } else { LiteralType::Integer }, text));
        if number.is_negative() {
            self.integer_operation(Operation::Subtract, machine, &[literal])
        } else {
            literal
        }
    }

    /// Terms are written by falling degree, and in the order of their unknowns, so that equal polynomials
    /// read the same.
    fn quote_polynomial(&mut self, polynomial: &Polynomial, seen: &mut Seen) -> TermId {
        let machine = polynomial.machine;
        let atoms: TermVec = polynomial.atoms.iter().map(|atom| self.quote(atom, seen)).collect();
        let order = |this: &Self, atom: TermId| (this.head(atom), atom);
        let mut terms: Vec<(TermVec, &BigInt)> = (polynomial.terms.iter())
            .map(|(monomial, coefficient)| {
                (monomial.iter().map(|&index| atoms[index as usize]).collect(), coefficient)
            })
            .collect();
        terms.iter_mut().for_each(|term| term.0.sort_by_key(|&atom| order(self, atom)));
        terms.sort_by_cached_key(|(factors, _)| {
            (
                std::cmp::Reverse(factors.len()),
                factors.iter().map(|&atom| order(self, atom)).collect::<Vec<_>>(),
            )
        });
        let mut sum = None;
        for (mut factors, coefficient) in terms {
            if factors.is_empty() || !coefficient.abs().is_one() {
                factors.insert(0, self.number_term(&coefficient.abs(), machine));
            }
            let product = factors
                .into_iter()
                .reduce(|a, b| self.integer_operation(Operation::Multiply, machine, &[a, b]));
            let operands: TermVec = sum.into_iter().chain(product).collect();
            sum = match (coefficient.is_negative(), sum) {
                (false, None) => product,
                (false, Some(_)) => Some(self.integer_operation(Operation::Add, machine, &operands)),
                (true, _) => Some(self.integer_operation(Operation::Subtract, machine, &operands)),
            };
        }
        sum.unwrap_or_else(|| self.number_term(&BigInt::ZERO, machine))
    }

    fn integer_operation(&mut self, operation: Operation, machine: bool, operands: &[TermId]) -> TermId {
        let name = self.program.names.intern(match operation {
            Operation::Add => b"+",
            Operation::Subtract => b"-",
            Operation::Multiply => b"*",
            Operation::Equal => b"=",
            _ => b">",
        });
        let domain = self.library_type(if machine { Name::MACHINE_INTEGER } else { Name::INTEGER });
        let callee = self.library_export(domain, name, operands.len()).unwrap_or(TermId::NOTHING);
        self.apply_term(callee, operands)
    }

    /// The `add` that a type evaluates to, and the arguments around it.
    pub fn domain_behind(&mut self, ty: TermId) -> Checked<Option<(BlockId, Vec<Binding>)>> {
        self.reducing(|this| {
            Ok(match this.evaluate(ty, &None)? {
                Value::Domain(frame) => Some((frame.block, this.read_back_parameters(&frame.parent))),
                _ => None,
            })
        })
    }

    /// The `with` or the `add` whose exports a category evaluates to, and the arguments around it.
    pub(in crate::core) fn category_behind(
        &mut self,
        category: TermId,
    ) -> Checked<Option<(Term, Vec<Binding>)>> {
        self.reducing(|this| {
            Ok(match this.evaluate(category, &None)? {
                Value::Category(term, env) => Some((this.terms.get(term), this.read_back_parameters(&env))),
                _ => None,
            })
        })
    }
}
