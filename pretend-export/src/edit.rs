//! Edits, and their application to a tree.
//!
//! An edit names nodes of the tree that it is applied to. New syntax is added to that tree first, and may
//! refer to original subtrees, whose own edits then apply inside it too.

use crate::header;
use ast_import::{NodeId, Style, Tag, Tree, with_stack};
use rustc_hash::FxHashMap;

/// One change to the node that it is paired with. Several on one node apply in order, innermost first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// `node pretend T`.
    Pretend(NodeId),
    /// `node @ T`.
    Restrict(NodeId),
    /// `node where context`.
    Where(NodeId),
    /// `node or test`, on a test.
    Either(NodeId),
    /// `((): T +-> node).()`.
    Delay(NodeId),
    /// Other syntax in place of the node, which must not contain the node itself.
    Replace(NodeId),
    /// A statement before the node.
    InsertBefore(NodeId),
    /// A statement after the node.
    InsertAfter(NodeId),
    /// Takes the node, a statement, from its place and puts it before this other one.
    MoveBefore(NodeId),
}

/// Applies `edits` and makes the result the tree's root. With no edits, the tree stays as it is.
pub fn apply(tree: &mut Tree, edits: &[(NodeId, Edit)]) {
    let commented = commented_nodes(tree);
    let mut rewriter = Rewriter {
        edits: FxHashMap::default(),
        arrivals: FxHashMap::default(),
        done: FxHashMap::default(),
        tree,
    };
    for &(node, edit) in edits {
        // A statement keeps its comment when it moves, and nothing comes between the two.
        let whole = |node| commented.get(&node).copied().unwrap_or(node);
        let (node, edit) = match edit {
            Edit::MoveBefore(place) => (whole(node), Edit::MoveBefore(whole(place))),
            Edit::InsertBefore(_) | Edit::InsertAfter(_) => (whole(node), edit),
            Edit::Replace(other) if rewriter.tree.tag(other) == Tag::Nothing => (whole(node), edit),
            _ => (node, edit),
        };
        rewriter.edits.entry(node).or_default().push(edit);
        if let Edit::MoveBefore(place) = edit {
            rewriter.arrivals.entry(place).or_default().push(node);
        }
    }
    let root = rewriter.in_place(rewriter.tree.root());
    tree.set_root(root);
}

/// Each node that has a `++` comment, with the node that holds both.
fn commented_nodes(tree: &Tree) -> FxHashMap<NodeId, NodeId> {
    let (mut commented, mut pending) = (FxHashMap::default(), vec![tree.root()]);
    while let Some(node) = pending.pop() {
        if let (Tag::Documented, &[inner, _]) = (tree.tag(node), tree.children(node)) {
            commented.insert(inner, node);
        }
        pending.extend(tree.children(node));
    }
    commented
}

struct Rewriter<'a> {
    tree: &'a mut Tree,
    edits: FxHashMap<NodeId, Vec<Edit>>,
    /// The statements that move to just before each node.
    arrivals: FxHashMap<NodeId, Vec<NodeId>>,
    done: FxHashMap<NodeId, NodeId>,
}

impl Rewriter<'_> {
    fn edits_of(&self, node: NodeId) -> Vec<Edit> {
        self.edits.get(&node).cloned().unwrap_or_default()
    }

    fn is_disturbed(&self, node: NodeId) -> bool {
        self.edits.contains_key(&node) || self.arrivals.contains_key(&node)
    }

    /// The statements that stand where `node` stood.
    fn statements_at(&mut self, node: NodeId, statements: &mut Vec<NodeId>) {
        let moves = self.edits_of(node).iter().any(|edit| matches!(edit, Edit::MoveBefore(_)));
        if !moves {
            self.with_neighbours(node, statements);
        }
    }

    fn with_neighbours(&mut self, node: NodeId, statements: &mut Vec<NodeId>) {
        for arrival in self.arrivals.get(&node).cloned().unwrap_or_default() {
            with_stack(|| self.with_neighbours(arrival, statements));
        }
        let edits = self.edits_of(node);
        for edit in &edits {
            if let Edit::InsertBefore(statement) = *edit {
                statements.push(self.rewritten(statement));
            }
        }
        statements.push(self.rewritten(node));
        for edit in &edits {
            if let Edit::InsertAfter(statement) = *edit {
                statements.push(self.rewritten(statement));
            }
        }
    }

    /// What stands for `node` where there is room for one node only.
    fn in_place(&mut self, node: NodeId) -> NodeId {
        if !self.is_disturbed(node) {
            return self.rewritten(node);
        }
        let mut statements = Vec::new();
        self.statements_at(node, &mut statements);
        match statements[..] {
            [only] => only,
            _ => self.tree.add(Tag::Sequence, &statements, self.tree.position(node)),
        }
    }

    fn rewritten(&mut self, node: NodeId) -> NodeId {
        if self.tree.children(node).is_empty() && !self.edits.contains_key(&node) {
            return node;
        }
        if let Some(&done) = self.done.get(&node) {
            return done;
        }
        let mut result = with_stack(|| self.with_new_children(node));
        for edit in self.edits_of(node) {
            let (tag, ty) = match edit {
                Edit::Pretend(ty) => (Tag::PretendTo, ty),
                Edit::Restrict(ty) => (Tag::RestrictTo, ty),
                Edit::Where(context) => {
                    let context = self.rewritten(context);
                    result = self.tree.add(Tag::Where, &[context, result], self.tree.position(node));
                    continue;
                }
                Edit::Either(test) => {
                    let test = self.rewritten(test);
                    let either = self.tree.add(Tag::Or, &[result, test], self.tree.position(node));
                    result = self.tree.add(Tag::Test, &[either], self.tree.position(node));
                    continue;
                }
                Edit::Delay(ty) => {
                    let (none, ty) = (self.tree.add(Tag::Comma, &[], None), self.rewritten(ty));
                    let function = self.tree.add(Tag::Lambda, &[none, ty, result], None);
                    result = self.tree.add(Tag::Apply, &[function], self.tree.position(node));
                    self.tree.set_style(result, Style::Dot);
                    continue;
                }
                Edit::Replace(other) => {
                    result = self.rewritten(other);
                    continue;
                }
                _ => continue,
            };
            let ty = self.rewritten(ty);
            result = self.tree.add(tag, &[result, ty], self.tree.position(node));
        }
        self.done.insert(node, result);
        result
    }

    fn with_new_children(&mut self, node: NodeId) -> NodeId {
        let (tag, old) = (self.tree.tag(node), self.tree.children(node).to_vec());
        let mut new = Vec::with_capacity(old.len());
        for &child in &old {
            match tag {
                Tag::Sequence if self.is_disturbed(child) => self.statements_at(child, &mut new),
                _ => new.push(self.in_place(child)),
            }
        }
        if new == old {
            return node;
        }
        header::keep_restated(self.tree, tag, &old, &mut new);
        let copy = self.tree.add(tag, &new, self.tree.position(node));
        // Unless a dot follows a callee of several lines, the compiler warns of a missing `;`.
        let has_long_callee =
            tag == Tag::Apply && new[0] != old[0] && self.tree.tag(new[0]) == Tag::PretendTo;
        self.tree.set_style(copy, if has_long_callee { Style::Dot } else { self.tree.style(node) });
        copy
    }
}
