//! `import`, `inline` and `export`: one statement for each origin, and nodes of their own for foreign names.

use super::{Stage, normalise};
use crate::Tag;
use crate::source::Outcome;
use crate::source::forest::{Forest, Syntax};

pub fn transfer(forest: &mut Forest, node: Syntax, stage: Stage) -> Outcome<Syntax> {
    let (tag, at, mut parts) = (forest.tag(node), forest.extent(node), forest.children(node));
    let (what, origin) = (parts[0], parts[1]);
    if let [_, _, destination] = *parts
        && forest.is_nothing(origin)
    {
        let is_foreign =
            forest.is_name(destination, "Foreign") || forest.arguments_of(destination, "Foreign").is_some();
        return Ok(if is_foreign { forest.add(Tag::ForeignExport, &[what, destination], at) } else { node });
    }
    if !matches!(forest.tag(what), Tag::With | Tag::Nothing) {
        parts[0] = forest.add(Tag::With, &[Forest::NOTHING, what], forest.extent(what));
    }
    if !matches!(forest.tag(origin), Tag::Sequence | Tag::Comma) {
        let foreign = if tag == Tag::Import { foreign_import(forest, node, parts[0], origin) } else { None };
        return Ok(foreign.unwrap_or_else(|| forest.with_children(node, &parts)));
    }
    let mut statements = forest.children(origin);
    for statement in &mut statements {
        let mut own = parts.clone();
        own[1] = *statement;
        // `import from D: with {...}, E` takes only those names from `D`.
        if let Some([domain, category]) = forest.unpack(*statement, Tag::Declare)
            && forest.is_nothing(what)
            && forest.tag(category) == Tag::With
        {
            (own[0], own[1]) = (category, domain);
        }
        *statement = forest.add(tag, &own, forest.extent(*statement));
    }
    let sequence = forest.add(Tag::Sequence, &statements, at);
    if tag == Tag::Import { normalise(forest, sequence, stage) } else { Ok(sequence) }
}

fn foreign_import(forest: &mut Forest, node: Syntax, what: Syntax, origin: Syntax) -> Option<Syntax> {
    let at = forest.extent(node);
    let language = match forest.arguments_of(origin, "Foreign").as_deref() {
        Some(&[language]) => language,
        Some(_) => forest.name("Foreign", at),
        None if forest.is_name(origin, "Foreign") || forest.is_name(origin, "Builtin") => origin,
        None => return None,
    };
    let what = forest.unpack(what, Tag::With).map_or(what, |[_, body]| body);
    Some(if forest.tag(what) == Tag::Id {
        let category = forest.add(Tag::With, &[what, Forest::NOTHING], forest.extent(what));
        forest.add(Tag::ForeignImport, &[category, language], at)
    } else if forest.is_name(language, "Builtin") {
        forest.add(Tag::Builtin, &[what], at)
    } else {
        forest.add(
            Tag::ForeignImport,
            &[what, if forest.is_name(language, "Foreign") { Forest::NOTHING } else { language }],
            at,
        )
    })
}
