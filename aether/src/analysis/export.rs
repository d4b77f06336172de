//! An export checks twice: once to learn whether anything must change, and then with the precautions made.

use super::constancy::{TypeFunction, type_functions};
use super::passes::{Analysis, Pass, summaries};
use super::scopes::rescoped;
use crate::blocks::UnitId;
use crate::check::Engine;
use crate::library::Rewriting;
use crate::messages::Wording;
use crate::options::Options;
use crate::problem::{Obstacle, Problem};
use crate::report::{Diagnostic, EditSummary, Report};
use crate::rewrite::rewrite;
use crate::stock::{Precautions, Stock};
use ast_import::Tree;
use std::rc::Rc;
use tracing::info_span;

/// A checked program, rewritten so that the stock compiler accepts it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The rewritten tree. Its files are those of the input, under the same ids.
    pub tree: Tree,
    /// What was changed, in source order. Empty when the tree is the input unchanged.
    pub edits: Vec<EditSummary>,
    /// For the command, which spares its user a warning. This is no part of the crate's interface.
    #[doc(hidden)]
    pub type_functions: Vec<TypeFunction>,
    /// The program with its inferred types, if it left any out.
    pub(crate) annotated: Option<Tree>,
    pub(crate) rewriting: Option<Rewriting>,
    /// The check assumed something that an importer could make false.
    pub(crate) relies: bool,
}

pub fn exported(tree: &Tree, options: &Options) -> (Report, Option<Export>) {
    // The edits keep what a program computes, so its termination is not shown again.
    let later = Options { strict: options.is_strict(), total: false, ..options.clone() };
    let Analysis { mut engine, mut report, needs_rewriting, annotated, .. } =
        Analysis::of(tree, options, Pass::BeforeExport);
    if !report.accepted() || options.is_cancelled() {
        return (report, None);
    }
    let (annotated, mut edits) = annotated.map_or((None, Vec::new()), |own| (Some(own.0), own.1));
    let (tree, relies) = (annotated.as_ref().unwrap_or(tree), !engine.reliances().is_empty());
    if !needs_rewriting && edits.is_empty() {
        let (type_functions, tree) = (type_functions(&mut engine, tree), tree.clone());
        return (
            report,
            Some(Export { tree, edits, type_functions, rewriting: None, annotated: None, relies }),
        );
    }
    let _span = info_span!("export").entered();
    let (mut engine, rescoped) = match rescoped(engine, tree, &later, &mut edits) {
        Ok(found) => found,
        Err(error) => return (Report { errors: vec![error], ..report }, None),
    };
    let (tree, options) = (rescoped.as_ref().unwrap_or(tree), &later);
    let verified: Vec<UnitId> = engine.units().filter(|&unit| engine.typed().is_verified(unit)).collect();
    let precautions = Rc::new(Precautions { plan: Some(Stock::new(&mut engine, None).plan_for_export()) });
    let type_functions = type_functions(&mut engine, tree);
    drop(engine);
    let Analysis { mut engine, report: second, needs, .. } =
        Analysis::of(tree, options, Pass::Export(Rc::clone(&precautions)));
    if !second.accepted() || options.is_cancelled() {
        return (second, None);
    }
    report.errors = lost_units(&mut engine, &verified);
    if !report.accepted() {
        return (report, None);
    }
    let plan = precautions.plan.as_ref();
    let rewriting = Stock::new(&mut engine, plan).rewriting(&needs);
    match rewrite(&mut engine, plan, needs, tree) {
        Ok(rewritten) => {
            edits.extend(summaries(&mut engine, &rewritten));
            edits.sort_by_key(|edit| edit.position);
            (
                report,
                Some(Export { tree: rewritten.tree, edits, type_functions, rewriting, annotated, relies }),
            )
        }
        Err(failures) => {
            for (site, failure) in failures {
                let unit = engine.program.exprs[site].unit;
                report.errors.push(Wording::new(&mut engine).diagnostic(&failure, unit));
            }
            (report, None)
        }
    }
}

/// An error for each unit that was `verified` and is no longer. Only verified units are edited, so it would lose the
/// edits that the rest of the program counts on.
fn lost_units(engine: &mut Engine, verified: &[UnitId]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for &unit in verified {
        let findings = engine.typed().findings(unit);
        if let Some(cause) = findings.failures.iter().chain(&findings.doubts).next().cloned() {
            let lost = engine.definite(Problem::CannotExport(Obstacle::LostUnit));
            errors.push(
                Wording::new(engine).diagnostic(&lost.changed(|details| details.cause = Some(cause)), unit),
            );
        }
    }
    errors
}

#[cfg(test)]
mod tests {
    use super::*;
    use ast_import::Format;

    #[test]
    fn a_unit_that_is_no_longer_verified_fails_the_export() {
        let source = b"kept(b: Boolean): Boolean == b;\nlost(b: Boolean): Boolean == { local u; b }";
        let (tree, options) = (ast_import::read(source, Format::As).unwrap(), Options::default());
        let Analysis { mut engine, report, .. } = Analysis::of(&tree, &options, Pass::Verdicts);
        assert_eq!((report.verified, report.unchecked), (1, 1));
        let units: Vec<UnitId> = engine.units().collect();
        assert!(lost_units(&mut engine, &units[..1]).is_empty());
        let errors = lost_units(&mut engine, &units);
        let found: Vec<_> = errors.iter().map(|error| (error.code, error.position.unwrap().line)).collect();
        assert_eq!(found, [("cannot-export", 2)]);
    }
}
