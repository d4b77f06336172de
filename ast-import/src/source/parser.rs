//! From tokens to syntax, by recursive descent with one token of look-ahead. This file has blocks and lists.

mod declarations;
mod expressions;
mod statements;

use super::forest::{Children, Forest, Syntax};
use super::token::{Kind, Token};
use super::{MAX_NESTING, Outcome, problem};
use crate::places::Extent;
use crate::{Style, Tag, with_stack};

type Parsed = Outcome<Syntax>;

/// Parses a whole program. The last token is [`Kind::End`].
pub fn parse(text: &[u8], tokens: &[Token], forest: &mut Forest) -> Parsed {
    let mut parser = Parser { text, tokens, next: 0, forest, depth: 0 };
    let program = parser.braced_contents(Kind::End)?;
    parser.expect(Kind::End, "`;`")?;
    Ok(program)
}

struct Parser<'a> {
    text: &'a [u8],
    tokens: &'a [Token],
    next: usize,
    forest: &'a mut Forest,
    depth: usize,
}

impl Parser<'_> {
    fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    fn kind(&self) -> Kind {
        self.tokens[self.next].kind
    }

    /// Where the next token starts.
    fn here(&self) -> u32 {
        self.peek().at.start
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    fn accept(&mut self, kind: Kind) -> bool {
        self.kind() == kind && self.advance().kind == kind
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Outcome<()> {
        if self.accept(kind) { Ok(()) } else { self.expected(what) }
    }

    fn expected<T>(&self, what: &str) -> Outcome<T> {
        const LONGEST_QUOTE: usize = 32;
        let mut token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".into(),
            Kind::Indent => "an indented block".into(),
            Kind::Align | Kind::Outdent => "the end of the line".into(),
            Kind::CommentBefore | Kind::CommentAfter => "a documentation comment".into(),
            Kind::Semicolon if token.at.start == token.at.end => {
                "the end of the statement, which a `}` implies".into()
            }
            _ => {
                let spelling = self.text[token.at.start as usize..token.at.end as usize]
                    .split(|&byte| byte == b'\n')
                    .next()
                    .unwrap_or_default();
                format!("`{}`", String::from_utf8_lossy(&spelling[..spelling.len().min(LONGEST_QUOTE)]))
            }
        };
        token.at.end = token.at.end.max(token.at.start);
        let advice = if found == "`=`" { "; a definition has `==`, and an assignment `:=`" } else { "" };
        problem(token.at, format!("expected {what}, found {found}{advice}"))
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: u32) -> Extent {
        let end = self.next.checked_sub(1).map_or(start, |last| self.tokens[last].at.end);
        Extent { start, end: end.max(start), expansion: None }
    }

    fn node(&mut self, tag: Tag, children: &[Syntax], start: u32) -> Syntax {
        self.forest.add(tag, children, self.since(start))
    }

    fn styled(&mut self, node: Syntax, style: Style) -> Syntax {
        if style == Style::Plain { node } else { self.forest.changed(node, |node| node.style = style) }
    }

    fn test(&mut self, condition: Syntax) -> Syntax {
        self.forest.add(Tag::Test, &[condition], self.forest.extent(condition))
    }

    /// Parses something inside what is being parsed.
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth >= MAX_NESTING {
            return problem(
                self.peek().at,
                format!("the program nests deeper than the limit of {MAX_NESTING}"),
            );
        }
        self.depth += 1;
        let parsed = with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// What `parse` reads after the token `kind`, or nothing if that token is not next.
    fn after(&mut self, kind: Kind, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.accept(kind) { parse(self) } else { Ok(Forest::NOTHING) }
    }

    fn one_or(&mut self, tag: Tag, items: &[Syntax], start: u32) -> Syntax {
        if let [only] = items { *only } else { self.node(tag, items, start) }
    }

    fn comma_list(&mut self, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        let start = self.here();
        let mut items = Children::new();
        loop {
            items.push(item(self)?);
            if !self.accept(Kind::Comma) {
                return Ok(self.one_or(Tag::Comma, &items, start));
            }
        }
    }

    /// Statements between parentheses, or on one line of a pile.
    fn sequence(&mut self) -> Parsed {
        let start = self.here();
        let mut items = Children::new();
        loop {
            items.push(self.labelled()?);
            let separators = std::iter::from_fn(|| self.accept(Kind::Semicolon).then_some(())).count();
            if separators == 0 || !self.starts_labelled() {
                return Ok(self.one_or(Tag::Sequence, &items, start));
            }
        }
    }

    fn starts_block(&self) -> bool {
        matches!(self.kind(), Kind::OpenBrace | Kind::Indent)
    }

    fn block(&mut self) -> Parsed {
        let opener = self.advance();
        if opener.kind == Kind::Indent {
            return self.piled_contents();
        }
        let contents = self.braced_contents(Kind::CloseBrace)?;
        self.close(opener, Kind::CloseBrace, "`;` or `}`")?;
        let at = self.since(opener.at.start);
        Ok(if self.forest.tag(contents) == Tag::Sequence {
            self.forest.changed(contents, |node| node.at = at)
        } else {
            contents
        })
    }

    /// Reads the token that closes `opener`. At the end of the file, the opener is the better place to show.
    fn close(&mut self, opener: Token, closer: Kind, what: &str) -> Outcome<()> {
        if self.kind() == Kind::End {
            let closing = what.rsplit(' ').next().unwrap_or(what);
            return problem(
                opener.at,
                format!("expected {closing} to close this, found the end of the file"),
            );
        }
        self.expect(closer, what)
    }

    fn braced_contents(&mut self, closer: Kind) -> Parsed {
        let start = self.here();
        let mut items = Vec::new();
        while self.kind() != closer && self.kind() != Kind::End {
            let mut comment = self.comments(Kind::CommentBefore);
            let item = self.labelled()?;
            comment.append(&mut self.comments(Kind::CommentAfter));
            let goes_on = self.accept(Kind::Semicolon);
            comment.append(&mut self.comments(Kind::CommentAfter));
            items.push(self.documented(item, &comment));
            if !goes_on {
                break;
            }
        }
        Ok(self.one_or(Tag::Sequence, &items, start))
    }

    fn piled_contents(&mut self) -> Parsed {
        let start = self.here();
        let mut items = Vec::new();
        loop {
            let mut comment = self.comments(Kind::CommentBefore);
            let item = self.sequence()?;
            comment.append(&mut self.comments(Kind::CommentAfter));
            items.push(self.documented(item, &comment));
            if !self.accept(Kind::Align) {
                self.expect(Kind::Outdent, "the end of the line")?;
                return Ok(self.one_or(Tag::Sequence, &items, start));
            }
        }
    }

    /// The text of the comments of one kind that come next, each ended by a line feed.
    fn comments(&mut self, kind: Kind) -> Vec<u8> {
        let mut text = Vec::new();
        while self.kind() == kind {
            let line = self.advance().text;
            text.extend(line.map_or(&[][..], |line| self.forest.tree.text(line)));
            text.push(b'\n');
        }
        text
    }

    fn documented(&mut self, node: Syntax, comment: &[u8]) -> Syntax {
        if comment.is_empty() {
            return node;
        }
        let earlier =
            self.forest.node(node).comment.map_or(&[][..], |earlier| self.forest.tree.text(earlier));
        let whole = [earlier, comment].concat();
        let whole = self.forest.tree.intern(&whole);
        self.forest.changed(node, |node| node.comment = Some(whole))
    }
}
