//! The source reader: the trees that it gives, what it keeps beside them, and what it refuses.

use ast_import::{NodeId, ReadError, SourceOptions, Style, Tag, Tree, read_source};
use std::fs;
use std::path::Path;

fn read(source: impl AsRef<[u8]>) -> Result<Tree, ReadError> {
    read_source(source.as_ref(), Path::new("main.as"), &SourceOptions::default())
}

/// A tree in the compiler's notation, with `Apply` and `Test` left out.
fn shape(tree: &Tree, node: NodeId) -> String {
    let children: Vec<_> = tree.children(node).iter().map(|&child| shape(tree, child)).collect();
    match tree.tag(node) {
        Tag::Nothing => "-".into(),
        Tag::Id => tree.node_text(node).escape_ascii().to_string(),
        Tag::Test => children.concat(),
        Tag::Apply => format!("({})", children.join(" ")),
        tag if tree.symbol(node).is_some() => {
            format!("{}'{}'", tag.name(), tree.node_text(node).escape_ascii())
        }
        tag => format!("{}[{}]", tag.name(), children.join(" ")),
    }
}

fn reading(source: impl AsRef<[u8]>) -> String {
    read(source).map_or_else(|error| error.to_string(), |tree| shape(&tree, tree.root()))
}

#[track_caller]
fn assert_readings(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(reading(source), *expected, "{source}");
    }
}

fn find(tree: &Tree, node: NodeId, wanted: &impl Fn(NodeId) -> bool) -> Option<NodeId> {
    Some(node)
        .filter(|&node| wanted(node))
        .or_else(|| tree.children(node).iter().find_map(|&child| find(tree, child, wanted)))
}

#[test]
fn operators_bind_by_precedence() {
    assert_readings(&[
        ("a + b * c ^ d ^ e", "(+ a (* b (^ c (^ d e))))"),
        ("a - b - c", "(- (- a b) c)"),
        ("-a * b + c", "(+ (- (* a b)) c)"),
        ("a * b quo c * d", "(quo (* a b) (* c d))"),
        ("a = -b .. c by d", "(= a (by (.. (- b) c) d))"),
        ("a.. by b", "(by (.. a) b)"),
        ("a or b and not c d", "And[Or[a b] Not[(c d)]]"),
        ("a -> b -> c", "(-> a (-> b c))"),
        ("a + b :: c @ d", "(+ a RestrictTo[CoerceTo[b c] d])"),
        ("f g x", "(f (g x))"),
        ("f(x).y z", "(((f x) y) z)"),
        ("f(x)$D", "(Qualify[f D] x)"),
        ("a +$D b", "(Qualify[+ D] a b)"),
        ("f(+, -)", "(f + -)"),
        ("if a then if b then c else d", "If[a If[b c d] -]"),
        ("a := b := c", "Assign[a Assign[b c]]"),
        ("[f x for x in l | p x]", "(bracket Collect[(f x) For[x l (p x)]])"),
    ]);
}

#[test]
fn tokens_follow_the_escape_and_number_rules() {
    assert_readings(&[
        ("_if + a_+b + c_\n   d", "(+ (+ if a+b) cd)"),
        (r#""a_"b__c""#, r#"LitString'a\"b_c'"#),
        (
            "(0, 1, 2, 01, 2r1, 16rFF, 1_000)",
            "Comma[0 1 LitInteger'2' LitInteger'01' 1 LitInteger'16rFF' LitInteger'1000']",
        ),
        ("(1.5e-3, .5, 2e3, 8r7.4)", "Comma[LitFloat'1.5e-3' LitFloat'.5' LitFloat'2e3' LitFloat'8r7.4']"),
        ("m.1.2", "((m 1) LitInteger'2')"),
        ("2..3 -- to the end", "(.. LitInteger'2' LitInteger'3')"),
    ]);
}

#[test]
fn normalisation_gives_the_compilers_forms() {
    assert_readings(&[
        (
            "f(x: A): B == e",
            "Define[Declare[f (-> Declare[x A] B)] Lambda[Comma[Declare[x A]] B Label[f e]]]",
        ),
        ("f x == e", "Define[f Lambda[Comma[Declare[x -]] - Label[f e]]]"),
        ("D: C == add", "Define[Declare[D With[C -]] Add[- -]]"),
        ("A with { B; f: T; f: T; A }", "With[(Join A B) Declare[f T]]"),
        (
            "with { default a == b; f: T; default c == d }",
            "With[- Sequence[Declare[f T] Default[Sequence[Define[a b] Define[c d]]]]]",
        ),
        ("import from A, B", "Sequence[Import[- A] Import[- B]]"),
        ("import f: T from Foreign C", "ForeignImport[Declare[f T] C]"),
        ("'a, b'", "(Enumeration Declare[a Type] Declare[b Type])"),
        ("x := (a => b)", "Assign[x Sequence[Exit[a b]]]"),
    ]);
}

#[test]
fn macros_expand_in_their_scope_without_capture() {
    assert_readings(&[
        ("twice x ==> x + x; twice(a * b)", "Sequence[- (+ (* a b) (* a b))]"),
        ("macro { N == M; pair(x)(y) == (x, y) } f(pair(y)(N))", "Sequence[Sequence[- -] (f y M)]"),
        ("a == { N ==> M; N }; N", "Sequence[Define[a Sequence[- M]] N]"),
        ("(N where N ==> M, N)", "Comma[M N]"),
        ("N ==> a; N ==> N + b; N", "Sequence[- - (+ a b)]"),
        ("apply(f, x) ==> f x; apply((macro y +-> y * y), c)", "Sequence[- (* c c)]"),
    ]);
}

#[test]
fn piles_make_blocks_of_indentation() {
    let braces = reading("a == { if b then { c; d } else e; f(g, h) }; i");
    assert_eq!(reading("#pile\na ==\n  if b then\n    c\n    d\n  else e\n  f(g,\n  h)\ni\n"), braces);
    assert_eq!(
        reading("#pile\na ==\n\tif b then\n\t\tc\n\n        \td\n\telse e\n        f(g, h)\ni"),
        braces
    );
}

#[test]
fn conditions_choose_lines() {
    let source = "#assert A\n#if B\nb\n#elseif A\n#if C\nc\n#else\nd\n#endif\n#else\ne\n#endif\n";
    assert_eq!(reading(source), "d");
    assert_eq!(reading("#assert A\n#assert A\n#unassert A\n#if A\nstill\n#endif"), "still");
    let mut options = SourceOptions::default();
    options.asserts.push("B".into());
    let tree = read_source(source.as_bytes(), Path::new("main.as"), &options).unwrap();
    assert_eq!(shape(&tree, tree.root()), "b");
}

#[test]
fn includes_are_found_in_order_and_read_once() {
    let folder = tempfile::tempdir().unwrap();
    for (file, text) in [
        ("own.as", "own;"),
        ("first/own.as", "no;"),
        ("first/x.as", "first;"),
        ("last/x.as", "last;"),
        ("root/include/aldor.as", "installed;"),
    ] {
        let path = folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let mut options = SourceOptions::default();
    options.include_dirs = vec![folder.path().join("first"), folder.path().join("last")];
    options.installation = Some(folder.path().join("root"));
    let source =
        b"#include \"own\"\n#include \"./own.as\"\n#include \"x\"\n#reinclude \"x\"\n#include \"aldor\"\n";
    let tree = read_source(source, &folder.path().join("main.as"), &options).unwrap();
    assert_eq!(shape(&tree, tree.root()), "Sequence[own first first installed]");
}

#[test]
fn what_a_dump_loses_is_kept() {
    let tree =
        read("#library L \"l.al\"\n+++ Before.\nn == r.x; ++ After.\nxfor i in (xgenerate g) repeat h")
            .unwrap();
    assert_eq!((&tree.libraries()[0].name[..], &tree.libraries()[0].file[..]), (&b"L"[..], &b"l.al"[..]));
    let tagged = |tag| find(&tree, tree.root(), &|node| tree.tag(node) == tag).unwrap();
    assert_eq!(tree.node_text(tagged(Tag::DocText)), b" Before.\n After.\n");
    assert_eq!(
        [Tag::Apply, Tag::For, Tag::Generate].map(|tag| tree.style(tagged(tag))),
        [Style::Dot, Style::Coroutine, Style::Coroutine]
    );
    let span = tree.span(tree.position(tagged(Tag::Apply)).unwrap()).unwrap();
    assert_eq!((span.line, span.start, span.end), (3, 5, Some(8)));
}

#[test]
fn text_from_a_macro_has_both_places() {
    let tree = read("grow x ==> x + step;\n#line 40 \"other.as\"\n  grow(seed)").unwrap();
    let named = |name: &[u8]| {
        tree.position(find(&tree, tree.root(), &|node| tree.node_text(node) == name).unwrap()).unwrap()
    };
    let (step, seed) = (named(b"step"), named(b"seed"));
    assert_eq!((tree.file_name(step.file), step.line), (&b"other.as"[..], 40));
    let span = tree.span(step).unwrap();
    let (name, used) = span.expansion.unwrap();
    assert_eq!((tree.text(name), span.line, span.start), (&b"grow"[..], 1, 15));
    assert_eq!(tree.span(used).map(|span| (span.line, span.start, span.end)), Some((3, 2, Some(12))));
    assert_eq!(tree.span(seed).unwrap().expansion, None);
}

#[test]
fn files_as_people_save_them_read_alike() {
    let clean = "#pile\n-- caf\u{e9}\na ==\n\tb \"\u{e9}\"\n\tc\n";
    let wide = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    for saved in [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        marked.clone().into_bytes(),
        wide(u16::to_le_bytes, &marked),
        wide(u16::to_be_bytes, &marked),
        wide(u16::to_le_bytes, clean),
    ] {
        assert_eq!(reading(&saved), reading(clean), "{}", saved.escape_ascii());
    }
    assert_eq!(reading(b"\"caf\xe9\" -- \xe9\n"), r"LitString'caf\xe9'");
}

#[test]
fn syntax_errors_say_what_was_expected() {
    assert_readings(&[
        ("f(a,\n  b; c d ]", "2:10: expected `,` or `)`, found `]`"),
        ("a == {\n b", "1:6: expected `}` to close this, found the end of the file"),
        ("if a b", "1:7: expected `then`, found the end of the file"),
        ("a * -b", "1:5: expected an expression, found `-`"),
        ("x := \"open\n", "1:6: expected `\"` to close this string, found the end of the line"),
        ("99r1", "1:1: expected a radix from 2 to 36"),
        ("caf\u{e9}", "1:4: expected a name, a literal or an operator, found `\u{e9}` (U+00E9)"),
        ("x := 1 +;", "1:9: expected an expression, found `;`"),
        ("a; }", "1:4: there is no `{` for this `}`"),
        ("#if A\n", "1:1: expected `#endif` for this `#if`, found the end of the file"),
        ("#else\n", "1:1: there is no `#if` for this `#else`"),
        ("#error not yet\n", "1:1: #error not yet"),
        ("\n#include \"absent\"", "2:1: cannot find the include file `absent`; name its folder with -I"),
        ("m(x) ==> x; m(a, b)", "1:13: expected 1 argument for this macro, found 2"),
        ("m(x) ==> x; f(m)", "1:15: expected arguments for this macro"),
    ]);
}

#[test]
fn runaways_are_refused_by_name() {
    let doubling: String = (1..40).map(|n| format!("m{n} ==> (m{0}, m{0});\n", n - 1)).collect();
    for (source, cause) in [
        ("a ==> f b; b ==> g a; a".to_owned(), "defined by itself (b -> b)"),
        ("w(f) ==> f(f); w(w)".to_owned(), "deeper than the limit of 1000"),
        (doubling, "more than the limit of 10000000 steps"),
        ("(".repeat(20_000), "deeper than the limit of 10000"),
        ("f ".repeat(20_000), "deeper than the limit of 10000"),
    ] {
        assert!(reading(&source).contains(cause), "{}", reading(&source));
    }
}

#[test]
fn a_file_that_reincludes_itself_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ring.as"), "#reinclude \"ring\"\n").unwrap();
    let error =
        read_source(b"#include \"ring\"\n", &folder.path().join("main.as"), &SourceOptions::default())
            .unwrap_err();
    assert!(error.message.starts_with("the includes are circular: "), "{error}");
}

#[test]
fn a_long_flat_chain_is_no_nesting() {
    assert!(read(format!("a{}", " + a".repeat(100_000))).is_ok());
}
