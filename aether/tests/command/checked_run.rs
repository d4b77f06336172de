//! `aether run --checked`. Its ill-typed programs get past a lenient check by a written `pretend`, or by a doubt.

use crate::support::Outcome;
use crate::{assert_contains, sandbox};
use std::fs;

const OPENING: &str = "#include \"aldor\"\n#include \"aldorio\"
import from Integer, String; put(n: Integer): () == { stdout << n << \" \"; }\n";

/// The outcomes with the installation, if there is one, and with none.
fn outcomes(program: &str) -> [Outcome; 2] {
    let sandbox = sandbox();
    fs::write(sandbox.path("p.as"), format!("{OPENING}{program}\n")).unwrap();
    ["aether run --checked p.as", "ALDORROOT=/nonexistent aether run --checked p.as"]
        .map(|line| sandbox.run(line))
}

#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    for outcome in outcomes(program) {
        assert_eq!(outcome.exits(0).stdout.trim_end(), expected, "{program}");
    }
}

#[track_caller]
fn assert_stops(program: &str, code: &str, message: &str) {
    for outcome in outcomes(program) {
        let errors = outcome.exits(1).stderr;
        assert_contains(&errors, &format!("error[{code}]: {message}"));
        assert_contains(&errors, "p.as:4");
    }
}

#[test]
fn a_failed_assertion_names_the_place_and_both_types() {
    let message = "a representation is of type `String`, but is used as `Integer`";
    assert_stops("s: String == \"x\"; put(s pretend Integer);", "ill-typed-run", message);
}

#[test]
fn a_function_is_asserted_when_it_is_called() {
    let disguised =
        "f(n: Integer): String == \"x\"; g: Integer -> Integer == f pretend (Integer -> Integer);";
    assert_prints(&format!("{disguised} put 1;"), "1");
    let message = "a result is of type `String`, but is used as `Integer`";
    assert_stops(&format!("{disguised} put g 1;"), "ill-typed-run", message);
}

#[test]
fn an_abstract_value_carries_its_domain_with_the_arguments() {
    let program = "Row(n: Integer): with { row: () -> % } == add { Rep == Integer; row(): % == per n } \
        g: () -> Row(3) == (row$Row(2)) pretend (() -> Row(3)); g();";
    assert_stops(program, "ill-typed-run", "a result is of type `Row(2)`, but is used as `Row(3)`");
}

#[test]
fn a_name_with_no_value_fails() {
    let unassigned = "f(n: Integer): Integer == { if n > 0 then k: Integer := n; k } put f 0;";
    assert_stops(unassigned, "ill-typed-run", "`k` is read before it is assigned");
    let undefined = "f(n: Integer): Integer == { if n > 0 then { k: Integer == n }; k } put f 0;";
    assert_stops(undefined, "ill-typed-run", "`k` is read, but its definition did not run");
}

#[test]
fn a_constant_with_no_effects_may_be_used_above_its_definition() {
    assert_prints("put late; late: Integer == 2 + 3;", "5");
}

#[test]
fn jumps_and_generators_enter_statements_in_the_middle() {
    let looping = "f(): () == { n: Integer := 0; @top n := n + 1; if n = 2 then goto top; put n; \
        if n < 4 then goto top; } f();";
    assert_prints(looping, "1 3 4");
    let yielding = "Stop: with {} == add; g: Generator Integer == generate { \
        try { yield 1; throw Stop } catch E in { true => yield 2; never }; yield 3 }; for n in g repeat put n;";
    assert_prints(yielding, "1 2 3");
}

#[test]
fn an_assertion_does_not_disturb_the_program() {
    let program = "D: with { n: Integer } == add { put 1; n: Integer == 2 } \
        f(X: with { n: Integer }): () == { put 0; put(n$X) } f D;";
    assert_prints(program, "0 1 2");
}

#[test]
fn has_sees_the_exports_of_a_parent_but_not_its_categories() {
    let program = "define Sized: Category == with { size: Integer }; P: Sized == add { size: Integer == 1 } \
        H: with {} == P add {}; f(X: Type): () == { put(if X has Sized then 1 else 0); \
        put(if X has with { size: Integer } then 1 else 0) } f P; f H;";
    assert_prints(program, "1 1 0 1");
}

#[test]
fn a_range_is_changed_in_place() {
    assert_prints("s: IntegerSegment Integer == 1..5; s by 2; for n in s repeat put n;", "1 3 5");
}

#[test]
fn what_cannot_be_run_is_no_failed_assertion() {
    let program = "import { outside: () -> Integer } from Foreign C; put outside();";
    assert_stops(program, "cannot-run", "the checked run cannot go on");
}
