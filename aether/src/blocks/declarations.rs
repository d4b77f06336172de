//! Decorates definitions, declarations and imports.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::Tag;

impl Decorator<'_> {
    /// An expression whose value is discarded.
    pub fn statement(&mut self, node: NodeId) -> ExprId {
        if let Some(declaration) = self.at(self.place_of(node), |this| this.declaration(node, false)) {
            return declaration;
        }
        let statement = self.anonymous(DefKind::Statement, node, |this| this.expression(node));
        self.add(ExprKind::Statement(statement), node)
    }

    /// Decorates `node` if it is a form that only adds to the current block.
    pub fn declaration(&mut self, node: NodeId, local: bool) -> Option<ExprId> {
        let (tree, node) = (self.tree, self.undocumented(node));
        Some(match (tree.tag(node), tree.children(node)) {
            (Tag::Define, &[left, right]) if !self.place.in_loop => {
                self.define(node, left, right, None, local)?
            }
            (Tag::Where, &[context, inner]) if tree.tag(inner) == Tag::Define && !self.place.in_loop => {
                let &[left, right] = tree.children(inner) else { return None };
                self.define(node, left, right, Some(context), local)?
            }
            (Tag::Declare, _) => self.bare_declarations(node, local)?,
            (Tag::Comma, [.., last]) if local || tree.tag(*last) == Tag::Declare => {
                self.bare_declarations(node, local)?
            }
            (Tag::Id, _) if local => self.bare_declarations(node, local)?,
            (Tag::Local, items) => self.declaration_group(node, items, true),
            (Tag::Free, &[names]) => self.free_declaration(node, names),
            (Tag::Import, &[what, origin]) if !self.is_absent(origin) => self.import(node, what, origin),
            (Tag::Inline, _) => self.nothing(node),
            (Tag::Builtin | Tag::ForeignImport | Tag::ForeignExport, &[what, ..]) => {
                self.foreign_declarations(node, what)?
            }
            (Tag::Fluid, items) => {
                let declarations = self.declaration_group(node, items, true);
                let binding = self.shared_variables(items);
                let binding = self.anonymous(DefKind::Statement, node, |this| this.add(binding, node));
                let statements = [self.add(ExprKind::Statement(binding), node), declarations];
                let (statements, value) = (self.add_list(&statements), self.nothing(node));
                self.add(ExprKind::Sequence { statements, value }, node)
            }
            (Tag::Extend, &[body]) => self.extension(node, body)?,
            (Tag::Default, &[body]) => self.default_declarations(node, body)?,
            (Tag::Export, &[what, origin, destination])
                if self.is_absent(origin) && self.is_absent(destination) =>
            {
                let (first, group) =
                    (self.program.definitions.len() as u32, self.declaration_group(node, &[what], false));
                (first..self.program.definitions.len() as u32)
                    .for_each(|own| self.program.definitions[DefId(own)].is_promised = true);
                group
            }
            // Only a category's `export from` has an effect.
            (Tag::Export, &[_, origin, destination]) if self.is_absent(destination) => {
                self.type_definition(origin);
                self.nothing(node)
            }
            _ => return None,
        })
    }

    /// The declarations and definitions after `local` or `export`.
    fn declaration_group(&mut self, node: NodeId, groups: &[NodeId], local: bool) -> ExprId {
        let items: Vec<NodeId> = groups.iter().flat_map(|&group| self.flatten(group)).collect();
        let statements: Vec<ExprId> = (items.into_iter())
            .map(|item| self.declaration(item, local).unwrap_or_else(|| self.statement(item)))
            .collect();
        let (statements, value) = (self.add_list(&statements), self.nothing(node));
        self.add(ExprKind::Sequence { statements, value }, node)
    }

    /// `default x: T` gives its type to each `x` in this block, or inside it, that declares none.
    pub fn default_declarations(&mut self, node: NodeId, body: NodeId) -> Option<ExprId> {
        let lists: Vec<_> =
            self.flatten(body).into_iter().map(|item| self.declared_list(item)).collect::<Option<_>>()?;
        let mut imported = None;
        for (identifier, ty) in lists.into_iter().flatten() {
            let (name, Some(ty)) = (self.name(identifier), ty) else { continue };
            self.default_types.insert((self.place.block, name), ty);
            if imported.replace(ty) != Some(ty) {
                let from = ImportSource::ValueOf(self.type_definition(ty));
                self.block().imports.push(Import { from, only: None, explicit: false });
            }
        }
        Some(self.nothing(node))
    }

    /// The type that a `default` declaration gives `name` here.
    pub fn default_type(&self, name: Name) -> Option<NodeId> {
        let blocks = self.program.enclosing(self.place.block).take_while(|_| !self.default_types.is_empty());
        blocks.into_iter().find_map(|block| self.default_types.get(&(block, name)).copied())
    }

    /// The identifier and the type of `name` or `name: type`.
    pub fn declared(&self, node: NodeId) -> Option<(NodeId, Option<NodeId>)> {
        let node = self.undocumented(node);
        match (self.tree.tag(node), self.tree.children(node)) {
            (Tag::Id, _) => Some((node, None)),
            (Tag::Declare, &[name, ty]) if self.tree.tag(name) == Tag::Id => {
                Some((name, Some(ty).filter(|&ty| !self.is_absent(ty))))
            }
            _ => None,
        }
    }

    /// The names of `a, b: T`, each with the next type to its right.
    pub fn declared_list(&self, node: NodeId) -> Option<Vec<(NodeId, Option<NodeId>)>> {
        let mut list = self.targets(self.undocumented(node)).into_vec();
        if list.iter().any(|&(name, _)| self.tree.tag(name) != Tag::Id) {
            return None;
        }
        let mut next_type = None;
        for (_, ty) in list.iter_mut().rev() {
            next_type = ty.or(next_type);
            *ty = next_type;
        }
        Some(list)
    }

    fn define(
        &mut self,
        node: NodeId,
        left: NodeId,
        right: NodeId,
        context: Option<NodeId>,
        local: bool,
    ) -> Option<ExprId> {
        if self.declared(left).is_none() && context.is_none() {
            return self.define_several(node, left, right, local);
        }
        let (identifier, ty) = self.declared(left)?;
        let (id, ty) = self.constant(node, identifier, ty, local);
        let name = self.program.definitions[id].name;
        let exported = matches!(self.block().kind, BlockKind::Add | BlockKind::Defaults) && !local;
        let mut place = Place { host: Some(id), in_signature: false, in_type: false, ..self.operand_place() };
        let outer = context.map(|context| self.at(place, |this| this.where_block(context)));
        place.block = outer.unwrap_or(place.block);
        let restated = ty.is_some_and(|ty| pretend_export::restates_header(self.tree, ty, right));
        if let Some(ty) = ty.filter(|_| !restated) {
            self.at(Place { in_signature: exported, ..place }, |this| this.give_type(id, ty));
        }
        let in_signature = exported && (restated || name == Name::REP);
        let mut value =
            self.at(Place { tail_of: Some(id), in_signature, ..place }, |this| this.expression(right));
        if let Some(block) = outer {
            value = self.add(ExprKind::Where { block, body: value }, node);
        }
        if ty.is_none() && name != Name::REP {
            self.import_evident_type(id, value);
            self.import_type_of(id);
        }
        self.program.definitions[id].value = Some(value);
        self.finish(id);
        Some(self.add(ExprKind::Define(id), node))
    }

    /// Enters a constant. An earlier declaration at the same type only announced it.
    fn constant(
        &mut self,
        statement: NodeId,
        identifier: NodeId,
        mut ty: Option<NodeId>,
        local: bool,
    ) -> (DefId, Option<NodeId>) {
        let name = self.name(identifier);
        let announced = self.program.table(self.place.block, name).iter().copied().find_map(|id| {
            let earlier = &self.program.definitions[id];
            let written = self.program.exprs[earlier.ty.filter(|_| {
                matches!(earlier.kind, DefKind::Axiom | DefKind::Variable) && !earlier.assigned
            })?]
            .node;
            ty.is_none_or(|ty| self.tree.same_syntax(ty, self.tree, written)).then_some((id, written))
        });
        let is_bare = |&id: &DefId| {
            matches!(
                self.program.definitions[id],
                Definition { kind: DefKind::Variable, ty: None, assigned: false, .. }
            )
        };
        let bare = self.program.table(self.place.block, name).iter().copied().find(is_bare);
        if let Some(declaration) = bare {
            self.remove_from_table(declaration);
            let unit = self.program.definitions[declaration].unit;
            self.program.units[unit].definitions.retain(|&own| own != declaration);
        }
        let local = local || bare.is_some();
        if let Some((declaration, written)) = announced {
            self.remove_from_table(declaration);
            ty = ty.or(Some(written));
        }
        let ty = ty.or(self.default_type(name).filter(|_| !self.defines_function(statement)));
        let id = self.entry(name, DefKind::Constant, identifier, statement);
        let kind = self.block().kind;
        // A library's own declaration of `Type` does not replace it.
        let declares_sort = matches!(name, Name::TYPE | Name::CATEGORY | Name::EXIT)
            && (kind == BlockKind::Top || (kind == BlockKind::Library && self.program.shelf.has_own_base))
            && !self.redefined.contains(&name);
        if !declares_sort {
            self.enter_in_table(id);
        }
        if matches!(kind, BlockKind::Add | BlockKind::Defaults) && !local && name != Name::REP {
            self.program.exported_names.insert(name);
        }
        self.program.units[self.place.unit].name.get_or_insert(name);
        let enclosure = self.place.host.filter(|&host| {
            let host = &self.program.definitions[host];
            host.block == self.place.block && host.kind == DefKind::Constant
        });
        let definition = &mut self.program.definitions[id];
        definition.enclosure = enclosure;
        (definition.declared, definition.local) = (ty.is_some(), local);
        (id, ty)
    }

    fn defines_function(&self, statement: NodeId) -> bool {
        self.tree.children(statement).last().is_some_and(|&value| self.tree.tag(value) == Tag::Lambda)
    }

    fn define_several(&mut self, node: NodeId, left: NodeId, right: NodeId, local: bool) -> Option<ExprId> {
        let names = Some(self.targets(left))
            .filter(|names| names.iter().all(|name| self.tree.tag(name.0) == Tag::Id))?;
        let count = names.len() as u32;
        let source = self.entry(Name::ANONYMOUS, DefKind::Constant, left, node);
        let value =
            self.at(Place { host: Some(source), ..self.operand_place() }, |this| this.expression(right));
        self.program.definitions[source].value = Some(value);
        self.program.definitions[source].local = true;
        self.finish(source);
        let mut statements = vec![self.add(ExprKind::Define(source), node)];
        for (index, (identifier, ty)) in (0..).zip(names) {
            let (id, ty) = self.constant(node, identifier, ty, local);
            match ty {
                Some(ty) => self.give_type(id, ty),
                None => self.import_type_of(id),
            }
            self.program.definitions[id].value =
                Some(self.add(ExprKind::Component { source, index, count }, identifier));
            self.finish(id);
            statements.push(self.add(ExprKind::Define(id), node));
        }
        let receivers = self.add_list(&statements[1..]);
        self.program.definitions[source].value =
            Some(self.add(ExprKind::Several { values: value, receivers }, right));
        let (statements, value) = (self.add_list(&statements), self.nothing(node));
        Some(self.add(ExprKind::Sequence { statements, value }, node))
    }

    /// Decorates the declared type of a definition. Declaring a name imports from its type.
    pub fn give_type(&mut self, id: DefId, ty: NodeId) {
        let expr = self.at(Place { host: Some(id), ..self.place }, |this| this.type_expression(ty));
        let definition = &mut self.program.definitions[id];
        (definition.ty, definition.declared) = (Some(expr), true);
        let in_scope = !matches!(definition.kind, DefKind::Signature);
        let block = definition.block;
        let has_exports = !matches!(self.program.exprs[expr].kind, ExprKind::Map { .. } | ExprKind::With(_));
        let labelled = matches!(self.program.blocks[block].kind, BlockKind::Fields | BlockKind::Branches);
        if in_scope && has_exports && !labelled && self.tree.tag(ty) != Tag::Hide {
            self.import_type_of(id);
        }
    }

    fn import_type_of(&mut self, id: DefId) {
        let block = self.program.definitions[id].block;
        self.program.blocks[block].imports.push(Import {
            from: ImportSource::TypeOf(id),
            only: None,
            explicit: false,
        });
    }

    /// `name: type` with no value: an axiom, unless an assignment or a definition follows.
    fn bare_declarations(&mut self, node: NodeId, local: bool) -> Option<ExprId> {
        for (identifier, ty) in self.declared_list(node)? {
            let name = self.name(identifier);
            if matches!(name, Name::TYPE | Name::CATEGORY | Name::EXIT) && self.block().kind == BlockKind::Top
            {
                self.open_block(Construct::LanguageTypes);
                continue;
            }
            let known = self.variable_in_function(name);
            let ty = ty.or(self.default_type(name));
            if known.zip(ty).is_some_and(|(id, ty)| self.redeclares_parameter(id, ty)) {
                self.open_block(Construct::RedeclaredParameter);
            }
            if known.is_some() && ty.is_none() {
                continue;
            }
            let kind =
                if ty.is_some() && known.is_none() && !local { DefKind::Axiom } else { DefKind::Variable };
            let id = known.unwrap_or_else(|| self.declare(name, kind, identifier, node));
            self.program.units[self.place.unit].name.get_or_insert(name);
            if let Some(ty) = ty.filter(|_| self.program.definitions[id].ty.is_none()) {
                self.give_type(id, ty);
                self.finish(id);
            }
        }
        Some(self.nothing(node))
    }

    pub fn import(&mut self, node: NodeId, what: NodeId, origin: NodeId) -> ExprId {
        let only = (!self.is_absent(what)).then(|| self.type_definition(what));
        for domain in self.items(origin) {
            let name = self.name(domain);
            if let (Tag::Id, Some(Ok(units))) =
                (self.tree.tag(domain), self.program.shelf.imported.get(&name).cloned())
            {
                let selection =
                    only.and_then(|id| match self.program.exprs[self.program.definitions[id].value?].kind {
                        ExprKind::With(with) if self.program.blocks[with].parents.is_empty() => Some(with),
                        _ => None,
                    });
                self.block().uses.extend(units.iter().map(|&unit| (unit, selection)));
                continue;
            }
            let from = ImportSource::ValueOf(self.type_definition(domain));
            self.block().imports.push(Import { from, only, explicit: true });
        }
        self.nothing(node)
    }
}
