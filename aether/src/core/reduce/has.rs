//! `D has C`, as a compiled program answers it.
//!
//! A named category counts if the domain is declared to have it. An export counts if the `add` or a parent defines it,
//! declared or not. The answer is false only if all of those are known, and what they offer is apart from what is asked.

use super::Reduced;
use super::value::{Env, Frame, Neutral, Value};
use crate::blocks::Construct;
use crate::core::memo::Memo;
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Problem;
use std::rc::Rc;

/// How many parents are looked through.
const PARENTS: usize = 1000;

/// A domain and a category.
type Test = (TermId, TermId);

/// The `has` tests that are being answered, and those that have been.
#[derive(Default)]
pub(super) struct Tests {
    open: Vec<Test>,
    /// The place of each open test that was met again.
    repeated: Vec<usize>,
    answers: Memo<Test, Option<bool>>,
}

impl<H: Host> Core<'_, H> {
    pub(super) fn evaluate_has(&mut self, domain: TermId, category: TermId, env: &Env) -> Reduced {
        let (value, wanted) = (self.evaluate(domain, env)?, self.close(category, env));
        let running = self.machine.mode.running;
        if matches!(value, Value::Unstable) || !(running || self.is_stable(wanted)) {
            return Ok(Value::Unstable);
        }
        let (domain, gaps) = (self.read_back(&value), self.machine.ledger.gaps);
        let answer = self.answer_once((domain, wanted), |this| {
            Ok(match &value {
                Value::Domain(frame) => this.domain_has(frame, domain, wanted)?,
                Value::Structure(..)
                    if this.machine.mode.is_exact() && this.asks_for_language_export(domain, wanted)? =>
                {
                    None
                }
                Value::Structure(..) | Value::Sort(_) => this.has_category(domain, None, wanted)?,
                _ => this.has_category(domain, None, wanted)?.filter(|&holds| holds),
            })
        })?;
        let is_sure = gaps == self.machine.ledger.gaps;
        match answer {
            Some(true) => Ok(Value::Boolean(true)),
            _ if is_sure && (!self.machine.mode.is_exact() || answer.is_some()) => Ok(Value::Boolean(false)),
            _ if running => Err(self.unchecked(Problem::Unmodelled(Construct::HasTest)).into()),
            _ => self.stuck(Neutral::Has { domain: value, category: Value::thunk(category, env.clone()) }),
        }
    }

    /// A compiled test does not find the exports that only the language gives a record, a union or an enumeration.
    fn asks_for_language_export(&mut self, domain: TermId, category: TermId) -> Reduced<bool> {
        let (offered, wanted) = (self.exports_of(domain)?.members, self.members(category, domain)?);
        Ok(wanted.exports.iter().any(|asked| {
            offered.named(asked.name).any(|own| own.declaration == crate::blocks::DefId::LANGUAGE)
        }))
    }

    /// The answer to `test`. A condition that leads back to the test says nothing of it.
    fn answer_once(
        &mut self,
        test: Test,
        find: impl FnOnce(&mut Self) -> Reduced<Option<bool>>,
    ) -> Reduced<Option<bool>> {
        // A running program's domain may have arguments that no term shows.
        let is_kept = !self.machine.mode.running;
        if is_kept && let Some(known) = self.recall(|core| &mut core.machine.tests.answers, test) {
            return Ok(known);
        }
        let (before, tests) = (self.ledger(), &mut self.machine.tests);
        if let Some(place) = tests.open.iter().rposition(|&own| own == test) {
            tests.repeated.push(place);
            self.machine.ledger.hypotheses += 1;
            return Ok(None);
        }
        let (depth, first) = (tests.open.len(), tests.repeated.len());
        tests.open.push(test);
        let answer = find(self);
        let tests = &mut self.machine.tests;
        tests.open.pop();
        // To know more of a test further out could not undo a yes.
        if matches!(answer, Ok(Some(true))) || tests.repeated[first..].iter().all(|&place| place >= depth) {
            let settled = tests.repeated.drain(first..).len() as u64;
            let hypotheses = &mut self.machine.ledger.hypotheses;
            *hypotheses = hypotheses.saturating_sub(settled).max(before.hypotheses);
        }
        let answer = answer?;
        if is_kept {
            self.remember(|core| &mut core.machine.tests.answers, test, answer, before);
        }
        Ok(answer)
    }

    fn domain_has(&mut self, frame: &Rc<Frame>, domain: TermId, wanted: TermId) -> Reduced<Option<bool>> {
        let (declared, bindings) =
            (self.category_of_add(frame.block)?, self.read_back_parameters(&frame.parent));
        let is_inferred = matches!(self.terms.get(declared), Term::ExportsOf(_)) || declared == TermId::TYPE;
        let declared = self.substitute(declared, &bindings);
        let demands = self.members(wanted, domain)?;
        let (defined, is_complete) = self.definitions_of(frame, domain)?;
        let all = [&[declared], &defined[..]].concat();
        let answer = self.has_category(domain, Some(&all), wanted)?;

        if answer != Some(false) {
            return Ok(answer);
        }
        // What no definition could give: a named category that is asked for in any case.
        let mut lacks_category = false;
        for (ancestor, ..) in demands.ancestors.iter().filter(|own| own.1.is_empty()) {
            lacks_category = lacks_category
                || (!is_inferred && self.has_category(domain, Some(&[declared]), *ancestor)? == Some(false));
        }
        let may_be_hidden = !is_complete
            || demands
                .exports
                .iter()
                .any(|member| !member.nominal && self.may_hide_export(frame, member.name));
        Ok(((lacks_category || !may_be_hidden) && self.undecided_extensions(domain)?.is_empty())
            .then_some(false))
    }

    /// The categories of all that a domain's `add`, its extensions and its parents define, and whether there are no more.
    fn definitions_of(&mut self, frame: &Rc<Frame>, domain: TermId) -> Reduced<(Vec<TermId>, bool)> {
        let (mut categories, mut pending, mut is_complete) =
            (Vec::new(), vec![(Rc::clone(frame), domain)], true);
        while let Some((frame, domain)) = pending.pop().filter(|_| categories.len() < PARENTS) {
            let mut levels = vec![frame];
            for form in self.extended_forms(domain, None)? {
                match self.evaluate(form, &None)? {
                    Value::Domain(own) if !self.program.is_library_block(own.block) => levels.push(own),
                    other => is_complete &= matches!(other, Value::Domain(_)),
                }
            }
            for level in levels {
                let (defined, bindings) =
                    (self.term(Term::ExportsOf(level.block)), self.read_back_parameters(&level.parent));
                categories.push(self.substitute(defined, &bindings));
                if self.program.blocks[level.block].parents.is_empty() {
                    continue;
                }
                match self.parent_domain(&level)? {
                    Some(parent) => {
                        let written = self.read_back(&Value::Domain(Rc::clone(&parent)));
                        is_complete &= !self.program.is_library_block(parent.block)
                            && self.undecided_extensions(written)?.is_empty();
                        pending.push((parent, written));
                    }
                    None => {
                        // It counts as one more level, of which nothing is known.
                        categories.push(TermId::TYPE);
                        is_complete = false;
                    }
                }
            }
        }
        is_complete &= categories.len() < PARENTS;
        Ok((categories, is_complete))
    }

    fn may_hide_export(&self, frame: &Frame, name: Name) -> bool {
        let owner = self.program.blocks[frame.block].owner;
        owner.is_some_and(|owner| self.program.is_library(owner) && self.program.may_hide(owner, name))
    }
}
