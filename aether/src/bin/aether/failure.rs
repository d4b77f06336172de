//! Why a command could not do its work.

use crate::place::Place;
use std::io;

/// A file that cannot be read or written, or source that does not parse.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot tell the format of {name}")]
    UnknownFormat { name: String, option: &'static str },
    #[error("cannot read {name}: {cause}")]
    Unreadable { name: String, cause: io::Error },
    #[error("{message}")]
    Malformed { place: Box<Place>, message: String },
    #[error("{message}")]
    Syntax { place: Box<Place>, message: String },
    #[error("there is no expression to evaluate")]
    NoExpression,
    #[error("the program has no definition of `{0}`")]
    NoDefinition(String),
    #[error("a variable does not outlast its entry")]
    Assignment,
    #[error("cannot write {name}: {cause}")]
    Unwritable { name: String, cause: io::Error },
    #[error("cannot fix {name}: {reason}")]
    Unfixable { name: String, reason: String, place: Option<Box<Place>> },
    #[error("cannot run the compiler {name}: {cause}")]
    Compiler { name: String, cause: io::Error },
}

impl Failure {
    /// A failure to write to standard output.
    pub fn standard_output(cause: io::Error) -> Self {
        Failure::Unwritable { name: "standard output".into(), cause }
    }

    /// The failure that a write to standard output gives when nobody reads it.
    pub fn closed_pipe() -> Self {
        Failure::standard_output(io::ErrorKind::BrokenPipe.into())
    }

    /// The stable name of this kind of failure.
    pub fn code(&self) -> &'static str {
        match self {
            Failure::UnknownFormat { .. } => "unknown-format",
            Failure::Syntax { .. } => "syntax",
            Failure::NoExpression | Failure::Assignment => "no-expression",
            Failure::NoDefinition(_) => "no-definition",
            Failure::Unreadable { .. } => "unreadable",
            Failure::Malformed { .. } => "malformed-dump",
            Failure::Unwritable { .. } => "unwritable",
            Failure::Unfixable { .. } => "cannot-fix",
            Failure::Compiler { .. } => "no-compiler",
        }
    }

    /// The place, for a file that does not parse or cannot be fixed.
    pub fn place(&self) -> Option<Place> {
        match self {
            Failure::Malformed { place, .. } | Failure::Syntax { place, .. } => Some((**place).clone()),
            Failure::Unfixable { place, .. } => place.as_deref().cloned(),
            _ => None,
        }
    }

    /// What the user can do about it.
    pub fn advice(&self) -> Option<String> {
        match self {
            Failure::UnknownFormat { option, .. } => Some(format!(
                "give `{option} as`, `{option} ap` or `{option} hs`, or a name that ends in .as, .ap or .hs"
            )),
            Failure::Compiler { .. } => Some("put `aldor` on PATH, or set AETHER_ALDOR to its path".into()),
            Failure::Unfixable { .. } => Some(
                "nothing was changed; `aether compile` and `aether export` make the edits in a copy".into(),
            ),
            Failure::Assignment => Some("use the variable inside braces, or in `aether repl`".into()),
            _ => None,
        }
    }

    /// Whether a pipe's reader stopped listening, as `head` does. That needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Failure::Unwritable { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}
