//! The words for why two sizes differ.

use super::{Draft, Wording};
use crate::blocks::{DefId, DefKind};
use crate::core::{Term, TermId};

/// How many names of one pair of sizes are looked into.
const NAMES: usize = 20;

impl Wording<'_, '_> {
    /// Explains the first sizes in which the two `types` differ, if there are such.
    pub(super) fn note_sizes(&mut self, draft: &mut Draft, types: [TermId; 2]) {
        let Some(sizes) = self.engine.differing_sizes(types) else { return };
        let [ours, theirs] = sizes.map(|own| self.show(own));
        if let Some(witness) = self.engine.witness(sizes) {
            let value = |&(id, number): &(DefId, i64)| format!("{} = {number}", self.name_of(id));
            let (values, [first, second]) =
                (witness.unknowns.iter().map(value).collect::<Vec<_>>().join(", "), witness.sizes);
            draft.note(
                format!("`{ours}` is not `{theirs}`: for {values} these are {first} and {second}"),
                None,
            );
        } else if self.engine.differ_by_overflow_alone(sizes[0], sizes[1]).unwrap_or(false) {
            draft.note(
                format!("`{ours}` is `{theirs}` unless a `MachineInteger` overflows; test for a bound first, or use `Integer`"),
                None,
            );
        } else {
            self.note_stuck(draft, sizes);
        }
    }

    /// Names the first thing that `sizes` lead to which keeps them from evaluating.
    fn note_stuck(&mut self, draft: &mut Draft, sizes: [TermId; 2]) {
        let (mut pending, mut seen) = (sizes.to_vec(), Vec::new());
        pending.retain(|&own| {
            self.engine.shape(own).is_ok_and(|own| !matches!(self.engine.terms.get(own), Term::Literal(..)))
        });
        while let Some(term) = pending.pop().filter(|_| seen.len() < NAMES) {
            let named = self
                .engine
                .terms
                .gather(term, |own| if let Term::Variable(id) = own { Some(id) } else { None });
            for id in named {
                if seen.contains(&id) || self.engine.program.is_library(id) {
                    continue;
                }
                seen.push(id);
                if self.note_opaque(draft, id) {
                    return;
                }
                pending.extend(
                    self.engine
                        .known_body(id)
                        .filter(|_| self.engine.program.definitions[id].kind == DefKind::Constant),
                );
            }
        }
    }

    /// Says why a type cannot look into `id`, and whether it cannot.
    fn note_opaque(&mut self, draft: &mut Draft, id: DefId) -> bool {
        let (definition, body) = (&self.engine.program.definitions[id], self.engine.known_body(id));
        let has_statements = |body| self.engine.terms.any(body, |own| matches!(own, Term::Imperative { .. }));
        let reason = match (definition.kind, body) {
            (DefKind::Axiom | DefKind::Foreign, _) => "has no body here",
            (DefKind::Constant, Some(body)) if has_statements(body) => {
                "has variables or loops, so it evaluates only where what they test is known"
            }
            (DefKind::Constant, Some(body)) if !self.engine.is_stable(body) => {
                draft.note(
                    format!("`{}` is computed once, and a type knows it only by its name", self.name_of(id)),
                    self.position_of(id),
                );
                return self.note_instability(draft, body);
            }
            _ => return false,
        };
        draft.note(format!("`{}` {reason}", self.name_of(id)), self.position_of(id));
        true
    }
}
