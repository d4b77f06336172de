//! Values: what terms reduce to.
//!
//! Full reduction gives a literal, a record, a closure or a domain. Partial reduction stops at a neutral
//! value. An environment holds no computed neutral value, only thunks and variables, because what a
//! neutral value reduces to depends on the branch in which it is asked.

use super::builtins::Builtin;
use super::polynomial::Polynomial;
use super::primitives::Primitive;
use crate::blocks::{BlockId, DefId};
use crate::core::memo::Validity;
use crate::core::terms::TermId;
use crate::names::Name;
use ast_import::with_stack;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use smallvec::SmallVec;
use std::cell::{Cell, Ref, RefCell};
use std::mem::take;
use std::rc::Rc;

/// The innermost frame. Outside every frame, a parameter stands for itself.
pub type Env = Option<Rc<Frame>>;

/// What an array or a range has in place of the type that it was built at.
pub const CHANGEABLE: TermId = TermId::EXIT;

/// The arguments of a call, or the slots of a frame.
pub type Values = SmallVec<[Value; 3]>;

#[derive(Clone, Default)]
pub enum Value {
    /// A slot that has no value yet.
    #[default]
    Unset,
    /// A slot whose value is being computed.
    Busy,
    /// The result of a statement, or of an axiom that is run as a proof.
    Token,
    Boolean(bool),
    Integer(i64),
    /// An integer that does not fit in 64 bits.
    Big(Rc<BigInt>),
    Machine(i64),
    Float(f64),
    Character(u8),
    Text(Rc<Bytes>),
    /// `Type`, `Category` or `Exit`.
    Sort(TermId),
    /// A lambda term and its environment.
    Function(TermId, Env),
    /// A function, record, union or cross type, and its environment.
    Structure(TermId, Env),
    Category(TermId, Env),
    /// A domain is the frame of its `add`.
    Domain(Rc<Frame>),
    /// An operation of the library, and the export that it is.
    Primitive(Primitive, TermId),
    /// An operation of `Machine`, or a foreign function that the libraries need.
    Builtin(Builtin),
    /// A record, several values, or an array.
    Record(Rc<Fields>),
    /// A value of a union or of an enumeration.
    Union(Rc<Fields>),
    Generator(Rc<super::generators::Generator>),
    Thunk(Rc<Thunk>),
    /// A parameter that has not been looked up in what the branch knows.
    Variable(DefId),
    /// A parameter, an axiom or an opaque constant.
    Atom(DefId),
    /// A variable that a comparison made up.
    Fresh(u32),
    Neutral(Rc<Stuck>),
    Polynomial(Rc<Polynomial>),
    /// The result of reading a variable or of an effect. It equals nothing, not even itself.
    Unstable,
}

impl Value {
    pub fn integer(value: BigInt) -> Value {
        value.to_i64().map_or_else(|| Value::Big(Rc::new(value)), Value::Integer)
    }

    pub fn text(bytes: Vec<u8>) -> Value {
        Value::Text(Rc::new(Bytes(RefCell::new(bytes))))
    }

    pub fn record(values: Values, ty: TermId) -> Value {
        Value::Record(Fields::new(values, ty, 0))
    }

    pub fn union(tag: u32, content: Value, ty: TermId) -> Value {
        Value::Union(Fields::new(Values::from_elem(content, 1), ty, tag))
    }

    #[inline(always)]
    pub fn thunk(term: TermId, env: Env) -> Value {
        Value::Thunk(Thunk::new(term, env))
    }

    /// A clone. The commonest kinds take no call.
    #[inline(always)]
    pub fn shared(&self) -> Value {
        match self {
            Value::Thunk(thunk) => Value::Thunk(Rc::clone(thunk)),
            Value::Fresh(number) => Value::Fresh(*number),
            Value::Integer(number) => Value::Integer(*number),
            _ => self.clone(),
        }
    }

    /// The number that an `Integer` or a `MachineInteger` is.
    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Value::Integer(value) | Value::Machine(value) => Some((*value).into()),
            Value::Big(value) => Some((**value).clone()),
            _ => None,
        }
    }

    /// Whether reduction stopped short of a full value.
    pub fn is_partial(&self) -> bool {
        matches!(
            self,
            Value::Atom(_) | Value::Fresh(_) | Value::Neutral(_) | Value::Polynomial(_) | Value::Unstable
        )
    }

    /// Whether it may refer to other values.
    #[inline]
    pub fn has_parts(&self) -> bool {
        match self {
            Value::Function(_, env) | Value::Structure(_, env) | Value::Category(_, env) => env.is_some(),
            Value::Domain(_) | Value::Record(_) | Value::Union(_) | Value::Generator(_) => true,
            Value::Thunk(_) | Value::Neutral(_) | Value::Polynomial(_) => true,
            _ => false,
        }
    }

    pub fn neutral(&self) -> Option<&Neutral> {
        match self {
            Value::Neutral(stuck) => Some(&stuck.0),
            _ => None,
        }
    }
}

/// An operation that cannot go on without the value of something unknown.
#[derive(Default)]
pub enum Neutral {
    #[default]
    Never,
    Apply {
        head: Value,
        arguments: Values,
    },
    Select {
        from: Value,
        index: u32,
        label: Name,
    },
    Export {
        domain: Value,
        name: Name,
        ty: Value,
    },
    Case {
        union: Value,
        index: u32,
        count: u32,
    },
    Not(Value),
    /// `p = 0`, and whether `p` is a machine integer.
    Zero(Value, bool),
    /// `p > 0`.
    Positive(Value),
    Has {
        domain: Value,
        category: Value,
    },
    /// An `if`, an `and` or an `or` term, whose test is `condition`.
    Branch {
        condition: Value,
        term: TermId,
        env: Env,
    },
    /// Statements, which only a running program carries out.
    Suspended {
        term: TermId,
        env: Env,
    },
}

impl Neutral {
    /// Appends the values that it holds, with an environment as its innermost frame.
    pub fn add_parts_to(&self, parts: &mut Vec<Value>) {
        match self {
            Neutral::Never => {}
            Neutral::Apply { head, arguments } => parts.extend(arguments.iter().chain([head]).cloned()),
            Neutral::Select { from: only, .. }
            | Neutral::Case { union: only, .. }
            | Neutral::Not(only)
            | Neutral::Zero(only, _)
            | Neutral::Positive(only) => parts.push(only.clone()),
            Neutral::Export { domain, ty: other, .. } | Neutral::Has { domain, category: other } => {
                parts.extend([domain.clone(), other.clone()])
            }
            Neutral::Branch { condition, env, .. } => {
                parts.extend(env.clone().map(Value::Domain).into_iter().chain([condition.clone()]))
            }
            Neutral::Suspended { env, .. } => parts.extend(env.clone().map(Value::Domain)),
        }
    }
}

/// An array of characters. The NUL that ends a string may be left out.
pub struct Bytes(pub RefCell<Vec<u8>>);

impl Bytes {
    /// The string that it holds.
    pub fn text(&self) -> Ref<'_, [u8]> {
        Ref::map(self.0.borrow(), |bytes| bytes.split(|&byte| byte == 0).next().unwrap_or_default())
    }
}

/// A neutral value on the heap.
pub struct Stuck(pub Neutral);

/// The values of one activation of a block.
pub struct Frame {
    pub block: BlockId,
    pub parent: Env,
    pub slots: RefCell<Values>,
}

impl Frame {
    #[inline(always)]
    pub fn new(block: BlockId, parent: Env, slots: Values) -> Rc<Frame> {
        Rc::new(Frame { block, parent, slots: RefCell::new(slots) })
    }
}

/// The frames of an environment, innermost first.
pub fn frames(env: &Env) -> impl Iterator<Item = &Rc<Frame>> {
    std::iter::successors(env.as_ref(), |frame| frame.parent.as_ref())
}

/// The frame of `block` in `env`.
#[inline]
pub fn find_frame(env: &Env, block: BlockId) -> Option<&Rc<Frame>> {
    frames(env).find(|frame| frame.block == block)
}

/// The fields of a record, several values, or the content of a union.
pub struct Fields {
    pub values: RefCell<Values>,
    /// The type that it was built at, for showing it. `()` for several values.
    pub ty: TermId,
    /// Which branch a union holds.
    pub tag: Cell<u32>,
}

impl Fields {
    fn new(values: Values, ty: TermId, tag: u32) -> Rc<Fields> {
        Rc::new(Fields { values: RefCell::new(values), ty, tag: Cell::new(tag) })
    }

    pub fn get(&self, index: usize) -> Option<Value> {
        self.values.borrow().get(index).cloned()
    }
}

/// A value that is computed when it is first needed. It keeps its written form.
pub struct Thunk {
    pub term: TermId,
    pub env: Env,
    pub result: RefCell<Value>,
    /// Where `result` holds.
    pub validity: Cell<Validity>,
}

impl Thunk {
    #[inline(always)]
    pub fn new(term: TermId, env: Env) -> Rc<Thunk> {
        Rc::new(Thunk { term, env, result: RefCell::default(), validity: Cell::new(Validity::Everywhere) })
    }
}

// A chain of values may be millions long, so each link makes room on the stack before it lets go.

impl Drop for Stuck {
    fn drop(&mut self) {
        // A thunk makes its own room.
        if !matches!(&self.0, Neutral::Apply { head: Value::Fresh(_), arguments } if matches!(arguments[..], [Value::Thunk(_)]))
        {
            with_stack(|| drop(take(&mut self.0)));
        }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        let (slots, is_last) = (self.slots.get_mut(), |frame: &Rc<Frame>| Rc::strong_count(frame) == 1);
        while let Some(value) = slots.pop() {
            match value {
                Value::Integer(_) | Value::Machine(_) | Value::Boolean(_) | Value::Fresh(_) => {
                    std::mem::forget(value)
                }
                Value::Thunk(thunk) if Rc::strong_count(&thunk) > 1 => drop(thunk),
                value => with_stack(|| drop(value)),
            }
        }
        if self.parent.as_ref().is_some_and(is_last) {
            with_stack(|| self.parent = None);
        }
    }
}

impl Drop for Fields {
    fn drop(&mut self) {
        with_stack(|| self.values.get_mut().clear());
    }
}

impl Drop for Thunk {
    fn drop(&mut self) {
        if !matches!(self.result.get_mut(), Value::Unset) {
            with_stack(|| drop(take(self.result.get_mut())));
        }
    }
}
