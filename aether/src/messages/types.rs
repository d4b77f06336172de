//! The messages that compare types, or list meanings.

use super::{Draft, LISTED, NEAREST, Wording};
use crate::check::CONSIDERED;
use crate::core::{Compound, Term, TermId};
use crate::names::Name;
use crate::problem::Missing;
use crate::rewrite::OMITTED;
use std::cmp::Reverse;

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
        if written != evaluated && (written.contains(OMITTED) || !evaluated.contains(OMITTED)) {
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
        if let [only] = found
            && ![*only, expected].into_iter().any(|ty| self.note_instability(&mut draft, ty))
        {
            self.note_sizes(&mut draft, [expected, *only]);
        }
        for &ty in found.iter().take(LISTED) {
            if self.is_representation(ty, expected) {
                draft.note("`per` makes a `%` from its `Rep`".into(), None);
            } else if self.is_representation(expected, ty) {
                draft.note("`rep` gives the `Rep` of a `%`".into(), None);
            }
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

    /// The `Rep` of `domain`, if that is the `%` of an `add`.
    pub(super) fn representation_of(&mut self, domain: TermId) -> Option<TermId> {
        let &id = self.engine.program.table(self.engine.add_of_self(domain)?, Name::REP).first()?;
        Some(self.engine.term(Term::Variable(id)))
    }

    fn is_representation(&mut self, ty: TermId, domain: TermId) -> bool {
        self.representation_of(domain).is_some_and(|own| self.engine.are_known_equal(own, ty))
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
        if let Some(draft) = self.unprintable(name, arguments) {
            return draft;
        }
        let callee = name.map_or("this function".into(), |name| format!("`{}`", self.name(name)));
        let mut draft = Draft::new("no-overload", format!("no meaning of {callee} takes these arguments"));
        for (place, types) in (1..).zip(arguments).filter(|(_, types)| !types.is_empty()) {
            draft.note(format!("argument {place} has type {}", self.list(types)), None);
            types.iter().take(LISTED).for_each(|&ty| self.note_evaluated(&mut draft, "the type", ty));
        }
        let mut candidates = candidates.to_vec();
        candidates.sort_by_cached_key(|candidate| Reverse(self.nearness(candidate.1, arguments)));
        for &(meaning, ty) in candidates.iter().take(NEAREST) {
            self.note_meaning(&mut draft, "one meaning is", meaning);
            self.note_evaluated(&mut draft, "its type", ty);
        }
        if candidates.len() > NEAREST {
            draft.note(format!("and {} more", candidates.len() - NEAREST), None);
        }
        if let Some(&(_, nearest)) = candidates.first() {
            self.note_arguments(&mut draft, nearest, arguments);
        }
        draft
    }

    /// The types of the parameters of `callee`, if it takes as many as `arguments`.
    fn parameters_for(&self, callee: TermId, arguments: &[Vec<TermId>]) -> Option<Vec<TermId>> {
        let Term::Map { parameters, .. } = self.engine.terms.get(callee) else { return None };
        let types: Vec<TermId> =
            self.engine.terms.telescope(parameters).fields.iter().map(|own| own.ty).collect();
        (types.len() == arguments.len()).then_some(types)
    }

    /// How many of the arguments have a parameter's type, or one of the same constructor, which counts for less.
    fn nearness(&self, callee: TermId, arguments: &[Vec<TermId>]) -> Option<usize> {
        let likeness = |wanted: TermId, found: TermId| {
            let head = self.engine.head(wanted);
            usize::from(wanted == found) + usize::from(head.is_some() && head == self.engine.head(found))
        };
        let best =
            |(wanted, found): (TermId, &Vec<TermId>)| found.iter().map(|&own| likeness(wanted, own)).max();
        Some(self.parameters_for(callee, arguments)?.into_iter().zip(arguments).filter_map(best).sum())
    }

    /// Explains an argument that misses its parameter by a size, or by being a `%` or its `Rep`.
    fn note_arguments(&mut self, draft: &mut Draft, callee: TermId, arguments: &[Vec<TermId>]) {
        let wanted = self.parameters_for(callee, arguments).unwrap_or_default();
        for (place, (wanted, found)) in (1..).zip(wanted.into_iter().zip(arguments)) {
            let &[found] = &found[..] else { continue };
            if self.is_representation(wanted, found) {
                draft.note(format!("`rep` gives the `Rep` of argument {place}"), None);
            } else if self.is_representation(found, wanted) {
                draft.note(format!("`per` makes a `%` from argument {place}"), None);
            } else if self.engine.terms.is_closed(wanted) || !self.has_own_parameters(callee) {
                self.note_sizes(draft, [wanted, found]);
            }
        }
    }

    fn has_own_parameters(&self, callee: TermId) -> bool {
        matches!(self.engine.terms.get(callee), Term::Map { parameters, .. } if self.engine.implied_among(&self.engine.terms.telescope(parameters)).contains(&true))
    }

    /// The message for `writer << value`, where the value's type has no `<<` at all.
    fn unprintable(&mut self, name: Option<Name>, arguments: &[Vec<TermId>]) -> Option<Draft> {
        let (name, [writers, values]) = (name.filter(|&own| self.name(own) == "<<")?, arguments) else {
            return None;
        };
        let &[ty] = &values[..] else { return None };
        let is_writer =
            |&own: &TermId| self.engine.library_head(own).is_some_and(|own| self.name(own) == "TextWriter");
        if !writers.iter().any(is_writer) {
            return None;
        }
        let (shown, is_exported) =
            (self.show(ty), self.engine.exported_meanings(ty, name).is_ok_and(|own| !own.is_empty()));
        let mut draft = Draft::new("no-overload", format!("`<<` cannot write a `{shown}`"));
        draft.note(
            match is_exported {
                true => format!("`{shown}` exports `<<`, which `import from {shown};` brings into scope"),
                false => format!("`{shown}` lacks `OutputType`"),
            },
            None,
        );
        self.note_evaluated(&mut draft, "the type", ty);
        Some(draft)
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
