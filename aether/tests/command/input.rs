//! Where a dump comes from, and dumps that cannot be read.

use crate::{assert_contains, objects, sandbox};
use serde_json::json;
use std::fs;

const EVERY_COMMAND: [&str; 6] = ["", "check", "run", "show types", "export -o out.ap", "convert -o out.ap"];

#[test]
fn a_dump_survives_the_haskell_form() {
    let sandbox = sandbox();
    sandbox.run("aether convert plain.ap -o direct.ap").exits(0);
    sandbox.run("aether convert plain.ap -o middle.hs && aether convert middle.hs -o back.ap").exits(0);
    assert_contains(&sandbox.read("middle.hs"), "{-# LINE 6 \"plain.as\" #-}");
    assert_eq!(sandbox.read("back.ap"), sandbox.read("direct.ap"));
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let sandbox = sandbox();
    sandbox.run("aether convert plain.ap -o direct.ap").exits(0);
    let line = "aether convert --from ap - -o - --to hs < plain.ap | aether convert --from hs - -o - --to ap";
    assert_eq!(sandbox.run(line).exits(0).stdout, sandbox.read("direct.ap"));
}

#[test]
fn from_and_to_outrank_extensions() {
    let sandbox = sandbox();
    sandbox.run("aether convert plain.ap -o haskell.ap --to hs").exits(0);
    sandbox.run("aether convert haskell.ap -o out.ap").exits(2);
    sandbox.run("aether convert haskell.ap --from hs -o out.ap").exits(0);
}

#[test]
fn names_may_have_spaces_accents_and_capital_extensions() {
    let sandbox = sandbox();
    sandbox.run("cp plain.ap 'théorie $1.AP' && aether convert 'théorie $1.AP' -o 'à part.HS'").exits(0);
    assert_contains(&sandbox.read("à part.HS"), "divisor");
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8() {
    let line = r#"n=$(printf 'caf\351'); cp plain.ap $n.ap && aether convert $n.ap -o $n.hs && cat $n.hs"#;
    assert_contains(&sandbox().run(line).exits(0).stdout, "divisor");
}

#[test]
fn no_positions_leaves_out_the_marks() {
    let sandbox = sandbox();
    for (format, mark) in [("ap", ";line"), ("hs", "{-# LINE")] {
        let convert = format!("aether convert plain.ap -o - --to {format}");
        assert_contains(&sandbox.run(&convert).exits(0).stdout, mark);
        assert!(!sandbox.run(&format!("{convert} --no-positions")).exits(0).stdout.contains(mark));
    }
}

#[test]
fn every_command_refuses_what_it_cannot_read_and_writes_nothing() {
    let sandbox = sandbox();
    fs::create_dir(sandbox.path("folder.ap")).unwrap();
    for (name, contents) in [
        ("empty.ap", &b""[..]),
        ("cut.ap", b"(Sequence\n  (Apply f x)\n  (Apply g"),
        ("tag.ap", b"(Sequence\n  (Aply f x))"),
        ("arity.ap", b"(Sequence\n\n  (If a))"),
        ("binary.ap", b"\x7fELF\x02\x01\x00\xff\xfe(\x1b[2J"),
        ("cut.hs", b"Sequence\n  [ Apply [Id \"f"),
        ("notes.txt", b"(Sequence)"),
    ] {
        fs::write(sandbox.path(name), contents).unwrap();
    }
    for (file, complaints) in [
        ("missing.ap", ["cannot read missing.ap", "No such file"]),
        ("missing.txt", ["cannot read missing.txt", "No such file"]),
        ("folder.ap", ["cannot read folder.ap", "directory"]),
        ("empty.ap", ["empty.ap:1", "expected"]),
        ("cut.ap", ["cut.ap:3", "expected"]),
        ("tag.ap", ["tag.ap:2", "Aply"]),
        ("arity.ap", ["arity.ap:3", "If"]),
        ("binary.ap", ["binary.ap:1", "expected"]),
        ("cut.hs", ["cut.hs:2", "expected"]),
        ("notes.txt", ["format of notes.txt", "--from ap"]),
        ("-", ["format of <stdin>", "--from ap"]),
        ("--from ap - < cut.ap", ["<stdin>:3", "expected"]),
    ] {
        for command in EVERY_COMMAND {
            let outcome = sandbox.run(&format!("aether {command} {file}")).exits(2);
            complaints.iter().for_each(|complaint| assert_contains(&outcome.stderr, complaint));
            assert!(!outcome.stderr.contains('\x1b'), "{}", outcome.stderr);
            assert_eq!(outcome.stdout, "");
            assert!(!sandbox.path("out.ap").exists());
        }
    }
}

#[test]
fn a_dump_cut_anywhere_is_refused() {
    let sandbox = sandbox();
    sandbox.run("aether convert plain.ap -o plain.hs").exits(0);
    for format in ["ap", "hs"] {
        let whole = sandbox.read(&format!("plain.{format}"));
        let last_word = whole.rfind("newline").unwrap();
        for length in (1..=12).map(|twelfths| last_word * twelfths / 12) {
            let line = format!("head -c {length} plain.{format} > cut.{format}; aether check cut.{format}");
            assert_contains(&sandbox.run(&line).exits(2).stderr, &format!("cut.{format}:"));
        }
    }
}

#[test]
fn json_reports_unreadable_files_and_still_ends_with_the_counts() {
    let line = "echo '(Sequence' > cut.ap; aether check --message-format=json missing.ap cut.ap";
    let outcome = sandbox().run(line).exits(2);
    let [missing, cut, summary] = &objects(&outcome.stdout)[..] else { panic!("{outcome:?}") };
    assert_eq!((&missing["type"], &missing["code"]), (&json!("error"), &json!("unreadable")));
    assert_eq!((&cut["code"], &cut["file"]), (&json!("malformed-dump"), &json!("cut.ap")));
    let counts =
        json!({"type": "summary", "version": 1, "verified": 0, "unchecked": 0, "rejected": 0, "errors": 2});
    assert_eq!(summary, &counts);
    assert_eq!(outcome.stderr, "");
}
