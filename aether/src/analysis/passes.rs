//! One pass over a program: inference, decoration, checking and the verdicts.

use super::premises::{doubt_breaches, settled};
use super::verdicts::verdicts;
use crate::blocks::{Program, decorate};
use crate::check::{Checker, Engine, Refusal, Refusals};
use crate::core::Retractions;
use crate::inference::{Uninferred, infer_omitted};
use crate::messages::Wording;
use crate::options::Options;
use crate::problem::{Miscompilation, Problem};
use crate::report::{EditSummary, Report};
use crate::rewrite::{Annotated, Change, Rewritten, annotate, separate_rounds, write_implied};
use crate::stock::{Needs, Precautions, Stock};
use crate::totality::check_totality;
use ast_import::{Position, Tree};
use std::rc::Rc;
use tracing::info_span;

/// What a check is for.
#[derive(Clone)]
pub enum Pass {
    Verdicts,
    /// Also to warn of what the stock compiler would get wrong.
    Warnings,
    /// Also to learn whether anything must change.
    BeforeExport,
    /// To justify every edit, the precautions included.
    Export(Rc<Precautions>),
}

/// A checked program.
pub struct Analysis<'a> {
    pub engine: Engine<'a>,
    pub report: Report,
    /// Set before an export.
    pub needs_rewriting: bool,
    /// Set in the pass for export.
    pub needs: Needs,
    /// The tree that was checked, and its changes, if types had to be inferred.
    pub annotated: Option<(Tree, Vec<EditSummary>)>,
}

impl<'a> Analysis<'a> {
    /// Checks `tree`, after writing in the types and the arguments that it leaves out. If it is refused for a size that is
    /// a loop's variable, it is checked again with that as a parameter.
    pub fn of(tree: &Tree, options: &'a Options, pass: Pass) -> Self {
        let mut analysis = Analysis::with_arguments(tree, options, pass.clone());
        let latest = analysis.annotated.as_ref().map_or(tree, |own| &own.0);
        let is_short =
            (!analysis.report.accepted() || analysis.report.unchecked > 0) && !options.is_cancelled();
        let Some(rewritten) = is_short.then(|| separate_rounds(&mut analysis.engine, latest)).flatten()
        else {
            return analysis;
        };
        let mut second = Analysis::with_arguments(&rewritten.tree, options, pass);
        let (old, new) = (&analysis.report, &second.report);
        // A program that only has unchecked parts stays as it is, unless the stock compiler would miss an argument in it.
        let is_better = new.errors.len() < old.errors.len()
            || (new.accepted() && new.unchecked < old.unchecked && second.annotated.is_some());
        if !is_better || new.unchecked > old.unchecked {
            return analysis;
        }
        let (tree, later) = second.annotated.take().unwrap_or((rewritten.tree.clone(), Vec::new()));
        let earlier = analysis.annotated.take().map_or(Vec::new(), |own| own.1);
        let edits = [earlier, summaries(&mut analysis.engine, &rewritten), later].concat();
        let report = Report { warnings: Vec::new(), ..second.report };
        Analysis { annotated: Some((tree, edits)), report, ..second }
    }

    fn with_arguments(tree: &Tree, options: &'a Options, pass: Pass) -> Self {
        let mut analysis = Analysis::with_types(tree, options, pass.clone());
        let latest = analysis.annotated.as_ref().map_or(tree, |own| &own.0);
        let rewritten = match write_implied(&mut analysis.engine, latest) {
            None => return analysis,
            Some(Ok(rewritten)) => rewritten,
            Some(Err(failures)) => {
                for (site, failure) in failures {
                    let unit = analysis.engine.program.exprs[site].unit;
                    analysis.engine.add_failure(unit, failure);
                }
                return Analysis { report: verdicts(&mut analysis.engine, None), ..analysis };
            }
        };
        // What inference has refused is known only to this check, which has failed for that anyway.
        if analysis.engine.has_refusals() {
            return analysis;
        }
        let mut edits = analysis.annotated.take().map_or(Vec::new(), |own| own.1);
        edits.extend(summaries(&mut analysis.engine, &rewritten));
        drop(analysis);
        let redecorate = || decorated(&rewritten.tree, options);
        let analysis = Analysis::checked(redecorate(), redecorate, &Refusals::default(), options, &pass);
        let report = Report { warnings: Vec::new(), ..analysis.report };
        Analysis { annotated: Some((rewritten.tree, edits)), report, ..analysis }
    }

    fn with_types(tree: &Tree, options: &'a Options, pass: Pass) -> Self {
        let program = decorated(tree, options);
        if !program.omits_types {
            return Analysis::checked(
                program,
                || decorated(tree, options),
                &Refusals::default(),
                options,
                &pass,
            );
        }
        let (annotated, refusals) =
            info_span!("infer").in_scope(|| with_inferred_types(program, tree, options));
        let redecorate = || decorated(&annotated.0, options);
        let analysis = Analysis::checked(redecorate(), redecorate, &refusals, options, &pass);
        // Where inference failed for want of knowledge, the program passes through as it is written.
        if analysis.report.accepted() && analysis.engine.has_refusals() {
            return Analysis::checked(
                decorate(tree, options),
                || decorate(tree, options),
                &Refusals::default(),
                options,
                &pass,
            );
        }
        // A program that is changed gets the remedies.
        let report = Report { warnings: Vec::new(), ..analysis.report };
        Analysis { annotated: Some(annotated), report, ..analysis }
    }

    /// Names are bound as the check reaches them, since imports depend on types.
    fn checked(
        program: Program,
        redecorate: impl Fn() -> Program,
        refusals: &Refusals,
        options: &'a Options,
        pass: &Pass,
    ) -> Self {
        let precautions = if let Pass::Export(own) = pass { Rc::clone(own) } else { Rc::default() };
        let start = |program| new_engine(program, refusals.clone(), Rc::clone(&precautions), options);
        let mut engine = info_span!("bind and check").in_scope(|| {
            let mut engine = settled(start(program), || start(redecorate()), Retractions::default());
            doubt_breaches(&mut engine);
            if options.total && !options.is_cancelled() {
                info_span!("totality").in_scope(|| check_totality(&mut engine));
            }
            engine
        });
        let (plan, mut needs_rewriting, mut needs) = (precautions.plan.as_ref(), false, Needs::default());
        let (mut stock, mut faults) = (Stock::new(&mut engine, plan), Vec::new());
        info_span!("order").in_scope(|| match pass {
            _ if options.is_cancelled() => {}
            Pass::Verdicts => {}
            Pass::Warnings => {
                faults = stock.miscompilations();
                needs_rewriting = !faults.is_empty() && stock.needs_rewriting();
            }
            Pass::BeforeExport => {
                (faults, needs_rewriting) = (stock.miscompilations(), stock.needs_rewriting())
            }
            Pass::Export(_) => needs = stock.needs(),
        });
        let mut report = info_span!("report").in_scope(|| verdicts(&mut engine, plan));
        faults.retain(|own| !needs_rewriting || matches!(own.1, Miscompilation::Odd(_)));
        if report.accepted() {
            let mut wording = Wording::new(&mut engine);
            report
                .warnings
                .extend(faults.into_iter().map(|(site, fault)| wording.miscompilation(site, fault)));
            report.warnings.sort_by_key(|warning| warning.position);
            report.warnings.dedup_by(|a, b| a.position == b.position && a.message == b.message);
        }
        Analysis { engine, report, needs_rewriting, needs, annotated: None }
    }
}

fn decorated(tree: &Tree, options: &Options) -> Program {
    info_span!("decorate").in_scope(|| decorate(tree, options))
}

pub fn new_engine(
    program: Program,
    refusals: Refusals,
    precautions: Rc<Precautions>,
    options: &Options,
) -> Engine<'_> {
    let checker = Checker::new(&program, precautions, refusals);
    Engine::new(program, options, checker)
}

/// `tree`, of which `program` is the decoration, with all that can be inferred written in.
fn with_inferred_types(
    program: Program,
    tree: &Tree,
    options: &Options,
) -> ((Tree, Vec<EditSummary>), Refusals) {
    let mut engine = new_engine(program, Refusals::default(), Rc::default(), options);
    let inferred = infer_omitted(&mut engine, tree);
    let Annotated { rewritten, refusals } = annotate(&mut engine, tree, inferred);
    let edits = summaries(&mut engine, &rewritten);
    let mut wording = Wording::new(&mut engine);
    let worded = |(node, Uninferred { cause, is_certain })| {
        (node, Refusal { problem: Problem::Worded(Rc::new(wording.impasse(&cause))), is_certain })
    };
    ((rewritten.tree, edits), refusals.into_iter().map(worded).collect())
}

/// The changes of a rewriting, in words.
pub fn summaries(engine: &mut Engine, rewritten: &Rewritten) -> Vec<EditSummary> {
    let (options, mut wording) = (engine.options, Wording::new(engine));
    let summary = |&(position, change): &(Option<Position>, Change)| {
        let (change, reason) = wording.change(change, &rewritten.tree);
        EditSummary { position, change, reason }
    };
    rewritten.changes.iter().take_while(|_| !options.is_cancelled()).map(summary).collect()
}
