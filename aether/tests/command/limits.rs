//! What happens past each limit, and that nothing overflows the stack below them.

use crate::assert_contains;
use crate::support::{Outcome, Sandbox};
use std::fs::{self, File};

const OPENING: &str = "#include \"aldor\"\nimport from Integer;\nRow(n: Integer): with == add;\n";
const CHAIN: usize = 100_000;

/// Gives `program` to `command`, with only the built-in library.
fn outcome(command: &str, program: &str) -> Outcome {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("p.as"), format!("{OPENING}{program}")).unwrap();
    sandbox.run(&format!("ALDORROOT=absent aether {command} p.as"))
}

fn chain(length: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..length).map(|place| link(place, place + 1) + ";\n").collect()
}

#[test]
fn a_file_that_is_too_long_is_refused() {
    let sandbox = Sandbox::new();
    for (name, mebibytes) in [("huge.as", 1024), ("huge.ap", 1024), ("huge.hs", 1024), ("long.as", 33)] {
        File::create(sandbox.path(name)).unwrap().set_len(mebibytes << 20).unwrap();
    }
    for (line, status, limit) in [
        ("aether check huge.as", 2, "limit of 256 MiB"),
        ("aether check huge.ap", 2, "limit of 256 MiB"),
        ("aether check huge.hs", 2, "limit of 256 MiB"),
        ("aether check --from ap - < /dev/zero", 2, "limit of 256 MiB"),
        ("aether check long.as", 1, "limit of 32 MiB"),
        ("echo '#include \"huge\"' | aether check --from as -", 1, "limit of 256 MiB"),
        ("echo '#include \"long\"' | aether check --from as -", 1, "limit of 32 MiB"),
    ] {
        assert_contains(&sandbox.run(line).exits(status).stderr, limit);
    }
}

#[test]
fn text_that_is_left_out_counts_towards_the_limit() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("part.as"), format!("#if Never\n{}\n#endif\n", "x".repeat(1 << 20))).unwrap();
    fs::write(sandbox.path("p.as"), "#reinclude \"part\"\n".repeat(40)).unwrap();
    assert_contains(&sandbox.run("aether check p.as").exits(1).stderr, "limit of 32 MiB");
}

#[test]
fn includes_are_limited_in_depth_and_number() {
    let sandbox = Sandbox::new();
    for level in 0..=200 {
        fs::write(sandbox.path(format!("f{level}.as")), format!("#include \"f{}\"\n", level + 1)).unwrap();
    }
    assert_contains(&sandbox.run("aether check f0.as").exits(1).stderr, "limit of 200");
    fs::write(sandbox.path("empty.as"), "").unwrap();
    fs::write(sandbox.path("p.as"), "#reinclude \"empty\"\n".repeat(20_001)).unwrap();
    assert_contains(&sandbox.run("aether check p.as").exits(1).stderr, "limit of 20000");
}

#[test]
fn a_dump_that_nests_too_deeply_is_refused() {
    let sandbox = Sandbox::new();
    for name in ["deep.ap", "deep.hs"] {
        fs::write(sandbox.path(name), "(Not ".repeat(1_000_001)).unwrap();
        assert_contains(&sandbox.run(&format!("aether check {name}")).exits(2).stderr, "limit of 1000000");
    }
}

#[test]
fn arithmetic_in_a_type_is_limited() {
    let sum = (0..150).map(|index| format!("u{index}")).collect::<Vec<_>>().join(" + ");
    let unknowns = chain(150, |index, _| format!("u{index}: Integer"));
    let opening = format!("import from MachineInteger;\n{}", "square(n: Integer): Integer == n * n;");
    let parameters = unknowns.replace(";\n", ", ");
    for (size, limit) in [
        ("3^4000000000".to_owned(), "more than 4194304 bits"),
        ("square(2^3000000)".to_owned(), "more than 4194304 bits"),
        ("gcd(2^2000000 - 3, 2^1900000 - 5)".to_owned(), "--max-eval-steps"),
        ("lcm(2^2000000 - 3, 2^1900000 - 5)".to_owned(), "--max-eval-steps"),
        ("if (2^2000000 - 3) * u0 = (2^1900000 - 5) * u1 then 1 else 2".to_owned(), "--max-eval-steps"),
        ("9".repeat(2_000_000), "limit of 1048576 digits"),
        (format!("square({sum})"), "more than 10000 terms"),
    ] {
        let program = format!("{opening}\nf({parameters}r: Row({size})): Row(1) == r;");
        assert_contains(&outcome("check", &program).exits(1).stderr, limit);
    }
}

#[test]
fn an_expression_that_nests_too_deeply_is_refused() {
    for (terms, limit) in [(250_002, "limit of 250000"), (1_000_002, "limit of 1000000")] {
        let program = format!("n: Integer == 1;\nsum: Integer == n{};", " + n".repeat(terms));
        assert_contains(&outcome("check", &program).exits(1).stderr, limit);
    }
}

#[test]
fn types_that_never_end_leave_less_to_those_after_them() {
    let uses = chain(100, |own, _| format!("f{own}(r: Row(wide({own} + 100))): Row(0) == r"));
    let program = format!(
        "wide(n: Integer): Integer == if n = 0 then 0 else wide(n - 1) + wide(n - 1);
        {uses}small(r: Row(wide 3)): Row(0) == r;"
    );
    let report = outcome("check", &program).exits(1).stderr;
    assert_eq!(report.matches("takes more than --max-eval-steps=10000000").count(), 1);
    assert_eq!(report.matches("more than other types have left").count(), 99);
    assert_contains(&report, "100 rejected");
}

#[test]
fn a_costly_call_is_made_once() {
    let program = "wide(n: Integer): Integer == if n = 0 then 0 else wide(n - 1) + wide(n - 1);
        once(r: Row(wide 14)): Row(0) == r;
        twice(r: Row(wide 14, wide 14)): Row(0, 0) == r;
        Row(m: Integer, n: Integer): with == add;";
    outcome("check --max-eval-steps=40000", program).exits(0);
    assert_contains(
        &outcome("check --max-eval-steps=40000 --no-eval-cache", program).exits(1).stderr,
        "1 rejected",
    );
}

#[test]
fn a_run_that_recurses_without_end_is_stopped() {
    for program in [
        "f(n: Integer): Integer == 1 + f(n + 1);\nf 0;",
        "g(): Generator Integer == generate for x in g() repeat yield x;\nfor y in g() repeat y;",
    ] {
        assert_contains(&outcome("run", program).exits(1).stderr, "nest more than 1200000 deep");
    }
}

#[test]
fn a_long_line_of_parents_is_refused_by_name() {
    let parents = chain(600, |own, next| format!("C{own}: Category == C{next} with"));
    let program = format!("{parents}C600: Category == with;\nD: C0 == add;");
    assert_contains(&outcome("check", &program).exits(1).stderr, "limit of 500 generations");
}

#[test]
fn ancestors_and_extensions_are_limited_in_number() {
    let parents = chain(40, |last, own| {
        let choices = format!("if T has K{own} then C{last}(T); if T has L{own} then C{last}(T)");
        format!(
            "K{own}: Category == with; L{own}: Category == with; C{own}(T: Type): Category == with {{ {choices} }}"
        )
    });
    let program = format!("C0(T: Type): Category == with;\n{parents}D(T: Type): C40(T) == add;");
    assert_contains(&outcome("check", &program).exits(1).stderr, "limit of 10000 ancestors");
    let extended =
        |count| format!("D: with == add;\n{}", chain(count, |_, _| "extend D: with == add".into()));
    outcome("check --strict", &extended(1000)).exits(0);
    assert_contains(&outcome("check", &extended(1001)).exits(1).stderr, "limit of 1000");
}

#[test]
fn an_output_that_is_too_long_is_refused() {
    let doubling = chain(15, |last, own| format!("M{own} ==> M{last} + M{last}"));
    let program =
        format!("import from String;\nM0 ==> \"{}\";\n{doubling}s: String == M15;", "x".repeat(100_000));
    for format in ["as", "ap", "hs"] {
        assert_contains(
            &outcome(&format!("export -o out.{format}"), &program).exits(2).stderr,
            "limit of 256 MiB",
        );
    }
}

#[test]
fn a_message_cuts_a_long_term_short() {
    let report = outcome("check", &format!("f(r: Row {}): Row 1 == r;", "7".repeat(100_000))).exits(1).stderr;
    assert_contains(&report, "777...`");
    assert!(report.len() < 20_000);
}

#[test]
fn only_so_many_misspellings_are_looked_into() {
    let program =
        format!("total: Integer == 1;\n{}", chain(150, |own, _| format!("c{own}: Integer == totl")));
    let report = outcome("check", &program).exits(1).stderr;
    assert_eq!(
        (report.matches("has no meaning").count(), report.matches("did you mean").count()),
        (150, 100)
    );
}

#[test]
fn conditions_on_deeply_nested_domains_are_decided() {
    let nested = |leaf| format!("{}{leaf}{}", "Box(".repeat(100), ")".repeat(100));
    let program = |leaf| {
        format!(
            "Kind: Category == with; Good: Kind == add; Bad: with == add;
            Box(T: Type): with {{ if T has Kind then Kind }} == add;
            Needs(T: Kind): with == add;
            X == Needs({});",
            nested(leaf)
        )
    };
    outcome("check --strict", &program("Good")).exits(0);
    assert_contains(
        &outcome("check --strict", &program("Bad")).exits(1).stderr,
        "does not have the category",
    );
}

#[test]
fn a_name_with_very_many_meanings_is_resolved() {
    let domains = chain(200, |own, _| {
        format!(
            "D{own}: with {{ z: %; twice: % -> % }} == add {{ z: % == 1 pretend %; twice(x: %): % == x }};\nimport from D{own}"
        )
    });
    outcome("check", &format!("{domains}x: D199 == twice twice z;")).exits(0);
    assert_contains(&outcome("check", &format!("{domains}x == twice z;")).exits(1).stderr, "ambiguous");
    let program = format!("{domains}f(x: Integer): Integer == x; f(x: Row 1): Integer == 1; f z;");
    assert_contains(&outcome("check", &program).exits(1).stderr, "argument 1 has type `D0` or `D1`");
}

#[test]
fn costly_tests_soon_teach_nothing() {
    let costly = chain(200, |own, _| {
        format!("f{own}(n: Integer, r: Row n): Row(n + 0) == if wide({own} + 99) = n then r else r")
    });
    let program = |earlier: &str| {
        format!(
            "wide(n: Integer): Integer == if n = 0 then 0 else wide(n - 1) + wide(n - 1);
            {earlier}cheap(n: Integer, r: Row n, s: Row 0): Row 0 == if wide 3 = n then r else s;
            dear(n: Integer, r: Row n, s: Row 0): Row 0 == if wide 11 = n then r else s;"
        )
    };
    outcome("check", &program("")).exits(0);
    assert_contains(&outcome("check", &program(&costly)).exits(1).stderr, " 1 rejected");
}

#[test]
fn a_long_chain_of_definitions_evaluates() {
    let links = chain(CHAIN, |last, own| format!("c{own}: Integer == c{last} + 1"));
    let program = format!("c0: Integer == 0;\n{links}f(r: Row c{CHAIN}): Row {CHAIN} == r;");
    outcome("check --strict", &program).exits(0);
}

#[test]
fn a_long_chain_of_forward_references_is_total() {
    let links = chain(CHAIN, |own, next| format!("c{own}: Integer == c{next} + 1"));
    let program = format!("f(r: Row c0): Row {CHAIN} == r;\n{links}c{CHAIN}: Integer == 0;");
    outcome("check --total", &program).exits(0);
}

#[test]
fn a_long_chain_of_omitted_types_is_inferred() {
    let links = chain(CHAIN, |own, next| format!("c{own} == c{next}"));
    outcome("check --strict", &format!("{links}c{CHAIN}: Integer == 0;")).exits(0);
}

#[test]
fn a_value_a_million_deep_is_dropped() {
    for (ty, first, next) in [
        ("Union(end: Integer, more: Record(rest: T))", "[0]", "[[last]@Record(rest: T)]"),
        ("Integer -> Integer", "(x: Integer): Integer +-> x", "(x: Integer): Integer +-> last x"),
        ("Generator Integer", "generate yield 1", "generate for x in last repeat yield x"),
    ] {
        let program = format!(
            "T == {ty};\nimport from T, Record(rest: T);\nwrap(last: T): T == {next};
             build(): Integer == {{ v: T := {first}; for i in 1..1000000 repeat v := wrap v; 1 }}\nbuild();"
        );
        outcome("run", &program).exits(0);
    }
}

#[test]
fn a_kill_in_the_middle_of_a_write_leaves_the_earlier_output() {
    let sandbox = crate::sandbox();
    for command in ["convert plain.ap -o out.ap", "convert plain.ap -o link.ap", "compile -Fhs=link.hs p.as"]
    {
        let prepare = "echo earlier > out.ap; ln -sf out.ap link.ap; ln -sf out.ap link.hs
            cp fixtures/accepted/plain.as p.as";
        sandbox.run(prepare).exits(0);
        // The signal for a file that grows past its limit kills the writer after the first block.
        let killed =
            sandbox.run(&format!("ulimit -c 0; ulimit -f 1; AETHER_ALDOR=/bin/true exec aether {command}"));
        assert_eq!(killed.status, None, "{command}: {killed:?}");
        assert_eq!(sandbox.read("out.ap"), "earlier\n", "{command}");
    }
}
