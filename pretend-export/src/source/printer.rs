//! Turns nodes into tokens. This file has the dispatch, the atoms and the operators that are keywords.

use super::block::ABSENT;
use super::grammar::{Infix, Level, Next, Slot};
use super::{Break, Layout, spelling};
use ast_import::{NodeId, Tag, Tree, with_stack};

pub(super) struct Printer<'a> {
    pub tree: &'a Tree,
    pub layout: &'a mut dyn Layout,
    /// Whether the text must read back as the same tree. A message leaves out comments and absent nodes.
    pub is_exact: bool,
    /// Whether [`ABSENT`] has been printed.
    pub has_absent_node: bool,
}

impl<'a> Printer<'a> {
    pub fn new(tree: &'a Tree, layout: &'a mut dyn Layout, is_exact: bool) -> Self {
        Printer { tree, layout, is_exact, has_absent_node: false }
    }

    pub fn node(&mut self, node: NodeId, slot: Slot) {
        let node = self.visible(node);
        if !self.layout.takes_node(node, slot) {
            with_stack(|| self.dispatch(node, slot));
        }
    }

    /// `node` without the wrappers that have no spelling.
    pub fn visible(&self, mut node: NodeId) -> NodeId {
        loop {
            match (self.tree.tag(node), self.tree.children(node)) {
                (Tag::Test | Tag::Unit | Tag::Hide | Tag::And | Tag::Or, &[inner]) => node = inner,
                (Tag::Documented, &[inner, _]) if !self.is_exact => node = inner,
                _ => return node,
            }
        }
    }

    pub fn dispatch(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        let text = tree.node_text(node);
        self.layout.start_node(node);
        match (tree.tag(node), tree.children(node)) {
            (Tag::Nothing, _) if self.is_exact => {
                self.has_absent_node = true;
                self.enclosed("(", ")", |this| this.token(ABSENT));
            }
            (Tag::Nothing, _) => self.token("()"),
            (Tag::Id | Tag::IdSy, _) if Infix::named(text).is_some() => {
                self.enclosed("(", ")", |this| this.token(text));
            }
            (Tag::Id | Tag::IdSy, _) => self.token(spelling::name(text)),
            (Tag::LitInteger, _) if self.is_exact => self.token(spelling::integer(text)),
            // After a label or a qualified operator, a leading point would scan as a dot.
            (Tag::LitFloat, _) if self.is_exact && text.starts_with(b".") => {
                self.enclosed("(", ")", |this| this.token(text));
            }
            (Tag::Blank | Tag::LitInteger | Tag::LitFloat, _) => self.token(text),
            (Tag::LitString | Tag::DocText, _) => self.token(spelling::string(text)),
            (Tag::Comma, items) => self.list("(", ")", items),
            (Tag::Paren, &[inner]) if tree.tag(inner) == Tag::Comma => self.node(inner, slot),
            (Tag::Paren, &[inner]) => self.enclosed("(", ")", |this| this.node(inner, Slot::ANY)),
            (Tag::Quote, &[inner]) => self.enclosed("'", "'", |this| this.node(inner, Slot::ANY)),
            (Tag::Sequence | Tag::Documented, _) => {
                self.braced_form(Level::Typed, slot, |this| this.block(node))
            }
            (Tag::Apply, &[operator, ref arguments @ ..]) => {
                self.application(operator, arguments, tree.style(node), slot)
            }
            (Tag::And, []) => self.token("true"),
            (Tag::Or, []) => self.token("false"),
            (Tag::And, operands) => self.connective("and", operands, slot),
            (Tag::Or, operands) => self.connective("or", operands, slot),
            (Tag::Not, &[operand]) => self.negation(operand, slot),
            (Tag::Has, &[left, right]) => self.keyword_infix(left, "has", right, Infix::RELATION, slot),
            (Tag::PretendTo, &[left, right]) => self.keyword_infix(left, "pretend", right, Infix::CAST, slot),
            (Tag::CoerceTo, &[left, right]) => self.keyword_infix(left, "::", right, Infix::CAST, slot),
            (Tag::RestrictTo, &[left, right]) => self.keyword_infix(left, "@", right, Infix::CAST, slot),
            (Tag::Except, &[left, right]) => {
                let grammar = Infix { level: Level::Domain, left: Level::Domain, right: Level::Not };
                self.keyword_infix(left, "throw", right, grammar, slot);
            }
            (Tag::Qualify, &[what, origin]) => self.qualification(what, origin, slot),
            (Tag::With, &[base, body]) => self.domain(base, "with", body, slot),
            (Tag::Add, &[base, body]) => self.domain(base, "add", body, slot),
            _ => self.definition(node, slot),
        }
    }

    pub fn token(&mut self, text: impl AsRef<[u8]>) {
        self.layout.token(text.as_ref());
    }

    pub fn spaced(&mut self, text: &str) {
        self.layout.space();
        self.token(text);
        self.layout.space();
    }

    /// Prints a space, at which a long line may end.
    pub fn gap(&mut self) {
        self.layout.may_break(Break::Indented);
        self.layout.space();
    }

    /// Prints `keyword` between spaces. A long line may end before it.
    pub fn continued(&mut self, keyword: &str) {
        self.gap();
        self.token(keyword);
        self.layout.space();
    }

    pub fn grouped(&mut self, parts: impl FnOnce(&mut Self)) {
        self.layout.open_group();
        parts(self);
        self.layout.close_group();
    }

    /// Prints a space and `part`, which moves to a line of its own if it is long.
    pub fn hanging(&mut self, part: NodeId, slot: Slot) {
        self.grouped(|this| {
            this.gap();
            this.node(part, slot);
        });
    }

    pub fn is_present(&self, node: NodeId) -> bool {
        self.tree.tag(node) != Tag::Nothing
    }

    pub fn enclosed(&mut self, open: &str, close: &str, contents: impl FnOnce(&mut Self)) {
        self.token(open);
        contents(self);
        self.token(close);
    }

    /// Prints a form of the given level, in parentheses unless it fits `slot`.
    pub fn form(&mut self, level: Level, slot: Slot, parts: impl FnOnce(&mut Self, Slot)) {
        self.parenthesised_if(level < slot.level, slot, parts);
    }

    pub fn parenthesised_if(&mut self, needed: bool, slot: Slot, parts: impl FnOnce(&mut Self, Slot)) {
        self.grouped(|this| {
            if needed { this.enclosed("(", ")", |this| parts(this, Slot::ANY)) } else { parts(this, slot) }
        });
    }

    /// Prints a form that ends in `}`.
    fn braced_form(&mut self, level: Level, slot: Slot, parts: impl FnOnce(&mut Self)) {
        self.parenthesised_if(level < slot.level || slot.next == Next::Operator, slot, |this, _| parts(this));
    }

    /// Prints `items` with commas between them.
    pub fn items(&mut self, items: &[NodeId], level: Level) {
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.token(",");
                self.gap();
            }
            self.node(item, Slot::closed(level));
        }
    }

    /// Prints `items` in brackets, with commas between them.
    pub fn list(&mut self, open: &str, close: &str, items: &[NodeId]) {
        self.grouped(|this| {
            this.token(open);
            if !items.is_empty() {
                this.layout.may_break(Break::Indented);
            }
            this.items(items, Level::Where);
            this.token(close);
        });
    }

    fn domain(&mut self, base: NodeId, keyword: &str, body: NodeId, slot: Slot) {
        self.braced_form(Level::Domain, slot, |this| {
            if this.is_present(base) {
                this.node(base, Slot::before_operator(Level::Domain));
                this.layout.space();
            }
            this.token(keyword);
            if this.is_present(body) {
                this.layout.space();
                this.block(body);
            } else if !this.is_exact || keyword == "with" && this.is_present(base) {
                // Only after `C with` does the compiler make an absent body of an empty one.
                this.layout.space();
                this.token("{}");
            }
        });
    }

    fn keyword_infix(&mut self, left: NodeId, keyword: &str, right: NodeId, grammar: Infix, slot: Slot) {
        self.form(grammar.level, slot, |this, slot| {
            let next = if matches!(keyword, "pretend" | "::") { Next::Harmless } else { Next::Operator };
            this.node(left, Slot { level: grammar.left, next });
            if matches!(keyword, "::" | "@") {
                this.token(keyword)
            } else {
                this.continued(keyword)
            }
            this.node(right, slot.last(grammar.right));
        });
    }

    fn connective(&mut self, keyword: &str, operands: &[NodeId], slot: Slot) {
        self.form(Level::Logic, slot, |this, slot| {
            for (index, &operand) in operands.iter().enumerate() {
                if index > 0 {
                    this.continued(keyword);
                }
                let level = if index == 0 { Infix::LOGIC.left } else { Infix::LOGIC.right };
                this.node(
                    operand,
                    if index + 1 == operands.len() { slot.last(level) } else { Slot::closed(level) },
                );
            }
        });
    }

    fn qualification(&mut self, what: NodeId, origin: NodeId, slot: Slot) {
        self.form(Level::Qualification, slot, |this, _| {
            this.node(what, Slot::closed(Level::Domain));
            this.qualifier(origin);
        });
    }

    /// Prints `$D`, or `$D$E`.
    pub fn qualifier(&mut self, mut origin: NodeId) {
        while let (Tag::Qualify, &[inner, outer]) = (self.tree.tag(origin), self.tree.children(origin)) {
            self.token("$");
            self.node(inner, Slot::closed(Level::Call));
            origin = outer;
        }
        self.token("$");
        self.node(origin, Slot::closed(Level::Call));
    }
}
