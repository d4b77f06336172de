//! The node tags, named as the Aldor compiler names them, and what each kind of node holds.

/// What the nodes of one [`Tag`] hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A name, and no children.
    Name,
    /// The text of a literal or comment, and no children.
    Text,
    /// Exactly this many children.
    Fixed(usize),
    /// This many children with roles of their own, then any number more.
    Variadic(usize),
}

impl Shape {
    /// Whether a node may have `count` children. The compiler crashes on any other number.
    pub fn allows(self, count: usize) -> bool {
        match self {
            Shape::Name | Shape::Text => count == 0,
            Shape::Fixed(exactly) => count == exactly,
            Shape::Variadic(at_least) => count >= at_least,
        }
    }
}

macro_rules! tags {
    ($($(#[$doc:meta])* $tag:ident: $shape:ident $(($count:literal))?,)*) => {
        /// The kind of a node. Children come in the order of the source form shown, unless it says otherwise.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Tag {
            $($(#[$doc])* $tag,)*
        }

        impl Tag {
            /// Every tag.
            pub const ALL: &[Tag] = &[$(Tag::$tag,)*];

            /// The tag's name in a dump.
            pub fn name(self) -> &'static str {
                match self {
                    $(Tag::$tag => stringify!($tag),)*
                }
            }

            /// What a node with this tag holds.
            pub fn shape(self) -> Shape {
                match self {
                    $(Tag::$tag => Shape::$shape $(($count))?,)*
                }
            }

            pub(crate) fn from_name(name: &[u8]) -> Option<Tag> {
                match str::from_utf8(name).ok()? {
                    $(stringify!($tag) => Some(Tag::$tag),)*
                    _ => None,
                }
            }
        }
    };
}

tags! {
    /// An absent child, written `()` in a dump.
    Nothing: Fixed(0),
    /// An identifier. Operators, `0` and `1` are identifiers too.
    Id: Name,
    /// An identifier that the compiler has tied to a meaning.
    IdSy: Name,
    /// A pattern variable, `?x`.
    Blank: Name,
    /// The text of a `++` or `+++` comment.
    DocText: Text,
    /// An integer literal, as typed: `16rFF`.
    LitInteger: Text,
    /// A floating-point literal, as typed.
    LitFloat: Text,
    /// A string literal, without its quotes and escapes.
    LitString: Text,
    /// `base add body`.
    Add: Fixed(2),
    /// `a and b`: the operands. The parser gives two.
    And: Variadic(0),
    /// `f(a, b)`, `a + b`, `r.x` or `[a]`: the operator, then the arguments.
    Apply: Variadic(1),
    /// `assert test`.
    Assert: Fixed(1),
    /// `left := right`.
    Assign: Fixed(2),
    /// `break label`.
    Break: Fixed(1),
    /// `import what from Builtin`.
    Builtin: Fixed(1),
    /// `expression :: type`.
    CoerceTo: Fixed(2),
    /// `body for x in xs`: the body, then the iterators.
    Collect: Variadic(1),
    /// `(a, b)`: the items.
    Comma: Variadic(0),
    /// `name: type`.
    Declare: Fixed(2),
    /// `default body`.
    Default: Fixed(1),
    /// `left == right`.
    Define: Fixed(2),
    /// `define body`.
    DDefine: Fixed(1),
    /// `delay expression`.
    Delay: Fixed(1),
    /// `do expression`.
    Do: Fixed(1),
    /// An expression, then its [`Tag::DocText`].
    Documented: Fixed(2),
    /// `type throw exceptions`.
    Except: Fixed(2),
    /// `test => value`.
    Exit: Fixed(2),
    /// `export what from origin` or `export what to destination`: what, origin, destination.
    Export: Fixed(3),
    /// `extend body`.
    Extend: Fixed(1),
    /// `fix body`.
    Fix: Fixed(1),
    /// `fluid body`: the declarations. The parser gives one.
    Fluid: Variadic(0),
    /// `for variable in source | filter`.
    For: Fixed(3),
    /// `import what from Foreign(language)`.
    ForeignImport: Fixed(2),
    /// `export what to destination`, where the destination is `Foreign` or `Foreign(language)`.
    ForeignExport: Fixed(2),
    /// `free body`: the declarations. The parser gives one.
    Free: Variadic(0),
    /// `generate to count of body`.
    Generate: Fixed(2),
    /// `goto label`.
    Goto: Fixed(1),
    /// `domain has category`.
    Has: Fixed(2),
    /// The type in `name :* type`.
    Hide: Fixed(1),
    /// `if test then a else b`.
    If: Fixed(3),
    /// `import what from origin`.
    Import: Fixed(2),
    /// `inline what from origin`.
    Inline: Fixed(2),
    /// `iterate label`.
    Iterate: Fixed(1),
    /// `@name expression`. The body of a named function carries its name as a label.
    Label: Fixed(2),
    /// `(parameters): result +-> body`.
    Lambda: Fixed(3),
    /// Definitions, then the expression that sees them. The grammar has no form for it.
    Let: Fixed(2),
    /// `local body`: the declarations. The parser gives one.
    Local: Variadic(0),
    /// `macro body`.
    Macro: Fixed(1),
    /// `left ==> right`.
    MDefine: Fixed(2),
    /// A macro's parameters, then its body.
    MLambda: Fixed(2),
    /// `never`.
    Never: Fixed(0),
    /// `not test`.
    Not: Fixed(1),
    /// `a or b`: the operands. The parser gives two.
    Or: Variadic(0),
    /// `(expression)`, before normalisation removes it.
    Paren: Fixed(1),
    /// `(parameters): result +->* body`, a function with packed arguments.
    PLambda: Fixed(3),
    /// `expression pretend type`.
    PretendTo: Fixed(2),
    /// `what$origin`.
    Qualify: Fixed(2),
    /// A quoted expression. The grammar has no form for it.
    Quote: Fixed(1),
    /// `throw exception`.
    Raise: Fixed(1),
    /// `ref expression`.
    Reference: Fixed(1),
    /// `for x in xs repeat body`: the body, then the iterators.
    Repeat: Variadic(1),
    /// `expression @ type`.
    RestrictTo: Fixed(2),
    /// `return value`.
    Return: Fixed(1),
    /// `select value in cases`.
    Select: Fixed(2),
    /// `{ a; b }`: the statements.
    Sequence: Variadic(0),
    /// An expression used as a condition. It has no spelling of its own.
    Test: Fixed(1),
    /// `try expression catch name in handler finally cleanup`.
    Try: Fixed(4),
    /// A whole compilation unit.
    Unit: Fixed(1),
    /// `expression where context`: the context, then the expression.
    Where: Fixed(2),
    /// `while test`.
    While: Fixed(1),
    /// `base with body`.
    With: Fixed(2),
    /// `yield value`.
    Yield: Fixed(1),
}
