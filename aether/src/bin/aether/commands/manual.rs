//! The manual page, generated from the command's definition. One page holds every command.

use crate::failure::Failure;
use crate::output::standard_output;
use clap::Command;
use clap_mangen::Man;
use roff::{Roff, roman};
use std::io::{self, Write};

/// Prints the page as roff.
pub fn print(grammar: &Command) -> Result<(), Failure> {
    page(grammar).and_then(|page| standard_output::print(&page)).map_err(Failure::standard_output)
}

fn page(grammar: &Command) -> io::Result<Vec<u8>> {
    let (whole, mut page) = (Man::new(grammar.clone()), Vec::new());
    let version = grammar.render_version();
    Roff::new().control("TH", ["AETHER", "1", "\"\"", version.trim_end()]).to_writer(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    Roff::new().control("SH", ["COMMANDS"]).to_writer(&mut page)?;
    for command in grammar.get_subcommands().filter(|command| !command.is_hide_set()) {
        subsection(&format!("{} {}", grammar.get_name(), command.get_name()), command, &mut page)?;
    }
    closing_help(grammar, &mut page, |roff, title| {
        roff.control("SH", [title.trim_end_matches(':').to_uppercase().as_str()]);
    })?;
    Ok(page)
}

/// One command, with only the options that are its own.
fn subsection(name: &str, command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    Roff::new().control("SS", [name]).to_writer(page)?;
    let command = command.clone().bin_name(name).disable_help_flag(true);
    // The usage line of `--help` names the options' values, which the generator's own leaves out.
    let usage = command.clone().render_usage().to_string().replacen("Usage: ", "", 1);
    let (own, mut sections) = (Man::new(command.clone().override_usage(usage)), Vec::new());
    own.render_synopsis_section(&mut sections)?;
    own.render_description_section(&mut sections)?;
    own.render_options_section(&mut sections)?;
    for line in String::from_utf8_lossy(&sections).lines() {
        // Within a subsection, what would be a section is a paragraph.
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    closing_help(&command, page, |roff, title| {
        roff.control("PP", []).text([roman(title)]);
    })
}

/// The text that ends a command's help. A paragraph under a title is a table, and keeps its lines.
fn closing_help(command: &Command, page: &mut Vec<u8>, heading: impl Fn(&mut Roff, &str)) -> io::Result<()> {
    let (help, mut roff) =
        (command.get_after_help().map(ToString::to_string).unwrap_or_default(), Roff::new());
    for paragraph in help.split_terminator("\n\n") {
        match paragraph.split_once('\n') {
            Some((title, table)) if title.ends_with(':') => {
                heading(&mut roff, title);
                roff.control("nf", []).text([roman(table)]).control("fi", [])
            }
            _ => roff.control("PP", []).text([roman(paragraph)]),
        };
    }
    roff.to_writer(page)
}
