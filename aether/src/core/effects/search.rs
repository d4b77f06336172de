//! The search for an effect, through the code that a term runs. Whatever it does not know to be pure is one.

use super::Purity;
use super::premises::Premise;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind};
use crate::core::failure::Verdict;
use crate::core::reduce::{FactsId, Value};
use crate::core::terms::{Term, TermId, TermVec};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Effect, Impurity};
use crate::reliance::Reliance;
use ast_import::with_stack;
use rustc_hash::FxHashSet;

/// How many calls in a row are followed into the function that each one gives.
const CALLS: u8 = 16;

/// Where a search is.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// In the code of a call, where a domain's constants may be those of another instance each time.
    pub is_inside: bool,
    /// The parameters of the function that is being called. Its variables last only for the call.
    pub function: Option<BlockId>,
    /// In a default, its `with` and the `add` that it serves.
    pub serves: Option<(BlockId, BlockId)>,
}

impl Place {
    pub const INSIDE: Place = Place { is_inside: true, function: None, serves: None };
}

/// A definition, the number of times that it is called, and where.
pub type Visit = (DefId, u8, Place);

/// One search. What it has entered is taken to be pure when it is met again.
#[derive(Default)]
pub struct Search {
    definitions: FxHashSet<Visit>,
    terms: FxHashSet<(TermId, u8, Place)>,
    /// A library's definition was not at hand, so the outcome holds only for now.
    is_provisional: bool,
}

impl<H: Host> Core<'_, H> {
    /// Why computing `term` and calling it so many times may have an effect.
    pub(super) fn purity(&mut self, term: TermId, calls: u8) -> Purity {
        if let Some(known) = self.effects.terms.get(&(term, calls)) {
            return known.clone();
        }
        let (purity, is_final) =
            self.searching(|this, search| this.search_form(term, calls, Place::default(), search));
        if is_final {
            self.effects.terms.insert((term, calls), purity.clone());
        }
        purity
    }

    /// Runs one whole search, and says whether its outcome is final.
    pub(super) fn searching(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Search) -> Purity,
    ) -> (Purity, bool) {
        let mut search = Search::default();
        let purity = self.under(FactsId::NONE, |this| with_stack(|| work(this, &mut search)));
        if purity.is_ok() {
            self.effects.definitions.extend(search.definitions.into_iter().map(|visit| (visit, Ok(()))));
        }
        (purity, !search.is_provisional)
    }

    /// The parts of `term` that are computed with it, without the types that only annotate it.
    pub(in crate::core) fn computed_parts(&self, term: TermId) -> TermVec {
        let mut parts = self.terms.children(term);
        match self.terms.get(term) {
            Term::Export { .. }
            | Term::Pretend { .. }
            | Term::If { .. }
            | Term::Current { .. }
            | Term::Generate { .. } => _ = parts.pop(),
            Term::Construct { .. } | Term::Inject { .. } => _ = parts.remove(0),
            Term::Lambda { .. } => parts.clear(),
            _ => {}
        }
        parts
    }

    pub(super) fn search_term(
        &mut self,
        term: TermId,
        calls: u8,
        place: Place,
        search: &mut Search,
    ) -> Purity {
        if place == Place::default() && search.definitions.is_empty() {
            let purity = self.purity(term, calls);
            search.is_provisional |= purity.is_err() && !self.effects.terms.contains_key(&(term, calls));
            return purity;
        }
        if self.terms.size(term) > 8 && !search.terms.insert((term, calls, place)) {
            return Ok(());
        }
        with_stack(|| self.search_form(term, calls, place, search))
    }

    fn search_parts(&mut self, term: TermId, place: Place, search: &mut Search) -> Purity {
        self.computed_parts(term).into_iter().try_for_each(|part| self.search_term(part, 0, place, search))
    }

    fn search_form(&mut self, term: TermId, calls: u8, place: Place, search: &mut Search) -> Purity {
        if calls == 0 && self.effects.tried.contains(&term) {
            return Ok(());
        }
        match self.terms.get(term) {
            Term::Variable(id) => return self.search_name(id, calls, place, search),
            Term::Export { .. } => return self.search_export(term, calls, place, search),
            Term::Apply { callee, arguments }
                if calls == 0 && self.reads_only_literals(callee, arguments) =>
            {
                return Ok(());
            }
            Term::Apply { .. } if calls == 0 && self.collected_by(term).is_some() => {
                return self.search_collection(term, place, search);
            }
            Term::Apply { callee, arguments } if calls < CALLS => {
                self.terms
                    .list_vec(arguments)
                    .into_iter()
                    .try_for_each(|own| self.search_term(own, 0, place, search))?;
                return self.search_term(callee, calls + 1, place, search);
            }
            Term::Apply { callee, .. } | Term::Spread { callee, .. } => {
                self.search_parts(term, place, search)?;
                self.search_term(callee, 1, place, search)?;
            }
            // A substitution may have put into it what was meant to be computed once, outside it.
            Term::Lambda { binder, body, .. } if calls > 0 || self.program.blocks[binder].is_copy => {
                let inside = Place { is_inside: true, function: None, ..place };
                return self.search_term(body, calls.saturating_sub(1), inside, search);
            }
            Term::Instance { term: inner, bindings } => {
                self.terms
                    .bindings(bindings)
                    .iter()
                    .try_for_each(|own| self.search_term(own.1, 0, place, search))?;
                if let Term::Variable(id) = self.terms.get(inner) {
                    self.search_body(id, 0, Place::INSIDE, search)?;
                }
                return self.search_term(inner, calls, Place::INSIDE, search);
            }
            Term::Imperative { parameters, body } => {
                self.search_term(body, 0, Place { function: Some(parameters), ..place }, search)?
            }
            Term::Define(id) | Term::Assert(id) => self.search_body(id, 0, place, search)?,
            Term::Assign { variable, value } if self.is_source_of_loop(variable) => {
                self.search_name(variable, 0, place, search)?;
                self.search_source(value, place, search)?;
            }
            Term::Advance(source) | Term::Current { generator: source, .. } if matches!(self.terms.get(source), Term::Variable(id) if self.is_source_of_loop(id)) => {
                self.search_term(source, 0, place, search)?
            }
            Term::Assign { variable, value } => {
                self.search_name(variable, 0, place, search)?;
                self.search_term(value, 0, place, search)?;
            }
            // Only the value of a constant is sure to be computed once.
            Term::Add(add)
                if (place.is_inside || self.program.blocks[add].owner.is_none())
                    && !self.program.is_library_block(add) =>
            {
                self.rely_on(Premise::Applicative(add))?
            }
            Term::With(with) if place.is_inside => self.search_captured(with, place, search)?,
            Term::Select { label, .. } => {
                self.field_purity(label).and_then(|()| self.search_parts(term, place, search))?
            }
            Term::Case { .. } => self
                .rely_on(Premise::Shared(Reliance::Tags))
                .and_then(|()| self.search_parts(term, place, search))?,
            Term::Construct { .. } | Term::Inject { .. } => match self.changeable_field(term) {
                Some(label) => return Err(Effect::Field(label).into()),
                None => self.search_parts(term, place, search)?,
            },
            Term::Quoted(index) if matches!(self.terms.quoted[index as usize], Value::Unstable) => {
                return Err(Effect::Update.into());
            }
            Term::Update { .. } | Term::Compiled => return Err(Effect::Update.into()),
            Term::Generate { .. } | Term::Advance(_) | Term::Current { .. } | Term::Hole(_) => {
                return Err(Effect::Generator.into());
            }
            // A handler also sees a `never` or a failed assertion, which evaluation may skip.
            Term::Throw(_) | Term::Try { exception: Some(_), .. } => return Err(Effect::Exception.into()),
            Term::Type
            | Term::Category
            | Term::Exit
            | Term::Never
            | Term::Boolean(_)
            | Term::Literal(..)
            | Term::Quoted(_)
            | Term::Lambda { .. }
            | Term::Map { .. }
            | Term::Compound(..)
            | Term::Values(_)
            | Term::If { .. }
            | Term::Junction { .. }
            | Term::Not(_)
            | Term::Has { .. }
            | Term::Pretend { .. }
            | Term::With(_)
            | Term::Add(_)
            | Term::ExportsOf(_)
            | Term::Scope { .. }
            | Term::Sequence { .. }
            | Term::Loop(_)
            | Term::Try { .. }
            | Term::Goto(_)
            | Term::Label(_)
            | Term::Return(_)
            | Term::Yield(_)
            | Term::Break
            | Term::Iterate => self.search_parts(term, place, search)?,
        }
        let ty = (calls > 0).then(|| self.type_of(term).ok()).flatten();
        self.call_unknown_function(ty, calls)
    }

    /// Calls of a value of type `ty`, of which nothing else is known.
    pub(super) fn call_unknown_function(&mut self, ty: Option<TermId>, calls: u8) -> Purity {
        let called = self.skeletons_called(ty, calls);
        called
            .into_iter()
            .try_for_each(|skeleton| self.rely_on(Premise::Shared(Reliance::Functions(skeleton))))
    }

    pub(super) fn search_name(&mut self, id: DefId, calls: u8, place: Place, search: &mut Search) -> Purity {
        let Definition { kind, block, assigned, is_shared, name, .. } = self.program.definitions[id];
        let compiled = |this: &Self| Err(Effect::Compiled(this.program.names.bytes(name).into()).into());
        let is_compiled =
            kind == DefKind::Foreign || (self.program.is_library(id) && (assigned || kind == DefKind::Axiom));
        match kind {
            // The search does not see all that runs during a call, so only a function's own code may assign its variables.
            _ if assigned
                && (is_shared
                    || place.function.is_none()
                    || self.program.function_around(block) != place.function) =>
            {
                return if is_compiled { compiled(self) } else { Err(Effect::Variable(id).into()) };
            }
            DefKind::Foreign if self.is_foreign_data(id) => return compiled(self),
            // A compiled function that gives types is trusted to give one type for one set of arguments.
            DefKind::Foreign | DefKind::Axiom if is_compiled => {
                let is_pure = calls == 0 || self.type_of_definition(id).is_ok_and(|ty| self.yields_types(ty));
                return if is_pure { Ok(()) } else { compiled(self) };
            }
            DefKind::Axiom if self.known_type(id).is_some_and(|ty| calls <= 1 || self.yields_types(ty)) => {
                return Ok(());
            }
            DefKind::Constant if calls > 0 && self.program.names_function(id) => {
                return [id]
                    .into_iter()
                    .chain(self.rivals_of(id))
                    .try_for_each(|own| self.search_body(own, calls, place, search));
            }
            DefKind::Constant if place.is_inside && self.is_per_instance(block) => {
                self.search_body(id, 0, place, search)?
            }
            _ => {}
        }
        let ty = (calls > 0).then(|| self.type_of_definition(id).ok()).flatten();
        self.call_unknown_function(ty, calls)
    }

    /// A category's signatures may name constants of the instance around it.
    fn search_captured(&mut self, with: BlockId, place: Place, search: &mut Search) -> Purity {
        if !self.program.enclosing(with).any(|block| self.is_per_instance(block)) {
            return Ok(());
        }
        for site in self.program.blocks[with].exprs.clone().map(ExprId) {
            let ExprKind::Name(name) = self.program.exprs[site].kind else { continue };
            for id in self.program.targets(name, site).definitions {
                if !self.program.encloses(with, self.program.definitions[id].block) {
                    self.search_name(id, 0, place, search)?;
                }
            }
        }
        Ok(())
    }

    /// Whether the constants of `block` are computed anew for each instance of a domain.
    fn is_per_instance(&self, block: BlockId) -> bool {
        let kind = |block: BlockId| self.program.blocks[block].kind;
        // Such an `add` is computed whenever the expression around it is.
        let is_nameless = |block: BlockId| {
            let owner = self.program.blocks[block].owner;
            kind(block) == BlockKind::Add
                && owner.is_none_or(|own| kind(self.program.definitions[own].block) == BlockKind::Where)
        };
        self.program.function_around(block).is_some_and(|home| match kind(home) {
            BlockKind::Add => {
                self.program.enclosing(home).any(|outer| kind(outer).binds_parameters() || is_nameless(outer))
            }
            home => home == BlockKind::Defaults,
        })
    }

    /// Computes the body of a definition, and calls it so many times.
    pub(super) fn search_body(&mut self, id: DefId, calls: u8, place: Place, search: &mut Search) -> Purity {
        let Definition { block, name, .. } = self.program.definitions[id];
        let is_local = place.function.is_some() && self.program.function_around(block) == place.function;
        let serves = place.serves.filter(|_| block > BlockId::TOP);
        let visit = (id, calls, Place { function: place.function.filter(|_| is_local), serves, ..place });
        if let Some(known) = self.effects.definitions.get(&visit) {
            return known.clone();
        }
        if !search.definitions.insert(visit) {
            return Ok(());
        }
        let is_library = self.program.is_library(id);
        let purity = match self.body(id) {
            Ok(body) => self.search_term(body, calls, visit.2, search),
            Err(failure) if is_library => {
                search.is_provisional |= failure.verdict == Verdict::Rejected;
                Err(Effect::Compiled(self.program.names.bytes(name).into()).into())
            }
            // It is still being checked, so the question is put again at the end.
            Err(failure) if failure.verdict == Verdict::Rejected => {
                self.rely_on(Premise::Definition(id, calls))
            }
            Err(failure) if failure.verdict == Verdict::Consequent && self.program.is_own(block) => Ok(()),
            Err(_) => Err(Effect::Unchecked.into()),
        };
        let own = Some(id).filter(|_| !is_library && name != Name::ANONYMOUS);
        let purity = purity.map_err(|impurity| Impurity { within: impurity.within.or(own), ..impurity });
        if purity.is_err() && !search.is_provisional {
            self.effects.definitions.insert(visit, purity.clone());
        }
        purity
    }
}
