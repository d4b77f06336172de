//! Adds the definitions that the stock compiler misses in an `add`, although the `add` has its category.

use super::Rewriter;
use super::changes::{Change, Clash};
use super::express::Writing;
use crate::blocks::{BlockId, DefId, Definition, ExprId};
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::stock::DomainNeed;
use ast_import::{NodeId, Tag};
use indexmap::IndexMap;
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    pub(super) fn supply_exports(&mut self, needs: Vec<(BlockId, DomainNeed)>) {
        let mut inherited: IndexMap<BlockId, Vec<(Name, TermId)>> = IndexMap::new();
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
                DomainNeed::Inherit { name, signature } => {
                    inherited.entry(add).or_default().push((name, signature))
                }
                DomainNeed::Rewrite => {}
            }
        }
        inherited.into_iter().for_each(|(add, exports)| self.declare_inherited(add, exports));
    }

    /// Tells the parent of `add` that it has these exports too. Their hashes are those of the ones that it has.
    fn declare_inherited(&mut self, add: BlockId, exports: Vec<(Name, TermId)>) {
        let Some(&parent) = self.engine.program.blocks[add].parents.first() else { return };
        let (Some(site), Some(domain), own) = (
            self.engine.program.definitions[parent].value,
            self.engine.known_body(parent),
            self.engine.own_domain(add),
        ) else {
            return;
        };
        let Ok(category) = self.engine.type_of(domain) else { return };
        let expr = self.engine.program.exprs[site];
        let with = self.writing_at(site, category, |this, writing| {
            let base = if category == TermId::TYPE { this.absent() } else { this.express(category, writing) };
            writing.bound.push((own, Name::SELF));
            let mut items = Vec::new();
            for &(name, signature) in &exports {
                let identifier = this.identifier(name);
                items.push(this.wrap(Tag::Declare, identifier, signature, writing));
                this.summarize(expr.position, Change::Inherit(name, signature));
            }
            let body = this.node(Tag::Sequence, &items);
            this.node(Tag::With, &[base, body])
        });
        self.edit(expr.node, Edit::Pretend(with));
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
