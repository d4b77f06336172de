//! What an heir or an extension may take over. The name of an export stands for whichever definition supplies it, so a
//! type that reads one means something else once that is replaced.

use super::categories::{Member, Members};
use super::failure::Checked;
use super::reduce::Comparison;
use super::terms::{Binding, Term, TermId, TermVec};
use super::{Core, Host};
use crate::blocks::{BlockId, DefId, DefKind};
use crate::names::Name;
use crate::problem::Problem;
use crate::reliance::Skeleton;
use rustc_hash::FxHashSet;

/// What the meaning of a type may depend on, through every definition that it leads to.
#[derive(Default)]
pub(super) struct Reads {
    exports: Vec<Name>,
    /// The categories of its `has` tests. `Type` stands for any.
    pub tested: Vec<TermId>,
    pub names: FxHashSet<DefId>,
    /// Those of the names that may be part of an argument, or of a domain that is tested or called on.
    pub passed: FxHashSet<DefId>,
}

impl<H: Host> Core<'_, H> {
    pub(super) fn reads(&mut self, term: TermId) -> Reads {
        let (mut reads, mut waiting, mut seen) =
            (Reads::default(), vec![(term, false)], FxHashSet::default());
        while let Some((term, is_passed)) = waiting.pop() {
            if seen.contains(&(term, true)) || !seen.insert((term, is_passed)) {
                continue;
            }
            let (mut used, mut pending) = (Vec::new(), Vec::new());
            match self.terms.get(term) {
                Term::Variable(id) | Term::Define(id) | Term::Assert(id) => {
                    let is_constant =
                        matches!(self.program.definitions[id].kind, DefKind::Constant | DefKind::Condition);
                    reads.names.insert(id);
                    reads.passed.extend(is_passed.then_some(id));
                    used.extend((is_constant && !self.program.is_library(id)).then_some(id));
                }
                Term::Export { domain, name, .. }
                    if !(self.terms.is_closed(domain) && self.library_head(domain).is_some()) =>
                {
                    reads.exports.push(name);
                    used = self.implementations(name);
                }
                // The answer may rest on the conditions in the domain's own category.
                Term::Has { domain, category } => {
                    reads.tested.push(category);
                    pending.extend(self.type_of(domain));
                }
                // A record, a union or an enumeration has what an extension gives its constructor.
                Term::Compound(..) => {
                    let constructor = self.as_library_call(term).and_then(|call| self.head(call));
                    pending.extend(constructor.map(|id| self.term(Term::Variable(id))));
                }
                // The values of a domain are those of its representation.
                Term::Add(add) => {
                    let block = &self.program.blocks[add];
                    used.extend(
                        block
                            .parents
                            .iter()
                            .chain(&block.representation)
                            .chain(self.program.table(add, Name::REP)),
                    );
                }
                Term::With(with) => {
                    for id in self.program.blocks[with].slots.clone().into_iter().skip(1) {
                        pending.extend(self.type_of_definition(id));
                        pending.extend(self.conditions_of(id).into_iter().flatten().map(|own| own.0));
                    }
                    used.clone_from(&self.program.blocks[with].parents);
                }
                Term::Lambda { body, .. } => pending.push(body),
                Term::Apply { .. } if self.passes_domain_to_unknown(term) => reads.tested.push(TermId::TYPE),
                _ => {}
            }
            for id in used {
                pending.extend(self.body(id));
                pending.extend(self.conditions_of(id).into_iter().flatten().map(|own| own.0));
            }
            let (plain, passed) = match self.terms.get(term) {
                Term::Has { domain, .. } => (TermVec::new(), TermVec::from_slice(&[domain])),
                Term::Apply { callee, arguments } => {
                    (TermVec::from_slice(&[callee]), self.terms.list(arguments).into())
                }
                Term::Map { .. } | Term::Compound(..) | Term::Values(_) => {
                    (self.computed_parts(term), TermVec::new())
                }
                _ => (TermVec::new(), self.computed_parts(term)),
            };
            waiting.extend(pending.into_iter().chain(plain).map(|part| (part, is_passed)));
            waiting.extend(passed.into_iter().map(|part| (part, true)));
        }
        reads
    }

    /// An operator that is not known may read every export of a domain that it is given, and test for any category.
    fn passes_domain_to_unknown(&mut self, call: TermId) -> bool {
        let (head, calls) = self.terms.spine(call);
        let is_known = match self.terms.get(head) {
            Term::Variable(id) => {
                matches!(self.program.definitions[id].kind, DefKind::Constant | DefKind::Axiom)
                    || self.program.is_library(id)
            }
            Term::Export { domain, .. } => self.library_head(domain).is_some(),
            form => matches!(form, Term::Lambda { .. }),
        };
        !is_known
            && calls.into_iter().flatten().any(|given| {
                !self.terms.is_closed(given) && self.type_of(given).map_or(true, |ty| self.yields_types(ty))
            })
    }

    /// The same of a signature, as far as it is given `own` as more than the type of a value.
    fn reads_of_signature(&mut self, ty: TermId, own: TermId) -> Reads {
        let has_own = |part: TermId| self.terms.any(part, |term| term == self.terms.get(own));
        let looks_into = self.terms.any(ty, |term| match term {
            Term::Export { domain, .. } | Term::Has { domain, .. } => has_own(domain),
            Term::Apply { callee, arguments } => {
                self.library_head(callee).is_none()
                    && self.terms.list(arguments).iter().any(|&part| has_own(part))
            }
            Term::Instance { .. } | Term::With(_) | Term::Add(_) | Term::Scope { .. } => true,
            _ => false,
        });
        if looks_into { self.reads(ty) } else { Reads::default() }
    }

    /// Whether an extension in the program replaces such an export of the domains that `add` makes.
    ///
    /// Code that was compiled before it, or stands above it, still has the earlier one. So neither stands in a type.
    pub(super) fn is_replaced(&mut self, add: BlockId, name: Name, ty: &Skeleton) -> bool {
        let levels = self.program.with_extensions(add);
        let own: Vec<BlockId> =
            levels.into_iter().skip(1).filter(|&level| !self.program.is_library_block(level)).collect();
        own.into_iter().any(|extension| {
            let domain = self.own_domain(extension);
            let earlier = self
                .earlier_categories(extension)
                .and_then(|categories| self.members_of_all(&categories, domain));
            let Ok(earlier) = earlier else { return true };
            // A compiled program also finds what an `add` defines and does not declare.
            let defines = |this: &mut Self, level: BlockId| {
                let namesakes = this.program.table(level, name).to_vec();
                namesakes
                    .into_iter()
                    .any(|id| this.is_exported(id) && this.definition_skeleton(id).overlaps(ty))
            };
            let mut before =
                self.program.with_extensions(add).into_iter().take_while(|&level| level != extension);
            (defines(self, extension) && before.any(|level| defines(self, level)))
                || earlier.named(name).any(|member| {
                    self.member_skeleton(member).overlaps(ty)
                        && self.supplies_anew(extension, member, &earlier)
                })
        })
    }

    /// Whether `add` may have a definition of its own for `member`, which is one of those that it takes over.
    fn supplies_anew(&mut self, add: BlockId, member: &Member, earlier: &Members) -> bool {
        let Ok(wanted) = self.member_type(member) else { return true };
        let may_be = |this: &mut Self, ty: Checked<TermId>| ty.map_or(true, |ty| !this.are_apart(ty, wanted));
        let is_defined = self.program.table(add, member.name).to_vec().into_iter().any(|id| {
            let ty = self.type_of_definition(id);
            self.is_exported(id) && may_be(self, ty)
        });
        let has_default = self.members_of_add(add).map_or(true, |members| {
            let is_new = |own: &&Member| {
                own.name == member.name
                    && earlier.defaults.iter().all(|other| other.declaration != own.declaration)
            };
            members.defaults.iter().filter(is_new).any(|own| {
                let ty = self.member_type(own);
                !self.program.is_library(own.declaration) && may_be(self, ty)
            })
        });
        let has_parent =
            self.program.extended_by(add).is_some() && !self.program.blocks[add].parents.is_empty();
        is_defined || has_default || has_parent || self.program.blocks[add].open.is_some()
    }

    /// Why `add` cannot take over those of the `inherited` exports that it does not define itself, if it cannot.
    pub fn objection_to_inheriting(&mut self, add: BlockId, inherited: &Members) -> Checked<Option<Problem>> {
        let (own, mut all) = (self.own_domain(add), inherited.exports.clone());
        let parent =
            self.program.blocks[add].parents.first().copied().map(|parent| self.body(parent)).transpose()?;
        let (mut has_operations, mut as_parents) = (false, Vec::new());
        if let Some(parent) = parent {
            let ancestors = self.ancestors_from(parent);
            if ancestors.iter().flatten().any(|own| own.0 == add) {
                return Ok(Some(Problem::OwnAncestor));
            }
            for member in &inherited.exports {
                if !self.holds_of_parent_too(add, parent, member)?
                    && !self.is_defined_wherever_asked(add, member)
                {
                    return Ok(Some(Problem::StaleExport { export: member.name, replaced: None }));
                }
            }
            // A compiled program also finds what an ancestor defines and does not declare.
            has_operations = ancestors.iter().any(Option::is_none);
            // The `%` that a mixin was given would be taken for the heir's.
            if ancestors.iter().flatten().any(|own| self.program.has_parent_inside(own.0))
                && let Some(member) =
                    inherited.exports.iter().find(|member| !self.is_defined_wherever_asked(add, member))
            {
                return Ok(Some(Problem::StaleExport { export: member.name, replaced: None }));
            }
            let is_inside = self.program.has_parent_inside(add);
            if is_inside {
                let categories = self.parent_categories(add)?;
                as_parents.extend_from_slice(&self.members_of_all(&categories, parent)?.exports);
            }
            for (block, bindings) in ancestors.into_iter().flatten() {
                has_operations |= self.program.is_library_block(block);

                let defined = self.term(Term::ExportsOf(block));
                let defined = self.instance(defined, &bindings);
                all.extend_from_slice(&self.members(defined, own)?.exports);
                if is_inside {
                    // A definition's type has the `%` of its own `add`, which nothing here replaces.
                    let slots = &self.program.blocks[block].slots;
                    let (itself, defined) = (slots[0], slots[1..].to_vec());
                    for id in defined.into_iter().filter(|&id| self.is_exported(id)).collect::<Vec<_>>() {
                        let ty = self.type_of_definition(id)?;
                        has_operations |= self.mentions(ty, itself);
                    }
                }
            }
        }
        // A parent that is given the heir, and has no operation on a `%` of its own, takes the heir's values as they are.
        let mut is_mixin = self.program.has_parent_inside(add)
            && !has_operations
            && as_parents.len() == inherited.exports.len();
        for (ours, theirs) in inherited.exports.iter().zip(&as_parents) {
            is_mixin &= self.member_type(ours)? == self.member_type(theirs)?;
        }
        for member in &all {
            let ty = self.member_type(member)?;
            let (reads, is_on_own) =
                (self.reads_of_signature(ty, own), self.terms.any(ty, |term| term == self.terms.get(own)));
            let is_harmless =
                reads.exports.is_empty() && reads.tested.is_empty() && (has_operations || !is_on_own);
            if is_harmless || self.is_defined_wherever_asked(add, member) {
                continue;
            }
            has_operations |= is_on_own;
            let is_replaced = |this: &mut Self, name: Name| {
                all.iter()
                    .filter(|other| other.name == name)
                    .any(|other| this.supplies_anew(add, other, inherited))
            };
            let replaced = reads.exports.into_iter().find(|&name| is_replaced(self, name));
            if replaced.is_some() || !reads.tested.is_empty() {
                return Ok(Some(Problem::StaleExport { export: member.name, replaced }));
            }
        }
        match parent
            .filter(|_| has_operations && !is_mixin)
            .map(|parent| self.same_representation(parent, own))
        {
            Some(Err(failure)) if matches!(failure.problem, Problem::Representations { .. }) => {
                Ok(Some(failure.problem.clone()))
            }
            other => other.transpose().map(|_| None),
        }
    }

    /// Whether the conditions of an inherited export hold of the parent, which must supply it, wherever they do of the heir.
    fn holds_of_parent_too(&mut self, add: BlockId, parent: TermId, member: &Member) -> Checked<bool> {
        let own = [(self.program.blocks[add].slots[0], parent)];
        let of_parent: Vec<_> =
            member.conditions.iter().map(|&(test, outcome)| (self.substitute(test, &own), outcome)).collect();
        Ok(of_parent[..] == member.conditions[..]
            || self.all_hold(&member.conditions)? == Some(false)
            || self.assuming(&member.conditions, |this| this.all_hold(&of_parent))? == Some(true))
    }

    /// The `add` of `parent`, of its extensions and of all their parents, with the arguments. One that is not known is absent.
    fn ancestors_from(&mut self, parent: TermId) -> Vec<Option<(BlockId, Vec<Binding>)>> {
        let (mut ancestors, mut pending, mut seen) = (Vec::new(), vec![parent], FxHashSet::default());
        while let Some(domain) = pending.pop() {
            let behind = self.domain_behind(domain).ok().flatten();
            let Some((first, bindings)) = behind else {
                ancestors.push(None);
                continue;
            };
            if !seen.insert(first) {
                continue;
            }
            for level in self.program.with_extensions(first) {
                let is_own = !self.program.is_library_block(level);
                if let Some(parent) = self.program.blocks[level].parents.first().copied().filter(|_| is_own) {
                    match self.body(parent) {
                        Ok(parent) => pending.push(self.substitute(parent, &bindings)),
                        Err(_) => ancestors.push(None),
                    }
                }
                ancestors.extend((is_own || level == first).then(|| Some((level, bindings.clone()))));
            }
        }
        ancestors
    }

    fn is_defined_wherever_asked(&mut self, add: BlockId, member: &Member) -> bool {
        self.overrides(add, member)
            || self.program.table(add, member.name).to_vec().into_iter().any(|id| {
                let has_type = matches!((self.type_of_definition(id), self.member_type(member)), (Ok(a), Ok(b)) if self.same_written(a, b));
                has_type && self.is_exported(id) && self.assuming(&member.conditions, |this| this.undecided_conditions(id).is_ok_and(|own| own.is_empty()))
            })
    }

    /// An export that a signature of `add` reads, and that at some arguments is one export with another of its name.
    ///
    /// Inside the `add` the two are told apart by their definitions, and outside only by their types.
    pub fn collapsing_export(&mut self, add: BlockId, wanted: &Members) -> Checked<Option<Name>> {
        let (own, mut read) = (self.own_domain(add), Vec::new());
        for member in &wanted.exports {
            if !self.program.is_library(member.declaration) {
                let ty = self.member_type(member)?;
                read.extend(self.reads_of_signature(ty, own).exports);
            }
        }
        read.sort_unstable();
        read.dedup();
        for name in read {
            let namesakes: Vec<DefId> =
                self.program.table(add, name).iter().copied().filter(|&id| self.is_exported(id)).collect();
            for (place, &one) in namesakes.iter().enumerate() {
                for &other in &namesakes[..place] {
                    let types = [self.type_of_definition(one)?, self.type_of_definition(other)?];
                    if self.compare(types[0], types[1])? == Comparison::Unknown {
                        return Ok(Some(name));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Whether two exported definitions of an `add` have different types, which some arguments may make one.
    pub(super) fn may_be_one_export(&mut self, one: DefId, other: DefId) -> bool {
        let (Ok(ours), Ok(theirs)) = (self.type_of_definition(one), self.type_of_definition(other)) else {
            return true;
        };
        self.is_exported(other)
            && !self.holds_types(ours)
            && self.compare(ours, theirs).map_or(true, |outcome| outcome == Comparison::Unknown)
    }
}
