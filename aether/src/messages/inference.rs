//! The words for what inference could not solve.

use super::{Draft, Wording};
use crate::blocks::{DefId, Definition};
use crate::inference::{Impasse, OpenTypes, TYPE_SIZE};
use crate::names::Name;
use crate::report::Diagnostic;

impl Wording<'_, '_> {
    /// The message for an impasse, which the check of the annotated program then reports at its place.
    pub fn impasse(&mut self, impasse: &Impasse) -> Diagnostic {
        let draft = match impasse {
            Impasse::Mismatch(types) => {
                let [found, expected] = self.lettered(types);
                Draft::new("type-mismatch", format!("expected `{expected}`, found `{found}`"))
            }
            Impasse::WrongUse(name, types) => {
                let ([ty, wanted], name) = (self.lettered(types), self.name(*name));
                Draft::new(
                    "type-mismatch",
                    format!("`{name}` has the type `{ty}`, but is used as a `{wanted}`"),
                )
            }
            Impasse::InfiniteType(types) => {
                let [unknown, ty] = self.lettered(types);
                Draft::new(
                    "infinite-type",
                    format!("this needs a type that contains itself: `{unknown}` = `{ty}`"),
                )
            }
            Impasse::TooLarge => {
                Draft::new("limit", format!("an inferred type has more than {TYPE_SIZE} parts"))
            }
            Impasse::Unmet { name, types, asker } => self.unmet(*name, types, *asker),
            Impasse::Undetermined => Draft::new("not-inferred", "a type here cannot be inferred; write it"),
            Impasse::UndeterminedValue => Draft::new(
                "not-inferred",
                "a type depends on this value, whose own type cannot be inferred; write it",
            ),
            Impasse::Meanings { name, ways } => self.meanings(*name, ways),
            Impasse::Unwritable => Draft::new(
                "not-inferred",
                "an inferred type cannot be written where it is needed; write the types here",
            ),
        };
        draft.at(None)
    }

    fn unmet(&mut self, name: Name, types: &OpenTypes, asker: DefId) -> Draft {
        let Definition { name: asker, position, .. } = self.engine.program.definitions[asker];
        let ([domain, ty], name, asker) = (self.lettered(types), self.name(name), self.name(asker));
        let mut draft = Draft::new(
            "unmet-requirement",
            format!("`{domain}` has no `{name}: {ty}`, which `{asker}` needs"),
        );
        draft.note(format!("`{asker}` uses `{name}` here"), position);
        draft
    }

    fn meanings(&mut self, name: Option<Name>, ways: &[(bool, OpenTypes)]) -> Draft {
        let what = name.map_or("this literal".into(), |name| format!("`{}`", self.name(name)));
        if ways.len() < 2 {
            return Draft::new(
                "not-inferred",
                format!(
                    "no meaning of {what} in scope fits here, so a type cannot be inferred; import it, or declare the types around it"
                ),
            );
        }
        let describe = |(is_export, types): &(bool, OpenTypes)| {
            let [ty, domain] = self.lettered(types);
            if *is_export { format!("that of `{domain}`") } else { format!("`{ty}`") }
        };
        let meanings = ways.iter().map(describe).collect::<Vec<_>>().join(" or ");
        Draft::new(
            "ambiguous",
            format!("{what} is ambiguous: it could be {meanings}; choose with `@` or `$`"),
        )
    }

    /// The types, with a letter for each unknown.
    fn lettered(&mut self, OpenTypes { types, unknowns }: &OpenTypes) -> [String; 2] {
        for (&unknown, letter) in unknowns.iter().zip((b'A'..=b'Z').cycle()) {
            self.engine.program.definitions[unknown].name = self.engine.program.names.intern(&[letter]);
        }
        types.map(|ty| self.show(ty))
    }
}
