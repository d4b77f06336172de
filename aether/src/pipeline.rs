//! The entry points, each of which takes a tree through the phases that it needs.

use crate::blocks::{UnitId, decorate};
use crate::check::{Failure, Plan};
use crate::engine::Engine;
use crate::reduce::{Halt, Limit, RUN_DEPTH};
use crate::rewrite::Annotated;
use crate::{AuditedPretend, Diagnostic, Note, Options, Report};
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
    /// The program with its inferred types, if it left any out.
    pub(crate) annotated: Option<Tree>,
    pub(crate) rewriting: Option<crate::library::Rewriting>,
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

/// What a check is for.
#[derive(Clone)]
enum Pass {
    Verdicts,
    /// Also to learn whether anything must change.
    BeforeExport,
    /// To justify every edit, the precautions included.
    Export(Plan),
}

/// A checked program.
struct Outcome<'a> {
    engine: Engine<'a>,
    report: Report,
    needs_rewriting: bool,
    /// The tree that was checked, if types had to be inferred.
    annotated: Option<Annotated>,
}

/// Decorates `tree`, after writing in the types that it leaves out.
fn prepared<'a>(tree: &Tree, options: &'a Options) -> (Engine<'a>, Option<Annotated>) {
    let decorated = |tree| Engine::new(info_span!("decorate").in_scope(|| decorate(tree, options)), options);
    let mut engine = decorated(tree);
    if !engine.program.omits_types {
        return (engine, None);
    }
    let mut annotated = info_span!("infer").in_scope(|| engine.annotate(tree));
    let refusals = std::mem::take(&mut annotated.refusals);
    engine = decorated(&annotated.tree);
    engine.program.refusals = refusals;
    (engine, Some(annotated))
}

/// Decorates and checks. Names are bound as the check reaches them, since imports depend on types.
fn checked<'a>(tree: &Tree, options: &'a Options, pass: Pass) -> Outcome<'a> {
    let outcome = verdicts(prepared(tree, options), pass.clone());
    // Where inference failed for want of knowledge, the program passes through as it is written.
    if outcome.report.accepted() && !outcome.engine.program.refusals.is_empty() {
        return verdicts((Engine::new(decorate(tree, options), options), None), pass);
    }
    outcome
}

fn verdicts<'a>((mut engine, annotated): (Engine<'a>, Option<Annotated>), pass: Pass) -> Outcome<'a> {
    if let Pass::Export(plan) = &pass {
        engine.checker.plan = Some(plan.clone());
    }
    info_span!("bind and check").in_scope(|| engine.check_program());
    let mut needs_rewriting = false;
    info_span!("order").in_scope(|| match pass {
        Pass::Verdicts => engine.check_order(),
        Pass::BeforeExport => needs_rewriting = engine.needs_rewriting(),
        Pass::Export(_) => {}
    });
    let report = info_span!("report").in_scope(|| engine.report());
    Outcome { engine, report, needs_rewriting, annotated }
}

/// Type-checks a program.
pub fn check(tree: &Tree, options: &Options) -> Report {
    stacker::grow(STACK, || checked(tree, options, Pass::Verdicts).report)
}

/// Checks a program and judges each `pretend` in it, in source order. Those of `rep` and `per` are left out.
///
/// [`Options::strict`] is ignored: one bad `pretend` would reject its unit, and hide the verdicts of the others.
pub fn audit(tree: &Tree, options: &Options) -> (Report, Vec<AuditedPretend>) {
    let options = Options { strict: false, total: false, ..options.clone() };
    stacker::grow(STACK, || {
        let Outcome { mut engine, report, annotated, .. } = checked(tree, &options, Pass::Verdicts);
        let tree = annotated.as_ref().map_or(tree, |own| &own.tree);
        (report, info_span!("audit").in_scope(|| engine.audit(tree)))
    })
}

/// Checks a program and, if it is accepted, rewrites it for the stock compiler.
pub fn export(tree: &Tree, options: &Options) -> (Report, Option<Export>) {
    stacker::grow(STACK, || {
        let Outcome { engine, mut report, needs_rewriting, annotated } =
            checked(tree, options, Pass::BeforeExport);
        if !report.accepted() {
            return (report, None);
        }
        let (annotated, mut edits) = annotated.map_or((None, Vec::new()), |own| (Some(own.tree), own.edits));
        let tree = annotated.as_ref().unwrap_or(tree);
        edits.sort_by_key(|edit| edit.position);
        if !needs_rewriting && edits.is_empty() {
            return (report, Some(Export { tree: tree.clone(), edits, rewriting: None, annotated: None }));
        }
        let _span = info_span!("export").entered();
        let mut second = checked(tree, options, Pass::Export(engine.plan_for_export()));
        if !second.report.accepted() {
            return (second.report, None);
        }
        match second.engine.rewrite(tree) {
            Ok((tree, more)) => {
                edits.extend(more);
                edits.sort_by_key(|edit| edit.position);
                (report, Some(Export { tree, edits, rewriting: second.engine.rewriting(), annotated }))
            }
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
        let Outcome { mut engine, mut report, .. } = checked(tree, options, Pass::Verdicts);
        if !report.accepted() {
            return Ok(report);
        }
        if let Err(halt) = info_span!("run").in_scope(|| engine.run_program(output)) {
            report.errors.push(stopped(&mut engine, halt)?);
        }
        Ok(report)
    })
}

/// The message for a program that stopped before its end.
fn stopped(engine: &mut Engine, halt: Halt) -> io::Result<Diagnostic> {
    let (cause, notes) = match halt {
        Halt::Output(error) => return Err(error),
        Halt::Fault(message) => (message, Vec::new()),
        Halt::Limit(Limit::Depth) => (format!("its calls nest more than {RUN_DEPTH} deep"), Vec::new()),
        Halt::Limit(_) => ("it computes a number that is too large".into(), Vec::new()),
        Halt::Check(failure) => {
            let Diagnostic { message, position, .. } = diagnostic_at_site(engine, &failure);
            (
                message,
                vec![Note { message: "export the program and compile it to run this part".into(), position }],
            )
        }
    };
    let position = engine.machine.statement.and_then(|statement| engine.position_of(statement));
    Ok(Diagnostic { code: "run", message: format!("the program stopped: {cause}"), position, notes })
}

fn diagnostic_at_site(engine: &mut Engine, failure: &Failure) -> Diagnostic {
    let unit = failure.site.map_or(UnitId::FRESH, |site| engine.program.exprs[site].unit);
    engine.diagnostic(failure, unit)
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
}

/// Checks a program and, if it is accepted and its last statement is an expression, evaluates that.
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
    stacker::grow(STACK, || {
        let Outcome { mut engine, mut report, .. } = checked(tree, options, Pass::Verdicts);
        let Some(expression) = engine.last_expression().filter(|_| report.accepted()) else {
            return Ok((report, None));
        };
        let _span = info_span!("evaluate").entered();
        let outcome = expression.and_then(|(term, ty)| Ok((engine.value_of_expression(term, output)?, ty)));
        let mut error = match outcome {
            Ok((Ok(value), ty)) => {
                let normal = engine.normal_form(ty);
                let [value, ty, evaluated_type] = [value, ty, normal].map(|term| engine.printed(term, true));
                return Ok((report, Some(Evaluation { value, ty, evaluated_type })));
            }
            Ok((Err(halt), _)) => stopped(&mut engine, halt)?,
            Err(failure) => diagnostic_at_site(&mut engine, &failure),
        };
        error.position =
            error.position.or(engine.machine.statement.and_then(|last| engine.position_of(last)));
        report.errors.push(error);
        Ok((report, None))
    })
}

/// Checks a program and describes the result of one phase, as far as checking got.
pub fn show(tree: &Tree, options: &Options, phase: Phase) -> (Report, String) {
    if phase == Phase::Edits {
        let (report, export) = export(tree, options);
        return (report, export.map(|export| crate::show::edits(tree, &export.edits)).unwrap_or_default());
    }
    stacker::grow(STACK, || {
        let Outcome { mut engine, report, annotated, .. } = checked(tree, options, Pass::Verdicts);
        let tree = annotated.as_ref().map_or(tree, |own| &own.tree);
        let text = match phase {
            Phase::Blocks => engine.show_blocks(tree),
            Phase::Bindings => engine.show_bindings(tree),
            _ => engine.show_types(),
        };
        (report, text)
    })
}

/// Checks a program, and lists the axioms and the trusted operations that each top-level definition rests on.
///
/// With a `name`, lists only the definitions of that name, at any depth. The list is absent if there is none.
pub fn axioms(tree: &Tree, options: &Options, name: Option<&str>) -> (Report, Option<String>) {
    stacker::grow(STACK, || {
        let Outcome { mut engine, report, .. } = checked(tree, options, Pass::Verdicts);
        (report, engine.show_axioms(name))
    })
}
