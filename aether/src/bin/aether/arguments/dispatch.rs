//! Handing a parsed command line to the command that it names.

use super::grammar::{Command, CommandLine, OutputArguments};
use crate::commands::{Session, Settings, completions, manual};
use crate::failure::Failure;
use crate::output::{Destination, Messages, files};
use ast_import::Format;
use clap::CommandFactory;

/// Carries out `command`, reports its outcome, and gives the exit status.
pub fn dispatch(command: Command, settings: &Settings) -> u8 {
    let messages = Messages::new(settings.message_format, writes_to_standard_output(&command));
    let mut session = Session::new(settings, messages);
    let outcome = match command {
        Command::Check { files } => session.check(&files),
        Command::Audit { files } => session.audit(&files),
        Command::Export { file, output, list_edits } => {
            destination(&output).and_then(|output| session.export(&file, &output, list_edits))
        }
        Command::Fix { files, diff } => session.fix(&files, diff),
        Command::Compile(arguments) => return session.compile(&arguments.into()),
        Command::Run { file, checked } => session.run(&file, checked),
        Command::Eval { file, expression } => session.evaluate(&file, &expression),
        Command::Repl { file } => session.converse(file.as_deref()),
        Command::Convert { file, output, no_positions } => {
            destination(&output).and_then(|output| session.convert(&file, &output, !no_positions))
        }
        Command::Show { phase, file, name } => session.show(phase.phase(), &file, name.as_deref()),
        Command::Completions { shell } => completions::print(shell, &CommandLine::command()),
        Command::Manual => manual::print(&CommandLine::command()),
    };
    session.finish(outcome)
}

fn destination(output: &OutputArguments) -> Result<Destination<'_>, Failure> {
    Destination::new(&output.path, output.to.map(Format::from))
}

fn writes_to_standard_output(command: &Command) -> bool {
    match command {
        Command::Check { .. } | Command::Audit { .. } => false,
        Command::Fix { diff, .. } => *diff,
        Command::Compile(_) => true,
        Command::Run { .. } | Command::Show { .. } | Command::Eval { .. } | Command::Repl { .. } => true,
        Command::Completions { .. } | Command::Manual => true,
        Command::Export { output, .. } | Command::Convert { output, .. } => {
            files::is_standard_output(&output.path)
        }
    }
}
