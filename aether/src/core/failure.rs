//! Why a piece of the program is not verified.
//!
//! Overloading makes failures common, so one holds only enumerators, and is put into words at the end.

use super::reduce::FactsId;
use super::{Core, Host};
use crate::blocks::ExprId;
use crate::problem::Problem;
use ast_import::Position;
use std::rc::Rc;

/// The outcome of applying a rule.
pub type Checked<T> = Result<T, Failure>;

/// What a failure means for its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Rejected,
    Unchecked,
    /// It follows from an error that is reported elsewhere.
    Consequent,
}

#[derive(Clone)]
pub struct Failure(Rc<Details>);

#[derive(Clone)]
pub struct Details {
    pub verdict: Verdict,
    /// No unknown import could mend it, and no other overload should be tried.
    pub definite: bool,
    pub site: Option<ExprId>,
    pub position: Option<Position>,
    pub facts: FactsId,
    pub problem: Problem,
    /// The failure behind this one: a circle of definitions, or what went wrong for want of knowledge.
    pub cause: Option<Failure>,
}

impl std::ops::Deref for Failure {
    type Target = Details;
    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Failure {
    pub fn changed(&self, change: impl FnOnce(&mut Details)) -> Failure {
        let mut details = (*self.0).clone();
        change(&mut details);
        Failure(Rc::new(details))
    }

    /// The failure as a user of the failed definition sees it.
    pub fn inherited(&self) -> Failure {
        match self.verdict {
            Verdict::Rejected => self.changed(|details| details.verdict = Verdict::Consequent),
            _ => self.clone(),
        }
    }

    pub fn is(&self, other: &Failure) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<H: Host> Core<'_, H> {
    fn failure(&self, verdict: Verdict, definite: bool, problem: Problem) -> Failure {
        let site = self.attempt.site;
        let position = site.and_then(|site| self.program.exprs[site].position).or(self.attempt.position);
        let facts = self.facts();
        Failure(Rc::new(Details { verdict, definite, site, position, facts, problem, cause: None }))
    }

    /// An error at the expression being checked.
    pub fn rejected(&self, problem: Problem) -> Failure {
        self.failure(Verdict::Rejected, false, problem)
    }

    pub fn definite(&self, problem: Problem) -> Failure {
        self.failure(Verdict::Rejected, true, problem)
    }

    pub fn unchecked(&self, problem: Problem) -> Failure {
        self.failure(Verdict::Unchecked, false, problem)
    }

    /// A remembered failure, as it happens again at the expression being checked.
    pub fn relocated(&self, failure: &Failure) -> Failure {
        self.failure(failure.verdict, failure.definite, failure.problem.clone())
    }

    /// Fails once the check has been cancelled. Every rule then fails at once, so the check soon ends.
    #[inline]
    pub fn heed_cancellation(&self) -> Checked<()> {
        if self.options.is_cancelled() { Err(self.definite(Problem::Cancelled)) } else { Ok(()) }
    }

    /// Notes that a definition could not be used, so that what follows from that is not taken as final.
    pub fn note_gap(&mut self, failure: Failure) {
        self.machine.ledger.gaps += 1;
        let attempt = &mut self.attempt;
        let slot =
            if failure.verdict == Verdict::Rejected { &mut attempt.circular } else { &mut attempt.blind };
        slot.get_or_insert(failure);
    }
}

/// The failure that says most, of several attempts at one expression.
pub fn most_telling(failures: &[Failure]) -> Option<Failure> {
    let unknown = failures.iter().find(|failure| failure.verdict != Verdict::Rejected || failure.definite);
    let shared = failures.first().filter(|first| failures.iter().all(|other| other.is(first)));
    unknown.or(shared).cloned()
}
