//! A name must have its value before it is read. One that has none would be a value of any type at all.
//!
//! Each function, `add` and top level has a control-flow graph. A read is safe if every way to it passes a write. To
//! name a function or a domain is to read all that it may read, since a name never loses its value afterwards.

mod exports;
mod flow;
mod graph;

use super::terms::{Term, TermId};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind, GuardId, UnitId};
use crate::names::Name;
use crate::problem::Problem;
use flow::{Flow, Read};
use graph::EXIT;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::rc::Rc;

/// Each name that may be read with no value, or get two, and which it is.
pub type Uninitialised = IndexMap<DefId, Problem, FxBuildHasher>;

/// What some code does to the names outside it.
#[derive(Default)]
struct Summary {
    /// Those that must have their values before it runs.
    needs: IndexSet<DefId, FxBuildHasher>,
    /// The variables that it is sure to have assigned when it returns.
    assigns: Vec<DefId>,
}

struct Analysis<'c, 'a, H> {
    core: &'c mut Core<'a, H>,
    has_variables: bool,
    /// Whether computing a type may give some name its value.
    writes_in_types: bool,
    defined_in_types: FxHashSet<DefId>,
    has_handlers: bool,
    summaries: FxHashMap<TermId, Rc<Summary>>,
    /// The definitions behind each export. The anonymous name stands for all.
    exports: FxHashMap<(BlockId, Name), Rc<[DefId]>>,
    /// The names of domains whose arguments are being followed.
    open_aliases: Vec<DefId>,
    found: Uninitialised,
}

/// The judging of the reads in one flow.
struct Judging<'f> {
    flow: &'f Flow,
    /// The block whose names belong to it.
    home: Option<BlockId>,
    summary: Summary,
    /// The constants that, from this time on, lead to nothing unset.
    cleared: FxHashMap<DefId, u32>,
}

impl<H: Host> Core<'_, H> {
    /// The names of the checked program that may be read with no value.
    pub fn uninitialised(&mut self) -> Uninitialised {
        let has_handlers =
            self.program.exprs.values().any(|own| matches!(own.kind, ExprKind::Try { caught: Some(_), .. }));
        let program = &self.program;
        let own = || program.definitions.iter().filter(|(_, own)| own.unit > UnitId::FRESH);
        let has_variables = own().any(|(_, own)| own.kind == DefKind::Variable);
        let own_exprs = || program.exprs.values().filter(|own| own.unit > UnitId::FRESH);
        let defined_in_types: FxHashSet<DefId> = own_exprs()
            .filter_map(|own| match own.kind {
                ExprKind::Define(id) if own.in_type => Some(id),
                _ => None,
            })
            .collect();
        // A definition can reach an argument only inside some other form than these.
        let is_plain = |&argument: &ExprId| {
            matches!(
                program.exprs[argument].kind,
                ExprKind::Name(_) | ExprKind::Literal(..) | ExprKind::Apply { .. } | ExprKind::Lambda(_)
            )
        };
        let writes_in_types = has_variables || !defined_in_types.is_empty()
            || own_exprs().any(|own| matches!(own.kind, ExprKind::Apply { arguments, .. } if !program.list(arguments).iter().all(is_plain)));
        let is_local = |own: &Definition| {
            own.block > BlockId::TOP && matches!(own.kind, DefKind::Variable | DefKind::Constant)
        };
        let with_locals: FxHashSet<UnitId> =
            own().filter(|(_, own)| is_local(own)).map(|(_, own)| own.unit).collect();
        let has_code = |own: &Definition| {
            matches!(own.kind, DefKind::Constant | DefKind::Parameter) && own.value.is_some()
        };
        let definitions: Vec<DefId> = own()
            .filter(|(_, own)| has_code(own) && with_locals.contains(&own.unit))
            .map(|own| own.0)
            .collect();
        let adds: Vec<BlockId> =
            program.units.values().skip(2).flat_map(|unit| &unit.adds).copied().collect();
        let mut analysis = Analysis {
            core: self,
            writes_in_types,
            defined_in_types,
            has_handlers,
            has_variables,
            summaries: FxHashMap::default(),
            exports: FxHashMap::default(),
            open_aliases: Vec::new(),
            found: IndexMap::default(),
        };
        analysis.summarise_members(BlockId::TOP);
        for add in adds {
            let term = analysis.core.term(Term::Add(add));
            analysis.summary(term);
        }
        definitions.into_iter().for_each(|id| analysis.judge_definition(id));
        analysis.found
    }
}

impl<H: Host> Analysis<'_, '_, H> {
    /// Whether `id` is one of the program's own variables or constants.
    fn is_tracked(&self, id: DefId) -> bool {
        let Definition { kind, name, block, .. } = self.core.program.definitions[id];
        (kind == DefKind::Constant || (kind == DefKind::Variable && name != Name::ANONYMOUS))
            && (block == BlockId::TOP || self.core.program.is_own(block))
    }

    /// Whether defining the constant `id` runs none of its code.
    fn is_lazy(&self, id: DefId) -> bool {
        let form = self.core.known_body(id).map(|body| self.core.terms.get(body));
        let is_form = matches!(
            form,
            Some(Term::Lambda { .. } | Term::Add(_) | Term::With(_) | Term::Map { .. } | Term::Compound(..))
        );
        self.core.program.definitions[id].kind == DefKind::Constant && is_form
    }

    /// Judges the code of a definition that no flow is sure to come to.
    fn judge_definition(&mut self, id: DefId) {
        let (Definition { kind, block, .. }, Some(body)) =
            (&self.core.program.definitions[id], self.core.known_body(id))
        else {
            return;
        };
        let is_alone =
            *kind == DefKind::Parameter || self.core.program.blocks[*block].kind == BlockKind::Defaults;
        let block = *block;
        if self.is_lazy(id) {
            self.summary(body);
        } else if is_alone {
            let mut flow = Flow::new();
            self.follow(body, &mut flow);
            let is_inside = |read: &Read| self.core.program.definitions[read.id].block != block;
            flow.reads = flow.reads.iter().copied().filter(is_inside).collect();
            self.judge(flow, Some(block));
        }
    }

    fn summary(&mut self, term: TermId) -> Rc<Summary> {
        if let Some(known) = self.summaries.get(&term) {
            return Rc::clone(known);
        }
        // Only what a recursive call assigns is asked for meanwhile.
        self.summaries.insert(term, Rc::default());
        let summary = ast_import::with_stack(|| match self.core.terms.get(term) {
            _ if self.core.options.is_cancelled() => Summary::default(),
            Term::Add(add) if self.core.program.is_own(add) => self.summarise_members(add),
            Term::Add(_) => Summary::default(),
            form => {
                let (body, home) = if let Term::Lambda { binder, body, .. } = form {
                    (body, Some(binder))
                } else {
                    (term, None)
                };
                let mut flow = Flow::new();
                self.follow(body, &mut flow);
                flow.graph.enter(EXIT);
                self.judge(flow, home)
            }
        });
        let summary = Rc::new(summary);
        self.summaries.insert(term, Rc::clone(&summary));
        summary
    }

    /// Once the top level or an `add` has run, anything that it defines may be used from outside.
    fn summarise_members(&mut self, block: BlockId) -> Summary {
        let mut flow = Flow::new();
        flow.may_be_cut_short = block != BlockId::TOP && self.has_handlers;
        for parent in self.core.program.blocks[block].parents.clone() {
            self.core.known_body(parent).into_iter().for_each(|parent| self.follow_parent(parent, &mut flow));
        }
        if block != BlockId::TOP {
            self.core
                .category_of_add(block)
                .into_iter()
                .for_each(|category| self.follow(category, &mut flow));
        }
        self.follow_members(block, &mut flow);
        flow.graph.enter(EXIT);
        let made = flow.reads.len();
        let (program, slots) = (&self.core.program, &self.core.program.blocks[block].slots);
        let may_be_unset = slots.iter().any(|&id| {
            program.definitions[id].kind == DefKind::Variable
                || flow.places.get(&id).is_some_and(|own| !own.may_move)
        }) || flow.graph.has_labels()
            || flow.may_be_cut_short;
        for &id in slots.iter().filter(|&&id| may_be_unset && self.core.is_exported(id)) {
            flow.read(id);
        }
        let later = flow.reads.split_off(made);
        let mut judging = Judging {
            flow: &flow,
            home: Some(block),
            summary: Summary::default(),
            cleared: FxHashMap::default(),
        };
        self.judge_all(&mut judging);
        let summary = std::mem::take(&mut judging.summary);
        later.into_iter().for_each(|read| self.judge_read(read, &mut judging));
        summary
    }

    fn judge(&mut self, mut flow: Flow, home: Option<BlockId>) -> Summary {
        let end = flow.graph.point();
        let mut judging =
            Judging { flow: &flow, home, summary: Summary::default(), cleared: FxHashMap::default() };
        self.judge_all(&mut judging);
        let outer: IndexSet<DefId, FxBuildHasher> =
            flow.assigned.iter().copied().filter(|&id| !self.is_inside(id, home)).collect();
        let assigns = outer.into_iter().filter(|&id| flow.graph.is_set(id, end, |_| false)).collect();
        Summary { assigns, ..judging.summary }
    }

    fn judge_all(&mut self, judging: &mut Judging) {
        let flow = judging.flow;
        flow.reads.iter().for_each(|&read| self.judge_read(read, judging));
        for (&id, place) in &flow.places {
            if (place.is_in_loop || flow.graph.has_labels()) && flow.graph.may_repeat(place.end.node) {
                self.report(id, Problem::Redefined);
            }
        }
    }

    fn is_inside(&self, id: DefId, home: Option<BlockId>) -> bool {
        home.is_some_and(|home| self.core.program.encloses(home, self.core.program.definitions[id].block))
    }

    fn report(&mut self, id: DefId, problem: fn(Name) -> Problem) {
        self.found.entry(id).or_insert(problem(self.core.program.definitions[id].name));
    }

    /// Judges one read, and all that it leads to.
    fn judge_read(&mut self, read: Read, judging: &mut Judging) {
        let (flow, time) = (judging.flow, read.point.time);
        let (mut pending, mut seen, mut is_for_good) = (vec![read.id], FxHashSet::default(), true);
        // A constant that may be computed early is so until its own definition, which reads it only on a cycle.
        let (mut path, mut on_path) = (Vec::<(DefId, usize)>::new(), FxHashSet::default());
        let (mut has_cycle, mut has_early) = (false, false);
        while let Some(id) = pending.pop() {
            while let Some((done, _)) = path.pop_if(|own| own.1 > pending.len()) {
                on_path.remove(&done);
            }
            has_cycle |= on_path.contains(&id);
            let is_lazy = self.is_lazy(id);
            if (!is_lazy && flow.graph.is_set_from(id, time))
                || judging.cleared.get(&id).is_some_and(|&from| from <= time)
                || !seen.insert(id)
            {
                continue;
            }
            let Definition { kind, block, .. } = self.core.program.definitions[id];
            let is_own = judging.home.is_some() && self.core.program.function_around(block) == judging.home;
            let is_written = is_own
                || flow.places.contains_key(&id)
                || (kind == DefKind::Variable && !flow.assigned.is_empty());
            let is_set = is_written && self.is_set(id, read, flow);
            is_for_good &= !is_set || flow.graph.is_set_from(id, time);
            let leads_on = match kind {
                _ if is_set => is_lazy,
                DefKind::Variable if is_own => {
                    self.report(id, Problem::Unassigned);
                    false
                }
                _ if is_own => {
                    has_early |= !is_lazy;
                    is_for_good &= self.core.program.definitions[id].guard == GuardId::NONE
                        && !flow.graph.has_labels()
                        && flow.places.get(&id).is_none_or(|own| own.may_move);
                    self.may_be_early(id, read, flow)
                }
                _ if self.is_inside(id, judging.home) => kind == DefKind::Constant,
                _ => {
                    judging.summary.needs.insert(id);
                    false
                }
            };
            if let Some(body) = self.core.known_body(id).filter(|_| leads_on) {
                path.push((id, pending.len()));
                on_path.insert(id);
                pending.extend(&self.summary(body).needs);
                // Whoever reads an export that is a domain may use all of that domain.
                if let (Term::Add(add), true) =
                    (self.core.terms.get(body), block > BlockId::TOP && self.core.is_exported(id))
                    && matches!(self.core.program.blocks[block].kind, BlockKind::Add | BlockKind::Defaults)
                {
                    pending.extend(self.all_definitions(add).iter());
                }
            }
        }
        is_for_good &= !(has_cycle && has_early);
        judging.cleared.extend(seen.into_iter().filter(|_| is_for_good).map(|id| (id, time)));
    }

    /// Whether `id` has its value at `read`. A constant is used only where its conditions hold, and so is the name read.
    fn is_set(&mut self, id: DefId, read: Read, flow: &Flow) -> bool {
        let mut known: Option<Vec<(TermId, bool)>> = None;
        flow.graph.is_set(id, read.point, |(test, outcome)| {
            let known = known.get_or_insert_with(|| {
                let around = std::iter::successors(read.test.filter(|_| !flow.graph.has_labels()), |&own| {
                    flow.tests[own].1
                });
                let mut known: Vec<_> = around.map(|own| flow.tests[own].0).collect();
                for constant in [id, read.id] {
                    if self.core.program.definitions[constant].kind == DefKind::Constant {
                        known.extend(self.core.conditions_of(constant).unwrap_or_default());
                    }
                }
                self.with_consequences(known)
            });
            known.contains(&(test, !outcome)) && self.core.is_stable(test)
        })
    }

    /// The tests, and the outcomes that they give their parts.
    fn with_consequences(&self, mut known: Vec<(TermId, bool)>) -> Vec<(TermId, bool)> {
        let mut next = 0;
        while let Some(&(test, outcome)) = known.get(next) {
            next += 1;
            match self.core.terms.get(test) {
                Term::Not(inner) => known.push((inner, !outcome)),
                Term::Junction { conjunction, left, right } if conjunction == outcome => {
                    known.extend([(left, outcome), (right, outcome)])
                }
                _ => {}
            }
        }
        known
    }

    /// Whether a constant that is not yet defined may be computed at `read`, as if it stood above it.
    fn may_be_early(&mut self, id: DefId, read: Read, flow: &Flow) -> bool {
        let Some(place) = flow.places.get(&id) else {
            // No flow leads into an annotation. Any other statement has not been checked, so there is nothing to follow.
            if self.defined_in_types.contains(&id) {
                self.report(id, Problem::Undefined);
            }
            return false;
        };
        let is_type = self.core.known_type(id).is_some_and(|ty| self.core.yields_types(ty));
        let problem: fn(Name) -> Problem = match read.point.time {
            time if time > place.end.time => Problem::Undefined,
            time if time > place.start && (is_type || !self.runs_into(id)) => return false,
            time if time > place.start => Problem::NeedsItself,
            _ if self.is_lazy(id) && place.may_move => return true,
            _ if !place.may_move || flow.graph.has_labels() => Problem::Undefined,
            _ if self.core.known_body(id).is_none_or(|body| self.core.is_stable(body)) => return true,
            _ => Problem::UsedTooEarly,
        };
        self.report(id, problem);
        false
    }
}
