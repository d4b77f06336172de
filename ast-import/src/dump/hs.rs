//! Reads a tree written as a Haskell value: a bare expression, or the first binding of a module.

use super::builder::Builder;
use super::hs_tokens as tokens;
use super::{ap_tokens::split_line, check_version};
use crate::error::Fault;
use crate::{Position, Shape, Tag, Tree, with_stack};

pub fn read(input: &[u8], main_name: &[u8]) -> Result<Tree, Fault> {
    check_version(input, "--", "hs")?;
    let mut reader = Reader { builder: Builder::new(main_name), text: Vec::new(), depth: 0 };
    let rest = reader.skip_blanks(input)?;
    let rest = reader.skip_module_header(rest)?;
    let rest = reader.skip_declarations(input, rest)?;
    match reader.expression(rest, None)? {
        [] => Ok(reader.builder.finish()),
        rest => Err(Fault::expected(rest, "the end of the file")),
    }
}

/// Each method starts at a token, and skips the blanks after what it reads.
struct Reader<'a> {
    builder: Builder<'a>,
    /// The last string, without its escapes.
    text: Vec<u8>,
    depth: u32,
}

/// The input that is left.
type Rest<'a> = Result<&'a [u8], Fault>;

impl<'a> Reader<'a> {
    /// Skips spaces and comments, and follows the `LINE` pragmas among them.
    fn skip_blanks(&mut self, mut input: &'a [u8]) -> Rest<'a> {
        loop {
            input = tokens::spaces(input);
            input = match input {
                [b'-', b'-', ..] => split_line(input).0,
                [b'{', b'-', ..] => match tokens::line_pragma_opening(input) {
                    Ok((rest, ())) => {
                        let (rest, line) = tokens::line_pragma_rest(rest, &mut self.text)?;
                        self.builder.mark_line(line);
                        self.builder.mark_file(&self.text);
                        rest
                    }
                    Err(_) => tokens::block_comment(input)?.0,
                },
                _ => return Ok(input),
            };
        }
    }

    /// Skips any one token, on the way to `goal`.
    fn skip_token(&mut self, input: &'a [u8], goal: &'static str) -> Rest<'a> {
        let rest = match input {
            [] => return Err(Fault::expected(input, goal)),
            [b'"', ..] => tokens::string(input, &mut self.text)?.0,
            [_, after_byte @ ..] => tokens::word(input).map_or(after_byte, |(rest, _)| rest),
        };
        self.skip_blanks(rest)
    }

    fn skip_module_header(&mut self, mut input: &'a [u8]) -> Rest<'a> {
        const GOAL: &str = "`where` to end the module header";
        if first_word(input) != b"module" {
            return Ok(input);
        }
        while first_word(input) != b"where" {
            input = self.skip_token(input, GOAL)?;
        }
        self.skip_token(input, GOAL)
    }

    /// Skips imports, types and signatures, and the `name =` before the tree if there is one.
    fn skip_declarations(&mut self, file: &[u8], mut input: &'a [u8]) -> Rest<'a> {
        const GOAL: &str = "a tree, bare or after `name =`";
        // As in Haskell's layout rule, a line indented no further than the first declaration begins another.
        let before = |rest: &[u8]| &file[..file.len() - rest.len()];
        let margin = indent_after(before(input)).unwrap_or(0);
        while first_word(input).first().is_some_and(|&first| first.is_ascii_lowercase() || first == b'_') {
            let is_keyword = DECLARATION_KEYWORDS.contains(&first_word(input));
            input = self.skip_token(input, GOAL)?;
            match input {
                _ if is_keyword => {}
                [b'=', rest @ ..] => return self.skip_blanks(rest),
                [b':', b':', ..] | [b',', ..] => {}
                _ => return Err(Fault::expected(input, "`=` or `::`")),
            }
            while indent_after(before(input)).is_none_or(|indent| indent > margin) {
                input = self.skip_token(input, GOAL)?;
            }
        }
        if input.is_empty() { Err(Fault::expected(input, GOAL)) } else { Ok(input) }
    }

    /// Reads a constructor with its arguments, or an expression in parentheses.
    fn expression(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        self.depth = super::deeper(self.depth, input)?;
        let rest = with_stack(|| match input {
            [b'(', inside @ ..] => {
                let rest = self.skip_blanks(inside)?;
                let rest = self.expression(rest, parent)?;
                self.punctuation(rest, b')', "`)`")
            }
            _ => self.construction(input, parent),
        });
        self.depth -= 1;
        rest
    }

    fn construction(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        let position = self.builder.position(parent);
        let (mut rest, tag) = self.constructor(input)?;
        if matches!(tag.shape(), Shape::Name | Shape::Text) {
            let (rest, ()) = tokens::string(rest, &mut self.text)?;
            self.builder.leaf(tag, &self.text, position.filter(|_| tag != Tag::Id));
            return self.skip_blanks(rest);
        }
        let open = self.builder.open(tag, position, input);
        loop {
            rest = match rest {
                [b'(', ..] => self.expression(rest, position)?,
                [b'[', inside @ ..] => self.list_items(inside, position)?,
                [b'A'..=b'Z', ..] => self.bare_constructor(rest, position)?,
                [b')' | b']' | b',', ..] => break,
                [] if self.builder.is_complete(&open) => break,
                _ => return Err(Fault::expected(rest, format!("a child of `{}`", tag.name()))),
            };
        }
        self.builder.close(open)?;
        Ok(rest)
    }

    /// Reads an argument such as `Nothing`, which takes no arguments of its own.
    fn bare_constructor(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        let position = self.builder.position(parent);
        let (rest, tag) = self.constructor(input)?;
        if tag.shape() != Shape::Fixed(0) {
            return Err(Fault::expected(input, "parentheses around a child that has arguments"));
        }
        self.builder.close(self.builder.open(tag, position, input))?;
        Ok(rest)
    }

    fn list_items(&mut self, input: &'a [u8], parent: Option<Position>) -> Rest<'a> {
        let mut rest = self.skip_blanks(input)?;
        if !rest.starts_with(b"]") {
            rest = self.expression(rest, parent)?;
            while let [b',', item @ ..] = rest {
                rest = self.skip_blanks(item)?;
                rest = self.expression(rest, parent)?;
            }
        }
        self.punctuation(rest, b']', "`,` or `]`")
    }

    fn constructor(&mut self, input: &'a [u8]) -> Result<(&'a [u8], Tag), Fault> {
        let name = first_word(input);
        let tag = Tag::from_name(name).ok_or_else(|| Fault::expected(input, "a node tag such as `Apply`"))?;
        Ok((self.skip_blanks(&input[name.len()..])?, tag))
    }

    fn punctuation(&mut self, input: &'a [u8], byte: u8, expected: &'static str) -> Rest<'a> {
        self.skip_blanks(input.strip_prefix(&[byte]).ok_or_else(|| Fault::expected(input, expected))?)
    }
}

const DECLARATION_KEYWORDS: [&[u8]; 7] =
    [b"import", b"data", b"newtype", b"type", b"class", b"instance", b"deriving"];

fn first_word(input: &[u8]) -> &[u8] {
    tokens::word(input).map_or(&[], |(_, word)| word)
}

/// The indentation of the token that follows `before`, if it is the first on its line.
fn indent_after(before: &[u8]) -> Option<usize> {
    let indent = before.iter().rev().take_while(|byte| b" \t".contains(byte)).count();
    matches!(before[..before.len() - indent], [] | [.., b'\n']).then_some(indent)
}
