//! A variable must be assigned before it is read. One that is not would be a value of any type at all,
//! so `--strict` refuses it.

use super::Engine;
use crate::blocks::{BlockId, DefId, DefKind};
use crate::core::{Term, TermId};
use crate::names::Name;
use ast_import::with_stack;

/// The variables that may still be unassigned. After a jump there are none.
type Unassigned = Vec<DefId>;

impl Engine<'_> {
    /// A variable of `block` that `statements` may read before they assign it.
    pub(super) fn read_before_assignment(&mut self, block: BlockId, statements: &[TermId]) -> Option<DefId> {
        let slots = self.program.blocks[block].slots.iter().copied();
        let mut unassigned: Unassigned = slots
            .filter(|&id| {
                self.program.definitions[id].kind == DefKind::Variable
                    && self.program.definitions[id].reach.is_none()
                    && self.program.definitions[id].name != Name::ANONYMOUS
            })
            .collect();
        statements.iter().try_for_each(|&statement| self.follow_assignments(statement, &mut unassigned)).err()
    }

    fn follow_assignments(&mut self, term: TermId, unassigned: &mut Unassigned) -> Result<(), DefId> {
        if unassigned.is_empty() {
            return Ok(());
        }
        let form = self.terms.get(term);
        let mut follow =
            |term, unassigned: &mut Unassigned| with_stack(|| self.follow_assignments(term, unassigned));
        match form {
            Term::Variable(id) if unassigned.contains(&id) => return Err(id),
            Term::Assign { variable, value } => {
                follow(value, unassigned)?;
                unassigned.retain(|&other| other != variable);
            }
            Term::If { condition, then, otherwise, .. } => {
                follow(condition, unassigned)?;
                let mut other_way = unassigned.clone();
                follow(then, unassigned)?;
                follow(otherwise, &mut other_way)?;
                other_way.retain(|id| !unassigned.contains(id));
                unassigned.extend(other_way);
            }
            // The second part may never run, so what it assigns does not count afterwards.
            Term::Junction { left: first, right: second, .. } => {
                follow(first, unassigned)?;
                follow(second, &mut unassigned.clone())?;
            }
            Term::Lambda { body, .. } | Term::Loop(body) | Term::Generate { body, .. } => {
                follow(body, &mut unassigned.clone())?
            }
            // An exception may come before anything is assigned.
            Term::Try { body, handler, cleanup, .. } => [body, handler, cleanup]
                .into_iter()
                .try_for_each(|part| follow(part, &mut unassigned.clone()))?,
            // Where a `goto` leads is not followed, so every variable must have its value by then.
            Term::Goto(_) => return unassigned.first().map_or(Ok(()), |&id| Err(id)),
            Term::Define(id) => {
                let body = self.body(id).unwrap_or(TermId::NOTHING);
                with_stack(|| self.follow_assignments(body, unassigned))?;
            }
            Term::Sequence { statements, value } => {
                let mut parts = self.terms.list_vec(statements).into_iter().chain([value]);
                parts.try_for_each(|part| with_stack(|| self.follow_assignments(part, unassigned)))?;
            }
            _ => {
                self.terms
                    .children(term)
                    .into_iter()
                    .try_for_each(|child| with_stack(|| self.follow_assignments(child, unassigned)))?;
                if matches!(
                    form,
                    Term::Return(_) | Term::Break | Term::Iterate | Term::Never | Term::Throw(_)
                ) {
                    unassigned.clear();
                }
            }
        }
        Ok(())
    }
}
