//! `aether compile`, the scripts and the example project, with the real compiler.

use crate::support::{Sandbox, project};
use crate::{needing_compiler, trial};
use libtest_mimic::Trial;
use std::fs;

/// It needs an edit on line 7, and its assertion on line 10 fails.
const EDITED: &str = r#"#include "aldor"
import from Integer;
V(n: Integer): with {
  zero: %; ++ The origin.
} == add { Rep == Integer; zero: % == per 0 }

same(v: V(2 + 1)): V(3) == v;
count(): () == {
  for i in 1..2 repeat
    assert(i < 2);
}
count();
"#;

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, fn()); 18] = [
        ("project", project_rebuilds_what_a_change_affects),
        ("several sources", later_sources_see_earlier_interfaces),
        ("lines and comments", an_edited_file_keeps_lines_and_comments),
        ("unedited", an_unedited_file_gives_the_compilers_bytes),
        ("library folder", a_library_folder_survives_the_rewriting),
        ("library folder's place", a_library_folder_holds_from_its_line_on),
        ("reasons", a_refused_file_gets_its_unchecked_reasons),
        ("macros", an_edited_file_exports_its_macros),
        ("edited include", an_edit_in_an_include_loses_macros_with_a_warning),
        ("includes and lines", messages_name_each_files_own_lines),
        ("encodings", any_encoding_builds_with_or_without_an_edit),
        ("constant types", only_doubtful_type_functions_are_warned_of),
        ("archive", an_archive_is_ordered_by_one_rule),
        ("removed object", an_interface_goes_with_its_object),
        ("native archive", a_program_depends_on_native_archives),
        ("no interface", an_object_that_never_had_an_interface_stays_built),
        ("odd names", make_reads_odd_names),
        ("RUN", run_goes_past_type_errors_only),
    ];
    tests.map(|(name, test)| needing_compiler(trial(format!("building: {name}"), test))).into()
}

fn in_project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("cp -R '{}' . && cp fixtures/project/*.as .", project().join("scripts").display()))
        .exits(0);
    fs::write(sandbox.path("the_edited.as"), EDITED).unwrap();
    sandbox
}

fn project_rebuilds_what_a_change_affects() {
    let sandbox = in_project();
    let run =
        |line: &str| sandbox.run(&format!("unset MAKEFLAGS; cd fixtures/project && {line}")).exits(0).stdout;
    let compiled = |change: &str| {
        let printed = run(&format!("{change} && make -j"));
        let mut sources: Vec<_> = printed.split_whitespace().filter(|word| word.ends_with(".as")).collect();
        sources.sort();
        sources.join(" ")
    };
    assert_eq!(compiled("true"), "greeting.as main.as shapes.as");
    assert_eq!(run("./demo && make -q"), "totals\n6\n12\n18\n");
    assert_eq!(compiled("echo > extra.as; echo '#include \"extra\"' >> main.as"), "main.as");
    assert_eq!(compiled("touch extra.as"), "main.as");
    assert_eq!(compiled("touch shapes.as"), "main.as shapes.as");
    assert_eq!(compiled("rm shapes.aei"), "main.as shapes.as");
    assert_eq!(
        run("make -q && make -s clean && LC_ALL=C ls -A"),
        "Makefile\nextra.as\ngreeting.as\nmain.as\nshapes.as\n"
    );
}

fn later_sources_see_earlier_interfaces() {
    let sandbox = in_project();
    let outcome = sandbox.run("aether compile --strict shapes.as greeting.as main.as").exits(0);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("\nshapes.as:\n\ngreeting.as:\n\nmain.as:\n", ""));
    assert_eq!(sandbox.run("scripts/axiomxl -Ginterp main.as").exits(0).stdout, "totals\n6\n12\n18\n");
}

fn an_edited_file_keeps_lines_and_comments() {
    let sandbox = in_project();
    let outcome = sandbox.run("aether compile -Fasy -Ginterp the_edited.as").exits(1);
    assert!(outcome.stdout.contains("Assertion failed at the_edited:10: i < 2"), "{outcome:?}");
    assert!(sandbox.read("the_edited.asy").contains("The origin."));
}

fn an_unedited_file_gives_the_compilers_bytes() {
    let flags = "-Q2 -Zdb -Fao -Fc -Ffm greeting.as";
    let line = format!("mkdir a b && aldor -Ra {flags} && aether compile -Rb {flags} && rm b/greeting.aei");
    assert_eq!(in_project().run(&format!("{line} && diff -r a b")).exits(0).stdout, "");
}

fn a_library_folder_survives_the_rewriting() {
    let sandbox = in_project();
    fs::write(sandbox.path("main.as"), format!("#libraryDir \"my__lib\"\n{}", sandbox.read("main.as")))
        .unwrap();
    sandbox.run("mkdir my_lib && aether compile -Rmy_lib shapes.as greeting.as").exits(0);
    sandbox.run("aether compile --strict main.as && test -f main.ao").exits(0);
}

fn a_library_folder_holds_from_its_line_on() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir x y").exits(0);
    for (folder, size) in [(".", 1), ("x", 2), ("y", 3)] {
        let unit = format!("#include \"aldor\"\nimport from Integer;\nsize(): Integer == {size};\n");
        fs::write(sandbox.path(format!("{folder}/a.as")), unit).unwrap();
        sandbox.run(&format!("cd {folder} && aether compile a.as")).exits(0);
    }
    let (library, x, y) = ("#library A \"a.ao\"\n", "#libraryDir \"x\"\n", "#libraryDir \"y\"\n");
    for (lines, size) in [
        (format!("{library}{x}"), 1),
        (format!("#if Never\n{x}#endif\n{library}"), 1),
        (format!("{x}{library}{y}"), 2),
        (format!("{x}{y}{library}"), 3),
        (format!("#library B \"a.ao\"\n{x}{library}"), 1),
        (format!("{x}#library B \"a.ao\"\n{y}{library}"), 2),
    ] {
        let plain = format!(
            "#include \"aldor\"\n#include \"aldorio\"\n{lines}import from A, Integer;\nstdout << size() << newline;\n"
        );
        let edited = format!("{plain}V(n: Integer): with == add;\nf(v: V(size())): V({size}) == v;\n");
        fs::write(sandbox.path("plain.as"), plain).unwrap();
        fs::write(sandbox.path("m.as"), edited).unwrap();
        let line = "aldor -Ginterp plain.as && aether check --strict m.as && aether compile -Ginterp m.as";
        assert_eq!(sandbox.run(line).exits(0).stdout, format!("{size}\n{size}\n"), "{lines}");
    }
}

fn a_refused_file_gets_its_unchecked_reasons() {
    let sandbox = in_project();
    sandbox.run("aether compile shapes.as greeting.as && rm shapes.aei").exits(0);
    for goal in ["-Fao", "-Ginterp"] {
        let outcome = sandbox.run(&format!("! aether compile {goal} main.as")).exits(0);
        assert!(outcome.stderr.contains("no up-to-date interface for `shapes.ao`"), "{outcome:?}");
    }
    let fails_as_it_runs = "#include \"aldor\"\n#library S \"shapes.ao\"\nimport from S;\nf(n: Integer): Integer == cells(n, n);\nnever;\n";
    fs::write(sandbox.path("m.as"), fails_as_it_runs).unwrap();
    assert!(sandbox.run("aether check m.as").stderr.contains("unchecked:"));
    assert!(!sandbox.run("! aether compile -Ginterp m.as").exits(0).stderr.contains("unchecked"));
}

fn an_edited_file_exports_its_macros() {
    let sandbox = in_project();
    fs::write(sandbox.path("ten.as"), format!("{EDITED}macro export TEN == 10;\n")).unwrap();
    let user = "#include \"aldor\"\n#library T \"ten.ao\"\nimport from T;\nimport from Integer;\nx: Integer == TEN;\n";
    fs::write(sandbox.path("user.as"), user).unwrap();
    assert_eq!(sandbox.run("aether compile ten.as && aldor user.as").exits(0).stderr, "");
}

fn an_edit_in_an_include_loses_macros_with_a_warning() {
    let sandbox = in_project();
    fs::write(sandbox.path("m.as"), "#include \"the_edited\"\nmacro export TEN == 10;\n").unwrap();
    assert!(sandbox.run("aether compile m.as").exits(0).stderr.contains("exports no macros"));
}

fn messages_name_each_files_own_lines() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir src").exits(0);
    let source = "#include \"aldor\"\n#pile\n#include \"part\"\nx: Integer == f 1\nf(n: Integer): Integer ==\n  \
        assert(n > 1)\n  n\nb(): Boolean == { () +->* 1; nobody }\n";
    fs::write(sandbox.path("src/m.as"), source).unwrap();
    fs::write(sandbox.path("src/part.as"), "import from Integer\na(): Boolean == { () +->* 1; nobody }\n")
        .unwrap();
    let printed = sandbox.run("! aether compile src/m.as").exits(0).stdout;
    assert!(
        printed.contains("\"src/part.as\", line 2:") && printed.contains("\"src/m.as\", line 8:"),
        "{printed}"
    );
    let outcome = sandbox.run("sed -i.old /Boolean/d src/*.as; aether compile -Ginterp src/m.as").exits(1);
    assert!(outcome.stdout.contains("Assertion failed at m:6: n > 1"), "{outcome:?}");
}

fn any_encoding_builds_with_or_without_an_edit() {
    let sandbox = Sandbox::new();
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (encode, size) in encodings.into_iter().flat_map(|encode| [(encode, "3"), (encode, "2 + 1")]) {
        fs::write(sandbox.path("part.as"), encode(&EDITED.replace("2 + 1", "3").replace("i < 2", "i < 3")))
            .unwrap();
        let main = format!("#include \"part\"\nf(v: V({size})): V(3) == v;\nassert(1 > 2);\n");
        fs::write(sandbox.path("m.as"), encode(&main)).unwrap();
        let outcome = sandbox.run("aether compile -Ginterp m.as").exits(1);
        assert!(outcome.stdout.starts_with("Assertion failed at m:3"), "{outcome:?}");
    }
}

fn only_doubtful_type_functions_are_warned_of() {
    let sandbox = Sandbox::new();
    let head = "#include \"aldor\"\nimport from Integer;\ncount: Integer := 0;\n\
        bump(): Integer == { free count; count := count + 1 }\n";
    let compiled = |compiler: &str, functions: [&str; 2]| {
        fs::write(sandbox.path("m.as"), format!("{head}{}\n{}\n", functions[0], functions[1])).unwrap();
        sandbox.run(&format!("{compiler} m.as")).exits(0).stdout
    };
    let constant = "F(n: Integer): Type == Integer; G(n: Integer): Category == PrimitiveType;";
    let doubtful = "H(): Type == { bump(); String }";
    assert!(compiled("aldor", [constant, ""]).contains("might not be constant"));
    assert_eq!(compiled("aether compile", [constant, ""]), "");
    for options in ["", "-Mno-source", "-M0 -Mwarnings"] {
        let alone = compiled(&format!("aldor {options}"), ["", doubtful]);
        assert!(alone.contains("might not be constant"));
        assert_eq!(compiled(&format!("aether compile {options}"), [constant, doubtful]), alone);
    }
    assert!(compiled("aether compile -M3", [constant, doubtful]).contains("0 errors, 1 warnings"));
}

fn an_archive_is_ordered_by_one_rule() {
    let sandbox = in_project();
    fs::write(sandbox.path("main.as"), sandbox.read("main.as").replace("shapes.ao", "libsh.al")).unwrap();
    let rules = "ALDOR_SOURCES = main.as shapes.as greeting.as\nmain.ao: libsh.al\n\
        libsh.al: shapes.ao\n\tar cr $@ $^\ninclude scripts/aether.mk\n";
    fs::write(sandbox.path("Makefile"), rules).unwrap();
    sandbox.run("unset MAKEFLAGS; make -j AETHERFLAGS=--strict && test -f main.aei && make -q").exits(0);
}

fn an_interface_goes_with_its_object() {
    let sandbox = in_project();
    sandbox.run("aether compile greeting.as && test -f greeting.aei").exits(0);
    sandbox.run("aether compile -Ginterp greeting.as && test ! -e greeting.ao -a ! -e greeting.aei").exits(0);
}

fn a_program_depends_on_native_archives() {
    let sandbox = in_project();
    sandbox.run("mkdir lib && aether compile -Fao -Fo shapes.as && ar cr lib/libsh.al shapes.ao").exits(0);
    sandbox.run("ar cr lib/libsh.a shapes.o").exits(0);
    sandbox.run("aether compile --dep-file=d -Ylib -lsh -laldor -Fx greeting.as").exits(0);
    assert!(sandbox.read("d").contains("\nlib/libsh.a:\n"));
}

fn an_object_that_never_had_an_interface_stays_built() {
    let make = "make -f scripts/aether.mk ALDOR_SOURCES=greeting.as AETHERFLAGS=--no-prepass greeting.ao";
    in_project().run(&format!("unset MAKEFLAGS; {make} && {make} -q")).exits(0);
}

fn make_reads_odd_names() {
    let sandbox = in_project();
    fs::write(sandbox.path("Makefile"), "include d\nx.ao:\n\ttouch $@\n").unwrap();
    for name in ["a b", "a#b", "a$b", "a:b", "a%b", "a=b", "a|b", "a*b", "a[b]"] {
        fs::write(sandbox.path(format!("{name}.as")), "").unwrap();
        fs::write(sandbox.path("x.as"), format!("#include \"greeting\"\n#include \"{name}.as\"\n")).unwrap();
        sandbox.run("touch -t 200101010000 *.as; aether compile --dep-file=d x.as && make -q").exits(0);
        sandbox.run(&format!("touch -t 209901010000 '{name}.as'; make -q")).exits(1);
    }
}

fn run_goes_past_type_errors_only() {
    let sandbox = in_project();
    assert!(sandbox.run("scripts/RUN greeting.as").exits(0).stderr.contains("0 rejected"));
    assert!(sandbox.run("scripts/RUN the_edited.as").exits(1).stderr.contains("give -f"));
    assert!(sandbox.run("scripts/RUN the_edited.as -f").exits(0).stderr.contains("0 rejected"));
    sandbox.run("aether check the_edited.hs && test ! -e greeting.ao").exits(0);
    assert!(sandbox.run("echo 'f(;' > cut.as; scripts/RUN cut.as -f").exits(1).stdout.contains("(Error)"));
    assert!(!sandbox.path("cut.hs").exists());
    sandbox.run("scripts/RUN").exits(2);
}
