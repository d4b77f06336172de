use crate::any_tree::{seeded, sketch, text};
use crate::forms::{FORMS, TRAPS, nestings};
use crate::parse;
use ast_import::{Format, NodeId, Style, Tag, Tree, read};
use pretend_export::{WriteOptions, write};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn styles(tree: &Tree, node: NodeId) -> Vec<Style> {
    let below = tree.children(node).iter().flat_map(|&child| styles(tree, child));
    [tree.style(node)].into_iter().chain(below).collect()
}

fn assert_survives(tree: &Tree) {
    let mut options = WriteOptions::default();
    assert_survives_with(tree, &options);
    options.line_directives = true;
    assert_survives_with(tree, &options);
}

fn assert_survives_with(tree: &Tree, options: &WriteOptions) {
    let file = write(tree, Format::As, options).unwrap();
    let shown = String::from_utf8_lossy(&file);
    let copy = read(&file, Format::As).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert!(tree.same_syntax(tree.root(), &copy, copy.root()), "{shown}");
    assert_eq!(styles(tree, tree.root()), styles(&copy, copy.root()), "{shown}");
    assert_eq!(tree.libraries(), copy.libraries());
    assert_eq!(tree.library_folders(), copy.library_folders());
}

#[test]
fn every_form_in_every_place_survives() {
    for dump in nestings().iter().map(String::as_str).chain(TRAPS.iter().copied()) {
        assert_survives(&parse(dump));
    }
}

#[test]
fn an_escape_in_a_library_line_survives() {
    let mut tree = parse("a");
    tree.add_library_folder(b"my_first");
    tree.add_library(b"My_Lib", b"my_unit.ao");
    tree.add_library_folder(b"last");
    assert_survives(&tree);
}

/// Forms nested at random, with names long enough to break lines, and comments.
fn nested_forms() -> impl Strategy<Value = String> {
    let leaf = (1..40usize).prop_map(|length| "a".repeat(length));
    leaf.prop_recursive(5, 60, 4, |inner| {
        let commented = [
            "(Sequence (Documented (Define x _) (DocText \" a\n+b\n\")) _)",
            "(Sequence _ (Documented (Declare x _) (DocText \"c\n\")))",
        ];
        (select([FORMS, &commented].concat()), vec(inner, 5)).prop_map(|(form, parts)| {
            parts.iter().fold(form.to_owned(), |form, part| form.replacen('_', part, 1))
        })
    })
}

/// Whether the compiler would rewrite some nesting in the tree, as it does a call with a lone tuple.
fn is_normalised(tree: &Tree, node: NodeId) -> bool {
    let is_rewritten = match (tree.tag(node), tree.children(node)) {
        (Tag::Apply, &[_, only]) => tree.tag(only) == Tag::Comma,
        (Tag::Import, &[_, origin]) => matches!(tree.tag(origin), Tag::Comma | Tag::Sequence),
        (Tag::Where, &[_, body]) => {
            matches!((tree.tag(body), tree.children(body)), (Tag::Define, &[_, value]) if tree.tag(value) == Tag::Lambda)
        }
        (Tag::Define, &[left, _]) => tree.tag(left) == Tag::Declare,
        _ => false,
    };
    !is_rewritten && tree.children(node).iter().all(|&child| is_normalised(tree, child))
}

/// Gives some of the nodes that can have a style their other one.
fn restyle(tree: &mut Tree, node: NodeId, choices: &mut u64) {
    *choices = choices.rotate_left(1);
    let is_named = |node| tree.node_text(node).first().is_some_and(|&first| first == b'a' || first == b'f');
    match (tree.tag(node), tree.children(node)) {
        _ if *choices & 1 == 0 => {}
        (Tag::Apply, &[operator, ..]) if is_named(operator) => tree.set_style(node, Style::Dot),
        (Tag::For | Tag::Generate, _) => tree.set_style(node, Style::Coroutine),
        _ => {}
    }
    for child in tree.children(node).to_vec() {
        restyle(tree, child, choices);
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_normalised_tree_survives(dump in nested_forms(), mut choices: u64) {
        let mut tree = parse(dump);
        let root = tree.root();
        prop_assume!(is_normalised(&tree, root));
        restyle(&mut tree, root, &mut choices);
        assert_survives(&tree);
    }

    #[test]
    fn any_text_is_refused_or_stays_text(text in text(), place in 0..5usize) {
        // In a comment, CRLF is a line end like any other.
        prop_assume!(place != 2 || !text.windows(2).any(|pair| pair == b"\r\n"));
        let mut tree = Tree::new();
        let end = tree.add_leaf(Tag::Id, b"end", None);
        let mut first = end;
        match place {
            0 => first = tree.add_leaf(Tag::Id, &text, None),
            1 => first = tree.add_leaf(Tag::LitString, &text, None),
            2 => {
                let comment = tree.add_leaf(Tag::DocText, &[&text, &b".\n"[..]].concat(), None);
                first = tree.add(Tag::Documented, &[end, comment], None);
            }
            3 => tree.add_library(&text, b"file"),
            _ => tree.add_library(b"Name", &text),
        }
        let root = tree.add(Tag::Sequence, &[first, end], None);
        tree.set_root(root);
        if write(&tree, Format::As, &WriteOptions::default()).is_ok() {
            assert_survives(&tree);
        } else {
            prop_assert!(text.is_empty() || text.iter().any(|&byte| byte <= b' ' || byte == b'"'));
        }
    }

    #[test]
    fn any_tree_is_refused_or_written_as_lines_of_code(sketch in sketch()) {
        if let Ok(file) = write(&sketch.planted_in(Tree::new()), Format::As, &WriteOptions::default()) {
            prop_assert!(file.split(|&byte| byte == b'\n').all(|line| !line.starts_with(b"#")));
        }
    }
}
