//! What a proof takes for granted of code that it has not followed, until the whole program is known.
//!
//! These are plain values, so they outlive the check that made them: the next check of the same program learns which
//! were false, and an interface file passes the rest on to the units that import it.

use serde::{Deserialize, Serialize};

/// A name, as its text.
pub type Spelling = Box<[u8]>;

/// The outermost form of a type, as far as its text tells.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Form {
    Any,
    /// Any type but `()`.
    Value,
    /// The type `()`.
    Nothing,
    /// Its values are domains or categories.
    Sort,
    /// A domain that is, or inherits from, an `add` of this name.
    Named(Spelling),
    /// A record, a union, an enumeration or several values.
    Data,
    Function,
}

/// The outline of a type. No value has two types whose skeletons do not overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Skeleton {
    /// A type that is not known to be a function type.
    Plain(Form),
    Function {
        parameters: Vec<Form>,
        result: Form,
    },
}

/// One thing that is taken for granted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Reliance {
    /// No function that is passed around at such a type has effects.
    Functions(Skeleton),
    /// No such export has effects, in any domain that has the named `category`.
    Exports { export: Usage, category: Option<Spelling> },
    /// No field with this label is assigned.
    Field(Spelling),
    /// No union's field is assigned.
    Tags,
    /// No string is changed in place.
    Text,
    /// No list of the library's is changed in place.
    Lists,
}

/// An export, and how many times in a row it is called.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Usage {
    pub name: Spelling,
    pub ty: Skeleton,
    pub calls: u8,
}

impl Form {
    fn overlaps(&self, other: &Form) -> bool {
        match (self, other) {
            (Form::Any, _) | (_, Form::Any) => true,
            (Form::Value, other) | (other, Form::Value) => *other != Form::Nothing,
            _ => self == other,
        }
    }

    /// The name of the domain, or `?`.
    pub fn spelling(&self) -> &[u8] {
        if let Form::Named(name) = self { name } else { b"?" }
    }
}

impl Skeleton {
    /// Nothing is known.
    pub const ANY: Skeleton = Skeleton::Plain(Form::Any);

    pub fn overlaps(&self, other: &Skeleton) -> bool {
        match (self, other) {
            (Skeleton::Plain(own), Skeleton::Plain(other)) => own.overlaps(other),
            (Skeleton::Plain(form), _) | (_, Skeleton::Plain(form)) => form.overlaps(&Form::Function),
            (
                Skeleton::Function { parameters, result },
                Skeleton::Function { parameters: others, result: other },
            ) => {
                parameters.len() == others.len()
                    && result.overlaps(other)
                    && parameters.iter().zip(others).all(|(a, b)| a.overlaps(b))
            }
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self, Skeleton::Function { .. })
    }

    /// Whether it is that of a function from anything to types.
    pub fn gives_types(&self) -> bool {
        matches!(self, Skeleton::Function { result: Form::Sort, .. })
    }
}
