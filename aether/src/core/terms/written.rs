//! Equality of written forms: would the stock compiler see these two terms as the same?
//!
//! It compares syntax, looks through `pretend`, and replaces a constant that was defined without a type
//! by its body. Terms that pass are equal by evaluation too, so this is also the checker's fast path.

use super::{Field, Telescope, TelescopeId, Term, TermId, TermVec};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind};
use crate::core::{Core, Host};
use crate::names::Name;
use ast_import::with_stack;
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;

/// How many abbreviations one comparison may open. Recursive ones would go on for ever.
const ABBREVIATIONS: u32 = 200;

struct Comparison {
    abbreviations: u32,
    equal: rustc_hash::FxHashSet<(TermId, TermId)>,
}

impl<H: Host> Core<'_, H> {
    pub fn same_written(&mut self, left: TermId, right: TermId) -> bool {
        left == right || {
            let mut comparison = Comparison { abbreviations: ABBREVIATIONS, equal: Default::default() };
            self.written_equal(left, right, &mut comparison)
        }
    }

    /// See [`TermInfo::spelling`].
    pub(super) fn spelling_of(&self, term: Term) -> Option<NonZeroU32> {
        let (mut hasher, of) = (FxHasher::default(), |part: TermId| self.terms.info[part].spelling);
        match term {
            Term::Literal(..) => term.hash(&mut hasher),
            Term::Variable(id) => {
                let definition = &self.program.definitions[id];
                let is_own_name =
                    self.program.blocks[definition.block].kind != BlockKind::Add && !self.may_abbreviate(id);
                is_own_name.then(|| id.hash(&mut hasher))?;
            }
            Term::Export { domain, name, .. } => (of(domain)?, name).hash(&mut hasher),
            Term::Apply { callee, arguments } => {
                for &part in [callee].iter().chain(self.terms.list(arguments)) {
                    of(part)?.hash(&mut hasher);
                }
            }
            _ => return None,
        }
        NonZeroU32::new(hasher.finish() as u32)
    }

    /// The body of a constant that was defined without a type, such as `Rep`.
    pub fn abbreviated(&mut self, term: TermId) -> Option<TermId> {
        let Term::Variable(id) = self.terms.get(term) else { return None };
        let body = self.may_abbreviate(id).then(|| self.body(id).ok())??;
        if self.is_stable(body) {
            return Some(body);
        }
        if self.known_type(id).is_some_and(|ty| self.holds_types(ty)) {
            self.note_unstable(body);
        }
        None
    }

    fn may_abbreviate(&self, id: DefId) -> bool {
        let definition = &self.program.definitions[id];
        let is_generative = |value: ExprId| {
            matches!(
                self.program.exprs[value].kind,
                ExprKind::Lambda(_) | ExprKind::Add(_) | ExprKind::With(_)
            )
        };
        definition.kind == DefKind::Constant
            && !definition.declared
            && definition.value.is_some_and(|value| !is_generative(value))
    }

    /// `term`, with the abbreviations at its head opened.
    pub fn unabbreviated(&mut self, mut term: TermId) -> TermId {
        for _ in 0..ABBREVIATIONS {
            match self.abbreviated(term) {
                Some(body) => term = body,
                None => break,
            }
        }
        term
    }

    /// The name by which the outside knows an `add` or a `with`: its definition, at its own parameters.
    pub fn origin(&mut self, block: BlockId) -> Option<TermId> {
        let owner = self.program.blocks[block].owner?;
        let outside = self.program.definitions[owner].block;
        let mut headers: SmallVec<[BlockId; 4]> = (self.program.enclosing(block))
            .take_while(|&block| block != outside)
            .filter(|&block| self.program.blocks[block].kind == BlockKind::Parameters)
            .collect();
        let mut origin = self.term(Term::Variable(self.program.extended_by(block).unwrap_or(owner)));
        while let Some(header) = headers.pop() {
            let parameters = self.program.blocks[header].slots.clone();
            let arguments: TermVec = parameters.into_iter().map(|id| self.term(Term::Variable(id))).collect();
            origin = self.apply_term(origin, &arguments);
        }
        Some(origin)
    }

    /// The `add` whose `%` is `term`.
    pub fn add_of_self(&self, term: TermId) -> Option<BlockId> {
        let Term::Variable(id) = self.terms.get(term) else { return None };
        let definition = &self.program.definitions[id];
        let of_add = self.program.blocks[definition.block].kind == BlockKind::Add;
        (of_add && definition.kind == DefKind::SelfDomain).then_some(definition.block)
    }

    fn opened(&mut self, id: TermId) -> Option<TermId> {
        match (self.terms.get(id), self.add_of_self(id)) {
            (Term::Pretend { value, .. }, _) => Some(value),
            (_, Some(add)) => self.origin(add),
            _ => self.abbreviated(id),
        }
    }

    fn written_equal(&mut self, left: TermId, right: TermId, comparison: &mut Comparison) -> bool {
        if left == right || comparison.equal.contains(&(left, right)) {
            return true;
        }
        if self.terms.info[left].spelling.zip(self.terms.info[right].spelling).is_some_and(|(a, b)| a != b) {
            return false;
        }
        if with_stack(|| self.same_form(left, right, comparison)) {
            if self.terms.info[left].size > 16 {
                comparison.equal.insert((left, right));
            }
            return true;
        }
        let Some((left, right)) =
            self.opened(left).map(|left| (left, right)).or_else(|| Some((left, self.opened(right)?)))
        else {
            return false;
        };
        comparison.abbreviations = comparison.abbreviations.saturating_sub(1);
        comparison.abbreviations > 0 && self.written_equal(left, right, comparison)
    }

    fn same_form(&mut self, left: TermId, right: TermId, comparison: &mut Comparison) -> bool {
        let (mut one, mut other) = (self.terms.get(left), self.terms.get(right));
        match (one, other) {
            (Term::Map { parameters: a, result: x }, Term::Map { parameters: b, result: y }) => {
                return self.same_telescope((a, x), (b, y), false, comparison);
            }
            (Term::Compound(kind, a), Term::Compound(other_kind, b)) => {
                let labelled = kind.is_labelled();
                return kind == other_kind
                    && self.same_telescope((a, TermId::TYPE), (b, TermId::TYPE), labelled, comparison);
            }
            (
                Term::Lambda { binder: a, signature, body: x },
                Term::Lambda { binder: b, signature: other, body: y },
            ) => {
                let names = |block: BlockId| {
                    self.program.blocks[block].slots.iter().map(|&id| self.program.definitions[id].name)
                };
                if !names(a).eq(names(b)) || !self.written_equal(signature, other, comparison) {
                    return false;
                }
                let fields = SmallVec::new();
                let variables = self.open(&Telescope { binder: Some(a), fields });
                let (x, y) =
                    (self.instantiate(x, Some(a), &variables), self.instantiate(y, Some(b), &variables));
                return self.written_equal(x, y, comparison);
            }
            (Term::Export { domain, name, ty }, Term::Variable(id))
            | (Term::Variable(id), Term::Export { domain, name, ty }) => {
                // Inside an `add`, an export of `%` is the definition there.
                let definition = &self.program.definitions[id];
                let block = &self.program.blocks[definition.block];
                if definition.name != name || block.kind != BlockKind::Add || !self.is_exported(id) {
                    return false;
                }
                let own = self.term(Term::Variable(block.slots[0]));
                let namesakes = self.program.table(self.program.definitions[id].block, name).to_vec();
                let Ok(own_type) = self.type_of_definition(id) else {
                    return false;
                };
                if !self.written_equal(own, domain, comparison) {
                    return false;
                }
                if namesakes.len() == 1 && self.holds_types(own_type) && self.holds_types(ty) {
                    return true;
                }
                // Outside, an export is found by its type, which may be another definition's too.
                return self.written_equal(own_type, ty, comparison)
                    && namesakes.into_iter().all(|other| other == id || !self.may_be_one_export(id, other));
            }
            (Term::With(_) | Term::Instance { .. }, _) => return self.same_with(left, right, comparison),
            (Term::Scope { .. }, _) => return false,
            _ => {}
        }
        // Two terms have one form if they are the same once their subterms are blanked out.
        let no_values = self.terms.intern_list(&[]);
        for term in [&mut one, &mut other] {
            let (parts, list) = term.parts();
            parts.into_iter().for_each(|part| *part = TermId::TYPE);
            list.into_iter().for_each(|list| *list = no_values);
        }
        let (ours, theirs) = (self.terms.children(left), self.terms.children(right));
        one == other
            && ours.len() == theirs.len()
            && ours.into_iter().zip(theirs).all(|(a, b)| self.written_equal(a, b, comparison))
    }

    /// The parents and the signatures of an anonymous category, if it has nothing else, and no `%`.
    fn plain_parts(&mut self, category: TermId) -> Option<Vec<(Name, TermId)>> {
        let (inner, bindings) = self.split_instance(category);
        let Term::With(with) = self.terms.get(inner) else { return None };
        let block = &self.program.blocks[with];
        if block.owner.is_some()
            || block.defaults.is_some()
            || !block.cascades.is_empty()
            || self.program.block_mentions(with, Name::SELF)
        {
            return None;
        }
        let (own, mut parts) = (block.slots[0], Vec::new());
        for id in block.parents.iter().chain(&block.slots[1..]).copied().collect::<Vec<_>>() {
            let Definition { name, kind, guard, .. } = self.program.definitions[id];
            let part = if kind == DefKind::Signature { self.type_of_definition(id) } else { self.body(id) };
            let part = part
                .ok()
                .filter(|&part| guard == self.program.definitions[own].guard && !self.mentions(part, own))?;
            let part = self.substitute(part, &bindings);
            parts.push(self.is_stable(part).then_some((name, part))?);
        }
        Some(parts)
    }

    fn same_with(&mut self, left: TermId, right: TermId, comparison: &mut Comparison) -> bool {
        let Some((ours, theirs)) =
            self.plain_parts(left).and_then(|ours| Some((ours, self.plain_parts(right)?)))
        else {
            return false;
        };
        ours.len() == theirs.len()
            && ours
                .into_iter()
                .zip(theirs)
                .all(|(a, b)| a.0 == b.0 && self.written_equal(a.1, b.1, comparison))
    }

    /// Whether a type spells out the name of `field`. A `with` counts as depending on all that it can see.
    fn is_named_in(&self, field: &Field, fields: &Telescope, result: TermId) -> bool {
        let parts = fields.fields.iter().flat_map(|own| [Some(own.ty), own.default]).flatten();
        let (mut pending, mut seen): (Vec<TermId>, _) =
            (parts.chain([result]).collect(), rustc_hash::FxHashSet::default());
        while let Some(part) = pending.pop().filter(|_| field.depended_upon) {
            let term = self.terms.get(self.split_instance(part).0);
            let is_named = match term {
                Term::With(block) => self.program.block_mentions(block, field.name),
                Term::Variable(id) if self.program.definitions[id].kind == DefKind::Parameter => {
                    self.program.definitions[id].name == field.name
                }
                _ => {
                    pending.extend(self.terms.children(part).into_iter().filter(|&child| seen.insert(child)));
                    self.home_block(term)
                        .zip(fields.binder)
                        .is_some_and(|(home, binder)| self.program.encloses(binder, home))
                }
            };
            if is_named {
                return true;
            }
        }
        false
    }

    fn same_telescope(
        &mut self,
        (left, left_result): (TelescopeId, TermId),
        (right, right_result): (TelescopeId, TermId),
        labelled: bool,
        comparison: &mut Comparison,
    ) -> bool {
        let (left, right) = (self.terms.telescope(left), self.terms.telescope(right));
        let named_alike = |(a, b): (&Field, &Field)| {
            a.name == b.name
                || !(labelled
                    || self.is_named_in(a, &left, left_result)
                    || self.is_named_in(b, &right, right_result))
        };
        if left.fields.len() != right.fields.len() || !left.fields.iter().zip(&right.fields).all(named_alike)
        {
            return false;
        }
        let variables =
            if left.binder.or(right.binder).is_some() { self.open(&left) } else { TermVec::new() };
        let types = left.fields.iter().zip(&right.fields).map(|(a, b)| (a.ty, b.ty));
        types.chain([(left_result, right_result)]).all(|(a, b)| {
            let (a, b) =
                (self.instantiate(a, left.binder, &variables), self.instantiate(b, right.binder, &variables));
            self.written_equal(a, b, comparison)
        })
    }
}
