//! Adds the definitions that the stock compiler misses in an `add`, although the `add` has its category.

use super::Rewriter;
use super::changes::{Change, Clash};
use super::express::Writing;
use crate::blocks::{BlockId, DefId, Definition, ExprId};
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::stock::DomainNeed;
use ast_import::{NodeId, Tag};
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    pub(super) fn supply_exports(&mut self, needs: Vec<(BlockId, DomainNeed)>) {
        for (add, need) in needs {
            let site = ExprId(self.engine.program.blocks[add].exprs.end - 1);
            match need {
                DomainNeed::Bridge { definition, signature } => self.bridge(definition, signature),
                DomainNeed::Implied { test, condition } => {
                    let Definition { node, position, .. } = self.engine.program.definitions[test];
                    let other = self
                        .writing_at(site, condition, |this, writing| this.express_test(condition, writing));
                    self.edit(node, Edit::Either(other));
                    self.summarize(position, Change::Implied(condition));
                }
                DomainNeed::Stub { name, signature, condition } => {
                    let stub = self.writing_at(site, signature, |this, writing| {
                        let never = this.node(Tag::Never, &[]);
                        this.export_as(name, signature, writing, never, false)
                    });
                    self.add_member(add, site, stub, condition);
                    self.summarize(self.engine.program.exprs[site].position, Change::Stub(name));
                }
                DomainNeed::Rewrite => {}
            }
        }
    }

    /// The definition keeps its own signature under a new name, and the export calls it.
    fn bridge(&mut self, definition: DefId, signature: TermId) {
        let own = &self.engine.program.definitions[definition];
        let (name, statement, position, Some(site)) = (own.name, own.statement, own.position, own.value)
        else {
            return;
        };
        let inner = self.rename(definition, Clash::Bridge);
        let bridge = self.writing_at(site, signature, |this, writing| {
            let pretended = this.wrap(Tag::PretendTo, inner, signature, writing);
            this.export_as(name, signature, writing, pretended, true)
        });
        self.edit(statement, Edit::InsertAfter(bridge));
        self.summarize(position, Change::Bridge(name, signature));
    }

    /// A definition of `name` as `value`. A function gets a header, and `calls` the value or else gives it.
    fn export_as(
        &mut self,
        name: Name,
        signature: TermId,
        writing: &mut Writing,
        value: NodeId,
        calls: bool,
    ) -> NodeId {
        if !matches!(self.engine.terms.get(signature), Term::Map { .. }) {
            let ty = self.express(signature, writing);
            return self.definition(name, Some(ty), value);
        }
        let function = self.function(signature, signature, writing, &mut |this, parameters, _, writing| {
            let arguments: Vec<NodeId> =
                parameters.iter().map(|&parameter| this.express(parameter, writing)).collect();
            if calls { this.call(value, arguments) } else { value }
        });
        self.definition(name, None, function)
    }

    /// Puts a definition at the end of an `add`, under `condition`.
    fn add_member(&mut self, add: BlockId, site: ExprId, member: NodeId, condition: TermId) {
        let parts = [
            self.writing_at(site, condition, |this, writing| this.express_test(condition, writing)),
            member,
            self.absent(),
        ];
        let member = self.node(Tag::If, &parts);
        let Some(&body) = self.tree.children(self.engine.program.blocks[add].node).last() else { return };
        let last = self.tree.children(body).last().filter(|_| self.tree.tag(body) == Tag::Sequence);
        self.edit(last.copied().unwrap_or(body), Edit::InsertAfter(member));
    }
}
