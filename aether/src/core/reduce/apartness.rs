//! The third answer of a comparison. Two types that are not shown equal may yet be so at some arguments; they are
//! *apart* only if they differ in something that no argument, branch or later unit can change.
//!
//! So a parameter, a sealed type, an opaque constant and a function are apart from nothing.

use super::Reduced;
use super::primitives::Operation;
use super::value::{Env, Frame, Value, frames};
use crate::blocks::BlockId;
use crate::core::failure::Checked;
use crate::core::terms::{Compound, Term, TermId};
use crate::core::{Core, Host};

/// How many pairs of parts one question may look at. Recursive types have no end of them.
const PAIRS: u32 = 256;

/// How two types compare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Apart,
    Unknown,
}

impl<H: Host> Core<'_, H> {
    pub fn compare(&mut self, left: TermId, right: TermId) -> Checked<Comparison> {
        Ok(match self.same_type(left, right)? {
            true => Comparison::Equal,
            false if self.are_apart(left, right) => Comparison::Apart,
            false => Comparison::Unknown,
        })
    }

    pub(in crate::core) fn are_apart(&mut self, left: TermId, right: TermId) -> bool {
        let (left, right, mut pairs) = (Value::thunk(left, None), Value::thunk(right, None), PAIRS);
        self.reducing(|this| this.values_apart(left, right, &mut pairs)).unwrap_or(false)
    }

    fn values_apart(&mut self, left: Value, right: Value, pairs: &mut u32) -> Reduced<bool> {
        use Value::*;
        let Some(rest) = pairs.checked_sub(1) else { return Ok(false) };
        *pairs = rest;
        let (left, right) = (self.force(left)?, self.force(right)?);
        self.deeper(|this| {
            Ok(match (&left, &right) {
                (Boolean(a), Boolean(b)) => a != b,
                (Character(a), Character(b)) => a != b,
                (Text(a), Text(b)) => *a.text() != *b.text(),
                (Sort(a), Sort(b)) => a != b,
                (Union(a), Union(b)) => a.tag != b.tag,
                (Integer(a), Integer(b)) | (Machine(a), Machine(b)) => a != b,
                (Big(_) | Integer(_), Big(_) | Integer(_)) => left.to_big() != right.to_big(),
                (Polynomial(own), other) | (other, Polynomial(own))
                    if other.is_partial() || other.to_big().is_some() =>
                {
                    let difference = this.ring(Operation::Subtract, own.machine, &left, &right)?;
                    matches!(this.test_zero(difference, own.machine)?, Boolean(false))
                }
                (Domain(a), Domain(b)) => {
                    this.blocks_apart((a.block, &a.parent), (b.block, &b.parent), pairs)?
                }
                (Category(a, x), Category(b, y)) => match (this.terms.get(*a), this.terms.get(*b)) {
                    (Term::With(a), Term::With(b)) => this.blocks_apart((a, x), (b, y), pairs)?,
                    _ => false,
                },
                (Structure(a, x), Structure(b, y)) => this.structures_apart((*a, x), (*b, y), pairs)?,
                (
                    Sort(_) | Domain(_) | Category(..) | Structure(..),
                    Sort(_) | Domain(_) | Category(..) | Structure(..),
                ) => true,
                _ => false,
            })
        })
    }

    /// A compiled program knows a domain or a category by its name and its arguments.
    fn blocks_apart(
        &mut self,
        left: (BlockId, &Env),
        right: (BlockId, &Env),
        pairs: &mut u32,
    ) -> Reduced<bool> {
        let name = |block: BlockId| {
            self.program.blocks[block].owner.map(|owner| self.program.definitions[owner].name)
        };
        let (Some(one), Some(other)) = (name(left.0), name(right.0)) else { return Ok(false) };
        if left.0 != right.0 {
            return Ok(one != other);
        }
        let around = |frame: &&std::rc::Rc<Frame>| self.program.encloses(frame.block, left.0);
        let parameters: Vec<_> = frames(left.1)
            .chain(frames(right.1))
            .filter(around)
            .flat_map(|frame| self.parameters_of(frame.block))
            .collect();
        for parameter in parameters {
            if self.values_apart(
                self.parameter_in(parameter, left.1),
                self.parameter_in(parameter, right.1),
                pairs,
            )? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Labels do not count, since a compiled program does not see them.
    fn structures_apart(
        &mut self,
        left: (TermId, &Env),
        right: (TermId, &Env),
        pairs: &mut u32,
    ) -> Reduced<bool> {
        let (a, b, results) = match (self.terms.get(left.0), self.terms.get(right.0)) {
            (Term::Map { parameters: a, result: x }, Term::Map { parameters: b, result: y }) => {
                (a, b, Some((x, y)))
            }
            (Term::Compound(Compound::Enumeration, _), Term::Compound(Compound::Enumeration, _)) => {
                return Ok(false);
            }
            (Term::Compound(kind, a), Term::Compound(other, b))
                if kind == other || !(kind.is_labelled() || other.is_labelled()) =>
            {
                (a, b, None)
            }
            _ => return Ok(true),
        };
        let (a, b) = (self.terms.telescope(a), self.terms.telescope(b));
        if a.fields.len() != b.fields.len() {
            return Ok(true);
        }
        let variables = self.fresh_values(a.fields.len());
        let inside = |binder: Option<_>, env: &Env| {
            binder.map_or_else(|| env.clone(), |own| Some(Frame::new(own, env.clone(), variables.clone())))
        };
        let (left, right) = (inside(a.binder, left.1), inside(b.binder, right.1));
        for (x, y) in a.fields.iter().zip(&b.fields).map(|(x, y)| (x.ty, y.ty)).chain(results) {
            if self.values_apart(Value::thunk(x, left.clone()), Value::thunk(y, right.clone()), pairs)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
