//! Rules Add1 and Add2: an `add` must supply every export of its category.

use super::Engine;
use super::typed::{AddMatches, ExportMatch, Supplier};
use crate::blocks::{Base, BlockId, Construct, DefId, ExprKind, UnitId};
use crate::core::{Agreement, Checked, Failure, Member, Members, Term, TermId, Verdict};
use crate::problem::{Missing, Problem};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Engine<'_> {
    /// Checks that an `add` supplies what its category asks for, and records how.
    pub(super) fn check_add(&mut self, add: BlockId, unit: UnitId) -> Checked<()> {
        let category = self.category_of_add(add).map_err(|failure| failure.inherited())?;
        let (wanted, own) = (self.members_of_add(add), self.own_domain(add));
        let inherited = self.inherited_categories(add)?;
        let inherited = self.members_of_all(&inherited, own)?;
        if matches!(self.terms.get(category), Term::ExportsOf(inferred) if inferred == add) {
            return self.check_meanings(add, unit, &*wanted?, &inherited);
        }
        let wanted = wanted?;
        if let Some(failure) = &wanted.unknown {
            return Err(failure.clone());
        }
        let opaque = wanted.ancestors.iter().find(|ancestor| {
            self.constructed_by(ancestor.0).is_none() && self.split_instance(ancestor.0).1.is_empty()
        });
        if opaque.is_some_and(|opaque| inherited.ancestors.iter().all(|own| own.0 != opaque.0)) {
            self.doubt_unit(unit, self.rejected(Problem::OpaqueCategory));
            return Ok(());
        }
        let mut matches = Vec::new();
        let missing = self.match_exports(add, &wanted, &inherited, &mut matches);
        let is_complete = missing.as_ref().is_ok_and(Vec::is_empty);
        self.host.typed.findings[unit].adds.push(Rc::new(AddMatches {
            add,
            wanted: Rc::clone(&wanted),
            matches,
            is_complete,
        }));
        if is_complete {
            self.check_meanings(add, unit, &wanted, &inherited)
        } else {
            let failure = self.lacking(missing?, &wanted, &inherited);
            // The stock compiler asks nothing of an `add` whose category it would have to compute.
            if failure.verdict == Verdict::Rejected
                && (wanted.computed || self.has_restricted_category(add))
                && self.unknown_met().is_none()
            {
                self.doubt_unit(unit, failure);
                return Ok(());
            }
            Err(failure)
        }
    }

    /// Whether an `add` is declared at `C@Category`.
    fn has_restricted_category(&self, add: BlockId) -> bool {
        let declared = self.program.blocks[add].owner.and_then(|owner| self.program.definitions[owner].ty);
        declared.is_some_and(|ty| matches!(self.program.exprs[ty].kind, ExprKind::Restrict { .. }))
    }

    /// Each signature must mean the same inside the `add` and outside it, and in its parent.
    fn check_meanings(
        &mut self,
        add: BlockId,
        unit: UnitId,
        wanted: &Members,
        inherited: &Members,
    ) -> Checked<()> {
        let problem = match self.objection_to_inheriting(add, inherited)? {
            None => self.collapsing_export(add, wanted)?.map(Problem::Collapsing),
            objection => objection,
        };
        let doubt = problem.map(|problem| {
            self.unknown_met().map_or_else(|| self.rejected(problem), |unknown| self.relocated(&unknown))
        });
        doubt.into_iter().for_each(|doubt| self.doubt_unit(unit, doubt));
        Ok(())
    }

    /// Looks for each of the `wanted` exports, and gives those that nothing supplies.
    fn match_exports(
        &mut self,
        add: BlockId,
        wanted: &Members,
        inherited: &Members,
        matches: &mut Vec<ExportMatch>,
    ) -> Checked<Vec<Missing>> {
        let (mut missing, mut missed) = (Vec::new(), FxHashSet::default());
        for (index, member) in wanted.exports.iter().enumerate() {
            if self.is_generated(member) {
                continue;
            }
            let ty = self.member_type(member)?;
            let mut found = |supplier| matches.push(ExportMatch { index, ty, supplier });
            let mut defaults = wanted.defaults.iter().filter(|default| default.name == member.name);
            if self.all_hold(&member.conditions)? == Some(false) {
                let is_defined = !self.program.table(add, member.name).is_empty();
                found(Supplier::Excused {
                    has_body: is_defined || inherited.declares(member.name) || defaults.next().is_some(),
                });
                continue;
            }
            let supplied: Checked<bool> = self.assuming(&member.conditions, |this| {
                if this.defines(add, member, ty, &mut found)?
                    || this.inherits(add, inherited, member, ty, &mut found)?
                {
                    return Ok(true);
                }
                let is_supplied = this.any_supplies(defaults, ty)?
                    || this.is_supplied_by_cases(add, [wanted, inherited], member, ty)?;
                Ok(is_supplied.then(|| found(Supplier::Default)).is_some())
            });
            if !supplied? && missed.insert((member.name, ty)) {
                missing.push(Missing { declaration: member.declaration, ty, add });
            }
        }
        Ok(missing)
    }

    /// Whether in each case a definition, the parent or a default supplies `member`, although none does in all.
    fn is_supplied_by_cases(
        &mut self,
        add: BlockId,
        [wanted, inherited]: [&Members; 2],
        member: &Member,
        ty: TermId,
    ) -> Checked<bool> {
        let mut cases: Vec<Vec<(TermId, bool)>> = Vec::new();
        for id in self.program.table(add, member.name).to_vec() {
            if self.is_exported(id) && self.type_of_definition(id).is_ok_and(|own| self.same_written(own, ty))
            {
                cases.push(self.conditions_of(id)?);
            }
        }
        let defaults = wanted.defaults.iter().filter(|own| own.name == member.name);
        let may_inherit = !self.reads_replaced_export(add, ty);
        for offered in defaults.chain(inherited.named(member.name).filter(|_| may_inherit)) {
            let own = self.member_type(offered)?;
            cases.extend(self.same_written(own, ty).then(|| offered.conditions.to_vec()));
        }
        Ok(!cases.is_empty() && self.one_always_holds(&cases.iter().map(Vec::as_slice).collect::<Vec<_>>()))
    }

    fn reads_replaced_export(&mut self, add: BlockId, ty: TermId) -> bool {
        let own = self.own_domain(add);
        self.terms.any(ty, |term| matches!(term, Term::Export { domain, name, .. } if domain == own && !self.program.table(add, name).is_empty()))
    }

    /// The failure of an `add` that lacks exports. It is an error only if nothing unknown may supply them.
    fn lacking(&mut self, missing: Vec<Missing>, wanted: &Members, inherited: &Members) -> Failure {
        let has_conditional_default = |missing: &Missing| {
            let name = self.program.definitions[missing.declaration].name;
            wanted.defaults.iter().any(|default| default.name == name && !default.conditions.is_empty())
        };
        if !self.options.is_strict() && missing.iter().all(has_conditional_default) {
            return self.unchecked(Problem::Unmodelled(Construct::ConditionalDefault));
        }
        inherited.unknown.iter().for_each(|failure| self.note_gap(failure.clone()));
        if missing.iter().all(|missing| self.program.is_library(missing.declaration))
            && self.has_unmodelled_defaults(wanted)
        {
            return self.unchecked(Problem::Unmodelled(Construct::LibraryDefault));
        }
        self.rejected(Problem::MissingExports(missing))
    }

    /// The stock compiler writes the exports of `DenseStorageCategory` itself.
    fn is_generated(&self, member: &Member) -> bool {
        let owner = self.program.blocks[self.program.definitions[member.declaration].block].owner;
        // A base library declares the category itself.
        let is_known = |id: &DefId| self.program.is_library(*id) || self.program.base == Base::Other;
        owner.filter(is_known).is_some_and(|id| {
            self.program.names.bytes(self.program.definitions[id].name) == b"DenseStorageCategory"
        })
    }

    /// The prelude declares the categories of numbers without their defaults.
    fn has_unmodelled_defaults(&self, members: &Members) -> bool {
        let names = members.ancestors.iter().filter_map(|ancestor| self.library_head(ancestor.0));
        self.program.base == Base::Prelude
            && names
                .into_iter()
                .any(|name| matches!(self.program.names.bytes(name), b"IntegerType" | b"FloatType"))
    }

    fn defines(
        &mut self,
        add: BlockId,
        member: &Member,
        wanted: TermId,
        found: &mut impl FnMut(Supplier),
    ) -> Checked<bool> {
        let mut partial: Vec<Vec<(TermId, bool)>> = Vec::new();
        for definition in self.program.table(add, member.name).to_vec() {
            if !self.is_exported(definition) {
                continue;
            }
            let Ok(ty) = self.type_of_definition(definition).map_err(|failure| self.note_gap(failure)) else {
                continue;
            };
            let Some(supplier) = self.supplies(definition, ty, wanted)? else { continue };
            found(supplier);
            partial.push(self.distinct_conditions(definition)?);
        }
        Ok(covers(&partial))
    }

    /// The undecided conditions of a definition. A test that is not stable is told apart from every repetition of it.
    fn distinct_conditions(&mut self, id: DefId) -> Checked<Vec<(TermId, bool)>> {
        let mut conditions = self.undecided_conditions(id)?;
        let guards: Vec<DefId> = self
            .program
            .guard_chain(self.program.definitions[id].guard)
            .map(|guard| self.program.guards[guard].condition)
            .collect();
        for (test, _) in &mut conditions {
            if let Some(&guard) = guards.iter().find(|&&guard| self.known_body(guard) == Some(*test))
                && !self.is_stable(*test)
            {
                *test = self.term(Term::Assert(guard));
            }
        }
        Ok(conditions)
    }

    /// A type that a domain exports may have more than its category says. Any other export must be exact.
    fn supplies(&mut self, definition: DefId, ty: TermId, wanted: TermId) -> Checked<Option<Supplier>> {
        if self.holds_types(ty) && self.holds_types(wanted) {
            let value = self.term(Term::Variable(definition));
            return Ok(self
                .agreement(Some(value), ty, wanted)?
                .filter(|how| how.is_proved())
                .map(|_| Supplier::Sort(definition)));
        }
        if self.yields_types(ty) && self.agreement(None, ty, wanted)? == Some(Agreement::Written) {
            return Ok(Some(Supplier::Sort(definition)));
        }
        Ok(self.equality(ty, wanted)?.map(|how| Supplier::Definition(definition, how)))
    }

    /// The parent's definition serves only if its type still means the same: it must not mention an export
    /// that this `add` replaces.
    fn inherits(
        &mut self,
        add: BlockId,
        inherited: &Members,
        member: &Member,
        wanted: TermId,
        found: &mut impl FnMut(Supplier),
    ) -> Checked<bool> {
        if self.reads_replaced_export(add, wanted)
            || !self.any_supplies(inherited.named(member.name), wanted)?
        {
            return Ok(false);
        }
        let is_written_alike = inherited
            .named(member.name)
            .any(|offered| self.member_type(offered).is_ok_and(|ty| self.same_written(ty, wanted)));
        found(Supplier::Parent { is_written_alike });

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
