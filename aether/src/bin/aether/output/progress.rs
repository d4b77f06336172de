//! The bars that count finished files and the members of a library that is being learnt, on a terminal only.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::collections::HashMap;
use std::io::{self, Write};

/// The bar of files, which is erased when this is dropped. It has no thread of its own.
pub struct Progress(ProgressBar);

impl Progress {
    /// Draws the bar if it is `wanted` and standard error is a terminal.
    pub fn start(files: usize, wanted: bool) -> Self {
        let bar = match ProgressStyle::with_template("checking {bar:30} {pos}/{len}") {
            Ok(style) if wanted => {
                ProgressBar::new(files as u64).with_style(style).with_finish(ProgressFinish::AndClear)
            }
            _ => ProgressBar::hidden(),
        };
        bar.tick();
        let progress = Progress(bar);
        progress.return_cursor();
        progress
    }

    /// Counts one file, and keeps the bar out of the way while `print` reports it.
    pub fn advance<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.inc(1);
        let printed = self.0.suspend(print);
        self.return_cursor();
        printed
    }

    /// The bar of a library that is being learnt then takes this line, where it would otherwise strand it.
    fn return_cursor(&self) {
        if !self.0.is_hidden() {
            let _ = io::stderr().write_all(b"\r");
        }
    }
}

/// An observer that draws a bar for each library while it is being learnt.
pub fn learning_bars() -> impl FnMut(&str, usize, usize) + Send {
    let mut bars = HashMap::new();
    move |library, done, members| {
        if done == members {
            bars.remove(library);
        } else {
            // The bar counts the member that is being read.
            bars.entry(library.to_owned()).or_insert_with(|| learning_bar(library, members)).inc(1);
        }
    }
}

/// It is erased when it is dropped.
fn learning_bar(library: &str, members: usize) -> ProgressBar {
    let Ok(style) = ProgressStyle::with_template("learning lib{msg} {bar:30} {pos}/{len}") else {
        return ProgressBar::hidden();
    };
    ProgressBar::new(members as u64)
        .with_style(style)
        .with_message(library.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
