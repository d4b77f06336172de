//! Names with several definitions that are one meaning: a default and its export, or the two sides of an `if`.

use super::Engine;
use super::domains::covers;
use super::readings::{Reading, Readings, Trail};
use crate::blocks::{BlockKind, DefId, ExprId};
use crate::core::{Checked, Term, TermId};

impl Engine<'_> {
    /// Such a default is reached through the import of `%`, so that it binds late.
    pub(super) fn is_default_of_export(&mut self, id: DefId) -> bool {
        let (name, block) = (self.program.definitions[id].name, self.program.definitions[id].block);
        let block = &self.program.blocks[block];
        let Some(with) = block.parent.filter(|_| block.kind == BlockKind::Defaults && self.is_exported(id))
        else {
            return false;
        };
        let own = self.own_domain(with);
        let (Ok(ty), Ok(members)) = (self.type_of_definition(id), self.members_in_scope(with, own)) else {
            return true;
        };
        members.unknown.is_some()
            || members.named(name).any(|member| {
                self.member_type(member).and_then(|export| self.same_type(export, ty)).unwrap_or(true)
            })
    }

    /// Makes one reading of the definitions that have one type and stand under different conditions,
    /// unless one of the `exports` in scope already stands for them.
    pub(super) fn merge_alternatives(
        &mut self,
        site: ExprId,
        readings: Readings,
        exports: &[Reading],
    ) -> Checked<Readings> {
        let (mut rest, mut merged): (Readings, Readings) =
            readings.into_iter().partition(|reading| reading.trail.doubtful);
        while let Some(first) = rest.first().copied() {
            let alike: Readings;
            (alike, rest) = rest.into_iter().partition(|other| self.same_written(other.ty, first.ty));
            let is_exported = exports.iter().any(|export| self.same_written(export.ty, first.ty));
            merged.push(if is_exported { first } else { self.choice_among(site, &alike)?.unwrap_or(first) });
        }
        Ok(merged)
    }

    /// The conditional that picks among definitions, if one of them is always there.
    fn choice_among(&mut self, site: ExprId, alike: &[Reading]) -> Checked<Option<Reading>> {
        let mut cases: Vec<Vec<(TermId, bool)>> = Vec::new();
        for reading in alike {
            let Term::Variable(id) = self.terms.get(reading.term) else { return Ok(None) };
            cases.push(self.undecided_conditions(id)?);
        }
        let is_fixed = cases.iter().flatten().all(|&(test, _)| self.is_stable(test));
        let Some((last, earlier)) = alike.split_last().filter(|_| is_fixed && covers(&cases)) else {
            return Ok(None);
        };
        let term = earlier.iter().zip(&cases).rfold(last.term, |otherwise, (reading, conditions)| {
            let condition = self.conjunction(conditions);
            self.term(Term::If { condition, then: reading.term, otherwise, ty: last.ty })
        });
        let trail = Trail::default().choosing(site, term);
        Ok(Some(self.binding(Reading { term, ty: last.ty, trail }, site)))
    }
}
