//! Writes statements: among the original ones, and in new blocks.

use super::Patcher;
use super::owners::{statements, uncommented};
use super::page::Page;
use super::print::Site;
use super::text::Span;
use crate::print_expression;
use crate::source::Slot;
use ast_import::{NodeId, Tag};

/// A new block that would pass this column gets a line for each statement.
const WIDTH: usize = 100;

/// How a statement ends.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Semicolon,
    /// With its line, as in a pile.
    Line,
}

impl Patcher<'_> {
    /// Writes `statement` ahead of the original one at `next`.
    pub(super) fn statement_before(&self, page: &mut Page, statement: NodeId, next: &Span, site: &Site) {
        let text = self.text;
        if !text.is_first_on_line(next.start) {
            self.printed(page, uncommented(self.tree, statement), Slot::ANY, site);
            return page.put(b"; ");
        }
        if page.column() == 0 {
            page.put(&page.shifted(text.indentation(next.start)));
        }
        let is_apart = self.statement_on_lines(page, statement, self.ending_at(next), site);
        page.break_line(text, b"");
        if is_apart {
            page.break_line(text, b"");
        }
    }

    /// Writes `statement` behind the original one at `previous`.
    pub(super) fn statement_after(&self, page: &mut Page, statement: NodeId, previous: &Span, site: &Site) {
        if self.text.end_of_comments(previous.end).is_none() {
            page.put(b" ");
            self.printed(page, uncommented(self.tree, statement), Slot::ANY, site);
            return page.put(b";");
        }
        page.break_line(self.text, &page.shifted(self.text.indentation(previous.start)));
        self.statement_on_lines(page, statement, self.ending_at(previous), site);
    }

    fn ending_at(&self, neighbour: &Span) -> Ending {
        if self.text.is_piled(neighbour.start) { Ending::Line } else { Ending::Semicolon }
    }

    /// Writes a statement and its comments, from an indented start of a line. Tells whether blank lines had set it off.
    fn statement_on_lines(&self, page: &mut Page, statement: NodeId, ending: Ending, site: &Site) -> bool {
        let (tree, text, indentation) = (self.tree, self.text, page.indentation());
        let (bare, old) = (uncommented(tree, statement), self.owners.origin(statement));
        let span =
            old.filter(|&old| self.owners.survives(old)).and_then(|old| self.owners.statement_span(old));
        let lines = span.as_ref().and_then(|span| text.own_lines(span));
        match (&span, &lines) {
            (Some(span), Some(lines)) => {
                self.comment_lines(page, lines.start..text.line_start(span.start), &indentation)
            }
            _ => self.documentation(page, statement, &indentation),
        }

        match self.reusable(bare, site).filter(|own| ending == Ending::Line || !text.has_pile(&own.1)) {
            Some((old, own, splices)) => self.copy(
                page,
                self.owners.statement_span(old).filter(|_| span.is_some()).unwrap_or(own),
                splices,
            ),
            None => self.printed(page, bare, Slot::ANY, site),
        }
        let had_one = span.as_ref().is_some_and(|span| text.end_of_separator(span.end) > span.end);
        if ending == Ending::Semicolon && (had_one || !page.bytes.ends_with(b"}")) {
            page.put(b";");
        }
        let (Some(span), Some(lines)) = (span, lines) else { return false };
        self.copy(page, text.end_of_separator(span.end)..text.before_line_end(lines.end), Vec::new());
        self.stands_apart(&lines)
    }

    fn comment_lines(&self, page: &mut Page, Span { mut start, end }: Span, indentation: &[u8]) {
        let text = self.text;
        while start < end {
            let next = text.next_line(start);
            page.keep(text, start + text.indentation(start).len()..text.before_line_end(next));
            page.break_line(text, indentation);
            start = next;
        }
    }

    /// Writes the `++` comment that the tree has for `statement`, above it.
    fn documentation(&self, page: &mut Page, statement: NodeId, indentation: &[u8]) {
        let (Tag::Documented, &[_, comment]) = (self.tree.tag(statement), self.tree.children(statement))
        else {
            return;
        };
        let comment = self.tree.node_text(comment);
        for line in comment.strip_suffix(b"\n").unwrap_or(comment).split(|&byte| byte == b'\n') {
            page.put(&[b"+++", line].concat());
            page.break_line(self.text, indentation);
        }
    }

    /// Writes the statements of `body` in braces.
    pub(super) fn block(&self, page: &mut Page, body: NodeId, site: &Site) {
        let (tree, text) = (self.tree, self.text);
        if let Some((_, span, splices)) = self.reusable(body, site)
            && tree.tag(body) == Tag::Sequence
            && text.is_bracketed(&span, "{")
        {
            return self.copy(page, span, splices);
        }
        let statements = statements(tree, body);
        if statements.is_empty() {
            return page.put(b"{}");
        }
        let (outer, site) = (page.indentation(), &Site { stop: None, ..site.clone() });
        page.put(b"{");
        let has_comment = |&statement: &NodeId| {
            let span = self
                .owners
                .origin(statement)
                .filter(|&old| self.owners.survives(old))
                .and_then(|old| self.owners.span(old));
            let lines = span.and_then(|span| text.own_lines(&span));
            lines.is_some_and(|lines| text.bytes[lines].windows(2).any(|pair| pair == b"--"))
        };
        if !statements.iter().any(has_comment)
            && self.is_short(body, WIDTH.saturating_sub(page.column()).max(WIDTH / 3))
        {
            for (index, &statement) in statements.iter().enumerate() {
                page.put(if index == 0 { b" " } else { b"; " });
                self.inner_statement(page, statement, site);
            }
            page.put(b" ");
        } else {
            for statement in statements {
                page.break_line(text, &[&outer, text.step_after(&outer)].concat());
                if self.is_lone_exit(statement) {
                    self.inner_statement(page, statement, site);
                    page.put(b";");
                } else {
                    self.statement_on_lines(page, statement, Ending::Semicolon, site);
                }
            }
            page.break_line(text, &outer);
        }
        page.put(b"}");
    }

    pub(super) fn is_lone_exit(&self, statement: NodeId) -> bool {
        let tree = self.tree;
        matches!((tree.tag(statement), tree.children(statement)), (Tag::Sequence, &[only]) if tree.tag(only) == Tag::Exit)
    }

    /// In braces, a lone `=>` would leave the enclosing block.
    fn inner_statement(&self, page: &mut Page, statement: NodeId, site: &Site) {
        if !self.is_lone_exit(statement) {
            return self.printed(page, statement, Slot::ANY, site);
        }
        page.put(b"(");
        self.printed(page, self.tree.children(statement)[0], Slot::ANY, site);
        page.put(b")");
    }

    /// Whether `node` is sure to be written on one line.
    pub(super) fn is_one_line(&self, node: NodeId) -> bool {
        let mut pending = vec![node];
        while let Some(part) = pending.pop() {
            let span = self.owners.counterpart(part).and_then(|old| self.owners.span(old));
            let is_block = matches!(self.tree.tag(part), Tag::Sequence | Tag::With | Tag::Add);
            if is_block || span.is_some_and(|span| !self.text.is_one_line(&span)) {
                return false;
            }
            pending.extend(self.tree.children(part));
        }
        true
    }

    /// Whether `node` fits in `room` columns, and holds no comment and no original text of several lines.
    fn is_short(&self, node: NodeId, room: usize) -> bool {
        let (mut pending, mut count) = (vec![node], 0);
        while let Some(part) = pending.pop() {
            let span = self.owners.counterpart(part).and_then(|old| self.owners.span(old));
            count += 1;
            if count > room
                || self.tree.tag(part) == Tag::Documented
                || span.is_some_and(|span| !self.text.is_one_line(&span))
            {
                return false;
            }
            pending.extend(self.tree.children(part));
        }
        print_expression(self.tree, node).len() <= room
    }
}
