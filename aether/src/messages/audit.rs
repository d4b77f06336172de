//! The words and the code for each verdict of the audit.

use super::Wording;
use crate::audit::{AuditedPretend, Judged, Judgement, Relation};
use crate::check::WrittenPretend;
use ast_import::Tree;

impl Wording<'_, '_> {
    /// The verdict on a `pretend` of `tree`, in words.
    pub fn audited(&mut self, Judged { position, target, judgement }: Judged, tree: &Tree) -> AuditedPretend {
        let (safety, mut from, mut to) =
            (judgement.safety(), None, pretend_export::print_expression(tree, target));
        let (code, reason) = match judgement {
            Judgement::Untyped => ("unchecked", "aether does not type the construct around it".into()),
            Judgement::InRejected(unit, error) => {
                ("rejected", format!("its unit has an error: {}", self.diagnostic(&error, unit).message))
            }
            Judgement::InUnchecked(unit, cause) => {
                let cause = match cause {
                    Some(cause) => self.diagnostic(&cause, unit),
                    None => self.consequence(unit),
                };
                ("unchecked", format!("its unit could not be checked: {}", cause.message))
            }
            Judgement::Typed(pretend, relation) => {
                to = self.show(pretend.to);
                let from = from.insert(self.show(pretend.from));
                self.relation(pretend, relation, from, &to)
            }
        };
        AuditedPretend { position, safety, code, reason, from, to }
    }

    fn relation(
        &mut self,
        pretend: WrittenPretend,
        relation: Relation,
        from: &str,
        to: &str,
    ) -> (&'static str, String) {
        let subject = match self.engine.is_category(pretend.to) && self.engine.holds_types(pretend.from) {
            true => format!("`{}`", self.show(pretend.value)),
            false => format!("a value of type `{from}`"),
        };
        match relation {
            Relation::SameType => ("same-type", format!("the value already has the type `{to}`")),
            Relation::Satisfies => ("satisfies", format!("{subject} already satisfies `{to}`")),
            Relation::OwnCategory => (
                "own-category",
                format!("{subject} satisfies `{to}`, but its category is still being defined"),
            ),
            Relation::OwnDomain => {
                ("own-domain", format!("`{from}` and `{to}` are one domain, seen from inside and outside"))
            }
            Relation::EvaluatesEqual => {
                ("evaluates-equal", format!("`{from}` and `{to}` are equal after evaluation"))
            }
            Relation::EvaluatesSatisfies => {
                ("evaluates-satisfies", format!("{subject} satisfies `{to}` after evaluation"))
            }
            Relation::SameRepresentation => {
                ("same-representation", format!("`{from}` and `{to}` have the same ultimate representation"))
            }
            Relation::Unstable => ("unstable", format!("`{to}` depends on something that can change")),
            Relation::Unsatisfied => ("unsatisfied", format!("{subject} is not known to satisfy `{to}`")),
            Relation::Representations(ultimate) => {
                let [from, to] =
                    [(from, ultimate[0]), (to, ultimate[1])].map(|(written, ty)| match self.show(ty) {
                        same if same == written => format!("`{written}`"),
                        other => format!("`{written}` (ultimately `{other}`)"),
                    });
                ("representation", format!("{from} and {to} are not known to share a representation"))
            }
            Relation::Undecided(failure) => {
                let cause =
                    self.diagnostic(&failure, self.engine.program.exprs[pretend.operand].unit).message;
                ("undecided", format!("`{from}` and `{to}` cannot be compared: {cause}"))
            }
        }
    }
}
