//! Declarations, statements and the blocks that hold more of them.

use crate::model::{Atom, Domain, Scope, Test, Type};
use crate::program::{Feature, Writer};

impl Writer {
    /// Up to `most` statements, and then some that use what those made.
    pub fn statements(&mut self, scope: &mut Scope, most: usize) -> Vec<String> {
        let mut statements: Vec<String> =
            (0..1 + self.random.below(most)).map(|_| self.statement(scope)).collect();
        statements.push(self.observation(scope));
        if self.slips_once_in(5) {
            let (from, to) = (self.random.below(statements.len()), self.random.below(statements.len()));
            statements.swap(from, to);
        }
        statements
    }

    fn block(&mut self, scope: &mut Scope) -> String {
        self.statements(scope, 2).join("; ")
    }

    /// A statement that brings in a name.
    pub fn declaration(&mut self, scope: &mut Scope) -> String {
        match self.some_feature() {
            Feature::Extensions if scope.depth == 0 && self.random.one_in(2) => self.extension(scope),
            Feature::Domains | Feature::Inheritance | Feature::Conditions | Feature::Extensions
                if scope.depth == 0 && scope.domains.len() < 3 =>
            {
                if self.random.one_in(3) {
                    self.category(scope)
                } else {
                    self.domain(scope)
                }
            }
            Feature::Effects if scope.actions.is_empty() && self.random.one_in(2) => {
                self.stateful_function(scope)
            }
            Feature::Effects | Feature::Generators | Feature::Jumps | Feature::Recursion
                if self.random.one_in(3) =>
            {
                self.variable(scope)
            }
            _ => self.constant(scope),
        }
    }

    pub fn statement(&mut self, scope: &mut Scope) -> String {
        let feature = self.some_feature();
        match self.random.below(10) {
            _ if feature == Feature::Arithmetic && scope.depth == 0 && self.has_room() => self.arithmetic(),
            0 | 1 => self.declaration(scope),
            2 | 3 => self.witness(scope),
            4..=8 if scope.depth < 3 && self.has_room() => match feature {
                Feature::Jumps => self.jump(scope),
                Feature::Recursion => self.recursion(scope),
                Feature::Generators => self.iteration(scope),
                Feature::Effects | Feature::Data if self.random.one_in(2) => {
                    self.action(scope).unwrap_or_else(|| self.constant(scope))
                }
                _ if self.random.one_in(if scope.depth == 0 { 5 } else { 2 }) => self.branches(scope),
                _ => self.procedure(scope),
            },
            _ => self.observation(scope),
        }
    }

    fn constant(&mut self, scope: &mut Scope) -> String {
        let (name, ty) = (self.name("c"), self.some_type(scope));
        let (text, belief) = match (&ty, self.random.below(4)) {
            (Type::Thunk(result), 0 | 1) => {
                let body = self.body(scope, result);
                (format!("{name}(): {} == {}", result.text(), body.text), body.belief)
            }
            _ => {
                let value = self.value(scope, &ty);
                (format!("{name}: {} == {}", ty.text(), value.text), value.belief)
            }
        };
        scope.atoms.push(Atom::new(name, &ty, belief));
        text
    }

    /// A constant whose type depends on a test.
    fn witness(&mut self, scope: &mut Scope) -> String {
        let (name, test) = (self.name("w"), self.steady_test(scope));
        let ty = Type::Pick(test.clone());
        let declared = if self.random.one_in(2) { format!(": {}", ty.text()) } else { String::new() };
        let change = self.action(scope).filter(|_| self.random.one_in(3)).map(|own| format!("; {own}"));
        let text = format!("{name}{declared} == produce({}){}", test.text, change.unwrap_or_default());
        scope.atoms.push(Atom::new(name, &ty, None));
        scope.tests.push(test);
        text
    }

    pub fn variable(&mut self, scope: &mut Scope) -> String {
        let (name, ty) = (self.name("v"), self.some_type(scope));
        let (atom, is_early) =
            (Atom { is_assignable: true, ..Atom::new(&name, &ty, None) }, self.slips_once_in(6));
        scope.atoms.extend(is_early.then(|| atom.clone()));
        let value = self.text(scope, &ty);
        scope.atoms.extend((!is_early).then_some(atom));
        format!("{name}: {} := {value}", ty.text())
    }

    /// A function that gives another answer each time.
    pub fn stateful_function(&mut self, scope: &mut Scope) -> String {
        let (state, name, first) = (self.name("v"), self.name("f"), self.random.one_in(2));
        scope.atoms.push(Atom::new(&name, &Type::Thunk(Box::new(Type::Boolean)), None));
        scope.actions.push(format!("{name}()"));
        if self.uses(Feature::Data) {
            format!(
                "{state}: Record(on: Boolean) == [{first}]; {name}(): Boolean == {{ {state}.on := not {state}.on; {state}.on }}"
            )
        } else {
            format!(
                "{state}: Boolean := {first}; {name}(): Boolean == {{ free {state}; {state} := not {state}; {state} }}"
            )
        }
    }

    /// A statement that changes something at hand.
    pub fn action(&mut self, scope: &Scope) -> Option<String> {
        let has_data = self.uses(Feature::Data);
        let is_changeable = |own: &Atom| {
            own.is_assignable || (has_data && matches!(own.ty, Type::String | Type::Segment | Type::Union))
        };
        let Some(Atom { text, ty, is_assignable, .. }) =
            self.random.recent(scope.reachable().into_iter().filter(is_changeable))
        else {
            return self.random.recent(scope.actions.clone());
        };
        Some(match ty {
            Type::Boolean => format!("{text} := not {text}"),
            Type::Integer => format!("{text} := {text} + 1"),
            Type::String if !is_assignable => {
                format!("set!({text}, 0@MachineInteger, char(\"z\")@Character)")
            }
            Type::Segment => format!("{text} by 2"),
            Type::Union => format!("({text}).{}", self.random.among(&["num := 3", "str := \"s\""])),
            _ if self.has_room() => format!("{text} := {}", self.text(&scope.inner(), &ty)),
            _ => return None,
        })
    }

    /// Uses a value at the type that it is believed to have.
    fn observation(&mut self, scope: &mut Scope) -> String {
        let atom = self.random.recent(scope.reachable()).filter(|_| !self.random.one_in(4));
        let Atom { text, ty, .. } = atom.unwrap_or_else(|| {
            let ty = Type::Pick(self.steady_test(scope));
            Atom { ty: ty.clone(), ..self.value(scope, &ty) }
        });
        match &ty {
            Type::Generator(element) => {
                let name = self.name("e");
                format!(
                    "for {name} in {text} repeat {{ {} }}",
                    self.inspection(scope, &name, element).unwrap_or_default()
                )
            }
            Type::Union => {
                let change = self.action(scope).filter(|_| self.random.one_in(2)).unwrap_or("true".into());
                format!("if {text} case num then {{ {change}; ({text}).num + 1 }}")
            }
            _ => self.inspection(scope, &text, &ty).unwrap_or(text),
        }
    }

    /// Keeps the names of a block that may not have run. That is a slip.
    fn leak(&mut self, inner: Scope, scope: &mut Scope) {
        if self.slips_once_in(2) {
            scope.atoms = inner.atoms;
        }
    }

    fn branches(&mut self, scope: &mut Scope) -> String {
        let condition = self.random.recent(scope.domains.iter().filter_map(|own| own.conditional.as_ref()));
        let test = condition
            .map(|own| Test { text: own.0.clone(), belief: None })
            .unwrap_or_else(|| self.test(scope));
        scope.tests.push(test.clone());
        let is_swapped = self.slips();
        let (mut inner, mut other) = (scope.assuming(&test, !is_swapped), scope.assuming(&test, is_swapped));
        let then = self.block(&mut inner);
        let rest = match self.random.below(3) {
            0 => format!(" else {{ {} }}", self.observation(&mut other)),
            // What the first branch has defined is used under the same test again.
            1 => {
                let between = self.action(scope).unwrap_or("true".into());
                format!("; {between}; if {} then {{ {} }}", test.text, self.observation(&mut inner))
            }
            _ => String::new(),
        };
        self.leak(inner, scope);
        format!("if {} then {{ {then} }}{rest}", test.text)
    }

    fn jump(&mut self, scope: &mut Scope) -> String {
        let (label, test, mut inner) = (self.name("l"), self.test(scope).text, scope.inner());
        let body = self.statement(&mut inner);
        let text = match self.random.below(5) {
            0 => format!("if {test} then goto {label}; {body}; @{label} {{}}"),
            1 => {
                let again = self.name("v");
                format!(
                    "{again}: Boolean := true; @{label} {{}}; {body}; if {again} then {{ {again} := false; goto {label} }}"
                )
            }
            2 => format!(
                "try {{ if {test} then throw Oops; {body}; true }} catch {} in {{ true }}",
                self.name("E")
            ),
            3 => format!("if {test} then {{ {body} }}"),
            _ => return self.procedure(scope),
        };
        self.leak(inner, scope);
        text
    }

    fn iteration(&mut self, scope: &mut Scope) -> String {
        let (name, mut inner) = (self.name("g"), scope.inner());
        if let Some(change) = self.action(scope).filter(|_| self.random.one_in(2)) {
            return change;
        }
        let (element, first) = (self.some_type(scope), self.statement(&mut inner));
        let (ty, value) = (Type::Generator(Box::new(element.clone())), self.text(&inner, &element));
        self.leak(inner, scope);
        scope.atoms.push(Atom::new(&name, &ty, None));
        format!("{name}: {} == generate {{ {first}; yield {value} }}", ty.text())
    }

    /// A recursion that ends if the operations are the library's, unless it has a slip.
    fn recursion(&mut self, scope: &mut Scope) -> String {
        let name = self.name("r");
        let smaller = match self.slips_once_in(3) {
            true => format!(
                "n {} {}",
                self.random.among(&["-", "+", "quo", "rem"]),
                self.text(scope, &Type::Integer)
            ),
            false => self.random.among(&["n - 1", "n - 2", "n quo 2", "prev n"]).into(),
        };
        let test = if self.slips() {
            self.random.among(&["n ~= 0", "n >= 0"])
        } else {
            self.random.among(&["n > 0", "1 < n"])
        };
        let call = match self.random.below(4) {
            0 => format!("((): Integer +-> {name}({smaller}))()"),
            1 => format!("{name}(m) where {{ m: Integer == {smaller} }}"),
            _ => format!("{name}({smaller})"),
        };
        let start = self.random.below(6);
        scope.atoms.push(Atom::new(format!("{name}({start})"), &Type::Integer, None));
        format!("{name}(n: Integer): Integer == if {test} then ({call}) else 0; {name}({start})")
    }

    /// Often a body sees no outer value, so that it has to use its parameters.
    pub fn function_scope(&mut self, outer: &Scope) -> Scope {
        let inner = outer.inner();
        if self.random.one_in(2) { inner } else { Scope { atoms: Vec::new(), tests: Vec::new(), ..inner } }
    }

    /// Adds a parameter to `inner`. Gives its name, its type and an argument from `outer`.
    pub fn parameter(&mut self, outer: &Scope, inner: &mut Scope) -> [String; 3] {
        let domain = self.random.recent(&outer.domains).filter(|_| self.random.one_in(3));
        if let Some(domain) = domain {
            let (name, exports) = (self.name("X"), domain.exports.clone());
            let category = format!("with {{ {} }}", Self::signatures(&exports));
            // What the parameter is found to have, it is believed to export.
            let conditional = (self.random.recent(outer.categories.clone()))
                .map(|own| (format!("({name} has {})", own.text), own))
                .filter(|_| self.uses(Feature::Conditions));
            inner.domains.push(Domain { text: name.clone(), exports, conditional, ..Domain::default() });
            return [name, category, domain.text.clone()];
        }
        if self.uses_domains() && self.random.one_in(if inner.types.is_empty() { 3 } else { 2 }) {
            let (name, (argument, meaning)) = (self.name("T"), self.type_argument(outer));
            inner.types.push((name.clone(), meaning));
            self.respecialise(inner);
            return [name, "Type".into(), argument];
        }
        let at_hand = self.random.recent(outer.atoms.clone()).filter(|_| !self.random.one_in(3));
        let at_hand = at_hand.map(|atom| atom.ty);
        let is_switch = self.uses(Feature::Conditions) && self.random.one_in(2);
        let ty = if is_switch { Type::Boolean } else { at_hand.unwrap_or_else(|| self.some_type(outer)) };
        let name = self.name("p");
        inner.atoms.push(Atom::new(&name, &ty, None));
        if ty == Type::Boolean {
            inner.tests.push(Test { text: name.clone(), belief: None });
        }
        [name, ty.text(), self.text(outer, &ty)]
    }

    /// A function whose body is more statements, and a call that reaches it in one of several ways.
    fn procedure(&mut self, scope: &mut Scope) -> String {
        let (name, mut inner) = (self.name("f"), self.function_scope(scope));
        let parameters: Vec<_> =
            (0..self.random.among(&[0, 1, 1, 1, 2])).map(|_| self.parameter(scope, &mut inner)).collect();
        let route = if self.uses(Feature::Functions) { self.random.below(5) } else { 0 };
        let declare = |[name, ty, argument]: &[String; 3]| match route {
            1 => format!("{name}: {ty} == {argument}"),
            _ => format!("{name}: {ty}"),
        };
        let header = parameters.iter().map(declare).collect::<Vec<_>>().join(", ");
        let arguments = parameters.iter().map(|own| &own[2][..]).collect::<Vec<_>>().join(", ");
        let instance = self.another_instance(&mut inner);
        let (body, other) = (Self::with_free(scope, &(instance + &self.block(&mut inner))), self.name("a"));
        let call = match route {
            1 => format!("{name}()"),
            2 => format!("{other} == {name}; {other}({arguments})"),
            3 => format!("{other}: Record(run: ({header}) -> ()) == [{name}]; ({other}.run)({arguments})"),
            4 => format!("{other}(k: ({header}) -> ()): () == k({arguments}); {other}({name})"),
            _ => format!("{name}({arguments})"),
        };
        format!("{name}({header}): () == {{ {body}; }}; {call}")
    }
}
