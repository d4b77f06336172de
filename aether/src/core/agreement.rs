//! When a value of one type may stand for another. Only this file can make a [`Conversion`].

use super::assumptions::Assumption;
use super::failure::Checked;
use super::satisfaction::Satisfaction;
use super::terms::{Compound, Telescope, Term, TermId};
use super::{Core, Host};
use crate::blocks::BlockKind;
use crate::names::Name;
use crate::problem::Problem;
use ast_import::with_stack;

/// How two things that agree come to agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Agreement {
    /// As they are written, with nothing evaluated.
    Written,
    Evaluated,
    /// They are written alike, but mention something that can change.
    Unstable,
    /// A value would have to be rebuilt where nothing does that: inside a function type, or inside another value.
    Reshaped,
}

impl Agreement {
    /// Whether it is a proof, as opposed to what only the stock compiler takes.
    pub fn is_proved(self) -> bool {
        self <= Agreement::Evaluated
    }
}

/// The proof that a value of one type is also one of another, in the branch where it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Conversion {
    from: TermId,
    to: TermId,
    how: Agreement,
}

impl Conversion {
    pub fn from(self) -> TermId {
        self.from
    }

    pub fn to(self) -> TermId {
        self.to
    }

    pub fn how(self) -> Agreement {
        self.how
    }
}

impl<H: Host> Core<'_, H> {
    /// The conversion of `value` from its type to another, if there is one.
    #[inline]
    pub fn conversion(&mut self, value: TermId, from: TermId, to: TermId) -> Checked<Option<Conversion>> {
        Ok(self.agreement(Some(value), from, to)?.map(|how| Conversion { from, to, how }))
    }

    /// The conversion from `ty` to its outermost form.
    pub fn unfolding(&mut self, ty: TermId) -> Checked<Conversion> {
        Ok(Conversion { from: ty, to: self.shape(ty)?, how: Agreement::Evaluated })
    }

    /// The conversion to `ty` from its outermost form.
    pub fn folding(&mut self, ty: TermId) -> Checked<Conversion> {
        Ok(Conversion { from: self.shape(ty)?, to: ty, how: Agreement::Evaluated })
    }

    pub fn same_type(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        Ok(self.equality(left, right)?.is_some_and(Agreement::is_proved))
    }

    /// How two types are equal, if they are.
    pub fn equality(&mut self, left: TermId, right: TermId) -> Checked<Option<Agreement>> {
        if left != right && self.is_plain_domain(left) && self.is_plain_domain(right) {
            return Ok(None);
        }
        if self.same_written(left, right) {
            // What evaluation does not reach may have effects.
            let is_fixed = (self.is_stable(left) && self.is_stable(right))
                || self.evaluates_equal(left, right).unwrap_or(false);
            return Ok(Some(if is_fixed { Agreement::Written } else { Agreement::Unstable }));
        }
        let gaps = self.machine.ledger.gaps;
        let equal = self.evaluates_equal(left, right)?;
        if let (false, Some(site), Some(_)) =
            (equal || gaps == self.machine.ledger.gaps, self.attempt.site, &self.attempt.circular)
        {
            self.attempt.taken_to_differ.push(Assumption { site, left, right });
        }
        Ok(equal.then_some(Agreement::Evaluated))
    }

    fn evaluates_equal(&mut self, left: TermId, right: TermId) -> Checked<bool> {
        if let Some(known) = self.recall(|core| &mut core.equalities, (left, right)) {
            return Ok(known);
        }
        let before = self.ledger();
        let equal = self.equivalent(left, right)?;
        if self.options.eval_cache {
            self.remember(|core| &mut core.equalities, (left, right), equal, before);
        }
        Ok(equal)
    }

    /// A name that is directly an `add`. Two of them are never equal.
    pub fn is_plain_domain(&self, ty: TermId) -> bool {
        matches!(self.terms.get(ty), Term::Variable(_))
            && self.constructed_by(ty).is_some_and(|block| self.program.blocks[block].kind == BlockKind::Add)
    }

    /// How a value of type `from` is also one of type `to`, if it is.
    pub fn agreement(
        &mut self,
        value: Option<TermId>,
        from: TermId,
        to: TermId,
    ) -> Checked<Option<Agreement>> {
        if from == TermId::EXIT || (to == TermId::TYPE && self.holds_types(from)) {
            return Ok(Some(Agreement::Written));
        }
        if from != to && self.is_category(to) {
            let domain = value.unwrap_or_else(|| self.fresh_variable(Name::ANONYMOUS, from));
            return Ok(match self.domain_satisfies(domain, from, to)? {
                Some(Satisfaction::Holds(how)) => Some(how),
                _ => None,
            });
        }
        let maps = (self.terms.get(from), self.terms.get(to));
        if let (Term::Map { .. }, Term::Map { .. }, false) = (maps.0, maps.1, from == to) {
            return with_stack(|| self.map_agreement(from, to));
        }
        if let (Term::Compound(Compound::Multiple, have), Term::Compound(Compound::Multiple, want), false) =
            (maps.0, maps.1, from == to)
        {
            return with_stack(|| {
                self.values_agreement(&self.terms.telescope(have), &self.terms.telescope(want))
            });
        }
        if let Some(how) = self.equality(from, to)? {
            // As written, a name for a function type is not that type.
            let hidden_map = matches!(maps.1, Term::Map { .. }) && !matches!(maps.0, Term::Map { .. });
            return Ok(Some(if hidden_map { how.max(Agreement::Evaluated) } else { how }));
        }
        if self.is_plain_domain(to) {
            let from = self.shape(from)?;
            return Ok((from == TermId::EXIT).then_some(Agreement::Evaluated));
        }
        let (from_shape, to_shape) = (self.shape(from)?, self.shape(to)?);
        let evaluated = from_shape != self.unabbreviated(from) || to_shape != self.unabbreviated(to);
        let how = match (self.terms.get(from_shape), self.terms.get(to_shape)) {
            (
                Term::Compound(Compound::Multiple | Compound::Cross, have),
                Term::Compound(Compound::Multiple | Compound::Cross, want),
            ) => self.values_agreement(&self.terms.telescope(have), &self.terms.telescope(want))?,
            (Term::Compound(Compound::Multiple | Compound::Cross, have), _)
                if self.tuple_element(to_shape).is_some() =>
            {
                let have = self.terms.telescope(have);
                let elements = vec![self.tuple_element(to_shape).unwrap_or(to); have.fields.len()];
                let want = self.compound_of(Compound::Multiple, &elements);
                self.values_agreement(&have, &self.terms.fields_of(want))?
            }
            _ if (from_shape, to_shape) != (from, to) => {
                with_stack(|| self.agreement(value, from_shape, to_shape))?
            }
            _ => None,
        };
        Ok(how.map(|how| if evaluated { how.max(Agreement::Evaluated) } else { how }))
    }

    /// The `T` of the library's `Tuple(T)`.
    pub fn tuple_element(&self, ty: TermId) -> Option<TermId> {
        match self.terms.get(ty) {
            Term::Apply { arguments, .. }
                if self.library_head(ty) == Some(Name::TUPLE) || self.is_own_tuple(ty) =>
            {
                self.terms.list(arguments).first().copied()
            }
            _ => None,
        }
    }

    fn is_own_tuple(&self, ty: TermId) -> bool {
        let head = self.head(ty).filter(|&id| self.program.definitions[id].name == Name::TUPLE);
        head.is_some() && head == self.program.own_base_type(Name::TUPLE)
    }

    /// Gives nothing if `value`, of type `ty`, is no domain at all.
    pub fn domain_satisfies(
        &mut self,
        value: TermId,
        ty: TermId,
        category: TermId,
    ) -> Checked<Option<Satisfaction>> {
        let ty = self.shape(ty)?;
        if ty == TermId::CATEGORY || !self.holds_types(ty) {
            return Ok(None);
        }
        let view = self.exports_of(value)?;
        let wanted = self.members(category, view.domain)?;
        let asks_nothing =
            wanted.exports.is_empty() && wanted.ancestors.is_empty() && wanted.unknown.is_none();
        Ok(Some(match self.satisfies(view.domain, &view.members, category)? {
            Satisfaction::Holds(how) if !asks_nothing && (view.evaluated || view.inferred_from.is_some()) => {
                Satisfaction::Holds(how.max(Agreement::Evaluated))
            }
            other => other,
        }))
    }

    /// Functions are contravariant in their parameters and covariant in their results.
    fn map_agreement(&mut self, from: TermId, to: TermId) -> Checked<Option<Agreement>> {
        let (Some((have, result, _)), Some((want, wanted_result, _))) =
            (self.map_shape(from)?, self.map_shape(to)?)
        else {
            return Ok(None);
        };
        if have.fields.len() != want.fields.len() {
            return Ok(None);
        }
        let dependent = have.binder.or(want.binder).is_some();
        let arguments = if dependent { self.open(&want) } else { Default::default() };
        let Some(parameters) = self.fields_agreement(&want, &have, &arguments)? else { return Ok(None) };
        let result = self.instantiate(result, have.binder, &arguments);
        let wanted_result = self.instantiate(wanted_result, want.binder, &arguments);
        Ok(self.inner_agreement(None, result, wanted_result)?.map(|how| how.max(parameters)))
    }

    /// How a value of type `from` is one of type `to` as it stands, with no conversion to rebuild it.
    pub fn inner_agreement(
        &mut self,
        value: Option<TermId>,
        from: TermId,
        to: TermId,
    ) -> Checked<Option<Agreement>> {
        let Some(how) = self.agreement(value, from, to)? else { return Ok(None) };
        if from == to || from == TermId::EXIT || self.same_written(from, to) {
            return Ok(Some(how));
        }
        let (from, to) = (self.shape(from)?, self.shape(to)?);
        let is_rebuilt = match (self.terms.get(from), self.terms.get(to)) {
            (Term::Compound(have, _), Term::Compound(want, _)) => have != want,
            (Term::Compound(..), _) => true,
            _ => false,
        };
        Ok(Some(if is_rebuilt { Agreement::Reshaped } else { how }))
    }

    fn values_agreement(&mut self, have: &Telescope, want: &Telescope) -> Checked<Option<Agreement>> {
        if have.fields.len() != want.fields.len() {
            return Ok(None);
        }
        let values = self.open(have);
        self.fields_agreement(have, want, &values)
    }

    /// Whether `values`, of the types of `have`, are also of the types of `want`.
    fn fields_agreement(
        &mut self,
        have: &Telescope,
        want: &Telescope,
        values: &[TermId],
    ) -> Checked<Option<Agreement>> {
        let mut all = Agreement::Written;
        for (index, (given, wanted)) in have.fields.iter().zip(&want.fields).enumerate() {
            let from = self.instantiate(given.ty, have.binder, values);
            let to = self.instantiate(wanted.ty, want.binder, values);
            let Some(how) = self.inner_agreement(values.get(index).copied(), from, to)? else {
                return Ok(None);
            };
            all = all.max(how);
        }
        Ok(Some(all))
    }

    /// Checks an argument that reduction has met, for `--strong-eval-tc`.
    pub(super) fn recheck_argument(&mut self, argument: TermId, wanted: TermId) -> Checked<()> {
        let is_unwritten = |term| matches!(term, Term::Quoted(_));
        if self.rechecking || self.terms.any(argument, is_unwritten) || self.terms.any(wanted, is_unwritten) {
            return Ok(());
        }
        // The types compared here were checked as they were written, so their own calls are not checked again.
        self.rechecking = true;
        let outcome = self.type_of(argument).and_then(|found| {
            let agrees = self.agreement(Some(argument), found, wanted)?.is_some()
                || self.same_representation(found, wanted).is_ok();
            if agrees {
                Ok(())
            } else {
                Err(self.definite(Problem::Mismatch { found: vec![found], expected: wanted }))
            }
        });
        self.rechecking = false;
        outcome
    }
}
