//! Generators, and the library's ranges.

use super::Oracle;
use super::control::Route;
use super::ending::{Cause, Obstacle, Ran, Role, Shape, Stop};
use super::frames::{Env, Frame};
use super::numbers::{like, whole_number};
use super::value::{Object, Parts, Text, Value};
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::problem::Fault;
use num_bigint::BigInt;
use num_traits::Signed;
use std::cell::Cell;
use std::rc::Rc;

pub struct Generator {
    /// The type of what it yields.
    pub element: Value,
    source: Cell<Source>,
    current: Parts,
    born: u64,
}

/// What a generator has still to do.
#[derive(Default)]
pub enum Source {
    #[default]
    Running,
    Ended,
    Code(TermId, Env, Route),
    /// A range, which is read when its first value is asked for.
    Segment(Rc<Object>),
    Count {
        next: Value,
        last: Option<BigInt>,
        step: BigInt,
    },
    Text(Rc<Text>, usize),
}

impl Oracle<'_, '_> {
    pub(super) fn new_generator(&mut self, element: Value, source: Source) -> Value {
        let (source, born) = (Cell::new(source), self.birth());
        Value::Generator(Rc::new(Generator { element, source, current: Parts::default(), born }))
    }

    pub(super) fn generate(&mut self, body: TermId, ty: TermId, env: &Env) -> Value {
        let element = match self.term(ty) {
            Term::Apply { arguments, .. } => self.engine.terms.list(arguments).first().copied(),
            _ => None,
        };
        let element = element.map_or(Value::Unknown, |element| self.observe(element, env));
        self.pass_over(body, env, true);
        self.new_generator(element, Source::Code(body, env.clone(), Route::new()))
    }

    fn generator_of(&mut self, value: &Value) -> Ran<Rc<Generator>> {
        match value.bare() {
            Value::Generator(generator) => Ok(Rc::clone(generator)),
            _ => Err(self.wrong_shape(value, Shape::Generator)),
        }
    }

    pub(super) fn current(&mut self, generator: &Value) -> Ran {
        self.generator_of(generator)?.current.get(0).ok_or_else(|| Fault::EndedGenerator.into())
    }

    /// Runs a generator up to its next value. Says whether there was one.
    pub(super) fn advance(&mut self, generator: &Value) -> Ran<bool> {
        let generator = self.generator_of(generator)?;
        self.note_change(generator.born)?;
        if self.depth >= super::CALL_DEPTH {
            return Err(Obstacle::TooDeep.into());
        }
        self.depth += 1;
        let outcome = self.resume(generator.source.take());
        self.depth -= 1;
        generator.source.set(Source::Ended);
        let Some((value, rest)) = outcome? else { return Ok(false) };
        generator.source.set(rest);
        let value = self.assert_at(value, &generator.element, Role::Element)?;
        generator.current.0.replace(vec![value]);
        Ok(true)
    }

    fn resume(&mut self, source: Source) -> Ran<Option<(Value, Source)>> {
        Ok(match source {
            Source::Running => return Err(Cause::Circular(None).into()),
            Source::Ended => None,
            Source::Code(body, env, mut route) => match self.step(body, &env, &mut route) {
                Err(Stop::Yield(own)) => Some((own.value, Source::Code(body, env, own.route))),
                Ok(_) | Err(Stop::Return(_)) => None,
                Err(Stop::Break | Stop::Iterate | Stop::Goto(_)) => return Err(Obstacle::Statement.into()),
                Err(stop) => return Err(stop),
            },
            Source::Segment(segment) => {
                self.note_read(segment.born);
                let [next, high, step] =
                    [0, 1, 2].map(|index| segment.fields.get(index).unwrap_or(Value::Unknown));
                let last = whole_number(&high).filter(|_| segment.tag.get() == 0);
                let step = whole_number(&step).ok_or(Obstacle::UnknownValue)?;
                return self.resume(Source::Count { next, last, step });
            }
            Source::Count { next, last, step } => {
                let number = whole_number(&next).ok_or(Obstacle::UnknownValue)?;
                let is_past = last
                    .as_ref()
                    .is_some_and(|last| if step.is_negative() { number < *last } else { number > *last });
                let following = like(&next, number + &step);
                (!is_past).then_some((next, Source::Count { next: following, last, step }))
            }
            Source::Text(text, at) => {
                self.note_read(text.born);
                let byte = text.bytes.borrow().get(at).copied().filter(|&byte| byte != 0);
                byte.map(|byte| (Value::Character(byte), Source::Text(text, at + 1)))
            }
        })
    }

    /// The exports of `IntegerSegment`.
    pub(super) fn on_segments(&mut self, domain: &Rc<Frame>, name: Name, arguments: &[Value]) -> Ran {
        if let Some(Value::Segment(segment)) = arguments.first() {
            self.note_read(segment.born);
        }
        let element = self.first_argument(domain);
        let field = |segment: &Object, index| segment.fields.get(index).unwrap_or(Value::Unknown);
        Ok(match (self.engine.program.names.bytes(name), arguments) {
            (b"..", [low, ..]) if !self.is_abstract(&element) => {
                let high = arguments.get(1).unwrap_or(low).clone();
                let fields = vec![low.clone(), high, like(low, 1.into())];
                let ty = Value::Domain(Rc::clone(domain));
                Value::Segment(self.new_object(ty, u32::from(arguments.len() == 1), fields))
            }
            // The library changes the range itself.
            (b"by", [Value::Segment(segment), step]) => {
                self.note_change(segment.born)?;
                segment.fields.0.replace(vec![field(segment, 0), field(segment, 1), step.clone()]);
                arguments[0].clone()
            }
            (b"low", [Value::Segment(segment)]) => field(segment, 0),
            (b"high", [Value::Segment(segment)]) => field(segment, 1),
            (b"step", [Value::Segment(segment)]) => field(segment, 2),
            (b"open?", [Value::Segment(segment)]) => Value::Boolean(segment.tag.get() == 1),
            (b"generator", [Value::Segment(segment)]) => {
                self.new_generator(element, Source::Segment(Rc::clone(segment)))
            }
            _ => return Err(Obstacle::CompiledCode(name).into()),
        })
    }
}
