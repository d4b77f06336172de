//! The exports that are in scope in a block.
//!
//! A block's imports are worked out only when a name that some domain exports is looked up in it. The
//! domains as written come first, since those are the ones that the stock compiler sees. What evaluation
//! adds comes after, and is marked, because a use of it has to be rewritten.

use super::categories::{Member, Members};
use super::definitions::Blocker;
use super::satisfaction::Agreement;
use super::{Attempt, Checked, Failure, Problem, Verdict};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, Import, ImportSource};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Compound, Term, TermId};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many unfoldings deep the fields of a recursive type are imported.
const CASCADE_DEPTH: u32 = 6;
/// Up to this many instances of one domain constructor are compared pair by pair.
const PAIRWISE: usize = 8;

/// The imports of one block, as far as they are known.
#[derive(Default)]
pub struct Imports {
    domains: Vec<Rc<Imported>>,
    /// The records and unions whose operations the stock compiler sees.
    compounds: Vec<TermId>,
    seen: FxHashSet<(TermId, bool)>,
    waiting: VecDeque<Job>,
    blocked: Vec<(Job, Blocker)>,
    /// The depth of the work on this block, while it goes on.
    working: Option<u32>,
    unknown: Option<Failure>,
}

#[derive(Clone, Copy)]
enum Job {
    Written(Import),
    /// Import whatever this type evaluates to.
    Evaluated {
        ty: TermId,
        explicit: bool,
        depth: u32,
    },
}

struct Imported {
    domain: TermId,
    members: Rc<Members>,
    route: Route,
    inferred_from: Option<BlockId>,
}

/// How a domain came to be imported.
#[derive(Clone, Copy)]
struct Route {
    explicit: bool,
    /// Only by evaluation.
    unseen: bool,
    /// Only some of its exports were asked for.
    partial: bool,
    depth: u32,
}

/// One export in scope.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub term: TermId,
    pub ty: TermId,
    pub domain: TermId,
    /// The same for every spelling of one export of one domain.
    pub identity: (TermId, DefId),
    /// The stock compiler does not see the domain here.
    pub unseen: bool,
    /// Nor did the program ask for it.
    pub hidden: bool,
    /// Its condition holds only by evaluation.
    pub assumed: bool,
    /// Its condition is not known to hold. The stock compiler often lets that pass.
    pub unsure: bool,
    pub spelt_twice: bool,
    pub inferred_from: Option<BlockId>,
    /// The `with` whose signatures use it although a parent declares it.
    pub inherited_by: Option<BlockId>,
}

impl Engine<'_> {
    fn imports(&mut self, block: BlockId) -> &mut Imports {
        self.checker.imports.entry(block).or_insert_with(|| {
            let mut written = self.program.blocks[block].imports.clone();
            // Plain names need nothing else, and the other imports may need their literals.
            written.sort_by_key(|import| {
                let expr = match import.from {
                    ImportSource::ValueOf(id) => self.program.definitions[id].value,
                    ImportSource::TypeOf(id) => self.program.definitions[id].ty,
                    ImportSource::SelfDomain | ImportSource::Definition(_) => return (false, false),
                };
                (
                    !expr.is_some_and(|expr| matches!(self.program.exprs[expr].kind, ExprKind::Name(_))),
                    !import.explicit,
                )
            });
            Imports { waiting: written.into_iter().map(Job::Written).collect(), ..Imports::default() }
        })
    }

    /// Works off the imports of `block`, unless that is what led here.
    fn settled_imports(&mut self, block: BlockId) -> Option<&Imports> {
        if self.program.blocks[block].imports.is_empty() {
            return None;
        }
        if let Some(depth) = self.imports(block).working {
            self.checker.cycles.reach(depth);
        } else if !(self.imports(block).waiting.is_empty() && self.imports(block).blocked.is_empty()) {
            self.imports(block).working = Some(self.checker.cycles.depth());
            self.apart(Attempt::default(), |this| this.work_off_imports(block));
            self.imports(block).working = None;
        }
        self.checker.imports.get(&block)
    }

    fn work_off_imports(&mut self, block: BlockId) {
        loop {
            for (job, blocker) in std::mem::take(&mut self.imports(block).blocked) {
                match self.checker.cycles.still_blocks(blocker) {
                    true => self.imports(block).blocked.push((job, blocker)),
                    false => self.imports(block).waiting.push_back(job),
                }
            }
            if self.imports(block).waiting.is_empty() {
                return;
            }
            while let Some(job) = self.imports(block).waiting.pop_front() {
                let (outcome, blocker) = self.apart(Attempt::default(), |this| {
                    this.import(block, job)?;
                    let attempt = &this.checker.attempt;
                    attempt.circular.clone().or(attempt.blind.clone()).map_or(Ok(()), Err)
                });
                let explicit = matches!(job, Job::Written(Import { explicit: true, .. }));
                match (outcome, blocker) {
                    (Ok(()), _) => {}
                    (Err(_), Some(blocker)) => self.imports(block).blocked.push((job, blocker)),
                    (Err(failure), None) if explicit || failure.verdict == Verdict::Unchecked => {
                        self.imports(block).unknown.get_or_insert(failure.inherited());
                    }
                    (Err(_), None) => {}
                }
            }
        }
    }

    fn import(&mut self, block: BlockId, job: Job) -> Checked<()> {
        let import = match job {
            Job::Written(import) => import,
            Job::Evaluated { ty, explicit, depth } => {
                let route = Route { explicit, unseen: true, partial: false, depth };
                let view = self.exports_of(ty)?;
                return match (view.inferred_from, view.domain == ty) {
                    (Some(_), _) => self.add_import(
                        block,
                        Imported {
                            domain: view.domain,
                            members: view.members,
                            route,
                            inferred_from: view.inferred_from,
                        },
                    ),
                    (None, false) => self.import_domain(block, view.domain, route),
                    (None, true) => Ok(()),
                };
            }
        };
        let route =
            Route { explicit: import.explicit, unseen: false, partial: import.only.is_some(), depth: 0 };
        let (domain, members) = match import.from {
            ImportSource::SelfDomain => {
                let own = self.term(Term::Variable(self.program.blocks[block].slots[0]));
                (own, self.members_in_scope(block, own)?)
            }
            ImportSource::Definition(id) => {
                let domain = self.term(Term::Variable(id));
                return self.import_domain(block, domain, route);
            }
            ImportSource::ValueOf(id) | ImportSource::TypeOf(id) => {
                let declared = matches!(import.from, ImportSource::TypeOf(_));
                let domain = if declared { self.type_of_definition(id)? } else { self.body(id)? };
                let Some(only) = import.only else {
                    let shape = self.unabbreviated(domain);
                    let unseen = self.checker.plan.is_some()
                        && self.program.definitions[id].in_loop
                        && !matches!(self.terms.get(shape), Term::Compound(..));
                    return self.import_domain(
                        block,
                        domain,
                        Route { unseen, explicit: route.explicit || unseen, ..route },
                    );
                };
                let only = self.body(only)?;
                (domain, self.members(only, domain)?)
            }
        };
        self.add_import(block, Imported { domain, members, route, inferred_from: None })
    }

    fn import_domain(&mut self, block: BlockId, domain: TermId, route: Route) -> Checked<()> {
        let domain = self.unabbreviated(domain);
        if let Term::Variable(id) = self.terms.get(domain)
            && self.program.definitions[id].kind == DefKind::Constant
            && !self.program.definitions[id].declared
        {
            // What it abbreviates may be waiting for another import.
            self.body(id)?;
        }
        let seen = &self.imports(block).seen;
        if seen.contains(&(domain, false))
            || seen.contains(&(domain, route.unseen))
            || route.depth > CASCADE_DEPTH
        {
            return Ok(());
        }
        match self.terms.get(domain) {
            Term::Type
            | Term::Category
            | Term::Exit
            | Term::Map { .. }
            | Term::With(_)
            | Term::ExportsOf(_) => {}
            // An `add` and a `with` import their own `%`.
            Term::Variable(id) if self.program.definitions[id].name == Name::SELF => {}
            Term::Compound(kind, fields) => {
                let imports = self.imports(block);
                imports.seen.insert((domain, route.unseen));
                if !route.unseen && matches!(kind, Compound::Record | Compound::Union) {
                    imports.compounds.push(domain);
                }
                if kind.is_labelled() {
                    let members = self.members_of_domain(domain, TermId::TYPE)?;
                    self.add_import(block, Imported { domain, members, route, inferred_from: None })?;
                }
                let fields = self.terms.telescope(fields);
                let labels = fields.binder.map_or(Default::default(), |binder| self.parameters_of(binder));
                for field in &fields.fields {
                    if !labels.iter().any(|&label| self.mentions(field.ty, label)) {
                        ast_import::with_stack(|| self.import_domain(block, field.ty, route))?;
                    }
                }
            }
            _ if self.is_category(domain) => {}
            _ => {
                let category = self.type_of(domain)?;
                let members = self.members_of_domain(domain, category)?;
                self.add_import(block, Imported { domain, members, route, inferred_from: None })?;
                if self.may_reveal_exports(domain, category) {
                    let job = Job::Evaluated { ty: domain, explicit: route.explicit, depth: route.depth + 1 };
                    self.imports(block).waiting.push_back(job);
                }
            }
        }
        Ok(())
    }

    fn add_import(&mut self, block: BlockId, imported: Imported) -> Checked<()> {
        let Imported { domain, route, .. } = imported;
        let members = Rc::clone(&imported.members);
        if let (true, Some(failure)) = (members.incomplete, &members.unknown) {
            return Err(failure.clone());
        }
        let may_be_tested = matches!(self.terms.get(domain), Term::Variable(_) | Term::Export { .. });
        let imports = self.imports(block);
        if !route.partial {
            imports.seen.insert((domain, route.unseen));
        }
        imports.unknown = imports.unknown.take().or(members.unknown.clone());
        if !members.exports.is_empty() || may_be_tested {
            imports.domains.push(Rc::new(imported));
            self.checker.cycles.epoch += 1;
        }
        let route = Route { depth: route.depth + 1, partial: false, ..route };
        for &(domain, only, ref conditions) in &members.cascades {
            match (self.all_hold(conditions)?, only) {
                (Some(true), None) => self.import_domain(block, domain, route)?,
                (Some(true), Some(only)) if route.depth <= CASCADE_DEPTH => {
                    let members = self.members(only, domain)?;
                    self.add_import(
                        block,
                        Imported {
                            domain,
                            members,
                            route: Route { partial: true, ..route },
                            inferred_from: None,
                        },
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The blocks around `site` that may import something.
    fn importing_blocks(&self, block: BlockId, until: Option<BlockId>) -> smallvec::SmallVec<[BlockId; 8]> {
        let in_library = !self.program.is_own(block);
        let blocks = self.program.enclosing(block).take_while(|&block| Some(block) != until);
        blocks.filter(|&block| in_library || block != BlockId::LIBRARY).collect()
    }

    /// The exports called `name` that are in scope at `site`, from blocks inside `hidden_from`.
    pub(super) fn imported_meanings(
        &mut self,
        site: ExprId,
        name: Name,
        hidden_from: Option<BlockId>,
    ) -> Vec<Meaning> {
        let tested = !self.known_categories().is_empty() || !self.refuted_categories().is_empty();
        let mut sources: Vec<(BlockId, Rc<Imported>)> = Vec::new();
        let own_block = self.program.exprs[site].block;
        for block in self.importing_blocks(own_block, hidden_from) {
            let domains = self.settled_imports(block).into_iter().flat_map(|imports| &imports.domains);
            let offering = domains.filter(|imported| tested || imported.members.declares(name));
            sources.extend(offering.map(|imported| (block, Rc::clone(imported))));
        }
        sources.sort_by_key(|(_, imported)| (imported.route.unseen, !imported.route.explicit));
        let mut meanings: Vec<Meaning> = Vec::new();
        let mut done = FxHashSet::default();
        for (block, imported) in sources {
            if !done.insert((imported.domain, Rc::as_ptr(&imported.members))) {
                continue;
            }
            let first = meanings.len();
            self.collect_with_tests(imported.domain, &imported.members, name, &mut meanings);
            let in_signatures = self.program.blocks[block].kind == BlockKind::With
                && self.program.blocks[block]
                    .defaults
                    .is_none_or(|defaults| !self.program.encloses(defaults, own_block))
                && imported.domain == self.term(Term::Variable(self.program.blocks[block].slots[0]))
                && !self.imports_self(block);
            for meaning in &mut meanings[first..] {
                meaning.unseen |= imported.route.unseen;
                meaning.hidden = imported.route.unseen && !imported.route.explicit;
                meaning.inferred_from = imported.inferred_from;
                let inherited = self.program.definitions[meaning.identity.1].block != block;
                meaning.inherited_by = (in_signatures && inherited).then_some(block);
            }
        }
        self.hide_outer_views(&mut meanings);
        self.identify_spellings(&mut meanings);
        meanings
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
    pub(super) fn exported_meanings(&mut self, domain: TermId, name: Name) -> Checked<Vec<Meaning>> {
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
        for tested in self.tested_members(domain) {
            self.collect_meanings(domain, &tested, name, meanings);
        }
        // The stock compiler also shows the `else` of a test what the test asked for.
        let sure = meanings.len();
        for (subject, category) in self.refuted_categories() {
            if !self.options.is_strict()
                && self.same_written(subject, domain)
                && let Ok(refuted) = self.members(category, domain)
            {
                self.collect_meanings(domain, &refuted, name, meanings);
            }
        }
        meanings[sure..].iter_mut().for_each(|meaning| meaning.unsure = true);
    }

    pub(super) fn collect_meanings(
        &mut self,
        domain: TermId,
        members: &Members,
        name: Name,
        meanings: &mut Vec<Meaning>,
    ) {
        for member in members.named(name) {
            let found =
                self.member_type(member).and_then(|ty| Ok((ty, self.conditions_agree(&member.conditions)?)));
            let (ty, assumed, unsure) = match found {
                Ok((ty, Some(agreement))) => (ty, agreement != Agreement::Written, false),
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
                spelt_twice: false,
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
        let may_be_same = known.domain == domain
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
                        .find(|&other| self.same_type(meanings[other].domain, domain).unwrap_or(false)),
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

    /// The records and unions whose operations the stock compiler sees in `block`.
    pub fn imported_compounds(&mut self, block: BlockId) -> Vec<TermId> {
        let mut compounds = Vec::new();
        for block in self.importing_blocks(block, None) {
            compounds.extend(self.settled_imports(block).into_iter().flat_map(|imports| &imports.compounds));
        }
        compounds
    }

    /// Whether the stock compiler sees the exports of `domain` in `block`.
    pub fn stock_imports(&mut self, domain: TermId, block: BlockId) -> bool {
        let domain = self.unabbreviated(domain);
        let blocks = self.importing_blocks(block, None);
        let seen = |imports: &Imports| imports.seen.contains(&(domain, false));
        blocks.into_iter().any(|block| self.settled_imports(block).is_some_and(seen))
            || (matches!(self.terms.get(domain), Term::Compound(..))
                && self.imported_compounds(block).into_iter().any(|other| self.same_written(other, domain)))
    }

    /// Why `block` may have names in scope that aether does not know, if it may.
    pub fn unknown_in_scope(&mut self, block: BlockId) -> Option<Failure> {
        self.importing_blocks(block, None).into_iter().find_map(|block| {
            match self.program.blocks[block].open {
                Some(construct) => Some(self.unchecked(Problem::unmodelled(construct))),
                None => self.settled_imports(block)?.unknown.clone(),
            }
        })
    }

    /// The names of the exports in scope in `block`.
    pub(super) fn imported_names(&mut self, block: BlockId) -> Vec<Name> {
        let mut names = Vec::new();
        for block in self.importing_blocks(block, None) {
            let domains = self.settled_imports(block).into_iter().flat_map(|imports| &imports.domains);
            names.extend(
                domains.flat_map(|imported| imported.members.exports.iter().map(|member| member.name)),
            );
        }
        names
    }
}
