//! The generator's own view of a program: types as they evaluate, and the names in scope.

/// A type after evaluation.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Integer,
    String,
    Boolean,
    Row(usize),
    /// Two fields, with their labels.
    Record(Labels, Box<[Type; 2]>),
    /// Two alternatives, labelled [`SIDES`].
    Union(Box<[Type; 2]>),
    /// A parameter and a result.
    Function(Box<[Type; 2]>),
}

/// The labels of a record or a union.
pub type Labels = [&'static str; 2];
/// The labels of `Pair`.
pub const PAIR: Labels = ["fst", "snd"];
/// The labels of the other records.
pub const ENTRY: Labels = ["key", "val"];
/// The labels of every union.
pub const SIDES: Labels = ["lft", "rgt"];

/// One meaning of a name.
#[derive(Clone)]
pub struct Meaning {
    pub name: String,
    /// The field to read, where a test has shown that a union has it.
    pub side: Option<&'static str>,
    pub ty: Type,
    /// The value of an integer constant that types may mention.
    pub value: Option<usize>,
}

impl Meaning {
    /// A constant or a parameter whose value the generator does not follow.
    pub fn new(name: &str, ty: &Type) -> Self {
        Meaning { name: name.into(), side: None, ty: ty.clone(), value: None }
    }
}

/// What is visible at one place.
#[derive(Clone, Default)]
pub struct Scope {
    pub values: Vec<Meaning>,
    pub types: Vec<(String, Type)>,
}

impl Scope {
    /// Takes away every meaning of `name`.
    pub fn hide(&mut self, name: &str) {
        self.values.retain(|meaning| meaning.name != name);
        self.types.retain(|named| named.0 != name);
    }

    /// Adds a parameter or a variable, which hides every outer meaning.
    pub fn shadow(&mut self, meaning: Meaning) {
        self.hide(&meaning.name);
        self.values.push(meaning);
    }

    /// Adds a constant, which overloads the outer meanings. A union's tested field is then out of reach.
    pub fn overload(&mut self, meaning: Meaning) {
        self.values.retain(|old| old.name != meaning.name || old.side.is_none());
        self.values.push(meaning);
    }
}

/// SplitMix64, so that a seed gives the same program everywhere.
#[derive(Clone)]
pub struct Random(pub u64);

impl Random {
    /// A number less than `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `items`, if there are any.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())].clone())
    }
}
