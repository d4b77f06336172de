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
            (Tag::Default, &[what]) => self.declaration("default", what, &[], slot),
            (Tag::DDefine, &[what]) => self.declaration("define", what, &[], slot),
            (Tag::Extend, &[what]) => self.declaration("extend", what, &[], slot),
            (Tag::Fix, &[what]) => self.declaration("fix", what, &[], slot),
            (Tag::Fluid, &[what]) => self.declaration("fluid", what, &[], slot),
            (Tag::Free, &[what]) => self.declaration("free", what, &[], slot),
            (Tag::Local, &[what]) => self.declaration("local", what, &[], slot),
            (Tag::Macro, &[what]) => self.declaration("macro", what, &[], slot),
            (Tag::Inline, &[what, origin]) => self.declaration("inline", what, &[("from", origin)], slot),
            (Tag::Import | Tag::ForeignImport, &[what, origin]) => {
                self.declaration("import", what, &[("from", origin)], slot);
            }
            (Tag::Builtin, &[what]) => self.form(Level::Declaration, slot, |this, slot| {
                this.declaration("import", what, &[], slot);
                this.spaced("from");
                this.token("Builtin");
            }),
            (Tag::Export, &[what, origin, destination]) => {
                self.declaration("export", what, &[("from", origin), ("to", destination)], slot);
            }
            (Tag::ForeignExport, &[what, destination]) => {
                self.declaration("export", what, &[("to", destination)], slot);
            }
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
        let same = |a, b| tree.same_syntax(a, tree, b);
        let (Tag::Declare, &[name, mut declared]) = (tree.tag(left), tree.children(left)) else {
            return None;
        };
        let (mut value, mut lists) = (right, Vec::new());
        while let (Tag::Lambda, &[parameters, result, body]) = (tree.tag(value), tree.children(value)) {
            let (Tag::Apply, &[arrow, from, to]) = (tree.tag(declared), tree.children(declared)) else {
                return None;
            };
            let parameters = (tree.tag(parameters) == Tag::Comma).then(|| tree.children(parameters))?;
            let from = if tree.tag(from) == Tag::Comma { tree.children(from) } else { &[from] };
            let agree =
                from.len() == parameters.len() && from.iter().zip(parameters).all(|(&a, &b)| same(a, b));
            if self.identifier(arrow) != Some(b"->") || !agree || !same(to, result) {
                return None;
            }
            lists.push(parameters);
            (declared, value) = (result, body);
        }
        let (Tag::Label, &[label, body]) = (tree.tag(value), tree.children(value)) else { return None };
        let (&first_parameters, later) = lists.split_first()?;
        let later_parameters = later.to_vec();
        same(label, name).then_some(Function {
            name,
            first_parameters,
            later_parameters,
            result: declared,
            body,
        })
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

    fn declaration(&mut self, keyword: &str, what: NodeId, clauses: &[(&str, NodeId)], slot: Slot) {
        self.form(Level::Declaration, slot, |this, _| {
            this.token(keyword);
            if this.is_present(what) {
                this.layout.space();
                this.signature(what);
            }
            for &(keyword, part) in clauses {
                match (this.tree.tag(part), this.tree.children(part)) {
                    (Tag::Comma, origins @ [_, _, ..]) if keyword == "from" => {
                        this.spaced(keyword);
                        this.items(origins, Level::Typed);
                    }
                    _ => this.clause(keyword, part, Slot::closed(Level::Typed)),
                }
            }
        });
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
