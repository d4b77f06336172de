//! The literal readers, the defaults of a program's own domains, and the primitives that need statements.

use super::bench::{Bench, Library, MODES};
use super::samples::{DECLARATIONS, Random};
use super::table::BASIC;

/// Domains, the exports of theirs that some statements try, as `name/parameters`, and the statements.
const SCRIPTS: &[(&str, &str, &str)] = &[
    (
        "IntegerSegment",
        "../1 ../2 by/2 low/1 high/1 step/1 open?/1 generator/1",
        "s: IntegerSegment(Index) := 2..11; g: Generator(Index) := generator s; t: IntegerSegment(Index) := s by 3;
         put(low s); put(high s); put(step s); put(step t); put(open? s); for i in g repeat put i;
         u: IntegerSegment(AldorInteger) := 5..; put(low u); put(high u); put(open? u);
         for n in u by -2 for i: Index in 1..3 repeat put n;
         for i: Index in 9..1 by -4 repeat put i; for i: Index in 9..1 repeat put i;
         for i: Index in 1..3 by 0 for j: Index in 1..4 repeat put i;
         for i: Index in 3..1 by 0 for j: Index in 1..4 repeat put i;",
    ),
    ("Generator", "next!/1", "g: Generator(Index) := generate { yield 4; yield 5 }; put(next! g); put(next! g);"),
    ("String", "generator/1", "for c in \"a b\" repeat put(ord c); for c in \"\" repeat put c;"),
    (
        "TextWriter WriterManipulator",
        "stdout/0 stderr/0 write!/2 flush!/1 endnl/0 flush/0 <</2",
        "import from WriterManipulator; write!(char \"x\", stdout); flush! stdout; stdout << endnl << flush;
         stderr << \"\";",
    ),
    (
        BASIC,
        "<</1 <</2",
        "(<< (7@Index))(out); (<< (-7@AldorInteger))(out); (<< 2.5)(out); (<< true)(out); (<< space)(out);
         (<< (\"text\"@String))(out); out << (7@Index) << (-7@AldorInteger) << 2.5 << true << space << \"text\";",
    ),
    (
        "Record Enumeration",
        "",
        "r: Record(a: Index, b: Boolean) := [3, true]; (x: Index, y: Boolean) := explode r; put x; put y; put(nil? r);
         dispose! r; r := nil; put(nil? r); c: Colour := green; put c; put(c = red); put(c ~= red);",
    ),
    (
        "OwnDomain",
        "",
        "import from Own; for i: Index in -1..1 repeat for j: Index in -1..1 repeat {
           a: Own := own(3 * i); b: Own := own j;
           put(a ~= b); put(a <= b); put(a > b); put(a >= b); put(compare(a, b)); put(sign a); put(zero? a);
           put(one? a); put(seen min(a, b)); put(seen max(a, b)); put(seen abs a); put(seen(a - b));
           put(seen minus!(a, b)); put(seen minus! a); put(seen copy!(a, b)); put(seen xor(a, b));
           copying(add!(a, b)); copying(times!(b, a)); }",
    ),
    ("String", "error/1", "error \"stop\"; put \"unreached\";"),
];

/// It obeys no laws, so that a default gives the right value only if it has the library's very form.
const OWN: &str = "Own: Join(OrderedArithmeticType, BooleanArithmeticType, CopyableType) with {
    own: Index -> %; seen: % -> Index } == add {
  Rep == Index; import from Rep;
  own(n: Index): % == per n; seen(x: %): Index == rep x; 0: % == per 0; 1: % == per 1; commutative?: Boolean == false;
  (x: %) = (y: %): Boolean == rep x = rep y; (x: %) < (y: %): Boolean == rep x < 2 * rep y - 1;
  (x: %) + (y: %): % == per(rep x + 5 * rep y); (x: %) * (y: %): % == per(7 * rep x + rep y);
  -(x: %): % == per(2 - rep x); (x: %) ^ (n: Index): % == x; copy(x: %): % == per(rep x + 100);
  ~(x: %): % == per(rep x + 11); (x: %) /\\ (y: %): % == per(3 * rep x + rep y); (x: %) \\/ (y: %): % == per(rep x - rep y);
}\n";

/// Whether a script tries this export.
pub fn covers(domain: &str, name: &str, arity: usize) -> bool {
    let has = |words: &str, word: &str| words.split(' ').any(|own| own == word);
    SCRIPTS
        .iter()
        .any(|(domains, exports, _)| has(domains, domain) && has(exports, &format!("{name}/{arity}")))
}

fn literals() -> Vec<String> {
    const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let mut random = Random::new();
    let fixed =
        "007 2147483648 4611686018427387904 9223372036854775807 9223372036854775809 18446744073709551617";
    let mut integers: Vec<_> = fixed.split(' ').map(str::to_owned).collect();
    integers.extend(
        (2..=36).map(|radix| format!("{radix}r{}", random.word(&DIGITS[..radix], 240 / radix.min(8)))),
    );
    let fixed = "1.5 0.1 1.0e23 9.999999999999999e22 9007199254740993.0 1.7976931348623157e308 2.2250738585072014e-308";
    let floats = fixed.split(' ').map(str::to_owned).chain((0..40).map(|_| random.float(300)));
    let texts = ["\"_\"__\"", "\"\\n??/%s\"", "\"\t1\"", "\"\u{1}9\""];
    (integers.iter().flat_map(|own| [format!("put({own}@Index);"), format!("put({own}@AldorInteger);")]))
        .chain(floats.map(|own| format!("put({own}); put(truncate({own}));")))
        .chain(texts.map(|own| format!("for c in {own} repeat put(ord c);")))
        .collect()
}

/// Runs every script in one program, which ends with `error`.
pub fn agree(library: Library) {
    let bench = Bench::new(library);
    let scripts = literals().into_iter().chain(SCRIPTS.iter().map(|script| script.2.to_owned()));
    let calls = scripts
        .zip(0..)
        .map(|(text, at)| format!("script{at}(): () == {{ {text} }}\nscript{at}(); out << newline;\n"));
    // The installed `add!` and `times!` have a `pretend` that aether does not run.
    let copying = if library == Library::Prelude { "put(seen x)" } else { "{}" };
    let opening = format!("put(x) ==> out << (x) << \" \";\ncopying(x) ==> {copying};\n");
    let program = bench.program(&format!("{DECLARATIONS}{opening}{OWN}{}", String::from_iter(calls)));
    let (ours, report) = bench.run(&program);
    assert!(matches!(&report.errors[..], [only] if only.message.ends_with("stop")), "{:?}", report.errors);
    for (mode, theirs) in bench.compiled(&program, MODES) {
        let mut lines = theirs.lines();
        for (ours, number) in ours.lines().zip(1..) {
            assert_eq!(Some(ours), lines.next(), "line {number} with {mode}");
        }
        assert!(!theirs.contains("unreached"), "{mode}");
    }
}
