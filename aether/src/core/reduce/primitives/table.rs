//! The library's operations that aether computes, as data. The tests read this file too, and run each entry.

const INTEGERS: &str = "AldorInteger MachineInteger";
const NUMBERS: &str = "AldorInteger MachineInteger DoubleFloat";
const ORDERED: &str = "AldorInteger MachineInteger DoubleFloat Character String";
/// The domains whose values aether can print.
pub const BASIC: &str = "AldorInteger MachineInteger DoubleFloat Boolean Character String";

/// An export's name, its number of parameters, and the domains that have it, as words.
pub type Export = (&'static str, usize, &'static str);

macro_rules! operations {
    ($($variant:ident: $($name:literal / $arity:literal for $domains:expr),+;)+) => {
        /// What a primitive does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $($variant,)+
            Explode,
            Nil,
            IsNil,
            Dispose,
            /// Only the compiled library can compute it.
            Compiled,
        }

        /// The exports that are primitives.
        pub const PRIMITIVES: &[(Export, Operation)] = &[$($((($name, $arity, $domains), Operation::$variant),)+)+];
    };
}

operations! {
    Zero: "0" / 0 for NUMBERS;
    One: "1" / 0 for NUMBERS;
    True: "true" / 0 for "Boolean", "commutative?" / 0 for NUMBERS;
    False: "false" / 0 for "Boolean";
    Greatest: "max" / 0 for "MachineInteger";
    Least: "min" / 0 for "MachineInteger";
    Newline: "newline" / 0 for "Character", "endnl" / 0 for "WriterManipulator";
    Space: "space" / 0 for "Character";
    Tab: "tab" / 0 for "Character";
    Empty: "empty" / 0 for "String", "flush" / 0 for "WriterManipulator";
    StandardOutput: "stdout" / 0 for "TextWriter";
    StandardError: "stderr" / 0 for "TextWriter";
    Flush: "flush!" / 1 for "TextWriter";
    Write: "write!" / 2 for "TextWriter";
    Error: "error" / 1 for "String";
    Add: "+" / 2 for NUMBERS, "+" / 2 for "String", "add!" / 2 for NUMBERS;
    Subtract: "-" / 2 for NUMBERS, "minus!" / 2 for NUMBERS;
    Negate: "-" / 1 for NUMBERS, "minus!" / 1 for NUMBERS;
    Multiply: "*" / 2 for NUMBERS, "times!" / 2 for NUMBERS;
    Divide: "/" / 2 for "DoubleFloat";
    Power: "^" / 2 for INTEGERS;
    Quotient: "quo" / 2 for INTEGERS;
    Remainder: "rem" / 2 for INTEGERS;
    Modulo: "mod" / 2 for INTEGERS;
    QuotientAndRemainder: "divide" / 2 for INTEGERS;
    Gcd: "gcd" / 2 for INTEGERS;
    Lcm: "lcm" / 2 for INTEGERS;
    Factorial: "factorial" / 1 for INTEGERS;
    Shift: "shift" / 2 for INTEGERS;
    BitLength: "length" / 1 for "AldorInteger";
    Bit: "bit?" / 2 for INTEGERS;
    Next: "next" / 1 for INTEGERS;
    Previous: "prev" / 1 for INTEGERS;
    Even: "even?" / 1 for INTEGERS;
    Odd: "odd?" / 1 for INTEGERS;
    ToMachine: "machine" / 1 for "AldorInteger";
    Same: "machine" / 1 for "MachineInteger", "copy" / 1 for "MachineInteger DoubleFloat String";
    Convert: "coerce" / 1 for "AldorInteger MachineInteger DoubleFloat String";
    Truncate: "truncate" / 1 for "DoubleFloat";
    Fraction: "fraction" / 1 for "DoubleFloat";
    Equal: "=" / 2 for BASIC;
    NotEqual: "~=" / 2 for BASIC;
    Less: "<" / 2 for ORDERED;
    AtMost: "<=" / 2 for ORDERED;
    Greater: ">" / 2 for ORDERED;
    AtLeast: ">=" / 2 for ORDERED;
    Compare: "compare" / 2 for ORDERED;
    Not: "~" / 1 for "Boolean";
    And: "/\\" / 2 for "Boolean";
    Or: "\\/" / 2 for "Boolean";
    Length: "#" / 1 for "String";
    Count: "length" / 1 for "Tuple";
    Element: "element" / 2 for "Tuple";
    IsEmpty: "empty?" / 1 for "String";
    Range: ".." / 2 for "IntegerSegment";
    OpenRange: ".." / 1 for "IntegerSegment";
    By: "by" / 2 for "IntegerSegment";
    Low: "low" / 1 for "IntegerSegment";
    High: "high" / 1 for "IntegerSegment";
    Step: "step" / 1 for "IntegerSegment";
    IsOpen: "open?" / 1 for "IntegerSegment";
    Iterate: "generator" / 1 for "IntegerSegment String";
    Resume: "next!" / 1 for "Generator";
    Index: "apply" / 2 for "String";
    Suffix: "substring" / 2 for "String";
    Substring: "substring" / 3 for "String";
    Lower: "lower" / 1 for "Character";
    Upper: "upper" / 1 for "Character";
    Char: "char" / 1 for "Character String";
    Ord: "ord" / 1 for "Character";
    IsDigit: "digit?" / 1 for "Character";
    IsLetter: "letter?" / 1 for "Character";
    Print: "<<" / 2 for BASIC, "<<" / 2 for "WriterManipulator";
    ToString: "toString" / 1 for "OutputTypeFunctions";
}

/// The exports that compute what their category's default does, each with the exports that the default calls.
pub const KEPT_DEFAULTS: &[(Export, &str)] = &[
    (("min", 2, ORDERED), "<"),
    (("max", 2, ORDERED), "<"),
    (("zero?", 1, NUMBERS), "= 0"),
    (("one?", 1, NUMBERS), "= 1"),
    (("abs", 1, NUMBERS), "< 0 -"),
    (("sign", 1, NUMBERS), "zero? < 0"),
    (("copy!", 2, "MachineInteger DoubleFloat"), "copy"),
    (("xor", 2, "MachineInteger Boolean"), "~ /\\ \\/"),
    (("<<", 1, BASIC), "<<"),
];
