//! Gives each unit of a checked program its verdict.

use crate::blocks::UnitId;
use crate::check::Engine;
use crate::core::{Failure, Verdict};
use crate::messages::Wording;
use crate::problem::Problem;
use crate::report::{Diagnostic, Report};
use crate::stock::{Plan, Stock};

/// The verdicts and the messages.
pub fn verdicts(engine: &mut Engine, plan: Option<&Plan>) -> Report {
    let (options, mut report, mut consequences) = (engine.options, Report::default(), Vec::new());
    let units = engine.units().take_while(|_| !options.is_cancelled());
    let is_in_doubt = engine
        .units()
        .map(|unit| engine.typed().findings(unit))
        .any(|own| !(own.doubts.is_empty() && own.promises.is_empty()));
    // The pass for export comes only after one that has asked this.
    let is_edited = is_in_doubt
        && plan.is_none()
        && !options.is_strict()
        && !options.is_cancelled()
        && Stock::new(engine, None).needs_proofs();
    let failures: Vec<(UnitId, Vec<Failure>)> =
        units.map(|unit| (unit, failures_of(engine, plan, unit, is_edited))).collect();
    let mut wording = Wording::new(engine);
    for (unit, failures) in failures.into_iter().take_while(|_| !options.is_cancelled()) {
        let with = |verdict| failures.iter().filter(move |failure| failure.verdict == verdict);
        if failures.is_empty() {
            report.verified += 1;
        } else if with(Verdict::Rejected).next().is_some() {
            report.rejected += 1;
            report.errors.extend(with(Verdict::Rejected).map(|failure| wording.diagnostic(failure, unit)));
        } else {
            report.unchecked += 1;
            match with(Verdict::Unchecked).next() {
                Some(failure) => report.unchecked_reasons.push(wording.diagnostic(failure, unit)),
                None => consequences.push(unit),
            }
        }
    }
    if report.errors.is_empty() || !options.is_strict() {
        report.unchecked_reasons.extend(consequences.into_iter().map(|unit| wording.consequence(unit)));
    }
    if options.is_strict() {
        report.errors.append(&mut report.unchecked_reasons);
    }
    for messages in [&mut report.errors, &mut report.unchecked_reasons] {
        messages.sort_by_key(|diagnostic| diagnostic.position);
    }
    let line = |error: &Diagnostic| error.position.map(|position| (position.file, position.line));
    report.errors.dedup_by(|a, b| line(a) == line(b) && a.message == b.message);
    report
}

/// The failures and the doubts of a unit. Leniency is for a program that the stock compiler could take as it stands:
/// any edit's proof might rest on what is in doubt.
fn failures_of(engine: &mut Engine, plan: Option<&Plan>, unit: UnitId, is_edited: bool) -> Vec<Failure> {
    let is_lenient = !engine.options.is_strict()
        && !engine.typed().findings(unit).doubts.is_empty()
        && Stock::new(engine, plan).takes_as_written(unit);
    let (findings, edits) = (engine.typed().findings(unit), engine.rejected(Problem::UnderEdits));
    // An imported unit's proofs are of its types, so only a value at a wrong type can undo them.
    let imports_edits = engine.program.rewritings().next().is_some();
    let doubts = findings.doubts.iter().map(|doubt| match doubt.verdict {
        Verdict::Rejected
            if is_lenient
                && (is_edited
                    || (imports_edits
                        && matches!(doubt.problem, Problem::Unstable(_) | Problem::BreaksImport(..)))) =>
        {
            doubt.changed(|details| details.cause = Some(edits.clone()))
        }
        Verdict::Rejected if is_lenient => doubt.changed(|details| details.verdict = Verdict::Unchecked),
        _ => doubt.clone(),
    });
    let promises = findings
        .promises
        .iter()
        .filter(|_| is_edited)
        .map(|own| own.changed(|details| details.cause = Some(edits.clone())));
    findings.failures.iter().cloned().chain(doubts).chain(promises).collect()
}
