//! The words for each limit.

use super::{Draft, Wording};
use crate::blocks::EXPRESSION_DEPTH;
use crate::check::EXTENSIONS;
use crate::core::{ANCESTORS, INTEGER_BITS, POLYNOMIAL_TERMS};
use crate::problem::Limit;
use crate::totality::CHAINS;

impl Wording<'_, '_> {
    pub(super) fn limit(&self, limit: Limit) -> Draft {
        let options = self.engine.options;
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
Limit::Ancestors => format!("a category has more than the limit of {ANCESTORS} ancestors, each counted once for each set of conditions"),
Limit::Extensions(name) => format!("`{}` is extended more often than the limit of {EXTENSIONS}", self.name(name)),
Limit::ExpressionDepth => format!("this expression nests deeper than the limit of {EXPRESSION_DEPTH}"),
Limit::CallChains => format!("these definitions call each other in more than {CHAINS} ways, which is the limit"),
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
