//! Checks a program again until all that it assumed of effects is true, and holds it to what its imports assumed.

use super::passes::new_engine;
use crate::blocks::{Program, decorate_with};
use crate::check::{Engine, Refusals};
use crate::core::Retractions;
use crate::library::Compiled;
use crate::options::Options;
use crate::reliance::Reliance;
use std::rc::Rc;
use std::sync::Arc;
use tracing::info_span;

/// How many checks may each find more that is false. The next one assumes nothing.
const ROUNDS: usize = 8;

/// A check of the program whose premises all hold. `restart` gives an engine like `first`, which has not been used.
pub fn settled<'a>(
    first: Engine<'a>,
    restart: impl Fn() -> Engine<'a>,
    retractions: Retractions,
) -> Engine<'a> {
    let (mut engine, mut retractions, mut round) = (first, retractions, 0);
    loop {
        engine.retract(retractions);
        engine.check_program();
        match info_span!("premises").in_scope(|| engine.settle_premises()) {
            Some(more) if round < ROUNDS => retractions = more,
            Some(more) => retractions = more.and_all_others(),
            None => return engine,
        }
        drop(engine);
        (engine, round) = (restart(), round + 1);
    }
}

fn without<'a>(reliances: &[Reliance], decorate: &impl Fn() -> Program, options: &'a Options) -> Engine<'a> {
    let start = || new_engine(decorate(), Refusals::default(), Rc::default(), options);
    settled(start(), start, Retractions::of(reliances))
}

/// What a unit's types rely on. A check also assumes things that make no difference, and mostly only those.
pub fn reliances_of(decorate: impl Fn() -> Program, options: &Options) -> Vec<Reliance> {
    let mut needed = Vec::new();
    // A client's guarantee may be that of a strict check, whichever kind the unit had.
    for strict in [false, true] {
        let options = &Options { strict, total: false, ..options.clone() };
        let assuming = without(&[], &decorate, options);
        let (all, outcome) = (assuming.reliances(), assuming.outcome());
        drop(assuming);
        let doubting = (!all.is_empty()).then(|| without(&all, &decorate, options));
        let own = doubting.filter(|own| own.outcome() == outcome).map_or(all, |own| own.reliances());
        needed.extend(own.into_iter().filter(|own| !needed.contains(own)).collect::<Vec<_>>());
    }
    needed
}

/// Doubts the code that has an effect on whose absence the types of an imported unit rely.
pub fn doubt_breaches(engine: &mut Engine) {
    let units: Vec<Arc<Compiled>> =
        engine.program.shelf.compiled.values().map(|unit| Arc::clone(&unit.1)).collect();
    for unit in units.iter().take_while(|_| !engine.options.is_cancelled()).collect::<Vec<_>>() {
        let options = &Options {
            total: false,
            strict: engine.options.is_strict(),
            unit_name: Some(unit.name.clone()),
            ..engine.options.clone()
        };
        let decorate = || decorate_with(&unit.tree, &unit.imports, options);
        let derived = unit.reliances.get().is_none().then(|| reliances_of(decorate, options));
        if options.is_cancelled() {
            return;
        }
        let reliances = unit.reliances.get_or_init(|| derived.unwrap_or_default());
        let (broken, causes): (Vec<_>, Vec<_>) =
            reliances.iter().filter_map(|own| Some((own.clone(), engine.breach_of(own)?))).unzip();
        if broken.is_empty() {
            continue;
        }
        let outcome = without(&[], &decorate, options).outcome();
        let matters = |reliances: &[Reliance]| without(reliances, &decorate, options).outcome() != outcome;
        if matters(&broken) {
            let place =
                (1..broken.len()).find(|&count| matters(&broken[..count])).unwrap_or(broken.len()) - 1;
            engine.doubt_breach(&unit.name, causes[place].clone());
        }
    }
}
