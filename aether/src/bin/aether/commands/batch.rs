//! `check` and `audit`: the commands that take many files, and report them in the order given.

use super::settings::Settings;
use super::workers;
use crate::failure::Failure;
use crate::input::{Input, is_standard_stream};
use crate::output::progress::Progress;
use crate::output::{Audited, Checked, Messages};
use aether::Options;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::{mem, ptr, thread};

/// Files that are examined independently, with one set of libraries.
pub struct Batch<'a> {
    pub files: &'a [PathBuf],
    pub settings: &'a Settings,
    pub options: &'a Options,
}

impl Batch<'_> {
    /// Type-checks each file.
    pub fn check(&self, messages: &mut Messages) -> Result<(), Failure> {
        let examine =
            |input: &Input, options: &Options| Checked::new(input, &aether::check(&input.tree, options));
        self.each(messages, examine, |messages, checked| {
            messages.checked(&checked);
            Ok(())
        })
    }

    /// Lists the pretends of each file.
    pub fn audit(&self, messages: &mut Messages) -> Result<(), Failure> {
        let examine = |input: &Input, options: &Options| {
            let (report, pretends) = aether::audit(&input.tree, options);
            Audited::new(input, &report, pretends)
        };
        messages.begin_audit();
        self.each(messages, examine, |messages, audited| messages.audited(audited, self.options.strict))?;
        messages.end_audit()
    }

    /// Reads and examines the files on the workers, and reports them on this thread.
    fn each<Found: Send>(
        &self,
        messages: &mut Messages,
        examine: impl Fn(&Input, &Options) -> Found + Sync,
        report: impl Fn(&mut Messages, Found) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let work = |file: &PathBuf| {
            self.ensure_wanted()?;
            let input = self.settings.read(file)?;
            let found = examine(&input, &input.options(self.options));
            if self.files.last().is_some_and(|last| ptr::eq(last, file)) {
                // Exiting frees the last tree faster.
                mem::forget(input);
            }
            self.ensure_wanted().map(|()| found)
        };
        let progress = Progress::start(self.files.len(), self.wants_progress());
        workers::in_order(self.files, self.jobs(), work, |results| {
            let mut outcome = Ok(());
            for (result, reported) in results.zip(1..) {
                outcome = progress.advance(|| match result {
                    Ok(found) => report(messages, found),
                    Err(failure) if failure.is_closed_pipe() => Err(failure),
                    Err(failure) => {
                        messages.failure(&failure);
                        Ok(())
                    }
                });
                if outcome.is_err() || (reported < self.files.len() && messages.give_up_if_unheard()) {
                    // The checks under way are of no use now, so they need not finish.
                    self.options.cancel.store(true, Ordering::Relaxed);
                    break;
                }
            }
            outcome
        })
    }

    /// A batch is cancelled only when its results can no longer be delivered.
    fn ensure_wanted(&self) -> Result<(), Failure> {
        if self.options.cancel.load(Ordering::Relaxed) { Err(Failure::closed_pipe()) } else { Ok(()) }
    }

    fn jobs(&self) -> usize {
        match self.settings.jobs {
            Some(jobs) => jobs.get(),
            // The traces of several files would be mixed.
            None if self.settings.debug || self.files.len() == 1 => 1,
            None => thread::available_parallelism().map_or(1, NonZeroUsize::get),
        }
    }

    /// A bar would garble a trace, or a program that is being typed.
    fn wants_progress(&self) -> bool {
        let is_typed = self.files.iter().any(|file| is_standard_stream(file)) && io::stdin().is_terminal();
        self.files.len() > 1 && !self.settings.debug && !is_typed
    }
}
