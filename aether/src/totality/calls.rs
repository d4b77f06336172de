//! The call graph. Any mention of a constant is a call of it, so passing a function hides nothing.

use super::dispatch::Dispatch;
use super::values::FunctionValues;
use super::{Node, Totality};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, UnitId};
use crate::core::{Binding, Compound, FactsId, Term, TermId, TermVec};
use crate::names::Name;
use ast_import::with_stack;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// How many domains are followed from one call of compiled code. Only parents that have no end reach it, and
/// those are refused as a cycle.
const DOMAINS: usize = 1000;

/// Where in its caller a call stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Standing {
    /// Its value is the caller's.
    Result,
    /// Its value is that of a delayed field of the caller's value.
    Delayed,
    /// It is part of a record, a union or a representation, which a type may recur through.
    InData,
    /// Its value may be used in any way.
    Elsewhere,
}

pub struct Call {
    pub from: usize,
    pub to: usize,
    pub standing: Standing,
    /// The callee's parameters that are known, with their arguments. `%` counts as one.
    pub arguments: Vec<Binding>,
    pub facts: FactsId,
    pub term: TermId,
}

pub struct Graph {
    pub nodes: IndexSet<Node>,
    pub calls: Vec<Call>,
    /// The tests in each node.
    pub tests: Vec<TermVec>,
    dispatch: Dispatch,
    /// The exports that are used on a domain that is not known.
    generic: FxHashSet<Node>,
    /// Each domain that is passed on, and where.
    passed: Vec<(TermId, Place)>,
    values: FunctionValues,
    /// What has been walked in the current node. Terms share their parts.
    walked: FxHashSet<(TermId, Standing, bool, FactsId)>,
}

/// Where the walk of one node is.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    standing: Standing,
    /// The term is a field of the value that the node gives.
    is_field: bool,
    facts: FactsId,
}

impl Place {
    fn operand(self) -> Place {
        let standing = if self.standing == Standing::InData { Standing::InData } else { Standing::Elsewhere };
        Place { standing, is_field: false, ..self }
    }
}

impl Totality<'_, '_> {
    pub(super) fn call_graph(&mut self) -> Graph {
        let dispatch = self.dispatch();
        let own = self.engine.program.definitions.keys().filter(|&id| {
            let definition = &self.engine.program.definitions[id];
            // Nothing calls a statement, but it may pass a function on.
            let is_statement = definition.kind == DefKind::Statement && definition.block == BlockId::TOP;
            (definition.kind == DefKind::Constant || is_statement) && definition.unit > UnitId::FRESH
        });
        let nodes = own.map(Node::of).chain(dispatch.all()).collect();
        let mut graph = Graph {
            nodes,
            calls: Vec::new(),
            tests: Vec::new(),
            dispatch,
            generic: FxHashSet::default(),
            passed: Vec::new(),
            values: FunctionValues::default(),
            walked: FxHashSet::default(),
        };
        while let Some(&Node { definition, .. }) = graph.nodes.get_index(graph.tests.len()) {
            let (node, facts) =
                (graph.tests.len(), self.engine.facts_of(self.engine.program.definitions[definition].guard));
            graph.tests.push(TermVec::new());
            graph.walked.clear();
            let Ok(mut body) = self.engine.body(definition) else { continue };
            for _ in self.engine.program.headers(definition) {
                body = self.function_body(body).unwrap_or(body);
            }
            self.walk(&mut graph, body, Place { node, standing: Standing::Result, is_field: false, facts });
        }
        self.call_passed_domains(&mut graph);
        let (values, calls) = (std::mem::take(&mut graph.values), &graph.calls);
        for function in values.that_use_given_domains(calls) {
            for &(from, term, facts) in &values.calls {
                graph.calls.push(Call {
                    from,
                    to: function,
                    standing: Standing::Elsewhere,
                    arguments: Vec::new(),
                    facts,
                    term,
                });
            }
        }
        graph
    }

    /// Whoever gets a domain may use its exports. The call graph does not follow a function that is a value to there.
    fn call_passed_domains(&mut self, graph: &mut Graph) {
        for (domain, place) in std::mem::take(&mut graph.passed) {
            for node in self.servers_among(&graph.dispatch, domain, graph.nodes[place.node].serves, None) {
                if graph.generic.contains(&node) {
                    let arguments = self.domain_bindings(node, domain);
                    add_call(
                        graph,
                        node,
                        arguments,
                        domain,
                        Place { standing: Standing::Elsewhere, ..place },
                    );
                }
            }
        }
    }

    fn note_if_passed(&mut self, graph: &mut Graph, term: TermId, place: Place) {
        let is_given = self.engine.head(term).is_none_or(|id| {
            !matches!(self.engine.program.definitions[id].kind, DefKind::Constant | DefKind::SelfDomain)
        });
        if !is_given
            && !self.gives_types(graph.nodes[place.node].definition)
            && (self.engine.add_of_self(term).is_some()
                || self
                    .engine
                    .type_of(term)
                    .is_ok_and(|ty| ty != TermId::CATEGORY && self.engine.holds_types(ty)))
        {
            graph.passed.push((term, place));
        }
    }

    /// A function that is a value may use the exports of a domain in its arguments, even of one that is not known here.
    fn pass_to_unknown(&mut self, graph: &mut Graph, applications: &[TermVec], term: TermId, place: Place) {
        graph.values.calls.extend((!applications.is_empty()).then_some((place.node, term, place.facts)));
        for &argument in applications.iter().flatten() {
            let Ok(ty) = self.engine.type_of(argument) else { continue };
            let ty = self.engine.normal_form(ty);
            let parts =
                self.engine.terms.gather(ty, |part| matches!(part, Term::Compound(..)).then_some(part));
            let mut held: Vec<TermId> = parts
                .into_iter()
                .flat_map(|own| {
                    let own = self.engine.term(own);
                    self.engine.terms.children(own)
                })
                .collect();
            held.push(ty);
            if held.into_iter().any(|own| own != TermId::CATEGORY && self.engine.holds_types(own)) {
                graph.passed.push((argument, place));
            }
        }
    }

    /// A category runs its tests and makes its parents. A type may recur through its signatures.
    fn walk_category(&mut self, graph: &mut Graph, with: BlockId, term: TermId, place: Place) {
        let (slots, parents) = (
            self.engine.program.blocks[with].slots.clone(),
            self.engine.program.blocks[with].parents.clone(),
        );
        for id in slots.iter().skip(1).chain(&parents).copied() {
            let tests: Vec<TermId> =
                self.engine.conditions_of(id).into_iter().flatten().map(|own| own.0).collect();
            self.walk_all(graph, tests, place);
            if parents.contains(&id) {
                self.engine.body(id).into_iter().for_each(|parent| self.walk(graph, parent, place));
                continue;
            }
            let Ok(ty) = self.engine.type_of_definition(id) else { continue };
            for part in self
                .engine
                .terms
                .gather(ty, |part| matches!(part, Term::Variable(_) | Term::With(_)).then_some(part))
            {
                let inside = Place { standing: Standing::InData, ..place };
                match part {
                    Term::With(inner) if inner != with => {
                        with_stack(|| self.walk_category(graph, inner, term, place))
                    }
                    Term::Variable(own)
                        if self.engine.program.definitions[own].kind == DefKind::SelfDomain =>
                    {
                        self.call_representation(
                            graph,
                            self.engine.program.definitions[own].block,
                            term,
                            inside,
                        )
                    }
                    Term::Variable(own)
                        if self.engine.program.definitions[own].kind == DefKind::Constant
                            && !self.engine.program.is_library(own)
                            && self.gives_types(own) =>
                    {
                        add_call(graph, Node::of(own), Vec::new(), term, inside)
                    }
                    _ => {}
                }
            }
        }
    }

    /// The body of a function literal, which may have a scope around it.
    fn function_body(&self, term: TermId) -> Option<TermId> {
        match self.engine.terms.get(term) {
            Term::Lambda { body, .. } => Some(body),
            Term::Scope { body, .. } | Term::Imperative { body, .. } => self.function_body(body),
            _ => None,
        }
    }

    fn walk(&mut self, graph: &mut Graph, term: TermId, place: Place) {
        if !self.engine.options.is_cancelled()
            && graph.walked.insert((term, place.standing, place.is_field, place.facts))
        {
            with_stack(|| self.walk_form(graph, term, place));
        }
    }

    fn walk_all(&mut self, graph: &mut Graph, terms: impl IntoIterator<Item = TermId>, place: Place) {
        terms.into_iter().for_each(|term| self.walk(graph, term, place));
    }

    fn walk_form(&mut self, graph: &mut Graph, term: TermId, place: Place) {
        let operand = place.operand();
        let builds = matches!(place.standing, Standing::Result | Standing::Delayed);
        let field = if builds { Place { is_field: true, ..place } } else { operand };
        if let Term::Lambda { signature, .. } = self.engine.terms.get(term) {
            let takes_domains = self.takes_domains(signature);
            graph.values.made.push((place.node, takes_domains));
        }
        if self.is_computed_domain(term) {
            graph.values.computed_domains.push(place.node);
        }
        match self.engine.terms.get(term) {
            Term::Spread { values, .. } => {
                self.pass_to_unknown(graph, &[TermVec::from_slice(&[values])], term, place);
                self.walk_all(graph, self.engine.terms.children(term), operand)
            }
            Term::Variable(_) | Term::Export { .. } | Term::Apply { .. } => {
                self.note_if_passed(graph, term, place);
                self.walk_call(graph, term, place)
            }
            Term::With(with) if !self.engine.program.is_library_block(with) => {
                self.walk_category(graph, with, term, operand)
            }
            Term::Define(id) if !self.engine.is_function_definition(id) => {
                let constant = self.engine.term(Term::Variable(id));
                self.walk(graph, constant, operand);
            }
            Term::If { condition, then, otherwise, .. } => {
                self.walk_test(graph, condition, operand);
                for (branch, outcome) in [(then, true), (otherwise, false)] {
                    let facts = self.engine.assume(place.facts, condition, outcome);
                    self.walk(graph, branch, Place { facts, ..place });
                }
            }
            Term::Junction { conjunction, left, right } => {
                self.walk_test(graph, left, operand);
                let facts = self.engine.assume(place.facts, left, conjunction);
                self.walk(graph, right, Place { facts, ..operand });
            }
            Term::Pretend { value, .. }
            | Term::Scope { body: value, .. }
            | Term::Imperative { body: value, .. } => self.walk(graph, value, place),
            Term::Sequence { statements, value } => {
                self.walk_all(graph, self.engine.terms.list_vec(statements), operand);
                self.walk(graph, value, place);
            }
            Term::Construct { fields, .. } => self.walk_all(graph, self.engine.terms.list_vec(fields), field),
            Term::Inject { value, .. } => self.walk(graph, value, field),
            Term::Lambda { binder, body, .. }
                if place.is_field && self.engine.program.blocks[binder].slots.is_empty() =>
            {
                self.walk(graph, body, Place { standing: Standing::Delayed, is_field: false, ..place })
            }
            Term::Lambda { body, .. } => self.walk(graph, body, operand),
            Term::Compound(Compound::Record | Compound::Union, _) => self.walk_all(
                graph,
                self.engine.terms.children(term),
                Place { standing: Standing::InData, ..operand },
            ),
            Term::Add(add) => {
                self.note_if_passed(graph, term, place);
                self.call_constants(graph, add, term, operand);
                let run: TermVec =
                    self.run_when_made(add).into_iter().filter_map(|id| self.engine.body(id).ok()).collect();
                self.walk_all(graph, run, operand);
                if let Ok(members) = self.engine.members_of_add(add) {
                    let conditions = members
                        .exports
                        .iter()
                        .map(|own| &own.conditions)
                        .chain(members.ancestors.iter().map(|own| &own.1));
                    self.walk_all(graph, conditions.flat_map(|own| own.iter().map(|test| test.0)), operand);
                }
                self.call_representation(graph, add, term, operand);
            }
            Term::Instance { term: inner, bindings } => {
                let first = graph.calls.len();
                with_stack(|| self.walk_form(graph, inner, operand));
                graph.calls[first..].iter_mut().for_each(|call| call.arguments.clear());
                self.walk_all(
                    graph,
                    self.engine.terms.bindings(bindings).iter().map(|binding| binding.1),
                    operand,
                );
            }
            Term::Assert(test) => {
                self.engine.body(test).into_iter().for_each(|test| self.walk(graph, test, operand))
            }
            // Their types are never computed.
            Term::Current { generator: part, .. } | Term::Generate { body: part, .. } => {
                self.walk(graph, part, operand)
            }
            _ => self.walk_all(graph, self.engine.terms.children(term), operand),
        }
    }

    /// Compiled code computes the constants of a domain as it makes it, which a function may do without end.
    fn call_constants(&mut self, graph: &mut Graph, add: BlockId, term: TermId, place: Place) {
        let program = &self.engine.program;
        if !program.enclosing(add).any(|own| program.blocks[own].kind.binds_parameters()) {
            return;
        }
        let mut nodes: Vec<Node> = program.blocks[add].slots.iter().copied().map(Node::of).collect();
        nodes.extend(graph.dispatch.defaults_serving(add));
        let own = self.engine.own_domain(add);
        for node in nodes {
            let id = node.definition;
            if self.engine.program.definitions[id].kind == DefKind::Constant
                && !self.engine.is_function_definition(id)
                && !self.gives_types(id)
            {
                let arguments = self.domain_bindings(node, own);
                add_call(graph, node, arguments, term, Place { standing: Standing::Elsewhere, ..place });
            }
        }
    }

    /// The parent, the tests and the statements of an `add`.
    fn run_when_made(&self, add: BlockId) -> IndexSet<DefId> {
        let (program, block) = (&self.engine.program, &self.engine.program.blocks[add]);
        let mut run: IndexSet<DefId> = block.parents.iter().copied().collect();
        for statement in &block.statements {
            let tests = program
                .guard_chain(program.exprs[statement.expr].guard)
                .map(|guard| program.guards[guard].condition);
            run.extend(tests.filter(|&test| program.definitions[test].block == add));
            let statements = statement
                .exprs
                .clone()
                .map(|site| program.exprs[ExprId(site)])
                .filter(|expr| expr.block == add);
            run.extend(
                statements
                    .filter_map(|expr| if let ExprKind::Statement(id) = expr.kind { Some(id) } else { None }),
            );
        }
        run
    }

    fn walk_test(&mut self, graph: &mut Graph, test: TermId, place: Place) {
        graph.tests[place.node].push(test);
        self.walk(graph, test, place);
    }

    /// The definitions of what the values of an `add` are.
    pub(super) fn representations(&self, add: BlockId) -> Vec<DefId> {
        self.engine
            .program
            .table(add, Name::REP)
            .iter()
            .copied()
            .chain(self.engine.program.blocks[add].representation)
            .collect()
    }

    fn call_representation(&mut self, graph: &mut Graph, add: BlockId, term: TermId, place: Place) {
        for id in self.representations(add) {
            let arguments = self.shared_with(id);
            add_call(graph, Node::of(id), arguments, term, Place { standing: Standing::InData, ..place });
        }
    }

    /// The parameters around a definition, which it shares with whatever names it.
    fn shared_with(&mut self, id: DefId) -> Vec<Binding> {
        self.parameters_around(id)
            .into_iter()
            .map(|own| (own, self.engine.term(Term::Variable(own))))
            .collect()
    }

    /// The parameters and the `%` of the blocks around a definition, innermost first.
    pub(super) fn parameters_around(&self, id: DefId) -> Vec<DefId> {
        let blocks = self
            .engine
            .program
            .enclosing(self.engine.program.definitions[id].block)
            .map(|block| &self.engine.program.blocks[block]);
        let own = blocks.flat_map(|block| match block.kind {
            BlockKind::Parameters => &block.slots[..],
            BlockKind::Add | BlockKind::With => &block.slots[..1],
            _ => &[],
        });
        own.copied().collect()
    }

    fn header_bindings(&self, id: DefId, applications: &[TermVec]) -> Vec<Binding> {
        let headers = self.engine.program.headers(id).zip(applications);
        headers.flat_map(|(lambda, arguments)| self.engine.bind(Some(lambda.parameters), arguments)).collect()
    }

    fn walk_call(&mut self, graph: &mut Graph, term: TermId, place: Place) {
        let ((head, applications), serves) = (self.engine.terms.spine(term), graph.nodes[place.node].serves);
        self.walk_all(graph, applications.iter().flatten().copied(), place.operand());
        if let Term::Variable(id) = self.engine.terms.get(head) {
            // To make a domain is to make its extensions.
            for extension in self.engine.program.extensions_of(id).to_vec() {
                if !self.engine.program.is_library(extension) {
                    add_call(
                        graph,
                        Node::of(extension),
                        self.header_bindings(extension, &applications),
                        term,
                        place.operand(),
                    );
                }
            }
        }
        let callees = match self.engine.terms.get(head) {
            Term::Variable(id) => match self.engine.program.definitions[id].kind {
                DefKind::Constant
                    if self.engine.program.definitions[id].block != BlockId::LIBRARY
                        || !self.engine.program.is_library(id) =>
                {
                    let is_local = self.engine.program.definitions[id].block > BlockId::TOP;
                    vec![(Node { definition: id, serves: serves.filter(|_| is_local) }, self.shared_with(id))]
                }
                DefKind::SelfDomain => {
                    let block = self.engine.program.definitions[id].block;
                    let served = serves.filter(|_| self.engine.program.blocks[block].kind == BlockKind::With);
                    return self.call_representation(graph, served.unwrap_or(block), term, place);
                }
                DefKind::Axiom if self.engine.program.is_library(id) => {
                    return self.call_back(
                        graph,
                        applications.iter().flatten().copied().collect(),
                        term,
                        place,
                    );
                }
                DefKind::Constant | DefKind::Axiom => return,
                _ => return self.pass_to_unknown(graph, &applications, term, place),
            },
            Term::Export { domain, .. } => {
                // Its own `%` is at hand, and needs no representation.
                if self.engine.add_of_self(domain).is_none() {
                    match self.engine.terms.get(domain) {
                        Term::Variable(_) | Term::Apply { .. } => {
                            with_stack(|| self.walk_call(graph, domain, place.operand()))
                        }
                        _ => self.walk(graph, domain, place.operand()),
                    }
                }
                let given = applications.iter().flatten().copied().chain([domain]).collect();
                if self.runs_compiled_code(domain) {
                    self.call_back(graph, given, term, place);
                }
                let nodes = self.servers_of(&graph.dispatch, head, serves);
                if self.is_unknown_domain(&graph.dispatch, domain, serves) {
                    graph.generic.extend(&nodes);
                    graph.values.generic_uses.extend((!nodes.is_empty()).then_some(place.node));
                    let is_computed = self.is_computed_domain(domain);
                    graph.values.computed_domains.extend(is_computed.then_some(place.node));
                }
                nodes.into_iter().map(|node| (node, self.domain_bindings(node, domain))).collect()
            }
            _ => {
                self.pass_to_unknown(graph, &applications, term, place);
                return self.walk(graph, head, place.operand());
            }
        };
        for (node, mut arguments) in callees {
            let named = self.engine.program.headers(node.definition).count();
            self.pass_to_unknown(graph, applications.get(named..).unwrap_or_default(), term, place);
            if applications.len() < named
                && let Ok(ty) = self.engine.type_of(term)
            {
                let (function, takes_domains) = (graph.nodes.insert_full(node).0, self.takes_domains(ty));
                graph.values.made.push((function, takes_domains));
            }
            arguments.extend(self.header_bindings(node.definition, &applications));
            let is_whole = self.engine.program.headers(node.definition).count() == applications.len();
            add_call(
                graph,
                node,
                arguments,
                term,
                if is_whole && !place.is_field { place } else { place.operand() },
            );
        }
    }

    pub(super) fn gives_types(&mut self, id: DefId) -> bool {
        self.engine.program.definitions[id].kind == DefKind::TypeExpression
            || self.engine.type_of_definition(id).is_ok_and(|ty| self.engine.yields_types(ty))
    }

    /// Whether an export of `domain` may be a library's, its own or inherited.
    pub(super) fn runs_compiled_code(&mut self, domain: TermId) -> bool {
        let Ok(Some((add, _))) = self.engine.domain_behind(domain) else { return true };
        self.engine.program.is_library(self.engine.program.blocks[add].slots[0])
            || !self.engine.program.blocks[add].parents.is_empty()
    }

    /// Compiled code may call the exports of any domain that it is given, or that its own domain was made from.
    fn call_back(&mut self, graph: &mut Graph, given: Vec<TermId>, term: TermId, place: Place) {
        if self.has_function(&given) {
            self.pass_to_unknown(graph, &[TermVec::from_slice(&given)], term, place);
        }
        let (mut pending, mut seen) = (given, FxHashSet::default());
        let exporter = match self.engine.terms.get(self.engine.terms.spine(term).0) {
            Term::Export { domain, .. } => Some(domain),
            _ => None,
        };
        while let Some(part) = pending.pop() {
            let is_domain = self.engine.add_of_self(part).is_some()
                || self.engine.type_of(part).is_ok_and(|ty| self.engine.holds_types(ty));
            if !is_domain || !seen.insert(part) {
                continue;
            }
            let behind = self.engine.domain_behind(part).ok().flatten();
            let is_compiled = behind.as_ref().is_some_and(|own| {
                self.engine.program.is_library(self.engine.program.blocks[own.0].slots[0])
            });
            if Some(part) != exporter {
                let serves = graph.nodes[place.node].serves;
                let nodes = self.callbacks_of(&graph.dispatch, part, serves);
                if self.is_unknown_domain(&graph.dispatch, part, serves) && !nodes.is_empty() {
                    graph.generic.extend(&nodes);
                    graph.values.generic_uses.push(place.node);
                }
                for node in nodes {
                    let arguments = self.domain_bindings(node, part);
                    add_call(graph, node, arguments, term, Place { standing: Standing::Elsewhere, ..place });
                }
            }
            match behind {
                Some((_, bindings)) if is_compiled => {
                    pending.extend(bindings.iter().map(|binding| binding.1))
                }
                Some((add, bindings)) => {
                    for parent in self.engine.program.blocks[add].parents.clone() {
                        pending.extend(
                            self.engine
                                .body(parent)
                                .map(|parent| self.engine.substitute(parent, &bindings))
                                .ok()
                                .filter(|_| seen.len() < DOMAINS),
                        );
                    }
                }
                None => pending.extend(
                    self.engine
                        .shape(part)
                        .map(|shape| self.engine.terms.children(shape))
                        .unwrap_or_default(),
                ),
            }
        }
    }

    /// What an export's definition gets from the domain: its `%`, and the arguments that it was made from.
    fn domain_bindings(&mut self, node: Node, domain: TermId) -> Vec<Binding> {
        let block = self.engine.program.definitions[node.definition].block;
        if self.engine.add_of_self(domain) == Some(block) {
            return self.shared_with(node.definition);
        }
        let mut bindings =
            Vec::from_iter(self.parameters_around(node.definition).first().map(|&own| (own, domain)));
        let (head, applications) = self.engine.terms.spine(domain);
        // An inherited definition is that of the parent, whose arguments are others.
        let is_its_own = self.engine.constructed_by(domain) == Some(block)
            && self.engine.program.blocks[block].parents.is_empty();
        if let (Term::Variable(owner), true) = (self.engine.terms.get(head), is_its_own) {
            bindings.extend(self.header_bindings(owner, &applications));
        }
        bindings
    }
}

fn add_call(graph: &mut Graph, callee: Node, arguments: Vec<Binding>, term: TermId, place: Place) {
    let to = graph.nodes.insert_full(callee).0;
    graph.calls.push(Call {
        from: place.node,
        to,
        standing: place.standing,
        arguments,
        facts: place.facts,
        term,
    });
}
