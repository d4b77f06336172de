//! Generated programs that may be ill-typed, against the checker and the checked run.
//!
//! `AETHER_DOUBTFUL=COUNT` or `COUNT@FIRST` chooses the seeds. See `docs/testing.md`.
#![cfg(test)]

mod arithmetic;
mod conditions;
mod domains;
mod model;
mod program;
mod properties;
mod statements;
mod values;

use libtest_mimic::{Arguments, Failed, Trial};
use program::Program;
use properties::{Bench, Outcome};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, thread};

const USUAL_COUNT: u64 = 2_000;
/// How many findings are listed. All are saved.
const LISTED: usize = 20;

fn main() -> ExitCode {
    let trial = Trial::test("what_is_verified_passes_the_checked_run", judge_all);
    libtest_mimic::run(&Arguments::from_args(), vec![trial]).exit_code()
}

fn seeds() -> Range<u64> {
    let Ok(choice) = env::var("AETHER_DOUBTFUL") else { return 0..USUAL_COUNT };
    let (count, first) = choice.split_once('@').unwrap_or((&choice, "0"));
    let [count, first] =
        [count, first].map(|text| text.parse::<u64>().expect("AETHER_DOUBTFUL is COUNT or COUNT@FIRST"));
    first..first.saturating_add(count)
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("doubtful")
}

/// Writes the program of `seed`, with a last line that says what became of it.
fn save(seed: u64, program: &Program, outcome: &Outcome, bench: &Bench) {
    let remark = outcome.finding.as_deref().or(outcome.remark.as_deref()).unwrap_or("passed");
    fs::create_dir_all(folder()).unwrap();
    fs::write(folder().join(format!("seed{seed}.as")), format!("{}-- {remark}\n", program.main)).unwrap();
    if let Some(unit) = &program.unit {
        let own = folder().join(format!("unit{seed}"));
        fs::create_dir_all(&own).unwrap();
        fs::write(own.join("unit.as"), unit).unwrap();
        if outcome.is_verified {
            bench.copy_unit(&own);
        }
    }
}

fn judge_share(seeds: impl Iterator<Item = u64>) -> Vec<(u64, Outcome)> {
    let (bench, keeps_all) = (Bench::new(), env::var_os("AETHER_DOUBTFUL_KEEP").is_some());
    let judge = |seed| {
        let program = Program::new(seed);
        let outcome = bench.judge(&program);
        if keeps_all || outcome.finding.is_some() {
            save(seed, &program, &outcome, &bench);
        }
        (seed, outcome)
    };
    seeds.map(judge).collect()
}

fn judge_all() -> Result<(), Failed> {
    let workers = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let mut outcomes: Vec<(u64, Outcome)> = thread::scope(|scope| {
        let share = |worker| scope.spawn(move || judge_share(seeds().skip(worker).step_by(workers)));
        Vec::from_iter((0..workers).map(share)).into_iter().flat_map(|own| own.join().unwrap()).collect()
    });
    outcomes.sort_by_key(|own| own.0);
    let count = |has: fn(&Outcome) -> bool| outcomes.iter().filter(|own| has(&own.1)).count();
    let share = |has| 100.0 * count(has) as f64 / outcomes.len().max(1) as f64;
    let findings: Vec<String> = outcomes
        .iter()
        .filter_map(|(seed, own)| Some(format!("seed {seed}: {}\n", own.finding.as_ref()?)))
        .collect();
    println!(
        "{} programs, {:.1}% verified by --strict, {:.1}% by --total, {} runs unfinished, {} findings",
        outcomes.len(),
        share(|own| own.is_verified),
        share(|own| own.is_total),
        count(|own| own.is_unfinished),
        findings.len()
    );
    if findings.is_empty() {
        return Ok(());
    }
    Err(format!(
        "{}the programs are in {}",
        findings[..findings.len().min(LISTED)].concat(),
        folder().display()
    )
    .into())
}
