//! The exports that a name may mean: those of the imported domains, or of one domain.

use super::Engine;
use super::imports::Imported;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, GuardId, ImportSource};
use crate::core::{Agreement, Checked, FactsId, Member, Members, Term, TermId};
use crate::names::Name;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Up to this many instances of one domain constructor are compared pair by pair.
const PAIRWISE: usize = 8;

/// One export in scope.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub term: TermId,
    pub ty: TermId,
    pub domain: TermId,
    /// The same for every spelling of one export of one domain.
    pub identity: (TermId, DefId),
    /// The domain is in scope only by evaluation.
    pub unseen: bool,
    /// Nor did the program ask for it.
    pub hidden: bool,
    /// Its condition holds only by evaluation.
    pub assumed: bool,
    /// Its condition is not known to hold. The stock compiler often lets that pass.
    pub unsure: bool,
    /// It is imported in another branch, outside which its domain may be ill-typed.
    pub is_stray: bool,
    /// It rests on a condition, or on a test around it.
    pub conditional: bool,
    pub spelt_twice: bool,
    /// The block that imports it.
    pub importer: Option<BlockId>,
    pub inferred_from: Option<BlockId>,
    /// The `with` whose signatures use it although a parent declares it.
    pub inherited_by: Option<BlockId>,
}

/// What a name was found to mean in a block, inside another, and in one branch.
pub struct LastSearch {
    place: (BlockId, Option<BlockId>, FactsId),
    meanings: Vec<Meaning>,
}

impl Engine<'_> {
    /// The exports called `name` that are in scope at `site`, from blocks inside `hidden_from`.
    pub fn imported_meanings(
        &mut self,
        site: ExprId,
        name: Name,
        hidden_from: Option<BlockId>,
    ) -> Vec<Meaning> {
        let own_block = self.program.exprs[site].block;
        let place = (own_block, hidden_from, self.facts());
        if let Some(last) = self.host.last_meanings.get(&name).filter(|last| last.place == place) {
            return last.meanings.clone();
        }
        let before = self.ledger();
        let meanings = self.search_imports(own_block, name, hidden_from);
        if self.is_final_since(before) && self.are_imports_complete(own_block, hidden_from) {
            self.host.last_meanings.insert(name, LastSearch { place, meanings: meanings.clone() });
        }
        meanings
    }

    fn search_imports(
        &mut self,
        own_block: BlockId,
        name: Name,
        hidden_from: Option<BlockId>,
    ) -> Vec<Meaning> {
        let tested = !self.known_categories().is_empty()
            || !self.refuted_categories().is_empty()
            || self.cases().is_some();
        let mut sources: Vec<(BlockId, Rc<Imported>)> = Vec::new();
        for block in self.importing_blocks(own_block, hidden_from) {
            let domains = self.settled_imports(block).into_iter().flat_map(|imports| &imports.domains);
            let offering = domains.filter(|imported| tested || imported.members.declares(name));
            sources.extend(offering.map(|imported| (block, Rc::clone(imported))));
        }
        sources.sort_by_key(|(_, imported)| (imported.route.unseen, !imported.route.explicit));
        let mut meanings: Vec<Meaning> = Vec::new();
        let mut done = FxHashSet::default();
        for (block, imported) in sources {
            if !done.insert((imported.domain, Rc::as_ptr(&imported.members)))
                || self.has_no_value_here(&imported)
            {
                continue;
            }
            let first = meanings.len();
            self.collect_with_tests(imported.domain, &imported.members, name, &mut meanings);
            let in_signatures = self.program.blocks[block].kind == BlockKind::With
                && self.program.blocks[block]
                    .defaults
                    .is_none_or(|defaults| !self.program.encloses(defaults, own_block))
                && imported.domain == self.own_domain(block)
                && !self.imports_self(block);
            let is_stray = meanings.len() > first
                && !self.is_within(imported.route.guard)
                && !self.is_formed_here(imported.domain);
            for meaning in &mut meanings[first..] {
                meaning.is_stray = is_stray;
                meaning.unseen |= imported.route.unseen;
                meaning.hidden = imported.route.unseen && !imported.route.explicit;
                (meaning.inferred_from, meaning.importer) = (imported.inferred_from, Some(block));
                let inherited = self.program.definitions[meaning.identity.1].block != block;
                meaning.inherited_by = (in_signatures && inherited).then_some(block);
            }
        }
        if self.facts() != FactsId::NONE && self.program.is_own(own_block) {
            self.collect_in_branch(own_block, name, hidden_from, &mut meanings);
        }
        self.hide_outer_views(&mut meanings);
        self.identify_spellings(&mut meanings);
        meanings
    }

    /// Adds the exports of what each imported type evaluates to in the current branch alone.
    fn collect_in_branch(
        &mut self,
        own_block: BlockId,
        name: Name,
        hidden_from: Option<BlockId>,
        meanings: &mut Vec<Meaning>,
    ) {
        for block in self.importing_blocks(own_block, hidden_from) {
            let all: Vec<Rc<Imported>> = self
                .settled_imports(block)
                .into_iter()
                .flat_map(|imports| &imports.domains)
                .cloned()
                .collect();
            for imported in all {
                if !self.is_computed_from_parameters(imported.domain)
                    || imported.route.partial
                    || !(self.is_within(imported.route.guard) || self.is_formed_here(imported.domain))
                {
                    continue;
                }
                let shape =
                    self.briefly_shaped(imported.domain).filter(|&own| self.constructed_by(own).is_some());
                for meaning in
                    shape.and_then(|own| self.exported_meanings(own, name).ok()).unwrap_or_default()
                {
                    if meanings.iter().all(|own| {
                        own.identity.1 != meaning.identity.1
                            || !self.are_known_equal(own.domain, meaning.domain)
                    }) {
                        meanings.push(Meaning {
                            unseen: true,
                            hidden: true,
                            importer: Some(block),
                            ..meaning
                        });
                    }
                }
            }
        }
    }

    /// An import is seen in other branches than its own, where the arguments of its domain may have no end.
    fn has_no_value_here(&mut self, imported: &Imported) -> bool {
        let (guard, domain) = (imported.route.guard, imported.domain);
        let is_outside = guard != GuardId::NONE
            && self.site().is_some_and(|site| {
                self.program.guard_chain(self.program.exprs[site].guard).all(|own| own != guard)
            });
        if !is_outside && self.facts() == FactsId::NONE {
            return false;
        }
        // Whatever a library computes from values that have an end has one too.
        let is_computed = |id: DefId| {
            !self.program.is_library(id)
                && self.program.definitions[id].kind == DefKind::Constant
                && self.program.add_defining(id).is_none()
        };
        let mut parts = Vec::new();
        let mut pending = vec![domain];
        while let Some(part) = pending.pop() {
            match self.terms.get(part) {
                _ if self.head(part).is_some_and(is_computed) => parts.push(part),
                Term::Apply { arguments, .. } => pending.extend(self.terms.list(arguments)),
                _ => {}
            }
        }
        parts.into_iter().any(|part| {
            self.is_costly(part) && (is_outside || !self.under(FactsId::NONE, |this| this.is_costly(part)))
        })
    }

    /// Inside a `with`, a type that it declares is its own, although a domain of that category is imported.
    fn hide_outer_views(&mut self, meanings: &mut Vec<Meaning>) {
        let is_own = |this: &Self, meaning: &Meaning| {
            this.head(meaning.domain).is_some_and(|id| this.program.definitions[id].name == Name::SELF)
        };
        let own: Vec<Meaning> = meanings.iter().copied().filter(|meaning| is_own(self, meaning)).collect();
        for inner in own {
            if meanings.len() > 1 && self.yields_types(inner.ty) {
                meanings.retain(|other| other.identity.1 != inner.identity.1 || is_own(self, other));
            }
        }
    }

    /// Whether a `with` says `import from %`.
    fn imports_self(&self, with: BlockId) -> bool {
        self.program.blocks[with].imports.iter().any(|import| match import.from {
            ImportSource::ValueOf(id) => self.program.definitions[id]
                .value
                .is_some_and(|domain| matches!(self.program.exprs[domain].kind, ExprKind::Name(Name::SELF))),
            _ => false,
        })
    }

    /// The exports called `name` of one domain.
    pub fn exported_meanings(&mut self, domain: TermId, name: Name) -> Checked<Vec<Meaning>> {
        let view = self.exports_of(domain)?;
        if let Some(failure) = &view.members.unknown {
            self.note_gap(failure.clone());
        }
        let mut meanings = Vec::new();
        self.collect_with_tests(view.domain, &view.members, name, &mut meanings);
        for meaning in &mut meanings {
            meaning.unseen |= view.evaluated;
            meaning.inferred_from = view.inferred_from;
        }
        Ok(meanings)
    }

    /// Also collects what the `has` tests around have shown of the domain.
    fn collect_with_tests(
        &mut self,
        domain: TermId,
        members: &Members,
        name: Name,
        meanings: &mut Vec<Meaning>,
    ) {
        self.collect_meanings(domain, members, name, meanings);
        let declared = meanings.len();
        for tested in self.tested_members(domain) {
            self.collect_meanings(domain, &tested, name, meanings);
        }
        // An extension may ask of an argument what only a test here shows.
        if matches!(self.terms.get(domain), Term::Apply { .. })
            && self.head(domain).is_some_and(|base| self.program.own_extensions(base).next().is_some())
            && !self.known_categories().is_empty()
            && let Ok(view) = self.exports_of(domain)
        {
            self.collect_meanings(domain, &view.members, name, meanings);
        }
        self.collect_by_cases(domain, members, name, meanings);
        meanings[declared..].iter_mut().for_each(|meaning| meaning.conditional = true);
        // The stock compiler also shows the `else` of a test what the test asked for.
        let sure = meanings.len();
        for &(subject, category) in self.refuted_categories().iter() {
            if !self.options.is_strict()
                && self.same_written(subject, domain)
                && let Ok(refuted) = self.members(category, domain)
            {
                self.collect_meanings(domain, &refuted, name, meanings);
            }
        }
        meanings[sure..].iter_mut().for_each(|meaning| meaning.unsure = true);
    }

    /// After `A or B`, an export is there if it is in both cases. The stock compiler may take one that is in either.
    fn collect_by_cases(
        &mut self,
        domain: TermId,
        members: &Members,
        name: Name,
        meanings: &mut Vec<Meaning>,
    ) {
        let Some(cases) = self.cases() else { return };
        let [first, second] = cases.map(|case| {
            let mut found = Vec::new();
            self.under(case, |this| {
                ast_import::with_stack(|| this.collect_with_tests(domain, members, name, &mut found))
            });
            found
        });
        for (own, others) in
            first.iter().map(|own| (own, &second)).chain(second.iter().map(|own| (own, &first)))
        {
            let is_sure = !own.unsure
                && others.iter().any(|other| !other.unsure && self.same_written(other.ty, own.ty));
            match meanings.iter().position(|known| self.same_export(known, domain, own.ty)) {
                Some(known) => meanings[known].unsure &= !is_sure,
                None if is_sure || !self.options.is_strict() => {
                    meanings.push(Meaning { unsure: !is_sure, ..*own })
                }
                None => {}
            }
        }
    }

    /// Whether the conditions of those of the `members` that are `member` at the type `ty` leave no case out.
    fn is_exported_either_way(&mut self, members: &Members, member: &Member, ty: TermId) -> bool {
        let mut alike: Vec<&[(TermId, bool)]> = Vec::new();
        for other in members.named(member.name) {
            alike.extend(
                self.member_type(other)
                    .is_ok_and(|own| self.same_written(own, ty))
                    .then_some(&other.conditions[..]),
            );
        }
        alike.dedup();
        let is_denied = |own: &&[(TermId, bool)]| own.iter().any(|condition| !condition.1);
        alike.len() > 1 && alike.iter().any(is_denied) && self.one_always_holds(&alike)
    }

    /// The defaults called `name` at a type that no signature has. They are exports too.
    fn overloading_defaults<'m>(&mut self, members: &'m Members, name: Name) -> Vec<&'m Member> {
        let mut defaults: Vec<&Member> = members
            .defaults
            .iter()
            .filter(|own| {
                own.name == name && own.nominal && self.program.definitions[own.declaration].declared
            })
            .collect();
        defaults.retain(|default| {
            let Ok(ty) = self.member_type(default) else { return false };
            let declared: Checked<Vec<TermId>> =
                members.named(name).map(|own| self.member_type(own)).collect();
            declared.is_ok_and(|declared| {
                !declared.contains(&ty)
                    && declared.into_iter().all(|own| matches!(self.equality(own, ty), Ok(None)))
            })
        });
        defaults
    }

    pub(super) fn collect_meanings(
        &mut self,
        domain: TermId,
        members: &Members,
        name: Name,
        meanings: &mut Vec<Meaning>,
    ) {
        let overloads = self.overloading_defaults(members, name);
        for member in members.named(name).chain(overloads) {
            let found =
                self.member_type(member).and_then(|ty| Ok((ty, self.conditions_agree(&member.conditions)?)));
            let (ty, assumed, unsure) = match found {
                Ok((ty, Some(agreement))) => (ty, agreement != Agreement::Written, false),
                Ok((ty, None)) if self.is_exported_either_way(members, member, ty) => (ty, false, false),
                Ok((ty, None))
                    if member.conditions.iter().all(|&(test, _)| self.tests_category(test))
                        && self.stock_may_overlook(&member.conditions) =>
                {
                    (ty, false, true)
                }
                Ok((ty, None)) if self.stock_skips_condition(member) => (ty, false, true),
                Ok((_, None)) => continue,
                Err(failure) => {
                    self.note_gap(failure);
                    continue;
                }
            };
            // A category may reach one export by several ways, and a block may import a domain twice.
            let near = meanings.len().saturating_sub(4 * PAIRWISE);
            if let Some(same) = meanings[near..].iter().position(|known| self.same_export(known, domain, ty))
            {
                let known = &mut meanings[near + same];
                if known.unsure && !unsure {
                    (known.unsure, known.assumed) = (false, assumed || members.computed);
                }
                continue;
            }
            let is_open = self.library_head(domain).is_none();
            let twin = meanings[near..].iter().find(|known| {
                is_open && known.domain == domain && self.same_type(known.ty, ty).unwrap_or(false)
            });
            let identity = twin.map_or((domain, member.declaration), |twin| twin.identity);
            meanings.push(Meaning {
                term: self
                    .abbreviation_of(member, ty)
                    .unwrap_or_else(|| self.term(Term::Export { domain, name, ty })),
                ty,
                domain,
                identity,
                unseen: false,
                hidden: false,
                assumed: assumed || members.computed,
                unsure,
                is_stray: false,
                conditional: !member.conditions.is_empty(),
                spelt_twice: false,
                importer: None,
                inferred_from: None,
                inherited_by: None,
            });
        }
    }

    /// A type that an `add` with no category defines without a type, such as `Nat == Integer`, is its body.
    fn abbreviation_of(&mut self, member: &Member, ty: TermId) -> Option<TermId> {
        let definition = &self.program.definitions[member.declaration];
        if definition.kind != DefKind::Constant || definition.declared || !self.holds_types(ty) {
            return None;
        }
        let constant = self.term(Term::Variable(member.declaration));
        self.abbreviated(constant).map(|body| self.substitute(body, &member.bindings))
    }

    fn same_export(&mut self, known: &Meaning, domain: TermId, ty: TermId) -> bool {
        let is_pretend = |own: TermId| matches!(self.terms.get(own), Term::Pretend { .. });
        let may_be_same = known.domain == domain
            || is_pretend(known.domain)
            || is_pretend(domain)
            || self.head(known.domain) == self.head(domain)
            || self.add_of_self(known.domain).or(self.add_of_self(domain)).is_some();
        may_be_same && self.same_written(known.domain, domain) && self.same_written(known.ty, ty)
    }

    /// Gives one identity to the exports of domains that are equal, such as `Vec(7)` and `Vec(3+4)`.
    fn identify_spellings(&mut self, meanings: &mut [Meaning]) {
        // Two of the libraries' domains can be equal only if they have one constructor.
        let all_compiled = meanings.iter().all(|meaning| self.library_head(meaning.domain).is_some());
        let kind =
            |meaning: &Meaning| (meaning.identity.1, self.head(meaning.domain).filter(|_| all_compiled));
        let declarations: Vec<_> = meanings.iter().map(kind).collect();
        let mut order: Vec<usize> = (0..meanings.len()).collect();
        order.sort_by_key(|&index| declarations[index]);
        for group in
            order.chunk_by(|&a, &b| declarations[a] == declarations[b]).filter(|group| group.len() > 1)
        {
            let mut classes = rustc_hash::FxHashMap::default();
            for (place, &index) in group.iter().enumerate() {
                let domain = meanings[index].domain;
                let twin = match group.len() <= PAIRWISE {
                    true => group[..place]
                        .iter()
                        .copied()
                        .find(|&other| self.are_known_equal(meanings[other].domain, domain)),
                    false => Some(*classes.entry(self.normal_form(domain)).or_insert(index))
                        .filter(|&twin| twin != index),
                };
                if let Some(twin) = twin {
                    meanings[index].identity = meanings[twin].identity;
                    (meanings[index].spelt_twice, meanings[twin].spelt_twice) = (true, true);
                }
            }
        }
    }
}
