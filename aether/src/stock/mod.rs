//! The model of the stock compiler: what it needs changed in a checked program, and the precautions against its faults.
//!
//! It is a pass over the typed result. A program is changed only if the stock compiler is sure to refuse it. It is then
//! checked a second time under a [`Plan`], and gets the precautions too: rewritings that alone would not be worth
//! touching it for.

mod branches;
mod calls;
mod compiled_types;
mod conditions;
mod domains;
mod enclosure;
mod erasure;
mod expressions;
mod faults;
mod hooks;
mod imports;
mod instances;
mod names;
mod needs;
mod order;
mod records;
mod results;
mod written_types;

pub use hooks::Precautions;
pub use instances::{Before, Hazard};
pub use needs::{DomainNeed, Need, Needs};

use crate::blocks::{BlockId, DefId, ExprId, UnitId};
use crate::check::Engine;
use crate::core::{Agreement, TermId};
use crate::library::Rewriting;
use crate::names::Name;
use crate::problem::{Obstacle, Problem};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::Rc;

/// Facts about the whole program that decide how its parts are rewritten.
pub struct Plan {
    /// The labels of the fields that some type reads.
    labels_in_types: FxHashSet<Name>,
    /// Some export meets its category only after evaluation.
    signatures_differ: bool,
    /// The program names a type of the machine's own.
    has_unboxed: bool,
    /// The type functions that a signature still called when it was written out. The check adds to it.
    called_when_written: RefCell<FxHashSet<DefId>>,
}

/// The stock compiler's view of a checked program.
pub struct Stock<'e, 'a> {
    engine: &'e mut Engine<'a>,
    /// Set if the program is changed, and so gets the precautions.
    plan: Option<&'e Plan>,
}

impl<'e, 'a> Stock<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>, plan: Option<&'e Plan>) -> Self {
        Stock { engine, plan }
    }

    /// Whether the stock compiler needs anything changed.
    pub fn needs_rewriting(&mut self) -> bool {
        let schedule = self.schedule(false);
        // What another unit has erased shows only in the pass for export.
        schedule.is_needed
            || self.engine.program.rewritings().any(|unit| unit.erases)
            || self.needs_proofs()
            || self.shadowing_constants().iter().any(|clash| clash.1)
            || self.defaults_differ()
            || self.hazards().iter().any(|own| matches!(own.before, Before::Has(..)))
    }

    /// Whether some type must be changed, as opposed to the order or the names of definitions.
    pub fn needs_proofs(&mut self) -> bool {
        self.engine.units().any(|unit| {
            self.engine.typed().has_no_fault(unit) && {
                let needs = self.needs_of(unit);
                self.is_edited(unit, &needs)
            }
        })
    }

    /// Whether `unit` gets the edits that it `needs`. A definition that rests on an unchecked one is unchecked too, and has
    /// made no decision. So a unit that is checked in part has only proved ones, and is edited if one is a conversion.
    fn is_edited(&self, unit: UnitId, needs: &Needs) -> bool {
        let is_proof = |own: &(ExprId, Need)| {
            matches!(own.1, Need::Pretend { ground: needs::Ground::Proved { .. }, .. })
        };
        match self.engine.typed().is_verified(unit) {
            true => !needs.is_empty(),
            false => self.engine.typed().has_no_fault(unit) && needs.of_expressions.iter().any(is_proof),
        }
    }

    /// What the pass for export must know from its start.
    pub fn plan_for_export(&mut self) -> Plan {
        let mut labels_in_types = self.engine.typed().labels_in_types.clone();
        let imported: Vec<Vec<u8>> =
            self.engine.program.rewritings().flat_map(|unit| unit.labels_in_types.clone()).collect();
        labels_in_types.extend(imported.iter().map(|label| self.engine.program.names.intern(label)));
        let signatures_differ = self.engine.units().any(|unit| self.signatures_differ(unit))
            || self.defaults_differ()
            || self.signatures_call_outwards();
        let has_unboxed = self
            .engine
            .program
            .exprs
            .keys()
            .filter_map(|site| self.engine.typed().meaning(site))
            .any(|own| self.is_unboxed(own));
        Plan { labels_in_types, signatures_differ, has_unboxed, called_when_written: RefCell::default() }
    }

    /// What the verified units need. A unit that no rewriting would serve gets a failure.
    pub fn needs(&mut self) -> Needs {
        let called_in_signatures =
            self.plan.into_iter().flat_map(|plan| plan.called_when_written.take()).collect();
        let mut all = Needs { called_in_signatures, ..Needs::default() };
        for unit in self.engine.units() {
            let mut own = self.needs_of(unit);
            all.erases |= own.erases;
            all.called_in_signatures.append(&mut own.called_in_signatures);
            own.obstacles.drain(..).for_each(|obstacle| self.engine.add_failure(unit, obstacle));
            if self.is_edited(unit, &own) {
                all.of_expressions.append(&mut own.of_expressions);
                all.of_domains.append(&mut own.of_domains);
            }
        }
        if let Some((site, function)) = self.test_of_emptied(&all.called_in_signatures) {
            let obstacle = self.engine.at_site(site, |engine| {
                engine.definite(Problem::CannotExport(Obstacle::TestOfEmptied(function)))
            });
            self.engine.add_failure(self.engine.program.exprs[site].unit, obstacle);
        }
        all
    }

    /// Whether the stock compiler could take the expressions of `unit` as they stand.
    pub fn takes_as_written(&mut self, unit: UnitId) -> bool {
        self.needs_of(unit).of_expressions.is_empty()
    }

    /// The expressions of `unit` that an export puts under a `pretend`.
    pub fn retyped_in(&mut self, unit: UnitId) -> FxHashSet<ExprId> {
        let needs = self.needs_of(unit).of_expressions.into_iter();
        needs.filter_map(|(site, need)| matches!(need, Need::Pretend { .. }).then_some(site)).collect()
    }

    /// What importers must know of an export that meets `needs`.
    pub fn rewriting(&self, needs: &Needs) -> Option<Rewriting> {
        let (plan, names) = (self.plan?, &self.engine.program.names);
        let mut labels_in_types: Vec<Vec<u8>> =
            plan.labels_in_types.iter().map(|&label| names.bytes(label).to_vec()).collect();
        labels_in_types.sort();
        Some(Rewriting { signatures_differ: plan.signatures_differ, erases: needs.erases, labels_in_types })
    }

    fn needs_of(&mut self, unit: UnitId) -> Needs {
        let mut needs = self.needs_of_expressions(unit);
        for index in 0..self.engine.typed().findings(unit).adds.len() {
            let matches = Rc::clone(&self.engine.typed().findings(unit).adds[index]);
            self.serve_add(&matches, &mut needs);
        }
        needs
    }

    /// Runs `work` at `site`, with what its branch knows.
    fn at_site<T>(&mut self, site: ExprId, work: impl FnOnce(&mut Stock) -> T) -> T {
        let plan = self.plan;
        self.engine.at_site(site, |engine| work(&mut Stock { engine, plan }))
    }

    /// Whether the text of `block` is changed for the stock compiler: by this pass, or by another unit's own export.
    fn is_rewritten(&self, block: BlockId) -> bool {
        match self.engine.program.is_own(block) {
            true => self.plan.is_some(),
            false => self.engine.program.rewriting_around(block).is_some(),
        }
    }

    /// Whether the stock compiler takes `value`, of type `from`, where a `to` is wanted.
    pub fn accepts(&mut self, value: TermId, from: TermId, to: TermId) -> bool {
        matches!(
            self.engine.agreement(Some(value), from, to),
            Ok(Some(Agreement::Written | Agreement::Unstable))
        )
    }
}
