//! The macros that a compiled library exports. An object holds them as they were parsed, in prefix order.

use super::MAX_NESTING;
use super::forest::{Children, Forest, Syntax};
use crate::places::Extent;
use crate::{Shape, Tag, with_stack};
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32};
use nom::{IResult, Parser};

/// The compiler's number for an absent child. Its other tags are in the order of ours.
const NOTHING: usize = 51;

/// The sequence of definitions in the macro section of an object, unless that is damaged.
pub fn decode(forest: &mut Forest, mut section: &[u8]) -> Option<Syntax> {
    node(forest, &mut section, 0).filter(|_| section.is_empty())
}

fn node(forest: &mut Forest, input: &mut &[u8], depth: usize) -> Option<Syntax> {
    let (code, at) = (usize::from(*input.split_off_first()?), Extent::new(0, 0));
    if code == NOTHING {
        return Some(Forest::NOTHING);
    }
    let tag = *Tag::ALL.get(code + usize::from(code < NOTHING)).filter(|_| depth < MAX_NESTING)?;
    if matches!(tag.shape(), Shape::Name | Shape::Text) {
        let parsed: IResult<_, _, ()> = length_data(le_u32).parse(*input);
        let text;
        (*input, text) = parsed.ok()?;
        let symbol = forest.tree.intern(text.strip_suffix(b"\0")?);
        return Some(forest.leaf(tag, Some(symbol), at));
    }
    let count;
    (*input, count) = le_u16::<_, ()>(*input).ok().filter(|own| tag.shape().allows(own.1.into()))?;
    let children: Children =
        (0..count).map(|_| with_stack(|| node(forest, input, depth + 1))).collect::<Option<_>>()?;
    Some(forest.add(tag, &children, at))
}
