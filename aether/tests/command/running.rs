//! `aether run` on imperative programs.

use crate::support::Outcome;
use crate::{assert_contains, sandbox};
use std::fs;

const OPENING: &str = "#include \"aldor\"\n#include \"aldorio\"\nimport from Integer;
put(n: Integer): () == { stdout << n << \" \"; }
FailureType: Category == with { code: Integer };
Failure(n: Integer): FailureType == add { code: Integer == n }\n";

/// The outcomes with the installation, if there is one, and with none.
fn outcomes(program: &str) -> [Outcome; 2] {
    let sandbox = sandbox();
    fs::write(sandbox.path("p.as"), format!("{OPENING}{program}\n")).unwrap();
    ["aether run p.as", "ALDORROOT=/nonexistent aether run p.as"].map(|line| sandbox.run(line))
}

#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    for outcome in outcomes(program) {
        let outcome = outcome.exits(0);
        assert_eq!((outcome.stdout.trim_end(), outcome.stderr.as_str()), (expected, ""), "{program}");
    }
}

#[test]
fn assignment_changes_variables_and_shared_fields() {
    assert_prints("a: Integer := 1; b: Integer := 2; (a, b) := (b, a + b); put a; put b;", "2 3");
    assert_prints("r: Record(n: Integer) := [1]; s := r; s.n := 5; put(r.n);", "5");
    assert_prints("k: Integer := 1; f(): () == { free k; k := k + 1 } f(); f(); put k;", "3");
    assert_prints("k: Integer := 1; f(): () == { local k: Integer := 9; put k } f(); put k;", "9 1");
}

#[test]
fn assignment_to_an_application_calls_the_setter() {
    assert_prints(
        "set!(s: String, i: Integer, n: Integer): Integer == { put i; put n; i + n }
         f(s: String): Integer == s(2) := 3; put f \"\";",
        "2 3 5",
    );
}

#[test]
fn loops_step_filter_and_stop_with_their_shortest_iterator() {
    assert_prints("for i in 1..3 repeat put i; for j in 3..2 repeat put j;", "1 2 3");
    assert_prints("for i in 9..1 by -4 repeat put i;", "9 5 1");
    assert_prints("for i in 1..5 | odd? i repeat put i;", "1 3 5");
    assert_prints("for i in 1..2 for j in 10.. repeat put(i + j);", "11 13");
    assert_prints("n: Integer := 20; while n > 2 repeat { n := n quo 2; put n }", "10 5 2");
}

#[test]
fn jumps_leave_the_nearest_loop_or_function() {
    assert_prints("for i in 1..9 repeat { i = 2 => iterate; i = 4 => break; put i }", "1 3");
    assert_prints("for i in 1..2 repeat for j in 1.. repeat { j > i => break; put j }", "1 1 2");
    assert_prints("f(): Integer == { for i in 1.. repeat if i * i > 50 then return i; 0 } put f();", "8");
}

#[test]
fn a_generator_runs_only_as_far_as_it_is_asked() {
    assert_prints(
        "g: Generator Integer := generate { put 10; yield 1; put 20; yield 2; put 30 };
         put 0; for i in g repeat { put i; break } put 0; for j in g repeat put j;",
        "0 10 1 0 20 2 30",
    );
    assert_prints("for s in (i * i for i in 1.. | even? i) while s < 40 repeat put s;", "4 16 36");
}

#[test]
fn a_generator_may_be_recursive() {
    assert_prints(
        "g(n: Integer): Generator Integer == generate { if n > 1 then for i in g(n - 1) repeat yield i; yield n }
         for k in g 3 repeat put k;",
        "1 2 3",
    );
}

#[test]
fn an_exception_reaches_its_handler_through_each_cleanup() {
    assert_prints(
        "f(n: Integer): Integer == if n < 0 then throw Failure(7) else n;
         g(n: Integer): Integer == try f n catch E in { throw E } finally put 100;
         h(n: Integer): Integer == try g n catch E in { E has FailureType => code$E; throw E };
         put h 1; put h(-1);",
        "100 1 100 7",
    );
}

#[test]
fn an_exception_leaves_a_generator_and_its_loop() {
    assert_prints(
        "g(): Generator Integer == generate { yield 1; throw Failure(7) }
         f(): () == try { for i in g() repeat put i } catch E in { put 9 }; f();",
        "1 9",
    );
}

#[test]
fn an_exception_that_nothing_catches_stops_the_program() {
    for outcome in outcomes("f(): () == throw Failure(7); put 1; f(); put 2;") {
        let outcome = outcome.exits(1);
        assert_eq!(outcome.stdout, "1 ");
        assert_contains(&outcome.stderr, "Failure");
    }
}

#[test]
fn a_program_that_needs_compiled_code_stops_there_and_says_what_to_do() {
    for outcome in outcomes("import { twice: Integer -> Integer } from Foreign; put 1; put twice 2;") {
        let outcome = outcome.exits(1);
        assert_eq!(outcome.stdout, "1 ");
        assert_contains(&outcome.stderr, "`twice` needs compiled");
        assert_contains(&outcome.stderr, "export the program");
    }
}
