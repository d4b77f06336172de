//! How the two types of a written `pretend` are related. This runs after the check, so it changes no verdict.

use super::Safety;
use crate::blocks::{BlockKind, DefKind};
use crate::check::{Engine, WrittenPretend};
use crate::core::{Agreement, Checked, Failure, Term, TermId};
use crate::problem::Problem;

/// What is known of the two types of a `pretend`.
pub enum Relation {
    SameType,
    Satisfies,
    OwnCategory,
    OwnDomain,
    EvaluatesEqual,
    EvaluatesSatisfies,
    SameRepresentation,
    Unstable,
    Unsatisfied,
    /// Their ultimate representations, as they evaluate, are not known to be equal.
    Representations([TermId; 2]),
    Undecided(Failure),
}

impl Relation {
    pub(super) fn safety(&self) -> Safety {
        match self {
            Relation::SameType | Relation::Satisfies => Safety::Needless,
            Relation::OwnCategory
            | Relation::OwnDomain
            | Relation::EvaluatesEqual
            | Relation::EvaluatesSatisfies
            | Relation::SameRepresentation => Safety::Proved,
            Relation::Unstable
            | Relation::Unsatisfied
            | Relation::Representations(_)
            | Relation::Undecided(_) => Safety::Unproved,
        }
    }
}

/// The relation in the current branch. The value `is_retyped` if it has its type only through a `pretend` that an
/// export would add.
pub(super) fn relation(engine: &mut Engine, pretend: WrittenPretend, is_retyped: bool) -> Checked<Relation> {
    let WrittenPretend { value, from, to, .. } = pretend;
    let agreement = match engine.agreement(Some(value), from, to)? {
        Some(Agreement::Written) if is_retyped => Some(Agreement::Evaluated),
        other => other,
    };
    let is_category = engine.is_category(to);
    Ok(match agreement {
        Some(Agreement::Written) if is_category && is_self_of_category(engine, value) => {
            Relation::OwnCategory
        }
        Some(Agreement::Written) if is_between_self_and_name(engine, pretend) => Relation::OwnDomain,
        Some(Agreement::Written) if engine.same_written(from, to) => Relation::SameType,
        Some(Agreement::Written) => Relation::Satisfies,
        Some(Agreement::Evaluated) if !is_category && engine.same_type(from, to)? => Relation::EvaluatesEqual,
        Some(Agreement::Evaluated) => Relation::EvaluatesSatisfies,
        Some(Agreement::Unstable) => Relation::Unstable,
        Some(Agreement::Reshaped) | None if is_category => Relation::Unsatisfied,
        Some(Agreement::Reshaped) | None => match engine.same_representation(from, to) {
            Ok(()) => Relation::SameRepresentation,
            Err(failure) => {
                let Problem::Representations { ultimate, .. } = failure.problem else { return Err(failure) };
                Relation::Representations(ultimate.map(|ty| engine.evaluated_for_display(ty)))
            }
        },
    })
}

/// Whether `value` is the `%` of a category. In its defaults, the stock compiler can miss what `%` satisfies.
fn is_self_of_category(engine: &Engine, value: TermId) -> bool {
    let Term::Variable(id) = engine.terms.get(value) else { return false };
    let definition = &engine.program.definitions[id];
    definition.kind == DefKind::SelfDomain && engine.program.blocks[definition.block].kind == BlockKind::With
}

/// Whether one type is an `add`'s `%` and the other its name. The stock compiler can tell them apart.
fn is_between_self_and_name(engine: &mut Engine, pretend: WrittenPretend) -> bool {
    let [from, to] = [pretend.from, pretend.to].map(|ty| engine.unabbreviated(ty));
    engine.add_of_self(from).is_some() != engine.add_of_self(to).is_some() && engine.same_written(from, to)
}
