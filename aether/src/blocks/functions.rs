//! Decorates functions and the type constructors, whose parameters and fields form blocks.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::Tag;

impl Decorator<'_> {
    /// An expression that stands where a type is wanted.
    pub fn type_expression(&mut self, node: NodeId) -> ExprId {
        if self.tree.tag(node) == Tag::Id {
            let name = self.operand(node);
            self.program.exprs[name].in_type = true;
            return name;
        }
        self.at(Place { in_type: true, result: None, ..self.operand_place() }, |this| {
            let several = match (this.tree.tag(node), this.tree.children(node)) {
                (Tag::Comma, &[only]) => this.tree.tag(only) == Tag::Declare,
                (tag, _) => matches!(tag, Tag::Comma | Tag::Declare),
            };
            match (several, &this.items(node)[..]) {
                (false, _) => this.expression(node),
                (true, &[named]) => match *this.tree.children(named) {
                    [_, ty] => this.type_expression(ty),
                    _ => this.expression(named),
                },
                (true, items) => {
                    let fields = this.telescope(BlockKind::Fields, node, items, false);
                    this.add(ExprKind::Multiple(fields), node)
                }
            }
        })
    }

    /// A type that is checked on its own: a result type, an imported domain or a parent.
    pub fn type_definition(&mut self, node: NodeId) -> DefId {
        self.anonymous(DefKind::TypeExpression, node, |this| this.type_expression(node))
    }

    pub fn type_constructor(&mut self, node: NodeId, name: Name, arguments: &[NodeId]) -> Option<ExprKind> {
        Some(match (name, arguments) {
            (Name::ARROW, &[parameters, result]) => {
                let parameters = self.telescope(BlockKind::Parameters, node, &self.items(parameters), false);
                let result =
                    self.at(Place { block: parameters, ..self.place }, |this| this.type_definition(result));
                ExprKind::Map { parameters, result }
            }
            (Name::RECORD, fields) => {
                let fields = self.telescope(BlockKind::Fields, node, fields, false);
                self.program.blocks[fields].is_record = true;
                ExprKind::Record(fields)
            }
            (Name::CROSS, fields) => ExprKind::Cross(self.telescope(BlockKind::Fields, node, fields, false)),
            (Name::UNION, fields) => {
                ExprKind::Union(self.telescope(BlockKind::Branches, node, fields, false))
            }
            (Name::ENUMERATION, labels) => {
                let block = self.new_block(BlockKind::Labels, node);
                for &label in labels {
                    let (identifier, _) = self.declared(label)?;
                    let name = self.name(identifier);
                    self.program.exported_names.insert(name);
                    self.at(Place { block, unit: UnitId::FRESH, ..self.place }, |this| {
                        this.entry(name, DefKind::Parameter, identifier, label)
                    });
                }
                ExprKind::Enumeration(block)
            }
            _ if self.program.names.bytes(name) == b"->*" => ExprKind::Unmodelled(Construct::PackedArguments),
            (Name::JOIN, parents) => self.join(node, parents),
            _ => return None,
        })
    }

    /// A block of parameters or fields. A bare identifier is a name in a function, and a type elsewhere.
    fn telescope(&mut self, kind: BlockKind, node: NodeId, items: &[NodeId], bare_is_name: bool) -> BlockId {
        let block = self.new_block(kind, node);
        for &item in items {
            let item = self.undocumented(item);
            self.at(Place { block, ..self.place_of(item) }, |this| {
                let (declaration, default) = match (this.tree.tag(item), this.tree.children(item)) {
                    (Tag::Define, &[declaration, default]) => (declaration, Some(default)),
                    _ => (item, None),
                };
                let named = bare_is_name || this.tree.tag(declaration) != Tag::Id;
                let (name, identifier, ty) = match this.declared(declaration).filter(|_| named) {
                    Some((identifier, ty)) => (this.name(identifier), identifier, ty),
                    None => (Name::ANONYMOUS, item, Some(declaration)),
                };
                let ty = ty.or(this.default_type(name));
                let id = this.declare(name, DefKind::Parameter, identifier, item);
                if let Some(ty) = ty {
                    this.give_type(id, ty);
                }
                let place = Place { host: Some(id), result: None, ..this.operand_place() };
                this.program.definitions[id].value =
                    default.map(|node| this.at(place, |this| this.default_value(node)));
                if default.is_some() && place.guard != GuardId::NONE {
                    this.program.guarded_defaults.entry(name).or_default().push(place.guard);
                }
                this.finish(id);
            });
        }
        block
    }

    /// A parameter's default. What it declares goes in a block of its own, or it would be one more parameter.
    fn default_value(&mut self, node: NodeId) -> ExprId {
        let declares = |own: NodeId| {
            matches!(self.tree.tag(own), Tag::For | Tag::Try | Tag::Assign | Tag::Sequence | Tag::Local)
        };
        if !self.nodes_under(node).into_iter().any(declares) {
            return self.expression(node);
        }
        let block = self.new_block(BlockKind::Where, node);
        let body = self.at(Place { block, ..self.place }, |this| this.expression(node));
        self.add(ExprKind::Where { block, body }, node)
    }

    /// The stock compiler lets a body read the name in `(r: T)`, which has no value. Such a use is unchecked.
    fn name_result(&mut self, result: DefId) {
        let node = self.program.definitions[result].node;
        let Some((identifier, Some(_))) = self.items(node).first().and_then(|&item| self.declared(item))
        else {
            return;
        };
        let name = self.name(identifier);
        if self.program.targets_in(name, self.place.block).is_empty()
            && !self.program.exported_names.contains(&name)
        {
            self.declare(name, DefKind::Variable, identifier, node);
        }
    }

    pub fn lambda(&mut self, node: NodeId, parameters: NodeId, result: NodeId, body: NodeId) -> ExprKind {
        let parameters = self.telescope(BlockKind::Parameters, node, &self.items(parameters), true);
        let curried = pretend_export::restates_header(self.tree, result, body);
        let header = Place { block: parameters, in_loop: false, generator: None, result: None, ..self.place };
        let result = (!curried && !self.is_absent(result))
            .then(|| self.at(header, |this| this.type_definition(result)));
        let statements = match (self.tree.tag(body), self.tree.children(body)) {
            (Tag::Label, &[_, inner]) => inner,
            _ => body,
        };
        let locals = self.program.add_block(BlockKind::Body, Some(parameters), statements);
        if let Some(result) = result {
            let import = Import { from: ImportSource::ValueOf(result), only: None, explicit: false };
            self.program.blocks[locals].imports.push(import);
        }
        let outer_imperative = std::mem::replace(&mut self.imperative, false);
        let in_signature = curried && self.place.in_signature;
        let inside = Place { block: locals, result, returns: true, in_signature, ..header };
        let body = self.at(inside, |this| {
            this.place.jumps = this.function_jumps();
            this.expression(body)
        });
        if let Some(result) = result {
            self.program.definitions[result].fitted_by = Some(body);
            self.at(Place { block: locals, unit: UnitId::FRESH, ..header }, |this| this.name_result(result));
        }
        let imperative = std::mem::replace(&mut self.imperative, outer_imperative);
        let lambda = Lambda { parameters, result, curried, locals, body, imperative };
        self.program.omits_types |= self.place.unit > UnitId::FRESH && self.program.has_gap(lambda);
        ExprKind::Lambda(lambda)
    }
}
