//! The command line's grammar. Its doc comments are the text of `--help`.

use super::compile::CompileArguments;
use super::help;
use super::shared::{FormatName, SharedArguments};
use aether::Phase;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::PathBuf;

/// A type checker for Aldor that evaluates dependent types.
#[derive(Parser)]
#[command(
    name = "aether",
    version,
    max_term_width = 110,
    override_usage = "aether <COMMAND> [OPTIONS] <FILE>\n       aether [OPTIONS] <FILE>...",
    arg_required_else_help = true,
    after_help = help::EXAMPLES
)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// With no command, the programs to check
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub shared: SharedArguments,
}

/// What to do.
#[derive(Subcommand)]
pub enum Command {
    /// Type-check programs
    #[command(after_help = help::CHECK_EXAMPLES)]
    Check {
        /// Programs (.as, .ap or .hs), or - for standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Sort each written pretend into needless, proved safe or unproved
    #[command(after_help = help::AUDIT_EXAMPLES)]
    Audit {
        /// Programs (.as, .ap or .hs), or - for standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Check a program, then write a tree that the stock compiler accepts
    #[command(after_help = help::EXPORT_EXAMPLES)]
    Export {
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        #[command(flatten)]
        output: OutputArguments,
        /// Print each edit with its reason
        #[arg(long)]
        list_edits: bool,
    },
    /// Check programs, then make the edits that the stock compiler needs in their source
    #[command(after_help = help::FIX_EXAMPLES)]
    Fix {
        /// Print the edits as a unified diff, and change no file
        #[arg(long)]
        diff: bool,
        /// Source files (.as)
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Stand in for the Aldor compiler: check, rewrite if need be, and compile
    #[command(after_help = help::COMPILE_HELP)]
    Compile(CompileArguments),
    /// Check a program, then interpret it
    #[command(after_help = help::RUN_EXAMPLES)]
    Run {
        /// Assert the type of each value as it is used
        #[arg(long)]
        checked: bool,
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
    },
    /// Print an expression's normal form and type, in a program's scope
    #[command(after_help = help::EVAL_EXAMPLES)]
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
    #[command(after_help = help::CONVERT_EXAMPLES)]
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
    #[command(after_help = help::SHOW_EXAMPLES)]
    Show {
        /// What to print
        phase: PhaseName,
        /// A program (.as, .ap or .hs), or - for standard input
        file: PathBuf,
        /// For axioms, the one definition to list
        name: Option<String>,
    },
    /// Print a shell's completion script
    #[command(after_help = help::COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, as roff
    #[command(after_help = help::MANUAL_EXAMPLES)]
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
