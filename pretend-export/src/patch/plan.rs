//! Walks an original node and its rewriting together, and lists the smallest stretches of text that must change.

use super::Patcher;
use super::effort::Subject;
use super::owners::{is_function, uncommented};
use super::text::Span;
use crate::source::{Level, Part, Slot, skeleton};
use ast_import::{NodeId, Style, Tag, with_stack};
use rustc_hash::FxHashMap;

/// One change to the text.
pub struct Splice {
    pub span: Span,
    pub action: Action,
    pub subject: Subject,
}

pub enum Action {
    /// Writes this node.
    Replace(NodeId, Slot),
    /// Writes this node in parentheses, as the argument of what is before it.
    Argument(NodeId),
    /// Writes the first node, a definition or a function, up to the second, which is its body.
    Header(NodeId, NodeId),
    /// Writes this statement above the original one at that span, or before it on its line.
    Before(NodeId, Span),
    /// Writes this statement below the original one at that span, or after it on its line.
    After(NodeId, Span),
    /// Writes a `;`.
    Separator,
    Remove,
}

/// The original node that has to change, and owns no text.
pub type Planned = Result<(), NodeId>;

impl Patcher<'_> {
    /// Adds the splices that turn the text of `old`, which stands in `slot`, into `new`.
    pub(super) fn plan(&self, old: NodeId, new: NodeId, slot: Slot, splices: &mut Vec<Splice>) -> Planned {
        if old == new || self.owners.counterpart(new).is_none() && self.tree.same_syntax(old, self.tree, new)
        {
            return Ok(());
        }
        let first = splices.len();
        let planned = match self.efforts.of(old) {
            None => with_stack(|| self.plan_inside(old, new, slot, splices)),
            Some(_) => Err(old),
        };
        planned.or_else(|culprit| {
            splices.truncate(first);
            let span =
                self.owners.span(old).filter(|span| self.may_replace(old, span, new)).ok_or(culprit)?;
            splices.push(self.replacement(old, span, new, slot));
            Ok(())
        })
    }

    /// Like [`Self::plan`], but keeps the form of `old`.
    pub(super) fn plan_inside(
        &self,
        old: NodeId,
        new: NodeId,
        slot: Slot,
        splices: &mut Vec<Splice>,
    ) -> Planned {
        let (tree, first) = (self.tree, splices.len());
        let is_copy = self.owners.counterpart(new) == Some(old);
        let is_wrapper = !is_copy && self.owners.origin(new) == Some(old);
        if matches!(tree.tag(new), Tag::Sequence | Tag::Documented) {
            self.plan_block(old, new, false, splices)?;
        } else if tree.tag(old) != tree.tag(new) || !is_copy && self.owners.is_from_macro(old) {
            return Err(old);
        } else if is_wrapper || self.plan_parts(old, new, slot, splices).is_err() {
            splices.truncate(first);
            return self.plan_header(old, new, slot, splices).map_err(|_| self.culprit(old, new));
        }
        let is_use = self.owners.is_from_macro(old) && self.owners.span(old).is_some();
        if is_use && !self.agree_on_arguments(old, &splices[first..]) { Err(old) } else { Ok(()) }
    }

    /// The first original node under `old` that `new` does not merely copy.
    fn culprit(&self, mut old: NodeId, mut new: NodeId) -> NodeId {
        let tree = self.tree;
        while self.owners.counterpart(new) == Some(old)
            && let Some((&a, &b)) = tree.children(old).iter().zip(tree.children(new)).rfind(|(a, b)| a != b)
            && tree.position(a).is_some()
        {
            (old, new) = (uncommented(tree, a), uncommented(tree, b));
        }
        old
    }

    /// Pairs the parts of two nodes that are written alike.
    fn plan_parts(&self, old: NodeId, new: NodeId, slot: Slot, splices: &mut Vec<Splice>) -> Planned {
        let (tree, slot) = (self.tree, slot.last(Level::Declaration));
        let (before, after) =
            (skeleton(tree, old, slot, tree.style(old)), skeleton(tree, new, slot, self.style(new)));
        if before.len() != after.len() || !before.iter().zip(&after).all(|(a, b)| a.is_like(b)) {
            return Err(old);
        }
        // In `g f x`, whatever is added to `f` would go to `g`.
        if let (Tag::Apply, &[callee, argument]) = (tree.tag(old), tree.children(old))
            && let Some(&new_callee) = tree.children(new).first()
            && new_callee != callee
            && tree.tag(new_callee) != Tag::Id
            && matches!(before.first(), Some(Part::Hole(..)))
            && self.owners.span(argument).is_some_and(|span| self.text.is_juxtaposed(&span))
            && self.owners.counterpart(new_callee) != Some(callee)
        {
            return Err(old);
        }
        before.iter().zip(&after).try_for_each(|pair| match pair {
            (&Part::Hole(old, _), &Part::Hole(new, slot)) => self.plan(old, new, slot, splices),
            (&Part::Block(old), &Part::Block(new)) if old != new => self.plan_block(old, new, true, splices),
            _ => Ok(()),
        })
    }

    /// An edit writes `f.(x)` lest a callee of several lines draw a warning. Any other reads better without.
    pub(super) fn style(&self, new: NodeId) -> Style {
        let tree = self.tree;
        let is_short = |&callee: &NodeId| self.is_one_line(callee);
        match self.owners.counterpart(new) {
            Some(old)
                if tree.style(old) != tree.style(new) && tree.children(new).first().is_some_and(is_short) =>
            {
                tree.style(old)
            }
            _ => tree.style(new),
        }
    }

    /// Writes a header anew, and leaves the body where it is.
    fn plan_header(&self, old: NodeId, new: NodeId, slot: Slot, splices: &mut Vec<Splice>) -> Planned {
        let (old_body, new_body) = (self.body(old), self.body(new));
        let (span, mut body) = self.owners.span(old).zip(self.owners.span(old_body)).ok_or(old)?;
        while let Some(whole) = self.text.enclosure(&body) {
            body = whole;
        }
        let sign =
            self.text.before(body.start).filter(|&last| self.text.is(Some(last), &["==", "+->", "+->*"]));
        let sign = sign
            .filter(|sign| span.contains(&sign.range.start) && !self.owners.is_from_macro(old))
            .ok_or(old)?;
        let mut last = (new, slot);
        while last.0 != new_body {
            match skeleton(self.tree, last.0, last.1, Style::Plain).last() {
                Some(&Part::Hole(part, slot)) => last = (part, slot),
                _ => return Err(old),
            }
        }
        if new_body == new || self.efforts.of(old).is_some() {
            return Err(old);
        }
        let subject = Subject { node: old, within: self.owners.parent(old) };
        splices.push(Splice {
            span: span.start..sign.range.end,
            action: Action::Header(new, new_body),
            subject,
        });
        self.plan(old_body, new_body, last.1, splices)
    }

    /// What follows the last `==` or `+->` of a definition or a function.
    fn body(&self, mut node: NodeId) -> NodeId {
        let tree = self.tree;
        if let (Tag::Define, &[_, value]) = (tree.tag(node), tree.children(node)) {
            node = value;
        }
        let mut is_in_function = false;
        while let Some(&last) = tree.children(node).last()
            && (is_function(tree.tag(node)) || is_in_function && tree.tag(node) == Tag::Label)
        {
            (is_in_function, node) = (is_function(tree.tag(node)), last);
        }
        node
    }

    /// In `g f(x)`, only what begins with a name can take the place of `f`.
    fn may_replace(&self, old: NodeId, span: &Span, new: NodeId) -> bool {
        let first = |node| match skeleton(self.tree, node, Slot::closed(Level::Call), Style::Plain).first() {
            Some(&Part::Hole(callee, _)) => Some(callee),
            _ => None,
        };
        let head = || std::iter::successors(Some(new), |&node| first(node)).last();
        !(self.begins_parent(old, span) && self.text.is_juxtaposed(span))
            || head().is_some_and(|head| self.tree.tag(head) == Tag::Id)
    }

    fn begins_parent(&self, old: NodeId, span: &Span) -> bool {
        self.owners
            .parent(old)
            .and_then(|parent| self.owners.span(parent))
            .is_some_and(|whole| whole.start == span.start)
    }

    /// The splice that writes `new` over `old`, with the parentheses that the text around it calls for.
    fn replacement(&self, old: NodeId, mut span: Span, new: NodeId, slot: Slot) -> Splice {
        let text = self.text;
        let (last, next) = (text.before(span.start), text.after(span.end));
        let is_macro_argument =
            self.owners.parent(old).is_some_and(|parent| self.owners.is_from_macro(parent));
        // Parentheses that the old expression needed are written again only if the new one does.
        let is_grouping = |whole: &Span| {
            text.is(last, &["("])
                && text.is(next, &[")"])
                && text.level(&span).is_none()
                && slot.level > Level::Declaration
                && !is_macro_argument
                && !text.is_juxtaposed(whole)
                && !text.is(text.before(whole.start), &[".", "}", "not"])
                && text.is_one_line(&(whole.start..span.start))
                && text.is_one_line(&(span.end..whole.end))
        };
        let action = if let Some(whole) = text.enclosure(&span).filter(is_grouping) {
            span = whole;
            Action::Replace(new, slot)
        } else if text.enclosure(&span).is_some()
            || is_macro_argument && text.is(last, &["(", ","]) && text.is(next, &[")", ","])
        {
            Action::Replace(new, Slot::closed(slot.level.min(Level::Where)))
        } else if text.is_juxtaposed(&span)
            && self.tree.tag(new) != Tag::Id
            && !self.begins_parent(old, &span)
        {
            span.start = last
                .map(|last| last.range.end)
                .filter(|&end| text.is_one_line(&(end..span.start)))
                .unwrap_or(span.start);
            Action::Argument(new)
        } else {
            Action::Replace(new, if is_macro_argument { Slot::closed(Level::Atom) } else { slot })
        };
        Splice { span, action, subject: Subject { node: old, within: self.owners.parent(old) } }
    }

    /// Whether every copy that the macro at `old` makes of an argument is changed in the same way.
    fn agree_on_arguments(&self, old: NodeId, splices: &[Splice]) -> bool {
        let (mut copies, mut pending) =
            (FxHashMap::<Span, usize>::default(), self.tree.children(old).to_vec());
        while let Some(node) = pending.pop() {
            match self.owners.span(node) {
                Some(span) => *copies.entry(span).or_default() += 1,
                None => pending.extend(self.tree.children(node)),
            }
        }
        let is_alike = |a: &Splice, b: &Splice| {
            a.span == b.span
                && matches!((&a.action, &b.action),
                    (&Action::Replace(a, _), &Action::Replace(b, _)) | (&Action::Argument(a), &Action::Argument(b))
                        if self.tree.same_syntax(a, self.tree, b))
        };
        copies.iter().filter(|own| *own.1 > 1).all(|(argument, &count)| {
            let mut inside =
                splices.iter().filter(|own| argument.start < own.span.end && own.span.end <= argument.end);
            inside.all(|splice| splices.iter().filter(|other| is_alike(splice, other)).count() >= count)
        })
    }
}
