//! Makes one program of a file and the entries that follow it.

use ast_import::{NodeId, Tag, Tree};

/// The domains that an entry gets when it has no meaning without them, and the type that it is then to have. A type is
/// a constructor's name, which is applied to `Integer`, or a name alone.
pub type Aid = (&'static [&'static str], Option<&'static str>);

const INTEGER: &str = "AldorInteger";
const CONSTRUCTORS: [&str; 2] = ["List", "Fraction"];

/// No aid, and then each that is tried. With all of those domains in scope at once, `1 + 2` would be ambiguous.
pub const AIDS: [Aid; 7] = [
    (&[], None),
    (&["List"], None),
    (&["List", "MachineInteger"], Some(INTEGER)),
    (&["List", "MachineInteger"], Some("List")),
    (&["List", "MachineInteger"], None),
    (&["Fraction"], None),
    (&["Fraction"], Some("Fraction")),
];

fn type_named(tree: &mut Tree, name: &str) -> NodeId {
    let [head, integer] = [name, INTEGER].map(|own| tree.add_leaf(Tag::Id, own.as_bytes(), None));
    if CONSTRUCTORS.contains(&name) { tree.add(Tag::Apply, &[head, integer], None) } else { head }
}

/// `node`, with each `0` or `1` beside a `/` taken as an integer. A fraction has those two as well.
fn dividing_integers(tree: &mut Tree, node: NodeId) -> NodeId {
    let (tag, children) = (tree.tag(node), tree.children(node).to_vec());
    let divides = tag == Tag::Apply && children.first().is_some_and(|&own| tree.node_text(own) == b"/");
    let part = |child: NodeId| match (tree.tag(child), tree.node_text(child)) {
        (Tag::Id, b"0" | b"1") if divides => {
            let integer = type_named(tree, INTEGER);
            tree.add(Tag::RestrictTo, &[child, integer], None)
        }
        _ => ast_import::with_stack(|| dividing_integers(tree, child)),
    };
    let parts: Vec<NodeId> = children.iter().copied().map(part).collect();
    if parts == children { node } else { tree.add(tag, &parts, tree.position(node)) }
}

/// `entry`, whose value is computed with that `aid`.
pub fn aided(tree: &mut Tree, entry: NodeId, aid: Aid) -> NodeId {
    let ((domains, ty), position) = (aid, tree.position(entry));
    if domains.is_empty() {
        return entry;
    }
    match (tree.tag(entry), tree.children(entry)) {
        (tag @ (Tag::Define | Tag::Assign), &[left, right]) => {
            let right = aided(tree, right, aid);
            tree.add(tag, &[left, right], position)
        }
        (Tag::Lambda, &[parameters, result, body]) => {
            let body = aided(tree, body, (domains, None));
            tree.add(Tag::Lambda, &[parameters, result, body], position)
        }
        _ => {
            let entry = if domains.contains(&"Fraction") { dividing_integers(tree, entry) } else { entry };
            let domains: Vec<NodeId> = domains.iter().map(|own| type_named(tree, own)).collect();
            let parts = [tree.add(Tag::Nothing, &[], None), tree.add(Tag::Comma, &domains, None)];
            let (import, ty) = (tree.add(Tag::Import, &parts, position), ty.map(|own| type_named(tree, own)));
            let value = ty.map_or(entry, |ty| tree.add(Tag::RestrictTo, &[entry, ty], position));
            tree.add(Tag::Where, &[import, value], position)
        }
    }
}

/// The name that `statement` defines, and the types of its parameters if it is a function.
fn header(tree: &Tree, statement: NodeId) -> Option<(NodeId, Option<Vec<NodeId>>)> {
    let (Tag::Define, &[left, right]) = (tree.tag(statement), tree.children(statement)) else { return None };
    let part = |node: NodeId, place: usize| {
        if tree.tag(node) == Tag::Declare { tree.children(node)[place] } else { node }
    };
    let parameters =
        (tree.tag(right) == Tag::Lambda).then(|| tree.children(right)[0]).map(|all| match tree.tag(all) {
            Tag::Comma => tree.children(all).iter().map(|&own| part(own, 1)).collect(),
            _ => vec![part(all, 1)],
        });
    Some((part(left, 0), parameters))
}

/// Whether the entry `later` takes the place of `earlier`. Functions with other parameters overload each other.
pub fn replaces(tree: &Tree, later: NodeId, earlier: NodeId) -> bool {
    let same = |(&a, &b): (&NodeId, &NodeId)| tree.same_syntax(a, tree, b);
    header(tree, later).zip(header(tree, earlier)).is_some_and(|(ours, theirs)| {
        same((&ours.0, &theirs.0))
            && ours.1.zip(theirs.1).is_none_or(|(a, b)| a.len() == b.len() && a.iter().zip(&b).all(same))
    })
}

/// Whether an entry ends in something that has a value, as opposed to a definition or a declaration.
pub fn is_expression(tree: &Tree, entry: NodeId) -> bool {
    let last = |&node: &NodeId| match (tree.tag(node), tree.children(node)) {
        (Tag::Sequence | Tag::Where, &[.., inner]) | (Tag::Documented, &[inner, _]) => Some(inner),
        _ => None,
    };
    let tag = tree.tag(std::iter::successors(Some(entry), last).last().unwrap_or(entry));
    let defines = matches!(
        tag,
        Tag::Nothing | Tag::Sequence | Tag::Define | Tag::Declare | Tag::Local | Tag::Extend | Tag::Default
    );
    !defines && !matches!(tag, Tag::Import | Tag::Inline | Tag::Export | Tag::ForeignImport | Tag::Builtin)
}

/// Copies a subtree into another tree, with its lines.
pub fn graft(from: &Tree, node: NodeId, into: &mut Tree) -> NodeId {
    let position = from
        .position(node)
        .map(|own| ast_import::Position::new(into.intern_file(from.file_name(own.file)), own.line));
    if let Some(text) = from.symbol(node) {
        return into.add_leaf(from.tag(node), from.text(text), position);
    }
    let children: Vec<NodeId> = from
        .children(node)
        .iter()
        .map(|&child| ast_import::with_stack(|| graft(from, child, into)))
        .collect();
    into.add(from.tag(node), &children, position)
}
