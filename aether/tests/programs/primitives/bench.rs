//! Gives one program to aether, and to the compiler in each of its modes.

use super::samples::chosen_seed;
use crate::support::Sandbox;
use aether::{Libraries, Options, Report};
use ast_import::{SourceOptions, Tree};
use std::fs;
use std::path::Path;
use std::sync::Arc;

/// The interpreter, and native code without and with optimisation.
pub const MODES: &[&str] = &["-Ginterp", "-Q0", "-Q2"];

/// What a program is built on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Library {
    /// libaldor, which aether knows only from its prelude.
    Prelude,
    Aldor,
    Algebra,
    Axllib,
}

/// The settings of aether for one library.
pub struct Bench {
    library: Library,
    source: SourceOptions,
    options: Options,
}

impl Bench {
    /// Uses the installation of the `aldor` on `PATH`.
    pub fn new(library: Library) -> Self {
        let (mut source, mut options) = (SourceOptions::default(), Options::default());
        options.strict = true;
        if library != Library::Prelude {
            let compiler = fs::canonicalize(which::which("aldor").unwrap()).unwrap();
            source.installation = compiler.ancestors().nth(2).map(Path::to_path_buf);
            let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
            options.libraries = Arc::new(Libraries::new(source.installation.clone(), Some(cache)));
        }
        Bench { library, source, options }
    }

    /// The same, for a program that has a `pretend` between machine types.
    pub fn lenient(library: Library) -> Self {
        let mut bench = Bench::new(library);
        bench.options.strict = false;
        bench
    }

    /// `body` after the library's includes and imports. `out` is the standard output.
    pub fn program(&self, body: &str) -> String {
        let include = match self.library {
            Library::Prelude | Library::Aldor => "aldor",
            Library::Algebra => "algebra",
            Library::Axllib => {
                let imports = "import from SingleInteger, Integer, String, Boolean, TextWriter;";
                return format!(
                    "#include \"axllib\"\n{imports}\nout ==> print; Index ==> SingleInteger;\n{body}"
                );
            }
        };
        format!(
            "#include \"{include}\"\n#include \"aldorio\"\nimport from MachineInteger, AldorInteger, DoubleFloat;\n\
             out ==> stdout; Index ==> MachineInteger;\n{body}"
        )
    }

    fn read(&self, program: &str) -> Tree {
        ast_import::read_source(program.as_bytes(), Path::new("program.as"), &self.source).unwrap()
    }

    /// aether's strict verdict.
    pub fn check(&self, program: &str) -> Report {
        aether::check(&self.read(program), &self.options)
    }

    /// What aether prints when it runs the program, and why it stopped.
    pub fn run(&self, program: &str) -> (String, Report) {
        let mut printed = Vec::new();
        let report = aether::run(&self.read(program), &self.options, &mut printed).unwrap();
        (String::from_utf8_lossy(&printed).into_owned(), report)
    }

    /// What the compiled program prints in each of the `modes`. For the prelude the first is enough, because the
    /// compiler's side is the same as for libaldor. libalgebra gets the rest only in a thorough run.
    pub fn compiled(&self, program: &str, modes: &[&'static str]) -> Vec<(&'static str, String)> {
        let (links, modes) = match self.library {
            Library::Prelude => ("", &modes[..1]),
            Library::Aldor => ("-laldor", modes),
            Library::Algebra if chosen_seed().is_none() => ("-lalgebra -laldor", &modes[..1]),
            Library::Algebra => ("-lalgebra -laldor", modes),
            Library::Axllib => ("-laxllib", modes),
        };
        let sandbox = Sandbox::new();
        fs::write(sandbox.path("p.as"), program).unwrap();
        let printed = |mode: &str| {
            if mode == "-Ginterp" {
                return sandbox.run("aldor -Mno-warnings -Ginterp p.as").stdout;
            }
            sandbox.run(&format!("aldor -Mno-warnings {mode} -Fx {links} p.as")).exits(0);
            sandbox.run("./p").stdout
        };
        modes.iter().map(|&mode| (mode, printed(mode))).collect()
    }
}

/// The whole records of some output. Each is printed between `<@` and `@>`, as a value may hold a newline.
pub fn records(printed: &str) -> Vec<&str> {
    printed.split("<@").skip(1).filter_map(|record| Some(record.split_once("@>")?.0)).collect()
}
