//! Writes what inference found into the tree: types in headers, and domains as parameters and arguments.

use super::changes::Change;
use super::express::Writing;
use super::{Rewriter, Rewritten};
use crate::blocks::{BlockId, DefId, ExprId, ExprKind};
use crate::check::Engine;
use crate::core::{Term, TermId};
use crate::inference::{Header, Impasse, Inferred, Scheme, Uninferred};
use crate::names::Name;
use ast_import::{NodeId, Tag, Tree};
use indexmap::IndexMap;
use pretend_export::Edit;
use rustc_hash::FxHashMap;

/// A program with its inferred types written in.
pub struct Annotated {
    pub rewritten: Rewritten,
    /// What inference refused, by the placeholder that stands for it.
    pub refusals: Vec<(NodeId, Uninferred)>,
}

struct Annotator<'e, 'a> {
    rewriter: Rewriter<'e, 'a>,
    /// The domain parameters of each function that has any, by its literal.
    parameters: FxHashMap<ExprId, Vec<(TermId, Name)>>,
    /// Those literals, by their own parameters.
    scopes: FxHashMap<BlockId, ExprId>,
    refused: IndexMap<ExprId, Uninferred>,
    refusals: Vec<(NodeId, Uninferred)>,
}

/// `tree`, of which `engine` has the decoration, with what was `inferred` written in.
pub fn annotate(engine: &mut Engine, tree: &Tree, inferred: Inferred) -> Annotated {
    let Inferred { headers, generics, uses, first_values, refusals } = inferred;
    let rewriter = Rewriter::new(engine, None, tree.clone());
    let mut annotator = Annotator {
        rewriter,
        parameters: FxHashMap::default(),
        scopes: FxHashMap::default(),
        refused: refusals.clone(),
        refusals: Vec::new(),
    };
    generics.iter().for_each(|(id, scheme)| annotator.name_domains(*id, scheme));
    let program = &annotator.rewriter.engine.program;
    let schemes: FxHashMap<ExprId, &Scheme> = generics
        .iter()
        .filter_map(|(id, scheme)| Some((program.definitions[*id].value?, &**scheme)))
        .collect();
    let whole = Header::default();
    let mut literals: Vec<ExprId> = headers.keys().chain(schemes.keys()).copied().collect();
    literals.sort_unstable();
    literals.dedup();
    for site in literals {
        annotator.function(site, headers.get(&site).unwrap_or(&whole), schemes.get(&site).copied());
    }
    uses.iter().for_each(|(&site, domains)| annotator.pass_domains(site, domains));
    for (value, ty) in first_values {
        let (ty, node) =
            (annotator.written(ty, value, None), annotator.rewriter.engine.program.exprs[value].node);
        annotator.rewriter.edit(node, Edit::Restrict(ty));
    }
    refusals.into_iter().for_each(|(site, refusal)| annotator.refuse(site, refusal));
    annotator.finish()
}

impl Annotator<'_, '_> {
    fn finish(mut self) -> Annotated {
        for (site, _) in std::mem::take(&mut self.rewriter.failures) {
            self.refuse(site, Uninferred { cause: Impasse::Unwritable, is_certain: true });
        }
        Annotated { rewritten: self.rewriter.finish(), refusals: self.refusals }
    }

    fn refuse(&mut self, site: ExprId, refusal: Uninferred) {
        let placeholder = self.placeholder(site, refusal);
        self.rewriter.edit(self.rewriter.engine.program.exprs[site].node, Edit::Replace(placeholder));
    }

    fn placeholder(&mut self, site: ExprId, refusal: Uninferred) -> NodeId {
        let placeholder =
            self.rewriter.tree.add(Tag::Never, &[], self.rewriter.engine.program.exprs[site].position);
        self.refusals.push((placeholder, refusal));
        placeholder
    }

    /// The domain parameters of the functions around `site`.
    fn in_scope(&self, site: ExprId) -> Vec<(TermId, Name)> {
        let program = &self.rewriter.engine.program;
        let around: Vec<&ExprId> = program
            .enclosing(program.exprs[site].block)
            .filter_map(|block| self.scopes.get(&block))
            .collect();
        around.into_iter().rev().flat_map(|literal| &self.parameters[literal]).copied().collect()
    }

    /// Chooses the first letters that mean nothing else.
    fn name_domains(&mut self, id: DefId, scheme: &Scheme) {
        let Some(site) = self.rewriter.engine.program.definitions[id].value else { return };
        let taken = self.in_scope(site);
        let (tree, program) = (&self.rewriter.tree, &mut self.rewriter.engine.program);
        let texts = (0..).flat_map(|round: u32| {
            ('A'..='Z')
                .map(move |letter| if round == 0 { letter.to_string() } else { format!("{letter}{round}") })
        });
        let names = texts.filter(|text| tree.find_symbol(text.as_bytes()).is_none()).filter_map(|text| {
            let name = program.names.intern(text.as_bytes());
            let is_free = !program.is_unread(name) && program.targets(name, site).definitions.is_empty();
            (is_free && taken.iter().all(|own| own.1 != name)).then_some(name)
        });
        self.parameters.insert(site, scheme.variables.iter().copied().zip(names).collect());
        self.scopes.extend(self.rewriter.engine.program.headers(id).next().map(|own| (own.parameters, site)));
    }

    /// Syntax for `ty` at `site`, where `own`, if it is given, is `%`.
    fn written(&mut self, ty: TermId, site: ExprId, own: Option<TermId>) -> NodeId {
        let exprs = &self.rewriter.engine.program.exprs;
        if ty == Header::REFUSED
            && let Some((&refused, refusal)) =
                self.refused.iter().find(|own| exprs[*own.0].unit == exprs[site].unit)
        {
            return self.placeholder(refused, refusal.clone());
        }
        let bound = self.in_scope(site).into_iter().chain(own.map(|own| (own, Name::SELF)));
        self.rewriter.writing_at(site, ty, |rewriter, writing: &mut Writing| {
            writing.bound.extend(bound);
            rewriter.express_type(ty, writing)
        })
    }

    fn declaration(&mut self, name: Name, ty: NodeId) -> NodeId {
        let name = self.rewriter.identifier(name);
        self.rewriter.node(Tag::Declare, &[name, ty])
    }

    fn function(&mut self, site: ExprId, header: &Header, scheme: Option<&Scheme>) {
        let expr = self.rewriter.engine.program.exprs[site];
        let (ExprKind::Lambda(lambda), &[_, result, body]) =
            (expr.kind, self.rewriter.tree.children(expr.node))
        else {
            return;
        };
        let mut parameters = Vec::new();
        for id in self.rewriter.engine.program.blocks[lambda.parameters].slots.clone() {
            let definition = &self.rewriter.engine.program.definitions[id];
            let (name, mut node, has_default) =
                (definition.name, definition.statement, definition.value.is_some());
            if let Some(&(_, ty)) = header.parameters.iter().find(|own| own.0 == id) {
                let (ty, default) =
                    (self.written(ty, lambda.body, None), self.rewriter.tree.children(node).last().copied());
                node = self.declaration(name, ty);
                if let Some(default) = default.filter(|_| has_default) {
                    node = self.rewriter.node(Tag::Define, &[node, default]);
                }
            }
            parameters.push(node);
        }
        let result = header.result.map_or(result, |ty| self.written(ty, lambda.body, None));
        let parameters = self.rewriter.node(Tag::Comma, &parameters);
        let mut function = self.rewriter.tree.add(Tag::Lambda, &[parameters, result, body], expr.position);
        if let Some(scheme) = scheme {
            function = self.over_domains(site, lambda.body, function, scheme);
        }
        self.rewriter.edit(expr.node, Edit::Replace(function));
        if let Some(ty) = pretend_export::add_header_type(&mut self.rewriter.tree, function) {
            self.rewriter.summarize(expr.position, Change::DeclareInferred(ty));
        }
    }

    /// `function`, as the result of a function of its domains.
    fn over_domains(&mut self, site: ExprId, inside: ExprId, function: NodeId, scheme: &Scheme) -> NodeId {
        let mut declarations = Vec::new();
        for (variable, name) in self.parameters[&site].clone() {
            let mut signatures = Vec::new();
            for asked in scheme.requirements.iter().filter(|asked| asked.domain == variable) {
                let ty = self.written(asked.ty, inside, Some(variable));
                signatures.push(self.declaration(asked.name, ty));
            }
            let category = if signatures.is_empty() {
                self.rewriter.identifier(Name::TYPE)
            } else {
                self.import_in_body(site, variable, name, scheme.ty);
                let children = [self.rewriter.absent(), self.rewriter.node(Tag::Sequence, &signatures)];
                self.rewriter.node(Tag::With, &children)
            };
            declarations.push(self.declaration(name, category));
        }
        let (parameters, position) =
            (self.rewriter.node(Tag::Comma, &declarations), self.rewriter.tree.position(function));
        let result = pretend_export::add_header_type(&mut self.rewriter.tree, function).unwrap_or(function);
        self.rewriter.tree.add(Tag::Lambda, &[parameters, result, function], position)
    }

    /// A domain that no parameter has as its type needs an import.
    fn import_in_body(&mut self, mut site: ExprId, variable: TermId, name: Name, ty: TermId) {
        let (program, terms) = (&self.rewriter.engine.program, &self.rewriter.engine.terms);
        if matches!(terms.get(ty), Term::Map { .. }) && terms.children(ty).contains(&variable) {
            return;
        }
        let mut body = None;
        while let ExprKind::Lambda(lambda) = program.exprs[site].kind {
            (site, body) = (lambda.body, Some(program.blocks[lambda.locals].node));
            if !lambda.curried {
                break;
            }
        }
        let children = [self.rewriter.absent(), self.rewriter.identifier(name)];
        let import = self.rewriter.node(Tag::Import, &children);
        body.into_iter().for_each(|body| self.rewriter.edit(body, Edit::InsertBefore(import)));
    }

    fn pass_domains(&mut self, site: ExprId, domains: &[TermId]) {
        let expr = self.rewriter.engine.program.exprs[site];
        let ExprKind::Name(name) = expr.kind else { return };
        let mut children = vec![self.rewriter.identifier(name)];
        children.extend(domains.iter().map(|&domain| self.written(domain, site, None)));
        let call = self.rewriter.tree.add(Tag::Apply, &children, expr.position);
        self.rewriter.edit(expr.node, Edit::Replace(call));
        self.rewriter.summarize(expr.position, Change::PassDomains(call));
    }
}
