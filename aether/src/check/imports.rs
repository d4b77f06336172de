//! The domains that a block imports.
//!
//! A block's imports are worked out only when a name that some domain exports is looked up in it. The
//! domains as written come first, and what evaluation adds comes after and is marked.

use super::Engine;
use crate::blocks::{BlockId, DefId, DefKind, ExprKind, GuardId, Import, ImportSource};
use crate::core::{Blocker, Checked, Compound, Failure, Members, Term, TermId, Verdict};
use crate::names::Name;
use crate::problem::Problem;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many unfoldings deep the fields of a recursive type are imported.
const CASCADE_DEPTH: u32 = 6;

/// The imports of one block, as far as they are known.
#[derive(Default)]
pub struct Imports {
    pub domains: Vec<Rc<Imported>>,
    /// The records and unions that are imported as written.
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
        guard: GuardId,
    },
}

/// One imported domain.
pub struct Imported {
    pub domain: TermId,
    pub members: Rc<Members>,
    pub route: Route,
    pub inferred_from: Option<BlockId>,
}

/// How a domain came to be imported.
#[derive(Clone, Copy)]
pub struct Route {
    pub explicit: bool,
    /// Only by evaluation.
    pub unseen: bool,
    /// Only some of its exports were asked for.
    pub partial: bool,
    depth: u32,
    /// The branch that the import is written in.
    pub guard: GuardId,
}

impl Engine<'_> {
    fn imports(&mut self, block: BlockId) -> &mut Imports {
        self.host.imports.entry(block).or_insert_with(|| {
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
    pub(super) fn settled_imports(&mut self, block: BlockId) -> Option<&Imports> {
        if self.program.blocks[block].imports.is_empty() {
            return None;
        }
        if let Some(depth) = self.imports(block).working {
            self.cycles().reach(depth);
        } else if !(self.imports(block).waiting.is_empty() && self.imports(block).blocked.is_empty()) {
            self.imports(block).working = Some(self.cycles().depth());
            self.apart(None, |this| this.work_off_imports(block));
            self.imports(block).working = None;
        }
        self.host.imports.get(&block)
    }

    /// Whether the blocks from `block` out to `until` will import nothing more.
    pub(super) fn are_imports_complete(&self, block: BlockId, until: Option<BlockId>) -> bool {
        let blocks = self.importing_blocks(block, until);
        let mut all = blocks.iter().filter_map(|block| self.host.imports.get(block));
        all.all(|imports| {
            imports.working.is_none() && imports.waiting.is_empty() && imports.blocked.is_empty()
        })
    }

    fn work_off_imports(&mut self, block: BlockId) {
        loop {
            for (job, blocker) in std::mem::take(&mut self.imports(block).blocked) {
                match self.cycles().still_blocks(blocker) {
                    true => self.imports(block).blocked.push((job, blocker)),
                    false => self.imports(block).waiting.push_back(job),
                }
            }
            if self.imports(block).waiting.is_empty() {
                return;
            }
            while let Some(job) = self.imports(block).waiting.pop_front() {
                let (outcome, blocker) = self.apart(None, |this| {
                    this.import(block, job)?;
                    this.circle_met().or(this.unknown_met()).map_or(Ok(()), Err)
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
            Job::Evaluated { ty, explicit, depth, guard } => {
                let route = Route { explicit, unseen: true, partial: false, depth, guard };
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
        let guard = match import.from {
            ImportSource::ValueOf(id) | ImportSource::TypeOf(id) | ImportSource::Definition(id) => {
                self.program.definitions[id].guard
            }
            ImportSource::SelfDomain => GuardId::NONE,
        };
        let route = Route {
            explicit: import.explicit,
            unseen: false,
            partial: import.only.is_some(),
            depth: 0,
            guard,
        };
        let (domain, members) = match import.from {
            ImportSource::SelfDomain => {
                let own = self.own_domain(block);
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
                    let unseen = self.host.hooks.loses_import(&self.program, id)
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
                    if matches!(kind, Compound::Record | Compound::Union)
                        && self.program.label_values.contains(&field.name)
                    {
                        let label = self.enumeration_of([field.name]);
                        self.import_domain(block, label, route)?;
                    }
                    if !labels.iter().any(|&label| self.mentions(field.ty, label)) {
                        ast_import::with_stack(|| self.import_domain(block, field.ty, route))?;
                    }
                }
            }
            _ if self.is_category(domain) => {}
            _ => {
                let category = self.type_of(domain)?;
                let members = self.members_seen_from(block, domain, category)?;
                self.add_import(block, Imported { domain, members, route, inferred_from: None })?;
                if self.may_reveal_exports(domain, category) {
                    let job = Job::Evaluated {
                        ty: domain,
                        explicit: route.explicit,
                        depth: route.depth + 1,
                        guard: route.guard,
                    };
                    self.imports(block).waiting.push_back(job);
                }
            }
        }
        Ok(())
    }

    /// Whether `domain` is a call of a type function of the program's, whose value a branch's test may settle.
    pub(super) fn is_computed_from_parameters(&self, domain: TermId) -> bool {
        let is_function = |id: DefId| {
            self.program.definitions[id].kind == DefKind::Constant && !self.program.is_library(id)
        };
        !self.terms.is_closed(domain)
            && matches!(self.terms.get(domain), Term::Apply { .. })
            && self.head(domain).is_some_and(is_function)
            && self.constructed_by(domain).is_none()
    }

    fn add_import(&mut self, block: BlockId, imported: Imported) -> Checked<()> {
        let Imported { domain, route, .. } = imported;
        let members = Rc::clone(&imported.members);
        if let (true, Some(failure)) = (members.incomplete, &members.unknown) {
            return Err(failure.clone());
        }
        let may_be_tested = matches!(self.terms.get(domain), Term::Variable(_) | Term::Export { .. })
            || self.is_computed_from_parameters(domain)
            || self.head(domain).is_some_and(|base| self.program.own_extensions(base).next().is_some());
        let imports = self.imports(block);
        if !route.partial {
            imports.seen.insert((domain, route.unseen));
        }
        imports.unknown = imports.unknown.take().or(members.unknown.clone());
        if !members.exports.is_empty() || may_be_tested {
            imports.domains.push(Rc::new(imported));
            self.cycles().advance();
        }
        let route = Route { depth: route.depth + 1, partial: false, ..route };
        for cascade in &members.cascades {
            // The stock compiler does not pass on a parent's.
            let (domain, route) = (
                cascade.domain,
                if cascade.is_borrowed { Route { unseen: true, explicit: false, ..route } } else { route },
            );
            match (self.all_hold(&cascade.conditions)?, cascade.only) {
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
    pub(super) fn importing_blocks(
        &self,
        block: BlockId,
        until: Option<BlockId>,
    ) -> smallvec::SmallVec<[BlockId; 8]> {
        let in_library = !self.program.is_own(block);
        let blocks = self.program.enclosing(block).take_while(|&block| Some(block) != until);
        blocks.filter(|&block| in_library || block != BlockId::LIBRARY).collect()
    }

    /// The records and unions that are imported as written in `block`.
    pub fn imported_compounds(&mut self, block: BlockId) -> Vec<TermId> {
        let mut compounds = Vec::new();
        for block in self.importing_blocks(block, None) {
            compounds.extend(self.settled_imports(block).into_iter().flat_map(|imports| &imports.compounds));
        }
        compounds
    }

    /// Whether a record or a union with the field `label` is imported as written, from `block` out to `until`.
    pub fn imports_label(&mut self, label: Name, block: BlockId, until: Option<BlockId>) -> bool {
        self.importing_blocks(block, until).into_iter().any(|block| {
            let compounds =
                self.settled_imports(block).map(|imports| imports.compounds.clone()).unwrap_or_default();
            compounds
                .into_iter()
                .any(|own| self.terms.fields_of(own).fields.iter().any(|field| field.name == label))
        })
    }

    /// Whether `domain` is imported in `block` as it is written.
    pub fn is_imported(&mut self, domain: TermId, block: BlockId) -> bool {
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
                Some(construct) => Some(self.unchecked(Problem::Unmodelled(construct))),
                None => self.settled_imports(block)?.unknown.clone(),
            }
        })
    }

    /// A domain that `block` imports whole, and whose category has `name` under a condition that is not known to hold.
    pub fn import_declaring(&mut self, block: BlockId, name: Name) -> Option<TermId> {
        let mut domains = Vec::new();
        for block in self.importing_blocks(block, None) {
            let imported = self.settled_imports(block).into_iter().flat_map(|imports| &imports.domains);
            domains.extend(
                imported.filter(|own| !own.route.partial && own.members.declares(name)).map(|own| own.domain),
            );
        }
        domains.into_iter().find(|&own| self.exported_meanings(own, name).is_ok_and(|own| own.is_empty()))
    }

    /// The names of the exports in scope in `block`.
    pub fn imported_names(&mut self, block: BlockId) -> Vec<Name> {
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
