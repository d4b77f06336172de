//! What can stand only as a whole statement: labels, imports, exports and scope declarations.

use super::{Parsed, Parser};
use crate::Tag;
use crate::source::forest::Forest;
use crate::source::token::Kind;

/// The node made by a keyword that is followed by a signature and nothing else.
fn declaring(kind: Kind) -> Option<Tag> {
    Some(match kind {
        Kind::Extend => Tag::Extend,
        Kind::Local => Tag::Local,
        Kind::Free => Tag::Free,
        Kind::Fluid => Tag::Fluid,
        Kind::Default => Tag::Default,
        Kind::DefineKeyword => Tag::DDefine,
        Kind::Fix => Tag::Fix,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn starts_labelled(&self) -> bool {
        let is_keyword =
            matches!(self.kind(), Kind::At | Kind::Macro | Kind::Import | Kind::Inline | Kind::Export);
        is_keyword || declaring(self.kind()).is_some() || self.starts_statement()
    }

    pub(super) fn labelled(&mut self) -> Parsed {
        let (start, kind) = (self.here(), self.kind());
        if let Some(tag) = declaring(kind) {
            self.advance();
            let signature = self.nested(Self::signature)?;
            return Ok(self.node(tag, &[signature], start));
        }
        match kind {
            Kind::At => {
                self.advance();
                let name = self.atom()?;
                let body =
                    if self.starts_labelled() { self.nested(Self::labelled)? } else { Forest::NOTHING };
                Ok(self.node(Tag::Label, &[name, body], start))
            }
            Kind::Macro => {
                self.advance();
                let body = self.nested(if matches!(self.kind(), Kind::Import | Kind::Export) {
                    Self::transfer
                } else {
                    Self::signature
                })?;
                Ok(self.node(Tag::Macro, &[body], start))
            }
            Kind::Import | Kind::Inline | Kind::Export => self.nested(Self::transfer),
            _ => self.comma_list(Self::comma_item),
        }
    }

    /// An `import`, an `inline` or an `export`.
    fn transfer(&mut self) -> Parsed {
        let keyword = self.advance();
        let what = if self.starts_infixed() { self.signature()? } else { Forest::NOTHING };
        let origin = self.after(Kind::From, |parser| parser.comma_list(Self::infixed))?;
        Ok(match keyword.kind {
            Kind::Import => self.node(Tag::Import, &[what, origin], keyword.at.start),
            Kind::Inline => self.node(Tag::Inline, &[what, origin], keyword.at.start),
            _ => {
                let destination = if origin == Forest::NOTHING {
                    self.after(Kind::To, Self::infixed)?
                } else {
                    Forest::NOTHING
                };
                self.node(Tag::Export, &[what, origin, destination], keyword.at.start)
            }
        })
    }

    /// A block, or `a, b: T` with or without a value. Here the commas bind more tightly than the colon.
    pub(super) fn signature(&mut self) -> Parsed {
        if self.starts_block() {
            return self.block();
        }
        let start = self.here();
        let names = self.comma_list(Self::operation)?;
        let declared = self.with_type(names, start)?;
        Ok(self.bound(declared, start, Self::binding)?.unwrap_or(declared))
    }
}
