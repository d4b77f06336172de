//! The edit for each rewriting that an expression needs.

use super::changes::{Change, Clash};
use super::{Rank, Rewriter};
use crate::blocks::{BlockId, DefId, Definition, ExprId, ExprKind};
use crate::core::{Term, TermId, TermList};
use crate::names::Name;
use crate::stock::Need;
use ast_import::{NodeId, Tag};
use indexmap::IndexMap;
use pretend_export::Edit;
use rustc_hash::FxHashSet;

impl Rewriter<'_, '_> {
    pub(super) fn meet_needs(&mut self, mut needs: Vec<(ExprId, Need)>) {
        let (whole_calls, mut seen) = (self.pretend_components(&mut needs), FxHashSet::default());
        for (site, need) in needs {
            let once_only = matches!(need, Need::Synthesize(_));
            if seen.insert((Some(site).filter(|_| !once_only), need)) && !self.engine.options.is_cancelled() {
                self.meet(site, need);
            }
        }
        whole_calls.into_iter().for_each(|(site, types)| self.pretend(site, types, false));
    }

    /// The values of `(a, b) := f()` have no expressions of their own, so one `pretend` on the call serves all.
    fn pretend_components(&mut self, needs: &mut Vec<(ExprId, Need)>) -> Vec<(ExprId, (TermId, TermId))> {
        let mut whole_calls = Vec::new();
        let mut sources: IndexMap<DefId, Vec<(u32, TermId)>> = IndexMap::new();
        needs.retain(|&(site, need)| match (self.engine.program.exprs[site].kind, need) {
            (ExprKind::Component { source, index, .. }, Need::Pretend { ground, .. }) => {
                sources.entry(source).or_default().push((index, ground.types().1));
                false
            }
            _ => true,
        });
        for (source, changes) in sources {
            let (Some(site), Some(from)) =
                (self.engine.program.definitions[source].value, self.engine.known_type(source))
            else {
                continue;
            };
            match self.engine.compound_shape(from) {
                Ok(Some((kind, fields, _))) if fields.binder.is_none() => {
                    let mut types: Vec<TermId> = fields.fields.iter().map(|field| field.ty).collect();
                    changes.into_iter().for_each(|(index, to)| types[index as usize] = to);
                    whole_calls.push((site, (from, self.engine.compound_of(kind, &types))));
                }
                _ => self.cannot_write(site, from),
            }
        }
        whole_calls
    }

    pub(super) fn edit_at(&mut self, site: ExprId, edit: Edit, change: Change) {
        let expr = self.engine.program.exprs[site];
        self.edit(expr.node, edit);
        self.summarize(expr.position, change);
    }

    fn meet(&mut self, site: ExprId, need: Need) {
        let node = self.engine.program.exprs[site].node;
        match need {
            Need::Pretend { ground, restrict } => self.pretend(site, ground.types(), restrict),
            Need::Choose(ty) => self.restrict(site, ty, Change::Choose(ty)),
            Need::Widen(ty) => self.restrict(site, ty, Change::Widen(ty)),
            Need::Qualify { name, domain, assume } => {
                let delayed = assume.is_none().then(|| self.made_in_branch(site, name, domain)).flatten();
                let qualified = delayed.unwrap_or_else(|| self.qualified(site, name, domain, assume));
                self.edit_at(
                    site,
                    Edit::Replace(qualified),
                    Change::Qualify { name, domain, is_assumed: assume.is_some() },
                );
            }
            Need::Import(domain) => self.import_for(site, domain),
            Need::Inherited { with, name } => self.inherit(site, with, name),
            Need::Replace(ty) => {
                let written = self.for_stock(ty, site);
                if written != node {
                    self.edit_at(site, Edit::Replace(written), Change::WriteType(ty));
                }
            }
            Need::ExplicitField { record, label } => {
                let Some(&whole) = self.tree.children(node).first() else { return };
                let (apply, record) = (self.identifier(Name::APPLY), self.for_stock(record, site));
                let children = [self.node(Tag::Qualify, &[apply, record]), whole, self.selector(label)];
                let call = self.node(Tag::Apply, &children);
                self.edit_at(site, Edit::Replace(call), Change::ReadByApply(label));
            }
            Need::Rename(hider) => _ = self.rename(hider, Clash::Label),
            Need::Undeclare(function) => {
                let Definition { name, node, position, statement, .. } =
                    self.engine.program.definitions[function];
                if let Some(&declaration) = self.tree.children(statement).first() {
                    self.edit(declaration, Edit::Replace(node));
                }
                self.summarize(position, Change::Undeclare(name));
            }
            Need::Erase { from } => {
                let (from, pointer) = (self.for_stock(from, site), self.identifier(Name::POINTER));
                self.edit(node, Edit::Restrict(from));
                self.edit_at(site, Edit::Pretend(pointer), Change::Erase);
            }
            Need::EraseType => {
                let pointer = self.identifier(Name::POINTER);
                self.edit_at(site, Edit::Replace(pointer), Change::EraseType);
            }
            Need::Delay(ty) => self.delay(site, ty, Change::Delay),
            Need::Alias(ty) => self.alias(site, ty),
            Need::Relay(ty) => self.delay(site, ty, Change::Relay),
            Need::EncloseKeyword(ty) => self.delay(site, ty, Change::EncloseKeyword),
            Need::Copy => self.copy_literal(site),
            Need::Enclose(ty) => self.enclose(site, ty),
            Need::Exit { names_test } => self.write_as_exit(site, names_test),
            Need::ExplicitApply { domain, assume } => {
                let (callee, operands) =
                    (self.qualified(site, Name::APPLY, domain, assume), self.tree.children(node).to_vec());
                let call = self.call(callee, operands);
                self.edit_at(
                    site,
                    Edit::Replace(call),
                    Change::Qualify { name: Name::APPLY, domain, is_assumed: assume.is_some() },
                );
            }
            Need::Defaults { map, arguments } => self.write_defaults(site, map, arguments),
            Need::Refute => {
                let operands = self.tree.children(node).to_vec();
                let operands = [self.node(Tag::Has, &operands), self.identifier(Name::FALSE)]
                    .map(|operand| self.node(Tag::Test, &[operand]));
                let test = self.node(Tag::And, &operands);
                self.edit_at(site, Edit::Replace(test), Change::Refute);
            }
            Need::Synthesize(add) => self.declare_exports(site, add),
            Need::Rewrite => {}
        }
    }

    fn pretend(&mut self, site: ExprId, (from, to): (TermId, TermId), restrict: bool) {
        let expr = self.engine.program.exprs[site];
        if restrict {
            let from = self.for_stock(from, site);
            self.edit(expr.node, Edit::Restrict(from));
        }
        let target = self.type_of_variable_assigned(site, to).unwrap_or_else(|| self.for_stock(to, site));
        let is_add = matches!(expr.kind, ExprKind::Add(_));
        self.edit_at(site, Edit::Pretend(target), Change::Pretend { from, to, is_add });
    }

    fn restrict(&mut self, site: ExprId, ty: TermId, change: Change) {
        let target = self.for_stock(ty, site);
        self.edit_at(site, Edit::Restrict(target), change);
    }

    /// The stock compiler takes `x := e pretend T` to declare `x` again, so `T` must be spelt as it was.
    fn type_of_variable_assigned(&self, site: ExprId, ty: TermId) -> Option<NodeId> {
        let program = &self.engine.program;
        let mut target =
            (1..=2).find_map(|offset| match program.exprs.get(ExprId(site.0 + offset))?.kind {
                ExprKind::Assign { target, value } if value == site => Some(target),
                _ => None,
            })?;
        if let ExprKind::Restrict { value, .. } = program.exprs[target].kind {
            target = value;
        }
        let Term::Variable(id) = self.engine.terms.get(self.engine.typed().meaning(target)?) else {
            return None;
        };
        let Definition { ty: declared, value, .. } = program.definitions[id];
        let written = declared.or_else(|| program.evident_type(value?))?;
        (self.engine.known_type(id) == Some(ty)).then_some(program.exprs[written].node)
    }

    pub(super) fn qualified(
        &mut self,
        site: ExprId,
        name: Name,
        domain: TermId,
        assume: Option<TermId>,
    ) -> NodeId {
        let mut origin = self.for_stock(domain, site);

        if let Some(ty) = assume {
            let (export, ty, base) = (self.identifier(name), self.for_stock(ty, site), self.absent());
            let declaration = self.node(Tag::Declare, &[export, ty]);
            let category = self.node(Tag::With, &[base, declaration]);
            origin = self.node(Tag::PretendTo, &[origin, category]);
        }
        let bare = self.identifier(name);
        self.node(Tag::Qualify, &[bare, origin])
    }

    /// Adds the `arguments` that the call at `site` leaves out, by keyword if it has any.
    fn write_defaults(&mut self, site: ExprId, map: TermId, arguments: TermList) {
        let (expr, values) = (self.engine.program.exprs[site], self.engine.terms.list_vec(arguments));
        let (ExprKind::Apply { arguments, .. }, Term::Map { parameters, .. }) =
            (expr.kind, self.engine.terms.get(map))
        else {
            return;
        };
        let (given, parameters) =
            (self.engine.program.list(arguments), self.engine.terms.telescope(parameters));
        let by_keyword =
            given.iter().any(|&own| matches!(self.engine.program.exprs[own].kind, ExprKind::Keyword { .. }));
        let (arranged, mut children) = (
            self.engine.arrange(&parameters, &given).unwrap_or_default(),
            self.tree.children(expr.node).to_vec(),
        );
        for ((field, &value), _) in
            parameters.fields.iter().zip(&values).zip(arranged).filter(|own| own.1.is_none())
        {
            let wanted = self.engine.instantiate(field.ty, parameters.binder, &values);
            let parts = [
                self.identifier(field.name),
                self.writing_at(site, value, |this, writing| this.express_as(value, wanted, writing)),
            ];
            children.push(if by_keyword { self.node(Tag::Define, &parts) } else { parts[1] });
        }
        let call = self.tree.add(Tag::Apply, &children, expr.position);
        self.edits.push((Rank::Innermost, expr.node, Edit::Replace(call)));
        self.summarize(expr.position, Change::WriteDefaults);
    }

    /// Writes the `with` of an `add` whose declared type is only `Type`.
    fn declare_exports(&mut self, used_at: ExprId, add: BlockId) {
        let program = &self.engine.program;
        let owner = program.blocks[add].owner.map(|owner| &program.definitions[owner]);
        let (mut ty, mut value) = (owner.and_then(|owner| owner.ty), owner.and_then(|owner| owner.value));
        while let Some(kind) = value.map(|value| program.exprs[value].kind) {
            match kind {
                ExprKind::Lambda(lambda) => {
                    (ty, value) = (
                        lambda.result.and_then(|result| program.definitions[result].value),
                        Some(lambda.body),
                    )
                }
                ExprKind::Sequence { value: inner, .. } | ExprKind::Where { body: inner, .. } => {
                    value = Some(inner)
                }
                _ => break,
            }
        }
        let is_direct =
            value.is_some_and(|value| matches!(program.exprs[value].kind, ExprKind::Add(own) if own == add));
        let (site, exports) =
            (ty.filter(|_| is_direct && program.is_own(add)), self.engine.term(Term::ExportsOf(add)));
        let Some(site) = site else { return self.cannot_write(used_at, exports) };
        let written = self.for_stock(exports, site);
        self.edit_at(site, Edit::Replace(written), Change::WriteExports(exports));
    }
}
