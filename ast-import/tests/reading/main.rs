//! The readers, on files written by hand and in the compiler's style.
#![cfg(test)]

mod abn;
mod ap;
mod hs;
mod source;

use ast_import::{Format, NodeId, Tree, read};

/// A tree as `Tag@file:line(children)`, with each text in quotes and identifiers bare.
fn outline(tree: &Tree) -> String {
    outline_node(tree, tree.root())
}

fn outline_node(tree: &Tree, node: NodeId) -> String {
    let (tag, text) = (tree.tag(node).name(), tree.node_text(node).escape_ascii());
    let place =
        tree.position(node).map(|at| format!("@{}:{}", tree.file_name(at.file).escape_ascii(), at.line));
    let place = place.unwrap_or_default();
    let children: Vec<_> = tree.children(node).iter().map(|&child| outline_node(tree, child)).collect();
    match (tag, tree.symbol(node)) {
        ("Id", _) => format!("{text}{place}"),
        (_, Some(_)) => format!("{tag}{place}'{text}'"),
        _ if children.is_empty() => format!("{tag}{place}"),
        _ => format!("{tag}{place}({})", children.join(" ")),
    }
}

/// The outline of what `file` holds, or the error.
fn reading(file: impl AsRef<[u8]>, format: Format) -> String {
    read(file.as_ref(), format).map_or_else(|error| error.to_string(), |tree| outline(&tree))
}

#[test]
fn formats_go_by_extension_in_either_case() {
    assert_eq!(Format::from_path("dir.hs/x.AP"), Some(Format::Ap));
    assert_eq!(Format::from_path("x.hs"), Some(Format::Hs));
    assert_eq!(Format::from_path("x.txt"), None);
    assert_eq!(Format::from_path("ap"), None);
}
