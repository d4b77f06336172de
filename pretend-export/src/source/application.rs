//! Prints `Apply` nodes: calls, operators, brackets and enumerations.

use super::grammar::{Infix, Level, Slot};
use super::printer::Printer;
use super::spelling;
use ast_import::{NodeId, Style, Tag};

/// The way an application is written.
#[derive(Clone, Copy)]
enum Notation {
    Infix(Infix, NodeId, NodeId),
    Prefix(Infix, NodeId),
    Postfix(Infix, NodeId),
    Bracket,
    Enumeration,
    Dot,
    /// `f(x)$D`, with the name and the origin.
    QualifiedCall(NodeId, NodeId),
    Call,
}

impl Printer<'_> {
    pub fn application(&mut self, operator: NodeId, arguments: &[NodeId], style: Style, slot: Slot) {
        match self.notation(operator, arguments, style) {
            Notation::Infix(grammar, left, right) => self.form(grammar.level, slot, |this, slot| {
                let is_tight = matches!(this.tree.node_text(operator), b".." | b"^");
                this.node(left, Slot::before_operator(grammar.left));
                if !is_tight {
                    this.gap();
                }
                this.operator(operator);
                this.space_unless(is_tight);
                this.node(right, slot.last(grammar.right));
            }),
            Notation::Prefix(grammar, operand) => self.form(grammar.level, slot, |this, slot| {
                this.operator(operator);
                this.space_unless(matches!(this.tree.node_text(operator), b"-" | b"+"));
                this.node(operand, slot.last(grammar.right));
            }),
            Notation::Postfix(grammar, operand) => self.form(grammar.level, slot, |this, _| {
                this.node(operand, Slot::before_operator(grammar.left));
                this.space_unless(this.tree.node_text(operator) == b"..");
                this.operator(operator);
            }),
            Notation::Bracket => self.list("[", "]", arguments),
            Notation::Enumeration => {
                self.grouped(|this| this.enclosed("'", "'", |this| this.enumerators(arguments)))
            }
            Notation::Dot => self.form(Level::Call, slot, |this, _| {
                this.node(operator, Slot::before_operator(Level::Call));
                this.token(".");
                match *arguments {
                    // After a dot, the scanner ends a number at its point.
                    [field] if this.tree.tag(field) != Tag::LitFloat => {
                        this.node(field, Slot::closed(Level::Atom))
                    }
                    _ => this.list("(", ")", arguments),
                }
            }),
            Notation::QualifiedCall(name, origin) => self.form(Level::Qualification, slot, |this, _| {
                this.node(name, Slot::closed(Level::Call));
                this.list("(", ")", arguments);
                this.qualifier(origin);
            }),
            Notation::Call => self.form(Level::Call, slot, |this, _| {
                this.node(operator, Slot::before_operator(Level::Call));
                this.list("(", ")", arguments);
            }),
        }
    }

    /// `not (f)(x)` would negate `f` alone, so only an operand that begins with an atom goes bare.
    pub fn negation(&mut self, operand: NodeId, slot: Slot) {
        let mut head = self.visible(operand);
        let is_bare = self.tree.tag(head) == Tag::Not;
        while let (Tag::Apply, &[operator, ref arguments @ ..]) =
            (self.tree.tag(head), self.tree.children(head))
            && matches!(
                self.notation(operator, arguments, self.tree.style(head)),
                Notation::Call | Notation::Dot
            )
        {
            head = self.visible(operator);
        }
        let is_bare = is_bare
            || self.tree.symbol(head).is_some()
                && self.infix_name(head).is_none()
                && !self.tree.node_text(head).starts_with(b".");
        self.form(Level::Not, slot, |this, _| {
            this.token("not");
            this.layout.space();
            this.node(operand, Slot::closed(if is_bare { Level::Not } else { Level::Atom }));
        });
    }

    /// The grammar of `node`, if it is the name of an operator.
    pub fn infix_name(&self, node: NodeId) -> Option<Infix> {
        Infix::named(self.identifier(node)?)
    }

    pub fn identifier(&self, node: NodeId) -> Option<&[u8]> {
        (self.tree.tag(node) == Tag::Id).then(|| self.tree.node_text(node))
    }

    /// Whether a dot after `operator` scans as a dot, and not as a part of a number such as `1.` or `.5`.
    fn takes_dot(&self, operator: NodeId) -> bool {
        match (self.tree.tag(operator), self.tree.children(operator)) {
            (Tag::LitInteger | Tag::LitFloat, _) => false,
            (Tag::Id, _) => !matches!(self.tree.node_text(operator), b"0" | b"1" | b"#" | b"~"),
            (Tag::Apply, &[head, ref arguments @ ..]) => {
                let ends_in_sign =
                    arguments.last().is_some_and(|&last| matches!(self.identifier(last), Some(b"#" | b"~")));
                !ends_in_sign && self.identifier(head) != Some(b"Enumeration")
            }
            _ => true,
        }
    }

    fn notation(&self, operator: NodeId, arguments: &[NodeId], style: Style) -> Notation {
        if style == Style::Dot && self.takes_dot(operator) {
            return Notation::Dot;
        }
        let (name, origin) = match (self.tree.tag(operator), self.tree.children(operator)) {
            (Tag::Qualify, &[name, origin]) => (name, Some(origin)),
            _ => (operator, None),
        };
        let is_plain_name = self.infix_name(name).is_none()
            && self.identifier(name).is_some_and(|name| name != b"Enumeration");
        if let Some(origin) = origin.filter(|_| self.is_exact && is_plain_name) {
            return Notation::QualifiedCall(name, origin);
        }
        match (self.infix_name(name), arguments) {
            (Some(grammar), &[left, right]) => Notation::Infix(grammar, left, right),
            (Some(grammar), &[operand]) if grammar.is_also_prefix() => Notation::Prefix(grammar, operand),
            (Some(grammar), &[operand]) if grammar.is_also_postfix() => Notation::Postfix(grammar, operand),
            _ => match self.identifier(operator) {
                Some(b"bracket") => Notation::Bracket,
                Some(b"Enumeration") if arguments.iter().all(|&item| self.enumerator(item).is_some()) => {
                    Notation::Enumeration
                }
                _ => Notation::Call,
            },
        }
    }

    /// Prints `+` or `+$D`.
    fn operator(&mut self, operator: NodeId) {
        let tree = self.tree;
        if let &[name, origin] = tree.children(operator) {
            self.token(tree.node_text(name));
            self.token("$");
            self.node(origin, Slot::closed(Level::Atom));
        } else {
            self.token(tree.node_text(operator));
        }
    }

    /// The name in `name: Type`, which is what the compiler makes of each name in `'a, b'`.
    fn enumerator(&self, item: NodeId) -> Option<NodeId> {
        match (self.tree.tag(item), self.tree.children(item)) {
            (Tag::Declare, &[name, kind]) if self.identifier(kind) == Some(b"Type") => {
                self.identifier(name).map(|_| name)
            }
            _ => None,
        }
    }

    fn enumerators(&mut self, items: &[NodeId]) {
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.token(",");
                self.gap();
            }
            if let Some(name) = self.enumerator(item) {
                self.token(spelling::name(self.tree.node_text(name)));
            }
        }
    }

    fn space_unless(&mut self, is_tight: bool) {
        if !is_tight {
            self.layout.space();
        }
    }
}
