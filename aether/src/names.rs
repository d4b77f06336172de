//! Interned names and literal texts, shared by the program and the prelude.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::borrow::Cow;

/// An interned identifier or literal text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

macro_rules! known_names {
    ($($constant:ident = $text:literal,)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),+ }
        impl Name { $(pub const $constant: Name = Name(Known::$constant as u32);)+ }
        const KNOWN: &[&str] = &[$($text),+];
    };
}

known_names! {
    ANONYMOUS = "",
    ALDOR_LIB = "AldorLib",
    APPLY = "apply",
    ARROW = "->",
    BOOLEAN = "Boolean",
    BRACKET = "bracket",
    CASE = "case",
    CATEGORY = "Category",
    COERCE = "coerce",
    COROUTINE = "XGenerator",
    CONS = "cons",
    CROSS = "Cross",
    EMPTY = "empty",
    LIST = "List",
    DISPOSE = "dispose!",
    DOUBLE_FLOAT = "DoubleFloat",
    ENUMERATION = "Enumeration",
    EXIT = "Exit",
    EXPLODE = "explode",
    FALSE = "false",
    FLOAT_LITERAL = "float",
    GENERATOR = "Generator",
    GENERATOR_OF = "generator",
    INTEGER = "AldorInteger",
    INTEGER_ALIAS = "Integer",
    INTEGER_LITERAL = "integer",
    JOIN = "Join",
    LITERAL = "Literal",
    MACHINE_INTEGER = "MachineInteger",
    ONE = "1",
    POINTER = "Pointer",
    RECORD = "Record",
    RECORD_CONSTRUCTOR = "record",
    REFERENCE = "Ref",
    REP = "Rep",
    SELF = "%",
    SET = "set!",
    STRING = "String",
    STRING_LITERAL = "string",
    TEST = "test",
    RESULT = "result",
    TRUE = "true",
    TUPLE = "Tuple",
    TYPE = "Type",
    UNION = "Union",
    UNION_CONSTRUCTOR = "union",
    ZERO = "0",
}

/// The table of interned names.
pub struct Names(IndexSet<Box<[u8]>, FxBuildHasher>);

impl Names {
    pub fn new() -> Self {
        Names(KNOWN.iter().map(|text| text.as_bytes().into()).collect())
    }

    pub fn intern(&mut self, text: &[u8]) -> Name {
        Name(self.0.get_index_of(text).unwrap_or_else(|| self.0.insert_full(text.into()).0) as u32)
    }

    pub fn contains(&self, text: &[u8]) -> bool {
        self.0.contains(text)
    }

    pub fn bytes(&self, name: Name) -> &[u8] {
        &self.0[name.0 as usize]
    }

    pub fn text(&self, name: Name) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(name))
    }
}
