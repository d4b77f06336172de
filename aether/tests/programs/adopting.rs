//! Builds that work with the compiler alone must work through `aether compile`.

use crate::support::{Sandbox, project};
use crate::{needing_compiler, trial};
use libtest_mimic::Trial;
use std::fs;

const HEAD: &str = "#include \"aldor\"\n#include \"aldorio\"\nimport from Integer;\n";

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, fn()); 7] = [
        ("warnings only", warn_only_lets_the_compiler_decide),
        ("safety net", a_file_that_builds_only_unedited_is_built_so),
        ("member without interface", a_member_with_no_interface_costs_only_its_users),
        ("library's macros", a_librarys_macros_are_expanded),
        ("settings", the_compilers_settings_are_printed),
        ("first build", make_orders_by_included_library_lines),
        ("no needless edit", plain_programs_are_not_changed),
    ];
    tests.map(|(name, test)| needing_compiler(trial(format!("adopting: {name}"), test))).into()
}

fn with_sources(sources: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in sources {
        fs::write(sandbox.path(name), format!("{HEAD}{text}\n")).unwrap();
    }
    sandbox
}

fn warn_only_lets_the_compiler_decide() {
    let sandbox = with_sources(&[("wrong.as", "n: Integer == \"one\";")]);
    let outcome = sandbox.run("! aether compile --warn-only -Fao wrong.as").exits(0);
    assert!(outcome.stderr.contains("warning[type-mismatch]"), "{outcome:?}");
    assert!(outcome.stdout.contains("(Error)"), "{outcome:?}");

    // A compiler that takes anything.
    fs::write(sandbox.path("lenient"), "#!/bin/sh\n: >was-run\n").unwrap();
    sandbox.run("chmod +x lenient; AETHER_ALDOR=./lenient aether compile -Fao wrong.as").exits(1);
    assert!(!sandbox.path("was-run").exists());
    sandbox.run("AETHER_ALDOR=./lenient aether compile --warn-only -Fao wrong.as").exits(0);
    assert!(sandbox.path("was-run").exists());
}

fn a_file_that_builds_only_unedited_is_built_so() {
    let sandbox = with_sources(&[("a.as", "V(n: Integer): with == add;\nf(v: V(1 + 1)): V(2) == v;")]);
    // A compiler that refuses any `pretend` outside the standard macros, and takes all else.
    let picky = "#!/bin/sh\nfor last; do :; done\n! grep -q 'v.* pretend V' \"$last\"\n";
    fs::write(sandbox.path("picky"), picky).unwrap();
    let outcome = sandbox.run("chmod +x picky; AETHER_ALDOR=./picky aether compile -Fao a.as").exits(0);
    assert!(outcome.stderr.contains("warning[unedited]"), "{outcome:?}");
    assert_eq!(sandbox.run("aether compile -Fao a.as").exits(0).stderr, "");
}

fn a_member_with_no_interface_costs_only_its_users() {
    let sandbox = with_sources(&[
        ("known.as", "Known: with { one: Integer } == add { one: Integer == 1 }"),
        ("foreign.as", "Opaque: with { two: Integer } == add { two: Integer == 2 }"),
        (
            "main.as",
            "#library Both \"both\"\nimport from Both;\na(): Integer == one$Known;\nb(): Integer == two$Opaque;",
        ),
    ]);
    sandbox
        .run("aether compile -Fao known.as && aldor -Fao foreign.as && ar r libboth.al known.ao foreign.ao")
        .exits(0);
    let report = sandbox.run("aether check main.as").exits(0).stderr;
    assert!(report.contains(" 1 unchecked, 0 rejected"), "{report:?}");
    assert!(report.contains("`foreign.ao`"), "{report:?}");
    assert!(report.contains("main.as:7"), "{report:?}");
}

fn a_librarys_macros_are_expanded() {
    let sandbox = with_sources(&[
        ("macros.as", "macro export DOUBLE == 21 + 21;\nAnchor: with == add;"),
        ("main.as", "#library Macros \"macros.ao\"\nimport from Macros;\nstdout << (DOUBLE) << newline;"),
    ]);
    sandbox.run("aether compile -Fao macros.as && aldor -Fao main.as").exits(0);
    sandbox.run("aether check --strict main.as").exits(0);
}

fn the_compilers_settings_are_printed() {
    let sandbox = Sandbox::new();
    let printed = |command: &str| sandbox.run(&format!("{command} --print-confvar cc-name")).stdout;
    assert_eq!(printed("aether compile"), printed("aldor"));
    assert_ne!(printed("aldor"), "");
}

fn make_orders_by_included_library_lines() {
    let sandbox = with_sources(&[
        ("base.as", "Base: with { answer: Integer } == add { answer: Integer == 42 }"),
        ("uses.as", "#library BaseLib \"base.ao\"\nimport from BaseLib;"),
        ("main.as", "#include \"uses\"\nstdout << answer$Base << newline;"),
    ]);
    let rules = project().join("scripts/aether.mk");
    let makefile =
        "ALDOR_SOURCES = main.as base.as\ndemo: main.ao base.o\n\t$(ALDOR_LINK)\ninclude aether.mk\n";
    fs::copy(rules, sandbox.path("aether.mk")).unwrap();
    fs::write(sandbox.path("Makefile"), makefile).unwrap();
    let printed = sandbox
        .run("unset MAKEFLAGS; make -s ALDORFLAGS='-Fc -Fasy' demo >/dev/null && ./demo")
        .exits(0)
        .stdout;
    assert_eq!(printed, "42\n");
    assert!(sandbox.path("base.asy").exists());
}

fn plain_programs_are_not_changed() {
    for source in [
        "Keep: with { keep: (T: with, Integer, T) -> T } == add { keep(T: with, n: Integer, t: T): T == t }",
        "Walk: with { go: Integer -> Integer } == add {\n local down(n: Integer): Integer == go(n - 1);\n \
         local stay(n: Integer): Integer == n;\n local moves: List(Integer -> Integer) == [down, stay];\n \
         go(n: Integer): Integer == if n > 0 then (first moves)(n) else 0 }",
    ] {
        let sandbox = with_sources(&[("a.as", source)]);
        assert_eq!(sandbox.run("aldor -Fao a.as >/dev/null && aether show edits a.as").exits(0).stdout, "");
    }
}
