//! Prints the forms that introduce names: declarations, definitions, imports and exports.

use super::grammar::{Level, Slot};
use super::printer::Printer;
use ast_import::{NodeId, Tag};

impl Printer<'_> {
    pub fn definition(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Declare, &[name, declared]) => self.typed_name(name, declared, slot),
            (Tag::Define, &[left, right]) => match self.function(left, right) {
                Some(function) => self.function_definition(&function, slot),
                None => self.constant(left, right, slot),
            },
            (Tag::Assign, &[left, right]) => self.binding(left, ":=", right, slot),
            (Tag::MDefine, &[left, right]) => self.binding(left, "==>", right, slot),
            (Tag::Lambda, &[parameters, result, body]) => self.lambda(parameters, result, "+->", body, slot),
            (Tag::PLambda, &[parameters, result, body]) => {
                self.lambda(parameters, result, "+->*", body, slot)
            }
            (Tag::MLambda, &[parameters, body]) => self.form(Level::Declaration, slot, |this, slot| {
                this.token("macro");
                this.layout.space();
                this.binding(parameters, "+->", body, slot);
            }),
            (Tag::Where | Tag::Let, &[context, body]) => {
                self.with_context(context, slot, |this, slot| this.node(body, slot));
            }
            (Tag::Default, what) => self.declaration("default", what, slot, |_| {}),
            (Tag::DDefine, what) => self.declaration("define", what, slot, |_| {}),
            (Tag::Extend, what) => self.declaration("extend", what, slot, |_| {}),
            (Tag::Fix, what) => self.declaration("fix", what, slot, |_| {}),
            (Tag::Fluid, what) => self.declaration("fluid", what, slot, |_| {}),
            (Tag::Free, what) => self.declaration("free", what, slot, |_| {}),
            (Tag::Local, what) => self.declaration("local", what, slot, |_| {}),
            (Tag::Macro, what) => self.declaration("macro", what, slot, |_| {}),
            (Tag::Inline, &[what, origin]) => {
                self.declaration("inline", &[self.selection(what)], slot, |this| this.origins(origin))
            }
            (Tag::Import, &[what, origin]) => {
                self.declaration("import", &[self.selection(what)], slot, |this| this.origins(origin))
            }
            (Tag::Export, &[what, origin, destination]) => {
                let what = if self.is_present(origin) { self.selection(what) } else { what };
                self.declaration("export", &[what], slot, |this| {
                    this.origins(origin);
                    this.clause("to", destination, Slot::closed(Level::Typed));
                })
            }
            (Tag::Builtin, &[what]) => self.outside_import(what, slot, |this| {
                this.spaced("from");
                this.token("Builtin");
            }),
            (Tag::ForeignImport, &[what, language]) => {
                self.outside_import(what, slot, |this| this.foreign_origin(language));
            }
            (Tag::ForeignExport, &[what, destination]) => self.declaration("export", &[what], slot, |this| {
                this.clause("to", destination, Slot::closed(Level::Typed));
            }),
            _ => self.statement(node, slot),
        }
    }

    fn typed_name(&mut self, name: NodeId, declared: NodeId, slot: Slot) {
        self.form(Level::Typed, slot, |this, slot| {
            if this.infix_name(name).is_some() {
                this.token(this.tree.node_text(name));
            } else {
                this.node(name, Slot::closed(Level::Logic));
            }
            if this.is_exact || this.is_present(declared) {
                this.annotation(declared, slot);
            }
        });
    }

    /// Prints `: declared`.
    pub fn annotation(&mut self, declared: NodeId, slot: Slot) {
        self.token(if self.tree.tag(declared) == Tag::Hide { ":*" } else { ":" });
        self.hanging(declared, slot.last(Level::Cast));
    }

    fn constant(&mut self, left: NodeId, value: NodeId, slot: Slot) {
        let (Tag::Declare, &[name, declared]) = (self.tree.tag(left), self.tree.children(left)) else {
            return self.binding(left, "==", value, slot);
        };
        self.form(Level::Binding, slot, |this, slot| {
            this.typed_name(name, this.written_type(declared, value), Slot::ANY);
            this.right_side("==", value, slot);
        });
    }

    fn binding(&mut self, left: NodeId, operator: &str, right: NodeId, slot: Slot) {
        self.form(Level::Binding, slot, |this, slot| {
            this.node(left, Slot::closed(Level::Typed));
            this.right_side(operator, right, slot);
        });
    }

    /// Prints ` operator value`, the end of a binding that stands in `slot`.
    pub fn right_side(&mut self, operator: &str, value: NodeId, slot: Slot) {
        self.layout.space();
        self.token(operator);
        self.gap();
        self.node(value, slot.last(Level::Binding));
    }

    /// Prints `body where context`.
    pub fn with_context(&mut self, context: NodeId, slot: Slot, body: impl FnOnce(&mut Self, Slot)) {
        self.form(Level::Where, slot, |this, slot| {
            body(this, Slot::closed(Level::Binding));
            this.aligned("where");
            this.hanging(context, slot.last(Level::Where));
        });
    }

    /// What to write between `import` and `from`, where the compiler puts a `with` around signatures.
    fn selection(&self, what: NodeId) -> NodeId {
        match (self.tree.tag(what), self.tree.children(what)) {
            (Tag::With, &[base, body])
                if !self.is_present(base) && matches!(self.tree.tag(body), Tag::Sequence | Tag::Declare) =>
            {
                body
            }
            _ => what,
        }
    }

    fn declaration(&mut self, keyword: &str, what: &[NodeId], slot: Slot, clauses: impl FnOnce(&mut Self)) {
        self.form(Level::Declaration, slot, |this, _| {
            this.token(keyword);
            match *what {
                [only] if !this.is_present(only) && matches!(keyword, "import" | "export" | "inline") => {}
                [only] => {
                    this.layout.space();
                    this.signature(only);
                }
                _ => {
                    this.layout.space();
                    this.braced(what);
                }
            }
            clauses(this);
        });
    }

    fn origins(&mut self, origin: NodeId) {
        match (self.tree.tag(origin), self.tree.children(origin)) {
            (Tag::Comma, origins @ [_, _, ..]) => {
                self.spaced("from");
                self.items(origins, Level::Typed);
            }
            _ => self.clause("from", origin, Slot::closed(Level::Typed)),
        }
    }

    /// Prints an import from `Foreign` or `Builtin`, where the compiler gives a name a `with` and strips any other.
    fn outside_import(&mut self, what: NodeId, slot: Slot, origin: impl FnOnce(&mut Self)) {
        let tree = self.tree;
        match (tree.tag(what), tree.children(what)) {
            (Tag::With, &[name, body]) if tree.tag(name) == Tag::Id && !self.is_present(body) => {
                self.declaration("import", &[name], slot, origin);
            }
            // Only a macro gives these. An idle one shields them until the compiler has passed that step.
            (Tag::With | Tag::Id, _) if self.is_exact => self.form(Level::Declaration, slot, |this, _| {
                this.token("import (");
                this.node(what, Slot::closed(Level::Binding));
                this.token(" where _macro ==> ())");
                origin(this);
            }),
            _ => self.declaration("import", &[what], slot, origin),
        }
    }

    fn foreign_origin(&mut self, language: NodeId) {
        self.spaced("from");
        self.token("Foreign");
        if self.is_present(language) {
            self.enclosed("(", ")", |this| this.node(language, Slot::ANY));
        }
    }

    /// Prints what follows `local` and its like: names, a declaration, a binding or a block.
    fn signature(&mut self, what: NodeId) {
        let tree = self.tree;
        let what = self.visible(what);
        match (tree.tag(what), tree.children(what)) {
            (Tag::Comma, names @ [_, _, ..]) if names.iter().all(|&name| tree.tag(name) == Tag::Id) => {
                self.items(names, Level::Logic);
            }
            // A block may be the whole signature, but not the left side of one.
            (Tag::Define | Tag::Assign | Tag::MDefine | Tag::Lambda, &[left, ..])
                if !matches!(tree.tag(left), Tag::Sequence | Tag::Documented) =>
            {
                self.node(what, Slot::closed(Level::Binding));
            }
            _ => self.node(what, Slot::closed(Level::Typed)),
        }
    }
}
