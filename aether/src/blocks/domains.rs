//! Decorates `with` and `add`.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::Tag;

impl Decorator<'_> {
    /// A new `with` or `add` block, and the place inside it.
    fn domain_block(&mut self, kind: BlockKind, node: NodeId, has_self: bool) -> Place {
        let block = self.new_block(kind, node);
        let inside = Place {
            block,
            result: None,
            in_loop: false,
            generator: None,
            jumps: false,
            in_signature: false,
            ..self.operand_place()
        };
        self.at(inside, |this| {
            let id = this.entry(Name::SELF, DefKind::SelfDomain, node, node);
            if has_self {
                this.enter_in_table(id);
                this.block().imports.push(Import {
                    from: ImportSource::SelfDomain,
                    only: None,
                    explicit: true,
                });
            }
        });
        let unconditional = |owner: &DefId| self.program.definitions[*owner].guard == self.place.guard;
        // Any `add` that a definition evaluates to goes by its name. A `with` in a branch stays anonymous.
        let owner = self.place.tail_of.filter(|owner| kind == BlockKind::Add || unconditional(owner));
        let start = self.next_expr();
        let block = &mut self.program.blocks[block];
        (block.owner, block.host, block.exprs) = (owner, self.place.host, start..start);
        inside
    }

    fn close_block(&mut self, inside: Place) -> BlockId {
        self.program.blocks[inside.block].exprs.end = self.next_expr();
        inside.block
    }

    pub fn join(&mut self, node: NodeId, parents: &[NodeId]) -> ExprKind {
        let inside = self.domain_block(BlockKind::With, node, false);
        self.at(inside, |this| parents.iter().for_each(|&parent| this.parent_category(parent)));
        ExprKind::With(self.close_block(inside))
    }

    pub fn with(&mut self, node: NodeId, base: NodeId, body: NodeId) -> ExprKind {
        let inside = self.domain_block(BlockKind::With, node, true);
        self.at(inside, |this| {
            this.parent_category(base);
            this.signatures(body);
        });
        self.import_for_defaults(inside.block);
        ExprKind::With(self.close_block(inside))
    }

    /// Declaring a constant export imports from its type, which only the defaults can use.
    fn import_for_defaults(&mut self, with: BlockId) {
        let Some(defaults) = self.program.blocks[with].defaults else { return };
        for id in self.program.blocks[with].slots.clone() {
            let ty = self.program.definitions[id].ty.map(|ty| self.program.exprs[ty].kind);
            if matches!(ty, Some(ExprKind::Name(_) | ExprKind::Apply { .. })) {
                let import = Import { from: ImportSource::TypeOf(id), only: None, explicit: false };
                self.program.blocks[defaults].imports.push(import);
            }
        }
    }

    fn parent_category(&mut self, node: NodeId) {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Nothing, _) => {}
            // The compiler moves conditional parents from the body to the base.
            (Tag::If | Tag::Sequence, _) => self.signatures(node),
            (Tag::Apply, &[callee, ref parents @ ..]) if self.name(callee) == Name::JOIN => {
                self.at(self.place, |this| parents.iter().for_each(|&parent| this.parent_category(parent)));
            }
            _ => {
                let parent = self.type_definition(node);
                self.block().parents.push(parent);
            }
        }
    }

    fn signatures(&mut self, body: NodeId) {
        for node in self.flatten(body) {
            self.at(self.place_of(node), |this| this.signature(node));
        }
    }

    fn signature(&mut self, node: NodeId) {
        let tree = self.tree;
        match (tree.tag(node), tree.children(node)) {
            (Tag::Declare | Tag::Comma, _) => match self.declared_list(node) {
                Some(names) => names.into_iter().for_each(|(name, ty)| self.export(node, name, ty)),
                None => self.unmodelled_signature(node),
            },
            (Tag::If, &[test, then, otherwise]) => {
                let condition = self.condition(test);
                for (branch, outcome) in [(then, true), (otherwise, false)] {
                    let place = self.guarded(condition, outcome, GuardForm::If);
                    self.at(place, |this| this.signatures(branch));
                }
            }
            (Tag::Default, &[body])
                if tree.tag(body) == Tag::Declare && self.default_declarations(node, body).is_some() => {}
            (Tag::Default, &[body]) => {
                let block =
                    self.block().defaults.unwrap_or_else(|| self.new_block(BlockKind::Defaults, body));
                self.block().defaults = Some(block);
                self.at(Place { block, in_type: false, ..self.place }, |this| this.members(body));
            }
            (Tag::Export, &[what, origin, destination])
                if self.is_absent(origin) && self.is_absent(destination) =>
            {
                self.signatures(what)
            }
            (Tag::Export, &[what, origin, _]) if !self.is_absent(origin) => {
                let only = (!self.is_absent(what)).then(|| self.type_definition(what));
                for domain in self.items(origin) {
                    let domain = self.type_definition(domain);
                    self.block().cascades.push((domain, only));
                }
            }
            (Tag::Import, &[what, origin]) => {
                self.import(node, what, origin);
            }
            (Tag::Inline, _) => {}
            (Tag::Id | Tag::Apply | Tag::With | Tag::Qualify, _) => self.parent_category(node),
            _ => self.unmodelled_signature(node),
        }
    }

    fn export(&mut self, statement: NodeId, identifier: NodeId, ty: Option<NodeId>) {
        let name = self.name(identifier);
        let id = self.declare(name, DefKind::Signature, identifier, statement);
        self.program.exported_names.insert(name);
        if let Some(ty) = ty {
            self.at(Place { in_signature: true, ..self.place }, |this| this.give_type(id, ty));
        }
        self.finish(id);
    }

    /// What the category exports is then unknown, as if it had an unknown parent.
    fn unmodelled_signature(&mut self, node: NodeId) {
        let parent = self.anonymous(DefKind::TypeExpression, node, |this| {
            let kind = this.unmodelled(node, Construct::ExportForm);
            this.add(kind, node)
        });
        self.block().parents.push(parent);
    }

    /// The type in the first `rep` or `per` of an `add`, once the macros are expanded.
    fn first_representation(&self, body: NodeId) -> Option<NodeId> {
        let tree = self.tree;
        let mut pending = vec![body];
        while let Some(node) = pending.pop() {
            if let (Tag::PretendTo, &[value, to]) = (tree.tag(node), tree.children(node))
                && let (Tag::RestrictTo, &[_, from]) = (tree.tag(value), tree.children(value))
                && let Some(own) = [from, to].iter().position(|&ty| tree.node_text(ty) == b"%")
            {
                return Some([to, from][own]);
            }
            if tree.tag(node) != Tag::Add {
                pending.extend(tree.children(node).iter().rev());
            }
        }
        None
    }

    /// Whether `root` has a `%` that no `with` or `add` inside it explains.
    fn mentions_self(&self, root: NodeId) -> bool {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            match self.tree.tag(node) {
                Tag::Id if self.tree.node_text(node) == b"%" => return true,
                Tag::With | Tag::Add => {}
                _ => pending.extend(self.tree.children(node)),
            }
        }
        false
    }

    pub fn add_domain(&mut self, node: NodeId, base: NodeId, body: NodeId) -> ExprKind {
        let inside = self.domain_block(BlockKind::Add, node, true);
        self.program.units[self.place.unit].adds.push(inside.block);
        if !self.is_absent(base) {
            let has_self = self.mentions_self(base);
            let parent =
                self.at(if has_self { inside } else { self.place }, |this| this.type_definition(base));
            self.program.blocks[inside.block].parents.push(parent);
        }
        let outer_imperative = self.imperative;
        self.at(Place { in_type: false, ..inside }, |this| this.members(body));
        if self.program.table(inside.block, Name::REP).is_empty()
            && let Some(ty) = self.first_representation(body)
        {
            // This is a second reading of the node, so it belongs to no unit and is never edited.
            let representation =
                self.at(Place { unit: UnitId::FRESH, ..inside }, |this| this.type_definition(ty));
            self.program.blocks[inside.block].representation = Some(representation);
        }
        // A place inside the block, from which definitions that an export adds are seen.
        self.at(inside, |this| this.nothing(node));
        self.imperative = outer_imperative;
        ExprKind::Add(self.close_block(inside))
    }
}
