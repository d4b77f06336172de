//! How diagnostics name and quote their source, as text and as JSON.

use crate::support::Sandbox;
use crate::{assert_contains, objects, sandbox};
use serde_json::{Value, json};
use std::fs;

const BAD_LINE: &str = "fence: Integer == perimetre(3, 4);";

/// A sandbox with a dump, but not its source, in `build/`. Its error is on line 7.
fn without_source() -> Sandbox {
    let sandbox = sandbox();
    sandbox.run("mkdir build; cp fixtures/rejected/unknown-name.ap build").exits(0);
    sandbox
}

fn report(sandbox: &Sandbox) -> String {
    sandbox.run("aether check build/unknown-name.ap").exits(1).stderr
}

#[test]
fn the_source_is_quoted_from_beside_the_dump_or_else_the_working_directory() {
    let sandbox = without_source();
    assert_contains(&report(&sandbox), "--> unknown-name.as:7\n");
    assert!(!report(&sandbox).contains(BAD_LINE));
    for (folder, path) in [(".", "unknown-name.as"), ("build", "build/unknown-name.as")] {
        sandbox.run(&format!("cp fixtures/rejected/unknown-name.as {folder}")).exits(0);
        assert_contains(&report(&sandbox), &format!("--> {path}:7:1\n"));
        assert_contains(&report(&sandbox), &format!("7 | {BAD_LINE}\n"));
    }
}

#[test]
fn any_bytes_in_the_source_are_quoted_safely() {
    let sandbox = without_source();
    fs::write(sandbox.path("unknown-name.as"), b"\r\n\r\n\r\n\r\n\r\n\r\n\tcaf\xe9 \x1b[2J \xe6\x95\xb0\r\n")
        .unwrap();
    assert_contains(&report(&sandbox), "7 |     caf\u{e9} \\u{1b}[2J 数\n");
}

#[test]
fn a_huge_line_is_cut_short() {
    let sandbox = without_source();
    fs::write(sandbox.path("unknown-name.as"), "\n".repeat(6) + &"é数 ".repeat(30_000)).unwrap();
    let report = report(&sandbox);
    assert!(report.contains("7 | é数") && report.len() < 2000, "{} bytes", report.len());
}

#[cfg(target_os = "linux")]
#[test]
fn colour_is_for_terminals_only() {
    let sandbox = sandbox();
    let has_colour = |line: &str| {
        sandbox.run(&format!("unset NO_COLOR; export TERM=xterm; {line}")).exits(2).stdout.contains('\x1b')
    };
    assert!(has_colour("script -qec 'aether missing.ap' /dev/null"));
    assert!(!has_colour("NO_COLOR=1 script -qec 'aether missing.ap' /dev/null"));
    assert!(!has_colour("aether missing.ap 2>&1"));
}

#[test]
fn a_line_that_is_not_there_is_named_but_not_quoted() {
    for source in ["echo short >", r"printf '\n\n\n\n\n\n \n' >", "mkdir", "mkfifo"] {
        let sandbox = without_source();
        let unquoted = report(&sandbox);
        sandbox.run(&format!("{source} unknown-name.as")).exits(0);
        assert_eq!(report(&sandbox), unquoted);
    }
}

#[test]
fn without_line_marks_the_dump_is_named() {
    let sandbox = without_source();
    sandbox.run("aether convert --no-positions build/unknown-name.ap -o bare.ap").exits(0);
    assert_contains(&sandbox.run("aether check bare.ap").exits(1).stderr, "--> bare.ap\n");
    let error = &objects(&sandbox.run("aether check --message-format=json bare.ap").exits(1).stdout)[0];
    assert_eq!((&error["file"], &error["line"]), (&json!("bare.ap"), &Value::Null));
}

#[test]
fn json_has_each_error_with_its_notes() {
    let outcome = sandbox().run("cd fixtures/rejected; aether --message-format json ambiguity.ap").exits(1);
    let [error, summary] = &objects(&outcome.stdout)[..] else { panic!("{outcome:?}") };
    assert_eq!((&error["type"], &error["input"]), (&json!("error"), &json!("ambiguity.ap")));
    assert_eq!((&error["file"], &error["line"]), (&json!("ambiguity.as"), &json!(12)));
    let notes = error["notes"].as_array().unwrap();
    assert_eq!(notes.iter().filter(|note| note["file"] == "ambiguity.as").count(), 2, "{error}");
    assert_eq!((&summary["rejected"], &summary["errors"]), (&json!(1), &json!(1)));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_last_json_object_totals_every_input() {
    let sandbox = sandbox();
    let check = |files: &str| objects(&sandbox.run(&format!("aether --message-format=json {files}")).stdout);
    let files = ["plain.ap", "fixtures/unchecked/rounds.ap", "fixtures/rejected/mismatch.ap"];
    let together = check(&files.join(" "));
    let summary = together.last().unwrap();
    for count in ["verified", "unchecked", "rejected", "errors"] {
        let sum: u64 = files.iter().map(|file| check(file).last().unwrap()[count].as_u64().unwrap()).sum();
        assert!(sum > 0 && summary[count] == sum, "{count} is {sum}, not as in {summary}");
    }
    assert_eq!(summary["unchecked"], together.iter().filter(|object| object["type"] == "unchecked").count());
}

#[test]
fn json_has_each_edit_of_an_export() {
    let line = "cd fixtures/accepted; aether export --message-format=json vectors.ap -o out.ap";
    let printed = objects(&sandbox().run(line).exits(0).stdout);
    let kinds: Vec<_> = printed.iter().map(|object| object["type"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["edit", "edit", "edit", "summary"]);
    assert_eq!((&printed[1]["line"], &printed[1]["change"]), (&json!(32), &json!("pretend Vector(3)")));
}

#[test]
fn json_never_mixes_with_a_commands_product() {
    let sandbox = sandbox();
    for command in ["run", "show types", "export -o - --to ap"] {
        let with_json = sandbox.run(&format!("aether {command} --message-format=json plain.ap")).exits(0);
        assert_eq!(with_json.stdout, sandbox.run(&format!("aether {command} plain.ap")).stdout);
        assert_eq!(objects(&with_json.stderr).last().unwrap()["type"], "summary");
    }
}

/// Whether `now` has every field of `stored`, with the same value. Sentences may be reworded.
fn keeps(stored: &Value, now: &Value) -> bool {
    match (stored, now) {
        (Value::Object(fields), _) => {
            fields.iter().all(|(name, value)| match (name.as_str(), now.get(name)) {
                ("message" | "reason", Some(text)) => text.is_string(),
                (_, own) => own.is_some_and(|own| keeps(value, own)),
            })
        }
        (Value::Array(items), Value::Array(own)) => {
            items.iter().all(|item| own.iter().any(|own| keeps(item, own)))
        }
        _ => stored == now,
    }
}

#[test]
fn json_keeps_all_that_version_1_printed() {
    let sandbox = sandbox();
    // The sample's `delay` is checked now, so another form stands in for it.
    let untyped = "s/== delay b;/== b +->* b;/; s/`delay`/a function with packed arguments/";
    sandbox.run(&format!("cd fixtures/released; sed -i.old '{untyped}' sound.as export-1.jsonl")).exits(0);
    for (command, arguments) in
        [("check", "wrong.as"), ("export", "sound.as -o out.as"), ("audit", "sound.as")]
    {
        let line = format!("cd fixtures/released; aether {command} --message-format=json {arguments}");
        let stored = Value::from(objects(&sandbox.read(&format!("fixtures/released/{command}-1.jsonl"))));
        let now = Value::from(objects(&sandbox.run(&line).stdout));
        assert!(stored[1].is_object() && keeps(&stored, &now), "{stored}\n{now}");
    }
}
