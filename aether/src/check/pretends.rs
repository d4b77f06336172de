//! Judges a written `pretend` for the audit. It runs after the check, so it changes no verdict.

use super::satisfaction::Agreement;
use super::{Attempt, Checked, Need, Problem, WrittenPretend};
use crate::audit::{Judgement, Safety};
use crate::blocks::{BlockKind, DefKind, ExprKind};
use crate::engine::Engine;
use crate::terms::{Term, TermId};

impl Engine<'_> {
    /// The class of a `pretend` in a verified unit, with what its branch knows.
    pub fn judge_pretend(&mut self, pretend: WrittenPretend) -> Judgement {
        let judge = |this: &mut Self| {
            let [from, to] = [pretend.from, pretend.to].map(|ty| this.show(ty));
            let (safety, code, reason) = this.classify(pretend, &from, &to).unwrap_or_else(|failure| {
                let cause = this.diagnostic(&failure, this.program.exprs[pretend.operand].unit).message;
                (Safety::Unproved, "undecided", format!("`{from}` and `{to}` cannot be compared: {cause}"))
            });
            Judgement { safety, code, reason, types: Some((from, to)) }
        };
        self.apart(Attempt::default(), |this| this.at_site(pretend.operand, judge)).0
    }

    fn classify(
        &mut self,
        pretend: WrittenPretend,
        from: &str,
        to: &str,
    ) -> Checked<(Safety, &'static str, String)> {
        use Safety::{Needless, Proved, Unproved};
        let agreement = match self.agreement(Some(pretend.value), pretend.from, pretend.to)? {
            Some(Agreement::Written) if self.stock_sees_another_type(pretend) => Some(Agreement::Evaluated),
            other => other,
        };
        let is_category = self.is_category(pretend.to);
        let subject = match is_category && self.holds_types(pretend.from) {
            true => format!("`{}`", self.show(pretend.value)),
            false => format!("a value of type `{from}`"),
        };
        Ok(match agreement {
            Some(Agreement::Written) if is_category && self.is_self_of_category(pretend.value) => {
                let reason = format!("{subject} satisfies `{to}`, but its category is still being defined");
                (Proved, "own-category", reason)
            }
            Some(Agreement::Written) if self.is_between_self_and_name(pretend) => (
                Proved,
                "own-domain",
                format!("`{from}` and `{to}` are one domain, seen from inside and outside"),
            ),
            Some(Agreement::Written) if self.same_written(pretend.from, pretend.to) => {
                (Needless, "same-type", format!("the value already has the type `{to}`"))
            }
            Some(Agreement::Written) => {
                (Needless, "satisfies", format!("{subject} already satisfies `{to}`"))
            }
            Some(Agreement::Evaluated) if !is_category && self.same_type(pretend.from, pretend.to)? => {
                (Proved, "evaluates-equal", format!("`{from}` and `{to}` are equal after evaluation"))
            }
            Some(Agreement::Evaluated) => {
                (Proved, "evaluates-satisfies", format!("{subject} satisfies `{to}` after evaluation"))
            }
            Some(Agreement::Unstable) => {
                (Unproved, "unstable", format!("`{to}` depends on something that can change"))
            }
            None if is_category => {
                (Unproved, "unsatisfied", format!("{subject} is not known to satisfy `{to}`"))
            }
            None => match self.same_representation(pretend.from, pretend.to) {
                Ok(()) => {
                    let reason = format!("`{from}` and `{to}` have the same ultimate representation");
                    (Proved, "same-representation", reason)
                }
                Err(failure) => {
                    let Problem::Representations { ultimate, .. } = failure.problem else {
                        return Err(failure);
                    };
                    let [from, to] = [(from, ultimate[0]), (to, ultimate[1])].map(|(written, ty)| {
                        let ty = self.evaluated_for_display(ty);
                        match self.show(ty) {
                            same if same == written => format!("`{written}`"),
                            other => format!("`{written}` (ultimately `{other}`)"),
                        }
                    });
                    (
                        Unproved,
                        "representation",
                        format!("{from} and {to} are not known to share a representation"),
                    )
                }
            },
        })
    }

    /// Whether `value` is the `%` of a category. In its defaults, the stock compiler can miss what `%` satisfies.
    fn is_self_of_category(&self, value: TermId) -> bool {
        let Term::Variable(id) = self.terms.get(value) else { return false };
        let definition = &self.program.definitions[id];
        definition.kind == DefKind::SelfDomain
            && self.program.blocks[definition.block].kind == BlockKind::With
    }

    /// Whether one type is an `add`'s `%` and the other its name. The stock compiler can tell them apart.
    fn is_between_self_and_name(&mut self, pretend: WrittenPretend) -> bool {
        let [from, to] = [pretend.from, pretend.to].map(|ty| self.unabbreviated(ty));
        self.add_of_self(from).is_some() != self.add_of_self(to).is_some() && self.same_written(from, to)
    }

    /// Whether the value has its type only through a `pretend` that an export would add.
    fn stock_sees_another_type(&mut self, pretend: WrittenPretend) -> bool {
        let operand = self.program.exprs[pretend.operand];
        let callee = if let ExprKind::Apply { callee, .. } = operand.kind { Some(callee) } else { None };
        let is_retyped = self.checker.findings[operand.unit].needs.iter().any(|&(site, need)| {
            matches!(need, Need::Pretend { .. }) && (site == pretend.operand || Some(site) == callee)
        });
        is_retyped || self.reads_union(pretend.to)
    }
}
