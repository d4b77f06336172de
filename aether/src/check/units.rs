//! Rule DT: checks every unit.

use super::Engine;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind, ImportSource, UnitId};
use crate::core::{Checked, Failure, TermId, Verdict};
use crate::problem::Problem;

impl Engine<'_> {
    /// The program's own units.
    pub fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        self.program.units.keys().filter(|&unit| unit > UnitId::FRESH)
    }

    /// Checks every unit, unless the check is cancelled first.
    pub fn check_program(&mut self) {
        let options = self.options;
        for unit in self.units().take_while(|_| !options.is_cancelled()) {
            self.check_unit(unit);
            self.host.trails.clear();
        }
        for block in self.program.blocks.keys().take_while(|_| !options.is_cancelled()) {
            self.check_distinct(block);
        }

        for unit in self.units() {
            let doubts = self.false_assumptions(unit);
            self.host.typed.findings[unit].doubts.extend(doubts);
        }
        self.separately(None, Self::check_as_a_whole);
    }

    /// Counts `failure` against `unit`.
    pub fn add_failure(&mut self, unit: UnitId, failure: Failure) {
        self.host.typed.findings[unit].failures.push(failure);
    }

    /// Counts `doubt` against the unit of `site`.
    pub fn add_doubt(&mut self, site: ExprId, doubt: Failure) {
        self.host.typed.findings[self.program.exprs[site].unit].doubts.push(doubt);
    }

    /// Counts `doubt` against `unit`. What only a strict check asks to be proved is otherwise a promise.
    pub(super) fn doubt_unit(&mut self, unit: UnitId, doubt: Failure) {
        let is_promise = !self.options.is_strict()
            && matches!(doubt.problem, Problem::Unassigned(_) | Problem::Representations { .. });
        let findings = &mut self.host.typed.findings[unit];
        if is_promise { &mut findings.promises } else { &mut findings.doubts }.push(doubt);
    }

    /// Whether the unit of `site` is verified.
    pub fn is_verified(&self, site: ExprId) -> bool {
        self.typed().is_verified(self.program.exprs[site].unit)
    }

    fn check_unit(&mut self, unit: UnitId) {
        for index in 0..self.program.units[unit].definitions.len() {
            let id = self.program.units[unit].definitions[index];
            for failure in self.failures_of(id) {
                self.host.typed.findings[unit].failures.push(failure);
            }
        }
        for add in self.program.units[unit].adds.clone() {
            let outcome = self.within_add(add, |this| {
                this.check_add(add, unit).map_err(|failure| this.weigh_in_add(&failure, add))
            });
            self.host.typed.findings[unit].failures.extend(outcome.err());
        }
    }

    /// Runs `work` on an `add` as a whole, with what the branch around that knows.
    pub fn within_add<T>(&mut self, add: BlockId, work: impl FnOnce(&mut Self) -> T) -> T {
        let Definition { position, guard, .. } = self.program.definitions[self.program.blocks[add].slots[0]];
        self.separately(position, |this| {
            let facts = this.facts_of(guard);
            this.under(facts, work)
        })
    }

    /// An unknown import cannot supply an export, but an unmodelled member of the `add` can.
    fn weigh_in_add(&mut self, failure: &Failure, add: BlockId) -> Failure {
        let open =
            self.program.blocks[add].open.map(|construct| self.unchecked(Problem::Unmodelled(construct)));
        let extended = self.program.blocks[BlockId::TOP]
            .open
            .map(|construct| self.unchecked(Problem::Unmodelled(construct)));
        let inherits = !self.program.blocks[add].parents.is_empty();
        match self.unknown_met().or(open).or(extended.filter(|_| inherits)) {
            Some(unknown) if failure.verdict == Verdict::Rejected && !failure.definite => {
                self.relocated(&unknown)
            }
            _ => failure.clone(),
        }
    }

    /// A top-level import of a bare unknown name may be of a library: `#library` lines are not in a dump.
    pub(super) fn may_name_library(&self, id: DefId) -> bool {
        let definition = &self.program.definitions[id];
        let imports = &self.program.blocks[definition.block].imports;
        let may_be = |name| {
            definition.block == BlockId::TOP
                || self.program.shelf.declared.contains(&name)
                || self.program.names.bytes(name).ends_with(b"Lib")
        };
        definition.value.is_some_and(
            |value| matches!(self.program.exprs[value].kind, ExprKind::Name(name) if may_be(name)),
        ) && imports
            .iter()
            .any(|import| import.explicit && matches!(import.from, ImportSource::ValueOf(own) if own == id))
    }

    /// Two definitions of a name in one block must differ in type, however the types are spelt.
    fn check_distinct(&mut self, block: BlockId) {
        if !matches!(
            self.program.blocks[block].kind,
            BlockKind::Top | BlockKind::Body | BlockKind::Where | BlockKind::Add
        ) {
            return;
        }
        for later in self.program.blocks[block].slots.clone() {
            let definition = &self.program.definitions[later];
            let namesakes = self.program.table(block, definition.name);
            if namesakes.len() < 2 || !namesakes.contains(&later) {
                continue;
            }
            let earlier: Vec<DefId> =
                namesakes.iter().copied().take_while(|&earlier| earlier != later).collect();
            let unit = definition.unit;
            let clash = self.separately(definition.position, |this| {
                let earlier = earlier.into_iter().find(|&earlier| this.clash(earlier, later))?;
                Some(this.definite(Problem::Duplicate { earlier, later }))
            });
            self.host.typed.findings[unit].failures.extend(clash);
            // An `add` has all its definitions before any is used.
            if self.program.blocks[block].kind != BlockKind::Add
                && unit > UnitId::FRESH
                && self.program.definitions[later].kind == DefKind::Constant
            {
                let doubt = self.separately(self.program.definitions[later].position, |this| {
                    let earlier = this
                        .rivals_of(later)
                        .into_iter()
                        .find(|&own| own < later && !this.program.in_separate_braces(own, later))?;
                    Some(this.rejected(Problem::Duplicate { earlier, later }))
                });
                self.host.typed.findings[unit].doubts.extend(doubt);
            }
        }
    }

    fn clash(&mut self, earlier: DefId, later: DefId) -> bool {
        let [one, other] = [earlier, later].map(|id| &self.program.definitions[id]);
        let constants = [one, other].iter().all(|own| matches!(own.kind, DefKind::Constant | DefKind::Axiom));
        // Definitions in different branches never meet.
        let meet = one.guard == other.guard && !self.program.in_separate_braces(earlier, later);
        let meet = meet && !self.is_announcement(earlier) && !self.is_announcement(later);
        match (self.known_type(earlier), self.known_type(later)) {
            (Some(left), Some(right)) if constants && meet => self.same_type(left, right).unwrap_or(false),
            _ => false,
        }
    }

    /// The program's last statement, if that is an expression, with its term and its type.
    pub fn last_expression(&mut self) -> Option<(DefId, Checked<(TermId, TermId)>)> {
        let last = self.program.blocks[BlockId::TOP].statements.last()?.expr;
        let ExprKind::Statement(statement) = self.program.exprs[last].kind else { return None };
        let value = self.program.definitions[statement].value?;
        let reading = self.separately(None, |this| this.only_reading(value));
        Some((statement, reading.map(|reading| (reading.term, reading.ty))))
    }
}
