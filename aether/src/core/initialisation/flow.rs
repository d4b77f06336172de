//! Builds the graph of a term, and notes what is read where.

use super::Analysis;
use super::graph::{EXIT, Graph, Node, Point};
use crate::blocks::{BlockId, DefId, DefKind, ExprId, ExprKind};
use crate::core::Host;
use crate::core::terms::{Term, TermId};
use ast_import::with_stack;
use rustc_hash::FxHashMap;

/// A name whose value is wanted.
#[derive(Clone, Copy)]
pub struct Read {
    pub id: DefId,
    pub point: Point,
    /// The innermost test around it, among [`Flow::tests`].
    pub test: Option<usize>,
}

/// Where a constant is defined.
#[derive(Clone, Copy)]
pub struct Place {
    pub start: u32,
    pub end: Point,
    /// It is not in a generator or a `try`, out of which nothing moves.
    pub may_move: bool,
    pub is_in_loop: bool,
}

/// The flow of one function, `add` or top level.
pub struct Flow {
    pub graph: Graph,
    pub reads: Vec<Read>,
    pub places: FxHashMap<DefId, Place>,
    /// Each test with its outcome, and the one around it.
    pub tests: Vec<((TermId, bool), Option<usize>)>,
    test: Option<usize>,

    /// It is that of an `add`, in a program that catches exceptions.
    pub may_be_cut_short: bool,
    /// The start and the end of each loop around the present place.
    loops: Vec<(Node, Node)>,
    /// How many generators and `try`s are around it.
    enclosures: u32,
    /// Every name that gets a value, in turn.
    pub assigned: Vec<DefId>,
    /// For each list of operands around it, its place, and the part of `assigned` that the earlier operands added.
    operands: Vec<(Point, std::ops::Range<usize>)>,
}

impl Flow {
    pub fn new() -> Self {
        Flow {
            graph: Graph::new(),
            reads: Vec::new(),
            places: FxHashMap::default(),
            tests: Vec::new(),
            test: None,
            may_be_cut_short: false,
            loops: Vec::new(),
            enclosures: 0,
            assigned: Vec::new(),
            operands: Vec::new(),
        }
    }

    pub fn read(&mut self, id: DefId) {
        // Operands are computed in no set order, so one cannot count on what another assigns.
        let rival = self.operands.iter().find(|(_, earlier)| self.assigned[earlier.clone()].contains(&id));
        let point = match rival {
            Some(&(before, _)) => before,
            None => self.graph.point(),
        };
        self.reads.push(Read { id, point, test: self.test });
    }

    fn assign(&mut self, variable: DefId) {
        self.graph.write(variable);
        self.assigned.push(variable);
    }
}

impl<H: Host> Analysis<'_, '_, H> {
    /// The statements of the top level or of an `add`. Those of an `add` may stand under conditions.
    pub(super) fn follow_members(&mut self, block: BlockId, flow: &mut Flow) {
        let mut members = Vec::new();
        for statement in self.core.program.blocks[block].statements.clone() {
            self.add_members(statement.expr, &mut members);
        }
        self.follow_conditional(&members, 0, flow);
    }

    fn add_members(&mut self, expr: ExprId, members: &mut Vec<(TermId, Vec<(TermId, bool)>)>) {
        let (id, term) = match self.core.program.exprs[expr].kind {
            ExprKind::Define(id) => (id, Ok(self.core.term(Term::Define(id)))),
            ExprKind::Statement(id) => (id, self.core.body(id)),
            ExprKind::Sequence { statements, .. } => {
                return self
                    .core
                    .program
                    .list(statements)
                    .into_iter()
                    .for_each(|inner| with_stack(|| self.add_members(inner, members)));
            }
            _ => return,
        };
        members.extend(term.map(|term| (term, self.core.conditions_of(id).unwrap_or_default())));
    }

    /// `members` agree on their first `depth` conditions.
    fn follow_conditional(
        &mut self,
        members: &[(TermId, Vec<(TermId, bool)>)],
        depth: usize,
        flow: &mut Flow,
    ) {
        let test = |member: &(TermId, Vec<(TermId, bool)>)| member.1.get(depth).copied();
        let mut rest = members;
        while let Some(first) = rest.first() {
            let Some((condition, _)) = test(first) else {
                // A domain is made when it is first used, and its name outlives an exception that is caught there.
                if flow.may_be_cut_short && self.may_throw(first.0) {
                    self.either(None, flow, |_, throws, flow| {
                        if throws {
                            flow.graph.jump(EXIT)
                        }
                    });
                }
                self.follow(first.0, flow);
                rest = &rest[1..];
                continue;
            };
            let (thens, later) =
                rest.split_at(rest.iter().take_while(|own| test(own) == Some((condition, true))).count());
            let (others, later) =
                later.split_at(later.iter().take_while(|own| test(own) == Some((condition, false))).count());
            self.follow(condition, flow);
            self.either(Some(condition), flow, |this, outcome, flow| {
                with_stack(|| this.follow_conditional(if outcome { thens } else { others }, depth + 1, flow))
            });
            rest = later;
        }
    }

    /// Whether computing a member of an `add` has effects, among which may be an exception of the program's.
    fn may_throw(&mut self, member: TermId) -> bool {
        let term = match self.core.terms.get(member) {
            Term::Define(id) if self.is_lazy(id) => return false,
            Term::Define(id) => self.core.known_body(id).unwrap_or(member),
            _ => member,
        };
        let (program, terms) = (&self.core.program, &self.core.terms);
        let is_compiled = |callee| match terms.get(terms.spine(callee).0) {
            Term::Export { domain, name, .. } => {
                self.core.library_head(domain).is_some() && program.names.bytes(name) != b"error"
            }
            Term::Variable(id) => program.is_library(id),
            _ => false,
        };
        let leaves_library = |part| {
            matches!(part, Term::Throw(_))
                || matches!(part, Term::Apply { callee, .. } if !is_compiled(callee))
        };
        terms.any(term, leaves_library) && !self.core.is_stable(term)
    }

    /// Takes both ways of a test, and goes on where they meet.
    fn either(
        &mut self,
        test: Option<TermId>,
        flow: &mut Flow,
        mut way: impl FnMut(&mut Self, bool, &mut Flow),
    ) {
        let (start, end, outer) = (flow.graph.leave(), flow.graph.node(), flow.test);
        flow.graph.nesting += 1;
        for outcome in [true, false] {
            let test = test.map(|test| self.without_negation(test, outcome));
            flow.graph.branch(start, test);
            if let Some(test) = test {
                flow.test = Some(flow.tests.len());
                flow.tests.push((test, outer));
            }
            way(self, outcome, flow);
            flow.graph.jump(end);
        }
        (flow.test, flow.graph.nesting) = (outer, flow.graph.nesting - 1);
        flow.graph.enter(end);
    }

    pub(super) fn without_negation(&self, mut test: TermId, mut outcome: bool) -> (TermId, bool) {
        while let Term::Not(inner) = self.core.terms.get(test) {
            (test, outcome) = (inner, !outcome);
        }
        (test, outcome)
    }

    /// Computes a test, and goes on where it has one outcome. Gives the node where it has the other.
    fn follow_test(&mut self, test: TermId, outcome: bool, flow: &mut Flow) -> Node {
        let other = flow.graph.node();
        match self.core.terms.get(test) {
            Term::Not(inner) => return with_stack(|| self.follow_test(inner, !outcome, flow)),
            Term::Junction { conjunction, left, right } => {
                let settled = with_stack(|| self.follow_test(left, conjunction, flow));
                let (outer, known) = (flow.test, self.without_negation(left, conjunction));
                (flow.test, flow.graph.nesting) = (Some(flow.tests.len()), flow.graph.nesting + 1);
                flow.tests.push((known, outer));
                let unwanted = with_stack(|| self.follow_test(right, outcome, flow));
                (flow.test, flow.graph.nesting) = (outer, flow.graph.nesting - 1);
                let wanted = flow.graph.node();
                flow.graph.jump(wanted);
                flow.graph.lead(unwanted, other);
                flow.graph.lead(settled, if conjunction == outcome { other } else { wanted });
                flow.graph.enter(wanted);
            }
            _ => {
                self.follow(test, flow);
                let end = flow.graph.leave();
                if self.core.terms.get(test) != Term::Boolean(outcome) {
                    flow.graph.branch(end, Some((test, !outcome)));
                    flow.graph.jump(other);
                }
                flow.graph.branch(end, Some((test, outcome)));
            }
        }
        other
    }

    fn follow_if(&mut self, condition: TermId, [then, otherwise]: [TermId; 2], flow: &mut Flow) {
        let (other, end, outer) = (self.follow_test(condition, true, flow), flow.graph.node(), flow.test);
        flow.graph.nesting += 1;
        for (branch, outcome) in [(then, true), (otherwise, false)] {
            if !outcome {
                flow.graph.enter(other);
            }
            flow.test = Some(flow.tests.len());
            flow.tests.push((self.without_negation(condition, outcome), outer));
            self.follow(branch, flow);
            flow.graph.jump(end);
        }
        (flow.test, flow.graph.nesting) = (outer, flow.graph.nesting - 1);
        flow.graph.enter(end);
    }

    /// Code that may run in part, later, or never.
    fn follow_enclosed(&mut self, term: TermId, flow: &mut Flow) {
        flow.enclosures += 1;
        self.either(None, flow, |this, is_run, flow| {
            if is_run {
                this.follow(term, flow);
            }
        });
        flow.enclosures -= 1;
    }

    /// Part of a type, which is computed only if it is needed. So nothing can count on what it assigns.
    fn perhaps(&mut self, flow: &mut Flow, mut work: impl FnMut(&mut Self, &mut Flow)) {
        if self.writes_in_types {
            self.either(None, flow, |this, is_run, flow| {
                if is_run {
                    work(this, flow)
                }
            });
        } else {
            work(self, flow);
        }
    }

    pub(super) fn follow(&mut self, term: TermId, flow: &mut Flow) {
        with_stack(|| self.follow_form(term, flow));
    }

    fn follow_operands(&mut self, operands: impl IntoIterator<Item = TermId>, flow: &mut Flow) {
        let (before, first, outer) = (flow.graph.point(), flow.assigned.len(), flow.operands.len());
        for operand in operands {
            self.follow(operand, flow);
            flow.operands.truncate(outer);
            flow.operands.extend(Some((before, first..flow.assigned.len())).filter(|own| !own.1.is_empty()));
        }
        flow.operands.truncate(outer);
    }

    fn follow_form(&mut self, term: TermId, flow: &mut Flow) {
        match self.core.terms.get(term) {
            Term::Variable(_) | Term::Export { .. } | Term::Apply { .. } | Term::Add(_) => {
                // Whoever gets a library's domain may call its code, and that the code of its arguments.
                let is_called = self.compiled_instance(term).is_some();
                self.follow_use(term, is_called, flow);
                self.pass_domain(term, |_, _| true, flow);
            }
            Term::Assign { variable, value } => {
                self.follow(value, flow);
                flow.assign(variable);
            }
            Term::Define(id) => self.follow_definition(id, flow),
            Term::Assert(test) => {
                self.core.body(test).into_iter().for_each(|test| self.follow_enclosed(test, flow))
            }
            Term::Sequence { statements, value } => {
                self.core
                    .terms
                    .list_vec(statements)
                    .into_iter()
                    .chain([value])
                    .for_each(|part| self.follow(part, flow));
            }
            Term::If { condition, then, otherwise, .. } => self.follow_if(condition, [then, otherwise], flow),
            Term::Junction { .. } => self.follow_if(term, [TermId::NOTHING; 2], flow),
            Term::Loop(body) => {
                let (start, end) = (flow.graph.node(), flow.graph.node());
                flow.graph.enter(start);
                flow.loops.push((start, end));
                flow.graph.nesting += 1;
                self.follow(body, flow);
                flow.graph.nesting -= 1;
                flow.loops.pop();
                flow.graph.jump(start);
                flow.graph.enter(end);
            }
            Term::Break => flow.graph.jump(flow.loops.last().map_or(EXIT, |own| own.1)),
            Term::Iterate => flow.graph.jump(flow.loops.last().map_or(EXIT, |own| own.0)),
            Term::Label(name) => {
                let node = flow.graph.label(name);
                flow.graph.enter(node);
            }
            Term::Goto(name) => {
                let node = flow.graph.label(name);
                flow.graph.jump(node);
            }
            Term::Return(value) => {
                self.follow(value, flow);
                flow.graph.jump(EXIT);
            }
            Term::Throw(exception) => {
                self.follow(exception, flow);
                flow.graph.leave();
            }
            Term::Never => _ = flow.graph.leave(),
            // An exception may come before anything is assigned.
            Term::Try { body, exception, handler, cleanup } => {
                self.follow_enclosed(cleanup, flow);
                flow.enclosures += 1;
                self.either(None, flow, |this, ends, flow| match (ends, exception) {
                    (true, _) => this.follow(body, flow),
                    (false, Some(_)) => this.follow(handler, flow),
                    (false, None) => _ = flow.graph.leave(),
                });
                flow.enclosures -= 1;
            }
            Term::Generate { body, .. } => self.follow_enclosed(body, flow),
            // A function may be called as soon as it is made.
            Term::Lambda { .. } => self.summary(term).needs.iter().for_each(|&id| flow.read(id)),
            // The types of fields and parameters are put off.
            Term::Map { .. } | Term::Compound(..) => {}
            Term::Has { domain, category } => {
                self.follow_use(domain, false, flow);
                self.follow(category, flow);
            }
            Term::With(with) if self.core.program.is_own(with) => self.follow_category(with, flow),
            _ => self.follow_operands(self.core.computed_parts(term), flow),
        }
    }

    fn follow_definition(&mut self, id: DefId, flow: &mut Flow) {
        let start = flow.graph.point().time;
        match self.core.body(id).ok().filter(|_| !self.is_lazy(id)) {
            // To give a domain a name is not yet to use it.
            Some(body) if self.compiled_instance(body).is_some() => self.follow_use(body, false, flow),
            Some(body) => self.follow(body, flow),
            None => {}
        }
        let end = flow.graph.point();
        flow.assign(id);
        flow.places.insert(
            id,
            Place { start, end, may_move: flow.enclosures == 0, is_in_loop: !flow.loops.is_empty() },
        );
    }

    /// A name, an export or a call. If it is a domain, none of its exports is used yet.
    fn follow_use(&mut self, term: TermId, is_called: bool, flow: &mut Flow) {
        match self.core.terms.get(term) {
            Term::Variable(id) => {
                if self.is_tracked(id) {
                    flow.read(id);
                }
                self.core.program.own_extensions(id).for_each(|extension| flow.read(extension));
                if is_called
                    && !self.open_aliases.contains(&id)
                    && let Some(instance) = self.compiled_instance(term)
                {
                    self.open_aliases.push(id);
                    with_stack(|| self.follow_use(instance, true, flow));
                    self.open_aliases.pop();
                }
            }
            Term::Add(_) => self.summary(term).needs.iter().for_each(|&id| flow.read(id)),
            Term::Export { domain, name, .. } => {
                with_stack(|| self.follow_use(domain, is_called, flow));
                if let Some(add) = self.core.add_of(domain) {
                    self.definitions_behind(add, name).iter().for_each(|&id| flow.read(id));
                }
            }
            Term::Apply { callee, arguments }
                if self
                    .core
                    .constructed_by(term)
                    .is_some_and(|block| self.core.program.is_library_block(block)) =>
            {
                self.follow_use(callee, false, flow);
                let header = self.core.head(callee).and_then(|id| self.core.program.headers(id).next());
                let parameters =
                    header.map(|own| self.core.parameters_of(own.parameters)).unwrap_or_default();
                for (place, argument) in self.core.terms.list_vec(arguments).into_iter().enumerate() {
                    // Of a mere type, the libraries ask only for operations, such as `=`.
                    let is_mere = parameters
                        .get(place)
                        .is_some_and(|&own| self.core.known_type(own) == Some(TermId::TYPE));
                    let is_known = |this: &Self, id: DefId| {
                        is_called
                            && this.core.program.is_compiled_name(this.core.program.definitions[id].name)
                            && (!is_mere || this.is_lazy(id))
                    };
                    self.perhaps(flow, |this, flow| {
                        with_stack(|| this.follow_use(argument, is_called, flow))
                    });
                    self.pass_domain(argument, is_known, flow);
                }
            }
            Term::Apply { callee, arguments } => {
                let call = |this: &mut Self, flow: &mut Flow| {
                    let (before, first) = (flow.graph.point(), flow.assigned.len());
                    this.follow_operands(this.core.terms.list_vec(arguments), flow);
                    // The callee is one more operand.
                    flow.operands.push((before, first..flow.assigned.len()));
                    with_stack(|| this.follow_use(callee, true, flow));
                    flow.operands.pop();
                    this.follow_call(callee, flow);
                };
                if self.writes_in_types && self.core.type_of(term).is_ok_and(|ty| self.core.holds_types(ty)) {
                    self.perhaps(flow, call);
                } else {
                    call(self, flow);
                }
            }
            _ => self.follow(term, flow),
        }
    }

    /// An heir uses its parent's exports only as its own are used, unless they are compiled code.
    pub(super) fn follow_parent(&mut self, parent: TermId, flow: &mut Flow) {
        let is_called = self.compiled_instance(parent).is_some();
        self.follow_use(parent, is_called, flow);
    }

    /// The call of a library's domain constructor that `term` is, or names.
    fn compiled_instance(&mut self, term: TermId) -> Option<TermId> {
        let call = self.core.behind_aliases(term);
        let is_call = matches!(self.core.terms.get(call), Term::Apply { .. });
        let add = self.core.add_of(call).filter(|_| is_call)?;
        self.core.program.is_library_block(add).then_some(call)
    }

    /// A category computes its parents and its conditions.
    fn follow_category(&mut self, with: BlockId, flow: &mut Flow) {
        let block = &self.core.program.blocks[with];
        let (parents, slots) = (block.parents.clone(), block.slots.clone());
        let mut parts: Vec<TermId> = parents.iter().filter_map(|&own| self.core.known_body(own)).collect();
        for id in parents.into_iter().chain(slots) {
            parts.extend(self.core.conditions_of(id).into_iter().flatten().map(|own| own.0));
        }
        parts.sort_unstable();
        parts.dedup();
        parts.into_iter().for_each(|part| self.perhaps(flow, |this, flow| this.follow(part, flow)));
    }

    /// What a call of `callee` has done once it returns.
    fn follow_call(&mut self, callee: TermId, flow: &mut Flow) {
        let ty = match self.core.terms.get(callee) {
            Term::Export { ty, .. } => Some(ty),
            Term::Variable(id) => {
                let is_function = self.has_variables
                    && self.is_tracked(id)
                    && self.core.program.definitions[id].kind == DefKind::Constant
                    && self.core.is_function_definition(id);
                let summary = self.core.known_body(id).filter(|_| is_function).map(|body| self.summary(body));
                summary.iter().flat_map(|own| &own.assigns).for_each(|&variable| flow.assign(variable));
                self.core.known_type(id)
            }
            _ => None,
        };
        if ty.is_some_and(|ty| matches!(self.core.terms.get(ty), Term::Map { result: TermId::EXIT, .. })) {
            flow.graph.leave();
        }
    }
}
