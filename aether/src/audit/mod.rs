//! The audit: a verdict on each `pretend` in a checked program's text.

mod relations;
mod written;

pub use relations::Relation;

use crate::blocks::{BlockId, Expr, ExprId, ExprKind, UnitId};
use crate::check::{Engine, WrittenPretend};
use crate::core::{Failure, Verdict};
use crate::stock::Stock;
use ast_import::{NodeId, Position, Tree};
use relations::relation;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of a `pretend`, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// The value has the target type as written.
    Needless,
    /// The types agree after evaluation, or have one ultimate representation.
    Proved,
    /// It rests on the programmer's word. It may still be right.
    Unproved,
}

/// One written `pretend`, with its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AuditedPretend {
    /// Where it is, if the tree has positions.
    pub position: Option<Position>,
    /// Its class.
    pub safety: Safety,
    /// A stable name for the reason, such as `same-representation`.
    pub code: &'static str,
    /// One line that says why it is of its class.
    pub reason: String,
    /// The type of the value, if its unit is verified.
    pub from: Option<String>,
    /// The target type, as it is written.
    pub to: String,
}

/// A written `pretend`, with what is known of it.
pub struct Judged {
    pub position: Option<Position>,
    pub target: NodeId,
    pub judgement: Judgement,
}

/// What is known of a `pretend`.
pub enum Judgement {
    Typed(WrittenPretend, Relation),
    /// Checking never reached it.
    Untyped,
    InRejected(UnitId, Failure),
    /// With no failure, the unit is unchecked because of an error elsewhere.
    InUnchecked(UnitId, Option<Failure>),
}

impl Judgement {
    pub fn safety(&self) -> Safety {
        if let Judgement::Typed(_, relation) = self { relation.safety() } else { Safety::Unproved }
    }
}

/// The audit of one checked program.
struct Audit<'e, 'a> {
    engine: &'e mut Engine<'a>,
    /// The typings of each `pretend`, by its operand.
    settled: FxHashMap<ExprId, Vec<WrittenPretend>>,
    /// The expressions of each unit that an export would put under a `pretend`.
    retyped: FxHashMap<UnitId, FxHashSet<ExprId>>,
}

/// Judges the pretends of `tree`, which `engine` has checked, in source order.
pub fn judge_pretends(engine: &mut Engine, tree: &Tree) -> Vec<Judged> {
    let mut operands: FxHashMap<NodeId, Vec<ExprId>> = FxHashMap::default();
    for expr in engine.program.exprs.values().filter(|expr| expr.unit > UnitId::FRESH) {
        if let ExprKind::Pretend { value, .. } = expr.kind {
            operands.entry(expr.node).or_default().push(value);
        }
    }
    let mut settled: FxHashMap<ExprId, Vec<WrittenPretend>> = FxHashMap::default();
    for pretend in engine.units().flat_map(|unit| &engine.typed().findings(unit).pretends) {
        settled.entry(pretend.operand).or_default().push(*pretend);
    }
    let found = written::pretends(tree, |node| operands.contains_key(&node));
    // A representation that was guessed from a pretend must not prove that same pretend.
    for block in engine.program.written_blocks.clone().map(BlockId) {
        if found.undecided_adds.contains(&engine.program.blocks[block].node) {
            engine.program.blocks[block].representation = None;
        }
    }
    let (mut audit, mut judged) = (Audit { engine, settled, retyped: FxHashMap::default() }, Vec::new());
    for written::Pretend { copies, position, target } in found.pretends {
        let operands = copies.iter().filter_map(|node| operands.get(node)).flatten();
        let worst = operands.flat_map(|&operand| audit.judge(operand)).max_by_key(Judgement::safety);
        judged.push(Judged { position, target, judgement: worst.unwrap_or(Judgement::Untyped) });
    }
    judged.sort_by_key(|pretend| pretend.position.map(|position| (position.file, position.line)));
    judged
}

impl Audit<'_, '_> {
    fn judge(&mut self, operand: ExprId) -> Vec<Judgement> {
        if let Some(judgement) = self.why_unverified(self.engine.program.exprs[operand].unit) {
            return vec![judgement];
        }
        let is_retyped = self.is_retyped(operand);
        let judge = |&pretend: &WrittenPretend| {
            let found = self.engine.separately(None, |engine| {
                engine.at_site(operand, |engine| relation(engine, pretend, is_retyped))
            });
            Judgement::Typed(pretend, found.unwrap_or_else(Relation::Undecided))
        };
        self.settled.get(&operand).into_iter().flatten().map(judge).collect()
    }

    /// Whether an export would put a `pretend` on `operand`, or on the function that it calls.
    fn is_retyped(&mut self, operand: ExprId) -> bool {
        let Expr { unit, kind, .. } = self.engine.program.exprs[operand];
        let retyped =
            self.retyped.entry(unit).or_insert_with(|| Stock::new(self.engine, None).retyped_in(unit));
        retyped.contains(&operand)
            || matches!(kind, ExprKind::Apply { callee, .. } if retyped.contains(&callee))
    }

    /// The judgement of every `pretend` in `unit`, if that is not verified.
    fn why_unverified(&self, unit: UnitId) -> Option<Judgement> {
        let findings = self.engine.typed().findings(unit);
        if let Some(error) = findings.failures.iter().find(|failure| failure.verdict == Verdict::Rejected) {
            return Some(Judgement::InRejected(unit, error.clone()));
        }
        let mut causes = findings.failures.iter().chain(&findings.doubts);
        let cause = causes.find(|failure| failure.verdict != Verdict::Consequent).cloned();
        (!self.engine.typed().is_verified(unit)).then_some(Judgement::InUnchecked(unit, cause))
    }
}
