//! The macros in force at a place: those that shorten new syntax, and those that would capture it.

use super::text::Text;
use ast_import::{MacroScope, NodeId, Outline, Tag, Tree};
use rustc_hash::FxHashMap;

pub struct Macros<'a> {
    bodies: &'a Tree,
    by_name: FxHashMap<&'a [u8], Vec<&'a MacroScope>>,
    /// The macros that name a type, by the name that their body begins with. The one that the file uses most is last.
    by_head: FxHashMap<&'a [u8], Vec<(usize, &'a MacroScope)>>,
}

impl<'a> Macros<'a> {
    pub fn new(outline: &'a Outline, text: &Text) -> Self {
        let mut uses: FxHashMap<&[u8], usize> = outline.macros.iter().map(|own| (&own.name[..], 0)).collect();
        for token in &outline.lexemes {
            uses.entry(text.spelling(token)).and_modify(|count| *count += 1);
        }
        let bodies = &outline.macro_bodies;
        let mut macros = Macros { bodies, by_name: <_>::default(), by_head: <_>::default() };
        for own in &outline.macros {
            macros.by_name.entry(&own.name).or_default().push(own);
            // `N ==> 3` is no name for every 3, nor `Rep ==> Integer` for every integer.
            let is_general = |&body: &NodeId| own.name != b"Rep" || bodies.tag(body) != Tag::Id;
            let is_type = |head: &&[u8]| head.first().is_some_and(u8::is_ascii_uppercase);
            if let Some(head) =
                own.body.filter(is_general).and_then(|body| head(bodies, body)).filter(is_type)
                && own.name.iter().all(u8::is_ascii_alphanumeric)
            {
                macros
                    .by_head
                    .entry(head)
                    .or_default()
                    .push((uses.get(&own.name[..]).copied().unwrap_or(0), own));
            }
        }
        macros.by_head.values_mut().for_each(|rivals| rivals.sort_by_key(|own| own.0));
        macros
    }

    /// The macro that `name` is at `offset`, if any.
    pub fn in_force(&self, name: &[u8], offset: usize) -> Option<&'a MacroScope> {
        self.by_name.get(name)?.iter().rfind(|own| own.range.contains(&offset)).copied()
    }

    /// The name of a macro that stands for the type `node` at `offset`.
    pub fn abbreviation(&self, tree: &Tree, node: NodeId, offset: usize) -> Option<&'a [u8]> {
        let fits = |own: &&MacroScope| {
            own.body.is_some_and(|body| self.bodies.same_syntax(body, tree, node))
                && self.in_force(&own.name, offset).is_some_and(|found| std::ptr::eq(found, *own))
        };
        self.by_head.get(head(tree, node)?)?.iter().map(|own| own.1).rfind(fits).map(|own| &own.name[..])
    }
}

fn head(tree: &Tree, node: NodeId) -> Option<&[u8]> {
    let name = if tree.tag(node) == Tag::Apply { *tree.children(node).first()? } else { node };
    (tree.tag(name) == Tag::Id).then(|| tree.node_text(name))
}
