//! The source writer, judged by the compiler.

use crate::Bench;
use crate::forms::{TRAPS, nestings};
use ast_import::{Format, NodeId, Tag, Tree, read};
use pretend_export::{WriteOptions, print_expression, write};

fn write_file(bench: &Bench, name: &str, tree: &Tree) {
    bench.write(name, write(tree, Format::from_path(name).unwrap(), &WriteOptions::default()).unwrap());
}

/// The tree that the compiler dumps for `file`.
fn dumped(bench: &Bench, file: &str) -> Tree {
    let dump = format!("{}-dump.ap", file.replace('.', "-"));
    let messages = bench.run(&["-Mno-emax", "-Mno-source", &format!("-Fap={dump}"), file]);
    assert!(bench.folder.path().join(&dump).exists(), "{messages}");
    read(&bench.read(&dump), Format::Ap).unwrap()
}

fn assert_same_statements(expected: &Tree, found: &Tree) {
    let (ours, theirs) = (expected.children(expected.root()), found.children(found.root()));
    assert_eq!(ours.len(), theirs.len());
    let misread: Vec<_> = (ours.iter().zip(theirs))
        .filter(|&(&a, &b)| !expected.same_syntax(a, found, b))
        .map(|(&a, &b)| {
            format!("{}   became   {}", print_expression(expected, a), print_expression(found, b))
        })
        .collect();
    assert!(misread.is_empty(), "{}", misread.join("\n"));
}

pub fn dumps_as_the_same_tree(bench: &Bench) {
    let dump = format!("(Sequence {} {})", TRAPS.join("\n"), nestings().join("\n"));
    let tree = read(dump.as_bytes(), Format::Ap).unwrap();
    write_file(bench, "ours.as", &tree);
    assert_same_statements(&tree, &dumped(bench, "ours.as"));
}

pub fn keeps_every_byte(bench: &Bench) {
    let mut tree = Tree::new();
    let mut statements = Vec::new();
    for byte in (1..=u8::MAX).filter(|&byte| byte != b'\n') {
        let text = [byte, b'x', b'_', byte];
        statements.push(tree.add_leaf(Tag::LitString, &text, None));
        if !matches!(byte, b' ' | b'\t'..=b'\r') {
            // The compiler's scanner can crash on a name that starts outside ASCII.
            statements.push(tree.add_leaf(Tag::Id, &text[usize::from(!byte.is_ascii())..], None));
        }
    }
    let root = tree.add(Tag::Sequence, &statements, None);
    tree.set_root(root);
    write_file(bench, "ours.as", &tree);
    assert_same_statements(&tree, &dumped(bench, "ours.as"));
}

const PROGRAM: &str = r#"#include "aldor"
#include "aldorio"
Z ==> Integer;
Counter: with { start: %; step: % -> %; value: % -> Z } == add {
    Rep == Record(count: Z);
    import from Rep, Z;
    start: % == per [0];
    step(c: %): % == per [value c + 1];
    value(c: %): Z == rep(c).count;
}
import from Counter, Z;
stdout << "a_"b__ " << value step step start << newline;
"#;

pub fn runs_without_includes(bench: &Bench) {
    bench.write("main.as", PROGRAM);
    let mut tree = dumped(bench, "main.as");
    write_file(bench, "bare.as", &tree);
    assert_eq!(bench.run(&["-lAldorLib=aldor", "-Ginterp", "bare.as"]), "a\"b_ 2\n");
    tree.add_library(b"AldorLib", b"aldor");
    write_file(bench, "ours.as", &tree);
    assert_eq!(bench.run(&["-Ginterp", "ours.as"]), "a\"b_ 2\n");

    bench.write("my_unit.as", "#include \"aldor\"\nUnit: with == add;\n");
    bench.run(&["-Fao", "my_unit.as"]);
    let mut user = read(b"(Import () My_Lib)", Format::Ap).unwrap();
    user.add_library(b"AldorLib", b"aldor");
    user.add_library(b"My_Lib", b"my_unit.ao");
    write_file(bench, "user.as", &user);
    assert_eq!(bench.run(&["-Fao", "user.as"]), "");
}

/// A copy of `node` with a comment on each statement that names something.
fn commented(tree: &mut Tree, node: NodeId) -> NodeId {
    let (tag, mut children) = (tree.tag(node), tree.children(node).to_vec());
    if children.is_empty() {
        return node;
    }
    for child in &mut children {
        let is_named = matches!(tree.tag(*child), Tag::Declare | Tag::Define);
        *child = commented(tree, *child);
        if tag == Tag::Sequence && is_named {
            for text in [&b" \"one\" \\ _\n#error two\n"[..], b";line 9 [9]\n) }\n"] {
                let text = tree.add_leaf(Tag::DocText, text, None);
                *child = tree.add(Tag::Documented, &[*child, text], None);
            }
        }
    }
    tree.add(tag, &children, tree.position(node))
}

pub fn comments_compile_wherever_they_stand(bench: &Bench) {
    bench.write("main.as", PROGRAM);
    let plain = dumped(bench, "main.as");
    let mut tree = plain.clone();
    let root = commented(&mut tree, plain.root());
    tree.set_root(root);
    tree.add_library(b"AldorLib", b"aldor");
    for (file, options) in [("dump.ap", &["-lAldorLib=aldor"][..]), ("source.as", &[])] {
        write_file(bench, file, &tree);
        assert_same_statements(&plain, &dumped(bench, file));
        assert_eq!(bench.run(&[options, &["-Ginterp", file]].concat()), "a\"b_ 2\n");
    }
}
