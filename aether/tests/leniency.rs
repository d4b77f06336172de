//! What only a strict check refuses is left to the stock compiler, unless the proof of an edit could rest on it.
#![cfg(test)]

use aether::{Options, Report};
use ast_import::Format;

const COMMON: &str = "#include \"aldor\"
import from Integer;
Row(n: Integer): with == add;
row(n: Integer): Row(n) == never;
use(n: Integer, r: Row(n)): () == {}
clock: Integer := 0;
tick(): Integer == {
    free clock := clock + 1;
    clock
}
";
const EDIT: &str = "two: Row(2) == row(1 + 1);";

fn check(text: &str) -> Report {
    let tree = ast_import::read(format!("{COMMON}{text}").as_bytes(), Format::As).unwrap();
    let report = aether::check(&tree, &Options::default());
    assert_eq!(aether::export(&tree, &Options::default()).1.is_some(), report.accepted(), "{text}");
    report
}

fn codes(report: &Report) -> Vec<&str> {
    report.errors.iter().map(|error| error.code).collect()
}

#[test]
fn a_doubt_is_an_error_in_a_program_that_needs_a_proof() {
    for (text, unchecked, code) in [
        ("use(tick(), row tick());", 1, "not-constant"),
        ("f(n: Integer): Integer == { if n > 0 then goto end; k: Integer == 1; @end k }", 1, "unassigned"),
        ("f(c: Boolean): Integer == { local k: Integer; if c then k := 1; k }", 0, "unassigned"),
        (
            "A: with { a: % } == add { Rep == Integer; a: % == per 1 } B: with { a: % } == A add { Rep == String }",
            0,
            "bad-pretend",
        ),
    ] {
        let alone = check(text);
        assert_eq!((codes(&alone), alone.unchecked), (vec![], unchecked), "{text}");
        assert_eq!(codes(&check(&format!("{text}\n{EDIT}"))), [code], "{text}");
    }
}

#[test]
fn no_type_looks_through_a_pretend_between_two_representations() {
    let program = |ty: &str| {
        format!(
            "Kept: with {{ n: Integer }} == add {{ Rep == {ty}; k: Rep == 3; n: Integer == k pretend Integer }} import from MachineInteger; three: Row(3) == row(n$Kept);"
        )
    };
    assert!(check(&program("Integer")).accepted());
    assert_eq!(codes(&check(&program("MachineInteger"))), ["type-mismatch"]);
}

#[test]
fn unchecked_code_may_pass_on_any_function() {
    let twice = "twice(f: () -> Integer): () == use(f(), row f());";
    assert_eq!(check(twice).unchecked, 0);
    assert_eq!(check(&format!("{twice} g(): () == {{ local u; twice tick }}")).unchecked, 2);
}

#[test]
fn an_error_that_only_an_effect_causes_is_none_for_certain() {
    let text = "Store(n: Integer): with { get: % -> Integer } == add { get(s: %): Integer == n }
        Kept: with { peek: % -> Integer } == add { Rep == Store(tick()); import from Rep; peek(k: %): Integer == get rep k }";
    assert_eq!((codes(&check(text)), check(text).unchecked), (vec![], 1));
}

#[test]
fn a_refusal_names_the_call_and_the_assignment() {
    let report = check(&format!("twice(f: () -> Integer): () == use(f(), row f());\ntwice tick;\n{EDIT}"));
    let notes =
        report.errors[0].notes.iter().map(|note| (note.message.as_str(), note.position.map(|own| own.line)));
    let expected = [
        ("`f()` may call `tick`, which is passed on here", Some(12)),
        ("`tick` uses the variable `clock`, and that is assigned here", Some(8)),
    ];
    assert_eq!(Vec::from_iter(notes.take(2)), expected);
}
