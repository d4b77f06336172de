//! Carries out splices. New syntax is printed, and the original text is used again for each part that it shares.

use super::effort::Effort;
use super::owners::statements;
use super::page::Page;
use super::plan::{Action, Splice};
use super::text::Span;
use super::{PatchError, Patcher, unwritable};
use crate::source::{Level, Part, Slot, skeleton};
use ast_import::{NodeId, Tag, with_stack};

/// What holds for all that one splice writes.
#[derive(Clone)]
pub struct Site {
    /// The original text that it replaces.
    pub span: Span,
    pub effort: Effort,
    /// The body at which a header ends.
    pub stop: Option<NodeId>,
}

impl Patcher<'_> {
    /// The whole patched text. `root` is the original's.
    pub(super) fn program(&self, root: NodeId) -> Result<Page, PatchError> {
        let (mut page, mut splices) = (Page::default(), Vec::new());
        self.plan_block(root, self.tree.root(), true, &mut splices).map_err(|culprit| {
            let position = self.tree.position(culprit);
            if self.owners.is_in_main_file(culprit) {
                unwritable(position)
            } else {
                PatchError::new(position, "an included file needs an edit")
            }
        })?;
        self.splice(&mut page, 0..self.text.bytes.len(), splices);
        Ok(page)
    }

    /// Copies `span` with its `splices` made.
    pub(super) fn splice(&self, page: &mut Page, span: Span, mut splices: Vec<Splice>) {
        splices.sort_by_key(|splice| (splice.span.start, !splice.span.is_empty()));
        let mut done = span.start;
        for Splice { span: replaced, action, subject } in splices {
            let is_removal = matches!(action, Action::Remove);
            // Each copy of a macro's argument asks for the same splice.
            if replaced.end > span.end || replaced.start < done && !is_removal && !replaced.is_empty() {
                continue;
            }
            page.keep(self.text, done..replaced.start);
            let (start, effort) =
                (page.bytes.len(), self.efforts.of(subject.node).unwrap_or(Effort::Natural));
            let needs_separator =
                !is_removal && replaced.end < span.end && self.text.ends_by_brace(&replaced);
            done = done.max(replaced.end);
            with_stack(|| self.act(page, action, Site { span: replaced, effort, stop: None }));
            if needs_separator && !page.bytes.ends_with(b"}") {
                page.put(b";");
            }
            page.written.push((start..page.bytes.len(), subject));
        }
        page.keep(self.text, done..span.end);
    }

    fn act(&self, page: &mut Page, action: Action, site: Site) {
        match action {
            Action::Replace(node, slot)
                if site.effort == Effort::Natural || slot.level == Level::Declaration =>
            {
                self.printed(page, node, slot, &site)
            }
            Action::Replace(node, _) => self.printed(page, node, Slot::closed(Level::Atom), &site),
            Action::Argument(node) => {
                page.put(b"(");
                self.printed(page, node, Slot::closed(Level::Where), &site);
                page.put(b")");
            }
            Action::Header(node, body) => {
                self.form(page, node, Slot::ANY, &Site { stop: Some(body), ..site })
            }
            Action::Before(statement, next) => self.statement_before(page, statement, &next, &site),
            Action::After(statement, previous) => self.statement_after(page, statement, &previous, &site),
            Action::Separator => page.put(b";"),
            Action::Remove => {}
        }
    }

    /// Writes `node`, with the original's text if it has some.
    pub(super) fn printed(&self, page: &mut Page, node: NodeId, slot: Slot, site: &Site) {
        if site.stop == Some(node) {
            return page.trim();
        }
        let Some((old, span, splices)) = self.reusable(node, site).filter(|own| !self.text.has_pile(&own.1))
        else {
            return with_stack(|| self.form(page, node, slot, site));
        };
        let is_enclosed = self.needs_parentheses(old, &span, slot, site.effort);
        page.put(if is_enclosed { b"(" } else { b"" });
        self.copy(page, span, splices);
        page.put(if is_enclosed { b")" } else { b"" });
    }

    /// The original of `node`, its text, and the splices that make that text `node`.
    pub(super) fn reusable(&self, node: NodeId, site: &Site) -> Option<(NodeId, Span, Vec<Splice>)> {
        let (tree, text) = (self.tree, self.text);
        let old = self.owners.counterpart(node).filter(|_| site.effort != Effort::Plain)?;
        let (span, mut splices) = (self.owners.span(old)?, Vec::new());
        let is_here = site.span.start <= span.start && span.end <= site.span.end;
        let is_whole = tree.tag(old) != Tag::Sequence
            || self.owners.is_from_macro(old)
            || text.is_bracketed(&span, "{")
            || statements(tree, old).iter().all(|&part| self.owners.span(part).is_none());
        let holds_stop = site.stop.is_some() && span.end > site.span.end && span.start < site.span.end;
        // A name from elsewhere would bring its line along.
        let is_borrowed_name = !is_here && tree.children(old).is_empty() && !self.owners.survives(old);
        if !is_whole || holds_stop || is_borrowed_name {
            return None;
        }
        if old != node {
            self.efforts.of(old).is_none().then_some(())?;
            self.plan_inside(old, node, Slot::ANY, &mut splices).ok()?;
        }
        let is_inside = |splice: &Splice| span.start <= splice.span.start && splice.span.end <= span.end;
        splices.iter().all(is_inside).then_some((old, span, splices))
    }

    /// Copies `span` with its `splices`. Its later lines keep their indentation relative to its first.
    pub(super) fn copy(&self, page: &mut Page, span: Span, splices: Vec<Splice>) {
        let shift = (self.text.indentation(span.start).to_vec(), page.indentation());
        let outer = page.shift.replace(shift);
        self.splice(page, span, splices);
        page.shift = outer;
    }

    fn needs_parentheses(&self, old: NodeId, span: &Span, slot: Slot, effort: Effort) -> bool {
        let length = |slot| skeleton(self.tree, old, slot, self.tree.style(old)).len();
        match self.text.level(span) {
            Some(Level::Atom) => false,
            _ if effort != Effort::Natural => slot.level > Level::Binding,
            Some(level) => level < slot.level,
            None if self.tree.tag(old) == Tag::Comma => true,
            None if self.owners.is_from_macro(old) || slot.level >= Level::Call => {
                slot.level > Level::Binding
            }
            None => length(slot) != length(Slot::ANY),
        }
    }

    /// Prints the form of `node`, and writes its parts.
    fn form(&self, page: &mut Page, node: NodeId, slot: Slot, site: &Site) {
        let (tree, offset) = (self.tree, site.span.start);
        if let Some(name) =
            self.macros.abbreviation(tree, node, offset).filter(|_| site.effort == Effort::Natural)
        {
            return page.put(name);
        }
        if tree.tag(node) == Tag::Id && self.macros.in_force(tree.node_text(node), offset).is_some() {
            let name = String::from_utf8_lossy(tree.node_text(node));
            let reason = format!("an edit needs the name `{name}`, which is a macro here");
            page.capture.get_or_insert_with(|| PatchError::new(None, reason));
        }
        let parts = skeleton(tree, node, slot, self.style(node));
        for (index, part) in parts.iter().enumerate() {
            match *part {
                Part::Token(ref token) => page.put(token),
                Part::Space => match self.line_break(page, &parts[index + 1..], site) {
                    Some(indentation) => page.break_line(self.text, &indentation),
                    None => page.put(b" "),
                },
                Part::Hole(part, slot) => self.printed(page, part, slot, site),
                Part::Block(body) => self.block(page, body, site),
            }
        }
    }

    /// The indentation for `rest`, if the original began a line with it.
    fn line_break(&self, page: &Page, rest: &[Part], site: &Site) -> Option<Vec<u8>> {
        let text = self.text;
        let Part::Hole(next, _) =
            *rest.iter().find(|part| matches!(part, Part::Hole(..) | Part::Block(_)))?
        else {
            return None;
        };
        let start = self.owners.span(self.owners.origin(next)?)?.start;
        let first = text.after(text.line_start(start))?;
        let begins_line = match rest.first()? {
            Part::Token(token) => {
                text.spelling(first) == token && text.after(first.range.end)?.range.start == start
            }
            _ => first.range.start == start,
        };
        let is_inside = site.span.start < first.range.start && start < site.span.end;
        (begins_line && is_inside && !first.is_piled && site.stop != Some(next)).then(|| {
            let (own, outer) = (text.indentation(start), text.indentation(site.span.start));
            let beyond = own.strip_prefix(outer).unwrap_or(text.step_after(outer));
            let margin = page.indentation();
            if margin == own { margin } else { [&margin, beyond].concat() }
        })
    }
}
