//! The definitions of a library, each packed on its own, so that a check unpacks only those that it meets.

use super::storage;
use ast_import::{NodeId, Shape, Tag, Tree, with_stack};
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
}

/// A tree in post-order. Each node is a tag, with the index of its text or the number of its children.
#[derive(Serialize, Deserialize)]
struct Packed<'a> {
    #[serde(borrow)]
    texts: Vec<&'a [u8]>,
    nodes: Vec<(u8, u32)>,
}

impl Interface {
    pub(super) fn new(name: &str) -> Self {
        let tags = Tag::ALL.iter().map(|tag| tag.name().to_owned()).collect();
        Interface { name: name.to_owned(), tags, ..Interface::default() }
    }

    /// Stores the subtree at `node`.
    pub(super) fn pack(&mut self, tree: &Tree, node: NodeId) -> Range<usize> {
        let (mut texts, mut nodes, start) = (IndexSet::new(), Vec::new(), self.packed.len());
        flatten(tree, node, &mut texts, &mut nodes);
        self.packed.extend(storage::encode(&Packed { texts: texts.into_iter().collect(), nodes }));
        start..self.packed.len()
    }

    /// The tree that was stored at `place`.
    pub fn unpack(&self, place: &Range<usize>) -> Option<Tree> {
        let Packed { texts, nodes } = storage::decode(self.packed.get(place.clone())?)?;
        let (mut tree, mut stack, mut tags) = (Tree::new(), Vec::new(), [None; 256]);
        for (index, detail) in nodes {
            let named = || {
                Tag::ALL
                    .iter()
                    .copied()
                    .find(|tag| Some(tag.name()) == self.tags.get(usize::from(index)).map(String::as_str))
            };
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
}

fn flatten<'a>(tree: &'a Tree, node: NodeId, texts: &mut IndexSet<&'a [u8]>, nodes: &mut Vec<(u8, u32)>) {
    with_stack(|| tree.children(node).iter().for_each(|&child| flatten(tree, child, texts, nodes)));
    let tag = Tag::ALL.iter().position(|&tag| tag == tree.tag(node)).unwrap_or_default();
    let detail =
        tree.symbol(node).map_or(tree.children(node).len(), |text| texts.insert_full(tree.text(text)).0);
    nodes.push((tag as u8, detail as u32));
}
