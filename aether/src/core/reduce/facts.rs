//! What a branch knows from the tests that led to it.
//!
//! A context is a chain of tests with their outcomes. A test is evaluated only when a type in its branch
//! turns out to be neutral, so ordinary code pays nothing. Each new neutral value is then looked up.
//!
//! The contexts are private to this file, and every question about them starts at [`Core::read_facts`].

use super::polynomial::Polynomial;
use super::value::{Neutral, Value};
use super::{Halt, Mode, Reduced, Stop};
use crate::blocks::{DefId, DefKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many `and`s and `or`s one test is taken apart at. A recursive test has no end of them.
const JUNCTIONS: u32 = 64;

/// A chain of tests with known outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FactsId(pub u32);
entity_impl!(FactsId);

impl FactsId {
    /// Nothing is known.
    pub const NONE: FactsId = FactsId(0);
}

pub struct Context {
    parent: FactsId,
    test: TermId,
    outcome: bool,
    learnt: Option<Rc<[Fact]>>,
    /// The piece of work for which alone `learnt` holds, since it met a definition that was not settled.
    learnt_for: Option<u64>,
    /// Being learnt or consulted. A fact cannot help to recognise itself.
    busy: bool,
    /// This test, or one before it, is decided the other way by those before that.
    is_dead: bool,
    /// This test, or one before it, is a `has`.
    tests_category: bool,
    /// This test, or one before it, leaves open which of several `has` tests holds.
    has_disjunction: bool,
    /// Each `D has C` that holds here, from this test and those before it.
    categories: Rc<[(TermId, TermId)]>,
    /// Each that is false here, the latest first.
    refuted: Rc<[(TermId, TermId)]>,
}

pub struct Contexts {
    all: PrimaryMap<FactsId, Context>,
    ids: FxHashMap<(FactsId, TermId, bool), FactsId>,
    /// How many contexts are busy.
    busy: u32,
    /// How many questions of arithmetic are open. Their own tests are not put to it.
    pub(super) questions: u32,
}

impl Contexts {
    /// Whether every fact is in use, so that what is not known now will not be known later either.
    pub fn are_all_at_hand(&self) -> bool {
        self.busy == 0 && self.questions == 0
    }

    pub fn new() -> Self {
        let (parent, test) = (FactsId::NONE, TermId::TRUE);
        let root = Context {
            parent,
            test,
            outcome: true,
            learnt: None,
            learnt_for: None,
            busy: false,
            is_dead: false,
            tests_category: false,
            has_disjunction: false,
            categories: Rc::default(),
            refuted: Rc::default(),
        };
        Contexts { all: PrimaryMap::from_iter([root]), ids: FxHashMap::default(), busy: 0, questions: 0 }
    }
}

/// A neutral value, and what it is known to be.
struct Fact {
    subject: Value,
    value: Value,
}

impl<H: Host> Core<'_, H> {
    /// The context `parent`, in which `test` is also known to be `outcome`.
    pub fn assume(&mut self, parent: FactsId, test: TermId, outcome: bool) -> FactsId {
        if let Some(&known) = self.machine.facts.ids.get(&(parent, test, outcome)) {
            return known;
        }
        // The parts of a test are learnt in turn, so that each knows the ones before it.
        let outer = ast_import::with_stack(|| match self.terms.get(test) {
            Term::Not(inner) => self.assume(parent, inner, !outcome),
            Term::Junction { conjunction, left, right } if conjunction == outcome => {
                let after_left = self.assume(parent, left, outcome);
                self.assume(after_left, right, outcome)
            }
            // `field? == R has Field` names a test.
            Term::Variable(id) => self
                .tests_behind(id, outcome)
                .into_iter()
                .fold(parent, |facts, named| self.assume(facts, named, outcome)),
            _ => parent,
        });
        let Context { categories, refuted, tests_category, .. } = &self.machine.facts.all[outer];
        let (mut categories, mut refuted, mut tests_category) =
            (Rc::clone(categories), Rc::clone(refuted), *tests_category);
        tests_category |= matches!(self.terms.get(test), Term::Has { .. });
        if let Term::Has { domain, category } = self.terms.get(test)
            && self.is_stable(test)
        {
            match outcome {
                true => categories = categories.iter().copied().chain([(domain, category)]).collect(),
                false => refuted = [(domain, category)].into_iter().chain(refuted.iter().copied()).collect(),
            }
        }
        let has_disjunction =
            self.machine.facts.all[outer].has_disjunction || self.is_disjunction(test, outcome);
        let id = self.machine.facts.all.next_key();
        self.machine.facts.all.push(Context {
            parent: outer,
            test,
            outcome,
            learnt: None,
            learnt_for: None,
            busy: false,
            is_dead: false,
            tests_category,
            has_disjunction,
            categories,
            refuted,
        });
        self.machine.facts.ids.insert((parent, test, outcome), id);
        id
    }

    /// Which branch is the current one. It says nothing of what is known there.
    #[inline]
    pub fn facts(&self) -> FactsId {
        self.machine.mode.facts
    }

    /// The current branch, for work whose result is to depend on it. No cache takes that result to another branch.
    #[inline(always)]
    pub(in crate::core) fn read_facts(&mut self) -> FactsId {
        self.machine.ledger.facts_read += 1;
        self.machine.mode.facts
    }

    /// The last test of a context, and its outcome. One that may come out otherwise when it is repeated teaches nothing.
    fn last_test(&mut self, id: FactsId) -> Option<(TermId, bool)> {
        let Context { test, outcome, .. } = self.machine.facts.all[id];
        let blind = self.attempt.blind.clone();
        let (ledger, is_stable) = (self.machine.ledger, self.is_stable(test));
        // That a test teaches nothing leaves no gap.
        (self.machine.ledger, self.attempt.blind) = (ledger, blind);
        is_stable.then_some((test, outcome))
    }

    /// Runs `work` in another branch.
    #[inline]
    pub fn under<T>(&mut self, facts: FactsId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.machine.mode.facts, facts);
        let result = work(self);
        self.machine.mode.facts = outer;
        result
    }

    /// Each `D has C` that the current branch has tested.
    pub fn known_categories(&mut self) -> Rc<[(TermId, TermId)]> {
        let id = self.read_facts();
        Rc::clone(&self.machine.facts.all[id].categories)
    }

    /// Each `D has C` that the current branch has found to be false.
    pub fn refuted_categories(&mut self) -> Rc<[(TermId, TermId)]> {
        let id = self.read_facts();
        Rc::clone(&self.machine.facts.all[id].refuted)
    }

    /// The stable `or`s of `has` tests that the current branch has found true, and such `and`s that it has found false.
    pub(in crate::core) fn known_disjunctions(&mut self) -> Vec<(TermId, bool)> {
        let (mut id, mut found) = (self.read_facts(), Vec::new());
        while self.machine.facts.all[id].has_disjunction {
            let Context { test, outcome, parent, .. } = self.machine.facts.all[id];
            if self.is_disjunction(test, outcome) {
                found.extend(self.last_test(id));
            }
            id = parent;
        }
        found
    }

    fn is_disjunction(&self, test: TermId, outcome: bool) -> bool {
        matches!(self.terms.get(test), Term::Junction { conjunction, .. } if conjunction != outcome)
            && self.is_category_test(test)
    }

    /// The stable `has` tests that held when the constant `id` was computed, if its value is `outcome`.
    fn tests_behind(&mut self, id: DefId, outcome: bool) -> Vec<TermId> {
        let is_plain =
            self.program.definitions[id].kind == DefKind::Constant && self.rivals_of(id).is_empty();
        let (mut pending, mut tests) =
            (Vec::from_iter(is_plain.then(|| self.body(id).ok()).flatten()), Vec::new());
        while let Some(part) = pending.pop() {
            match self.terms.get(part) {
                Term::Junction { conjunction, left, right } if conjunction == outcome => {
                    pending.extend([right, left])
                }
                _ if self.is_category_test(part) && self.is_stable(part) => tests.push(part),
                _ => {}
            }
        }
        tests
    }

    /// Whether a test is made of `has` tests alone.
    fn is_category_test(&self, test: TermId) -> bool {
        ast_import::with_stack(|| match self.terms.get(test) {
            Term::Has { .. } => true,
            Term::Not(inner) => self.is_category_test(inner),
            Term::Junction { left, right, .. } => self.is_category_test(left) && self.is_category_test(right),
            _ => false,
        })
    }

    /// Whether the current branch has tested exactly `test`, as it is written.
    pub fn is_assumed(&mut self, test: TermId, outcome: bool) -> bool {
        let mut id = self.read_facts();
        let is_on_category = matches!(self.terms.get(test), Term::Has { .. });
        while id != FactsId::NONE && (self.machine.facts.all[id].tests_category || !is_on_category) {
            let context = &self.machine.facts.all[id];
            let (known, same_way) = (context.test, context.outcome == outcome);
            let own = std::mem::replace(&mut id, context.parent);
            if same_way && self.same_written(known, test) {
                if self.last_test(own).is_some() && self.is_stable(test) {
                    return true;
                }
                self.note_unstable(test);
            }
        }
        false
    }

    /// Whether one of the tests that lead to the current branch is known to go the other way.
    pub fn is_never_reached(&mut self) -> bool {
        let mut id = self.read_facts();
        while id != FactsId::NONE {
            if self
                .last_test(id)
                .is_some_and(|(test, outcome)| self.decide(test).is_ok_and(|known| known == Some(!outcome)))
            {
                return true;
            }
            id = self.machine.facts.all[id].parent;
        }
        false
    }

    /// A new neutral value, or what the current branch knows it to be.
    #[inline(always)]
    pub(super) fn refine(&mut self, neutral: Value) -> Reduced {
        match self.read_facts() {
            FactsId::NONE => Ok(neutral),
            facts => self.consult(facts, neutral),
        }
    }

    /// A test on unknown integers, or its outcome if the branch's tests or the laws of its operations give that.
    pub(super) fn stuck_test(&mut self, test: Neutral) -> Reduced {
        let value = self.stuck(test)?;
        match self.facts() {
            FactsId::NONE => Ok(self.outcome_by_arithmetic(&value)?.map_or(value, Value::Boolean)),
            _ => Ok(value),
        }
    }

    /// Each undecided test that has led to the current branch, with its outcome.
    pub(super) fn known_tests(&mut self) -> Vec<(Value, bool)> {
        let (mut next, mut tests) = (self.read_facts(), Vec::new());
        while next != FactsId::NONE {
            let id = next;
            next = self.machine.facts.all[id].parent;
            if !std::mem::replace(&mut self.machine.facts.all[id].busy, true) {
                let facts = self.learn(id);
                self.machine.facts.all[id].busy = false;
                let outcome =
                    |fact: &Fact| if let Value::Boolean(outcome) = fact.value { Some(outcome) } else { None };
                tests.extend(facts.iter().filter_map(|fact| Some((fact.subject.clone(), outcome(fact)?))));
                tests.extend(self.machine.facts.all[id].is_dead.then_some((Value::Boolean(false), true)));
            }
        }
        tests
    }

    /// The stable tests that have led to the current branch, as they are written.
    pub fn tests_in_force(&mut self) -> Vec<(TermId, bool)> {
        let (mut id, mut tests) = (self.read_facts(), Vec::new());
        while id != FactsId::NONE {
            tests.extend(self.last_test(id));
            id = self.machine.facts.all[id].parent;
        }
        tests
    }

    #[inline(never)]
    fn consult(&mut self, mut next: FactsId, neutral: Value) -> Reduced {
        let mut excluded = FxHashSet::default();

        while next != FactsId::NONE {
            let id = next;
            next = self.machine.facts.all[id].parent;
            if std::mem::replace(&mut self.machine.facts.all[id].busy, true) {
                continue;
            }
            self.machine.facts.busy += 1;
            let facts = self.learn(id);
            let found = self.deeper(|this| this.first_that_settles(&facts, &neutral, &mut excluded));
            self.machine.facts.busy -= 1;
            self.machine.facts.all[id].busy = false;
            if let Some(value) = found? {
                return Ok(value);
            }
        }
        Ok(match neutral.neutral() {
            Some(Neutral::Case { count, .. }) if excluded.len() + 1 == *count as usize => {
                Value::Boolean(true)
            }
            _ => self.outcome_by_arithmetic(&neutral)?.map_or(neutral, Value::Boolean),
        })
    }

    fn first_that_settles(
        &mut self,
        facts: &[Fact],
        query: &Value,
        excluded: &mut FxHashSet<u32>,
    ) -> Reduced<Option<Value>> {
        for Fact { subject, value } in facts {
            let holds = matches!(value, Value::Boolean(true));
            let settled = match (subject.neutral(), query.neutral()) {
                (
                    Some(Neutral::Case { union, index, .. }),
                    Some(Neutral::Case { union: asked, index: wanted, .. }),
                ) => {
                    let same_union = self.equal(union.clone(), asked.clone())?;
                    if same_union && !holds {
                        excluded.insert(*index);
                    }
                    (same_union && (holds || index == wanted))
                        .then_some(Value::Boolean(holds && index == wanted))
                }

                _ if self.same_neutral(subject, query)? => Some(self.refresh(value)?),
                _ => None,
            };
            if settled.is_some() {
                return Ok(settled);
            }
        }
        Ok(None)
    }

    /// A value that was computed in an outer context, with what the current one knows of its unknowns.
    pub(super) fn refresh(&mut self, value: &Value) -> Reduced {
        match value {
            Value::Polynomial(polynomial) => {
                let atoms: Vec<Value> =
                    polynomial.atoms.iter().map(|atom| self.refresh(atom)).collect::<Reduced<_>>()?;
                self.polynomial_at(polynomial, &atoms)
            }
            Value::Atom(_) | Value::Neutral(_) => self.refine(value.clone()),
            _ => Ok(value.clone()),
        }
    }

    fn learn(&mut self, id: FactsId) -> Rc<[Fact]> {
        let Context { parent, ref learnt, learnt_for, .. } = self.machine.facts.all[id];
        let work = self.cycles.current();
        if let Some(facts) = learnt.as_ref().filter(|_| learnt_for.is_none_or(|own| own == work)) {
            self.machine.ledger.gaps += u64::from(learnt_for.is_some());
            return Rc::clone(facts);
        }
        let Some((test, outcome)) = self.last_test(id) else {
            return Rc::clone(self.machine.facts.all[id].learnt.insert(Rc::default()));
        };
        let (outer, before, blind) = (self.machine.mode, self.ledger(), self.attempt.blind.clone());
        self.machine.mode =
            Mode { facts: parent, steps_left: self.machine.overruns.steps_for_learning(), ..outer };
        let mut facts = Vec::new();
        let mut junctions = JUNCTIONS;
        // A test that fails or diverges is the running program's business.
        let taken = self.evaluate(test, &None).and_then(|test| {
            let all = &mut self.machine.facts.all;
            let mut before =
                std::iter::successors(Some(parent), |&own| (own != FactsId::NONE).then(|| all[own].parent));
            all[id].is_dead = matches!(test, Value::Boolean(known) if known != outcome)
                || before.any(|own| all[own].is_dead);
            self.take_apart(test, outcome, &mut facts, &mut junctions)
        });
        let is_costly = matches!(taken, Err(Stop::Failed(halt)) if matches!(*halt, Halt::Limit(_)));
        self.machine.overruns.costly_tests += u32::from(is_costly);
        self.machine.mode = outer;
        let facts: Rc<[Fact]> = facts.into();
        let is_final = self.validity_since(before).is_some();
        let context = &mut self.machine.facts.all[id];
        (context.learnt, context.learnt_for) = (Some(Rc::clone(&facts)), (!is_final).then_some(work));
        if !is_final && facts.is_empty() {
            self.attempt.blind = blind;
        }
        facts
    }

    fn take_apart(
        &mut self,
        test: Value,
        outcome: bool,
        facts: &mut Vec<Fact>,
        junctions: &mut u32,
    ) -> Reduced<()> {
        match test.neutral() {
            Some(Neutral::Not(inner)) => return self.take_apart(inner.clone(), !outcome, facts, junctions),
            Some(Neutral::Positive(_)) if !outcome => {
                let complement = self.negate(test)?;
                return self.take_apart(complement, true, facts, junctions);
            }
            Some(Neutral::Zero(number, machine)) if outcome => {
                let equation = Polynomial::of(number, *machine).and_then(|number| number.solve());
                facts.extend(equation.map(|(subject, value)| Fact { subject, value }));
            }
            Some(Neutral::Branch { condition, term, env }) => {
                if let Term::Junction { conjunction, right, .. } = self.terms.get(*term)
                    && conjunction == outcome
                    && *junctions > 0
                {
                    *junctions -= 1;
                    self.take_apart(condition.clone(), outcome, facts, junctions)?;
                    let right = self.evaluate(right, env)?;
                    self.take_apart(right, outcome, facts, junctions)?;
                }
            }
            _ => {}
        }
        if matches!(test, Value::Atom(_) | Value::Neutral(_)) {
            facts.push(Fact { subject: test, value: Value::Boolean(outcome) });
        }
        Ok(())
    }
}
