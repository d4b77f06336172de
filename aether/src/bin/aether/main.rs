//! The `aether` command: a thin shell over the library that reads files, writes files and prints messages.
//!
//! Each layer imports only those after it: `arguments`, `commands`, `output`, `input`, and then the files beside this
//! one. No files import each other in a circle.

mod arguments;
mod commands;
mod failure;
mod input;
mod memory;
mod output;
mod place;

use std::io;
use std::process::ExitCode;
use tracing_subscriber::fmt::{format::FmtSpan, time::Uptime};

fn main() -> ExitCode {
    memory::start_small();
    let (command, settings) = arguments::parse();
    if settings.debug {
        trace_to_standard_error();
    }
    ExitCode::from(arguments::dispatch(command, &settings))
}

/// Prints each event, and each span with its duration as it closes.
fn trace_to_standard_error() {
    tracing_subscriber::fmt()
        .with_max_level(tracing::Level::TRACE)
        .with_span_events(FmtSpan::CLOSE)
        .with_timer(Uptime::default())
        .with_target(false)
        .with_writer(io::stderr)
        // The subscriber's own complaint about a closed standard error would panic.
        .log_internal_errors(false)
        .init();
}
