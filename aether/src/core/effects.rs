//! Only constants reduce: which terms have the same value every time they are computed.
//!
//! A term is stable if it reads no variable and no field that is assigned, and calls nothing that has
//! effects. A type that is not stable equals nothing, not even itself.

use super::assumptions::Assumption;
use super::conduct::{Conduct, conduct};
use super::failure::{Failure, Verdict};
use super::reduce::{Value, has_effects};
use super::terms::{Compound, Term, TermId};
use super::{Core, Host};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, Program, UnitId};
use crate::names::Name;
use crate::problem::Problem;
use ast_import::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// What is known about effects.
#[derive(Default)]
pub struct Effects {
    stable: FxHashMap<TermId, bool>,
    /// Whether anything that a definition may call has effects.
    reaches: FxHashMap<DefId, bool>,
    /// The definitions of each export name, in any domain or among any defaults.
    implementations: Option<FxHashMap<Name, Vec<DefId>>>,
    /// The parameters that a type relies on to have no effects.
    relied_on: FxHashSet<DefId>,
    /// Those of them that a type is known to call, or to call a part of.
    called: FxHashSet<DefId>,
}

/// An argument that may be a function, or hold one.
#[derive(Clone, Copy)]
pub struct Passed {
    pub site: ExprId,
    pub callee: TermId,
    pub index: u32,
    pub argument: TermId,
}

/// One search for effects.
#[derive(Default)]
struct Search {
    definitions: FxHashSet<DefId>,
    terms: FxHashSet<(TermId, Option<BlockId>)>,
    /// Something was met whose effects are not known.
    inconclusive: bool,
}

impl<H: Host> Core<'_, H> {
    pub fn is_stable(&mut self, id: TermId) -> bool {
        let term = self.terms.get(id);
        match term {
            Term::Type | Term::Category | Term::Exit | Term::Never | Term::Boolean(_) | Term::Literal(..) => {
                return true;
            }
            Term::Lambda { .. } | Term::With(_) | Term::Add(_) | Term::ExportsOf(_) => return true,
            Term::Variable(variable) => return !self.program.definitions[variable].assigned,
            Term::Quoted(index) => return !matches!(self.terms.quoted[index as usize], Value::Unstable),
            _ => {}
        }
        if let Some(&known) = self.effects.stable.get(&id) {
            return known;
        }
        let gaps = self.machine.gaps_met;
        let parts_stable = |this: &mut Self| {
            with_stack(|| this.terms.children(id).into_iter().all(|child| this.is_stable(child)))
        };
        let stable = match term {
            Term::Select { label, .. } if self.program.assigned_labels.contains(&label) => false,
            Term::Construct { .. } | Term::Inject { .. } if self.builds_mutable_record(id) => false,
            Term::Case { .. } if self.program.updates_unions => false,
            Term::Apply { .. } if self.constructed_by(id).is_some() => parts_stable(self),
            Term::Apply { .. } | Term::Spread { .. } => parts_stable(self) && !self.reaches_effect(id),
            Term::Scope { .. } | Term::Imperative { .. } | Term::Sequence { .. } => !self.reaches_effect(id),
            Term::Assign { .. }
            | Term::Update { .. }
            | Term::Loop(_)
            | Term::Advance(_)
            | Term::Current { .. }
            | Term::Generate { .. }
            | Term::Try { .. }
            | Term::Throw(_)
            | Term::Return(_)
            | Term::Break
            | Term::Iterate => false,
            _ => parts_stable(self),
        };
        if gaps == self.machine.gaps_met {
            self.effects.stable.insert(id, stable);
        }
        stable
    }

    pub(super) fn note_called_in_type(&mut self, parameter: DefId) {
        if self.effects.called.insert(parameter) {
            self.effects.relied_on.insert(parameter);
        }
    }

    /// Whether a constant is a string that the program may change in place.
    pub(super) fn is_changing_string(&self, id: DefId) -> bool {
        self.program.updates_strings
            && self.known_type(id).is_some_and(|ty| self.library_head(ty) == Some(Name::STRING))
    }

    pub(super) fn builds_mutable_record(&self, term: TermId) -> bool {
        let (Term::Construct { ty, .. } | Term::Inject { ty, .. }) = self.terms.get(term) else {
            return false;
        };
        let Term::Compound(Compound::Record | Compound::Union, fields) = self.terms.get(ty) else {
            return false;
        };
        let labels = &self.program.assigned_labels;
        !labels.is_empty()
            && self.terms.telescope(fields).fields.iter().any(|field| labels.contains(&field.name))
    }

    /// Whether an export of the library has effects.
    pub(super) fn is_effectful_export(&self, export: TermId) -> bool {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return false };
        let Term::Map { parameters, .. } = self.terms.get(ty) else { return false };
        let spelt = |ty| self.library_head(ty).map_or(&b"?"[..], |name| self.program.names.bytes(name));
        let parameters: Vec<&[u8]> =
            self.terms.telescope(parameters).fields.iter().map(|field| spelt(field.ty)).collect();
        match conduct(self.program.base, spelt(domain), self.program.names.bytes(name), &parameters) {
            Conduct::Pure => false,
            Conduct::ReadsText => self.program.updates_strings,
            Conduct::SparesText | Conduct::Unknown => true,
        }
    }

    /// Whether no operation changes a value of `ty` in place. Strings are followed apart.
    pub fn has_fixed_values(&self, ty: TermId) -> bool {
        const FIXED: [&[u8]; 12] = [
            b"AldorInteger",
            b"MachineInteger",
            b"Integer",
            b"SingleInteger",
            b"Boolean",
            b"Character",
            b"DoubleFloat",
            b"String",
            b"Symbol",
            b"Literal",
            b"Tuple",
            b"IntegerSegment",
        ];
        match self.terms.get(ty) {
            Term::Type | Term::Compound(Compound::Enumeration, _) => true,
            _ => self.library_head(ty).is_some_and(|name| FIXED.contains(&self.program.names.bytes(name))),
        }
    }

    /// Whether computing `term`, or calling any function that it mentions, may have effects.
    pub(super) fn reaches_effect(&mut self, term: TermId) -> bool {
        let mut search = Search::default();
        let found = self.search_term(term, None, &mut search);
        if !found && !search.inconclusive {
            self.effects.reaches.extend(search.definitions.into_iter().map(|id| (id, false)));
        }
        found
    }

    /// `function` is the imperative function whose own variables are no effect here.
    fn search_term(&mut self, id: TermId, function: Option<BlockId>, search: &mut Search) -> bool {
        let term = self.terms.get(id);
        let inner = match term {
            Term::Variable(variable) | Term::Define(variable) => {
                return self.search_definition(variable, function, search);
            }
            Term::Assign { variable, .. } if self.search_definition(variable, function, search) => {
                return true;
            }
            Term::Update { .. }
            | Term::Generate { .. }
            | Term::Advance(_)
            | Term::Throw(_)
            | Term::Compiled => return true,
            Term::Select { label, .. } if self.program.assigned_labels.contains(&label) => return true,
            Term::Construct { .. } | Term::Inject { .. } if self.builds_mutable_record(id) => return true,
            Term::Case { .. } if self.program.updates_unions => return true,
            Term::Export { domain, name, .. }
                if self.library_head(domain).is_some() && !self.is_extension_export(name) =>
            {
                return self.is_effectful_export(id);
            }
            Term::Export { name, .. } => {
                return has_effects(self.program.names.bytes(name))
                    || self
                        .implementations(name)
                        .into_iter()
                        .any(|id| self.search_definition(id, None, search));
            }
            Term::Map { .. } | Term::Compound(..) => return false,
            Term::Lambda { body, .. } => return self.search_term(body, None, search),
            Term::Imperative { parameters, .. } => Some(parameters),
            _ => function,
        };
        let known_stable = matches!(term, Term::Apply { .. })
            && self.effects.stable.get(&id) == Some(&true)
            && self.constructed_by(id).is_none();
        if known_stable || (self.terms.info[id].size > 8 && !search.terms.insert((id, inner))) {
            return false;
        }
        with_stack(|| self.terms.children(id).into_iter().any(|child| self.search_term(child, inner, search)))
    }

    fn search_definition(&mut self, id: DefId, function: Option<BlockId>, search: &mut Search) -> bool {
        let definition = &self.program.definitions[id];
        if definition.assigned {
            return function.is_none() || self.program.function_around(definition.block) != function;
        }
        if definition.kind == DefKind::Parameter {
            let site = self.attempt.site.map(|site| self.program.exprs[site].block);
            if site.is_some_and(|block| self.program.encloses(definition.block, block)) {
                self.effects.relied_on.insert(id);
            }
        }
        let is_compiled = definition.kind == DefKind::Foreign
            || (definition.kind == DefKind::Axiom && definition.unit == UnitId::LIBRARY);
        if is_compiled {
            return self
                .type_of_definition(id)
                .is_ok_and(|ty| matches!(self.terms.get(ty), Term::Map { .. }) && !self.yields_types(ty));
        }
        if definition.kind != DefKind::Constant || definition.unit == UnitId::LIBRARY {
            return false;
        }
        if let Some(&known) = self.effects.reaches.get(&id) {
            return known;
        }
        // A constant of an abstract type was computed once, and holds no function to call.
        let is_data = self.known_type(id).is_some_and(|ty| self.constructed_by(ty).is_some());
        if (is_data && function.is_none() && self.program.definitions[id].block <= BlockId::TOP)
            || !search.definitions.insert(id)
        {
            return false;
        }
        let gaps = self.machine.gaps_met;
        let found = match self.body(id) {
            Ok(body) => with_stack(|| {
                self.search_term(
                    body,
                    function.filter(|_| self.program.definitions[id].block > BlockId::TOP),
                    search,
                )
            }),
            // It is still being checked, so the question is put again at the end.
            Err(failure) if failure.verdict == Verdict::Rejected => {
                search.inconclusive = true;
                if let Some(site) = self.attempt.site {
                    let unit = self.program.exprs[site].unit;
                    self.assumptions.entry(unit).or_default().push(Assumption::Pure { site, definition: id });
                }
                false
            }
            Err(failure) if failure.verdict == Verdict::Consequent => false,
            Err(failure) => {
                self.note_gap(failure);
                true
            }
        };
        if found && gaps == self.machine.gaps_met {
            self.effects.reaches.insert(id, true);
        }
        found
    }

    /// The definitions called `name` in any domain or among any defaults.
    pub fn implementations(&mut self, name: Name) -> Vec<DefId> {
        let program = &self.program;
        let all = self.effects.implementations.get_or_insert_with(|| {
            let mut all: FxHashMap<Name, Vec<DefId>> = FxHashMap::default();
            let domains = program
                .blocks
                .values()
                .filter(|block| matches!(block.kind, BlockKind::Add | BlockKind::Defaults));
            for &id in domains.flat_map(|block| &block.slots) {
                all.entry(program.definitions[id].name).or_default().push(id);
            }
            all
        });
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

    /// The blocks of the parameters that may receive the arguments of a call of `callee`.
    fn receiving_blocks(&mut self, callee: TermId) -> SmallVec<[BlockId; 2]> {
        let (head, earlier_calls) = self.terms.without_arguments(callee);
        let header = |program: &Program, id| Some(program.headers(id).nth(earlier_calls)?.parameters);
        match self.terms.get(head) {
            Term::Variable(id) => header(&self.program, id).map_or_else(SmallVec::new, |own| smallvec![own]),
            Term::Export { domain, name, .. } if self.library_head(domain).is_none() => {
                self.implementations(name).into_iter().filter_map(|id| header(&self.program, id)).collect()
            }
            Term::Lambda { binder, .. } => smallvec![binder],
            _ => SmallVec::new(),
        }
    }

    /// Drops what was found while definitions in progress were assumed to have no effects.
    pub fn forget_assumed_purity(&mut self) {
        self.effects.stable.clear();
    }

    /// The functions among `pending` that have effects, although they are passed for a parameter that a type calls.
    pub fn effectful_arguments(&mut self, mut pending: Vec<Passed>) -> Vec<(ExprId, Failure)> {
        let (mut relied_on, mut doubts) = (0, Vec::new());
        // The search for one argument's effects may come to rely on more parameters.
        while relied_on < self.effects.relied_on.len() {
            relied_on = self.effects.relied_on.len();
            pending.retain(|&passed| !self.check_passed(passed, &mut doubts));
        }
        doubts
    }

    /// Says whether a type relies on the argument.
    fn check_passed(
        &mut self,
        Passed { site, callee, index, argument }: Passed,
        doubts: &mut Vec<(ExprId, Failure)>,
    ) -> bool {
        let (receivers, effects) = (self.receiving_blocks(callee), &self.effects);
        let parameters =
            receivers.iter().filter_map(|&block| self.program.blocks[block].slots.get(index as usize));
        let relied_on = parameters.filter(|parameter| effects.relied_on.contains(parameter));
        let Some(&parameter) = relied_on.max_by_key(|parameter| effects.called.contains(parameter)) else {
            return false;
        };
        self.at_site(site, |this| {
            let map = this.type_of(argument).and_then(|ty| this.map_shape(ty));
            if !(matches!(map, Ok(Some(_))) || this.effects.called.contains(&parameter)) {
                return false;
            }
            this.attempt.blind = None;
            if this.reaches_effect(argument) {
                let problem = Problem::EffectfulArgument(this.program.definitions[parameter].name);
                let doubt = this.attempt.blind.take().unwrap_or_else(|| this.rejected(problem));
                doubts.push((site, this.relocated(&doubt)));
            }
            true
        })
    }
}
