//! Each command, as a sequence of reading, calling the library, writing and reporting.

use crate::arguments::{Command, OutputArguments, Settings};
use crate::batch::Batch;
use crate::failure::Failure;
use crate::input::Input;
use crate::messages::Messages;
use crate::output::{self, Output};
use crate::repl::{Entered, Scope};
use aether::{Options, Phase};
use std::ffi::OsStr;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

/// Carries out `command`, reports its outcome, and gives the exit status.
pub fn execute(command: &Command, settings: &Settings) -> u8 {
    let messages = Messages::new(settings.message_format, writes_to_standard_output(command));
    let mut session = Session { settings, options: settings.options(), messages };
    let outcome = match command {
        Command::Check { files } => {
            Batch { files, settings, options: &session.options }.check(&mut session.messages)
        }
        Command::Audit { files } => {
            Batch { files, settings, options: &session.options }.audit(&mut session.messages)
        }
        Command::Export { file, output, list_edits } => session.export(file, output, *list_edits),
        Command::Compile(request) => return crate::compile::execute(request, settings, session.messages),
        Command::Run { file } => session.run(file),
        Command::Eval { file, expression } => session.evaluate(file, expression),
        Command::Repl { file } => Scope::new(file.as_deref(), settings, &session.options)
            .and_then(|mut scope| scope.converse(&mut session.messages)),
        Command::Convert { file, output, no_positions } => session.convert(file, output, !no_positions),
        Command::Show { phase, file, name } => session.show(phase.phase(), file, name.as_deref()),
        Command::Completions { shell } => crate::completions::print(*shell),
        Command::Manual => crate::manual::print(),
    };
    if let Err(failure) = outcome {
        session.messages.failure(&failure);
    }
    session.messages.finish() as u8
}

fn writes_to_standard_output(command: &Command) -> bool {
    match command {
        Command::Check { .. } | Command::Audit { .. } => false,
        Command::Compile(_) => true,
        Command::Run { .. } | Command::Show { .. } | Command::Eval { .. } | Command::Repl { .. } => true,
        Command::Completions { .. } | Command::Manual => true,
        Command::Export { output, .. } | Command::Convert { output, .. } => {
            output::is_standard_output(&output.path)
        }
    }
}

struct Session<'a> {
    settings: &'a Settings,
    options: Options,
    messages: Messages,
}

impl Session<'_> {
    /// Reads the last input of the process, which is never freed: exiting does that faster.
    fn read_last(&self, file: &Path) -> Result<ManuallyDrop<Input>, Failure> {
        Input::read(file, self.settings).map(ManuallyDrop::new)
    }

    fn export(&mut self, file: &Path, output: &OutputArguments, list_edits: bool) -> Result<(), Failure> {
        let output = Output::new(output)?;
        let input = self.read_last(file)?;
        let (report, export) = aether::export(&input.tree, &input.options(&self.options));
        self.messages.report(&input, &report);
        let Some(export) = export.map(ManuallyDrop::new) else { return Ok(()) };
        output.write(&export.tree, true)?;
        self.messages.exported(&input, &output.name(), &export.edits, list_edits);
        Ok(())
    }

    fn run(&mut self, file: &Path) -> Result<(), Failure> {
        let input = self.read_last(file)?;
        let terminal_or_pipe = io::stdout().lock();
        // Someone who watches a terminal sees each line as it is printed.
        let capacity = if terminal_or_pipe.is_terminal() { 0 } else { 64 * 1024 };
        let mut printed = BufWriter::with_capacity(capacity, terminal_or_pipe);
        let report = aether::run(&input.tree, &input.options(&self.options), &mut printed)
            .map_err(Failure::standard_output)?;
        let flushed = printed.flush();
        self.messages.report_unless_clean(&input, &report);
        flushed.map_err(Failure::standard_output)
    }

    fn evaluate(&mut self, file: &Path, expression: &OsStr) -> Result<(), Failure> {
        let mut scope = Scope::new(Some(file), self.settings, &self.options)?;
        match scope.enter(expression.as_encoded_bytes(), &mut self.messages)? {
            Entered::Definitions => Err(Failure::NoExpression),
            Entered::Expression | Entered::Error => Ok(()),
        }
    }

    fn convert(&mut self, file: &Path, output: &OutputArguments, positions: bool) -> Result<(), Failure> {
        let output = Output::new(output)?;
        output.write(&self.read_last(file)?.tree, positions)
    }

    fn show(&mut self, phase: Option<Phase>, file: &Path, name: Option<&str>) -> Result<(), Failure> {
        let input = self.read_last(file)?;
        let options = input.options(&self.options);
        let (report, text) = match phase {
            Some(phase) => aether::show(&input.tree, &options, phase),
            None => match aether::axioms(&input.tree, &options, name) {
                (report, Some(text)) => (report, text),
                (_, None) => return Err(Failure::NoDefinition(name.unwrap_or_default().into())),
            },
        };
        let printed = output::print(text.as_bytes());
        self.messages.report_unless_clean(&input, &report);
        printed.map_err(Failure::standard_output)
    }
}
