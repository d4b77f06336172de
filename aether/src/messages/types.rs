//! The messages that compare types, or list meanings.

use super::{Draft, LISTED, Wording};
use crate::check::CONSIDERED;
use crate::core::{Compound, Term, TermId};
use crate::names::Name;
use crate::problem::Missing;

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Wording<'_, '_> {
    pub(super) fn list(&mut self, types: &[TermId]) -> String {
        let mut shown: Vec<String> = Vec::new();
        for text in types.iter().take(CONSIDERED).map(|&ty| format!("`{}`", self.show(ty))) {
            if !shown.contains(&text) {
                shown.push(text);
            }
        }
        if shown.len() > LISTED {
            shown.truncate(LISTED);
            shown.push("others".into());
        }
        shown.join(" or ")
    }

    /// Shows a type as it evaluates, if that reads differently.
    pub(super) fn note_evaluated(&mut self, draft: &mut Draft, role: &str, ty: TermId) {
        let normal = self.engine.evaluated_for_display(ty);
        let (written, evaluated) = (self.show(ty), self.show(normal));
        if written != evaluated {
            draft.note(format!("{role} `{written}` evaluates to `{evaluated}`"), None);
        }
    }

    /// Says what a meaning is and where it is defined.
    pub(super) fn note_meaning(&mut self, draft: &mut Draft, lead: &str, meaning: TermId) {
        let ty = self.engine.type_of(meaning).map_or_else(|_| "?".into(), |ty| self.show(ty));
        let (text, position) = match self.engine.terms.get(meaning) {
            Term::Variable(id) => {
                (format!("`{}: {ty}`, defined here", self.show(meaning)), self.position_of(id))
            }
            Term::Export { domain, name, ty: own } => {
                let meanings = self.engine.exported_meanings(domain, name).unwrap_or_default();
                let declaration =
                    meanings.iter().find(|meaning| meaning.ty == own).map(|meaning| meaning.identity.1);
                let text = format!("`{}: {ty}`, exported by `{}`", self.name(name), self.show(domain));
                (text, declaration.and_then(|id| self.position_of(id)))
            }
            _ => (format!("`{}` of type `{ty}`", self.show(meaning)), None),
        };
        let text = if position.is_none() { text.replace(", defined here", "") } else { text };
        draft.note(format!("{lead} {text}"), position);
    }

    pub(super) fn mismatch(&mut self, found: &[TermId], expected: TermId) -> Draft {
        let found_text = if found.is_empty() { "a record or a union".into() } else { self.list(found) };
        let mut draft =
            Draft::new("type-mismatch", format!("expected `{}`, found {found_text}", self.show(expected)));
        if let [only] = found {
            [*only, expected].into_iter().any(|ty| self.note_instability(&mut draft, ty));
        }
        if found.is_empty()
            && self.engine.exported_meanings(expected, Name::BRACKET).is_ok_and(|own| !own.is_empty())
        {
            draft.note(
                format!(
                    "`[...]` builds a `{0}` from its elements, after `import from {0}`",
                    self.show(expected)
                ),
                None,
            );
        }
        self.note_evaluated(&mut draft, "the expected type", expected);
        found.iter().take(LISTED).for_each(|&ty| self.note_evaluated(&mut draft, "the found type", ty));
        if found_text == format!("`{}`", self.show(expected)) {
            draft.note("the two read alike, but a name in them has two different meanings".into(), None);
        }
        draft
    }

    pub(super) fn arity(&mut self, callee: TermId, given: usize) -> Draft {
        let shape = self.engine.shape(callee).unwrap_or(callee);
        let (wanted, noun) = match self.engine.terms.get(shape) {
            Term::Map { parameters, .. } => {
                (self.engine.terms.telescope(parameters).fields.len(), "parameter")
            }
            Term::Compound(Compound::Record, fields) => {
                (self.engine.terms.telescope(fields).fields.len(), "field")
            }
            Term::Compound(_, fields) => (self.engine.terms.telescope(fields).fields.len(), "value"),
            _ => (1, "value"),
        };
        let problem = if wanted == given {
            "the keywords do not match them".into()
        } else {
            format!("here there {} {given}", if given == 1 { "is" } else { "are" })
        };
        let mut draft = Draft::new(
            "bad-argument",
            format!("`{}` has {}, but {problem}", self.show(callee), count(wanted, noun)),
        );
        self.note_evaluated(&mut draft, "the type", callee);
        draft
    }

    pub(super) fn no_overload(
        &mut self,
        name: Option<Name>,
        candidates: &[(TermId, TermId)],
        arguments: &[Vec<TermId>],
    ) -> Draft {
        let callee = name.map_or("this function".into(), |name| format!("`{}`", self.name(name)));
        let mut draft = Draft::new("no-overload", format!("no meaning of {callee} takes these arguments"));
        for (place, types) in (1..).zip(arguments).filter(|(_, types)| !types.is_empty()) {
            draft.note(format!("argument {place} has type {}", self.list(types)), None);
            types.iter().take(LISTED).for_each(|&ty| self.note_evaluated(&mut draft, "the type", ty));
        }
        let mut candidates = candidates.to_vec();
        let same_arity = |ty| matches!(self.engine.terms.get(ty), Term::Map { parameters, .. } if self.engine.terms.telescope(parameters).fields.len() == arguments.len());
        candidates.sort_by_key(|candidate| !same_arity(candidate.1));
        for &(meaning, ty) in candidates.iter().take(LISTED) {
            self.note_meaning(&mut draft, "one meaning is", meaning);
            self.note_evaluated(&mut draft, "its type", ty);
        }
        if candidates.len() > LISTED {
            draft.note(format!("and {} more", candidates.len() - LISTED), None);
        }
        draft
    }

    pub(super) fn missing_exports(&mut self, missing: &[Missing]) -> Draft {
        let mut draft = Draft::new(
            "missing-export",
            format!("this `add` lacks {} of its category", count(missing.len(), "export")),
        );
        for &Missing { declaration, ty, add } in missing {
            let definition = &self.engine.program.definitions[declaration];
            let nearest = self.nearest_definition(add, definition.name);
            let (name, owner) =
                (self.name(definition.name), self.engine.program.blocks[definition.block].owner);
            let asker = owner.map_or("its `with`".into(), |owner| {
                format!("`{}`", self.name(self.engine.program.definitions[owner].name))
            });
            draft
                .note(format!("{asker} asks for `{name}: {}`", self.show(ty)), self.position_of(declaration));
            if let Some(nearest) = nearest {
                let meaning = self.engine.term(Term::Variable(nearest));
                self.note_meaning(&mut draft, "the nearest is", meaning);
            }
        }
        draft
    }
}
