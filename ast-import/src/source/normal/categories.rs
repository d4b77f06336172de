//! `with`: one flat body without repeats, its categories joined in the base, and its defaults in one block.

use super::Stage;
use crate::places::Extent;
use crate::source::forest::{Children, Forest, Syntax};
use crate::{Tag, with_stack};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

pub fn with(forest: &mut Forest, node: Syntax, base: Syntax, body: Syntax, stage: Stage) -> Syntax {
    let at = forest.extent(node);
    let (mut base, mut body) = (flattened(forest, base), flattened(forest, body));
    while let Some(inner) = bare_with(forest, body) {
        body = inner;
    }
    if let Some(inner) = bare_with(forest, base) {
        (base, body) = (Forest::NOTHING, concatenated(forest, inner, body, at));
    }
    if forest.tag(base) == Tag::Sequence {
        (base, body) = (Forest::NOTHING, concatenated(forest, base, body, at));
    }
    let mut joined = forest.arguments_of(base, "Join");
    if stage == Stage::AfterMacros {
        let mut categories = joined
            .clone()
            .unwrap_or_else(|| [base].into_iter().filter(|&base| !forest.is_nothing(base)).collect());
        let items = forest.items(body, Tag::Sequence).into_iter().filter(|&item| !forest.is_nothing(item));
        let (moved, others): (Children, Children) =
            items.partition(|&item| forest.tag(item) != Tag::Sequence && names_categories(forest, item));
        categories.extend(moved);
        if !categories.is_empty() {
            joined = Some(categories);
            body = if others.is_empty() { Forest::NOTHING } else { forest.add(Tag::Sequence, &others, at) };
        }
    }
    if let Some(categories) = joined {
        base = join(forest, &categories, if forest.is_nothing(base) { at } else { forest.extent(base) });
    }
    if forest.tag(body) == Tag::Sequence {
        let items = without_repeats(forest, forest.children(body));
        body = with_one_default(forest, &items, forest.extent(body));
    }
    forest.with_children(node, &[base, body])
}

/// The body of a `with` that has no base.
fn bare_with(forest: &Forest, node: Syntax) -> Option<Syntax> {
    forest.unpack(node, Tag::With).filter(|&[base, _]| forest.is_nothing(base)).map(|[_, body]| body)
}

fn flattened(forest: &mut Forest, node: Syntax) -> Syntax {
    if forest.tag(node) != Tag::Sequence {
        return node;
    }
    let mut items = Vec::new();
    for item in forest.children(node) {
        let inner = bare_with(forest, item).unwrap_or(item);
        let inner = with_stack(|| flattened(forest, inner));
        items.extend(forest.items(inner, Tag::Sequence));
    }
    forest.with_children(node, &items)
}

fn concatenated(forest: &mut Forest, first: Syntax, second: Syntax, at: Extent) -> Syntax {
    let mut items = forest.items(first, Tag::Sequence);
    items.extend(forest.items(second, Tag::Sequence));
    forest.add(Tag::Sequence, &items, at)
}

/// Whether `node` holds categories, perhaps under conditions, and no signatures.
fn names_categories(forest: &Forest, node: Syntax) -> bool {
    let all = |parts: &[Syntax]| with_stack(|| parts.iter().all(|&part| names_categories(forest, part)));
    match forest.tag(node) {
        Tag::Id | Tag::Apply | Tag::Nothing => true,
        Tag::If => all(&forest.parts(node)[1..]),
        Tag::Sequence => all(forest.parts(node)),
        _ => false,
    }
}

fn join(forest: &mut Forest, categories: &[Syntax], at: Extent) -> Syntax {
    let (mut flat, mut pending): (Children, Vec<Syntax>) =
        (Children::new(), categories.iter().rev().copied().collect());
    while let Some(category) = pending.pop() {
        match forest.arguments_of(category, "Join") {
            Some(inner) => pending.extend(inner.into_iter().rev()),
            None => flat.push(category),
        }
    }
    let mut parts = without_repeats(forest, flat);
    parts.retain(|part| !forest.is_nothing(*part));
    match *parts {
        [] => Forest::NOTHING,
        [only] => only,
        _ => {
            parts.insert(0, forest.name("Join", at));
            forest.add(Tag::Apply, &parts, at)
        }
    }
}

/// `items`, with nothing in place of each that repeats an earlier one.
fn without_repeats(forest: &Forest, mut items: Children) -> Children {
    let mut seen: FxHashMap<u64, Children> = FxHashMap::default();
    for item in &mut items {
        let alike = seen.entry(digest(forest, *item)).or_default();
        if alike.iter().any(|&earlier| forest.same(earlier, *item)) {
            *item = Forest::NOTHING;
        } else {
            alike.push(*item);
        }
    }
    items
}

/// A hash of the first few nodes, which is enough to tell most items apart.
fn digest(forest: &Forest, item: Syntax) -> u64 {
    const NODES: usize = 32;
    let (mut hasher, mut pending) = (FxHasher::default(), Children::from_slice(&[item]));
    for _ in 0..NODES {
        let Some(node) = pending.pop() else { break };
        forest.node(node).text.hash(&mut hasher);
        pending.extend(forest.parts(node).iter().take(NODES).rev().copied());
    }
    hasher.finish()
}

fn with_one_default(forest: &mut Forest, items: &[Syntax], at: Extent) -> Syntax {
    let (mut signatures, mut defaults) = (Children::new(), Children::new());
    for &item in items {
        match forest.unpack(item, Tag::Default) {
            None => signatures.push(item),
            // `default x: T` is a declaration in its own right.
            Some([body]) if forest.tag(body) == Tag::Declare => defaults.push(item),
            Some([body]) => {
                let body = forest.replacing(item, body);
                defaults.extend(forest.items(body, Tag::Sequence));
            }
        }
    }
    let block = match *defaults {
        [] => None,
        [only] if forest.tag(only) == Tag::Default => Some(only),
        [only] => Some(forest.add(Tag::Default, &[only], forest.extent(only))),
        [first, ..] => {
            let sequence = forest.add(Tag::Sequence, &defaults, forest.extent(first));
            Some(forest.add(Tag::Default, &[sequence], forest.extent(first)))
        }
    };
    signatures.extend(block);
    match *signatures {
        [] => forest.add(Tag::Sequence, items, at),
        [only] => only,
        _ => forest.add(Tag::Sequence, &signatures, at),
    }
}
