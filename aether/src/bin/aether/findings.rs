//! What checking found in one input, with its positions looked up, so that the tree need not be kept.

use crate::input::Input;
use crate::messages::{Counts, Message, locate};
use crate::sources::{Place, Sources};
use aether::{AuditedPretend, Report};

/// The errors and verdicts of one input.
pub struct Checked {
    pub name: String,
    pub counts: Counts,
    pub accepted: bool,
    pub errors: Vec<Message>,
    pub unchecked_reasons: Vec<Message>,
}

impl Checked {
    /// Looks up the positions of `report` in `input`.
    pub fn new(input: &Input, report: &Report) -> Self {
        let mut sources = Sources::new(input);
        Checked {
            name: input.name.clone(),
            counts: Counts::of(report),
            accepted: report.accepted(),
            errors: report.errors.iter().map(|error| locate(error, &mut sources)).collect(),
            unchecked_reasons: report.unchecked_reasons.iter().map(|why| locate(why, &mut sources)).collect(),
        }
    }
}

/// The written pretends of one input.
pub struct Audited {
    pub name: String,
    pub counts: Counts,
    pub pretends: Vec<AuditedPretend>,
    /// The place of each pretend.
    pub places: Vec<Place>,
}

impl Audited {
    /// Looks up the positions of `pretends` in `input`.
    pub fn new(input: &Input, report: &Report, pretends: Vec<AuditedPretend>) -> Self {
        let mut sources = Sources::new(input);
        let places = pretends.iter().map(|pretend| sources.place(pretend.position)).collect();
        Audited { name: input.name.clone(), counts: Counts::of(report), pretends, places }
    }
}
