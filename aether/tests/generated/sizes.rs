//! Writes code over rows whose sizes are unknown: early exits, local sizes, branches, variables and recursion.

use crate::program::Generator;
use std::cmp::Ordering::{Equal, Greater, Less};

/// A multiple of one unknown, and a constant.
#[derive(Clone, PartialEq)]
pub struct Size {
    pub unknown: String,
    pub times: usize,
    pub plus: usize,
}

impl Size {
    pub fn of(unknown: &str) -> Size {
        Size { unknown: unknown.into(), times: 1, plus: 0 }
    }

    pub fn and(&self, more: usize) -> Size {
        Size { plus: self.plus + more, ..self.clone() }
    }
}

/// What is in scope in such code.
#[derive(Clone, Default)]
pub struct Sizes {
    /// Each way to write a size in one word, or as one call.
    pub names: Vec<(String, Size)>,
    pub rows: Vec<(String, Size)>,
    /// The variable that adds up the results, if there is one.
    sum: Option<String>,
    /// A parameter that a test has shown to be positive.
    positive: Option<String>,
    /// The values of the unknown that the tests have ruled out. The two ends stand for all that lie beyond.
    excluded: Vec<usize>,
}

const VALUES: std::ops::RangeInclusive<usize> = 0..=4;

impl Sizes {
    pub fn with_unknown(name: &str) -> Sizes {
        Sizes { names: vec![(name.into(), Size::of(name))], ..Sizes::default() }
    }

    /// This scope, where the unknown has passed `test`.
    fn given(&self, test: impl Fn(usize) -> bool) -> Sizes {
        let mut scope = self.clone();
        scope.excluded.extend(VALUES.filter(|&own| !test(own)));
        scope
    }
}

impl Generator {
    /// One of the ways to write `size`.
    pub fn size(&mut self, size: &Size, scope: &Sizes) -> String {
        let fits = |own: &&(String, Size)| (&own.1.unknown, own.1.times) == (&size.unknown, size.times);
        let fitting: Vec<_> = scope.names.iter().filter(fits).cloned().collect();
        let (base, plus) = match self.random.pick(&fitting) {
            Some((name, own)) if size.times == 1 || self.random.one_in(2) => (name, own.plus),
            _ => (["2 * #", "# + #", "twice(#)"][self.random.below(3)].replace('#', &size.unknown), 0),
        };
        match size.plus.checked_sub(plus) {
            None => format!("{base} - {}", plus - size.plus),
            Some(0) if !self.random.one_in(6) => base,
            Some(more) if self.random.one_in(2) => format!("{base} + {more}"),
            Some(more) => format!("{more} + ({base})"),
        }
    }

    pub fn some_size(&mut self, scope: &Sizes) -> Size {
        let latest = scope.names.last().filter(|_| self.random.one_in(2)).cloned();
        let (_, size) = latest.or_else(|| self.random.pick(&scope.names)).unwrap();
        Size { times: if self.random.one_in(5) { 2 } else { size.times }, ..size.and(self.random.below(2)) }
    }

    /// A row of this size. The twin may get a longer one.
    pub fn sized_row(&mut self, size: &Size, scope: &Sizes) -> String {
        // Under tests that contradict each other any two sizes are equal, so no twin is wrong there.
        let is_reached = VALUES.clone().any(|own| !scope.excluded.contains(&own));
        self.places += usize::from(is_reached);
        if is_reached && self.spoiled == Some(self.places) {
            return format!("(row$Row({}))(0)", self.size(&size.and(1), scope));
        }
        let fitting: Vec<_> = scope.rows.iter().filter(|own| own.1 == *size).cloned().collect();
        match (self.random.pick(&fitting), self.random.below(3)) {
            (Some((name, _)), 0 | 1) => name,
            (_, 0) if size.plus > 0 => {
                let less = Size { plus: size.plus - 1, ..size.clone() };
                format!("grow({}, {})", self.size(&less, scope), self.sized_row(&less, scope))
            }
            _ => format!("(row$Row({}))({})", self.size(size, scope), self.random.below(10)),
        }
    }

    /// An integer that shows the size that a row was made with.
    pub fn measured(&mut self, scope: &Sizes) -> String {
        let latest = scope.rows.last().filter(|_| self.random.one_in(2)).cloned();
        let own = match latest.or_else(|| self.random.pick(&scope.rows)) {
            Some((name, _)) if self.random.one_in(2) => format!("total({name})"),
            known => {
                let size = known.map_or_else(|| self.some_size(scope), |own| own.1);
                format!("measure({}, {})", self.size(&size, scope), self.sized_row(&size, scope))
            }
        };
        scope.sum.as_ref().map_or(own.clone(), |sum| format!("{sum} + {own}"))
    }

    /// A function of a size and a row, and a call of it at each of two sizes.
    pub fn sized_function(&mut self) -> (String, Vec<String>) {
        let (name, mut scope) = (self.fresh_name("h"), Sizes::with_unknown("k"));
        let header = format!("{name}(k: Integer, r: Row(k)): Integer");
        scope.rows.push(("r".into(), Size::of("k")));
        let body = self.sized_body(&scope, Some(&name), 2);
        let calls = [0, 1 + self.random.below(4)]
            .map(|size| format!("{name}({}, (row$Row({}))(3))", self.index(size), self.index(size)));
        (format!("{header} == {body}"), calls.into())
    }

    /// Statements that end in an integer. They may call the `function` that they are the body of.
    pub fn sized_body(&mut self, outer: &Sizes, function: Option<&str>, depth: usize) -> String {
        let (mut scope, mut statements) = (outer.clone(), Vec::new());
        if scope.sum.is_none() && self.random.one_in(3) {
            let sum = self.fresh_name("s");
            statements.push(format!("{sum}: Integer := 1"));
            scope.sum = Some(sum);
        }
        for _ in 0..2 + self.random.below(2 + depth) {
            statements.push(self.sized_statement(&mut scope, depth));
        }
        let mut last = self.measured(&scope);
        if let (Some(function), Some(k), true) = (function, &scope.positive, self.random.one_in(2)) {
            last = format!("{last} + {function}({k} - 1, (row$Row({k} - 1))(1))");
        }
        format!("{{ {}; {last} }}", statements.join("; "))
    }

    fn sized_statement(&mut self, scope: &mut Sizes, depth: usize) -> String {
        let unknown = scope.names[0].0.clone();
        let ((sign, order), bound) =
            ([("<", Less), (">", Greater), ("=", Equal)][self.random.below(3)], 1 + self.random.below(3));
        let test = format!("{unknown} {sign} {bound}");
        let [passed, failed] =
            [true, false].map(|outcome| scope.given(|own| (own.cmp(&bound) == order) == outcome));
        match self.random.below(11) {
            0 => {
                *scope = failed;
                format!("{test} => {}", self.measured(&passed))
            }
            1 if scope.positive.is_none() => {
                let exit = format!("{unknown} <= 0 => {}", self.measured(&scope.given(|own| own == 0)));
                scope.excluded.push(0);
                // It has no value unless the test has failed.
                let partial = ["(12 quo #)", "fall(# - 1)"][self.random.below(2)].replace('#', &unknown);
                scope.names.push((partial.clone(), Size::of(&partial)));
                scope.positive = Some(unknown);
                exit
            }
            2..=4 => self.local_size(scope),
            5 if depth > 0 => {
                let (inner, name) =
                    (self.sized_body(&Sizes { sum: None, ..passed }, None, depth - 1), self.fresh_name("t"));
                match (&scope.sum, self.random.below(3)) {
                    (Some(sum), 0) => format!("if {test} then {sum} := {sum} + ({inner})"),
                    (_, 1) => {
                        *scope = failed;
                        format!("{test} => {inner}")
                    }
                    _ => format!("{name}: Integer == if {test} then {inner} else {}", self.measured(&failed)),
                }
            }
            6 if depth > 0 => {
                let mut inner = passed;
                if scope.sum.is_none() {
                    *scope = failed;
                }
                let parts = [self.local_size(&mut inner), self.local_row(&mut inner), self.measured(&inner)];
                let last = scope.sum.as_ref().map_or("return".into(), |sum| format!("{sum} :="));
                format!("if {test} then {{ {}; {}; {last} {} }}", parts[0], parts[1], parts[2])
            }
            7 if scope.sum.is_some() => {
                format!(
                    "for {} in 1..2 repeat {} := {}",
                    self.fresh_name("i"),
                    scope.sum.clone().unwrap(),
                    self.measured(scope)
                )
            }
            _ => self.local_row(scope),
        }
    }

    pub fn local_size(&mut self, scope: &mut Sizes) -> String {
        let (name, mut size) = (self.fresh_name("m"), self.some_size(scope));
        let mut value = self.size(&size, scope);
        if self.random.one_in(3) {
            (value, size) = (format!("({value}) quo 2"), Size::of(&name));
        }
        scope.names.push((name.clone(), size));
        format!("{}{name}: Integer == {value}", if self.random.one_in(5) { "local " } else { "" })
    }

    fn local_row(&mut self, scope: &mut Sizes) -> String {
        let (name, size) = (self.fresh_name("w"), self.some_size(scope));
        let (ty, value) = (self.size(&size, scope), self.sized_row(&size, scope));
        scope.rows.push((name.clone(), size));
        format!("{name}: Row({ty}) {} {value}", if self.random.one_in(4) { ":=" } else { "==" })
    }
}
