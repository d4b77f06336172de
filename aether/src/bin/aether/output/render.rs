//! Messages as text for people.

use super::findings::{Counts, Edit, Message};
use crate::place::Place;
use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use indexmap::IndexMap;
use std::env;
use std::io::{self, IsTerminal};

/// How many places the summary names for each reason.
const PLACES_PER_REASON: usize = 3;

/// How many characters of a source line are quoted after the place. A generated program can be one huge line.
const LONGEST_QUOTE: usize = 240;

/// The errors of one input, its counts, and its unchecked units grouped by reason.
pub fn report(input: &str, errors: &[Message], unchecked_reasons: &[Message], counts: Counts) -> String {
    let mut text: String = errors.iter().map(|message| error(message) + "\n").collect();
    text += &line(&format!("{input}: {}", verdicts(counts)));
    for (reason, places) in by_reason(unchecked_reasons) {
        text += &line(&format!("  {} unchecked: {reason} ({})", places.len(), some_of(&places)));
    }
    text
}

/// The counts of several inputs together.
pub fn totals(inputs: usize, counts: Counts) -> String {
    line(&format!("{inputs} files: {}", verdicts(counts)))
}

/// What an export wrote.
pub fn export<'a>(output: &str, edits: impl ExactSizeIterator<Item = Edit<'a>>, list_edits: bool) -> String {
    let count = edit_count(edits.len());
    let hint = if list_edits || edits.len() == 0 { "" } else { " (see --list-edits)" };
    let mut text = String::new();
    if list_edits {
        for Edit { place, change, reason } in edits {
            text += &line(&format!("{place}: {change}"));
            text += &line(&format!("    {reason}"));
        }
    }
    text + &line(&format!("wrote {output} with {count}{hint}"))
}

/// The line that says that a file has been fixed.
pub fn fixed(name: &str, edits: usize) -> String {
    line(&format!("fixed {name} with {}", edit_count(edits)))
}

fn edit_count(edits: usize) -> String {
    match edits {
        0 => "no edits".into(),
        1 => "1 edit".into(),
        many => format!("{many} edits"),
    }
}

/// One error, with its source line and its notes.
pub fn error(message: &Message) -> String {
    at_level(Level::ERROR, message)
}

/// The same for a warning.
pub fn warning(message: &Message) -> String {
    at_level(Level::WARNING, message)
}

fn at_level(level: Level, message: &Message) -> String {
    let title = level.primary_title(printable(&message.text)).id(message.code);
    let notes = message.notes.iter().map(|(text, place)| {
        let text = place.as_ref().map_or_else(|| text.clone(), |place| format!("{place}: {text}"));
        Level::NOTE.message(printable(&text))
    });
    let macros = message
        .macros
        .iter()
        .map(|(name, place)| quotation(place, Some(printable(&format!("in the macro `{name}`")))));
    let group = title
        .elements(message.place.iter().map(|place| quotation(place, None)))
        .elements(macros)
        .elements(notes);
    let renderer = if wants_colour() { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group]) + "\n"
}

/// The place's name and, if it is at hand, its line. Where a dump gives no columns, the whole line is underlined.
fn quotation(place: &Place, label: Option<String>) -> Element<'_> {
    let (Some(number), Some(line)) =
        (place.line, place.text.as_deref().map(str::trim_end).filter(|text| !text.is_empty()))
    else {
        return Origin::path(printable(&place.to_string())).into();
    };
    let extent = place.extent.clone().unwrap_or(line.len() - line.trim_start().len()..line.len());
    let (start, end) = (extent.start.min(line.len()), extent.end.min(line.len()));
    let before = printable(&line[..start]);
    let (meant, cut) = first_part(&line[start..end]);
    let after = if cut { String::new() } else { first_part(&line[end..]).0 };
    let underline = before.len()..before.len() + meant.len();
    let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
    let label = label.or(place.goes_on.then(|| "and on the next line".into()));
    let snippet =
        Snippet::source(before + &meant + &after).path(printable(&place.file)).line_start(number as usize);
    snippet.annotation(kind.span(underline).label(label)).into()
}

/// The start of `text`, and whether more was left out.
fn first_part(text: &str) -> (String, bool) {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => (printable(&text[..end]) + "...", true),
        None => (printable(text), false),
    }
}

fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn verdicts(Counts { verified, unchecked, rejected, .. }: Counts) -> String {
    format!("{verified} verified, {unchecked} unchecked, {rejected} rejected")
}

/// The commonest reason comes first, and equally common ones stay in source order.
fn by_reason(reasons: &[Message]) -> IndexMap<&str, Vec<&Place>> {
    let mut groups: IndexMap<&str, Vec<&Place>> = IndexMap::new();
    for reason in reasons {
        groups.entry(&reason.text).or_default().extend(&reason.place);
    }
    groups.sort_by(|_, left, _, right| right.len().cmp(&left.len()));
    groups
}

fn some_of(places: &[&Place]) -> String {
    let mut distinct = places.to_vec();
    distinct.dedup();
    let named: Vec<String> = distinct.iter().take(PLACES_PER_REASON).map(ToString::to_string).collect();
    match distinct.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// One line that is safe to print.
pub fn line(text: &str) -> String {
    printable(text) + "\n"
}

/// Spells out control characters, so that a name in a program cannot steer the terminal.
fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\t' {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}
