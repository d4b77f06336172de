//! A written `pretend`, and the ultimate representations that Aldor-- asks to be the same.

use super::readings::{Reading, Step, WrittenPretend};
use super::satisfaction::Agreement;
use super::{Checked, Problem};
use crate::blocks::{DefKind, ExprId};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};

/// How many layers of representation are looked through. `Rep` may be the domain itself.
const REPRESENTATIONS: usize = 1000;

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

    pub(super) fn same_representation(&mut self, from: TermId, to: TermId) -> Checked<()> {
        let ultimate = [self.ultimate_representation(from)?, self.ultimate_representation(to)?];
        if self.same_type(ultimate[0], ultimate[1])? {
            return Ok(());
        }
        let certain = self.checker.attempt.blind.is_none();
        Err(self
            .rejected(Problem::Representations { from, to, ultimate })
            .changed(|details| details.definite = certain))
    }

    /// What is left of a type when every `Rep` at its head is opened.
    fn ultimate_representation(&mut self, mut ty: TermId) -> Checked<TermId> {
        for _ in 0..REPRESENTATIONS {
            let Some((add, bindings)) = self.domain_behind(ty)? else { break };
            let mut own = None;
            for id in self.program.table(add, Name::REP).to_vec() {
                let conditions: Vec<_> = self
                    .conditions_of(id)?
                    .into_iter()
                    .map(|(test, outcome)| (self.substitute(test, &bindings), outcome))
                    .collect();
                if self.program.definitions[id].kind == DefKind::Constant
                    && self.all_hold(&conditions)? == Some(true)
                {
                    own = own.or(Some(id));
                }
            }
            if own.is_none() && !self.program.table(add, Name::REP).is_empty() {
                break;
            }
            let block = &self.program.blocks[add];
            let Some(inner) = own.or(block.representation).or(block.parents.first().copied()) else { break };
            let inner = self.body(inner)?;
            ty = self.substitute(inner, &bindings);
        }
        Ok(ty)
    }
}
