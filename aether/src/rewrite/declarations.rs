//! Writes the terms that declare names: function types, records, functions and categories.

use super::Rewriter;
use super::express::Writing;
use crate::blocks::{BlockId, DefId, ExprId};
use crate::core::{Compound, Telescope, Term, TermId, TermVec};
use crate::names::Name;
use ast_import::{NodeId, Tag};

/// Writes the body of a function, given its parameters and its result type.
type Body<'b, R> = &'b mut dyn FnMut(&mut R, &[TermId], TermId, &mut Writing) -> NodeId;

impl Rewriter<'_, '_> {
    pub(super) fn map_type(
        &mut self,
        parameters: &Telescope,
        result: TermId,
        writing: &mut Writing,
    ) -> NodeId {
        let outer = writing.bound.len();
        let (declarations, variables) = self.declarations(parameters, &[result], false, false, writing);
        let result = self.engine.instantiate(result, parameters.binder, &variables);
        let from = if let [only] = declarations[..] { only } else { self.node(Tag::Comma, &declarations) };
        let (arrow, to) = (self.identifier(Name::ARROW), self.express_type(result, writing));
        writing.bound.truncate(outer);
        self.call(arrow, [from, to])
    }

    pub(super) fn compound_type(
        &mut self,
        kind: Compound,
        fields: &Telescope,
        writing: &mut Writing,
    ) -> NodeId {
        let (outer, labelled) = (writing.bound.len(), kind.is_labelled());
        let (declarations, _) = self.declarations(fields, &[], labelled, false, writing);
        writing.bound.truncate(outer);
        let constructor = self.identifier(match kind {
            Compound::Record => Name::RECORD,
            Compound::Union => Name::UNION,
            Compound::Enumeration => Name::ENUMERATION,
            Compound::Cross => Name::CROSS,
            Compound::Multiple => return self.node(Tag::Comma, &declarations),
        });
        self.call(constructor, declarations)
    }

    /// Opens a telescope. A binder gets a new name if its own is taken there or in `scope`.
    fn declarations(
        &mut self,
        fields: &Telescope,
        scope: &[TermId],
        labelled: bool,
        all_named: bool,
        writing: &mut Writing,
    ) -> (Vec<NodeId>, TermVec) {
        let variables = self.engine.open(fields);
        let mut names = Vec::new();
        for (field, &variable) in fields.fields.iter().zip(&variables) {
            let is_taken = |this: &Self, site: ExprId| {
                let program = &this.engine.program;
                let in_signature = writing.bound.iter().any(|bound| bound.1 == Name::SELF);
                let is_local = |id: &DefId| program.definitions[*id].block > BlockId::TOP;
                let means_other = |term| match term {
                    Term::Variable(id) => {
                        program.definitions[id].name == field.name
                            && program.encloses(program.definitions[id].block, program.exprs[site].block)
                            && Some(program.definitions[id].block) != fields.binder
                    }
                    Term::Export { name, .. } => name == field.name,
                    _ => false,
                };
                // An export's parameters must keep the names that its definition has, if they can.
                (!in_signature && program.targets(field.name, site).definitions.iter().any(is_local))
                    || writing.bound.iter().any(|bound| bound.1 == field.name)
                    || fields
                        .fields
                        .iter()
                        .map(|field| &field.ty)
                        .chain(scope)
                        .any(|&ty| this.engine.terms.any(ty, means_other))
            };
            let is_needed = field.depended_upon || all_named || field.default.is_some();
            let name = match writing.site {
                Some(site) if !labelled && (field.name == Name::ANONYMOUS || is_taken(self, site)) => {
                    if is_needed {
                        self.fresh_name(field.name)
                    } else {
                        Name::ANONYMOUS
                    }
                }
                _ => field.name,
            };
            writing.bound.push((variable, name));
            names.push(name);
        }
        let mut declarations = Vec::new();
        for (field, name) in fields.fields.iter().zip(names) {
            let ty = self.engine.instantiate(field.ty, fields.binder, &variables);
            let is_erased = labelled && writing.site.is_some() && self.stock().is_erased_field(fields, field);
            let mut node =
                if is_erased { self.identifier(Name::POINTER) } else { self.express_type(ty, writing) };
            if name != Name::ANONYMOUS {
                let name = self.identifier(name);
                node = self.node(Tag::Declare, &[name, node]);
            }
            if let Some(default) = field.default {
                let default = self.engine.instantiate(default, fields.binder, &variables);
                let default = self.express_as(default, ty, writing);
                node = self.node(Tag::Define, &[node, default]);
            }
            declarations.push(node);
        }
        (declarations, variables)
    }

    /// A function of type `signature`, whose parameters must not hide the names in `uses`.
    pub(super) fn function(
        &mut self,
        signature: TermId,
        uses: TermId,
        writing: &mut Writing,
        body: Body<Self>,
    ) -> NodeId {
        let Term::Map { parameters, result } = self.engine.terms.get(signature) else {
            return self.unwritable(writing);
        };
        let (parameters, outer) = (self.engine.terms.telescope(parameters), writing.bound.len());
        let (declarations, variables) = self.declarations(&parameters, &[result, uses], false, true, writing);
        let result = self.engine.instantiate(result, parameters.binder, &variables);
        let children = [
            self.node(Tag::Comma, &declarations),
            self.express_type(result, writing),
            body(self, &variables, result, writing),
        ];
        writing.bound.truncate(outer);
        self.node(Tag::Lambda, &children)
    }

    /// `name: ty == value`. Without a type, `value` is a function whose header gives it.
    pub(super) fn definition(&mut self, name: Name, ty: Option<NodeId>, value: NodeId) -> NodeId {
        let ty = ty
            .or_else(|| pretend_export::add_header_type(&mut self.tree, value))
            .unwrap_or_else(|| self.absent());
        let name = self.identifier(name);
        let declaration = self.node(Tag::Declare, &[name, ty]);
        self.node(Tag::Define, &[declaration, value])
    }

    /// `add {}` or `with {}`.
    pub(super) fn empty(&mut self, tag: Tag) -> NodeId {
        let children = [self.absent(), self.node(Tag::Sequence, &[])];
        self.node(tag, &children)
    }

    /// An anonymous category: its named parents, and the exports that it adds.
    pub(super) fn category(&mut self, category: TermId, writing: &mut Writing) -> NodeId {
        let own = self.engine.fresh_variable(Name::SELF, TermId::TYPE);
        let Ok(members) = self.engine.members(category, own) else { return self.unwritable(writing) };
        writing.bound.push((own, Name::SELF));
        let (mut parents, mut items) = (Vec::new(), Vec::new());
        for (parent, conditions, _) in members.ancestors.iter().filter(|ancestor| !ancestor.2) {
            let node = self.express(*parent, writing);
            if conditions.is_empty() {
                parents.push(node)
            } else {
                items.push(self.conditional(conditions, node, writing))
            }
        }
        for member in members.exports.iter().filter(|member| !member.nominal) {
            let Ok(ty) = self.engine.member_type(member) else { continue };
            let name = self.identifier(member.name);
            let node = self.wrap(Tag::Declare, name, ty, writing);
            items.push(self.conditional(&member.conditions, node, writing));
        }
        writing.bound.pop();
        let base = match parents[..] {
            [only] if items.is_empty() => return only,
            [] => self.absent(),
            [only] => only,
            _ => {
                let join = self.identifier(Name::JOIN);
                self.call(join, parents)
            }
        };
        let body = self.node(Tag::Sequence, &items);
        self.node(Tag::With, &[base, body])
    }

    fn conditional(
        &mut self,
        conditions: &[(TermId, bool)],
        mut node: NodeId,
        writing: &mut Writing,
    ) -> NodeId {
        for &(test, outcome) in conditions.iter().rev() {
            let test = if outcome { test } else { self.engine.term(Term::Not(test)) };
            let children = [self.express_test(test, writing), node, self.absent()];
            node = self.node(Tag::If, &children);
        }
        node
    }
}
