//! Every function and domain that the program passes around, and so may be what an unknown one is.
//!
//! A function value is made by a function literal, by a name or an export that is not called on the spot, or by
//! compiled code. There is no fourth way, so where it goes afterwards need not be followed.

use super::providers::Provider;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind};
use crate::core::conduct::Conduct;
use crate::core::failure::Verdict;
use crate::core::terms::{Compound, Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::{Effect, Impurity, Problem, Route, Unknown};
use crate::reliance::{Form, Skeleton};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A function that is used other than by a direct call.
pub struct Function {
    pub skeleton: Skeleton,
    /// Its term, or what is known of a function that has none.
    pub code: Result<TermId, Effect>,
    /// The innermost definition or statement that uses it so.
    pub by: DefId,
}

#[derive(Default)]
pub struct Escapes {
    pub functions: Vec<Function>,
    /// Each `add` of the program, and each of a library that is passed on, with the definition that does so.
    pub domains: Vec<(BlockId, DefId)>,
    /// A definition that gets from compiled code a domain whose `add` is not known.
    pub unknown_domain: Option<DefId>,
    /// A definition that could not be checked, and may pass on anything.
    pub unchecked: Option<DefId>,
    /// A definition that passes on a record or a union type.
    pub compound: Option<DefId>,
    /// Something that may change a string in place.
    pub text: Option<Impurity>,
    /// The same for a list.
    pub lists: Option<Impurity>,
}

#[derive(Default)]
struct Walk {
    found: Escapes,
    domains: IndexMap<BlockId, DefId>,
    seen: FxHashSet<(TermId, Fate)>,
    /// The definitions of the parents of domains.
    parents: FxHashSet<DefId>,
    /// Each use of an export, whether it is a call, and the definition that has it.
    exports: Vec<(TermId, bool, DefId)>,
    /// Each use of a foreign function, or of one at the top level of a library, with its type.
    compiled_functions: Vec<(Name, TermId, DefId)>,
}

/// What becomes of the value of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fate {
    /// It is called, or an export is taken from it.
    Direct,
    Passed,
}

impl<H: Host> Core<'_, H> {
    pub(super) fn escapes(&mut self) -> Rc<Escapes> {
        if let Some(known) = &self.effects.escapes {
            return Rc::clone(known);
        }
        let adds = self.program.blocks.values().filter(|block| block.kind == BlockKind::Add);
        let mut walk =
            Walk { parents: adds.flat_map(|add| &add.parents).copied().collect(), ..Walk::default() };
        // Later definitions come first, so that a term is put down to the innermost statement that has it.
        let written = self.program.definitions.keys().rev().filter(|&id| !self.program.is_library(id));
        for id in written.collect::<Vec<_>>() {
            self.walk_definition(id, &mut walk);
        }
        for (block, own) in self.program.blocks.iter() {
            if own.kind == BlockKind::Add
                && !self.program.is_library_block(block)
                && self.program.extended_by(block).is_none()
            {
                walk.domains.insert(block, own.slots[0]);
            }
        }
        walk.found.domains = std::mem::take(&mut walk.domains).into_iter().collect();
        for (export, is_called, by) in std::mem::take(&mut walk.exports) {
            self.note_export(export, is_called, by, &mut walk.found);
        }
        for (name, ty, by) in std::mem::take(&mut walk.compiled_functions) {
            if self.may_meet_list(ty, &walk.found) {
                self.blame_for_lists(name, by, &mut walk.found);
            }
        }
        if let Some(by) = walk.found.unchecked {
            self.note_unchecked(by, &mut walk.found);
        }
        Rc::clone(self.effects.escapes.insert(Rc::new(walk.found)))
    }

    fn walk_definition(&mut self, by: DefId, walk: &mut Walk) {
        let Definition { kind, ty, value, block, .. } = self.program.definitions[by];
        let mut parts = Vec::new();
        parts.extend(ty.map(|_| (self.type_of_definition(by), Fate::Direct)));
        if value.is_some() && kind != DefKind::Variable {
            let is_direct = (kind == DefKind::TypeExpression && !walk.parents.contains(&by))
                || (kind == DefKind::Constant && self.program.headers(by).next().is_some());
            parts.push((self.body(by), if is_direct { Fate::Direct } else { Fate::Passed }));
        }
        for (part, fate) in parts {
            match part {
                Ok(term) => self.walk_term(term, fate, by, walk),
                // An error in the program's own text stops it anyway.
                Err(failure) if failure.verdict != Verdict::Unchecked && self.program.is_own(block) => {}
                Err(failure) => {
                    walk.found.unchecked.get_or_insert(by);
                    if self.may_change_text(by, &failure.problem) {
                        walk.found.text.get_or_insert(Effect::Unchecked.into());
                    }
                    walk.found.lists.get_or_insert(Effect::Unchecked.into());
                    if self.program.hides_functions || self.has_unchecked_type_function(by) {
                        walk.found.functions.push(Function {
                            skeleton: Skeleton::ANY,
                            code: Err(Effect::Unchecked),
                            by,
                        });
                    }
                }
            }
        }
    }

    /// Whether a definition that is unchecked for this reason may change a string. It is known not to if all that it lacks
    /// is the value of a type, and it has no name or coercion that may be such an operation.
    fn may_change_text(&mut self, id: DefId, reason: &Problem) -> bool {
        let string = self.program.library(Name::STRING).and_then(|own| self.program.add_defining(own));
        let (
            Some(string),
            Problem::Unknown(Unknown::CompiledCode(_) | Unknown::Effects) | Problem::Unstable(_),
        ) = (string, reason)
        else {
            return true;
        };
        self.program.definitions[id].exprs.clone().any(|site| match self.program.exprs[ExprId(site)].kind {
        ExprKind::Name(name) | ExprKind::Qualify { name, .. } => self.providers(string, name, &Skeleton::ANY).into_iter().any(|provider| {
            matches!(provider, Provider::Compiled(_, ty) if ty.is_function() && self.conduct_of(string, self.program.names.bytes(name), &ty) == Conduct::Unknown)
        }),
        kind => matches!(kind, ExprKind::Coerce { .. } | ExprKind::Unmodelled(_)),
    })
    }

    /// Whether a definition that could not be checked has a function literal that may give types.
    fn has_unchecked_type_function(&mut self, id: DefId) -> bool {
        let own = self.program.definitions[id].value;
        self.program.definitions[id].exprs.clone().map(ExprId).filter(|&site| Some(site) != own).any(|site| {
            let ExprKind::Lambda(lambda) = self.program.exprs[site].kind else { return false };
            let result = lambda.result.and_then(|result| self.body(result).ok());
            result.is_none_or(|result| self.skeleton(result).overlaps(&Skeleton::Plain(Form::Sort)))
        })
    }

    fn walk_term(&mut self, term: TermId, fate: Fate, by: DefId, walk: &mut Walk) {
        let mut pending = vec![(term, fate)];
        while let Some((term, fate)) = pending.pop() {
            if !walk.seen.insert((term, fate)) || self.options.is_cancelled() {
                continue;
            }
            if fate == Fate::Passed {
                self.note_passed(term, by, walk);
            }
            let passed = |part| (part, Fate::Passed);
            match self.terms.get(term) {
                Term::Apply { callee, arguments } => pending.extend(
                    self.terms.list(arguments).iter().copied().map(passed).chain([(callee, Fate::Direct)]),
                ),
                Term::Spread { callee, values } => pending.extend([(callee, Fate::Direct), passed(values)]),
                Term::Export { domain, .. } => {
                    walk.exports.push((term, fate == Fate::Direct, by));
                    pending.push((domain, Fate::Direct));
                }
                Term::Variable(id)
                    if self.is_compiled(id) && self.program.definitions[id].kind != DefKind::Constant =>
                {
                    let name = self.program.definitions[id].name;
                    if let Ok(ty) = self.type_of_definition(id) {
                        self.note_compiled(name, ty, Conduct::Unknown, by, &mut walk.found);
                        if self.terms.arity(ty).is_some() && !self.yields_types(ty) {
                            walk.compiled_functions.push((name, ty, by));
                        }
                    }
                }
                Term::Lambda { body, .. } => pending.push(passed(body)),
                Term::Map { .. } | Term::Compound(..) | Term::Has { .. } => {
                    pending.extend(self.terms.children(term).into_iter().map(|part| (part, Fate::Direct)))
                }
                _ => pending.extend(self.computed_parts(term).into_iter().map(passed)),
            }
        }
    }

    fn note_passed(&mut self, term: TermId, by: DefId, walk: &mut Walk) {
        let ty = match self.terms.get(term) {
            Term::Lambda { signature, .. } => Some(signature),
            Term::Variable(id)
                if self.is_compiled(id)
                    || self.program.headers(id).next().is_some()
                        && self.program.definitions[id].kind == DefKind::Constant =>
            {
                self.type_of_definition(id).ok()
            }
            _ => None,
        };
        if let Some(skeleton) = ty.map(|ty| self.skeleton(ty)).filter(Skeleton::is_function) {
            walk.found.functions.push(Function { skeleton, code: Ok(term), by });
        }
        if let Some(call) = self.as_library_call(term) {
            self.note_passed(call, by, walk);
        }
        if let Term::Compound(Compound::Record | Compound::Union, _) = self.terms.get(term) {
            walk.found.compound.get_or_insert(by);
        }
        // A constructor that is passed on makes domains too.
        let is_compiled = self.head(term).filter(|&head| self.program.is_library(head));
        let made = is_compiled.and_then(|head| self.program.add_defining(head)).or_else(|| self.add_of(term));
        if let Some(add) = made {
            walk.domains.entry(add).or_insert(by);
        } else if let Some(head) =
            is_compiled.filter(|&head| self.program.definitions[head].kind == DefKind::Axiom)
        {
            let gives_domain = self.type_of_definition(head).is_ok_and(|ty| self.yields_types(ty));
            walk.found.unknown_domain = walk.found.unknown_domain.or(gives_domain.then_some(by));
        }
    }

    fn note_export(&mut self, export: TermId, is_called: bool, by: DefId, found: &mut Escapes) {
        let Term::Export { domain, name, ty } = self.terms.get(export) else { return };
        let (skeleton, known) = (self.skeleton(ty), self.add_of(domain));
        if !is_called && skeleton.is_function() {
            found.functions.push(Function { skeleton: skeleton.clone(), code: Ok(export), by });
        }
        if let Some(add) = known.filter(|&add| {
            self.program.is_library_block(add)
                && !self.program.has_own_extensions(add)
                && self.terms.is_closed(domain)
        }) {
            let conduct = self.conduct_of(add, self.program.names.bytes(name), &skeleton);
            self.note_list_change(export, add, conduct, by, found);
            return self.note_compiled(name, ty, conduct, by, found);
        }
        let adds: Vec<BlockId> =
            known.map_or_else(|| found.domains.iter().map(|own| own.0).collect(), |add| vec![add]);
        for add in adds {
            for provider in self.providers(add, name, &skeleton) {
                // Its type may be a function type only at some arguments.
                let is_hidden = !is_called && !skeleton.is_function();
                match provider {
                    Provider::Definition(id) | Provider::Default(id, _)
                        if is_hidden && self.program.headers(id).next().is_some() =>
                    {
                        let (skeleton, code) =
                            (self.definition_skeleton(id), Ok(self.term(Term::Variable(id))));
                        found.functions.push(Function { skeleton, code, by });
                    }
                    Provider::Compiled(owner, own) => {
                        let conduct = self.conduct_of(owner, self.program.names.bytes(name), &own);
                        let effect = Effect::Compiled(self.program.names.bytes(name).into());
                        let is_generic = known.is_none() || !self.terms.is_closed(domain);
                        let has_text = self.program.blocks[owner].owner == self.program.library(Name::STRING)
                            || (is_generic && self.passes_text(found));
                        if has_text && own.is_function() && conduct == Conduct::Unknown {
                            found.text.get_or_insert(
                                Impurity::from(effect.clone()).by(Route::Passed { by, name: None }),
                            );
                        }
                        if is_hidden && own.is_function() {
                            found.functions.push(Function { skeleton: own, code: Err(effect), by });
                        }
                        self.note_list_change(export, owner, conduct, by, found);
                        self.note_compiled(name, ty, conduct, by, found);
                    }
                    Provider::Parent(parent) if known.is_some() => {
                        let inherited = self.term(Term::Export { domain: parent, name, ty });
                        if self.add_of(parent).is_none() {
                            self.note_export(inherited, is_called, by, found);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    /// An operation of the library's `add` that is not known to spare lists may change any that it can get at.
    fn note_list_change(
        &mut self,
        export: TermId,
        add: BlockId,
        conduct: Conduct,
        by: DefId,
        found: &mut Escapes,
    ) {
        let Term::Export { name, ty, .. } = self.terms.get(export) else { return };
        let is_list = self.program.blocks[add]
            .owner
            .is_some_and(|own| self.program.definitions[own].name == Name::LIST);
        let skeleton = self.skeleton(ty);
        let may_be_called = skeleton.overlaps(&Skeleton::Plain(Form::Function)) && !skeleton.gives_types();
        let is_unknown =
            conduct == Conduct::Unknown && may_be_called && (is_list || self.may_meet_list(export, found));
        if conduct == Conduct::ChangesLists || is_unknown {
            self.blame_for_lists(name, by, found);
        }
    }

    /// Whether a list may be among the values of the types in `term`: it names `List`, or a type that may stand for that.
    fn may_meet_list(&mut self, term: TermId, found: &Escapes) -> bool {
        let Some(list) = self.program.library(Name::LIST) else { return false };
        let add = self.program.add_defining(list);
        let is_passed = found.domains.iter().any(|own| Some(own.0) == add);
        self.terms.any(term, |part| matches!(part, Term::Variable(id) if id == list || (is_passed && !self.program.is_library(id))))
    }

    fn blame_for_lists(&self, name: Name, by: DefId, found: &mut Escapes) {
        let effect = Effect::Compiled(self.program.names.bytes(name).into());
        found.lists.get_or_insert(Impurity::from(effect).by(Route::Passed { by, name: None }));
    }

    /// Whether `String` is given to code that does not know it for what it is.
    fn passes_text(&self, found: &Escapes) -> bool {
        let string = self.program.library(Name::STRING).and_then(|own| self.program.add_defining(own));
        found.domains.iter().any(|own| Some(own.0) == string)
    }

    /// Compiled code may make each function and domain that its type hands out, and change each string that it is given.
    fn note_compiled(&mut self, name: Name, ty: TermId, conduct: Conduct, by: DefId, found: &mut Escapes) {
        let effect = Effect::Compiled(self.program.names.bytes(name).into());
        let is_function = self.skeleton(ty).is_function();
        let string = self.program.library(Name::STRING).map(Term::Variable);
        let whole = self.behind_aliases(ty);
        let (mut pending, mut seen) = (vec![(whole, true)], FxHashSet::default());
        while let Some((part, is_given)) = pending.pop() {
            let part = self.behind_aliases(part);
            if !seen.insert((part, is_given)) {
                continue;
            }
            let mut inner = self.terms.children(part);
            match self.terms.get(part) {
                Term::Map { result, .. } => {
                    if is_given && part != whole {
                        found.functions.push(Function {
                            skeleton: self.skeleton(part),
                            code: Err(effect.clone()),
                            by,
                        });
                    }
                    inner.pop();
                    pending.extend(inner.into_iter().map(|own| (own, !is_given)).chain([(result, is_given)]));
                }
                own if Some(own) == string
                    && is_function
                    && conduct == Conduct::Unknown
                    && !self.yields_types(ty) =>
                {
                    found
                        .text
                        .get_or_insert(Impurity::from(effect.clone()).by(Route::Passed { by, name: None }));
                }
                _ if is_given
                    && self.skeleton(part) == Skeleton::Plain(Form::Sort)
                    && !self.is_constructor_of(name, ty) =>
                {
                    _ = found.unknown_domain.get_or_insert(by)
                }
                // What a domain holds of its argument's type was given to it.
                Term::Apply { .. } => pending.extend(
                    inner
                        .into_iter()
                        .skip(1)
                        .filter(|&own| self.terms.any(own, |term| Some(term) == string))
                        .map(|own| (own, false)),
                ),
                Term::Compound(..) => pending.extend(inner.into_iter().map(|own| (own, is_given))),
                _ => {}
            }
        }
    }

    /// A library's name for a domain counts only where that is passed on.
    fn is_constructor_of(&mut self, name: Name, ty: TermId) -> bool {
        self.program.library(name).is_some() && self.yields_types(ty)
    }

    /// Code that could not be checked may pass on any function that has a name.
    fn note_unchecked(&mut self, by: DefId, found: &mut Escapes) {
        for id in self.program.definitions.keys() {
            if !self.program.is_library(id)
                && self.program.definitions[id].kind == DefKind::Constant
                && self.program.headers(id).next().is_some()
            {
                let (skeleton, code) = (self.definition_skeleton(id), self.term(Term::Variable(id)));
                found.functions.push(Function { skeleton, code: Ok(code), by });
            }
        }
    }
}
