//! Finds the pretends that the programmer wrote. It reads the tree, so it misses none that checking never reached.
//!
//! `rep x` expands to `(x @ %) pretend Rep`, and `per r` to `(r @ Rep) pretend %`. A dump has lost its macros, so
//! they are told by that shape. Where `Rep` is itself a macro, its body stands in its place.

use ast_import::{NodeId, Position, Tag, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// One `pretend` of the text.
pub struct Pretend {
    /// Its nodes. Normalisation and macros can make several of one piece of source.
    pub copies: Vec<NodeId>,
    pub position: Option<Position>,
    pub target: NodeId,
}

/// What a tree holds.
#[derive(Default)]
pub struct Found {
    pub pretends: Vec<Pretend>,
    /// Each `add` with no `Rep`, whose pretends in the shape of `rep` and `per` name different types.
    pub undecided_adds: FxHashSet<NodeId>,
}

/// What an `add` says of its representation.
#[derive(Default)]
struct Representation {
    /// It defines a constant `Rep`.
    named: bool,
    /// The type opposite `%` in the first pretend that has the shape of `rep` or `per`.
    implied: Option<NodeId>,
    disputed: bool,
}

/// A node to visit.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    add: Option<NodeId>,
    /// Inside a type that only repeats a function's header.
    restated: bool,
}

/// The written pretends. `is_decorated` tells the nodes that the checker made expressions of.
pub fn pretends(tree: &Tree, is_decorated: impl Fn(NodeId) -> bool) -> Found {
    let (candidates, adds) = survey(tree);
    let mut found = Found::default();
    found
        .undecided_adds
        .extend(adds.iter().filter(|(_, own)| own.disputed && !own.named).map(|(&add, _)| add));
    let mut by_span: FxHashMap<Position, usize> = FxHashMap::default();
    for Visit { node, add, restated } in candidates {
        let &[_, target] = tree.children(node) else { continue };
        let by_macro = add.and_then(|add| adds.get(&add)).is_some_and(|own| !own.named && !own.disputed);
        let is_rep_or_per = opposite_self(tree, node).is_some_and(|ty| by_macro || is_name(tree, ty, b"Rep"));
        if is_rep_or_per || (restated && !is_decorated(node)) {
            continue;
        }
        let position = tree.position(node);
        let exact = position.filter(|&position| tree.span(position).is_some());
        let earlier = exact.and_then(|exact| by_span.get(&exact).copied());
        match earlier.filter(|&index| tree.same_syntax(found.pretends[index].copies[0], tree, node)) {
            Some(index) => found.pretends[index].copies.push(node),
            None => {
                by_span.extend(exact.map(|exact| (exact, found.pretends.len())));
                found.pretends.push(Pretend { copies: vec![node], position, target });
            }
        }
    }
    found
}

/// Every `pretend` node in the order of the text, and what each `add` says of its representation.
fn survey(tree: &Tree) -> (Vec<Visit>, FxHashMap<NodeId, Representation>) {
    let (mut candidates, mut adds) = (Vec::new(), FxHashMap::<NodeId, Representation>::default());
    let (mut seen, mut headers) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = vec![Visit { node: tree.root(), add: None, restated: false }];
    while let Some(mut visit) = pending.pop() {
        let node = visit.node;
        visit.restated |= headers.contains(&node);
        if !seen.insert((node, visit.restated)) {
            continue;
        }
        match (tree.tag(node), tree.children(node)) {
            (Tag::MDefine | Tag::Macro | Tag::MLambda, _) => continue,
            (Tag::Add, _) => visit.add = Some(node),
            (Tag::PretendTo, _) => {
                candidates.push(visit);
                if let (Some(add), Some(ty)) = (visit.add, opposite_self(tree, node)) {
                    let own = adds.entry(add).or_default();
                    own.disputed |= !tree.same_syntax(*own.implied.get_or_insert(ty), tree, ty);
                }
            }
            (Tag::Define, &[mut name, value]) => {
                if let (Tag::Declare, &[declared, ty, ..]) = (tree.tag(name), tree.children(name)) {
                    headers.extend(pretend_export::restates_header(tree, ty, value).then_some(ty));
                    name = declared;
                }
                if let Some(add) = visit.add.filter(|_| is_name(tree, name, b"Rep")) {
                    adds.entry(add).or_default().named = true;
                }
            }
            (Tag::Lambda, &[_, result, body]) => {
                headers.extend(pretend_export::restates_header(tree, result, body).then_some(result));
            }
            _ => {}
        }
        pending.extend(tree.children(node).iter().rev().map(|&node| Visit { node, ..visit }));
    }
    (candidates, adds)
}

/// The `T` of `(x @ %) pretend T` or of `(x @ T) pretend %`.
fn opposite_self(tree: &Tree, pretend: NodeId) -> Option<NodeId> {
    let &[value, to] = tree.children(pretend) else { return None };
    let (Tag::RestrictTo, &[_, from]) = (tree.tag(value), tree.children(value)) else { return None };
    [(from, to), (to, from)].into_iter().find(|&(own, _)| is_name(tree, own, b"%")).map(|(_, other)| other)
}

fn is_name(tree: &Tree, node: NodeId, name: &[u8]) -> bool {
    tree.tag(node) == Tag::Id && tree.node_text(node) == name
}
