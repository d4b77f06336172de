//! Which definitions a use of an export may run.

use super::{Node, Totality};
use crate::blocks::{BlockId, BlockKind, DefId, DefKind};
use crate::core::{Term, TermId};
use crate::names::Name;
use rustc_hash::FxHashMap;

/// The definitions that serve the exports of each `add` whose code is at hand.
pub struct Dispatch {
    by_add: FxHashMap<BlockId, Vec<Node>>,
    by_name: FxHashMap<Name, Vec<Node>>,
}

impl Dispatch {
    /// The defaults that `add` takes from its categories.
    pub fn defaults_serving(&self, add: BlockId) -> impl Iterator<Item = Node> {
        self.by_add.get(&add).into_iter().flatten().copied().filter(move |node| node.serves == Some(add))
    }

    pub fn all(&self) -> impl Iterator<Item = Node> + '_ {
        let mut adds: Vec<_> = self.by_add.iter().collect();
        adds.sort_by_key(|own| own.0);
        adds.into_iter().flat_map(|own| own.1).copied()
    }
}

/// Whose definitions a domain has.
enum Source {
    Adds(Vec<BlockId>),
    /// It is a parameter, or is computed from one.
    Any,
}

impl Totality<'_, '_> {
    pub(super) fn dispatch(&mut self) -> Dispatch {
        let mut dispatch = Dispatch { by_add: FxHashMap::default(), by_name: FxHashMap::default() };
        for add in self.engine.program.blocks.keys() {
            let block = &self.engine.program.blocks[add];
            if block.kind == BlockKind::Add && !self.engine.program.is_library(block.slots[0]) {
                let nodes = self.servers(add);
                for &node in &nodes {
                    dispatch
                        .by_name
                        .entry(self.engine.program.definitions[node.definition].name)
                        .or_default()
                        .push(node);
                }
                dispatch.by_add.insert(add, nodes);
            }
        }
        dispatch
    }

    /// The exported definitions of `add`, and the defaults that they leave in force.
    fn servers(&mut self, add: BlockId) -> Vec<Node> {
        let slots = self.engine.program.blocks[add].slots.clone();
        let own: Vec<DefId> = slots.iter().copied().filter(|&id| self.engine.is_exported(id)).collect();
        let mut nodes: Vec<Node> = own.iter().copied().map(Node::of).collect();
        let (guard, domain) =
            (self.engine.program.definitions[slots[0]].guard, self.engine.term(Term::Variable(slots[0])));
        let Ok(members) = self.engine.members_in_scope(add, domain) else { return nodes };
        for default in &members.defaults {
            let is_overridden = own.iter().any(|&id| {
                let definition = &self.engine.program.definitions[id];
                (definition.name, definition.guard) == (default.name, guard)
                    && matches!((self.engine.type_of_definition(id), self.engine.member_type(default)), (Ok(a), Ok(b)) if self.engine.same_type(a, b).unwrap_or(false))
            });
            if !is_overridden {
                nodes.push(Node { definition: default.declaration, serves: Some(add) });
            }
        }
        nodes
    }

    /// The definitions that `export` may be. In a default, `%` is the `add` that it `serves`.
    pub(super) fn servers_of(
        &mut self,
        dispatch: &Dispatch,
        export: TermId,
        serves: Option<BlockId>,
    ) -> Vec<Node> {
        let Term::Export { domain, name, ty } = self.engine.terms.get(export) else { return Vec::new() };
        let mut nodes = self.servers_among(dispatch, domain, serves, Some(name));
        let arity = self.engine.terms.arity(ty);
        nodes.retain(|node| {
            let own = self
                .engine
                .type_of_definition(node.definition)
                .ok()
                .and_then(|own| self.engine.terms.arity(own));
            own.zip(arity).is_none_or(|(own, wanted)| own == wanted)
        });
        nodes
    }

    /// The definitions of `domain` that compiled code may call, which knows only the libraries' categories.
    pub(super) fn callbacks_of(
        &mut self,
        dispatch: &Dispatch,
        domain: TermId,
        serves: Option<BlockId>,
    ) -> Vec<Node> {
        let mut nodes = self.servers_among(dispatch, domain, serves, None);
        nodes.retain(|node| {
            let add = node.serves.unwrap_or(self.engine.program.definitions[node.definition].block);
            let (name, own) = (
                self.engine.program.definitions[node.definition].name,
                self.engine.program.blocks[add].slots[0],
            );
            let own = self.engine.term(Term::Variable(own));
            self.engine.members_in_scope(add, own).map_or(true, |members| {
                members.named(name).any(|member| self.engine.program.is_library(member.declaration))
            })
        });
        nodes
    }

    pub(super) fn is_unknown_domain(
        &mut self,
        dispatch: &Dispatch,
        domain: TermId,
        serves: Option<BlockId>,
    ) -> bool {
        matches!(self.source_of(dispatch, domain, serves), Source::Any)
    }

    pub(super) fn servers_among(
        &mut self,
        dispatch: &Dispatch,
        domain: TermId,
        serves: Option<BlockId>,
        name: Option<Name>,
    ) -> Vec<Node> {
        match (self.source_of(dispatch, domain, serves), name) {
            (Source::Any, Some(name)) => dispatch.by_name.get(&name).cloned().unwrap_or_default(),
            (Source::Any, None) => dispatch.all().collect(),
            (Source::Adds(adds), _) => {
                let nodes = adds.iter().filter_map(|add| dispatch.by_add.get(add)).flatten().copied();
                nodes
                    .filter(|node| {
                        name.is_none_or(|name| self.engine.program.definitions[node.definition].name == name)
                    })
                    .collect()
            }
        }
    }

    /// The `add` of `domain`, with its parents and its extensions.
    fn source_of(&mut self, dispatch: &Dispatch, domain: TermId, serves: Option<BlockId>) -> Source {
        let (mut adds, mut pending) = (Vec::new(), vec![domain]);
        while let Some(domain) = pending.pop() {
            let is_self = matches!(self.engine.terms.get(domain), Term::Variable(id) if self.engine.program.definitions[id].kind == DefKind::SelfDomain);
            let add = match self.engine.add_of_self(domain).or(serves.filter(|_| is_self)) {
                Some(add) => add,
                None if matches!(self.engine.terms.get(domain), Term::Compound(..) | Term::Map { .. }) => {
                    continue;
                }
                None => match self.engine.domain_behind(domain) {
                    Ok(Some((add, _))) => add,
                    _ => return Source::Any,
                },
            };
            let base =
                |add: BlockId| self.engine.program.extended_by(add).or(self.engine.program.blocks[add].owner);
            let is_extended =
                base(add).is_some_and(|base| !self.engine.program.extensions_of(base).is_empty());
            let mut family: Vec<BlockId> = dispatch
                .by_add
                .keys()
                .copied()
                .filter(|&other| is_extended && base(other) == base(add))
                .collect();
            family.push(add);
            family.sort_unstable();
            for add in family {
                if !adds.contains(&add) {
                    adds.push(add);
                    pending.extend(
                        self.engine.program.blocks[add]
                            .parents
                            .clone()
                            .into_iter()
                            .filter_map(|own| self.engine.body(own).ok()),
                    );
                }
            }
        }
        Source::Adds(adds)
    }
}
