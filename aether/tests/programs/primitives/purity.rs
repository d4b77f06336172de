//! Each operation that is listed as pure exists, gives the same result twice, and leaves its arguments alone.

use super::bench::{Bench, Library, records};
use super::rows::{self, Row};
use super::samples::{DECLARATIONS, Samples, spelt};
use std::collections::BTreeMap;

/// A function that prints, for each choice of samples, the arguments and the results twice over.
fn attempts(row: &Row, name: &str, functions: &mut BTreeMap<String, String>) -> String {
    let (mut loops, mut assignments, mut shown) = (String::new(), String::new(), String::new());
    let arguments: Vec<_> = (0..row.kinds.len()).map(|place| format!("a{place}")).collect();
    for (place, kind) in row.kinds.iter().enumerate() {
        let (samples, source) = (Samples::mild(kind, place), format!("sample{kind}{place}"));
        loops += &format!("for i{place}: Index in 0..{} repeat ", samples.0.len() - 1);
        assignments += &format!("a{place}: {} := {source} i{place}; ", spelt(kind));
        shown += &Samples::showing(kind, &arguments[place]);
        functions.insert(source.clone(), samples.function(&source, kind));
    }
    let round = |prefix| format!("{shown}{}", row.printing(prefix, &arguments));
    let (first, second) = (round("r"), round("s"));
    format!(
        "{name}(): () == {loops}{{ {assignments}out << \"<@{name}|\"; {first}out << \"|\"; {second}out << \"@>\"; }}\n{name}();\n"
    )
}

/// Runs every function of the library's rows.
pub fn holds(library: Library) {
    let (bench, mut functions) = (Bench::new(library), BTreeMap::new());
    let rows: Vec<_> = rows::of(library).into_iter().filter(|row| !row.kinds.is_empty()).collect();
    let calls: String =
        rows.iter().zip(0..).map(|(row, at)| attempts(row, &format!("row{at}"), &mut functions)).collect();
    let opening = if library == Library::Axllib {
        String::new()
    } else {
        format!("{DECLARATIONS}import from Symbol;\n")
    };
    let program = bench.program(&format!("{opening}{}{calls}", String::from_iter(functions.into_values())));
    println!("{} exports", rows.len());
    // Native code without optimisation calls the very code of the library, and is quick to build.
    for (mode, printed) in bench.compiled(&program, &["-Q0"]) {
        let records = records(&printed);
        for (row, at) in rows.iter().zip(0..) {
            let own: Vec<_> =
                records.iter().filter_map(|own| own.strip_prefix(&format!("row{at}|"))).collect();
            assert!(
                !own.is_empty(),
                "{mode} ended before {:?} with {:?}",
                row.export(),
                printed.rsplit("<@").next()
            );
            // A change to an argument shows as a difference at the start of the second round.
            for (first, second) in own.iter().filter_map(|record| record.split_once('|')) {
                assert_eq!(first, second, "{:?} with {mode}", row.export());
            }
        }
    }
}
