//! Definitions, assignments, control flow and iterators.

use super::{Parsed, Parser};
use crate::source::Outcome;
use crate::source::forest::{Children, Forest, Syntax};
use crate::source::token::Kind;
use crate::{Style, Tag};

/// The node made by a keyword that is followed by one statement and nothing else.
fn wrapping(kind: Kind) -> Option<Tag> {
    Some(match kind {
        Kind::Repeat => Tag::Repeat,
        Kind::Do => Tag::Do,
        Kind::Delay => Tag::Delay,
        Kind::Ref => Tag::Reference,
        Kind::Assert => Tag::Assert,
        Kind::Yield => Tag::Yield,
        Kind::Throw => Tag::Raise,
        _ => return None,
    })
}

fn style_of(keyword: Kind) -> Style {
    if matches!(keyword, Kind::XFor | Kind::XGenerate) { Style::Coroutine } else { Style::Plain }
}

impl Parser<'_> {
    fn starts_iterator(&self) -> bool {
        matches!(self.kind(), Kind::For | Kind::XFor | Kind::While)
    }

    fn starts_flow(&self) -> bool {
        use Kind::*;
        let is_keyword = matches!(
            self.kind(),
            If | Try | Select | Generate | XGenerate | Iterate | Break | Return | Goto | Never
        );
        is_keyword || self.starts_iterator() || wrapping(self.kind()).is_some()
    }

    pub(super) fn starts_statement(&self) -> bool {
        self.starts_flow() || self.starts_infixed()
    }

    pub(super) fn comma_item(&mut self) -> Parsed {
        // The commonest item need not pass through every level of precedence.
        if self.kind() == Kind::Name
            && matches!(self.tokens[self.next + 1].kind, Kind::Comma | Kind::CloseParen)
        {
            return self.atom();
        }
        let start = self.here();
        let body = self.binding()?;
        if !self.accept(Kind::Where) {
            return Ok(body);
        }
        let context = self.nested(Self::comma_item)?;
        Ok(self.node(Tag::Where, &[context, body], start))
    }

    /// A statement, with any number of `left ==` or `left :=` before it.
    pub(super) fn binding(&mut self) -> Parsed {
        self.nested(|parser| {
            if parser.starts_flow() {
                return parser.flow();
            }
            let start = parser.here();
            let left = parser.infixed()?;
            if let Some(bound) = parser.bound(left, start, Self::binding)? {
                return Ok(bound);
            }
            let collection = parser.collected(left, start)?;
            if !parser.accept(Kind::Implies) {
                return Ok(collection);
            }
            let (test, value) = (parser.test(collection), parser.binding()?);
            Ok(parser.node(Tag::Exit, &[test, value], start))
        })
    }

    /// `left == right` or one of its kin, if that comes next.
    pub(super) fn bound(
        &mut self,
        left: Syntax,
        start: u32,
        right: fn(&mut Self) -> Parsed,
    ) -> Outcome<Option<Syntax>> {
        let tag = match self.kind() {
            Kind::Assign => Tag::Assign,
            Kind::Define => Tag::Define,
            Kind::MacroArrow => Tag::MDefine,
            Kind::MapsTo => Tag::Lambda,
            Kind::MapsToStar => Tag::PLambda,
            _ => return Ok(None),
        };
        self.advance();
        let right = right(self)?;
        Ok(Some(match tag {
            Tag::Lambda | Tag::PLambda => self.node(tag, &[left, Forest::NOTHING, right], start),
            _ => self.node(tag, &[left, right], start),
        }))
    }

    /// The cases of a `select` or a `catch`.
    fn cases(&mut self) -> Parsed {
        self.nested(|parser| {
            let start = parser.here();
            let left = parser.infixed()?;
            parser.bound(left, start, Self::cases)?.map_or_else(|| parser.collected(left, start), Ok)
        })
    }

    /// A statement that begins with a keyword.
    fn flow(&mut self) -> Parsed {
        let start = self.here();
        if self.starts_iterator() {
            let mut parts = self.iterators()?;
            self.expect(Kind::Repeat, "`repeat`")?;
            parts.insert(0, self.binding()?);
            return Ok(self.node(Tag::Repeat, &parts, start));
        }
        let keyword = self.advance().kind;
        let (tag, parts): (Tag, &[Syntax]) = match (keyword, wrapping(keyword)) {
            (_, Some(Tag::Assert)) => (Tag::Assert, &[self.binding().map(|condition| self.test(condition))?]),
            (_, Some(tag)) => (tag, &[self.binding()?]),
            (Kind::If, _) => (Tag::If, &self.conditional()?),
            (Kind::Try, _) => (Tag::Try, &self.attempt()?),
            (Kind::Select, _) => {
                let value = self.binding()?;
                self.expect(Kind::In, "`in`")?;
                (Tag::Select, &[value, self.cases()?])
            }
            (Kind::Generate | Kind::XGenerate, _) => {
                let bound = |parser: &mut Self| {
                    parser.comma_item().and_then(|count| parser.expect(Kind::Of, "`of`").map(|()| count))
                };
                (Tag::Generate, &[self.after(Kind::To, bound)?, self.binding()?])
            }
            (Kind::Iterate, _) => (Tag::Iterate, &[self.optional_name()]),
            (Kind::Break, _) => (Tag::Break, &[self.optional_name()]),
            (Kind::Goto, _) => (Tag::Goto, &[self.name()?]),
            (Kind::Return, _) if self.starts_infixed() => {
                let value_start = self.here();
                (Tag::Return, &[self.infixed().and_then(|value| self.collected(value, value_start))?])
            }
            (Kind::Return, _) => (Tag::Return, &[Forest::NOTHING]),
            _ => (Tag::Never, &[]),
        };
        let node = self.node(tag, parts, start);
        Ok(self.styled(node, style_of(keyword)))
    }

    fn conditional(&mut self) -> Outcome<[Syntax; 3]> {
        let condition = self.comma_item()?;
        self.expect(Kind::Then, "`then`")?;
        Ok([self.test(condition), self.binding()?, self.after(Kind::Else, Self::binding)?])
    }

    fn attempt(&mut self) -> Outcome<[Syntax; 4]> {
        let body = self.binding()?;
        self.expect(Kind::Catch, "`catch`")?;
        let (mut name, mut handler) = (Forest::NOTHING, Forest::NOTHING);
        if self.starts_infixed() {
            name = self.signature()?;
            self.expect(Kind::In, "`in`")?;
            handler = self.cases()?;
        }
        Ok([body, name, handler, self.after(Kind::Finally, Self::binding)?])
    }

    /// `body`, with the iterators that follow it.
    fn collected(&mut self, body: Syntax, start: u32) -> Parsed {
        if !self.starts_iterator() {
            return Ok(body);
        }
        let mut parts = self.iterators()?;
        parts.insert(0, body);
        Ok(self.node(Tag::Collect, &parts, start))
    }

    fn iterators(&mut self) -> Outcome<Children> {
        let mut iterators = Children::new();
        while self.starts_iterator() {
            let keyword = self.advance();
            let tested = |parser: &mut Self| parser.infixed().map(|condition| parser.test(condition));
            let iterator = if keyword.kind == Kind::While {
                let condition = tested(self)?;
                self.node(Tag::While, &[condition], keyword.at.start)
            } else {
                let variable = self.loop_variable()?;
                self.expect(Kind::In, "`in`")?;
                let parts = [variable, self.infixed()?, self.after(Kind::Bar, tested)?];
                self.node(Tag::For, &parts, keyword.at.start)
            };
            iterators.push(self.styled(iterator, style_of(keyword.kind)));
        }
        Ok(iterators)
    }

    fn loop_variable(&mut self) -> Parsed {
        let tag = match self.kind() {
            Kind::Free => Tag::Free,
            Kind::Local => Tag::Local,
            Kind::Fluid => Tag::Fluid,
            _ => return self.infixed(),
        };
        let (start, variable) = (self.advance().at.start, self.infixed()?);
        Ok(self.node(tag, &[variable], start))
    }
}
