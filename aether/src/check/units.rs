//! Rule DT: checks every unit, and gives each its verdict.

use super::{Attempt, Checked, Failure, Need, Problem, Verdict};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, ImportSource, UnitId};
use crate::engine::Engine;
use crate::report::{Diagnostic, Report};
use crate::terms::{Term, TermId};

/// What checking found in one unit.
#[derive(Default)]
pub struct Findings {
    pub failures: Vec<Failure>,
    /// What Aldor-- refuses and the stock compiler may accept.
    pub doubts: Vec<Failure>,
    pub needs: Vec<(ExprId, Need)>,
    /// The rewritings that an `add` needs as a whole.
    pub domain_needs: Vec<(BlockId, Need)>,
    pub deferred: Vec<Deferred>,
    pub pretends: Vec<super::WrittenPretend>,
}

impl Findings {
    pub fn is_verified(&self) -> bool {
        self.failures.is_empty() && self.doubts.is_empty()
    }
}

/// An assumption about a definition that was still being checked.
pub enum Deferred {
    Differ { site: ExprId, left: TermId, right: TermId },
    Pure { site: ExprId, definition: DefId },
}

impl Engine<'_> {
    /// The program's own units.
    pub fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        (UnitId::FRESH.index() + 1..self.program.units.len()).map(UnitId::at)
    }

    pub fn check_program(&mut self) {
        for unit in self.units() {
            self.check_unit(unit);
            self.checker.trails.clear();
        }
        for block in (BlockId::TOP.index()..self.program.blocks.len()).map(BlockId::at) {
            self.check_distinct(block);
        }
        if self.options.is_strict() {
            self.check_top_level_assignments();
        }
        self.forget_assumed_purity();
        for unit in self.units() {
            for deferred in std::mem::take(&mut self.checker.findings[unit].deferred) {
                let doubt = self.apart(Attempt::default(), |this| this.review(deferred)).0;
                self.checker.findings[unit].doubts.extend(doubt);
            }
        }
        self.check_passed_functions();
        if self.options.total {
            tracing::info_span!("totality").in_scope(|| self.check_totality());
        }
    }

    fn check_unit(&mut self, unit: UnitId) {
        for index in 0..self.program.units[unit].definitions.len() {
            let id = self.program.units[unit].definitions[index];
            for failure in self.failures_of(id) {
                self.checker.findings[unit].failures.push(failure);
            }
        }
        for add in self.program.units[unit].adds.clone() {
            let own = &self.program.definitions[self.program.blocks[add].slots[0]];
            let (attempt, guard) = (Attempt { position: own.position, ..Attempt::default() }, own.guard);
            let (outcome, _) = self.apart(attempt, |this| {
                this.machine.mode.facts = this.facts_of(guard);
                this.check_add(add).map_err(|failure| this.weigh_in_add(&failure, add))
            });
            let findings = &mut self.checker.findings[unit];
            match outcome {
                Ok(needs) => findings.domain_needs.extend(needs.into_iter().map(|need| (add, need))),
                Err(failure) => findings.failures.push(failure),
            }
        }
    }

    fn check_top_level_assignments(&mut self) {
        let statements = self.program.blocks[BlockId::TOP].statements.clone();
        let has_variables = self.program.blocks[BlockId::TOP]
            .slots
            .iter()
            .any(|&id| self.program.definitions[id].kind == DefKind::Variable);
        if !has_variables || !self.units().all(|unit| self.checker.findings[unit].is_verified()) {
            return;
        }
        let read = |statement: &crate::blocks::Statement| {
            self.apart(Attempt::default(), |this| this.only_reading(statement.expr)).0.ok()
        };
        let terms: Vec<TermId> = statements.iter().filter_map(read).map(|reading| reading.term).collect();
        if let Some(variable) = self.read_before_assignment(BlockId::TOP, &terms) {
            let definition = &self.program.definitions[variable];
            let failure = self
                .definite(self.unassigned_problem(variable))
                .changed(|details| details.position = definition.position);
            self.checker.findings[definition.unit].failures.push(failure);
        }
    }

    /// An unknown import cannot supply an export, but an unmodelled member of the `add` can.
    fn weigh_in_add(&mut self, failure: &Failure, add: BlockId) -> Failure {
        let open =
            self.program.blocks[add].open.map(|construct| self.unchecked(Problem::unmodelled(construct)));
        let extended = self.program.blocks[BlockId::TOP]
            .open
            .map(|construct| self.unchecked(Problem::unmodelled(construct)));
        let inherits = !self.program.blocks[add].parents.is_empty();
        match self.checker.attempt.blind.clone().or(open).or(extended.filter(|_| inherits)) {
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
            let (unit, attempt) =
                (definition.unit, Attempt { position: definition.position, ..Attempt::default() });
            let (clash, _) = self.apart(attempt, |this| {
                let earlier = earlier.into_iter().find(|&earlier| this.clash(earlier, later))?;
                Some(this.definite(Problem::Duplicate { earlier, later }))
            });
            self.checker.findings[unit].failures.extend(clash);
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

    fn review(&mut self, deferred: Deferred) -> Option<Failure> {
        match deferred {
            Deferred::Differ { site, left, right } => self.at_site(site, |this| {
                let message = "this is ambiguous: a meaning that was left out, because its type needed the definition being checked, fits too";
                this.same_type(left, right).ok()?.then(|| this.rejected(Problem::text("ambiguous", message)))
            }),
            Deferred::Pure { site, definition } => self.at_site(site, |this| {
                let term = this.term(Term::Variable(definition));
                this.reaches_effect(term).then(|| {
                    let unknown = this.checker.attempt.blind.take();
                    unknown.map_or_else(|| this.rejected(Problem::Unstable(term)), |unknown| this.relocated(&unknown))
                })
            }),
        }
    }

    /// Moving a definition with effects up to its use would change what the program does.
    pub fn doubt_early_use(&mut self, id: DefId, site: ExprId) {
        let name = self.program.names.text(self.program.definitions[id].name);
        let problem = Problem::text(
            "used-too-early",
            format!("`{name}` is used before its definition, which has effects and so cannot be moved up"),
        );
        let doubt = self.at_site(site, |this| this.rejected(problem));
        self.checker.findings[self.program.exprs[site].unit].doubts.push(doubt);
    }

    /// The term and the type of the program's last statement, if that is an expression.
    pub fn last_expression(&mut self) -> Option<Checked<(TermId, TermId)>> {
        let last = self.program.blocks[BlockId::TOP].statements.last()?.expr;
        let ExprKind::Statement(statement) = self.program.exprs[last].kind else { return None };
        let value = self.program.definitions[statement].value?;
        self.machine.statement = Some(statement);
        let (reading, _) = self.apart(Attempt::default(), |this| this.only_reading(value));
        Some(reading.map(|reading| (reading.term, reading.ty)))
    }

    /// The verdicts and the messages.
    pub fn report(&mut self) -> Report {
        let mut report = Report::default();
        let mut consequences = Vec::new();
        for unit in self.units() {
            let findings = &self.checker.findings[unit];
            // Leniency is for code that the stock compiler could accept as it stands.
            let lenient = !self.options.is_strict() && findings.needs.is_empty();
            let doubts = findings.doubts.iter().map(|doubt| match doubt.verdict {
                Verdict::Rejected if lenient => doubt.changed(|details| details.verdict = Verdict::Unchecked),
                _ => doubt.clone(),
            });
            let failures: Vec<Failure> = findings.failures.iter().cloned().chain(doubts).collect();
            let with = |verdict| failures.iter().filter(move |failure| failure.verdict == verdict);
            if failures.is_empty() {
                report.verified += 1;
            } else if with(Verdict::Rejected).next().is_some() {
                report.rejected += 1;
                report.errors.extend(with(Verdict::Rejected).map(|failure| self.diagnostic(failure, unit)));
            } else {
                report.unchecked += 1;
                match with(Verdict::Unchecked).next() {
                    Some(failure) => report.unchecked_reasons.push(self.diagnostic(failure, unit)),
                    None => consequences.push(unit),
                }
            }
        }
        if report.errors.is_empty() || !self.options.is_strict() {
            report.unchecked_reasons.extend(consequences.into_iter().map(|unit| self.consequence(unit)));
        }
        if self.options.is_strict() {
            report.errors.append(&mut report.unchecked_reasons);
        }
        for messages in [&mut report.errors, &mut report.unchecked_reasons] {
            messages.sort_by_key(|diagnostic| diagnostic.position);
        }
        let line = |error: &Diagnostic| error.position.map(|position| (position.file, position.line));
        report.errors.dedup_by(|a, b| line(a) == line(b) && a.message == b.message);
        report
    }
}
