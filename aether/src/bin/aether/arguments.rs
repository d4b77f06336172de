//! The command line's grammar and its help.

use crate::compile;
use crate::input::installation;
use aether::{Libraries, Options, Phase};
use ast_import::Format;
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, value_parser};
use std::env;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const EXAMPLES: &str = "\
Examples:
  aether check prog.as                  Type-check a program
  aether run prog.as                    Check it, then interpret it
  aether eval prog.as 'Vector(2 + 1)'   Evaluate an expression in its scope
  aether audit prog.as                  Say which of its pretends are needless, safe or unproved
  aether compile -Fx -laldor prog.as    Check it, then build it with the stock compiler
  aether export prog.as -o out.as       Check it, then rewrite it for the stock compiler
  aldor -Ginterp out.as                 Compile and run the export

Exit status:
  0  accepted
  1  the program has errors, or hit an evaluation limit
  2  bad usage, or a file that cannot be read or written";

const CHECK_EXAMPLES: &str = "\
Examples:
  aether check vectors.as logic.ap
  aether check --strict --message-format=json proof.as
  aether check --from as - < proof.as";

const AUDIT_EXAMPLES: &str = "\
Classes:
  needless  the value has the target type as written
  proved    the types agree after evaluation, or have one ultimate representation
  unproved  anything else, and every pretend in a unit that could not be checked

The pretends of the macros rep and per are left out.

Examples:
  aether audit prog.as
  aether audit -I include -D Debug src/*.as
  aether audit --strict --message-format=json prog.ap

Exit status:
  0  the audit ran, even if the program has type errors
  1  some pretend is unproved, and --strict was given
  2  bad usage, or a file that cannot be read or parsed";

const EXPORT_EXAMPLES: &str = "\
Examples:
  aether export prog.as -o out.as --list-edits
  aether export prog.as -o - --to hs";

const RUN_EXAMPLES: &str = "\
Examples:
  aether run prog.as
  aether run --message-format=json prog.as 2> messages.json";

const EVAL_EXAMPLES: &str = "\
Examples:
  aether eval prog.as 'size(3) + 1'
  aether eval prog.as 'Vector(2 + 1)'";

const CONVERT_EXAMPLES: &str = "\
Examples:
  aether convert prog.ap -o prog.hs
  aether convert --no-positions prog.hs -o - --to ap";

const SHOW_EXAMPLES: &str = "\
Examples:
  aether show types prog.as
  aether show edits prog.as
  aether show axioms proof.as commutes";

/// A type checker for Aldor that evaluates dependent types.
#[derive(Parser)]
#[command(
    name = "aether",
    version,
    max_term_width = 110,
    override_usage = "aether <COMMAND> [OPTIONS] <FILE>\n       aether [OPTIONS] <FILE>...",
    arg_required_else_help = true,
    after_help = EXAMPLES
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    /// With no command, the programs to check
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

/// What to do.
#[derive(Subcommand)]
pub enum Command {
    /// Type-check programs
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        /// Programs (.as, .ap or .hs), or - for standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Sort each written pretend into needless, proved safe or unproved
    #[command(after_help = AUDIT_EXAMPLES)]
    Audit {
        /// Programs (.as, .ap or .hs), or - for standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Check a program, then write a tree that the stock compiler accepts
    #[command(after_help = EXPORT_EXAMPLES)]
    Export {
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        #[command(flatten)]
        output: OutputArguments,
        /// Print each edit with its reason
        #[arg(long)]
        list_edits: bool,
    },
    /// Stand in for the Aldor compiler: check, rewrite if need be, and compile
    #[command(after_help = compile::HELP)]
    Compile(compile::Request),
    /// Check a program, then interpret it
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
    },
    /// Print an expression's normal form and type, in a program's scope
    #[command(after_help = EVAL_EXAMPLES)]
    Eval {
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        /// An Aldor expression
        #[arg(value_name = "EXPR", allow_hyphen_values = true)]
        expression: OsString,
    },
    /// Evaluate expressions and add definitions interactively
    Repl {
        /// The program whose scope to start in [default: the basic library, with Integer imported]
        file: Option<PathBuf>,
    },
    /// Change a program's format without checking it
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert {
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        #[command(flatten)]
        output: OutputArguments,
        /// Leave out the line marks
        #[arg(long)]
        no_positions: bool,
    },
    /// Print the result of one phase of the checker
    #[command(after_help = SHOW_EXAMPLES)]
    Show {
        /// What to print
        phase: PhaseName,
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        /// For axioms, the one definition to list
        name: Option<String>,
    },
    /// Print a shell's completion script
    #[command(after_help = crate::completions::EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, as roff
    #[command(after_help = crate::manual::EXAMPLES)]
    Manual,
}

/// Where a tree goes, and in what format.
#[derive(Args)]
pub struct OutputArguments {
    /// The file to write (.as, .ap or .hs), or - for standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: PathBuf,
    /// The output's format [default: by its extension]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<FormatName>,
}

/// The options that every command takes, before or after its name.
#[derive(Args)]
pub struct Settings {
    /// The input's format [default: by its extension]
    #[arg(long, global = true, value_name = "FORMAT", help_heading = "Input")]
    pub from: Option<FormatName>,
    /// Search DIR for includes, as in Aldor
    #[arg(short = 'I', global = true, value_name = "DIR", help_heading = "Input")]
    pub include_folders: Vec<PathBuf>,
    /// Assert NAME for #if, as in Aldor
    #[arg(short = 'D', global = true, value_name = "NAME", help_heading = "Input")]
    pub assertions: Vec<String>,
    /// Search DIR for compiled libraries, as in Aldor
    #[arg(short = 'Y', global = true, value_name = "DIR", help_heading = "Input")]
    pub library_folders: Vec<PathBuf>,
    /// Use the compiled library LIB, or NAME=LIB, as in Aldor
    #[arg(short = 'l', global = true, value_name = "LIB", help_heading = "Input")]
    pub linked_libraries: Vec<String>,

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
    /// How many steps the evaluation of a type may take
    #[arg(long, global = true, value_name = "N", help_heading = "Checking")]
    #[arg(default_value_t = Options::default().max_eval_steps, value_parser = value_parser!(u64).range(1..))]
    max_eval_steps: u64,
    /// How many files to check or audit at once [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", help_heading = "Checking")]
    pub jobs: Option<NonZeroUsize>,

    /// Messages as text, or as one JSON object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = "Messages")]
    pub message_format: MessageFormat,
    /// Trace each phase, with its duration, on standard error
    #[arg(long, global = true, help_heading = "Messages")]
    pub debug: bool,
}

impl Settings {
    /// The settings that the checker reads.
    pub fn options(&self) -> Options {
        self.options_with(installation())
    }

    /// The same, with the libraries of `installation`.
    pub fn options_with(&self, installation: Option<PathBuf>) -> Options {
        let mut options = Options::default();
        options.library_folders = self.library_folders.clone();
        options.linked_libraries = self.linked_libraries.clone();
        options.strict = self.strict || self.total;
        options.total = self.total;
        options.eval_cache = !self.no_eval_cache;
        options.strong_eval = self.strong_eval_tc;
        options.max_eval_depth = self.max_eval_depth;
        options.max_ade_depth = self.max_ade_depth;
        options.max_eval_steps = self.max_eval_steps;
        // `AETHER_CACHE` is for builds that must not write outside their own folders.
        let cache = env::var_os("AETHER_CACHE")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("aether")));
        options.libraries = Arc::new(Libraries::new(installation, cache));
        options
    }
}

/// How messages are written.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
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

/// A phase, as `show` spells it.
#[derive(Clone, Copy, ValueEnum)]
pub enum PhaseName {
    /// The functional blocks, with their definition tables
    Blocks,
    /// Each name's possible targets, and the one chosen
    Bindings,
    /// The type of each definition
    Types,
    /// Each edit that an export would make, with its reason
    Edits,
    /// The axioms and the trusted operations that each definition rests on
    Axioms,
}

impl PhaseName {
    /// The axioms are no phase of the checker.
    pub fn phase(self) -> Option<Phase> {
        match self {
            PhaseName::Blocks => Some(Phase::Blocks),
            PhaseName::Bindings => Some(Phase::Bindings),
            PhaseName::Types => Some(Phase::Types),
            PhaseName::Edits => Some(Phase::Edits),
            PhaseName::Axioms => None,
        }
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The definition of the whole command line.
pub fn grammar() -> clap::Command {
    CommandLine::command()
}

/// Reads the process's arguments. Exits after `--help` or `--version`, and with status 2 on bad usage.
pub fn parse() -> (Command, Settings) {
    let words = compile::separate(env::args_os().collect(), &CommandLine::command());
    let CommandLine { command, files, settings } = CommandLine::parse_from(words);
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
    (command, settings)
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

    fn options_of(line: &str) -> (bool, bool, bool, u32, u32, u64) {
        let options = CommandLine::parse_from(line.split(' ')).settings.options();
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
