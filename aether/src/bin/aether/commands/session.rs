//! Each command, as a sequence of reading, calling the library, writing and reporting.

use super::batch::Batch;
use super::compile::{self, Request};
use super::fix::Fix;
use super::repl::{Entered, Scope};
use super::settings::Settings;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::{Destination, MessageFormat, Messages, standard_output};
use aether::{Options, Phase};
use std::ffi::OsStr;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

/// One run of a command.
pub struct Session<'a> {
    settings: &'a Settings,
    options: Options,
    messages: Messages,
}

impl<'a> Session<'a> {
    /// Finds the Aldor installation, but reads nothing yet.
    pub fn new(settings: &'a Settings, messages: Messages) -> Self {
        Session { settings, options: settings.options(), messages }
    }

    /// Reports the command's `outcome` and the totals, and gives the exit status.
    pub fn finish(mut self, outcome: Result<(), Failure>) -> u8 {
        if let Err(failure) = outcome {
            self.messages.failure(&failure);
        }
        self.messages.finish() as u8
    }

    /// Type-checks each file.
    pub fn check(&mut self, files: &[PathBuf]) -> Result<(), Failure> {
        if self.settings.message_format == MessageFormat::Json {
            standard_output::watch(&self.options.cancel);
        }
        Batch { files, settings: self.settings, options: &self.options }.check(&mut self.messages)
    }

    /// Lists the pretends of each file.
    pub fn audit(&mut self, files: &[PathBuf]) -> Result<(), Failure> {
        standard_output::watch(&self.options.cancel);
        Batch { files, settings: self.settings, options: &self.options }.audit(&mut self.messages)
    }

    /// Stands in for the Aldor compiler, and gives the exit status.
    pub fn compile(self, request: &Request) -> u8 {
        compile::execute(request, self.settings, self.messages)
    }

    /// Reads and answers entries until the input ends.
    pub fn converse(&mut self, file: Option<&Path>) -> Result<(), Failure> {
        Scope::new(file, self.settings, &self.options)?.converse(&mut self.messages)
    }

    /// Checks a program, and writes its export if it is accepted.
    pub fn export(&mut self, file: &Path, output: &Destination, list_edits: bool) -> Result<(), Failure> {
        let input = self.read_last(file)?;
        // An export to a file is wanted whether or not its messages are read.
        if output.is_standard_output() {
            standard_output::watch(&self.options.cancel);
        }
        let (report, export) = aether::export(&input.tree, &input.options(&self.options));
        standard_output::ensure_reader()?;
        self.messages.report(&input, &report);
        let Some(export) = export.map(ManuallyDrop::new) else { return Ok(()) };
        output.write(&export.tree, true)?;
        self.messages.exported(&input, &output.name(), &export.edits, list_edits);
        Ok(())
    }

    /// Makes each file's edits in its source, or `as_diff` prints them.
    pub fn fix(&mut self, files: &[PathBuf], as_diff: bool) -> Result<(), Failure> {
        Fix { settings: self.settings, options: &self.options, as_diff }.all(files, &mut self.messages)
    }

    /// Checks a program, then interprets it.
    pub fn run(&mut self, file: &Path, is_checked: bool) -> Result<(), Failure> {
        let input = self.read_last(file)?;
        standard_output::watch(&self.options.cancel);
        let terminal_or_pipe = io::stdout().lock();
        // Someone who watches a terminal sees each line as it is printed.
        let capacity = if terminal_or_pipe.is_terminal() { 0 } else { 64 * 1024 };
        let mut printed = BufWriter::with_capacity(capacity, terminal_or_pipe);
        let mut options = input.options(&self.options);
        options.checked_run = is_checked.then_some(u64::MAX);
        let report = aether::run(&input.tree, &options, &mut printed).map_err(Failure::standard_output)?;
        standard_output::ensure_reader()?;
        let flushed = printed.flush();
        self.messages.report_unless_clean(&input, &report);
        flushed.map_err(Failure::standard_output)
    }

    /// Prints the value of `expression` in the scope of a program.
    pub fn evaluate(&mut self, file: &Path, expression: &OsStr) -> Result<(), Failure> {
        let mut scope = Scope::new(Some(file), self.settings, &self.options)?;
        standard_output::watch(&self.options.cancel);
        match scope.evaluate(expression.as_encoded_bytes(), &mut self.messages)? {
            Entered::Definitions => Err(Failure::NoExpression),
            Entered::Expression | Entered::Error => Ok(()),
        }
    }

    /// Writes a program in another format.
    pub fn convert(&mut self, file: &Path, output: &Destination, positions: bool) -> Result<(), Failure> {
        output.write(&self.read_last(file)?.tree, positions)
    }

    /// Prints the result of `phase`, or with none the axioms that `name` rests on.
    pub fn show(&mut self, phase: Option<Phase>, file: &Path, name: Option<&str>) -> Result<(), Failure> {
        let input = self.read_last(file)?;
        let options = input.options(&self.options);
        standard_output::watch(&options.cancel);
        let (report, text) = match phase {
            Some(phase) => {
                let (report, text) = aether::show(&input.tree, &options, phase);
                (report, Some(text))
            }
            None => aether::axioms(&input.tree, &options, name),
        };
        standard_output::ensure_reader()?;
        let text = text.ok_or_else(|| Failure::NoDefinition(name.unwrap_or_default().into()))?;
        let printed = standard_output::print(text.as_bytes());
        self.messages.report_unless_clean(&input, &report);
        printed.map_err(Failure::standard_output)
    }

    /// Reads the last input of the process, which is never freed: exiting does that faster.
    fn read_last(&self, file: &Path) -> Result<ManuallyDrop<Input>, Failure> {
        self.settings.read(file).map(ManuallyDrop::new)
    }
}
