//! Each kind of edit, applied to a small tree.

#![cfg(test)]

use ast_import::{Format, NodeId, Tag, Tree};
use pretend_export::{Edit, apply, print_expression};

fn tree(dump: &str) -> Tree {
    ast_import::read(dump.as_bytes(), Format::Ap).unwrap()
}

fn at(tree: &Tree, path: &[usize]) -> NodeId {
    path.iter().fold(tree.root(), |node, &index| tree.children(node)[index])
}

fn name(tree: &mut Tree, text: &str) -> NodeId {
    tree.add_leaf(Tag::Id, text.as_bytes(), None)
}

fn assert_becomes(mut edited: Tree, edits: &[(NodeId, Edit)], dump: &str) {
    apply(&mut edited, edits);
    let expected = tree(dump);
    let printed = print_expression(&edited, edited.root());
    assert!(edited.same_syntax(edited.root(), &expected, expected.root()), "{printed}");
}

#[test]
fn no_edits_leave_the_root_as_it_is() {
    let mut tree = tree("(Sequence (Apply f x) y)");
    let root = tree.root();
    apply(&mut tree, &[]);
    assert_eq!(tree.root(), root);
}

#[test]
fn edits_of_one_node_apply_innermost_first() {
    let mut tree = tree("(Apply f x)");
    let (x, [y, a, b, c]) = (at(&tree, &[1]), ["y", "A", "B", "c"].map(|text| name(&mut tree, text)));
    let edits = [Edit::Replace(y), Edit::Restrict(a), Edit::Pretend(b), Edit::Where(c)].map(|edit| (x, edit));
    assert_becomes(tree, &edits, "(Apply f (Where c (PretendTo (RestrictTo y A) B)))");
}

#[test]
fn a_delay_calls_a_function_of_no_parameters() {
    let mut tree = tree("(Define k x)");
    let edit = (at(&tree, &[1]), Edit::Delay(name(&mut tree, "T")));
    assert_becomes(tree, &[edit], "(Define k (Apply (Lambda (Comma) T x)))");
}

#[test]
fn statements_join_a_sequence_or_make_one() {
    let mut tree = tree("(Sequence a (Add () b))");
    let (before, after) = (name(&mut tree, "before"), name(&mut tree, "after"));
    let edits =
        [(at(&tree, &[0]), Edit::InsertAfter(after)), (at(&tree, &[1, 1]), Edit::InsertBefore(before))];
    assert_becomes(tree, &edits, "(Sequence a after (Add () (Sequence before b)))");
}

#[test]
fn a_moved_statement_takes_along_what_moved_before_it() {
    let tree = tree("(Sequence a b c d)");
    let [a, c, d] = [0, 2, 3].map(|index| at(&tree, &[index]));
    assert_becomes(tree, &[(c, Edit::MoveBefore(a)), (d, Edit::MoveBefore(c))], "(Sequence d c a b)");
}

#[test]
fn an_edit_of_a_header_is_repeated_in_the_declared_type() {
    let mut tree = tree("(Define (Declare f (Apply -> (Declare x A) B)) (Lambda (Comma (Declare x A)) B x))");
    let edit = (at(&tree, &[1, 1]), Edit::Replace(name(&mut tree, "C")));
    assert_becomes(
        tree,
        &[edit],
        "(Define (Declare f (Apply -> (Declare x A) C)) (Lambda (Comma (Declare x A)) C x))",
    );
}
