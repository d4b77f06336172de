//! Tests that are found at run time: one set for each fixture, and one test for each documented example.
//!
//! Those that need the Aldor compiler are ignored when `aldor` is not on `PATH`.
#![cfg(test)]

mod adopting;
mod building;
mod examples;
mod faults;
mod fixtures;
mod primitives;
#[path = "../support/mod.rs"]
mod support;

use libtest_mimic::{Arguments, Trial};
use std::process::ExitCode;

fn main() -> ExitCode {
    let trials = fixtures::trials()
        .into_iter()
        .chain(examples::trials())
        .chain(faults::trials())
        .chain(adopting::trials())
        .chain(building::trials())
        .chain(primitives::trials())
        .collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// A test that fails by panicking, like any other.
fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn needing_compiler(trial: Trial) -> Trial {
    trial.with_ignored_flag(which::which("aldor").is_err())
}
