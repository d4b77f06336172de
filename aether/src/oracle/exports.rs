//! Finds an export by its name and its type: among extensions, definitions and parents, and last among defaults.

use super::Oracle;
use super::compare::{Likeness, View};
use super::domains::Level;
use super::ending::{Obstacle, Ran, Role, Shape, Violation};
use super::frames::{Env, Frame};
use super::value::Value;
use crate::blocks::{DefId, DefKind};
use crate::core::{Term, TermId};
use crate::names::Name;
use std::rc::Rc;

/// What supplies an export.
#[derive(Clone)]
enum Supplier {
    Definition(DefId, Rc<Frame>),
    /// The library or the language, for this domain.
    Compiled(Value),
}

/// An export that is asked for.
pub struct Request<'q> {
    pub domain: &'q Rc<Frame>,
    pub name: Name,
    pub ty: Value,
    /// It is `has` that asks.
    pub is_hashed: bool,
}

/// How far a search has got.
#[derive(Default)]
struct Search {
    certain: Option<Supplier>,
    /// Those whose types could not be compared, at the first level that has any.
    possible: Vec<Supplier>,
    /// One of those may override the one that is certain.
    is_contested: bool,
}

impl Search {
    fn add_level(&mut self, candidates: Vec<(Supplier, Likeness)>) {
        if let Some(found) = candidates.iter().find(|own| own.1 <= Likeness::Alike) {
            (self.certain, self.is_contested) = (Some(found.0.clone()), !self.possible.is_empty());
        } else if self.possible.is_empty() {
            self.possible.extend(candidates.into_iter().map(|own| own.0));
        }
    }
}

impl Oracle<'_, '_> {
    #[inline(never)]
    pub(super) fn export(&mut self, term: TermId, written: TermId, name: Name, ty: TermId, env: &Env) -> Ran {
        if let Some(known) = self.closed_exports.get(&term) {
            return Ok(known.clone());
        }
        let (domain, wanted) = (self.evaluate(written, env)?, self.observe(ty, env));
        let supplier = match domain.bare() {
            Value::Domain(frame) if !self.is_untouched(frame) => self.supplier(frame, name, &wanted)?,
            Value::Domain(_) | Value::Structure(..) => Supplier::Compiled(domain.clone()),
            Value::Axiom(..) => return Err(Obstacle::CompiledCode(name).into()),
            _ => return Err(self.wrong_shape(&domain, Shape::Domain)),
        };
        let value = match supplier {
            Supplier::Definition(id, frame) => self.lookup(id, &Some(frame))?,
            Supplier::Compiled(owner) => self.compiled_export(owner, name, &wanted)?,
        };
        let value = self.assert_at(value, &wanted, Role::Export(name))?;
        let is_fixed = |id: DefId| self.engine.program.is_library(id);
        if value.is_function()
            && !self.is_quiet()
            && self.engine.terms.is_closed(ty)
            && matches!(self.term(written), Term::Variable(id) if is_fixed(id))
        {
            self.closed_exports.insert(term, value.clone());
        }
        Ok(value)
    }

    /// Whether all the exports of `domain` are the library's.
    fn is_untouched(&self, domain: &Frame) -> bool {
        let program = &self.engine.program;
        let extensions =
            program.blocks[domain.block].owner.map_or(&[][..], |owner| program.extensions_of(owner));
        self.is_library_domain(domain) && extensions.iter().all(|&id| program.is_library(id))
    }

    fn supplier(&mut self, domain: &Rc<Frame>, name: Name, wanted: &Value) -> Ran<Supplier> {
        for level in self.levels(domain)?.iter().rev() {
            if let Value::Domain(add) = &level.source {
                self.start(add)?;
            }
        }
        let mut search = self.search(&Request { domain, name, ty: wanted.clone(), is_hashed: false })?;
        match (search.certain, search.possible.len()) {
            (Some(supplier), _) if !search.is_contested => Ok(supplier),
            (None, 1) => Ok(search.possible.remove(0)),
            (None, 0) if !self.is_quiet() && self.lineage(domain)?.is_complete => {
                let (domain, ty) = (self.describe(&Value::Domain(Rc::clone(domain))), self.describe(wanted));
                Err(Violation::MissingExport { domain, name, ty }.into())
            }
            _ => Err(Obstacle::UndecidedExport(name).into()),
        }
    }

    /// Whether a domain has an export, if that can be told.
    pub(super) fn has_export(&mut self, request: &Request) -> Ran<Option<bool>> {
        let search = self.search(request)?;
        let is_absent = search.possible.is_empty() && self.lineage(request.domain)?.is_complete;
        Ok(if search.certain.is_some() { Some(true) } else { is_absent.then_some(false) })
    }

    fn search(&mut self, request: &Request) -> Ran<Search> {
        let mut search = Search::default();
        for level in self.levels(request.domain)?.iter() {
            let candidates = match &level.source {
                Value::Domain(add) if self.is_library_domain(add) => {
                    self.declared_by_library(level, add, request)?
                }
                Value::Domain(add) => self.candidates(add, &level.domain, request)?,
                other if self.may_have_compiled(other, request.name) => {
                    vec![(Supplier::Compiled(other.clone()), Likeness::Unknown)]
                }
                _ => Vec::new(),
            };
            search.add_level(candidates);
            if search.certain.is_some() {
                return Ok(search);
            }
        }
        // A default that only a parent's category has serves that parent.
        let levels = self.levels(request.domain)?;
        let parents = levels.iter().filter(|level| level.is_inherited).map(|level| &level.domain);
        for served in [request.domain].into_iter().chain(parents) {
            for ancestor in self.lineage(served)?.ancestors.iter().filter(|own| !own.is_inherited) {
                if let Some(defaults) = self.defaults_of(&ancestor.frame) {
                    let candidates = self.candidates(&defaults, served, request)?;
                    search.add_level(candidates);
                }
                if search.certain.is_some() {
                    return Ok(search);
                }
            }
        }
        Ok(search)
    }

    fn defaults_of(&mut self, with: &Rc<Frame>) -> Env {
        let block = self.engine.program.blocks[with.block].defaults?;
        if with.notes().defaults.is_none() {
            let frame = self.new_frame(block, &Some(Rc::clone(with)), &[]);
            self.knots.note_frame(with);
            with.notes().defaults = Some(frame);
        }
        with.notes().defaults.clone()
    }

    /// The definitions or signatures in `frame`, where `%` is `parent`, that may be the one asked for.
    fn candidates(
        &mut self,
        frame: &Rc<Frame>,
        parent: &Rc<Frame>,
        request: &Request,
    ) -> Ran<Vec<(Supplier, Likeness)>> {
        let (env, mut found) = (Some(Rc::clone(frame)), Vec::new());
        let view = View::Signatures { parent, heir: request.domain, is_hashed: request.is_hashed };
        for id in self.engine.program.table(frame.block, request.name).to_vec() {
            let definition = &self.engine.program.definitions[id];
            let is_export =
                matches!(definition.kind, DefKind::Constant | DefKind::Signature) && !definition.local;
            if !is_export || request.name == Name::REP || !self.is_in_force(id, &env)? {
                continue;
            }
            let ty = self.declared_type(id).map_or(Value::Unknown, |ty| self.observe(ty, &env));
            let likeness = self.compare(&ty, &request.ty, view);
            if likeness != Likeness::Different {
                found.push((Supplier::Definition(id, Rc::clone(frame)), likeness));
            }
        }
        Ok(found)
    }

    /// A domain of the library has what its category declares.
    fn declared_by_library(
        &mut self,
        level: &Level,
        add: &Rc<Frame>,
        request: &Request,
    ) -> Ran<Vec<(Supplier, Likeness)>> {
        let lineage = self.lineage(&level.domain)?;
        let mut best = Likeness::Different;
        for ancestor in lineage.ancestors.iter().filter(|ancestor| ancestor.add == add.block) {
            best = self
                .candidates(&ancestor.frame, &level.domain, request)?
                .iter()
                .fold(best, |best, own| best.min(own.1));
        }
        let supplier = Supplier::Compiled(Value::Domain(Rc::clone(&level.domain)));
        Ok(Vec::from_iter((best != Likeness::Different).then_some((supplier, best))))
    }

    /// Whether the language may give a record, a union or an unknown type an export of this name.
    fn may_have_compiled(&self, ty: &Value, name: Name) -> bool {
        let known = [&b"="[..], b"~=", b"<<", b"explode", b"nil", b"nil?", b"dispose!"];
        !matches!(ty, Value::Structure(..)) || known.contains(&self.engine.program.names.bytes(name))
    }
}
