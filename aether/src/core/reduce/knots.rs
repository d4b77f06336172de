//! Frees the values that refer to themselves.
//!
//! Values are counted references, and a value that is built only refers to older ones. So a circle needs a later
//! write: a slot or a field that is filled, or a remembered result that is handed out again. Those places are noted
//! here, and when the check ends, everything that they lead to is emptied.

use super::value::{Env, Fields, Frame, Stuck, Value};
use rustc_hash::FxHashSet;
use std::rc::{Rc, Weak};

/// Dead and repeated entries are dropped whenever the list has grown to twice what was left, or to this many.
const LEAST_PRUNED: usize = 1024;

/// Something that a circle may run through. It is not kept alive for that.
enum Knot {
    Frame(Weak<Frame>),
    Fields(Weak<Fields>),
    Stuck(Weak<Stuck>),
}

impl Knot {
    fn address(&self) -> *const () {
        match self {
            Knot::Frame(own) => own.as_ptr().cast(),
            Knot::Fields(own) => own.as_ptr().cast(),
            Knot::Stuck(own) => own.as_ptr().cast(),
        }
    }

    fn value(&self) -> Option<Value> {
        match self {
            Knot::Frame(own) => own.upgrade().map(Value::Domain),
            Knot::Fields(own) => own.upgrade().map(Value::Record),
            Knot::Stuck(own) => own.upgrade().map(Value::Neutral),
        }
    }
}

/// The places where a circle may have been closed.
#[derive(Default)]
pub struct Knots {
    all: Vec<Knot>,
    left_by_pruning: usize,
}

impl Knots {
    /// Notes that `value` has been put into `frame`.
    #[inline]
    pub fn note_slot(&mut self, frame: &Rc<Frame>, value: &Value) {
        if value.has_parts() {
            self.note(Knot::Frame(Rc::downgrade(frame)));
        }
    }

    /// Notes that `value` may become a part of itself.
    pub fn note_value(&mut self, value: &Value) {
        match value {
            Value::Domain(frame)
            | Value::Function(_, Some(frame))
            | Value::Structure(_, Some(frame))
            | Value::Category(_, Some(frame)) => self.note(Knot::Frame(Rc::downgrade(frame))),
            Value::Record(fields) | Value::Union(fields) => self.note(Knot::Fields(Rc::downgrade(fields))),
            Value::Neutral(stuck) => self.note(Knot::Stuck(Rc::downgrade(stuck))),
            _ => {}
        }
    }

    fn note(&mut self, knot: Knot) {
        if self.all.last().is_some_and(|last| last.address() == knot.address()) {
            return;
        }
        self.all.push(knot);
        if self.all.len() >= LEAST_PRUNED.max(2 * self.left_by_pruning) {
            self.all.retain(|knot| knot.value().is_some());
            self.all.sort_by_key(Knot::address);
            self.all.dedup_by_key(|knot| knot.address());
            self.left_by_pruning = self.all.len();
        }
    }

    /// Empties all that the knots and `roots` lead to. No value may be used afterwards.
    pub fn untie(&mut self, mut roots: Vec<Value>) {
        roots.extend(self.all.drain(..).filter_map(|knot| knot.value()));
        // What cannot be emptied has no circle of its own, but many ways may lead to it.
        let mut seen = FxHashSet::default();
        while let Some(value) = roots.pop() {
            let frame = |env: &Env| env.clone().map(Value::Domain);
            match value {
                Value::Domain(own) => {
                    roots.extend(own.slots.take().into_iter().filter(Value::has_parts));
                    roots.extend(frame(&own.parent).filter(|_| is_new(&own, &mut seen)));
                }
                Value::Function(_, env) | Value::Structure(_, env) | Value::Category(_, env) => {
                    roots.extend(env.map(Value::Domain))
                }
                Value::Record(fields) | Value::Union(fields) => roots.extend(fields.values.take()),
                Value::Thunk(thunk) => {
                    roots.extend(frame(&thunk.env).into_iter().chain([thunk.result.take()]))
                }
                Value::Generator(generator) => roots.extend(generator.take_parts()),
                Value::Polynomial(polynomial) if is_new(&polynomial, &mut seen) => {
                    roots.extend_from_slice(&polynomial.atoms)
                }
                Value::Neutral(stuck) if is_new(&stuck, &mut seen) => stuck.0.add_parts_to(&mut roots),
                _ => {}
            }
        }
    }
}

/// Whether `shared` is met for the first time. Nothing is allocated meanwhile, so no address is used twice.
fn is_new<T>(shared: &Rc<T>, seen: &mut FxHashSet<*const ()>) -> bool {
    let address = Rc::as_ptr(shared).cast();
    if Rc::strong_count(shared) == 1 { !seen.contains(&address) } else { seen.insert(address) }
}
