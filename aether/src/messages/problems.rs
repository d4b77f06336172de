//! The words and the code for each problem.

use super::constructs::{construct, misplacement};
use super::running::cancelled;
use super::{Draft, LISTED, Wording};
use crate::blocks::{ExprId, ExprKind};
use crate::core::{GENERATIONS, TermId};
use crate::names::Name;
use crate::problem::{Lack, Problem};

impl Wording<'_, '_> {
    pub(super) fn draft(&mut self, problem: &Problem, site: Option<ExprId>) -> Draft {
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
                if let Ok(view) = self.engine.exports_of(*domain) {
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
                if let Ok(Some((_, fields, _))) = self.engine.compound_shape(*ty) {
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
                if types.iter().any(|&ty| self.representation_of(ty).is_some()) {
                    draft.note("`rep` gives the `Rep` of a `%`".into(), None);
                }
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
                let subject = match name.map(|name| self.engine.program.exprs[name].kind) {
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
                let name = self.name(self.engine.program.definitions[*later].name);
                let [first, second] =
                    [earlier, later].map(|&id| self.engine.known_type(id).unwrap_or(TermId::EXIT));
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
                    let representation = self.engine.evaluated_for_display(*representation);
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
            Problem::Unstable(ty) => self.unstable(*ty),
            Problem::BreaksImport(unit, cause) => self.breach(unit, cause),
            Problem::Circular(id) => {
                let definition = &self.engine.program.definitions[*id];
                let name = if definition.name == Name::ANONYMOUS {
                    "this expression".into()
                } else {
                    format!("`{}`", self.name(definition.name))
                };
                Draft::new("circular", format!("checking {name} needs its own type or value"))
            }
            Problem::Limit(limit) => self.limit(*limit),
            Problem::Unmodelled(own) => {
                Draft::new("unchecked", format!("aether does not check {}", construct(*own)))
            }
            Problem::Unknown(unknown) => Draft::new("unchecked", self.unknown(unknown)),
            Problem::CannotExport(obstacle) => Draft::new("cannot-export", self.obstacle(obstacle)),
            Problem::NotTotal(partiality) => self.partiality(partiality),
            Problem::Twins(name) => Draft::new(
                "ambiguous",
                format!(
                    "`{}` is ambiguous: `%` and another domain both export it; choose one with `$`",
                    self.name(*name)
                ),
            ),
            Problem::Misplaced(statement) => Draft::new("misplaced", misplacement(*statement)),
            Problem::NoValue(cause) => {
                Draft::new("no-value", format!("this type has no value: {}", self.fault(cause)))
            }
            Problem::Worded(known) => {
                Draft { notes: known.notes.clone(), ..Draft::new(known.code, &known.message) }
            }
            Problem::Cancelled => cancelled(),
            Problem::EndlessParents => Draft::new(
                "circular",
                format!(
                    "a category extends itself without end, or has more than the limit of {GENERATIONS} generations of parents"
                ),
            ),
            Problem::NothingToExtend(name) => Draft::new(
                "unknown-name",
                format!("there is no domain `{}` with these parameters to extend", self.name(*name)),
            ),
            Problem::AssignedInType(name) => Draft::new(
                "not-constant",
                format!(
                    "a type mentions `{}`, which is assigned; only constants may stand in types",
                    self.name(*name)
                ),
            ),
            Problem::Reshaped { found, expected } => {
                let mut draft = self.mismatch(&[*found], *expected);
                draft.note("several values are packed or taken apart only as a whole argument or result, never inside another type or by a loop".into(), None);
                draft
            }
            Problem::StaleExport { export, replaced } => {
                let reason = match replaced {
                    Some(name) => format!("reads `{}`, which this `add` replaces", self.name(*name)),
                    None => "or its condition looks into `%`, and may come out otherwise here".into(),
                };
                let mut draft =
                    self.about(*export, "stale-export", &format!("is taken over, but its type {reason}"));
                draft.note(format!("define `{}` here too", self.name(*export)), None);
                draft
            }
            Problem::Collapsing(name) => self.about(
                *name,
                "ambiguous",
                "is read by a signature, but has two definitions whose types are the same at some arguments",
            ),
            Problem::ChangesTest(id) => Draft::new(
                "stale-export",
                format!(
                    "this extension may change a `has` test that the earlier code of `{}` makes",
                    self.name(self.engine.program.definitions[*id].name)
                ),
            ),
            Problem::Undefined(name) => {
                self.about(*name, "unassigned", "may be read where its definition has not been carried out")
            }
            Problem::NeedsItself(name) => {
                self.about(*name, "unassigned", "may be read while its own value is computed")
            }
            Problem::Redefined(name) => self.about(
                *name,
                "not-constant",
                "is a constant, but its definition may be carried out again",
            ),
            Problem::UnderEdits => Draft::new(
                "not-constant",
                "the stock compiler may take this, but the program has edits whose proofs could rest on it",
            ),
            Problem::JumpFromType => Draft::new("no-value", "a jump leaves this type"),
            Problem::OpaqueCategory => Draft::new(
                "missing-export",
                "the exports of this category are not known here, so no `add` can be shown to have them",
            ),
            Problem::LeftOutMeaning => Draft::new(
                "ambiguous",
                "this is ambiguous: a meaning that was left out, because its type needed the definition being checked, fits too",
            ),
            Problem::TwoDependedMeanings => {
                Draft::new("bad-argument", "an argument that a type depends on has two meanings")
            }
            Problem::CircularDefault(name) => self.about(
                *name,
                "bad-argument",
                "must be given, since an earlier parameter depends on it, and its default on a parameter",
            ),
            Problem::OwnAncestor => Draft::new(
                "circular",
                "this domain inherits from itself, so nothing defines what it takes over",
            ),
            Problem::UnknownKeyword => Draft::new("bad-argument", "no parameter or field has this name"),
            Problem::UnionArguments => Draft::new(
                "bad-argument",
                "a union is built from exactly one value, with its label or without",
            ),
            Problem::GeneratorWithoutTarget => {
                Draft::new("no-target", "nothing here says what this generator yields")
            }
            Problem::ConstructorWithoutTarget => {
                Draft::new("no-target", "nothing here says which record or union type this is")
            }
            Problem::OnlyVariablesTogether => {
                Draft::new("not-variable", "only variables can be assigned together")
            }
            Problem::NotVariable(name) => {
                self.about(*name, "not-variable", "is assigned, but is not a variable")
            }
            Problem::Unassigned(name) => self.about(*name, "unassigned", "may be read before it is assigned"),
            Problem::DependedFieldAssigned(name) => {
                self.about(*name, "not-constant", "is assigned, but the type of another field depends on it")
            }
            Problem::Unsolved(name) => self.about(*name, "bad-argument", "is left out, but the types of the other arguments do not give it one value; write every argument"),
            Problem::ImportedUnderCondition(name) => self.about(
                *name,
                "outside-condition",
                "is imported in another branch, from a domain that may be ill-typed here",
            ),
            Problem::DefaultUnderCondition(name) => self.about(
                *name,
                "outside-condition",
                "has a default from another branch, which may be ill-typed here",
            ),
            Problem::DefinedUnderCondition(name) => self.about(
                *name,
                "outside-condition",
                "is defined only under a condition that is not known to hold here",
            ),
            Problem::ExportedUnderCondition(name) => self.about(
                *name,
                "outside-condition",
                "is exported only under a condition that is not known to hold here",
            ),
            Problem::UsedTooEarly(name) => self.about(
                *name,
                "used-too-early",
                "is used before its definition, which has effects and so cannot be moved up",
            ),
        }
    }

    /// A message that starts with a name.
    fn about(&self, name: Name, code: &'static str, predicate: &str) -> Draft {
        Draft::new(code, format!("`{}` {predicate}", self.name(name)))
    }
}
