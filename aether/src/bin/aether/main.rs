//! The `aether` command: a thin shell over the library that reads files, writes files and prints messages.

mod arguments;
mod audit;
mod batch;
mod commands;
mod compile;
mod completions;
mod failure;
mod findings;
mod input;
mod json;
mod manual;
mod memory;
mod messages;
mod output;
mod progress;
mod render;
mod repl;
mod sources;
mod workers;

use std::io;
use std::process::ExitCode;
use tracing_subscriber::fmt::{format::FmtSpan, time::Uptime};

fn main() -> ExitCode {
    memory::start_small();
    let (command, settings) = arguments::parse();
    if settings.debug {
        trace_to_standard_error();
    }
    ExitCode::from(commands::execute(&command, &settings))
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
