//! The patched text as it is written, with a record of where each part came from.

use super::PatchError;
use super::effort::Subject;
use super::text::{Span, Text, indentation};
use crate::source::would_merge;

#[derive(Default)]
pub struct Page {
    pub bytes: Vec<u8>,
    /// Each stretch of the original that was copied, after its offset here. None runs on past a line end.
    pub kept: Vec<(usize, Span)>,
    /// What each splice wrote. An inner one comes before those around it.
    pub written: Vec<(Span, Subject)>,
    /// The first name that was written where a macro has it.
    pub capture: Option<PatchError>,
    /// The indentation that copied lines lose, and what they get for it.
    pub shift: Option<(Vec<u8>, Vec<u8>)>,
    line_start: usize,
}

impl Page {
    /// Adds new text, which has no line end.
    pub fn put(&mut self, text: &[u8]) {
        self.separate(text);
        self.bytes.extend_from_slice(text);
    }

    /// Ends the line, and begins one with `indentation`.
    pub fn break_line(&mut self, text: &Text, indentation: &[u8]) {
        self.bytes.extend_from_slice(text.newline);
        self.line_start = self.bytes.len();
        self.bytes.extend_from_slice(indentation);
    }

    /// Takes back the space that was put last.
    pub fn trim(&mut self) {
        let is_kept = self.kept.last().is_some_and(|(start, span)| start + span.len() == self.bytes.len());
        self.bytes.pop_if(|last| *last == b' ' && !is_kept);
    }

    /// Copies a stretch of the original.
    pub fn keep(&mut self, text: &Text, Span { mut start, end }: Span) {
        if start < end
            && self
                .kept
                .last()
                .is_none_or(|last| last.0 + last.1.len() != self.bytes.len() || last.1.end != start)
        {
            self.separate(&text.bytes[start..end]);
        }
        while start < end {
            let stop = text.next_line(start).min(end);
            if let Some((from, to)) = self.shift.as_ref().filter(|_| self.bytes.len() == self.line_start)
                && text.line_start(start) == start
                && text.bytes[start..stop].starts_with(from)
                && !text.is_blank_line(start)
                && text.bytes[start] != b'#'
            {
                self.bytes.extend_from_slice(to);
                start += from.len();
            }
            self.kept.push((self.bytes.len(), start..stop));
            self.bytes.extend_from_slice(&text.bytes[start..stop]);
            if self.bytes.ends_with(b"\n") {
                self.line_start = self.bytes.len();
            }
            start = stop;
        }
        self.indent_for_splice(text, end);
    }

    /// A splice may begin at the margin, which then has nothing to copy.
    fn indent_for_splice(&mut self, text: &Text, offset: usize) {
        if let Some((from, to)) = &self.shift
            && from.is_empty()
            && self.bytes.len() == self.line_start
            && text.after(offset).is_some_and(|next| next.range.start == offset)
        {
            self.bytes.extend_from_slice(to);
        }
    }

    /// The indentation of the line that is being written.
    pub fn indentation(&self) -> Vec<u8> {
        indentation(&self.bytes[self.line_start..]).to_vec()
    }

    /// An indentation of the original, as copied lines have it here.
    pub fn shifted(&self, indentation: &[u8]) -> Vec<u8> {
        let moved =
            |(from, to): &(Vec<u8>, Vec<u8>)| Some([to, indentation.strip_prefix(&from[..])?].concat());
        self.shift.as_ref().and_then(moved).unwrap_or_else(|| indentation.to_vec())
    }

    pub fn column(&self) -> usize {
        self.bytes.len() - self.line_start
    }

    /// The splices that may have caused `faults`: for each the innermost that it touches, or else the nearest.
    pub fn suspects(&self, faults: &[Span]) -> Vec<Subject> {
        let mut suspects = Vec::new();
        for fault in faults {
            let distance =
                |span: &Span| span.start.saturating_sub(fault.end) + fault.start.saturating_sub(span.end);
            // A fault shows in or after the text that causes it, so what follows counts last.
            let rank = |span: &Span| (span.start > fault.end, distance(span));
            let least = self.written.iter().map(|own| rank(&own.0)).min();
            let mut last_start = None;
            for (span, subject) in self.written.iter().filter(|own| Some(rank(&own.0)) == least) {
                if last_start.replace(span.start).is_none_or(|inner| inner < span.start) {
                    suspects.push(*subject);
                }
            }
        }
        suspects
    }

    fn separate(&mut self, next: &[u8]) {
        if would_merge(&self.bytes, next) {
            self.bytes.push(b' ');
        }
    }
}
