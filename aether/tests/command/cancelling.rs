//! Work that would never end, and that nobody waits for any more.

use crate::jobs::{aether, status_in_time};
use crate::output::closed_pipe;
use crate::support::{Outcome, Sandbox};
use crate::{assert_contains, objects, sandbox};
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// `spin 200` makes 2^200 calls, in little memory.
const SPIN: &str = "#include \"aldor\"\nimport from Integer;
spin(n: Integer): Integer == if n = 0 then 0 else spin(spin(n - 1) + n - 1);
Row(n: Integer): with == add;\n";
const UNLIMITED: &str = "--max-eval-steps=1000000000000000000";

/// A sandbox where the check of `type.as` never ends, nor the run of `statement.as`.
fn endless() -> Sandbox {
    let sandbox = sandbox();
    for (name, last) in [("type.as", "f(r: Row(spin 200)): Row(0) == r;"), ("statement.as", "spin 200;")] {
        fs::write(sandbox.path(name), format!("{SPIN}{last}\n")).unwrap();
    }
    sandbox
}

#[track_caller]
fn assert_ends_quietly(sandbox: &Sandbox, arguments: &str) {
    let mut command = aether(sandbox, &format!("{UNLIMITED} {arguments} 2> messages"));
    assert_eq!(status_in_time(&mut command.stdout(closed_pipe()).spawn().unwrap()), Some(2), "{arguments}");
    assert_eq!(sandbox.read("messages"), "", "{arguments}");
}

#[test]
fn a_closed_pipe_stops_a_check() {
    let sandbox = endless();
    // Opening this would wait for ever.
    sandbox.run("mkfifo never.ap").exits(0);
    for arguments in [
        "check --message-format=json type.as",
        "check --message-format=json -j1 type.as never.ap",
        "check --message-format=json -j2 type.as type.as never.ap",
        "audit type.as",
        "audit -j2 type.as type.as never.ap",
        "export type.as -o - --to as",
        "show types type.as",
        "show edits type.as",
        "show axioms type.as f",
        "run type.as",
        "eval type.as 1",
    ] {
        assert_ends_quietly(&sandbox, arguments);
    }
}

#[test]
fn a_closed_pipe_stops_a_program_that_prints_nothing() {
    let sandbox = endless();
    assert_ends_quietly(&sandbox, "run statement.as");
    assert_ends_quietly(&sandbox, "eval statement.as 'spin 200'");
}

#[test]
fn a_reader_that_leaves_after_one_line_stops_the_check_under_way() {
    let sandbox = endless();
    for jobs in [1, 2] {
        let mut command =
            aether(&sandbox, &format!("audit {UNLIMITED} -j{jobs} plain.ap type.as 2> messages"));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert_eq!(status_in_time(&mut child), Some(2));
        assert_contains(&first, "plain.ap: ");
        assert_eq!(sandbox.read("messages"), "");
    }
}

#[test]
fn a_closed_standard_error_stops_the_checks_after_the_first_message() {
    let sandbox = endless();
    let mut command = aether(&sandbox, &format!("check {UNLIMITED} -j2 plain.ap type.as"));
    assert_eq!(status_in_time(&mut command.stderr(closed_pipe()).spawn().unwrap()), Some(2));
}

#[test]
fn json_on_standard_error_names_the_pipe_and_not_the_interruption() {
    let sandbox = endless();
    let mut command = aether(&sandbox, "run --message-format=json statement.as 2> messages");
    assert_eq!(status_in_time(&mut command.stdout(closed_pipe()).spawn().unwrap()), Some(2));
    let messages = objects(&sandbox.read("messages"));
    assert_eq!((messages.len(), &messages[0]["code"]), (2, &"unwritable".into()));
}

#[test]
fn a_pipe_that_does_not_carry_the_product_stops_nothing() {
    let sandbox = sandbox();
    Outcome::of(aether(&sandbox, "check plain.ap").stdout(closed_pipe())).exits(0);
    Outcome::of(aether(&sandbox, "export --message-format=json plain.ap -o out.ap").stdout(closed_pipe()))
        .exits(2);
    assert!(sandbox.path("out.ap").exists());
}
