//! Finds what no source text can say, so that the writer refuses it and never writes another program.

use super::spelling;
use crate::error::{WriteError, check_nodes};
use ast_import::{NodeId, Tag, Tree};

pub fn check(tree: &Tree) -> Result<(), WriteError> {
    if let Some(library) = tree.libraries().iter().find(|library| !spelling::is_library(library)) {
        let (name, file) = (library.name.escape_ascii(), library.file.escape_ascii());
        let reason = format!("a `#library` line cannot hold the name `{name}` with the file `{file}`");
        return Err(WriteError::new(tree, None, &reason));
    }
    if let Some(folder) = tree.library_folders().iter().find(|folder| !spelling::is_path(folder)) {
        let reason = format!("a `#libraryDir` line cannot hold the folder `{}`", folder.escape_ascii());
        return Err(WriteError::new(tree, None, &reason));
    }
    check_nodes(tree, |node| {
        let root_fault = (node == tree.root() && is_dependent(tree.tag(node))).then(|| stray(tree, node));
        let fault = root_fault.or_else(|| own_fault(tree, node)).or_else(|| child_fault(tree, node))?;
        Some(format!("Aldor source cannot spell {fault}; write the tree as .ap or .hs"))
    })
}

/// Whether nodes of this kind are spelled only as a part of certain others.
fn is_dependent(tag: Tag) -> bool {
    matches!(tag, Tag::DocText | Tag::Hide | Tag::For | Tag::While | Tag::Test)
}

fn stray(tree: &Tree, node: NodeId) -> String {
    format!("the node `{}` in this place", tree.tag(node).name())
}

fn own_fault(tree: &Tree, node: NodeId) -> Option<String> {
    let (tag, text) = (tree.tag(node), tree.node_text(node));
    let quoted = |kind: &str| Some(format!("the {kind} `{}`", text.escape_ascii()));
    let is_present = |part| tree.tag(part) != Tag::Nothing;
    let is_spellable = match (tag, tree.children(node)) {
        (Tag::Id, _) if !spelling::is_name(text) => return quoted("name"),
        (Tag::LitString, _) if text.contains(&b'\n') || text.contains(&0) => return quoted("string"),
        (Tag::DocText, _) if text.contains(&0) => return quoted("comment"),
        (Tag::LitInteger | Tag::LitFloat, _) if spelling::number_kind(text) != Some(tag) => {
            return quoted("number");
        }
        (Tag::Quote | Tag::Let | Tag::IdSy | Tag::Blank, _) => {
            return Some(format!("the node `{}`", tag.name()));
        }
        (Tag::And | Tag::Or | Tag::Collect, parts) => parts.len() >= 2,
        (Tag::Export, &[_, origin, destination]) => !(is_present(origin) && is_present(destination)),
        (Tag::ForeignExport, &[_, destination]) => is_present(destination),
        // The compiler reads a lone call or tuple there as more parameters.
        (Tag::Lambda | Tag::PLambda | Tag::MLambda, &[parameters, ..]) => {
            !matches!((tree.tag(parameters), tree.children(parameters)),
                (Tag::Comma, &[only]) if matches!(tree.tag(only), Tag::Apply | Tag::Comma))
        }
        (tag, children) => children.is_empty() || tag.shape().allows(children.len()),
    };
    (!is_spellable).then(|| format!("the node `{}` with these parts", tag.name()))
}

fn child_fault(tree: &Tree, node: NodeId) -> Option<String> {
    let mut children = tree.children(node).iter().enumerate();
    let (_, &child) = children.find(|&(index, &child)| !fits(tree.tag(node), index, tree.tag(child)))?;
    Some(stray(tree, child))
}

fn fits(parent: Tag, index: usize, child: Tag) -> bool {
    match (parent, index) {
        (Tag::Documented, 1) => child == Tag::DocText,
        (Tag::Repeat | Tag::Collect, 1..) => matches!(child, Tag::For | Tag::While),
        (Tag::Label, 0) => matches!(child, Tag::Id | Tag::LitInteger | Tag::LitFloat | Tag::LitString),
        (Tag::Goto, _) => child == Tag::Id,
        (Tag::Break | Tag::Iterate, _) => matches!(child, Tag::Id | Tag::Nothing),
        (Tag::Declare, 1) if child == Tag::Hide => true,
        (Tag::And | Tag::Or | Tag::Not | Tag::While | Tag::Assert, _)
        | (Tag::If | Tag::Exit, 0)
        | (Tag::For, 2)
        // An edit may have wrapped a condition.
        | (Tag::PretendTo | Tag::RestrictTo, 0)
        | (Tag::Where, 1)
            if child == Tag::Test =>
        {
            true
        }
        _ => !is_dependent(child) && child != Tag::Unit,
    }
}
