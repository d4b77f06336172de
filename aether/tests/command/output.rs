//! Where a tree goes, and what is left when it cannot be written.

use crate::support::{Outcome, Sandbox, entries};
use crate::{assert_contains, objects, sandbox};
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt};

fn converted(sandbox: &Sandbox) -> String {
    sandbox.run("aether convert plain.ap -o - --to ap").exits(0).stdout
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_new_file_follows_the_umask_and_an_old_one_keeps_its_permissions() {
    let sandbox = sandbox();
    sandbox.run("umask 027; aether convert plain.ap -o new.ap").exits(0);
    assert_eq!(mode(&sandbox, "new.ap"), 0o640);
    sandbox.run("echo old > old.ap; chmod 604 old.ap; aether convert plain.ap -o old.ap").exits(0);
    assert_eq!(mode(&sandbox, "old.ap"), 0o604);
    assert_eq!(sandbox.read("old.ap"), converted(&sandbox));
}

#[test]
fn a_file_is_read_only_for_aether_when_it_is_for_the_shell() {
    let sandbox = sandbox();
    sandbox.run("echo old > out.ap; chmod 444 out.ap").exits(0);
    // The superuser may write any file.
    let writable = sandbox.run("test -w out.ap").status == Some(0);
    sandbox.run("aether convert plain.ap -o out.ap").exits(if writable { 0 } else { 2 });
    assert_eq!(sandbox.read("out.ap"), if writable { converted(&sandbox) } else { "old\n".into() });
    assert_eq!(mode(&sandbox, "out.ap"), 0o444);
}

#[test]
fn links_are_written_through_even_when_their_target_is_new() {
    let sandbox = sandbox();
    sandbox.run("mkdir far; ln -s real.ap far/second.ap; ln -s far/second.ap first.ap").exits(0);
    for prepare in ["true", "echo old > far/real.ap"] {
        sandbox.run(&format!("{prepare}; aether convert plain.ap -o first.ap")).exits(0);
        assert!(sandbox.path("first.ap").is_symlink() && sandbox.path("far/second.ap").is_symlink());
        assert_eq!(sandbox.read("far/real.ap"), converted(&sandbox));
    }
}

#[test]
fn the_input_may_be_the_output() {
    let sandbox = sandbox();
    let expected = converted(&sandbox);
    sandbox.run("aether convert plain.ap -o plain.ap").exits(0);
    assert_eq!(sandbox.read("plain.ap"), expected);
}

#[test]
fn open_descriptors_are_written_in_place() {
    let sandbox = sandbox();
    let tree = converted(&sandbox);
    assert_eq!(sandbox.run("aether convert plain.ap -o /dev/stdout --to ap").exits(0).stdout, tree);
    for destination in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/5 5>>"] {
        sandbox
            .run(&format!("echo first > log; aether convert plain.ap --to ap -o {destination} log"))
            .exits(0);
        assert_eq!(sandbox.read("log"), format!("first\n{tree}"));
    }
}

#[test]
fn a_named_pipe_stays_a_pipe() {
    let sandbox = sandbox();
    let outcome = sandbox.run("mkfifo pipe.ap; cat pipe.ap & aether convert plain.ap -o pipe.ap").exits(0);
    assert_eq!(outcome.stdout, converted(&sandbox));
    assert!(fs::metadata(sandbox.path("pipe.ap")).unwrap().file_type().is_fifo());
}

#[test]
fn json_makes_way_for_a_tree_on_standard_output() {
    let sandbox = sandbox();
    for destination in ["-", "/dev/stdout"] {
        let line = format!("aether convert --message-format=json plain.ap --to ap -o {destination}");
        let outcome = sandbox.run(&line).exits(0);
        assert_eq!(outcome.stdout, converted(&sandbox));
        assert_eq!(objects(&outcome.stderr)[0]["type"], "summary");
    }
}

#[test]
fn a_failure_leaves_earlier_files_whole_and_nothing_new() {
    let sandbox = sandbox();
    let prepare =
        "echo earlier | tee out.ap > source.as; echo '(' > cut.ap; mkdir folder.ap; ln -s loop.ap loop.ap";
    sandbox.run(prepare).exits(0);
    let before = entries(&sandbox.path("."));
    for (line, complaint) in [
        ("aether convert cut.ap -o out.ap", "cut.ap:"),
        // A limit on the size of files stops the write half way, as a full disk does.
        ("trap '' XFSZ; ulimit -f 1; aether convert plain.ap -o out.ap", "cannot write out.ap"),
        ("trap '' XFSZ; ulimit -f 1; aether convert plain.ap -o new.ap", "cannot write new.ap"),
        ("aether convert plain.ap -o nowhere/out.ap", "cannot write nowhere/out.ap: No such file"),
        ("aether convert plain.ap -o out.ap/inner.ap", "cannot write out.ap/inner.ap"),
        ("aether convert plain.ap -o folder.ap", "cannot write folder.ap"),
        ("aether convert plain.ap -o absent.ap/", "cannot write absent.ap/"),
        ("aether convert plain.ap -o loop.ap", "symbolic links"),
        ("aether convert cut.ap -o source.as", "cut.ap:"),
        ("aether convert plain.ap -o out.txt", "--to ap"),
        ("aether export plain.ap -o -", "--to ap"),
    ] {
        assert_contains(&sandbox.run(line).exits(2).stderr, complaint);
        assert_eq!(sandbox.read("out.ap") + &sandbox.read("source.as"), "earlier\nearlier\n", "{line}");
        assert_eq!(entries(&sandbox.path(".")), before, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_reported() {
    let sandbox = sandbox();
    for arguments in ["convert plain.ap -o - --to ap", "check --message-format=json plain.ap"] {
        let outcome = sandbox.run(&format!("aether {arguments} > /dev/full")).exits(2);
        assert_contains(&outcome.stderr, "cannot write standard output: No space left");
    }
}

/// The writing end of a pipe that nobody reads.
pub fn closed_pipe() -> io::PipeWriter {
    let mut writer = io::pipe().unwrap().1;
    // A process that another test is starting may hold the reading end for a moment.
    while writer.write(b" ").is_ok() {}
    writer
}

#[test]
fn a_closed_standard_output_ends_the_command_quietly() {
    let sandbox = sandbox();
    for arguments in ["convert plain.ap -o - --to ap", "check --message-format=json plain.ap"] {
        let outcome = Outcome::of(sandbox.command("aether").args(arguments.split(' ')).stdout(closed_pipe()));
        assert_eq!(outcome.exits(2).stderr, "");
    }
}

#[test]
fn a_closed_standard_error_changes_no_outcome() {
    let sandbox = sandbox();
    for (arguments, status) in [("convert --debug plain.ap -o out.ap", 0), ("check missing.ap", 2), ("-x", 2)]
    {
        Outcome::of(sandbox.command("aether").args(arguments.split(' ')).stderr(closed_pipe())).exits(status);
    }
}

#[test]
fn an_export_that_would_misbehave_is_refused() {
    let opening =
        "#include \"basiclib\"\nRow(n: Integer): with == add;\nedited(r: Row(1 + 1)): Row(2) == r;\n";
    for (program, complaint) in [
        (
            "D: with { f: Row 1 -> (); f: Row 2 -> () } == add { f(r: Row 1): () == {}; f(r: Row 2): () == {} }",
            "cannot tell `f",
        ),
        ("K(n: Integer): Category == with; g(D: Type): Boolean == D has K 3;", "cannot test for `K(3)`"),
        (
            "B(T: Type): Category == with { get: % -> T }; h(P: with { T: Type; L: B T }, l: L$P): T$P == get l;",
            "one exported type",
        ),
    ] {
        let sandbox = sandbox();
        fs::write(sandbox.path("p.as"), format!("{opening}{program}")).unwrap();
        sandbox.run("aether check --strict p.as").exits(0);
        assert_contains(&sandbox.run("aether export p.as -o out.as").exits(1).stderr, complaint);
        assert!(!sandbox.path("out.as").exists());
    }
}
