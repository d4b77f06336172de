//! Shell completions, generated from the command's definition.

use crate::failure::Failure;
use crate::{arguments, output};
use clap_complete::Shell;

/// The end of the command's help.
pub const EXAMPLES: &str = "\
Examples:
  aether completions bash > ~/.local/share/bash-completion/completions/aether
  aether completions fish > ~/.config/fish/completions/aether.fish";

/// Prints the completion script for `shell`.
pub fn print(shell: Shell) -> Result<(), Failure> {
    let whole = arguments::grammar();
    // With the files of `aether FILE...` left in, zsh would take a command's name for one of them.
    let mut grammar = clap::Command::new(env!("CARGO_BIN_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .args(whole.get_arguments().filter(|argument| !argument.is_positional()))
        .subcommands(whole.get_subcommands());
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar, whole.get_name(), &mut script);
    output::print(&script).map_err(Failure::standard_output)
}
