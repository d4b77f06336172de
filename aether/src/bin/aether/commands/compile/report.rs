//! Taking warnings out of the compiler's messages about one file, so that the rest read as if those had never been.
//!
//! The messages about one line of source form a block. `-Mno-source` leaves only the last kind of line.
//!
//! ```text
//! "a.as", line 4: F(n: Integer): Type == G n;
//!                 ^
//! [L4 C1] #1 (Warning) Function returns a domain that might not be constant ...
//! ```

use super::warnings::Needless;
use std::ops::Range;

const WARNINGS: [&str; 2] = [
    "(Warning) Function returns a domain that might not be constant",
    "(Warning) Function returns a category that might not be constant",
];
const AFTER_MACRO: &str = "(After Macro Expansion) ";

/// A line of the compiler's output.
pub struct Line {
    pub text: Vec<u8>,
    /// The file and the line that it begins by naming.
    place: Option<(Vec<u8>, u32)>,
    /// The column in `[L4 C1]`.
    column: Option<u32>,
    /// Where the digits of `#1` are, and their value.
    serial: Option<(Range<usize>, u32)>,
    /// Where a tag such as `(Warning)` starts.
    tag: Option<usize>,
}

impl Line {
    pub fn new(text: Vec<u8>) -> Self {
        let mut rest = &text[..];
        if rest.starts_with(b"{ALDOR_") {
            rest = split(rest, "} ").map_or(rest, |parts| parts.1);
        }
        let place = take(&mut rest, |rest| {
            let (file, rest) = split(rest.strip_prefix(b"\"")?, "\", line ")?;
            number_before(rest, ": ").map(|(line, rest)| ((file.to_vec(), line), rest))
        });
        let column =
            take(&mut rest, |rest| number_before(number_before(rest.strip_prefix(b"[L")?, " C")?.1, "] "));
        let start = text.len() - rest.len() + 1;
        let serial = take(&mut rest, |rest| number_before(rest.strip_prefix(b"#")?, " "));
        let offset = text.len() - rest.len();
        let is_tag =
            ["(Warning) ", "(Remark) ", "(Error) "].iter().any(|tag| rest.starts_with(tag.as_bytes()));
        let serial = serial.filter(|_| is_tag).map(|serial| (start..offset - 1, serial));
        Line { place, column, serial, tag: is_tag.then_some(offset), text }
    }

    pub fn is_blank(&self) -> bool {
        self.text == b"\n"
    }

    pub fn is_message(&self) -> bool {
        self.tag.is_some()
    }

    pub fn opens_block(&self) -> bool {
        self.place.is_some() && !self.is_message()
    }

    fn is_the_warning(&self) -> bool {
        let message = String::from_utf8_lossy(&self.text[self.tag.unwrap_or(self.text.len())..]);
        WARNINGS.iter().any(|warning| message.replacen(AFTER_MACRO, "", 1).starts_with(warning))
    }

    fn carets(&self) -> Option<usize> {
        let is_dots = self.text.ends_with(b"^\n") && self.text.iter().all(|byte| b" .^\n".contains(byte));
        is_dots.then(|| self.text.iter().filter(|&&byte| byte == b'^').count())
    }

    /// Leaves a caret only at each of `columns`.
    fn point_at(&mut self, columns: &[u32]) {
        let margin = self.text.iter().take_while(|&&byte| byte == b' ').count();
        for (column, mark) in (1..).zip(&mut self.text[margin..]).filter(|own| *own.1 == b'^') {
            *mark = if columns.contains(&column) { b'^' } else { b'.' };
        }
        self.text.truncate(self.text.iter().rposition(|&byte| byte == b'^').map_or(0, |last| last + 1));
        self.text.push(b'\n');
    }

    /// The line, with the numbers that it would have without the `dropped` messages.
    fn renumbered(mut self, dropped: &[u32]) -> Vec<u8> {
        if let Some(tag) = self.tag
            && self.text[tag..].starts_with(b"(Remark) This file had ")
            && let Some((_, rest)) = split(&self.text, " errors, ")
            && let Some((count, tail)) = number_before(rest, " ")
        {
            let digits = self.text.len() - rest.len()..self.text.len() - tail.len() - 1;
            self.text.splice(digits, (count as usize).saturating_sub(dropped.len()).to_string().bytes());
        }
        if let Some((digits, serial)) = self.serial {
            let earlier = dropped.iter().filter(|&&own| own < serial).count();
            self.text.splice(digits, (serial as usize).saturating_sub(earlier).to_string().bytes());
        }
        self.text
    }
}

/// The text of `lines`, without the warnings that are `needless`.
pub fn without(lines: Vec<Line>, needless: &Needless) -> Vec<u8> {
    let (mut kept, mut dropped, mut lines) = (Vec::new(), Vec::new(), lines.into_iter().peekable());
    while let Some(first) = lines.next() {
        let mut block = vec![first];
        while block.last().is_some_and(|last| !last.is_blank())
            && let Some(next) = lines.next_if(|next| next.place.is_none() || next.place == block[0].place)
        {
            block.push(next);
        }
        if block[0].place.as_ref().is_some_and(|(file, line)| needless.covers(file, *line)) {
            drop_warnings(&mut block, &mut dropped);
        }
        kept.append(&mut block);
    }
    kept.into_iter().flat_map(|line| line.renumbered(&dropped)).collect()
}

/// Takes the warnings out of `block`, and adds their numbers to `dropped`.
fn drop_warnings(block: &mut Vec<Line>, dropped: &mut Vec<u32>) {
    let (messages, mut serials, mut is_dropping) =
        (block.iter().filter(|line| line.is_message()).count(), Vec::new(), false);
    block.retain(|line| {
        // The lines that follow a message are its details.
        if line.is_message() || line.is_blank() {
            is_dropping = line.is_the_warning();
            serials.extend(is_dropping.then(|| line.serial.as_ref().map_or(0, |own| own.1)));
        }
        !is_dropping
    });
    let Some(&last) = serials.last() else { return };
    // A message that repeats the one before it shows only as a caret.
    let repeats = block.iter().find_map(Line::carets).unwrap_or(0).saturating_sub(messages);
    dropped.extend(serials.iter().copied().chain(std::iter::repeat_n(last, repeats)));
    let columns: Vec<u32> = block.iter().filter_map(|line| line.column).collect();
    if serials.len() == messages {
        block.clear();
    } else if let Some(dots) = block.iter_mut().find(|line| line.carets().is_some()) {
        dots.point_at(&columns);
    }
}

/// What `parse` finds at the start of `rest`, which then moves past it.
fn take<'a, T>(rest: &mut &'a [u8], parse: impl FnOnce(&'a [u8]) -> Option<(T, &'a [u8])>) -> Option<T> {
    let (found, after) = parse(rest)?;
    *rest = after;
    Some(found)
}

fn split<'a>(text: &'a [u8], separator: &str) -> Option<(&'a [u8], &'a [u8])> {
    let at = text.windows(separator.len()).position(|window| window == separator.as_bytes())?;
    Some((&text[..at], &text[at + separator.len()..]))
}

fn number_before<'a>(text: &'a [u8], separator: &str) -> Option<(u32, &'a [u8])> {
    let (digits, rest) = split(text, separator)?;
    Some((str::from_utf8(digits).ok()?.parse().ok()?, rest))
}
