//! The library's domains whose values the oracle has, their constants, and where each operation is computed.

use super::Oracle;
use super::ending::{Cause, Obstacle, Ran};
use super::frames::Frame;
use super::numbers::{on_booleans, on_floats, on_integers, read_integer};
use super::text::on_characters;
use super::value::{Stream, Value};
use crate::core::{LiteralType, Term};
use crate::names::Name;
use crate::problem::Fault;
use num_traits::ToPrimitive;
use smallvec::SmallVec;
use std::io::Write;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basic {
    Boolean,
    Integer,
    Machine,
    Float,
    Character,
    String,
    Literal,
    Writer,
    Manipulator,
    Tuple,
    Generator,
    Segment,
}

const BASICS: [(Basic, &str); 12] = [
    (Basic::Integer, "AldorInteger"),
    (Basic::Boolean, "Boolean"),
    (Basic::Machine, "MachineInteger"),
    (Basic::Float, "DoubleFloat"),
    (Basic::Character, "Character"),
    (Basic::String, "String"),
    (Basic::Literal, "Literal"),
    (Basic::Writer, "TextWriter"),
    (Basic::Manipulator, "WriterManipulator"),
    (Basic::Tuple, "Tuple"),
    (Basic::Generator, "Generator"),
    (Basic::Segment, "IntegerSegment"),
];

impl Basic {
    /// The domain of `value`, if that takes no arguments.
    pub fn of(value: &Value) -> Option<Basic> {
        Some(match value {
            Value::Boolean(_) => Basic::Boolean,
            Value::Integer(_) => Basic::Integer,
            Value::Machine(_) => Basic::Machine,
            Value::Float(_) => Basic::Float,
            Value::Character(_) => Basic::Character,
            Value::Text(_) => Basic::String,
            Value::Literal(_) => Basic::Literal,
            Value::Writer(_) => Basic::Writer,
            Value::Manipulator(_) => Basic::Manipulator,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        BASICS.iter().find(|own| own.0 == self).map_or("", |own| own.1)
    }
}

impl Oracle<'_, '_> {
    pub(super) fn basic(&self, domain: &Frame) -> Option<Basic> {
        let program = &self.engine.program;
        let owner = program.blocks[domain.block].owner.filter(|&owner| program.is_library(owner))?;
        let name = program.names.bytes(program.definitions[owner].name);
        BASICS.iter().find(|own| own.1.as_bytes() == name).map(|own| own.0)
    }

    pub(super) fn library_domain(&mut self, name: Name) -> Value {
        let term = self.engine.library_type(name);
        self.observe(term, &None)
    }

    pub(super) fn literal(&mut self, kind: LiteralType, text: Name) -> Ran {
        match self.replaced_literal(kind, text)? {
            Some(value) => Ok(value),
            None => self.read_literal(kind, text),
        }
    }

    /// A literal is an export too, so an extension of its domain may have replaced it.
    fn replaced_literal(&mut self, kind: LiteralType, text: Name) -> Ran<Option<Value>> {
        let program = &self.engine.program;
        let is_extended = |base| program.extensions_of(base).iter().any(|&own| !program.is_library(own));
        if !program.library(kind.domain()).is_some_and(is_extended) {
            return Ok(None);
        }
        let Value::Domain(domain) = self.library_domain(kind.domain()) else { return Ok(None) };
        let name = match (kind, text) {
            (LiteralType::Integer | LiteralType::Machine, Name::ZERO | Name::ONE) => text,
            (LiteralType::Integer | LiteralType::Machine, _) => Name::INTEGER_LITERAL,
            (LiteralType::Float, _) => Name::FLOAT_LITERAL,
            (LiteralType::String | LiteralType::Literal, _) => Name::STRING_LITERAL,
        };
        for level in self.levels(&domain)?.iter() {
            if let Value::Domain(add) = &level.source
                && let &[id] = self.engine.program.table(add.block, name)
                && !self.is_library_domain(add)
                && !self.engine.program.definitions[id].local
            {
                let value = self.lookup(id, &Some(Rc::clone(add)))?;
                return if name == text { Ok(value) } else { self.call(&value, vec![Value::Literal(text)]) }
                    .map(Some);
            }
        }
        Ok(None)
    }

    fn read_literal(&mut self, kind: LiteralType, name: Name) -> Ran {
        let text = self.engine.program.names.bytes(name);
        let value = match kind {
            LiteralType::Literal => Some(Value::Literal(name)),
            LiteralType::String => Some(self.new_text(text.to_vec())),
            LiteralType::Float => String::from_utf8_lossy(text).parse().ok().map(Value::Float),
            LiteralType::Integer => read_integer(text)?.map(Value::integer),
            // The library reads one that is too large as the greatest.
            LiteralType::Machine => {
                read_integer(text)?.map(|own| Value::Machine(own.to_i64().unwrap_or(i64::MAX)))
            }
        };
        value.ok_or_else(|| Fault::UnreadableLiteral(name).into())
    }

    /// The export of the library or of the language that has the type `ty`.
    pub(super) fn compiled_export(&mut self, domain: Value, name: Name, ty: &Value) -> Ran {
        let compiled = || Err(Obstacle::CompiledCode(name).into());
        let basic = if let Value::Domain(frame) = &domain { self.basic(frame) } else { None };
        if matches!(ty, Value::Structure(map, _) if matches!(self.term(*map), Term::Map { .. })) {
            return Ok(Value::Primitive(name, Rc::new(domain)));
        }
        if basic != Some(Basic::Boolean) && !self.engine.program.computes_library() {
            return compiled();
        }
        Ok(match (basic, self.engine.program.names.bytes(name)) {
            (Some(Basic::Integer), digit @ (b"0" | b"1")) => Value::integer(u8::from(digit == b"1")),
            (Some(Basic::Machine), digit @ (b"0" | b"1")) => Value::Machine((digit == b"1").into()),
            (Some(Basic::Float), digit @ (b"0" | b"1")) => Value::Float(u8::from(digit == b"1").into()),
            (Some(Basic::Boolean), word @ (b"true" | b"false")) => Value::Boolean(word == b"true"),
            (Some(Basic::Integer | Basic::Machine | Basic::Float), b"commutative?") => Value::Boolean(true),
            (Some(Basic::Machine), b"max") => Value::Machine(i64::MAX),
            (Some(Basic::Machine), b"min") => Value::Machine(i64::MIN),
            (Some(Basic::Machine), b"bytes") => Value::Machine(8),
            (Some(Basic::Character), b"newline") => Value::Character(b'\n'),
            (Some(Basic::Character), b"space") => Value::Character(b' '),
            (Some(Basic::Character), b"tab") => Value::Character(b'\t'),
            (Some(Basic::Character), b"null") => Value::Character(0),
            (Some(Basic::String), b"empty") => self.new_text(Vec::new()),
            (Some(Basic::String), b"firstIndex") => Value::Machine(0),
            (Some(Basic::Writer), b"stdout") => Value::Writer(Stream::Output),
            (Some(Basic::Writer), b"stderr") => Value::Writer(Stream::Error),
            (Some(Basic::Manipulator), b"endnl") => Value::Manipulator(Some(b'\n')),
            (Some(Basic::Manipulator), b"flush") => Value::Manipulator(None),
            (None, b"nil") if matches!(domain, Value::Structure(..)) => self.nil(domain),
            _ => return compiled(),
        })
    }

    /// Calls an operation of the library. Its guard has asserted the types of the arguments.
    #[inline(never)]
    pub(super) fn primitive(&mut self, domain: &Value, name: Name, arguments: &[Value]) -> Ran {
        let compiled = || Obstacle::CompiledCode(name).into();
        let is_concrete = !matches!(arguments, [Value::Tagged(_)]);
        let arguments: Vec<Value> = arguments.iter().map(|own| own.bare().clone()).collect();
        let word = SmallVec::<[u8; 16]>::from_slice(self.engine.program.names.bytes(name));
        let (word, arguments) = (&word[..], &arguments[..]);
        if !self.engine.program.computes_library() && !matches!(arguments, [Value::Boolean(_), ..]) {
            return Err(compiled());
        }
        let frame = match (word, arguments, domain) {
            (b"<<", [Value::Writer(stream), value], _) | (b"write!", [value, Value::Writer(stream)], _) => {
                let bytes = self.printed(value).ok_or_else(compiled)?;
                return self.write(*stream, &bytes);
            }
            (b"flush!", [Value::Writer(stream)], _) => {
                self.note_change(0)?;
                self.output.flush().map_err(Cause::Output)?;
                return Ok(Value::Writer(*stream));
            }
            (b"toString", [value], _) if is_concrete => {
                return self.printed(value).map(|bytes| self.new_text(bytes)).ok_or_else(compiled);
            }
            (_, _, Value::Domain(frame)) => frame,
            _ => return self.on_objects(name, arguments),
        };
        let result = match (self.basic(frame).ok_or_else(compiled)?, word, arguments) {
            (Basic::Integer, b"integer", [Value::Literal(text)]) => {
                Some(self.read_literal(LiteralType::Integer, *text)?)
            }
            (Basic::Machine, b"integer", [Value::Literal(text)]) => {
                Some(self.read_literal(LiteralType::Machine, *text)?)
            }
            (Basic::Float, b"float", [Value::Literal(text)]) => {
                Some(self.read_literal(LiteralType::Float, *text)?)
            }
            (Basic::String, b"string", [Value::Literal(text)]) => {
                Some(self.read_literal(LiteralType::String, *text)?)
            }
            (Basic::Boolean, ..) => on_booleans(word, arguments),
            (basic @ (Basic::Integer | Basic::Machine), ..) => {
                on_integers(basic == Basic::Machine, word, arguments)?
            }
            (Basic::Float, ..) => on_floats(word, arguments),
            (Basic::Character, ..) => on_characters(word, arguments),
            (Basic::String, ..) => self.on_strings(name, arguments)?,
            (Basic::Segment, ..) => Some(self.on_segments(frame, name, arguments)?),
            (Basic::Generator, b"next!", [generator]) if self.advance(generator)? => {
                Some(self.current(generator)?)
            }
            (Basic::Generator, b"next!", _) => return Err(Fault::EndedGenerator.into()),
            (Basic::Tuple, b"length", [tuple]) => {
                tuple.components().map(|own| Value::Machine(own.len() as i64))
            }
            (Basic::Tuple, b"element", [tuple, Value::Machine(place)]) => {
                let index = usize::try_from(*place).ok().and_then(|place| place.checked_sub(1));
                let element = index.and_then(|index| tuple.components()?.get(index).cloned());
                Some(element.ok_or(Fault::OutsideTuple)?)
            }
            _ => None,
        };
        result.ok_or_else(compiled)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> Ran {
        self.note_change(0)?;
        let written = match stream {
            Stream::Output => self.output.write_all(bytes),
            Stream::Error => std::io::stderr().write_all(bytes),
        };
        written.map_err(Cause::Output)?;
        Ok(Value::Writer(stream))
    }
}
