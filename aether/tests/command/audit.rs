//! `aether audit`, with no Aldor installation in sight.

use crate::support::{Outcome, Sandbox};
use crate::{assert_contains, objects, sandbox};
use serde_json::json;
use std::fs;

const LENGTHS: &str = "fixtures/audit/lengths.as";
const REASONS: &str = "fixtures/audit/reasons.as";

fn audit(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.run(&format!("ALDORROOT=nowhere aether audit --max-eval-depth=1000 {arguments}"))
}

/// `LINE CLASS CODE` for each pretend.
fn verdicts(outcome: &Outcome) -> Vec<String> {
    let pretends = objects(&outcome.stdout).into_iter().filter(|object| object["type"] == "pretend");
    pretends.map(|own| format!("{} {} {}", own["line"], own["class"], own["code"]).replace('"', "")).collect()
}

/// The same, as the marks in the source give it.
fn marks(source: &str) -> Vec<String> {
    let lines = source.lines().zip(1..);
    lines
        .flat_map(|(text, line)| text.split(" --? ").skip(1).map(move |mark| format!("{line} {mark}")))
        .collect()
}

fn write(sandbox: &Sandbox, name: &str, body: &str) {
    fs::write(sandbox.path(name), format!("#include \"aldor\"\nimport from Integer, String;\n{body}\n"))
        .unwrap();
}

#[test]
fn each_written_pretend_gets_its_marked_verdict_from_source_and_from_dumps() {
    let sandbox = sandbox();
    let expected = marks(&sandbox.read(REASONS));
    assert_eq!(expected.len(), 22);
    for dump in ["reasons.ap", "reasons.hs"] {
        sandbox.run(&format!("ALDORROOT=nowhere aether convert {REASONS} -o {dump}")).exits(0);
    }
    for input in [REASONS, "reasons.ap", "reasons.hs", "--from ap - < reasons.ap"] {
        let outcome = audit(&sandbox, &format!("--message-format json {input}")).exits(0);
        assert_eq!(verdicts(&outcome), expected, "{input}");
    }
}

#[test]
fn an_unverified_unit_gives_its_own_reason() {
    let listing = audit(&sandbox(), REASONS).exits(0).stdout;
    assert_contains(
        &listing,
        "unproved[rejected]: its unit has an error: expected `String`, found `Integer`",
    );
    assert_contains(&listing, "unproved[unchecked]: its unit could not be checked: `Set`");
    assert_contains(&listing, "4 needless, 8 proved, 10 unproved (1 error: see `aether check`)\n");
}

#[test]
fn strict_changes_only_the_exit_status() {
    let sandbox = sandbox();
    let lenient = audit(&sandbox, REASONS).exits(0).stdout;
    assert_eq!(audit(&sandbox, &format!("--strict {REASONS}")).exits(1).stdout, lenient);
    write(&sandbox, "safe.as", "same(n: Integer): Integer == n pretend Integer;\nwrong: Integer == missing;");
    audit(&sandbox, "--strict safe.as").exits(0);
    audit(&sandbox, &format!("--strict {LENGTHS} safe.as")).exits(1);
}

#[test]
fn rep_and_per_are_left_out() {
    let sandbox = sandbox();
    write(&sandbox, "own.as", "D: with { f: % -> % } == add { Rep == Integer; f(d: %): % == per rep d }");
    assert_eq!(
        audit(&sandbox, "--strict own.as").exits(0).stdout,
        "own.as: 0 needless, 0 proved, 0 unproved\n"
    );
}

#[test]
fn a_pretend_in_a_macro_is_judged_at_each_use() {
    let sandbox = sandbox();
    let body = "macro number(x) == x pretend Integer;\n\
                f(n: Integer): Integer == number(n); --? needless same-type\n\
                g(s: String): Integer == number(s); --? unproved representation";
    write(&sandbox, "uses.as", body);
    let outcome = audit(&sandbox, "--message-format json uses.as").exits(0);
    assert_eq!(verdicts(&outcome), marks(&sandbox.read("uses.as")));
}

#[test]
fn json_has_an_object_for_each_pretend_and_one_summary() {
    let outcome = audit(&sandbox(), &format!("--message-format json {LENGTHS} {LENGTHS}")).exits(0);
    let all = objects(&outcome.stdout);
    assert_eq!((all.len(), outcome.stderr.as_str()), (9, ""));
    let expected = json!({
        "type": "pretend", "class": "proved", "code": "same-representation", "from": "Metres", "to": "Integer",
        "message": "`Metres` and `Integer` have the same ultimate representation",
        "input": LENGTHS, "file": LENGTHS, "line": 15, "column": 29,
    });
    assert_eq!(all[2], expected);
    let summary = ["type", "needless", "proved", "unproved"].map(|field| all[8][field].clone());
    assert_eq!(summary, [json!("summary"), json!(2), json!(4), json!(2)]);
}

#[test]
fn includes_and_assertions_are_followed() {
    let sandbox = sandbox();
    fs::create_dir(sandbox.path("parts")).unwrap();
    fs::write(
        sandbox.path("parts/cast.as"),
        "#if Cast\nf(s: String): Integer == s pretend Integer;\n#endif\n",
    )
    .unwrap();
    write(&sandbox, "whole.as", "#include \"cast\"");
    audit(&sandbox, "--strict -I parts whole.as").exits(0);
    assert_contains(
        &audit(&sandbox, "--strict -I parts -D Cast whole.as").exits(1).stdout,
        "cast.as:2: unproved",
    );
}

#[test]
fn bad_input_exits_2_and_the_other_files_are_audited() {
    let sandbox = sandbox();
    write(&sandbox, "cut.as", "f(n: Integer): Integer == (n pretend");
    for (bad, code) in [("missing.as", "error[unreadable]"), ("cut.as", "error[syntax]")] {
        let outcome = audit(&sandbox, &format!("--strict {bad} {LENGTHS} plain.ap")).exits(2);
        assert_contains(&outcome.stderr, code);
        assert_contains(&outcome.stdout, "2 files: 1 needless, 2 proved, 1 unproved\n");
    }
    assert_contains(&audit(&sandbox, "--from as - -").exits(2).stderr, "only once");
}
