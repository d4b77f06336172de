//! Moves an expression into a function of its own, which is called on the spot.

use super::changes::{Change, Clash};
use super::{Rank, Rewriter};
use crate::blocks::{ExprId, ExprKind};
use crate::core::{Term, TermId};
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
        let call = self.called_on_the_spot(site, ty, &statements);
        self.edits.push((Rank::Innermost, expr.node, Edit::Replace(call)));
        self.summarize(expr.position, Change::Enclose);
    }

    /// `{ c => a; b }` for `if c then a else b`.
    pub(super) fn write_as_exit(&mut self, site: ExprId, names_test: bool) {
        let expr = self.engine.program.exprs[site];
        let (Tag::If, &[mut test, then, otherwise]) =
            (self.tree.tag(expr.node), self.tree.children(expr.node))
        else {
            return;
        };
        let [then, otherwise] = [then, otherwise]
            .map(|own| if self.tree.tag(own) == Tag::Exit { self.node(Tag::Sequence, &[own]) } else { own });
        let mut statements = Vec::new();
        if let (true, ExprKind::If(conditional), &[inner]) = (names_test, expr.kind, self.tree.children(test))
        {
            let (name, boolean) = (self.fresh_name(Name::TEST), self.engine.boolean_type());
            let (named, boolean) = (self.identifier(name), self.for_stock(boolean, site));
            let declaration = self.node(Tag::Declare, &[named, boolean]);
            let tag = if self.engine.program.definitions[conditional.condition].in_loop {
                Tag::Assign
            } else {
                Tag::Define
            };
            statements.push(self.node(tag, &[declaration, inner]));
            test = self.node(Tag::Test, &[named]);
        }
        statements.push(self.tree.add(Tag::Exit, &[test, then], expr.position));
        statements.extend(Some(otherwise).filter(|&own| self.tree.tag(own) != Tag::Nothing));
        let sequence = self.tree.add(Tag::Sequence, &statements, expr.position);
        self.edits.push((Rank::Innermost, expr.node, Edit::Replace(sequence)));
        self.summarize(expr.position, Change::Exit);
    }

    /// `result where result == name`, for the name at `site`.
    pub(super) fn alias(&mut self, site: ExprId, ty: Option<TermId>) {
        let expr = self.engine.program.exprs[site];
        let ExprKind::Name(name) = expr.kind else { return };
        let local = self.fresh_name(Name::RESULT);
        let [mut defined, used, value] = [local, local, name].map(|own| self.identifier(own));
        if let Some(ty) = ty {
            let ty = self.for_stock(ty, site);
            defined = self.node(Tag::Declare, &[defined, ty]);
        }
        let definition = self.node(Tag::Define, &[defined, value]);
        let aliased = self.node(Tag::Where, &[definition, used]);
        self.edits.push((Rank::Innermost, expr.node, Edit::Replace(aliased)));
        self.summarize(expr.position, Change::Alias(name));
    }

    /// `(copy$String)("text")`, for the literal at `site`.
    pub(super) fn copy_literal(&mut self, site: ExprId) {
        let (expr, name) = (self.engine.program.exprs[site], self.engine.program.names.intern(b"copy"));
        let string = self.engine.library_type(Name::STRING);
        let (callee, text) =
            (self.qualified(site, name, string, None), self.tree.node_text(expr.node).to_vec());
        let literal = self.tree.add_leaf(Tag::LitString, &text, expr.position);
        let call = self.call(callee, [literal]);
        self.edits.push((Rank::Innermost, expr.node, Edit::Replace(call)));
        self.summarize(expr.position, Change::Copy);
    }

    /// `((m: N): T +-> name$D).(n)` for the export at `site`, if its `domain` can be made only under a test of `n`.
    /// The compiler then makes the domain in that function, and not where the enclosing one starts.
    pub(super) fn made_in_branch(&mut self, site: ExprId, name: Name, domain: TermId) -> Option<NodeId> {
        let tested = Some(self.stock().tested_arguments(site, domain)).filter(|own| !own.is_empty())?;
        let export = self.engine.typed().meaning(site)?;
        let (ty, types) = (
            self.engine.type_of(export).ok()?,
            tested.iter().map(|&id| self.engine.known_type(id)).collect::<Option<Vec<_>>>()?,
        );
        Some(self.writing_at(site, domain, |this, writing| {
            let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
            for (&id, ty) in tested.iter().zip(types) {
                let (variable, fresh) = (
                    this.engine.term(Term::Variable(id)),
                    this.fresh_name(this.engine.program.definitions[id].name),
                );
                let parameter = this.identifier(fresh);
                parameters.push(this.wrap(Tag::Declare, parameter, ty, writing));
                arguments.push(this.express(variable, writing));
                writing.bound.push((variable, fresh));
            }
            let bare = this.identifier(name);
            let parts = [
                this.node(Tag::Comma, &parameters),
                this.express_type(ty, writing),
                this.wrap(Tag::Qualify, bare, domain, writing),
            ];
            // The compiler needs the `pretend` to call a literal whose type is dependent.
            let (literal, arrow) = (this.node(Tag::Lambda, &parts), this.identifier(Name::ARROW));
            let ty = this.call(arrow, [parts[0], parts[1]]);
            let function = this.node(Tag::PretendTo, &[literal, ty]);
            let call = this.call(function, arguments);
            this.tree.set_style(call, Style::Dot);
            call
        }))
    }

    /// `((): T +-> { statements }).()`, for the place of `site`.
    pub(super) fn called_on_the_spot(&mut self, site: ExprId, ty: TermId, statements: &[NodeId]) -> NodeId {
        let parts =
            [self.node(Tag::Comma, &[]), self.for_stock(ty, site), self.node(Tag::Sequence, statements)];
        let function = self.node(Tag::Lambda, &parts);
        let call = self.call(function, []);
        // Without the dot, the stock compiler warns of a missing `;`.
        self.tree.set_style(call, Style::Dot);
        call
    }
}
