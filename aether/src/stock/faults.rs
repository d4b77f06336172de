//! What the stock compiler is known to get wrong in a program that it takes as it stands.

use super::Stock;
use super::compiled_types::without_values;
use super::instances::{Before, Hazard};
use crate::blocks::ExprId;
use crate::check::Decision;
use crate::core::{Term, TermId};
use crate::problem::Miscompilation;

impl Stock<'_, '_> {
    /// The faults that the verified units would have, if nothing were changed.
    pub fn miscompilations(&mut self) -> Vec<(ExprId, Miscompilation)> {
        let mut faults: Vec<_> =
            self.hazards().into_iter().filter_map(|own| Some((own.site, self.early_domain(own)?))).collect();
        let oddities = self
            .engine
            .program
            .oddities
            .iter()
            .filter(|own| self.engine.program.is_own(self.engine.program.exprs[own.0].block));
        faults.extend(oddities.map(|&(site, oddity)| (site, Miscompilation::Odd(oddity))));
        for unit in self.engine.units() {
            let (typed, terms) = (self.engine.typed(), &self.engine.terms);
            let bears = |own: &&(ExprId, Decision)| match own.1 {
                Decision::Formed { term, .. } => matches!(terms.get(term), Term::Has { .. }),
                decision => matches!(decision, Decision::Instantiated { .. }),
            };
            let decisions = typed.findings(unit).decisions.iter().filter(|_| typed.is_verified(unit));
            for (site, decision) in decisions.filter(bears).copied().collect::<Vec<_>>() {
                faults.extend(match decision {
                    Decision::Formed { term, .. } => self
                        .at_site(site, |this| this.passes_by_hash(term))
                        .then_some((site, Miscompilation::TestByHash(term))),
                    Decision::Instantiated { map, .. } => {
                        self.unbound_default(site, map).and_then(|(call, place)| {
                            let Term::Map { parameters, .. } = self.engine.terms.get(map) else {
                                return None;
                            };
                            Some((
                                call,
                                Miscompilation::UnboundDefault(
                                    self.engine.terms.telescope(parameters).fields[place].name,
                                ),
                            ))
                        })
                    }
                    _ => None,
                });
            }
        }
        faults
    }

    /// Only a value among the domain's own arguments is sure to be read.
    fn early_domain(&mut self, Hazard { domain, before, .. }: Hazard) -> Option<Miscompilation> {
        let (Before::Later(constant) | Before::Nested(constant) | Before::Member(constant)) = before else {
            return None;
        };
        let (engine, program) = (&*self.engine, &self.engine.program);
        let (head, add) = (engine.head(domain)?, engine.constructed_by(domain)?);
        let parameters =
            program.headers(head).flat_map(|own| program.blocks[own.parameters].slots.iter().copied());
        let is_read = engine.terms.spine(domain).1.into_iter().flatten().zip(parameters).any(
            |(argument, parameter)| {
                engine.constructed_by(argument).is_none()
                    && engine.terms.any(argument, |part| part == Term::Variable(constant))
                    && (program.is_library(head)
                        || program.block_mentions(add, program.definitions[parameter].name))
            },
        );
        (is_read && self.is_value(constant)).then_some(Miscompilation::EarlyDomain { domain, constant })
    }

    /// Whether a `has` test fails only for the values in its categories, which their hashes leave out.
    fn passes_by_hash(&mut self, test: TermId) -> bool {
        let engine = &mut *self.engine;
        let Term::Has { domain, category } = engine.terms.get(test) else { return false };
        let is_closed = engine.terms.is_closed(test);
        if without_values(engine, category) == category
            || !engine.decide(test).is_ok_and(|holds| holds.map_or(is_closed, |holds| !holds))
        {
            return false;
        }
        let (Ok(wanted), Ok(view)) = (engine.members(category, domain), engine.exports_of(domain)) else {
            return false;
        };
        let offered: Vec<TermId> = view
            .members
            .ancestors
            .iter()
            .filter(|own| own.1.is_empty())
            .map(|own| without_values(engine, own.0))
            .collect();
        wanted.exports.iter().all(|member| member.nominal)
            && wanted.ancestors.iter().filter(|own| !own.2).all(|asked| {
                let asked = without_values(engine, asked.0);
                offered.iter().any(|&own| engine.same_written(own, asked))
            })
    }
}
