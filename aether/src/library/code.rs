//! The part of a library's member that its [outline](super::outline) leaves out: the code.

use super::outline::{gives_category, is_add, layers_of, statements};
use ast_import::{NodeId, Tag, Tree};

/// The member's statements other than its imports and categories, each definition on its own. No domain declares a
/// category here: the outline has it, and the code is read as an extension of that.
pub fn code_of(member: &Tree) -> Tree {
    let (mut tree, mut kept) = (member.clone(), Vec::new());
    for statement in statements(member, member.root()) {
        match member.tag(statement) {
            Tag::Import | Tag::Default => {}
            tag @ (Tag::Local | Tag::Extend) => {
                for item in member.children(statement).iter().flat_map(|&child| statements(member, child)) {
                    let item = without_category(&mut tree, item);
                    kept.extend(
                        item.map(|item| if tag == Tag::Local { tree.add(tag, &[item], None) } else { item }),
                    );
                }
            }
            _ => kept.extend(without_category(&mut tree, statement)),
        }
    }
    let root = tree.add(Tag::Sequence, &kept, None);
    tree.set_root(root);
    tree
}

/// `node`, with an empty category if it defines a domain. Gives nothing if the outline has all of it.
fn without_category(tree: &mut Tree, node: NodeId) -> Option<NodeId> {
    let (left, value) = match (tree.tag(node), tree.children(node)) {
        (Tag::Define, &[left, value]) => (left, value),
        (Tag::Where, &[_, inner]) if tree.tag(inner) == Tag::Define => return None,
        _ => return Some(node),
    };
    let (Tag::Declare, &[name, ty]) = (tree.tag(left), tree.children(left)) else { return None };
    let layers = layers_of(tree, value);
    let (&body, headers) = layers.split_last()?;
    if gives_category(tree, ty, &layers) {
        return None;
    }
    if !is_add(tree, body) {
        return Some(node);
    }
    let nothing = tree.add(Tag::Nothing, &[], None);
    let empty = tree.add(Tag::With, &[nothing, nothing], None);
    let lambdas: Vec<NodeId> = headers.iter().copied().filter(|&own| tree.tag(own) == Tag::Lambda).collect();
    let (mut value, mut result) = (body, empty);
    for &lambda in lambdas.iter().rev() {
        let (parameters, arrow) = (tree.children(lambda)[0], tree.add_leaf(Tag::Id, b"->", None));
        value = tree.add(Tag::Lambda, &[parameters, result, value], None);
        result = tree.add(Tag::Apply, &[arrow, parameters, result], None);
    }
    let left = if lambdas.is_empty() { tree.add(Tag::Declare, &[name, empty], None) } else { name };
    Some(tree.add(Tag::Define, &[left, value], None))
}
