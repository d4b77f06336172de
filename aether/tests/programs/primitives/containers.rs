//! Lists, arrays and fractions: what is listed as leaving them alone does, and the prelude's agree with the library's.

use super::bench::{Bench, Library, MODES, records};
use super::list;

const OPENING: &str = "macro Z == MachineInteger;
import from String, Boolean, List Z, Array Z, Partial Z, PrimitiveArray Z;
say(T: OutputType, x: T): () == out << \"<@\" << x << \"@>\";
";

/// A call of each operation that is listed as only reading lists, on the list `l`, and the type of its result.
const READERS: &[(&str, &str, &str)] = &[
    ("cons", "cons(7, l)", "List Z"),
    ("first", "first l", "Z"),
    ("rest", "rest l", "List Z"),
    ("empty?", "empty? l", "Boolean"),
    ("#", "#l", "Z"),
    ("reverse", "reverse l", "List Z"),
    ("copy", "copy l", "List Z"),
    ("apply", "l.2", "Z"),
    ("+", "l + 2", "List Z"),
    ("bracket", "[first l, 8]", "List Z"),
    ("new", "new(2, first l)", "List Z"),
];

/// Calls on the list `l`, the array `a` and the primitive array `p`, which may change them.
const CALLS: &[(&str, &str)] = &[
    ("[x * x for x in l]", "Array Z"),
    ("sort! copy l", "List Z"),
    ("sort!(copy l, (x: Z, y: Z): Boolean +-> x quo 2 > y quo 2)", "List Z"),
    ("sort! a", "Array Z"),
    ("member?(2, l) and l = copy l and not member?(9, a)", "Boolean"),
    ("l < rest l or a < copy a", "Boolean"),
    ("equal?(l, [3, 1, 0], 2)", "Boolean"),
    ("remove(1, l)", "List Z"),
    ("removeAll(1, insert(1, l))", "List Z"),
    ("map((x: Z): Z +-> x + 1)(l)", "List Z"),
    ("map!((x: Z): Z +-> x + 1)(a)", "Array Z"),
    ("append!(append!(l, 9), [8, 7])", "List Z"),
    ("{ l.2 := 6; setFirst!(l, 5); setRest!(rest l, [4, 3]); reverse! l }", "List Z"),
    ("{ a.0 := 6; resize!(a, 2) }", "Array Z"),
    ("{ p.1 := 2; array(resize!(p, 3, 5), 3) }", "Array Z"),
    ("data(a).1 + (firstIndex$List(Z)) + (firstIndex$Array(Z))", "Z"),
    ("empty", "Array Z"),
    ("[4]", "Partial Z"),
    ("failed", "Partial Z"),
    ("retract([5]) = 5 and failed? failed and ([1]@Partial(Z)) ~= failed", "Boolean"),
];

/// What `aether run` prints is what the compiled program does.
pub fn agree(library: Library) {
    let calls = READERS.iter().map(|own| (own.1, own.2)).chain(CALLS.iter().copied());
    let attempt = |((call, ty), at): ((&str, &str), usize)| {
        format!(
            "try{at}(l: List Z, a: Array Z, p: PrimitiveArray Z): () == say({ty}, {call});
             try{at}([3, 1, 2, 0], [5, 1, 4], new(3, 7));\n"
        )
    };
    let bench = Bench::new(library);
    let program = bench.program(&(OPENING.to_owned() + &String::from_iter(calls.zip(0..).map(attempt))));
    let (printed, report) = bench.run(&program);
    assert!(report.accepted(), "{:?}", report.errors);
    assert_eq!(records(&printed).len(), READERS.len() + CALLS.len());
    for (mode, theirs) in bench.compiled(&program, MODES) {
        assert_eq!(records(&printed), records(&theirs), "{mode}");
    }
}

/// Each reader gives the same twice and leaves its list alone. No operation changes a fraction or a partial value.
pub fn are_left_alone() {
    let listed = list::READS_LISTS.iter().flat_map(|group| group.1.split(' '));
    assert_eq!(Vec::from_iter(listed.filter(|name| READERS.iter().all(|own| own.0 != *name))), [""; 0]);
    assert_eq!(list::UNCHANGING_DOMAINS, "Fraction Partial");
    let mut rounds: Vec<String> =
        READERS.iter().map(|(_, call, ty)| format!("say(List Z, l); say({ty}, {call});")).collect();
    let changers =
        ["add!(q, q)", "minus!(q, q)", "minus! q", "times!(q, q)", "normalize q", "inv q", "q ^ (2@Integer)"];
    rounds.extend(changers.map(|call| format!("say(Q, q); say(Q, {call});")));
    for name in list::OF_RATIONALS.split(' ') {
        let (ty, call) = match name {
            "+" | "-" | "*" | "/" => ("Q", format!("q {name} inv q")),
            "inv" => ("Q", "inv q".into()),
            "coerce" => ("Q", "(3@Integer)::Q".into()),
            "zero?" | "one?" => ("Boolean", format!("{name} q")),
            "numerator" | "denominator" => ("Integer", format!("{name} q")),
            _ => ("Boolean", format!("q {name} inv q")),
        };
        rounds.push(format!("say(Q, q); say({ty}, {call});"));
    }
    rounds.push("say(Partial Z, m); say(Z, retract m);".into());
    let body: String = rounds.iter().map(|round| round.repeat(2) + "\n").collect();
    let program = format!(
        "{OPENING}macro Q == Fraction Integer;
         attempt(l: List Z, q: Q, m: Partial Z): () == {{ {body} }}
         import from Q; attempt([3, 1, 2], (2@Integer) / (3@Integer), [4]);"
    );
    let bench = Bench::new(Library::Algebra);
    for (mode, printed) in bench.compiled(&bench.program(&program), &["-Q0"]) {
        let records = records(&printed);
        assert_eq!(records.len(), 4 * rounds.len(), "{mode}");
        for (four, round) in records.chunks(4).zip(&rounds) {
            assert_eq!(four[..2], four[2..], "{round} with {mode}");
        }
    }
}
