//! How tightly each form of Aldor binds, and what each place in a form can hold without parentheses.

/// The levels of the grammar, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `import`, `local`, a label.
    Declaration,
    Where,
    /// `==`, `:=`, `+->`.
    Binding,
    /// `if`, `=>`, `repeat`, `return`.
    Statement,
    /// `x for x in xs`.
    Collection,
    /// `x: T`, and a block.
    Typed,
    /// `and`, `or`, `/\`.
    Logic,
    Relation,
    Segment,
    Sum,
    Quotient,
    Product,
    Power,
    /// `::`, `@`, `pretend`.
    Cast,
    Arrow,
    Qualification,
    /// `with`, `add`.
    Domain,
    Not,
    Call,
    Atom,
}

/// A place that an expression is printed into.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The loosest form that fits.
    pub level: Level,
    /// What comes next, which the right edge of the expression must not disturb.
    pub next: Next,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// A closing bracket, or a token such as `==` or `then` that may follow anything.
    Harmless,
    /// An `else`, which an `if` without one would take for its own.
    Else,
    /// A token such as `->` or `repeat`, before which the compiler ends a statement that ends in `}`.
    Operator,
}

impl Slot {
    pub const ANY: Slot = Slot::closed(Level::Declaration);

    pub const fn closed(level: Level) -> Slot {
        Slot { level, next: Next::Harmless }
    }

    pub const fn before_operator(level: Level) -> Slot {
        Slot { level, next: Next::Operator }
    }

    /// The slot for the last part of a form that stands in this one.
    pub const fn last(self, level: Level) -> Slot {
        Slot { level, next: self.next }
    }
}

/// The level of an infix operator, and the loosest forms that fit to its left and right.
#[derive(Clone, Copy)]
pub struct Infix {
    pub level: Level,
    pub left: Level,
    pub right: Level,
}

impl Infix {
    pub const LOGIC: Infix = Infix::leftward(Level::Logic, Level::Relation);
    pub const RELATION: Infix = Infix::leftward(Level::Relation, Level::Segment);
    pub const CAST: Infix = Infix::leftward(Level::Cast, Level::Arrow);

    const fn leftward(level: Level, right: Level) -> Infix {
        Infix { level, left: level, right }
    }

    const fn rightward(level: Level, left: Level) -> Infix {
        Infix { level, left, right: level }
    }

    /// The grammar of the operator called `name`, if it is one.
    pub fn named(name: &[u8]) -> Option<Infix> {
        Some(match name {
            b"\\/" | b"/\\" => Infix::LOGIC,
            b"=" | b"~=" | b"^=" | b">=" | b">" | b">>" | b"<=" | b"<" | b"<<" | b"is" | b"isnt"
            | b"case" => Infix::RELATION,
            b".." | b"by" => Infix::leftward(Level::Segment, Level::Sum),
            b"+" | b"-" | b"+-" => Infix::leftward(Level::Sum, Level::Quotient),
            b"mod" | b"quo" | b"rem" | b"exquo" => Infix::leftward(Level::Quotient, Level::Product),
            b"*" | b"/" | b"\\" => Infix::leftward(Level::Product, Level::Power),
            b"**" | b"^" => Infix::rightward(Level::Power, Level::Cast),
            b"->" | b"<-" | b"->*" => Infix::rightward(Level::Arrow, Level::Qualification),
            _ => return None,
        })
    }

    pub fn is_also_prefix(self) -> bool {
        matches!(self.level, Level::Sum | Level::Relation)
    }

    pub fn is_also_postfix(self) -> bool {
        self.level == Level::Segment
    }
}
