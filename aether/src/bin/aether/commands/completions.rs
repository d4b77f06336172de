//! Shell completions, generated from the command's definition.

use crate::failure::Failure;
use crate::output::standard_output;
use clap_complete::Shell;

/// Prints the completion script for `shell`, given the `whole` grammar of the command line.
pub fn print(shell: Shell, whole: &clap::Command) -> Result<(), Failure> {
    // With the files of `aether FILE...` left in, zsh would take a command's name for one of them.
    let mut grammar = clap::Command::new(env!("CARGO_BIN_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .args(whole.get_arguments().filter(|argument| !argument.is_positional()))
        .subcommands(whole.get_subcommands());
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar, whole.get_name(), &mut script);
    standard_output::print(&script).map_err(Failure::standard_output)
}
