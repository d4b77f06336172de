//! Which text each original node owns, and which original node each new one stands for.
//!
//! A node owns text that reads as exactly that node. One that normalisation made up owns none, nor does one inside
//! a macro's body. The root of a macro's expansion owns the use.

use super::text::{Span, Text};
use ast_import::{NodeId, Outline, Position, Tag, Tree, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
struct Entry {
    /// As the reader gave it, and whether it is a macro's use.
    extent: Option<(Span, bool)>,
    owned: Option<Span>,
    parent: Option<NodeId>,
}

pub struct Owners<'a> {
    tree: &'a Tree,
    text: &'a Text<'a>,
    entries: Vec<Entry>,
    /// In source, no two nodes have one position, but for a statement and its comment.
    by_position: FxHashMap<Position, NodeId>,
    /// The original nodes that stand as statements in a changed block of the rewritten tree.
    survivors: FxHashSet<NodeId>,
}

impl<'a> Owners<'a> {
    pub fn new(original: &Outline, text: &'a Text<'a>, tree: &'a Tree) -> Self {
        let entries = vec![Entry::default(); original.tree.node_count()];
        let mut owners =
            Owners { tree, text, entries, by_position: <_>::default(), survivors: <_>::default() };
        let (mut pending, mut parents_first) = (vec![(original.tree.root(), None)], Vec::new());
        while let Some((node, parent)) = pending.pop() {
            let node = uncommented(tree, node);
            let position = tree.position(node);
            owners.by_position.extend(position.map(|position| (position, node)));
            let extent = position.and_then(|position| original.extent(position));
            owners.entries[node.index()] = Entry { extent, owned: None, parent };
            pending.extend(tree.children(node).iter().map(|&child| (child, Some(node))));
            parents_first.push(node);
        }
        for &node in parents_first.iter().rev() {
            owners.entries[node.index()].owned = owners.own_text(node);
            owners.disown_shared_uses(node);
        }
        owners.find_survivors();
        owners
    }

    /// The text that `node` owns, if it is an original one.
    pub fn span(&self, node: NodeId) -> Option<Span> {
        self.entries.get(uncommented(self.tree, node).index())?.owned.clone()
    }

    /// The text of a statement, with what the tree has no trace of: brackets around it, and `define`.
    pub fn statement_span(&self, node: NodeId) -> Option<Span> {
        let mut span = self.span(node)?;
        if let Some(keyword) =
            self.text.before(span.start).filter(|&last| self.text.is(Some(last), &["define"]))
        {
            span.start = keyword.range.start;
        }
        let has_siblings =
            |parent| self.tree.tag(parent) == Tag::Sequence && self.tree.children(parent).len() > 1;
        while self.parent(node).is_some_and(has_siblings)
            && let Some(whole) = self.text.enclosure(&span)
            && self.text.before(whole.start).is_none_or(|last| {
                self.text.is(Some(last), &[";", "{", "}", "("]) || self.text.is_first_on_line(whole.start)
            })
        {
            span = whole;
        }
        Some(span)
    }

    /// Whether a macro's body brought `node`.
    pub fn is_from_macro(&self, node: NodeId) -> bool {
        self.extent(node).is_some_and(|extent| extent.1)
    }

    /// Whether `node` comes from the main file, if only by a macro that is used there.
    pub fn is_in_main_file(&self, node: NodeId) -> bool {
        self.extent(node).is_some()
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.entries.get(uncommented(self.tree, node).index())?.parent
    }

    /// The original node that `new` is, is a copy of, or is wrapped around.
    pub fn origin(&self, new: NodeId) -> Option<NodeId> {
        self.by_position.get(&self.tree.position(uncommented(self.tree, new))?).copied()
    }

    /// The original node that `new` is, or is a copy of with other children.
    pub fn counterpart(&self, new: NodeId) -> Option<NodeId> {
        let tree = self.tree;
        let is_wrapper = tree.children(new).iter().any(|&child| tree.position(child) == tree.position(new));
        self.origin(new).filter(|&old| tree.tag(old) == tree.tag(new) && !is_wrapper)
    }

    /// Whether the original statement `old` is still one, here or elsewhere.
    pub fn survives(&self, old: NodeId) -> bool {
        self.survivors.contains(&uncommented(self.tree, old))
    }

    fn extent(&self, node: NodeId) -> Option<&(Span, bool)> {
        self.entries.get(uncommented(self.tree, node).index())?.extent.as_ref()
    }

    /// The children have been given theirs.
    fn own_text(&self, node: NodeId) -> Option<Span> {
        let (tree, text, extent) = (self.tree, self.text, self.extent(node)?);
        let (span, children) = (extent.0.clone(), tree.children(node));
        let around = self.parent(node).and_then(|parent| Some((tree.tag(parent), self.extent(parent)?)));
        if extent.1 {
            return around.is_none_or(|around| around.1 != extent).then_some(span);
        }
        let is_made_up = |&child: &NodeId| self.span(child).is_none() && !self.is_from_macro(child);
        let first = text.tokens(&span).first();
        let is_written = match tree.tag(node) {
            Tag::Test => true,
            Tag::Sequence => return Some(self.with_children(node, span)),
            Tag::Default if !text.is(first, &["default"]) => return self.gathered_defaults(node),
            Tag::Define => return Some(self.with_context(node, span)),
            Tag::Id => {
                let plain = |name: &'a [u8]| name.iter().filter(|&&byte| byte != b'_');
                plain(&text.bytes[span.clone()]).eq(plain(tree.node_text(node)))
            }
            // The parts of `f(x: A): B == e` are scattered over several nodes.
            Tag::Lambda | Tag::PLambda => {
                around.is_none_or(|(_, whole)| whole.0 != span)
                    && self.extent(children[0]).is_some_and(|head| head.0.start <= span.start + 1)
                    && !self.has_label(node)
            }
            Tag::Label => text.is(first, &["@"]),
            Tag::Comma if text.is_bracketed(&span, "(") => true,
            Tag::Comma => {
                children.len() > 1 && around.is_none_or(|(tag, _)| !is_function(tag)) && {
                    let header = self.parent(node).and_then(|parent| self.extent(parent));
                    header.is_none_or(|header| header.0 != span) && !text.is(first, &["["])
                }
            }
            Tag::Qualify => around.is_none_or(|(_, whole)| whole.0 != span),
            Tag::Apply if text.is(first, &["[", "'"]) => true,
            Tag::Apply => !children.first().is_some_and(|own| tree.tag(*own) == Tag::Id && is_made_up(own)),
            Tag::Declare if children.iter().any(is_made_up) => false,
            _ => !children.iter().any(|&child| self.extent(child).is_some_and(|own| own.0 == span)),
        };
        is_written.then_some(span)
    }

    /// Whether `lambda` is the expansion of a header, which labels the body with the function's name.
    fn has_label(&self, mut lambda: NodeId) -> bool {
        while let (Tag::Lambda | Tag::PLambda | Tag::Where, Some(&body)) =
            (self.tree.tag(lambda), self.tree.children(lambda).last())
        {
            lambda = body;
        }
        self.tree.tag(lambda) == Tag::Label && self.span(lambda).is_none()
    }

    fn with_children(&self, node: NodeId, span: Span) -> Span {
        let parts = self.tree.children(node).iter().filter_map(|&child| self.span(child));
        parts.fold(span, |whole, part| whole.start.min(part.start)..whole.end.max(part.end))
    }

    /// The `where` of a function's definition has moved into its body.
    fn with_context(&self, definition: NodeId, span: Span) -> Span {
        let last = |node| self.tree.children(node).last().copied();
        let body = last(definition).filter(|&value| is_function(self.tree.tag(value))).and_then(last);
        let context =
            body.filter(|&body| self.tree.tag(body) == Tag::Where).and_then(|body| self.extent(body));
        context.map_or(span.clone(), |context| span.start..span.end.max(context.0.end))
    }

    /// A `with` gathers its defaults in a new node. That has text if they were written together.
    fn gathered_defaults(&self, node: NodeId) -> Option<Span> {
        let body = self.span(*self.tree.children(node).first()?)?;
        let body = self.text.enclosure(&body).unwrap_or(body);
        let keyword = self.text.before(body.start).filter(|&last| self.text.is(Some(last), &["default"]))?;
        let is_alone = !self.text.tokens(&body).iter().any(|token| self.text.is(Some(token), &["default"]));
        is_alone.then_some(keyword.range.start..body.end)
    }

    /// A `with` takes apart a macro's sequence, and then no part owns the use.
    fn disown_shared_uses(&mut self, parent: NodeId) {
        for pair in self.tree.children(parent).windows(2) {
            if self.is_from_macro(pair[0]) && self.extent(pair[0]) == self.extent(pair[1]) {
                pair.iter().for_each(|&node| self.entries[uncommented(self.tree, node).index()].owned = None);
            }
        }
    }

    fn find_survivors(&mut self) {
        let (mut pending, mut seen) = (vec![self.tree.root()], FxHashSet::default());
        while let Some(node) = pending.pop() {
            if node.index() >= self.entries.len() && seen.insert(node) {
                let children = self.tree.children(node);
                if self.tree.tag(node) == Tag::Sequence {
                    let origins: Vec<NodeId> =
                        children.iter().filter_map(|&child| self.origin(child)).collect();
                    self.survivors.extend(origins);
                }
                pending.extend(children);
            }
        }
    }
}

pub fn is_function(tag: Tag) -> bool {
    matches!(tag, Tag::Lambda | Tag::PLambda)
}

/// A statement without its `++` comment.
pub fn uncommented(tree: &Tree, mut node: NodeId) -> NodeId {
    while let (Tag::Documented, &[inner, _]) = (tree.tag(node), tree.children(node)) {
        node = inner;
    }
    node
}

/// The statements of `body`, which need not be a sequence, without those that macro definitions leave behind.
pub fn statements(tree: &Tree, body: NodeId) -> Vec<NodeId> {
    let all = if tree.tag(body) == Tag::Sequence { tree.children(body) } else { &[body] };
    all.iter().copied().filter(|&statement| !is_absent(tree, statement)).collect()
}

/// `macro { ... }` leaves a sequence of absent statements.
fn is_absent(tree: &Tree, statement: NodeId) -> bool {
    let statement = uncommented(tree, statement);
    match (tree.tag(statement), tree.children(statement)) {
        (Tag::Sequence, parts @ [_, ..]) => with_stack(|| parts.iter().all(|&part| is_absent(tree, part))),
        (tag, _) => tag == Tag::Nothing,
    }
}
