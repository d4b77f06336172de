//! What the tree has no trace of, in text that was written anew: comments are put back, and a directive is an error.

use super::PatchError;
use super::page::Page;
use super::text::{Span, Text, indentation};

/// Where a statement was split, the comment at its end stays with the part that has its line. Tells whether there was a second copy.
pub fn drop_copies(page: &mut Page, text: &Text) -> bool {
    let comment_in = |span: &Span| {
        let bytes = &text.bytes[span.clone()];
        let start = bytes.iter().position(|byte| !b" \t;".contains(byte))?;
        (bytes[start..].starts_with(b"--") && text.line_start(span.start) < span.start)
            .then_some(span.start + start)
    };
    let mut copies = Vec::new();
    for (index, pair) in page.kept.windows(2).enumerate() {
        let (before, (offset, span)) = (&pair[0].1, &pair[1]);
        let Some(comment) = comment_in(span).filter(|_| before.end <= text.line_start(span.start)) else {
            continue;
        };
        if page.kept.iter().enumerate().any(|(other, own)| other != index + 1 && own.1.contains(&comment)) {
            let start = text.bytes[span.start..comment].trim_ascii_end().len();
            copies.push(offset + start..offset + text.bytes[span.clone()].trim_ascii_end().len());
        }
    }
    for copy in copies.iter().rev() {
        page.kept.retain(|own| !(own.0..own.0 + own.1.len()).contains(&copy.start));
        page.kept.iter_mut().filter(|own| own.0 >= copy.end).for_each(|own| own.0 -= copy.len());
        page.bytes.drain(copy.clone());
    }
    !copies.is_empty()
}

/// Writes each `--` comment that `page` has lost above the line that took its place. Tells whether there was any.
pub fn rescue(page: &mut Page, text: &Text) -> Result<bool, PatchError> {
    let mut kept = page.kept.clone();
    kept.sort_by_key(|own| own.1.start);
    let (mut lost, mut done, mut place) = (Vec::new(), 0, 0);
    for (offset, span) in kept.into_iter().chain([(page.bytes.len(), text.bytes.len()..text.bytes.len())]) {
        if done < span.start {
            // A comment on a line that is gone, such as that of an `else`, is about what follows.
            let line_end = text.next_line(done).min(span.start);
            let is_after_kept = text.line_start(done) < done
                && text.bytes[done..line_end].windows(2).any(|pair| pair == b"--");
            let place =
                if is_after_kept || span.is_empty() || line_end == span.start { place } else { offset };
            lost.extend(comments_in(text, done..span.start)?.into_iter().map(|comment| (place, comment)));
        }
        if done <= span.end {
            (done, place) = (span.end, offset + span.len());
        }
    }
    lost.sort_by_key(|own| own.0);
    for (place, comment) in lost.iter().rev() {
        let start = page.bytes[..*place].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let line = [indentation(&page.bytes[start..]), comment, text.newline].concat();
        page.kept.iter_mut().filter(|own| own.0 >= start).for_each(|own| own.0 += line.len());
        page.bytes.splice(start..start, line);
    }
    Ok(!lost.is_empty())
}

fn comments_in<'a>(text: &Text<'a>, span: Span) -> Result<Vec<&'a [u8]>, PatchError> {
    let (mut comments, mut start) = (Vec::new(), span.start);
    for token in
        text.tokens(&span).iter().map(|token| token.range.clone()).chain(std::iter::once(span.end..span.end))
    {
        while start < token.start {
            let end = text.next_line(start).min(token.start);
            let line = text.bytes[start..end].trim_ascii();
            if text.line_start(start) == start && text.bytes[start] == b'#' {
                let directive = String::from_utf8_lossy(line);
                return Err(PatchError::new(
                    None,
                    format!("an edit would remove the directive `{directive}`"),
                ));
            }
            comments.extend(line.starts_with(b"--").then_some(line));
            start = end;
        }
        start = token.end;
    }
    Ok(comments)
}
