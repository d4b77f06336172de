//! What inference ends with: the solved types, and the words for what could not be solved.

use super::overloads::{Constraint, Goal, Overloaded};
use super::unknowns::TYPE_SIZE;
use super::{Header, Inference, Inferred, Requirement};
use crate::blocks::{ExprId, ExprKind, Refusal};
use crate::terms::{Term, TermId, TermVec};

impl Inference<'_, '_> {
    pub(super) fn outcome(mut self) -> Inferred {
        for (site, mut domains) in std::mem::take(&mut self.found.uses) {
            if self.are_solved(site, &mut domains) {
                self.found.uses.insert(site, domains);
            }
        }
        for (site, mut header) in std::mem::take(&mut self.found.headers) {
            let mut types: TermVec = header.parameters.iter().map(|own| own.1).chain(header.result).collect();
            let ExprKind::Lambda(lambda) = self.engine.program.exprs[site].kind else { continue };
            self.are_solved(lambda.body, &mut types);
            for (gap, ty) in
                header.parameters.iter_mut().map(|own| &mut own.1).chain(&mut header.result).zip(types)
            {
                *gap = if self.unknowns_in(ty).is_empty() { ty } else { Header::REFUSED };
            }
            self.found.headers.insert(site, header);
        }
        for (value, ty) in std::mem::take(&mut self.found.first_values) {
            let ty = self.resolved(ty);
            if self.unknowns_in(ty).is_empty() {
                self.found.first_values.push((value, ty));
            }
        }
        self.found.generics.sort_by_key(|own| own.0);
        self.found
    }

    /// Puts the solutions into `types`, and refuses `site` if an unknown is left that matters.
    fn are_solved(&mut self, site: ExprId, types: &mut [TermId]) -> bool {
        let unit = self.engine.program.exprs[site].unit;
        let mut solved = true;
        for ty in types {
            for unknown in self.unknowns_in(*ty) {
                let stuck = self.stuck.clone().into_iter().find(|own| self.waits_for(own, unknown));
                match (self.clashes.get(&unit).copied(), stuck) {
                    (Some((site, found, expected)), _) => {
                        let [found, expected] = self.shown([found, expected]);
                        self.refuse(site, "type-mismatch", format!("expected `{expected}`, found `{found}`"));
                    }
                    (None, Some(stuck)) => self.refuse_stuck(&stuck),
                    (None, None) if self.gaps.contains(&unit) => {
                        self.refuse(site, "not-inferred", "a type here cannot be inferred; write it".into())
                    }
                    // Nothing is asked of it, so every type gives the same program.
                    (None, None) => {
                        let boolean = self.engine.boolean_type();
                        self.unify(unknown, boolean);
                        continue;
                    }
                }
                solved = false;
            }
            *ty = self.resolved(*ty);
        }
        solved
    }

    pub(super) fn waits_for(&mut self, constraint: &Constraint, unknown: TermId) -> bool {
        let types = match &constraint.goal {
            Goal::Overloaded(used) => self.types_around(used),
            Goal::Required(asked) => TermVec::from_slice(&[asked.domain, asked.ty]),
            Goal::Value(unknown) => TermVec::from_slice(&[*unknown]),
            Goal::Applied { .. } | Goal::Iterated { .. } => TermVec::new(),
        };
        types.into_iter().any(|ty| self.unknowns_in(ty).contains(&unknown))
    }

    /// Notes that two types differ. If the rest can be inferred, the checker will say so in its own words.
    pub(super) fn clash(&mut self, site: ExprId, found: TermId, expected: TermId) {
        self.unknowns.cycle = None;
        self.trying(false, |this| this.unify(found, expected));
        if !self.refuse_cycle(site) {
            self.clashes.entry(self.engine.program.exprs[site].unit).or_insert((site, found, expected));
        }
    }

    /// Refuses a use of a function that takes domains, which no choice of them fits.
    pub(super) fn refuse_use(&mut self, site: ExprId, used: &Overloaded) {
        let Some(own) = used.candidates.iter().find(|own| own.instance.is_some()) else { return };
        self.unknowns.cycle = None;
        self.trying(false, |this| this.suits(own.ty, used));
        if !self.refuse_cycle(site) {
            let wanted = match self.types_around(used).split_last() {
                Some((&result, arguments)) if used.arguments.is_some() => {
                    self.engine.function_type(arguments, result)
                }
                _ => used.ty,
            };
            let ([ty, wanted], name) =
                (self.shown([own.ty, wanted]), self.engine.program.names.text(used.name));
            self.refuse(
                site,
                "type-mismatch",
                format!("`{name}` has the type `{ty}`, but is used as a `{wanted}`"),
            );
        }
    }

    /// Says whether the last unification failed on a type that has no end, and if so refuses `site`.
    fn refuse_cycle(&mut self, site: ExprId) -> bool {
        match self.unknowns.cycle.take() {
            Some((_, ty)) if self.engine.terms.info[ty].size > TYPE_SIZE => {
                self.refuse(site, "limit", format!("an inferred type has more than {TYPE_SIZE} parts"))
            }
            Some(cycle) => {
                let [unknown, ty] = self.shown(cycle.into());
                self.refuse(
                    site,
                    "infinite-type",
                    format!("this needs a type that contains itself: `{unknown}` = `{ty}`"),
                );
            }
            None => return false,
        }
        true
    }

    pub(super) fn refuse_unmet(&mut self, site: ExprId, asked: &Requirement) {
        let Some(asker) = asked.asked_by else { return self.clash(site, asked.domain, asked.ty) };
        let ([domain, ty], program) = (self.shown([asked.domain, asked.ty]), &self.engine.program);
        let (name, asker) = (program.names.text(asked.name), &program.definitions[asker]);
        let message =
            format!("`{domain}` has no `{name}: {ty}`, which `{}` needs", program.names.text(asker.name));
        let note = (format!("`{}` uses `{name}` here", program.names.text(asker.name)), asker.position);
        self.refuse(site, "unmet-requirement", message);
        self.found.refusals.get_mut(&site).into_iter().for_each(|refusal| refusal.notes = vec![note.clone()]);
    }

    fn refuse_stuck(&mut self, stuck: &Constraint) {
        let (name, is_literal) = match &stuck.goal {
            Goal::Overloaded(used) => (used.name, used.is_literal),
            Goal::Required(asked) => (asked.name, false),
            Goal::Applied { .. } | Goal::Iterated { .. } | Goal::Value(_) => {
                let message =
                    "a type depends on this value, whose own type cannot be inferred; write it".into();
                return self.refuse(stuck.site, "not-inferred", message);
            }
        };
        let mut meanings = Vec::new();
        for way in self.ways(stuck) {
            let [ty, domain] = self.shown([way.ty, way.export.map_or(way.ty, |export| export.0)]);
            meanings.push(if way.export.is_some() {
                format!("that of `{domain}`")
            } else {
                format!("`{ty}`")
            });
        }
        let what = if is_literal {
            "this literal".into()
        } else {
            format!("`{}`", self.engine.program.names.text(name))
        };
        match meanings.len() {
            0 | 1 => self.refuse(
                stuck.site,
                "not-inferred",
                format!("no meaning of {what} in scope fits here, so a type cannot be inferred; import it, or declare the types around it"),
            ),
            _ => {
                let message = format!(
                    "{what} is ambiguous: it could be {}; choose with `@` or `$`",
                    meanings.join(" or ")
                );
                self.refuse(stuck.site, "ambiguous", message)
            }
        }
    }

    /// Refuses `site`, unless its unit has been refused already: the rest may only follow from that.
    fn refuse(&mut self, site: ExprId, code: &'static str, message: String) {
        let exprs = &self.engine.program.exprs;
        let is_echo = self.found.refusals.keys().any(|&other| exprs[other].unit == exprs[site].unit);
        if !is_echo {
            let is_certain = !self.gaps.contains(&exprs[site].unit);
            self.found.refusals.insert(site, Refusal { code, message, notes: Vec::new(), is_certain });
        }
    }

    /// Types for a message, with a letter for each unknown.
    fn shown<const N: usize>(&mut self, types: [TermId; N]) -> [String; N] {
        let mut lettered: Vec<TermId> = Vec::new();
        types.map(|ty| {
            for unknown in self.unknowns_in(ty) {
                if let (Term::Variable(id), false) =
                    (self.engine.terms.get(unknown), lettered.contains(&unknown))
                {
                    let letter = [b'A' + (lettered.len() % 26) as u8];
                    self.engine.program.definitions[id].name = self.engine.program.names.intern(&letter);
                    lettered.push(unknown);
                }
            }
            let ty = self.resolved(ty);
            self.engine.show(ty)
        })
    }
}
