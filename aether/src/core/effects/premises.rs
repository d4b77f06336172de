//! What stability takes for granted, and the test of that against the whole program.
//!
//! A premise that fails is *retracted*. The check that assumed it then proves nothing, and is made again without it.

use super::Purity;
use super::search::Place;
use crate::blocks::{BlockId, DefId};
use crate::core::terms::TermId;
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Effect, Impurity, Route};
use crate::reliance::{Reliance, Skeleton, Spelling, Usage};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Something that is assumed while the program is checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    /// One that a later unit could make false.
    Shared(Reliance),
    /// This export of the domains that an `add` makes has no effects.
    Export(BlockId, Usage),
    /// No extension replaces this export.
    Unreplaced(BlockId, Usage),
    /// An `add` makes one domain for one set of arguments.
    Applicative(BlockId),
    /// A definition that was still being checked has no effects when it is called so many times.
    Definition(DefId, u8),
}

/// The premises that are known to be false, and why.
#[derive(Clone, Default)]
pub struct Retractions {
    causes: FxHashMap<Premise, Impurity>,
    /// Set when too many checks have each found more. No premise is then assumed at all.
    is_total: bool,
}

impl Retractions {
    /// Takes each of `reliances` to be false.
    pub fn of(reliances: &[Reliance]) -> Self {
        let causes =
            reliances.iter().map(|own| (Premise::Shared(own.clone()), Effect::Update.into())).collect();
        Retractions { causes, is_total: false }
    }

    /// The same, and everything else besides.
    pub fn and_all_others(self) -> Self {
        Retractions { is_total: true, ..self }
    }
}

#[derive(Default)]
pub struct Premises {
    assumed: IndexSet<Premise, FxBuildHasher>,
    /// How many of them have been tested.
    tested: usize,
    retracted: Retractions,
    /// The labels among them.
    pub labels: FxHashSet<Name>,
    /// The program is checked, so a new premise is tested at once.
    is_sealed: bool,
}

impl<H: Host> Core<'_, H> {
    /// Starts from what an earlier check of this program found to be false.
    pub fn retract(&mut self, retractions: Retractions) {
        for premise in retractions.causes.keys() {
            if let Premise::Shared(Reliance::Field(label)) = premise {
                let label = self.program.names.intern(label);
                self.program.assigned_labels.insert(label);
            }
        }
        self.effects.premises.retracted = retractions;
    }

    pub(in crate::core) fn may_assume(&mut self, premise: Premise) -> bool {
        let purity = self.rely_on(premise);
        self.heed(&purity)
    }

    /// Assumes `premise`, unless it is known to be false.
    pub(super) fn rely_on(&mut self, premise: Premise) -> Purity {
        match premise {
            Premise::Shared(Reliance::Tags) if self.program.updates_unions => return Err(Effect::Tag.into()),
            Premise::Shared(Reliance::Text) if self.program.updates_strings => {
                return Err(Effect::Text.into());
            }
            _ => {}
        }
        let premises = &mut self.effects.premises;
        match premises.retracted.causes.get(&premise) {
            Some(cause) => Err(cause.clone()),
            None if premises.retracted.is_total
                && !matches!(premise, Premise::Shared(Reliance::Field(_))) =>
            {
                Err(Effect::Unchecked.into())
            }
            None if premises.assumed.contains(&premise) => Ok(()),
            None => {
                premises.assumed.insert(premise.clone());
                if !premises.is_sealed {
                    return Ok(());
                }
                self.test_premises();
                self.rely_on(premise)
            }
        }
    }

    /// Tests all that the check has assumed. Gives what is false, if any of that is new.
    pub fn settle_premises(&mut self) -> Option<Retractions> {
        let assumed = self.effects.premises.assumed.len();
        self.test_premises();
        let Premises { assumed: all, retracted, .. } = &self.effects.premises;
        all.iter()
            .take(assumed)
            .any(|premise| retracted.causes.contains_key(premise))
            .then(|| retracted.clone())
    }

    /// Why `reliance`, which another unit's types have, does not hold of this program.
    pub fn breach_of(&mut self, reliance: &Reliance) -> Option<Impurity> {
        match reliance {
            Reliance::Field(label) => {
                let label = self.program.names.intern(label);
                self.field_purity(label).err()
            }
            _ => self.rely_on(Premise::Shared(reliance.clone())).err(),
        }
    }

    /// What this program relies on of the units that import it.
    pub fn reliances(&self) -> Vec<Reliance> {
        let Premises { assumed, retracted, .. } = &self.effects.premises;
        let standing = assumed.iter().filter(|premise| !retracted.causes.contains_key(premise));
        standing
            .filter_map(|premise| if let Premise::Shared(own) = premise { Some(own.clone()) } else { None })
            .collect()
    }

    /// Testing one premise may assume more. Those that stand together are true, by induction on the length of a run.
    fn test_premises(&mut self) {
        self.effects.premises.is_sealed = false;
        let first = self.effects.premises.tested;
        loop {
            let (mut next, mut is_consistent) = (first, true);
            while let Some(premise) = self.effects.premises.assumed.get_index(next).cloned() {
                next += 1;
                if self.options.is_cancelled()
                    || self.effects.premises.retracted.causes.contains_key(&premise)
                {
                    continue;
                }
                if let Err(cause) = self.apart(None, |this| this.test(&premise)).0 {
                    self.effects.premises.retracted.causes.insert(premise, cause);
                    is_consistent = false;
                }
            }
            if is_consistent {
                break;
            }
            self.effects.terms.retain(|_, purity| purity.is_err());
            self.effects.definitions.retain(|_, purity| purity.is_err());
        }
        let premises = &mut self.effects.premises;
        (premises.tested, premises.is_sealed) = (premises.assumed.len(), true);
    }

    fn test(&mut self, premise: &Premise) -> Purity {
        match premise {
            Premise::Shared(Reliance::Functions(skeleton)) => self.test_functions(skeleton),
            Premise::Shared(Reliance::Exports { export, category }) => {
                self.test_exports(export, category.as_ref())
            }
            Premise::Shared(Reliance::Text) => self.escapes().text.clone().map_or(Ok(()), Err),
            Premise::Shared(Reliance::Lists) => self.escapes().lists.clone().map_or(Ok(()), Err),
            // Decoration has found every assignment already.
            Premise::Shared(Reliance::Field(_) | Reliance::Tags) => Ok(()),
            Premise::Export(add, usage) => {
                self.searching(|this, search| this.export_purity(*add, usage, search)).0
            }
            Premise::Unreplaced(add, usage) => {
                let name = self.program.names.intern(&usage.name);
                if self.is_replaced(*add, name, &usage.ty) {
                    Err(Effect::Replaced(usage.name.clone()).into())
                } else {
                    Ok(())
                }
            }
            Premise::Applicative(add) => self.test_applicative(*add),
            &Premise::Definition(id, calls) => match self.body(id) {
                Ok(body) => {
                    self.searching(|this, search| this.search_term(body, calls, Place::INSIDE, search)).0
                }
                Err(_) => self.searching(|this, search| this.search_body(id, calls, Place::INSIDE, search)).0,
            },
        }
    }

    fn test_functions(&mut self, wanted: &Skeleton) -> Purity {
        let escapes = self.escapes();
        for function in escapes.functions.iter().filter(|function| function.skeleton.overlaps(wanted)) {
            let purity = match &function.code {
                Ok(code) => {
                    self.searching(|this, search| this.search_term(*code, 1, Place::INSIDE, search)).0
                }
                Err(effect) => Err(effect.clone().into()),
            };
            let name = function
                .code
                .as_ref()
                .ok()
                .and_then(|&code| self.head(code))
                .filter(|&id| !self.program.is_library(id));
            purity.map_err(|impurity| impurity.by(Route::Passed { by: function.by, name }))?;
        }
        match escapes.unchecked {
            // Compiled operations that give types are trusted, and all else that it could name is among the functions.
            Some(by) if !wanted.gives_types() => {
                Err(Impurity::from(Effect::Unchecked).by(Route::Passed { by, name: None }))
            }
            _ => Ok(()),
        }
    }

    fn test_exports(&mut self, usage: &Usage, category: Option<&Spelling>) -> Purity {
        let escapes = self.escapes();
        for &(add, by) in &escapes.domains {
            if category.is_none_or(|category| self.may_have_category(add, category)) {
                let purity = self.searching(|this, search| this.export_purity(add, usage, search)).0;
                purity.map_err(|impurity| impurity.by(Route::Domain(by)))?;
            }
        }
        let name = self.program.names.intern(&usage.name);
        if let (Some(by), None, Name::EXPLODE | Name::DISPOSE) = (escapes.compound, category, name) {
            return Err(Impurity::from(Effect::Compiled(usage.name.clone())).by(Route::Domain(by)));
        }
        match escapes.unknown_domain.or(escapes.unchecked) {
            Some(by) if self.program.hides_functions => {
                Err(Impurity::from(Effect::Unchecked).by(Route::Domain(by)))
            }
            Some(by) if usage.calls > 0 && !usage.ty.gives_types() && self.program.is_compiled_name(name) => {
                let effect = if escapes.unknown_domain.is_some() {
                    Effect::Compiled(usage.name.clone())
                } else {
                    Effect::Unchecked
                };
                Err(Impurity::from(effect).by(Route::Domain(by)))
            }
            _ => Ok(()),
        }
    }

    fn may_have_category(&mut self, add: BlockId, category: &[u8]) -> bool {
        self.program.with_extensions(add).into_iter().any(|level| {
            let own = self.own_domain(level);
            let Ok(members) = self.members_in_scope(level, own) else { return true };
            let may_be = |ancestor: TermId| {
                let named = self.constructed_by(ancestor).and_then(|with| self.name_of_block(with));
                named.is_none_or(|name| *name == *category)
            };
            members.unknown.is_some() || members.ancestors.iter().any(|ancestor| may_be(ancestor.0))
        })
    }

    /// Two instances are one domain if they have one representation, one parent, and the same exports.
    fn test_applicative(&mut self, add: BlockId) -> Purity {
        let (own, block) = (self.program.blocks[add].slots[0], &self.program.blocks[add]);
        let (slots, mut parts) = (block.slots.clone(), block.parents.clone());
        parts.extend(block.representation.iter().chain(self.program.table(add, Name::REP)));
        let mut terms: Vec<TermId> = parts.into_iter().filter_map(|id| self.body(id).ok()).collect();
        for id in slots {
            terms.extend(self.conditions_of(id).into_iter().flatten().map(|condition| condition.0));
        }
        if let Ok(members) = self.members_of_add(add) {
            let of_exports = members.exports.iter().map(|member| &member.conditions);
            let conditions = of_exports.chain(members.ancestors.iter().map(|ancestor| &ancestor.1));
            terms.extend(conditions.flat_map(|own| own.iter().map(|condition| condition.0)));
            terms.extend(members.ancestors.iter().map(|ancestor| ancestor.0));
        }
        let place = Place::INSIDE;
        let search = self.searching(|this, search| {
            terms.into_iter().try_for_each(|term| this.search_term(term, 0, place, search))
        });
        search.0.map_err(|impurity| impurity.by(Route::Generative(own)))
    }
}
