//! The tokens of Aldor source.

use crate::Symbol;
use crate::places::Extent;

/// The precedence levels of the operators that programs can define, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Lattice,
    Relation,
    Segment,
    Plus,
    Quotient,
    Times,
    Power,
    Arrow,
}

macro_rules! kinds {
    ($($kind:ident = $($spelling:literal)|+,)* ; $($level:ident = $($operator:literal)|+,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($kind,)*
            Operator(Level),
            Name,
            Integer,
            Float,
            String,
            /// A `+++` comment.
            CommentBefore,
            /// A `++` comment.
            CommentAfter,
            NewLine,
            StartPile,
            EndPile,
            /// The start of an indented block.
            Indent,
            /// The break between two of its statements.
            Align,
            Outdent,
            End,
        }

        impl Kind {
            /// The keyword or sign that is spelt `text`.
            pub fn of(text: &[u8]) -> Option<Kind> {
                match text {
                    $($($spelling)|+ => Some(Kind::$kind),)*
                    $($($operator)|+ => Some(Kind::Operator(Level::$level)),)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    Add = b"add",
    And = b"and",
    Assert = b"assert",
    Break = b"break",
    Catch = b"catch" | b"but",
    Default = b"default",
    DefineKeyword = b"define",
    Delay = b"delay",
    Do = b"do",
    Else = b"else",
    Export = b"export",
    Extend = b"extend",
    Finally = b"finally" | b"always",
    Fix = b"fix",
    Fluid = b"fluid",
    For = b"for",
    Free = b"free",
    From = b"from",
    Generate = b"generate",
    Goto = b"goto",
    Has = b"has",
    If = b"if",
    Import = b"import",
    In = b"in",
    Inline = b"inline",
    Iterate = b"iterate",
    Local = b"local",
    Macro = b"macro",
    Never = b"never",
    Not = b"not",
    Of = b"of",
    Or = b"or",
    Pretend = b"pretend",
    Ref = b"ref",
    Repeat = b"repeat",
    Return = b"return",
    Select = b"select",
    Then = b"then",
    Throw = b"throw" | b"except",
    To = b"to",
    Try = b"try",
    Where = b"where",
    While = b"while",
    With = b"with",
    XFor = b"xfor",
    XGenerate = b"xgenerate",
    Yield = b"yield",
    Quote = b"'",
    Comma = b",",
    Semicolon = b";",
    Dollar = b"$",
    At = b"@",
    Assign = b":=",
    Colon = b":",
    ColonStar = b":*",
    Coerce = b"::",
    Dot = b".",
    Define = b"==",
    MacroArrow = b"==>",
    Implies = b"=>",
    MapsTo = b"+->",
    MapsToStar = b"+->*",
    Bar = b"|",
    OpenBracket = b"[",
    OpenBrace = b"{",
    OpenParen = b"(",
    CloseBracket = b"]",
    CloseBrace = b"}",
    CloseParen = b")",
    SignName = b"#" | b"~",
    Reserved = b"let" | b"rule" | b"`" | b"&" | b"||" | b"[|" | b"{|" | b"(|" | b"|]" | b"|}" | b"|)",
    ;
    Lattice = b"/\\" | b"\\/",
    Relation = b"=" | b"~=" | b"^=" | b">=" | b">" | b">>" | b"<=" | b"<" | b"<<" | b"is" | b"isnt" | b"case",
    Segment = b".." | b"by",
    Plus = b"+" | b"-" | b"+-",
    Quotient = b"mod" | b"quo" | b"rem" | b"exquo",
    Times = b"*" | b"/" | b"\\",
    Power = b"**" | b"^",
    Arrow = b"->" | b"<-" | b"->*",
}

impl Kind {
    pub fn is_opener(self) -> bool {
        matches!(self, Kind::OpenBracket | Kind::OpenBrace | Kind::OpenParen)
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Kind::CloseBracket | Kind::CloseBrace | Kind::CloseParen)
    }

    /// Whether the token can only go on with the statement before it.
    pub fn continues(self) -> bool {
        use Kind::*;
        let is_word =
            matches!(self, And | Catch | Else | Finally | From | In | Of | Or | Pretend | Then | To | Where);
        let is_sign = matches!(
            self,
            Comma
                | Dollar
                | Assign
                | Colon
                | ColonStar
                | Coerce
                | Dot
                | Define
                | MacroArrow
                | MapsTo
                | MapsToStar
        );
        is_word || is_sign || self.is_closer()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// For a name, an operator, a literal or a comment, what it says.
    pub text: Option<Symbol>,
    pub at: Extent,
}

impl Token {
    /// A token that the layout implies, at the end of this one.
    pub fn implied(self, kind: Kind) -> Token {
        Token { kind, text: None, at: Extent { start: self.at.end, ..self.at } }
    }
}
