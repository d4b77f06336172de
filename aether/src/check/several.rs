//! Several values: building them, and taking them apart.

use super::Engine;
use super::readings::{Reading, Readings, Trail};
use crate::blocks::{Construct, DefId, ExprId, ExprKind, List};
use crate::core::{Checked, Compound, Field, Term, TermId, TermVec};
use crate::problem::Problem;
use smallvec::{SmallVec, smallvec};

impl Engine<'_> {
    /// The readings of `values` that suit the names which receive them. If none does, the names say why.
    pub(super) fn several(&mut self, values: ExprId, receivers: List) -> Checked<Readings> {
        let readings = self.infer(values)?;
        if readings.len() == 1 {
            return Ok(readings);
        }
        let wanted: Vec<Option<TermId>> =
            self.program.list(receivers).into_iter().map(|receiver| self.type_received(receiver)).collect();
        let mut suited = readings.clone();
        suited.retain(|reading| match self.compound_shape(reading.ty) {
            Ok(Some((Compound::Multiple | Compound::Cross, given, _)))
                if given.fields.len() == wanted.len() =>
            {
                let fits = |(given, wanted): (&Field, &Option<TermId>)| {
                    wanted.is_none_or(|wanted| matches!(self.agreement(None, given.ty, wanted), Ok(Some(_))))
                };
                given.binder.is_some() || given.fields.iter().zip(&wanted).all(fits)
            }
            _ => false,
        });
        Ok(if suited.is_empty() { readings } else { suited })
    }

    /// The type of the name that an assignment or a definition gives a value, unless it takes it from there.
    fn type_received(&mut self, receiver: ExprId) -> Option<TermId> {
        let (id, own_value) = match self.program.exprs[receiver].kind {
            ExprKind::Define(id) => (id, self.program.definitions[id].value),
            ExprKind::Assign { target, value } => (self.assigned_variable(target).ok()?, Some(value)),
            _ => return None,
        };
        let definition = &self.program.definitions[id];
        (definition.ty.is_some() || definition.value != own_value)
            .then(|| self.type_of_definition(id).ok())?
    }

    /// `(a, b)` against several types, a `Cross` or a `Tuple`.
    pub(super) fn check_values(
        &mut self,
        site: ExprId,
        items: &[ExprId],
        target: TermId,
    ) -> Checked<Readings> {
        let shape = self.shape(target)?;
        let all = self
            .tuple_element(shape)
            .map_or(shape, |element| self.compound_of(Compound::Multiple, &vec![element; items.len()]));
        let fields = match self.terms.get(all) {
            Term::Compound(Compound::Multiple | Compound::Cross, fields) if target != TermId::NO_VALUE => {
                self.terms.telescope(fields)
            }
            _ => {
                let readings = self.infer_values(site, items)?;
                return self.fit_all(site, &readings, target);
            }
        };
        let Some(arranged) = self.arrange(&fields, items) else {
            return Err(self.rejected(Problem::Arity { callee: target, given: items.len() }));
        };
        let seen = self.unabbreviated(target) == shape;
        let mut readings = Readings::new();
        for way in self.check_fields(&fields, &arranged)? {
            let values = self.terms.intern_list(&way.terms);
            let reading = Reading {
                term: self.term(Term::Values(values)),
                ty: shape,
                trail: Trail { plural: true, ..way.trail },
            };
            readings.push(match (seen, self.program.exprs[site].kind) {
                (true, _) => Reading { ty: target, ..reading },
                (false, ExprKind::Values(_)) => {
                    let folding = self.folding(target)?;
                    self.converting(site, reading, folding)
                }
                (false, _) => {
                    return Err(self.unchecked(Problem::Unmodelled(Construct::ArgumentsForComputedType)));
                }
            });
        }
        Ok(readings)
    }

    pub(super) fn infer_values(&mut self, site: ExprId, items: &[ExprId]) -> Checked<Readings> {
        let mut ways: Vec<(SmallVec<[Reading; 4]>, Trail)> = vec![(smallvec![], Trail::default())];
        for &item in items {
            let readings = self.infer(item)?;
            if ways.len() * readings.len() > 4096 {
                return Err(self.unchecked(Problem::Unmodelled(Construct::ManyOverloadedValues)));
            }
            let pairs = ways.iter().flat_map(|way| readings.iter().map(move |reading| (way, reading)));
            ways = pairs
                .map(|(way, next)| {
                    (way.0.iter().chain([next]).copied().collect(), self.join(way.1, next.trail))
                })
                .collect();
        }
        let mut readings = Readings::new();
        for (parts, trail) in ways {
            let values = self.terms.intern_list(&parts.iter().map(|part| part.term).collect::<TermVec>());
            let ty =
                self.compound_of(Compound::Multiple, &parts.iter().map(|part| part.ty).collect::<TermVec>());
            readings.push(Reading { term: self.term(Term::Values(values)), ty, trail });
        }
        Ok(self.tidy(site, readings))
    }

    /// One of the names of `(a, b) == e` or `(a, b) := e`. A type that depends on a value goes by its name.
    pub(super) fn component(
        &mut self,
        site: ExprId,
        source: DefId,
        index: u32,
        count: u32,
    ) -> Checked<Reading> {
        let (whole, ty) = (self.term(Term::Variable(source)), self.type_of_definition(source)?);
        let fields = match self.compound_shape(ty)? {
            Some((Compound::Multiple | Compound::Cross, fields, _))
                if fields.fields.len() == count as usize =>
            {
                fields
            }
            _ => {
                let site = self.program.definitions[source].value.unwrap_or(site);
                return Err(self.at_site(site, |this| {
                    this.rejected(Problem::Arity { callee: ty, given: count as usize })
                }));
            }
        };
        let definition = &self.program.definitions[source];
        if fields.binder.is_some() && definition.assigned {
            return Err(self.unchecked(Problem::Unmodelled(Construct::DependentAssignment)));
        }
        let later =
            self.program.blocks[definition.block].slots[definition.slot as usize + 1..].iter().copied();
        let names: Vec<DefId> = later
            .filter(|&id| {
                fields.binder.is_some() && self.program.definitions[id].statement == definition.statement
            })
            .collect();
        let names: TermVec = names.into_iter().map(|id| self.term(Term::Variable(id))).collect();
        let Field { name: label, ty, .. } = fields.fields[index as usize];
        Ok(Reading::new(
            self.term(Term::Select { from: whole, index, label }),
            self.instantiate(ty, fields.binder, &names),
        ))
    }
}
