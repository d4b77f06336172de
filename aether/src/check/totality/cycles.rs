//! Size-change termination: a cycle of calls that can repeat unchanged must shrink something, or be productive.

use super::calls::{Call, Graph, Standing};
use super::sizes::{Change, Changes, Measure};
use crate::blocks::{BlockId, DefId, DefKind, UnitId};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::Term;
use ast_import::{FileId, Position};
use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many different chains of calls are followed in one group of recursive definitions.
const CHAINS: usize = 200_000;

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

impl Engine<'_> {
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
        let own = &self.program.definitions[node.definition];
        let add = node.serves.or(Some(own.block).filter(|_| own.kind == DefKind::TypeExpression));
        let add = add.map(|add: BlockId| &self.program.definitions[self.program.blocks[add].slots[0]]);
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
            is_trusted: self.program.is_library(graph.nodes[call.from].definition),
        };
        let steps: Vec<Chain> = calls.iter().map(step).collect();
        let Some(chains) = closure(&steps) else {
            let message =
                format!("these definitions call each other in more than {CHAINS} ways, which is the limit");
            return self.refuse_as_partial(first, "limit", message, Vec::new());
        };
        let line = |position: Option<Position>| position.map(|own| (own.file, own.line));
        for (index, chain) in chains.keys().enumerate().filter(|own| own.1.is_endless()) {
            let (id, place) = (graph.nodes[chain.from].definition, self.place_of(graph, chain.from));
            let Some(place) = place.filter(|place| !refused.contains(&line(place.1))) else { continue };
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
                let outer = &self.program.definitions[graph.nodes[call.from].definition];
                graph.nodes[call.from].definition != id
                    && outer.exprs.contains(&self.program.definitions[id].exprs.start)
            };
            if !cycle.iter().any(is_within) {
                refused.insert(line(place.1));
                self.refuse_cycle(graph, &cycle, chain, &measures[&chain.from], place);
            }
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
        let name_of =
            |this: &Self, node: usize| match this.program.definitions[graph.nodes[node].definition].name {
                Name::ANONYMOUS => "(...)".into(),
                name => this.program.names.text(name).into_owned(),
            };
        let (id, name) = (graph.nodes[chain.from].definition, name_of(self, chain.from));
        let mut notes = Vec::new();
        // A cycle may have to be taken twice before it repeats exactly. Once is enough to show.
        let repeats = |&length: &usize| {
            cycle.chunks(length).all(|part| part.iter().zip(cycle).all(|(a, b)| std::ptr::eq(*a, *b)))
        };
        let cycle = &cycle[..(1..cycle.len())
            .filter(|&length| cycle.len().is_multiple_of(length))
            .find(repeats)
            .unwrap_or(cycle.len())];
        for call in cycle {
            let (from, to, term) = (name_of(self, call.from), name_of(self, call.to), self.show(call.term));
            let how = match self.terms.get(call.term) {
                Term::Apply { .. } if self.head(call.term) == Some(graph.nodes[call.to].definition) => {
                    format!("calls `{term}`")
                }
                Term::Variable(_) => format!("mentions `{to}`"),
                _ => format!("may reach `{to}` by `{term}`"),
            };
            notes.push((format!("`{from}` {how}"), self.place_of(graph, call.from).and_then(|own| own.1)));
        }
        let headers =
            self.program.headers(id).flat_map(|lambda| &self.program.blocks[lambda.parameters].slots);
        for parameter in headers.copied().collect::<Vec<DefId>>() {
            notes.extend(self.why_not_smaller(parameter, chain, measures).map(|why| (why, None)));
        }
        if cycle.iter().any(|call| call.standing == Standing::Delayed) {
            notes.push((
                "a delayed call is productive only if every call in its cycle gives its caller's value"
                    .into(),
                None,
            ));
        }
        let path: Vec<String> =
            cycle.iter().map(|call| name_of(self, call.from)).chain([name.clone()]).collect();
        let fault = if self.is_function_definition(id) {
            "may not terminate: no argument shrinks"
        } else {
            "needs its own value"
        };
        self.refuse_as_partial(
            place,
            "not-total",
            format!("`{name}` {fault} in the cycle {}", path.join(" -> ")),
            notes,
        );
    }

    fn why_not_smaller(&mut self, parameter: DefId, chain: &Chain, measures: &[Measure]) -> Option<String> {
        self.known_type(parameter).filter(|&ty| !self.holds_types(ty))?;
        let own = chain.changes.iter().filter(|change| change.0 == change.1).filter(|change| match measures[change.0] {
            Measure::Structure(id) => id == parameter,
            Measure::Number(term) => {
                let others = |part| matches!(part, Term::Variable(id) if id != parameter && self.program.definitions[id].kind == DefKind::Parameter);
                self.mentions(term, parameter) && !self.terms.any(term, others)
            }
        });
        let why = match own.map(|change| change.2.shrinks).max() {
            Some(true) => "steps, but no test gives it a fixed bound in that direction",
            Some(false) => "comes back unchanged",
            None => "comes back as neither a field of itself nor an Integer nearer a tested bound",
        };
        Some(format!("`{}` {why}", self.program.names.text(self.program.definitions[parameter].name)))
    }
}

/// Every chain that the steps make, shortest first. Gives nothing past the limit.
fn closure(steps: &[Chain]) -> Option<Chains> {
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
        next = Some(next + 1).filter(|_| chains.len() <= CHAINS)?;
    }
    Some(chains)
}
