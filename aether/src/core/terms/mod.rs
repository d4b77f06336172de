//! Terms: expressions in which every name has its one meaning.
//!
//! A term is a type or a value as it is written, which is how the stock compiler sees it. Terms are
//! hash-consed, so most comparisons end at an index, and only the rest go on to evaluation.

mod lists;
mod substitute;
mod typing;
mod written;

pub use crate::ids::TermId;
pub use lists::TermList;

use super::reduce::Value;
use crate::blocks::{BlockId, DefId};
use crate::names::Name;
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::rc::Rc;

impl TermId {
    pub const TYPE: TermId = TermId(0);
    pub const CATEGORY: TermId = TermId(1);
    pub const EXIT: TermId = TermId(2);
    pub const FALSE: TermId = TermId(3);
    pub const TRUE: TermId = TermId(4);
    /// The type `()`. As a target it discards any value.
    pub const NO_VALUE: TermId = TermId(5);
    /// The value `()`.
    pub const NOTHING: TermId = TermId(6);
}

/// An interned [`Telescope`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TelescopeId(u32);

/// An interned list of [`Binding`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BindingsId(u32);

/// A parameter, and the term that stands for it.
pub type Binding = (DefId, TermId);

/// A short list of terms.
pub type TermVec = SmallVec<[TermId; 8]>;

/// Parameters or fields, whose types may depend on one another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Telescope {
    /// The block whose definitions the types refer to, if any is referred to.
    pub binder: Option<BlockId>,
    pub fields: SmallVec<[Field; 4]>,
}

/// One parameter or field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Name,
    pub ty: TermId,
    pub default: Option<TermId>,
    /// Some other type of the telescope, or the result type, mentions it.
    pub depended_upon: bool,
}

/// The types that are a list of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compound {
    Record,
    Union,
    /// Its fields are only labels.
    Enumeration,
    Cross,
    /// Several values, or none.
    Multiple,
}

impl Compound {
    /// Whether the names of the fields are part of the type.
    pub fn is_labelled(self) -> bool {
        matches!(self, Compound::Record | Compound::Union | Compound::Enumeration)
    }
}

/// The library types whose literals aether reads itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LiteralType {
    Integer,
    Machine,
    Float,
    String,
    /// The text of a literal, as a domain's own `integer`, `float` or `string` receives it.
    Literal,
}

/// The forms of term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Type,
    Category,
    Exit,
    Never,
    Boolean(bool),
    Literal(LiteralType, Name),
    Variable(DefId),
    /// An export of a domain, identified by its name and its type.
    Export {
        domain: TermId,
        name: Name,
        ty: TermId,
    },
    Apply {
        callee: TermId,
        arguments: TermList,
    },
    /// A call whose arguments are the values of one expression.
    Spread {
        callee: TermId,
        values: TermId,
    },
    Lambda {
        binder: BlockId,
        signature: TermId,
        body: TermId,
    },
    Map {
        parameters: TelescopeId,
        result: TermId,
    },
    Compound(Compound, TelescopeId),
    /// A record.
    Construct {
        ty: TermId,
        fields: TermList,
    },
    /// Several values, a `Cross` or a `Tuple`.
    Values(TermList),
    /// A value of a union or of an enumeration.
    Inject {
        ty: TermId,
        index: u32,
        value: TermId,
    },
    /// A field of a record or a union, or one of several values.
    Select {
        from: TermId,
        index: u32,
        label: Name,
    },
    Case {
        value: TermId,
        index: u32,
        count: u32,
    },
    If {
        condition: TermId,
        then: TermId,
        otherwise: TermId,
        ty: TermId,
    },
    Junction {
        conjunction: bool,
        left: TermId,
        right: TermId,
    },
    Not(TermId),
    Has {
        domain: TermId,
        category: TermId,
    },
    Pretend {
        value: TermId,
        ty: TermId,
        /// The two types have one representation. Otherwise a type does not look through it.
        is_proved: bool,
    },
    With(BlockId),
    Add(BlockId),
    /// The category of everything that an `add` defines.
    ExportsOf(BlockId),
    /// A term that refers to a block, together with values for the parameters around that block.
    Instance {
        term: TermId,
        bindings: BindingsId,
    },
    /// `body`, with a fresh set of the block's locals.
    Scope {
        block: BlockId,
        body: TermId,
    },
    /// The body of a function that has variables or loops. It never reduces in a type.
    Imperative {
        parameters: BlockId,
        body: TermId,
    },
    Sequence {
        statements: TermList,
        value: TermId,
    },
    Define(DefId),
    Assign {
        variable: DefId,
        value: TermId,
    },
    Update {
        record: TermId,
        index: u32,
        value: TermId,
    },
    /// Its body, again and again, until that breaks.
    Loop(TermId),
    /// Takes a generator to its next value, and is true if it has one.
    Advance(TermId),
    /// The value that a generator has been taken to.
    Current {
        generator: TermId,
        ty: TermId,
    },
    Generate {
        body: TermId,
        ty: TermId,
    },
    Yield(TermId),
    /// The place of a yielded value, until the type of its generator is known.
    Hole(u32),
    /// `handler` runs with the exception in `exception`. `cleanup` always runs.
    Try {
        body: TermId,
        exception: Option<DefId>,
        handler: TermId,
        cleanup: TermId,
    },
    Throw(TermId),
    Goto(Name),
    /// A place that some `Goto` names.
    Label(Name),
    /// A statement that only a compiled program can carry out.
    Compiled,
    Return(TermId),
    Break,
    Iterate,
    /// An assertion, by its test.
    Assert(DefId),
    /// A run-time value that has no written form.
    Quoted(u32),
}

impl Term {
    /// The subterms, apart from those in telescopes and bindings.
    fn parts(&mut self) -> (SmallVec<[&mut TermId; 4]>, Option<&mut TermList>) {
        match self {
            Term::Apply { callee: one, arguments: list }
            | Term::Construct { ty: one, fields: list }
            | Term::Sequence { value: one, statements: list } => (smallvec![one], Some(list)),
            Term::Values(list) => (smallvec![], Some(list)),
            Term::Export { domain: a, ty: b, .. }
            | Term::Spread { callee: a, values: b }
            | Term::Lambda { signature: a, body: b, .. }
            | Term::Inject { ty: a, value: b, .. }
            | Term::Junction { left: a, right: b, .. }
            | Term::Has { domain: a, category: b }
            | Term::Pretend { value: a, ty: b, .. }
            | Term::Update { record: a, value: b, .. }
            | Term::Current { generator: a, ty: b }
            | Term::Generate { body: a, ty: b } => (smallvec![a, b], None),
            Term::Map { result: a, .. }
            | Term::Select { from: a, .. }
            | Term::Case { value: a, .. }
            | Term::Not(a)
            | Term::Instance { term: a, .. }
            | Term::Scope { body: a, .. }
            | Term::Imperative { body: a, .. }
            | Term::Assign { value: a, .. }
            | Term::Loop(a)
            | Term::Advance(a)
            | Term::Yield(a)
            | Term::Throw(a)
            | Term::Return(a) => (smallvec![a], None),
            Term::If { condition, then, otherwise, ty } => (smallvec![condition, then, otherwise, ty], None),
            Term::Try { body, handler, cleanup, .. } => (smallvec![body, handler, cleanup], None),
            _ => (smallvec![], None),
        }
    }
}

/// What is remembered about a term.
pub struct TermInfo {
    pub term: Term,
    /// A bit for each local block that the term may refer to, folded to 64. Zero for a closed term.
    pub blocks: u64,
    /// The number of nodes as a tree, saturating.
    pub size: u32,
    /// A hash that equal written forms share. A term that could be written in other ways has none.
    spelling: Option<NonZeroU32>,
    /// Known to be a type or a category. A running program computes those only on demand.
    pub is_type: bool,
    /// Has a `yield` of the generator around it.
    pub yields: bool,
    /// Has a place that a `goto` of the function around it may lead to.
    pub has_label: bool,
    /// The value, for a literal or a closed export of the library.
    pub value: Value,
}

/// The arena of terms.
#[derive(Default)]
pub struct Terms {
    pub(in crate::core) info: PrimaryMap<TermId, TermInfo>,
    /// Every term but the variables, with its hash.
    ids: HashTable<(u32, TermId)>,
    /// The term for each definition that has been named.
    variables: SecondaryMap<DefId, PackedOption<TermId>>,
    pub(in crate::core) lists: lists::Lists,
    telescopes: IndexSet<Rc<Telescope>, FxBuildHasher>,
    bindings: IndexSet<Rc<[Binding]>, FxBuildHasher>,
    /// The results of substituting under binders, so that equal requests give the same term.
    rebound: FxHashMap<(TermId, BindingsId), TermId>,
    pub(in crate::core) quoted: Vec<Value>,
}

fn digest(term: Term) -> u32 {
    FxBuildHasher.hash_one(term) as u32
}

/// The table looks at both ends of a hash.
fn widened(digest: u32) -> u64 {
    u64::from(digest).wrapping_mul(0x9E37_79B9_0000_0001)
}

impl Terms {
    /// The arena for a program of this many expressions.
    pub fn new(expressions: usize) -> Self {
        let mut terms = Terms { info: PrimaryMap::with_capacity(expressions), ..Terms::default() };
        let no_fields = terms.intern_telescope(Telescope { binder: None, fields: SmallVec::new() });
        let no_values = terms.intern_list(&[]);
        for term in [
            Term::Type,
            Term::Category,
            Term::Exit,
            Term::Boolean(false),
            Term::Boolean(true),
            Term::Compound(Compound::Multiple, no_fields),
            Term::Values(no_values),
        ] {
            terms.intern(term, 0);
        }
        terms
    }

    #[inline]
    pub fn get(&self, id: TermId) -> Term {
        self.info[id].term
    }

    /// The number of nodes of `id` as a tree, saturating.
    #[inline]
    pub fn size(&self, id: TermId) -> u32 {
        self.info[id].size
    }

    /// Whether `id` refers to no local name.
    #[inline]
    pub fn is_closed(&self, id: TermId) -> bool {
        self.info[id].blocks == 0
    }

    /// Whether `id` has a `yield` of the generator around it.
    pub fn yields(&self, id: TermId) -> bool {
        self.info[id].yields
    }

    /// Notes that `id` is a type or a category, if it `is_type`.
    #[inline]
    pub fn mark_as_type(&mut self, id: TermId, is_type: bool) {
        self.info[id].is_type |= is_type;
    }

    /// The code of the character that `id` quotes.
    pub fn quoted_character(&self, id: TermId) -> Option<u8> {
        let Term::Quoted(index) = self.get(id) else { return None };
        if let Value::Character(code) = self.quoted[index as usize] { Some(code) } else { None }
    }

    #[inline]
    fn find(&self, term: Term) -> Option<TermId> {
        if let Term::Variable(id) = term {
            return self.variables[id].expand();
        }
        let hash = digest(term);
        self.ids
            .find(widened(hash), |known| known.0 == hash && self.get(known.1) == term)
            .map(|known| known.1)
    }

    /// Adds `term`, which is new, and itself refers to the blocks in `own_blocks`.
    fn intern(&mut self, term: Term, own_blocks: u64) -> TermId {
        let (mut blocks, mut size) = (own_blocks, 1u32);
        let (mut yields, mut has_label) = (matches!(term, Term::Yield(_)), matches!(term, Term::Label(_)));
        self.each_child(term, |child| {
            yields |= self.info[child].yields && !matches!(term, Term::Generate { .. });
            has_label |= self.info[child].has_label && !matches!(term, Term::Lambda { .. });
            blocks |= self.info[child].blocks;
            size = size.saturating_add(self.info[child].size);
        });
        let id = self.info.next_key();
        self.info.push(TermInfo {
            term,
            blocks,
            size,
            spelling: None,
            is_type: false,
            yields,
            has_label,
            value: Value::Unset,
        });
        if let Term::Variable(variable) = term {
            self.variables[variable] = id.into();
        } else {
            let hash = digest(term);
            self.ids.insert_unique(widened(hash), (hash, id), |known| widened(known.0));
        }
        id
    }

    /// Every subterm that `id` has directly.
    pub fn children(&self, id: TermId) -> TermVec {
        let mut children = TermVec::new();
        self.each_child(self.get(id), |child| children.push(child));
        children
    }

    #[inline]
    fn each_child(&self, mut term: Term, mut visit: impl FnMut(TermId)) {
        match term {
            Term::Variable(_) | Term::Literal(..) | Term::Type => return,
            Term::Apply { callee, arguments } => {
                visit(callee);
                return self.list(arguments).iter().copied().for_each(visit);
            }
            Term::Map { parameters: fields, .. } | Term::Compound(_, fields) => {
                for field in &self.telescopes[fields.0 as usize].fields {
                    visit(field.ty);
                    field.default.into_iter().for_each(&mut visit);
                }
            }
            Term::Instance { bindings, .. } => self.bindings(bindings).iter().for_each(|pair| visit(pair.1)),
            _ => {}
        }
        let (parts, list) = term.parts();
        parts.iter().for_each(|part| visit(**part));
        list.into_iter().for_each(|list| self.list(*list).iter().copied().for_each(&mut visit));
    }

    /// What `term` calls, and the arguments of each application in turn.
    pub fn spine(&self, mut term: TermId) -> (TermId, Vec<TermVec>) {
        let mut applications = Vec::new();
        while let Term::Apply { callee, arguments } = self.get(term) {
            applications.insert(0, self.list_vec(arguments));
            term = callee;
        }
        (term, applications)
    }

    /// What `pick` finds in `id` and in the terms inside it.
    pub fn gather<T>(&self, id: TermId, mut pick: impl FnMut(Term) -> Option<T>) -> Vec<T> {
        let mut found = Vec::new();
        self.any(id, |term| {
            found.extend(pick(term));
            false
        });
        found
    }

    /// The `f` of `f(a)(b)`, and the number of calls.
    #[inline]
    pub fn without_arguments(&self, mut term: TermId) -> (TermId, usize) {
        let mut calls = 0;
        while let Term::Apply { callee, .. } = self.get(term) {
            (term, calls) = (callee, calls + 1);
        }
        (term, calls)
    }

    /// Whether `test` holds of `id` or of any term inside it.
    pub fn any(&self, id: TermId, mut test: impl FnMut(Term) -> bool) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending: TermVec = smallvec![id];
        while let Some(id) = pending.pop() {
            if self.info[id].size < 8 || seen.insert(id) {
                if test(self.get(id)) {
                    return true;
                }
                self.each_child(self.get(id), |child| pending.push(child));
            }
        }
        false
    }

    #[inline]
    pub fn list(&self, list: TermList) -> &[TermId] {
        self.lists.get(list)
    }

    pub fn list_vec(&self, list: TermList) -> TermVec {
        TermVec::from_slice(self.list(list))
    }

    pub fn intern_list(&mut self, items: &[TermId]) -> TermList {
        self.lists.intern(items)
    }

    pub fn telescope(&self, id: TelescopeId) -> Rc<Telescope> {
        Rc::clone(&self.telescopes[id.0 as usize])
    }

    /// The fields of a compound type. Any other type has none.
    pub fn fields_of(&self, ty: TermId) -> Rc<Telescope> {
        self.telescope(if let Term::Compound(_, fields) = self.get(ty) { fields } else { TelescopeId(0) })
    }

    /// The number of parameters, if `ty` is written as a function type.
    pub fn arity(&self, ty: TermId) -> Option<usize> {
        let Term::Map { parameters, .. } = self.get(ty) else { return None };
        Some(self.telescopes[parameters.0 as usize].fields.len())
    }

    pub fn intern_telescope(&mut self, telescope: Telescope) -> TelescopeId {
        let known = self.telescopes.get_index_of(&telescope);
        TelescopeId(known.unwrap_or_else(|| self.telescopes.insert_full(Rc::new(telescope)).0) as u32)
    }

    pub fn bindings(&self, id: BindingsId) -> Rc<[Binding]> {
        Rc::clone(&self.bindings[id.0 as usize])
    }

    pub fn intern_bindings(&mut self, bindings: &[Binding]) -> BindingsId {
        let known = self.bindings.get_index_of(bindings);
        BindingsId(known.unwrap_or_else(|| self.bindings.insert_full(bindings.into()).0) as u32)
    }
}
