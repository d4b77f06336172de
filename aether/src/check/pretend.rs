//! Rule ConvertTo: a written `pretend`.

use super::Engine;
use super::readings::{Reading, Step};
use super::typed::WrittenPretend;
use crate::blocks::ExprId;
use crate::core::{Agreement, Checked, Term};

impl Engine<'_> {
    /// `e pretend T`. In Aldor-- the two types must have one ultimate representation.
    pub(super) fn pretend(&mut self, operand: ExprId, ty: ExprId) -> Checked<Reading> {
        let (value, ty) = (self.only_reading(operand)?, self.type_reading(ty)?);
        let (from, to) = (value.ty, ty.term);
        if self.options.is_strict()
            && self.agreement(Some(value.term), from, to)?.is_none_or(|how| how == Agreement::Unstable)
        {
            self.same_representation(from, to)?;
        }
        let term = self.term(Term::Pretend { value: value.term, ty: to });
        let trail = self.join(value.trail, ty.trail);
        let written = WrittenPretend { operand, value: value.term, from, to };
        Ok(Reading { term, ty: to, trail: self.step(trail, Step::Pretend(written)) })
    }
}
