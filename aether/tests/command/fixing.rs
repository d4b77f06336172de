//! `aether fix`.

use crate::{assert_contains, objects, with_file};
use std::fs;
use std::os::unix::fs::PermissionsExt;

const SOURCE: &str = "#include \"aldor\"\nimport from Integer;\nV(n: Integer): with == add;\n\n\
    -- The same vector.\nsame(v: V(2 + 1)): V(3) == v;  -- Unchanged.";

fn fixed() -> String {
    SOURCE.replace("== v;", "== v pretend V(3);")
}

#[test]
fn only_the_edit_changes_and_only_once() {
    let sandbox = with_file("a.as", SOURCE);
    assert_contains(&sandbox.run("aether fix a.as").exits(0).stderr, "fixed a.as with 1 edit\n");
    assert_eq!(sandbox.read("a.as"), fixed());
    assert!(!sandbox.run("chmod a-w a.as; aether fix a.as").exits(0).stderr.contains("fixed"));
}

#[test]
fn inferred_types_are_written() {
    let sandbox = with_file(
        "a.as",
        "#include \"aldor\"\nimport from Integer;\nnext(n: Integer) ==\n\tn + 1; -- One.\n",
    );
    sandbox.run("aether fix a.as").exits(0);
    assert_contains(&sandbox.read("a.as"), "next(n: Integer): Integer ==\n\tn + 1; -- One.\n");
}

#[test]
fn permissions_and_links_stay() {
    let sandbox = with_file("a.as", SOURCE);
    sandbox
        .run("chmod 640 a.as && ln -s a.as link.as && aether fix link.as a.as && test -L link.as")
        .exits(0);
    assert_eq!(sandbox.read("a.as"), fixed());
    assert_eq!(fs::metadata(sandbox.path("a.as")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_diff_changes_nothing_and_applies() {
    for (name, ending) in [("a.as", "\n"), ("a b.as", "\r\n"), ("a\"b.as", "\r")] {
        let sandbox = with_file(name, SOURCE.replace('\n', ending));
        sandbox.run(&format!("aether fix --diff './{name}' > a.diff")).exits(0);
        assert_eq!(sandbox.read(name), SOURCE.replace('\n', ending));
        for (tool, line) in [("git", "git apply a.diff"), ("patch", "patch --binary -p1 < a.diff")] {
            if which::which(tool).is_ok() {
                fs::write(sandbox.path(name), SOURCE.replace('\n', ending)).unwrap();
                sandbox.run(line).exits(0);
                assert_eq!(sandbox.read(name), fixed().replace('\n', ending), "{tool}");
            }
        }
    }
}

#[test]
fn a_file_with_errors_is_left_alone_and_the_next_is_fixed() {
    let (sandbox, bad) = (with_file("a.as", SOURCE), format!("{SOURCE}\nx: Integer == nobody;\n"));
    fs::write(sandbox.path("bad.as"), &bad).unwrap();
    sandbox.run("aether fix bad.as a.as").exits(1);
    assert_eq!((sandbox.read("bad.as"), sandbox.read("a.as")), (bad, fixed()));
}

#[test]
fn the_options_of_a_check_hold() {
    let sandbox =
        with_file("a.as", format!("#if Wanted\n{SOURCE}\n#endif\nb(): Boolean == {{ local u; true }}\n"));
    assert_eq!(sandbox.run("aether fix --diff a.as").exits(0).stdout, "");
    assert_contains(&sandbox.run("aether fix --diff -DWanted a.as").exits(0).stdout, "pretend V(3)");
    assert_eq!(sandbox.run("aether fix --diff -DWanted --strict a.as").exits(1).stdout, "");
}

#[test]
fn an_edit_in_an_include_changes_nothing() {
    let (sandbox, main) = (with_file("part.as", SOURCE), "#include \"part\"\nf(v: V(1 + 1)): V(2) == v;\n");
    fs::write(sandbox.path("a.as"), main).unwrap();
    let found = objects(&sandbox.run("aether fix --message-format=json a.as").exits(2).stdout);
    assert_eq!([&found[0]["code"], &found[0]["file"]], ["cannot-fix", "part.as"]);
    assert_eq!(found[0]["line"], 6);
    assert_eq!((&*sandbox.read("a.as"), &*sandbox.read("part.as")), (main, SOURCE));
    sandbox.run("aether fix part.as a.as").exits(0);
}

#[test]
fn only_source_files_are_fixed() {
    let sandbox = crate::sandbox();
    for line in ["aether fix plain.ap", "aether fix --from as -"] {
        assert_contains(&sandbox.run(line).exits(2).stderr, "error[cannot-fix]");
    }
    assert_contains(&sandbox.run("aether fix missing.as").exits(2).stderr, "error[unreadable]");
}

#[test]
fn json_lists_the_edits_and_makes_way_for_a_diff() {
    let sandbox = with_file("a.as", SOURCE);
    let with_diff = sandbox.run("aether fix --diff --message-format=json a.as").exits(0);
    assert!(with_diff.stdout.starts_with("--- a/a.as\n+++ b/a.as\n@@ -3,4 +3,4 @@\n"), "{with_diff:?}");
    let found = objects(&sandbox.run("aether fix --message-format=json a.as").exits(0).stdout);
    assert_eq!(objects(&with_diff.stderr), found);
    assert_eq!([&found[0]["change"], &found[1]["type"]], ["pretend V(3)", "summary"]);
}

#[test]
fn a_rebuilt_if_keeps_each_comment_once_and_with_its_branch() {
    let head = "#include \"aldor\"\nimport from Boolean, Integer;\nV(n: Integer): with { zero: % } == add {\n\tRep == Integer; zero: % == per 0 }\n\
        big?(k: Integer): Boolean == k > 3;\nsay(k: Integer): () == {}\n";
    let braced = "f(k: Integer): () == {\n  if big? k then { -- large\n    w: V 2 := zero$V(1 + 1);\n  } else if big?(k + 4) then { -- middling\n    \
        u: V 3 := zero;\n  } else\n    say 2; -- small\n}\n";
    let piled = "#pile\nf(k: Integer): () ==\n    if big? k then -- large\n        w: V 2 := zero$V(1 + 1)\n        say 1 -- middling\n    \
        else -- small\n        say 2\n";
    for body in [braced, piled] {
        let sandbox = with_file("a.as", format!("{head}{body}"));
        sandbox.run("aether fix a.as").exits(0);
        let text = sandbox.read("a.as");
        let comments: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once("-- ")?.1)).collect();
        assert_eq!(comments, ["large", "middling", "small"], "{text}");
        assert!(text.contains("=>") && !text.contains(" \t"), "{text}");
    }
}

#[test]
fn a_macro_is_not_left_as_the_value_of_its_block() {
    let program = r#"#include "aldor"
import from Integer;
V(n: Integer): with { make: () -> % } == add { Rep == Integer; make(): % == per n }
f(k: Integer): V(12 quo k) == {
    k <= 0 => make();
    Share ==> V(12 quo k + 0);
    part(): Share == make();
    part();
}
"#;
    let sandbox = with_file("p.as", program);
    sandbox.run("aether fix p.as").exits(0);
    let text = sandbox.read("p.as");
    assert!(text.find("Share ==>").unwrap() < text.find("+->").unwrap(), "{text}");
}
