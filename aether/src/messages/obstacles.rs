//! The words for what stands in aether's way although the program may be right.

use super::Wording;
use crate::blocks::LibraryLack;
use crate::problem::{Obstacle, Unknown};

impl Wording<'_, '_> {
    pub(super) fn unknown(&self, unknown: &Unknown) -> String {
        match unknown {
            Unknown::LibraryName(name) => format!(
                "`{}` needs the Aldor libraries: install Aldor, and put `aldor` on PATH or set ALDORROOT",
                self.name(*name)
            ),
            Unknown::Library(name, lack) => format!("`{}` {}", self.name(*name), library_lack(lack.as_ref())),
            Unknown::CompiledCode(name) => {
                format!("the value of `{}` needs compiled library code", self.name(*name))
            }
            Unknown::CompiledStatement => "`goto`, `fluid` and `[explode r]` need the compiler".into(),
            Unknown::Effects => {
                "a type may call code that is unchecked, and whose effects are not known".into()
            }
            Unknown::YieldInExpression => "a `yield` inside an expression needs the compiler".into(),
        }
    }

    pub(super) fn obstacle(&mut self, obstacle: &Obstacle) -> String {
        match *obstacle {
            Obstacle::SameHash(name, types) => {
                let ([ours, theirs], name) = (types.map(|ty| self.show(ty)), self.name(name));
                format!("the compiled program cannot tell `{name}: {ours}` from `{name}: {theirs}`; give one another name")
            }
            Obstacle::TestOnValue(category) => format!("the compiled program cannot test for `{}`, which depends on a value", self.show(category)),
            Obstacle::MixedSorts => "the compiled program cannot find an operation of one exported type on another; export it from their domain".into(),
            Obstacle::Unwritable { term, is_imported } => {
                let advice = match is_imported {
                    true => "import the unit that defines it, declare its category there, and give its name no other meaning here",
                    false => "give it a name",
                };
                format!("the export needs `{}` written out here, and that cannot be done; {advice}", self.show(term))
            }
            Obstacle::LostUnit => "this is verified as it is written, but not with its types as the export must write them".into(),
        }
    }
}

fn library_lack(lack: Option<&LibraryLack>) -> String {
    match lack {
        None => "may be a library, which aether cannot read".into(),
        Some(LibraryLack::NotFound) => "is a library that aether cannot find: give its folder with -Y, or install Aldor with it, and put `aldor` on PATH or set ALDORROOT".into(),
        Some(LibraryLack::Stale { unit, changed_import: Some(import) }) => format!("has no up-to-date interface for `{unit}.ao`, because `{import}`, which that imports, has changed or is gone: build `{unit}.ao` again with `aether compile`"),
        Some(LibraryLack::Stale { unit, changed_import: None }) => format!("has no up-to-date interface for `{unit}.ao`: build that, and what it imports, with `aether compile`"),
    }
}
