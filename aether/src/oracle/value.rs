//! The oracle's values. Each tells the type that made it, and a type is a value too.

use super::frames::{Env, Frame};
use super::generators::Generator;
use crate::blocks::DefId;
use crate::core::TermId;
use crate::names::Name;
use num_bigint::BigInt;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

#[derive(Clone)]
pub enum Value {
    /// A type that could not be evaluated, or a proof that rests on an axiom. Every assertion passes on it.
    Unknown,
    /// The value `()`.
    Nothing,
    Boolean(bool),
    Integer(Rc<BigInt>),
    Machine(i64),
    Float(f64),
    Character(u8),
    Text(Rc<Text>),
    Literal(Name),
    Writer(Stream),
    /// `endnl` or `flush`, by what it writes.
    Manipulator(Option<u8>),
    /// A record, a union or a value of an enumeration.
    Object(Rc<Object>),
    /// A range. Its fields are its two ends and its step, and its tag is set if it is open.
    Segment(Rc<Object>),
    /// Several values, a `Cross` or a `Tuple`.
    Several(Rc<Parts>),
    Generator(Rc<Generator>),
    Closure(TermId, Env),
    /// An export of the library or of the language, with its domain.
    Primitive(Name, Rc<Value>),
    Guarded(Rc<Guarded>),
    Tagged(Rc<Tagged>),
    /// `Type`, `Category` or `Exit`.
    Sort(TermId),
    /// A function type, or a type that is a list of fields.
    Structure(TermId, Env),
    Category(TermId, Env),
    /// The frame of an `add`.
    Domain(Rc<Frame>),
    /// An axiom, at the arguments that it has had so far, and its type there.
    Axiom(DefId, Rc<Parts>, Rc<Value>),
    /// A parameter of two dependent types that are being compared.
    Fresh(u32, u32),
    /// A type that was passed as an argument. It may be part of its own definition, so it waits until it is needed.
    Later(Rc<Later>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

/// A string's storage. As in the library, the string ends at the first NUL.
pub struct Text {
    pub bytes: RefCell<Vec<u8>>,
    pub born: u64,
}

pub struct Object {
    pub ty: Value,
    pub tag: Cell<u32>,
    /// Empty for `nil`, and for a union that has been disposed of.
    pub fields: Parts,
    pub born: u64,
}

/// A function that is used at the type `map`, which is asserted at each call.
pub struct Guarded {
    pub function: Value,
    pub map: TermId,
    pub env: Env,
    pub layers: u32,
}

/// A value of an abstract type: its domain, and what is left when every `Rep` is opened.
pub struct Tagged {
    pub domain: Value,
    pub bare: Value,
}

pub struct Later {
    pub term: TermId,
    pub env: Env,
    pub result: OnceCell<Value>,
}

/// A list of values, which may nest to any depth.
#[derive(Default)]
pub struct Parts(pub RefCell<Vec<Value>>);

impl Parts {
    pub fn new(values: Vec<Value>) -> Parts {
        Parts(RefCell::new(values))
    }

    pub fn get(&self, index: usize) -> Option<Value> {
        self.0.borrow().get(index).cloned()
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.0.borrow().clone()
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        ast_import::with_stack(|| drop(self.0.take()));
    }
}

impl Text {
    pub fn visible(&self) -> Vec<u8> {
        self.bytes.borrow().iter().copied().take_while(|&byte| byte != 0).collect()
    }
}

impl Value {
    pub fn integer(number: impl Into<BigInt>) -> Value {
        Value::Integer(Rc::new(number.into()))
    }

    pub fn several(values: Vec<Value>) -> Value {
        if values.is_empty() { Value::Nothing } else { Value::Several(Rc::new(Parts::new(values))) }
    }

    /// The values that it consists of, if it is several or none.
    pub fn components(&self) -> Option<Vec<Value>> {
        match self.bare() {
            Value::Nothing => Some(Vec::new()),
            Value::Several(parts) => Some(parts.to_vec()),
            _ => None,
        }
    }

    /// The value without the abstract type that it may have.
    pub fn bare(&self) -> &Value {
        if let Value::Tagged(tagged) = self { &tagged.bare } else { self }
    }

    /// The value without its abstract type and its guards.
    pub fn plain(&self) -> &Value {
        let mut value = self.bare();
        while let Value::Guarded(guarded) = value {
            value = &guarded.function;
        }
        value
    }

    pub fn is_type(&self) -> bool {
        matches!(self, Value::Sort(_) | Value::Structure(..) | Value::Category(..) | Value::Domain(_))
    }

    pub fn is_function(&self) -> bool {
        matches!(self, Value::Closure(..) | Value::Primitive(..) | Value::Guarded(_))
    }

    /// Whether nothing can be told of it.
    pub fn is_vague(&self) -> bool {
        matches!(self, Value::Unknown | Value::Axiom(..) | Value::Fresh(..) | Value::Later(_))
    }

    /// Whether it holds no other value.
    pub fn is_scalar(&self) -> bool {
        use Value::*;
        matches!(self, Nothing | Boolean(_) | Integer(_) | Machine(_) | Float(_) | Character(_) | Text(_))
    }
}

/// What has been written to since it was made, and so may hold itself. Those circles are cut when the run ends.
#[derive(Default)]
pub struct Knots {
    frames: Vec<Weak<Frame>>,
    objects: Vec<Weak<Object>>,
}

fn remember<T>(known: &mut Vec<Weak<T>>, holder: &Rc<T>) {
    if Rc::weak_count(holder) > 0 {
        return;
    }
    if known.len() == known.capacity() {
        known.retain(|own| own.strong_count() > 0);
        known.reserve(known.len());
    }
    known.push(Rc::downgrade(holder));
}

impl Knots {
    pub fn note_frame(&mut self, frame: &Rc<Frame>) {
        remember(&mut self.frames, frame);
    }

    pub fn note_object(&mut self, object: &Rc<Object>) {
        remember(&mut self.objects, object);
    }
}

impl Drop for Knots {
    fn drop(&mut self) {
        self.frames.iter().filter_map(Weak::upgrade).for_each(|frame| frame.clear());
        self.objects.iter().filter_map(Weak::upgrade).for_each(|object| drop(object.fields.0.take()));
    }
}
