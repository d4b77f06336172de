//! The crate inside a process that lives long: a check leaves nothing behind, and can be called off.
#![cfg(test)]

use aether::{Options, Phase, Report};
use ast_import::{SourceOptions, Tree};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, thread};

fn read(source: &[u8]) -> Tree {
    let mut reading = SourceOptions::default();
    reading.include_dirs.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/include"));
    ast_import::read_source(source, "program.as".as_ref(), &reading).unwrap()
}

fn bytes_left_by(work: impl Fn()) -> i64 {
    // The first call may fill a table that lasts for the process.
    work();
    allocation_counter::measure(work).bytes_current
}

#[test]
fn no_fixture_leaves_memory_behind() {
    let mut options = Options::default();
    (options.max_eval_depth, options.max_eval_steps) = (2_000, 50_000);
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures");
    for folder in ["accepted", "exports", "rules"] {
        let files = fs::read_dir(fixtures.join(folder)).unwrap().map(|entry| entry.unwrap().path());
        for file in files.filter(|file| file.extension().is_some_and(|own| own == "as")) {
            let tree = read(&fs::read(&file).unwrap());
            let left = bytes_left_by(|| {
                aether::export(&tree, &options);
                if folder == "accepted" {
                    aether::run(&tree, &options, &mut io::sink()).unwrap();
                }
            });
            assert_eq!(left, 0, "{}", file.display());
        }
    }
}

#[test]
fn a_run_frees_values_that_hold_themselves() {
    let tree = read(
        br#"#include "aldor"
        import from Integer;
        Cell == Record(next: () -> Integer);
        tie(): Integer == {
            cell: Cell := [(): Integer +-> 0];
            cell.next := (): Integer +-> { cell; 1 };
            again: () -> Integer := (): Integer +-> 0;
            again := (): Integer +-> { again; 2 };
            (cell.next)() + again()
        }
        tie();"#,
    );
    let run = || assert!(aether::run(&tree, &Options::default(), &mut io::sink()).unwrap().accepted());
    assert_eq!(bytes_left_by(run), 0);
}

/// `spin 200` makes 2^200 calls, in little memory.
const SPIN: &str = "#include \"aldor\"\n#include \"aldorio\"\nimport from Integer;
spin(n: Integer): Integer == if n = 0 then 0 else spin(spin(n - 1) + n - 1);
Row(n: Integer): with == add;\n";

fn codes(report: &Report) -> Vec<&str> {
    report.errors.iter().map(|error| error.code).collect()
}

#[test]
fn each_entry_point_gives_up_a_check_that_would_never_end() {
    let tree = read(format!("{SPIN}f(r: Row(spin 200)): Row(0) == r;").as_bytes());
    let calls: [fn(&Tree, &Options) -> Report; 7] = [
        aether::check,
        |tree, options| aether::export(tree, options).0,
        |tree, options| aether::audit(tree, options).0,
        |tree, options| aether::axioms(tree, options, None).0,
        |tree, options| aether::show(tree, options, Phase::Types).0,
        |tree, options| aether::run(tree, options, &mut io::sink()).unwrap(),
        |tree, options| aether::evaluate(tree, options, &mut io::sink()).unwrap().0,
    ];
    for call in calls {
        let mut options = Options::default();
        options.max_eval_steps = u64::MAX;
        let report = thread::scope(|scope| {
            let check = scope.spawn(|| call(&tree, &options));
            thread::sleep(Duration::from_millis(30));
            options.cancel.store(true, Ordering::Relaxed);
            check.join().unwrap()
        });
        assert_eq!((codes(&report), report.verified), (vec!["cancelled"], 0));
    }
}

/// Sets its flag when the program first prints.
struct Trigger(Arc<AtomicBool>);

impl Write for Trigger {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.store(true, Ordering::Relaxed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_interrupt_stops_a_run_and_keeps_the_verdicts() {
    let (tree, options) = (read(format!("{SPIN}stdout << \"go\"; spin 200;").as_bytes()), Options::default());
    let report = aether::run(&tree, &options, &mut Trigger(Arc::clone(&options.interrupt))).unwrap();
    assert_eq!(codes(&report), ["run"]);
    assert!(report.verified > 0);
    assert!(aether::check(&tree, &options).accepted());
}
