//! The options that every command takes, and the settings that they stand for.

use crate::commands::Settings;
use crate::output::MessageFormat;
use aether::Options;
use ast_import::Format;
use clap::{Args, ValueEnum, value_parser};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// The options that every command takes, before or after its name.
#[derive(Args)]
pub struct SharedArguments {
    /// The input's format [default: by its extension]
    #[arg(long, global = true, value_name = "FORMAT", help_heading = "Input")]
    from: Option<FormatName>,
    /// Search DIR for includes, as in Aldor
    #[arg(short = 'I', global = true, value_name = "DIR", help_heading = "Input")]
    include_folders: Vec<PathBuf>,
    /// Assert NAME for #if, as in Aldor
    #[arg(short = 'D', global = true, value_name = "NAME", help_heading = "Input")]
    assertions: Vec<String>,
    /// Search DIR for compiled libraries, as in Aldor
    #[arg(short = 'Y', global = true, value_name = "DIR", help_heading = "Input")]
    library_folders: Vec<PathBuf>,
    /// Use the compiled library LIB, or NAME=LIB, as in Aldor
    #[arg(short = 'l', global = true, value_name = "LIB", help_heading = "Input")]
    linked_libraries: Vec<String>,

    /// Refuse unchecked units, and a pretend between different representations (audit: any unproved one)
    #[arg(long, global = true, help_heading = "Checking")]
    strict: bool,
    /// Proof mode: as --strict does, and also refuse whatever may not terminate
    #[arg(long, global = true, help_heading = "Checking")]
    total: bool,
    /// Do not remember the values of constants or the outcomes of comparisons
    #[arg(long, global = true, help_heading = "Checking")]
    no_eval_cache: bool,
    /// Type-check arguments fully while reducing
    #[arg(long, global = true, help_heading = "Checking")]
    strong_eval_tc: bool,
    /// How deeply the evaluation of a type may nest
    #[arg(long, global = true, value_name = "N", help_heading = "Checking")]
    #[arg(default_value_t = Options::default().max_eval_depth, value_parser = value_parser!(u32).range(1..))]
    max_eval_depth: u32,
    /// How deeply comparisons of recursive types may nest
    #[arg(long, global = true, value_name = "N", help_heading = "Checking")]
    #[arg(default_value_t = Options::default().max_ade_depth, value_parser = value_parser!(u32).range(1..))]
    max_ade_depth: u32,
    /// How many steps one comparison or unfolding of types may take
    #[arg(long, global = true, value_name = "N", help_heading = "Checking")]
    #[arg(default_value_t = Options::default().max_eval_steps, value_parser = value_parser!(u64).range(1..))]
    max_eval_steps: u64,
    /// How many files to check or audit at once [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", help_heading = "Checking")]
    jobs: Option<NonZeroUsize>,

    /// Messages as text, or as one JSON object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = "Messages")]
    message_format: MessageFormatName,
    /// Trace each phase, with its duration, on standard error
    #[arg(long, global = true, help_heading = "Messages")]
    debug: bool,
}

impl From<SharedArguments> for Settings {
    fn from(given: SharedArguments) -> Self {
        let mut checking = Options::default();
        checking.library_folders = given.library_folders;
        checking.linked_libraries = given.linked_libraries;
        checking.strict = given.strict || given.total;
        checking.total = given.total;
        checking.eval_cache = !given.no_eval_cache;
        checking.strong_eval = given.strong_eval_tc;
        checking.max_eval_depth = given.max_eval_depth;
        checking.max_ade_depth = given.max_ade_depth;
        checking.max_eval_steps = given.max_eval_steps;
        Settings {
            format: given.from.map(Format::from),
            include_folders: given.include_folders,
            assertions: given.assertions,
            checking,
            jobs: given.jobs,
            message_format: match given.message_format {
                MessageFormatName::Human => MessageFormat::Human,
                MessageFormatName::Json => MessageFormat::Json,
            },
            debug: given.debug,
        }
    }
}

/// A form of messages, as `--message-format` spells it.
#[derive(Clone, Copy, ValueEnum)]
enum MessageFormatName {
    Human,
    Json,
}

/// A tree format, as `--from` and `--to` spell it.
#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    As,
    Ap,
    Hs,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::As => Format::As,
            FormatName::Ap => Format::Ap,
            FormatName::Hs => Format::Hs,
        }
    }
}
