//! Prints the forms of control flow.

use super::grammar::{Level, Next, Slot};
use super::printer::Printer;
use super::{Break, spelling};
use ast_import::{NodeId, Style, Tag};

impl Printer<'_> {
    pub fn statement(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        let is_coroutine = tree.style(node) == Style::Coroutine;
        match (tree.tag(node), tree.children(node)) {
            (Tag::If, &[test, then, otherwise]) => self.conditional(test, then, otherwise, slot),
            (Tag::Exit, &[test, value]) => self.form(Level::Statement, slot, |this, slot| {
                this.node(test, Slot::before_operator(Level::Collection));
                this.right_side("=>", value, slot);
            }),
            (Tag::Repeat, &[body, ref iterators @ ..]) => self.form(Level::Statement, slot, |this, slot| {
                for &iterator in iterators {
                    this.node(iterator, Slot::before_operator(Level::Declaration));
                    this.layout.space();
                }
                this.token("repeat");
                this.hanging(body, slot.last(Level::Binding));
            }),
            (Tag::Collect, &[body, ref iterators @ ..]) => {
                self.form(Level::Collection, slot, |this, slot| {
                    this.node(body, Slot::before_operator(Level::Typed));
                    for (index, &iterator) in iterators.iter().enumerate() {
                        let next = if index + 1 == iterators.len() { slot.next } else { Next::Operator };
                        this.gap();
                        this.node(iterator, Slot { level: Level::Declaration, next });
                    }
                })
            }
            (Tag::For, &[variable, source, filter]) => {
                self.for_iterator(if is_coroutine { "xfor" } else { "for" }, variable, source, filter, slot)
            }
            (Tag::While, &[test]) => self.keyword_statement("while", test, Level::Typed, slot),
            (Tag::Generate, &[count, body]) => self.form(Level::Statement, slot, |this, slot| {
                this.token(if is_coroutine { "xgenerate" } else { "generate" });
                this.clause("to", count, Slot::closed(Level::Where));
                if this.is_present(count) {
                    this.spaced("of")
                } else {
                    this.layout.space()
                }
                this.node(body, slot.last(Level::Binding));
            }),
            (Tag::Try, &[body, name, handler, cleanup]) => self.form(Level::Statement, slot, |this, slot| {
                this.introduced("try", body, Slot::closed(Level::Binding));
                this.aligned("catch");
                if this.is_present(name) || this.is_present(handler) {
                    let handler_slot = if this.is_present(cleanup) { Slot::ANY } else { slot };
                    this.layout.space();
                    this.node(name, Slot::closed(Level::Logic));
                    this.spaced("in");
                    this.node(handler, handler_slot.last(Level::Collection));
                }
                if this.is_present(cleanup) {
                    this.aligned("finally");
                    this.hanging(cleanup, slot.last(Level::Binding));
                }
            }),
            (Tag::Select, &[value, cases]) => self.form(Level::Statement, slot, |this, slot| {
                this.introduced("select", value, Slot::closed(Level::Binding));
                this.spaced("in");
                this.node(cases, slot.last(Level::Collection));
            }),
            (Tag::Label, &[name, body]) => self.form(Level::Declaration, slot, |this, slot| {
                this.token("@");
                this.label(name);
                if this.is_present(body) {
                    this.layout.space();
                    this.node(body, slot.last(Level::Declaration));
                }
            }),
            (Tag::Assert, &[test]) => self.keyword_statement("assert", test, Level::Binding, slot),
            (Tag::Delay, &[body]) => self.keyword_statement("delay", body, Level::Binding, slot),
            (Tag::Do, &[body]) => self.keyword_statement("do", body, Level::Binding, slot),
            (Tag::Raise, &[value]) => self.keyword_statement("throw", value, Level::Binding, slot),
            (Tag::Reference, &[value]) => self.keyword_statement("ref", value, Level::Binding, slot),
            (Tag::Yield, &[value]) => self.keyword_statement("yield", value, Level::Binding, slot),
            (Tag::Return, &[value]) if !self.is_present(value) => self.jump("return", value, slot),
            (Tag::Return, &[value]) => self.keyword_statement("return", value, Level::Collection, slot),
            (Tag::Break, &[label]) => self.jump("break", label, slot),
            (Tag::Iterate, &[label]) => self.jump("iterate", label, slot),
            (Tag::Goto, &[label]) => self.jump("goto", label, slot),
            (Tag::Never, []) => self.form(Level::Statement, slot, |this, _| this.token("never")),
            // No source gives this number of children, so show the node as it is.
            (tag, children) => {
                self.token(tag.name());
                self.list("(", ")", children);
            }
        }
    }

    /// Prints ` keyword part`, if the part is present.
    pub fn clause(&mut self, keyword: &str, part: NodeId, slot: Slot) {
        if self.is_present(part) {
            self.spaced(keyword);
            self.node(part, slot);
        }
    }

    /// Prints ` keyword`, which starts a line if its construct has several.
    pub fn aligned(&mut self, keyword: &str) {
        self.layout.may_break(Break::Aligned);
        self.layout.space();
        self.token(keyword);
    }

    fn introduced(&mut self, keyword: &str, part: NodeId, slot: Slot) {
        self.token(keyword);
        self.layout.space();
        self.node(part, slot);
    }

    fn jump(&mut self, keyword: &str, label: NodeId, slot: Slot) {
        self.form(Level::Statement, slot, |this, _| {
            this.token(keyword);
            if this.is_present(label) {
                this.layout.space();
                this.label(label);
            }
        });
    }

    /// A label takes no parentheses, so an operator's name is escaped.
    fn label(&mut self, label: NodeId) {
        match self.identifier(label).map(|name| spelling::name(name).into_owned()) {
            Some(name) => self.token(name),
            None => self.node(label, Slot::closed(Level::Atom)),
        }
    }

    fn keyword_statement(&mut self, keyword: &str, operand: NodeId, level: Level, slot: Slot) {
        self.form(Level::Statement, slot, |this, slot| this.introduced(keyword, operand, slot.last(level)));
    }

    fn conditional(&mut self, test: NodeId, then: NodeId, otherwise: NodeId, slot: Slot) {
        let has_else = self.is_present(otherwise);
        let would_take_else = !has_else && slot.next == Next::Else;
        self.parenthesised_if(Level::Statement < slot.level || would_take_else, slot, |this, slot| {
            this.introduced("if", test, Slot::closed(Level::Where));
            this.layout.space();
            this.token("then");
            let next = if has_else { Next::Else } else { slot.next };
            this.hanging(then, Slot { level: Level::Binding, next });
            if has_else {
                this.aligned("else");
                if this.tree.tag(otherwise) == Tag::If {
                    this.layout.space();
                    this.node(otherwise, slot.last(Level::Binding));
                } else {
                    this.hanging(otherwise, slot.last(Level::Binding));
                }
            }
        });
    }

    fn for_iterator(&mut self, keyword: &str, variable: NodeId, source: NodeId, filter: NodeId, slot: Slot) {
        self.form(Level::Statement, slot, |this, slot| {
            this.token(keyword);
            this.layout.space();
            let typed = Slot::closed(Level::Typed);
            match (this.tree.tag(variable), this.tree.children(variable)) {
                (Tag::Free, &[name]) => this.introduced("free", name, typed),
                (Tag::Local, &[name]) => this.introduced("local", name, typed),
                (Tag::Fluid, &[name]) => this.introduced("fluid", name, typed),
                _ => this.node(variable, typed),
            }
            let next = if this.is_present(filter) { Next::Operator } else { slot.next };
            this.spaced("in");
            this.node(source, Slot { level: Level::Typed, next });
            if this.is_present(filter) {
                this.continued("|");
                this.node(filter, slot.last(Level::Typed));
            }
        });
    }
}
