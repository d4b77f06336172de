//! Constructs that aether does not model. They pass through unchecked, but what they may define or
//! change still matters to the code around them.

use super::decorate::Decorator;
use super::{Construct, ExprKind, NodeId, UnitId};
use ast_import::Tag;

/// The construct that has this tag.
pub fn construct_of(tag: Tag) -> Construct {
    match tag {
        Tag::Reference => Construct::Reference,
        Tag::PLambda => Construct::PackedArguments,
        Tag::Extend => Construct::InnerExtension,
        Tag::Default => Construct::DefaultDeclaration,
        Tag::Export => Construct::ExportDeclaration,
        Tag::Builtin | Tag::ForeignImport | Tag::ForeignExport => Construct::ForeignDeclaration,
        _ => Construct::Other,
    }
}

impl Decorator<'_> {
    /// Stands for `node`, after noting what it declares and what it assigns.
    pub fn unmodelled(&mut self, node: NodeId, construct: Construct) -> ExprKind {
        let tree = self.tree;
        self.imperative = true;
        let mut pending = vec![(node, true)];
        while let Some((node, same_scope)) = pending.pop() {
            let tag = tree.tag(node);
            match (tag, tree.children(node)) {
                (Tag::Assign, &[left, _]) => self.note_assignment(node, left, same_scope),
                (Tag::Free | Tag::Fluid, &[names]) => self.note_free(names),
                (Tag::Apply, &[callee, ref arguments @ ..]) => {
                    let callee = self.name(callee);
                    self.note_update_in_place(callee, arguments);
                }
                _ => {}
            }
            let declares =
                matches!(tag, Tag::Define | Tag::Declare | Tag::Import | Tag::Builtin | Tag::ForeignImport);
            if same_scope && declares {
                self.open_block(construct);
            }
            let inner_scope = matches!(tag, Tag::Lambda | Tag::PLambda | Tag::Add | Tag::With);
            self.program.hides_functions |= inner_scope && self.place.unit != UnitId::LIBRARY;
            pending.extend(tree.children(node).iter().map(|&child| (child, same_scope && !inner_scope)));
        }
        ExprKind::Unmodelled(construct)
    }

    fn note_assignment(&mut self, statement: NodeId, left: NodeId, same_scope: bool) {
        for (target, _) in self.targets(left) {
            if let (Tag::Apply, [_, selectors @ ..]) = (self.tree.tag(target), self.tree.children(target)) {
                self.assigned_selector(selectors);
            } else if let Some((identifier, _)) = self.declared(target).filter(|_| same_scope) {
                self.assigned_variable(identifier, statement);
            }
        }
    }

    fn note_free(&mut self, names: NodeId) {
        let mut pending = vec![names];
        while let Some(node) = pending.pop() {
            match self.tree.tag(node) {
                Tag::Id => {
                    let name = self.name(node);
                    self.captured.push((self.place.block, name));
                }
                Tag::Declare | Tag::Assign => pending.extend(self.tree.children(node).first()),
                _ => pending.extend(self.tree.children(node)),
            }
        }
    }
}
