//! The control-flow graph of one function, `add` or top level, with the places where names get their values.

use crate::blocks::DefId;
use crate::core::terms::TermId;
use crate::names::Name;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A run of events with no jump in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(u32);
entity_impl!(Node);

const ENTRY: Node = Node(0);
/// Where a `return` leads.
pub const EXIT: Node = Node(1);

/// A place in the graph. Times follow the order of the text.
#[derive(Clone, Copy)]
pub struct Point {
    pub node: Node,
    pub time: u32,
}

#[derive(Default)]
struct Run {
    predecessors: SmallVec<[Node; 2]>,
    /// The test that leads here, and its outcome.
    test: Option<(TermId, bool)>,
}

pub struct Graph {
    runs: PrimaryMap<Node, Run>,
    here: Node,
    time: u32,
    /// How many branches and loops are around the present place.
    pub nesting: u32,
    labels: FxHashMap<Name, Node>,
    /// When each name is first written in each node.
    writes: FxHashMap<(DefId, Node), u32>,
    /// When it is first written outside every branch. With no labels, all that comes later comes after that.
    outermost_writes: FxHashMap<DefId, u32>,
}

impl Graph {
    pub fn new() -> Self {
        let runs = PrimaryMap::from_iter([Run::default(), Run::default()]);
        Graph {
            runs,
            here: ENTRY,
            time: 0,
            nesting: 0,
            labels: FxHashMap::default(),
            writes: FxHashMap::default(),
            outermost_writes: FxHashMap::default(),
        }
    }

    pub fn point(&mut self) -> Point {
        self.time += 1;
        Point { node: self.here, time: self.time }
    }

    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// A node that nothing leads to yet.
    pub fn node(&mut self) -> Node {
        self.runs.push(Run::default())
    }

    /// Ends the present node, and gives it. What follows is not reached until something leads there.
    pub fn leave(&mut self) -> Node {
        let next = self.node();
        std::mem::replace(&mut self.here, next)
    }

    pub fn lead(&mut self, from: Node, to: Node) {
        self.runs[to].predecessors.push(from);
    }

    pub fn jump(&mut self, to: Node) {
        let from = self.leave();
        self.lead(from, to);
    }

    /// Goes on at `node`, which the present place leads to.
    pub fn enter(&mut self, node: Node) {
        self.runs[node].predecessors.push(self.here);
        self.here = node;
    }

    /// Goes on after `from`, on the way that `test` takes.
    pub fn branch(&mut self, from: Node, test: Option<(TermId, bool)>) {
        self.here = self.runs.push(Run { predecessors: SmallVec::from_slice(&[from]), test });
    }

    pub fn label(&mut self, name: Name) -> Node {
        *self.labels.entry(name).or_insert_with(|| self.runs.push(Run::default()))
    }

    pub fn write(&mut self, id: DefId) {
        let Point { node, time } = self.point();
        self.writes.entry((id, node)).or_insert(time);
        if self.nesting == 0 {
            self.outermost_writes.entry(id).or_insert(time);
        }
    }

    /// Whether `id` has its value at `time` and at every later one.
    pub fn is_set_from(&self, id: DefId, time: u32) -> bool {
        !self.has_labels() && self.outermost_writes.get(&id).is_some_and(|&own| own < time)
    }

    /// Whether every way to `point` writes `id`, other than those on which a test `is_excluded`.
    pub fn is_set(
        &self,
        id: DefId,
        point: Point,
        mut is_excluded: impl FnMut((TermId, bool)) -> bool,
    ) -> bool {
        (self.is_set_from(id, point.time) && point.node != EXIT)
            || self.is_written_on_every_way(id, point, &mut is_excluded)
    }

    fn is_written_on_every_way(
        &self,
        id: DefId,
        point: Point,
        mut is_excluded: impl FnMut((TermId, bool)) -> bool,
    ) -> bool {
        if self.writes.get(&(id, point.node)).is_some_and(|&own| own < point.time) {
            return true;
        }
        let (mut pending, mut seen) = (vec![point.node], FxHashSet::default());
        while let Some(node) = pending.pop() {
            if node == ENTRY {
                return false;
            }
            if !self.runs[node].test.is_some_and(&mut is_excluded) {
                let earlier = self.runs[node].predecessors.iter().copied();
                pending
                    .extend(earlier.filter(|&own| !self.writes.contains_key(&(id, own)) && seen.insert(own)));
            }
        }
        true
    }

    /// Whether some way leads from `node` back to it.
    pub fn may_repeat(&self, node: Node) -> bool {
        let (mut pending, mut seen) = (vec![node], FxHashSet::default());
        while let Some(next) = pending.pop() {
            pending.extend(self.runs[next].predecessors.iter().copied().filter(|&own| seen.insert(own)));
        }
        seen.contains(&node)
    }
}
