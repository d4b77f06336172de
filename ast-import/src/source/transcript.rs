//! A program as one plain text for the compiler, which reads neither CRLF, byte-order marks nor UTF-16.

use super::SourceOptions;
use super::directives::Includer;
use super::text::{LineOf, Text};
use crate::ReadError;
use std::path::Path;

/// The source in `bytes`, decoded, with its includes written in and its `#if`s decided. It means the same in any folder.
/// `#line` directives keep each line's file and number.
///
/// # Errors
///
/// When a directive fails.
pub fn transcribe(bytes: &[u8], path: &Path, options: &SourceOptions) -> Result<Vec<u8>, ReadError> {
    let mut includer = Includer::new(options);
    if let Err(problem) = includer.main_file(bytes, path) {
        return Err(includer.text.locate(problem.at, problem.message));
    }
    let text = &includer.text;
    let mut transcript = Transcript { text, bytes: Vec::new(), last: None };
    let mut directives = includer.passed_on.iter().peekable();
    for (index, (line, bytes)) in text.lines.iter().zip(text.bytes.split(|&byte| byte == b'\n')).enumerate() {
        while let Some((_, directive, named)) = directives.next_if(|own| own.0 <= index) {
            transcript.add(directive, *named);
        }
        transcript.add(bytes, line.named);
    }
    directives.for_each(|(_, directive, named)| transcript.add(directive, *named));
    Ok(transcript.bytes)
}

struct Transcript<'a> {
    text: &'a Text,
    bytes: Vec<u8>,
    last: Option<LineOf>,
}

impl Transcript<'_> {
    fn add(&mut self, line: &[u8], named: LineOf) {
        let last = self.last.replace(named).filter(|last| last.file == named.file);
        if last.is_none_or(|last| last.number.checked_add(1) != Some(named.number)) {
            // A directive has no way to spell these.
            let name = self.text.files[named.file].name.iter().filter(|byte| !b"\"\n\0".contains(byte));
            self.bytes.extend(format!("#line {} \"", named.number).bytes());
            self.bytes.extend(name.chain(b"\"\n"));
        }
        self.bytes.extend(line.iter().chain(b"\n"));
    }
}
