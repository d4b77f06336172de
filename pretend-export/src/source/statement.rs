//! Prints the forms of control flow.

use super::grammar::{Level, Next, Slot};
use super::printer::Printer;
use ast_import::{NodeId, Tag};

impl Printer<'_> {
    pub fn statement(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::If, &[test, then, otherwise]) => self.conditional(test, then, otherwise, slot),
            (Tag::Exit, &[test, value]) => self.form(Level::Statement, slot, |this, slot| {
                this.node(test, Slot::before_operator(Level::Collection));
                this.spaced("=>");
                this.node(value, slot.last(Level::Binding));
            }),
            (Tag::Repeat, &[body, ref iterators @ ..]) => self.form(Level::Statement, slot, |this, slot| {
                for &iterator in iterators {
                    this.node(iterator, Slot::before_operator(Level::Declaration));
                    this.layout.space();
                }
                this.introduced("repeat", body, slot.last(Level::Binding));
            }),
            (Tag::Collect, &[body, ref iterators @ ..]) => {
                self.form(Level::Collection, slot, |this, slot| {
                    this.node(body, Slot::before_operator(Level::Typed));
                    for (index, &iterator) in iterators.iter().enumerate() {
                        let next = if index + 1 == iterators.len() { slot.next } else { Next::Operator };
                        this.layout.space();
                        this.node(iterator, Slot { level: Level::Declaration, next });
                    }
                })
            }
            (Tag::For, &[variable, source, filter]) => self.for_iterator(variable, source, filter, slot),
            (Tag::While, &[test]) => self.keyword_statement("while", test, Level::Typed, slot),
            (Tag::Generate, &[count, body]) => self.form(Level::Statement, slot, |this, slot| {
                this.token("generate");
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
                this.layout.space();
                this.introduced("catch", name, Slot::closed(Level::Typed));
                let handler_slot = if this.is_present(cleanup) { Slot::ANY } else { slot };
                this.clause("in", handler, handler_slot.last(Level::Collection));
                this.clause("finally", cleanup, slot.last(Level::Binding));
            }),
            (Tag::Select, &[value, cases]) => self.form(Level::Statement, slot, |this, slot| {
                this.introduced("select", value, Slot::closed(Level::Binding));
                this.clause("in", cases, slot.last(Level::Collection));
            }),
            (Tag::Label, &[name, body]) => self.form(Level::Declaration, slot, |this, slot| {
                this.token("@");
                this.node(name, Slot::closed(Level::Atom));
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
            (Tag::Return, &[value]) => self.keyword_statement("return", value, Level::Collection, slot),
            (Tag::Break, &[label]) => self.keyword_statement("break", label, Level::Atom, slot),
            (Tag::Iterate, &[label]) => self.keyword_statement("iterate", label, Level::Atom, slot),
            (Tag::Goto, &[label]) => self.keyword_statement("goto", label, Level::Atom, slot),
            (Tag::Never, []) => self.form(Level::Statement, slot, |this, _| this.token("never")),
            // No source gives this number of children, so show the node as it is.
            (tag, children) => {
                self.token(tag.name());
                self.enclosed("(", ")", |this| this.items(children, Level::Where));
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

    /// Prints `keyword`, then the part if it is present.
    fn introduced(&mut self, keyword: &str, part: NodeId, slot: Slot) {
        self.token(keyword);
        if self.is_present(part) {
            self.layout.space();
            self.node(part, slot);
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
            this.spaced("then");
            this.node(
                then,
                Slot { level: Level::Binding, next: if has_else { Next::Else } else { slot.next } },
            );
            this.clause("else", otherwise, slot.last(Level::Binding));
        });
    }

    fn for_iterator(&mut self, variable: NodeId, source: NodeId, filter: NodeId, slot: Slot) {
        self.form(Level::Statement, slot, |this, slot| {
            let is_scoped = matches!(this.tree.tag(variable), Tag::Free | Tag::Local | Tag::Fluid);
            this.introduced("for", variable, if is_scoped { Slot::ANY } else { Slot::closed(Level::Typed) });
            let next = if this.is_present(filter) { Next::Operator } else { slot.next };
            this.clause("in", source, Slot { level: Level::Typed, next });
            this.clause("|", filter, slot.last(Level::Typed));
        });
    }
}
