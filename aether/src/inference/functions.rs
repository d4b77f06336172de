//! Functions: the unknowns of a header, and generalisation at the end of a definition.
//!
//! Functions that call each other are generalised together, over the same domains. Until then each has one type.

use super::candidates::Candidate;
use super::overloads::{Constraint, Goal, Resort};
use super::{Header, Inference, Requirement, Scheme};
use crate::blocks::{BlockKind, DefId, ExprId, ExprKind, Lambda};
use crate::core::{Field, Telescope, Term, TermId, TermVec};
use ast_import::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Functions {
    schemes: FxHashMap<DefId, Rc<Scheme>>,
    /// Those that are not generalised yet, with their types, in the order in which they were begun.
    open: Vec<(DefId, TermId)>,
    /// Those whose bodies are being walked, each with the earliest open one that it has reached.
    walking: Vec<(DefId, usize)>,
    /// The uses of open functions.
    recursions: Vec<(ExprId, DefId)>,
}

impl Functions {
    pub fn innermost(&self) -> Option<DefId> {
        self.walking.last().map(|own| own.0)
    }

    fn reach(&mut self, place: usize) {
        self.walking.last_mut().into_iter().for_each(|own| own.1 = own.1.min(place));
    }
}

impl Inference<'_, '_> {
    /// The type of a function literal, with unknowns for what it leaves out.
    pub(super) fn header(&mut self, site: ExprId, lambda: Lambda) -> TermId {
        let (mut gaps, mut types) = (Header::default(), TermVec::new());
        for id in self.engine.program.blocks[lambda.parameters].slots.clone() {
            let ty = self.type_of_definition(site, id);
            gaps.parameters.extend(self.engine.program.definitions[id].ty.is_none().then_some((id, ty)));
            types.push(ty);
        }
        let result = match (lambda.result, self.engine.program.exprs[lambda.body].kind) {
            (Some(result), _) => {
                self.ask(site, |engine| engine.body(result)).unwrap_or_else(|| self.gap(site))
            }
            (None, ExprKind::Lambda(inner)) if lambda.curried => {
                with_stack(|| self.header(lambda.body, inner))
            }
            (None, _) => *gaps.result.insert(self.unknown()),
        };
        self.results.insert(lambda.parameters, result);
        if self.engine.program.has_gap(lambda) {
            self.found.headers.insert(site, gaps);
        }
        let ty = self.dependent_type(lambda, &types, result);
        self.types.insert(site, ty);
        ty
    }

    fn dependent_type(&mut self, lambda: Lambda, types: &[TermId], result: TermId) -> TermId {
        let all: TermVec = types.iter().chain([&result]).map(|&ty| self.resolved(ty)).collect();
        let mut fields = smallvec::SmallVec::<[Field; 4]>::new();
        for (id, &ty) in self.engine.program.blocks[lambda.parameters].slots.clone().into_iter().zip(&all) {
            let depended_upon = all.iter().any(|&other| self.engine.mentions(other, id));
            let definition = &self.engine.program.definitions[id];
            fields.push(Field {
                name: definition.name,
                ty,
                default: definition.value.map(|_| TermId::NOTHING),
                depended_upon,
            });
        }
        let binder = fields.iter().any(|field| field.depended_upon).then_some(lambda.parameters);
        let parameters = self.engine.terms.intern_telescope(Telescope { binder, fields });
        self.engine.term(Term::Map { parameters, result: all[types.len()] })
    }

    /// Walks the body of a function whose header has been read.
    pub(super) fn body(&mut self, lambda: Lambda) {
        for id in self.engine.program.blocks[lambda.parameters].slots.clone() {
            if let Some(default) = self.engine.program.definitions[id].value {
                let ty = self.type_of_definition(default, id);
                self.expect(default, ty);
            }
        }
        match self.engine.program.exprs[lambda.body].kind {
            ExprKind::Lambda(inner) if lambda.curried => with_stack(|| self.body(inner)),
            _ => self.expect(lambda.body, self.results[&lambda.parameters]),
        }
    }

    /// The meaning of a use of the function `id`.
    pub(super) fn instance_of(&mut self, site: ExprId, id: DefId) -> Candidate {
        with_stack(|| self.infer_function(id));
        let Some(scheme) = self.functions.schemes.get(&id).cloned() else {
            let place = self.functions.open.iter().position(|own| own.0 == id).unwrap_or_default();
            self.functions.reach(place);
            self.functions.recursions.push((site, id));
            return Candidate::of_type(self.functions.open.get(place).map_or(TermId::EXIT, |own| own.1));
        };
        let domains: TermVec = scheme.variables.iter().map(|_| self.unknown()).collect();
        let variables = scheme.variables.iter().filter_map(|&variable| self.engine.head(variable));
        let bindings: Vec<_> = variables.zip(domains.iter().copied()).collect();
        let mut at_use = |ty| self.engine.substitute(ty, &bindings);
        let ty = at_use(scheme.ty);
        let instantiated = |asked: &Requirement| Requirement {
            domain: at_use(asked.domain),
            ty: at_use(asked.ty),
            ..*asked
        };
        let requirements = scheme.requirements.iter().map(instantiated).collect();
        Candidate { ty, export: None, instance: (!domains.is_empty()).then_some((domains, requirements)) }
    }

    pub(super) fn infer_function(&mut self, id: DefId) {
        let (definition, place) = (&self.engine.program.definitions[id], self.functions.open.len());
        let (Some(site), Some(lambda)) = (definition.value, self.engine.program.headers(id).next()) else {
            return;
        };
        if self.types.contains_key(&site) {
            return;
        }
        let mut outer = std::mem::take(&mut self.pending);
        self.unknowns.level += 1;
        let ty = self.header(site, lambda);
        self.follow_category(site, id, ty);
        self.functions.open.push((id, ty));
        self.functions.walking.push((id, place));
        self.body(lambda);
        self.propagate();
        let reached = self.functions.walking.last().map_or(place, |own| own.1);
        if reached == place {
            self.settle(&[Resort::Function, Resort::Literal, Resort::Requirement], |_, _| true);
        }
        self.functions.walking.pop();
        self.unknowns.level -= 1;
        if reached == place {
            self.generalise(place);
        } else {
            self.functions.reach(reached);
        }
        outer.append(&mut self.pending);
        self.pending = outer;
    }

    /// A definition of an export has the type that its category gives it, if only one fits.
    fn follow_category(&mut self, site: ExprId, id: DefId, ty: TermId) {
        let program = &self.engine.program;
        let (name, block) = (program.definitions[id].name, program.definitions[id].block);
        let domain = match program.blocks[block].kind {
            BlockKind::Add => Some(block),
            BlockKind::Defaults => program.blocks[block].parent,
            _ => None,
        };
        let Some(domain) = domain.filter(|_| self.engine.is_exported(id)) else { return };
        let own = self.engine.own_domain(domain);
        let mut declared = self.exports(site, own, name).unwrap_or_default();
        declared.retain(|export| self.trying(false, |this| this.unify(ty, export.ty)));
        if let [only] = &declared[..] {
            self.unify(ty, only.ty);
        }
    }

    /// The unknowns in `types`, and in all that is required of those.
    fn reachable(&mut self, types: &[TermId]) -> TermVec {
        let (mut found, mut pending, mut next) = (TermVec::new(), types.to_vec(), 0);
        while let Some(&ty) = pending.get(next) {
            next += 1;
            for unknown in self.unknowns_in(ty) {
                if !found.contains(&unknown) {
                    found.push(unknown);
                    pending.extend(self.required_of(unknown).into_iter().map(|asked| asked.ty));
                }
            }
        }
        found
    }

    fn required_of(&mut self, unknown: TermId) -> Vec<Requirement> {
        let all = self
            .pending
            .iter()
            .filter_map(|own| if let Goal::Required(asked) = own.goal { Some(asked) } else { None });
        let mut all: Vec<Requirement> = all.collect();
        all.retain(|asked| self.resolved(asked.domain) == unknown);
        all
    }

    /// Whether the domains in scope must settle a constraint, as no argument can. What only the result shows is left
    /// to the callers if it is a container of something unknown.
    fn is_out_of_reach(&mut self, constraint: &Constraint, types: &[TermId], parameters: &[TermId]) -> bool {
        let Goal::Required(asked) = constraint.goal else { return true };
        let domain = self.resolved(asked.domain);
        let stands_alone = |this: &mut Self| {
            let required = this.required_of(domain).into_iter().chain([asked]);
            required.into_iter().all(|own| this.unknowns_in(own.ty).iter().all(|&other| other == domain))
        };
        self.is_inner(domain)
            && !self.reachable(parameters).contains(&domain)
            && (!self.reachable(types).contains(&domain) || stands_alone(self))
    }

    /// Generalises the open functions from `place` on.
    fn generalise(&mut self, place: usize) {
        let group: Vec<(DefId, TermId)> = self.functions.open.drain(place..).collect();
        let program = &self.engine.program;
        let is_inside = |id: DefId, other: DefId| {
            id != other && program.definitions[other].exprs.contains(&program.definitions[id].exprs.start)
        };
        // One that stands inside another sees that one's domains, and needs none of its own.
        let (inner, group): (Vec<_>, Vec<_>) =
            group.iter().copied().partition(|own| group.iter().any(|other| is_inside(own.0, other.0)));
        let headers = group.iter().flat_map(|own| program.headers(own.0));
        let parameters = headers.flat_map(|lambda| &program.blocks[lambda.parameters].slots);
        let parameters: TermVec = parameters.filter_map(|id| self.definitions.get(id)).copied().collect();
        let types: TermVec = group.iter().map(|own| own.1).collect();
        self.settle(&[Resort::OnlyMeaning], |this, own| this.is_out_of_reach(own, &types, &parameters));
        let mut variables = self.reachable(&types);
        variables.retain(|unknown| self.is_inner(*unknown) && !self.is_undecided(*unknown));
        // The stock compiler reads a category more surely if the domains that it mentions come before it.
        let reach: Vec<usize> = variables.iter().map(|&own| self.reachable(&[own]).len()).collect();
        let mut ranked: Vec<(usize, TermId)> = reach.into_iter().zip(variables).collect();
        ranked.sort_by_key(|own| own.0);
        let variables: TermVec = ranked.into_iter().map(|own| own.1).collect();
        let mut requirements: Vec<Requirement> =
            variables.iter().flat_map(|&own| self.required_of(own)).collect();
        requirements
            .iter_mut()
            .for_each(|own| (own.domain, own.ty) = (self.resolved(own.domain), self.resolved(own.ty)));
        let mut rest = std::mem::take(&mut self.pending);
        rest.retain(|own| !matches!(own.goal, Goal::Required(asked) if variables.contains(&self.resolved(asked.domain))));
        self.pending = rest;
        variables.iter().for_each(|&variable| self.make_general(variable));
        for (id, ty) in inner {
            self.functions
                .schemes
                .insert(id, Rc::new(Scheme { variables: TermVec::new(), requirements: Vec::new(), ty }));
        }
        for (id, ty) in group {
            let ty = self.final_type(id, ty);
            let scheme =
                Rc::new(Scheme { variables: variables.clone(), requirements: requirements.clone(), ty });
            self.functions.schemes.insert(id, Rc::clone(&scheme));
            if !variables.is_empty() {
                let own = self.functions.recursions.iter().filter(|used| used.1 == id);
                self.found.uses.extend(own.map(|used| (used.0, variables.clone())));
                self.found.generics.push((id, scheme));
            }
            self.functions.recursions.retain(|used| used.1 != id);
        }
    }

    /// Whether a choice among functions, which no domain can make for a caller, waits for `unknown`.
    fn is_undecided(&mut self, unknown: TermId) -> bool {
        self.pending
            .clone()
            .iter()
            .any(|own| !matches!(own.goal, Goal::Required(_)) && self.waits_for(own, unknown))
    }

    /// Only now is it known which parameters the result type depends on.
    fn final_type(&mut self, id: DefId, ty: TermId) -> TermId {
        let (Some(lambda), Term::Map { parameters, result }) =
            (self.engine.program.headers(id).next(), self.engine.terms.get(ty))
        else {
            return ty;
        };
        let types: TermVec =
            self.engine.terms.telescope(parameters).fields.iter().map(|field| field.ty).collect();
        self.dependent_type(lambda, &types, result)
    }
}
