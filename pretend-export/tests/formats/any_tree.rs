//! Random trees with every tag, awkward texts and awkward file names.

use ast_import::{NodeId, Position, Shape, Tag, Tree};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

type Place = Option<(Vec<u8>, u32)>;

/// A tree as a plain value.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    tag: Tag,
    text: Vec<u8>,
    place: Place,
    children: Vec<Sketch>,
}

impl Sketch {
    pub fn of(tree: &Tree, node: NodeId) -> Sketch {
        Sketch {
            tag: tree.tag(node),
            text: tree.node_text(node).to_vec(),
            place: tree.position(node).map(|at| (tree.file_name(at.file).to_vec(), at.line)),
            children: tree.children(node).iter().map(|&child| Sketch::of(tree, child)).collect(),
        }
    }

    /// Adds the sketch to `tree`, as its root.
    pub fn planted_in(&self, mut tree: Tree) -> Tree {
        let root = self.add_to(&mut tree);
        tree.set_root(root);
        tree
    }

    fn add_to(&self, tree: &mut Tree) -> NodeId {
        let children: Vec<_> = self.children.iter().map(|child| child.add_to(tree)).collect();
        let position = self.place.as_ref().map(|(file, line)| Position::new(tree.intern_file(file), *line));
        match self.tag.shape() {
            Shape::Name | Shape::Text => tree.add_leaf(self.tag, &self.text, position),
            _ => tree.add(self.tag, &children, position),
        }
    }

    /// What a dump keeps: no place for an identifier or absent node, and the parent's for any other that has none.
    pub fn as_dumped(&self, parent: &Place) -> Sketch {
        let place =
            self.place.clone().or(parent.clone()).filter(|_| !matches!(self.tag, Tag::Id | Tag::Nothing));
        let children = self.children.iter().map(|child| child.as_dumped(&place)).collect();
        Sketch { tag: self.tag, text: self.text.clone(), place, children }
    }

    /// What a dump without positions keeps: no place, and no comment.
    pub fn unplaced(&self) -> Sketch {
        if let (Tag::Documented, [inner, _]) = (self.tag, &self.children[..]) {
            return inner.unplaced();
        }
        let children = self.children.iter().map(Sketch::unplaced).collect();
        Sketch { tag: self.tag, text: self.text.clone(), place: None, children }
    }
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn text() -> impl Strategy<Value = Vec<u8>> {
    const PIECES: &[&str] = &[
        "a",
        "NIL",
        "0",
        "12",
        "1e5",
        ".",
        "-",
        "+",
        ":",
        "#",
        "#:",
        "|",
        "\\",
        "\"",
        "'",
        "(",
        ")",
        "[",
        "]",
        " ",
        "\n",
        "\r",
        ";",
        "%41",
        "é",
        "--",
        "{-",
        "#-}",
        "&",
        "<end>",
        "\n;line 9 [9]\n",
    ];
    prop_oneof![
        3 => vec(select(PIECES), 0..4).prop_map(|pieces| pieces.concat().into_bytes()),
        1 => vec(any::<u8>(), 0..5),
    ]
}

pub fn sketch() -> impl Strategy<Value = Sketch> {
    let leaf = node(Just(Vec::new()));
    leaf.prop_recursive(4, 40, 5, |child| node(vec(child, 0..5)))
}

fn node(children: impl Strategy<Value = Vec<Sketch>>) -> impl Strategy<Value = Sketch> {
    let file = prop_oneof![3 => select(&["a.as", "b.as"][..]).prop_map(Vec::from), 1 => text()];
    let line = prop_oneof![5 => 1..4u32, 1 => 1..=u32::MAX];
    let place = proptest::option::weighted(0.7, (file, line));
    (children, any::<prop::sample::Index>(), text(), place).prop_map(|(children, choice, text, place)| {
        let tags: Vec<_> = Tag::ALL.iter().filter(|tag| tag.shape().allows(children.len())).collect();
        let tag = **choice.get(&tags);
        let text = if matches!(tag.shape(), Shape::Name | Shape::Text) { text } else { Vec::new() };
        Sketch { tag, text, place, children }
    })
}
