//! The audit: a verdict on each `pretend` in a checked program's text.

mod written;

use crate::blocks::{ExprId, ExprKind, UnitId};
use crate::check::{Verdict, WrittenPretend};
use crate::engine::Engine;
use ast_import::{NodeId, Position, Tree};
use rustc_hash::FxHashMap;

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

/// A class with its reason.
pub struct Judgement {
    pub safety: Safety,
    pub code: &'static str,
    pub reason: String,
    /// The value's type and the target, if they were settled.
    pub types: Option<(String, String)>,
}

impl Judgement {
    fn untyped(code: &'static str, reason: String) -> Judgement {
        Judgement { safety: Safety::Unproved, code, reason, types: None }
    }
}

impl Engine<'_> {
    /// Judges the pretends of `tree`, which has been checked.
    pub(crate) fn audit(&mut self, tree: &Tree) -> Vec<AuditedPretend> {
        let mut operands: FxHashMap<NodeId, Vec<ExprId>> = FxHashMap::default();
        for expr in self.program.exprs.iter().filter(|expr| expr.unit.index() > UnitId::FRESH.index()) {
            if let ExprKind::Pretend { value, .. } = expr.kind {
                operands.entry(expr.node).or_default().push(value);
            }
        }
        let mut settled: FxHashMap<ExprId, Vec<WrittenPretend>> = FxHashMap::default();
        for pretend in self.units().flat_map(|unit| &self.checker.findings[unit].pretends) {
            settled.entry(pretend.operand).or_default().push(*pretend);
        }
        let found = written::pretends(tree, |node| operands.contains_key(&node));
        // A representation that was guessed from a pretend must not prove that same pretend.
        let written_blocks = self.program.written_blocks.clone();
        for block in &mut self.program.blocks[written_blocks.start as usize..written_blocks.end as usize] {
            if found.undecided_adds.contains(&block.node) {
                block.representation = None;
            }
        }
        let mut audited = Vec::new();
        for written::Pretend { copies, position, target } in found.pretends {
            let mut judgements = Vec::new();
            for &operand in copies.iter().filter_map(|node| operands.get(node)).flatten() {
                match (self.why_unverified(self.program.exprs[operand].unit), settled.get(&operand)) {
                    (Some(judgement), _) => judgements.push(judgement),
                    (None, typed) => {
                        judgements.extend(typed.into_iter().flatten().map(|&own| self.judge_pretend(own)))
                    }
                }
            }
            let Judgement { safety, code, reason, types } =
                judgements.into_iter().max_by_key(|judgement| judgement.safety).unwrap_or_else(|| {
                    Judgement::untyped("unchecked", "aether does not type the construct around it".into())
                });
            let (from, to) = types.unzip();
            let to = to.unwrap_or_else(|| pretend_export::print_expression(tree, target));
            audited.push(AuditedPretend { position, safety, code, reason, from, to });
        }
        audited.sort_by_key(|pretend| pretend.position.map(|position| (position.file, position.line)));
        audited
    }

    /// The judgement of every `pretend` in `unit`, if that is not verified.
    fn why_unverified(&mut self, unit: UnitId) -> Option<Judgement> {
        let findings = &self.checker.findings[unit];
        let error = findings.failures.iter().find(|failure| failure.verdict == Verdict::Rejected);
        if let Some(error) = error.cloned() {
            let message = self.diagnostic(&error, unit).message;
            return Some(Judgement::untyped("rejected", format!("its unit has an error: {message}")));
        }
        if findings.is_verified() {
            return None;
        }
        let mut causes = findings.failures.iter().chain(&findings.doubts);
        let message = match causes.find(|failure| failure.verdict != Verdict::Consequent).cloned() {
            Some(cause) => self.diagnostic(&cause, unit).message,
            None => self.consequence(unit).message,
        };
        Some(Judgement::untyped("unchecked", format!("its unit could not be checked: {message}")))
    }
}
