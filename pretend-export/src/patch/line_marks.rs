//! Adds `#line` directives to a patched text, so that the compiler's messages and assertions name the original lines.

use super::page::Page;
use super::text::Text;
use ast_import::LexemeKind;

/// The text of `page`, with each token that it has kept on the line that it came from.
pub fn marked(page: &Page, text: &Text) -> Vec<u8> {
    let (mut marked, mut start, mut kept) = (Vec::new(), 0, page.kept.iter().peekable());
    // The number that the compiler would give the next line, and the one that was wanted for the last.
    let (mut counted, mut last) = (Some(1), 1);
    for line in page.bytes.split_inclusive(|&byte| byte == b'\n') {
        let end = start + line.len();
        let pieces: Vec<_> = std::iter::from_fn(|| kept.next_if(|own| own.0 < end)).collect();
        let firsts: Vec<(usize, u32)> = (pieces.iter())
            .filter_map(|(offset, span)| {
                let first = text.tokens(span).iter().find(|token| token.kind != LexemeKind::Comment)?;
                Some((offset + first.range.start - span.start, first.named_line))
            })
            .collect();
        let is_new = pieces.iter().all(|own| text.bytes[own.1.clone()].trim_ascii().is_empty())
            && !line.trim_ascii().is_empty();
        if let Some(wanted) = firsts.first().map(|first| first.1).or(is_new.then_some(last)) {
            if counted != Some(wanted) {
                marked.extend(format!("#line {wanted}\n").bytes());
            }
            (counted, last) = (Some(wanted), wanted);
        }
        for (offset, wanted) in firsts {
            // An escaped line end is no line end, even in a pile.
            if wanted > last && page.bytes[..offset].ends_with(b" ") {
                marked.extend_from_slice(&page.bytes[start..offset]);
                marked.extend(format!("_\n#line {wanted}\n ").bytes());
                (start, counted, last) = (offset, Some(wanted), wanted);
            }
        }
        marked.extend_from_slice(&page.bytes[start..end]);
        let renumbers =
            line.strip_prefix(b"#").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"line"));
        (start, counted) = (end, counted.filter(|_| !renumbers).map(|number| number.saturating_add(1)));
    }
    marked
}
