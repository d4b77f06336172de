//! Reading the process's arguments, and refusing those that the grammar alone lets through.

use super::compile;
use super::grammar::{Command, CommandLine};
use crate::commands::Settings;
use crate::input::is_standard_stream;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use std::env;
use std::path::Path;

/// Reads the process's arguments. Exits after `--help` or `--version`, and with status 2 on bad usage.
pub fn parse() -> (Command, Settings) {
    let words = compile::separate(env::args_os().collect(), &CommandLine::command());
    let CommandLine { command, files, shared } = CommandLine::parse_from(words);
    let command = match (command, files.first()) {
        (Some(_), Some(file)) => {
            refuse(ErrorKind::UnknownArgument, &format!("{file:?} must come after the command's name"))
        }
        (Some(command), None) => command,
        (None, None) => refuse(ErrorKind::MissingRequiredArgument, "no command or file was given"),
        (None, Some(word)) if is_mistyped_command(word) => {
            refuse(ErrorKind::InvalidSubcommand, &unknown_command(word))
        }
        (None, Some(_)) => Command::Check { files },
    };
    if let Command::Check { files } | Command::Audit { files } = &command
        && files.iter().filter(|file| is_standard_stream(file)).count() > 1
    {
        refuse(ErrorKind::ArgumentConflict, "standard input (-) can be read only once");
    }
    if matches!(&command, Command::Show { phase, name: Some(_), .. } if phase.phase().is_some()) {
        refuse(ErrorKind::UnknownArgument, "only `show axioms` takes a name");
    }
    (command, shared.into())
}

fn is_mistyped_command(word: &Path) -> bool {
    word.as_os_str().as_encoded_bytes().iter().all(u8::is_ascii_alphabetic) && !word.exists()
}

fn unknown_command(word: &Path) -> String {
    let grammar = CommandLine::command();
    let names: Vec<&str> = grammar.get_subcommands().map(clap::Command::get_name).collect();
    format!("{word:?} is neither a file nor a command; the commands are {}", names.join(", "))
}

fn refuse(kind: ErrorKind, message: &str) -> ! {
    CommandLine::command().error(kind, message).exit()
}

#[cfg(test)]
mod tests {
    use super::*;
    use aether::Options;

    fn options_of(line: &str) -> (bool, bool, bool, u32, u32, u64) {
        let options = Settings::from(CommandLine::parse_from(line.split(' ')).shared).options();
        let Options { strict, eval_cache, strong_eval, .. } = options;
        (
            strict,
            eval_cache,
            strong_eval,
            options.max_eval_depth,
            options.max_ade_depth,
            options.max_eval_steps,
        )
    }

    #[test]
    fn each_option_reaches_the_checker_wherever_it_stands() {
        let flags = "--strict --no-eval-cache --strong-eval-tc \
                     --max-eval-depth=1 --max-ade-depth 2 --max-eval-steps=3";
        for line in [
            format!("aether {flags} a.ap"),
            format!("aether {flags} check a.ap"),
            format!("aether run a.ap {flags}"),
        ] {
            assert_eq!(options_of(&line), (true, false, true, 1, 2, 3), "{line}");
        }
    }

    #[test]
    fn the_defaults_are_the_librarys() {
        let Options { max_eval_depth, max_ade_depth, max_eval_steps, .. } = Options::default();
        let expected = (false, true, false, max_eval_depth, max_ade_depth, max_eval_steps);
        assert_eq!(options_of("aether check a.ap"), expected);
    }
}
