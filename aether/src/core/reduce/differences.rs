//! Where two types differ, and at which values. This only explains an error.

use super::FactsId;
use super::value::Value;
use crate::blocks::{DefId, DefKind};
use crate::core::terms::{Binding, Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use num_bigint::BigInt;

/// The values that are tried for each unknown, the plainest first.
const TRIED: [i64; 9] = [0, 1, -1, 2, 3, -2, 4, 5, 10];
/// How many unknowns are given values.
const UNKNOWNS: usize = 3;
/// How many pairs of parts are compared.
const PARTS: usize = 100;

/// Values of the unknowns at which two sizes differ, and the sizes there.
pub struct Witness {
    pub unknowns: Vec<(DefId, i64)>,
    pub sizes: [BigInt; 2],
}

impl<H: Host> Core<'_, H> {
    /// `Integer` or `MachineInteger`, if `term` is of that type.
    pub fn integer_sort(&mut self, term: TermId) -> Option<Name> {
        let ty = self.type_of(term).and_then(|ty| self.shape(ty)).ok()?;
        self.library_head(ty).filter(|&own| matches!(own, Name::INTEGER | Name::MACHINE_INTEGER))
    }

    /// The first sizes that stand at one place in two types, and are not shown to be equal.
    pub fn differing_sizes(&mut self, types: [TermId; 2]) -> Option<[TermId; 2]> {
        let mut pending = vec![types];
        for _ in 0..PARTS {
            let mut pair = pending.pop()?;
            if pair[0] == pair[1] || self.are_known_equal(pair[0], pair[1]) {
                continue;
            }
            if self.integer_sort(pair[0]).is_some() {
                return Some(pair);
            }
            if self.head(pair[0]) != self.head(pair[1]) {
                pair = pair.map(|own| self.evaluated_for_display(own));
            }
            let [ours, theirs] = pair.map(|own| self.terms.children(own));
            if self.head(pair[0]) == self.head(pair[1]) && ours.len() == theirs.len() {
                pending.extend(ours.into_iter().zip(theirs).map(<[TermId; 2]>::from).rev());
            }
        }
        None
    }

    /// Small values that pass the branch's tests, and at which the two `sizes` are different numbers.
    pub fn witness(&mut self, sizes: [TermId; 2]) -> Option<Witness> {
        let mut tests = self.tests_in_force();
        let mut unknowns = self.integer_unknowns(&sizes);
        // A test that names none of them, or anything that a test joins to them, cannot rule their values out.
        let mut bearing = Vec::new();
        while let Some(place) =
            tests.iter().position(|test| unknowns.iter().any(|&id| self.mentions(test.0, id)))
        {
            bearing.push(tests.swap_remove(place));
            unknowns = self
                .integer_unknowns(&Vec::from_iter(sizes.into_iter().chain(bearing.iter().map(|own| own.0))));
        }
        if unknowns.is_empty() || unknowns.len() > UNKNOWNS {
            return None;
        }
        let mut choices: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in &unknowns {
            choices = choices
                .iter()
                .flat_map(|own| (0..TRIED.len()).map(|next| [&own[..], &[next]].concat()))
                .collect();
        }
        choices.sort_by_key(|own| own.iter().sum::<usize>());
        let search = |this: &mut Self| {
            Ok(choices.into_iter().find_map(|choice| {
                let unknowns =
                    unknowns.iter().copied().zip(choice.into_iter().map(|own| TRIED[own])).collect();
                this.witness_at(unknowns, sizes, &bearing)
            }))
        };
        self.under(FactsId::NONE, |this| this.briefly(search)).ok()?
    }

    fn witness_at(
        &mut self,
        unknowns: Vec<(DefId, i64)>,
        sizes: [TermId; 2],
        tests: &[(TermId, bool)],
    ) -> Option<Witness> {
        let bind = |&(id, number): &(DefId, i64)| {
            let variable = self.term(Term::Variable(id));
            let is_word = self.integer_sort(variable) == Some(Name::MACHINE_INTEGER);
            (id, self.read_back(&if is_word { Value::Machine(number) } else { Value::Integer(number) }))
        };
        let bindings: Vec<Binding> = unknowns.iter().map(bind).collect();
        let mut value_of = |term| {
            let term = self.substitute(term, &bindings);
            self.reducing(|this| this.evaluate(term, &None)).ok()
        };
        if !tests
            .iter()
            .all(|&(test, outcome)| matches!(value_of(test), Some(Value::Boolean(own)) if own == outcome))
        {
            return None;
        }
        let sizes = [value_of(sizes[0])?.to_big()?, value_of(sizes[1])?.to_big()?];
        (sizes[0] != sizes[1]).then_some(Witness { unknowns, sizes })
    }

    /// The parameters of an integer type that `terms` name.
    fn integer_unknowns(&mut self, terms: &[TermId]) -> Vec<DefId> {
        let parameter = |part| match part {
            Term::Variable(id) if self.program.definitions[id].kind == DefKind::Parameter => Some(id),
            _ => None,
        };
        let mut found: Vec<DefId> = terms.iter().flat_map(|&own| self.terms.gather(own, parameter)).collect();
        found.sort_unstable();
        found.dedup();
        found.retain(|&id| {
            let variable = self.term(Term::Variable(id));
            self.integer_sort(variable).is_some()
        });
        found
    }
}
