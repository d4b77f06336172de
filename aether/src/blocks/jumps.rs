//! Decorates the statements that change the flow of control, and the declarations of foreign names.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::{Style, Tag};

impl Decorator<'_> {
    pub fn imperative_form(&mut self, node: NodeId) -> ExprKind {
        let tree = self.tree;
        self.imperative |= tree.tag(node) != Tag::Assert;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Assign, &[left, right]) => self.assignment(node, left, right),
            (Tag::Assert, &[test]) => ExprKind::Assert(self.condition(test)),
            (Tag::Return, &[value]) => match self.place.result {
                None if self.place.generator.is_some() => {
                    ExprKind::Misplaced(Misplacement::ReturnInGenerator)
                }
                result => ExprKind::Return { value: self.operand(value), result },
            },
            (Tag::Repeat, &[body, ref iterators @ ..]) => {
                self.repeat(node, iterators, |this| this.statement(body))
            }
            (Tag::Collect, &[value, ref iterators @ ..]) => self.collection(node, value, iterators),
            (Tag::Generate, &[count, body]) => self.generator(tree.style(node) == Style::Coroutine, |this| {
                let (statements, value) =
                    ([count, body].map(|part| this.statement(part)), this.nothing(node));
                let statements = this.add_list(&statements);
                this.add(ExprKind::Sequence { statements, value }, node)
            }),
            (Tag::Yield, &[value]) => self.yielding(node, value),
            (Tag::Break | Tag::Iterate, _) if !self.place.in_loop => {
                ExprKind::Misplaced(Misplacement::JumpOutsideLoop)
            }
            (tag @ (Tag::Break | Tag::Iterate), &[label]) => {
                // The stock compiler ignores the label.
                if !self.is_absent(label) && Some(self.name(label)) != self.place.loop_label {
                    self.program.oddities.push((ExprId(self.next_expr()), Oddity::OuterJump));
                }
                if tag == Tag::Break { ExprKind::Break } else { ExprKind::Iterate }
            }
            (Tag::Reference, &[variable]) if tree.tag(variable) == Tag::Id => {
                let name = self.name(variable);
                self.captured.push((self.place.block, name));
                ExprKind::Reference(self.operand(variable))
            }
            (Tag::Goto, &[label]) => self.jump(node, label),
            (Tag::Do, &[statement]) => {
                let (statement, value) = (self.statement(statement), self.nothing(node));
                ExprKind::Sequence { statements: self.add_list(&[statement]), value }
            }
            (Tag::Raise, &[exception]) => ExprKind::Throw(self.operand(exception)),
            (Tag::Try, &[body, name, handler, cleanup]) => self.attempt(node, [body, name, handler, cleanup]),
            (Tag::Select, &[value, cases]) => self.selection(value, cases),
            (tag, _) => self.unmodelled(node, super::opaque::construct_of(tag)),
        }
    }

    /// Whether the function being walked has a `goto`.
    pub fn function_jumps(&self) -> bool {
        self.has_goto && self.function_nodes().into_iter().any(|node| self.tree.tag(node) == Tag::Goto)
    }

    fn function_nodes(&self) -> Vec<NodeId> {
        let is_function = |block: &BlockId| !matches!(self.program.blocks[*block].kind, BlockKind::Where);
        let block = self.program.enclosing(self.place.block).find(is_function).unwrap_or(self.place.block);
        self.nodes_under(self.program.blocks[block].node)
    }

    /// `root` and the nodes in it, outside the functions in it.
    pub fn nodes_under(&self, root: NodeId) -> Vec<NodeId> {
        let (mut nodes, mut next) = (vec![root], 0);
        while let Some(&node) = nodes.get(next) {
            nodes.extend(
                self.tree.children(node).iter().filter(|&&child| self.tree.tag(child) != Tag::Lambda),
            );
            next += 1;
        }
        nodes
    }

    /// The place that `node` labels, if a `goto` may lead there. A function's body has its name as a label.
    pub fn label(&mut self, node: NodeId) -> Option<(ExprId, NodeId)> {
        let (Tag::Label, &[label, inner]) = (self.tree.tag(node), self.tree.children(node)) else {
            return None;
        };
        (self.place.jumps && self.block().node != inner).then(|| {
            let name = self.name(label);
            (self.add(ExprKind::Label(name), node), inner)
        })
    }

    fn jump(&mut self, node: NodeId, label: NodeId) -> ExprKind {
        let (tree, name) = (self.tree, self.name(label));
        let is_target = |&other: &NodeId| {
            tree.tag(other) == Tag::Label && tree.symbol(tree.children(other)[0]) == tree.symbol(label)
        };
        let nodes = self.function_nodes();
        let enters = |&other: &NodeId| {
            let inside = if tree.tag(other) == Tag::Repeat { self.nodes_under(other) } else { Vec::new() };
            inside.iter().any(is_target) && !inside.contains(&node)
        };
        match nodes.iter().copied().filter(is_target).count() {
            0 => ExprKind::Misplaced(Misplacement::UnknownLabel),
            1 if nodes.iter().any(enters) => ExprKind::Misplaced(Misplacement::JumpIntoLoop),
            1 => ExprKind::Goto(name),
            _ => ExprKind::Misplaced(Misplacement::RepeatedLabel),
        }
    }

    fn attempt(&mut self, node: NodeId, [body, name, handler, cleanup]: [NodeId; 4]) -> ExprKind {
        let (body, declared) = (self.operand(body), self.declared(name));
        let caught = match declared {
            Some((identifier, ty)) => {
                let own = self.name(identifier);
                let exception = self.declare(own, DefKind::Parameter, identifier, node);
                match ty {
                    Some(ty) => self.give_type(exception, ty),
                    None => {
                        self.program.definitions[exception].ty =
                            Some(self.add(ExprKind::Name(Name::TYPE), identifier))
                    }
                }
                self.import_value(exception);
                self.begin_reach(exception);
                let (first, handler) = (self.next_expr(), self.operand(handler));
                self.end_reach(exception);
                // What outlives the handler sees the next exception, if the `try` can run again.
                let mut kinds = (first..self.next_expr()).map(|site| self.program.exprs[ExprId(site)].kind);
                let is_captured = kinds.any(|kind| {
                    matches!(kind, ExprKind::Lambda(_) | ExprKind::Generate { .. } | ExprKind::Add(_))
                });
                self.program.definitions[exception].assigned |=
                    is_captured && (self.place.in_loop || self.place.jumps);
                Some((exception, handler))
            }
            None if self.is_absent(name) => None,
            None => return self.unmodelled(node, Construct::Catch),
        };
        ExprKind::Try { body, caught, cleanup: self.statement(cleanup) }
    }

    /// Imports from the domain that a definition is, so that a `has` test on it brings names.
    fn import_value(&mut self, id: DefId) {
        self.block().imports.push(Import { from: ImportSource::Definition(id), only: None, explicit: false });
    }

    /// `select v in { a => x; y }` is `{ v case a => x; y }`, with `v` computed once.
    fn selection(&mut self, value: NodeId, cases: NodeId) -> ExprKind {
        let (mut statements, mut subject) = (Vec::new(), self.operand(value));
        if self.tree.tag(value) != Tag::Id {
            let held = self.hidden_variable(value);
            self.program.definitions[held].value = Some(subject);
            statements.push(self.add(ExprKind::Hold(held), value));
            subject = self.add(ExprKind::Held(held), value);
        }
        let value = self.at(Place { selected: Some((cases, subject)), ..self.operand_place() }, |this| {
            this.expression(cases)
        });
        ExprKind::Sequence { statements: self.add_list(&statements), value }
    }

    /// The test of an exit in the sequence `node`, which in a `select` is a case.
    pub fn exit_condition(&mut self, node: NodeId, test: NodeId) -> DefId {
        let Some((_, subject)) = self.place.selected.filter(|selected| selected.0 == node) else {
            return self.condition(test);
        };
        self.anonymous(DefKind::Condition, test, |this| {
            let (callee, case) = (this.add(ExprKind::Name(Name::CASE), test), this.operand(test));
            let arguments = this.add_list(&[subject, case]);
            this.add(ExprKind::Apply { callee, arguments }, test)
        })
    }

    /// `import {...} from Foreign` or `from Builtin`. For `export ... to`, only the types are checked.
    pub fn foreign_declarations(&mut self, node: NodeId, what: NodeId) -> Option<ExprId> {
        let lists: Vec<_> =
            self.flatten(what).into_iter().map(|item| self.declared_list(item)).collect::<Option<_>>()?;
        for (identifier, ty) in lists.into_iter().flatten() {
            if self.tree.tag(node) == Tag::ForeignExport {
                self.type_definition(ty?);
                continue;
            }
            let name = self.name(identifier);
            let id = self.declare(name, DefKind::Foreign, identifier, node);
            self.give_type(id, ty?);
            self.finish(id);
        }
        Some(self.nothing(node))
    }
}
