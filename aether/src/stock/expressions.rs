//! Goes through the decisions of one unit, and sends each to the rule that says what it needs.

use super::Stock;
use super::needs::{Ground, Need, Needs};
use crate::blocks::{DefId, Definition, ExprId, ExprKind, UnitId};
use crate::check::{Decision, Typing};
use crate::core::{Agreement, Conversion, Term, TermId};
use crate::problem::{Obstacle, Problem};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;

/// The walk over one unit.
pub(super) struct Walk {
    pub needs: Needs,
    typings: FxHashMap<ExprId, Typing>,
    /// The expressions that a `pretend` has left with one type.
    narrowed: FxHashSet<ExprId>,
    /// The expressions that another takes the place of.
    pub replaced: FxHashSet<ExprId>,
    /// The expressions that need anything.
    needy: BTreeSet<u32>,
}

impl Walk {
    pub fn need(&mut self, site: ExprId, need: Need) {
        self.needy.insert(site.0);
        self.needs.of_expressions.push((site, need));
    }

    pub fn has_needs_in(&self, sites: Range<u32>) -> bool {
        self.needy.range(sites).next().is_some()
    }

    pub fn typing(&self, site: ExprId) -> Option<Typing> {
        self.typings.get(&site).copied()
    }
}

impl Stock<'_, '_> {
    pub(super) fn needs_of_expressions(&mut self, unit: UnitId) -> Needs {
        let (plan, findings) = (self.plan, self.engine.typed().findings(unit));
        let (typings, mut seen) = (findings.typings(), FxHashSet::default());
        // An expression that two definitions share is typed for each.
        let bears = |own: &(ExprId, Decision)| !matches!(own.1, Decision::Bound { .. }) && seen.insert(*own);
        let decisions: Vec<(ExprId, Decision)> = findings.decisions.iter().copied().filter(bears).collect();
        let mut walk = Walk {
            needs: Needs::default(),
            typings,
            narrowed: FxHashSet::default(),
            replaced: FxHashSet::default(),
            needy: BTreeSet::new(),
        };
        self.engine.separately(None, |engine| {
            let mut this = Stock { engine, plan };
            for (site, decision) in decisions {
                if !this.engine.options.is_cancelled() {
                    this.at_site(site, |this| this.serve(site, decision, &mut walk));
                }
            }
            this.serve_results(unit, &mut walk);
        });
        walk.needs
    }

    fn serve(&mut self, site: ExprId, decision: Decision, walk: &mut Walk) {
        match decision {
            Decision::Bound { .. } | Decision::Presented { .. } => {}
            Decision::Imported(used) => self.serve_import(site, used, walk),
            Decision::Formed { term, ty, has_target } => self.serve_form(site, term, ty, has_target, walk),
            Decision::Converted { term, conversion, is_plural } => {
                self.serve_conversion(site, term, conversion, is_plural, walk)
            }
            Decision::Respelt(term) => {
                walk.replaced.insert(site);
                walk.need(site, Need::Replace(term));
            }
            Decision::Type(ty) => self.serve_type(site, ty, walk),
            Decision::Instantiated { map, arguments, is_unfolded, is_plural } => {
                for ground in self.callee_pretends(site, map, arguments, is_unfolded) {
                    self.pretend(site, ground, is_plural, walk);
                }
                self.serve_defaults(site, map, arguments, walk);
            }
            // The export may import what was hidden.
            Decision::Chosen { ty, are_rivals_hidden } => {
                if (self.plan.is_some() || !are_rivals_hidden) && self.can_be_restricted(site) {
                    walk.need(site, Need::Choose(ty));
                }
            }
            Decision::Tied | Decision::Implied { .. } => walk.need(site, Need::Rewrite),
            Decision::Undeclared(add) => walk.need(site, Need::Synthesize(add)),
            Decision::Inherited { with, name } => walk.need(site, Need::Inherited { with, name }),
            Decision::Label(label) => self.serve_label(site, label, walk),
            Decision::Operation { name, compound, is_imported } => {
                self.serve_operation(site, name, compound, is_imported, walk)
            }
            Decision::Read { compound, index, ty, is_imported } => {
                self.serve_read(site, (compound, index), ty, is_imported, walk)
            }
            Decision::Filled { record, index, ty } => self.serve_field(site, (record, index), ty, walk),
            Decision::Stored { variable, term, is_plural } => {
                self.serve_store(site, variable, term, is_plural, walk)
            }
            Decision::Defined { definition, term, ty } => {
                self.serve_definition(site, definition, term, ty, walk)
            }
        }
    }

    /// Asks for a `pretend`. Only the innermost on an expression that `is_plural` has types to choose among.
    pub(super) fn pretend(&mut self, site: ExprId, ground: Ground, is_plural: bool, walk: &mut Walk) {
        let restrict = ((is_plural || self.may_confuse_instances(site, walk)) && walk.narrowed.insert(site))
            || self.engine.unknown_in_scope(self.engine.program.exprs[site].block).is_some();
        walk.need(site, Need::Pretend { ground, restrict });
    }

    fn serve_conversion(
        &mut self,
        site: ExprId,
        term: TermId,
        conversion: Conversion,
        is_plural: bool,
        walk: &mut Walk,
    ) {
        let (from, to) = (conversion.from(), conversion.to());
        let ground = match conversion.how() {
            Agreement::Evaluated => {
                Ground::Proved { conversion, spelling: self.held_as_they_are(from, to).unwrap_or(to) }
            }
            // What the stock compiler sees may or may not be erased, depending on where the value comes from.
            Agreement::Written if self.reads_union(to) => Ground::Respelling { from, to },
            Agreement::Written | Agreement::Unstable | Agreement::Reshaped => return,
        };
        if self.plan.is_some() && self.changes_layout(ground.types()) {
            walk.needs
                .obstacles
                .push(self.engine.rejected(Problem::CannotExport(Obstacle::Layout([from, to]))));
        }
        self.pretend(site, ground, is_plural, walk);
        if self.changes_format(site, term, ground.types()) {
            self.alias_if_global(site, walk);
            walk.need(site, Need::Relay(ground.types().1));
        }
    }

    /// No `pretend` changes a layout, so values are packed or taken apart only after it.
    fn held_as_they_are(&mut self, from: TermId, to: TermId) -> Option<TermId> {
        let engine = &mut *self.engine;
        let (kind, own, _) = engine.compound_shape(from).ok()?.filter(|own| !own.0.is_labelled())?;
        let wanted = engine.shape(to).ok()?;
        match engine.terms.get(wanted) {
            Term::Compound(other, fields) if other != kind => Some(engine.term(Term::Compound(kind, fields))),
            _ => engine
                .tuple_element(wanted)
                .map(|element| engine.compound_of(kind, &vec![element; own.fields.len()])),
        }
    }

    fn serve_form(&mut self, site: ExprId, term: TermId, ty: TermId, has_target: bool, walk: &mut Walk) {
        let kind = self.engine.program.exprs[site].kind;
        match kind {
            ExprKind::If(conditional) if has_target && !walk.replaced.contains(&site) => {
                self.widen_branches(conditional, term, walk);
                if self.must_be_exit(site, conditional, term, walk) {
                    let names_test = self.has_exit(conditional.condition, walk);
                    walk.need(site, Need::Exit { names_test });
                }
                if conditional.exit && self.plan.is_some() {
                    let test = self.engine.program.definitions[conditional.condition].exprs.clone();
                    if walk.has_needs_in(test.clone()) {
                        walk.needs
                            .of_expressions
                            .retain(|own| !(test.contains(&own.0.0) && matches!(own.1, Need::Exit { .. })));
                    }
                }
            }
            ExprKind::Where { block, body } if self.must_enclose(site, (block, body), ty, has_target) => {
                walk.need(site, Need::Enclose(ty))
            }
            ExprKind::Apply { .. } if self.plan.is_some() => {
                self.copy_injected_literals(site, term, walk);
                self.enclose_keywords(site, walk);
            }
            ExprKind::Add(add) if has_target && self.seems_conditional(add, ty) => walk.need(
                site,
                Need::Pretend { ground: Ground::Respelling { from: ty, to: ty }, restrict: false },
            ),
            ExprKind::Has { .. } if self.plan.is_some() => match self.is_misjudged(term) {
                Ok(true) => walk.need(site, Need::Refute),
                Ok(false) => {}
                Err(obstacle) => walk.needs.obstacles.push(obstacle),
            },
            _ => {}
        }
    }

    /// The stock compiler would declare the variable again, with the names of the function's parameters.
    fn serve_store(
        &mut self,
        site: ExprId,
        variable: DefId,
        value: TermId,
        is_plural: bool,
        walk: &mut Walk,
    ) {
        let engine = &mut *self.engine;
        let Some(ty) = engine.known_type(variable).filter(|&ty| engine.terms.arity(ty).is_some()) else {
            return;
        };
        if self.plan.is_some()
            && engine.program.definitions[variable].ty.is_some()
            && engine.type_of(value).is_ok_and(|own| own != ty && engine.same_written(own, ty))
        {
            self.pretend(site, Ground::Respelling { from: ty, to: ty }, is_plural, walk);
        }
    }

    fn serve_definition(&mut self, site: ExprId, id: DefId, value: TermId, ty: TermId, walk: &mut Walk) {
        let Definition { ty: written, declared, .. } = self.engine.program.definitions[id];
        if written.is_none() {
            if declared && self.cannot_restate(ty) {
                walk.need(site, Need::Undeclare(id));
            }
            return;
        }
        if let Some(from) = self.header_behind_name(site, value, ty) {
            walk.need(site, Need::Pretend { ground: Ground::Respelling { from, to: ty }, restrict: false });
        }
        if self.trips_optimiser(id, value, ty) {
            walk.need(site, Need::Delay(ty));
        }
    }
}
