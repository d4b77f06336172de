//! The entry points, each of which takes a tree through the phases that it needs.

mod constancy;
mod export;
mod passes;
mod premises;
mod scopes;
mod separate;
mod show;
mod verdicts;

pub use export::Export;
pub use separate::{interface, interface_as_written, library_files, library_macros};

use crate::audit::{AuditedPretend, judge_pretends};
use crate::blocks::DefId;
use crate::check::Engine;
use crate::core::{Checked, Shown, TermId};
use crate::messages::{Wording, cancellation};
use crate::options::Options;
use crate::oracle::run_checked;
use crate::report::{Diagnostic, Report};
use crate::rewrite::printed;
use ast_import::Tree;
use passes::{Analysis, Pass};
use show::Listing;
use std::io;
use std::io::Write;
use tracing::info_span;

/// The stack that the phases start on. Only the part that is used is ever touched, and more is added on demand.
const STACK: usize = 256 << 20;

/// A phase whose result [`show`] prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The functional blocks, with their definition tables, enumerators and up-links.
    Blocks,
    /// Each name's possible targets, and the one that checking narrowed them to.
    Bindings,
    /// The type of each definition.
    Types,
    /// Each edit of the export, with its reason.
    Edits,
}

/// Runs `work` on a large stack. If it is cancelled meanwhile, what it found says nothing, and is dropped.
fn unless_cancelled<T: Default>(options: &Options, work: impl FnOnce() -> (Report, T)) -> (Report, T) {
    let found = stacker::grow(STACK, work);
    if options.is_cancelled() {
        (Report { errors: vec![cancellation()], ..Report::default() }, T::default())
    } else {
        found
    }
}

/// Type-checks a program.
pub fn check(tree: &Tree, options: &Options) -> Report {
    unless_cancelled(options, || (Analysis::of(tree, options, Pass::Warnings).report, ())).0
}

/// Checks a program and judges each `pretend` in it, in source order. Those of `rep` and `per` are left out.
///
/// [`Options::strict`] is ignored: one bad `pretend` would reject its unit, and hide the verdicts of the others.
pub fn audit(tree: &Tree, options: &Options) -> (Report, Vec<AuditedPretend>) {
    let options = &Options { strict: false, total: false, ..options.clone() };
    unless_cancelled(options, || {
        let Analysis { mut engine, report, annotated, .. } = Analysis::of(tree, options, Pass::Verdicts);
        let (_span, tree) = (info_span!("audit").entered(), annotated.as_ref().map_or(tree, |own| &own.0));
        let judged = judge_pretends(&mut engine, tree);
        let mut wording = Wording::new(&mut engine);
        (report, judged.into_iter().map(|pretend| wording.audited(pretend, tree)).collect())
    })
}

/// Checks a program and, if it is accepted, rewrites it for the stock compiler.
pub fn export(tree: &Tree, options: &Options) -> (Report, Option<Export>) {
    unless_cancelled(options, || export::exported(tree, options))
}

/// Checks a program and, if it is accepted, interprets it. A failure of the program is an error in the report.
///
/// # Errors
///
/// When `output` cannot be written.
pub fn run(tree: &Tree, options: &Options, output: &mut dyn Write) -> io::Result<Report> {
    let (report, unwritten) = unless_cancelled(options, || {
        let Analysis { mut engine, mut report, .. } = Analysis::of(tree, options, Pass::Verdicts);
        let _span = info_span!("run").entered();
        let stop = match options.checked_run {
            _ if !report.accepted() => None,
            Some(steps) => {
                run_checked(&mut engine, steps, output).map(|end| Wording::new(&mut engine).ended(end))
            }
            None => engine.run_program(output).err().map(|halt| Wording::new(&mut engine).stopped(halt)),
        };
        let unwritten = stop.transpose().map(|error| report.errors.extend(error)).err();
        (report, unwritten)
    });
    unwritten.map_or(Ok(report), Err)
}

/// An expression's normal form and its type, both in Aldor syntax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The normal form.
    pub value: String,
    /// The type, as it is written.
    pub ty: String,
    /// The type, as it evaluates.
    pub evaluated_type: String,
    /// Whether computing it may have changed anything, or read anything that changes.
    pub has_effects: bool,
}

/// Checks a program and, if its last statement is an expression that has no error, evaluates that. An error elsewhere is in
/// the report, and stops the evaluation only if that needs the definition.
///
/// The other statements are not run. An expression that has effects is run, and prints to `output`.
///
/// # Errors
///
/// When `output` cannot be written.
pub fn evaluate(
    tree: &Tree,
    options: &Options,
    output: &mut dyn Write,
) -> io::Result<(Report, Option<Evaluation>)> {
    let (report, evaluation) = unless_cancelled(options, || {
        let Analysis { mut engine, mut report, .. } = Analysis::of(tree, options, Pass::Verdicts);
        let last = sound_last_expression(&mut engine, &report);
        let evaluation = last.map(|last| evaluated(&mut engine, last, output, &mut report));
        (report, evaluation)
    });
    Ok((report, evaluation.transpose()?.flatten()))
}

/// The type of a program's last statement, as it is written and as it evaluates, if that is an expression with no error.
pub fn type_of(tree: &Tree, options: &Options) -> (Report, Option<[String; 2]>) {
    unless_cancelled(options, || {
        let Analysis { mut engine, report, .. } = Analysis::of(tree, options, Pass::Verdicts);
        let ty = sound_last_expression(&mut engine, &report).and_then(|last| Some(last.1.ok()?.1));
        let types = ty.map(|ty| [ty, engine.normal_form(ty)].map(|own| printed(&mut engine, own, true)));
        (report, types)
    })
}

fn sound_last_expression(engine: &mut Engine, report: &Report) -> Option<(DefId, Checked<(TermId, TermId)>)> {
    let last = engine.last_expression()?;
    (report.accepted() || engine.typed().is_verified(engine.program.definitions[last.0].unit)).then_some(last)
}

/// The value of the program's last statement. If it has none, the reason is added to `report`.
fn evaluated<'a>(
    engine: &mut Engine<'a>,
    (statement, expression): (DefId, Checked<(TermId, TermId)>),
    output: &'a mut dyn Write,
    report: &mut Report,
) -> io::Result<Option<Evaluation>> {
    let _span = info_span!("evaluate").entered();
    let outcome = expression
        .and_then(|(term, ty)| Ok((engine.value_of_expression(statement, (term, ty), output)?, term, ty)));
    let error = match outcome {
        Ok((Ok(shown), term, ty)) => {
            let (normal, has_effects) = (engine.normal_form(ty), !engine.is_pure(term, 0));
            let value = match shown {
                Shown::Term(value) => printed(engine, value, true),
                Shown::Text(text) => String::from_utf8_lossy(&text).into_owned(),
            };
            let [ty, evaluated_type] = [ty, normal].map(|term| printed(engine, term, true));
            return Ok(Some(Evaluation { value, ty, evaluated_type, has_effects }));
        }
        Ok((Err(halt), ..)) => Wording::new(engine).stopped(halt)?,
        Err(failure) => Wording::new(engine).diagnostic_at_site(&failure),
    };
    let position = error.position.or(engine.program.definitions[statement].position);
    report.errors.push(Diagnostic { position, ..error });
    Ok(None)
}

/// Checks a program and describes the result of one phase, as far as checking got.
pub fn show(tree: &Tree, options: &Options, phase: Phase) -> (Report, String) {
    if phase == Phase::Edits {
        let (report, export) = export(tree, options);
        return (report, export.map(|export| show::edits(tree, &export.edits)).unwrap_or_default());
    }
    unless_cancelled(options, || {
        let Analysis { mut engine, report, annotated, .. } = Analysis::of(tree, options, Pass::Verdicts);
        let tree = annotated.as_ref().map_or(tree, |own| &own.0);
        let mut listing = Listing { engine: &mut engine };
        let text = match phase {
            Phase::Blocks => listing.blocks(tree),
            Phase::Bindings => listing.bindings(tree),
            _ => listing.types(),
        };
        (report, text)
    })
}

/// Checks a program, and lists the axioms and the trusted operations that each top-level definition rests on.
///
/// With a `name`, lists only the definitions of that name, at any depth. The list is absent if there is none.
pub fn axioms(tree: &Tree, options: &Options, name: Option<&str>) -> (Report, Option<String>) {
    unless_cancelled(options, || {
        let Analysis { mut engine, report, .. } = Analysis::of(tree, options, Pass::Verdicts);
        (report, Listing { engine: &mut engine }.axioms(name))
    })
}
