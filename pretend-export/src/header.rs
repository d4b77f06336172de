//! A dump has the header of `f(x: A): B == ...` twice: as the type of `f`, and on the function itself.
//! The stock compiler needs the two to stay alike, so an edit of the second is repeated in the first.

use ast_import::{NodeId, Tag, Tree};

fn items<'a>(tree: &'a Tree, node: &'a NodeId) -> &'a [NodeId] {
    if tree.tag(*node) == Tag::Comma { tree.children(*node) } else { std::slice::from_ref(node) }
}

/// Whether the type `ty` only restates the parameters and the result type of the function `value`.
pub fn restates_header(tree: &Tree, ty: NodeId, value: NodeId) -> bool {
    let (Tag::Apply, [arrow, from, to], Tag::Lambda, [parameters, result, _]) =
        (tree.tag(ty), tree.children(ty), tree.tag(value), tree.children(value))
    else {
        return false;
    };
    let (stated, own) = (items(tree, from), items(tree, parameters));
    tree.node_text(*arrow) == b"->"
        && stated.len() == own.len()
        && stated.iter().zip(own).all(|(&a, &b)| tree.same_syntax(a, tree, b))
        && tree.same_syntax(*to, tree, *result)
}

/// Adds the type that restates the header of the function `lambda`.
pub fn add_header_type(tree: &mut Tree, lambda: NodeId) -> Option<NodeId> {
    let (Tag::Lambda, &[parameters, result, _]) = (tree.tag(lambda), tree.children(lambda)) else {
        return None;
    };
    let parameters = if let [only] = items(tree, &parameters)[..] { only } else { parameters };
    let arrow = tree.add_leaf(Tag::Id, b"->", None);
    Some(tree.add(Tag::Apply, &[arrow, parameters, result], tree.position(lambda)))
}

/// Given the `old` and the `new` children of a node, restates a header again if it was restated before.
pub(crate) fn keep_restated(tree: &mut Tree, tag: Tag, old: &[NodeId], new: &mut [NodeId]) {
    match (tag, old, new) {
        (Tag::Lambda, &[_, result, body], [_, new_result, new_body])
            if restates_header(tree, result, body) =>
        {
            *new_result = restated(tree, *new_result, *new_body);
        }
        (Tag::Define, &[left, value], [new_left, new_value]) if tree.tag(left) == Tag::Declare => {
            if let (&[_, ty], &[name, new_ty]) = (tree.children(left), tree.children(*new_left))
                && restates_header(tree, ty, value)
            {
                let ty = restated(tree, new_ty, *new_value);
                *new_left = tree.add(Tag::Declare, &[name, ty], tree.position(left));
            }
        }
        _ => {}
    }
}

fn restated(tree: &mut Tree, ty: NodeId, lambda: NodeId) -> NodeId {
    if restates_header(tree, ty, lambda) { ty } else { add_header_type(tree, lambda).unwrap_or(ty) }
}
