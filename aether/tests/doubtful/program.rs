//! Writes a program from a seed. Each draws on a few features, and some have a slip: a deliberate mistake.

use crate::model::{Random, Scope};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Effects,
    Data,
    Functions,
    Domains,
    Inheritance,
    Conditions,
    Extensions,
    Jumps,
    Generators,
    Conversions,
    Primitives,
    Recursion,
    Arithmetic,
}

/// Each feature, and how often it is drawn.
const FEATURES: &[(Feature, usize)] = &[
    (Feature::Effects, 3),
    (Feature::Data, 2),
    (Feature::Functions, 2),
    (Feature::Domains, 1),
    (Feature::Inheritance, 2),
    (Feature::Conditions, 2),
    (Feature::Extensions, 1),
    (Feature::Jumps, 2),
    (Feature::Generators, 1),
    (Feature::Conversions, 1),
    (Feature::Primitives, 1),
    (Feature::Recursion, 1),
    (Feature::Arithmetic, 2),
];

/// Each is written if its key is in the program. A definition comes after those that use it.
const HELPERS: &[(&str, &str)] = &[
    ("Of(", "Of(X: Flagged): Type == Pick(flag$X);"),
    ("Flagged", "define Flagged: Category == with { flag: Boolean };"),
    ("consume(", "consume(b: Boolean, x: Pick(b)): Boolean == if b then x > 0 else x = \"\";"),
    ("produce(", "produce(b: Boolean): Pick(b) == if b then 7 else \"seven\";"),
    ("Pick(", "Pick(b: Boolean): Type == if b then Integer else String;"),
    ("Oops", "Oops: with {} == add {};"),
];
const IMPORTED: &[&str] = &["MachineInteger", "DoubleFloat", "Character"];

/// A program, and the unit that it may import as `unit.ao`.
pub struct Program {
    pub unit: Option<String>,
    pub main: String,
}

pub struct Writer {
    pub random: Random,
    features: Vec<Feature>,
    slips_left: usize,
    names: usize,
    /// How many more compound forms may be written.
    room: usize,
}

impl Writer {
    pub fn uses(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub fn uses_domains(&self) -> bool {
        use Feature::*;
        [Domains, Inheritance, Conditions, Extensions].into_iter().any(|feature| self.uses(feature))
    }

    pub fn some_feature(&mut self) -> Feature {
        self.random.among(&self.features)
    }

    /// Whether to make a mistake here.
    pub fn slips(&mut self) -> bool {
        self.slips_once_in(12)
    }

    pub fn slips_once_in(&mut self, times: usize) -> bool {
        let slips = self.slips_left > 0 && self.random.one_in(times);
        self.slips_left -= usize::from(slips);
        slips
    }

    /// Whether a compound form may be written, which then counts.
    pub fn has_room(&mut self) -> bool {
        self.room = self.room.saturating_sub(1);
        self.room > 0
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }
}

fn with_helpers(text: &str, users: &str) -> String {
    HELPERS.iter().fold(text.to_owned(), |text, (key, helper)| {
        if text.contains(key) || users.contains(key) { format!("{helper}\n{text}") } else { text }
    })
}

fn with_imports(library: &str, text: &str) -> String {
    let more: String =
        IMPORTED.iter().filter(|own| text.contains(*own)).map(|own| format!(", {own}")).collect();
    format!("#include \"aldor\"\n{library}import from Boolean, Integer, String{more};\n{text}")
}

fn lines(statements: &[String]) -> String {
    statements.iter().map(|own| format!("{own};\n")).collect()
}

impl Program {
    pub fn new(seed: u64) -> Program {
        let mut random = Random(seed);
        let all: Vec<Feature> =
            FEATURES.iter().flat_map(|&(feature, weight)| vec![feature; weight]).collect();
        let features = (0..1 + random.below(3)).map(|_| random.among(&all)).collect();
        let (slips_left, room) = (random.among(&[0, 0, 0, 1, 1, 2]), 6 + random.below(10));
        let (mut writer, mut scope) =
            (Writer { random, features, slips_left, names: 0, room }, Scope::default());
        let count = 1 + writer.random.below(3);
        let opening: Vec<String> = (0..count).map(|_| writer.declaration(&mut scope)).collect();
        if !writer.random.one_in(10) {
            let rest = writer.statements(&mut scope, 4);
            return Program {
                unit: None,
                main: with_imports("", &with_helpers(&lines(&[opening, rest].concat()), "")),
            };
        }
        // A unit's variables are its own.
        scope.atoms.retain(|atom| !atom.is_assignable);
        let main = lines(&writer.statements(&mut scope, 4));
        Program {
            unit: Some(with_imports("", &with_helpers(&lines(&opening), &main))),
            main: with_imports("#library Unit \"unit.ao\"\nimport from Unit;\n", &main),
        }
    }
}
