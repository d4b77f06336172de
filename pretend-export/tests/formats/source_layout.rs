use crate::parse;
use ast_import::{Format, Style, Tag, Tree};
use pretend_export::{WriteOptions, print_expression, write};

/// The written file, less its opening comments and `#library` lines.
fn body(tree: &Tree) -> String {
    let file = String::from_utf8(write(tree, Format::As, &WriteOptions::default()).unwrap()).unwrap();
    file.split_once("\n\n").unwrap().1.to_owned()
}

fn refusal(tree: &Tree) -> String {
    write(tree, Format::As, &WriteOptions::default()).unwrap_err().to_string()
}

#[test]
fn blocks_are_indented_and_definitions_set_apart() {
    let tree = parse(
        "(Sequence (Sequence (Import () A) (Import () B)) () ()
           (Define (Declare D (With C ())) (Add () (Sequence (Define Rep A)
             (Define f (Lambda (Comma (Declare x ())) () (Label f (Sequence
               (If (Test p) (Sequence a b) (If (Test q) (Sequence c d) e))
               (Repeat (Sequence (Exit (Test p) (Break ()))) (While (Test q)))
               (Apply (Qualify g A) x))))))))
           end)",
    );
    let expected = "\
import from A, B;
macro export {}; macro export {};

D: C == add {
    Rep == A;

    f(x) == {
        if p then {
            a;
            b
        } else if q then {
            c;
            d
        } else e;
        while q repeat {
            p => break
        }
        g(x)$A
    }
}

end;
";
    assert_eq!(body(&tree), expected);
}

#[test]
fn long_lines_break_at_the_outermost_construct() {
    let long = "a".repeat(40);
    let dump = "(Sequence (Assign total (Apply f L (Apply g L L) (Apply + (Apply + L L) L)))
                  (If (Test L) (Apply f L L) (If (Test p) L b)))";
    let expected = "\
total :=
    f(L,
        g(L, L),
        L + L
            + L);
if L then
    f(L, L)
else if p then L else b;
";
    assert_eq!(body(&parse(dump.replace('L', &long))).replace(&long, "L"), expected);
}

#[test]
fn comments_follow_signatures_and_precede_the_rest() {
    let tree = parse(
        "(Documented (Define C (With () (Sequence
           (Documented (Declare a A) (DocText \" One.\n#include x\n\"))
           (Documented (Declare b B) (DocText \"+ Plus.\n\")))))
         (DocText \" The category.\n\"))",
    );
    let expected = "\
+++ The category.
C == with {
    a: A;
    ++ One.
    ++#include x

    ++++ Plus.
    b: B
}
";
    assert_eq!(body(&tree), expected);
    assert_eq!(print_expression(&tree, tree.root()), "C == with { a: A; b: B }");
}

#[test]
fn styles_are_kept() {
    for (dump, style, source) in [
        ("(Apply r x)", Style::Dot, "r.x"),
        ("(Apply (Apply + a b) (Apply f i))", Style::Dot, "(a + b).(f(i))"),
        ("(Apply m i j)", Style::Dot, "m.(i, j)"),
        ("(Apply v (LitFloat \"2.5\"))", Style::Dot, "v.(2.5)"),
        ("(Apply \\1 x)", Style::Dot, "1(x)"),
        ("(Generate () (Yield a))", Style::Coroutine, "xgenerate yield a"),
    ] {
        let mut tree = parse(dump);
        tree.set_style(tree.root(), style);
        assert_eq!(print_expression(&tree, tree.root()), source);
        assert_eq!(body(&tree), format!("{source};\n"));
    }
    let mut tree = parse("(Repeat a (For x xs ()))");
    tree.set_style(tree.children(tree.root())[1], Style::Coroutine);
    assert_eq!(body(&tree), "xfor x in xs repeat a;\n");
}

#[test]
fn libraries_come_first_and_nothing_else_is_a_directive() {
    let mut tree = parse(b"(Sequence (Apply |#| a) (LitString \"\xe9\") (LitInteger \"1\"))");
    tree.add_library(b"A", b"aldor");
    tree.add_library(b"B", b"my_unit.ao");
    let file = write(&tree, Format::As, &WriteOptions::default()).unwrap();
    let expected = b"-- Written by aether, with includes and macros expanded.
#library A \"aldor\"
#library B \"my__unit.ao\"

 #(a);
\"\xe9\";
01;
";
    assert_eq!(file.escape_ascii().to_string(), expected.escape_ascii().to_string());
}

#[test]
fn what_source_cannot_spell_is_refused() {
    for (dump, what) in [
        ("(Quote a)", "the node `Quote`"),
        ("(Let a b)", "the node `Let`"),
        ("(IdSy a)", "the node `IdSy`"),
        ("(Apply f |a b|)", "the name `a b`"),
        ("(LitString \"a\n#quit\")", "the string `a\\n#quit`"),
        ("(LitInteger \"2; x\")", "the number `2; x`"),
        ("(LitInteger \"2.5\")", "the number `2.5`"),
        ("(Documented a (DocText \"\0\"))", "the comment `\\x00`"),
        ("(For x xs ())", "the node `For` in this place"),
        ("(Repeat a b)", "the node `Id` in this place"),
        ("(Assign a (Test b))", "the node `Test` in this place"),
        ("(And)", "the node `And` with these parts"),
    ] {
        let error = refusal(&parse(format!(";line 7 [7] \"m.as\"\n{dump}")));
        assert_eq!(error, format!("m.as:7: Aldor source cannot spell {what}; write the tree as .ap or .hs"));
    }
    for (name, file) in [("A\n#quit", "a"), ("A", "a\"\n#quit"), ("", "a")] {
        let mut tree = parse("a");
        tree.add_library(name.as_bytes(), file.as_bytes());
        assert!(refusal(&tree).starts_with("a `#library` line cannot hold"));
    }
}

#[test]
fn a_tree_100000_deep_fits_the_stack_and_stays_linear_in_size() {
    const DEPTH: usize = 100_000;
    for tag in [Tag::Sequence, Tag::Apply, Tag::Assign, Tag::Add] {
        let mut tree = Tree::new();
        let name = tree.add_leaf(Tag::Id, b"x", None);
        let root = (0..DEPTH).fold(name, |inner, _| tree.add(tag, &[name, inner], None));
        tree.set_root(root);
        assert!((3 * DEPTH..200 * DEPTH).contains(&body(&tree).len()));
    }
}
