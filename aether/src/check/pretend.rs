//! Rule ConvertTo: a written `pretend`.

use super::Engine;
use super::readings::{Reading, Step};
use super::typed::WrittenPretend;
use crate::blocks::ExprId;
use crate::core::{Checked, Term, TermId};
use crate::names::Name;

impl Engine<'_> {
    /// `e pretend T`. In Aldor-- the two types must have one ultimate representation.
    pub(super) fn pretend(&mut self, operand: ExprId, ty: ExprId) -> Checked<Reading> {
        let (value, ty) = (self.only_reading(operand)?, self.type_reading(ty)?);
        let (from, to) = (value.ty, ty.term);
        let is_proved =
            match self.options.is_strict() && self.program.is_own(self.program.exprs[operand].block) {
                true => self.keeps_layout(value.term, from, to).map(|()| true)?,
                false => {
                    self.is_own_representation(from, to)
                        || self.is_own_representation(to, from)
                        || self.separately(None, |this| {
                            this.at_site(operand, |this| this.keeps_layout(value.term, from, to).is_ok())
                        })
                }
            };
        let term = self.term(Term::Pretend { value: value.term, ty: to, is_proved });
        let trail = self.join(value.trail, ty.trail);
        let written = WrittenPretend { operand, value: value.term, from, to };
        Ok(Reading { term, ty: to, trail: self.step(trail, Step::Pretend(written)) })
    }

    fn keeps_layout(&mut self, value: TermId, from: TermId, to: TermId) -> Checked<()> {
        match self.inner_agreement(Some(value), from, to)? {
            Some(how) if how.is_proved() => Ok(()),
            _ => self.same_representation(from, to),
        }
    }

    /// The commonest case, which takes no evaluation: `own` is the `%` of an `add` whose only `Rep` is `other`.
    fn is_own_representation(&self, own: TermId, other: TermId) -> bool {
        let Some(add) = self.add_of_self(own).filter(|&add| self.program.extended_by(add).is_none()) else {
            return false;
        };
        let guard = self.program.definitions[self.program.blocks[add].slots[0]].guard;
        match *self.program.table(add, Name::REP) {
            [] => self.program.blocks[add].representation.and_then(|id| self.known_body(id)) == Some(other),
            [only] => {
                self.terms.get(other) == Term::Variable(only)
                    && self.program.definitions[only].guard == guard
                    && !self.program.definitions[only].assigned
            }
            _ => false,
        }
    }
}
