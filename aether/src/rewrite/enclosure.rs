//! Moves an expression into a function of its own, which is called on the spot.

use super::changes::{Change, Clash};
use super::{Rank, Rewriter};
use crate::blocks::{ExprId, ExprKind};
use crate::core::TermId;
use crate::names::Name;
use ast_import::{NodeId, Style, Tag};
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    /// `((): T +-> e)()` for `e`.
    pub(super) fn delay(&mut self, site: ExprId, ty: TermId, change: Change) {
        let ty = self.for_stock(ty, site);
        self.edit_at(site, Edit::Delay(ty), change);
    }

    /// `((): T +-> { context; body })()` for `body where context`.
    pub(super) fn enclose(&mut self, site: ExprId, ty: TermId) {
        let expr = self.engine.program.exprs[site];
        let (Tag::Where, &[context, body]) = (self.tree.tag(expr.node), self.tree.children(expr.node)) else {
            return;
        };
        // The context of `x == e where ...` is the definition's.
        if self.tree.tag(body) == Tag::Define {
            return;
        }
        let mut statements = match self.tree.tag(context) {
            Tag::Sequence => self.tree.children(context).to_vec(),
            _ => vec![context],
        };
        statements.push(body);
        if let ExprKind::Where { block, .. } = expr.kind {
            for id in self.engine.program.blocks[block].slots.clone() {
                if !self
                    .engine
                    .program
                    .targets(self.engine.program.definitions[id].name, site)
                    .definitions
                    .is_empty()
                {
                    self.rename(id, Clash::OuterName);
                }
            }
        }
        self.replace_by_call(site, ty, &statements);
        self.summarize(expr.position, Change::Enclose);
    }

    /// `((): T +-> { t: Boolean == c; if t then a else b })()` for `if c then a else b`.
    pub(super) fn name_test(&mut self, site: ExprId, ty: TermId) {
        let expr = self.engine.program.exprs[site];
        let (Tag::If, &[mut test, then, otherwise]) =
            (self.tree.tag(expr.node), self.tree.children(expr.node))
        else {
            return;
        };
        if let (Tag::Test, &[inner]) = (self.tree.tag(test), self.tree.children(test)) {
            test = inner;
        }
        let (name, boolean) = (self.fresh_name(Name::TEST), self.engine.boolean_type());
        let (boolean, named) = (self.for_stock(boolean, site), self.identifier(name));
        let parts = [self.node(Tag::Test, &[named]), then, otherwise];
        let statements = [self.definition(name, Some(boolean), test), self.node(Tag::If, &parts)];
        self.replace_by_call(site, ty, &statements);
        self.summarize(expr.position, Change::NameTest);
    }

    fn replace_by_call(&mut self, site: ExprId, ty: TermId, statements: &[NodeId]) {
        let parts =
            [self.node(Tag::Comma, &[]), self.for_stock(ty, site), self.node(Tag::Sequence, statements)];
        let function = self.node(Tag::Lambda, &parts);
        let call = self.call(function, []);
        // Without the dot, the stock compiler warns of a missing `;`.
        self.tree.set_style(call, Style::Dot);
        self.edits.push((Rank::Innermost, self.engine.program.exprs[site].node, Edit::Replace(call)));
    }
}
