//! Messages as JSON, one object a line. Fields may be added, but never removed or changed in meaning.

use super::audit::{Tally, class_name};
use super::findings::{Counts, Edit, Message};
use crate::place::Place;
use aether::AuditedPretend;
use serde_json::{Value, json};

const VERSION: u32 = 1;

/// The errors of one input, then the reasons for its unchecked units.
pub fn report(input: &str, errors: &[Message], unchecked_reasons: &[Message]) -> String {
    let errors = errors.iter().map(|error| message("error", Some(input), error));
    let reasons = unchecked_reasons.iter().map(|reason| message("unchecked", Some(input), reason));
    errors.chain(reasons).collect()
}

/// One warning about `input`.
pub fn warning(input: &str, warning: &Message) -> String {
    message("warning", Some(input), warning)
}

/// A file that could not be read or written.
pub fn failure(failure: &Message) -> String {
    message("error", None, failure)
}

/// The edits of an export.
pub fn export<'a>(input: &str, edits: impl Iterator<Item = Edit<'a>>) -> String {
    let object = |Edit { place, change, reason }| {
        let Place { file, line, .. } = place;
        json!({"type": "edit", "input": input, "file": file, "line": line, "change": change, "reason": reason})
    };
    edits.map(|edit| one_line(&object(edit))).collect()
}

/// The pretends of an audit.
pub fn pretends<'a>(input: &str, pretends: impl Iterator<Item = (Place, &'a AuditedPretend)>) -> String {
    let object = |(place, pretend): (Place, &AuditedPretend)| {
        let mut object = text_at(&pretend.reason, Some(&place));
        object["type"] = "pretend".into();
        object["input"] = input.into();
        object["class"] = class_name(pretend.safety).into();
        object["code"] = pretend.code.into();
        object["from"] = pretend.from.as_deref().into();
        object["to"] = pretend.to.as_str().into();
        one_line(&object)
    };
    pretends.map(object).collect()
}

/// The last object of every run.
pub fn summary(Counts { verified, unchecked, rejected, errors }: Counts, audit: Option<Tally>) -> String {
    let mut object = json!({
        "type": "summary",
        "version": VERSION,
        "verified": verified,
        "unchecked": unchecked,
        "rejected": rejected,
        "errors": errors,
    });
    if let Some(Tally { needless, proved, unproved }) = audit {
        object["needless"] = needless.into();
        object["proved"] = proved.into();
        object["unproved"] = unproved.into();
    }
    one_line(&object)
}

fn message(kind: &str, input: Option<&str>, message: &Message) -> String {
    let macros =
        message.macros.iter().map(|(name, place)| text_at(&format!("in the macro `{name}`"), Some(place)));
    let notes = macros.chain(message.notes.iter().map(|(text, place)| text_at(text, place.as_ref())));
    let mut object = text_at(&message.text, message.place.as_ref());
    object["type"] = kind.into();
    object["code"] = message.code.into();
    object["input"] = input.into();
    object["notes"] = notes.collect();
    one_line(&object)
}

fn text_at(text: &str, place: Option<&Place>) -> Value {
    json!({"message": text, "file": place.map(|place| &place.file), "line": place.and_then(|place| place.line), "column": place.and_then(Place::column)})
}

fn one_line(object: &Value) -> String {
    format!("{object}\n")
}
