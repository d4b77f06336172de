//! Gives edited functions the form that a person would write.
//!
//! The tree has `f(x) == e` as `f == (x) +-> @f e`. Once an edit has typed or renamed that, it would be printed so.

use ast_import::{NodeId, Tag, Tree};
use pretend_export::{Edit, add_header_type, apply, restates_header};

/// `rewritten` without the labels that would show, if it has any. With `is_short`, a function that only lacks its
/// declared type gets that, and so is written `f(x: A): B == e`. Nodes from `first_new` on are the edits'.
pub fn tidied(rewritten: &Tree, first_new: usize, is_short: bool) -> Option<Tree> {
    let (mut tree, mut edits, mut pending) = (rewritten.clone(), Vec::new(), vec![rewritten.root()]);
    let has_jumps = tree.has_tag(Tag::Goto);
    while let Some(node) = pending.pop() {
        pending.extend(rewritten.children(node).iter().filter(|child| child.index() >= first_new));
        let (Tag::Define, &[left, function]) = (rewritten.tag(node), rewritten.children(node)) else {
            continue;
        };
        let Some(label) = label_of(rewritten, function) else { continue };
        let &[name, body] = rewritten.children(label) else { continue };
        let is_named = |own| rewritten.same_syntax(own, rewritten, name);
        if matches!(*rewritten.children(left), [own, ty] if is_named(own) && restates_header(rewritten, ty, function))
        {
            continue;
        }
        if is_short && is_named(left) && !has_bare_category(rewritten, function) {
            let ty = add_header_type(&mut tree, function)?;
            let declaration = tree.add(Tag::Declare, &[left, ty], None);
            edits.push((
                node,
                Edit::Replace(tree.add(Tag::Define, &[declaration, function], rewritten.position(node))),
            ));
        } else if !has_jumps {
            edits.push((label, Edit::Replace(body)));
        }
    }
    (!edits.is_empty()).then(|| {
        apply(&mut tree, &edits);
        tree
    })
}

/// The label on the body of `function`, if that has all its types.
fn label_of(tree: &Tree, function: NodeId) -> Option<NodeId> {
    let mut node = function;
    while let (Tag::Lambda, &[parameters, result, body]) = (tree.tag(node), tree.children(node)) {
        let is_present = |&part: &NodeId| tree.tag(part) != Tag::Nothing;
        let is_typed = |&parameter: &NodeId| tree.children(parameter).last().is_some_and(is_present);
        if !is_present(&result) || !tree.children(parameters).iter().all(is_typed) {
            return None;
        }
        node = body;
    }
    (node != function && tree.tag(node) == Tag::Label).then_some(node)
}

/// The stock compiler refuses the short form with such a parameter.
fn has_bare_category(tree: &Tree, function: NodeId) -> bool {
    let parameters = tree.children(function).first().map_or(&[][..], |&list| tree.children(list));
    parameters
        .iter()
        .any(|&parameter| tree.children(parameter).last().is_some_and(|&ty| tree.tag(ty) == Tag::With))
}
