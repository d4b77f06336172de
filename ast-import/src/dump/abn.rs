//! Reads what `aldor -Fabn` writes: a list of a tree, its names' meanings, and their types.
//!
//! An identifier in the tree is a reference to a meaning. Putting the name back gives the tree of a dump.

use super::Step;
use super::ap_tokens::{self as tokens, spaces};
use crate::error::Fault;
use crate::{NodeId, Shape, Tag, Tree, with_stack};

/// An S-expression. A dotted pair is a list with the symbol `.` in it.
enum Datum {
    Atom(Vec<u8>),
    List(Vec<Datum>),
}

impl Drop for Datum {
    fn drop(&mut self) {
        if let Datum::List(items) = self {
            with_stack(|| items.clear());
        }
    }
}

impl Datum {
    fn items(&self) -> &[Datum] {
        if let Datum::List(items) = self { items } else { &[] }
    }

    fn text(&self) -> Option<&[u8]> {
        if let Datum::Atom(text) = self { Some(text) } else { None }
    }

    /// The last item of the list in this one that starts with `key`.
    fn property(&self, key: &[u8]) -> Option<&[u8]> {
        self.items()
            .iter()
            .find(|item| item.items().first().and_then(Datum::text) == Some(key))?
            .items()
            .last()?
            .text()
    }
}

pub fn read(input: &[u8]) -> Result<Tree, Fault> {
    let rest = spaces(input).strip_prefix(b"(").ok_or_else(|| Fault::expected(input, "`(`"))?;
    let (rest, program) = datum(spaces(rest), 0)?;
    let (_, meanings) = datum(spaces(rest), 0)?;
    let mut tree = Tree::new();
    let root = node(&program, meanings.items(), &mut tree)
        .ok_or_else(|| Fault::new(input, "a tree", "a list that is none".into()))?;
    tree.set_root(root);
    Ok(tree)
}

fn datum(input: &[u8], depth: u32) -> Step<'_, Datum> {
    let mut text = Vec::new();
    let Some(inside) = input.strip_prefix(b"(") else {
        let (rest, ()) = if input.starts_with(b"\"") {
            tokens::string(input, &mut text)?
        } else {
            symbol(input, &mut text)?
        };
        return Ok((rest, Datum::Atom(text)));
    };
    let depth = super::deeper(depth, input)?;
    let (mut rest, mut items) = (spaces(inside), Vec::new());
    while !rest.starts_with(b")") {
        let (after, item) = with_stack(|| datum(rest, depth))?;
        items.push(item);
        rest = spaces(after);
    }
    Ok((&rest[1..], Datum::List(items)))
}

/// As in Lisp, a letter that is not escaped stands for its capital.
fn symbol<'a>(input: &'a [u8], text: &mut Vec<u8>) -> Step<'a, ()> {
    let (mut rest, mut in_bars) = (input.strip_prefix(b"#:").unwrap_or(input), false);
    loop {
        match rest {
            [b'\\', byte, ..] => {
                text.push(*byte);
                rest = &rest[1..];
            }
            [b'|', ..] => in_bars = !in_bars,
            [byte, ..] if in_bars => text.push(*byte),
            [byte, ..] if tokens::is_constituent(*byte) => text.push(byte.to_ascii_uppercase()),
            _ if in_bars || rest.len() == input.len() => {
                return Err(Fault::expected(rest, "a name or a list"));
            }
            _ => return Ok((rest, ())),
        }
        rest = &rest[1..];
    }
}

fn node(datum: &Datum, meanings: &[Datum], tree: &mut Tree) -> Option<NodeId> {
    let Some((head, parts)) = datum.items().split_first() else {
        return Some(match datum.text() {
            Some(name) => tree.add_leaf(Tag::Id, name, None),
            None => tree.add(Tag::Nothing, &[], None),
        });
    };
    let tag = Tag::from_name(head.text()?)?;
    let text = match tag.shape() {
        Shape::Name if tag == Tag::Id => datum.property(b"name").or_else(|| {
            let index: usize = str::from_utf8(datum.property(b"syme")?).ok()?.parse().ok()?;
            meanings.get(index)?.property(b"name")
        })?,
        Shape::Name | Shape::Text => parts.first()?.text()?,
        shape => {
            let children: Vec<NodeId> =
                parts.iter().map(|part| with_stack(|| node(part, meanings, tree))).collect::<Option<_>>()?;
            return shape.allows(children.len()).then(|| tree.add(tag, &children, None));
        }
    };
    Some(tree.add_leaf(tag, text, None))
}
