//! What inference ends with: the solved types, and what could not be solved.

use super::impasse::{Impasse, OpenTypes, Uninferred};
use super::overloads::{Constraint, Goal, Overloaded};
use super::unknowns::TYPE_SIZE;
use super::{Header, Inference, Inferred, Requirement};
use crate::blocks::{ExprId, ExprKind};
use crate::core::{TermId, TermVec};
use indexmap::IndexSet;

impl Inference<'_, '_> {
    pub(super) fn outcome(mut self) -> Inferred {
        for (site, mut domains) in std::mem::take(&mut self.found.uses) {
            if self.are_solved(site, &mut domains) {
                self.found.uses.insert(site, domains);
            }
        }
        for (site, mut header) in std::mem::take(&mut self.found.headers) {
            let mut types: TermVec = header.parameters.iter().map(|own| own.1).chain(header.result).collect();
            let ExprKind::Lambda(lambda) = self.engine.program.exprs[site].kind else { continue };
            self.are_solved(lambda.body, &mut types);
            for (gap, ty) in
                header.parameters.iter_mut().map(|own| &mut own.1).chain(&mut header.result).zip(types)
            {
                *gap = if self.unknowns_in(ty).is_empty() { ty } else { Header::REFUSED };
            }
            self.found.headers.insert(site, header);
        }
        for (value, ty) in std::mem::take(&mut self.found.first_values) {
            let ty = self.resolved(ty);
            if self.unknowns_in(ty).is_empty() {
                self.found.first_values.push((value, ty));
            }
        }
        self.found.generics.sort_by_key(|own| own.0);
        self.found
    }

    /// Puts the solutions into `types`, and refuses `site` if an unknown is left that matters.
    fn are_solved(&mut self, site: ExprId, types: &mut [TermId]) -> bool {
        let unit = self.engine.program.exprs[site].unit;
        let mut solved = true;
        for ty in types {
            for unknown in self.unknowns_in(*ty) {
                let stuck = self.stuck.clone().into_iter().find(|own| self.waits_for(own, unknown));
                match (self.clashes.get(&unit).copied(), stuck) {
                    (Some((site, found, expected)), _) => {
                        let types = self.open_types([found, expected]);
                        self.refuse(site, Impasse::Mismatch(types));
                    }
                    (None, Some(stuck)) => self.refuse_stuck(&stuck),
                    (None, None) if self.gaps.contains(&unit) => self.refuse(site, Impasse::Undetermined),
                    // Nothing is asked of it, so every type gives the same program.
                    (None, None) => {
                        let boolean = self.engine.boolean_type();
                        self.unify(unknown, boolean);
                        continue;
                    }
                }
                solved = false;
            }
            *ty = self.resolved(*ty);
        }
        solved
    }

    pub(super) fn waits_for(&mut self, constraint: &Constraint, unknown: TermId) -> bool {
        let types = match &constraint.goal {
            Goal::Overloaded(used) => self.types_around(used),
            Goal::Required(asked) => TermVec::from_slice(&[asked.domain, asked.ty]),
            Goal::Value(unknown) => TermVec::from_slice(&[*unknown]),
            Goal::Applied { .. } | Goal::Iterated { .. } => TermVec::new(),
        };
        types.into_iter().any(|ty| self.unknowns_in(ty).contains(&unknown))
    }

    /// Notes that two types differ. If the rest can be inferred, the checker will say so in its own words.
    pub(super) fn clash(&mut self, site: ExprId, found: TermId, expected: TermId) {
        self.unknowns.cycle = None;
        self.trying(false, |this| this.unify(found, expected));
        if !self.refuse_cycle(site) {
            self.clashes.entry(self.engine.program.exprs[site].unit).or_insert((site, found, expected));
        }
    }

    /// Refuses a use of a function that takes domains, which no choice of them fits.
    pub(super) fn refuse_use(&mut self, site: ExprId, used: &Overloaded) {
        let Some(own) = used.candidates.iter().find(|own| own.instance.is_some()) else { return };
        self.unknowns.cycle = None;
        self.trying(false, |this| this.suits(own.ty, used));
        if !self.refuse_cycle(site) {
            let wanted = match self.types_around(used).split_last() {
                Some((&result, arguments)) if used.arguments.is_some() => {
                    self.engine.function_type(arguments, result)
                }
                _ => used.ty,
            };
            let types = self.open_types([own.ty, wanted]);
            self.refuse(site, Impasse::WrongUse(used.name, types));
        }
    }

    /// Says whether the last unification failed on a type that has no end, and if so refuses `site`.
    fn refuse_cycle(&mut self, site: ExprId) -> bool {
        match self.unknowns.cycle.take() {
            Some((_, ty)) if self.engine.terms.size(ty) > TYPE_SIZE => self.refuse(site, Impasse::TooLarge),
            Some(cycle) => {
                let types = self.open_types(cycle.into());
                self.refuse(site, Impasse::InfiniteType(types));
            }
            None => return false,
        }
        true
    }

    pub(super) fn refuse_unmet(&mut self, site: ExprId, asked: &Requirement) {
        let Some(asker) = asked.asked_by else { return self.clash(site, asked.domain, asked.ty) };
        let types = self.open_types([asked.domain, asked.ty]);
        self.refuse(site, Impasse::Unmet { name: asked.name, types, asker });
    }

    fn refuse_stuck(&mut self, stuck: &Constraint) {
        let name = match &stuck.goal {
            Goal::Overloaded(used) => (!used.is_literal).then_some(used.name),
            Goal::Required(asked) => Some(asked.name),
            Goal::Applied { .. } | Goal::Iterated { .. } | Goal::Value(_) => {
                return self.refuse(stuck.site, Impasse::UndeterminedValue);
            }
        };
        let mut ways = Vec::new();
        for way in self.ways(stuck) {
            ways.push((
                way.export.is_some(),
                self.open_types([way.ty, way.export.map_or(way.ty, |export| export.0)]),
            ));
        }
        self.refuse(stuck.site, Impasse::Meanings { name, ways });
    }

    /// Refuses `site`, unless its unit has been refused already: the rest may only follow from that.
    fn refuse(&mut self, site: ExprId, cause: Impasse) {
        let exprs = &self.engine.program.exprs;
        let is_echo = self.found.refusals.keys().any(|&other| exprs[other].unit == exprs[site].unit);
        if !is_echo {
            let is_certain = !self.gaps.contains(&exprs[site].unit);
            self.found.refusals.insert(site, Uninferred { cause, is_certain });
        }
    }

    fn open_types(&mut self, types: [TermId; 2]) -> OpenTypes {
        let unknowns: IndexSet<TermId> = types.into_iter().flat_map(|ty| self.unknowns_in(ty)).collect();
        let unknowns = unknowns.into_iter().filter_map(|unknown| self.engine.head(unknown)).collect();
        OpenTypes { types: types.map(|ty| self.resolved(ty)), unknowns }
    }
}
