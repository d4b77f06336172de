//! What must hold of each generated program.

use crate::program::Twins;
use aether::{Export, Libraries, Options, Report};
use ast_import::{Format, SourceOptions, Tree};
use pretend_export::WriteOptions;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Arc;
use tempfile::TempDir;

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");
/// With a limit on processor time, so that a compiler that loops fails one test.
const INTERPRET: &str = "ulimit -t 20; exec aldor -Mno-warnings -Ginterp -laldor exported.as";
/// What the compiler says as it writes C is no output of the program.
const RUN_NATIVELY: &str =
    "ulimit -t 20; aldor -Mno-warnings -Q2 -Fx -laldor exported.as >&2 && exec ./exported";
/// One seed in so many is compiled to machine code too.
const NATIVE_SHARE: u64 = 10;
/// What the interpreter says of `x := f(1).key` when `x` is never read, in plain Aldor too.
const UNUSED_FIELD_FAULT: &str = "Bug: fintStmt: RElt";

/// The settings and the libraries that all seeds share.
pub struct Bench {
    source: SourceOptions,
    strict: Options,
}

impl Bench {
    /// Uses the installation of the `aldor` on `PATH`, or else the prelude.
    pub fn new() -> Self {
        let (mut source, mut strict) = (SourceOptions::default(), Options::default());
        source.installation = installation();
        strict.strict = true;
        strict.libraries = Arc::new(Libraries::new(installation(), Some(Path::new(SCRATCH).join("cache"))));
        Bench { source, strict }
    }

    /// Whether the stock compiler is at hand.
    pub fn has_compiler(&self) -> bool {
        self.source.installation.is_some()
    }

    /// Tests one seed. If it fails, its program and the twin are saved.
    pub fn judge(&self, seed: u64, uses_compiler: bool) -> Result<(), String> {
        let twins = Twins::new(seed);
        self.properties(seed, &twins, uses_compiler).map_err(|fault| {
            let folder = Path::new(SCRATCH).join("generated");
            let path = folder.join(format!("seed{seed}.as"));
            fs::create_dir_all(&folder).unwrap();
            fs::write(&path, &twins.right).unwrap();
            fs::write(folder.join(format!("twin{seed}.as")), &twins.wrong).unwrap();
            format!("{fault}\nthe program is {}", path.display())
        })
    }

    fn properties(&self, seed: u64, twins: &Twins, uses_compiler: bool) -> Result<(), String> {
        let (tree, mut printed) = (self.read(twins.right.as_bytes())?, Vec::new());
        accepted("the program", &aether::run(&tree, &self.strict, &mut printed).unwrap())?;
        if aether::check(&self.read(twins.wrong.as_bytes())?, &self.strict).rejected == 0 {
            return Err("the twin is not rejected".into());
        }
        let export = self.export("the exporting", &tree)?;
        let text = pretend_export::write(&export.tree, Format::As, &WriteOptions::default()).unwrap();
        if let Some(edit) = self.export("the export", &self.read(&text)?)?.edits.first() {
            return Err(format!("the export is edited again: {}: {}", edit.change, edit.reason));
        }
        let fixed = self.patched(twins.right.as_bytes(), &export)?;
        if uses_compiler {
            // The two are one tree, so the seeds take turns.
            compiled_as(
                if seed.is_multiple_of(3) { &text } else { &fixed },
                &printed,
                seed.is_multiple_of(NATIVE_SHARE),
            )
        } else {
            Ok(())
        }
    }

    /// The source with the edits of `export` made in it, after which it needs no more.
    fn patched(&self, source: &[u8], export: &Export) -> Result<Vec<u8>, String> {
        let patch = pretend_export::patch(source, Path::new("generated.as"), &self.source, &export.tree)
            .map_err(|error| format!("the source cannot be patched: {error}"))?;
        let fixed = patch.file.unwrap();
        match self.export("the patched source", &self.read(&fixed)?)?.edits.first() {
            Some(edit) => {
                Err(format!("the patched source is edited again: {}: {}", edit.change, edit.reason))
            }
            None => Ok(fixed),
        }
    }

    fn read(&self, text: &[u8]) -> Result<Tree, String> {
        ast_import::read_source(text, Path::new("generated.as"), &self.source)
            .map_err(|error| format!("a syntax error on line {}: {}", error.line, error.message))
    }

    fn export(&self, subject: &str, tree: &Tree) -> Result<Export, String> {
        let (report, export) = aether::export(tree, &self.strict);
        accepted(subject, &report)?;
        Ok(export.unwrap())
    }
}

fn installation() -> Option<PathBuf> {
    Some(fs::canonicalize(which::which("aldor").ok()?).ok()?.parent()?.parent()?.into())
}

fn accepted(subject: &str, report: &Report) -> Result<(), String> {
    report.errors.first().map_or(Ok(()), |error| {
        let line = error.position.map_or(0, |position| position.line);
        Err(format!("{subject} fails: {}: {} (line {line})", error.code, error.message))
    })
}

fn compiled_as(text: &[u8], expected: &[u8], is_native_too: bool) -> Result<(), String> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("exported.as"), text).unwrap();
    let run = |line| {
        Command::new("sh").args(["-c", line]).current_dir(&folder).stdin(Stdio::null()).output().unwrap()
    };
    let mut output = run(INTERPRET);
    let is_right = |output: &Output| output.status.success() && output.stdout == expected;
    if (is_native_too && is_right(&output))
        || [&output.stdout, &output.stderr]
            .iter()
            .any(|text| String::from_utf8_lossy(text).contains(UNUSED_FIELD_FAULT))
    {
        output = run(RUN_NATIVELY);
    }
    if is_right(&output) {
        return Ok(());
    }
    let [printed, errors, expected] = [&output.stdout, &output.stderr, expected].map(String::from_utf8_lossy);
    Err(format!(
        "the compiler differs ({}):\n{printed}{errors}\n`aether run` prints:\n{expected}",
        output.status
    ))
}
