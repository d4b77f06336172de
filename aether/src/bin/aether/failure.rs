//! Why a command could not do its work. Each of these ends in exit status 2.

use crate::sources::Place;
use std::io;

/// A file that cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot tell the format of {name}")]
    UnknownFormat { name: String, option: &'static str },
    #[error("cannot read {name}: aether reads the compiler's dumps, not Aldor source")]
    SourceInput { name: String, dump: String },
    #[error("cannot write {name}: aether writes dumps, not Aldor source")]
    SourceOutput { name: String },
    #[error("cannot read {name}: {cause}")]
    Unreadable { name: String, cause: io::Error },
    #[error("{message}")]
    Malformed { place: Place, message: String },
    #[error("cannot write {name}: {cause}")]
    Unwritable { name: String, cause: io::Error },
}

impl Failure {
    /// A failure to write to standard output.
    pub fn standard_output(cause: io::Error) -> Self {
        Failure::Unwritable { name: "standard output".into(), cause }
    }

    /// The stable name of this kind of failure.
    pub fn code(&self) -> &'static str {
        match self {
            Failure::UnknownFormat { .. } | Failure::SourceInput { .. } | Failure::SourceOutput { .. } => {
                "unknown-format"
            }
            Failure::Unreadable { .. } => "unreadable",
            Failure::Malformed { .. } => "malformed-dump",
            Failure::Unwritable { .. } => "unwritable",
        }
    }

    /// The place in the dump, for a dump that does not parse.
    pub fn place(&self) -> Option<Place> {
        match self {
            Failure::Malformed { place, .. } => Some(place.clone()),
            _ => None,
        }
    }

    /// What the user can do about it.
    pub fn advice(&self) -> Option<String> {
        match self {
            Failure::UnknownFormat { option, .. } => {
                Some(format!("give `{option} ap` or `{option} hs`, or a name that ends in .ap or .hs"))
            }
            Failure::SourceInput { name, dump } => {
                Some(format!("run `aldor -Zdb -Fap {}`, then give aether {dump}", shell_word(name)))
            }
            Failure::SourceOutput { .. } => Some("give a name that ends in .ap or .hs".into()),
            _ => None,
        }
    }

    /// Whether a pipe's reader stopped listening, as `head` does. That needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Failure::Unwritable { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

/// Quotes a file's name so that a suggested command is safe to paste.
fn shell_word(name: &str) -> String {
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into() };
    if name.chars().all(|c| c.is_alphanumeric() || "-_./+".contains(c)) {
        name
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}
