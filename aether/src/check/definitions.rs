//! Rule DTE: the type and the body of a definition.

use super::Engine;
use super::readings::Reading;
use super::typed::Decision;
use crate::blocks::{BlockKind, Construct, DefId, DefKind, Definition, ExprId, ExprKind, Extends};
use crate::core::{Checked, Failure, Term, TermId, Verdict};
use crate::names::Name;
use crate::problem::{Limit, Problem, Unknown};

/// How often one domain may be extended. Each extension sees the exports of all before it.
pub const EXTENSIONS: usize = 1000;

impl Engine<'_> {
    /// An error stands only if nothing unknown could have mended it.
    pub(super) fn weigh(&mut self, failure: &Failure, id: DefId) -> Failure {
        if failure.verdict != Verdict::Rejected || failure.definite {
            return failure.clone();
        }
        let block =
            failure.site.map_or(self.program.definitions[id].block, |site| self.program.exprs[site].block);
        match self.unknown_met().or_else(|| self.unknown_in_scope(block)) {
            Some(unknown) => failure.changed(|details| {
                let own = std::mem::replace(&mut details.problem, unknown.problem.clone());
                details.verdict =
                    if unknown.verdict == Verdict::Unchecked { unknown.verdict } else { Verdict::Consequent };
                details.cause = Some(failure.changed(|cause| cause.problem = own));
            }),
            None => failure.changed(|details| details.cause = self.circle_met()),
        }
    }

    pub(super) fn check_type(&mut self, id: DefId) -> Checked<TermId> {
        let Definition { kind, block, ty, value, name, .. } = self.program.definitions[id];
        match (kind, ty, value) {
            (DefKind::SelfDomain, ..) if self.program.blocks[block].kind == BlockKind::Add => {
                self.category_of_add(block)
            }
            (DefKind::SelfDomain, ..) => Ok(self.term(Term::With(block))),
            (DefKind::Sort, ..) => Ok(TermId::TYPE),
            (DefKind::Unmodelled, ..) => Err(self.unknown_definition(id)),
            (_, Some(ty), _) => self.settled_type(ty, value.filter(|_| kind != DefKind::Parameter)),
            (DefKind::Variable, None, Some(value)) => Ok(self.only_value(value)?.ty),
            (DefKind::Constant, None, Some(_)) if name == Name::REP => Ok(TermId::TYPE),
            (DefKind::Constant, None, Some(value)) => match self.evident_type(value)? {
                Some(ty) => Ok(ty),
                None => self.body(id).map(|_| self.host.body_types.get(&id).copied().unwrap_or(TermId::EXIT)),
            },
            _ => Err(self.unchecked(Problem::Unmodelled(Construct::UntypedName))),
        }
    }

    /// `ty`, the type of `id`. An extension may ask for another category than its domain does, and for nothing else.
    pub(super) fn check_extension_header(&mut self, id: DefId, ty: TermId) -> Checked<TermId> {
        let (Extends::Domain(base), false) =
            (self.program.definitions[id].extends, self.program.is_library(id))
        else {
            return Ok(ty);
        };
        let (mut ours, mut theirs) = (ty, self.type_of_definition(base)?);
        while let (Some((own, our_result, _)), Some((other, their_result, _))) =
            (self.map_shape(ours)?, self.map_shape(theirs)?)
        {
            let arguments = self.open(&own);
            for (our_field, their_field) in own.fields.iter().zip(&other.fields) {
                let found = self.instantiate(our_field.ty, own.binder, &arguments);
                let expected = self.instantiate(their_field.ty, other.binder, &arguments);
                if !((self.holds_types(found) && self.holds_types(expected))
                    || self.same_type(found, expected)?)
                {
                    return Err(self.unchecked(Problem::Unmodelled(Construct::ExtensionOfOtherParameters)));
                }
            }
            ours = self.instantiate(our_result, own.binder, &arguments);
            theirs = self.instantiate(their_result, other.binder, &arguments);
        }
        Ok(ty)
    }

    /// An extension needs a domain of its name, with as many parameters, whose value is an `add`.
    fn check_extension(&mut self, id: DefId) -> Checked<()> {
        let name = self.program.definitions[id].name;
        let is_add = |id| {
            self.program
                .innermost_body(id)
                .is_some_and(|body| matches!(self.program.exprs[body].kind, ExprKind::Add(_)))
        };
        match self.program.definitions[id].extends {
            Extends::Nothing => Ok(()),
            _ if self.program.outline_of(id).is_some() => Ok(()),
            Extends::Domain(base)
                if self.program.extensions_of(base).get(EXTENSIONS).is_some_and(|&own| own <= id) =>
            {
                Err(self.definite(Problem::Limit(Limit::Extensions(name))))
            }
            Extends::Domain(base) if is_add(id) && is_add(base) => Ok(()),
            Extends::Unknown if self.program.library(name).is_none() => {
                Err(self.rejected(Problem::NothingToExtend(name)))
            }
            _ => Err(self.unchecked(Problem::Unmodelled(Construct::Extension))),
        }
    }

    /// The type that an expression's form shows, so that its body may refer to the name being defined.
    fn evident_type(&mut self, value: ExprId) -> Checked<Option<TermId>> {
        Ok(Some(match self.program.exprs[value].kind {
            ExprKind::Where { body, .. } => return self.evident_type(body),
            ExprKind::Lambda(lambda) => self.signature(lambda)?,
            ExprKind::Map { .. }
            | ExprKind::Record(_)
            | ExprKind::Union(_)
            | ExprKind::Enumeration(_)
            | ExprKind::Cross(_) => TermId::TYPE,
            ExprKind::With(_) => TermId::CATEGORY,
            ExprKind::Add(block) => self.term(Term::ExportsOf(block)),
            _ => return Ok(None),
        }))
    }

    pub(super) fn check_body(&mut self, id: DefId) -> Checked<TermId> {
        let Definition { kind, ty, value, name, fitted_by, .. } = self.program.definitions[id];
        let Some(value) = value else {
            return Err(self.unchecked(Problem::Unmodelled(Construct::NameWithoutValue)));
        };
        self.check_extension(id)?;
        let reading = match (kind, ty) {
            (DefKind::TypeExpression, _) => {
                return self.settled_type(value, fitted_by).map_err(|failure| match failure.problem {
                    Problem::UnknownName(name) if self.may_name_library(id) => {
                        let lack = self.program.shelf.imported.get(&name).and_then(|own| own.clone().err());
                        let unknown = self.unchecked(Problem::Unknown(Unknown::Library(name, lack)));
                        unknown.changed(|details| details.cause = Some(failure))
                    }
                    _ => failure,
                });
            }
            (DefKind::Constant, None) if name == Name::REP => return self.settled_type(value, None),
            (DefKind::Statement, _) => self.only_fit(value, TermId::NO_VALUE)?,
            (DefKind::Condition, _) => {
                let readings = self.check_test(value)?;
                self.choose(value, readings)?
            }
            (_, Some(_)) => {
                let ty = self.type_of_definition(id)?;
                let reading = self.only_fit(value, ty)?;
                self.deciding(reading, value, Decision::Defined { definition: id, term: reading.term, ty })
            }
            (_, None) => {
                let reading = self.undeclared_value(id, value)?;
                self.deciding(
                    reading,
                    value,
                    Decision::Defined { definition: id, term: reading.term, ty: reading.ty },
                )
            }
        };
        // What its branch knows may clear a doubt, so that must wait until the branch's test is settled.
        if reading.trail.doubtful && !self.is_settled(self.program.definitions[id].guard) {
            self.circle_met().map_or(Ok(()), Err)?;
        }
        let is_type = self.holds_types(reading.ty);
        self.terms.mark_as_type(reading.term, is_type);
        if kind == DefKind::Constant && ty.is_none() && self.known_type(id).is_none() {
            self.host.body_types.insert(id, reading.ty);
        }
        Ok(self.commit(reading))
    }

    /// The value of a constant with no type. In an `add`, the category may say which reading is meant.
    fn undeclared_value(&mut self, id: DefId, value: ExprId) -> Checked<Reading> {
        let Definition { block, name, .. } = self.program.definitions[id];
        let outcome = self.only_value(value);
        if outcome.is_ok() || self.program.blocks[block].kind != BlockKind::Add {
            return outcome;
        }
        let mut fits = Vec::new();
        for member in self.members_of_add(block)?.named(name).filter(|member| member.declaration != id) {
            fits.extend(self.member_type(member).and_then(|ty| self.only_fit(value, ty)));
        }
        if let [only] = fits[..] { Ok(only) } else { outcome }
    }

    /// The one reading of a type. Where it has several, `body` may fit only one of them.
    fn settled_type(&mut self, ty: ExprId, body: Option<ExprId>) -> Checked<TermId> {
        let mut readings = self.check(ty, TermId::TYPE)?;
        if let (Some(body), true) = (body, readings.len() > 1) {
            let (fitting, others): (Vec<Reading>, Vec<Reading>) =
                readings.iter().partition(|reading| self.check(body, reading.term).is_ok());
            if !fitting.is_empty() {
                readings = fitting.into_iter().map(|reading| self.pin(reading, &others, false)).collect();
            }
        }
        let reading = self.choose(ty, readings)?;
        // A type function that is still being checked cannot be written out yet, so this is tried again.
        let reading = self.outside_circles(|this| this.as_type(ty, reading))?;
        Ok(self.commit(reading))
    }
}
