//! Generated programs, against the checker, the interpreter, the export and the stock compiler.
//!
//! `AETHER_GENERATED=COUNT` or `COUNT@FIRST` chooses the seeds. See `docs/testing.md`.
#![cfg(test)]

mod domains;
mod expressions;
mod model;
mod program;
mod properties;
mod sizes;
mod types;

use libtest_mimic::{Arguments, Trial};
use properties::Bench;
use std::env;
use std::ops::Range;
use std::process::ExitCode;
use std::sync::Arc;

/// Each needs a precaution that the first seeds do not, most often for a test that the stock compiler types early.
const MENDED_SEEDS: &[u64] = &[
    377, 658, 769, 946, 1111, 1688, 1823, 2192, 4071, 4250, 4714, 4881, 5224, 6279, 6870, 7261, 7977,
    200_267, 200_850, 202_072,
];

fn main() -> ExitCode {
    let bench = Arc::new(Bench::new());
    let trial = |group: &str, seed: u64, uses_compiler: bool| {
        let bench = Arc::clone(&bench);
        Trial::test(format!("{group}::seed_{seed}"), move || Ok(bench.judge(seed, uses_compiler)?))
    };
    let alone = seeds(60).map(|seed| trial("alone", seed, false));
    let kept = MENDED_SEEDS.iter().copied().filter(|_| env::var_os("AETHER_GENERATED").is_none());
    let compiled = seeds(10)
        .chain(kept)
        .map(|seed| trial("compiled", seed, true).with_ignored_flag(!bench.has_compiler()));
    libtest_mimic::run(&Arguments::from_args(), alone.chain(compiled).collect()).exit_code()
}

fn seeds(usual_count: u64) -> Range<u64> {
    let Ok(choice) = env::var("AETHER_GENERATED") else { return 0..usual_count };
    let (count, first) = choice.split_once('@').unwrap_or((&choice, "0"));
    let [count, first] =
        [count, first].map(|text| text.parse::<u64>().expect("AETHER_GENERATED is COUNT or COUNT@FIRST"));
    first..first.saturating_add(count)
}
