//! Reads the S-expression that `aldor -Fap` writes.

use super::ap_tokens as tokens;
use super::builder::Builder;
use super::{check_version, deeper};
use crate::error::Fault;
use crate::{Position, Shape, Tag, Tree, with_stack};

pub fn read(input: &[u8], main_name: &[u8]) -> Result<Tree, Fault> {
    check_version(input, ";", "ap")?;
    let mut reader = Reader { builder: Builder::new(main_name), text: Vec::new(), last_mark: &[], depth: 0 };
    let rest = reader.skip_blanks(input)?;
    let rest = reader.node(rest, None)?;
    match reader.skip_blanks(rest)? {
        [] => Ok(reader.builder.finish()),
        rest => Err(Fault::expected(rest, "the end of the file")),
    }
}

struct Reader<'a> {
    builder: Builder<'a>,
    /// The last symbol or string, without its escapes.
    text: Vec<u8>,
    /// The comment that gave the mark in force. Most marks in a stock dump only repeat it.
    last_mark: &'a [u8],
    depth: u32,
}

/// The input that is left.
type Rest<'a> = Result<&'a [u8], Fault>;

impl<'a> Reader<'a> {
    /// Skips spaces and comments, and follows the marks among them.
    fn skip_blanks(&mut self, input: &'a [u8]) -> Rest<'a> {
        let mut rest = tokens::spaces(input);
        let mut exact_name = None;
        while rest.starts_with(b";") {
            let (after, comment) = tokens::split_line(rest);
            if comment == self.last_mark && exact_name.is_none() {
                // Nothing changes.
            } else if let Some(mark) = tokens::mark(comment) {
                self.last_mark = if exact_name.is_none() { comment } else { &[] };
                self.builder.mark_line(mark.line);
                if let Some(name) = exact_name.take().as_deref().or(mark.file) {
                    self.builder.mark_file(name);
                }
            } else if tokens::resembles_mark(comment) {
                let found = "one that is cut or malformed".to_owned();
                return Err(Fault::new(rest, "a mark of the form `;line N [G] \"file\"`", found));
            } else {
                exact_name = tokens::exact_file_name(comment);
            }
            rest = tokens::spaces(after);
        }
        Ok(rest)
    }

    fn node(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        if input.starts_with(b"(") {
            self.depth = deeper(self.depth, input)?;
            let rest = with_stack(|| self.list(input, parent));
            self.depth -= 1;
            return rest;
        }
        let (rest, ()) = tokens::symbol(input, &mut self.text)?;
        self.builder.leaf(Tag::Id, &self.text, None);
        Ok(rest)
    }

    /// Reads a list. It stands at the last mark before its `(`.
    fn list(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        let position = self.builder.position(parent);
        let head = self.skip_blanks(&input[1..])?;
        if let Some(rest) = head.strip_prefix(b")") {
            self.builder.absent();
            return Ok(rest);
        }
        let (rest, tag) = tokens::word(head)
            .ok()
            .and_then(|(rest, name)| Some((rest, Tag::from_name(name).filter(|&tag| tag != Tag::Id)?)))
            .ok_or_else(|| Fault::expected(head, "a node tag such as `Apply`"))?;
        let mut rest = self.skip_blanks(rest)?;
        let (after_text, ()) = match tag.shape() {
            Shape::Name => tokens::symbol(rest, &mut self.text)?,
            Shape::Text => tokens::string(rest, &mut self.text)?,
            Shape::Fixed(_) | Shape::Variadic(_) => {
                let open = self.builder.open(tag, position, input);
                while !ends_children(rest) {
                    rest = self.node(rest, position)?;
                    rest = self.skip_blanks(rest)?;
                }
                rest = self.list_end(rest, tag)?;
                self.builder.close(open)?;
                return Ok(rest);
            }
        };
        self.builder.leaf(tag, &self.text, position);
        rest = self.skip_blanks(after_text)?;
        self.list_end(rest, tag)
    }

    /// Reads `)` or `. ())`.
    fn list_end(&mut self, input: &'a [u8], tag: Tag) -> Rest<'a> {
        let mut rest = input;
        if starts_with_dot(input) {
            for &punctuation in b".()" {
                rest = rest
                    .strip_prefix(&[punctuation])
                    .ok_or_else(|| Fault::expected(rest, "`()` after `.`"))?;
                rest = self.skip_blanks(rest)?;
            }
        }
        rest.strip_prefix(b")")
            .ok_or_else(|| Fault::expected(rest, format!("a `)` to close `{}`", tag.name())))
    }
}

fn ends_children(input: &[u8]) -> bool {
    matches!(input, [] | [b')', ..]) || starts_with_dot(input)
}

/// Whether `input` begins with a dot that is not part of a name.
fn starts_with_dot(input: &[u8]) -> bool {
    match input {
        [b'.', next, ..] => !tokens::is_constituent(*next) && !b"\\|".contains(next),
        _ => input == b".",
    }
}
