//! Turns nodes into tokens. This file has the dispatch, the atoms and the operators that are keywords.

use super::grammar::{Infix, Level, Next, Slot};
use super::{Layout, spelling};
use ast_import::{NodeId, Tag, Tree, with_stack};

pub(super) struct Printer<'a> {
    pub tree: &'a Tree,
    pub layout: &'a mut dyn Layout,
}

impl Printer<'_> {
    pub fn node(&mut self, node: NodeId, slot: Slot) {
        with_stack(|| self.dispatch(self.visible(node), slot));
    }

    /// `node` without the wrappers that have no spelling.
    pub fn visible(&self, mut node: NodeId) -> NodeId {
        while let (Tag::Test | Tag::Unit | Tag::Hide | Tag::And | Tag::Or, &[inner])
        | (Tag::Documented, &[inner, _]) = (self.tree.tag(node), self.tree.children(node))
        {
            node = inner;
        }
        node
    }

    fn dispatch(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        let text = tree.node_text(node);
        match (tree.tag(node), tree.children(node)) {
            (Tag::Nothing, _) => self.token("()"),
            (Tag::Id | Tag::IdSy, _) if Infix::named(text).is_some() => {
                self.enclosed("(", ")", |this| this.token(text));
            }
            (Tag::Id | Tag::IdSy, _) => self.token(spelling::name(text)),
            (Tag::Blank | Tag::LitInteger | Tag::LitFloat, _) => self.token(text),
            (Tag::LitString | Tag::DocText, _) => self.token(spelling::string(text)),
            (Tag::Comma, items) => self.enclosed("(", ")", |this| this.items(items, Level::Where)),
            (Tag::Paren, &[inner]) if tree.tag(inner) == Tag::Comma => self.node(inner, slot),
            (Tag::Paren, &[inner]) => self.enclosed("(", ")", |this| this.node(inner, Slot::ANY)),
            (Tag::Quote, &[inner]) => self.enclosed("'", "'", |this| this.node(inner, Slot::ANY)),
            (Tag::Sequence, _) => self.braced_form(Level::Typed, slot, |this| this.block(node)),
            (Tag::Apply, &[operator, ref arguments @ ..]) => self.application(operator, arguments, slot),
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
        if needed { self.enclosed("(", ")", |this| parts(this, Slot::ANY)) } else { parts(self, slot) }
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
                self.layout.space();
            }
            self.node(item, Slot::closed(level));
        }
    }

    /// Prints the statements of a sequence, or any other node as the only statement, in braces.
    fn block(&mut self, body: NodeId) {
        let tree = self.tree;
        let statements = if tree.tag(body) == Tag::Sequence { tree.children(body) } else { &[body] };
        self.statements(statements);
    }

    /// Prints `statements` in braces.
    pub fn statements(&mut self, statements: &[NodeId]) {
        let tree = self.tree;
        let mut statements = statements.iter().filter(|&&statement| tree.tag(statement) != Tag::Nothing);
        let Some(&first) = statements.next() else { return self.token("{}") };
        self.layout.open_block();
        self.node(first, Slot::ANY);
        for &statement in statements {
            self.layout.next_statement();
            self.node(statement, Slot::ANY);
        }
        self.layout.close_block();
    }

    fn domain(&mut self, base: NodeId, keyword: &str, body: NodeId, slot: Slot) {
        self.braced_form(Level::Domain, slot, |this| {
            if this.is_present(base) {
                this.node(base, Slot::before_operator(Level::Domain));
                this.layout.space();
            }
            this.token(keyword);
            this.layout.space();
            this.block(body);
        });
    }

    fn keyword_infix(&mut self, left: NodeId, keyword: &str, right: NodeId, grammar: Infix, slot: Slot) {
        self.form(grammar.level, slot, |this, slot| {
            let next = if matches!(keyword, "pretend" | "::") { Next::Harmless } else { Next::Operator };
            this.node(left, Slot { level: grammar.left, next });
            if matches!(keyword, "::" | "@") {
                this.token(keyword)
            } else {
                this.spaced(keyword)
            }
            this.node(right, slot.last(grammar.right));
        });
    }

    fn connective(&mut self, keyword: &str, operands: &[NodeId], slot: Slot) {
        self.form(Level::Logic, slot, |this, slot| {
            for (index, &operand) in operands.iter().enumerate() {
                if index > 0 {
                    this.spaced(keyword);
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
            let mut origin = origin;
            while let (Tag::Qualify, &[inner, outer]) = (this.tree.tag(origin), this.tree.children(origin)) {
                this.token("$");
                this.node(inner, Slot::closed(Level::Call));
                origin = outer;
            }
            this.token("$");
            this.node(origin, Slot::closed(Level::Call));
        });
    }
}
