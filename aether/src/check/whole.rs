//! The rules that need the whole program checked first.

use super::Engine;
use crate::blocks::{BlockKind, Construct, DefId, DefKind, Definition, ExprId, ExprKind, UnitId};
use crate::core::{Failure, Term};
use crate::names::Name;
use crate::problem::{Effect, Impurity, Problem, Route};
use rustc_hash::FxHashMap;

impl Engine<'_> {
    pub(super) fn check_as_a_whole(&mut self) {
        if self.options.is_cancelled() {
            return;
        }
        self.check_initialisation();
        self.check_fluids();
        self.check_extensions();
    }

    /// Counts a doubt against the definition `id`, or against the first unit if that is not the program's own.
    fn doubt_definition(&mut self, id: DefId, doubt: Failure) {
        let Definition { unit, position, .. } = self.program.definitions[id];
        if let Some(unit) = Some(unit).filter(|&own| own > UnitId::FRESH).or(self.units().next()) {
            self.doubt_unit(unit, doubt.changed(|details| details.position = position));
        }
    }

    fn check_initialisation(&mut self) {
        let mut found = self.uninitialised();
        // Code that failed may have given the name its value.
        let program = &self.program;
        let has_failed = |unit: UnitId| !self.typed().findings(unit).failures.is_empty();
        let has_any_failed = self.units().any(has_failed);
        found.retain(|&id, problem| {
            let Definition { unit, block, kind, .. } = program.definitions[id];
            let is_shared = kind == DefKind::Variable
                && program
                    .function_around(block)
                    .is_some_and(|own| !program.blocks[own].kind.binds_parameters());
            // Proof mode shows the cycle.
            let is_shown = self.options.total && matches!(problem, Problem::NeedsItself(_));
            let is_excused = is_shown || has_failed(unit) || (is_shared && has_any_failed);
            unit > UnitId::FRESH && !is_excused
        });
        let mut uses: FxHashMap<DefId, ExprId> = FxHashMap::default();
        for site in self.program.exprs.keys().filter(|_| !found.is_empty()) {
            if let Some(Term::Variable(id)) =
                self.typed().meaning(site).map(|meaning| self.terms.get(meaning))
            {
                uses.entry(id).or_insert(site);
            }
        }
        found.sort_keys();
        for (id, problem) in found {
            match uses.get(&id).filter(|_| matches!(problem, Problem::UsedTooEarly(_))) {
                Some(&site) => {
                    let doubt = self.at_site(site, |this| this.rejected(problem));
                    self.add_doubt(site, doubt);
                }
                None => self.doubt_definition(id, self.rejected(problem)),
            }
        }
    }

    /// All the `fluid` variables of one name are one, so they need one type, which no call can change.
    fn check_fluids(&mut self) {
        let mut first: FxHashMap<Name, DefId> = FxHashMap::default();
        for id in self.program.fluids.clone() {
            let earlier = *first.entry(self.program.definitions[id].name).or_insert(id);
            let (Ok(ty), Ok(other)) = (self.type_of_definition(id), self.type_of_definition(earlier)) else {
                continue;
            };
            let normal = self.normal_form(ty);
            let is_fixed =
                !self.terms.any(normal, |part| matches!(part, Term::Variable(own) if self.is_per_call(own)));
            if !(self.program.is_library(id) || (is_fixed && self.same_type(ty, other).unwrap_or(false))) {
                self.doubt_definition(id, self.unchecked(Problem::Unmodelled(Construct::FluidOfTwoTypes)));
            }
        }
    }

    /// Whether `id` may have another value in each call or instance.
    fn is_per_call(&self, id: DefId) -> bool {
        let block = self.program.definitions[id].block;
        self.program.enclosing(block).any(|own| self.program.blocks[own].kind.binds_parameters())
    }

    fn check_extensions(&mut self) {
        let extensions = self.program.extensions.values().flatten().copied();
        let mut extensions: Vec<DefId> = extensions
            .filter(|&id| !self.program.is_library(id) && !self.program.shelf.unlearnt.contains_key(&id))
            .collect();
        extensions.sort_unstable();
        for (extension, test) in self.changed_tests(&extensions) {
            self.doubt_definition(extension, self.rejected(Problem::ChangesTest(test)));
        }
    }

    /// Blames the code that has an effect on whose absence the imported `unit` relies.
    pub fn doubt_breach(&mut self, unit: &str, cause: Impurity) {
        let (site, route) = (self.assignment_behind(&cause), cause.route);
        let doubt = self.rejected(Problem::BreaksImport(unit.into(), cause));
        match (route, site.filter(|&site| self.program.exprs[site].unit > UnitId::FRESH)) {
            (Some(Route::Passed { by, .. } | Route::Domain(by) | Route::Generative(by)), _) => {
                self.doubt_definition(by, doubt)
            }
            (None, Some(site)) => self.add_doubt(
                site,
                doubt.changed(|details| details.position = self.program.exprs[site].position),
            ),
            (None, None) => self.doubt_definition(DefId::LANGUAGE, doubt),
        }
    }

    /// The assignment that makes an effect one. That in the function which has the effect is preferred.
    pub fn assignment_behind(&self, impurity: &Impurity) -> Option<ExprId> {
        let program = &self.program;
        let name_at = |site: ExprId| {
            if let ExprKind::Name(name) = program.exprs[site].kind { Some(name) } else { None }
        };
        let is_branch = |label: Name| {
            program
                .definitions
                .values()
                .any(|own| own.name == label && program.blocks[own.block].kind == BlockKind::Branches)
        };
        let selects = |selector: Option<ExprId>| match (&impurity.effect, selector.and_then(name_at)) {
            (Effect::Field(label), name) => name == Some(*label),
            (Effect::Tag, name) => name.is_some_and(is_branch),
            (Effect::Text, name) => name.is_none_or(|name| !program.assigned_labels.contains(&name)),
            _ => false,
        };
        let assigns = |&site: &ExprId| match program.exprs[site].kind {
            ExprKind::Assign { target, .. } => match (program.exprs[target].kind, &impurity.effect) {
                (ExprKind::Apply { arguments, .. }, _) => selects(program.list(arguments).last().copied()),
                (_, &Effect::Variable(id)) => {
                    self.typed().meaning(target).is_some_and(|own| self.terms.get(own) == Term::Variable(id))
                }
                _ => false,
            },
            ExprKind::Apply { callee, arguments } => {
                name_at(callee) == Some(Name::SET) && selects(program.list(arguments).get(1).copied())
            }
            _ => false,
        };
        let within = impurity.within.map(|id| program.definitions[id].exprs.clone()).unwrap_or_default();
        within.map(ExprId).find(assigns).or_else(|| program.exprs.keys().rev().find(assigns))
    }
}
