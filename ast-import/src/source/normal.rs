//! Normalisation: the standard form that the compiler gives a tree, once before macros and once after.

mod categories;
mod definitions;
mod transfers;

use super::Outcome;
use super::forest::{Children, Forest, Node, Syntax};
use crate::Tag;

/// Before macros, a name may still stand for anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    BeforeMacros,
    AfterMacros,
}

/// Whether both stages are sure to leave a node with these parts as it is. Most of a program is such.
#[inline]
pub fn is_normal(forest: &Forest, tag: Tag, parts: &[Syntax]) -> bool {
    let is_plain = match (tag, parts) {
        (Tag::Apply, &[_, only]) if forest.tag(only) == Tag::Comma => false,
        (Tag::Apply, &[operator, ..]) => forest.node(operator).text != Some(forest.enumeration),
        (Tag::Macro | Tag::Paren | Tag::DDefine | Tag::Qualify | Tag::Where | Tag::Define | Tag::With, _) => {
            false
        }
        (Tag::Lambda | Tag::PLambda | Tag::MDefine | Tag::MLambda, _) => false,
        (Tag::Import | Tag::Inline | Tag::Export, _) => false,
        _ => true,
    };
    let stays = |part: Node| part.is_normal && (tag == Tag::Sequence || part.tag != Tag::Exit);
    is_plain && parts.iter().all(|&part| stays(forest.node(part)))
}

#[inline]
pub fn normalise(forest: &mut Forest, node: Syntax, stage: Stage) -> Outcome<Syntax> {
    if forest.node(node).is_normal { Ok(node) } else { rewritten(forest, node, stage) }
}

/// A form that gets a rule here must be excepted in [`is_normal`].
fn rewritten(forest: &mut Forest, node: Syntax, stage: Stage) -> Outcome<Syntax> {
    if let Some([body]) = forest.unpack(node, Tag::Macro) {
        let definitions = definitions::macro_definitions(forest, body)?;
        return normalise(forest, definitions, stage);
    }
    let is_sequence = forest.tag(node) == Tag::Sequence;
    let node = forest.map(node, |forest, child| {
        let child = normalise(forest, child, stage)?;
        // An exit leaves the sequence that it is in, so it is always in one.
        let is_lone_exit = !is_sequence && forest.tag(child) == Tag::Exit;
        Ok(if is_lone_exit { forest.add(Tag::Sequence, &[child], forest.extent(child)) } else { child })
    })?;
    let normal = match (forest.tag(node), forest.parts(node)) {
        (Tag::Paren | Tag::DDefine, &[inside]) => inside,
        (Tag::Apply, _) => application(forest, node),
        (Tag::Qualify, &[what, origin]) => qualification(forest, node, what, origin),
        (Tag::Where, &[context, body]) => scoped(forest, node, context, body, stage),
        (Tag::Define, &[left, right]) => definitions::definition(forest, node, left, right),
        (Tag::Lambda | Tag::PLambda, &[head, result, body]) => {
            definitions::lambda(forest, node, [head, result, body])
        }
        (Tag::MDefine | Tag::MLambda, &[head, body]) => definitions::macro_header(forest, node, head, body)?,
        (Tag::Import | Tag::Inline | Tag::Export, _) => transfers::transfer(forest, node, stage)?,
        (Tag::With, &[base, body]) => categories::with(forest, node, base, body, stage),
        _ => node,
    };
    Ok(forest.replacing(node, normal))
}

/// The arguments of an application: a single list of them counts as several.
pub fn arguments(forest: &Forest, application: Syntax) -> Children {
    match forest.parts(application) {
        &[_, only] => forest.items(only, Tag::Comma),
        parts => parts.iter().skip(1).copied().collect(),
    }
}

fn application(forest: &mut Forest, node: Syntax) -> Syntax {
    let (operator, mut parts) = (forest.parts(node)[0], arguments(forest, node));
    if forest.is_name(operator, "Enumeration") {
        for name in &mut parts {
            if forest.tag(*name) == Tag::Id {
                let ty = forest.name("Type", forest.extent(*name));
                *name = forest.add(Tag::Declare, &[*name, ty], forest.extent(*name));
            }
        }
    }
    parts.insert(0, operator);
    forest.with_children(node, &parts)
}

/// `f(x)$D` is `(f$D)(x)`.
fn qualification(forest: &mut Forest, node: Syntax, what: Syntax, origin: Syntax) -> Syntax {
    if forest.tag(what) != Tag::Apply {
        return node;
    }
    let (mut parts, at) = (forest.children(what), forest.extent(node));
    parts[0] = forest.add(Tag::Qualify, &[parts[0], origin], at);
    forest.add(Tag::Apply, &parts, at)
}

/// A `where` that defined only macros goes, and one on a function's definition moves into its body.
fn scoped(forest: &mut Forest, node: Syntax, context: Syntax, body: Syntax, stage: Stage) -> Syntax {
    if forest.items(context, Tag::Sequence).iter().all(|&item| forest.is_nothing(item)) {
        return body;
    }
    if stage == Stage::AfterMacros
        && let Some([header, function]) = forest.unpack(body, Tag::Define)
        && let Some([parameters, result, value]) = forest.unpack(function, Tag::Lambda)
    {
        let value = forest.add(Tag::Where, &[context, value], forest.extent(node));
        let function = forest.with_children(function, &[parameters, result, value]);
        return forest.with_children(body, &[header, function]);
    }
    node
}
