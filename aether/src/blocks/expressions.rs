//! Decorates expressions, sequences and branches.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::Tag;

impl Decorator<'_> {
    pub fn expression(&mut self, node: NodeId) -> ExprId {
        let place = Place { depth: self.place.depth + 1, ..self.place_of(node) };
        self.at(place, |this| {
            let tree = this.tree;
            if this.program.is_cancelled() {
                return this.add(ExprKind::Never, node);
            }
            if place.depth > EXPRESSION_DEPTH {
                // What it may define or assign still matters to the code around it.
                this.unmodelled(node, Construct::DeepExpression);
                return this.add(ExprKind::TooDeep, node);
            }
            if let (Tag::Label, &[label, inner]) = (tree.tag(node), tree.children(node))
                && tree.tag(inner) == Tag::Repeat
            {
                let label = this.name(label);
                this.loop_labels.insert(inner, label);
            }
            if let Some((label, inner)) = this.label(node) {
                let (statements, value) = (this.add_list(&[label]), this.expression(inner));
                return this.add(ExprKind::Sequence { statements, value }, node);
            }
            match (tree.tag(node), tree.children(node)) {
                (Tag::Test | Tag::Hide | Tag::Paren | Tag::Comma | Tag::And | Tag::Or, &[inner])
                | (Tag::Label, &[_, inner])
                | (Tag::Documented, &[inner, _]) => this.expression(inner),
                (Tag::Delay, &[value]) => {
                    let value = this.expression(value);
                    this.program.oddities.push((value, Oddity::Delay));
                    value
                }
                (Tag::Qualify, &[name, origin]) if this.names_library(origin) => {
                    this.library_name(node, name, origin)
                }
                (Tag::Return, &[value]) if this.place.returns => {
                    let value = this.expression(value);
                    this.program.returned.insert(value);
                    value
                }
                (Tag::Sequence, statements) => this.sequence(node, statements),
                (Tag::Exit, _) => this.sequence(node, &[node]),
                (Tag::Except, &[ty, _]) => this.type_expression(ty),
                (
                    Tag::Define
                    | Tag::Local
                    | Tag::Free
                    | Tag::Fluid
                    | Tag::Import
                    | Tag::Inline
                    | Tag::Declare
                    | Tag::Default
                    | Tag::Builtin
                    | Tag::ForeignImport
                    | Tag::ForeignExport,
                    _,
                ) => this.declaration(node, false).unwrap_or_else(|| {
                    let kind = this.unmodelled(
                        node,
                        if this.place.in_loop {
                            Construct::ConstantInLoop
                        } else {
                            Construct::DeclarationForm
                        },
                    );
                    this.add(
                        if this.is_improper_definition(node) {
                            ExprKind::Misplaced(Misplacement::DefinedForm)
                        } else {
                            kind
                        },
                        node,
                    )
                }),
                _ => {
                    let kind = this.form(node);
                    this.add(kind, node)
                }
            }
        })
    }

    /// Whether `node` defines or declares something other than names, as where one statement runs into the next.
    fn is_improper_definition(&self, node: NodeId) -> bool {
        let left = match (self.tree.tag(node), self.tree.children(node)) {
            (Tag::Define, &[left, _]) => left,
            (Tag::Declare, _) => node,
            _ => return false,
        };
        self.targets(left).iter().any(|target| self.tree.tag(target.0) != Tag::Id)
    }

    /// An expression whose value is not the value of the one around it.
    pub fn operand(&mut self, node: NodeId) -> ExprId {
        // Most operands are names, for which only the position differs from the current place.
        if self.tree.tag(node) == Tag::Id {
            let kind = ExprKind::Name(self.name(node));
            let name = self.add(kind, node);
            self.program.exprs[name].position = self.position_of(node);
            return name;
        }
        self.at(self.operand_place(), |this| this.expression(node))
    }

    /// The test of a branch, a loop or an assertion.
    pub fn condition(&mut self, test: NodeId) -> DefId {
        self.anonymous(DefKind::Condition, test, |this| this.expression(test))
    }

    fn form(&mut self, node: NodeId) -> ExprKind {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Id, _) => ExprKind::Name(self.name(node)),
            (Tag::LitInteger, _) => ExprKind::Literal(LiteralKind::Integer, self.name(node)),
            (Tag::LitFloat, _) => ExprKind::Literal(LiteralKind::Float, self.name(node)),
            (Tag::LitString, _) => ExprKind::Literal(LiteralKind::String, self.name(node)),
            (Tag::Nothing, _) => ExprKind::Values(self.add_list(&[])),
            (Tag::Comma, items) => ExprKind::Values(self.arguments(items)),
            (Tag::Apply, &[callee, ref arguments @ ..]) => self.application(node, callee, arguments),

            (Tag::Qualify, &[name, domain]) if tree.tag(name) == Tag::Id => {
                ExprKind::Qualify { name: self.name(name), domain: self.type_expression(domain) }
            }
            (Tag::If, &[test, then, otherwise]) => {
                let condition = self.condition(test);
                let then = self.branch(condition, true, GuardForm::If, then);
                let otherwise = (!self.is_absent(otherwise))
                    .then(|| self.branch(condition, false, GuardForm::If, otherwise));
                ExprKind::If(Conditional { condition, then, otherwise, exit: false })
            }
            (Tag::And | Tag::Or, &[left, ref rest @ ..]) => self.junction(node, left, rest),
            (Tag::Not, &[operand]) => ExprKind::Not(self.operand(operand)),
            (Tag::Lambda, &[parameters, result, body]) => self.lambda(node, parameters, result, body),
            (Tag::With, &[base, body]) => self.with(node, base, body),
            (Tag::Add, &[base, body]) => self.add_domain(node, base, body),
            (Tag::Where, &[context, body]) => {
                // The variable of `x := e where ...` outlives the `where`.
                if let (Tag::Assign, &[left, _]) = (tree.tag(body), tree.children(body)) {
                    for (target, _) in self.targets(left).into_iter().filter(|own| tree.tag(own.0) == Tag::Id)
                    {
                        self.assigned_variable(target, body);
                    }
                }
                let block = self.where_block(context);
                ExprKind::Where {
                    block,
                    body: self.at(Place { block, ..self.place }, |this| this.expression(body)),
                }
            }
            (Tag::Has, &[domain, category]) => ExprKind::Has {
                domain: self.type_expression(domain),
                category: self.type_expression(category),
            },
            (Tag::PretendTo, &[value, ty]) => {
                ExprKind::Pretend { value: self.operand(value), ty: self.type_expression(ty) }
            }
            (Tag::RestrictTo, &[value, ty]) => {
                ExprKind::Restrict { value: self.operand(value), ty: self.type_expression(ty) }
            }
            (Tag::CoerceTo, &[value, ty]) => {
                ExprKind::Coerce { value: self.operand(value), ty: self.type_expression(ty) }
            }
            (Tag::Never, _) => ExprKind::Never,
            _ => self.imperative_form(node),
        }
    }

    /// `name$Library`.
    fn library_name(&mut self, node: NodeId, name: NodeId, library: NodeId) -> ExprId {
        let (name, library) = (self.name(name), self.name(library));
        let Some(Ok(units)) =
            self.program.shelf.imported.get(&library).cloned().filter(|_| name != Name::ANONYMOUS)
        else {
            return self.add(ExprKind::Unmodelled(Construct::LibraryQualifier), node);
        };
        let site = self.add(ExprKind::Name(name), node);
        self.program.qualified.insert(site, units);
        site
    }

    /// A dump has lost its `#library` lines, so there the customary ending of such a name has to tell.
    fn names_library(&self, node: NodeId) -> bool {
        let (name, declared) = (self.tree.node_text(node), self.tree.libraries());
        declared.iter().any(|library| library.name == name)
            || (declared.is_empty() && name.ends_with(b"Lib") && !self.is_defined_in_tree(name))
            || self.program.shelf.imported.keys().any(|&own| self.program.names.bytes(own) == name)
    }

    /// Whether anything in the tree is declared or defined under `name`.
    fn is_defined_in_tree(&self, name: &[u8]) -> bool {
        let mut pending = vec![self.tree.root()];
        while let Some(node) = pending.pop() {
            let children = self.tree.children(node);
            if matches!(self.tree.tag(node), Tag::Declare | Tag::Define)
                && children
                    .first()
                    .is_some_and(|&own| self.tree.tag(own) == Tag::Id && self.tree.node_text(own) == name)
            {
                return true;
            }
            pending.extend(children);
        }
        false
    }

    fn branch(&mut self, condition: DefId, outcome: bool, form: GuardForm, node: NodeId) -> ExprId {
        let place = self.guarded(condition, outcome, form);
        self.at(place, |this| this.expression(node))
    }

    fn junction(&mut self, node: NodeId, left: NodeId, rest: &[NodeId]) -> ExprKind {
        let conjunction = self.tree.tag(node) == Tag::And;
        let left = self.condition(left);
        let place = self.guarded(left, conjunction, GuardForm::Junction);
        let right = self.at(place, |this| match *rest {
            [right] => this.operand(right),
            [next, ref rest @ ..] => {
                let kind = this.junction(node, next, rest);
                this.add(kind, node)
            }
            [] => this.nothing(node),
        });
        ExprKind::Junction { conjunction, left, right }
    }

    fn application(&mut self, node: NodeId, callee: NodeId, arguments: &[NodeId]) -> ExprKind {
        let name = if self.tree.tag(callee) == Tag::Id { self.name(callee) } else { Name::ANONYMOUS };
        if !self.redefined.contains(&name)
            && let Some(kind) = self.type_constructor(node, name, arguments)
        {
            return kind;
        }
        self.note_update_in_place(name, arguments);
        ExprKind::Apply { callee: self.operand(callee), arguments: self.arguments(arguments) }
    }

    /// Notes what a call of `set!` or of one of the library's string operations may change.
    pub fn note_update_in_place(&mut self, callee: Name, arguments: &[NodeId]) {
        match (self.program.names.bytes(callee), arguments) {
            (b"set!", &[_, selector, _]) => self.assigned_selector(&[selector]),
            (b"map!" | b"sort!" | b"rightTrim!" | b"copy!" | b"resize!", _) => {
                self.program.updates_strings = true
            }
            _ => {}
        }
    }

    fn arguments(&mut self, nodes: &[NodeId]) -> List {
        let tree = self.tree;
        let arguments: SmallVec<[ExprId; 8]> = (nodes.iter())
            .map(|&node| match (tree.tag(node), tree.children(node)) {
                (Tag::Define, &[name, value]) if tree.tag(name) == Tag::Id => {
                    let kind = ExprKind::Keyword { name: self.name(name), value: self.operand(value) };
                    self.add(kind, node)
                }
                (Tag::Declare, _) => self.add(ExprKind::Unmodelled(Construct::DeclarationAsArgument), node),
                _ => self.operand(node),
            })
            .collect();
        self.add_list(&arguments)
    }

    pub fn where_block(&mut self, context: NodeId) -> BlockId {
        let block = self.new_block(BlockKind::Where, context);
        self.at(Place { block, in_signature: false, ..self.operand_place() }, |this| {
            for node in this.flatten(context) {
                this.block_statement(node);
            }
        });
        block
    }

    /// The test and the value of `c => e`, or of `if c then return e` where that means the same.
    fn exit(&self, node: NodeId) -> Option<(NodeId, NodeId)> {
        let tree = self.tree;
        let node = self.undocumented(node);
        match (tree.tag(node), tree.children(node)) {
            (Tag::Exit, &[test, value]) => Some((test, value)),
            (Tag::If, &[test, then, otherwise]) if self.place.returns && self.is_absent(otherwise) => {
                let last = self.flatten(then).last().copied()?;
                (tree.tag(last) == Tag::Return && self.exit_free(then)).then_some((test, then))
            }
            _ => None,
        }
    }

    fn exit_free(&self, node: NodeId) -> bool {
        self.tree.tag(node) != Tag::Sequence
            || self.tree.children(node).iter().all(|&child| self.tree.tag(child) != Tag::Exit)
    }

    /// A sequence. Whatever follows an exit is the `else` of a conditional.
    fn sequence(&mut self, node: NodeId, nodes: &[NodeId]) -> ExprId {
        let is_body = self.block().kind == BlockKind::Body && self.block().node == node;
        let mut statements = Vec::new();
        let mut value = None;
        for (index, &item) in nodes.iter().enumerate() {
            let (start, rest) = (self.next_expr(), &nodes[index + 1..]);
            if let Some((test, exit_value)) = self.exit(item) {
                value = Some(self.at(self.place_of(item), |this| {
                    let condition = this.exit_condition(node, test);
                    let form = if this.tree.tag(this.undocumented(item)) == Tag::If {
                        GuardForm::If
                    } else {
                        GuardForm::Exit
                    };
                    let then = this.branch(condition, true, form, exit_value);
                    let exprs = start..this.next_expr();
                    if is_body {
                        this.block().statements.push(Statement { node: item, expr: then, exprs });
                    }
                    let place = this.guarded(condition, false, GuardForm::Exit);
                    let otherwise =
                        (!rest.is_empty()).then(|| this.at(place, |this| this.sequence(node, rest)));
                    this.add(ExprKind::If(Conditional { condition, then, otherwise, exit: true }), node)
                }));
                break;
            } else if rest.is_empty() {
                let expr = *value.insert(self.expression(item));
                if is_body {
                    let exprs = start..self.next_expr();
                    self.block().statements.push(Statement { node: item, expr, exprs });
                }
            } else if is_body {
                statements.push(self.block_statement(item));
            } else {
                statements.push(self.statement(item));
            }
        }
        let value = value.unwrap_or_else(|| self.nothing(node));
        if statements.is_empty() {
            return value;
        }
        let statements = self.add_list(&statements);
        self.add(ExprKind::Sequence { statements, value }, node)
    }
}
