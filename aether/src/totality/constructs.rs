//! The constructs that proof mode refuses outright, since each could give a value of any type or hide a loop.

use super::Totality;
use crate::blocks::{DefId, DefKind, ExprId, ExprKind, UnitId};
use crate::core::{Compound, Term, TermId};
use crate::names::Name;
use crate::problem::{Partiality, Problem};
use rustc_hash::FxHashSet;

/// The libraries' domains whose values hold no other value.
const PLAIN: &str = "AldorInteger MachineInteger Integer SingleInteger Boolean Character DoubleFloat String Symbol Literal IntegerSegment";
/// How many records and lists deep a value is looked into for a function or a generator.
const CONTAINER_DEPTH: u32 = 4;

impl Totality<'_, '_> {
    pub(super) fn refuse_partial_constructs(&mut self) {
        let sites = self.engine.program.exprs.keys();
        let sites: Vec<ExprId> =
            sites.filter(|&site| self.engine.program.exprs[site].unit > UnitId::FRESH).collect();
        let sources = sites.iter().filter_map(|&site| match self.engine.program.exprs[site].kind {
            ExprKind::Source { values, .. } if self.is_generated_by_library(site) => Some(values),
            _ => None,
        });
        let sources: FxHashSet<ExprId> = sources.collect();
        let callee = |&site: &ExprId| {
            if let ExprKind::Apply { callee, .. } = self.engine.program.exprs[site].kind {
                Some(callee)
            } else {
                None
            }
        };
        let callees: FxHashSet<ExprId> = sites.iter().filter_map(callee).collect();
        for site in sites {
            let expr = self.engine.program.exprs[site];
            let endless = self
                .makes_endless_sequence(site, callees.contains(&site))
                .then_some(Partiality::EndlessSequence);
            if let Some(partiality) = endless.or_else(|| self.objection(site, sources.contains(&site))) {
                self.refuse((expr.unit, expr.position), Problem::NotTotal(partiality));
            }
        }
    }

    /// `is_source` is set for what a `for` runs over.
    fn objection(&mut self, site: ExprId, is_source: bool) -> Option<Partiality> {
        let expr = self.engine.program.exprs[site];
        Some(match expr.kind {
            ExprKind::Never if !self.engine.is_refusal(site) => Partiality::Never,
            ExprKind::Throw(_) => Partiality::Throw,
            ExprKind::Goto(_) => Partiality::Goto,
            ExprKind::Compiled => Partiality::Fluid,
            ExprKind::Add(add) if self.engine.program.has_parent_inside(add) => Partiality::Mixin,
            ExprKind::Pretend { value, ty } if !self.is_rep_or_per(site, value, ty) => Partiality::Pretend,
            ExprKind::Loop { steps, .. } if !self.is_bounded(steps) => Partiality::UnboundedLoop,
            ExprKind::Apply { .. } if !is_source && self.may_be_endless(site) => Partiality::EndlessRange,
            ExprKind::Assign { target, .. } if self.updates_structure(site, target) => Partiality::Update,
            ExprKind::Name(_) | ExprKind::Qualify { .. } => return self.objection_to_name(site),
            _ => return None,
        })
    }

    fn objection_to_name(&mut self, site: ExprId) -> Option<Partiality> {
        let (ExprKind::Name(name) | ExprKind::Qualify { name, .. }) = self.engine.program.exprs[site].kind
        else {
            return None;
        };

        let Some(meaning) = self.engine.typed().meaning(site) else {
            let is_checked = self.engine.typed().is_verified(self.engine.program.exprs[site].unit);
            return (name == Name::SET && is_checked).then_some(Partiality::Update);
        };
        let (is_compiled, ty) = match self.engine.terms.get(meaning) {
            // An empty record has a field of any type.
            Term::Export { domain, ty, .. }
                if self.engine.program.names.bytes(name) == b"nil"
                    && self.has_compiled_export(domain, name)
                    && self.engine.terms.arity(ty).is_none() =>
            {
                return Some(Partiality::GivesAnything(name));
            }
            Term::Export { domain, ty, .. } => (self.has_compiled_export(domain, name), ty),
            Term::Variable(id) if self.engine.program.definitions[id].assigned => {
                let is_captured =
                    self.engine.program.function_around(self.engine.program.definitions[id].block)
                        != self.engine.program.function_around(self.engine.program.exprs[site].block);
                let is_plain = self.engine.known_type(id).is_none_or(|ty| self.is_plain_data(ty));
                let is_knotted = !is_plain
                    && self.engine.known_type(id).is_some_and(|ty| self.may_be_knotted(id, ty, site));
                return ((is_captured && !is_plain) || is_knotted)
                    .then_some(Partiality::SharedVariable(name));
            }
            Term::Variable(id) => {
                (self.engine.program.is_library(id) || self.is_foreign(id), self.engine.known_type(id)?)
            }
            _ => return None,
        };
        // A parameter may stand for the `Exit` that `error` gives.
        let gives_anything = matches!(self.engine.terms.get(ty), Term::Map { result: TermId::EXIT, .. })
            || self.engine.program.names.bytes(name) == b"error";
        match is_compiled {
            true if gives_anything => Some(Partiality::GivesAnything(name)),
            true if self.engine.program.names.bytes(name).ends_with(b"!") => {
                Some(Partiality::UpdatingOperation(name))
            }
            _ => None,
        }
    }

    fn is_foreign(&self, id: DefId) -> bool {
        self.engine.program.definitions[id].kind == DefKind::Foreign
    }

    /// Whether the export may be compiled code: a library declares it, or a parameter or an heir may hide one that does.
    fn has_compiled_export(&mut self, domain: TermId, name: Name) -> bool {
        let meanings = self.engine.exported_meanings(domain, name).unwrap_or_default();
        meanings.iter().any(|own| self.engine.program.is_library(own.identity.1))
            || (self.runs_compiled_code(domain)
                && self
                    .engine
                    .add_of_self(domain)
                    .is_none_or(|add| self.engine.program.table(add, name).is_empty()))
    }

    /// Whether no value of `ty` holds a function or another value.
    fn is_plain_data(&mut self, ty: TermId) -> bool {
        let ty = self.engine.shape(ty).unwrap_or(ty);
        matches!(self.engine.terms.get(ty), Term::Compound(Compound::Enumeration, _))
            || self.engine.library_head(ty).is_some_and(|name| {
                PLAIN.split(' ').any(|own| own.as_bytes() == self.engine.program.names.bytes(name))
            })
    }

    /// Whether a variable of type `ty` is used by a generator that may be stored in it, or in what it leads to.
    fn may_be_knotted(&mut self, variable: DefId, ty: TermId, site: ExprId) -> bool {
        let program = &self.engine.program;
        let is_target = |own: &ExprId| matches!(program.exprs[*own].kind, ExprKind::Assign { target, .. } if self.engine.typed().meaning(target).is_some_and(|own| self.engine.terms.get(own) == Term::Variable(variable)));
        let generator = program.exprs[site].generator;
        let is_assigned_later = generator.is_some() && {
            let stores: Vec<ExprId> = program.exprs.keys().filter(is_target).collect();
            let values = stores.len() + usize::from(program.definitions[variable].kind == DefKind::Parameter);
            values > 1 && stores.iter().any(|&store| program.exprs[store].generator != generator)
        };
        // Only its loop assigns a loop's variable, and it does so again after a generator in the body is made.
        let reach = program.definitions[variable].reach.as_ref();
        let is_assigned_later =
            reach.map_or(is_assigned_later, |reach| generator.is_some_and(|start| start >= reach.start));
        is_assigned_later && !self.holds_no_code(ty, CONTAINER_DEPTH)
    }

    fn holds_no_code(&mut self, ty: TermId, depth: u32) -> bool {
        let shape = self.engine.shape(ty).unwrap_or(ty);
        let is_container = matches!(
            self.engine.library_head(shape).map(|name| self.engine.program.names.bytes(name)),
            Some(b"List" | b"Array" | b"PrimitiveArray" | b"Partial" | b"Tuple")
        );
        let parts = match self.engine.terms.get(shape) {
            _ if self.is_plain_data(shape) => return true,
            Term::Apply { arguments, .. } if is_container => self.engine.terms.list_vec(arguments),
            Term::Compound(..) => self.engine.terms.children(shape),
            _ => return false,
        };
        depth > 0 && parts.into_iter().all(|part| self.holds_no_code(part, depth - 1))
    }

    /// Whether an assignment puts anything but plain data into a structure.
    fn updates_structure(&mut self, site: ExprId, target: ExprId) -> bool {
        let ExprKind::Assign { value, .. } = self.engine.program.exprs[site].kind else { return false };
        let ExprKind::Apply { arguments, .. } = self.engine.program.exprs[target].kind else { return false };
        // A table keeps its keys too.
        let typings = self.engine.typed().findings(self.engine.program.exprs[site].unit).typings();
        let keys: Vec<TermId> = self
            .engine
            .program
            .list(arguments)
            .iter()
            .filter_map(|key| typings.get(key))
            .map(|own| own.ty)
            .collect();
        let readings = self.engine.separately(None, |this| this.infer(value));
        !readings.is_ok_and(|readings| {
            readings.iter().map(|own| own.ty).chain(keys).all(|ty| self.is_plain_data(ty))
        })
    }

    /// Whether a `pretend` goes between the `%` of the `add` around it and that `add`'s representation.
    fn is_rep_or_per(&mut self, site: ExprId, value: ExprId, to: ExprId) -> bool {
        let ExprKind::Restrict { ty: from, .. } = self.engine.program.exprs[value].kind else { return false };
        let read = |ty| self.engine.separately(None, |this| this.only_fit(ty, TermId::TYPE)).ok();
        let [Some(from), Some(to)] = [from, to].map(read) else { return true };
        [(from.term, to.term), (to.term, from.term)].into_iter().any(|(own, other)| {
            let Some(add) =
                self.engine.add_of_self(own).filter(|&add| self.engine.program.extended_by(add).is_none())
            else {
                return false;
            };
            // What is inherited has the parent's representation, so that must be this one.
            let parents = self.engine.program.blocks[add].parents.clone();
            let representations = self.representations(add);
            self.engine.at_site(site, |this| {
                let mut is_other =
                    |id: DefId| this.body(id).and_then(|ty| this.same_type(ty, other)).unwrap_or(false);
                parents.into_iter().all(&mut is_other) && representations.into_iter().any(is_other)
            })
        })
    }
}
