//! Settles what each overloaded name means. One that works on a type which stays unknown becomes a requirement.
//!
//! A meaning is taken only when no other is possible. In a function that may be generalised, a domain's export is
//! not taken merely because no other domain in scope has one: a caller may bring another.

use super::candidates::Candidate;
use super::{Inference, Requirement};
use crate::blocks::{DefId, ExprId, ExprKind};
use crate::core::{Compound, Term, TermId, TermVec};
use crate::names::Name;
use std::rc::Rc;

#[derive(Clone)]
pub struct Constraint {
    pub site: ExprId,
    pub goal: Goal,
}

#[derive(Clone)]
pub enum Goal {
    Overloaded(Rc<Overloaded>),
    /// A call of a value, which may be a function, a record or anything with an `apply`.
    Applied {
        callee: ExprId,
        arguments: Rc<[ExprId]>,
        ty: TermId,
    },
    /// The source of a `for`.
    Iterated {
        values: ExprId,
        element: TermId,
    },
    /// The expression is an argument that a type depends on, and this unknown stands for it.
    Value(TermId),
    Required(Requirement),
}

/// A use of a name.
pub struct Overloaded {
    pub name: Name,
    /// `name` is then the export that reads it, and each candidate a domain.
    pub is_literal: bool,
    pub candidates: Vec<Candidate>,
    pub arguments: Option<Rc<[ExprId]>>,
    /// The type of the use, or of the call.
    pub ty: TermId,
    /// The function that it stands in.
    pub user: Option<DefId>,
}

/// The ways to go on when nothing follows of itself, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resort {
    /// What is applied is a function.
    Function,
    /// A literal belongs to the one domain in scope that reads it.
    Literal,
    /// An export is required of an unknown domain.
    Requirement,
    /// The one meaning in scope that fits is taken.
    OnlyMeaning,
}

impl Inference<'_, '_> {
    pub(super) fn demand(&mut self, site: ExprId, goal: Goal) {
        self.pending.push(Constraint { site, goal });
    }

    /// Does `work`, and settles what it demands with nothing generalised.
    pub(super) fn on_its_own<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::take(&mut self.pending), std::mem::take(&mut self.unknowns.level));
        let result = work(self);
        self.settle(&[Resort::OnlyMeaning, Resort::Function], |_, _| true);
        self.stuck.append(&mut self.pending);
        (self.pending, self.unknowns.level) = outer;
        result
    }

    /// Draws every conclusion, and takes the first of `resorts` that applies to a `chosen` constraint, in turn.
    pub(super) fn settle(
        &mut self,
        resorts: &[Resort],
        mut chosen: impl FnMut(&mut Self, &Constraint) -> bool,
    ) {
        loop {
            self.propagate();
            let mut take =
                |resort| self.sweep(true, |this, own| chosen(this, own) && this.resort(resort, own));
            if !resorts.iter().copied().any(&mut take) {
                return;
            }
        }
    }

    pub(super) fn propagate(&mut self) {
        while self.sweep(false, Self::conclude) {}
    }

    /// Drops each pending constraint that `meets`, or only the first. Says whether there was one.
    fn sweep(&mut self, only_first: bool, mut meets: impl FnMut(&mut Self, &Constraint) -> bool) -> bool {
        let (mut index, mut met) = (0, false);
        while index < self.pending.len() && !(met && only_first) && !self.engine.options.is_cancelled() {
            let constraint = self.pending.remove(index);
            if meets(self, &constraint) {
                met = true;
            } else {
                self.pending.insert(index.min(self.pending.len()), constraint);
                index += 1;
            }
        }
        met
    }

    /// Meets a constraint if there is only one way to.
    fn conclude(&mut self, constraint: &Constraint) -> bool {
        let site = constraint.site;
        match &constraint.goal {
            Goal::Overloaded(used) => match &self.ways(constraint)[..] {
                [only] if !used.is_literal && self.is_anchored(site, only, used) => {
                    self.take(constraint, only)
                }
                [] if used.candidates.iter().any(|own| own.instance.is_some()) => {
                    self.refuse_use(site, used);
                    true
                }
                // Nothing is left to learn from it.
                _ if self.types_around(used).into_iter().all(|ty| self.unknowns_in(ty).is_empty()) => {
                    used.candidates.iter().all(|own| own.instance.is_none()) || self.take_only(constraint)
                }
                _ => false,
            },
            Goal::Applied { callee, arguments, ty } => self.apply(site, *callee, arguments, *ty),
            Goal::Iterated { values, element } => {
                let source = self.type_of(*values);
                !self.is_unknown(source) && self.iterate(site, *values, *element)
            }
            Goal::Value(unknown) => self.read_value(site).is_some_and(|value| self.unify(*unknown, value)),
            Goal::Required(asked) if self.is_unknown(asked.domain) => self.is_asked_already(asked),
            Goal::Required(asked) => match &self.ways(constraint)[..] {
                [] => {
                    self.refuse_unmet(site, asked);
                    true
                }
                [only] => self.take(constraint, only),
                _ => self.unknowns_in(asked.ty).is_empty(),
            },
        }
    }

    /// Two uses of one name on one domain are one export, if they can be.
    fn is_asked_already(&mut self, asked: &Requirement) -> bool {
        let domain = self.resolved(asked.domain);
        let namesakes = self.pending.iter().filter_map(|other| match other.goal {
            Goal::Required(other) if other.name == asked.name => Some(other),
            _ => None,
        });
        namesakes.collect::<Vec<_>>().into_iter().any(|other| {
            self.resolved(other.domain) == domain && self.trying(true, |this| this.unify(other.ty, asked.ty))
        })
    }

    /// Whether no caller's domain could give the use another meaning than `candidate`.
    fn is_anchored(&mut self, site: ExprId, candidate: &Candidate, used: &Overloaded) -> bool {
        let Some((domain, declaration)) = candidate.export else {
            return self.engine.constructor_name(site).is_none() || !self.is_unknown(used.ty);
        };
        let head = self.engine.head(domain);
        self.types_around(used)
            .into_iter()
            .any(|ty| ty == domain || (head.is_some() && self.engine.head(ty) == head))
            || self.form_of(site, declaration, TermId::EXIT, &mut |_| TermId::TYPE).is_none()
    }

    /// The meanings that still fit.
    pub(super) fn ways(&mut self, constraint: &Constraint) -> Vec<Candidate> {
        let site = constraint.site;
        let mut candidates = match &constraint.goal {
            Goal::Overloaded(used) => [used.candidates.clone(), self.brought_by_types(site, used)].concat(),
            Goal::Required(asked) if self.is_unknown(asked.domain) => self.imported(site, asked.name),
            Goal::Required(asked) => self.exports(site, asked.domain, asked.name).unwrap_or_else(|| {
                self.gap(site);
                Vec::new()
            }),
            Goal::Applied { .. } | Goal::Iterated { .. } | Goal::Value(_) => Vec::new(),
        };
        candidates.retain(|candidate| self.trying(false, |this| this.adopts(constraint, candidate)));
        candidates
    }

    fn adopts(&mut self, constraint: &Constraint, candidate: &Candidate) -> bool {
        match (&constraint.goal, candidate.export) {
            (Goal::Overloaded(used), _) => self.suits(candidate.ty, used),
            (Goal::Required(asked), Some((domain, _))) => {
                (!self.is_unknown(asked.domain) || self.unify(domain, asked.domain))
                    && self.unify(candidate.ty, asked.ty)
            }
            _ => false,
        }
    }

    fn take(&mut self, constraint: &Constraint, candidate: &Candidate) -> bool {
        self.trying(true, |this| this.adopts(constraint, candidate));
        if let Some((domains, requirements)) = &candidate.instance {
            self.found.uses.insert(constraint.site, domains.clone());
            requirements.iter().for_each(|&asked| self.demand(constraint.site, Goal::Required(asked)));
        }
        true
    }

    /// Takes the one meaning that leaves every other constraint some way to be met.
    fn take_only(&mut self, constraint: &Constraint) -> bool {
        let mut ways = self.ways(constraint);
        if ways.len() > 1 {
            let others = self.satisfiable();
            ways.retain(|way| self.leaves_ways(&others, |this| this.adopts(constraint, way)));
        }
        matches!(&ways[..], [only] if self.take(constraint, only))
    }

    /// The pending constraints that something in scope meets.
    fn satisfiable(&mut self) -> Vec<Constraint> {
        let mut others = self.pending.clone();
        others.retain(|other| !self.ways(other).is_empty());
        others
    }

    fn leaves_ways(&mut self, others: &[Constraint], choice: impl FnOnce(&mut Self) -> bool) -> bool {
        self.trying(false, |this| choice(this) && others.iter().all(|other| !this.ways(other).is_empty()))
    }

    fn resort(&mut self, resort: Resort, constraint: &Constraint) -> bool {
        let site = constraint.site;
        match (resort, &constraint.goal) {
            (Resort::Function, Goal::Applied { callee, arguments, ty }) => {
                let given: TermVec = arguments.iter().map(|&argument| self.type_of(argument)).collect();
                let (found, function) = (self.type_of(*callee), self.engine.function_type(&given, *ty));
                self.equate(*callee, found, function);
                true
            }
            (Resort::Function, Goal::Iterated { values, element }) => self.iterate(site, *values, *element),
            (Resort::Literal, Goal::Overloaded(used)) if used.is_literal => self.take_only(constraint),
            (Resort::Requirement, Goal::Overloaded(used)) => self.require(site, used),
            (Resort::OnlyMeaning, _) => self.take_only(constraint),
            _ => false,
        }
    }

    /// Asks an unknown domain for the export, in the commonest form that suits the use.
    fn require(&mut self, site: ExprId, used: &Overloaded) -> bool {
        let (domain, name, asked_by) = (self.unknown(), used.name, used.user);
        let ty = if used.is_literal {
            let literal = self.engine.library_type(Name::LITERAL);
            self.unify(domain, used.ty).then(|| self.engine.function_type(&[literal], domain))
        } else {
            let is_plain = |own: &Candidate| own.export.is_none();
            let has_rival = used
                .candidates
                .iter()
                .any(|own| is_plain(own) && self.trying(false, |this| this.suits(own.ty, used)));
            let mut forms = if has_rival { Vec::new() } else { self.forms(site, used, domain) };
            forms.retain(|&form| self.trying(false, |this| this.suits(form, used)));
            let others = if forms.len() > 1 { self.satisfiable() } else { Vec::new() };
            let harmless =
                forms.iter().find(|&&form| self.leaves_ways(&others, |this| this.suits(form, used)));
            harmless.or(forms.first()).copied().filter(|&form| self.suits(form, used))
        };
        let asked_by = asked_by.filter(|_| self.is_unknown(domain));
        ty.map(|ty| self.demand(site, Goal::Required(Requirement { domain, name, ty, asked_by }))).is_some()
    }

    /// Meets a call of a value, once the form of its type is known.
    fn apply(&mut self, site: ExprId, callee: ExprId, arguments: &[ExprId], ty: TermId) -> bool {
        let own = self.type_of(callee);
        if self.is_unknown(own) {
            return false;
        }
        let own = self.resolved(own);
        let shape = self.engine.shape(own).unwrap_or(own);
        let label = match *arguments {
            [only] => Some(self.engine.program.exprs[only].kind),
            _ => None,
        };
        match (self.engine.terms.get(shape), label) {
            (Term::Compound(Compound::Record | Compound::Union, fields), Some(ExprKind::Name(label))) => {
                let field =
                    self.engine.terms.telescope(fields).fields.iter().find(|own| own.name == label).copied();
                let found = field.map_or_else(|| self.gap(site), |field| field.ty);
                self.equate(site, found, ty);
            }
            (Term::Map { result, .. }, _) => {
                let given: TermVec = arguments.iter().map(|&argument| self.type_of(argument)).collect();
                if !self.trying(true, |this| this.takes(shape, arguments, ty)) {
                    let wanted = self.engine.function_type(&given, ty);
                    self.clash(callee, shape, wanted);
                    self.trying(true, |this| this.unify(result, ty));
                }
            }
            _ => {
                let found = self.implicit_call(site, Name::APPLY, &[&[callee], arguments].concat());
                self.equate(site, found, ty);
            }
        }
        true
    }

    fn iterate(&mut self, site: ExprId, values: ExprId, element: TermId) -> bool {
        let (source, (own, generator)) = (self.type_of(values), self.generator());
        self.unify(own, element);
        if self.is_unknown(source) || !self.trying(true, |this| this.unify(source, generator)) {
            let made = self.implicit_call(site, Name::GENERATOR_OF, &[values]);
            self.equate(site, made, generator);
        }
        true
    }
}
