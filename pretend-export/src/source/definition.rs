//! Prints the forms that introduce names: declarations, definitions, functions, imports and exports.

use super::grammar::{Level, Slot};
use super::printer::Printer;
use ast_import::{NodeId, Tag};

/// A definition that the compiler expanded from `name(parameters)...: result == body`.
struct Function<'a> {
    name: NodeId,
    first_parameters: &'a [NodeId],
    /// The further parameter lists of a curried function.
    later_parameters: Vec<&'a [NodeId]>,
    result: NodeId,
    body: NodeId,
}

impl<'a> Printer<'a> {
    pub fn definition(&mut self, node: NodeId, slot: Slot) {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Declare, &[name, declared]) => self.form(Level::Typed, slot, |this, slot| {
                if this.infix_name(name).is_some() {
                    this.token(tree.node_text(name));
                } else {
                    this.node(name, Slot::closed(Level::Logic));
                }
                this.annotation(declared, slot);
            }),
            (Tag::Define, &[left, right]) => match self.function(left, right) {
                Some(function) => self.function_definition(&function, slot),
                None => self.binding(left, "==", right, slot),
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
            (Tag::Where | Tag::Let, &[context, body]) => self.form(Level::Where, slot, |this, slot| {
                this.node(body, Slot::closed(Level::Binding));
                this.clause("where", context, slot.last(Level::Where));
            }),
            (Tag::Default, what) => self.declaration("default", what, slot, |_| {}),
            (Tag::DDefine, what) => self.declaration("define", what, slot, |_| {}),
            (Tag::Extend, what) => self.declaration("extend", what, slot, |_| {}),
            (Tag::Fix, what) => self.declaration("fix", what, slot, |_| {}),
            (Tag::Fluid, what) => self.declaration("fluid", what, slot, |_| {}),
            (Tag::Free, what) => self.declaration("free", what, slot, |_| {}),
            (Tag::Local, what) => self.declaration("local", what, slot, |_| {}),
            (Tag::Macro, what) => self.declaration("macro", what, slot, |_| {}),
            (Tag::Inline, &[what, origin]) => {
                self.declaration("inline", &[what], slot, |this| this.origins(origin))
            }
            (Tag::Import, &[what, origin]) => {
                self.declaration("import", &[what], slot, |this| this.origins(origin))
            }
            (Tag::Export, &[what, origin, destination]) => {
                self.declaration("export", &[what], slot, |this| {
                    this.origins(origin);
                    this.clause("to", destination, Slot::closed(Level::Typed));
                })
            }
            (Tag::Builtin, what) => self.declaration("import", what, slot, |this| {
                this.spaced("from");
                this.token("Builtin");
            }),
            (Tag::ForeignImport, &[what, language]) => {
                self.declaration("import", &[what], slot, |this| this.foreign_origin(language));
            }
            (Tag::ForeignExport, &[what, destination]) => self.declaration("export", &[what], slot, |this| {
                this.clause("to", destination, Slot::closed(Level::Typed));
            }),
            _ => self.statement(node, slot),
        }
    }

    /// Prints `: declared`, if there is a type.
    fn annotation(&mut self, declared: NodeId, slot: Slot) {
        if self.is_present(declared) {
            self.token(if self.tree.tag(declared) == Tag::Hide { ":*" } else { ":" });
            self.layout.space();
            self.node(declared, slot.last(Level::Cast));
        }
    }

    fn binding(&mut self, left: NodeId, operator: &str, right: NodeId, slot: Slot) {
        self.form(Level::Binding, slot, |this, slot| {
            this.node(left, Slot::closed(Level::Typed));
            this.spaced(operator);
            this.node(right, slot.last(Level::Binding));
        });
    }

    fn lambda(&mut self, parameters: NodeId, result: NodeId, arrow: &str, body: NodeId, slot: Slot) {
        self.form(Level::Binding, slot, |this, slot| {
            this.node(parameters, Slot::closed(Level::Logic));
            this.annotation(result, Slot::ANY);
            this.spaced(arrow);
            this.node(body, slot.last(Level::Binding));
        });
    }

    /// Recognises a function definition, but only if the short form would expand to the same tree.
    fn function(&self, left: NodeId, right: NodeId) -> Option<Function<'a>> {
        let tree = self.tree;
        let (name, mut declared) = match (tree.tag(left), tree.children(left)) {
            (Tag::Declare, &[name, declared]) => (name, Some(declared)),
            _ => (left, None),
        };
        let (mut value, mut lists, mut last_result) = (right, Vec::new(), None);
        while let (Tag::Lambda, &[parameters, result, body]) = (tree.tag(value), tree.children(value)) {
            let parameters = (tree.tag(parameters) == Tag::Comma).then(|| tree.children(parameters))?;
            let agrees = match declared {
                Some(declared) => self.is_function_type(declared, parameters, result),
                None => !self.is_present(result),
            };
            if !agrees || parameters.iter().any(|&parameter| tree.tag(parameter) == Tag::Id) {
                return None;
            }
            lists.push(parameters);
            (declared, value, last_result) = (declared.and(Some(result)), body, Some(result));
        }
        let (Tag::Label, &[label, body]) = (tree.tag(value), tree.children(value)) else { return None };
        let (&first_parameters, later) = lists.split_first()?;
        let function =
            Function { name, first_parameters, later_parameters: later.to_vec(), result: last_result?, body };
        tree.same_syntax(label, tree, name).then_some(function)
    }

    /// Whether `declared` is `(parameters) -> result`.
    fn is_function_type(&self, declared: NodeId, parameters: &[NodeId], result: NodeId) -> bool {
        let tree = self.tree;
        let same = |a, b| tree.same_syntax(a, tree, b);
        let (Tag::Apply, &[arrow, from, to]) = (tree.tag(declared), tree.children(declared)) else {
            return false;
        };
        let from = if tree.tag(from) == Tag::Comma { tree.children(from) } else { &[from] };
        self.identifier(arrow) == Some(b"->")
            && from.len() == parameters.len()
            && from.iter().zip(parameters).all(|(&a, &b)| same(a, b))
            && same(to, result)
    }

    fn function_definition(&mut self, function: &Function, slot: Slot) {
        self.form(Level::Binding, slot, |this, slot| {
            let level = if function.later_parameters.is_empty() { Level::Logic } else { Level::Call };
            this.application(function.name, function.first_parameters, Slot::closed(level));
            for parameters in &function.later_parameters {
                this.enclosed("(", ")", |this| this.items(parameters, Level::Where));
            }
            this.annotation(function.result, Slot::ANY);
            this.spaced("==");
            this.node(function.body, slot.last(Level::Binding));
        });
    }

    fn declaration(&mut self, keyword: &str, what: &[NodeId], slot: Slot, clauses: impl FnOnce(&mut Self)) {
        self.form(Level::Declaration, slot, |this, _| {
            this.token(keyword);
            match *what {
                [only] if !this.is_present(only) => {}
                [only] => {
                    this.layout.space();
                    this.signature(only);
                }
                _ => {
                    this.layout.space();
                    this.statements(what);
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
            (Tag::Define | Tag::Assign | Tag::MDefine | Tag::Lambda, _) => self.node(what, Slot::ANY),
            _ => self.node(what, Slot::closed(Level::Typed)),
        }
    }
}
