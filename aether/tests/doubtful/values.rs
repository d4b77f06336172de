//! Types, and expressions of a given type.

use crate::model::{Atom, Export, Scope, Test, Type};
use crate::program::{Feature, Writer};

impl Writer {
    pub fn some_type(&mut self, scope: &Scope) -> Type {
        let inner =
            |this: &mut Self| Box::new(if this.has_room() { this.some_type(scope) } else { Type::Boolean });
        match (self.some_feature(), self.random.below(6)) {
            (Feature::Effects | Feature::Functions, 0 | 1) => Type::Thunk(Box::new(Type::Boolean)),
            (Feature::Functions | Feature::Jumps | Feature::Recursion, 2) => Type::Thunk(inner(self)),
            (Feature::Data, 0 | 1) => Type::Record(self.random.among(&["key", "val"]), inner(self)),
            (Feature::Data, 2 | 3) => self.random.among(&[Type::Union, Type::Segment, Type::String]),
            (Feature::Generators, 0..=2) => Type::Generator(inner(self)),
            (Feature::Conversions, 0 | 1) => self.random.among(&[Type::Cross, Type::Tuple]),
            (Feature::Conversions, 2 | 3) => {
                Type::Thunk(Box::new(self.random.among(&[Type::Cross, Type::Tuple])))
            }
            (_, 0..=2) if self.uses_domains() => {
                let makers = scope.domains.iter().filter(|own| own.exports.contains(&Export::Make));
                self.random.recent(makers).map_or(Type::Boolean, |own| Type::Named(own.text.clone()))
            }
            (_, 4 | 5) => Type::Pick(self.steady_test(scope)),
            _ => self.random.among(&[Type::Boolean, Type::Boolean, Type::Integer, Type::String]),
        }
    }

    /// A type that differs from `ty` in one place.
    fn neighbour(&mut self, scope: &Scope, ty: &Type) -> Type {
        match ty {
            Type::Integer => Type::String,
            Type::String | Type::Boolean => Type::Integer,
            Type::Pick(_) if self.random.one_in(2) => self.random.among(&[Type::Integer, Type::String]),
            Type::Pick(_) => Type::Pick(self.steady_test(scope)),
            Type::Thunk(inner) => Type::Thunk(Box::new(self.neighbour(scope, inner))),
            Type::Generator(inner) => Type::Generator(Box::new(self.neighbour(scope, inner))),
            Type::Record(label, inner) => Type::Record(label, Box::new(self.neighbour(scope, inner))),
            Type::Tuple => Type::Cross,
            Type::Cross => Type::Tuple,
            _ => self.some_type(scope),
        }
    }

    /// Whether the generator takes a `from` for a `to`. It thinks that conversions nest.
    fn passes_for(scope: &Scope, from: &Type, to: &Type) -> bool {
        match (from, to) {
            (Type::Cross, Type::Tuple) => true,
            (Type::Thunk(from), Type::Thunk(to)) | (Type::Generator(from), Type::Generator(to)) => {
                Self::passes_for(scope, from, to)
            }
            _ => from.text() == to.text() || scope.resolved(from) == scope.resolved(to),
        }
    }

    pub fn at_hand(&mut self, scope: &Scope, ty: &Type) -> Option<Atom> {
        self.random.recent(scope.reachable().into_iter().filter(|atom| Self::passes_for(scope, &atom.ty, ty)))
    }

    pub fn text(&mut self, scope: &Scope, ty: &Type) -> String {
        self.value(scope, ty).text
    }

    /// An expression that is believed to have the type `ty`, unless this is a slip.
    pub fn value(&mut self, scope: &Scope, ty: &Type) -> Atom {
        if self.slips_once_in(40) {
            let other = self.neighbour(scope, ty);
            return self.value(scope, &other);
        }
        if *ty == Type::Boolean {
            let Test { text, belief } = self.test(scope);
            return Atom::new(text, ty, belief);
        }
        let at_hand = self.at_hand(scope, ty).filter(|_| !self.random.one_in(4));
        match at_hand {
            Some(atom) => atom,
            None if self.random.one_in(5) && self.has_room() => self.compound(scope, ty),
            None => self.constructed(scope, ty),
        }
    }

    /// A form that can have any type.
    fn compound(&mut self, scope: &Scope, ty: &Type) -> Atom {
        let text = if self.uses(Feature::Jumps) && self.random.one_in(2) {
            let mut inner = scope.inner();
            let locals = self.statement(&mut inner);
            format!("({} where {{ {} }})", self.text(&inner, ty), Self::with_free(scope, &locals))
        } else {
            let test = self.test(scope);
            let [then, otherwise] =
                [true, false].map(|outcome| self.text(&scope.assuming(&test, outcome), ty));
            format!("(if {} then {then} else {otherwise})", test.text)
        };
        Atom::new(text, ty, None)
    }

    fn constructed(&mut self, scope: &Scope, ty: &Type) -> Atom {
        let text = match ty {
            Type::Integer | Type::String if self.random.one_in(4) && self.has_room() => {
                let known = Some(self.steady_test(scope))
                    .filter(|test| scope.belief(test).is_some() || self.guesses());
                let test = known.unwrap_or_else(|| self.plain_test());
                let holds = scope.belief(&test).unwrap_or_else(|| self.random.one_in(2));
                let is_wanted = holds == (*ty == Type::Integer);
                format!("produce({}{})", if is_wanted { "" } else { "not " }, test.text)
            }
            Type::Integer => self.random.below(4).to_string(),
            Type::String if self.uses(Feature::Data) => "copy(\"ab\")".into(),
            Type::String => self.random.among(&["\"ab\"", "\"\"", "(\"a\" + \"b\")"]).into(),
            Type::Boolean => self.test(scope).text,
            Type::Segment => "(1..3)".into(),
            Type::Pick(test) if scope.belief(test).is_some() && self.random.one_in(2) => {
                self.text(scope, &scope.resolved(ty))
            }
            Type::Pick(test) => format!("produce({})", test.text),
            Type::Named(name) => match scope.types.iter().find(|own| own.0 == *name) {
                Some((_, meaning)) => self.text(scope, meaning),
                None => format!("((make${name})())"),
            },
            Type::Thunk(result) => {
                let body = self.body(scope, result);
                return Atom::new(format!("((): {} +-> {})", result.text(), body.text), ty, body.belief);
            }
            Type::Record(_, field) => {
                let field = self.value(scope, field);
                return Atom::new(format!("([{}]@{})", field.text, ty.text()), ty, field.belief);
            }
            Type::Union => {
                format!("(union({})@{})", self.random.among(&["num == 1", "str == \"u\""]), ty.text())
            }
            Type::Generator(element) => match self.at_hand(scope, ty).filter(|_| self.random.one_in(2)) {
                Some(source) => {
                    format!("(generate {{ for {0} in {1} repeat yield {0} }})", self.name("e"), source.text)
                }
                None => {
                    let mut inner = scope.inner();
                    let first =
                        if self.has_room() { self.statement(&mut inner) + "; " } else { String::new() };
                    format!("(generate {{ {first}yield {} }})", self.text(&inner, element))
                }
            },
            Type::Cross | Type::Tuple => format!("({}, 2)", self.text(scope, &Type::Integer)),
        };
        Atom::new(text, ty, None)
    }

    /// The braces of a function that gives a `ty`.
    pub fn body(&mut self, scope: &Scope, ty: &Type) -> Atom {
        let (mut inner, mut statements) = (scope.inner(), String::new());
        if (self.uses(Feature::Effects) || self.uses(Feature::Data)) && !self.random.one_in(3) {
            statements.extend(self.action(&inner).map(|own| own + "; "));
        } else if self.random.one_in(3) && self.has_room() {
            statements = self.statement(&mut inner) + "; ";
        }
        let result = self.value(&inner, ty);
        Atom { text: format!("{{ {} }}", Self::with_free(scope, &(statements + &result.text))), ..result }
    }

    /// `text`, after a `free` for each variable of `outer` that it assigns.
    pub fn with_free(outer: &Scope, text: &str) -> String {
        let assigned =
            outer.atoms.iter().filter(|own| own.is_assignable && text.contains(&format!("{} :=", own.text)));
        assigned.map(|own| format!("free {}; ", own.text)).collect::<String>() + text
    }

    /// A Boolean expression that fails on a value that is not a `ty`, if the type has one.
    pub fn inspection(&mut self, scope: &Scope, value: &str, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::Boolean => value.into(),
            Type::Integer => format!("(({value})@Integer > {})", self.random.below(3)),
            Type::String => format!("(({value})@String = \"ab\")"),
            Type::Segment => format!("(step({value}) = 1)"),
            Type::Pick(test) => {
                match scope.belief(test).or_else(|| self.guesses().then(|| self.random.one_in(2))) {
                    Some(holds) if !self.random.one_in(3) => {
                        let ty = if holds != self.slips() { Type::Integer } else { Type::String };
                        return self.inspection(scope, value, &ty);
                    }
                    _ => format!("consume({}, {value})", test.text),
                }
            }
            Type::Named(name) => {
                scope.domains.iter().find(|own| own.text == *name && own.exports.contains(&Export::Open))?;
                format!("((open${name})({value}))")
            }
            Type::Thunk(result) => return self.inspection(scope, &format!("(({value})())"), result),
            Type::Record(label, field) => {
                return self.inspection(scope, &format!("(({value}).{label})"), field);
            }
            Type::Union => format!("({value} case num)"),
            Type::Tuple => format!("(length({value})$Tuple(Integer) > (1@MachineInteger))"),
            Type::Generator(_) | Type::Cross => return None,
        })
    }
}
