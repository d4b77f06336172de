//! Rules Add1 and Add2: an `add` must supply every export of its category.

use super::categories::{Member, Members};
use super::failure::Missing;
use super::readings::Reading;
use super::satisfaction::Agreement;
use super::{Checked, Need, Problem};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, Guard};
use crate::engine::Engine;
use crate::terms::{Term, TermId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Engine<'_> {
    /// The category that an `add` was checked against.
    pub fn category_of_add(&mut self, add: BlockId) -> Checked<TermId> {
        if let (None, Some(host)) = (self.checker.add_categories.get(&add), self.program.blocks[add].host) {
            let in_type = self.program.definitions[host]
                .ty
                .is_some_and(|ty| self.program.blocks[add].exprs.end <= ty.0);
            if in_type { self.type_of_definition(host) } else { self.body(host) }?;
        }
        let known = self.checker.add_categories.get(&add).copied();
        known.ok_or_else(|| self.unchecked(Problem::unmodelled("an `add` in this place")))
    }

    /// What the category of an `add` has, for its own `%`.
    pub fn members_of_add(&mut self, add: BlockId) -> Checked<Rc<Members>> {
        let (category, own) = (self.category_of_add(add)?, self.own_domain(add));
        self.members(category, own)
    }

    /// The `%` of an `add` or a `with`.
    pub fn own_domain(&mut self, block: BlockId) -> TermId {
        self.term(Term::Variable(self.program.blocks[block].slots[0]))
    }

    /// The exports of `%` that are in scope inside a `with` or an `add`.
    pub(super) fn members_in_scope(&mut self, block: BlockId, own: TermId) -> Checked<Rc<Members>> {
        if self.program.blocks[block].kind == BlockKind::With {
            let category = self.term(Term::With(block));
            return self.members(category, own);
        }
        let mut categories = vec![self.category_of_add(block)?];
        if matches!(self.terms.get(categories[0]), Term::ExportsOf(inferred) if inferred == block) {
            categories.clear();
        }
        categories.extend(self.inherited_categories(block)?);
        self.members_of_all(&categories, own)
    }

    /// Checks that an `add` supplies what its category asks for, and gives the rewritings that takes.
    pub(super) fn check_add(&mut self, add: BlockId) -> Checked<Vec<Need>> {
        let category = self.category_of_add(add).map_err(|failure| failure.inherited())?;
        if matches!(self.terms.get(category), Term::ExportsOf(inferred) if inferred == add) {
            return Ok(Vec::new());
        }
        let wanted = self.members_of_add(add)?;
        let own = self.own_domain(add);
        let inherited = self.inherited_categories(add)?;
        let inherited = self.members_of_all(&inherited, own)?;
        if let Some(failure) = &wanted.unknown {
            return Err(failure.clone());
        }
        let opaque = wanted.ancestors.iter().find(|ancestor| {
            self.constructed_by(ancestor.0).is_none() && self.split_instance(ancestor.0).1.is_empty()
        });
        if opaque.is_some_and(|opaque| inherited.ancestors.iter().all(|own| own.0 != opaque.0)) {
            return Err(self.rejected(Problem::text(
                "missing-export",
                "the exports of this category are not known here, so no `add` can be shown to have them",
            )));
        }
        let mut needs = Vec::from_iter(wanted.computed.then_some(Need::Rewrite));
        let (mut missing, mut missed) = (Vec::new(), FxHashSet::default());
        for member in &wanted.exports {
            if self.is_generated(member) {
                continue;
            }
            let ty = self.member_type(member)?;
            if self.checker.plan.is_some() {
                let called = self.type_functions_in(ty);
                self.checker.observed.called_in_signatures.extend(called);
            }
            if self.all_hold(&member.conditions)? == Some(false) {
                let is_seen =
                    member.conditions.iter().any(|&(test, outcome)| self.stock_decides(test, !outcome));
                let has_body = !self.program.table(add, member.name).is_empty()
                    || inherited.declares(member.name)
                    || wanted.defaults.iter().any(|default| default.name == member.name);
                if !is_seen && !has_body && !wanted.computed {
                    needs.push(Need::Stub {
                        name: member.name,
                        signature: ty,
                        condition: self.conjunction(&member.conditions),
                    });
                }
                continue;
            }
            let supplied = self.assuming(&member.conditions, |this| {
                Ok(this.defines(add, member, ty, &mut needs)?
                    || this.inherits(add, &inherited, member, ty, &mut needs)?
                    || this.any_supplies(
                        wanted.defaults.iter().filter(|default| default.name == member.name),
                        ty,
                    )?)
            })?;
            if !supplied && missed.insert((member.name, ty)) {
                missing.push(Missing {
                    declaration: member.declaration,
                    ty,
                    nearest: self.nearest_definition(add, member),
                });
            }
        }
        if missing.is_empty() {
            if self.checker.plan.is_some() {
                self.check_hashes(&wanted)?;
            }
            return Ok(needs);
        }
        let has_conditional_default = |missing: &Missing| {
            let name = self.program.definitions[missing.declaration].name;
            wanted.defaults.iter().any(|default| default.name == name && !default.conditions.is_empty())
        };
        if !self.options.is_strict() && missing.iter().all(has_conditional_default) {
            return Err(
                self.unchecked(Problem::unmodelled("an export that only a conditional default supplies"))
            );
        }
        inherited.unknown.iter().for_each(|failure| self.note_gap(failure.clone()));
        if missing.iter().all(|missing| self.program.is_library(missing.declaration))
            && self.has_unmodelled_defaults(&wanted)
        {
            return Err(self.unchecked(Problem::unmodelled("a default of this library category")));
        }
        Err(self.rejected(Problem::MissingExports(missing)))
    }

    /// The stock compiler writes the exports of `DenseStorageCategory` itself.
    fn is_generated(&self, member: &Member) -> bool {
        let owner = self.program.blocks[self.program.definitions[member.declaration].block].owner;
        owner.is_some_and(|id| {
            self.program.names.bytes(self.program.definitions[id].name) == b"DenseStorageCategory"
        })
    }

    /// Whether a constant of a domain, in a program that is changed anyway, calls a function outside it.
    pub(super) fn trips_optimiser(&mut self, id: DefId, value: Reading) -> bool {
        let block = self.program.definitions[id].block;
        let calls_outside = |term| matches!(term, Term::Apply { callee, .. } if self.head(callee).is_some_and(|head| self.program.definitions[head].block == BlockId::TOP));
        self.checker.plan.is_some()
            && self.program.blocks[block].kind == BlockKind::Add
            && !matches!(self.terms.get(value.term), Term::Lambda { .. })
            && self.terms.any(value.term, calls_outside)
            && !self.holds_types(value.ty)
    }

    /// The prelude declares the categories of numbers without their defaults.
    fn has_unmodelled_defaults(&self, members: &Members) -> bool {
        let names = members.ancestors.iter().filter_map(|ancestor| self.library_head(ancestor.0));
        self.program.base == crate::blocks::Base::Prelude
            && names
                .into_iter()
                .any(|name| matches!(self.program.names.bytes(name), b"IntegerType" | b"FloatType"))
    }

    fn defines(
        &mut self,
        add: BlockId,
        member: &Member,
        wanted: TermId,
        needs: &mut Vec<Need>,
    ) -> Checked<bool> {
        let mut partial: Vec<Vec<(TermId, bool)>> = Vec::new();
        for definition in self.program.table(add, member.name).to_vec() {
            if !self.is_exported(definition) {
                continue;
            }
            let Ok(ty) = self.type_of_definition(definition).map_err(|failure| self.note_gap(failure)) else {
                continue;
            };
            let Some(agreement) = self.supplies(definition, ty, wanted)? else { continue };
            let bridge = Need::Bridge { definition, signature: wanted };
            if agreement == Agreement::Evaluated && !needs.contains(&bridge) {
                self.checker.observed.signatures_differ = true;
                needs.push(bridge);
            }
            self.note_implied_tests(definition, member, needs)?;
            partial.push(self.undecided_conditions(definition)?);
        }
        Ok(covers(&partial))
    }

    /// Asks for the tests on values around a definition that only evaluation shows to follow from its category's.
    fn note_implied_tests(
        &mut self,
        definition: DefId,
        member: &Member,
        needs: &mut Vec<Need>,
    ) -> Checked<()> {
        let Definition { guard, block, .. } = self.program.definitions[definition];
        let guards: Vec<Guard> =
            self.program.guard_chain(guard).map(|guard| self.program.guards[guard]).collect();
        for Guard { condition: test, outcome, .. } in guards {
            if !outcome || member.conditions.is_empty() || self.program.definitions[test].block != block {
                continue;
            }
            let term = self.body(test)?;
            if !self.tests_category(term)
                && self.conditions_agree(&[(term, true)])? == Some(Agreement::Evaluated)
            {
                let need = Need::Implied { test, condition: self.conjunction(&member.conditions) };
                needs.extend(Some(need).filter(|need| !needs.contains(need)));
            }
        }
        Ok(())
    }

    /// One test that holds when all of `conditions` do.
    pub(super) fn conjunction(&mut self, conditions: &[(TermId, bool)]) -> TermId {
        conditions.iter().rfold(TermId::TRUE, |right, &(test, outcome)| {
            let left = if outcome { test } else { self.term(Term::Not(test)) };
            if right == TermId::TRUE {
                left
            } else {
                self.term(Term::Junction { conjunction: true, left, right })
            }
        })
    }

    /// A type that a domain exports may have more than its category says. Any other export must be exact.
    fn supplies(&mut self, definition: DefId, ty: TermId, wanted: TermId) -> Checked<Option<Agreement>> {
        if self.holds_types(ty) && self.holds_types(wanted) {
            let value = self.term(Term::Variable(definition));
            return Ok(self.agreement(Some(value), ty, wanted)?.map(|_| Agreement::Written));
        }
        if self.yields_types(ty) && self.agreement(None, ty, wanted)? == Some(Agreement::Written) {
            return Ok(Some(Agreement::Written));
        }
        // In a signature the stock compiler does not take the domain's name for its `%`.
        let mentions_self = |ty| {
            let add = self.program.definitions[definition].block;
            let is_own = |id: DefId| {
                self.program.definitions[id].kind == DefKind::SelfDomain
                    || (self.program.definitions[id].block == add && self.is_exported(id))
            };
            self.terms.any(ty, |term| matches!(term, Term::Variable(id) if is_own(id)))
        };
        let least = if mentions_self(ty) == mentions_self(wanted) || !mentions_self(wanted) {
            Agreement::Written
        } else {
            Agreement::Evaluated
        };
        Ok(self.equality(ty, wanted)?.map(|how| how.max(least)))
    }

    /// The parent's definition serves only if its type still means the same: it must not mention an export
    /// that this `add` replaces, nor work on another representation.
    fn inherits(
        &mut self,
        add: BlockId,
        inherited: &Members,
        member: &Member,
        wanted: TermId,
        needs: &mut Vec<Need>,
    ) -> Checked<bool> {
        let own = self.own_domain(add);
        let is_replaced = |term| matches!(term, Term::Export { domain, name, .. } if domain == own && !self.program.table(add, name).is_empty());
        if self.terms.any(wanted, is_replaced) || !self.any_supplies(inherited.named(member.name), wanted)? {
            return Ok(false);
        }
        if !inherited
            .named(member.name)
            .any(|offered| self.member_type(offered).is_ok_and(|ty| self.same_written(ty, wanted)))
        {
            self.checker.observed.signatures_differ = true;
            needs.push(Need::Rewrite);
        }
        if let (true, Some(&parent)) = (
            self.options.is_strict() && self.terms.any(wanted, |term| term == self.terms.get(own)),
            self.program.blocks[add].parents.first(),
        ) {
            let parent = self.body(parent)?;
            self.same_representation(parent, own)?;
        }
        Ok(true)
    }

    fn any_supplies<'m>(
        &mut self,
        members: impl Iterator<Item = &'m Member>,
        wanted: TermId,
    ) -> Checked<bool> {
        for member in members {
            let ty = self.member_type(member)?;
            if self.same_type(ty, wanted)? && self.all_hold(&member.conditions)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn nearest_definition(&self, add: BlockId, member: &Member) -> Option<DefId> {
        let is_defined = |id: &&DefId| self.program.definitions[**id].value.is_some();
        let name = match self.program.table(add, member.name).iter().any(|id| is_defined(&id)) {
            true => member.name,
            false => {
                let own = self.program.blocks[add].slots.iter().filter(is_defined);
                self.nearest_name(member.name, own.map(|&id| self.program.definitions[id].name))?
            }
        };
        self.program.table(add, name).first().copied()
    }
}

/// Whether one of several lists of conditions must hold: an empty one, or both ways of a test in turn.
pub(super) fn covers(cases: &[Vec<(TermId, bool)>]) -> bool {
    let Some(&(test, _)) = cases.iter().find_map(|case| case.first()) else { return !cases.is_empty() };
    cases.iter().any(Vec::is_empty)
        || [true, false].into_iter().all(|outcome| {
            let possible = cases.iter().filter(|case| !case.contains(&(test, !outcome)));
            let rest: Vec<Vec<_>> =
                possible.map(|case| case.iter().copied().filter(|own| own.0 != test).collect()).collect();
            ast_import::with_stack(|| covers(&rest))
        })
}
