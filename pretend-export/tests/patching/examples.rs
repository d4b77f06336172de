//! What a patch looks like.

use crate::{nodes, patched};
use ast_import::{NodeId, SourceOptions, Tag, Tree};
use pretend_export::{Edit, print_expression};
use std::path::Path;

type Edits = Vec<(NodeId, Edit)>;
type Encoding = dyn Fn(&str) -> Vec<u8>;

/// The nodes that print as `text`.
fn all(tree: &Tree, text: &str) -> Vec<NodeId> {
    let is_visible = |&node: &NodeId| !matches!(tree.tag(node), Tag::Test | Tag::Documented);
    let found = nodes(tree).into_iter().map(|own| own.0).filter(is_visible);
    found.filter(|&node| print_expression(tree, node) == text).collect()
}

fn find(tree: &Tree, text: &str) -> NodeId {
    *all(tree, text).last().expect(text)
}

fn name(tree: &mut Tree, text: &str) -> NodeId {
    tree.add_leaf(Tag::Id, text.as_bytes(), None)
}

fn pretend(value: &str, ty: &str) -> impl FnOnce(&mut Tree) -> Edits {
    move |tree| vec![(find(tree, value), Edit::Pretend(name(tree, ty)))]
}

fn import(place: &str, edit: fn(NodeId) -> Edit) -> impl FnOnce(&mut Tree) -> Edits {
    move |tree| {
        let parts = [tree.add(Tag::Nothing, &[], None), name(tree, "T")];
        vec![(find(tree, place), edit(tree.add(Tag::Import, &parts, None)))]
    }
}

fn moved(statement: &str, place: &str) -> impl FnOnce(&mut Tree) -> Edits {
    move |tree| vec![(find(tree, statement), Edit::MoveBefore(find(tree, place)))]
}

#[track_caller]
fn gives(source: &str, choose: impl FnOnce(&mut Tree) -> Edits, expected: &str) {
    let patch = patched(source.as_bytes(), choose).unwrap();
    assert_eq!(String::from_utf8(patch.file.unwrap()).unwrap(), expected);
    assert_eq!(patch.retries, 0);
}

#[test]
fn a_wrapper_has_only_the_parentheses_that_it_needs() {
    gives("y == f( x ) -- why\n", pretend("x", "T"), "y == f( x pretend T ) -- why\n");
    gives("y == a  +  b;", pretend("a + b", "T"), "y == (a  +  b) pretend T;");
    gives("y == (a + b) * c;", pretend("a + b", "T"), "y == (a + b) pretend T * c;");
    gives("y == g f x;", pretend("x", "T"), "y == g f(x pretend T);");
    gives("y == g f(x);", pretend("f", "T"), "y == g((f pretend T)(x));");
    gives("y == r.x;", pretend("r", "T"), "y == (r pretend T).x;");
    gives("y == { a; b }\nz;", pretend("{ a; b }", "T"), "y == ({ a; b }) pretend T;\nz;");
}

#[test]
fn an_edit_stays_in_a_macros_argument_unless_the_copies_differ() {
    let macros = "macro per r == r@Rep pretend %;\ntwice(e) ==> e + e;\n";
    let with = |text: &str| format!("{macros}{text}");
    gives(&with("y == per(x);"), pretend("x", "T"), &with("y == per(x pretend T);"));
    gives(&with("y == per x;"), pretend("x", "T"), &with("y == per(x pretend T);"));
    gives(&with("y == per x;"), pretend("x@Rep pretend %", "T"), &with("y == per x pretend T;"));
    gives(&with("y == twice(x);"), pretend("x", "T"), &with("y == x + x pretend T;"));
    let both = |tree: &mut Tree| {
        let ty = name(tree, "T");
        all(tree, "x").into_iter().map(|copy| (copy, Edit::Pretend(ty))).collect()
    };
    gives(&with("y == twice(x);"), both, &with("y == twice(x pretend T);"));
}

#[test]
fn an_edit_in_a_macros_text_expands_one_use() {
    gives("m ==> f(k);\na == m;\nb == m;", pretend("k", "T"), "m ==> f(k);\na == m;\nb == f(k pretend T);");
}

#[test]
fn a_type_takes_the_name_of_a_macro_in_force() {
    gives("Z ==> Big;\ny == x;", pretend("x", "Big"), "Z ==> Big;\ny == x pretend Z;");
    gives("y == x;\nZ ==> Big;", pretend("x", "Big"), "y == x pretend Big;\nZ ==> Big;");
    gives(
        "f() == { Z ==> Big; 1 }\ny == x;",
        pretend("x", "Big"),
        "f() == { Z ==> Big; 1 }\ny == x pretend Big;",
    );
}

#[test]
fn what_cannot_be_written_is_refused() {
    let refusal = |source: &str, edits| patched(source.as_bytes(), edits).err().unwrap().to_string();
    assert!(refusal("T ==> U;\ny == x;", pretend("x", "T")).contains("`T`, which is a macro here"));
    let source = "#include \"aldor\"\ny == x;";
    assert_eq!(refusal(source, pretend("AldorLib", "T")), "an included file needs an edit");
    let replace = |tree: &mut Tree| vec![(find(tree, "f(a)"), Edit::Replace(name(tree, "b")))];
    let error = patched(b"y == f(\n#if X\nc,\n#endif\na);", replace).err().unwrap();
    assert!(error.to_string().contains("`#if X`"));
}

#[test]
fn a_statement_is_indented_like_its_neighbours() {
    let before = || import("b", Edit::InsertBefore);
    gives("f() == {\n\ta;\n\t-- why\n\tb\n}", before(), "f() == {\n\ta;\n\timport from T;\n\t-- why\n\tb\n}");
    gives("f() == { a; b }", before(), "f() == { a; import from T; b }");
    gives("f() == b;", before(), "f() == { import from T; b };");
    gives("#pile\nf() ==\n  a\n  b\n", before(), "#pile\nf() ==\n  a\n  import from T\n  b\n");
    gives("#pile\nf() ==\n  b\n", before(), "#pile\nf() ==\n  import from T\n  b\n");
    gives("a;\r\nb -- end\r\n", import("b", Edit::InsertAfter), "a;\r\nb; -- end\r\nimport from T;\r\n");
    let group = import("import from B", Edit::InsertAfter);
    gives("import from A, B;\nc;\n", group, "import from A, B;\nimport from T;\nc;\n");
}

#[test]
fn a_statement_moves_with_its_comments() {
    gives(
        "z;\n\n-- On a.\na == b;\n\n-- On b.\nb == 1; -- One.\n++ Its note.\n\nc;\n",
        moved("b == 1", "a == b"),
        "z;\n\n-- On b.\nb == 1; -- One.\n++ Its note.\n\n-- On a.\na == b;\n\nc;\n",
    );
    gives(
        "#pile\na == b\nb ==\n  c\n  d\n",
        moved("b == { c; d }", "a == b"),
        "#pile\nb ==\n  c\n  d\na == b\n",
    );
}

#[test]
fn statements_that_are_wrapped_in_a_function_keep_their_comments() {
    let wrap = |tree: &mut Tree| {
        let [first, wrapped @ ..] = <[NodeId; 3]>::try_from(tree.children(tree.root())).unwrap();
        let parts =
            [tree.add(Tag::Comma, &[], None), name(tree, "T"), tree.add(Tag::Sequence, &wrapped, None)];
        let parts = [name(tree, "g"), tree.add(Tag::Lambda, &parts, None)];
        let statements = [first, tree.add(Tag::Define, &parts, None)];
        let root = tree.add(Tag::Sequence, &statements, tree.position(tree.root()));
        tree.set_root(root);
        Vec::new()
    };
    gives(
        "a;\n-- On b.\nb;\nc; -- On c.\n",
        wrap,
        "a;\ng == (): T +-> {\n    -- On b.\n    b;\n    c; -- On c.\n}\n",
    );
}

#[test]
fn a_comment_in_replaced_text_moves_above_it() {
    let replace = |tree: &mut Tree| vec![(find(tree, "f(a, b)"), Edit::Replace(name(tree, "c")))];
    gives("z;\n  y == f(a, -- first\n    b);\n", replace, "z;\n  -- first\n  y == c;\n");
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let encodings: [&Encoding; 6] = [
        &|text| format!("\u{feff}{text}").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| text.chars().map(|character| character as u8).collect(),
        &little,
        &move |text| little(&format!("\u{feff}{}", text.replace('\n', "\r\n"))),
        &|text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let patch = patched(&encode("a; -- é\nb;\n"), import("b", Edit::InsertBefore)).unwrap();
        assert_eq!(patch.file.unwrap(), encode("a; -- é\nimport from T;\nb;\n"));
    }
    let unpaired = [little("b; --"), vec![0, 0xD8]].concat();
    assert!(patched(&unpaired, import("b", Edit::InsertBefore)).unwrap().file.is_none());
}

#[test]
fn the_compilers_text_keeps_the_original_lines() {
    let source = b"a;\nb;\n#line 40 \"other.as\"\nc;\nd;\ne;\n";
    let edits = |tree: &mut Tree| [moved("e", "d")(tree), import("b", Edit::InsertBefore)(tree)].concat();
    let (path, options) = (Path::new("sample.as"), SourceOptions::default());
    let text =
        ast_import::transcribe(&patched(source, edits).unwrap().with_original_lines, path, &options).unwrap();
    let tree = ast_import::read_source(&text, Path::new("elsewhere.as"), &options).unwrap();
    let place = |text| {
        let position = tree.position(find(&tree, text)).unwrap();
        format!("{}:{}", String::from_utf8_lossy(tree.file_name(position.file)), position.line)
    };
    assert_eq!(
        ["a", "b", "c", "d", "e"].map(place),
        ["sample.as:1", "sample.as:2", "other.as:40", "other.as:41", "other.as:42"]
    );
}
