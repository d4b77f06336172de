//! Before its other edits, a changed program gets those that make each domain in time. Each round is checked again.

use super::passes::{Analysis, Pass, summaries};
use crate::check::Engine;
use crate::messages::Wording;
use crate::options::Options;
use crate::problem::{Obstacle, Problem};
use crate::report::{Diagnostic, EditSummary};
use crate::rewrite::rescope;
use crate::stock::{Before, Hazard, Stock};
use ast_import::Tree;

/// How many edits of this kind one unit may need.
const ROUNDS: usize = 64;

/// A program with no hazard left, its check, and its tree if that has changed. The `edits` get what was done.
pub fn rescoped<'a>(
    mut engine: Engine<'a>,
    tree: &Tree,
    options: &'a Options,
    edits: &mut Vec<EditSummary>,
) -> Result<(Engine<'a>, Option<Tree>), Diagnostic> {
    let mut latest: Option<Tree> = None;
    for round in 0.. {
        let (hazards, untyped) = (
            hazards_of(&mut engine),
            if round == 0 { Stock::new(&mut engine, None).untyped_locals() } else { Vec::new() },
        );
        if (hazards.is_empty() && untyped.is_empty()) || options.is_cancelled() {
            break;
        }
        let mut outcome = Err(hazards.first().copied());
        for may_enclose in [true, false].into_iter().take_while(|_| round < ROUNDS) {
            outcome = rescope(&mut engine, latest.as_ref().unwrap_or(tree), &hazards, &untyped, may_enclose)
                .map_err(Some)
                .and_then(|rewritten| {
                    let next = Analysis::of(&rewritten.tree, options, Pass::Verdicts);
                    let is_kept = next.report.accepted() && unverified(&next.engine) <= unverified(&engine);
                    if is_kept { Ok((next.engine, rewritten)) } else { Err(hazards.first().copied()) }
                });
            if outcome.is_ok() {
                break;
            }
        }
        match outcome {
            Ok((next, rewritten)) => {
                edits.extend(summaries(&mut engine, &rewritten));
                (engine, latest) = (next, Some(rewritten.tree));
            }
            Err(Some(hazard)) => return Err(refusal(&mut engine, hazard)),
            Err(None) => break,
        }
    }
    Ok((engine, latest))
}

/// The hazards that no move of a definition mends.
fn hazards_of(engine: &mut Engine) -> Vec<Hazard> {
    let mut stock = Stock::new(engine, None);
    let mut hazards = [stock.hazards(), stock.early_member_types()].concat();
    if hazards.iter().any(|own| matches!(own.before, Before::Later(_))) {
        let moves = stock.schedule(true).moves;
        hazards.retain(|own| !moves.iter().any(|moved| own.before == Before::Later(moved.0)));
    }
    hazards
}

fn unverified(engine: &Engine) -> usize {
    engine.units().filter(|&unit| !engine.typed().is_verified(unit)).count()
}

fn refusal(engine: &mut Engine, Hazard { site, domain, .. }: Hazard) -> Diagnostic {
    let failure =
        engine.at_site(site, |engine| engine.definite(Problem::CannotExport(Obstacle::EarlyDomain(domain))));
    let unit = engine.program.exprs[site].unit;
    Wording::new(engine).diagnostic(&failure, unit)
}
