//! The words for a type that is not constant: the call in it, and the assignment that this leads to.

use super::{Draft, Wording};
use crate::blocks::DefId;
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::problem::{Effect, Impurity, Route};

impl Wording<'_, '_> {
    pub(super) fn unstable(&mut self, ty: TermId) -> Draft {
        let message = format!(
            "`{}` stands in a type, but reads a variable or an assigned field, or has effects",
            self.show(ty)
        );
        let mut draft = Draft::new("not-constant", message);
        self.note_instability(&mut draft, ty);
        draft
    }

    pub(super) fn breach(&mut self, unit: &str, cause: &Impurity) -> Draft {
        let mut draft = Draft::new(
            "not-constant",
            format!("the types in the imported unit `{unit}` rely on something that this program can change"),
        );
        self.note_impurity(&mut draft, "a type there", cause);
        draft
    }

    /// Says why `ty` is not constant, and whether it is not.
    pub(super) fn note_instability(&mut self, draft: &mut Draft, ty: TermId) -> bool {
        let Some((part, cause)) = self.engine.instability(ty) else { return false };
        let subject = format!("`{}`", self.show(part));
        if matches!(self.engine.terms.get(part), Term::Variable(id) if self.engine.program.definitions[id].reach.is_some())
        {
            draft.note(
                format!("{subject} is a loop's variable; in a function that takes it, it is a constant"),
                None,
            );
            return true;
        }
        self.note_impurity(draft, &subject, &cause);
        true
    }

    fn note_impurity(&mut self, draft: &mut Draft, subject: &str, cause: &Impurity) {
        if let Some(route) = cause.route {
            let (text, by) = match route {
                Route::Passed { by, name: Some(id) } => {
                    (format!("may call `{}`, which is passed on here", self.name_of(id)), by)
                }
                Route::Passed { by, name: None } => {
                    ("may depend on an operation that is used here".into(), by)
                }
                Route::Domain(by) => ("may call an export of a domain that stands here".into(), by),
                Route::Generative(by) => {
                    ("may be another domain each time that this `add` is made".into(), by)
                }
            };
            draft.note(format!("{subject} {text}"), self.position_of(by));
        }
        let subject = match (cause.within, cause.route) {
            (Some(id), Some(_)) => format!("`{}`", self.name_of(id)),
            (Some(id), None) => format!("{subject} runs `{}`, which", self.name_of(id)),
            (None, Some(_)) => "that".into(),
            (None, None) => subject.into(),
        };
        let site = self.engine.assignment_behind(cause);
        let position = site
            .filter(|&site| self.engine.program.is_own(self.engine.program.exprs[site].block))
            .and_then(|site| self.engine.program.exprs[site].position);
        let place = if position.is_some() { " here" } else { "" };
        let effect = match &cause.effect {
            Effect::Variable(id) => {
                format!("uses the variable `{}`, and that is assigned{place}", self.name_of(*id))
            }
            Effect::Field(label) => {
                format!("uses a field `{}`, and one with that label is assigned{place}", self.name(*label))
            }
            Effect::Tag => format!("tests a union, and a union's field is assigned{place}"),
            Effect::Text => format!("reads a string, and a string may be changed{place}"),
            Effect::Compiled(name) => format!(
                "uses the compiled `{}`, which is not known to be free of effects",
                String::from_utf8_lossy(name)
            ),
            Effect::Replaced(name) => {
                format!("uses `{}`, which an extension replaces", String::from_utf8_lossy(name))
            }
            Effect::Update => "changes something in place".into(),
            Effect::Generator => "makes or runs a generator".into(),
            Effect::Exception => "may throw an exception".into(),
            Effect::Unchecked => "is unchecked, so its effects are not known".into(),
        };
        draft.note(format!("{subject} {effect}"), position);
    }

    pub(super) fn name_of(&self, id: DefId) -> String {
        match self.engine.program.definitions[id].name {
            Name::ANONYMOUS => "_".into(),
            name => self.name(name),
        }
    }
}
