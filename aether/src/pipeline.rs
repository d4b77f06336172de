//! The entry points, each of which takes a tree through the phases that it needs.

use crate::blocks::decorate;
use crate::check::Plan;
use crate::engine::Engine;
use crate::reduce::{Halt, RUN_DEPTH};
use crate::{Diagnostic, Options, Report};
use ast_import::{Position, Tree};
use std::io::{self, Write};
use tracing::info_span;

/// The stack that the phases start on. Only the part that is used is ever touched, and more is added on demand.
const STACK: usize = 256 << 20;

/// A checked program, rewritten so that the stock compiler accepts it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The rewritten tree. Its files are those of the input, under the same ids.
    pub tree: Tree,
    /// What was changed, in source order. Empty when the tree is the input unchanged.
    pub edits: Vec<EditSummary>,
}

/// One change that an export made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EditSummary {
    /// Where the change is.
    pub position: Option<Position>,
    /// What was done, such as `pretend Vec(7)`.
    pub change: String,
    /// Why the stock compiler needs it.
    pub reason: String,
}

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

/// A checked program.
struct Outcome<'a> {
    engine: Engine<'a>,
    report: Report,
    needs_rewriting: bool,
}

/// Decorates and checks. Names are bound as the check reaches them, since imports depend on types.
fn checked<'a>(tree: &Tree, options: &'a Options, plan: Option<Plan>) -> Outcome<'a> {
    let mut engine = Engine::new(info_span!("decorate").in_scope(|| decorate(tree)), options);
    let is_first_pass = plan.is_none();
    engine.checker.plan = plan;
    info_span!("bind and check").in_scope(|| engine.check_program());
    let needs_rewriting = is_first_pass && info_span!("order").in_scope(|| engine.needs_rewriting());
    let report = info_span!("report").in_scope(|| engine.report());
    Outcome { engine, report, needs_rewriting }
}

/// Type-checks a program.
pub fn check(tree: &Tree, options: &Options) -> Report {
    stacker::grow(STACK, || checked(tree, options, None).report)
}

/// Checks a program and, if it is accepted, rewrites it for the stock compiler.
pub fn export(tree: &Tree, options: &Options) -> (Report, Option<Export>) {
    stacker::grow(STACK, || {
        let Outcome { engine, mut report, needs_rewriting } = checked(tree, options, None);
        if !report.accepted() {
            return (report, None);
        }
        if !needs_rewriting {
            return (report, Some(Export { tree: tree.clone(), edits: Vec::new() }));
        }
        let _span = info_span!("export").entered();
        let mut second = checked(tree, options, Some(engine.checker.observed));
        if !second.report.accepted() {
            return (second.report, None);
        }
        match second.engine.rewrite(tree) {
            Ok((tree, edits)) => (report, Some(Export { tree, edits })),
            Err(failures) => {
                for (site, failure) in failures {
                    report
                        .errors
                        .push(second.engine.diagnostic(&failure, second.engine.program.exprs[site].unit));
                }
                (report, None)
            }
        }
    })
}

/// Checks a program and, if it is accepted, interprets it. A failure of the program is an error in the report.
///
/// # Errors
///
/// When `output` cannot be written.
pub fn run(tree: &Tree, options: &Options, output: &mut dyn Write) -> io::Result<Report> {
    stacker::grow(STACK, || {
        let Outcome { mut engine, mut report, .. } = checked(tree, options, None);
        if !report.accepted() {
            return Ok(report);
        }
        let (cause, notes) = match info_span!("run").in_scope(|| engine.run_program(output)) {
            Ok(()) => return Ok(report),
            Err(Halt::Output(error)) => return Err(error),
            Err(Halt::Fault(message)) => (message, Vec::new()),
            Err(Halt::Limit(crate::reduce::Limit::Depth)) => {
                (format!("its calls nest more than {RUN_DEPTH} deep"), Vec::new())
            }
            Err(Halt::Limit(_)) => ("it computes a number that is too large".into(), Vec::new()),
            Err(Halt::Check(failure)) => {
                let unit =
                    failure.site.map_or(crate::blocks::UnitId::FRESH, |site| engine.program.exprs[site].unit);
                let Diagnostic { message, position, .. } = engine.diagnostic(&failure, unit);
                let hint = "export the program and compile it to run this part".into();
                (message, vec![crate::Note { message: hint, position }])
            }
        };
        let position = engine.machine.statement.and_then(|statement| engine.position_of(statement));
        report.errors.push(Diagnostic {
            code: "run",
            message: format!("the program stopped: {cause}"),
            position,
            notes,
        });
        Ok(report)
    })
}

/// Checks a program and describes the result of one phase, as far as checking got.
pub fn show(tree: &Tree, options: &Options, phase: Phase) -> (Report, String) {
    if phase == Phase::Edits {
        let (report, export) = export(tree, options);
        return (report, export.map(|export| crate::show::edits(tree, &export.edits)).unwrap_or_default());
    }
    stacker::grow(STACK, || {
        let Outcome { mut engine, report, .. } = checked(tree, options, None);
        let text = match phase {
            Phase::Blocks => engine.show_blocks(tree),
            Phase::Bindings => engine.show_bindings(tree),
            _ => engine.show_types(),
        };
        (report, text)
    })
}
