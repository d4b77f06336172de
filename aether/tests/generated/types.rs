//! Chooses types, and spells each in one of the many ways that evaluate to it.

use crate::model::{ENTRY, PAIR, Type};
use crate::program::Generator;

impl Generator {
    /// A type, often one that is in use already, so that names get used.
    pub fn some_type(&mut self, depth: usize) -> Type {
        let values = self.scope.values.iter().map(|meaning| &meaning.ty);
        let known: Vec<Type> = values.chain(self.scope.types.iter().map(|named| &named.1)).cloned().collect();
        if depth > 0
            && self.random.one_in(3)
            && let Some(ty) = self.random.pick(&known)
        {
            return ty;
        }
        match self.random.below(if depth == 0 { 6 } else { 11 }) {
            0 | 1 => Type::Integer,
            2 => Type::String,
            3 => Type::Boolean,
            4 | 5 => Type::Row(self.random.below(4)),
            6 => Type::Record(PAIR, self.two_types(depth - 1)),
            7 => Type::Record(ENTRY, self.two_types(depth - 1)),
            8 => Type::Union(self.two_types(depth - 1)),
            _ => Type::Function(self.two_types(depth - 1)),
        }
    }

    /// The parts of a compound type.
    pub fn two_types(&mut self, depth: usize) -> Box<[Type; 2]> {
        Box::new([self.some_type(depth), self.some_type(depth)])
    }

    /// A type that differs from `ty` in one place.
    pub fn near_miss(&mut self, ty: &Type) -> Type {
        let mut other = ty.clone();
        match &mut other {
            Type::Integer => other = Type::String,
            Type::String | Type::Boolean => other = Type::Integer,
            Type::Row(length) => *length += 1,
            Type::Record(labels, _) if self.random.one_in(3) => {
                *labels = if *labels == PAIR { ENTRY } else { PAIR }
            }
            Type::Record(_, parts) | Type::Union(parts) | Type::Function(parts) => {
                let part = &mut parts[self.random.below(2)];
                *part = self.near_miss(part);
            }
        }
        other
    }

    /// An expression that evaluates to `ty`.
    pub fn spell(&mut self, ty: &Type) -> String {
        self.spelling(ty, 2)
    }

    fn spelling(&mut self, ty: &Type, detours: usize) -> String {
        let names: Vec<_> = self.scope.types.iter().filter(|named| named.1 == *ty).cloned().collect();
        if self.random.one_in(2)
            && let Some((name, _)) = self.random.pick(&names)
        {
            return name;
        }
        if detours == 0 || !self.random.one_in(3) {
            return self.constructor(ty, detours.saturating_sub(1));
        }
        let own = self.spelling(ty, detours - 1);
        match self.random.below(5) {
            0 => format!("Same({own})"),
            1 => format!("Deep({}, {own})", self.random.below(3)),
            form => {
                let (outcome, other) = (self.random.one_in(2), self.some_type(0));
                let (test, other) = (self.known_test(outcome), self.spelling(&other, 0));
                let (then, otherwise) = if outcome { (own, other) } else { (other, own) };
                match form {
                    2 => format!("(if {test} then {then} else {otherwise})"),
                    _ => format!("Pick({test}, {then}, {otherwise})"),
                }
            }
        }
    }

    fn constructor(&mut self, ty: &Type, detours: usize) -> String {
        let parts = match ty {
            Type::Integer | Type::String | Type::Boolean => return format!("{ty:?}"),
            Type::Row(length) => return format!("Row({})", self.index(*length)),
            Type::Record(_, parts) | Type::Union(parts) | Type::Function(parts) => parts,
        };
        let [first, second] = parts.each_ref().map(|part| self.spelling(part, detours));
        match (ty, self.random.one_in(2)) {
            (Type::Record(PAIR, _), true) => format!("Pair({first}, {second})"),
            (Type::Record([one, two], _), _) => format!("Record({one}: {first}, {two}: {second})"),
            (Type::Union(_), true) => format!("Either({first}, {second})"),
            (Type::Union(_), false) => format!("Union(lft: {first}, rgt: {second})"),
            (_, true) => format!("Arrow({first}, {second})"),
            (_, false) => format!("({first} -> {second})"),
        }
    }

    /// A constant expression whose value is `value`.
    pub fn index(&mut self, value: usize) -> String {
        let known: Vec<_> =
            self.scope.values.iter().filter_map(|own| Some((own.name.clone(), own.value?))).collect();
        if self.random.one_in(2)
            && let Some((name, own)) = self.random.pick(&known)
        {
            return match own.cmp(&value) {
                std::cmp::Ordering::Equal => name,
                std::cmp::Ordering::Less => format!("{name} + {}", value - own),
                std::cmp::Ordering::Greater => format!("{name} - {}", own - value),
            };
        }
        let part = self.random.below(value + 1);
        match self.random.below(6) {
            0 | 1 => format!("{part} + {}", value - part),
            2 => format!("{} - {part}", value + part),
            3 if value.is_multiple_of(2) => format!("twice({})", value / 2),
            _ => value.to_string(),
        }
    }

    fn known_test(&mut self, outcome: bool) -> String {
        let value = self.random.below(4);
        match self.random.below(3) {
            0 => outcome.to_string(),
            1 => format!("{} < {}", self.index(value), value + usize::from(outcome)),
            _ => format!("{} = {}", self.index(value), value + usize::from(!outcome)),
        }
    }
}
