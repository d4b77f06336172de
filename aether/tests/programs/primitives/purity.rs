//! Each operation that is listed as pure exists, gives the same result twice, and leaves its arguments alone.

use super::bench::{Bench, Library, records};
use super::rows::{self, Row};
use super::samples::{DECLARATIONS, Samples, spelt};
use std::collections::BTreeSet;

/// A function that prints the results of the row, and a call of a driver that tries it twice on each choice of
/// samples. Rows with the same kinds of parameters share a driver, which goes into `drivers`.
fn attempts(row: &Row, name: &str, drivers: &mut BTreeSet<String>) -> String {
    let arguments: Vec<_> = (0..row.kinds.len()).map(|place| format!("a{place}")).collect();
    let (mut loops, mut assignments, mut shown) = (String::new(), String::new(), String::new());
    for (place, kind) in row.kinds.iter().enumerate() {
        let (samples, source) = (Samples::mild(kind, place), format!("sample{kind}{place}"));
        loops += &format!("for i{place}: Index in 0..{} repeat ", samples.0.len() - 1);
        assignments += &format!("a{place}: {} := {source} i{place}; ", spelt(kind));
        shown += &Samples::showing(kind, &arguments[place]);
        drivers.insert(samples.function(&source, kind));
    }
    let declared = row.kinds.iter().zip(&arguments).map(|(kind, own)| format!("{own}: {}", spelt(kind)));
    let (declared, driver) = (Vec::from_iter(declared).join(", "), format!("twice{}", row.kinds.concat()));
    let round = format!("{shown}f({});", arguments.join(", "));
    let types = Vec::from_iter(row.kinds.iter().map(|kind| spelt(kind))).join(", ");
    drivers.insert(format!(
        "{driver}(name: String, f: ({types}) -> ()): () == {loops}{{ {assignments}
         out << \"<@\" << name << \"|\"; {round} out << \"|\"; {round} out << \"@>\"; }}\n"
    ));
    format!(
        "{name}({declared}): () == {{ {} }}\n{driver}(\"{name}\", {name});\n",
        row.printing("r", &arguments)
    )
}

/// Runs every function of the library's rows.
pub fn holds(library: Library) {
    let (bench, mut drivers) = (Bench::new(library), BTreeSet::new());
    let rows: Vec<_> = rows::of(library).into_iter().filter(|row| !row.kinds.is_empty()).collect();
    let calls: String =
        rows.iter().zip(0..).map(|(row, at)| attempts(row, &format!("row{at}"), &mut drivers)).collect();
    let opening = if library == Library::Axllib {
        String::new()
    } else {
        format!("{DECLARATIONS}import from Symbol;\n")
    };
    let program = bench.program(&[opening, rows::showers(&rows), String::from_iter(drivers), calls].concat());
    println!("{} exports", rows.len());
    // Native code without optimisation calls the very code of the library, and is quick to build.
    for (mode, printed) in bench.compiled(&program, &["-Q0"]) {
        let records = records(&printed);
        for (row, at) in rows.iter().zip(0..) {
            let prefix = format!("row{at}|");
            let rounds: Vec<_> =
                records.iter().filter_map(|own| own.strip_prefix(&prefix)?.split_once('|')).collect();
            assert!(
                !rounds.is_empty(),
                "{mode} ended before {:?}: {:?}",
                row.export(),
                printed.rsplit("<@").next()
            );
            // A change to an argument shows as a difference at the start of the second round.
            for (first, second) in rounds {
                assert_eq!(first, second, "{:?} with {mode}", row.export());
            }
        }
    }
}
