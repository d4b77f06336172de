//! Writes expressions of a given type that have exactly one reading.

use crate::model::{Meaning, SIDES, Type};
use crate::program::{Generator, SHARED_NAMES};

/// One way to take a value apart.
#[derive(Clone)]
enum Step {
    Field(&'static str),
    Call(Type),
    Total,
}

/// Every way to get a `wanted` out of a `from`.
fn paths(from: &Type, wanted: &Type) -> Vec<Vec<Step>> {
    let steps = match from {
        Type::Row(_) => vec![(Step::Total, &Type::Integer)],
        Type::Record(labels, parts) => labels.map(Step::Field).into_iter().zip(parts.iter()).collect(),
        Type::Function(parts) => vec![(Step::Call(parts[0].clone()), &parts[1])],
        _ => Vec::new(),
    };
    let longer = steps.into_iter().flat_map(|(step, part)| {
        paths(part, wanted).into_iter().map(move |rest| [vec![step.clone()], rest].concat())
    });
    (from == wanted).then(Vec::new).into_iter().chain(longer).collect()
}

impl Generator {
    /// An expression for a place that wants `ty` and nothing else. Any such place may get the twin's error.
    pub fn value(&mut self, ty: &Type, depth: usize) -> String {
        self.places += 1;
        let mut spoiler = (self.spoiled == Some(self.places)).then(|| self.clone());
        let right = self.any_form(ty, depth);
        spoiler.as_mut().map_or(right, |spoiler| {
            let wrong = spoiler.near_miss(ty);
            spoiler.evident(&wrong, 0)
        })
    }

    /// An expression whose only type is `ty`, wherever it stands.
    pub fn evident(&mut self, ty: &Type, depth: usize) -> String {
        let fitting: Vec<_> = self.scope.values.iter().filter(|own| own.ty == *ty).cloned().collect();
        match self.random.pick(&fitting) {
            Some(meaning) if !self.random.one_in(4) => self.mention(&meaning),
            _ => format!("(({})@{})", self.value(ty, depth), self.spell(ty)),
        }
    }

    /// A shared name may get more meanings further down the file.
    fn is_overloaded(&self, name: &str) -> bool {
        let meanings = self.scope.values.iter().filter(|own| own.name == name && own.side.is_none());
        SHARED_NAMES.contains(&name) || meanings.count() > 1
    }

    /// The name, restricted to this meaning if it may have others.
    pub fn mention(&mut self, meaning: &Meaning) -> String {
        match meaning.side {
            Some(side) => format!("{}.{side}", meaning.name),
            None if self.is_overloaded(&meaning.name) => {
                format!("({}@{})", meaning.name, self.spell(&meaning.ty))
            }
            None => meaning.name.clone(),
        }
    }

    fn any_form(&mut self, ty: &Type, depth: usize) -> String {
        if self.random.one_in(2)
            && let Some(text) = self.use_of_name(ty, depth)
        {
            return text;
        }
        let Some(below) = depth.checked_sub(1) else { return self.construction(ty, 0) };
        match self.random.below(12) {
            0 => {
                let test = self.evident(&Type::Boolean, below);
                format!("(if {test} then {} else {})", self.value(ty, below), self.value(ty, below))
            }
            1 | 2 => self.with_local_constant(ty, below),
            3 => self.with_local_type(ty, below),
            4 => self.by_cases(ty, below),
            5 => format!("keep({}, {})", self.spell(ty), self.value(ty, below)),
            _ => self.construction(ty, below),
        }
    }

    fn use_of_name(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let uses = |own: &Meaning| paths(&own.ty, ty).into_iter().map(|path| (own.clone(), path)).collect();
        let mut uses: Vec<_> = self.scope.values.iter().flat_map::<Vec<_>, _>(uses).collect();
        uses.retain(|(_, path)| depth > 0 || !path.iter().any(|step| matches!(step, Step::Call(_))));
        let (meaning, path) = self.random.pick(&uses)?;
        let is_overloaded = meaning.side.is_none() && self.is_overloaded(&meaning.name);
        match &path[..] {
            [] if is_overloaded => return Some(meaning.name),
            [Step::Call(parameter)] if is_overloaded => {
                return Some(format!("{}({})", meaning.name, self.evident(parameter, depth - 1)));
            }
            _ => {}
        }
        let (mut text, mut whole) = (self.mention(&meaning), &meaning.ty);
        for step in &path {
            (text, whole) = match (step, whole) {
                (Step::Field(label), Type::Record(labels, parts)) => {
                    (format!("{text}.{label}"), &parts[usize::from(labels[1] == *label)])
                }
                (Step::Call(parameter), Type::Function(parts)) => {
                    (format!("({text})({})", self.value(parameter, depth - 1)), &parts[1])
                }
                _ => (self.total(&text, whole), &Type::Integer),
            };
        }
        Some(text)
    }

    /// The integer in a row.
    pub fn total(&mut self, row: &str, ty: &Type) -> String {
        match ty {
            Type::Row(length) if self.random.one_in(2) => format!("measure({}, {row})", self.index(*length)),
            _ => format!("(total${})({row})", self.spell(ty)),
        }
    }

    fn construction(&mut self, ty: &Type, depth: usize) -> String {
        let is_compound = depth > 0 && self.random.one_in(2);
        match ty {
            Type::Integer if is_compound => {
                let operator = ["+", "-", "*"][self.random.below(3)];
                format!("({} {operator} {})", self.value(ty, depth - 1), self.value(ty, depth - 1))
            }
            Type::Integer => self.random.below(10).to_string(),
            Type::String if is_compound => {
                format!("({} + {})", self.value(ty, depth - 1), self.value(ty, depth - 1))
            }
            Type::String => format!("\"s{}\"", self.random.below(10)),
            Type::Boolean if is_compound => {
                let left = self.evident(&Type::Integer, depth - 1);
                format!("({left} < {})", self.value(&Type::Integer, depth - 1))
            }
            Type::Boolean => self.random.one_in(2).to_string(),
            Type::Row(length) if is_compound && *length > 0 => {
                format!("grow({}, {})", self.index(length - 1), self.value(&Type::Row(length - 1), depth - 1))
            }
            Type::Row(_) => format!("(row${})({})", self.spell(ty), self.value(&Type::Integer, depth)),
            Type::Record(_, parts) => {
                format!("[{}, {}]", self.value(&parts[0], depth), self.value(&parts[1], depth))
            }
            Type::Union(parts) => {
                let side = self.random.below(2);
                format!("union({} == {})", SIDES[side], self.value(&parts[side], depth))
            }
            Type::Function(parts) => format!("({})", self.function(parts, "+->", depth)),
        }
    }

    /// A name for a local: often one that is in scope.
    fn local_name(&mut self) -> String {
        let names: Vec<_> = self.scope.values.iter().map(|meaning| meaning.name.clone()).collect();
        self.random.pick(&names).filter(|_| self.random.one_in(2)).unwrap_or_else(|| self.fresh_name("x"))
    }

    fn shadow(&mut self, name: &str, ty: &Type) {
        self.declared.push((name.into(), ty.clone()));
        self.scope.shadow(Meaning::new(name, ty));
    }

    /// Runs `write`, and then forgets the names that it added or hid.
    fn nested(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.clone();
        let text = write(self);
        self.scope = outer;
        text
    }

    /// `(x: A): B`, then `link`, then a body that may have a variable.
    pub fn function(&mut self, [parameter, result]: &[Type; 2], link: &str, depth: usize) -> String {
        self.nested(|this| {
            let (name, variable) = (this.local_name(), this.local_name());
            this.scope.hide(&name);
            this.scope.hide(&variable);
            let header = format!("({name}: {}): {} {link}", this.spell(parameter), this.spell(result));
            this.shadow(&name, parameter);
            if variable == name || !this.random.one_in(4) {
                return format!("{header} {}", this.value(result, depth));
            }
            let ty = this.some_type(1);
            let first = format!("local {variable}: {} := {}", this.spell(&ty), this.value(&ty, 0));
            this.shadow(&variable, &ty);
            let second = this.value(&ty, depth.min(1));
            format!("{header} {{ {first}; {variable} := {second}; {} }}", this.value(result, depth))
        })
    }

    fn with_local_constant(&mut self, ty: &Type, depth: usize) -> String {
        let (name, own) = (self.local_name(), self.some_type(1));
        let name = self.constant_name(name, &own);
        let definition = self.nested(|this| {
            this.scope.hide(&name);
            format!("{name}: {} == {}", this.spell(&own), this.value(&own, depth))
        });
        self.nested(|this| {
            this.scope.overload(Meaning::new(&name, &own));
            format!("({} where {{ {definition} }})", this.value(ty, depth))
        })
    }

    fn with_local_type(&mut self, ty: &Type, depth: usize) -> String {
        self.nested(|this| {
            let name = this.fresh_name("T");
            let definition = format!("{name}: Type == {}", this.spell(ty));
            this.scope.types.push((name.clone(), ty.clone()));
            format!("((({})@{name}) where {{ {definition} }})", this.value(ty, depth))
        })
    }

    fn by_cases(&mut self, ty: &Type, depth: usize) -> String {
        let (name, parts) = (self.fresh_name("u"), self.two_types(0));
        let union = Type::Union(parts.clone());
        let name = self.constant_name(name, &union);
        let definition = format!("{name}: {} == {}", self.spell(&union), self.value(&union, depth));
        let [left, right] = [0, 1].map(|side| {
            self.nested(|this| {
                this.scope.values.push(Meaning::new(&name, &union));
                this.scope
                    .values
                    .push(Meaning { side: Some(SIDES[side]), ..Meaning::new(&name, &parts[side]) });
                this.value(ty, depth)
            })
        });
        format!("((if {name} case lft then {left} else {right}) where {{ {definition} }})")
    }
}
