//! `check` and `audit` on many files at once, with no Aldor installation in sight.

use crate::output::closed_pipe;
use crate::support::{Outcome, Sandbox};
use crate::{assert_contains, sandbox};
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

pub fn aether(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = sandbox.command("sh");
    command.args(["-c", &format!("exec aether {arguments}")]).env("ALDORROOT", "nowhere");
    command
}

/// The exit status, or nothing if the process had to be stopped.
pub fn status_in_time(child: &mut Child) -> Option<i32> {
    for _ in 0..3000 {
        if let Some(status) = child.try_wait().unwrap() {
            return status.code();
        }
        sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    None
}

#[test]
fn any_number_of_jobs_prints_the_bytes_of_one() {
    let sandbox = sandbox();
    fs::write(sandbox.path("syntax.as"), "f(").unwrap();
    let files =
        "fixtures/rejected/*.ap missing.as fixtures/audit/*.as syntax.as fixtures/unchecked/*.ap plain.ap";
    for command in ["check", "audit", "check --message-format=json", "audit --message-format=json"] {
        let printed = |jobs: &str| {
            let line = format!("{command} {jobs} --max-eval-depth=1000 {files}");
            let outcome = Outcome::of(&mut aether(&sandbox, &line)).exits(2);
            (outcome.stdout, outcome.stderr)
        };
        let alone = printed("-j1");
        assert_contains(&format!("{alone:?}"), "syntax.as");
        for jobs in ["", "-j 3", "--jobs=1000000"] {
            assert_eq!(printed(jobs), alone, "{command} {jobs}");
        }
    }
}

#[test]
fn a_later_file_is_read_while_an_earlier_one_waits_and_is_reported_after_it() {
    let sandbox = sandbox();
    sandbox.run("mkfifo first.ap second.ap").exits(0);
    let mut child = aether(&sandbox, "-j2 first.ap second.ap 2> messages").spawn().unwrap();
    let feed = "cat plain.ap > second.ap; cat plain.ap > first.ap";
    let mut feeder = sandbox.command("sh").args(["-c", feed]).spawn().unwrap();
    assert_eq!((status_in_time(&mut child), status_in_time(&mut feeder)), (Some(0), Some(0)));
    let messages = sandbox.read("messages");
    let names: Vec<_> = messages.lines().map(|line| line.split_once(':').unwrap().0).collect();
    assert_eq!(names, ["first.ap", "second.ap", "2 files"]);
}

#[test]
#[cfg(target_os = "linux")]
fn results_stream_and_there_is_a_thread_for_each_job_unless_there_is_one() {
    let sandbox = sandbox();
    for (jobs, threads) in [(1, 1), (2, 3), (9, 4)] {
        let mut command = aether(&sandbox, &format!("check -j{jobs} --from ap plain.ap - plain.ap"));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        assert_contains(&first, "plain.ap: ");
        assert_eq!(fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count(), threads);
        child.wait().unwrap();
    }
}

#[test]
fn workers_survive_deep_nesting() {
    let sandbox = sandbox();
    let (opening, closing) = ("f(".repeat(9_000), ")".repeat(9_000));
    let program = format!(
        "#include \"aldor\"\nimport from Integer;\nf(n: Integer): Integer == n;\nx: Integer == {opening}1{closing};\n"
    );
    fs::write(sandbox.path("deep.as"), program).unwrap();
    let outcome = Outcome::of(&mut aether(&sandbox, "check -j2 deep.as deep.as")).exits(0);
    assert_contains(&outcome.stderr, "2 files: ");
}

#[test]
fn a_closed_pipe_leaves_the_remaining_files_unread() {
    let sandbox = sandbox();
    // Opening this would wait for ever.
    sandbox.run("mkfifo never.ap").exits(0);
    let files = "fixtures/rejected/mismatch.ap ".repeat(200) + "never.ap";
    for jobs in [1, 2] {
        for command in ["check --message-format=json", "audit"] {
            let mut command = aether(&sandbox, &format!("{command} -j{jobs} {files} 2> messages"));
            assert_eq!(status_in_time(&mut command.stdout(closed_pipe()).spawn().unwrap()), Some(2));
            assert_eq!(sandbox.read("messages"), "");
        }
        let mut command = aether(&sandbox, &format!("check -j{jobs} {files}"));
        assert_eq!(status_in_time(&mut command.stderr(closed_pipe()).spawn().unwrap()), Some(2));
    }
}

#[test]
fn a_pipe_or_a_file_gets_no_progress_bar() {
    let outcome = Outcome::of(aether(&sandbox(), "check plain.ap plain.ap").env("TERM", "xterm")).exits(0);
    assert_eq!(outcome.stderr.lines().count(), 3);
    assert!(!outcome.stderr.contains(['\r', '\x1b']), "{:?}", outcome.stderr);
}

#[test]
fn jobs_must_be_a_positive_number() {
    let sandbox = sandbox();
    for jobs in ["-j0", "--jobs=-1", "--jobs=many"] {
        assert_contains(&sandbox.run(&format!("aether check {jobs} plain.ap")).exits(2).stderr, "--jobs");
    }
}
