//! Builds terms, and instantiates dependent signatures. Nothing here reduces.
//!
//! A binder that a substitution touches is replaced by a fresh one, so nothing is ever captured.

use super::{Binding, Compound, Field, LiteralType, Telescope, TelescopeId, Term, TermId, TermInfo, TermVec};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, Definition};
use crate::core::{Core, Host};
use crate::names::Name;
use ast_import::with_stack;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// Terms above this size may share subterms, so work on them is remembered.
const SHARING_SIZE: u32 = 24;

fn bit(block: BlockId) -> u64 {
    if block <= BlockId::TOP { 0 } else { 1 << (block.0 % 64) }
}

struct Substitution<'a> {
    bindings: &'a [Binding],
    blocks: u64,
    done: FxHashMap<TermId, TermId>,
}

impl<H: Host> Core<'_, H> {
    /// Interns a term.
    #[inline]
    pub fn term(&mut self, mut term: Term) -> TermId {
        if let Term::Export { .. } = term {
            term = self.library_constant(term).or_else(|| self.label_constant(term)).unwrap_or(term);
        }
        self.terms.find(term).unwrap_or_else(|| self.new_term(term))
    }

    fn new_term(&mut self, term: Term) -> TermId {
        let blocks = match (term, self.home_block(term)) {
            (_, Some(home)) => self.program.enclosing(home).fold(0, |bits, block| bits | bit(block)),
            (Term::Variable(id), None) => bit(self.program.definitions[id].block),
            _ => 0,
        };
        let id = self.terms.intern(term, blocks);
        self.terms.info[id].spelling = self.spelling_of(term);
        id
    }

    /// The library's `0`, `1`, `true` and `false` are literals, however they were reached.
    fn library_constant(&self, term: Term) -> Option<Term> {
        let Term::Export { domain, name: name @ (Name::ZERO | Name::ONE | Name::TRUE | Name::FALSE), .. } =
            term
        else {
            return None;
        };
        let is_truth = matches!(name, Name::TRUE | Name::FALSE);
        match self.library_head(domain)? {
            _ if self.is_redefined(domain, name) => None,
            Name::BOOLEAN if is_truth => Some(Term::Boolean(name == Name::TRUE)),
            _ if is_truth || !self.program.computes_library() => None,
            Name::INTEGER => Some(Term::Literal(LiteralType::Integer, name)),
            Name::MACHINE_INTEGER => Some(Term::Literal(LiteralType::Machine, name)),
            _ => None,
        }
    }

    /// Whether an extension in the program may give `domain` another meaning of `name`.
    pub fn is_redefined(&self, domain: TermId, name: Name) -> bool {
        !self.program.extensions.is_empty()
            && self.head(domain).is_some_and(|head| self.program.may_redefine(head, name))
    }

    /// An enumeration's export is one of its values, if it has that label.
    fn label_constant(&self, term: Term) -> Option<Term> {
        let Term::Export { domain, name, ty } = term else { return None };
        let Term::Compound(Compound::Enumeration, labels) = self.terms.get(domain) else { return None };
        let index = self
            .terms
            .telescope(labels)
            .fields
            .iter()
            .position(|label| label.name == name && ty == domain)?;
        Some(Term::Inject { ty, index: index as u32, value: TermId::NOTHING })
    }

    /// The type of a function whose parameters have no names.
    pub fn function_type(&mut self, parameters: &[TermId], result: TermId) -> TermId {
        let parameters = self.nameless_fields(parameters);
        self.term(Term::Map { parameters, result })
    }

    fn nameless_fields(&mut self, types: &[TermId]) -> TelescopeId {
        let field = |&ty| Field { name: Name::ANONYMOUS, ty, default: None, depended_upon: false };
        self.terms.intern_telescope(Telescope { binder: None, fields: types.iter().map(field).collect() })
    }

    pub fn apply_term(&mut self, callee: TermId, arguments: &[TermId]) -> TermId {
        let arguments = self.terms.intern_list(arguments);
        self.term(Term::Apply { callee, arguments })
    }

    /// The type of several values, none of which depends on another.
    pub fn compound_of(&mut self, kind: Compound, types: &[TermId]) -> TermId {
        let fields = self.nameless_fields(types);
        self.term(Term::Compound(kind, fields))
    }

    /// For a term that stands for definitions kept elsewhere, the innermost block that they can see.
    pub(in crate::core) fn home_block(&self, term: Term) -> Option<BlockId> {
        match term {
            Term::With(block) | Term::Add(block) | Term::ExportsOf(block) | Term::Scope { block, .. } => {
                self.program.blocks[block].parent
            }
            Term::Variable(id) => {
                let definition = &self.program.definitions[id];
                let of_add = self.program.blocks[definition.block].kind == BlockKind::Add;
                (of_add || !matches!(definition.kind, DefKind::Parameter | DefKind::SelfDomain))
                    .then_some(definition.block)
            }
            _ => None,
        }
    }

    /// Whether `term` may change with the value of `parameter`.
    pub fn mentions(&self, term: TermId, parameter: DefId) -> bool {
        let block = self.program.definitions[parameter].block;
        self.terms.info[term].blocks & bit(block) != 0
            && self.terms.any(term, |term| {
                term == Term::Variable(parameter)
                    || self.home_block(term).is_some_and(|home| self.program.encloses(block, home))
            })
    }

    /// Replaces parameters by terms, all at once.
    pub fn substitute(&mut self, term: TermId, bindings: &[Binding]) -> TermId {
        if self.terms.info[term].blocks == 0 {
            return term;
        }
        if let Term::Variable(id) = self.terms.get(term)
            && let Some(binding) = bindings.iter().find(|own| own.0 == id)
        {
            return binding.1;
        }
        let blocks = bindings.iter().fold(0, |bits, &(id, _)| bits | bit(self.program.definitions[id].block));
        self.substitute_with(term, &mut Substitution { bindings, blocks, done: FxHashMap::default() })
    }

    /// The bindings of a telescope's first parameters to `arguments`.
    pub fn bind(&self, binder: Option<BlockId>, arguments: &[TermId]) -> SmallVec<[Binding; 8]> {
        let parameters = binder.map_or(&[][..], |block| &self.program.blocks[block].slots);
        let mut bindings = SmallVec::new();
        parameters
            .iter()
            .zip(arguments)
            .for_each(|(&parameter, &argument)| bindings.push((parameter, argument)));
        bindings
    }

    /// `term`, which lies under `binder`, at `arguments`.
    pub fn instantiate(&mut self, term: TermId, binder: Option<BlockId>, arguments: &[TermId]) -> TermId {
        if binder.is_none() || self.terms.info[term].blocks == 0 {
            return term;
        }
        if let Term::Variable(id) = self.terms.get(term)
            && let Definition { block, slot, .. } = self.program.definitions[id]
            && let Some(&argument) = arguments.get(slot as usize).filter(|_| Some(block) == binder)
        {
            return argument;
        }
        let bindings = self.bind(binder, arguments);
        self.substitute(term, &bindings)
    }

    /// Fresh variables for the fields of a telescope, with the right types.
    pub fn open(&mut self, telescope: &Telescope) -> TermVec {
        match telescope.binder {
            Some(binder) => self.rebind(binder, &[]).1.iter().map(|binding| binding.1).collect(),
            None => telescope.fields.iter().map(|field| self.fresh_variable(field.name, field.ty)).collect(),
        }
    }

    /// A new parameter of type `ty`.
    pub fn fresh_variable(&mut self, name: Name, ty: TermId) -> TermId {
        let node = self.program.blocks[BlockId::TOP].node;
        let block = self.program.add_block(BlockKind::Parameters, Some(BlockId::TOP), node);
        let id = self.fresh_parameter(name, block);
        self.settle_type(id, ty);
        self.term(Term::Variable(id))
    }

    /// A copy of `binder`, and `bindings` extended to send each parameter to its copy.
    fn rebind(&mut self, binder: BlockId, bindings: &[Binding]) -> (BlockId, Vec<Binding>) {
        let block = &self.program.blocks[binder];
        let (kind, parent, node, originals) = (block.kind, block.parent, block.node, block.slots.clone());
        let copy = self.program.add_block(kind, parent, node);
        self.program.blocks[copy].is_copy = true;
        let mut extended: Vec<Binding> = Vec::with_capacity(originals.len() + bindings.len());
        for &original in &originals {
            let fresh = self.fresh_parameter(self.program.definitions[original].name, copy);
            extended.push((original, self.term(Term::Variable(fresh))));
        }
        extended.extend(bindings.iter().filter(|binding| !originals.contains(&binding.0)));
        for (slot, &original) in originals.iter().enumerate() {
            if let Some(ty) = self.known_type(original) {
                let ty = self.substitute(ty, &extended);
                self.settle_type(self.program.blocks[copy].slots[slot], ty);
            }
        }
        (copy, extended)
    }

    fn substitute_with(&mut self, id: TermId, substitution: &mut Substitution) -> TermId {
        let TermInfo { term, blocks, size, .. } = self.terms.info[id];
        if blocks & substitution.blocks == 0 {
            return id;
        }
        if let Term::Variable(variable) = term
            && let Some(binding) = substitution.bindings.iter().find(|binding| binding.0 == variable)
        {
            return binding.1;
        }
        if size > SHARING_SIZE
            && let Some(&done) = substitution.done.get(&id)
        {
            return done;
        }
        let result = with_stack(|| match term {
            Term::Instance { term, bindings } => {
                let mut composed = self.terms.bindings(bindings).to_vec();
                for binding in &mut composed {
                    binding.1 = self.substitute_with(binding.1, substitution);
                }
                let inner = composed.len();
                for binding in substitution.bindings {
                    if composed[..inner].iter().all(|known| known.0 != binding.0) {
                        composed.push(*binding);
                    }
                }
                self.instance(term, &composed)
            }
            Term::Variable(variable) if self.home_block(term).is_some() => {
                self.local_constant(id, variable, substitution.bindings)
            }
            _ if self.home_block(term).is_some() => self.instance(id, substitution.bindings),
            Term::Variable(_) => id,
            Term::Apply { callee, arguments } => {
                let (callee, mut items) = (self.substitute_with(callee, substitution), TermVec::new());
                for place in arguments.places() {
                    items.push(self.substitute_with(self.terms.lists.item(place), substitution));
                }
                self.apply_term(callee, &items)
            }
            _ => match self.binder_of(term) {
                Some(binder) => self.substitute_under(id, binder, substitution.bindings),
                None => self.map_children(id, &mut |this, child| this.substitute_with(child, substitution)),
            },
        });
        if size > SHARING_SIZE {
            substitution.done.insert(id, result);
        }
        result
    }

    fn binder_of(&self, term: Term) -> Option<BlockId> {
        match term {
            Term::Lambda { binder, .. } => Some(binder),
            Term::Map { parameters: fields, .. } | Term::Compound(_, fields) => {
                self.terms.telescope(fields).binder
            }
            _ => None,
        }
    }

    fn substitute_under(&mut self, id: TermId, binder: BlockId, bindings: &[Binding]) -> TermId {
        let free = |parameter: DefId| self.program.definitions[parameter].block != binder;
        let relevant: SmallVec<[Binding; 4]> = bindings
            .iter()
            .copied()
            .filter(|binding| free(binding.0) && self.mentions(id, binding.0))
            .collect();
        if relevant.is_empty() {
            return id;
        }
        let key = (id, self.terms.intern_bindings(&relevant));
        if let Some(&known) = self.terms.rebound.get(&key) {
            return known;
        }
        let (copy, extended) = self.rebind(binder, &relevant);
        let term = match self.terms.get(id) {
            Term::Lambda { signature, body, .. } => {
                let signature = self.substitute(signature, &relevant);
                Term::Lambda { binder: copy, signature, body: self.substitute(body, &extended) }
            }
            term => self.mapped(term, Some(copy), &mut |this, child| this.substitute(child, &extended)),
        };
        let result = self.term(term);
        self.terms.rebound.insert(key, result);
        result
    }

    /// Seen from outside its `add`, an exported constant is an export, and an abbreviation is its body.
    fn local_constant(&mut self, id: TermId, constant: DefId, bindings: &[Binding]) -> TermId {
        let block = &self.program.blocks[self.program.definitions[constant].block];
        let own_domain = block.slots.first().filter(|_| block.kind == BlockKind::Add);
        let Some(&(_, domain)) = bindings.iter().find(|binding| Some(&binding.0) == own_domain) else {
            return self.instance(id, bindings);
        };
        if self.inlining.contains(&constant) {
            return self.instance(id, bindings);
        }
        self.inlining.push(constant);
        let result = match self.abbreviated(id) {
            Some(body) => Some(self.substitute(body, bindings)),
            None if self.is_exported(constant) => self.type_of_definition(constant).ok().map(|ty| {
                let (name, ty) = (self.program.definitions[constant].name, self.substitute(ty, bindings));
                self.term(Term::Export { domain, name, ty })
            }),
            None => None,
        };
        self.inlining.pop();
        result.unwrap_or_else(|| self.instance(id, bindings))
    }

    /// `term`, closed over those of `bindings` that its block can see.
    pub fn instance(&mut self, term: TermId, bindings: &[Binding]) -> TermId {
        let Some(home) = self.home_block(self.terms.get(term)) else {
            return self.substitute(term, bindings);
        };
        let program = &self.program;
        let mut relevant: SmallVec<[Binding; 4]> = (bindings.iter().copied())
            .filter(|&(parameter, value)| {
                let block = program.definitions[parameter].block;
                program.blocks[block].kind.binds_parameters()
                    && program.encloses(block, home)
                    && self.terms.get(value) != Term::Variable(parameter)
            })
            .collect();
        if relevant.is_empty() {
            return term;
        }
        relevant.sort_unstable();
        let bindings = self.terms.intern_bindings(&relevant);
        self.term(Term::Instance { term, bindings })
    }

    /// The term inside an instance and its bindings, or any other term with none.
    pub fn split_instance(&self, id: TermId) -> (TermId, Rc<[Binding]>) {
        match self.terms.get(id) {
            Term::Instance { term, bindings } => (term, self.terms.bindings(bindings)),
            _ => (id, Rc::default()),
        }
    }

    /// `id` with `change` applied to each direct subterm. Binders stay as they are.
    pub fn map_children(
        &mut self,
        id: TermId,
        change: &mut dyn FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let term = self.terms.get(id);
        let mapped = self.mapped(term, self.binder_of(term), change);
        if mapped == term { id } else { self.term(mapped) }
    }

    fn mapped(
        &mut self,
        mut term: Term,
        binder: Option<BlockId>,
        change: &mut dyn FnMut(&mut Self, TermId) -> TermId,
    ) -> Term {
        if let Term::Map { parameters: id, .. } | Term::Compound(_, id) = &mut term {
            let mut fields = self.terms.telescope(*id).fields.clone();
            for field in &mut fields {
                field.ty = change(self, field.ty);
                field.default = field.default.map(|default| change(self, default));
            }
            *id = self.terms.intern_telescope(Telescope { binder, fields });
        }
        let (parts, list) = term.parts();
        for part in parts {
            *part = change(self, *part);
        }
        if let Some(list) = list {
            let items: TermVec =
                self.terms.list_vec(*list).into_iter().map(|item| change(self, item)).collect();
            *list = self.terms.intern_list(&items);
        }
        term
    }
}
