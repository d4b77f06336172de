//! aether's own options for `compile`, and how they are told from the stock compiler's.

use crate::commands::compile::{PRINT_SETTING, Request, ends_options, option_letters};
use clap::{Args, Command};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// The arguments of `compile`.
#[derive(Args)]
pub struct CompileArguments {
    /// Write the outputs' dependencies to FILE, for make
    #[arg(long, value_name = "FILE")]
    dep_file: Option<PathBuf>,
    /// Run the Aldor compiler alone
    #[arg(long, conflicts_with = "dep_file")]
    no_prepass: bool,
    /// Print aether's errors as warnings, and let the Aldor compiler decide
    #[arg(long, conflicts_with = "no_prepass")]
    warn_only: bool,
    /// Print the file of each #library line, includes too, and compile nothing
    #[arg(long)]
    list_libraries: bool,
    /// The Aldor compiler's options, then its files
    #[arg(value_name = "ARGS")]
    words: Vec<OsString>,
}

impl From<CompileArguments> for Request {
    fn from(
        CompileArguments { dep_file, no_prepass, warn_only, list_libraries, words }: CompileArguments,
    ) -> Self {
        Request { dep_file, no_prepass, warn_only, list_libraries, words }
    }
}

/// If the process's `words` ask for `compile`, moves the compiler's behind a `--`, out of the way of `grammar`.
pub fn separate(words: Vec<OsString>, grammar: &Command) -> Vec<OsString> {
    let mut start = 1;
    while let Some(word) = words.get(start).filter(|word| !ends_options(word)) {
        start += 1 + usize::from(awaits_value(word, grammar) == Some(true));
    }
    if words.get(start).is_none_or(|word| word != "compile") {
        return words;
    }
    let mut words = words.into_iter();
    let mut own: Vec<OsString> = words.by_ref().take(start + 1).collect();
    let mut stock = vec![OsString::from("--")];
    let (mut among_files, mut program_has_arguments) = (false, false);
    while let Some(word) = words.next() {
        if word == "--" || word == PRINT_SETTING || program_has_arguments && ends_options(&word) {
            stock.push(word);
            break;
        }
        let is_long = word.as_encoded_bytes().starts_with(b"--");
        let own_awaits = awaits_value(&word, grammar).filter(|_| is_long);
        among_files |= ends_options(&word);
        let (list, awaits) = if own_awaits.is_some() || is_long && !among_files {
            (&mut own, own_awaits == Some(true))
        } else if among_files {
            (&mut stock, false)
        } else {
            let (_, valued) = option_letters(&word);
            program_has_arguments |= valued.is_some_and(|(letter, _)| letter.eq_ignore_ascii_case(&b'K'));
            (&mut stock, valued.is_some_and(|(_, value)| value.is_empty()))
        };
        list.push(word);
        list.extend(words.by_ref().take(awaits.into()));
    }
    own.into_iter().chain(stock).chain(words).collect()
}

/// Whether the next word is the value of `word`, if that is an option of aether's.
fn awaits_value(word: &OsStr, grammar: &Command) -> Option<bool> {
    let word = word.to_string_lossy();
    let (name, is_joined) = word.split_once('=').map_or((&*word, false), |(name, _)| (name, true));
    let compile = grammar.find_subcommand("compile")?;
    let option = grammar.get_arguments().chain(compile.get_arguments()).find(|option| {
        option.get_long().is_some_and(|long| name == format!("--{long}"))
            || option.get_short().is_some_and(|short| name == format!("-{short}"))
    })?;
    Some(option.get_action().takes_values() && !is_joined)
}
