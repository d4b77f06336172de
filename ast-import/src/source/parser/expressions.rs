//! Operators, applications and atoms, from the loosest binding to the tightest.

use super::{Parsed, Parser};
use crate::source::Outcome;
use crate::source::forest::{Children, Forest, Syntax};
use crate::source::token::{Kind, Level};
use crate::{Style, Tag};

impl Parser<'_> {
    fn starts_atom(&self) -> bool {
        matches!(self.kind(), Kind::Name | Kind::SignName | Kind::Integer | Kind::Float | Kind::String)
    }

    fn starts_enclosure(&self) -> bool {
        matches!(self.kind(), Kind::OpenParen | Kind::OpenBracket | Kind::Quote)
    }

    fn starts_application(&self) -> bool {
        self.starts_atom() || self.starts_enclosure() || self.kind() == Kind::Not
    }

    /// Whether the next token can begin the right operand of an operator of `level`.
    fn starts_operand(&self, level: Level) -> bool {
        let is_sign = level < Level::Plus && self.kind() == Kind::Operator(Level::Plus);
        is_sign || self.starts_application() || matches!(self.kind(), Kind::With | Kind::Add)
    }

    pub(super) fn starts_infixed(&self) -> bool {
        self.starts_operand(Level::Arrow) || self.starts_block() || matches!(self.kind(), Kind::Operator(_))
    }

    /// A block, or an operation with or without `: type`.
    pub(super) fn infixed(&mut self) -> Parsed {
        if self.starts_block() {
            return self.block();
        }
        let (start, operation) = (self.here(), self.operation()?);
        self.with_type(operation, start)
    }

    pub(super) fn with_type(&mut self, declared: Syntax, start: u32) -> Parsed {
        if !matches!(self.kind(), Kind::Colon | Kind::ColonStar) {
            return Ok(declared);
        }
        let (colon, mut ty) = (self.advance(), self.conversions()?);
        if colon.kind == Kind::ColonStar {
            ty = self.node(Tag::Hide, &[ty], colon.at.start);
        }
        Ok(self.node(Tag::Declare, &[declared, ty], start))
    }

    /// An expression of operators, or an operator on its own.
    pub(super) fn operation(&mut self) -> Parsed {
        if let Kind::Operator(level) = self.kind() {
            let (start, before) = (self.here(), self.next);
            let operator = self.operator()?;
            if !(matches!(level, Level::Relation | Level::Plus) && self.starts_operand(level)) {
                return self.converted(operator, start);
            }
            self.next = before;
        }
        self.binary(Level::Lattice)
    }

    /// An operator, perhaps with `$domain`.
    fn operator(&mut self) -> Parsed {
        let (start, operator) = (self.here(), self.leaf(Tag::Id));
        self.qualified(operator, start, Self::molecule)
    }

    fn qualified(&mut self, what: Syntax, start: u32, origin: fn(&mut Self) -> Parsed) -> Parsed {
        if !self.accept(Kind::Dollar) {
            return Ok(what);
        }
        let origin = self.nested(|parser| {
            let (start, first) = (parser.here(), origin(parser)?);
            parser.qualified(first, start, origin)
        })?;
        Ok(self.node(Tag::Qualify, &[what, origin], start))
    }

    /// The level of the next token as an infix operator, up to powers.
    fn infix_level(&self) -> Option<Level> {
        match self.kind() {
            Kind::And | Kind::Or => Some(Level::Lattice),
            Kind::Has => Some(Level::Relation),
            Kind::Operator(level) if level != Level::Arrow => Some(level),
            _ => None,
        }
    }

    /// The right operand of an operator of `level`. Only powers group to the right.
    fn operand(&mut self, level: Level) -> Parsed {
        match level {
            Level::Lattice => self.binary(Level::Relation),
            Level::Relation => self.binary(Level::Segment),
            Level::Segment => self.binary(Level::Plus),
            Level::Plus => self.binary(Level::Quotient),
            Level::Quotient => self.binary(Level::Times),
            _ => self.nested(|parser| parser.binary(Level::Power)),
        }
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn binary(&mut self, loosest: Level) -> Parsed {
        let start = self.here();
        let (mut left, mut tightest) = match self.kind() {
            Kind::Operator(level @ (Level::Relation | Level::Plus)) if level >= loosest => {
                let parts = [self.operator()?, self.operand(level)?];
                (self.node(Tag::Apply, &parts, start), level)
            }
            _ => (self.conversions()?, Level::Power),
        };
        while let Some(level) = self.infix_level().filter(|level| (loosest..=tightest).contains(level)) {
            tightest = level;
            left = if let Kind::Operator(_) = self.kind() {
                let operator = self.operator()?;
                let is_postfix = level == Level::Segment && !self.starts_operand(level);
                let parts: &[Syntax] =
                    if is_postfix { &[operator, left] } else { &[operator, left, self.operand(level)?] };
                self.node(Tag::Apply, parts, start)
            } else {
                let (keyword, right) = (self.advance().kind, self.operand(level)?);
                let (tag, parts) = match keyword {
                    Kind::Has => (Tag::Has, [left, right]),
                    Kind::And => (Tag::And, [self.test(left), self.test(right)]),
                    _ => (Tag::Or, [self.test(left), self.test(right)]),
                };
                self.node(tag, &parts, start)
            };
        }
        Ok(left)
    }

    fn conversions(&mut self) -> Parsed {
        let (start, value) = (self.here(), self.arrow()?);
        self.converted(value, start)
    }

    /// `value`, with each `:: T`, `@ T` and `pretend T` that follows.
    fn converted(&mut self, mut value: Syntax, start: u32) -> Parsed {
        loop {
            let tag = match self.kind() {
                Kind::Coerce => Tag::CoerceTo,
                Kind::At => Tag::RestrictTo,
                Kind::Pretend => Tag::PretendTo,
                _ => return Ok(value),
            };
            self.advance();
            let ty = self.arrow()?;
            value = self.node(tag, &[value, ty], start);
        }
    }

    fn arrow(&mut self) -> Parsed {
        let (start, body) = (self.here(), self.with_or_add()?);
        let left = self.qualified(body, start, |parser| parser.leftward(true))?;
        if self.kind() != Kind::Operator(Level::Arrow) {
            return Ok(left);
        }
        let parts = [self.operator()?, left, self.nested(Self::arrow)?];
        Ok(self.node(Tag::Apply, &parts, start))
    }

    fn with_or_add(&mut self) -> Parsed {
        let start = self.here();
        let mut left = if matches!(self.kind(), Kind::With | Kind::Add) {
            Forest::NOTHING
        } else {
            self.application(true)?
        };
        loop {
            let tag = match self.kind() {
                Kind::With => Tag::With,
                Kind::Add => Tag::Add,
                Kind::Throw => Tag::Except,
                _ => return Ok(left),
            };
            self.advance();
            let right = if tag == Tag::Except || self.starts_application() {
                self.application(true)?
            } else if self.starts_block() {
                self.block()?
            } else {
                Forest::NOTHING
            };
            left = self.node(tag, &[left, right], start);
        }
    }

    /// Juxtaposition, which groups to the right: `f g x` is `f(g(x))`.
    fn application(&mut self, may_be_enclosed: bool) -> Parsed {
        let start = self.here();
        let negates_rest = self.kind() == Kind::Not && {
            self.next += 1;
            let is_enclosed = self.starts_enclosure() || self.starts_block();
            self.next -= usize::from(is_enclosed);
            !is_enclosed
        };
        if negates_rest {
            let operand = self.nested(|parser| parser.application(false))?;
            return Ok(self.negation(operand, start));
        }
        let operator = self.leftward(may_be_enclosed)?;
        if !self.starts_atom() && self.kind() != Kind::Not {
            return Ok(operator);
        }
        let last = self.tokens[self.next - 1].at;
        if self.text[last.end as usize..self.here() as usize].contains(&b'\n') {
            self.forest.run_on.push(last);
        }
        let argument = self.nested(|parser| parser.application(false))?;
        Ok(self.node(Tag::Apply, &[operator, argument], start))
    }

    fn negation(&mut self, operand: Syntax, start: u32) -> Syntax {
        let test = self.test(operand);
        self.node(Tag::Not, &[test], start)
    }

    /// Applications with brackets or a dot, which group to the left: `f(x).y` is `(f(x))(y)`.
    fn leftward(&mut self, may_be_enclosed: bool) -> Parsed {
        let start = self.here();
        let mut left = if self.accept(Kind::Not) {
            let operand = self.block_or_molecule()?;
            self.negation(operand, start)
        } else if may_be_enclosed {
            self.molecule()?
        } else {
            self.atom()?
        };
        while self.kind() == Kind::Dot || self.starts_enclosure() || self.starts_block() {
            let style = if self.accept(Kind::Dot) { Style::Dot } else { Style::Plain };
            let mut parts = Children::from_slice(&[left]);
            if self.kind() == Kind::OpenParen {
                // Normalisation would open the list anyway, and make every node around it anew.
                let inside = self.enclosed(Kind::CloseParen, "`,` or `)`")?;
                inside
                    .into_iter()
                    .for_each(|list| parts.extend_from_slice(&self.forest.items(list, Tag::Comma)));
            } else {
                parts.push(self.block_or_molecule()?);
            }
            let application = self.node(Tag::Apply, &parts, start);
            left = self.styled(application, style);
        }
        Ok(left)
    }

    fn block_or_molecule(&mut self) -> Parsed {
        if self.starts_block() { self.block() } else { self.molecule() }
    }

    /// What stands between the next token and `closer`, if anything.
    fn enclosed(&mut self, closer: Kind, what: &str) -> Outcome<Option<Syntax>> {
        let opener = self.advance();
        let inside = match self.kind() {
            next if next == closer || next == Kind::End => None,
            _ if closer == Kind::Quote => Some(self.comma_list(Self::name)?),
            _ => Some(self.sequence()?),
        };
        self.close(opener, closer, what)?;
        Ok(inside)
    }

    fn molecule(&mut self) -> Parsed {
        let (closer, what, operator) = match self.kind() {
            Kind::OpenParen => (Kind::CloseParen, "`,` or `)`", None),
            Kind::OpenBracket => (Kind::CloseBracket, "`,` or `]`", Some("bracket")),
            Kind::Quote => (Kind::Quote, "`,` or `'`", Some("Enumeration")),
            _ => return self.atom(),
        };
        let opener = self.peek();
        let inside = self.enclosed(closer, what)?;
        let at = self.since(opener.at.start);
        let inside = match inside {
            Some(list) if self.forest.tag(list) == Tag::Comma => {
                self.forest.changed(list, |node| node.at = at)
            }
            Some(inside) => inside,
            None => self.forest.add(Tag::Comma, &[], at),
        };
        Ok(match operator.map(|name| self.forest.name(name, opener.at)) {
            Some(operator) => self.forest.add(Tag::Apply, &[operator, inside], at),
            None => self.forest.add(Tag::Paren, &[inside], at),
        })
    }

    pub(super) fn atom(&mut self) -> Parsed {
        Ok(match self.kind() {
            Kind::Name | Kind::SignName => self.leaf(Tag::Id),
            Kind::Integer => self.leaf(Tag::LitInteger),
            Kind::Float => self.leaf(Tag::LitFloat),
            Kind::String => self.leaf(Tag::LitString),
            _ => return self.expected("an expression"),
        })
    }

    pub(super) fn optional_name(&mut self) -> Syntax {
        if matches!(self.kind(), Kind::Name | Kind::SignName | Kind::Operator(_)) {
            self.leaf(Tag::Id)
        } else {
            Forest::NOTHING
        }
    }

    pub(super) fn name(&mut self) -> Parsed {
        Some(self.optional_name())
            .filter(|&name| name != Forest::NOTHING)
            .map_or_else(|| self.expected("a name"), Ok)
    }

    fn leaf(&mut self, tag: Tag) -> Syntax {
        let token = self.advance();
        self.forest.leaf(tag, token.text, token.at)
    }
}
