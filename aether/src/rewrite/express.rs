//! Writes a term as syntax: plainly for a person, or with all that the stock compiler needs to read it.
//!
//! Terms hold no conversions. Those are put in here, wherever the written type of a part is not the type
//! that its place wants.

use super::Rewriter;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId};
use crate::core::{Binding, Compound, Field, LiteralType, Telescope, Term, TermId};
use crate::names::Name;
use ast_import::{NodeId, Style, Tag, with_stack};

/// How many nodes a type may have in a message, and in an export.
const READABLE_NODES: usize = 400;
const WRITABLE_NODES: usize = 200_000;

/// The writing of one term.
pub struct Writing {
    /// Where the syntax will stand, if it is for the stock compiler.
    pub site: Option<ExprId>,
    /// The binders that have been opened, with the names that they got.
    pub bound: Vec<(TermId, Name)>,
    inlining: Vec<DefId>,
    nodes_left: usize,
    failed: bool,
}

impl Writing {
    fn new(site: Option<ExprId>, nodes_left: usize) -> Writing {
        Writing { site, bound: Vec::new(), inlining: Vec::new(), nodes_left, failed: false }
    }
}

impl Rewriter<'_, '_> {
    /// Syntax for a person, and whether some of it is left out.
    pub(super) fn for_reading(&mut self, term: TermId, in_full: bool) -> (NodeId, bool) {
        let mut writing = Writing::new(None, if in_full { WRITABLE_NODES } else { READABLE_NODES });
        (self.express(term, &mut writing), writing.failed)
    }

    /// Syntax that means `term` at `site`.
    pub(super) fn for_stock(&mut self, term: TermId, site: ExprId) -> NodeId {
        self.writing_at(site, term, |this, writing| this.express_type(term, writing))
    }

    pub(super) fn express_type(&mut self, ty: TermId, writing: &mut Writing) -> NodeId {
        if writing.site.is_some() && self.stock().is_erased(ty) {
            self.identifier(Name::POINTER)
        } else {
            self.express(ty, writing)
        }
    }

    pub(super) fn writing_at(
        &mut self,
        site: ExprId,
        subject: TermId,
        write: impl FnOnce(&mut Self, &mut Writing) -> NodeId,
    ) -> NodeId {
        let mut writing = Writing::new(Some(site), WRITABLE_NODES);
        let node = write(self, &mut writing);
        if writing.failed {
            self.cannot_write(site, subject);
        }
        node
    }

    pub(super) fn unwritable(&mut self, writing: &mut Writing) -> NodeId {
        writing.failed = true;
        self.tree.add_leaf(Tag::Id, b"?", None)
    }

    pub(super) fn express(&mut self, term: TermId, writing: &mut Writing) -> NodeId {
        if writing.nodes_left == 0 {
            return self.unwritable(writing);
        }
        writing.nodes_left -= 1;
        with_stack(|| self.express_form(term, writing))
    }

    /// `term`, where a value of type `wanted` must stand.
    pub(super) fn express_as(&mut self, term: TermId, wanted: TermId, writing: &mut Writing) -> NodeId {
        let node = self.express(term, writing);
        let Some(own) = writing.site.and_then(|_| self.engine.type_of(term).ok()) else { return node };
        if wanted == TermId::NO_VALUE || self.stock().accepts(term, own, wanted) {
            return node;
        }
        let is_plural = matches!(self.engine.terms.get(term), Term::Literal(..) | Term::If { .. });
        let node = if is_plural && self.tree.tag(node) != Tag::RestrictTo {
            self.wrap(Tag::RestrictTo, node, own, writing)
        } else {
            node
        };
        self.wrap(Tag::PretendTo, node, wanted, writing)
    }

    pub(super) fn wrap(&mut self, tag: Tag, node: NodeId, ty: TermId, writing: &mut Writing) -> NodeId {
        let ty = self.express_type(ty, writing);
        self.node(tag, &[node, ty])
    }

    pub(super) fn express_test(&mut self, test: TermId, writing: &mut Writing) -> NodeId {
        let boolean = self.engine.boolean_type();
        let node = self.express_as(test, boolean, writing);
        self.node(Tag::Test, &[node])
    }

    fn express_form(&mut self, id: TermId, writing: &mut Writing) -> NodeId {
        match self.engine.terms.get(id) {
            Term::Type => self.identifier(Name::TYPE),
            Term::Category => self.identifier(Name::CATEGORY),
            Term::Exit => self.identifier(Name::EXIT),
            Term::Never => self.node(Tag::Never, &[]),
            Term::Boolean(value) => self.identifier(if value { Name::TRUE } else { Name::FALSE }),
            Term::Literal(kind, text) => self.literal(kind, text, writing),
            Term::Variable(definition) => self.variable(id, definition, false, writing),
            Term::Export { .. } => self.export(id, false, writing),
            Term::Apply { callee, arguments } => {
                self.application(callee, &self.engine.terms.list_vec(arguments), writing)
            }
            Term::Spread { callee, values } => {
                let (callee, values) = (self.express(callee, writing), self.express(values, writing));
                self.call(callee, [values])
            }
            Term::Lambda { binder, signature, body } => {
                self.function(signature, body, writing, &mut |this, arguments, result, writing| {
                    let body = this.engine.instantiate(body, Some(binder), arguments);
                    this.express_as(body, result, writing)
                })
            }
            Term::Map { parameters, result } => {
                self.map_type(&self.engine.terms.telescope(parameters), result, writing)
            }
            Term::Compound(kind, fields) => {
                self.compound_type(kind, &self.engine.terms.telescope(fields), writing)
            }
            Term::Construct { .. } | Term::Inject { .. } | Term::Select { .. } | Term::Case { .. } => {
                self.compound_operation(id, writing).unwrap_or_else(|| self.unwritable(writing))
            }
            Term::Values(items) => {
                let items = self.arguments(None, &self.engine.terms.list_vec(items), writing);
                self.node(Tag::Comma, &items)
            }
            Term::If { condition, then, otherwise, ty } => {
                let widen = writing.site.is_some() && ty != TermId::CATEGORY && self.engine.holds_types(ty);
                let test = self.express_test(condition, writing);
                let [then, otherwise] = [then, otherwise].map(|branch| {
                    let node = self.express_as(branch, ty, writing);
                    if widen { self.wrap(Tag::RestrictTo, node, ty, writing) } else { node }
                });
                let node = self.node(Tag::If, &[test, then, otherwise]);
                if widen { self.wrap(Tag::RestrictTo, node, ty, writing) } else { node }
            }
            Term::Junction { conjunction, left, right } => {
                let operands = [left, right].map(|operand| self.express_test(operand, writing));
                self.node(if conjunction { Tag::And } else { Tag::Or }, &operands)
            }
            Term::Not(operand) => {
                let operand = self.express_test(operand, writing);
                self.node(Tag::Not, &[operand])
            }
            Term::Has { domain, category } => {
                let operands = [domain, category].map(|operand| self.express(operand, writing));
                self.node(Tag::Has, &operands)
            }
            Term::Pretend { value, ty, .. } => {
                let value = self.express(value, writing);
                self.wrap(Tag::PretendTo, value, ty, writing)
            }
            _ => self.block_form(id, writing),
        }
    }

    /// The terms that stand for definitions kept elsewhere.
    fn block_form(&mut self, id: TermId, writing: &mut Writing) -> NodeId {
        let (inner, bindings) = self.engine.split_instance(id);
        match self.engine.terms.get(inner) {
            Term::With(_) | Term::ExportsOf(_) => self.category(id, writing),
            Term::Add(block) if bindings.is_empty() && self.source_fits(block, writing) => {
                self.engine.program.blocks[block].node
            }
            Term::Add(_) if writing.site.is_none() => self.empty(Tag::Add),
            Term::Quoted(_) if writing.site.is_none() => match self.engine.terms.quoted_character(inner) {
                Some(code) => {
                    let (callee, code) = (self.tree.add_leaf(Tag::Id, b"char", None), code.to_string());
                    let code = self.tree.add_leaf(Tag::LitInteger, code.as_bytes(), None);
                    self.call(callee, [code])
                }
                None => self.unwritable(writing),
            },
            Term::Variable(definition) => self.inlined(definition, &bindings, writing),
            _ => self.inlined_body(inner, &bindings, writing),
        }
    }

    /// Whether the text of a block would mean the same at the site.
    fn source_fits(&self, block: BlockId, writing: &Writing) -> bool {
        let program = &self.engine.program;
        let around = program.blocks[block].parent.unwrap_or(block);
        writing
            .site
            .map(|site| program.exprs[site].block)
            .is_some_and(|own| program.encloses(around, own) && !program.encloses(block, own))
    }

    /// The value of a block, with its local constants written out where they are used.
    fn inlined_body(&mut self, term: TermId, bindings: &[Binding], writing: &mut Writing) -> NodeId {
        let only_defines = |statements| {
            self.engine
                .terms
                .list(statements)
                .iter()
                .all(|&own| matches!(self.engine.terms.get(own), Term::Define(_)))
        };
        let body = match self.engine.terms.get(term) {
            Term::Scope { body, .. } => body,
            Term::Sequence { statements, value } if only_defines(statements) => value,
            _ => return self.unwritable(writing),
        };
        let body = self.engine.substitute(body, bindings);
        self.express(body, writing)
    }

    fn inlined(&mut self, constant: DefId, bindings: &[Binding], writing: &mut Writing) -> NodeId {
        let body = self
            .engine
            .known_body(constant)
            .filter(|&body| !writing.inlining.contains(&constant) && self.engine.is_stable(body));
        let (Some(body), Some(_)) = (body, writing.site) else {
            writing.failed = true;
            return self.identifier(self.engine.program.definitions[constant].name);
        };
        writing.inlining.push(constant);
        let body = self.engine.substitute(body, bindings);
        let node = self.express(body, writing);
        writing.inlining.pop();
        node
    }

    fn literal(&mut self, kind: LiteralType, text: Name, writing: &mut Writing) -> NodeId {
        let (tag, reader) = match (kind, text) {
            (LiteralType::Integer | LiteralType::Machine, Name::ZERO | Name::ONE) => (Tag::Id, text),
            (LiteralType::Integer | LiteralType::Machine, _) => (Tag::LitInteger, Name::INTEGER_LITERAL),
            (LiteralType::Float, _) => (Tag::LitFloat, Name::FLOAT_LITERAL),
            (LiteralType::String | LiteralType::Literal, _) => (Tag::LitString, Name::STRING_LITERAL),
        };
        let node = self.tree.add_leaf(tag, self.engine.program.names.bytes(text), None);
        let Some(site) = writing.site else { return node };
        let domain = self.engine.library_type(kind.domain());
        let is_imported = self.import(site, domain);
        if is_imported && self.engine.count_meanings(site, reader) == 1 {
            node
        } else {
            self.wrap(Tag::RestrictTo, node, domain, writing)
        }
    }

    fn variable(&mut self, term: TermId, id: DefId, is_callee: bool, writing: &mut Writing) -> NodeId {
        if let Some(&(_, name)) = writing.bound.iter().rev().find(|bound| bound.0 == term) {
            return self.identifier(name);
        }
        let program = &self.engine.program;
        let (name, kind, home) =
            (program.definitions[id].name, program.definitions[id].kind, program.definitions[id].block);
        let Some(site) = writing.site else {
            return self.identifier(if name == Name::INTEGER && program.is_library(id) {
                Name::INTEGER_ALIAS
            } else {
                name
            });
        };
        let block = program.exprs[site].block;
        // Not every name of another unit is imported here, and one of the program's own may be in the way.
        let is_imported = || {
            program.is_library(id) || {
                let namesakes = program.targets_in(name, block);
                namesakes.contains(&id)
                    && namesakes.iter().all(|&other| program.definitions[other].block != BlockId::TOP)
            }
        };
        let in_scope = program.encloses(home, block)
            && name != Name::ANONYMOUS
            && (home != BlockId::LIBRARY || is_imported());
        let is_hidden_self = kind == DefKind::SelfDomain
            && (program.targets(name, site).definitions[..] != [id]
                || writing.bound.iter().any(|bound| bound.1 == Name::SELF));
        if is_hidden_self
            && program.blocks[home].kind == BlockKind::Add
            && let Some(origin) = self.engine.origin(home)
        {
            return self.express(origin, writing);
        }
        if kind == DefKind::Constant && !in_scope {
            return self.inlined(id, &[], writing);
        }
        if is_hidden_self || !in_scope {
            return self.unwritable(writing);
        }
        let node = self.name_in_scope(id, site);
        let is_overloaded =
            !is_callee && kind != DefKind::Parameter && self.engine.count_meanings(site, name) > 1;
        match self.engine.known_type(id).filter(|&ty| is_overloaded && !self.engine.holds_types(ty)) {
            Some(ty) => self.wrap(Tag::RestrictTo, node, ty, writing),
            None => node,
        }
    }

    fn export(&mut self, term: TermId, is_callee: bool, writing: &mut Writing) -> NodeId {
        let Term::Export { domain, name, ty } = self.engine.terms.get(term) else {
            return self.unwritable(writing);
        };
        let node = self.identifier(name);
        let is_self = matches!(self.engine.terms.get(domain), Term::Variable(id) if self.engine.program.definitions[id].name == Name::SELF);
        let is_library = self.engine.library_head(domain).is_some();
        let bare = match writing.site {
            None => is_self || is_library || is_callee,
            Some(site) => {
                is_self
                    || (is_callee
                        && is_library
                        && self.engine.is_imported(domain, self.engine.program.exprs[site].block))
            }
        };
        if bare {
            return node;
        }
        let domain = writing.site.map_or(domain, |_| self.engine.spelling_with_exports(domain));
        let node = self.wrap(Tag::Qualify, node, domain, writing);
        let is_function = matches!(self.engine.terms.get(ty), Term::Map { .. });
        if writing.site.is_some() && is_function && !is_callee {
            self.wrap(Tag::RestrictTo, node, ty, writing)
        } else {
            node
        }
    }

    fn application(&mut self, callee: TermId, arguments: &[TermId], writing: &mut Writing) -> NodeId {
        if let &[only] = arguments
            && let Term::Literal(LiteralType::Literal, text) = self.engine.terms.get(only)
            && let Term::Export { domain, name, .. } = self.engine.terms.get(callee)
        {
            let tag = match name {
                Name::INTEGER_LITERAL => Tag::LitInteger,
                Name::FLOAT_LITERAL => Tag::LitFloat,
                _ => Tag::LitString,
            };
            let node = self.tree.add_leaf(tag, self.engine.program.names.bytes(text), None);
            if let Some(site) = writing.site {
                self.import(site, domain);
            }
            return self.wrap(Tag::RestrictTo, node, domain, writing);
        }
        let mut node = match self.engine.terms.get(callee) {
            Term::Variable(id) => self.variable(callee, id, true, writing),
            Term::Export { .. } => self.export(callee, true, writing),
            _ => self.express(callee, writing),
        };
        let ty = writing.site.and_then(|_| self.engine.type_of(callee).ok());
        let map = ty.and_then(|ty| self.engine.map_shape(ty).ok().flatten());
        if let Some((_, _, shape)) = map.as_ref().filter(|map| Some(map.2) != ty) {
            node = self.wrap(Tag::PretendTo, node, *shape, writing);
        }
        let written = self.without_defaults(callee, arguments);
        let arguments = self.arguments(map.as_ref().map(|map| &*map.0), &arguments[..written], writing);
        self.call(node, arguments)
    }

    /// How many arguments are left once the last ones that are their parameters' defaults are taken away.
    fn without_defaults(&mut self, callee: TermId, arguments: &[TermId]) -> usize {
        let Ok(Some((parameters, ..))) = self.engine.type_of(callee).and_then(|ty| self.engine.map_shape(ty))
        else {
            return arguments.len();
        };
        let pairs = parameters.fields.iter().zip(arguments).rev();
        arguments.len() - pairs.take_while(|(field, argument)| field.default == Some(**argument)).count()
    }

    fn arguments(
        &mut self,
        fields: Option<&Telescope>,
        arguments: &[TermId],
        writing: &mut Writing,
    ) -> Vec<NodeId> {
        let express = |(index, &argument): (usize, &TermId)| match fields
            .and_then(|own| Some((own.binder, own.fields.get(index)?)))
        {
            Some((binder, field)) => {
                let wanted = self.engine.instantiate(field.ty, binder, arguments);
                self.express_as(argument, wanted, writing)
            }
            None => self.express(argument, writing),
        };
        arguments.iter().enumerate().map(express).collect()
    }

    /// An operation of a record or a union. For the stock compiler it is qualified, so it needs no import.
    fn compound_operation(&mut self, id: TermId, writing: &mut Writing) -> Option<NodeId> {
        let term = self.engine.terms.get(id);
        let ty = match term {
            Term::Construct { ty, .. } | Term::Inject { ty, .. } => ty,
            Term::Select { from, label, .. }
                if writing.site.is_none() || (self.is_provisional && label != Name::ANONYMOUS) =>
            {
                let (from, label) = (self.express(from, writing), self.identifier(label));
                let selection = self.call(from, [label]);
                self.tree.set_style(selection, Style::Dot);
                return Some(selection);
            }
            Term::Select { from: whole, .. } | Term::Case { value: whole, .. } => {
                self.engine.type_of(whole).ok()?
            }
            _ => return None,
        };
        let (kind, fields, shape) = self.engine.compound_shape(ty).ok()??;
        let field = |index: u32| fields.fields.get(index as usize).copied();
        if let (Term::Inject { index, .. }, Compound::Enumeration) = (term, kind) {
            let label = self.identifier(field(index)?.name);
            return Some(if writing.site.is_some() {
                self.wrap(Tag::Qualify, label, shape, writing)
            } else {
                label
            });
        }
        let (name, arguments) = match term {
            Term::Case { value, index, .. } if kind == Compound::Enumeration => {
                let label = self.engine.term(Term::Inject { ty: shape, index, value: TermId::NOTHING });
                (
                    self.engine.program.names.intern(b"="),
                    vec![self.express_as(value, shape, writing), self.express(label, writing)],
                )
            }
            Term::Construct { fields: values, .. } => {
                let mut values = self.arguments(Some(&fields), &self.engine.terms.list_vec(values), writing);
                for (value, field) in values.iter_mut().zip(&fields.fields) {
                    if writing.site.is_some() && self.stock().is_erased_field(&fields, field) {
                        let pointer = self.identifier(Name::POINTER);
                        *value = self.node(Tag::PretendTo, &[*value, pointer]);
                    }
                }
                (Name::BRACKET, values)
            }
            Term::Inject { index, value, .. } => {
                let Field { name, ty, .. } = field(index)?;
                let (label, value) = (self.identifier(name), self.express_as(value, ty, writing));
                (
                    Name::UNION_CONSTRUCTOR,
                    vec![if name == Name::ANONYMOUS {
                        value
                    } else {
                        self.node(Tag::Define, &[label, value])
                    }],
                )
            }
            Term::Select { from: whole, index, .. } | Term::Case { value: whole, index, .. }
                if kind != Compound::Multiple =>
            {
                let (whole, label) = (self.express_as(whole, shape, writing), field(index)?.name);

                let label =
                    if writing.site.is_some() { self.selector(label) } else { self.identifier(label) };
                (if matches!(term, Term::Case { .. }) { Name::CASE } else { Name::APPLY }, vec![whole, label])
            }
            _ => return None,
        };
        let mut operator = self.identifier(name);
        if writing.site.is_some() {
            operator = self.wrap(Tag::Qualify, operator, shape, writing);
        }
        let call = self.call(operator, arguments);
        Some(match term {
            Term::Select { index, .. } if self.stock().is_erased_field(&fields, &field(index)?) => {
                let ty = self.engine.type_of(id).ok()?;
                self.wrap(Tag::PretendTo, call, ty, writing)
            }
            _ => call,
        })
    }

    /// `label$'label'`: the selector of a field, with no import.
    pub(super) fn selector(&mut self, label: Name) -> NodeId {
        let [name, again, ty, enumeration] =
            [label, label, Name::TYPE, Name::ENUMERATION].map(|name| self.identifier(name));
        let declaration = self.node(Tag::Declare, &[again, ty]);
        let domain = self.call(enumeration, [declaration]);
        self.node(Tag::Qualify, &[name, domain])
    }
}
