//! `aether compile` in front of a mock compiler: its arguments, its signals and the search for it.

use crate::assert_contains;
use crate::support::{Sandbox, project};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

/// Prints its arguments, and keeps a copy of the last.
const ECHO: &str = r#"echo "$*"; for last; do :; done; [ ! -f "$last" ] || cp "$last" seen"#;
const SETUP: &str = r#"unset ALDORROOT AXIOMXLROOT ALDORARGS AXIOMXLARGS AETHER_ALDOR
export PATH="$PWD/first:$PWD/mock:$PATH" TMPDIR="$PWD/tmp""#;

fn script(sandbox: &Sandbox, name: &str, body: &str) {
    // Written by another process, so that no thread of this one holds it open as it starts.
    fs::write(sandbox.path("text"), format!("#!/bin/sh\n{body}\n")).unwrap();
    sandbox.run(&format!("cp text {name}")).exits(0);
    fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

/// Has `plain.as`, which needs no edit, `vectors.as`, which does, and `bad.as`.
fn with_compiler(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .run("mkdir first mock tmp; cp fixtures/accepted/plain.as fixtures/accepted/vectors.as .")
        .exits(0);
    sandbox.run("cp fixtures/rejected/unknown-name.as bad.as").exits(0);
    script(&sandbox, "mock/aldor", body);
    sandbox
}

fn run(sandbox: &Sandbox, line: &str) -> crate::support::Outcome {
    let outcome = sandbox.run(&format!("{SETUP}; {line}"));
    assert_eq!(fs::read_dir(sandbox.path("tmp")).unwrap().count(), 0, "{line} left a temporary file");
    outcome
}

#[test]
fn the_compiler_gets_its_own_arguments_and_no_others() {
    let sandbox = with_compiler(ECHO);
    fs::write(sandbox.path("outer"), "-Q 2\n-ainner").unwrap();
    fs::write(sandbox.path("inner"), "-Zdb plain.as").unwrap();
    for (line, expected) in [
        (
            "aether compile -fao -q 2 -Laldor -Mno-warnings plain.as x.ao y.o",
            "-fao -q 2 -Laldor -Mno-warnings plain.as x.ao y.o",
        ),
        ("aether compile -OvFc plain.as", "-O -v -Fc plain.as"),
        (
            "aether --strict -I a compile -Fao --max-eval-steps 900000 plain.as --no-eval-cache",
            "-I a -Fao plain.as",
        ),
        ("aether compile -D --strict plain.as", "-D --strict plain.as"),
        ("aether compile -K1 -Ginterp plain.as --strict bad.as", "-K1 -Ginterp plain.as --strict bad.as"),
        ("aether compile -- plain.as --strict", "-- plain.as --strict"),
        ("aether compile -A outer x.o", "-Q 2 -Zdb plain.as x.o"),
        ("ALDORARGS='-Q3 -Fc' AXIOMXLARGS=-Q1 aether compile plain.as", "-Q3 -Fc plain.as"),
        ("aether compile -Hall", "-Hall"),
        ("aether compile -Gloop", "-Gloop"),
        ("aether compile -Amissing bad.as", "-Amissing bad.as"),
        ("aether compile -Fap bad.as", "-Fap bad.as"),
        ("aether compile --no-prepass bad.as", "bad.as"),
    ] {
        let outcome = run(&sandbox, line).exits(0);
        assert_eq!((outcome.stdout.trim_end(), &*outcome.stderr), (expected, ""), "{line}");
    }
}

#[test]
fn a_circle_of_response_files_is_refused() {
    let outcome = run(&with_compiler(ECHO), "echo -Aself > self; aether compile -Aself plain.as").exits(2);
    assert_contains(&outcome.stderr, "in a circle");
}

#[test]
fn includes_and_assertions_are_the_compilers() {
    let sandbox = with_compiler(ECHO);
    run(&sandbox, "mkdir good wrong; cp plain.as good/i.as; cp bad.as wrong/i.as").exits(0);
    fs::write(sandbox.path("a.as"), "#if Bad\n#include \"bad\"\n#else\n#include \"i\"\n#endif\n").unwrap();
    for (line, status) in [
        ("aether compile --strict -Igood -Iwrong a.as", 0),
        ("aether compile --strict -Iwrong -Igood a.as", 1),
        ("INCPATH=good:wrong aether compile --strict a.as", 0),
        ("INCPATH=good aether compile --strict -Iwrong a.as", 1),
        ("aether compile --strict -Igood -DBad a.as", 1),
        ("aether compile --strict -Igood -DBad -UBad a.as", 0),
    ] {
        assert_eq!(run(&sandbox, line).status, Some(status), "{line}");
    }
}

#[test]
fn an_edited_file_keeps_its_name_and_lines() {
    let sandbox = with_compiler(ECHO);
    assert!(run(&sandbox, "aether compile vectors.as").exits(0).stdout.ends_with("/vectors.as\n"));
    for part in ["pretend", "\"vectors.as\"", "\njoined: Vector(3) ==", "\n-- ", "#library AldorLib"] {
        assert_contains(&sandbox.read("seen"), part);
    }
}

#[test]
fn the_status_is_the_compilers() {
    run(&with_compiler("exit 7"), "aether compile vectors.as").exits(7);
    run(&with_compiler("kill -KILL $$"), "aether compile vectors.as").exits(137);
}

#[test]
fn a_rejected_file_stops_the_link_but_not_the_other_files() {
    let sandbox = with_compiler(ECHO);
    let outcome = run(&sandbox, "aether compile --dep-file=d -Fao -Fx -Ginterp bad.as plain.as").exits(1);
    assert_eq!(outcome.stdout, "-Fao plain.as\n");
    assert_contains(&outcome.stderr, "bad.as:7:19");
    assert!(!sandbox.path("d").exists());
    assert_eq!(run(&sandbox, "aether compile -Fx bad.as plain.as").exits(1).stdout, "");
}

#[test]
fn the_compiler_judges_what_aether_cannot_read_unless_strict() {
    let sandbox = with_compiler(ECHO);
    let outcome = run(&sandbox, "echo 'f(' > cut.as; aether compile cut.as").exits(0);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("cut.as\n", ""));
    let outcome = run(&sandbox, "aether compile --strict --message-format=json cut.as").exits(1);
    assert_eq!((&*outcome.stdout, &crate::objects(&outcome.stderr)[0]["code"]), ("", &"syntax".into()));
}

#[test]
fn the_haskell_dump_goes_where_any_output_would() {
    let sandbox = with_compiler(ECHO);
    assert_eq!(run(&sandbox, "mkdir out; aether compile -Fhs -Rout vectors.as").exits(0).stdout, "");
    assert_eq!(run(&sandbox, "aether compile -fHS=p.hs -Fc plain.as").exits(0).stdout, "-Fc plain.as\n");
    run(&sandbox, "aether convert vectors.as -o v.hs && cmp v.hs out/vectors.hs && aether check p.hs")
        .exits(0);
}

#[test]
fn aether_never_takes_itself_for_the_compiler() {
    let sandbox = with_compiler(ECHO);
    let axiomxl = project().join("scripts/axiomxl");
    script(&sandbox, "disguised", "tool=aether; exec $tool compile \"$@\"");
    for first in [axiomxl.to_str().unwrap(), env!("CARGO_BIN_EXE_aether"), "../disguised"] {
        let line = format!("ln -sf '{first}' first/aldor; '{}' -Fao plain.as", axiomxl.display());
        assert_eq!(run(&sandbox, &line).exits(0).stdout, "-Fao plain.as\n", "{first}");
        let alone = run(&sandbox, "AETHER_ALDOR=first/aldor aether compile plain.as").exits(2);
        assert_contains(&alone.stderr, "no-compiler");
    }
}

#[test]
fn a_signal_ends_the_compiler_and_leaves_nothing() {
    for (name, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        let sandbox = with_compiler("echo $$ > started; mv started pid; exec sleep 60");
        let line = format!("{SETUP}; exec env --default-signal aether compile vectors.as");
        let mut aether = sandbox.command("sh").args(["-c", &line]).spawn().unwrap();
        let start = Instant::now();
        while !sandbox.path("pid").exists() {
            assert!(start.elapsed() < Duration::from_secs(30));
            std::thread::sleep(Duration::from_millis(10));
        }
        assert_eq!(fs::read_dir(sandbox.path("tmp")).unwrap().count(), 1);
        sandbox.run(&format!("kill -{name} {}", aether.id())).exits(0);
        assert_eq!(aether.wait().unwrap().signal(), Some(number));
        assert!(start.elapsed() < Duration::from_secs(50));
        run(&sandbox, "! kill -0 $(cat pid)").exits(0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored() {
    let sandbox = with_compiler("kill -HUP $PPID; sleep 0.2");
    run(&sandbox, "trap '' HUP; aether compile vectors.as").exits(0);
}

#[test]
fn the_dependency_file_escapes_names() {
    let sandbox = with_compiler(ECHO);
    fs::write(sandbox.path("a b.as"), "#include \"m#$:%=.as\"\n").unwrap();
    fs::write(sandbox.path("m#$:%=.as"), "macro Two == 2;\n").unwrap();
    run(
        &sandbox,
        "mkdir out; touch 'out/a b.ao' x.c; aether compile --dep-file d -Rout -Fao -Fc=x.c 'a b.as'",
    )
    .exits(0);
    let expected = "out/a\\ b.ao x.c: \\\n  a\\ b.as \\\n  m\\#$$\\:%$(if ,,=).as\nm\\#$$\\:\\%$(if ,,=).as:\n# An interface was written.\n";
    assert_eq!(sandbox.read("d"), expected);
}
