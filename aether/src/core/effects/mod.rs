//! Only constants reduce: a term is *stable* if it is shown to have the same value every time that it is computed.
//!
//! `search` follows the code that a term names. Where that calls something unknown, it relies on a [`Premise`] about
//! all that could be called there. `premises` tests those once the program is checked, against the `escapes`.

mod escapes;
mod loops;
mod premises;
mod providers;
mod search;
mod skeletons;

pub use premises::{Premise, Retractions};

use super::reduce::Value;
use super::terms::{Compound, Term, TermId};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::names::Name;
use crate::problem::{Effect, Impurity, Problem, Unknown};
use crate::reliance::{Reliance, Skeleton};
use escapes::Escapes;
use premises::Premises;
use rustc_hash::{FxHashMap, FxHashSet};
use search::{Place, Visit};
use std::rc::Rc;

/// The outcome of a search for effects.
type Purity = Result<(), Impurity>;

/// What is known about effects. None of it depends on a branch's facts.
#[derive(Default)]
pub struct Effects {
    /// Each term that was asked about, with the number of times that its value is called.
    terms: FxHashMap<(TermId, u8), Purity>,
    across_instances: FxHashMap<TermId, Purity>,
    definitions: FxHashMap<Visit, Purity>,
    skeletons: FxHashMap<TermId, Skeleton>,
    /// The definitions of each export name, in any domain or among any defaults, and how many blocks were looked at.
    implementations: (FxHashMap<Name, Vec<DefId>>, usize),
    premises: Premises,
    /// The terms that a trial has shown to be stable, although a search finds an effect in them.
    tried: FxHashSet<TermId>,
    /// The types whose parts have been given to trials.
    examined: FxHashSet<TermId>,
    escapes: Option<Rc<Escapes>>,
}

impl<H: Host> Core<'_, H> {
    /// Whether `term` has one value, however often it is computed. A type that is not stable equals nothing.
    pub fn is_stable(&mut self, term: TermId) -> bool {
        match self.terms.get(term) {
            Term::Type | Term::Category | Term::Exit | Term::Boolean(_) | Term::Literal(..) => true,
            Term::Variable(id) if self.program.definitions[id].kind != DefKind::Foreign => {
                !self.program.definitions[id].assigned
            }
            Term::Quoted(index) => !matches!(self.terms.quoted[index as usize], Value::Unstable),
            _ => {
                let mut purity = self.purity(term, 0);
                if purity.is_err() && self.try_parts_of(term) {
                    purity = self.purity(term, 0);
                }
                self.heed(&purity)
            }
        }
    }

    /// Gives a trial to each closed call in `ty` that seems to have effects, if `ty` is a type. Says whether one ended.
    fn try_parts_of(&mut self, ty: TermId) -> bool {
        if !matches!(
            self.terms.get(ty),
            Term::Apply { .. } | Term::If { .. } | Term::Map { .. } | Term::Compound(..)
        ) || self.machine.mode.running
            || !self.effects.examined.insert(ty)
            || !self.type_of(ty).is_ok_and(|own| self.holds_types(own))
        {
            return false;
        }
        let (mut pending, known) = (vec![ty], self.effects.tried.len());
        while let Some(part) = pending.pop() {
            if self.purity(part, 0).is_ok() {
                continue;
            }
            let is_call =
                matches!(self.terms.get(part), Term::Apply { .. }) && self.constructed_by(part).is_none();
            match is_call && matches!(self.reducing(|this| this.value_by_trial(part)), Ok(Some(_))) {
                true => _ = self.effects.tried.insert(part),
                false => pending.extend(self.computed_parts(part)),
            }
        }
        let is_new = self.effects.tried.len() > known;
        if is_new {
            self.effects.terms.retain(|_, purity| purity.is_ok());
            self.effects.across_instances.retain(|_, purity| purity.is_ok());
            self.effects.definitions.retain(|_, purity| purity.is_ok());
        }
        is_new
    }

    /// The same of a term that is computed in two frames, which may belong to two instances of a domain.
    pub fn is_stable_across_instances(&mut self, term: TermId) -> bool {
        let purity = self.effects.across_instances.get(&term).cloned().unwrap_or_else(|| {
            let (purity, is_final) =
                self.searching(|this, search| this.search_term(term, 0, Place::INSIDE, search));
            self.effects.across_instances.extend(is_final.then(|| (term, purity.clone())));
            purity
        });
        self.heed(&purity)
    }

    /// Whether computing `term`, and then calling it so many times in a row, is shown to have no effect.
    pub fn is_pure(&mut self, term: TermId, calls: u8) -> bool {
        let purity = self.purity(term, calls);
        self.heed(&purity)
    }

    /// Whether there is no effect. What unchecked code may do is a gap in knowledge, not an error.
    fn heed(&mut self, purity: &Purity) -> bool {
        if let Err(Impurity { effect: Effect::Unchecked, .. }) = purity {
            self.note_gap(self.unchecked(Problem::Unknown(Unknown::Effects)));
        }
        purity.is_ok()
    }

    /// Notes that the stock compiler would rely on `term` here. An error that follows is then none for certain.
    pub(in crate::core) fn note_unstable(&mut self, term: TermId) {
        self.note_gap(self.unchecked(Problem::Unstable(term)));
    }

    /// The innermost part of `term` that is not stable, and why.
    pub fn instability(&mut self, mut term: TermId) -> Option<(TermId, Impurity)> {
        let mut impurity = self.purity(term, 0).err()?;
        while let Some(inner) =
            self.computed_parts(term).into_iter().find_map(|part| Some((part, self.purity(part, 0).err()?)))
        {
            (term, impurity) = inner;
        }
        Some((term, impurity))
    }

    fn field_purity(&mut self, label: Name) -> Purity {
        if self.program.assigned_labels.contains(&label) {
            return Err(Effect::Field(label).into());
        }
        if label != Name::ANONYMOUS && self.effects.premises.labels.insert(label) {
            return self.rely_on(Premise::Shared(Reliance::Field(self.program.names.bytes(label).into())));
        }
        Ok(())
    }

    /// Whether a field with this label keeps its value.
    pub(in crate::core) fn is_fixed_field(&mut self, label: Name) -> bool {
        self.field_purity(label).is_ok()
    }

    /// Whether every union keeps its tag.
    pub(in crate::core) fn are_tags_fixed(&mut self) -> bool {
        self.rely_on(Premise::Shared(Reliance::Tags)).is_ok()
    }

    /// Whether a constant is a string that the program may change in place.
    pub(in crate::core) fn is_changing_string(&mut self, id: DefId) -> bool {
        self.known_type(id).is_some_and(|ty| self.library_head(ty) == Some(Name::STRING))
            && !self.may_assume(Premise::Shared(Reliance::Text))
    }

    /// A label that is assigned, of the record or the union that `term` builds.
    pub(in crate::core) fn changeable_field(&self, term: TermId) -> Option<Name> {
        let (Term::Construct { ty, .. } | Term::Inject { ty, .. }) = self.terms.get(term) else {
            return None;
        };
        let Term::Compound(Compound::Record | Compound::Union, fields) = self.terms.get(ty) else {
            return None;
        };
        let labels = Some(&self.program.assigned_labels).filter(|labels| !labels.is_empty())?;
        self.terms.telescope(fields).fields.iter().map(|field| field.name).find(|name| labels.contains(name))
    }

    /// Whether a name stands for a variable of another language, as opposed to a function or a type.
    pub(in crate::core) fn is_foreign_data(&mut self, id: DefId) -> bool {
        self.program.definitions[id].kind == DefKind::Foreign
            && !self
                .type_of_definition(id)
                .is_ok_and(|ty| self.terms.arity(ty).is_some() || self.holds_types(ty))
    }

    /// The definitions called `name` in any domain or among any defaults.
    pub fn implementations(&mut self, name: Name) -> Vec<DefId> {
        let (program, (all, known)) = (&self.program, &mut self.effects.implementations);
        let new = (*known..program.blocks.len()).map(|own| BlockId(own as u32));
        for &id in new
            .filter(|&block| !program.is_library_code(block))
            .map(|block| &program.blocks[block])
            .filter(|block| matches!(block.kind, BlockKind::Add | BlockKind::Defaults))
            .flat_map(|block| &block.slots)
        {
            all.entry(program.definitions[id].name).or_default().push(id);
        }
        *known = program.blocks.len();
        all.get(&name).cloned().unwrap_or_default()
    }

    /// Whether an `extend` in the program defines `name`, for a library's domain or any other.
    pub fn is_extension_export(&mut self, name: Name) -> bool {
        self.implementations(name)
            .into_iter()
            .any(|id| self.program.extended_by(self.program.definitions[id].block).is_some())
    }

    pub fn is_function_definition(&self, id: DefId) -> bool {
        self.known_body(id).is_some_and(|body| matches!(self.terms.get(body), Term::Lambda { .. }))
    }
}
