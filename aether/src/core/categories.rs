//! Rules With1 and With2: what a category has, once its parents are opened.

use super::failure::{Checked, Failure, Verdict};
use super::terms::{Binding, Term, TermId, TermVec};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::names::Name;
use crate::problem::{Limit, Problem};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::Cell;
use std::rc::Rc;

/// How many generations of parents a category may have.
pub const GENERATIONS: u32 = 500;
/// How many ancestors a category may have. Conditional parents can double the number in each generation.
pub const ANCESTORS: usize = 10_000;
/// In a list of categories, those after this are a parent's.
const PARENTS: TermId = TermId::EXIT;

/// Tests with the outcomes under which something is part of a category.
pub type Conditions = Rc<[(TermId, bool)]>;

/// An export or a default of a category, for one domain.
#[derive(Clone)]
pub struct Member {
    pub name: Name,
    pub declaration: DefId,
    /// The category's arguments, and the domain for its `%`.
    pub bindings: Rc<[Binding]>,
    pub conditions: Conditions,
    /// It comes with a named category, which a domain has or lacks as a whole.
    pub nominal: bool,
    ty: Cell<Option<TermId>>,
}

impl Member {
    /// An export that no text declares.
    pub fn of_language(name: Name, ty: TermId) -> Member {
        let (bindings, conditions) = (Rc::default(), Rc::default());
        Member {
            name,
            declaration: DefId::LANGUAGE,
            bindings,
            conditions,
            nominal: false,
            ty: Cell::new(Some(ty)),
        }
    }
}

/// An `export from`.
pub struct Cascade {
    pub domain: TermId,
    /// The category that restricts it.
    pub only: Option<TermId>,
    pub conditions: Conditions,
    /// Only the parent of an `add` has it.
    pub is_borrowed: bool,
}

/// Everything that a category has, for one domain.
#[derive(Default)]
pub struct Members {
    pub exports: Vec<Member>,
    by_name: FxHashMap<Name, SmallVec<[u32; 2]>>,
    /// A category's own come before its parents'.
    pub defaults: Vec<Member>,
    /// The named categories that it is or extends, and whether each is reached through another.
    pub ancestors: Vec<(TermId, Conditions, bool)>,
    /// The places of those that only the parent of an `add` has. A compiled `has` does not find them.
    pub borrowed: FxHashSet<usize>,
    /// The ancestors while they are being collected, and whether each is borrowed.
    opened: FxHashSet<(TermId, Conditions, bool)>,
    pub cascades: Vec<Cascade>,
    /// Found only by evaluating a category.
    pub computed: bool,
    /// Why there may be more.
    pub unknown: Option<Failure>,
    /// Some of it is still being checked.
    pub incomplete: bool,
}

impl Members {
    pub fn declares(&self, name: Name) -> bool {
        self.by_name.contains_key(&name)
    }

    pub fn named(&self, name: Name) -> impl Iterator<Item = &Member> {
        self.by_name.get(&name).into_iter().flatten().map(|&index| &self.exports[index as usize])
    }

    fn add_ancestor(&mut self, category: TermId, lineage: &Lineage) {
        self.borrowed.extend(lineage.is_borrowed.then_some(self.ancestors.len()));
        self.ancestors.push((category, Rc::clone(&lineage.conditions), lineage.nominal));
    }

    /// A default is an export even if no signature declares it.
    fn export_bare_defaults(&mut self) {
        let bare: Vec<Member> =
            self.defaults.iter().filter(|own| !self.declares(own.name)).cloned().collect();
        bare.into_iter().for_each(|default| self.export(default));
    }

    pub fn export(&mut self, member: Member) {
        self.by_name.entry(member.name).or_default().push(self.exports.len() as u32);
        self.exports.push(member);
    }
}

/// A domain's exports.
pub struct View {
    /// The domain, in the spelling that has them.
    pub domain: TermId,
    pub members: Rc<Members>,
    /// That spelling was found by evaluation.
    pub evaluated: bool,
    /// They are the definitions of this `add`, whose declared type is only `Type`.
    pub inferred_from: Option<BlockId>,
}

/// Where the opening of a category has got to.
#[derive(Clone)]
struct Lineage {
    domain: TermId,
    conditions: Conditions,
    nominal: bool,
    /// The category is that of an `add`'s parent.
    is_borrowed: bool,
    generation: u32,
}

impl<H: Host> Core<'_, H> {
    /// Whether `term` is a category.
    pub fn is_category(&mut self, term: TermId) -> bool {
        match self.terms.get(term) {
            Term::With(_) | Term::ExportsOf(_) => return true,
            Term::If { then, otherwise, ty: TermId::TYPE, .. } => {
                return ast_import::with_stack(|| self.is_category(then) && self.is_category(otherwise));
            }
            Term::Type
            | Term::Category
            | Term::Exit
            | Term::Map { .. }
            | Term::Compound(..)
            | Term::Add(_) => return false,
            Term::Variable(id) if self.program.definitions[id].kind == DefKind::SelfDomain => return false,
            Term::Variable(id) if self.known_type(id).is_some() => {
                return self.known_type(id) == Some(TermId::CATEGORY);
            }
            _ => {}
        }
        if let Some(known) = self.recall(|core| &mut core.categories, term) {
            return known;
        }
        let before = self.ledger();
        let Ok(ty) = self.type_of(term) else { return false };
        self.remember(|core| &mut core.categories, term, ty == TermId::CATEGORY, before);
        ty == TermId::CATEGORY
    }

    /// Whether the values of `ty` are domains or categories.
    pub fn holds_types(&mut self, ty: TermId) -> bool {
        ty == TermId::TYPE || ty == TermId::CATEGORY || self.is_category(ty)
    }

    /// Whether the values of `ty` are types, or functions that give types.
    pub fn yields_types(&mut self, mut ty: TermId) -> bool {
        while let Term::Map { result, .. } = self.terms.get(ty) {
            ty = result;
        }
        self.holds_types(ty)
    }

    pub fn members(&mut self, category: TermId, domain: TermId) -> Checked<Rc<Members>> {
        self.members_of_all(&[category], domain)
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
    pub fn members_in_scope(&mut self, block: BlockId, own: TermId) -> Checked<Rc<Members>> {
        if self.program.blocks[block].kind == BlockKind::With {
            let category = self.term(Term::With(block));
            return self.members(category, own);
        }
        let mut categories = vec![self.category_of_add(block)?];
        if matches!(self.terms.get(categories[0]), Term::ExportsOf(inferred) if inferred == block) {
            categories.clear();
        }
        categories.extend(self.earlier_categories(block)?);
        categories.push(PARENTS);
        match self.parent_categories(block) {
            Ok(parents) => categories.extend(parents),
            // The parent is being checked, and takes `%` as an argument.
            Err(failure) if self.program.has_parent_inside(block) && failure.verdict == Verdict::Rejected => {
                self.note_gap(failure)
            }
            Err(failure) => return Err(failure),
        }
        self.members_of_all(&categories, own)
    }

    pub fn members_of_all(&mut self, categories: &[TermId], domain: TermId) -> Checked<Rc<Members>> {
        let key = (self.terms.intern_list(categories), domain);
        if let Some(known) = self.recall(|core| &mut core.members, key) {
            return known.map_err(|failure| self.relocated(&failure));
        }
        let (before, mut members) = (self.ledger(), Members::default());
        let mut lineage =
            Lineage { domain, conditions: Rc::default(), nominal: false, is_borrowed: false, generation: 0 };
        let opened = categories.iter().try_for_each(|&category| {
            lineage.is_borrowed |= category == PARENTS;
            self.open_category(category, &lineage, &mut members)
        });
        if let (Err(failure), true) = (&opened, members.opened.len() > ANCESTORS) {
            self.remember(|core| &mut core.members, key, Err(failure.clone()), before);
        }
        opened?;
        members.opened = FxHashSet::default();
        members.export_bare_defaults();
        if categories.first() == Some(&TermId::TYPE) {
            self.add_language_exports(domain, &mut members);
        }
        let members = Rc::new(members);
        if !members.incomplete && categories != [TermId::TYPE] {
            self.remember(|core| &mut core.members, key, Ok(Rc::clone(&members)), before);
        }
        Ok(members)
    }

    fn open_category(&mut self, category: TermId, lineage: &Lineage, members: &mut Members) -> Checked<()> {
        if lineage.generation > GENERATIONS {
            return Err(self.definite(Problem::EndlessParents));
        }
        let lineage = &Lineage { generation: lineage.generation + 1, ..lineage.clone() };
        if let Some(named) = self.named_category(category) {
            return ast_import::with_stack(|| self.open_category(named, lineage, members));
        }
        let (inner, bindings) = self.split_instance(category);
        let (block, mut bindings) = match self.terms.get(inner) {
            Term::Type | Term::Exit => return Ok(()),
            Term::With(block) | Term::ExportsOf(block) => (block, bindings.to_vec()),
            _ if !self.is_category(category) => return Ok(()),
            Term::If { condition, then, otherwise, .. }
                if bindings.is_empty() && self.tests_category(condition) && self.is_stable(condition) =>
            {
                return [(then, true), (otherwise, false)].into_iter().try_for_each(|(branch, outcome)| {
                    let conditions =
                        lineage.conditions.iter().copied().chain([(condition, outcome)]).collect();
                    ast_import::with_stack(|| {
                        self.open_category(branch, &Lineage { conditions, ..lineage.clone() }, members)
                    })
                });
            }
            _ => match self.category_behind(category)? {
                Some((Term::With(block) | Term::ExportsOf(block), bindings)) => {
                    members.computed = true;
                    (block, bindings)
                }
                _ => {
                    // A parameter, or a category that depends on one: it is known by name alone.
                    members.add_ancestor(category, lineage);
                    let attempt = &self.attempt;
                    let cause = self
                        .head(category)
                        .filter(|&head| self.program.definitions[head].kind == DefKind::Constant);
                    members.unknown = cause.and(attempt.circular.clone().or(attempt.blind.clone()));
                    members.incomplete |= members.unknown.is_some();
                    return Ok(());
                }
            },
        };
        let mut lineage = lineage.clone();
        if self.program.blocks[block].kind == BlockKind::With
            && let Some(origin) = self.origin(block)
        {
            let name = self.substitute(origin, &bindings);
            let key = |is_borrowed| (name, Rc::clone(&lineage.conditions), is_borrowed);
            if (lineage.is_borrowed && members.opened.contains(&key(false)))
                || !members.opened.insert(key(lineage.is_borrowed))
            {
                return Ok(());
            }
            if members.opened.len() > ANCESTORS {
                return Err(self.definite(Problem::Limit(Limit::Ancestors)));
            }
            members.add_ancestor(name, &lineage);
            lineage.nominal = true;
        }
        bindings.push((self.program.blocks[block].slots[0], lineage.domain));
        ast_import::with_stack(|| self.open_block(block, bindings.into(), &lineage, members))
    }

    /// What a name for a category stands for, at its arguments as they are written. Gives nothing for a
    /// category that takes any other computation.
    fn named_category(&mut self, category: TermId) -> Option<TermId> {
        let (head, calls) = self.terms.spine(category);
        let Term::Variable(id) = self.terms.get(head) else { return None };
        let mut body =
            (self.program.definitions[id].kind == DefKind::Constant).then(|| self.body(id).ok())??;
        let mut bindings = Vec::new();
        for arguments in calls {
            let Term::Lambda { binder, body: inner, .. } = self.terms.get(body) else { return None };
            bindings.extend(self.bind(Some(binder), &arguments));
            body = inner;
        }
        matches!(self.terms.get(body), Term::With(_) | Term::Variable(_) | Term::Apply { .. })
            .then(|| self.substitute(body, &bindings))
    }

    fn open_block(
        &mut self,
        block: BlockId,
        bindings: Rc<[Binding]>,
        lineage: &Lineage,
        members: &mut Members,
    ) -> Checked<()> {
        let own = &self.program.blocks[block];
        let is_add = own.kind == BlockKind::Add;
        let defaults =
            own.defaults.map(|defaults| self.program.blocks[defaults].slots.clone()).unwrap_or_default();
        let (exports, cascades, parents) = (own.slots.clone(), own.cascades.clone(), own.parents.clone());
        if let (true, Some(construct)) = (is_add, own.open) {
            members.unknown = Some(self.unchecked(Problem::Unmodelled(construct)));
        }
        for id in
            exports.into_iter().chain(defaults).chain(cascades.iter().map(|cascade| cascade.0)).chain(parents)
        {
            let (name, kind) = (self.program.definitions[id].name, self.program.definitions[id].kind);
            if !matches!(kind, DefKind::Signature | DefKind::TypeExpression) && !self.is_exported(id) {
                continue;
            }
            let found = self.conditions_at(id, &bindings, lineage).and_then(|conditions| {
                let mut written = (kind == DefKind::TypeExpression).then(|| self.body(id)).transpose()?;
                // An `add` was asked for nothing of a parent that is known only as a type, even if it turns out a category.
                if let Some(parent) = written.filter(|_| !is_add && cascades.iter().all(|own| own.0 != id))
                    && !self.is_category(parent)
                {
                    written = Some(TermId::TYPE);
                }
                Ok((conditions, written.map(|written| self.substitute(written, &bindings))))
            });
            match found {
                Err(failure) => {
                    members.incomplete |= failure.verdict == Verdict::Rejected;
                    members.unknown = Some(failure);
                }
                Ok((conditions, None)) => {
                    let (bindings, nominal) = (Rc::clone(&bindings), lineage.nominal);
                    let member =
                        Member { name, declaration: id, bindings, conditions, nominal, ty: Cell::new(None) };
                    if kind == DefKind::Constant && !is_add {
                        members.defaults.push(member)
                    } else {
                        members.export(member)
                    }
                }
                Ok((conditions, Some(written))) => match cascades.iter().find(|cascade| cascade.0 == id) {
                    Some(&(_, only)) => {
                        let only = only.map(|only| self.body(only)).transpose()?;
                        let only = only.map(|only| self.substitute(only, &bindings));
                        members.cascades.push(Cascade {
                            domain: written,
                            only,
                            conditions,
                            is_borrowed: lineage.is_borrowed,
                        });
                    }
                    None => {
                        let parents = if is_add {
                            self.categories_of_domain(written)?
                        } else {
                            TermVec::from_slice(&[written])
                        };
                        let lineage = Lineage {
                            conditions,
                            is_borrowed: lineage.is_borrowed || is_add,
                            ..lineage.clone()
                        };
                        parents
                            .into_iter()
                            .try_for_each(|parent| self.open_category(parent, &lineage, members))?;
                    }
                },
            }
        }
        Ok(())
    }

    fn conditions_at(&mut self, id: DefId, bindings: &[Binding], lineage: &Lineage) -> Checked<Conditions> {
        let own = self.conditions_of(id)?;
        if own.is_empty() {
            return Ok(Rc::clone(&lineage.conditions));
        }
        let own: Vec<_> =
            own.into_iter().map(|(test, outcome)| (self.substitute(test, bindings), outcome)).collect();
        Ok(lineage.conditions.iter().copied().chain(own).collect())
    }

    pub fn member_type(&mut self, member: &Member) -> Checked<TermId> {
        if let Some(known) = member.ty.get() {
            return Ok(known);
        }
        let declared = self.type_of_definition(member.declaration)?;
        let ty = self.substitute(declared, &member.bindings);
        member.ty.set(Some(ty));
        Ok(ty)
    }

    /// Whether evaluating a domain whose written type is `category` may show exports that this does not.
    pub fn may_reveal_exports(&mut self, domain: TermId, category: TermId) -> bool {
        let is_opaque =
            self.head(domain).is_some_and(|head| self.program.definitions[head].kind != DefKind::Constant);
        !is_opaque && !self.is_category(category)
    }

    /// The category that tells a domain's exports, and the spelling of the domain that has it.
    fn telling_category(&mut self, written: TermId) -> Checked<(TermId, TermId, Option<BlockId>)> {
        let domain = self.unabbreviated(written);
        let category = self.type_of(domain)?;
        if !self.may_reveal_exports(domain, category)
            || matches!(self.terms.get(domain), Term::Map { .. } | Term::Compound(..))
        {
            return Ok((domain, category, None));
        }
        let domain = self.shape(domain)?;
        let category = self.type_of(domain)?;
        let category = self.shape(category)?;
        if category == TermId::TYPE
            && let Some((add, bindings)) = self.domain_behind(domain)?
        {
            let exports = self.term(Term::ExportsOf(add));
            return Ok((domain, self.instance(exports, &bindings), Some(add)));
        }
        Ok((domain, category, None))
    }

    pub(super) fn categories_of_domain(&mut self, domain: TermId) -> Checked<TermVec> {
        let (domain, category, _) = self.telling_category(domain)?;
        self.with_extensions(domain, category)
    }

    /// The exports of `domain`, whose type is `category`.
    pub fn members_of_domain(&mut self, domain: TermId, category: TermId) -> Checked<Rc<Members>> {
        let categories = self.with_extensions(domain, category)?;
        self.members_of_all(&categories, domain)
    }

    /// The exports of a domain: those of its declared category, or of what it evaluates to.
    pub fn exports_of(&mut self, written: TermId) -> Checked<View> {
        if let Some(add) = self.add_of_self(written) {
            let members = self.members_in_scope(add, written)?;
            return Ok(View { domain: written, members, evaluated: false, inferred_from: None });
        }
        let (domain, category, inferred_from) = self.telling_category(written)?;
        let evaluated = domain != self.unabbreviated(written);
        Ok(View { domain, members: self.members_of_domain(domain, category)?, evaluated, inferred_from })
    }

    /// The spelling of a domain that has its exports as it is written.
    pub fn spelling_with_exports(&mut self, domain: TermId) -> TermId {
        self.exports_of(domain).map_or(domain, |view| view.domain)
    }

    /// The library's operation `name` of `domain` with that many parameters.
    pub fn library_export(&mut self, domain: TermId, name: Name, arity: usize) -> Option<TermId> {
        let View { domain, members, .. } = self.exports_of(domain).ok()?;
        members.unknown.iter().for_each(|failure| self.note_gap(failure.clone()));
        let ty = members.named(name).find_map(|member| {
            let ty = self.member_type(member).map_err(|failure| self.note_gap(failure)).ok()?;
            let fits = self.terms.arity(ty) == Some(arity);
            (fits && matches!(self.all_hold(&member.conditions), Ok(Some(true)))).then_some(ty)
        })?;
        Some(self.term(Term::Export { domain, name, ty }))
    }
}
