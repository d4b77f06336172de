//! Why a piece of the program is not verified.
//!
//! Overloading makes failures common, so one holds only enumerators, and is put into words at the end.

use crate::blocks::{DefId, ExprId, Refusal};
use crate::engine::Engine;
use crate::names::Name;
use crate::reduce::{FactsId, Limit};
use crate::terms::TermId;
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

/// What is wrong.
#[derive(Clone)]
pub enum Problem {
    Mismatch {
        found: Vec<TermId>,
        expected: TermId,
    },
    /// A domain lacks what a category asks for.
    Unsatisfied {
        domain: TermId,
        category: TermId,
        lacks: Box<Lack>,
    },
    UnknownName(Name),
    NoSuchExport {
        name: Name,
        domain: TermId,
    },
    NoSuchField {
        name: Name,
        ty: TermId,
    },
    NoLiteral(Name),
    NotCallable(Vec<TermId>),
    NotIterable(Vec<TermId>),
    Arity {
        callee: TermId,
        given: usize,
    },
    /// None of several meanings takes the arguments.
    NoOverload {
        name: Option<Name>,
        candidates: Vec<(TermId, TermId)>,
        arguments: Vec<Vec<TermId>>,
    },
    /// The meanings that remain for one name.
    Ambiguous {
        name: Option<ExprId>,
        meanings: Vec<TermId>,
    },
    Duplicate {
        earlier: DefId,
        later: DefId,
    },
    MissingExports(Vec<Missing>),
    Representations {
        from: TermId,
        to: TermId,
        ultimate: [TermId; 2],
    },
    /// A union's field is read where its tag is not known, or is known to be another.
    UnionTag {
        label: Name,
        absent: bool,
    },
    Unstable(TermId),
    Circular(DefId),
    Limit(Limit),
    Explained(Box<Refusal>),
    Unmodelled(&'static str),
    Text {
        code: &'static str,
        message: String,
    },
}

/// The part of a category that a domain lacks.
#[derive(Clone, Copy)]
pub enum Lack {
    Category(TermId),
    Export(Name, TermId),
}

/// An export that an `add` does not define.
#[derive(Clone)]
pub struct Missing {
    pub declaration: DefId,
    pub ty: TermId,
    pub nearest: Option<DefId>,
}

impl Problem {
    pub fn text(code: &'static str, message: impl Into<String>) -> Problem {
        Problem::Text { code, message: message.into() }
    }

    pub fn unmodelled(construct: &'static str) -> Problem {
        Problem::Unmodelled(construct)
    }
}

impl Engine<'_> {
    fn failure(&self, verdict: Verdict, definite: bool, problem: Problem) -> Failure {
        let site = self.checker.attempt.site;
        let position =
            site.and_then(|site| self.program.exprs[site].position).or(self.checker.attempt.position);
        let facts = self.machine.mode.facts;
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

    /// Notes that a definition could not be used, so that what follows from that is not taken as final.
    pub fn note_gap(&mut self, failure: Failure) {
        self.machine.gaps_met += 1;
        let attempt = &mut self.checker.attempt;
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
