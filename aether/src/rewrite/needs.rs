//! The edit for each rewriting that the checker asked for, and its reason.

use super::Rewriter;
use crate::blocks::{BlockId, DefId, Definition, ExprId, ExprKind};
use crate::check::Need;
use crate::names::Name;
use crate::terms::{Term, TermId};
use ast_import::{NodeId, Tag};
use indexmap::IndexMap;
use pretend_export::Edit;
use rustc_hash::FxHashSet;

impl Rewriter<'_, '_> {
    pub(super) fn meet_needs(&mut self) {
        let (mut needs, mut seen) = (Vec::new(), FxHashSet::default());
        for findings in self
            .engine
            .units()
            .map(|unit| &self.engine.checker.findings[unit])
            .filter(|own| own.is_verified())
        {
            needs.extend(&findings.needs);
        }
        self.pretend_components(&mut needs);
        for (site, need) in needs {
            let once_only = matches!(need, Need::Synthesize(_));
            if seen.insert((Some(site).filter(|_| !once_only), need)) {
                self.meet(site, need);
            }
        }
    }

    /// The values of `(a, b) := f()` have no expressions of their own, so one `pretend` on the call serves all.
    fn pretend_components(&mut self, needs: &mut Vec<(ExprId, Need)>) {
        let mut sources: IndexMap<DefId, Vec<(u32, TermId)>> = IndexMap::new();
        needs.retain(|&(site, need)| match (self.engine.program.exprs[site].kind, need) {
            (ExprKind::Component { source, index, .. }, Need::Pretend { to, .. }) => {
                sources.entry(source).or_default().push((index, to));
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
                    needs.push((
                        site,
                        Need::Pretend { from, to: self.engine.compound_of(kind, &types), restrict: false },
                    ));
                }
                _ => self.cannot_write(site, from),
            }
        }
    }

    pub(super) fn edit_at(&mut self, site: ExprId, edit: Edit, change: String, reason: impl Into<String>) {
        let expr = self.engine.program.exprs[site];
        self.edits.push((expr.node, edit));
        self.summarize(expr.position, change, reason);
    }

    fn meet(&mut self, site: ExprId, need: Need) {
        let node = self.engine.program.exprs[site].node;
        match need {
            Need::Pretend { from, to, restrict } => {
                if restrict {
                    let from = self.for_stock(from, site);
                    self.edits.push((node, Edit::Restrict(from)));
                }
                let (target, [from, to]) = (
                    self.type_of_variable_assigned(site, to).unwrap_or_else(|| self.for_stock(to, site)),
                    [from, to].map(|ty| self.engine.show(ty)),
                );
                self.edit_at(
                    site,
                    Edit::Pretend(target),
                    format!("pretend {to}"),
                    match from == to {
                        true if matches!(self.engine.program.exprs[site].kind, ExprKind::Add(_)) => {
                            "the stock compiler takes the exports of an `add` in a branch to be conditional"
                                .into()
                        }
                        true => "the stock compiler confuses a name in this type with another".into(),
                        false => format!("`{from}` is `{to}` only after evaluation"),
                    },
                );
            }
            Need::Choose(ty) | Need::Widen(ty) => {
                let reason = match need {
                    Need::Choose(_) => "the stock compiler cannot tell which meaning fits",
                    _ => "the stock compiler finds no common category for the branches",
                };
                let (target, ty) = (self.for_stock(ty, site), self.engine.show(ty));
                self.edit_at(site, Edit::Restrict(target), format!("@ {ty}"), reason);
            }
            Need::Qualify { name, domain, assume } => self.qualify(site, name, domain, assume),
            Need::Import(domain) => self.import_for(site, domain),
            Need::Inherited { with, name } => self.inherit(site, with, name),
            Need::Replace(ty) => {
                let (written, ty) = (self.for_stock(ty, site), self.engine.show(ty));
                if written != node {
                    self.edit_at(
                        site,
                        Edit::Replace(written),
                        format!("write {ty}"),
                        "the compiled program needs this type as it evaluates",
                    );
                }
            }
            Need::ExplicitField { record, label } => {
                let Some(&whole) = self.tree.children(node).first() else { return };
                let (apply, record) = (self.identifier(Name::APPLY), self.for_stock(record, site));
                let children = [self.node(Tag::Qualify, &[apply, record]), whole, self.selector(label)];
                let (call, label) =
                    (self.node(Tag::Apply, &children), self.engine.program.names.text(label).into_owned());
                let reason = format!("a type reads `{label}`, and no import can stand in a type");
                self.edit_at(site, Edit::Replace(call), format!("read {label} by apply"), reason);
            }
            Need::Rename(hider) => {
                self.rename(hider, "it hides the label of a field");
            }
            Need::Undeclare(function) => {
                let definition = &self.engine.program.definitions[function];
                let (name, position) = (definition.node, definition.position);
                let change =
                    format!("write {} == (...) +-> ...", self.engine.program.names.text(definition.name));
                self.edits.extend(
                    self.tree
                        .children(definition.statement)
                        .first()
                        .map(|&declaration| (declaration, Edit::Replace(name))),
                );
                self.summarize(
                    position,
                    change,
                    "the stock compiler takes two copies of a parameter's `with` for two categories",
                );
            }
            Need::Erase { from } => {
                let (from, pointer) = (self.for_stock(from, site), self.identifier(Name::POINTER));
                self.edits.push((node, Edit::Restrict(from)));
                self.edit_at(
                    site,
                    Edit::Pretend(pointer),
                    "pretend Pointer".into(),
                    "the field that takes it is erased",
                );
            }
            Need::EraseType => {
                let pointer = self.identifier(Name::POINTER);
                let reason = "the stock compiler crashes on a type that depends on a field";
                self.edit_at(site, Edit::Replace(pointer), "write Pointer".into(), reason);
            }
            Need::Delay(ty) => self.delay(
                site,
                ty,
                "the optimiser fails on a domain's constant that calls an outer function",
            ),
            Need::Relay(ty) => self.delay(site, ty, "the optimiser warns of a record that has two formats"),
            Need::Enclose(ty) => self.enclose(site, ty),
            Need::NameTest(ty) => self.name_test(site, ty),
            Need::Refute => {
                let operands = self.tree.children(node).to_vec();
                let operands = [self.node(Tag::Has, &operands), self.identifier(Name::FALSE)]
                    .map(|operand| self.node(Tag::Test, &[operand]));
                let (test, reason) =
                    (self.node(Tag::And, &operands), "the compiled `has` ignores the values in a category");
                self.edit_at(site, Edit::Replace(test), "and false".into(), reason);
            }
            Need::Synthesize(add) => self.declare_exports(site, add),
            Need::Bridge { .. } | Need::Stub { .. } | Need::Implied { .. } | Need::Rewrite => {}
        }
    }

    /// The stock compiler takes `x := e pretend T` to declare `x` again, so `T` must be spelt as it was.
    fn type_of_variable_assigned(&self, site: ExprId, ty: TermId) -> Option<NodeId> {
        let program = &self.engine.program;
        let mut target =
            program.exprs[site.index() + 1..].iter().take(2).find_map(|expr| match expr.kind {
                ExprKind::Assign { target, value } if value == site => Some(target),
                _ => None,
            })?;
        if let ExprKind::Restrict { value, .. } = program.exprs[target].kind {
            target = value;
        }
        let Term::Variable(id) = self.engine.terms.get(self.engine.checker.bindings[target]?) else {
            return None;
        };
        let Definition { ty: declared, value, .. } = program.definitions[id];
        let written = declared.or_else(|| program.evident_type(value?))?;
        (self.engine.known_type(id) == Some(ty)).then_some(program.exprs[written].node)
    }

    fn qualify(&mut self, site: ExprId, name: Name, domain: TermId, assume: Option<TermId>) {
        let mut origin = self.for_stock(domain, site);
        let mut reason = "the stock compiler does not see which domain this is from";
        if let Some(ty) = assume {
            let (export, ty, base) = (self.identifier(name), self.for_stock(ty, site), self.absent());
            let declaration = self.node(Tag::Declare, &[export, ty]);
            let category = self.node(Tag::With, &[base, declaration]);
            origin = self.node(Tag::PretendTo, &[origin, category]);
            reason = "the domain has this export only by evaluation";
        }
        let bare = self.identifier(name);
        let qualified = self.node(Tag::Qualify, &[bare, origin]);
        let domain = self.engine.show(domain);
        let change = format!("write {}${domain}", self.engine.program.names.text(name));
        self.edit_at(site, Edit::Replace(qualified), change, reason);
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
        let (written, shown) = (self.for_stock(exports, site), self.engine.show(exports));
        self.edit_at(
            site,
            Edit::Replace(written),
            format!("write {shown}"),
            "the exports of this `add` are used, and `Type` declares none",
        );
    }
}
