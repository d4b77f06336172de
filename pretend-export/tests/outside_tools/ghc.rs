use crate::Bench;
use ast_import::{Format, Position, Tag, Tree, read};
use pretend_export::{WriteOptions, write};

/// GHC shows the value that it loaded, and that is itself a tree that the reader takes.
pub fn loads_a_module_with_every_byte(bench: &Bench) {
    let mut tree = Tree::new();
    let text: Vec<u8> = (0..=u8::MAX).flat_map(|byte| [byte, b'1']).collect();
    let position = Position::new(tree.intern_file(b"a \"#-}\\\n\xff.as"), 3);
    let string = tree.add_leaf(Tag::LitString, &text, Some(position));
    let unplaced = tree.add(Tag::Never, &[], None);
    let name = tree.add_leaf(Tag::Id, b"\\/", None);
    let root = tree.add(Tag::Apply, &[name, string, unplaced], None);
    tree.set_root(root);
    bench.write("tree.hs", write(&tree, Format::Hs, &WriteOptions::default()).unwrap());
    let shown = bench.run(&["-e", "tree", "tree.hs"]);
    let loaded = read(shown.as_bytes(), Format::Hs).expect(&shown);
    assert!(tree.same_syntax(root, &loaded, loaded.root()), "{shown}");
}
