//! Help, and command lines that make no sense.

use crate::support::project;
use crate::{assert_contains, sandbox};
use std::fs;

const COMMANDS: [&str; 8] = ["", "check", "audit", "export", "fix", "run", "convert", "show"];

#[test]
fn every_command_has_help_with_examples() {
    let sandbox = sandbox();
    for command in COMMANDS {
        let help = sandbox.run(&format!("aether {command} --help")).exits(0).stdout;
        assert_contains(help.split_once("Examples:").unwrap().1, &format!("  aether {command}"));
    }
}

#[test]
fn the_manual_names_every_option() {
    let sandbox = sandbox();
    let manual = fs::read_to_string(project().join("docs/command.md")).unwrap();
    for command in COMMANDS {
        let help = sandbox.run(&format!("aether {command} --help")).exits(0).stdout;
        for option in help.split([' ', '\n', '=']).filter(|word| word.starts_with("--")) {
            assert_contains(&manual, option);
        }
    }
}

#[test]
fn the_manual_gives_the_default_limits() {
    let manual = fs::read_to_string(project().join("docs/command.md")).unwrap();
    let defaults = aether::Options::default();
    assert_contains(&manual, &format!("`--max-eval-depth=N` | {} |", defaults.max_eval_depth));
    assert_contains(&manual, &format!("`--max-ade-depth=N` | {} |", defaults.max_ade_depth));
    assert_contains(&manual, &format!("`--max-eval-steps=N` | {} |", defaults.max_eval_steps));
}

#[test]
fn the_version_is_the_packages() {
    let printed = sandbox().run("aether --version").exits(0).stdout;
    assert_eq!(printed, format!("aether {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn bad_usage_exits_2_and_says_what_is_wrong() {
    let sandbox = sandbox();
    for (arguments, complaint) in [
        ("", "Usage:"),
        ("--strict", "no command or file"),
        ("check", "<FILE>"),
        (
            "chek plain.ap",
            "the commands are check, audit, export, fix, compile, run, eval, repl, convert, show",
        ),
        ("check --stirct plain.ap", "--strict"),
        ("export plain.ap", "--output"),
        ("export plain.ap -o out.ap --no-positions", "--no-positions"),
        ("run plain.ap plain.ap", "unexpected argument"),
        ("show terms plain.ap", "blocks, bindings, types, edits"),
        ("check --from pdf plain.ap", "ap, hs"),
        ("check --from ap - -", "only once"),
        ("plain.ap --strict run plain.ap", "must come after the command"),
        ("check --message-format=xml plain.ap", "human, json"),
        ("check --max-eval-depth=deep plain.ap", "--max-eval-depth"),
        ("check --max-ade-depth=0 plain.ap", "--max-ade-depth"),
        ("check --max-eval-steps=99999999999999999999 plain.ap", "--max-eval-steps"),
    ] {
        let outcome = sandbox.run(&format!("aether {arguments}")).exits(2);
        assert_contains(&outcome.stderr, complaint);
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn include_folders_and_assertions_leave_a_dump_as_it_is() {
    let sandbox = sandbox();
    sandbox.run("aether convert plain.ap -o without.ap").exits(0);
    sandbox.run("aether convert -I a -Ib -D DEBUG -DFAST plain.ap -o with.ap").exits(0);
    assert_eq!(sandbox.read("with.ap"), sandbox.read("without.ap"));
}

#[test]
fn debug_times_reading_and_writing() {
    let sandbox = sandbox();
    let trace = sandbox.run("aether convert --debug plain.ap -o out.hs").exits(0).stderr;
    assert_contains(&trace, r#"read{file="plain.ap"}: close time.busy="#);
    assert_contains(&trace, r#"write{file="out.hs"}: close time.busy="#);
    assert_eq!(sandbox.run("aether convert plain.ap -o out.hs").exits(0).stderr, "");
}
