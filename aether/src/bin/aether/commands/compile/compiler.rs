//! Finding the real compiler, which is never aether itself, and running it.

use super::command_line::CommandLine;
use super::relay::Relay;
use super::{response, signals};
use crate::failure::Failure;
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

/// Names the compiler to run.
const CHOICE: &str = "AETHER_ALDOR";
/// Lists the compilers that the enclosing `aether compile`s have started, outermost first.
const STARTED: &str = "AETHER_STARTED";
/// A program that the compiler runs may compile another. A binary that keeps leading back here is a wrapper.
const MAX_NESTING: usize = 3;

/// The real compiler.
pub struct Compiler {
    program: PathBuf,
    /// Where its includes and libraries are.
    pub installation: Option<PathBuf>,
    /// Whether aether was called by what an outer aether took for the compiler, so the pre-pass is done.
    pub is_behind_a_wrapper: bool,
    started: OsString,
}

impl Compiler {
    /// `$AETHER_ALDOR`, else the first `aldor` on `PATH` or in the installation that does not lead back to aether.
    pub fn find(line: &CommandLine) -> Result<Self, Failure> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let root = line.values(b'B').next().map(OsString::from);
        let root =
            root.or_else(|| variable("ALDORROOT")).or_else(|| variable("AXIOMXLROOT")).map(PathBuf::from);
        let mut started: Vec<PathBuf> =
            variable(STARTED).map(|list| env::split_paths(&list).collect()).unwrap_or_default();
        let name = variable(CHOICE)
            .map_or_else(|| format!("aldor{}", env::consts::EXE_SUFFIX).into(), PathBuf::from);
        let is_bare = name.parent() == Some(Path::new(""));
        let installed = root.iter().filter(|_| is_bare).map(|root| root.join("bin").join(&name));
        let is_wrapper = |path: &PathBuf| {
            started.iter().filter(|own| *own == path).count() >= if is_script(path) { 1 } else { MAX_NESTING }
        };
        let own = env::current_exe().and_then(fs::canonicalize).ok();
        let program = which::which_in_all(&name, variable("PATH"), ".")
            .into_iter()
            .flatten()
            .chain(installed.filter_map(|path| which::which(path).ok()))
            .filter_map(|path| fs::canonicalize(path).ok())
            .find(|path| Some(path) != own.as_ref() && !is_wrapper(path) && !calls_aether(path))
            .ok_or_else(|| Failure::Compiler {
                name: name.display().to_string(),
                cause: io::Error::other("none was found, other than aether itself"),
            })?;
        let is_behind_a_wrapper = started.last().is_some_and(is_wrapper);
        started.push(program.clone());
        Ok(Compiler {
            installation: root.or_else(|| Some(program.parent()?.parent()?.into())),
            started: env::join_paths(started).map_err(|cause| failure(&program, io::Error::other(cause)))?,
            is_behind_a_wrapper,
            program,
        })
    }

    fn command(&self, line: &CommandLine) -> Command {
        crate::memory::restore();
        let mut command = Command::new(&self.program);
        command.args(line.words()).env(STARTED, &self.started);
        // Their words are in `line` already.
        for variable in response::VARIABLES {
            command.env_remove(variable);
        }
        tracing::debug!(?command, "compiler");
        command
    }

    /// Leaves everything to the compiler, in this process where the system can.
    pub fn take_over(&self, line: &CommandLine) -> Result<u8, Failure> {
        #[cfg(unix)]
        let status = Err(std::os::unix::process::CommandExt::exec(&mut self.command(line)));
        #[cfg(not(unix))]
        let status = self.command(line).status();
        status.map(code).map_err(|cause| failure(&self.program, cause))
    }

    /// Runs the compiler without a word from it.
    pub fn run_silently(&self, line: &CommandLine) -> Result<u8, Failure> {
        self.wait_for(
            self.command(line).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()),
            &Relay::default(),
            io::sink(),
        )
    }

    /// Like [`Compiler::run`], but gives what the compiler prints on standard output.
    pub fn run_held(&self, line: &CommandLine, relay: &Relay) -> Result<(u8, Vec<u8>), Failure> {
        let mut printed = Vec::new();
        Ok((self.wait_for(self.command(line).stdout(Stdio::piped()), relay, &mut printed)?, printed))
    }

    /// Runs the compiler, with `relay` between it and standard output.
    pub fn run(&self, line: &CommandLine, relay: &Relay) -> Result<u8, Failure> {
        let mut command = self.command(line);
        // A program that talks to a person must keep the terminal.
        let is_conversation = line.values(b'G').next().is_some() && io::stdout().is_terminal();
        if !relay.is_idle() && !is_conversation {
            command.stdout(Stdio::piped());
        }
        self.wait_for(&mut command, relay, io::stdout())
    }

    fn wait_for(&self, command: &mut Command, relay: &Relay, output: impl Write) -> Result<u8, Failure> {
        let mut work = signals::hold();
        let mut child = command.spawn().map_err(|cause| failure(&self.program, cause))?;
        work.compiler = Some(child.id());
        drop(work);
        if let Some(printed) = child.stdout.take() {
            // If our reader has gone, the compiler learns of it as the pipe closes.
            let _ = relay.copy(BufReader::new(printed), output);
        }
        let status = child.wait();
        signals::hold().compiler_ended();
        status.map(code).map_err(|cause| failure(&self.program, cause))
    }
}

fn failure(program: &Path, cause: io::Error) -> Failure {
    Failure::Compiler { name: program.display().to_string(), cause }
}

/// The status as a shell gives it.
fn code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    let code =
        status.code().or(std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| 128 + signal));
    #[cfg(not(unix))]
    let code = status.code();
    code.and_then(|code| code.try_into().ok()).unwrap_or(1)
}

fn opening(path: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

fn is_script(path: &Path) -> bool {
    opening(path).starts_with("#!")
}

/// Whether `path` is `scripts/axiomxl`, or a script like it. Any other is found out when it calls.
fn calls_aether(path: &Path) -> bool {
    is_script(path) && opening(path).contains("aether compile")
}
