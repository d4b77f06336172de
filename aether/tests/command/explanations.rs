//! What a message says of the cause of an error.

use crate::{assert_contains, with_file};

const OPENING: &str = r#"#include "aldor"
macro Z == MachineInteger;
import from Boolean, Z;
V(n: Z): with { make: () -> % } == add { Rep == Z; make(): % == per n }
"#;

fn report(program: &str) -> String {
    with_file("p.as", format!("{OPENING}{program}\n")).run("aether check --strict p.as").stderr
}

#[test]
fn sizes_that_differ_come_with_values_that_pass_the_tests() {
    assert_contains(&report("f(n: Z, v: V(abs n)): V(n) == v;"), "for n = -1 these are -1 and 1");
    let guarded = "f(m: Z, n: Z, v: V(m)): V(n) == if m > 2 then v else make();";
    assert_contains(&report(guarded), "for m = 3, n = 0 these are 0 and 3");
    let joined = "f(m: Z, n: Z, v: V(m)): V(0) == if m = n then (if n > 2 then v else make()) else make();";
    assert_contains(&report(joined), "for m = 3, n = 3 these are 0 and 3");
}

#[test]
fn overflow_is_named_where_nothing_else_separates_two_sizes() {
    assert_contains(
        &report("f(n: Z, v: V(max(n, n + 1))): V(n + 1) == v;"),
        "unless a `MachineInteger` overflows",
    );
    assert!(!report("f(n: Z, v: V(n + 2)): V(n + 1) == v;").contains("overflows"));
}

#[test]
fn what_keeps_a_size_from_evaluating_is_named() {
    let stale = report("limit: Z := 3;\nlimit := 4;\ncells: Z == limit * 2;\nf(v: V(cells)): V(8) == v;");
    assert_contains(&stale, "`cells` is computed once");
    assert_contains(&stale, "uses the variable `limit`, and that is assigned");
    let looping = "total(n: Z): Z == { all: Z := 0; for i in 1..n repeat all := all + 1; all }
        f(n: Z, v: V(total n)): V(n) == if n >= 0 then v else make();";
    assert_contains(&report(looping), "`total` has variables or loops");
    assert_contains(
        &report("at(n: Z): V(n) == make();\nf(): () == for k in 1..3 repeat { v: V(1) := at k }"),
        "`k` is a loop's variable",
    );
}

#[test]
fn a_value_that_cannot_be_written_lacks_a_category() {
    let text = report("import from TextWriter;\nv: V(3) == make();\nstdout << v;");
    assert_contains(&text, "`V(3)` lacks `OutputType`");
    assert!(!text.contains("one meaning"), "{text}");
}

#[test]
fn the_nearest_meanings_come_first_and_are_few() {
    let others = ["Boolean", "String", "Character", "Integer", "DoubleFloat"]
        .map(|ty| format!("g(x: {ty}): Z == 0;\n"));
    let text = report(&format!("{}g(x: V(2)): Z == 0;\nh(v: V(3)): Z == g v;", others.concat()));
    let meanings: Vec<&str> = text.lines().filter(|line| line.contains("one meaning")).collect();
    assert_eq!(meanings.len(), 4, "{text}");
    assert_contains(meanings[0], "V(2)");
}

#[test]
fn a_missing_per_or_rep_is_suggested() {
    let domain = |body: &str| report(&format!("D: with {{}} == add {{ Rep == Z; {body} }}"));
    assert_contains(&domain("f(n: Z): % == n;"), "`per` makes a `%`");
    assert_contains(&domain("f(d: %): Z == d;"), "`rep` gives the `Rep`");
}

#[test]
fn a_single_equals_sign_is_named() {
    assert_contains(&report("f(n: Z): Z = n;"), "a definition has `==`");
}

#[test]
fn an_export_under_a_condition_gets_no_advice_to_import() {
    let text = report(
        "D(n: Z): with { if n > 0 then top: () -> Z } == add { if n > 0 then top(): Z == n }
         import from D(0);\nx: Z == top();",
    );
    assert_contains(&text, "only under a condition");
    assert!(!text.contains("import from it"), "{text}");
}
