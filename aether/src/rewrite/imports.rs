//! Places the imports that the stock compiler needs.

use super::Rewriter;
use super::changes::Change;
use crate::blocks::{BlockId, BlockKind, ExprId, ExprKind};
use crate::core::{Compound, Term, TermId};
use crate::names::Name;
use ast_import::Tag;
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    /// Lets `site` use the operations of `domain`, by an import on the spot if one further out would not do.
    pub(super) fn import_for(&mut self, site: ExprId, domain: TermId) {
        if !self.meets_other_union(site, domain) {
            self.import(site, domain);
            return;
        }
        let children = [self.absent(), self.for_stock(domain, site)];
        let import = self.node(Tag::Import, &children);
        self.edit_at(site, Edit::Where(import), Change::ImportOnTheSpot(domain));
    }

    /// Whether `ty` is a union, and another with one of its labels is imported at `site`.
    fn meets_other_union(&mut self, site: ExprId, ty: TermId) -> bool {
        let block = self.engine.program.exprs[site].block;
        let mut others = self.engine.imported_compounds(block);
        others.extend(
            self.imported.iter().filter(|own| self.engine.program.encloses(own.0, block)).map(|own| own.1),
        );
        let labels = |ty| match self.engine.terms.get(ty) {
            Term::Compound(Compound::Union, fields) => {
                self.engine.terms.telescope(fields).fields.iter().map(|field| field.name).collect()
            }
            _ => Vec::new(),
        };
        !others.contains(&ty) && others.into_iter().flat_map(labels).any(|label| labels(ty).contains(&label))
    }

    /// Makes the exports of `domain` visible at `site`. Says whether they were already.
    pub(super) fn import(&mut self, site: ExprId, domain: TermId) -> bool {
        let own_block = self.engine.program.exprs[site].block;
        if self.engine.is_imported(domain, own_block) {
            return true;
        }
        let program = &self.engine.program;
        if self.imported.iter().any(|&(block, known)| known == domain && program.encloses(block, own_block)) {
            return false;
        }
        let place = program.enclosing(own_block).find_map(|block| {
            let statements = &program.blocks[block].statements;
            let later = statements.partition_point(|statement| statement.exprs.end <= site.0);
            match (statements.get(later), statements.last(), program.blocks[block].kind) {
                (Some(statement), ..) if statement.exprs.contains(&site.0) => {
                    Some((block, statement.node, true))
                }
                (_, Some(last), BlockKind::Where) => Some((block, last.node, false)),
                (_, _, BlockKind::Body) => Some((block, program.blocks[block].node, true)),
                _ => None,
            }
        });
        let Some((block, statement, before)) = place else { return false };
        self.imported.push((block, domain));
        let children = [self.absent(), self.for_stock(domain, site)];
        let import = self.node(Tag::Import, &children);
        self.edit(statement, if before { Edit::InsertBefore(import) } else { Edit::InsertAfter(import) });
        self.summarize(self.engine.program.exprs[site].position, Change::Import(domain));
        false
    }

    /// A signature that uses a parent's export needs `import from %`.
    pub(super) fn inherit(&mut self, site: ExprId, with: BlockId, name: Name) {
        if matches!(self.engine.program.exprs[site].kind, ExprKind::Qualify { .. }) {
            let bare = self.identifier(name);
            self.edit_at(site, Edit::Replace(bare), Change::Unqualify(name));
        }
        let own = self.engine.own_domain(with);
        let Some(&body) = self.tree.children(self.engine.program.blocks[with].node).get(1) else { return };
        if !self.imported.contains(&(with, own)) {
            self.imported.push((with, own));
            let first =
                self.tree.children(body).first().copied().filter(|_| self.tree.tag(body) == Tag::Sequence);
            let children = [self.absent(), self.identifier(Name::SELF)];
            let import = self.node(Tag::Import, &children);
            self.edit(first.unwrap_or(body), Edit::InsertBefore(import));
            self.summarize(self.engine.program.exprs[site].position, Change::ImportSelf);
        }
    }
}
