//! The commands that check a program, and the options that steer the check.

use crate::output::closed_pipe;
use crate::support::Outcome;
use crate::{assert_contains, sandbox};

const VECTORS: &str = "fixtures/accepted/vectors.ap";
const ROUNDS: &str = "fixtures/unchecked/rounds.ap";
const MISMATCH: &str = "fixtures/rejected/mismatch.ap";

#[test]
fn a_bare_file_is_checked() {
    let sandbox = sandbox();
    for (arguments, status) in [(VECTORS, 0), (MISMATCH, 1), (&format!("--strict {ROUNDS}"), 1)] {
        let bare = sandbox.run(&format!("aether {arguments}")).exits(status);
        assert_eq!(bare.stderr, sandbox.run(&format!("aether check {arguments}")).stderr);
        assert_eq!(bare.stdout, "");
    }
}

#[test]
fn every_file_is_checked_and_the_worst_status_wins() {
    let sandbox = sandbox();
    let report = sandbox.run(&format!("aether check {MISMATCH} plain.ap")).exits(1).stderr;
    assert_contains(&report, "\nplain.ap: ");
    assert_contains(&report, "\n2 files: ");
    let report = sandbox.run(&format!("aether check missing.ap {MISMATCH}")).exits(2).stderr;
    assert_contains(&report, "mismatch.as:10");
}

#[test]
fn strict_refuses_unchecked_units_in_every_command() {
    let sandbox = sandbox();
    for command in ["check", "export -o out.ap", "run", "show types"] {
        assert_contains(
            &sandbox.run(&format!("aether {command} --strict {ROUNDS}")).exits(1).stderr,
            "rounds.as:10",
        );
    }
    assert!(!sandbox.path("out.ap").exists());
}

#[test]
fn a_limit_that_is_hit_names_its_option() {
    let sandbox = sandbox();
    for (option, fixture) in
        [("--max-eval-steps", "matrices"), ("--max-eval-depth", "matrices"), ("--max-ade-depth", "trees")]
    {
        let outcome =
            sandbox.run(&format!("aether check {option}=1 fixtures/accepted/{fixture}.ap")).exits(1);
        assert_contains(&outcome.stderr, option);
    }
}

#[test]
fn an_export_without_edits_is_a_conversion() {
    let sandbox = sandbox();
    for format in ["ap", "hs"] {
        let exported = sandbox.run(&format!("aether export plain.ap -o - --to {format}")).exits(0);
        assert_contains(&exported.stderr, "wrote standard output with no edits\n");
        assert_eq!(
            exported.stdout,
            sandbox.run(&format!("aether convert plain.ap -o - --to {format}")).stdout
        );
    }
}

#[test]
fn an_export_counts_its_edits_and_lists_them_on_request() {
    let sandbox = sandbox();
    let brief = sandbox.run(&format!("aether export {VECTORS} -o out.ap")).exits(0).stderr;
    assert_contains(&brief, "wrote out.ap with 3 edits (see --list-edits)\n");
    assert!(!brief.contains("pretend"), "{brief}");
    assert_eq!(
        sandbox.read("out.ap").matches("(PretendTo").count(),
        sandbox.read(VECTORS).matches("(PretendTo").count() + 3
    );
    let listed = sandbox.run(&format!("aether export {VECTORS} -o out.ap --list-edits")).exits(0).stderr;
    assert_contains(&listed, "vectors.as:32: pretend Vector(3)\n");
}

#[test]
fn a_rejected_program_is_neither_exported_nor_run() {
    let sandbox = sandbox();
    sandbox.run(&format!("aether export {MISMATCH} -o new.ap")).exits(1);
    assert!(!sandbox.path("new.ap").exists());
    sandbox.run(&format!("echo earlier > old.ap; aether export {MISMATCH} -o old.ap")).exits(1);
    assert_eq!(sandbox.read("old.ap"), "earlier\n");
    assert_eq!(sandbox.run(&format!("aether export {MISMATCH} -o - --to ap")).exits(1).stdout, "");
    let misspelt = "sed 's/newline/newlin/' plain.ap | aether run --from ap -";
    assert_eq!(sandbox.run(misspelt).exits(1).stdout, "");
}

#[test]
fn a_run_that_needs_an_unchecked_unit_stops_and_says_why() {
    let report = sandbox().run(&format!("aether run {ROUNDS}")).exits(1).stderr;
    assert_contains(report.lines().next().unwrap(), "a constant that is defined inside a loop");
}

#[test]
fn an_export_that_cannot_be_written_does_not_claim_it_was() {
    let report = sandbox().run("aether export plain.ap -o nowhere/out.ap").exits(2).stderr;
    assert_contains(&report, "cannot write nowhere/out.ap");
    assert!(!report.contains("wrote"), "{report}");
}

#[test]
fn show_prints_a_different_text_for_each_phase() {
    let sandbox = sandbox();
    let show = |phase| sandbox.run(&format!("aether show {phase} {VECTORS}")).exits(0).stdout;
    let [blocks, bindings, types, edits] = ["blocks", "bindings", "types", "edits"].map(show);
    assert_contains(&blocks, "joined");
    assert_contains(&bindings, "concat");
    assert_contains(&types, "joined: Vector(3)");
    assert_contains(&edits, "pretend Vector(3)");
    assert!(blocks != bindings && bindings != types && types != blocks);
}

#[test]
fn show_prints_what_it_can_of_a_rejected_program() {
    let outcome = sandbox().run(&format!("aether show types {MISMATCH}")).exits(1);
    assert_contains(&outcome.stdout, "padded");
    assert_contains(&outcome.stderr, "mismatch.as:10");
}

#[test]
fn run_and_show_stop_cleanly_when_they_cannot_print() {
    let sandbox = sandbox();
    for arguments in ["run plain.ap", "show types plain.ap"] {
        let outcome = Outcome::of(sandbox.command("aether").args(arguments.split(' ')).stdout(closed_pipe()));
        assert_eq!(outcome.exits(2).stderr, "");
        if cfg!(target_os = "linux") {
            let outcome = sandbox.run(&format!("aether {arguments} > /dev/full")).exits(2);
            assert_contains(&outcome.stderr, "cannot write standard output");
        }
    }
}

#[test]
fn debug_times_each_phase_and_leaves_standard_output_alone() {
    let outcome = sandbox().run("aether run --debug plain.ap").exits(0);
    assert_eq!(outcome.stdout, "21\n");
    for phase in ["read", "decorate", "bind", "check", "run"] {
        let timed = |line: &str| line.contains(phase) && line.contains("close time.busy=");
        assert!(outcome.stderr.lines().any(timed), "no {phase} in:\n{}", outcome.stderr);
    }
}
