//! The counts of an audit, and its listing as text for people.

use super::render::line;
use crate::place::Place;
use aether::{AuditedPretend, Safety};
use std::fmt;

/// How many pretends there are of each class.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub needless: usize,
    pub proved: usize,
    pub unproved: usize,
}

impl Tally {
    /// Counts `pretends` too.
    pub fn add(&mut self, pretends: &[AuditedPretend]) {
        for pretend in pretends {
            match pretend.safety {
                Safety::Needless => self.needless += 1,
                Safety::Proved => self.proved += 1,
                Safety::Unproved => self.unproved += 1,
            }
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} needless, {} proved, {} unproved", self.needless, self.proved, self.unproved)
    }
}

/// What text and JSON call a class.
pub fn class_name(safety: Safety) -> &'static str {
    match safety {
        Safety::Needless => "needless",
        Safety::Proved => "proved",
        Safety::Unproved => "unproved",
    }
}

/// A line for each pretend of one input, then its counts.
pub fn listing<'a>(
    input: &str,
    pretends: impl Iterator<Item = (Place, &'a AuditedPretend)>,
    tally: Tally,
    errors: usize,
) -> String {
    let entry = |(place, pretend): (Place, &AuditedPretend)| {
        line(&format!("{place}: {}[{}]: {}", class_name(pretend.safety), pretend.code, pretend.reason))
    };
    let hint = match errors {
        0 => String::new(),
        1 => " (1 error: see `aether check`)".into(),
        many => format!(" ({many} errors: see `aether check`)"),
    };
    pretends.map(entry).collect::<String>() + &line(&format!("{input}: {tally}{hint}"))
}

/// The counts of several inputs together.
pub fn totals(inputs: usize, tally: Tally) -> String {
    line(&format!("{inputs} files: {tally}"))
}
