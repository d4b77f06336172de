//! Claims about two unknown numbers under tests. The generator believes what holds of a few small ones, so it knows nothing
//! of negative numbers or of overflow.

use crate::program::Writer;

/// An expression, and its value at each pair of small numbers.
struct Sampled<T> {
    text: String,
    values: Vec<T>,
}

const SMALL: i64 = 5;
const ARGUMENTS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "7",
    "-1",
    "-2",
    "-5",
    "64",
    "9223372036854775807",
    "-9223372036854775807 - 1",
    "4611686018427387904",
];

fn sampled(text: &str, value: impl Fn(i64, i64) -> i64) -> Sampled<i64> {
    Sampled {
        text: text.into(),
        values: (0..SMALL * SMALL).map(|own| value(own / SMALL, own % SMALL)).collect(),
    }
}

fn joined<T: Copy, U>(form: &str, [left, right]: [Sampled<T>; 2], operation: fn(T, T) -> U) -> Sampled<U> {
    Sampled {
        text: form.replace("#1", &left.text).replace("#2", &right.text),
        values: left.values.into_iter().zip(right.values).map(|(a, b)| operation(a, b)).collect(),
    }
}

impl Writer {
    /// A function that relies on a claim where a test holds, and calls of it.
    pub fn arithmetic(&mut self) -> String {
        let (name, is_word) = (self.name("sized"), self.random.one_in(2));
        let ty = if is_word { "MachineInteger" } else { "Integer" };
        let guard = self.formula(is_word, 2);
        let outcomes = |claim: &Sampled<bool>| {
            Vec::from_iter(claim.values.iter().zip(&guard.values).filter(|own| *own.1).map(|own| *own.0))
        };
        let mut claim = self.comparison(is_word);
        for _ in 0..20 {
            if outcomes(&claim).windows(2).any(|own| own[0] != own[1]) {
                claim = self.comparison(is_word);
            }
        }
        let value = if outcomes(&claim).first() == Some(&true) { "7" } else { "\"seven\"" };
        let usage = match self.random.below(3) {
            0 => format!("consume({}, {value})", claim.text),
            1 => format!(
                "(produce({})@{} = {value})",
                claim.text,
                if value == "7" { "Integer" } else { "String" }
            ),
            _ => format!("consume(produce({}))", claim.text),
        };
        let calls = (0..6)
            .map(|_| format!("; {name}({}, {})", self.random.among(ARGUMENTS), self.random.among(ARGUMENTS)));
        let calls: String = calls.collect();
        format!("{name}(m: {ty}, n: {ty}): Boolean == if {} then {usage} else true{calls}", guard.text)
    }

    fn formula(&mut self, is_word: bool, depth: usize) -> Sampled<bool> {
        if depth == 0 || self.random.one_in(2) {
            return self.comparison(is_word);
        }
        let parts = [(); 2].map(|()| self.formula(is_word, depth - 1));
        match self.random.below(4) {
            0 => joined("(#1 or #2)", parts, |a, b| a || b),
            1 => joined("(not (#1 or #2))", parts, |a, b| !(a || b)),
            _ => joined("(#1 and #2)", parts, |a, b| a && b),
        }
    }

    fn comparison(&mut self, is_word: bool) -> Sampled<bool> {
        let sides = [self.unknown_size(is_word, 2), self.size(is_word, 1)];
        match self.random.below(5) {
            0 => joined("(#1 < #2)", sides, |a, b| a < b),
            1 => joined("(#1 <= #2)", sides, |a, b| a <= b),
            2 => joined("(#1 > #2)", sides, |a, b| a > b),
            3 => joined("(#1 ~= #2)", sides, |a, b| a != b),
            _ => joined("(#1 = #2)", sides, |a, b| a == b),
        }
    }

    fn number(&mut self, least: usize) -> Sampled<i64> {
        let number = (least + self.random.below(3)) as i64;
        sampled(&number.to_string(), |_, _| number)
    }

    fn size(&mut self, is_word: bool, depth: usize) -> Sampled<i64> {
        if self.random.one_in(2) { self.number(0) } else { self.unknown_size(is_word, depth) }
    }

    /// A size that names `m` or `n`, so that its literals have one type.
    fn unknown_size(&mut self, is_word: bool, depth: usize) -> Sampled<i64> {
        if depth == 0 || self.random.one_in(3) {
            return if self.random.one_in(2) { sampled("m", |m, _| m) } else { sampled("n", |_, n| n) };
        }
        let (left, form) = (self.unknown_size(is_word, depth - 1), self.random.below(10));
        let right = if form < 4 { self.number(2) } else { self.size(is_word, depth - 1) };
        let parts = [left, right];
        match form {
            0 => joined("(#1 quo #2)", parts, |a, b| a / b),
            1 => joined("(#1 rem #2)", parts, |a, b| a % b),
            2 if is_word => joined("(#1 mod #2)", parts, i64::rem_euclid),
            2 | 3 => joined("(#2 * #1)", parts, |a, b| a * b),
            4 => joined("max(#1, #2)", parts, i64::max),
            5 => joined("min(#1, #2)", parts, i64::min),
            6 => joined("abs(#1 - #2)", parts, |a, b| (a - b).abs()),
            7 => joined("(#1 - #2)", parts, |a, b| a - b),
            8 => joined("(#1 * #2)", parts, |a, b| a * b),
            _ => joined("(#1 + #2)", parts, |a, b| a + b),
        }
    }
}
