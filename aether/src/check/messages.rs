//! Puts failures into words.

use super::failure::{Lack, Missing};
use super::{Attempt, Failure, Problem, Verdict};
use crate::blocks::{Block, DefId, ExprId, ExprKind, UnitId};
use crate::engine::Engine;
use crate::names::Name;
use crate::reduce::{INTEGER_BITS, Limit, POLYNOMIAL_TERMS};
use crate::report::{Diagnostic, Note};
use crate::terms::{Compound, Term, TermId};
use ast_import::Position;

/// How many candidates or types one message lists.
const LISTED: usize = 12;
/// How many types a message looks at to list that many different ones.
pub const CONSIDERED: usize = 4 * LISTED;

/// A message being put together.
struct Draft {
    code: &'static str,
    message: String,
    notes: Vec<Note>,
}

impl Draft {
    fn new(code: &'static str, message: impl Into<String>) -> Draft {
        Draft { code, message: message.into(), notes: Vec::new() }
    }

    fn note(&mut self, message: String, position: Option<Position>) {
        self.notes.push(Note { message, position });
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Engine<'_> {
    pub fn diagnostic(&mut self, failure: &Failure, unit: UnitId) -> Diagnostic {
        let (unit_position, unit_name) = (self.program.units[unit].position, self.program.units[unit].name);
        let mut draft = self.draft_apart(failure);
        if let Some(cause) = &failure.cause {
            let cause = self.draft_apart(cause);
            match failure.verdict {
                Verdict::Rejected => draft.note(cause.message, None),
                _ => draft.note(format!("without that knowledge: {}", cause.message), None),
            }
            draft
                .notes
                .extend(cause.notes.into_iter().filter(|note| note.message.starts_with("did you mean")));
        }
        // A failure that a unit has from a definition elsewhere is shown at the unit.
        let is_foreign = failure.site.is_some_and(|site| self.program.exprs[site].unit != unit);
        let mut position = match self.problem_site(failure) {
            Some(site) => self.program.exprs[site].position,
            None => failure.position,
        };
        if is_foreign && failure.verdict != Verdict::Rejected {
            draft.note("a definition that this uses is unchecked here".into(), position);
            position = unit_position;
        } else if let Some(name) = unit_name.filter(|_| {
            position
                .zip(unit_position)
                .is_some_and(|(own, unit)| (own.file, own.line) != (unit.file, unit.line))
        }) {
            draft.note(format!("in the definition of `{}`", self.name(name)), unit_position);
        }
        let code = if failure.verdict == Verdict::Unchecked { "unchecked" } else { draft.code };
        Diagnostic { code, message: draft.message, position: position.or(unit_position), notes: draft.notes }
    }

    /// The message for a unit that could not be checked because of an error elsewhere.
    pub fn consequence(&mut self, unit: UnitId) -> Diagnostic {
        let first = self.checker.findings[unit].failures.first().cloned();
        let in_library = first.filter(|failure| {
            failure.site.is_some_and(|site| !self.program.is_own(self.program.exprs[site].block))
        });
        let message = match in_library {
            Some(failure) => format!(
                "aether cannot type a library's definition that it uses: {}",
                self.draft_apart(&failure).message
            ),
            None => "it uses a definition that has an error".into(),
        };
        Diagnostic {
            code: "unchecked",
            message,
            position: self.program.units[unit].position,
            notes: Vec::new(),
        }
    }

    fn problem_site(&self, failure: &Failure) -> Option<ExprId> {
        if let Problem::Ambiguous { name: Some(name), .. } = failure.problem { Some(name) } else { None }
    }

    fn draft_apart(&mut self, failure: &Failure) -> Draft {
        let (draft, _) = self.apart(Attempt::default(), |this| {
            this.machine.mode.facts = failure.facts;
            this.draft(&failure.problem, failure.site)
        });
        draft
    }

    fn name(&self, name: Name) -> String {
        self.program.names.text(name).into_owned()
    }

    fn list(&mut self, types: &[TermId]) -> String {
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
    fn note_evaluated(&mut self, draft: &mut Draft, role: &str, ty: TermId) {
        let normal = self.evaluated_for_display(ty);
        let (written, evaluated) = (self.show(ty), self.show(normal));
        if written != evaluated {
            draft.note(format!("{role} `{written}` evaluates to `{evaluated}`"), None);
        }
    }

    /// The normal form, or at least one unfolding of a type that has none.
    pub fn evaluated_for_display(&mut self, ty: TermId) -> TermId {
        let normal = self.normal_form(ty);
        if normal == ty { self.shape(ty).unwrap_or(ty) } else { normal }
    }

    fn suggest(&self, draft: &mut Draft, name: Name, known: impl Iterator<Item = Name>) {
        if let Some(near) = self.nearest_name(name, known) {
            let near = if near == Name::INTEGER { Name::INTEGER_ALIAS } else { near };
            draft.note(format!("did you mean `{}`?", self.name(near)), None);
        }
    }

    /// The known name that `name` is most likely a misspelling of.
    pub(super) fn nearest_name(&self, name: Name, known: impl Iterator<Item = Name>) -> Option<Name> {
        self.checker.suggestions_left.set(self.checker.suggestions_left.get().checked_sub(1)?);
        let wanted = self.name(name).to_lowercase();
        let allowed = wanted.len().div_ceil(3).min(wanted.len() - usize::from(!wanted.is_empty()));
        let distances =
            known.filter(|&other| other != name && other != Name::ANONYMOUS).filter_map(|other| {
                let text = self.name(other).to_lowercase();
                (text.len().abs_diff(wanted.len()) <= allowed && text.len() < 200)
                    .then(|| (strsim::osa_distance(&wanted, &text), other))
            });
        distances.filter(|near| near.0 <= allowed).min_by_key(|near| near.0).map(|near| near.1)
    }

    /// Says what a meaning is and where it is defined.
    fn note_meaning(&mut self, draft: &mut Draft, lead: &str, meaning: TermId) {
        let ty = self.type_of(meaning).map_or_else(|_| "?".into(), |ty| self.show(ty));
        let (text, position) = match self.terms.get(meaning) {
            Term::Variable(id) => {
                (format!("`{}: {ty}`, defined here", self.show(meaning)), self.position_of(id))
            }
            Term::Export { domain, name, ty: own } => {
                let meanings = self.exported_meanings(domain, name).unwrap_or_default();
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

    pub fn position_of(&self, id: DefId) -> Option<Position> {
        self.program.definitions[id].position.filter(|_| !self.program.is_library(id))
    }

    fn draft(&mut self, problem: &Problem, site: Option<ExprId>) -> Draft {
        match problem {
            Problem::Mismatch { found, expected } => self.mismatch(found, *expected),
            Problem::Unsatisfied { domain, category, lacks } => {
                let mut draft = Draft::new(
                    "type-mismatch",
                    format!("`{}` does not have the category `{}`", self.show(*domain), self.show(*category)),
                );
                let lacks = match **lacks {
                    Lack::Category(name) => format!("it is not declared to be `{}`", self.show(name)),
                    Lack::Export(name, ty) => {
                        format!("it does not export `{}: {}`", self.name(name), self.show(ty))
                    }
                };
                draft.note(lacks, None);
                self.note_evaluated(&mut draft, "the domain", *domain);
                self.note_evaluated(&mut draft, "the category", *category);
                draft
            }
            Problem::UnknownName(name) => self.unknown_name(*name, site),
            Problem::NoSuchExport { name, domain } => {
                let mut draft = Draft::new(
                    "unknown-name",
                    format!("`{}` has no export `{}`", self.show(*domain), self.name(*name)),
                );
                if let Ok(view) = self.exports_of(*domain) {
                    if view.members.declares(*name) {
                        draft.note(
                            "it is exported only under a condition that is not known to hold here".into(),
                            None,
                        );
                    }
                    self.suggest(&mut draft, *name, view.members.exports.iter().map(|member| member.name));
                }
                self.note_evaluated(&mut draft, "the domain", *domain);
                draft
            }
            Problem::NoSuchField { name, ty } => {
                let mut draft = Draft::new(
                    "unknown-name",
                    format!("`{}` has no field `{}`", self.show(*ty), self.name(*name)),
                );
                if let Ok(Some((_, fields, _))) = self.compound_shape(*ty) {
                    self.suggest(&mut draft, *name, fields.fields.iter().map(|field| field.name));
                }
                self.note_evaluated(&mut draft, "the type", *ty);
                draft
            }
            Problem::NoLiteral(reader) => {
                let mut draft = Draft::new(
                    "unknown-name",
                    format!("no domain in scope has {} literals", self.name(*reader)),
                );
                let usual = match *reader {
                    Name::INTEGER_LITERAL => "Integer",
                    Name::FLOAT_LITERAL => "DoubleFloat",
                    _ => "String",
                };
                draft.note(format!("`import from {usual};` would give this one a meaning"), None);
                draft
            }
            Problem::NotCallable(types) => {
                let mut draft = Draft::new(
                    "not-callable",
                    format!("a value of type {} cannot be applied to these arguments", self.list(types)),
                );
                types.iter().take(LISTED).for_each(|&ty| self.note_evaluated(&mut draft, "the type", ty));
                draft
            }
            Problem::NotIterable(types) => {
                let mut draft = Draft::new(
                    "not-iterable",
                    format!("`for` cannot run over a value of type {}", self.list(types)),
                );
                draft.note(
                    "it needs a generator, or a `generator` in scope that takes the value".into(),
                    None,
                );
                draft
            }
            Problem::Arity { callee, given } => self.arity(*callee, *given),
            Problem::NoOverload { name, candidates, arguments } => {
                self.no_overload(*name, candidates, arguments)
            }
            Problem::Ambiguous { name, meanings } => {
                let subject = match name.map(|name| self.program.exprs[name].kind) {
                    Some(ExprKind::Name(name) | ExprKind::Qualify { name, .. }) => {
                        format!("`{}`", self.name(name))
                    }
                    Some(ExprKind::Literal(_, text)) => format!("the literal `{}`", self.name(text)),
                    _ => "this expression".into(),
                };
                let mut draft =
                    Draft::new("ambiguous", format!("{subject} is ambiguous: more than one meaning fits"));
                meanings
                    .iter()
                    .take(LISTED)
                    .for_each(|&meaning| self.note_meaning(&mut draft, "it could be", meaning));
                draft.note("choose one with `@` and a type, or with `$` and a domain".into(), None);
                draft
            }
            Problem::Duplicate { earlier, later } => {
                let name = self.name(self.program.definitions[*later].name);
                let [first, second] = [earlier, later].map(|&id| self.known_type(id).unwrap_or(TermId::EXIT));
                let mut draft = Draft::new(
                    "duplicate",
                    format!("`{name}` is defined twice at the type `{}`", self.show(second)),
                );
                draft.note(
                    format!("the earlier definition, of type `{}`", self.show(first)),
                    self.position_of(*earlier),
                );
                self.note_evaluated(&mut draft, "the earlier type", first);
                self.note_evaluated(&mut draft, "the later type", second);
                draft
            }
            Problem::MissingExports(missing) => self.missing_exports(missing),
            Problem::Representations { from, to, ultimate } => {
                let message =
                    format!("`{}` and `{}` have different representations", self.show(*from), self.show(*to));
                let mut draft = Draft::new("bad-pretend", message);
                for (ty, representation) in [from, to].into_iter().zip(ultimate) {
                    let representation = self.evaluated_for_display(*representation);
                    if representation != *ty {
                        draft.note(
                            format!("`{}` is ultimately `{}`", self.show(*ty), self.show(representation)),
                            None,
                        );
                    }
                }
                draft
            }
            Problem::UnionTag { label, absent } => {
                let label = self.name(*label);
                let state = if *absent { "is known not to be" } else { "is not known to be" };
                let mut draft =
                    Draft::new("union-tag", format!("`{label}` is read where the union {state} `{label}`"));
                draft.note(format!("read it in a branch that has tested `case {label}` on a constant"), None);
                draft
            }
            Problem::Unstable(ty) => Draft::new(
                "not-constant",
                format!(
                    "`{}` stands in a type, but reads a variable or an assigned field, or has effects",
                    self.show(*ty)
                ),
            ),
            Problem::Circular(id) => {
                let definition = &self.program.definitions[*id];
                let name = if definition.name == Name::ANONYMOUS {
                    "this expression".into()
                } else {
                    format!("`{}`", self.name(definition.name))
                };
                Draft::new("circular", format!("checking {name} needs its own type or value"))
            }
            Problem::Limit(limit) => self.limit(*limit),
            Problem::Unmodelled(construct) => {
                Draft::new("unchecked", format!("aether does not check {construct}"))
            }
            Problem::Explained(refusal) => {
                let mut draft = Draft::new(refusal.code, refusal.message.clone());
                refusal.notes.iter().for_each(|(note, position)| draft.note(note.clone(), *position));
                draft
            }
            Problem::Text { code, message } => Draft::new(code, message.clone()),
        }
    }

    fn mismatch(&mut self, found: &[TermId], expected: TermId) -> Draft {
        let found_text = if found.is_empty() { "a record or a union".into() } else { self.list(found) };
        let mut draft =
            Draft::new("type-mismatch", format!("expected `{}`, found {found_text}", self.show(expected)));
        if found.is_empty()
            && self.exported_meanings(expected, Name::BRACKET).is_ok_and(|own| !own.is_empty())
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

    fn unknown_name(&mut self, name: Name, site: Option<ExprId>) -> Draft {
        let mut draft = Draft::new("unknown-name", format!("`{}` has no meaning here", self.name(name)));
        if name == Name::CASE {
            draft.note("`case` and `select` need a union, or a type that exports `case`".into(), None);
            return draft;
        }
        let Some(site) = site else { return draft };
        let declares =
            |block: &Block| block.slots.iter().any(|&id| self.program.definitions[id].name == name);
        if self.program.exported_names.contains(&name) && self.program.blocks.iter().any(declares) {
            draft.note(
                "a domain exports this name; import from it, or qualify the name with `$`".into(),
                None,
            );
        }
        if self.checker.suggestions_left.get() == 0 {
            return draft;
        }
        let imported = self.imported_names(self.program.exprs[site].block);
        self.suggest(
            &mut draft,
            name,
            self.program.names_in_scope(site).chain(imported).chain([Name::INTEGER_ALIAS]),
        );
        draft
    }

    fn arity(&mut self, callee: TermId, given: usize) -> Draft {
        let shape = self.shape(callee).unwrap_or(callee);
        let (wanted, noun) = match self.terms.get(shape) {
            Term::Map { parameters, .. } => (self.terms.telescope(parameters).fields.len(), "parameter"),
            Term::Compound(Compound::Record, fields) => (self.terms.telescope(fields).fields.len(), "field"),
            Term::Compound(_, fields) => (self.terms.telescope(fields).fields.len(), "value"),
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

    fn no_overload(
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
        let same_arity = |ty| matches!(self.terms.get(ty), Term::Map { parameters, .. } if self.terms.telescope(parameters).fields.len() == arguments.len());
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

    fn missing_exports(&mut self, missing: &[Missing]) -> Draft {
        let mut draft = Draft::new(
            "missing-export",
            format!("this `add` lacks {} of its category", count(missing.len(), "export")),
        );
        for &Missing { declaration, ty, nearest } in missing {
            let definition = &self.program.definitions[declaration];
            let (name, owner) = (self.name(definition.name), self.program.blocks[definition.block].owner);
            let asker = owner.map_or("its `with`".into(), |owner| {
                format!("`{}`", self.name(self.program.definitions[owner].name))
            });
            draft
                .note(format!("{asker} asks for `{name}: {}`", self.show(ty)), self.position_of(declaration));
            if let Some(nearest) = nearest {
                let meaning = self.term(Term::Variable(nearest));
                self.note_meaning(&mut draft, "the nearest is", meaning);
            }
        }
        draft
    }

    fn limit(&self, limit: Limit) -> Draft {
        let options = self.options;
        let message = match limit {
            Limit::Depth => {
                format!("evaluating this type nests deeper than --max-eval-depth={}", options.max_eval_depth)
            }
            Limit::Steps => {
                format!("evaluating this type takes more than --max-eval-steps={}", options.max_eval_steps)
            }
            Limit::Remainder => {
                "evaluating this type takes more than other types have left of --max-eval-steps and --max-eval-depth".into()
            }
            Limit::RecursiveTypes => {
                format!("comparing these types nests deeper than --max-ade-depth={}", options.max_ade_depth)
            }
            Limit::IntegerSize => {
                format!("this type computes an integer or a string of more than {INTEGER_BITS} bits")
            }
            Limit::PolynomialSize => {
                format!("this type computes a polynomial of more than {POLYNOMIAL_TERMS} terms or factors")
            }
        };
        let mut draft = Draft::new("limit", message);
        if limit == Limit::Remainder {
            draft.note("mend those types first: this one may be right".into(), None);
        } else if matches!(limit, Limit::Depth | Limit::Steps | Limit::RecursiveTypes) {
            draft.note(
                "the type may never finish evaluating; if it does finish, raise the limit".into(),
                None,
            );
        }
        draft
    }
}
