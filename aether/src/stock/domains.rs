//! What an `add` needs, where it has its category in a way that the stock compiler does not see.

use super::Stock;
use super::needs::{DomainNeed, Needs};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Guard, UnitId};
use crate::check::{AddMatches, ExportMatch, Supplier};
use crate::core::{Agreement, Member, Members, Term, TermId};

impl Stock<'_, '_> {
    pub(super) fn serve_add(&mut self, matches: &AddMatches, needs: &mut Needs) {
        let (plan, AddMatches { add, wanted, .. }) = (self.plan, matches);
        let mut own = Vec::from_iter(wanted.computed.then_some(DomainNeed::Rewrite));
        self.engine.within_add(*add, |engine| {
            let mut this = Stock { engine, plan };
            for &found in &matches.matches {
                if plan.is_some() {
                    needs.called_in_signatures.extend(this.type_functions_in(found.ty));
                    needs.called_in_signatures.extend(this.type_functions_behind_parameters(found.ty));
                }
                this.serve_export(*add, wanted, found, &mut own);
            }
            if matches.is_complete && plan.is_some() {
                needs.obstacles.extend(this.check_hashes(wanted).err());
            }
        });
        needs.of_domains.extend(own.into_iter().map(|need| (*add, need)));
    }

    /// Whether some export in `unit` meets its category only after evaluation.
    pub(super) fn signatures_differ(&self, unit: UnitId) -> bool {
        let adds = &self.engine.typed().findings(unit).adds;
        adds.iter().flat_map(|add| &add.matches).any(|&found| self.is_written_otherwise(found))
    }

    /// Whether a default of one of the program's categories meets its signature only after evaluation.
    pub(super) fn defaults_differ(&mut self) -> bool {
        self.engine.program.written_withs.clone().into_iter().any(|with| {
            let Some(defaults) = self.engine.program.blocks[with].defaults else { return false };
            self.engine.program.blocks[defaults].slots.clone().into_iter().any(|default| {
                let declared =
                    self.engine.program.table(with, self.engine.program.definitions[default].name).to_vec();
                let mut types: Vec<TermId> =
                    declared.into_iter().filter_map(|id| self.engine.known_type(id)).collect();
                let Some(own) = self.engine.known_type(default) else { return false };
                types.retain(|&ty| self.engine.terms.arity(ty) == self.engine.terms.arity(own));
                !types.iter().any(|&ty| self.engine.same_written(ty, own))
                    && types.into_iter().any(|ty| self.engine.are_known_equal(ty, own))
            })
        })
    }

    fn is_written_otherwise(&self, ExportMatch { ty, supplier, .. }: ExportMatch) -> bool {
        match supplier {
            // In a signature the stock compiler does not take the domain's name for its `%`.
            Supplier::Definition(id, Agreement::Written) => {
                let program = &self.engine.program;
                let domain = program.blocks[program.definitions[id].block]
                    .owner
                    .map(|owner| program.definitions[owner].name);
                let names_domain = |term| matches!(term, Term::Variable(own) if Some(program.definitions[own].name) == domain);

                self.mentions_self(id, ty)
                    && self.engine.known_type(id).is_some_and(|own| {
                        !self.mentions_self(id, own) && self.engine.terms.any(own, names_domain)
                    })
            }
            Supplier::Definition(_, how) => how == Agreement::Evaluated,
            Supplier::Parent { is_written_alike } => !is_written_alike,
            Supplier::Excused { .. } | Supplier::Sort(_) | Supplier::Default => false,
        }
    }

    /// Whether `ty` mentions a `%`, or an export of the `add` that has `definition`.
    fn mentions_self(&self, definition: DefId, ty: TermId) -> bool {
        let definitions = &self.engine.program.definitions;
        let is_own = |id: DefId| {
            definitions[id].kind == DefKind::SelfDomain
                || (definitions[id].block == definitions[definition].block && self.engine.is_exported(id))
        };
        self.engine.terms.any(ty, |term| matches!(term, Term::Variable(id) if is_own(id)))
    }

    fn serve_export(
        &mut self,
        add: BlockId,
        wanted: &Members,
        found: ExportMatch,
        needs: &mut Vec<DomainNeed>,
    ) {
        let (plan, Member { name, conditions, .. }, signature) =
            (self.plan, &wanted.exports[found.index], found.ty);
        match found.supplier {
            Supplier::Excused { has_body: false } if !wanted.computed => {
                if !conditions.iter().any(|&(test, outcome)| self.engine.holds_as_written(test, !outcome)) {
                    needs.push(DomainNeed::Stub {
                        name: *name,
                        signature,
                        condition: self.engine.conjunction(conditions),
                    });
                }
            }
            Supplier::Definition(definition, _) | Supplier::Sort(definition) => {
                let bridge =
                    self.is_written_otherwise(found).then_some(DomainNeed::Bridge { definition, signature });
                let implied = self.engine.assuming(conditions, |engine| {
                    Stock { engine, plan }.implied_tests(add, definition, conditions)
                });
                for need in bridge.into_iter().chain(implied) {
                    needs.extend((!needs.contains(&need)).then_some(need));
                }
            }
            Supplier::Parent { is_written_alike: false } => {
                needs.push(DomainNeed::Inherit { name: *name, signature })
            }
            Supplier::Excused { .. } | Supplier::Parent { .. } | Supplier::Default => {}
        }
    }

    /// The tests on values around a definition that only evaluation shows to follow from its category's `conditions`.
    fn implied_tests(
        &mut self,
        add: BlockId,
        definition: DefId,
        conditions: &[(TermId, bool)],
    ) -> Vec<DomainNeed> {
        let (engine, mut implied) = (&mut *self.engine, Vec::new());
        let guards = engine.program.guard_chain(engine.program.definitions[definition].guard);
        for Guard { condition: test, outcome, .. } in
            guards.map(|guard| engine.program.guards[guard]).collect::<Vec<_>>()
        {
            if outcome
                && !conditions.is_empty()
                && engine.program.definitions[test].block == add
                && let Some(term) = engine.known_body(test)
                && !engine.tests_category(term)
                && matches!(engine.conditions_agree(&[(term, true)]), Ok(Some(Agreement::Evaluated)))
            {
                implied.push(DomainNeed::Implied { test, condition: engine.conjunction(conditions) });
            }
        }
        implied
    }

    /// Whether a constant of a domain, in a program that is changed anyway, calls a function outside it.
    pub(super) fn trips_optimiser(&mut self, id: DefId, value: TermId, ty: TermId) -> bool {
        let (engine, program) = (&*self.engine, &self.engine.program);
        let is_outside = |head: DefId| program.definitions[head].block == BlockId::TOP;
        let calls_outside =
            |term| matches!(term, Term::Apply { callee, .. } if engine.head(callee).is_some_and(is_outside));
        self.plan.is_some()
            && program.blocks[program.definitions[id].block].kind == BlockKind::Add
            && !matches!(engine.terms.get(value), Term::Lambda { .. })
            && engine.terms.any(value, calls_outside)
            && !self.engine.holds_types(ty)
    }
}
