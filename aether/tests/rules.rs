//! The typing rules, one family to a file under `fixtures/rules`.
//!
//! A line that ends in `--! CODE` must get exactly one error, of that code. No other line may get any.

#![cfg(test)]

use aether::{Diagnostic, Options, Report};
use ast_import::SourceOptions;
use std::fs;
use std::path::{Path, PathBuf};

/// Lines with the codes of their messages, in order of line.
type Marks = Vec<(u32, String)>;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/rules")
}

fn numbered_lines(family: &str) -> Vec<(u32, String)> {
    let source = fs::read_to_string(folder().join(format!("{family}.as"))).unwrap();
    (1..).zip(source.lines().map(str::to_owned)).collect()
}

fn marked(family: &str) -> Marks {
    numbered_lines(family)
        .iter()
        .filter_map(|(line, text)| Some((*line, text.split_once("--! ")?.1.to_owned())))
        .collect()
}

fn reported(diagnostics: &[Diagnostic]) -> Marks {
    let mut marks: Marks = diagnostics
        .iter()
        .map(|diagnostic| (diagnostic.position.unwrap().line, diagnostic.code.to_owned()))
        .collect();
    marks.sort();
    marks
}

/// Checks a family strictly, unless `adjust` says otherwise.
fn check(family: &str, adjust: impl FnOnce(&mut Options)) -> Report {
    let path = folder().join(format!("{family}.as"));
    let mut reading = SourceOptions::default();
    reading.include_dirs.push(folder().join("../include"));
    let tree = ast_import::read_source(&fs::read(&path).unwrap(), &path, &reading).unwrap();
    let mut options = Options::default();
    options.strict = true;
    options.total = family == "totality" || family.starts_with("../refused/total-");
    adjust(&mut options);
    aether::check(&tree, &options)
}

fn assert_errors_as_marked(family: &str, adjust: impl FnOnce(&mut Options)) {
    let report = check(family, |options| {
        // A diverging type takes seconds to reach the default limits.
        options.max_eval_depth = 10_000;
        options.max_ade_depth = 100;
        adjust(options);
    });
    let (expected, found) = (marked(family), reported(&report.errors));
    let missing: Vec<_> = expected.iter().filter(|mark| !found.contains(mark)).collect();
    let unexpected: Vec<_> = found.iter().filter(|mark| !expected.contains(mark)).collect();
    assert!(
        found == expected,
        "{family}.as: missing {missing:?}, unexpected {unexpected:?}, found {found:?}"
    );
}

macro_rules! families {
    ($($family:ident),* $(,)?) => {
        const FAMILIES: &[&str] = &[$(stringify!($family)),*];
        $(mod $family {
            use super::assert_errors_as_marked;

            #[test]
            fn as_marked() {
                assert_errors_as_marked(stringify!($family), |_| ());
            }

            #[test]
            fn without_the_cache() {
                assert_errors_as_marked(stringify!($family), |options| options.eval_cache = false);
            }

            #[test]
            fn with_strong_evaluation() {
                assert_errors_as_marked(stringify!($family), |options| options.strong_eval = true);
            }
        })*
    };
}

families! {
    apartness, assignments, blocks, branches, bytes, calls, collections, cases, conditionals, conversions, costs, declarations, domains,
    effects, enumerations, equality, escapes, exceptions, extensions, foreign, generators, implicit, inference, inheritance, initialisation, integers, jumps, labels, lazy, limits, mixins, scopes,
    arithmetic, implied, lists, literals, loops, meanings, mutation, overloading, primitives, records, selections, totality, trials, verdicts,
}

#[test]
fn every_file_belongs_to_a_listed_family() {
    for entry in fs::read_dir(folder()).unwrap() {
        let path = entry.unwrap().path();
        let family = path.file_stem().unwrap().to_str().unwrap();
        assert!(FAMILIES.contains(&family), "{} is not tested", path.display());
    }
}

/// An effect spoils every type that could meet it, so each of these needs a file to itself.
#[test]
fn whole_programs_that_would_go_wrong_are_refused() {
    for entry in fs::read_dir(folder().join("../refused")).unwrap() {
        let family = format!("../refused/{}", entry.unwrap().path().file_stem().unwrap().to_str().unwrap());
        assert!(!marked(&family).is_empty(), "{family}.as has no mark");
        assert_errors_as_marked(&family, |_| ());
    }
}

/// Asserts that the lowered limit refuses only the line of `costs.as` that names `flag`, and says so.
fn assert_limit(flag: &str, lower: impl FnOnce(&mut Options)) {
    let (line, _) = numbered_lines("costs").into_iter().find(|(_, text)| text.ends_with(flag)).unwrap();
    let errors = check("costs", lower).errors;
    assert_eq!(reported(&errors), [(line, "limit".to_owned())]);
    assert!(errors[0].message.contains(flag), "{}", errors[0].message);
}

#[test]
fn evaluation_depth_is_limited() {
    assert_limit("--max-eval-depth", |options| options.max_eval_depth = 500);
}

#[test]
fn evaluation_steps_are_limited() {
    assert_limit("--max-eval-steps", |options| options.max_eval_steps = 50_000);
}

#[test]
fn comparison_depth_is_limited() {
    assert_limit("--max-ade-depth", |options| options.max_ade_depth = 10);
}

#[test]
fn a_lenient_check_counts_unchecked_units_and_trusts_pretend() {
    let with_code = |code: &str| -> Marks {
        marked("verdicts").into_iter().filter(|(_, marked)| marked == code).collect()
    };
    let report = check("verdicts", |options| options.strict = false);
    assert_eq!(reported(&report.errors), with_code("type-mismatch"));
    assert_eq!(reported(&report.unchecked_reasons), with_code("unchecked"));
    assert_eq!((report.verified, report.unchecked, report.rejected), (10, 2, 2));
}

#[test]
fn a_lenient_check_leaves_undecided_conditions_to_the_stock_compiler() {
    let source = b"#include \"aldor\"
        Named(T: Type): with { if T has OutputType then shown: Boolean } == add { shown: Boolean == true }
        Asks(T: Type): with {} == add {
            unsure(): Boolean == shown$Named(T);
        }";
    let tree = ast_import::read(source, ast_import::Format::As).unwrap();
    let report = aether::check(&tree, &Options::default());
    assert_eq!(reported(&report.errors), []);
    assert_eq!(reported(&report.unchecked_reasons), [(4, "unchecked".to_owned())]);
    assert!(report.unchecked_reasons[0].message.contains("only under a condition"));
}
