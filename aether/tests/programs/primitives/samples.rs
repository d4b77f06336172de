//! The operands: values at each boundary, and random ones from a seed.

use std::env;

/// The seed in the environment, which also asks for a thorough run.
pub fn chosen_seed() -> Option<u64> {
    env::var("AETHER_PRIMITIVES").ok().map(|seed| seed.parse().unwrap())
}

/// A generator of numbers that gives the same ones on every machine.
pub struct Random(u64);

impl Random {
    /// Starts from the seed in the environment, or from a fixed one.
    pub fn new() -> Self {
        Random(chosen_seed().unwrap_or(1))
    }

    /// A number less than `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// From one to `most` of the `characters`.
    pub fn word(&mut self, characters: &str, most: usize) -> String {
        let length = 1 + self.below(most);
        (0..length).map(|_| char::from(characters.as_bytes()[self.below(characters.len())])).collect()
    }

    /// A literal with a fraction and an exponent of at most `reach`.
    pub fn float(&mut self, reach: usize) -> String {
        let exponent = self.below(2 * reach) as i64 - reach as i64;
        format!("{}.{}e{exponent}", 1 + self.below(9), self.word("0123456789", 20))
    }

    fn sign(&mut self) -> &'static str {
        ["", "-"][self.below(2)]
    }

    /// Runs of set and of clear bits find the faults of long arithmetic.
    fn integer(&mut self, digits: usize) -> String {
        format!("{}16r{}", self.sign(), self.word("000FFFF18374AC", digits))
    }
}

/// The domain of a kind of samples. Some kinds keep to numbers that are cheap as an exponent or a place.
pub fn domain_of(kind: &str) -> &str {
    match kind {
        "Place" | "Offset" | "Code" => "MachineInteger",
        "Few" | "Divisor" => "AldorInteger",
        domain => domain,
    }
}

/// The type of a kind of samples, as a program writes it.
pub fn spelt(kind: &str) -> &str {
    match domain_of(kind) {
        "Tuple" => "Tuple(MachineInteger)",
        "Enumeration" => "Colour",
        domain => domain,
    }
}

/// The values of one kind, as expressions.
pub struct Samples(pub Vec<String>);

impl Samples {
    /// Boundary values, and then random ones.
    pub fn hard(kind: &str) -> Self {
        let mut random = Random::new();
        let (fixed, draws, draw): (_, _, fn(&mut Random) -> String) = match kind {
            "MachineInteger" => ("0; 1; -1; 2; -7; 4294967296; max; min; -max", 4, |own| own.integer(15)),
            "AldorInteger" => (
                "0; 1; -1; -7; 16r4000000000000000; 16r7FFFFFFFFFFFFFFF; -16r8000000000000000; 16r10000000000000000",
                6,
                |own| {
                    let digits = 8 << own.below(4);
                    own.integer(digits)
                },
            ),
            "DoubleFloat" => (
                "0; -0.0; 1; -2.5; 0.1; 4503599627370495.5; -9223372036854775808.0; 1.0e308; 4.9e-324; 1.0e308 * 10.0",
                4,
                |own| {
                    let reach = [3, 20, 300][own.below(3)];
                    format!("{}{}", own.sign(), own.float(reach))
                },
            ),
            "Place" => ("0; 1; 2; 20; 21; 32; 63; 64; 65; -1; -32; -63; -64", 2, |own| {
                format!("{}{}", own.sign(), own.below(130))
            }),
            "Few" => ("0; 1; 2; 21; -1", 1, |own| own.below(70).to_string()),
            "Offset" => ("0; 1; 3; 4; -1; max", 0, |_| String::new()),
            "Code" => ("0; 9; 65; 126; 127; 128; 255; 256; -1", 2, |own| own.below(128).to_string()),
            "Character" => {
                ("char 0; char 47; char 48; char 65; char 90; char 91; char 122; char 127", 2, |own| {
                    format!("char {}", own.below(128))
                })
            }
            "String" => {
                (r#"""; "a"; "ab"; "abc"; "B"; "é""#, 2, |own| format!("\"{}\"", own.word("ab Z9~\\", 5)))
            }
            _ => return Self::mild(kind, 0),
        };
        Samples(fixed.split("; ").map(str::to_owned).chain((0..draws).map(|_| draw(&mut random))).collect())
    }

    /// Values on which every operation is defined, for the parameter at `place`. Later ones are greater, to serve
    /// as a modulus.
    pub fn mild(kind: &str, place: usize) -> Self {
        let values = match (kind, place) {
            ("AldorInteger" | "Integer", 0) => "1; 6; 100000000000000000000000",
            ("MachineInteger" | "SingleInteger" | "Code", 0) => "1; 6",
            ("MachineInteger", 2) => "11",
            ("Divisor", _) => "1; -1",
            ("Few", _) => "1; 3",
            ("Offset", _) => "1; 2",
            ("DoubleFloat", _) => "1; 2.5",
            ("Boolean", _) => "true; false",
            ("Character", _) => "char 97; char 90",
            ("String", _) => r#""abca"; "Zaa""#,
            ("Literal", _) => r#"("12"@String) pretend Literal"#,
            ("Symbol", _) => r#"-"x"; -"y""#,
            ("Enumeration", _) => "red; green",
            ("Tuple", _) => "tupled(4, 5, 6)",
            _ => "7",
        };
        Samples(values.split("; ").map(str::to_owned).collect())
    }

    /// A function from an index to a value. A call of it hides the value from the optimiser.
    pub fn function(&self, name: &str, kind: &str) -> String {
        let cases: String =
            self.0.iter().zip(0..).map(|(value, at)| format!("i = {at} => {value}; ")).collect();
        format!("{name}(i: Index): {} == {{ {cases}never }}\n", spelt(kind))
    }

    /// A function that prints a value of `kind`. With one for each domain, the compiler has few overloads to resolve.
    pub fn shower(kind: &str) -> String {
        let body = match kind {
            "Literal" => "out << (x pretend String) << \" \"",
            "Tuple" => "for i: Index in 1..length x repeat out << element(x, i) << \" \"",
            _ => "out << x << \" \"",
        };
        format!("show{}(x: {}): () == {{ {body}; }}\n", domain_of(kind), spelt(kind))
    }

    /// A statement that prints `value` with that function.
    pub fn showing(kind: &str, value: &str) -> String {
        format!("show{}({value}); ", domain_of(kind))
    }
}

/// What the samples of tuples and of enumerations need.
pub const DECLARATIONS: &str = "Colour ==> 'red, green';
import from Colour, Tuple(MachineInteger);
tupled(t: Tuple(MachineInteger)): Tuple(MachineInteger) == t;\n";
