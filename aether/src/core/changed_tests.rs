//! An imported unit was compiled with each domain as it was. A later `extend` may make a `has` true here that is false there.

use super::categories::Members;
use super::terms::{Term, TermId};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprKind, UnitId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// What the check has used. No proof rests on anything else.
#[derive(Default)]
pub(super) struct Consulted {
    /// Each category that some domain was found to have. An heir may have it by an extension of its parent.
    pub passed_tests: FxHashSet<TermId>,
    /// The constants that a type has evaluated.
    pub unfolded: FxHashSet<DefId>,
}

/// An extension without which a test of this check might have failed.
struct Gain {
    extension: DefId,
    base: DefId,
    earlier: Rc<Members>,
    later: Rc<Members>,
}

impl<H: Host> Core<'_, H> {
    /// Each of the `extensions` that gives a domain a category, with an imported definition that names the domain and tests for it.
    pub fn changed_tests(&mut self, extensions: &[DefId]) -> Vec<(DefId, DefId)> {
        let program = &self.program;
        let is_used = |&id: &DefId| {
            let definition = &program.definitions[id];
            matches!(definition.kind, DefKind::Constant | DefKind::Axiom | DefKind::Signature)
                && !program.is_library(id)
                && !program.is_own(definition.block)
                && (self.known_type(id).is_some() || self.consulted.unfolded.contains(&id))
        };
        let used: Vec<DefId> =
            program.definitions.keys().filter(|_| !extensions.is_empty()).filter(is_used).collect();
        if used.is_empty() {
            return Vec::new();
        }
        let has_tests = program
            .exprs
            .values()
            .any(|own| own.unit > UnitId::FRESH && matches!(own.kind, ExprKind::Has { .. }));
        let unfolded = self.consulted.unfolded.clone();
        let mut gains: Vec<Gain> = extensions.iter().filter_map(|&extension| self.gain(extension)).collect();
        let mut changed = Vec::new();
        for id in used {
            if gains.is_empty() {
                break;
            }
            let Ok(ty) = self.type_of_definition(id) else { continue };
            let name = self.term(Term::Variable(id));
            let is_type = self.yields_types(ty);
            let parts = self.terms.intern_list(&[ty, name]);
            let parts = self.term(Term::Values(parts));
            let reads = self.reads(if is_type || unfolded.contains(&id) { parts } else { ty });
            let names_itself = gains.iter().any(|gain| gain.base == id) && self.reads(ty).names.contains(&id);
            let is_handed_out = has_tests
                && is_type
                && self.program.definitions[id].kind == DefKind::Constant
                && self.program.add_defining(id).is_none()
                && !self.is_category(name);
            gains.retain(|gain| {
                let is_changed = reads.names.contains(&gain.base)
                    && (gain.base != id || names_itself)
                    && ((is_handed_out
                        && self
                            .add_of(name)
                            .is_none_or(|add| self.program.add_defining(gain.base) == Some(add)))
                        || ((gain.base == id || reads.passed.contains(&gain.base))
                            && reads.tested.iter().any(|&category| self.may_gain(gain, category))));
                changed.extend(is_changed.then_some((gain.extension, id)));
                !is_changed
            });
        }
        changed
    }

    fn gain(&mut self, extension: DefId) -> Option<Gain> {
        let add: BlockId = self.program.add_defining(extension)?;
        let base = self.program.extended_by(add)?;
        let passed: Vec<TermId> = self.consulted.passed_tests.iter().copied().collect();
        if passed.is_empty() {
            return None;
        }
        let domain = self.own_domain(add);
        let earlier = self
            .earlier_categories(add)
            .and_then(|categories| self.members_of_all(&categories, domain))
            .ok()?;
        let gain = Gain { extension, base, earlier, later: self.members_of_add(add).ok()? };
        passed.into_iter().any(|category| self.may_gain(&gain, category)).then_some(gain)
    }

    fn may_gain(&self, gain: &Gain, category: TermId) -> bool {
        let is_named = self
            .constructed_by(category)
            .is_some_and(|with| self.program.blocks[with].kind == BlockKind::With);
        let is_alike = |other: TermId| self.head(other) == self.head(category);
        let had_it = gain.earlier.ancestors.iter().any(|own| own.0 == category && own.1.is_empty());
        !is_named || (gain.later.ancestors.iter().any(|own| is_alike(own.0)) && !had_it)
    }
}
