//! What a caller can choose about a check.

use crate::library::{Libraries, Lookup};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Settings for a check. Start from [`Options::default`] and change the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Aldor-- proper: an unchecked unit is an error, and so is a `pretend` between types whose
    /// ultimate representations differ.
    pub strict: bool,
    /// Proof mode: also refuse whatever may not terminate. It implies `strict`.
    pub total: bool,
    /// Remember the values of constants and the outcomes of comparisons.
    pub eval_cache: bool,
    /// Check each argument against its parameter's type while reducing a type.
    pub strong_eval: bool,
    /// How deeply the evaluation of a type may nest.
    pub max_eval_depth: u32,
    /// How deeply comparisons of recursive types may nest.
    pub max_ade_depth: u32,
    /// How many steps one comparison or unfolding of types may take.
    pub max_eval_steps: u64,
    /// Makes [`run`](crate::run) a checked run, which asserts the type of each value as it is used. The number is how
    /// many calls, rounds of loops and jumps the program may make.
    pub checked_run: Option<u64>,
    /// How many of the top-level statements just before the last one [`evaluate`](crate::evaluate) runs first. What they print
    /// is dropped.
    pub replayed: usize,
    /// The compiled libraries. The default knows of none, which leaves only a built-in part of libaldor.
    pub libraries: Arc<Libraries>,
    /// The folders to search for the user's own libraries, before the current one, as with `-Y`.
    pub library_folders: Vec<PathBuf>,
    /// The libraries that `-l` gives: `name` for an archive to search, or `Name=file` for a `#library` line.
    pub linked_libraries: Vec<String>,
    /// The name under which the program is compiled. It hides a library's member of that name.
    pub unit_name: Option<String>,
    /// Whether the compiler has `-X`, and so sees more of the archive that has the program as a member. This is no part of
    /// the crate's interface.
    #[doc(hidden)]
    pub sees_later_members: bool,
    /// Setting this, from a signal handler or another thread, stops a running program.
    pub interrupt: Arc<AtomicBool>,
    /// Setting this stops whatever is under way, a check too. The report then has only a `cancelled` error.
    /// It must stay set until the call has returned.
    pub cancel: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            strict: false,
            total: false,
            eval_cache: true,
            strong_eval: false,
            max_eval_depth: 400_000,
            max_ade_depth: 500,
            max_eval_steps: 10_000_000,
            checked_run: None,
            replayed: 0,
            libraries: Arc::default(),
            library_folders: Vec::new(),
            linked_libraries: Vec::new(),
            unit_name: None,
            sees_later_members: false,
            interrupt: Arc::default(),
            cancel: Arc::default(),
        }
    }
}

impl Options {
    pub(crate) fn is_strict(&self) -> bool {
        self.strict || self.total
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub(crate) fn lookup(&self) -> Lookup<'_> {
        Lookup {
            libraries: &self.libraries,
            folders: &self.library_folders,
            linked: &self.linked_libraries,
            unit_name: self.unit_name.as_deref(),
            sees_later_members: self.sees_later_members,
            cancel: &self.cancel,
        }
    }
}
