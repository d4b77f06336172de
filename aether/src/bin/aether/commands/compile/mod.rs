//! `aether compile`: the stock compiler's command line, with the checker in front of the compiler.

mod build;
mod command_line;
mod compiler;
mod dependencies;
mod fallback;
mod handover;
mod outputs;
mod relay;
mod report;
mod request;
mod response;
mod search;
mod signals;
mod sources;
mod warnings;

pub use command_line::{PRINT_SETTING, ends_options, option_letters};
pub use request::Request;

use super::settings::Settings;
use crate::failure::Failure;
use crate::output::Messages;
use command_line::CommandLine;
use compiler::Compiler;

/// Carries out `request`, and gives the exit status: the compiler's, unless aether has a complaint of its own.
pub fn execute(request: &Request, settings: &Settings, mut messages: Messages) -> u8 {
    let status = compile(request, settings, &mut messages).unwrap_or_else(|failure| {
        messages.failure(&failure);
        0
    });
    match messages.finish() as u8 {
        0 => status,
        own => own,
    }
}

fn compile(request: &Request, settings: &Settings, messages: &mut Messages) -> Result<u8, Failure> {
    let line = CommandLine::read(request.stock_words(settings))?;
    let compiler = Compiler::find(&line)?;
    if request.list_libraries {
        return sources::list_libraries(&line, compiler.installation.as_deref()).map(|()| 0);
    }
    if request.no_prepass || compiler.is_behind_a_wrapper || !line.compiles_files() {
        return compiler.take_over(&line);
    }
    build::run(request, settings, &line, &compiler, messages)
}
