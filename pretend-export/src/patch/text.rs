//! Questions about the original text: its tokens, its lines, and what surrounds a stretch of it.

use crate::source::Level;
use ast_import::{Lexeme, LexemeKind, Outline};
use std::ops::Range;

/// A stretch of text, in bytes.
pub type Span = Range<usize>;

pub struct Text<'a> {
    pub outline: &'a Outline,
    pub bytes: &'a [u8],
    /// For each bracket among the tokens, the index of its partner.
    partners: Vec<Option<usize>>,
    line_starts: Vec<usize>,
    /// The file's line end.
    pub newline: &'static [u8],
    /// What the file indents a block by.
    step: &'a [u8],
}

impl<'a> Text<'a> {
    pub fn new(outline: &'a Outline) -> Self {
        let bytes = &outline.text[..];
        let (mut partners, mut open) = (vec![None; outline.lexemes.len()], Vec::new());
        for (index, token) in outline.lexemes.iter().enumerate() {
            if token.kind == LexemeKind::Opener {
                open.push(index);
            } else if let Some(opener) = open.pop_if(|_| token.kind == LexemeKind::Closer) {
                (partners[opener], partners[index]) = (Some(index), Some(opener));
            }
        }
        let ends = || (0..bytes.len()).filter(|&offset| bytes[offset] == b'\n');
        let line_starts: Vec<usize> = [0].into_iter().chain(ends().map(|end| end + 1)).collect();
        let is_crlf = 2 * ends().filter(|&end| bytes[..end].ends_with(b"\r")).count() >= line_starts.len();
        let newline: &[u8] = if is_crlf { b"\r\n" } else { b"\n" };
        let mut text = Text { outline, bytes, partners, line_starts, newline, step: b"    " };
        let opens_block = |pair: &&[Lexeme]| pair[1].starts_statement || text.spelling(&pair[0]) == b"{";
        let firsts = outline.lexemes.windows(2).filter(opens_block).map(|pair| pair[1].range.start);
        let step = firsts.map(|start| text.indentation(start)).find(|step| !step.is_empty());
        text.step = step.unwrap_or(text.step);
        text
    }

    pub fn spelling(&self, token: &Lexeme) -> &'a [u8] {
        &self.bytes[token.range.clone()]
    }

    /// Whether there is a token, and it is one of `spellings`.
    pub fn is(&self, token: Option<&Lexeme>, spellings: &[&str]) -> bool {
        token.is_some_and(|token| spellings.iter().any(|own| own.as_bytes() == self.spelling(token)))
    }

    fn index_from(&self, offset: usize) -> usize {
        self.outline.lexemes.partition_point(|token| token.range.start < offset)
    }

    /// The tokens that start in `span`.
    pub fn tokens(&self, span: &Span) -> &'a [Lexeme] {
        &self.outline.lexemes[self.index_from(span.start)..self.index_from(span.end.max(span.start))]
    }

    /// One more level of indentation, of the kind that `margin` ends with.
    pub fn step_after(&self, margin: &[u8]) -> &'a [u8] {
        match margin.last() {
            Some(b' ') if !self.step.starts_with(b" ") => &b"    "[..margin.len().min(4)],
            Some(b'\t') => b"\t",
            _ => self.step,
        }
    }

    /// The last token before `offset` that is no comment.
    pub fn before(&self, offset: usize) -> Option<&'a Lexeme> {
        self.tokens(&(0..offset)).iter().rfind(|token| token.kind != LexemeKind::Comment)
    }

    /// The first token from `offset` on that is no comment.
    pub fn after(&self, offset: usize) -> Option<&'a Lexeme> {
        self.tokens(&(offset..usize::MAX)).iter().find(|token| token.kind != LexemeKind::Comment)
    }

    /// The first token after `offset` that is no `;` either.
    fn after_separators(&self, mut offset: usize) -> Option<&'a Lexeme> {
        while let Some(separator) = self.after(offset).filter(|&next| self.is(Some(next), &[";"])) {
            offset = separator.range.end;
        }
        self.after(offset)
    }

    pub fn is_piled(&self, offset: usize) -> bool {
        self.after(offset).is_some_and(|token| token.is_piled)
    }

    /// Whether the meaning of `span` depends on its indentation.
    pub fn has_pile(&self, span: &Span) -> bool {
        self.tokens(span).iter().skip(1).any(|token| token.starts_statement)
    }

    /// Whether only the `}` at the end of `span` parts it from the next statement.
    pub fn ends_by_brace(&self, span: &Span) -> bool {
        let has_own_line = |last: &Lexeme| last.is_piled && self.end_of_comments(span.end).is_some();
        self.tokens(span).last().is_some_and(|last| last.implies_separator && !has_own_line(last))
    }

    /// Whether `span` is one pair of brackets, which opens with `opener`.
    pub fn is_bracketed(&self, span: &Span, opener: &str) -> bool {
        let partner = self.partners.get(self.index_from(span.start)).copied().flatten();
        self.is(self.tokens(span).first(), &[opener])
            && partner.is_some_and(|partner| self.outline.lexemes[partner].range.end == span.end)
    }

    /// `span` with the parentheses or the braces that hold nothing else, if it has any.
    pub fn enclosure(&self, span: &Span) -> Option<Span> {
        let whole = self.before(span.start)?.range.start..self.after_separators(span.end)?.range.end;
        (self.is_bracketed(&whole, "(") || self.is_bracketed(&whole, "{")).then_some(whole)
    }

    /// How tightly `span` binds, if it has no operator outside brackets.
    pub fn level(&self, span: &Span) -> Option<Level> {
        let (first, end) = (self.index_from(span.start), self.index_from(span.end));
        let (mut index, mut level) = (first, Level::Atom);
        while let Some(token) = self.outline.lexemes[..end].get(index) {
            match token.kind {
                _ if index == first && self.spelling(token) == b"{" => return None,
                LexemeKind::Atom | LexemeKind::Opener if index == first => {}
                LexemeKind::Atom if !self.is(self.before(token.range.start), &["."]) => level = Level::Not,
                LexemeKind::Atom | LexemeKind::Opener => level = level.min(Level::Call),
                _ if self.spelling(token) == b"." => {}
                _ => return None,
            }
            index = self.partners[index].unwrap_or(index) + 1;
        }
        Some(level)
    }

    /// Whether `span` is an argument that follows its function with no brackets.
    pub fn is_juxtaposed(&self, span: &Span) -> bool {
        let ends_operand =
            |token: &Lexeme| token.kind == LexemeKind::Atom || self.is(Some(token), &[")", "]"]);
        self.before(span.start)
            .is_some_and(|last| ends_operand(last) && !self.is(self.before(last.range.start), &["@"]))
            && self.tokens(span).first().is_some_and(|first| !first.starts_statement)
    }

    pub fn line_start(&self, offset: usize) -> usize {
        self.line_starts[self.line_starts.partition_point(|&start| start <= offset) - 1]
    }

    /// The offset after the line end that follows `offset`.
    pub fn next_line(&self, offset: usize) -> usize {
        let next = self.line_starts.partition_point(|&start| start <= offset);
        self.line_starts.get(next).copied().unwrap_or(self.bytes.len())
    }

    /// The line that holds `offset`, without white space at either end.
    pub fn trimmed_line(&self, offset: usize) -> &'a [u8] {
        self.bytes[self.line_start(offset)..self.next_line(offset)].trim_ascii()
    }

    /// The white space that begins the line which holds `offset`.
    pub fn indentation(&self, offset: usize) -> &'a [u8] {
        indentation(&self.bytes[self.line_start(offset)..])
    }

    pub fn is_first_on_line(&self, offset: usize) -> bool {
        self.line_start(offset) + self.indentation(offset).len() == offset
    }

    pub fn is_one_line(&self, span: &Span) -> bool {
        self.line_start(span.end) <= span.start
    }

    /// The start of the comment lines just above the line of `offset`, which belong to the statement there.
    pub fn start_of_comments(&self, offset: usize) -> usize {
        // A `+++` comment is the statement's however far above it is.
        let is_own = |token: &&Lexeme| {
            self.spelling(token).starts_with(b"+++") && self.is_first_on_line(token.range.start)
        };
        let first = self.tokens(&(0..offset)).iter().rev().take_while(is_own).last();
        let mut start = self.line_start(first.map_or(offset, |first| first.range.start));
        while start > 0 && self.trimmed_line(start - 1).starts_with(b"--") {
            start = self.line_start(start - 1);
        }
        start
    }

    /// The end of the `;` after the statement that ends at `offset`, or else `offset`.
    pub fn end_of_separator(&self, offset: usize) -> usize {
        self.after(offset).filter(|&next| self.is(Some(next), &[";"])).map_or(offset, |next| next.range.end)
    }

    /// If no code follows the statement that ends at `offset` on its line, the offset after its `++` lines.
    pub fn end_of_comments(&self, offset: usize) -> Option<usize> {
        let offset = self.end_of_separator(offset);
        if self.after(offset).is_some_and(|next| next.range.start < self.next_line(offset)) {
            return None;
        }
        let is_own =
            |token: &&Lexeme| token.kind == LexemeKind::Comment && !self.spelling(token).starts_with(b"+++");
        let last = self.tokens(&(offset..usize::MAX)).iter().take_while(is_own).last();
        Some(self.next_line(last.map_or(offset, |last| last.range.start)))
    }

    /// The lines of the statement at `span`, with its comments, if it shares them with no other.
    pub fn own_lines(&self, span: &Span) -> Option<Span> {
        let end = self.end_of_comments(span.end).filter(|_| self.is_first_on_line(span.start))?;
        Some(self.start_of_comments(span.start)..end)
    }

    /// Whether a line starts at `offset`, and is blank.
    pub fn is_blank_line(&self, offset: usize) -> bool {
        offset < self.bytes.len() && self.trimmed_line(offset).is_empty()
    }

    /// `end`, moved back over a line end.
    pub fn before_line_end(&self, end: usize) -> usize {
        let text = &self.bytes[..end];
        text.strip_suffix(b"\r\n").or(text.strip_suffix(b"\n")).unwrap_or(text).len()
    }
}

/// The spaces and tabs that `text` begins with.
pub fn indentation(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
}
