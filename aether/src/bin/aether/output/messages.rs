//! What the command tells the user: which messages there are, the stream they go to, and the exit status.

use super::audit::{self, Tally};
use super::findings::{Audited, Checked, Counts, Edit, Message, locate};
use super::{json, render, standard_output};
use crate::failure::Failure;
use crate::input::{Input, Sources};
use aether::{EditSummary, Report};
use std::io::{self, Write};

/// How messages are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MessageFormat {
    Human,
    Json,
}

/// The exit status. With several inputs, the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Accepted = 0,
    Rejected = 1,
    Failed = 2,
}

/// The messages of one run of the command.
pub struct Messages {
    format: MessageFormat,
    to_standard_output: bool,
    status: Status,
    inputs: usize,
    totals: Counts,
    /// The pretends so far, if the command is an audit.
    audit: Option<Tally>,
    /// The stream that carries the results takes no more.
    unheard: bool,
}

impl Messages {
    /// JSON goes to standard output unless the command's own product does. Text never does.
    pub fn new(format: MessageFormat, standard_output_is_taken: bool) -> Self {
        Messages {
            format,
            to_standard_output: format == MessageFormat::Json && !standard_output_is_taken,
            status: Status::Accepted,
            inputs: 0,
            totals: Counts::default(),
            audit: None,
            unheard: false,
        }
    }

    /// Reports the errors, the verdicts and the reasons for unchecked units of one input.
    pub fn report(&mut self, input: &Input, report: &Report) {
        self.checked(&Checked::new(input, report));
    }

    /// Like [`Messages::report`], for an input whose tree is gone.
    pub fn checked(&mut self, checked: &Checked) {
        let Checked { name, counts, accepted, errors, unchecked_reasons, warnings } = checked;
        self.add(*counts, *accepted);
        self.warn(name, warnings);
        self.emit(&match self.format {
            MessageFormat::Human => render::report(name, errors, unchecked_reasons, *counts),
            MessageFormat::Json => json::report(name, errors, unchecked_reasons),
        });
    }

    fn warn(&mut self, input: &str, warnings: &[Message]) {
        for warning in warnings {
            self.emit(&match self.format {
                MessageFormat::Human => render::warning(warning) + "\n",
                MessageFormat::Json => json::warning(input, warning),
            });
        }
    }

    /// Whether to leave the remaining inputs because nobody would see their results. With no verdict on them,
    /// the command has failed.
    pub fn give_up_if_unheard(&mut self) -> bool {
        if self.unheard {
            self.status = Status::Failed;
        }
        self.unheard
    }

    /// Like [`Messages::report`], but silent when every unit is verified.
    pub fn report_unless_clean(&mut self, input: &Input, report: &Report) {
        if report.accepted() && report.unchecked == 0 && report.warnings.is_empty() {
            self.count(report);
        } else {
            self.report(input, report);
        }
    }

    /// Reports only the errors and the warnings, for one entry of a conversation or one file of a build.
    pub fn report_errors(&mut self, input: &Input, report: &Report) {
        let mut sources = Sources::new(input);
        let errors: Vec<_> = report.errors.iter().map(|error| locate(error, &mut sources)).collect();
        let warnings: Vec<_> = report.warnings.iter().map(|warning| locate(warning, &mut sources)).collect();
        (self.inputs, self.totals) = (0, Counts::default());
        self.count(report);
        self.warn(&input.name, &warnings);
        self.emit(&match self.format {
            MessageFormat::Human => errors.iter().map(render::error).collect(),
            MessageFormat::Json => json::report(&input.name, &errors, &[]),
        });
    }

    /// Reports the errors of one file of a build as warnings, which do not fail it.
    pub fn report_as_warnings(&mut self, input: &Input, report: &Report) {
        let Checked { name, counts, errors, unchecked_reasons, .. } = Checked::new(input, report);
        self.warn(&name, &errors);
        if self.format == MessageFormat::Human {
            (self.inputs, self.totals) = (0, Counts::default());
        } else {
            self.emit(&json::report(&name, &[], &unchecked_reasons));
        }
        self.add(Counts { errors: 0, ..counts }, true);
    }

    /// Says that `input` is compiled without its edits.
    pub fn fell_back(&mut self, input: &Input) {
        let text = format!(
            "the Aldor compiler refuses {} with aether's edits and takes it without them, so it is compiled as it is written",
            input.name
        );
        let notes = vec![("`aether show edits` lists what was left out, and why it was wanted".into(), None)];
        self.warn(&input.name, &[Message { code: "unedited", text, place: None, macros: Vec::new(), notes }]);
    }

    /// Lets the command succeed although entries failed, as it should when a person typed them.
    pub fn forgive(&mut self) {
        self.status = Status::Accepted;
    }

    /// Reports a written export. Text lists the edits on request, and JSON always does.
    pub fn exported(&mut self, input: &Input, output: &str, edits: &[EditSummary], list_edits: bool) {
        let located = located(input, edits);
        self.emit(&match self.format {
            MessageFormat::Human => render::export(output, located, list_edits),
            MessageFormat::Json => json::export(&input.name, located),
        });
    }

    /// Reports the edits of a patch. A diff speaks for itself, so text tells only of one that `is_applied`.
    pub fn fixed(&mut self, input: &Input, edits: &[EditSummary], is_applied: bool) {
        match self.format {
            MessageFormat::Human if is_applied => self.emit(&render::fixed(&input.name, edits.len())),
            MessageFormat::Human => {}
            MessageFormat::Json => self.emit(&json::export(&input.name, located(input, edits))),
        }
    }

    /// Makes this run an audit: its totals are of pretends, and source that does not parse is bad input.
    pub fn begin_audit(&mut self) {
        self.audit = Some(Tally::default());
    }

    /// Reports the pretends of one input. Type errors do not fail an audit.
    pub fn audited(&mut self, audited: Audited, strict: bool) -> Result<(), Failure> {
        let Audited { name, counts, pretends, places } = audited;
        let mut own = Tally::default();
        own.add(&pretends);
        self.audit.get_or_insert_default().add(&pretends);
        self.add(counts, !strict || own.unproved == 0);
        let located = places.into_iter().zip(&pretends);
        let text = match self.format {
            MessageFormat::Human => audit::listing(&name, located, own, counts.errors),
            MessageFormat::Json => json::pretends(&name, located),
        };
        standard_output::print(text.as_bytes()).map_err(Failure::standard_output)
    }

    /// Ends the listing of several inputs with their totals.
    pub fn end_audit(&self) -> Result<(), Failure> {
        match self.audit {
            Some(tally) if self.format == MessageFormat::Human && self.inputs > 1 => {
                standard_output::print(audit::totals(self.inputs, tally).as_bytes())
                    .map_err(Failure::standard_output)
            }
            _ => Ok(()),
        }
    }

    /// Reports a file that could not be read or written.
    pub fn failure(&mut self, failure: &Failure) {
        // A syntax error is an error of the program, like any other.
        let is_verdict = matches!(failure, Failure::Syntax { .. }) && self.audit.is_none();
        let status = if is_verdict { Status::Rejected } else { Status::Failed };
        self.status = self.status.max(status);
        self.totals.errors += 1;
        let message = Message {
            code: failure.code(),
            text: failure.to_string(),
            place: failure.place(),
            macros: Vec::new(),
            notes: failure.advice().map(|advice| (advice, None)).into_iter().collect(),
        };
        match self.format {
            MessageFormat::Human if failure.is_closed_pipe() => {}
            MessageFormat::Human => self.emit(&render::error(&message)),
            MessageFormat::Json => self.emit(&json::failure(&message)),
        }
    }

    /// Reports the totals, and gives the exit status.
    pub fn finish(mut self) -> Status {
        match self.format {
            MessageFormat::Human if self.inputs > 1 && self.audit.is_none() && !self.unheard => {
                self.emit(&render::totals(self.inputs, self.totals))
            }
            MessageFormat::Human => {}
            MessageFormat::Json => self.emit(&json::summary(self.totals, self.audit)),
        }
        self.status
    }

    fn count(&mut self, report: &Report) {
        self.add(Counts::of(report), report.accepted());
    }

    fn add(&mut self, counts: Counts, accepted: bool) {
        let Counts { verified, unchecked, rejected, errors } = counts;
        self.inputs += 1;
        self.totals.verified += verified;
        self.totals.unchecked += unchecked;
        self.totals.rejected += rejected;
        self.totals.errors += errors;
        if !accepted {
            self.status = self.status.max(Status::Rejected);
        }
    }

    fn emit(&mut self, text: &str) {
        if !self.to_standard_output {
            // With standard error gone there is nobody to tell, and the exit status still gives the verdict.
            let written = io::stderr().write_all(text.as_bytes());
            // An audit's results go to standard output.
            self.unheard |=
                self.audit.is_none() && written.is_err_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe);
        } else if let Err(cause) = standard_output::print(text.as_bytes()) {
            self.unheard = true;
            self.to_standard_output = false;
            self.format = MessageFormat::Human;
            self.failure(&Failure::standard_output(cause));
        }
    }
}

fn located<'a>(input: &'a Input, edits: &'a [EditSummary]) -> impl ExactSizeIterator<Item = Edit<'a>> {
    let mut sources = Sources::new(input);
    edits.iter().map(move |edit| Edit {
        place: sources.place(edit.position),
        change: &edit.change,
        reason: &edit.reason,
    })
}
