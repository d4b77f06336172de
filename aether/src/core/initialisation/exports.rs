//! Which of the program's definitions may run when a domain is used.

use super::Analysis;
use super::flow::Flow;
use crate::blocks::{BlockId, DefId, DefKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Host, Member};
use crate::names::Name;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How many calls in a row are followed.
const CALLS: usize = 16;

impl<H: Host> Analysis<'_, '_, H> {
    /// `add`, its extensions, and the same of its parents, as far as they are the program's own.
    fn family(&mut self, add: BlockId) -> Vec<BlockId> {
        let (mut family, mut next) = (self.core.program.with_extensions(add), 0);
        while let Some(&level) = family.get(next) {
            next += 1;
            let parent = self.core.program.blocks[level]
                .parents
                .first()
                .and_then(|&parent| self.core.known_body(parent));
            if let Some(parent) =
                parent.and_then(|parent| self.core.add_of(parent)).filter(|parent| !family.contains(parent))
            {
                family.extend(self.core.program.with_extensions(parent));
            }
        }
        family.retain(|&level| self.core.program.is_own(level));
        family
    }

    /// The definitions that the export `name` of `add` may be. A default leads on to the exports that it uses.
    pub(super) fn definitions_behind(&mut self, add: BlockId, name: Name) -> Rc<[DefId]> {
        if let Some(known) = self.exports.get(&(add, name)) {
            return Rc::clone(known);
        }
        let (family, mut names, mut found, mut next) = (self.family(add), vec![name], Vec::new(), 0);
        while let Some(&name) = names.get(next) {
            next += 1;
            for &level in &family {
                found.extend(
                    self.core.program.table(level, name).iter().filter(|&&id| self.core.is_exported(id)),
                );
                // A parent that is given `%` may use all of it.
                if self.core.program.has_parent_inside(level)
                    && self.core.program.table(level, name).is_empty()
                {
                    found.extend(self.all_definitions(level).iter());
                }
                let Ok(members) = self.core.members_of_add(level) else { continue };
                for default in members.defaults.iter().filter(|default| default.name == name) {
                    let Some(body) = (!self.core.overrides(level, default))
                        .then(|| self.core.body(default.declaration).ok())
                        .flatten()
                    else {
                        continue;
                    };
                    found.extend(Some(default.declaration).filter(|&id| self.is_tracked(id)));
                    for used in self.exports_of_self(body) {
                        if used == Name::ANONYMOUS {
                            found.extend(self.all_definitions(add).iter());
                        }
                        names.extend(Some(used).filter(|used| !names.contains(used)));
                    }
                }
            }
        }
        Rc::clone(self.exports.entry((add, name)).or_insert(found.into()))
    }

    /// The exports of `%` that a default uses. The anonymous name stands for all, where `%` is passed on.
    fn exports_of_self(&self, default: TermId) -> Vec<Name> {
        let (program, terms) = (&self.core.program, &self.core.terms);
        let is_self = |domain| matches!(terms.get(domain), Term::Variable(id) if program.definitions[id].kind == DefKind::SelfDomain);
        let (mut names, mut pending, mut seen) = (Vec::new(), vec![default], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            match terms.get(term) {
                Term::Export { domain, name, .. } if is_self(domain) => names.push(name),
                Term::Has { domain, category } if is_self(domain) => pending.push(category),
                Term::Variable(_) if is_self(term) => names.push(Name::ANONYMOUS),
                Term::Add(_) => names.push(Name::ANONYMOUS),
                Term::Variable(id) | Term::Define(id) | Term::Assert(id)
                    if program.definitions[id].block > BlockId::TOP =>
                {
                    pending.extend(self.core.known_body(id))
                }
                Term::Lambda { body, .. } => pending.push(body),
                Term::Map { .. } | Term::Compound(..) => {}
                _ => pending.extend(self.core.computed_parts(term)),
            }
        }
        names
    }

    /// If `term` is a domain, or makes one, whoever gets it may use each export that `is_known`.
    pub(super) fn pass_domain(
        &mut self,
        term: TermId,
        is_known: impl Fn(&Self, DefId) -> bool,
        flow: &mut Flow,
    ) {
        let made =
            self.core.head(term).filter(|&id| self.core.program.definitions[id].kind == DefKind::Constant);
        let literal = if let Term::Add(add) = self.core.terms.get(term) { Some(add) } else { None };
        let Some(add) = made
            .and_then(|id| self.core.program.add_defining(id))
            .or(literal)
            .or(self.core.add_of_self(term))
        else {
            return;
        };
        let add = self
            .core
            .program
            .extended_by(add)
            .and_then(|base| self.core.program.add_defining(base))
            .unwrap_or(add);
        for id in self.all_definitions(add).iter().copied().filter(|&id| is_known(self, id)) {
            flow.read(id);
        }
    }

    pub(super) fn all_definitions(&mut self, add: BlockId) -> Rc<[DefId]> {
        if let Some(known) = self.exports.get(&(add, Name::ANONYMOUS)) {
            return Rc::clone(known);
        }
        let mut found = Vec::new();
        for level in self.family(add) {
            found.extend(
                self.core.program.blocks[level].slots.iter().filter(|&&id| self.core.is_exported(id)),
            );
            let defaults =
                self.core.members_of_add(level).into_iter().flat_map(|members| members.defaults.clone());
            found.extend(defaults.map(|default| default.declaration).filter(|&id| self.is_tracked(id)));
        }
        Rc::clone(self.exports.entry((add, Name::ANONYMOUS)).or_insert(found.into()))
    }

    /// Whether computing the constant `id` may come to read it, and not only make functions that do.
    pub(super) fn runs_into(&mut self, id: DefId) -> bool {
        let mut pending: Vec<(TermId, usize)> =
            self.core.known_body(id).map(|body| (body, 0)).into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some((term, calls)) = pending.pop() {
            if !seen.insert((term, calls)) {
                continue;
            }
            let mut used = Vec::new();
            match self.core.terms.get(term) {
                Term::Variable(own) if own == id => return true,
                Term::Variable(own) if self.core.program.definitions[own].kind == DefKind::Constant => {
                    used.push(own)
                }
                Term::Variable(own) if self.core.program.definitions[own].kind == DefKind::Axiom => {}
                Term::Define(own) | Term::Assert(own) => used.push(own),
                Term::Apply { callee, arguments } if calls < CALLS => {
                    pending.extend(
                        self.core
                            .terms
                            .list(arguments)
                            .iter()
                            .map(|&own| (own, 0))
                            .chain([(callee, calls + 1)]),
                    );
                }
                Term::Lambda { body, .. } => pending.extend(calls.checked_sub(1).map(|calls| (body, calls))),
                Term::Export { domain, name: own, ty } => match self.core.add_of(domain) {
                    Some(add) if !self.family(add).is_empty() => {
                        used.extend(self.definitions_behind(add, own).iter())
                    }
                    // Compiled code can only call a function that it is given.
                    Some(add) if calls == 0 || !self.takes_code(add, own, ty) => {}
                    Some(_) => return true,
                    None => used.extend(
                        self.core.implementations(own).into_iter().filter(|&own| self.is_tracked(own)),
                    ),
                },
                Term::Generate { .. } => {}
                Term::Advance(_) | Term::Spread { .. } => return true,
                _ if calls > 0 => return true,
                _ => pending.extend(self.core.computed_parts(term).into_iter().map(|part| (part, 0))),
            }
            if used.contains(&id) {
                return true;
            }
            pending.extend(used.into_iter().filter_map(|own| Some((self.core.known_body(own)?, calls))));
        }
        false
    }

    /// Whether the library's `add` declares an export `name` that takes a function or a generator as such.
    fn takes_code(&mut self, add: BlockId, name: Name, ty: TermId) -> bool {
        let skeleton = self.core.skeleton(ty);
        let Ok(members) = self.core.members_of_add(add) else { return true };
        let is_like =
            |this: &mut Self, member: &Member| this.core.member_skeleton(member).overlaps(&skeleton);
        let types: Vec<_> = members
            .named(name)
            .filter(|member| is_like(self, member))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|member| self.core.member_type(member))
            .collect();
        let (program, terms) = (&self.core.program, &self.core.terms);
        let is_code = |part| {
            matches!(part, Term::Map { .. })
                || matches!(part, Term::Variable(id) if program.definitions[id].name == Name::GENERATOR)
        };
        let takes = |ty: TermId| terms.children(ty).into_iter().any(|part| terms.any(part, is_code));
        types.is_empty() || types.into_iter().any(|ty| ty.map_or(true, takes))
    }
}
