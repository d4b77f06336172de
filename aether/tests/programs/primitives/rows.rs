//! The operations that are tried on samples, and the Aldor text that calls one.

use super::bench::Library;
use super::samples::{Samples, domain_of, spelt};
use std::collections::BTreeSet;

/// Domains, their exports, the samples for each parameter, and the results, each as words. `%` is the domain.
type Group = (&'static str, &'static str, &'static str, &'static str);

const INTEGERS: &str = "AldorInteger MachineInteger";
const NUMBERS: &str = "AldorInteger MachineInteger DoubleFloat";
const ORDERED: &str = "AldorInteger MachineInteger DoubleFloat Character String";

const ALDOR: &[Group] = &[
    (NUMBERS, "0 1", "", "%"),
    (NUMBERS, "commutative?", "", "Boolean"),
    (NUMBERS, "+ - * add! minus! times!", "% %", "%"),
    (NUMBERS, "- minus! abs", "%", "%"),
    (NUMBERS, "sign", "%", "MachineInteger"),
    (NUMBERS, "zero? one?", "%", "Boolean"),
    (NUMBERS, "^", "% Place", "%"),
    (NUMBERS, "coerce", "MachineInteger", "%"),
    (ORDERED, "= ~= < <= > >=", "% %", "Boolean"),
    (ORDERED, "min max", "% %", "%"),
    (ORDERED, "compare", "% %", "MachineInteger"),
    (INTEGERS, "integer", "Literal", "%"),
    (INTEGERS, "quo rem mod gcd lcm /\\ \\/ xor", "% %", "%"),
    (INTEGERS, "divide", "% %", "% %"),
    (INTEGERS, "nthRoot", "% %", "Boolean %"),
    (INTEGERS, "next prev ~", "%", "%"),
    (INTEGERS, "even? odd?", "%", "Boolean"),
    (INTEGERS, "length machine hash", "%", "MachineInteger"),
    (INTEGERS, "shift shift! set clear", "% Place", "%"),
    (INTEGERS, "bit?", "% Place", "Boolean"),
    ("AldorInteger", "factorial", "Few", "%"),
    ("AldorInteger", "mod", "% MachineInteger", "MachineInteger"),
    ("MachineInteger", "factorial", "Place", "%"),
    ("MachineInteger", "min max", "", "%"),
    ("MachineInteger", "mod_+ mod_- mod_* mod_/ mod_^", "% % %", "%"),
    ("MachineInteger", "modInverse hashCombine", "% %", "%"),
    ("MachineInteger DoubleFloat String", "copy", "%", "%"),
    ("MachineInteger DoubleFloat", "copy!", "% %", "%"),
    ("DoubleFloat", "float", "Literal", "%"),
    ("DoubleFloat", "/ ^", "% %", "%"),
    ("DoubleFloat", "fraction", "%", "%"),
    ("DoubleFloat", "truncate", "%", "AldorInteger"),
    ("Boolean", "true false", "", "%"),
    ("Boolean", "~", "%", "%"),
    ("Boolean", "= ~= /\\ \\/ xor", "% %", "%"),
    ("Boolean Character String", "hash", "%", "MachineInteger"),
    ("Character", "newline space tab", "", "%"),
    ("Character", "char", "Code", "%"),
    ("Character", "ord", "%", "MachineInteger"),
    ("Character", "lower upper", "%", "%"),
    ("Character", "digit? letter? space?", "%", "Boolean"),
    ("String", "empty", "", "%"),
    ("String", "string", "Literal", "%"),
    ("String", "+", "% %", "%"),
    ("String", "#", "%", "MachineInteger"),
    ("String", "empty?", "%", "Boolean"),
    ("String", "char", "%", "Character"),
    ("String", "coerce", "Character", "%"),
    ("String", "apply", "% Offset", "Character"),
    ("String", "substring", "% Offset", "%"),
    ("String", "substring", "% Offset Offset", "%"),
    ("String", "leftTrim rightTrim", "% Character", "%"),
    ("String", "member?", "Character %", "Boolean"),
    ("Symbol", "-", "String", "%"),
    ("Symbol", "name", "%", "String"),
    ("Symbol Enumeration", "= ~=", "% %", "Boolean"),
    ("Tuple", "length", "%", "MachineInteger"),
    ("Tuple", "element", "% Offset", "MachineInteger"),
    ("OutputTypeFunctions", "toString", "AldorInteger", "String"),
    ("OutputTypeFunctions", "toString", "MachineInteger", "String"),
    ("OutputTypeFunctions", "toString", "DoubleFloat", "String"),
    ("OutputTypeFunctions", "toString", "Boolean", "String"),
    ("OutputTypeFunctions", "toString", "Character", "String"),
    ("OutputTypeFunctions", "toString", "String", "String"),
];

const ALGEBRA: &[Group] = &[
    ("AldorInteger", "^", "% Few", "%"),
    ("AldorInteger", "binomial", "% Few", "%"),
    ("AldorInteger", "quotient", "% Divisor", "%"),
    ("AldorInteger", "coerce integer euclideanSize", "%", "%"),
    ("AldorInteger", "unit?", "%", "Boolean"),
];

const AXLLIB: &[Group] = &[
    ("Integer SingleInteger", "integer", "Literal", "%"),
    ("Integer SingleInteger", "= ~= < <= > >=", "% %", "Boolean"),
    ("Integer SingleInteger", "min max + - * ^ quo rem mod gcd", "% %", "%"),
    ("Integer SingleInteger", "divide", "% %", "% %"),
    ("Integer SingleInteger", "+ - abs next prev", "%", "%"),
    ("Integer SingleInteger", "zero? negative? positive? even? odd?", "%", "Boolean"),
    ("Integer SingleInteger", "length retract", "%", "SingleInteger"),
    ("Integer SingleInteger", "shift", "% SingleInteger", "%"),
    ("Integer SingleInteger", "bit", "% SingleInteger", "Boolean"),
    ("Integer SingleInteger", "coerce", "SingleInteger", "%"),
    ("Integer SingleInteger", "coerce", "Integer", "%"),
    ("Boolean", "= ~= /\\ \\/", "% %", "%"),
    ("Boolean", "~", "%", "%"),
    ("String", "string", "Literal", "%"),
];

/// One export of one domain.
pub struct Row {
    pub domain: &'static str,
    pub name: &'static str,
    /// The kind of samples for each parameter.
    pub kinds: Vec<&'static str>,
    pub results: Vec<&'static str>,
}

/// Each domain with each name.
pub fn pairs(
    domains: &'static str,
    names: &'static str,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    domains.split(' ').flat_map(move |domain| names.split(' ').map(move |name| (domain, name)))
}

/// `word`, with `%` standing for `domain`.
pub fn resolved(word: &'static str, domain: &'static str) -> &'static str {
    if word == "%" { domain } else { word }
}

/// The functions that print the operands and the results of `rows`.
pub fn showers<'a>(rows: impl IntoIterator<Item = &'a Row>) -> String {
    let kinds = rows.into_iter().flat_map(|row| row.kinds.iter().chain(&row.results));
    BTreeSet::from_iter(kinds.map(|kind| Samples::shower(kind))).into_iter().collect()
}

/// The rows for the exports that a library has.
pub fn of(library: Library) -> Vec<Row> {
    let groups = match library {
        Library::Prelude | Library::Aldor => ALDOR.to_vec(),
        Library::Algebra => [ALDOR, ALGEBRA].concat(),
        Library::Axllib => AXLLIB.to_vec(),
    };
    let rows = groups.into_iter().flat_map(|(domains, names, kinds, results)| {
        pairs(domains, names).map(move |(domain, name)| {
            let words =
                |text: &'static str| text.split_whitespace().map(|own| resolved(own, domain)).collect();
            Row { domain, name, kinds: words(kinds), results: words(results) }
        })
    });
    rows.collect()
}

impl Row {
    /// The domain, the name and the number of parameters.
    pub fn export(&self) -> (&'static str, &'static str, usize) {
        (self.domain, self.name, self.kinds.len())
    }

    /// The domains of the parameters.
    pub fn domains(&self) -> Vec<&'static str> {
        self.kinds.iter().map(|kind| domain_of(kind)).collect()
    }

    /// The call on `arguments`.
    pub fn call(&self, arguments: &[String]) -> String {
        let domain = match self.domain {
            "OutputTypeFunctions" => format!("OutputTypeFunctions({})", self.kinds[0]),
            own => spelt(own).to_owned(),
        };
        let export = format!("({} $ {domain})", self.name);
        if arguments.is_empty() { export } else { format!("{export}({})", arguments.join(", ")) }
    }

    /// Statements that make the call on `arguments` and print its results, which are named from `prefix`.
    pub fn printing(&self, prefix: &str, arguments: &[String]) -> String {
        let names = (0..).map(|index| format!("{prefix}{index}")).zip(&self.results);
        let declared: Vec<_> = names.clone().map(|(name, own)| format!("{name}: {}", spelt(own))).collect();
        let shown: String = names.map(|(name, own)| Samples::showing(own, &name)).collect();
        match &declared[..] {
            [_] => Samples::showing(self.results[0], &self.call(arguments)),
            all => format!("({}) := {}; {shown}", all.join(", "), self.call(arguments)),
        }
    }
}
