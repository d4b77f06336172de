//! The library's lists in a type, where their elements and their tails may be unknown.
//!
//! A list is kept as the calls of `cons` that make it. Their purity is the premise that no list is changed in place.

use super::primitives::{Operation, Primitive};
use super::value::{Neutral, Stuck, Value, Values};
use super::{Reduced, fault};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Fault;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The outermost form of a list.
enum Cell {
    Empty,
    Cons(Value, Value),
    Unknown,
}

fn neutral(form: Neutral) -> Value {
    Value::Neutral(Rc::new(Stuck(form)))
}

impl<H: Host> Core<'_, H> {
    /// The domain and the name of `export`, if that is the library's `List` as the library has it.
    fn list_export(&mut self, export: TermId) -> Option<(TermId, Name)> {
        let Term::Export { domain, name, .. } = self.terms.get(export) else { return None };
        self.is_plain_list(domain).then_some((domain, name))
    }

    /// Whether `domain` is the library's `List` of something, which the program does not extend.
    pub fn is_plain_list(&self, domain: TermId) -> bool {
        self.program.computes_library()
            && self.library_head(domain) == Some(Name::LIST)
            && self.head(domain).is_some_and(|list| self.program.own_extensions(list).next().is_none())
    }

    fn cell_of(&mut self, list: &Value) -> Cell {
        match list.neutral() {
            Some(Neutral::Apply { head: Value::Primitive(_, export), arguments })
                if self.list_export(*export).is_some_and(|own| own.1 == Name::CONS) =>
            {
                match &arguments[..] {
                    [first, rest] => Cell::Cons(first.clone(), rest.clone()),
                    _ => Cell::Unknown,
                }
            }
            Some(Neutral::Export { domain: domain @ Value::Domain(_), name: Name::EMPTY, .. }) => {
                let domain = self.read_back(domain);
                if self.is_plain_list(domain) { Cell::Empty } else { Cell::Unknown }
            }
            _ => Cell::Unknown,
        }
    }

    /// Whether `value` is `empty` or a `cons`.
    pub(super) fn is_list_form(&mut self, value: &Value) -> bool {
        !matches!(self.cell_of(value), Cell::Unknown)
    }

    /// The value of `export`, if it is a list's `empty`.
    pub(super) fn empty_list(&mut self, export: TermId) -> Reduced<Option<Value>> {
        match self.list_export(export) {
            Some((domain, Name::EMPTY)) => self.list_of(domain, Vec::new()),
            _ => Ok(None),
        }
    }

    fn list_of(&mut self, domain: TermId, elements: Vec<Value>) -> Reduced<Option<Value>> {
        let Some(cons) = self.library_export(domain, Name::CONS, 2) else { return Ok(None) };
        let empty = Neutral::Export {
            domain: self.evaluate(domain, &None)?,
            name: Name::EMPTY,
            ty: Value::thunk(domain, None),
        };
        self.spend(elements.len() as u64)?;
        Ok(Some(elements.into_iter().rfold(neutral(empty), |rest, first| {
            let head = Value::Primitive(Primitive::COMPILED, cons);
            neutral(Neutral::Apply { head, arguments: Values::from_iter([first, rest]) })
        })))
    }

    /// The list that a trial's cells make, if `ty` is a list's type. The inner answer is that of [`Core::for_types`].
    pub(super) fn list_from_cells(
        &mut self,
        cells: &Value,
        ty: Option<TermId>,
    ) -> Reduced<Option<Option<Value>>> {
        let Some(Ok(domain)) =
            ty.filter(|_| matches!(cells, Value::Record(_) | Value::Token)).map(|ty| self.shape(ty))
        else {
            return Ok(None);
        };
        if !self.is_plain_list(domain) {
            return Ok(None);
        }
        let (element, mut elements, mut next) =
            (self.terms.children(domain).last().copied(), Vec::new(), cells.clone());
        let mut seen = FxHashSet::default();
        while let Value::Record(cell) = next {
            if !seen.insert(Rc::as_ptr(&cell)) {
                return Ok(Some(None));
            }
            let Some(first) = self.for_types(cell.get(0).unwrap_or_default(), element)? else {
                return Ok(Some(None));
            };
            elements.push(first);
            next = cell.get(1).unwrap_or_default();
        }
        self.list_of(domain, elements).map(Some)
    }

    /// The result of a pure operation of `List`, if the outermost forms of its operands tell it.
    pub(super) fn on_lists(&mut self, export: TermId, operands: &[Value]) -> Reduced<Option<Value>> {
        let Some((domain, name)) = self.list_export(export) else { return Ok(None) };
        let cell = operands.first().map_or(Cell::Unknown, |list| self.cell_of(list));
        let call = |arguments| {
            neutral(Neutral::Apply { head: Value::Primitive(Primitive::COMPILED, export), arguments })
        };
        Ok(Some(match (self.program.names.bytes(name), operands, cell) {
            (b"cons", [_, _], _) => call(Values::from(operands)),
            (b"bracket", [Value::Record(tuple)], _) => {
                let elements = tuple.values.borrow().clone();
                let elements: Vec<Value> =
                    elements.into_iter().map(|own| self.force(own)).collect::<Reduced<_>>()?;
                if elements.iter().any(|own| matches!(own, Value::Unstable)) {
                    return Ok(Some(Value::Unstable));
                }
                return self.list_of(domain, elements);
            }
            (b"empty?", [_], Cell::Empty) => Value::Boolean(true),
            (b"empty?", [_], Cell::Cons(..)) => Value::Boolean(false),
            (b"first" | b"rest" | b"apply", _, Cell::Empty) => return fault(Fault::EmptyList),
            (b"first", [_], Cell::Cons(first, _))
            | (b"apply", [_, Value::Machine(1)], Cell::Cons(first, _)) => self.refresh(&first)?,
            (b"rest", [_], Cell::Cons(_, rest)) => rest,
            (b"apply", &[_, Value::Machine(place @ 2..)], Cell::Cons(_, rest)) => {
                let operands = Values::from_iter([rest, Value::Machine(place - 1)]);
                self.deeper(|this| this.apply_primitive(Primitive::COMPILED, export, operands))?
            }
            (b"#", [_], Cell::Empty) => Value::Machine(0),
            (b"#", [_], Cell::Cons(_, rest)) => {
                let shorter = self.deeper(|this| {
                    this.apply_primitive(Primitive::COMPILED, export, Values::from_elem(rest, 1))
                })?;
                self.ring(Operation::Add, true, &shorter, &Value::Machine(1))?
            }
            _ => return Ok(None),
        }))
    }
}
