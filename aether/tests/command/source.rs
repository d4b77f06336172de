//! Aldor source as input, and `eval` and `repl`.

use crate::{assert_contains, objects, with_file};
use std::fs;

/// Leaves aether with no installation to find.
const ALONE: &str = "ALDORROOT=/nonexistent aether";

#[test]
fn a_program_runs_with_no_compiler() {
    let sandbox = with_file("hello.as", "#include \"basiclib\"\nstdout << \"hello \" << 6 * 7 << newline;");
    assert_eq!(sandbox.run(&format!("{ALONE} run hello.as")).exits(0).stdout, "hello 42\n");
}

#[test]
fn folders_and_assertions_come_from_the_command_line() {
    let sandbox = with_file("main.as", "#include \"basiclib\"\n#include \"greeting\"\nstdout << greeting;");
    fs::create_dir(sandbox.path("mes inclus")).unwrap();
    fs::write(
        sandbox.path("mes inclus/greeting.as"),
        "#if LOUD\ngreeting ==> \"HI\";\n#else\ngreeting ==> \"hi\";\n#endif",
    )
    .unwrap();
    assert_eq!(sandbox.run("aether run -I 'mes inclus' main.as").exits(0).stdout, "hi");
    assert_eq!(sandbox.run("aether run '-Imes inclus' -DLOUD main.as").exits(0).stdout, "HI");
    assert_contains(&sandbox.run("aether run main.as").exits(1).stderr, "main.as:2");
}

#[test]
fn a_message_underlines_the_expression_and_the_macro() {
    let sandbox =
        with_file("m.as", "#include \"basiclib\"\nlabel x ==> x + \"!\";\nn: Integer == 2 * label(3);\n");
    let stderr = sandbox.run("aether check m.as").exits(1).stderr;
    assert_contains(&stderr, "3 | n: Integer == 2 * label(3);\n  |                   ^^^^^^^^\n");
    assert_contains(&stderr, "2 | label x ==> x + \"!\";\n");
}

#[test]
fn a_syntax_error_is_an_error_of_the_program() {
    let sandbox = with_file("cut.as", "x == [1,\n   2 + ];");
    let outcome = sandbox.run("aether export --message-format=json cut.as -o out.as").exits(1);
    let error = &objects(&outcome.stdout)[0];
    assert_eq!(
        (error["code"].as_str(), error["line"].as_u64(), error["column"].as_u64()),
        (Some("syntax"), Some(2), Some(8))
    );
    assert!(!sandbox.path("out.as").exists());
}

#[test]
fn bytes_in_strings_reach_every_export() {
    let sandbox = with_file("l.AS", b"#include \"basiclib\"\r\nstdout << \"caf\xe9\";");
    for format in ["as", "ap", "hs"] {
        sandbox
            .run(&format!("aether export l.AS -o out.{format} && aether run out.{format} > printed"))
            .exits(0);
        assert_eq!(fs::read(sandbox.path("printed")).unwrap(), b"caf\xe9", "{format}");
    }
}

#[test]
fn eval_prints_the_normal_form_and_the_type() {
    let sandbox = with_file(
        "e.as",
        "#include \"basiclib\"\nN ==> Integer;\nPair(T: Type): Type == Record(a: T, b: T);\nsquare(n: N): N == n * n;\nstdout << \"not run\";",
    );
    let eval =
        |expression: &str, status| sandbox.run(&format!("aether eval e.as '{expression}'")).exits(status);
    assert_eq!(eval("square(3 + 4)", 0).stdout, "49 @ Integer\n");
    assert_eq!(eval("Pair N", 0).stdout, "Record(a: Integer, b: Integer) @ Type\n");
    assert_contains(&eval("square \"x\"", 1).stderr, "expected `Integer`, found `String`");
    assert_contains(&eval("square(", 1).stderr, "<input>:1");
}

#[test]
fn the_repl_keeps_definitions_and_survives_errors() {
    let sandbox =
        with_file("typed", "twice(n: Integer): Integer == {\n n + n }\nnonsense\ntwice 21\n:quit\ntwice 1\n");
    let outcome = sandbox.run(&format!("{ALONE} repl < typed")).exits(1);
    assert_eq!(outcome.stdout, "42 @ Integer\n");
    assert_contains(&outcome.stderr, "`nonsense` has no meaning here");
}

#[test]
fn the_repl_keeps_variables_and_takes_a_name_again() {
    let entries = [
        ("2^100", "1267650600228229401496703205376 @ Integer\n"),
        ("n == 3\nn == 4\nn + 1", "5 @ Integer\n"),
        (
            "f(k: Integer): Integer == k\nf(k: Integer): Integer == 2 * k\nf(b: Boolean): Integer == 0\nf n + f true",
            "8 @ Integer\n",
        ),
        ("l := [i * i for i in 1..3]", "[1,4,9] @ List(Integer)\n"),
        ("{ stdout << \"once\"; setFirst!(l, 7) }", "once\n7 @ Integer\n"),
        ("l := rest reverse l", "[4,7] @ List(Integer)\n"),
        ("#l", "2 @ MachineInteger\n"),
        (":type first l", "Integer\n"),
        (":load e.as\nsquare 5", "25 @ Integer\n"),
    ];
    let sandbox = with_file("typed", String::from_iter(entries.map(|own| format!("{}\n", own.0))));
    fs::write(sandbox.path("e.as"), "#include \"basiclib\"\nsquare(n: Integer): Integer == n * n;").unwrap();
    assert_eq!(
        sandbox.run(&format!("{ALONE} repl < typed")).exits(0).stdout,
        String::from_iter(entries.map(|own| own.1))
    );
    assert_contains(&sandbox.run("echo :help | aether repl").exits(0).stdout, ":load FILE");
}

#[test]
fn a_fluid_binding_lasts_until_its_function_returns() {
    let program = "#include \"basiclib\"\nfluid depth: Integer := 0;
        report(): () == { fluid depth: Integer; stdout << depth; }
        nested(): () == { fluid depth: Integer := 5; report() }
        report(); nested(); report();";
    assert_eq!(with_file("f.as", program).run("aether run f.as").exits(0).stdout, "050");
}

#[test]
fn eval_needs_only_the_definitions_that_it_uses() {
    let sandbox =
        with_file("e.as", "#include \"basiclib\"\ngood(): Integer == 6;\nbad(): Integer == \"six\";");
    assert_eq!(sandbox.run("aether eval e.as 'good() + 1'").exits(0).stdout, "7 @ Integer\n");
    let outcome = sandbox.run("aether eval e.as 'bad() + 1'").exits(1);
    assert_eq!(outcome.stdout, "");
    assert_contains(&outcome.stderr, "e.as:3");
}

#[test]
fn an_entry_is_evaluated_whole_and_apart_from_the_file() {
    let typed = "-- a comment\nsq x ==> x * x\n{ 1 < 2 => sq 3; 0 }\n{ a := 2; a * a }\nstdout << 1; stdout << 2\nz := 3\n";
    let sandbox = with_file("typed", typed);
    fs::write(sandbox.path("e.as"), "#include \"basiclib\"\nstdout << \"not run\";").unwrap();
    let outcome = sandbox.run("aether repl e.as < typed").exits(0);
    assert_eq!(outcome.stdout, "9 @ Integer\n4 @ Integer\n12\n3 @ Integer\n");
    assert_contains(&sandbox.run("aether eval e.as 'z := 3'").exits(2).stderr, "inside braces");
    assert_contains(&sandbox.run("aether eval e.as ''").exits(2).stderr, "no expression");
}

#[test]
fn a_forgotten_semicolon_gets_a_hint() {
    let sandbox = with_file("s.as", "#include \"basiclib\"\na: Integer == 1\nb: Integer == 2;");
    assert_contains(
        &sandbox.run("aether s.as").exits(1).stderr,
        "s.as:2: this is applied to the next line; is a `;` missing?",
    );
}

#[test]
fn a_long_line_keeps_its_columns() {
    let sandbox = with_file("l.as", format!("#include \"basiclib\"\n{}wrong;", "1; ".repeat(200)));
    assert_contains(&sandbox.run("aether l.as").exits(1).stderr, "l.as:2:601");
}
