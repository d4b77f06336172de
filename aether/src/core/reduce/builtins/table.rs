//! Which name is which builtin.

use crate::core::reduce::value::Value;
use crate::core::terms::LiteralType;
use std::cmp::Ordering;

/// A type of `Machine`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Char,
    XByte,
    HInt,
    SInt,
    BInt,
    SFlo,
    DFlo,
    Arr,
    Ptr,
    Other,
}

impl Kind {
    pub fn named(name: &[u8]) -> Kind {
        match name {
            b"Bool" => Kind::Bool,
            b"Char" => Kind::Char,
            b"XByte" => Kind::XByte,
            b"HInt" => Kind::HInt,
            b"SInt" | b"Word" => Kind::SInt,
            b"BInt" => Kind::BInt,
            b"SFlo" => Kind::SFlo,
            b"DFlo" => Kind::DFlo,
            b"Arr" => Kind::Arr,
            b"Ptr" => Kind::Ptr,
            _ => Kind::Other,
        }
    }

    /// The literals that give its values.
    pub fn literal(self) -> Option<LiteralType> {
        match self {
            Kind::SInt => Some(LiteralType::Machine),
            Kind::BInt => Some(LiteralType::Integer),
            Kind::SFlo | Kind::DFlo => Some(LiteralType::Float),
            _ => None,
        }
    }
}

/// What is done to an array, once the type of its elements has been given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnArray {
    New,
    Get,
    Set,
}

/// What a builtin does. Its kinds say to what.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Equal,
    NotEqual,
    Less,
    AtMost,
    IsZero,
    IsPositive,
    IsNegative,
    IsEven,
    IsOdd,
    IsSingle,
    IsNil,
    IsDigit,
    IsLetter,
    Not,
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Negate,
    Multiply,
    MultiplyAdd,
    Divide,
    Power,
    PowerModulo,
    Length,
    Bit,
    ShiftUp,
    ShiftDown,
    Next,
    Previous,
    Quotient,
    Remainder,
    QuotientAndRemainder,
    Gcd,
    AddModulo,
    SubtractModulo,
    DoubleMultiply,
    DoubleDivide,
    AddStep,
    MultiplyStep,
    Upper,
    Lower,
    Convert,
    Assemble,
    Dissemble,
    Truncate,
    Fraction,
    SquareRoot,
    ForElements(OnArray),
    NewArray,
    Element,
    StoreElement,
    Dispose,
    Halt,
    Constant(i16),
    PutCharacter,
    PutText,
    Format,
    Flush,
}

impl From<OnArray> for Action {
    fn from(action: OnArray) -> Action {
        match action {
            OnArray::New => Action::NewArray,
            OnArray::Get => Action::Element,
            OnArray::Set => Action::StoreElement,
        }
    }
}

impl Action {
    /// The outcome of a comparison whose operands are in this order.
    pub fn compares(self, ordering: Ordering) -> Option<Value> {
        Some(Value::Boolean(match self {
            Action::Equal | Action::IsZero => ordering.is_eq(),
            Action::NotEqual => ordering.is_ne(),
            Action::Less | Action::IsNegative => ordering.is_lt(),
            Action::AtMost => ordering.is_le(),
            Action::IsPositive => ordering.is_gt(),
            _ => return None,
        }))
    }
}

/// The export of `Machine` with this name and so many parameters.
pub fn operation(name: &[u8], arity: usize) -> Option<Action> {
    use Action::*;
    Some(match (name, arity) {
        (b"=", _) => Equal,
        (b"~=", _) => NotEqual,
        (b"<", _) => Less,
        (b"<=", _) => AtMost,
        (b"zero?", _) => IsZero,
        (b"positive?", _) => IsPositive,
        (b"negative?", _) => IsNegative,
        (b"even?", _) => IsEven,
        (b"odd?", _) => IsOdd,
        (b"single?", _) => IsSingle,
        (b"nil?", _) => IsNil,
        (b"digit?", _) => IsDigit,
        (b"letter?", _) => IsLetter,
        (b"~", _) => Not,
        (b"/\\", _) => And,
        (b"\\/", _) => Or,
        (b"xor", _) => Xor,
        (b"+", _) => Add,
        (b"-", 2) => Subtract,
        (b"-", 1) => Negate,
        (b"*", _) => Multiply,
        (b"*+", _) => MultiplyAdd,
        (b"/", _) => Divide,
        (b"^", _) => Power,
        (b"mod^", _) => PowerModulo,
        (b"length", _) => Length,
        (b"bit", _) => Bit,
        (b"shiftUp", _) => ShiftUp,
        (b"shiftDown", _) => ShiftDown,
        (b"next", _) => Next,
        (b"prev", _) => Previous,
        (b"quo", _) => Quotient,
        (b"rem" | b"mod", _) => Remainder,
        (b"divide", _) => QuotientAndRemainder,
        (b"gcd", _) => Gcd,
        (b"mod+", _) => AddModulo,
        (b"mod-", _) => SubtractModulo,
        (b"double*", _) => DoubleMultiply,
        (b"doubleDivide", _) => DoubleDivide,
        (b"plusStep", _) => AddStep,
        (b"timesStep", _) => MultiplyStep,
        (b"upper", _) => Upper,
        (b"lower", _) => Lower,
        (b"convert" | b"char" | b"ord", _) => Convert,
        (b"assemble", _) => Assemble,
        (b"dissemble", _) => Dissemble,
        (b"truncate", _) => Truncate,
        (b"fraction", _) => Fraction,
        (b"array", _) => ForElements(OnArray::New),
        (b"get", _) => ForElements(OnArray::Get),
        (b"set!", _) => ForElements(OnArray::Set),
        (b"dispose!", _) => Dispose,
        (b"halt", _) => Halt,
        _ => return None,
    })
}

/// The function of the run-time system or of C with this name.
pub fn foreign(name: &[u8]) -> Option<Action> {
    Some(match name {
        b"ArrNew" => Action::NewArray,
        b"ArrElt" => Action::Element,
        b"ArrSet" => Action::StoreElement,
        b"stdoutFile" => Action::Constant(1),
        b"stderrFile" => Action::Constant(2),
        // A run can be repeated.
        b"randomSeed" => Action::Constant(20_011),
        b"fputc" => Action::PutCharacter,
        b"fputs" | b"fputss" => Action::PutText,
        b"formatSInt" | b"formatBInt" => Action::Format,
        b"fflush" => Action::Flush,
        b"pow" => Action::Power,
        b"sqrt" => Action::SquareRoot,
        _ => return None,
    })
}

/// The constant of `Machine` with this name and kind.
pub fn constant(name: &[u8], kind: Kind) -> Option<Value> {
    Some(match (name, kind) {
        (b"true" | b"false", _) => Value::Boolean(name == b"true"),
        (b"space", _) => Value::Character(b' '),
        (b"newline", _) => Value::Character(b'\n'),
        (b"tab", _) => Value::Character(b'\t'),
        (b"nil", _) => Value::Token,
        (b"0" | b"1", Kind::BInt) => Value::Integer((name == b"1").into()),
        (b"0" | b"1", Kind::SFlo | Kind::DFlo) => Value::Float((name == b"1").into()),
        (b"0" | b"1", _) => Value::Machine((name == b"1").into()),
        (b"max", Kind::SInt) => Value::Machine(i64::MAX),
        (b"min", Kind::SInt) => Value::Machine(i64::MIN),
        (b"max", Kind::HInt) => Value::Machine(i16::MAX.into()),
        (b"min", Kind::HInt) => Value::Machine(i16::MIN.into()),
        (b"max", Kind::XByte) => Value::Machine(u8::MAX.into()),
        (b"min", Kind::XByte) => Value::Machine(0),
        (b"max", Kind::DFlo) => Value::Float(f64::MAX),
        (b"min", Kind::DFlo) => Value::Float(f64::MIN_POSITIVE),
        (b"epsilon", Kind::DFlo) => Value::Float(f64::EPSILON),
        (b"max", Kind::SFlo) => Value::Float(f32::MAX.into()),
        (b"min", Kind::SFlo) => Value::Float(f32::MIN_POSITIVE.into()),
        (b"epsilon", Kind::SFlo) => Value::Float(f32::EPSILON.into()),
        _ => return None,
    })
}
