//! The definitions of a library, each packed on its own, so that a check unpacks only those that it meets.

use super::installed::MemberTrees;
use super::storage;
use ast_import::{NodeId, Shape, Style, Tag, Tree};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A library.
#[derive(Default, Serialize, Deserialize)]
pub struct Interface {
    /// `aldor` for `libaldor.al`.
    pub name: String,
    /// Its compilation units, in the order in which they were built.
    pub members: Vec<Member>,
    pub entries: Vec<Entry>,
    /// Every name that one of its domains exports.
    pub exported_names: Vec<Vec<u8>>,
    /// The node tags by name, so that the format does not depend on their order.
    tags: Vec<String>,
    #[serde(with = "serde_bytes")]
    packed: Vec<u8>,
    /// Where its members' whole trees are. They are read only to run them.
    #[serde(skip)]
    pub(super) trees: MemberTrees,
}

/// A compilation unit.
#[derive(Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    /// The statements that its definitions need around them: imports, defaults and local definitions.
    pub prologue: Range<usize>,
}

/// A top-level definition or extension.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub name: Vec<u8>,
    pub member: usize,
    pub statement: Range<usize>,
    /// The names that its `add` defines, one to a line. Absent if it has a parent, which may define any.
    pub defines: Option<Range<usize>>,
}

/// A tree in post-order. Each node is a tag, with the index of its text or the number of its children.
#[derive(Serialize, Deserialize)]
struct Packed<'a> {
    #[serde(borrow)]
    texts: Vec<&'a [u8]>,
    nodes: Vec<(u8, u32)>,
}

/// A whole tree, without its positions.
#[derive(Serialize, Deserialize)]
pub struct PackedTree {
    tags: Vec<String>,
    #[serde(with = "serde_bytes")]
    packed: Vec<u8>,
    /// The nodes that are an `xfor` or an `xgenerate`, by their place in post-order.
    coroutines: Vec<u32>,
}

impl PackedTree {
    pub fn of(tree: &Tree) -> Self {
        let nodes = (0..).zip(post_order(tree, tree.root()));
        let coroutines =
            nodes.filter(|&(_, node)| tree.style(node) == Style::Coroutine).map(|own| own.0).collect();
        PackedTree { tags: tag_names(), packed: pack(tree, tree.root()), coroutines }
    }

    pub fn unpack(&self) -> Option<Tree> {
        let mut tree = unpack(&self.packed, &self.tags)?;
        let nodes = post_order(&tree, tree.root());
        for &place in &self.coroutines {
            tree.set_style(*nodes.get(place as usize)?, Style::Coroutine);
        }
        Some(tree)
    }
}

impl Interface {
    pub(super) fn new(name: &str) -> Self {
        Interface { name: name.to_owned(), tags: tag_names(), ..Interface::default() }
    }

    /// Stores the subtree at `node`.
    pub(super) fn pack(&mut self, tree: &Tree, node: NodeId) -> Range<usize> {
        let start = self.packed.len();
        self.packed.extend(pack(tree, node));
        start..self.packed.len()
    }

    /// Stores the names that an `add` defines.
    pub(super) fn pack_names(&mut self, names: &[&[u8]]) -> Range<usize> {
        let start = self.packed.len();
        self.packed.extend(names.join(&b'\n'));
        start..self.packed.len()
    }

    /// Whether the `add` of `domain`, or of an extension of it, may define `name`.
    pub fn may_define(&self, domain: &[u8], name: &[u8]) -> bool {
        self.entries.iter().filter(|entry| entry.name == domain).any(|entry| {
            let names = entry.defines.clone().and_then(|place| self.packed.get(place));
            names.is_none_or(|names| names.split(|&byte| byte == b'\n').any(|own| own == name))
        })
    }

    /// The definitions of a member with their bodies, as [`super::code`] gives them.
    pub fn code(&self, member: usize) -> Option<Tree> {
        Some(super::code::code_of(&self.trees.read(&self.members.get(member)?.name)?))
    }

    /// The tree that was stored at `place`.
    pub fn unpack(&self, place: &Range<usize>) -> Option<Tree> {
        unpack(self.packed.get(place.clone())?, &self.tags)
    }
}

fn tag_names() -> Vec<String> {
    Tag::ALL.iter().map(|tag| tag.name().to_owned()).collect()
}

fn pack(tree: &Tree, root: NodeId) -> Vec<u8> {
    let mut texts = IndexSet::new();
    let packed = |node: NodeId| {
        let tag = Tag::ALL.iter().position(|&tag| tag == tree.tag(node)).unwrap_or_default();
        let detail =
            tree.symbol(node).map_or(tree.children(node).len(), |text| texts.insert_full(tree.text(text)).0);
        (tag as u8, detail as u32)
    };
    let nodes = post_order(tree, root).into_iter().map(packed).collect();
    storage::encode(&Packed { texts: texts.into_iter().collect(), nodes })
}

fn unpack(packed: &[u8], tag_names: &[String]) -> Option<Tree> {
    let Packed { texts, nodes } = storage::decode(packed)?;
    let (mut tree, mut stack, mut tags) = (Tree::new(), Vec::new(), [None; 256]);
    for (index, detail) in nodes {
        let name = tag_names.get(usize::from(index))?;
        let named = || Tag::ALL.iter().copied().find(|tag| tag.name() == name);
        let tag = *tags[usize::from(index)].get_or_insert_with(named).as_ref()?;
        let node = match tag.shape() {
            Shape::Name | Shape::Text => tree.add_leaf(tag, texts.get(detail as usize)?, None),
            shape => {
                let first =
                    stack.len().checked_sub(detail as usize).filter(|_| shape.allows(detail as usize))?;
                let node = tree.add(tag, &stack[first..], None);
                stack.truncate(first);
                node
            }
        };
        stack.push(node);
    }
    tree.set_root(stack.pop()?);
    Some(tree)
}

fn post_order(tree: &Tree, root: NodeId) -> Vec<NodeId> {
    let (mut nodes, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        nodes.push(node);
        pending.extend(tree.children(node));
    }
    nodes.reverse();
    nodes
}
