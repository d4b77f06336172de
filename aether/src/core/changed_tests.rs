//! An imported unit was compiled with each domain as it was, and so was the domain's own code. A later `extend` may make a
//! `has` true here that is false there.

use super::categories::Members;
use super::terms::{Term, TermId, TermVec};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Expr, ExprId, ExprKind, UnitId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// What the check has used. No proof rests on anything else.
#[derive(Default)]
pub(super) struct Consulted {
    /// Each category that some domain was found to have. An heir may have it by an extension of its parent.
    pub passed_tests: FxHashSet<TermId>,
    /// The constants that a type has evaluated.
    pub unfolded: FxHashSet<DefId>,
    /// Each imported type that is read as it evaluates, as it was written. Its definition's term no longer shows it.
    respelt: Vec<(ExprId, TermId)>,
}

/// An extension without which a test of this check might have failed.
struct Gain {
    extension: DefId,
    base: DefId,
    earlier: Rc<Members>,
    later: Rc<Members>,
}

impl<H: Host> Core<'_, H> {
    /// Records that `written`, the type at `site`, is replaced by what it evaluates to here.
    pub fn note_respelt(&mut self, site: ExprId, written: TermId) {
        if !self.program.is_own(self.program.exprs[site].block) {
            self.consulted.respelt.push((site, written));
        }
    }

    /// Each of the `extensions` that gives a domain a category, with an imported definition that names the domain and tests for it.
    pub fn changed_tests(&mut self, extensions: &[DefId]) -> Vec<(DefId, DefId)> {
        if extensions.is_empty() {
            return Vec::new();
        }
        let used = self.used_imports();
        let passed: Vec<TermId> = self.consulted.passed_tests.iter().copied().collect();
        let mut gains: Vec<Gain> = extensions.iter().filter_map(|&own| self.gain(own, &passed)).collect();
        let is_own_test = |own: &Expr| own.unit > UnitId::FRESH && matches!(own.kind, ExprKind::Has { .. });
        let has_tests = !gains.is_empty() && self.program.exprs.values().any(is_own_test);
        let mut changed = Vec::new();
        gains.retain(|gain| {
            let is_changed = self.tests_itself(gain);
            changed.extend(is_changed.then_some((gain.extension, gain.base)));
            !is_changed
        });
        for (id, is_unfolded) in used {
            if gains.is_empty() {
                break;
            }
            let Ok(ty) = self.type_of_definition(id) else { continue };
            let name = self.term(Term::Variable(id));
            let is_type = self.yields_types(ty);
            let parts = self.terms.intern_list(&[ty, name]);
            let parts = self.term(Term::Values(parts));
            let reads = self.reads(if is_type || is_unfolded { parts } else { ty });
            let names_itself = gains.iter().any(|gain| gain.base == id) && self.reads(ty).names.contains(&id);
            // A test of this unit's own may be made on what such a constant gives.
            let is_handed_out = has_tests
                && is_type
                && self.program.definitions[id].kind == DefKind::Constant
                && self.program.add_defining(id).is_none()
                && !self.is_category(name);
            gains.retain(|gain| {
                let hands_it_out = is_handed_out
                    && self.add_of(name).is_none_or(|add| self.program.add_defining(gain.base) == Some(add));
                let is_tested = gain.base == id || reads.passed.contains(&gain.base);
                let is_changed = reads.names.contains(&gain.base)
                    && (gain.base != id || names_itself)
                    && (hands_it_out || (is_tested && self.may_gain_any(gain, &reads.tested)));
                changed.extend(is_changed.then_some((gain.extension, id)));
                !is_changed
            });
        }
        changed.extend(self.changed_respellings(gains));
        changed
    }

    /// Whether code that the check has relied on gives `%`, as it was before the extension, to a test that this could change.
    fn tests_itself(&mut self, gain: &Gain) -> bool {
        let program = &self.program;
        let earlier =
            program.extensions_of(gain.base).iter().copied().take_while(|&own| own != gain.extension);
        let adds: Vec<BlockId> =
            earlier.chain([gain.base]).filter_map(|own| program.add_defining(own)).collect();
        let defaults = gain.earlier.defaults.iter().map(|own| own.declaration);
        let mut members: Vec<DefId> =
            adds.iter().flat_map(|&add| program.blocks[add].slots.clone()).chain(defaults).collect();
        let is_code = |id: &&DefId| program.is_library_code(program.definitions[**id].block);
        members.extend(self.consulted.unfolded.iter().filter(is_code));
        let mut parts = TermVec::new();
        for id in members {
            parts.extend(self.conditions_of(id).into_iter().flatten().map(|own| own.0));
            let is_used = self.program.is_own(self.program.definitions[id].block)
                || self.consulted.unfolded.contains(&id);
            parts.extend(self.known_body(id).filter(|_| is_used));
        }
        parts.into_iter().any(|part| {
            let reads = self.reads(part);
            let is_itself = |&id: &DefId| {
                let definition = &self.program.definitions[id];
                definition.kind == DefKind::SelfDomain || (id == gain.base && self.program.is_library(id))
            };
            reads.passed.iter().any(is_itself) && self.may_gain_any(gain, &reads.tested)
        })
    }

    /// The imported definitions that the check has used, and whether a type has evaluated each.
    fn used_imports(&self) -> Vec<(DefId, bool)> {
        let program = &self.program;
        let used = program.definitions.iter().filter_map(|(id, definition)| {
            let is_unfolded = self.consulted.unfolded.contains(&id);
            (matches!(definition.kind, DefKind::Constant | DefKind::Axiom | DefKind::Signature)
                && !program.is_library(id)
                && !program.is_own(definition.block)
                && (is_unfolded || self.known_type(id).is_some()))
            .then_some((id, is_unfolded))
        });
        used.collect()
    }

    /// The `gains` that may have made an imported type evaluate otherwise than it did in its own unit.
    fn changed_respellings(&mut self, mut gains: Vec<Gain>) -> Vec<(DefId, DefId)> {
        let mut changed = Vec::new();
        for (site, written) in self.consulted.respelt.clone() {
            if gains.is_empty() {
                break;
            }
            let (reads, program) = (self.reads(written), &self.program);
            let owner =
                program.enclosing(program.exprs[site].block).find_map(|own| program.blocks[own].owner);
            gains.retain(|gain| {
                let is_changed = reads.passed.contains(&gain.base) && self.may_gain_any(gain, &reads.tested);
                changed.extend(is_changed.then_some((gain.extension, owner.unwrap_or(gain.base))));
                !is_changed
            });
        }
        changed
    }

    fn gain(&mut self, extension: DefId, passed: &[TermId]) -> Option<Gain> {
        let add: BlockId = self.program.add_defining(extension)?;
        let base = self.program.extended_by(add).filter(|_| !passed.is_empty())?;
        let domain = self.own_domain(add);
        let earlier = self
            .earlier_categories(add)
            .and_then(|categories| self.members_of_all(&categories, domain))
            .ok()?;
        let gain = Gain { extension, base, earlier, later: self.members_of_add(add).ok()? };
        self.may_gain_any(&gain, passed).then_some(gain)
    }

    fn may_gain_any(&self, gain: &Gain, categories: &[TermId]) -> bool {
        categories.iter().any(|&category| self.may_gain(gain, category))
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
