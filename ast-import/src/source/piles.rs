//! Layout: the blocks that indentation makes after `#pile`, and the `;` that a `}` implies.

use super::token::{Kind, Token};
use super::{MAX_NESTING, Outcome, problem};
use crate::with_stack;
use std::iter::Peekable;

const TAB_STOP: usize = 8;

/// The tokens with their layout made explicit, and no line ends.
pub fn linearise(text: &[u8], mut tokens: Vec<Token>) -> Outcome<Vec<Token>> {
    let mut layout = Layout { text, rest: &tokens, depth: 0 };
    let mut flat = Vec::with_capacity(tokens.len());
    layout.unpiled(&mut flat, None)?;
    flat.extend(tokens.last());
    tokens.clear();
    add_with_needed_separators(&flat, &mut tokens);
    Ok(tokens)
}

/// A line of a pile, together with the lines indented under it once they have been joined to it.
struct Line {
    tokens: Vec<Token>,
    /// Absent for a line that holds only a label.
    column: Option<usize>,
}

struct Layout<'a> {
    text: &'a [u8],
    rest: &'a [Token],
    depth: usize,
}

impl Layout<'_> {
    fn next(&mut self) -> Option<Token> {
        let (&token, rest) = self.rest.split_first().filter(|found| found.0.kind != Kind::End)?;
        self.rest = rest;
        Some(token)
    }

    /// Copies tokens up to the `}` that closes `opener`, or to the end. Indentation means nothing here.
    fn unpiled(&mut self, out: &mut Vec<Token>, opener: Option<Token>) -> Outcome<()> {
        let mut open: Vec<Token> = opener.into_iter().collect();
        while let Some(token) = self.next() {
            match token.kind {
                Kind::NewLine => {}
                Kind::StartPile => self.pile(out, token)?,
                Kind::EndPile => return problem(token.at, "there is no `#pile` for this `#endpile`"),
                Kind::OpenBrace => {
                    open.push(token);
                    out.push(token);
                }
                Kind::CloseBrace => {
                    out.push(token);
                    if open.pop().is_none() {
                        return problem(token.at, "there is no `{` for this `}`");
                    }
                    if open.is_empty() && opener.is_some() {
                        break;
                    }
                }
                _ => out.push(token),
            }
        }
        Ok(())
    }

    fn pile(&mut self, out: &mut Vec<Token>, start: Token) -> Outcome<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return too_deep(start);
        }
        let mut lines = Vec::new();
        while !matches!(self.rest.first().map(|token| token.kind), None | Some(Kind::End | Kind::EndPile)) {
            lines.push(with_stack(|| self.line())?);
        }
        self.next();
        self.depth -= 1;
        let mut lines = lines.into_iter().filter(|line| !line.tokens.is_empty()).peekable();
        let mut whole = Vec::new();
        // Lines left of the first one go on from all that came before.
        while lines.peek().is_some() {
            join_block(&mut whole, &mut lines, 0)?;
        }
        out.append(&mut whole);
        Ok(())
    }

    fn line(&mut self) -> Outcome<Line> {
        // A label may stand in the margin.
        let first =
            self.rest.get(if self.rest.first().is_some_and(|token| token.kind == Kind::At) { 2 } else { 0 });
        let column = first.filter(|token| token.kind != Kind::NewLine).map(|token| self.column(token));
        let mut tokens = Vec::new();
        while self.rest.first().is_some_and(|token| token.kind != Kind::EndPile)
            && let Some(token) = self.next()
        {
            match token.kind {
                Kind::NewLine => break,
                Kind::StartPile => self.pile(&mut tokens, token)?,
                Kind::OpenBrace => {
                    tokens.push(token);
                    self.unpiled(&mut tokens, Some(token))?;
                }
                _ => tokens.push(token),
            }
        }
        Ok(Line { tokens, column })
    }

    fn column(&self, token: &Token) -> usize {
        let before =
            self.text[..token.at.start as usize].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        before.iter().fold(
            0,
            |column, &byte| if byte == b'\t' { (column / TAB_STOP + 1) * TAB_STOP } else { column + 1 },
        )
    }
}

fn too_deep<T>(token: Token) -> Outcome<T> {
    problem(token.at, format!("the program nests deeper than the limit of {MAX_NESTING}"))
}

/// Appends to `context` the lines that stand at least as far right as the next one.
fn join_block(
    context: &mut Vec<Token>,
    lines: &mut Peekable<impl Iterator<Item = Line>>,
    depth: usize,
) -> Outcome<()> {
    let margin = lines.peek().and_then(|line| line.column);
    let mut statements: Vec<Vec<Token>> = Vec::new();
    while let Some(line) = lines.peek().filter(|line| line.column.is_none() || line.column >= margin) {
        match statements.last_mut().filter(|_| line.column > margin) {
            Some(_) if depth >= MAX_NESTING => return too_deep(line.tokens[0]),
            Some(statement) => with_stack(|| join_block(statement, lines, depth + 1))?,
            None => statements.extend(lines.next().map(|line| line.tokens)),
        }
    }
    let breaks: Vec<bool> = statements.windows(2).map(|pair| are_separate(&pair[0], &pair[1])).collect();
    let after_keyword = context.last().is_some_and(|token| {
        matches!(
            token.kind,
            Kind::Then | Kind::Else | Kind::With | Kind::Add | Kind::Try | Kind::Catch | Kind::Finally
        )
    });
    let is_block = after_keyword || breaks.contains(&true);
    for (index, mut statement) in statements.into_iter().enumerate() {
        let first = statement[0];
        match index.checked_sub(1) {
            None if is_block => context.push(Token { kind: Kind::Indent, text: None, ..first }),
            Some(before) if breaks[before] => {
                context.extend(context.last().map(|last| last.implied(Kind::Align)))
            }
            _ => {}
        }
        context.append(&mut statement);
    }
    context.extend(context.last().filter(|_| is_block).map(|last| last.implied(Kind::Outdent)));
    Ok(())
}

/// Whether two lines in one column are two statements.
fn are_separate(upper: &[Token], lower: &[Token]) -> bool {
    let only_comments =
        upper.iter().all(|token| matches!(token.kind, Kind::CommentBefore | Kind::CommentAfter));
    let unfinished = upper.last().is_some_and(|token| token.kind == Kind::Comma || token.kind.is_opener());
    !(only_comments || unfinished || lower.first().is_some_and(|token| token.kind.continues()))
}

/// Puts a `;` after each `}`, and takes away each `;` that stands before a token which cannot start a statement.
fn add_with_needed_separators(tokens: &[Token], out: &mut Vec<Token>) {
    for (index, &token) in tokens.iter().enumerate() {
        if !matches!(token.kind, Kind::Semicolon | Kind::CloseBrace) {
            out.push(token);
            continue;
        }
        let next = tokens.get(index + 1).map_or(Kind::End, |next| next.kind);
        let ends_statement = !next.continues();
        if token.kind != Kind::Semicolon
            || (ends_statement
                && out.last().is_some_and(|last: &Token| next != Kind::End || last.kind != Kind::Semicolon))
        {
            out.push(token);
        }
        if token.kind == Kind::CloseBrace && ends_statement && !matches!(next, Kind::Semicolon | Kind::End) {
            out.push(token.implied(Kind::Semicolon));
        }
    }
}
