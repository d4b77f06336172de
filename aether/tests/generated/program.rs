//! Writes a whole program, and its ill-typed twin, from a seed.

use crate::model::{Meaning, Random, SIDES, Scope, Type};

/// The top-level names that may be defined several times.
pub const SHARED_NAMES: [&str; 2] = ["f", "g"];
const DEFINITIONS: usize = 6;
const PRINTED: usize = 3;

const HEADER: &str = "#include \"aldor\"\n#include \"aldorio\"\nimport from Boolean, Integer, String;\n";

/// The definitions that a program gets if it uses them. Each uses only earlier ones.
const HELPERS: [&str; 12] = [
    "Same(A: Type): Type == A;",
    "Pick(b: Boolean, A: Type, B: Type): Type == if b then A else B;",
    "Deep(n: Integer, A: Type): Type == if n = 0 then A else Deep(n - 1, A);",
    "Pair(A: Type, B: Type): Type == Record(fst: A, snd: B);",
    "Either(A: Type, B: Type): Type == Union(lft: A, rgt: B);",
    "Arrow(A: Type, B: Type): Type == A -> B;",
    "twice(n: Integer): Integer == 2 * n;",
    "fall(n: Integer): Integer == if n = 0 then 1 else 1 + fall(n - 1);",
    "keep(A: Type, a: A): A == a;",
    "Row(n: Integer): with { row: Integer -> %; total: % -> Integer } == add {
    Rep == Integer;
    row(k: Integer): % == per k;
    total(r: %): Integer == 10 * rep r + n;
}",
    "grow(n: Integer, r: Row(n)): Row(n + 1) == (row$Row(1 + n))(total r);",
    "measure(n: Integer, r: Row(n)): Integer == total r;",
];

/// A well-typed program, and the same with one expression at a wrong type.
pub struct Twins {
    pub right: String,
    pub wrong: String,
}

impl Twins {
    /// The programs that `seed` stands for.
    pub fn new(seed: u64) -> Self {
        let mut first = Generator::new(seed, None);
        let right = first.program();
        let place = 1 + first.random.below(first.places);
        Twins { right, wrong: Generator::new(seed, Some(place)).program() }
    }
}

/// The writing of one program.
#[derive(Clone)]
pub struct Generator {
    pub random: Random,
    pub scope: Scope,
    /// How many expressions have been written for a fixed target.
    pub places: usize,
    /// Which of those gets a wrong type.
    pub spoiled: Option<usize>,
    /// Each name with each type that it has had. Two visible constants that share both are ambiguous.
    pub declared: Vec<(String, Type)>,
    names: usize,
}

impl Generator {
    fn new(seed: u64, spoiled: Option<usize>) -> Self {
        Generator {
            random: Random(seed),
            scope: Scope::default(),
            places: 0,
            spoiled,
            declared: Vec::new(),
            names: 0,
        }
    }

    /// A name that nothing has yet.
    pub fn fresh_name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn program(&mut self) -> String {
        let mut lines: Vec<String> = (1..DEFINITIONS).map(|_| self.definition()).collect();
        lines.push(self.constant());
        for meaning in self.scope.values.clone().iter().rev().take(PRINTED) {
            let text = self.mention(meaning);
            lines.push(format!("{}; stdout << newline;", self.printing(&text, &meaning.ty)));
        }
        let (definitions, uses) =
            if self.random.one_in(2) { self.sized_function() } else { self.domain_family() };
        lines.push(definitions);
        lines.extend(uses.iter().map(|own| format!("stdout << {own} << newline;")));
        let mut text = lines.join("\n");
        for helper in HELPERS.iter().rev() {
            if helper.split_inclusive('(').next().is_some_and(|call| text.contains(call)) {
                text = format!("{helper}\n{text}");
            }
        }
        format!("{HEADER}{text}\n")
    }

    fn definition(&mut self) -> String {
        match self.random.below(8) {
            0 => {
                let (name, value) = (self.fresh_name("n"), self.random.below(4));
                let name = self.constant_name(name, &Type::Integer);
                let text = format!("{name}: Integer == {};", self.index(value));
                self.scope.overload(Meaning { value: Some(value), ..Meaning::new(&name, &Type::Integer) });
                text
            }
            1 => {
                let (name, ty) = (self.fresh_name("T"), self.some_type(2));
                let declared = if self.random.one_in(3) { "" } else { ": Type" };
                let text = format!("{name}{declared} == {};", self.spell(&ty));
                self.scope.types.push((name, ty));
                text
            }
            2 | 3 => self.constant(),
            _ => self.top_function(),
        }
    }

    /// A shared name if it has no meaning at `ty` yet, and otherwise a new one.
    fn top_name(&mut self, ty: &Type) -> String {
        let name = SHARED_NAMES[usize::from(self.random.one_in(4))];
        let name = if self.random.one_in(3) { self.fresh_name("v") } else { name.into() };
        self.constant_name(name, ty)
    }

    /// `wished`, unless a constant of that name and type would be ambiguous.
    pub fn constant_name(&mut self, wished: String, ty: &Type) -> String {
        let is_taken = self.declared.iter().any(|own| own.0 == wished && own.1 == *ty);
        let name = if is_taken { self.fresh_name("v") } else { wished };
        self.declared.push((name.clone(), ty.clone()));
        name
    }

    fn constant(&mut self) -> String {
        let ty = self.some_type(2);
        let name = self.top_name(&ty);
        let text = format!("{name}: {} == {};", self.spell(&ty), self.value(&ty, 2));
        self.scope.overload(Meaning::new(&name, &ty));
        text
    }

    fn top_function(&mut self) -> String {
        let mut parts = self.two_types(1);
        // Sharing a parameter's type leaves only the result to tell two meanings apart.
        if let Some(Meaning { ty: Type::Function(earlier), .. }) = self.random.pick(&self.scope.values) {
            let shared = self.random.below(2);
            parts[shared] = earlier[shared].clone();
        }
        let ty = Type::Function(parts.clone());
        let name = self.top_name(&ty);
        let text = format!("{name}{};", self.function(&parts, "==", 2));
        self.scope.overload(Meaning::new(&name, &ty));
        text
    }

    /// Statements that print every part of `text`, which has only the type `ty`.
    fn printing(&mut self, text: &str, ty: &Type) -> String {
        match ty {
            Type::Integer | Type::String | Type::Boolean => {
                format!("stdout << (({text})@{ty:?}) << \" \"")
            }
            Type::Row(_) => format!("stdout << {} << \" \"", self.total(text, ty)),
            Type::Record(labels, parts) => [0, 1]
                .map(|field| self.printing(&format!("{text}.{}", labels[field]), &parts[field]))
                .join("; "),
            Type::Union(parts) => {
                let [left, right] =
                    [0, 1].map(|side| self.printing(&format!("{text}.{}", SIDES[side]), &parts[side]));
                format!("if {text} case lft then {{ {left} }} else {{ {right} }}")
            }
            Type::Function(parts) => {
                let (name, argument) = (self.fresh_name("r"), self.value(&parts[0], 1));
                let definition = format!("{name}: {} == ({text})({argument})", self.spell(&parts[1]));
                format!("({{ {} }} where {{ {definition} }})", self.printing(&name, &parts[1]))
            }
        }
    }
}
