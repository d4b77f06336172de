use crate::parse;
use pretend_export::print_expression;

fn assert_prints(cases: &[(&str, &str)]) {
    for &(dump, source) in cases {
        let tree = parse(dump);
        assert_eq!(print_expression(&tree, tree.root()), source, "{dump}");
    }
}

#[test]
fn types() {
    assert_prints(&[
        ("(Apply -> (Declare x A) B)", "(x: A) -> B"),
        ("(Apply -> (Comma A B) (Apply -> C (Comma)))", "(A, B) -> C -> ()"),
        ("(Apply -> (Apply -> A B) C)", "(A -> B) -> C"),
        ("(Apply Vec (Apply + m n))", "Vec(m + n)"),
        ("(Apply Record (Declare a A) (Declare b (Apply -> A B)))", "Record(a: A, b: A -> B)"),
        ("(Apply Enumeration (Declare red Type) (Declare blue Type))", "'red, blue'"),
        (
            "(With C (Sequence (Declare + (Apply -> (Comma % %) %)) () (Declare \\0 %)))",
            "C with { +: (%, %) -> %; 0: % }",
        ),
        ("(Apply -> (With () ()) (Add () (Define Rep A)))", "(with {}) -> add { Rep == A }"),
        ("(If (Test (Has T C)) A B)", "if T has C then A else B"),
    ]);
}

#[test]
fn operators_have_only_the_parentheses_they_need() {
    assert_prints(&[
        ("(Apply - (Apply - a b) (Apply - c d))", "a - b - (c - d)"),
        ("(Apply * (Apply + a b) (Apply ^ c (Apply ^ d e)))", "(a + b) * c^d^e"),
        ("(Apply quo (Apply * a b) (Apply - c))", "a * b quo (-c)"),
        ("(Apply by (Apply |..| \\1 (Apply - n)) (Apply |..| k))", "1.. -n by (k..)"),
        ("(And (Test (Or a b)) (Test (Or c (Not (Test (Apply f d))))))", "a or b and (c or not f(d))"),
        ("(Not (Apply (Qualify f D) x))", "not ((f$D)(x))"),
        ("(PretendTo (RestrictTo (Apply + a b) T) (Apply -> A B))", "(a + b)@T pretend A -> B"),
        ("(Apply (Qualify + D) a (Qualify b (Qualify E F)))", "a +$D b$E$F"),
        ("(Apply map + (Apply bracket a b) (Apply * a))", "map((+), [a, b], (*)(a))"),
    ]);
}

#[test]
fn names_and_strings_are_escaped() {
    assert_prints(&[
        ("(Comma if a_b a-b |2x| ?x empty? |#|)", "(_if, a__b, a_-b, _2x, _?x, empty?, #)"),
        ("(LitString \"a_\\\"é\n\x1b\")", "\"a___\"é\u{fffd}\u{fffd}\""),
        ("|é|", "_é"),
    ]);
}

#[test]
fn definitions() {
    assert_prints(&[
        (
            "(Define (Declare f (Apply -> (Declare x T) R)) (Lambda (Comma (Declare x T)) R (Label f x)))",
            "f(x: T): R == x",
        ),
        ("(Define f (Lambda (Comma (Declare x ())) () (Label f x)))", "f(x) == x"),
        (
            "(Define (Declare f (Apply -> (Comma) (Apply -> (Declare y U) R)))
               (Lambda (Comma) (Apply -> (Declare y U) R) (Lambda (Comma (Declare y U)) R (Label f y))))",
            "f()(y: U): R == y",
        ),
        (
            "(Define (Declare f (Apply -> (Declare x T) S)) (Lambda (Comma (Declare x T)) R (Label f x)))",
            "f: (x: T) -> S == (x: T): R +-> (@f x)",
        ),
        (
            "(Sequence (Import () (Comma A B)) (Local (Assign x y)) (Free (Comma a b)))",
            "{ import from A, B; local x := y; free a, b }",
        ),
        (
            "(Sequence (ForeignImport (Declare f T) C) (ForeignExport g Foreign))",
            "{ import f: T from Foreign(C); export g to Foreign }",
        ),
    ]);
}

#[test]
fn statements() {
    assert_prints(&[
        ("(If a (Assign x (If b c ())) d)", "if a then x := (if b then c) else d"),
        ("(If a (If b c d) (If e f ()))", "if a then if b then c else d else if e then f"),
        (
            "(Repeat (Exit (Test a) (Break ())) (For x xs (Test p)) (While q))",
            "for x in xs | p while q repeat a => break",
        ),
        ("(Apply bracket (Collect (Apply f x) (For x xs ())))", "[f(x) for x in xs]"),
        ("(Try a E (Sequence b (Never)) c)", "try a catch E in { b; never } finally c"),
        ("(Where (Define a b) (Generate () (Yield a)))", "generate yield a where a == b"),
    ]);
}
