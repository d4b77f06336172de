//! Size-change termination: a cycle of calls that can repeat unchanged must shrink something, or be productive.

use super::Totality;
use super::calls::{Call, Graph, Standing};
use super::sizes::{Change, Changes, Measure};
use crate::blocks::{BlockId, DefId, DefKind, UnitId};
use crate::core::Term;
use crate::names::Name;
use crate::options::Options;
use crate::problem::{Cycle, Growth, Limit, Link, LinkRoute, Partiality, Problem};
use ast_import::{FileId, Position};
use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many different chains of calls are followed in one group of recursive definitions.
pub const CHAINS: usize = 200_000;

/// What a chain of calls comes to.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Chain {
    from: usize,
    to: usize,
    changes: Changes,
    /// How its calls stand, if each gives its caller's value.
    result: Option<Standing>,
    through_data: bool,
    only_types: bool,
    /// It runs through nothing but a library's defaults, which are trusted.
    is_trusted: bool,
}

impl Chain {
    fn then(&self, next: &Chain) -> Chain {
        let mut joined: FxHashMap<(usize, usize), Vec<Change>> = FxHashMap::default();
        for &(from, middle, first) in &self.changes {
            for &(_, to, second) in next.changes.iter().filter(|own| own.0 == middle) {
                let change = Change {
                    shrinks: first.shrinks || second.shrinks,
                    is_bounded: first.is_bounded || second.is_bounded,
                };
                joined.entry((from, to)).or_default().push(change);
            }
        }
        // Two ways between the same measures each say something true of the pair.
        let best = |((from, to), ways): ((usize, usize), Vec<Change>)| {
            let (shrinks, is_bounded) =
                (ways.iter().any(|own| own.shrinks), ways.iter().any(|own| own.is_bounded));
            (from, to, Change { shrinks, is_bounded })
        };
        let mut changes: Changes = joined.into_iter().map(best).collect();
        changes.sort_unstable();
        let result = self
            .result
            .zip(next.result)
            .map(|(one, other)| if one == Standing::Result { other } else { one });
        let (through_data, only_types) =
            (self.through_data || next.through_data, self.only_types && next.only_types);
        Chain {
            from: self.from,
            to: next.to,
            changes,
            result,
            through_data,
            only_types,
            is_trusted: self.is_trusted && next.is_trusted,
        }
    }

    /// Whether it could repeat for ever and give nothing.
    fn is_endless(&self) -> bool {
        self.from == self.to
            && !self.is_trusted
            && self.result != Some(Standing::Delayed)
            && !self.changes.iter().any(|own| own.0 == own.1 && own.2.shrinks && own.2.is_bounded)
            && self.then(self) == *self
    }
}

/// The chains of one group, each with the chain before its last call, and that call.
type Chains = IndexMap<Chain, (Option<usize>, usize), rustc_hash::FxBuildHasher>;

impl Totality<'_, '_> {
    pub(super) fn refuse_cycles(&mut self, graph: &Graph) {
        let edges = graph.calls.iter().map(|call| (call.from as u32, call.to as u32));
        let groups = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges));
        let mut group_of = vec![0; graph.nodes.len()];
        for (index, group) in groups.iter().enumerate() {
            group.iter().copied().map(NodeIndex::index).for_each(|node| group_of[node] = index);
        }
        let mut inner: IndexMap<usize, Vec<&Call>> = IndexMap::new();
        for call in graph.calls.iter().filter(|call| group_of[call.from] == group_of[call.to]) {
            inner.entry(group_of[call.from]).or_default().push(call);
        }
        let mut refused = FxHashSet::default();
        inner.values().for_each(|calls| self.judge_group(graph, calls, &mut refused));
    }

    /// Where an error in a node is shown. That of a library's default is shown at the `add` that it serves.
    fn place_of(&self, graph: &Graph, node: usize) -> Option<(UnitId, Option<Position>)> {
        let node = graph.nodes[node];
        let own = &self.engine.program.definitions[node.definition];
        let add = node.serves.or(Some(own.block).filter(|_| own.kind == DefKind::TypeExpression));
        let add = add
            .map(|add: BlockId| &self.engine.program.definitions[self.engine.program.blocks[add].slots[0]]);
        [own].into_iter().chain(add).find(|own| own.unit > UnitId::FRESH).map(|own| (own.unit, own.position))
    }

    fn judge_group(
        &mut self,
        graph: &Graph,
        calls: &[&Call],
        refused: &mut FxHashSet<Option<(FileId, u32)>>,
    ) {
        let Some(first) = calls.iter().find_map(|call| self.place_of(graph, call.from)) else { return };
        let mut measures: FxHashMap<usize, Vec<Measure>> = FxHashMap::default();
        calls.iter().for_each(|call| {
            _ = measures.entry(call.from).or_insert_with(|| self.measures(graph, call.from))
        });
        let step = |call: &&Call| Chain {
            from: call.from,
            to: call.to,
            changes: self.changes(call, &measures[&call.from], &measures[&call.to]),
            result: Some(call.standing).filter(|own| matches!(own, Standing::Result | Standing::Delayed)),
            through_data: call.standing == Standing::InData,
            only_types: self.gives_types(graph.nodes[call.from].definition),
            is_trusted: self.engine.program.is_library(graph.nodes[call.from].definition),
        };
        let steps: Vec<Chain> = calls.iter().map(step).collect();
        let Some(chains) = closure(&steps, self.engine.options) else {
            return self.refuse(first, Problem::Limit(Limit::CallChains));
        };
        let line = |position: Option<Position>| position.map(|own| (own.file, own.line));
        let (mut is_reported, mut deferred) = (false, None);
        for (index, chain) in chains.keys().enumerate().filter(|own| own.1.is_endless()) {
            let (id, place) = (graph.nodes[chain.from].definition, self.place_of(graph, chain.from));
            let Some(place) = place else { continue };
            if refused.contains(&line(place.1)) {
                is_reported = true;
                continue;
            }
            if chain.through_data && chain.only_types {
                refused.extend(self.refuse_unless_positive(id, place).then_some(line(place.1)));
                continue;
            }
            let mut cycle: Vec<&Call> =
                std::iter::successors(Some(chains[index]), |own| Some(chains[own.0?]))
                    .map(|own| calls[own.1])
                    .collect();
            cycle.reverse();
            // A local constant is reported with the function that it is part of.
            let is_within = |call: &&Call| {
                let outer = &self.engine.program.definitions[graph.nodes[call.from].definition];
                graph.nodes[call.from].definition != id
                    && outer.exprs.contains(&self.engine.program.definitions[id].exprs.start)
            };
            if cycle.iter().any(is_within) {
                deferred = deferred.or(Some((cycle, chain, place)));
            } else {
                is_reported = true;
                refused.insert(line(place.1));
                self.refuse_cycle(graph, &cycle, chain, &measures[&chain.from], place);
            }
        }
        // Each node may have left the report to another.
        if let Some((cycle, chain, place)) = deferred.filter(|_| !is_reported) {
            refused.insert(line(place.1));
            self.refuse_cycle(graph, &cycle, chain, &measures[&chain.from], place);
        }
    }

    fn refuse_cycle(
        &mut self,
        graph: &Graph,
        cycle: &[&Call],
        chain: &Chain,
        measures: &[Measure],
        place: (UnitId, Option<Position>),
    ) {
        let (engine, id) = (&*self.engine, graph.nodes[chain.from].definition);
        let name_of = |node: usize| engine.program.definitions[graph.nodes[node].definition].name;
        // A cycle may have to be taken twice before it repeats exactly. Once is enough to show.
        let repeats = |&length: &usize| {
            cycle.chunks(length).all(|part| part.iter().zip(cycle).all(|(a, b)| std::ptr::eq(*a, *b)))
        };
        let cycle = &cycle[..(1..cycle.len())
            .filter(|&length| cycle.len().is_multiple_of(length))
            .find(repeats)
            .unwrap_or(cycle.len())];
        let link = |call: &&Call| Link {
            from: name_of(call.from),
            to: name_of(call.to),
            term: call.term,
            route: match engine.terms.get(call.term) {
                Term::Apply { .. } if engine.head(call.term) == Some(graph.nodes[call.to].definition) => {
                    LinkRoute::Call
                }
                Term::Variable(_) => LinkRoute::Mention,
                _ => LinkRoute::Indirect,
            },
            position: self.place_of(graph, call.from).and_then(|own| own.1),
        };
        let (name, links, is_function) =
            (name_of(chain.from), cycle.iter().map(link).collect(), engine.is_function_definition(id));
        let headers = self
            .engine
            .program
            .headers(id)
            .flat_map(|lambda| &self.engine.program.blocks[lambda.parameters].slots);
        let parameters: Vec<DefId> = headers.copied().collect();
        let parameters =
            parameters.into_iter().filter_map(|own| self.why_not_smaller(own, chain, measures)).collect();
        let is_delayed = cycle.iter().any(|call| call.standing == Standing::Delayed);
        let cycle = Cycle { name, is_function, links, parameters, is_delayed };
        self.refuse(place, Problem::NotTotal(Partiality::Cycle(Rc::new(cycle))));
    }

    fn why_not_smaller(
        &mut self,
        parameter: DefId,
        chain: &Chain,
        measures: &[Measure],
    ) -> Option<(Name, Growth)> {
        self.engine.known_type(parameter).filter(|&ty| !self.engine.holds_types(ty))?;
        let own = chain.changes.iter().filter(|change| change.0 == change.1).filter(|change| match measures[change.0] {
            Measure::Structure(id) => id == parameter,
            Measure::Number(term) => {
                let others = |part| matches!(part, Term::Variable(id) if id != parameter && self.engine.program.definitions[id].kind == DefKind::Parameter);
                self.engine.mentions(term, parameter) && !self.engine.terms.any(term, others)
            }
        });
        let growth = match own.map(|change| change.2.shrinks).max() {
            Some(true) => Growth::Unbounded,
            Some(false) => Growth::Unchanged,
            None => Growth::Unrelated,
        };
        Some((self.engine.program.definitions[parameter].name, growth))
    }
}

/// Every chain that the steps make, shortest first. Gives nothing past the limit.
fn closure(steps: &[Chain], options: &Options) -> Option<Chains> {
    let (mut chains, mut leaving) = (Chains::default(), FxHashMap::<usize, Vec<usize>>::default());
    for (index, step) in steps.iter().enumerate() {
        if !chains.contains_key(step) {
            chains.insert(step.clone(), (None, index));
            leaving.entry(step.from).or_default().push(index);
        }
    }
    let mut next = 0;
    while let Some(chain) = chains.get_index(next).map(|own| own.0.clone()) {
        for &step in leaving.get(&chain.to).into_iter().flatten() {
            chains.entry(chain.then(&steps[step])).or_insert((Some(next), step));
        }
        next = Some(next + 1).filter(|_| chains.len() <= CHAINS && !options.is_cancelled())?;
    }
    Some(chains)
}
