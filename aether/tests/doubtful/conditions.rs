//! Tests, which are how a value reaches a type.

use crate::model::{Scope, Test, Type};
use crate::program::{Feature, Writer};

const ORDERS: &[&str] = &["=", "~=", "<", "<=", ">", ">="];
const WORDS: &[&str] = &[
    "0",
    "1",
    "2",
    "5",
    "63",
    "64",
    "65",
    "255",
    "256",
    "4294967296",
    "9223372036854775807",
    "9223372036854775808",
];

impl Writer {
    pub fn test(&mut self, scope: &Scope) -> Test {
        if let Some(earlier) = self.random.recent(&scope.tests).filter(|_| self.random.one_in(2)) {
            return earlier.clone();
        }
        let found = match self.some_feature() {
            Feature::Primitives if !self.random.one_in(4) => {
                Some(Test { text: self.boundary_test(), belief: None })
            }
            Feature::Conditions | Feature::Extensions | Feature::Inheritance if self.random.one_in(2) => {
                self.has_test(scope)
            }
            _ if self.random.one_in(8) && self.has_room() => Some(self.junction(scope)),
            _ => None,
        };
        found.or_else(|| self.inspecting_test(scope)).unwrap_or_else(|| self.plain_test())
    }

    /// A test for a type. It seldom mentions what is plainly changeable, since any checker refuses that.
    pub fn steady_test(&mut self, scope: &Scope) -> Test {
        let mut steady = scope.clone();
        if !self.random.one_in(8) {
            let is_action = |text: &str| scope.actions.iter().any(|action| *action == format!("{text}()"));
            steady.atoms.retain(|atom| !atom.is_assignable && !is_action(&atom.text));
        }
        self.test(&steady)
    }

    /// Whether to rely on a test whose value is not known. The checker may know it.
    pub fn guesses(&mut self) -> bool {
        self.random.one_in(if self.uses(Feature::Primitives) || self.uses_domains() { 2 } else { 8 })
    }

    fn inspecting_test(&mut self, scope: &Scope) -> Option<Test> {
        let atom = self.random.recent(scope.reachable()).filter(|_| !self.random.one_in(8))?;
        let text = self.inspection(scope, &atom.text, &atom.ty)?;
        Some(Test { text, belief: atom.belief })
    }

    pub fn plain_test(&mut self) -> Test {
        let (a, b) = (self.random.below(4), self.random.below(3));
        let (text, holds) = match self.random.below(5) {
            0 => (format!("(({a}@Integer) > {b})"), a > b),
            1 => (format!("(({a}@Integer) quo 2 = {b})"), a / 2 == b),
            _ => ((a > 1).to_string(), a > 1),
        };
        Test { text, belief: Some(holds) }
    }

    fn junction(&mut self, scope: &Scope) -> Test {
        let (left, right) = (self.test(scope), self.test(scope));
        let (a, b) = (scope.belief(&left), scope.belief(&right));
        let (text, belief) = match self.random.below(4) {
            0 => (format!("(not {})", left.text), a.map(|a| !a)),
            1 => (format!("({} and {})", left.text, right.text), a.zip(b).map(|(a, b)| a && b)),
            2 => (format!("({} or {})", left.text, right.text), a.zip(b).map(|(a, b)| a || b)),
            _ => (format!("(({})@Boolean = {})", left.text, right.text), a.zip(b).map(|(a, b)| a == b)),
        };
        Test { text, belief }
    }

    /// What is not declared is believed to be absent.
    fn has_test(&mut self, scope: &Scope) -> Option<Test> {
        let domain = self.random.recent(&scope.domains)?;
        let (category, holds) = match self.random.recent(&scope.categories).filter(|_| !self.random.one_in(4))
        {
            Some(named) => (named.text.clone(), domain.categories.contains(&named.text)),
            None => {
                let export = self.some_export();
                (format!("with {{ {} }}", export.signature()), domain.exports.contains(&export))
            }
        };
        let belief = domain.conditional.is_none().then_some(holds);
        Some(Test { text: format!("({} has {category})", domain.text), belief })
    }

    /// The generator does not know the value of such a test, so its users guess.
    fn boundary_test(&mut self) -> String {
        let order = self.random.among(ORDERS);
        match self.random.below(7) {
            0 | 1 => format!("({} {order} {})", self.word(2), self.word(0)),
            2 => format!("bit?({}, {})", self.word(1), self.word(0)),
            3 => format!("({} {order} {})", self.float(2), self.float(1)),
            4 => format!("({} {order} {})", self.character(), self.character()),
            5 => format!("({} {order} {})", self.string(), self.string()),
            _ => format!("({} {order} {})", self.integer(2), self.integer(0)),
        }
    }

    fn word(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let sign = self.random.among(&["", "", "", "-"]);
            return format!("(({sign}{})@MachineInteger)", self.random.among(WORDS));
        };
        match self.random.below(8) {
            0 | 1 => {
                let operator = self.random.among(&["+", "-", "*", "quo", "rem", "mod"]);
                format!("({} {operator} {})", self.word(depth), self.word(depth))
            }
            2 => format!(
                "{}({}, {})",
                self.random.among(&["compare", "shift", "gcd", "max"]),
                self.word(depth),
                self.word(0)
            ),
            3 => format!(
                "({}({})@MachineInteger)",
                self.random.among(&["abs", "next", "prev", "sign", "length"]),
                self.word(depth)
            ),
            4 => format!("compare({}, {})", self.character(), self.character()),
            5 => format!("(#({})@MachineInteger)", self.string()),
            _ => self.word(0),
        }
    }

    fn integer(&mut self, depth: usize) -> String {
        match depth.checked_sub(1) {
            Some(depth) => {
                let operator = self.random.among(&["+", "-", "*", "quo", "rem", "mod"]);
                format!("({} {operator} {})", self.integer(depth), self.integer(0))
            }
            None => format!("(({}{})@Integer)", self.random.among(&["", "-"]), self.random.among(WORDS)),
        }
    }

    fn float(&mut self, depth: usize) -> String {
        match depth.checked_sub(1) {
            Some(depth) => format!(
                "({} {} {})",
                self.float(depth),
                self.random.among(&["+", "-", "*"]),
                self.float(depth)
            ),
            None => {
                format!("({}@DoubleFloat)", self.random.among(&["0.0", "1.0", "0.1", "1.0e308", "1.0e308"]))
            }
        }
    }

    fn character(&mut self) -> String {
        format!("(char({}@MachineInteger)@Character)", self.random.among(&[0, 48, 97, 100, 127, 200]))
    }

    fn string(&mut self) -> String {
        let literal = self.random.among(&["\"\"", "\"a\"", "\"ab\"", "\"b\""]);
        if self.random.one_in(2) {
            format!("({}::String + {literal})", self.character())
        } else {
            format!("({literal}@String)")
        }
    }

    /// A type that stands as an argument, and what it is believed to be.
    pub fn type_argument(&mut self, scope: &Scope) -> (String, Type) {
        let plain = self.random.among(&[Type::Integer, Type::Integer, Type::String]);
        self.random
            .recent(scope.types.clone())
            .filter(|_| !self.random.one_in(3))
            .unwrap_or((plain.text(), plain))
    }
}
