//! The effects of an export: those of every definition, default or compiled operation that may provide it.

use super::Purity;
use super::premises::Premise;
use super::search::{Place, Search};
use super::skeletons::ALIASES;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::categories::Member;
use crate::core::conduct::{Conduct, OF_RATIONALS, conduct, is_among};
use crate::core::terms::{Compound, Term, TermId, TermList};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Effect;
use crate::reliance::{Reliance, Skeleton, Spelling, Usage};

/// What may provide an export.
pub enum Provider {
    Definition(DefId),
    /// A default, and the `add` whose category has it.
    Default(DefId, BlockId),
    /// The operation with this type of the library's `add`.
    Compiled(BlockId, Skeleton),
    /// Whatever this parent is.
    Parent(TermId),
    Unchecked,
}

impl<H: Host> Core<'_, H> {
    pub(in crate::core) fn usage(&mut self, name: Name, ty: TermId, calls: u8) -> Usage {
        Usage { name: self.program.names.bytes(name).into(), ty: self.skeleton(ty), calls }
    }

    /// The `add` of `domain`, where a category's `%` is the one that its default serves.
    fn add_at(&mut self, domain: TermId, place: Place) -> Option<BlockId> {
        let served = place
            .serves
            .filter(|own| self.terms.get(domain) == Term::Variable(self.program.blocks[own.0].slots[0]));
        self.add_of(domain).or(served.map(|own| own.1))
    }

    pub(super) fn search_export(
        &mut self,
        export: TermId,
        calls: u8,
        place: Place,
        search: &mut Search,
    ) -> Purity {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return Ok(()) };
        self.search_term(domain, 0, place, search)?;
        let (usage, written) = (self.usage(name, ty, calls), self.behind_aliases(domain));
        match (self.add_at(domain, place), self.terms.get(written)) {
            // Only its declaration tells a constructor from an operation, such as `first`, whose values here are domains.
            (Some(add), _)
                if self.program.is_library_block(add)
                    && !self.program.has_own_extensions(add)
                    && (calls == 0 || !usage.ty.gives_types()) =>
            {
                match calls == 1 && self.is_rationals(written) && is_among(&usage.name, OF_RATIONALS) {
                    true => Ok(()),
                    false => self.compiled_purity(add, &usage.ty, &usage),
                }
            }
            (Some(add), _) => self.rely_on(Premise::Export(add, usage)),
            (None, Term::Compound(kind, _)) => self.language_purity(kind, &usage),
            (None, _) => self.unknown_export(domain, usage),
        }
    }

    /// Whether `domain` is the library's `Fraction Integer`, and the program has not extended `Integer`.
    fn is_rationals(&mut self, domain: TermId) -> bool {
        let Term::Apply { arguments, .. } = self.terms.get(domain) else { return false };
        let &[ring] = self.terms.list(arguments) else { return false };
        let ring = self.behind_aliases(ring);
        self.program.computes_library()
            && self.library_head(domain).is_some_and(|own| self.program.names.bytes(own) == b"Fraction")
            && self.library_head(ring) == Some(Name::INTEGER)
            && self.add_of(ring).is_some_and(|add| !self.program.has_own_extensions(add))
    }

    /// Whether a call is of an operation that only reads strings, on literals that nothing else can get at.
    pub(super) fn reads_only_literals(&mut self, callee: TermId, arguments: TermList) -> bool {
        let Term::Export { domain, name, ty } = self.terms.get(callee) else { return false };
        let is_literal = |&argument: &TermId| matches!(self.terms.get(argument), Term::Literal(..));
        self.terms.list(arguments).iter().all(is_literal)
            && matches!(self.terms.get(domain), Term::Variable(_))
            && self.add_of(domain).is_some_and(|add| {
                let ty = self.skeleton(ty);
                self.program.is_library_block(add)
                    && !self.program.has_own_extensions(add)
                    && self.conduct_of(add, self.program.names.bytes(name), &ty) == Conduct::ReadsText
            })
    }

    fn language_purity(&self, kind: Compound, usage: &Usage) -> Purity {
        let is_test = kind == Compound::Enumeration && matches!(&*usage.name, b"=" | b"~=");
        if usage.calls == 0 || is_test { Ok(()) } else { Err(Effect::Compiled(usage.name.clone()).into()) }
    }

    fn unknown_export(&mut self, domain: TermId, export: Usage) -> Purity {
        let category = self.named_category_of(domain);
        self.rely_on(Premise::Shared(Reliance::Exports { export, category }))
    }

    /// A category that a parameter or a `%` is declared to have, by its name.
    fn named_category_of(&mut self, domain: TermId) -> Option<Spelling> {
        let Term::Variable(id) = self.terms.get(domain) else { return None };
        let block = match self.program.definitions[id].kind {
            DefKind::SelfDomain => self.program.definitions[id].block,
            _ => self.constructed_by(self.known_type(id)?)?,
        };
        self.name_of_block(block).filter(|_| self.program.blocks[block].kind == BlockKind::With)
    }

    pub(super) fn conduct_of(&self, add: BlockId, name: &[u8], ty: &Skeleton) -> Conduct {
        match (self.name_of_block(add), ty) {
            (Some(domain), Skeleton::Function { parameters, .. }) => {
                let parameters: Vec<&[u8]> = parameters.iter().map(|own| own.spelling()).collect();
                conduct(self.program.base, &domain, name, &parameters)
            }
            _ => Conduct::Unknown,
        }
    }

    /// A library's constants are trusted to keep their values, and its types to be the same at the same arguments.
    fn compiled_purity(&mut self, add: BlockId, ty: &Skeleton, usage: &Usage) -> Purity {
        match (usage.calls, self.conduct_of(add, &usage.name, ty)) {
            (0, _) | (1, Conduct::Pure) => Ok(()),
            (1, Conduct::ReadsLists) => self.rely_on(Premise::Shared(Reliance::Lists)),
            (1, Conduct::ReadsText) => self.rely_on(Premise::Shared(Reliance::Text)),
            (1, _) if ty.gives_types() => Ok(()),
            _ => Err(Effect::Compiled(usage.name.clone()).into()),
        }
    }

    /// The effects of using an export of the domains that `add` makes. The program must have been checked.
    pub(super) fn export_purity(&mut self, add: BlockId, usage: &Usage, search: &mut Search) -> Purity {
        let name = self.program.names.intern(&usage.name);
        if self.is_replaced(add, name, &usage.ty) {
            return Err(Effect::Replaced(usage.name.clone()).into());
        }
        self.providers(add, name, &usage.ty).into_iter().try_for_each(|provider| match provider {
            Provider::Definition(id) => self.search_name(id, usage.calls, Place::INSIDE, search),
            Provider::Default(id, level) => {
                let own = self.own_domain(level);
                let with = self.program.blocks[self.program.definitions[id].block].parent;
                [Some(add), self.add_of(own)].into_iter().try_for_each(|served| {
                    let serves = with.zip(served);
                    self.search_name(id, usage.calls, Place { serves, ..Place::INSIDE }, search)
                })
            }
            Provider::Compiled(owner, ty) => self.compiled_purity(owner, &ty, usage),
            Provider::Parent(parent) => self.unknown_export(parent, usage.clone()),
            Provider::Unchecked => Err(Effect::Unchecked.into()),
        })
    }

    /// All that may provide an export of `add` with this name and such a type.
    pub(super) fn providers(&mut self, add: BlockId, name: Name, ty: &Skeleton) -> Vec<Provider> {
        let (mut providers, mut levels, mut next) = (Vec::new(), self.program.with_extensions(add), 0);
        while let Some(&level) = levels.get(next) {
            next += 1;
            let parent = self.add_providers(level, name, ty, &mut providers);
            match parent.map(|parent| (parent, self.add_of(parent))) {
                Some((_, Some(parent))) if levels.contains(&parent) => {}
                Some((_, Some(parent))) if next <= ALIASES || self.program.extended_by(level).is_some() => {
                    levels.extend(self.program.with_extensions(parent))
                }
                Some((parent, _)) => providers.push(Provider::Parent(parent)),
                None => {}
            }
        }
        providers
    }

    /// Adds the providers in one `add`, and gives its parent if that may have more.
    fn add_providers(
        &mut self,
        add: BlockId,
        name: Name,
        ty: &Skeleton,
        providers: &mut Vec<Provider>,
    ) -> Option<TermId> {
        let own = self.own_domain(add);
        let members = self.members_in_scope(add, own).ok().filter(|members| members.unknown.is_none());
        let Some(members) = members.filter(|_| self.program.blocks[add].open.is_none()) else {
            providers.push(Provider::Unchecked);
            return None;
        };
        if self.program.is_library_block(add) {
            let owner = self.add_of(own).unwrap_or(add);
            let declared = self.members_of_add(add).unwrap_or(members);
            let skeletons: Vec<Skeleton> =
                declared.named(name).map(|member| self.member_skeleton(member)).collect();
            providers.extend(
                skeletons
                    .into_iter()
                    .filter(|own| own.overlaps(ty))
                    .map(|own| Provider::Compiled(owner, own)),
            );
            return None;
        }
        for id in self.program.table(add, name).to_vec() {
            if self.is_exported(id) && self.definition_skeleton(id).overlaps(ty) {
                providers.push(Provider::Definition(id));
            }
        }
        for default in members.defaults.iter().filter(|default| default.name == name) {
            if self.member_skeleton(default).overlaps(ty) && !self.overrides(add, default) {
                providers.push(Provider::Default(default.declaration, add));
            }
        }
        let &parent = self.program.blocks[add].parents.first()?;
        let mut declared = members.named(name).peekable();
        let is_overridden = declared.peek().is_some()
            && declared
                .all(|member| !self.member_skeleton(member).overlaps(ty) || self.overrides(add, member));
        self.body(parent).ok().filter(|_| !is_overridden)
    }

    pub(in crate::core) fn member_skeleton(&mut self, member: &Member) -> Skeleton {
        self.member_type(member).map_or(Skeleton::ANY, |ty| self.skeleton(ty))
    }

    pub(in crate::core) fn definition_skeleton(&mut self, id: DefId) -> Skeleton {
        self.type_of_definition(id).map_or(Skeleton::ANY, |ty| self.skeleton(ty))
    }

    /// Whether `add` defines `member` itself, under no condition.
    pub(in crate::core) fn overrides(&mut self, add: BlockId, member: &Member) -> bool {
        let outside = self.program.definitions[self.program.blocks[add].slots[0]].guard;
        self.program.table(add, member.name).to_vec().into_iter().any(|id| {
            self.is_exported(id)
                && self.program.definitions[id].guard == outside
                && matches!((self.type_of_definition(id), self.member_type(member)), (Ok(own), Ok(wanted)) if self.same_written(own, wanted) || self.same_type(own, wanted).unwrap_or(false))
        })
    }
}
