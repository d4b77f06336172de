//! Each program under `fixtures/`, against its snapshots and against the stock compiler.

use crate::support::{Outcome, Sandbox, entries, project};
use crate::{needing_compiler, trial};
use libtest_mimic::Trial;
use snapbox::{Data, assert_data_eq};
use std::fs;

/// `-Mno-source`, because a message about an include that is not at hand would be fatal.
const ALDOR: &str = "aldor -Mno-warnings -Mno-source";

/// The compiler leaves the flags of a dump's nodes unset, and so takes a `for` for an `xfor` about one time in 200.
const REREADINGS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Accepted,
    /// Accepted, and there only to be exported and run.
    Exported,
    /// Accepted only with the installed libraries, whose code `aether run` cannot run.
    Library,
    Unchecked,
    Rejected,
}

#[derive(Clone)]
struct Fixture {
    /// Its path from the root of the checkout, without an extension.
    stem: String,
    verdict: Verdict,
}

/// The tests of every fixture.
pub fn trials() -> Vec<Trial> {
    let groups = [
        ("accepted", Verdict::Accepted),
        ("exports", Verdict::Exported),
        ("library", Verdict::Library),
        ("unchecked", Verdict::Unchecked),
        ("rejected", Verdict::Rejected),
    ];
    let mut trials = Vec::new();
    for (folder, verdict) in groups {
        for source in entries(&project().join("fixtures").join(folder)) {
            if source.extension().is_some_and(|extension| extension == "as") {
                let stem = format!("fixtures/{folder}/{}", source.file_stem().unwrap().display());
                trials.extend(Fixture { stem, verdict }.trials());
            }
        }
    }
    trials
}

impl Fixture {
    fn trials(&self) -> Vec<Trial> {
        let test = |name: &str, body: fn(&Fixture, &Sandbox)| {
            let fixture = self.clone();
            trial(format!("{}::{name}", self.stem), move || body(&fixture, &Sandbox::new()))
        };
        let mut trials = vec![
            test("options_keep_the_verdict", Self::options_keep_the_verdict),
            needing_compiler(test("dump_is_fresh", Self::dump_is_fresh)),
            needing_compiler(test("source_reads_as_dumped", Self::source_reads_as_dumped)),
        ];
        if self.verdict != Verdict::Library {
            trials.push(test("source_gives_the_verdict", Self::source_gives_the_verdict));
        }
        if self.verdict != Verdict::Exported {
            trials.extend([test("check", Self::check), test("haskell_form", Self::haskell_form)]);
        }
        if matches!(self.verdict, Verdict::Accepted | Verdict::Exported | Verdict::Library) {
            trials.push(test("run", Self::run));
        }
        if self.verdict != Verdict::Rejected {
            trials.push(test("edits", Self::edits));
            trials.push(needing_compiler(test("fixed", Self::fixed)));
            trials.push(needing_compiler(test("edited_only_if_refused", Self::edited_only_if_refused)));
            trials.push(needing_compiler(test("export_interpreted", Self::export_interpreted)));
            trials.push(needing_compiler(test("export_as_source", Self::export_as_source)));
            trials.push(needing_compiler(test("export_native", Self::export_native)));
        }
        if self.verdict == Verdict::Library {
            trials = trials.into_iter().map(needing_compiler).collect();
            trials.push(test("unchecked_with_no_installation", Self::unchecked_with_no_installation));
        }
        trials
    }

    /// The compiler, told of the libraries that the dump has lost.
    fn aldor(&self, sandbox: &Sandbox, arguments: &str) -> Outcome {
        let uses_algebra = sandbox.read(&format!("{}.as", self.stem)).contains("#include \"algebra\"");
        let algebra = if uses_algebra { "-lAlgebraLib=algebra" } else { "" };
        let run = || sandbox.run(&format!("{ALDOR} {algebra} -lAldorLib=aldor {arguments}"));
        let dump = sandbox.read(&format!("{}.ap", self.stem));
        let mut outcome = run();
        for _ in 0..if dump.contains("(For") || dump.contains("(Generate") { REREADINGS } else { 0 } {
            if outcome.status != Some(0) {
                outcome = run();
            }
        }
        outcome
    }

    fn aether(&self, sandbox: &Sandbox, arguments: &str) -> Outcome {
        let status = if self.verdict == Verdict::Rejected { 1 } else { 0 };
        sandbox.run(&format!("aether {arguments} {}.ap", self.stem)).exits(status)
    }

    fn snapshot(&self, extension: &str) -> Data {
        Data::read_from(&project().join(&self.stem).with_extension(extension), None).raw()
    }

    fn expected_output(&self) -> String {
        fs::read_to_string(project().join(&self.stem).with_extension("out")).unwrap()
    }

    fn check(&self, sandbox: &Sandbox) {
        assert_data_eq!(self.aether(sandbox, "check").stderr, self.snapshot("check"));
        let strict_status = if matches!(self.verdict, Verdict::Accepted | Verdict::Library) { 0 } else { 1 };
        sandbox.run(&format!("aether check --strict {}.ap", self.stem)).exits(strict_status);
    }

    fn haskell_form(&self, sandbox: &Sandbox) {
        let stem = &self.stem;
        let haskell =
            sandbox.run(&format!("aether convert {stem}.ap -o {stem}.hs && aether check {stem}.hs"));
        let stock = self.aether(sandbox, "check");
        assert_eq!((haskell.status, haskell.stderr.replace(".hs:", ".ap:")), (stock.status, stock.stderr));
    }

    fn options_keep_the_verdict(&self, sandbox: &Sandbox) {
        let counts = |option| {
            let printed = self.aether(sandbox, &format!("check --message-format=json {option}")).stdout;
            printed.lines().last().unwrap().to_owned()
        };
        let usual = counts("");
        assert_eq!(counts("--no-eval-cache"), usual);
        assert_eq!(counts("--strong-eval-tc"), usual);
    }

    /// With the built-in includes in place of the installation's.
    fn source_gives_the_verdict(&self, sandbox: &Sandbox) {
        let counts = |outcome: Outcome| (outcome.status, outcome.stdout.lines().last().unwrap().to_owned());
        let line = format!(
            "ALDORROOT=/nonexistent aether check --message-format=json -I fixtures/include {}.as",
            self.stem
        );
        assert_eq!(counts(sandbox.run(&line)), counts(self.aether(sandbox, "check --message-format=json")));
    }

    fn unchecked_with_no_installation(&self, sandbox: &Sandbox) {
        for format in ["as", "ap"] {
            let line = format!("ALDORROOT=/nonexistent aether check {}.{format}", self.stem);
            let report = sandbox.run(&line).exits(0).stderr;
            assert!(report.contains("install Aldor") && report.contains("ALDORROOT"), "{report}");
            sandbox.run(&format!("{line} --strict")).exits(1);
        }
    }

    fn source_reads_as_dumped(&self, sandbox: &Sandbox) {
        let tree = |format| {
            let line = format!(
                "aether convert --no-positions -I fixtures/include {}.{format} -o - --to ap",
                self.stem
            );
            sandbox.run(&line).exits(0).stdout
        };
        assert_eq!(tree("as"), tree("ap"));
    }

    fn export_as_source(&self, sandbox: &Sandbox) {
        sandbox.run(&format!("aether export -I fixtures/include {}.as -o exported.as", self.stem)).exits(0);
        let warnings = sandbox.run("aldor -Fap exported.as").stdout;
        assert!(!warnings.contains("Suspicious juxtaposition"), "{warnings}");
        assert_eq!(
            sandbox.run("aldor -Mno-warnings -Ginterp exported.as").exits(0).stdout,
            self.expected_output()
        );
    }

    /// A program whose include needs an edit cannot be fixed, and still compiles.
    fn fixed(&self, sandbox: &Sandbox) {
        let file = format!("-Ifixtures/include {}.as", self.stem);
        let outcome = sandbox.run(&format!("aether fix --debug {file}"));
        if outcome.stderr.contains("an included file needs an edit") {
            let compiled = sandbox.run(&format!("aether compile -Mno-warnings -Ginterp {file}"));
            return assert_eq!(compiled.exits(0).stdout, self.expected_output());
        }
        let trace = outcome.exits(0).stderr;
        assert!(!trace.contains("retries=") || trace.contains("retries=0"), "{trace}");
        let warnings = sandbox.run(&format!("aldor -Fap=fixed.ap {file}")).stdout;
        assert!(!warnings.contains("Suspicious juxtaposition"), "{warnings}");
        assert_eq!(sandbox.run(&format!("{ALDOR} -Ginterp {file}")).exits(0).stdout, self.expected_output());
        assert_eq!(sandbox.run(&format!("aether fix --diff {file}")).exits(0).stdout, "");
    }

    fn run(&self, sandbox: &Sandbox) {
        let outcome = self.aether(sandbox, "run");
        assert_eq!((outcome.stdout, outcome.stderr), (self.expected_output(), String::new()));
    }

    fn edits(&self, sandbox: &Sandbox) {
        assert_data_eq!(self.aether(sandbox, "show edits").stdout, self.snapshot("edits"));
    }

    fn dump_is_fresh(&self, sandbox: &Sandbox) {
        let dump = format!("{}.ap", self.stem);
        let committed = sandbox.read(&dump);
        fs::remove_file(sandbox.path(&dump)).unwrap();
        let script = project().join("scripts/refresh-dumps");
        Outcome::of(sandbox.command(script).arg(format!("{}.as", self.stem))).exits(0);
        assert!(sandbox.read(&dump) == committed, "{dump} is stale: run scripts/refresh-dumps");
    }

    fn edited_only_if_refused(&self, sandbox: &Sandbox) {
        self.aether(sandbox, "export -o exported.ap");
        self.aether(sandbox, "convert -o converted.ap");
        let stock = self.aldor(sandbox, "-Ginterp converted.ap");
        let unchanged = sandbox.read("exported.ap") == sandbox.read("converted.ap");
        assert_eq!(unchanged, stock.status == Some(0), "{stock:?}");
    }

    fn export_interpreted(&self, sandbox: &Sandbox) {
        self.aether(sandbox, "export -o exported.ap");
        let printed = self.aldor(sandbox, "-Ginterp exported.ap").exits(0).stdout;
        assert_eq!(printed, self.expected_output());
    }

    fn export_native(&self, sandbox: &Sandbox) {
        self.aether(sandbox, "export -o exported.ap");
        self.aldor(sandbox, "-Q2 -Fx=native exported.ap").exits(0);
        assert_eq!(sandbox.run("./native").exits(0).stdout, self.expected_output());
    }
}
