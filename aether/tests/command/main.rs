//! The `aether` command, as a user at a shell meets it.
#![cfg(test)]
#![cfg(unix)]

mod audit;
mod cancelling;
mod checked_run;
mod checking;
mod compile;
mod explanations;
mod fixing;
mod generated;
mod input;
mod jobs;
mod libraries;
mod limits;
mod messages;
mod output;
mod proofs;
mod running;
mod source;
#[path = "../support/mod.rs"]
mod support;
mod usage;

use serde_json::Value;
use std::fs;
use support::Sandbox;

/// A sandbox with `plain.ap`, a dump that needs no edits, at its top.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("cp fixtures/accepted/plain.ap .").exits(0);
    sandbox
}

fn with_file(name: &str, text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path(name), text).unwrap();
    sandbox
}

/// Parses one JSON value from each line.
fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
