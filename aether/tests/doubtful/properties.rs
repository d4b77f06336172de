//! What must hold of each program: if `--strict` verifies it, its checked run passes, and if `--total` does, it ends.

use crate::program::Program;
use aether::{Diagnostic, Options};
use ast_import::{SourceOptions, Tree};
use std::path::Path;
use std::{fs, io};
use tempfile::TempDir;

/// Far more calls and rounds than any program takes that ends.
const STEPS: u64 = 5_000;

/// What became of one program.
#[derive(Default)]
pub struct Outcome {
    pub is_verified: bool,
    pub is_total: bool,
    /// Why the checker refused it, or why the oracle could not finish its run.
    pub remark: Option<String>,
    pub is_unfinished: bool,
    pub finding: Option<String>,
}

/// The settings of one thread, and its folder for imported units.
pub struct Bench {
    strict: Options,
    total: Options,
    folder: TempDir,
}

fn read(text: &str) -> Result<Tree, String> {
    ast_import::read_source(text.as_bytes(), Path::new("doubtful.as"), &SourceOptions::default())
        .map_err(|error| format!("syntax: {} (line {})", error.message, error.line))
}

fn worded(error: &Diagnostic) -> String {
    format!("{}: {} (line {})", error.code, error.message, error.position.map_or(0, |position| position.line))
}

impl Bench {
    pub fn new() -> Self {
        let (folder, mut strict) = (TempDir::new().unwrap(), Options::default());
        (strict.strict, strict.checked_run) = (true, Some(STEPS));
        // A type that has no end would take as long as hundreds of programs.
        (strict.max_eval_depth, strict.max_eval_steps) = (500, 50_000);
        strict.library_folders.push(folder.path().into());
        let mut total = strict.clone();
        total.total = true;
        Bench { strict, total, folder }
    }

    pub fn judge(&self, program: &Program) -> Outcome {
        self.outcome(program)
            .unwrap_or_else(|refusal| Outcome { remark: Some(refusal), ..Outcome::default() })
    }

    /// Copies the object and the interface of the last unit to `folder`.
    pub fn copy_unit(&self, folder: &Path) {
        for name in ["unit.ao", "unit.aei"] {
            fs::copy(self.folder.path().join(name), folder.join(name)).unwrap();
        }
    }

    fn outcome(&self, program: &Program) -> Result<Outcome, String> {
        let unit = program.unit.as_deref().map(|text| self.compile(text)).transpose()?;
        let tree = read(&program.main)?;
        let report = aether::run(&tree, &self.strict, &mut io::sink()).unwrap();
        let stop = report.errors.first();
        if report.rejected + report.unchecked > 0 {
            return Err(stop.map(worded).unwrap_or_default());
        }
        let is_total = unit.iter().chain([&tree]).all(|tree| aether::check(tree, &self.total).accepted());
        let is_finding =
            |stop: &&Diagnostic| stop.code == "ill-typed-run" || (is_total && stop.code == "endless-run");
        let obstacle = stop.filter(|stop| stop.code == "cannot-run").map(worded);
        let finding = stop.filter(is_finding).map(worded);
        Ok(Outcome {
            is_verified: true,
            is_total,
            is_unfinished: obstacle.is_some(),
            remark: obstacle,
            finding,
        })
    }

    /// Leaves the unit's interface beside an object. Only the object's hash is read, so its source serves as one.
    fn compile(&self, text: &str) -> Result<Tree, String> {
        let tree = read(text)?;
        let (report, export) = aether::export(&tree, &self.strict);
        let export = export.ok_or_else(|| report.errors.first().map(worded).unwrap_or_default())?;
        let interface = aether::interface(&tree, &export, &self.strict, text.as_bytes());
        fs::write(self.folder.path().join("unit.ao"), text).unwrap();
        fs::write(self.folder.path().join("unit.aei"), interface).unwrap();
        Ok(tree)
    }
}
