//! Matches the statements of an original block with those of its rewriting: which stay, come, go or move.

use super::Patcher;
use super::effort::Subject;
use super::owners::{statements, uncommented};
use super::plan::{Action, Planned, Splice};
use super::text::Span;
use crate::source::Slot;
use ast_import::{NodeId, Tag};
use rustc_hash::FxHashMap;

impl Patcher<'_> {
    /// Adds the splices that turn the statements of `old` into those of `new`.
    /// `is_body` if the form around them makes a block.
    pub(super) fn plan_block(
        &self,
        old: NodeId,
        new: NodeId,
        is_body: bool,
        splices: &mut Vec<Splice>,
    ) -> Planned {
        let before = statements(self.tree, old);
        let after: Vec<NodeId> =
            statements(self.tree, new).into_iter().flat_map(|own| self.ungrouped(own)).collect();
        let has_macro = self.owners.parent(old).is_some()
            && self.tree.tag(old) == Tag::Sequence
            && self.tree.children(old).len() > before.len();
        let pairs = self.pairs(&before, &after, has_macro);
        let is_reordered = pairs.len() != before.len() || pairs.len() != after.len();
        if is_reordered && !self.has_room(old, &before, is_body) {
            return Err(self.first_foreign(&before, &pairs).unwrap_or(old));
        }
        let (mut next_old, mut next_new, mut previous) = (0, 0, None);
        for (old_index, new_index) in pairs.into_iter().chain([(before.len(), after.len())]) {
            let next = before.get(old_index).copied();
            for &arrival in &after[next_new..new_index] {
                self.plan_arrival(arrival, old, [previous, next], splices)?;
            }
            let subject = Subject { node: old, within: Some(old) };
            let departures = self.departures(&before[next_old..old_index])?;
            splices.extend(departures.into_iter().map(|span| Splice {
                span,
                action: Action::Remove,
                subject,
            }));
            if let (Some(next), Some(&changed)) = (next, after.get(new_index)) {
                self.plan_statement(uncommented(self.tree, next), uncommented(self.tree, changed), splices)?;
            }
            (next_old, next_new, previous) = (old_index + 1, new_index + 1, next);
        }
        Ok(())
    }

    /// Like [`Self::plan`]. A statement that becomes a lone exit needs parentheses, lest it leave the block around it.
    fn plan_statement(&self, old: NodeId, new: NodeId, splices: &mut Vec<Splice>) -> Planned {
        if !self.is_lone_exit(new) || self.is_lone_exit(old) {
            return self.plan(old, new, Slot::ANY, splices);
        }
        let (span, subject) =
            (self.owners.span(old).ok_or(old)?, Subject { node: old, within: self.owners.parent(old) });
        splices.push(Splice { span, action: Action::Argument(self.tree.children(new)[0]), subject });
        Ok(())
    }

    /// A statement of an included file that would have to move or go.
    fn first_foreign(&self, before: &[NodeId], pairs: &[(usize, usize)]) -> Option<NodeId> {
        let leaves = |index: &usize| pairs.binary_search_by_key(index, |pair| pair.0).is_err();
        (0..before.len())
            .filter(leaves)
            .map(|index| before[index])
            .find(|&own| !self.owners.is_in_main_file(own))
    }

    /// `import from A, B` is a sequence. What is added to it is written beside it.
    fn ungrouped(&self, statement: NodeId) -> Vec<NodeId> {
        let tree = self.tree;
        let is_group = |&old: &NodeId| {
            let is_part = |&part: &NodeId| {
                matches!(tree.tag(part), Tag::Import | Tag::Inline) && self.owners.span(part).is_none()
            };
            tree.tag(old) == Tag::Sequence
                && !tree.children(old).is_empty()
                && tree.children(old).iter().all(is_part)
        };
        let (group, parts) = (self.owners.counterpart(statement).filter(is_group), tree.children(statement));
        let Some((group, count)) =
            group.map(|old| (old, tree.children(old).len())).filter(|own| own.1 != parts.len())
        else {
            return vec![statement];
        };
        match parts.windows(count).position(|window| window == tree.children(group)) {
            Some(start) => [&parts[..start], &[group], &parts[start + count..]].concat(),
            None => parts.to_vec(),
        }
    }

    /// The indices of each original statement that stays in its place, and of what stands there now.
    fn pairs(&self, before: &[NodeId], after: &[NodeId], has_macro: bool) -> Vec<(usize, usize)> {
        let places: FxHashMap<NodeId, usize> =
            before.iter().map(|&old| uncommented(self.tree, old)).zip(0..).collect();
        let place = |new| places.get(&self.owners.origin(new)?).copied();
        let known: Vec<_> =
            after.iter().enumerate().filter_map(|(index, &new)| Some((place(new)?, index))).collect();
        let (mut pairs, mut next) = (Vec::new(), (0, 0));
        for anchor in longest_rising(&known).into_iter().chain([(before.len(), after.len())]) {
            // Between those, a new statement takes the place of one that is gone, and so keeps its comments.
            // So does one that takes in the block's last, since a macro left below it would become the block's value.
            let is_taken_in =
                |index| has_macro && index + 1 == before.len() && known.iter().all(|own| own.0 != index);
            let gone = (next.0..anchor.0)
                .rev()
                .filter(|&index| !self.owners.survives(before[index]) || is_taken_in(index));
            let fresh = (next.1..anchor.1).rev().filter(|&index| place(after[index]).is_none());
            let first = pairs.len();
            pairs.extend(gone.zip(fresh));
            pairs[first..].reverse();
            pairs.push(anchor);
            next = (anchor.0 + 1, anchor.1 + 1);
        }
        pairs.pop();
        pairs
    }

    /// Whether a statement can be written beside those of `old` with no new braces.
    fn has_room(&self, old: NodeId, before: &[NodeId], is_body: bool) -> bool {
        let text = self.text;
        if self.owners.parent(old).is_none() {
            return true;
        }
        let Some(span) = before.iter().find_map(|&own| self.owners.statement_span(own)) else { return false };
        let (last, first) = (text.before(span.start), text.after(span.start));
        let starts_pile = text.is_piled(span.start)
            && text.is_first_on_line(span.start)
            && text.is(last, &["==", "+->", "repeat", "=>", "where", "default"]);
        !self.owners.is_from_macro(old) && (before.len() > 1 || is_body && text.is(last, &[";", "{", "}"]))
            || first.is_some_and(|first| first.starts_statement)
            || starts_pile
            || text.enclosure(&span).is_some() && text.is(last, &["{"])
            || self.tree.tag(old) == Tag::Sequence
                && text.is(last, &[";", "{", "}"])
                && !self.owners.is_from_macro(old)
    }

    /// Writes `statement` between two original ones. It goes with the second, below any macros that it may need.
    fn plan_arrival(
        &self,
        statement: NodeId,
        block: NodeId,
        [previous, next]: [Option<NodeId>; 2],
        splices: &mut Vec<Splice>,
    ) -> Planned {
        let (text, subject) = (self.text, Subject { node: statement, within: Some(block) });
        let span_of = |node: Option<NodeId>| self.owners.statement_span(node?);
        if let Some(span) = span_of(next) {
            let at = if text.is_first_on_line(span.start) {
                text.start_of_comments(span.start)
            } else {
                span.start
            };
            splices.push(Splice { span: at..at, action: Action::Before(statement, span), subject });
            return Ok(());
        }
        let span = span_of(previous).ok_or(next.or(previous).unwrap_or(block))?;
        let end = text.end_of_separator(span.end);
        let below = text.end_of_comments(span.end).map(|end| text.before_line_end(end));
        let has_one =
            splices.last().is_some_and(|last| matches!(&last.action, Action::After(_, own) if *own == span));
        if end == span.end && !has_one && !(below.is_some() && text.is_piled(span.start)) {
            splices.push(Splice { span: end..end, action: Action::Separator, subject });
        }
        let at = below.unwrap_or(end);
        splices.push(Splice { span: at..at, action: Action::After(statement, span), subject });
        Ok(())
    }

    /// The text that goes with a run of statements. A line goes with the last that it held.
    fn departures(&self, statements: &[NodeId]) -> Result<Vec<Span>, NodeId> {
        let (text, mut spans) = (self.text, Vec::<Span>::new());
        for &statement in statements {
            let mut span = self.departure(statement).ok_or(statement)?;
            let earlier = spans.pop_if(|last| last.end >= span.start);
            span.start = earlier.map_or(span.start, |earlier| earlier.start.min(span.start));
            let next_line = text.next_line(span.end);
            if text.is_first_on_line(span.start)
                && text.before_line_end(next_line) == span.end
                && text.line_start(span.end) < span.end
            {
                span = text.line_start(span.start)..next_line;
            }
            spans.push(span);
        }
        Ok(spans)
    }

    /// The text that goes with a statement. One that moves takes its comments along.
    fn departure(&self, statement: NodeId) -> Option<Span> {
        let (text, span) = (self.text, self.owners.statement_span(statement)?);
        let Some(mut lines) = text.own_lines(&span) else {
            let end = text.end_of_separator(span.end);
            let spaces =
                |bytes: &mut dyn Iterator<Item = &u8>| bytes.take_while(|&&byte| byte == b' ').count();
            return Some(match text.end_of_comments(span.end) {
                Some(_) => span.start - spaces(&mut text.bytes[..span.start].iter().rev())..end,
                None => span.start..end + spaces(&mut text.bytes[end..].iter()),
            });
        };
        if self.stands_apart(&lines) {
            lines.start = text.line_start(lines.start - 1);
        }
        Some(lines)
    }

    /// Whether blank lines set `lines` off.
    pub(super) fn stands_apart(&self, lines: &Span) -> bool {
        let text = self.text;
        lines.start > 0
            && text.is_blank_line(text.line_start(lines.start - 1))
            && (text.is_blank_line(lines.end)
                || lines.end == text.bytes.len()
                || text.trimmed_line(lines.end).starts_with(b"}"))
    }
}

/// A longest subsequence whose first members rise. Of two statements that swap, the one that moves up is left out.
fn longest_rising(pairs: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let (mut tails, mut links) = (Vec::<usize>::new(), Vec::new());
    for (index, pair) in pairs.iter().enumerate() {
        let length = tails.partition_point(|&tail| pairs[tail].0 < pair.0);
        links.push(length.checked_sub(1).map(|shorter| tails[shorter]));
        match tails.get_mut(length) {
            Some(tail) => *tail = index,
            None => tails.push(index),
        }
    }
    let chain = std::iter::successors(tails.last().copied(), |&index| links[index]);
    let mut rising: Vec<_> = chain.map(|index| pairs[index]).collect();
    rising.reverse();
    rising
}
