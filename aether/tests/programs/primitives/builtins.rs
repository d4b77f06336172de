//! Each operation of `Machine` that aether runs gives what the compiled one gives.

use super::bench::{Bench, Library, MODES, records};
use super::samples::Random;

/// The names of operations, the kinds of their parameters and of their results, and a test that their arguments must pass.
type Row = (&'static str, &'static str, &'static str, &'static str);

const DIVIDES: &str = "~zero?(b) /\\ ((b ~= -1) \\/ (a ~= min))";
const SMALL: &str = "~negative?(b) /\\ (b < convert(\"64\" pretend Arr))";

const ROWS: &[Row] = &[
    ("= ~= /\\ \\/", "Bool Bool", "Bool", ""),
    ("~", "Bool", "Bool", ""),
    ("= ~= < <=", "Char Char", "Bool", ""),
    ("digit? letter?", "Char", "Bool", ""),
    ("upper lower", "Char", "Char", ""),
    ("ord", "Char", "SInt", ""),
    ("char", "Small", "Char", ""),
    ("= ~= < <=", "SInt SInt", "Bool", ""),
    ("zero? positive? negative? even? odd?", "SInt", "Bool", ""),
    ("+ - * /\\ \\/ xor", "SInt SInt", "SInt", ""),
    ("~ - next prev length", "SInt", "SInt", ""),
    ("*+", "Small SInt Small", "SInt", ""),
    ("quo rem mod", "SInt SInt", "SInt", DIVIDES),
    ("divide", "SInt SInt", "SInt SInt", DIVIDES),
    ("gcd", "SInt SInt", "SInt", "(a ~= min) /\\ (b ~= min)"),
    ("shiftUp shiftDown", "SInt Small", "SInt", SMALL),
    ("bit", "SInt Small", "Bool", SMALL),
    ("mod+ mod-", "Small Small Small", "SInt", "~zero?(c)"),
    ("convert", "SInt", "BInt", ""),
    ("convert", "SInt", "DFlo", ""),
    ("convert", "Small", "SFlo", ""),
    ("double*", "Word Word", "Word Word", ""),
    ("plusStep", "Word Word Carry", "Word Word", ""),
    ("timesStep", "Word Word Word Carry", "Word Word", ""),
    (
        "doubleDivide",
        "Word Word Word",
        "Word Word Word",
        "~negative?(a pretend SInt) /\\ ((a pretend SInt) < (c pretend SInt))",
    ),
    ("= ~= < <=", "BInt BInt", "Bool", ""),
    ("zero? positive? negative? even? odd? single?", "BInt", "Bool", ""),
    ("+ - * gcd", "BInt BInt", "BInt", ""),
    ("- next prev", "BInt", "BInt", ""),
    ("*+", "BInt BInt BInt", "BInt", ""),
    ("quo rem mod", "BInt BInt", "BInt", "~zero?(b)"),
    ("divide", "BInt BInt", "BInt BInt", "~zero?(b)"),
    ("length convert", "BInt", "SInt", ""),
    ("convert", "BInt", "DFlo", ""),
    ("^ shiftUp shiftDown", "BInt Small", "BInt", SMALL),
    ("bit", "BInt Small", "Bool", SMALL),
    ("mod^", "BInt BInt BInt", "BInt", "~negative?(b) /\\ ~zero?(c)"),
    ("= ~= < <=", "DFlo DFlo", "Bool", ""),
    ("zero? positive? negative?", "DFlo", "Bool", ""),
    ("+ - *", "DFlo DFlo", "DFlo", ""),
    ("/", "DFlo DFlo", "DFlo", "~zero?(b)"),
    ("fraction", "DFlo", "DFlo", ""),
    ("truncate", "DFlo", "BInt", ""),
    ("convert", "DFlo", "SFlo", ""),
    ("= <", "SFlo SFlo", "Bool", ""),
    ("+ - *", "SFlo SFlo", "SFlo", ""),
    ("/", "SFlo SFlo", "SFlo", "~zero?(b)"),
    ("fraction", "SFlo", "SFlo", ""),
];

/// What the rows leave out. A float is shown by taking it apart and putting it together again.
const OTHERS: &str = "
    { arr: Arr := array(SInt)(0, convert(\"2\" pretend Arr)); set!(SInt)(arr, 0, max); set!(SInt)(arr, 1, 1);
      out << \"<@\"; showSInt get(SInt)(arr, 0); showSInt get(SInt)(arr, 1);
      showBool nil?(arr pretend Ptr); showBool nil? nil; showBool((arr pretend Ptr) = (arr pretend Ptr));
      showBool((arr pretend Ptr) ~= nil); dispose! arr; out << \"@>\"; }";
const UNLISTED: &str = "assemble dissemble array get set! nil? dispose! halt";

const SHOWERS: &str = "
import from Machine, Boolean, Character, String, SingleFloat;
showBool(x: Bool): () == out << x::Boolean << \" \";
showChar(x: Char): () == out << ord(x)::MachineInteger << \" \";
showSInt(x: SInt): () == out << x::MachineInteger << \" \";
showWord(x: Word): () == showSInt(x pretend SInt);
showBInt(x: BInt): () == out << x::AldorInteger << \" \";
showSFlo(x: SFlo): () == { (s, e, m) := dissemble x; showDFlo convert(assemble(s, e, m)@SFlo) }
showDFlo(x: DFlo): () == {
    zero?(x)::Boolean => out << \"0 \";
    (s, e, m, n) := dissemble x; showBool s; showSInt e; showWord m; showBool(assemble(s, e, m, n) = x);
}
";

/// A kind's type, and the expressions of its samples: the boundaries, and some at random.
fn samples(kind: &'static str, random: &mut Random) -> (&'static str, Vec<String>) {
    let mut numbers = |fixed: &str, digits: usize| -> Vec<String> {
        let drawn = ["", "-"].map(|sign| format!("{sign}1{}", random.word("0123456789", digits)));
        fixed.split(' ').map(str::to_owned).chain(drawn).collect()
    };
    let (ty, form, values) = match kind {
        "Bool" => ("Bool", "($@Boolean)::Bool", vec!["true".into(), "false".into()]),
        "Char" => (
            "Char",
            "(char($@Index)@Character)::Char",
            "0 32 48 57 65 90 97 122 127".split(' ').map(str::to_owned).collect(),
        ),
        "SInt" => ("SInt", "(($)@Index)::SInt", numbers("0 1 -1 2 -7 min max 4294967296", 17)),
        "Small" => ("SInt", "(($)@Index)::SInt", "0 1 2 31 63 97".split(' ').map(str::to_owned).collect()),
        "Word" => ("Word", "(($)@Index) pretend Word", numbers("0 1 -1 min", 17)),
        "Carry" => ("Word", "($@Index) pretend Word", vec!["0".into(), "1".into()]),
        "BInt" => (
            "BInt",
            "(($)@AldorInteger)::BInt",
            numbers("0 1 -1 -6 9223372036854775807 -18446744073709551616", 30),
        ),
        "DFlo" => (
            "DFlo",
            "(($)@DoubleFloat)::DFlo",
            vec!["0".into(), "1".into(), "-2.5".into(), random.float(15), random.float(2)],
        ),
        _ => (
            "SFlo",
            "(($)@SingleFloat)::SFlo",
            vec!["0".into(), "1".into(), "-2.5".into(), "0.1".into(), "1234.75".into()],
        ),
    };
    (ty, values.iter().map(|value| form.replace('$', value)).collect())
}

fn program() -> String {
    let (mut random, mut text, mut counts) = (Random::new(), SHOWERS.to_owned(), Vec::new());
    for kind in ["Bool", "Char", "SInt", "Small", "Word", "Carry", "BInt", "DFlo", "SFlo"] {
        let (ty, values) = samples(kind, &mut random);
        let cases: String =
            values.iter().zip(0..).map(|(value, at)| format!("k = {at} => {value}; ")).collect();
        text += &format!("sample{kind}(k: Index): {ty} == {{ {cases}never }}\n");
        counts.push((kind, ty, values.len()));
    }
    for (&(names, parameters, results, test), at) in ROWS.iter().zip(0..) {
        let (mut loops, mut arguments) = (String::new(), Vec::new());
        for (kind, name) in parameters.split(' ').zip(["a", "b", "c", "d"]) {
            let &(_, ty, count) = counts.iter().find(|own| own.0 == kind).unwrap();
            loops += &format!(
                "for i{name}: Index in 0..{} repeat {{ {name}: {ty} := sample{kind} i{name}; ",
                count - 1
            );
            arguments.push(name);
        }
        let receivers: Vec<String> =
            results.split(' ').zip(0..).map(|(ty, place)| format!("r{place}: {ty}")).collect();
        let shown: String =
            results.split(' ').zip(0..).map(|(ty, place)| format!("show{ty} r{place}; ")).collect();
        let call = |name: &str| {
            let escaped: String = name
                .chars()
                .map(|own| if own.is_alphabetic() { own.to_string() } else { format!("_{own}") })
                .collect();
            let escaped = if name.ends_with('?') { name.to_owned() } else { format!("({escaped})") };
            format!(
                "out << \"<@{at} \"; ({}) := {escaped}({}); {shown}out << \"@>\"; ",
                receivers.join(", "),
                arguments.join(", ")
            )
        };
        let (calls, test) =
            (String::from_iter(names.split(' ').map(call)), if test.is_empty() { "true" } else { test });
        let closing = "}".repeat(arguments.len());
        text += &format!(
            "row{at}(): () == {loops}if (({test})@Bool)::Boolean then {{ {calls} }} {closing}\nrow{at}();\n"
        );
    }
    format!("{text}others(): () == {OTHERS}\nothers();\n")
}

/// Compares every row on every choice of samples.
pub fn agree() {
    let bench = Bench::lenient(Library::Aldor);
    let program = bench.program(&program());
    let (printed, report) = bench.run(&program);
    assert!(report.accepted(), "{:?}", report.errors);
    let ours = records(&printed);
    println!("{} calls", ours.len());
    // The optimiser need not wrap a word.
    for (mode, theirs) in bench.compiled(&program, &MODES[..2]) {
        let theirs = records(&theirs);
        let faults: Vec<_> =
            ours.iter().zip(&theirs).enumerate().filter(|(_, (a, b))| a != b).take(20).collect();
        assert!(
            faults.is_empty() && ours.len() == theirs.len(),
            "{mode}, {} of {} calls: {faults:#?}",
            theirs.len(),
            ours.len()
        );
    }
}

pub fn every_operation_has_a_row() {
    let table = include_str!("../../../src/core/reduce/builtins/table.rs");
    let (_, rest) = table.split_once("pub fn operation(").unwrap();
    let names = rest
        .split_once("\n}")
        .unwrap()
        .0
        .split("b\"")
        .skip(1)
        .map(|own| own.split('"').next().unwrap().replace("\\\\", "\\"));
    let tested: Vec<&str> =
        ROWS.iter().map(|row| row.0).chain([UNLISTED]).flat_map(|own| own.split(' ')).collect();
    let missing: Vec<String> = names.filter(|name| !tested.contains(&&**name)).collect();
    assert!(missing.is_empty(), "no row tests {missing:?}");
}
