//! What is kept of a compiled unit: its signatures, its categories with their defaults, and no other code.

use super::interface::{Entry, Interface, Member};
use ast_import::{NodeId, Tag, Tree, with_stack};
use std::collections::BTreeSet;

/// What the language itself defines, although a library declares it too.
const LANGUAGE: [&[u8]; 6] = [b"Type", b"Category", b"Exit", b"->", b"Join", b"Cross"];

/// The statements of `node`, with nested sequences opened and empty ones dropped.
pub fn statements(tree: &Tree, node: NodeId) -> Vec<NodeId> {
    let (mut statements, mut pending) = (Vec::new(), vec![node]);
    while let Some(node) = pending.pop() {
        match (tree.tag(node), tree.children(node)) {
            (Tag::Sequence, children) => pending.extend(children.iter().rev()),
            (Tag::Documented, &[inner, _]) | (Tag::DDefine, &[inner]) => pending.push(inner),
            (Tag::Nothing, _) => {}
            _ => statements.push(node),
        }
    }
    statements
}

pub fn add_member(interface: &mut Interface, name: &str, tree: &Tree) {
    let mut outline = Outline { from: tree, into: Tree::new(), exported: BTreeSet::new() };
    let (member, mut prologue) = (interface.members.len(), Vec::new());
    for statement in statements(tree, tree.root()) {
        let (tag, children) = (tree.tag(statement), tree.children(statement));
        let wrapped = matches!(tag, Tag::Local | Tag::Extend);
        for item in if wrapped {
            children.iter().flat_map(|&child| statements(tree, child)).collect()
        } else {
            vec![statement]
        } {
            match (tag, defined_name(tree, item)) {
                (Tag::Import | Tag::Default, _) => prologue.push(outline.copy(item)),
                (Tag::Local, Some(_)) => prologue.push(outline.definition(item)),
                (_, Some(name)) if !LANGUAGE.contains(&name) => {
                    let definition = outline.definition(item);
                    let whole = if wrapped { outline.into.add(tag, &[definition], None) } else { definition };
                    let statement = interface.pack(&outline.into, whole);
                    let defines = defined_in(tree, item).map(|names| interface.pack_names(&names));
                    interface.entries.push(Entry { name: name.to_vec(), member, statement, defines });
                }
                _ => {}
            }
        }
    }
    let prologue = outline.into.add(Tag::Sequence, &prologue, None);
    let prologue = interface.pack(&outline.into, prologue);
    interface.members.push(Member { name: name.to_owned(), prologue });
    outline.exported.extend(interface.exported_names.drain(..));
    interface.exported_names.extend(outline.exported);
}

/// The name in `name == value` or `name: type == value`, perhaps under a `where`.
pub fn defined_name(tree: &Tree, node: NodeId) -> Option<&[u8]> {
    match (tree.tag(node), tree.children(node)) {
        (Tag::Where, &[_, inner]) => defined_name(tree, inner),
        (Tag::Define, &[left, _]) => {
            let name = if tree.tag(left) == Tag::Declare { tree.children(left)[0] } else { left };
            (tree.tag(name) == Tag::Id).then(|| tree.node_text(name))
        }
        _ => None,
    }
}

/// The names that the domains in `node` define and do not keep local. Gives nothing if one has a parent.
fn defined_in(tree: &Tree, node: NodeId) -> Option<Vec<&[u8]>> {
    let (mut names, mut pending) = (Vec::new(), vec![(node, false)]);
    while let Some((node, is_member)) = pending.pop() {
        match (tree.tag(node), tree.children(node)) {
            (Tag::Add, &[parent, _]) if tree.tag(parent) != Tag::Nothing => return None,
            (Tag::Add, &[_, body]) => pending.push((body, true)),
            (Tag::Define, _) if is_member => names.extend(defined_name(tree, node)),
            (Tag::Local | Tag::With, _) => {}
            (_, children) => pending.extend(children.iter().map(|&child| (child, is_member))),
        }
    }
    Some(names)
}

/// `value`, and then the body of each function literal or label in it, as far as the innermost.
pub(super) fn layers_of(tree: &Tree, value: NodeId) -> Vec<NodeId> {
    let inner = |&node: &NodeId| {
        matches!(tree.tag(node), Tag::Lambda | Tag::Label).then(|| tree.children(node).last().copied())?
    };
    std::iter::successors(Some(value), inner).collect()
}

/// Whether a definition of type `ty`, whose value has those `layers`, is a category.
pub(super) fn gives_category(tree: &Tree, ty: NodeId, layers: &[NodeId]) -> bool {
    let lambda = layers.iter().rfind(|&&layer| tree.tag(layer) == Tag::Lambda);
    tree.node_text(lambda.map_or(ty, |&lambda| tree.children(lambda)[1])) == b"Category"
}

/// Whether `node` is one `add`, after any number of imports and local definitions.
pub(super) fn is_add(tree: &Tree, node: NodeId) -> bool {
    match (tree.tag(node), tree.children(node)) {
        (Tag::Sequence, [earlier @ .., last]) => {
            earlier.iter().all(|&item| tree.tag(item) != Tag::Exit) && is_add(tree, *last)
        }
        (Tag::Where, &[_, body]) => is_add(tree, body),
        (tag, _) => tag == Tag::Add,
    }
}

struct Outline<'a> {
    from: &'a Tree,
    into: Tree,
    exported: BTreeSet<Vec<u8>>,
}

impl Outline<'_> {
    /// A category stays whole, a domain keeps an empty `add`, and anything else is only declared.
    fn definition(&mut self, node: NodeId) -> NodeId {
        let tree = self.from;
        let (Tag::Define, &[left, value]) = (tree.tag(node), tree.children(node)) else {
            return self.copy(node);
        };
        let (Tag::Declare, &[name, ty]) = (tree.tag(left), tree.children(left)) else {
            return self.copy(node);
        };
        let layers = layers_of(tree, value);
        let value = if gives_category(tree, ty, &layers) {
            self.copy(value)
        } else if layers.last().is_some_and(|&body| is_add(tree, body)) {
            self.emptied(value)
        } else {
            return self.copy(left);
        };
        // A function's type only repeats its header.
        let left = self.copy(if pretend_export::restates_header(tree, ty, layers[0]) { name } else { left });
        self.into.add(Tag::Define, &[left, value], None)
    }

    fn emptied(&mut self, node: NodeId) -> NodeId {
        match (self.from.tag(node), self.from.children(node)) {
            (Tag::Lambda, &[parameters, result, body]) => {
                let children = [self.copy(parameters), self.copy(result), self.emptied(body)];
                self.into.add(Tag::Lambda, &children, None)
            }
            (Tag::Label, &[_, body]) => self.emptied(body),
            _ => {
                let nothing = self.into.add(Tag::Nothing, &[], None);
                self.into.add(Tag::Add, &[nothing, nothing], None)
            }
        }
    }

    fn copy(&mut self, node: NodeId) -> NodeId {
        let (tree, tag) = (self.from, self.from.tag(node));
        match (tag, tree.children(node)) {
            (Tag::With | Tag::Add, parts) => parts.iter().for_each(|&part| self.note_exports(part)),
            (Tag::Apply, [callee, labels @ ..]) if tree.node_text(*callee) == b"Enumeration" => {
                labels.iter().for_each(|&label| self.note_exports(label))
            }
            _ if tree.symbol(node).is_some() => return self.into.add_leaf(tag, tree.node_text(node), None),
            _ => {}
        }
        let children: Vec<NodeId> =
            tree.children(node).iter().map(|&child| with_stack(|| self.copy(child))).collect();
        self.into.add(tag, &children, None)
    }

    /// Notes the names that the body of a `with` or an `add` declares.
    fn note_exports(&mut self, node: NodeId) {
        let tree = self.from;
        with_stack(|| match (tree.tag(node), tree.children(node)) {
            (Tag::Declare | Tag::Define, &[left, _]) if tree.tag(left) == Tag::Id => {
                _ = self.exported.insert(tree.node_text(left).to_vec())
            }
            (Tag::Comma, items) => {
                self.exported.extend(
                    items
                        .iter()
                        .filter(|&&item| tree.tag(item) == Tag::Id)
                        .map(|&name| tree.node_text(name).to_vec()),
                );
                items.iter().for_each(|&item| self.note_exports(item));
            }
            (Tag::Declare | Tag::Define | Tag::Export | Tag::Documented, &[first, ..]) => {
                self.note_exports(first)
            }
            (Tag::If, [_, parts @ ..]) | (Tag::Sequence | Tag::Apply | Tag::Default, parts) => {
                parts.iter().for_each(|&part| self.note_exports(part))
            }
            _ => {}
        });
    }
}
