//! What checking found in one input, with its positions looked up, so that the tree need not be kept.

use crate::input::{Input, Sources};
use crate::place::Place;
use aether::{AuditedPretend, Diagnostic, Report};

/// A diagnostic or a failure, with its positions looked up.
pub struct Message {
    pub code: &'static str,
    pub text: String,
    pub place: Option<Place>,
    /// The macros that the text came through, each with the place in its body.
    pub macros: Vec<(String, Place)>,
    pub notes: Vec<(String, Option<Place>)>,
}

/// An edit, with its position looked up.
pub struct Edit<'a> {
    pub place: Place,
    pub change: &'a str,
    pub reason: &'a str,
}

/// How many units had each verdict, and how many errors were reported.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub verified: usize,
    pub unchecked: usize,
    pub rejected: usize,
    pub errors: usize,
}

impl Counts {
    /// The counts of one report.
    pub fn of(report: &Report) -> Self {
        let Report { verified, unchecked, rejected, .. } = *report;
        Counts { verified, unchecked, rejected, errors: report.errors.len() }
    }
}

/// The errors and verdicts of one input.
pub struct Checked {
    pub name: String,
    pub counts: Counts,
    pub accepted: bool,
    pub errors: Vec<Message>,
    pub unchecked_reasons: Vec<Message>,
    pub warnings: Vec<Message>,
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
            warnings: report.warnings.iter().map(|warning| locate(warning, &mut sources)).collect(),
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

/// `diagnostic`, with its positions looked up.
pub fn locate(diagnostic: &Diagnostic, sources: &mut Sources) -> Message {
    let (place, macros) = (Some(sources.place(diagnostic.position)), sources.macros(diagnostic.position));
    let hint = sources
        .run_on_line(diagnostic.position)
        .map(|place| ("this is applied to the next line; is a `;` missing?".into(), Some(place)));
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| (note.message.clone(), note.position.map(|position| sources.place(Some(position)))));
    Message {
        code: diagnostic.code,
        text: diagnostic.message.clone(),
        place,
        macros,
        notes: notes.chain(hint).collect(),
    }
}
