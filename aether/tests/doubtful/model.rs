//! What the generator believes of a program. It is naive on purpose: equal text is an equal value, whatever has
//! happened in between. A sound checker must refuse the programs where that matters.

/// A Boolean expression, and its value if the generator thinks that it knows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub text: String,
    pub belief: Option<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Boolean,
    Integer,
    String,
    Segment,
    /// `Integer` if the test holds, and otherwise `String`.
    Pick(Test),
    /// A domain of the program, or a type parameter.
    Named(String),
    /// A function of no arguments.
    Thunk(Box<Type>),
    Record(&'static str, Box<Type>),
    /// Its fields are `num` and `str`.
    Union,
    Generator(Box<Type>),
    Cross,
    Tuple,
}

impl Type {
    pub fn text(&self) -> String {
        match self {
            Type::Boolean => "Boolean".into(),
            Type::Integer => "Integer".into(),
            Type::String => "String".into(),
            Type::Segment => "IntegerSegment(Integer)".into(),
            Type::Pick(test) => format!("Pick({})", test.text),
            Type::Named(name) => name.clone(),
            Type::Thunk(result) => format!("(() -> {})", result.text()),
            Type::Record(label, field) => format!("Record({label}: {})", field.text()),
            Type::Union => "Union(num: Integer, str: String)".into(),
            Type::Generator(element) => format!("Generator({})", element.text()),
            Type::Cross => "Cross(Integer, Integer)".into(),
            Type::Tuple => "Tuple(Integer)".into(),
        }
    }

    /// The type of an export, as it is seen from outside `domain`.
    pub fn of_domain(&self, domain: &Domain) -> Type {
        match self {
            Type::Pick(test) if test.text.contains('%') => {
                Type::Pick(Test { text: test.text.replace('%', &domain.text), belief: domain.flag })
            }
            Type::Named(name) => Type::Named(name.replace('%', &domain.text)),
            Type::Thunk(result) => Type::Thunk(Box::new(result.of_domain(domain))),
            other => other.clone(),
        }
    }
}

/// An expression that is at hand.
#[derive(Clone)]
pub struct Atom {
    pub text: String,
    pub ty: Type,
    /// The value of the Boolean that it is, holds or gives.
    pub belief: Option<bool>,
    pub is_assignable: bool,
}

impl Atom {
    pub fn new(text: impl Into<String>, ty: &Type, belief: Option<bool>) -> Atom {
        Atom { text: text.into(), ty: ty.clone(), belief, is_assignable: false }
    }

    /// The atom itself, and what calling it or reading its field leads to.
    fn with_parts(self) -> impl Iterator<Item = Atom> {
        std::iter::successors(Some(self), |Atom { text, ty, belief, .. }| match ty {
            Type::Thunk(result) => Some(Atom::new(format!("(({text})())"), result, *belief)),
            Type::Record(label, field) => {
                Some(Atom { is_assignable: true, ..Atom::new(format!("(({text}).{label})"), field, *belief) })
            }
            _ => None,
        })
    }
}

/// The exports that domains draw on. They are few, so that heirs, extensions and defaults meet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Export {
    Flag,
    Ask,
    Word,
    /// Its type depends on `flag`.
    Item,
    /// Its type depends on `flag` through a type function.
    Fetch,
    Make,
    Open,
}

#[derive(Clone, Default)]
pub struct Category {
    pub text: String,
    pub exports: Vec<Export>,
    pub defaults: Vec<Export>,
}

#[derive(Clone, Default)]
pub struct Domain {
    pub text: String,
    /// The name and the parameters, if it can be extended.
    pub header: Option<String>,
    pub exports: Vec<Export>,
    pub categories: Vec<String>,
    /// More that it has where the test holds.
    pub conditional: Option<(String, Category)>,
    pub representation: Option<Type>,
    pub flag: Option<bool>,
}

/// What is visible at one place.
#[derive(Clone, Default)]
pub struct Scope {
    pub atoms: Vec<Atom>,
    pub domains: Vec<Domain>,
    pub categories: Vec<Category>,
    /// The names of types, each with what it is believed to be.
    pub types: Vec<(String, Type)>,
    /// The tests that lead here.
    pub facts: Vec<(String, bool)>,
    /// The tests that have been written, which are worth writing again.
    pub tests: Vec<Test>,
    /// Statements that change something.
    pub actions: Vec<String>,
    pub depth: usize,
}

impl Scope {
    pub fn belief(&self, test: &Test) -> Option<bool> {
        self.facts.iter().rfind(|fact| fact.0 == test.text).map(|fact| fact.1).or(test.belief)
    }

    pub fn assuming(&self, test: &Test, outcome: bool) -> Scope {
        let mut inner = self.inner();
        inner.facts.push((test.text.clone(), outcome));
        inner
    }

    pub fn inner(&self) -> Scope {
        Scope { depth: self.depth + 1, ..self.clone() }
    }

    /// `ty`, as far as it is believed to evaluate.
    pub fn resolved(&self, ty: &Type) -> Type {
        match ty {
            Type::Pick(test) => {
                self.belief(test).map_or(ty.clone(), |own| if own { Type::Integer } else { Type::String })
            }
            _ => ty.clone(),
        }
    }

    pub fn exports_of(&self, domain: &Domain) -> Vec<Export> {
        let granted = domain.conditional.iter().filter(|own| self.facts.contains(&(own.0.clone(), true)));
        domain.exports.iter().chain(granted.flat_map(|own| &own.1.exports)).copied().collect()
    }

    /// Every expression at hand, the latest last.
    pub fn reachable(&self) -> Vec<Atom> {
        let exports = self.domains.iter().flat_map(|domain| {
            self.exports_of(domain).into_iter().filter_map(move |export| export.used_from(domain))
        });
        exports.chain(self.atoms.iter().cloned()).flat_map(Atom::with_parts).collect()
    }
}

/// SplitMix64, so that a seed means the same program everywhere.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn among<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of `items`, more often a late one, so that a program uses what it has just defined.
    pub fn recent<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        let count = items.len();
        (count > 0).then(|| items.swap_remove(self.below(count).max(self.below(count))))
    }
}
