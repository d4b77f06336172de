//! The ultimate representations, which Aldor-- asks to be the same on both sides of a written `pretend`.

use super::failure::Checked;
use super::terms::TermId;
use super::{Core, Host};
use crate::blocks::DefKind;
use crate::names::Name;
use crate::problem::Problem;

/// How many layers of representation are looked through. `Rep` may be the domain itself.
const REPRESENTATIONS: usize = 1000;

impl<H: Host> Core<'_, H> {
    pub fn same_representation(&mut self, from: TermId, to: TermId) -> Checked<()> {
        let ultimate = [self.ultimate_representation(from)?, self.ultimate_representation(to)?];
        if self.same_type(ultimate[0], ultimate[1])? {
            return Ok(());
        }
        let certain = self.attempt.blind.is_none();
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
                    && self.rivals_of(id).is_empty()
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
