use crate::Bench;
use ast_import::{Format, Position, Tag, Tree, read, read_named};
use pretend_export::{WriteOptions, write};

fn write_dump(bench: &Bench, tree: &Tree) {
    bench.write("ours.ap", write(tree, Format::Ap, &WriteOptions::default()).unwrap());
}

/// Has the compiler dump `main.as`, and writes that tree again as `ours.ap`.
fn rewrite(bench: &Bench, source: &str) {
    bench.write("main.as", source);
    bench.run(&["-Zdb", "-Fap", "main.as"]);
    write_dump(bench, &read_named(&bench.read("main.ap"), Format::Ap, "main.as").unwrap());
}

/// The `"file", line N` that opens each of the compiler's messages.
fn places(messages: &str) -> Vec<&str> {
    let places = messages.lines().filter(|line| line.starts_with('"'));
    let mut places: Vec<_> = places.filter_map(|line| Some(line.split_once(':')?.0)).collect();
    places.sort_unstable();
    places.dedup();
    places
}

pub fn errors_name_the_original_file_and_line(bench: &Bench) {
    bench.write("my part.as", "\n\nb: Integer == missing(1);\n");
    rewrite(
        bench,
        "#include \"aldor\"\nimport from Integer;\n#include \"my part.as\"\n\
         f(n: Integer): Integer == {\n  n < 0 => 0;\n  absent(n,\n    n + 1,\n    n + 2)\n}\n\n\
         c: Integer == f(\"text\");\n",
    );
    let messages = bench.run(&["-lAldorLib=aldor", "-Fao", "ours.ap"]);
    assert_eq!(
        places(&messages),
        ["\"main.as\", line 11", "\"main.as\", line 6", "\"my part.as\", line 3"],
        "{messages}"
    );
}

pub fn assertions_name_the_original_line(bench: &Bench) {
    rewrite(bench, "#include \"aldor\"\nimport from Integer;\n\nassert(\n  1 + 1\n  = 3);\n");
    let output = bench.run(&["-lAldorLib=aldor", "-Ginterp", "ours.ap"]);
    assert!(output.contains("Assertion failed at main:4:"), "{output}");
}

/// Adds `missing()`, which the compiler will complain about.
fn add_error(tree: &mut Tree, position: Position) -> ast_import::NodeId {
    let name = tree.add_leaf(Tag::Id, b"missing", None);
    tree.add(Tag::Apply, &[name], Some(position))
}

pub fn awkward_file_names_reach_the_compiler(bench: &Bench) {
    for name in ["a  b.as", "x[1] \"y\".as", " z.as", "é%.as", "<end>"] {
        let mut tree = Tree::new();
        let position = Position::new(tree.intern_file(name.as_bytes()), 1_234_567);
        let root = add_error(&mut tree, position);
        tree.set_root(root);
        write_dump(bench, &tree);
        let messages = bench.run(&["-Mno-source", "-Fao", "ours.ap"]);
        assert_eq!(places(&messages), [format!("\"{name}\", line 1234567")], "{messages}");
    }
}

pub fn a_very_long_line_keeps_its_number(bench: &Bench) {
    let mut tree = Tree::new();
    let position = Position::new(tree.intern_file(b"long.as"), 5);
    let mut statements: Vec<_> = (0..10_000).map(|_| tree.add(Tag::Nothing, &[], None)).collect();
    statements.push(add_error(&mut tree, position));
    let root = tree.add(Tag::Sequence, &statements, Some(position));
    tree.set_root(root);
    write_dump(bench, &tree);
    assert_eq!(places(&bench.run(&["-Mno-source", "-Fao", "ours.ap"])), ["\"long.as\", line 5"]);
}

pub fn awkward_names_reach_the_compiler(bench: &Bench) {
    let words =
        ["NIL", "nil", "T", "0", "12", "-1", "1/2", "1e5", ".", "..", "a:b", "::", "#", "a b", "é", "|", ""];
    let mut texts: Vec<Vec<u8>> = words.map(Vec::from).into();
    texts.extend((1..=u8::MAX).map(|byte| vec![b'x', byte]));
    let mut tree = Tree::new();
    let pairs = texts.iter().flat_map(|text| [(Tag::Id, text), (Tag::LitString, text)]);
    let leaves: Vec<_> = pairs.map(|(tag, text)| tree.add_leaf(tag, text, None)).collect();
    let root = tree.add(Tag::Comma, &leaves, None);
    tree.set_root(root);
    write_dump(bench, &tree);
    bench.run(&["-Mno-source", "-Fap=theirs.ap", "ours.ap"]);
    let theirs = read(&bench.read("theirs.ap"), Format::Ap).unwrap();
    let contents = |tree: &Tree| -> Vec<_> {
        tree.children(tree.root())
            .iter()
            .map(|&leaf| (tree.tag(leaf), tree.node_text(leaf).escape_ascii().to_string()))
            .collect()
    };
    assert_eq!(contents(&theirs), contents(&tree));
}
