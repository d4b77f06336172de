//! Seeded edits of every kind, at any place, must patch and lose no comment.

use crate::{nodes, patched};
use ast_import::{NodeId, Tag, Tree};
use pretend_export::Edit;

const SAMPLES: [&str; 2] = [include_str!("braces.as"), include_str!("piles.as")];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

/// Whether any value could stand where `node` does.
fn is_value(tree: &Tree, node: NodeId, parent: NodeId) -> bool {
    use Tag::*;
    let is_first = tree.children(parent).first() == Some(&node);
    matches!(
        tree.tag(node),
        Id | Apply | LitInteger | LitString | If | Sequence | PretendTo | And | Not | Add | Qualify
    ) && match tree.tag(parent) {
        Apply => !matches!(tree.node_text(tree.children(parent)[0]), b"->" | b"Join" | b"Enumeration"),
        Test | Return | Yield | If | PretendTo | RestrictTo => true,
        Label | Assign | Exit => !is_first,
        _ => false,
    }
}

fn edits(tree: &mut Tree, random: &mut Random) -> Vec<(NodeId, Edit)> {
    let main = tree.files().next();
    let mut own = nodes(tree);
    own.retain(|own| tree.position(own.0).map(|position| position.file) == main);
    let values: Vec<NodeId> =
        own.iter().filter(|own| is_value(tree, own.0, own.1)).map(|own| own.0).collect();
    // What a `macro { ... }` leaves behind is no block.
    let is_block = |block| tree.children(block).iter().any(|&statement| tree.tag(statement) != Tag::Nothing);
    own.retain(|own| tree.tag(own.1) == Tag::Sequence && own.0 != own.1 && is_block(own.1));
    let (ty, absent) = (tree.add_leaf(Tag::Id, b"Target", None), tree.add(Tag::Nothing, &[], None));
    let import = tree.add(Tag::Import, &[absent, ty], None);
    let mut edits = Vec::new();
    for _ in 0..4 {
        let (value, (statement, block)) = (values[random.below(values.len())], own[random.below(own.len())]);
        let earlier =
            own.iter().take_while(|other| other.0 != statement).filter(|other| other.1 == block).last();
        edits.push(match (random.below(9), earlier) {
            (0, _) => (value, Edit::Restrict(ty)),
            (1, _) => (value, Edit::Where(import)),
            (2, _) => (value, Edit::Delay(ty)),
            (3, _) => (value, Edit::Replace(ty)),
            (4, _) => (statement, Edit::InsertBefore(import)),
            (5, _) => (statement, Edit::InsertAfter(import)),
            (6, Some(earlier)) => (statement, Edit::MoveBefore(earlier.0)),
            _ => (value, Edit::Pretend(ty)),
        });
    }
    edits
}

#[test]
fn any_edits_patch_and_keep_each_comment() {
    for (sample, seed) in SAMPLES.iter().flat_map(|sample| (0..300).map(move |seed| (sample, seed))) {
        let patch = patched(sample.as_bytes(), |tree| edits(tree, &mut Random(seed)));
        let text =
            String::from_utf8(patch.unwrap_or_else(|error| panic!("seed {seed}: {error}")).file.unwrap())
                .unwrap();
        for comment in sample.lines().filter_map(|line| line.find("--").map(|start| &line[start..])) {
            assert!(text.contains(comment), "seed {seed} loses `{comment}`:\n{text}");
        }
    }
}
