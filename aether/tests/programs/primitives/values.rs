//! Whatever aether computes for a call, in a run or in a type, is what the compiled library computes.
//!
//! aether goes first, and only the calls that it gives a value are compiled, since the others may crash.

use super::bench::{Bench, Library, MODES, records};
use super::rows::{self, Row};
use super::samples::{DECLARATIONS, Random, Samples, spelt};
use std::collections::BTreeSet;

/// How many calls of each row are also evaluated in a type.
const IN_TYPES: usize = 8;

/// A row, and what aether prints for each choice of samples.
struct Tried {
    row: Row,
    samples: Vec<Samples>,
    values: Vec<Option<String>>,
}

fn sample_functions<'a>(rows: impl IntoIterator<Item = &'a Row> + Clone) -> String {
    let kinds: BTreeSet<_> = rows.clone().into_iter().flat_map(|row| &row.kinds).collect();
    let functions = kinds.iter().map(|kind| Samples::hard(kind).function(&format!("sample{kind}"), kind));
    [DECLARATIONS.to_owned(), rows::showers(rows)].into_iter().chain(functions).collect()
}

impl Tried {
    /// Runs every choice, and starts again after each one that stops the run.
    fn new(row: Row, bench: &Bench) -> Self {
        let samples: Vec<_> = row.kinds.iter().map(|kind| Samples::hard(kind)).collect();
        let count = samples.iter().map(|own| own.0.len()).product();
        let mut tried = Tried { row, samples, values: Vec::new() };
        let definitions = sample_functions([&tried.row]) + &tried.function("attempt");
        while tried.values.len() < count {
            let rest = format!("for k: Index in {}..{} repeat attempt k;", tried.values.len(), count - 1);
            let (printed, report) = bench.run(&bench.program(&(definitions.clone() + &rest)));
            assert!(printed.starts_with("<@"), "{definitions}{:?}", report.errors);
            tried.values.extend(records(&printed).into_iter().map(|own| Some(own.to_owned())));
            tried.values.extend((!report.accepted()).then_some(None));
        }
        tried
    }

    /// For each parameter, its kind, its samples, and how many choices go by before its sample changes.
    fn parameters(&self) -> impl Iterator<Item = (&str, &[String], usize)> {
        self.row.kinds.iter().zip(&self.samples).scan(1, |stride, (kind, Samples(values))| {
            Some((*kind, &values[..], std::mem::replace(stride, *stride * values.len())))
        })
    }

    /// A function that makes the call on the samples of one choice.
    fn function(&self, name: &str) -> String {
        let arguments: Vec<_> = (self.parameters())
            .map(|(kind, values, stride)| format!("sample{kind}((k quo {stride}) rem {})", values.len()))
            .collect();
        format!(
            "{name}(k: Index): () == {{ out << \"<@\"; {}out << \"@>\"; }}\n",
            self.row.printing("r", &arguments)
        )
    }

    fn call(&self, choice: usize) -> String {
        let arguments: Vec<_> = (self.parameters())
            .map(|(kind, values, stride)| {
                format!("({})@{}", values[choice / stride % values.len()], spelt(kind))
            })
            .collect();
        self.row.call(&arguments)
    }

    fn known(&self) -> impl Iterator<Item = (usize, &str)> {
        self.values.iter().enumerate().filter_map(|(choice, value)| Some((choice, value.as_deref()?)))
    }
}

/// Compares every export that aether computes.
pub fn agree(library: Library) {
    let (bench, computed) = (Bench::new(library), super::computed());
    let rows = rows::of(library).into_iter().filter(|row| computed.contains(&row.export()));
    let all: Vec<_> = rows.map(|row| Tried::new(row, &bench)).collect();
    let mut faults = against_the_compiler(&all, &bench);
    faults.extend(all.iter().flat_map(|tried| in_types(tried, &bench)));
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(60)].join("\n"));
}

fn against_the_compiler(all: &[Tried], bench: &Bench) -> Vec<String> {
    let mut body = sample_functions(all.iter().map(|tried| &tried.row));
    body += "each(marks: String, attempt: Index -> ()): () ==
        for mark in marks for k: Index in 0.. repeat if digit? mark then attempt k;\n";
    for (index, tried) in all.iter().enumerate() {
        let marks: String =
            tried.values.iter().map(|value| if value.is_some() { '1' } else { '-' }).collect();
        body +=
            &format!("{}each(\"{marks}\", attempt{index});\n", tried.function(&format!("attempt{index}")));
    }
    let calls: Vec<_> = all.iter().flat_map(|tried| tried.known().map(move |known| (tried, known))).collect();
    let tried: usize = all.iter().map(|tried| tried.values.len()).sum();
    println!("{} exports, {tried} calls, {} with a value", all.len(), calls.len());
    let mut faults = Vec::new();
    for (mode, printed) in bench.compiled(&bench.program(&body), MODES) {
        let theirs = records(&printed);
        assert_eq!(theirs.len(), calls.len(), "{mode} ended with {:?}", printed.rsplit("<@").next());
        for ((tried, (choice, ours)), theirs) in calls.iter().zip(theirs) {
            // A run passes a literal beyond ASCII through as the interpreter does. Native code garbles it.
            if *ours != theirs && (ours.is_ascii() || mode == "-Ginterp") {
                faults.push(format!("{}: {ours:?} in aether, {theirs:?} with {mode}", tried.call(*choice)));
            }
        }
    }
    faults
}

/// A type must never take a call to have another value than a run gives it, and must sometimes know the value.
fn in_types(tried: &Tried, bench: &Bench) -> Vec<String> {
    let [result] = tried.row.results[..] else { return Vec::new() };
    let quotable = |(_, text): &(usize, &str)| {
        text.bytes().all(|byte| byte > 8 && byte < 127 && !b"\"_".contains(&byte))
    };
    let (known, mut random) = (Vec::from_iter(tried.known().filter(quotable)), Random::new());
    let (result, mut tests) = (spelt(result), Vec::new());
    for _ in 0..IN_TYPES.min(4 * known.len()) {
        let (choice, printed) = known[random.below(known.len())];
        let text = format!("(toString $ OutputTypeFunctions({result}))({})", tried.call(choice));
        tests.push(format!(
            "{text} + \" \" = \"{}\"",
            printed.replace('\n', "\" + (newline@Character)::String + \"")
        ));
    }
    let claims = |witness: &str| {
        let lines = tests.iter().zip(0..).map(|(test, at)| format!("claim{at}: Is({test}) == {witness};\n"));
        let opening = "Is(b: Boolean): Type == if b then Boolean else String;\n";
        let report =
            bench.check(&bench.program(&format!("{DECLARATIONS}{opening}{}", String::from_iter(lines))));
        tests.len().saturating_sub(report.errors.len())
    };
    let (right, wrong) = (claims("true"), claims("\"no\""));
    // These are built from operations that only the compiled library has.
    let is_known = right > 0 || (tried.row.domain, tried.row.name) == ("MachineInteger", "xor");
    let fault =
        || format!("{:?}: {right} proved and {wrong} refuted of {:?}", tried.row.export(), tests.first());
    Vec::from_iter((wrong > 0 || !is_known).then(fault))
}
