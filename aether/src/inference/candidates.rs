//! The meanings that a use of a name may have, and whether one fits.

use super::overloads::{Goal, Overloaded};
use super::{Inference, Requirement};
use crate::blocks::{BlockId, DefId, DefKind, ExprId, ExprKind};
use crate::check::{Meaning, is_constructor};
use crate::core::{Binding, Compound, Field, Telescope, Term, TermId, TermVec};
use crate::names::Name;
use indexmap::IndexSet;
use std::rc::Rc;

/// One meaning of a name.
#[derive(Clone)]
pub struct Candidate {
    pub ty: TermId,
    /// For an export: its domain, and its declaration.
    pub export: Option<(TermId, DefId)>,
    /// For a function that takes domains: the unknowns for them, and what it asks of those.
    pub instance: Option<(TermVec, Vec<Requirement>)>,
}

impl Candidate {
    pub fn of_type(ty: TermId) -> Self {
        Candidate { ty, export: None, instance: None }
    }

    fn of_export(meaning: Meaning) -> Self {
        Candidate { export: Some((meaning.domain, meaning.identity.1)), ..Candidate::of_type(meaning.ty) }
    }
}

impl Inference<'_, '_> {
    /// The type of `used`, or of its call at `site` if there are `arguments`.
    pub(super) fn use_of(&mut self, site: ExprId, used: ExprId, arguments: Option<Rc<[ExprId]>>) -> TermId {
        let (name, is_literal, candidates) = match self.engine.program.exprs[used].kind {
            ExprKind::Name(name) => (name, false, self.candidates(used, name)),
            ExprKind::Literal(kind, _) => (kind.reader(), true, self.readings(used)),
            ExprKind::Qualify { name, .. } => (name, false, self.readings(used)),
            _ => (Name::ANONYMOUS, false, vec![Candidate::of_type(self.type_of(used))]),
        };
        let is_builder = self.engine.constructor_name(used).is_some();
        match (&candidates[..], &arguments) {
            ([Candidate { ty, export: None, instance: None }], None) if !is_literal => *ty,
            ([Candidate { ty, export: None, instance: None }], Some(arguments)) if !is_builder => {
                self.types.insert(used, *ty);
                // A name may turn out to be a label.
                let is_label = matches!(**arguments, [only] if matches!(self.engine.program.exprs[only].kind, ExprKind::Name(_)));
                arguments.iter().filter(|_| !is_label).for_each(|&argument| _ = self.type_of(argument));
                let ty = self.unknown();
                self.demand(site, Goal::Applied { callee: used, arguments: Rc::clone(arguments), ty });
                ty
            }
            _ => self.overloaded(used, name, is_literal, candidates, arguments),
        }
    }

    /// The type of a call that the language makes by itself.
    pub(super) fn implicit_call(&mut self, site: ExprId, name: Name, arguments: &[ExprId]) -> TermId {
        let candidates = self.candidates(site, name);
        self.overloaded(site, name, false, candidates, Some(arguments.into()))
    }

    fn overloaded(
        &mut self,
        site: ExprId,
        name: Name,
        is_literal: bool,
        candidates: Vec<Candidate>,
        arguments: Option<Rc<[ExprId]>>,
    ) -> TermId {
        arguments.iter().flat_map(|all| all.iter()).for_each(|&argument| _ = self.type_of(argument));
        let (ty, user) = (self.unknown(), self.functions.innermost());
        self.demand(
            site,
            Goal::Overloaded(Rc::new(Overloaded { name, is_literal, candidates, arguments, ty, user })),
        );
        ty
    }

    fn readings(&mut self, expr: ExprId) -> Vec<Candidate> {
        match self.ask(expr, |engine| engine.infer(expr)) {
            Some(readings) => readings.iter().map(|reading| Candidate::of_type(reading.ty)).collect(),
            None => Vec::new(),
        }
    }

    fn candidates(&mut self, site: ExprId, name: Name) -> Vec<Candidate> {
        self.engine.consult_libraries(name);
        let targets = self.engine.program.targets(name, site);
        let mut candidates = Vec::new();
        for &id in &targets.definitions {
            if self.engine.program.is_inferred_function(id)
                && self.engine.program.is_own(self.engine.program.definitions[id].block)
            {
                candidates.push(self.instance_of(site, id));
            } else if self.engine.program.definitions[id].kind == DefKind::Unmodelled {
                self.gap(site);
            } else if !self.engine.is_announcement(id) {
                candidates.push(Candidate::of_type(self.type_of_definition(site, id)));
            }
        }
        for export in self.imported(site, name).into_iter().filter(|_| targets.hidden_from.is_none()) {
            // A domain's own definition is its export.
            match candidates.iter_mut().find(|own| self.resolved(own.ty) == export.ty && own.export.is_none())
            {
                Some(own) => own.export = export.export,
                None => candidates.push(export),
            }
        }
        candidates
    }

    /// The exports called `name` that are in scope at `site`, each once.
    pub(super) fn imported(&mut self, site: ExprId, name: Name) -> Vec<Candidate> {
        let mut meanings =
            self.ask(site, |engine| Ok(engine.imported_meanings(site, name, None))).unwrap_or_default();
        let mut seen = rustc_hash::FxHashSet::default();
        meanings.retain(|meaning| !meaning.unsure && seen.insert(meaning.identity));
        meanings.into_iter().map(Candidate::of_export).collect()
    }

    /// The exports called `name` of `domain`. Gives nothing if they cannot be told.
    pub(super) fn exports(&mut self, site: ExprId, domain: TermId, name: Name) -> Option<Vec<Candidate>> {
        let domain = self.resolved(domain);
        let meanings = self.ask(site, |engine| engine.exported_meanings(domain, name))?;
        Some(meanings.into_iter().filter(|meaning| !meaning.unsure).map(Candidate::of_export).collect())
    }

    /// The types of a use's arguments, and its own.
    pub(super) fn types_around(&mut self, used: &Overloaded) -> TermVec {
        let arguments = used.arguments.iter().flat_map(|all| all.iter());
        let types: TermVec = arguments.map(|&argument| self.type_of(argument)).chain([used.ty]).collect();
        types.into_iter().map(|ty| self.resolved(ty)).collect()
    }

    /// The meanings that the types around a use bring with them, imported or not.
    pub(super) fn brought_by_types(&mut self, site: ExprId, used: &Overloaded) -> Vec<Candidate> {
        let (mut types, mut candidates) = (self.types_around(used), Vec::new());
        if is_constructor(used.name) {
            let block = self.engine.program.exprs[site].block;
            let mut built = if self.is_unknown(used.ty) {
                self.engine.imported_compounds(block)
            } else {
                vec![self.resolved(used.ty)]
            };
            built.sort_unstable();
            built.dedup();
            built.into_iter().for_each(|ty| candidates.extend(self.constructors(ty)));
        }
        types.sort_unstable();
        types.dedup();
        for ty in types {
            if !self.is_unknown(ty) {
                let exports = self.exports(site, ty, used.name).into_iter().flatten();
                let is_new = |own: &Candidate| used.candidates.iter().all(|known| known.ty != own.ty);
                candidates.extend(
                    exports
                        .filter(is_new)
                        .map(|own| match used.is_literal {
                            true => Candidate::of_type(ty),
                            false => own,
                        })
                        .filter(is_new),
                );
            }
        }
        candidates
    }

    fn constructors(&mut self, ty: TermId) -> Vec<Candidate> {
        let all = match self.engine.compound_shape(ty) {
            Ok(Some((Compound::Record, fields, _))) => vec![(*fields).clone()],
            Ok(Some((Compound::Union, fields, _))) => {
                let alone =
                    |&field: &Field| Telescope { binder: None, fields: [field].into_iter().collect() };
                fields.fields.iter().map(alone).collect()
            }
            _ => Vec::new(),
        };
        let constructor = |fields| {
            let parameters = self.engine.terms.intern_telescope(fields);
            Candidate::of_type(self.engine.term(Term::Map { parameters, result: ty }))
        };
        all.into_iter().map(constructor).collect()
    }

    pub(super) fn suits(&mut self, ty: TermId, used: &Overloaded) -> bool {
        match &used.arguments {
            Some(arguments) => self.takes(ty, arguments, used.ty),
            None => self.fits(ty, used.ty),
        }
    }

    /// Whether a function of type `callee` takes `arguments`, and gives a `wanted`.
    pub(super) fn takes(&mut self, callee: TermId, arguments: &[ExprId], wanted: TermId) -> bool {
        let callee = self.resolved(callee);
        let Ok(Some((parameters, result, _))) = self.engine.map_shape(callee) else { return false };
        let element = match parameters.fields[..] {
            [only] => self.engine.tuple_element(only.ty),
            _ => None,
        };
        let Some(arranged) = self.engine.arrange(&parameters, arguments).filter(|_| element.is_none()) else {
            let given: TermVec = arguments.iter().map(|&argument| self.type_of(argument)).collect();
            let types: TermVec = parameters.fields.iter().map(|field| field.ty).collect();
            let taken = match (element, &given[..]) {
                // A collection gives its elements, and is not one itself.
                (Some(_), [_])
                    if matches!(self.engine.program.exprs[arguments[0]].kind, ExprKind::Generate { .. }) =>
                {
                    false
                }
                (Some(element), _) => given.iter().all(|&ty| self.fits(ty, element)),
                (None, &[only]) if !self.is_unknown(only) => {
                    let all = self.engine.compound_of(Compound::Multiple, &types);
                    self.fits(only, all)
                }
                _ => false,
            };
            return taken && self.fits(result, wanted);
        };
        let value = |(field, argument): (&Field, &Option<ExprId>)| match argument {
            Some(argument) if field.depended_upon => self.value_of(*argument),
            _ => field.default.unwrap_or(TermId::NOTHING),
        };
        let values: TermVec = parameters.fields.iter().zip(&arranged).map(value).collect();
        let mut given =
            parameters.fields.iter().zip(arranged).filter_map(|(field, own)| Some((field.ty, own?)));
        given.all(|(ty, argument)| {
            let (found, expected) =
                (self.type_of(argument), self.engine.instantiate(ty, parameters.binder, &values));
            self.fits(found, expected)
        }) && {
            let result = self.engine.instantiate(result, parameters.binder, &values);
            self.unify(result, wanted) || self.fits(result, wanted)
        }
    }

    /// The term for an argument that a type depends on.
    fn value_of(&mut self, argument: ExprId) -> TermId {
        if let Some(&known) = self.values.get(&argument) {
            return known;
        }
        self.read_value(argument).unwrap_or_else(|| {
            let unknown = self.unknown();
            self.values.insert(argument, unknown);
            self.demand(argument, Goal::Value(unknown));
            unknown
        })
    }

    /// Gives nothing while the types in `argument` are too little known for the checker to read it.
    pub(super) fn read_value(&mut self, argument: ExprId) -> Option<TermId> {
        let program = &self.engine.program;
        if let ExprKind::Name(name) = program.exprs[argument].kind
            && let [only] = program.targets(name, argument).definitions[..]
            && self.definitions.contains_key(&only)
        {
            return Some(self.engine.term(Term::Variable(only)));
        }
        let around = program.enclosing(program.exprs[argument].block).filter(|&block| block > BlockId::TOP);
        let names = around.flat_map(|block| &program.blocks[block].slots);
        let inferred: Vec<_> = names.filter_map(|id| Some((*id, *self.definitions.get(id)?))).collect();
        for (id, ty) in inferred {
            if !self.is_trying() && self.unknowns_in(ty).is_empty() {
                let ty = self.resolved(ty);
                self.engine.settle_type(id, ty);
            }
        }
        let ty = self.type_of(argument);
        let ty = Some(self.resolved(ty)).filter(|&ty| self.unknowns_in(ty).is_empty());
        let reading = self.ask(argument, |engine| match ty {
            Some(ty) => engine.only_fit(argument, ty),
            None => engine.only_reading(argument),
        });
        reading.map(|reading| reading.term)
    }

    /// The declared types of the exports that a use may mean, with `domain` for `%`, the commonest first.
    pub(super) fn forms(&mut self, site: ExprId, used: &Overloaded, domain: TermId) -> Vec<TermId> {
        let mut declarations: Vec<DefId> =
            used.candidates.iter().filter_map(|own| Some(own.export?.1)).collect();
        let in_scope = declarations.len();
        declarations.extend(self.declarations_anywhere(site, used.name));
        let (other, mut forms) = (self.unknown(), Vec::<(TermId, DefId, (usize, usize))>::new());
        for (index, declaration) in declarations.into_iter().enumerate() {
            let Some(form) = self.form_of(site, declaration, domain, &mut |_| other) else { continue };
            let votes = (usize::from(index < in_scope), 1);
            match forms.iter_mut().find(|known| known.0 == form) {
                Some(known) => known.2 = (known.2.0 + votes.0, known.2.1 + 1),
                None => forms.push((form, declaration, votes)),
            }
        }
        let uses_of_domain =
            |form: TermId| self.engine.terms.children(form).iter().filter(|&&own| own == domain).count();
        forms.sort_by_key(|&(form, _, votes)| std::cmp::Reverse((votes.0, uses_of_domain(form), votes.1)));
        let general = |(_, declaration, _)| self.form_of(site, declaration, domain, &mut Self::unknown);
        forms.into_iter().filter_map(general).collect()
    }

    /// The program's own signatures of `name`, and those of the library's commonest domains.
    fn declarations_anywhere(&mut self, site: ExprId, name: Name) -> Vec<DefId> {
        let program = &self.engine.program;
        let withs = program.written_withs.iter();
        let mut found: Vec<DefId> = withs.flat_map(|&with| program.table(with, name)).copied().collect();
        let list = self.engine.program.names.intern(b"List");
        let [integer, list] = [Name::INTEGER, list].map(|own| self.engine.library_type(own));
        let lists = (list != TermId::EXIT).then(|| self.engine.apply_term(list, &[integer]));
        for domain in [integer].into_iter().chain(lists) {
            let exports = self.exports(site, domain, name).into_iter().flatten();
            found.extend(exports.filter_map(|own| Some(own.export?.1)));
        }
        found
    }

    /// The type of `declaration` with `domain` for `%`, and `other` types for its category's parameters. Gives
    /// nothing if it says nothing of `%`.
    pub(super) fn form_of(
        &mut self,
        site: ExprId,
        declaration: DefId,
        domain: TermId,
        other: &mut dyn FnMut(&mut Self) -> TermId,
    ) -> Option<TermId> {
        let mut ty = self.ask(site, |engine| engine.type_of_definition(declaration))?;
        if let Term::Map { parameters, result } = self.engine.terms.get(ty) {
            let parameters =
                Some(self.engine.terms.telescope(parameters)).filter(|own| own.binder.is_none())?;
            let types: TermVec = parameters.fields.iter().map(|field| field.ty).collect();
            ty = self.engine.function_type(&types, result);
        }
        let variable = |term| if let Term::Variable(id) = term { Some(id) } else { None };
        let free: IndexSet<DefId> = self.engine.terms.gather(ty, variable).into_iter().collect();
        let mut bindings: Vec<Binding> = Vec::new();
        for id in free {
            match self.engine.program.definitions[id].kind {
                DefKind::SelfDomain => bindings.push((id, domain)),
                DefKind::Parameter => bindings.push((id, other(self))),
                _ => {}
            }
        }
        bindings.iter().any(|binding| binding.1 == domain).then(|| self.engine.substitute(ty, &bindings))
    }
}
