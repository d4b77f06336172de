//! Decorates assignments, and finds the variables that they make or reach.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::Tag;

/// A place that is assigned, and the type that it is declared at.
pub type Target = (NodeId, Option<NodeId>);

impl Program {
    /// The `T` of `e :: T`, `e @ T` or `e pretend T`.
    pub fn evident_type(&self, value: ExprId) -> Option<ExprId> {
        match self.exprs[value].kind {
            ExprKind::Coerce { ty, .. } | ExprKind::Restrict { ty, .. } | ExprKind::Pretend { ty, .. } => {
                Some(ty)
            }
            _ => None,
        }
    }
}

impl Decorator<'_> {
    /// The blocks of the innermost function, `add` or top level, innermost first.
    fn function_blocks(&self) -> SmallVec<[BlockId; 4]> {
        let mut blocks = SmallVec::new();
        for block in self.program.enclosing(self.place.block) {
            blocks.push(block);
            if !matches!(self.program.blocks[block].kind, BlockKind::Body | BlockKind::Where) {
                break;
            }
        }
        blocks
    }

    fn find_in_function(&self, name: Name, kinds: &[DefKind]) -> Option<DefId> {
        let mut definitions =
            self.function_blocks().into_iter().flat_map(|block| self.program.table(block, name));
        let reach = |id: DefId| self.program.definitions[id].reach.as_ref().map(|reach| reach.end);
        let in_loop = definitions.clone().filter(|&&id| reach(id) == Some(u32::MAX)).max();
        in_loop
            .or_else(|| {
                definitions
                    .find(|&&id| reach(id).is_none() && kinds.contains(&self.program.definitions[id].kind))
            })
            .copied()
    }

    /// The variable or parameter that a declaration of `name` here would only repeat.
    pub fn variable_in_function(&self, name: Name) -> Option<DefId> {
        // Several `local` declarations of one name may announce overloaded constants.
        self.find_in_function(name, &[DefKind::Variable, DefKind::Parameter]).filter(|&id| {
            let definition = &self.program.definitions[id];
            definition.assigned || definition.ty.is_none() || definition.kind == DefKind::Parameter
        })
    }

    /// Notes that `identifier` is assigned, and gives its definition unless it is `free`.
    pub fn assigned_variable(&mut self, identifier: NodeId, statement: NodeId) -> Option<DefId> {
        let name = self.name(identifier);
        self.imperative = true;
        let known = self.find_in_function(name, &[DefKind::Variable, DefKind::Parameter, DefKind::Axiom]);
        if known.is_none()
            && (self.assigning_outwards
                || self.function_blocks().iter().any(|&block| self.free.contains(&(block, name))))
        {
            return None;
        }
        let id = known.unwrap_or_else(|| self.declare(name, DefKind::Variable, identifier, statement));
        self.mark_assigned(id);
        Some(id)
    }

    fn mark_assigned(&mut self, id: DefId) {
        let definition = &mut self.program.definitions[id];
        definition.assigned = true;
        if definition.kind == DefKind::Axiom {
            definition.kind = DefKind::Variable;
        }
    }

    /// Notes what an assignment to an application may change.
    pub fn assigned_selector(&mut self, selectors: &[NodeId]) {
        match *selectors {
            [selector] if self.tree.tag(selector) == Tag::Id => {
                let name = self.name(selector);
                self.selectors.push(name);
            }
            _ => self.program.updates_strings = true,
        }
    }

    pub fn assignment(&mut self, node: NodeId, left: NodeId, right: NodeId) -> ExprKind {
        self.imperative = true;
        match self.targets(left)[..] {
            [(target, ty)] if self.tree.tag(left) != Tag::Comma => {
                self.store(node, target, ty, |this| this.operand(right))
            }
            ref targets => self.assign_several(node, targets, right),
        }
    }

    /// The places that `left` names, each with the type that it is declared at.
    pub fn targets(&self, left: NodeId) -> SmallVec<[Target; 4]> {
        let typed = |node: NodeId| match (self.tree.tag(node), self.tree.children(node)) {
            (Tag::Declare, &[inner, ty]) => (inner, Some(ty).filter(|&ty| !self.is_absent(ty))),
            _ => (node, None),
        };
        let (list, shared) = typed(left);
        self.items(list).into_iter().map(typed).map(|(target, own)| (target, own.or(shared))).collect()
    }

    /// An assignment to one place, of the value that `walk` builds.
    pub fn store(
        &mut self,
        node: NodeId,
        target: NodeId,
        ty: Option<NodeId>,
        walk: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprKind {
        match (self.tree.tag(target), self.tree.children(target), ty) {
            (Tag::Apply, [_, selectors @ ..], None) => {
                self.assigned_selector(selectors);
                return ExprKind::Assign { target: self.operand(target), value: walk(self) };
            }
            (Tag::Id, ..) => {}
            _ => {
                self.unmodelled(node, Construct::Assignment);
                return ExprKind::Misplaced(Misplacement::AssignedForm);
            }
        }
        let (variable, name) = (self.assigned_variable(target, node), self.name(target));
        let is_item = |id: DefId| {
            self.program.definitions[id].reach.is_some() && self.program.definitions[id].node != target
        };
        if variable.is_some_and(is_item) {
            return ExprKind::Misplaced(Misplacement::AssignedLoopVariable);
        }
        let mut restated = None;
        match (variable.filter(|&id| self.program.definitions[id].ty.is_none()), ty) {
            (Some(id), ty) => {
                ty.or(self.default_type(name)).into_iter().for_each(|ty| self.give_type(id, ty))
            }
            (None, ty) => restated = ty.map(|ty| self.type_expression(ty)),
        }
        if let Some((id, ty)) = variable.zip(ty)
            && self.redeclares_parameter(id, ty)
        {
            self.open_block(Construct::RedeclaredParameter);
        }
        let (mut target, value) = (self.operand(target), walk(self));
        if let Some(id) = variable {
            self.import_evident_type(id, value);
        }
        if let Some(ty) = restated {
            target = self.add(ExprKind::Restrict { value: target, ty }, node);
        }
        if let Some(definition) = variable.map(|id| &mut self.program.definitions[id])
            && definition.kind == DefKind::Variable
        {
            definition.value.get_or_insert(value);
        }
        ExprKind::Assign { target, value }
    }

    pub fn redeclares_parameter(&self, id: DefId, ty: NodeId) -> bool {
        let definition = &self.program.definitions[id];
        let written = definition.ty.filter(|_| definition.kind == DefKind::Parameter);
        written.is_some_and(|own| !self.tree.same_syntax(self.program.exprs[own].node, self.tree, ty))
    }

    /// A first value such as `e :: T` declares its variable, and so imports from `T`.
    pub fn import_evident_type(&mut self, id: DefId, value: ExprId) {
        let Some(ty) = self.program.evident_type(value) else { return };
        let Definition { ty: None, value: None, block, .. } = self.program.definitions[id] else { return };
        if matches!(
            self.program.exprs[ty].kind,
            ExprKind::Name(_)
                | ExprKind::Apply { .. }
                | ExprKind::Record(_)
                | ExprKind::Union(_)
                | ExprKind::Enumeration(_)
        ) {
            // This is a second reading of the node, so it belongs to no unit and is never edited.
            let node = self.program.exprs[ty].node;
            let domain =
                self.at(Place { unit: UnitId::FRESH, ..self.place }, |this| this.type_definition(node));
            let import = Import { from: ImportSource::ValueOf(domain), only: None, explicit: false };
            self.program.blocks[block].imports.push(import);
        }
    }

    /// `(a, b) := e`: the values go to a variable without a name, and from there each to its place.
    fn assign_several(&mut self, node: NodeId, targets: &[Target], right: NodeId) -> ExprKind {
        let items = self.items(right);
        if self.tree.tag(right) != Tag::Comma || items.len() != targets.len() {
            let source = self.operand(right);
            return self.assign_components(node, targets, source);
        }
        let values = self.hidden_variable(right);
        let stores = self.stores(node, targets, |this, index| this.operand(items[index]));
        ExprKind::AssignSeveral { values, stores }
    }

    /// Assigns each of the values of `source`.
    pub fn assign_components(&mut self, node: NodeId, targets: &[Target], source: ExprId) -> ExprKind {
        let (values, count) = (self.hidden_variable(node), targets.len() as u32);
        let stores = self.stores(node, targets, |this, index| {
            this.add(ExprKind::Component { source: values, index: index as u32, count }, targets[index].0)
        });
        let several = self
            .add(ExprKind::Several { values: source, receivers: stores }, self.program.exprs[source].node);
        self.program.definitions[values].value = Some(several);
        ExprKind::AssignSeveral { values, stores }
    }

    fn stores(
        &mut self,
        node: NodeId,
        targets: &[Target],
        walk: impl Fn(&mut Self, usize) -> ExprId,
    ) -> List {
        let mut stores = Vec::new();
        for (index, &(target, ty)) in targets.iter().enumerate() {
            let kind =
                self.at(self.place_of(target), |this| this.store(node, target, ty, |this| walk(this, index)));
            stores.push(self.add(kind, node));
        }
        self.add_list(&stores)
    }

    /// A `fluid` variable may be assigned by any function that is called. Gives the statement that binds them.
    pub fn shared_variables(&mut self, declarations: &[NodeId]) -> ExprKind {
        for item in declarations.iter().flat_map(|&group| self.flatten(group)).collect::<Vec<_>>() {
            let left = if self.tree.tag(item) == Tag::Assign { self.tree.children(item)[0] } else { item };
            for (identifier, _) in self.targets(left) {
                let variable = self.assigned_variable(identifier, item);
                self.program.fluids.extend(variable);
                variable.into_iter().for_each(|id| self.program.definitions[id].is_fluid = true);
                if left != item {
                    self.program.fluid_bindings.extend(variable);
                }
            }
        }
        ExprKind::Compiled
    }

    /// A variable that no name refers to, and whose failures are those of the expression that uses it.
    pub fn hidden_variable(&mut self, node: NodeId) -> DefId {
        let id = self.at(Place { unit: UnitId::FRESH, ..self.place }, |this| {
            this.entry(Name::ANONYMOUS, DefKind::Variable, node, node)
        });
        self.program.definitions[id].assigned = true;
        id
    }

    pub fn free_declaration(&mut self, node: NodeId, names: NodeId) -> ExprId {
        let (mut assignments, mut last) = (Vec::new(), None);
        for item in self.flatten(names).into_iter().flat_map(|item| self.items(item)).collect::<Vec<_>>() {
            let assigns = self.tree.tag(item) == Tag::Assign;
            let left = self.tree.children(item).first().copied().filter(|_| assigns).unwrap_or(item);
            for (identifier, _) in self.targets(left) {
                let name = self.name(identifier);
                self.free.insert((self.place.block, name));
            }
            last = Some(left).filter(|&left| self.tree.tag(left) == Tag::Id);
            if assigns {
                assignments.push(self.statement(item));
            }
        }
        // At the end of a function it gives the variable's value.
        let value = match last.filter(|_| self.place.returns) {
            Some(variable) => self.operand(variable),
            None => self.nothing(node),
        };
        let statements = self.add_list(&assignments);
        self.add(ExprKind::Sequence { statements, value }, node)
    }

    /// A name that an inner function declares `free` may be assigned there.
    pub fn mark_free_variables(&mut self) {
        for (block, name) in
            std::mem::take(&mut self.free).into_iter().chain(std::mem::take(&mut self.captured))
        {
            let outer = self.program.enclosing(block).find_map(|block| {
                self.program
                    .table(block, name)
                    .iter()
                    .find(|&&id| self.program.definitions[id].reach.is_none())
            });
            if let Some(&id) = outer.filter(|&&id| self.program.definitions[id].kind != DefKind::Constant) {
                self.mark_assigned(id);
                let home = self.program.function_around(self.program.definitions[id].block);
                self.program.definitions[id].is_shared |= self.program.function_around(block) != home;
            }
        }
    }
}
