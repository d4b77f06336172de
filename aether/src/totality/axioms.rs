//! What a definition rests on: the axioms and the trusted operations that its type and its value lead to.

use super::dispatch::Dispatch;
use super::{Node, Totality};
use crate::blocks::{BlockId, DefId, DefKind, UnitId};
use crate::check::Engine;
use crate::core::{Term, TermId};
use crate::names::Name;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// The search from one definition.
#[derive(Default)]
struct Trace {
    nodes: IndexSet<Node>,
    premises: IndexSet<Premise>,
}

/// Something that a definition takes on trust.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Premise {
    pub kind: PremiseKind,
    pub name: Name,
    /// For an export, its domain.
    pub domain: Option<TermId>,
    pub ty: Option<TermId>,
}

/// Why a [`Premise`] is not proved here.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PremiseKind {
    Axiom,
    Foreign,
    Imported,
    Library,
    Unverified,
}

/// The premises of each of `definitions`.
pub fn premises(engine: &mut Engine, definitions: &[DefId]) -> Vec<IndexSet<Premise>> {
    engine.separately(None, |engine| {
        let mut totality = Totality { engine };
        let dispatch = totality.dispatch();
        definitions.iter().map(|&id| totality.grounds_of(id, &dispatch)).collect()
    })
}

impl Totality<'_, '_> {
    fn grounds_of(&mut self, id: DefId, dispatch: &Dispatch) -> IndexSet<Premise> {
        let (mut grounds, mut next) = (Trace::default(), 0);
        grounds.nodes.insert(Node::of(id));
        // A domain stands for all that it defines.
        let inside = self.engine.program.definitions[id].exprs.clone();
        grounds.nodes.extend(dispatch.all().filter(|node| {
            let add = node.serves.unwrap_or(self.engine.program.definitions[node.definition].block);
            inside.contains(&self.engine.program.blocks[add].exprs.start)
        }));
        while let Some(&node) = grounds.nodes.get_index(next) {
            self.follow_definition(node, dispatch, &mut grounds);
            next += 1;
        }
        grounds.premises
    }

    fn follow_definition(&mut self, node: Node, dispatch: &Dispatch, grounds: &mut Trace) {
        let id = node.definition;
        let definition = self.engine.program.definitions[id].clone();
        let ty = self.engine.type_of_definition(id).ok().filter(|_| definition.name != Name::ANONYMOUS);
        let (is_global, is_library) =
            (definition.block == BlockId::LIBRARY, self.engine.program.is_library(id));
        let kind = match definition.kind {
            _ if is_library && is_global && ty.is_some_and(|ty| self.engine.yields_types(ty)) => return,
            _ if is_library && is_global => Some(PremiseKind::Library),
            DefKind::Axiom => Some(PremiseKind::Axiom),
            DefKind::Foreign => Some(PremiseKind::Foreign),
            DefKind::Constant if is_global => Some(PremiseKind::Imported),
            _ if definition.unit > UnitId::FRESH && !self.engine.typed().is_verified(definition.unit) => {
                Some(PremiseKind::Unverified)
            }
            _ => None,
        };
        if let Some(kind) = kind.filter(|_| definition.name != Name::ANONYMOUS) {
            grounds.premises.insert(Premise { kind, name: definition.name, domain: None, ty });
        }
        let has_body = definition.value.is_some() && definition.kind != DefKind::Variable;
        let mut pending: Vec<TermId> =
            ty.into_iter().chain(has_body.then(|| self.engine.body(id).ok()).flatten()).collect();
        if definition.kind == DefKind::Variable {
            // Its value comes from any statement of its block.
            pending.extend(self.statements_of(definition.block));
        }
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                self.follow_term(term, node.serves, dispatch, grounds);
                pending.extend(self.engine.terms.children(term));
            }
        }
    }

    /// The statements that may assign a variable of the top level or of an `add`.
    fn statements_of(&self, block: BlockId) -> Vec<TermId> {
        let assigns = |term| matches!(term, Term::Assign { variable, .. } if self.engine.program.definitions[variable].block == block);
        let statements = self.engine.program.definitions.keys().filter_map(|id| self.engine.known_body(id));
        statements.filter(|&body| self.engine.terms.any(body, assigns)).collect()
    }

    fn follow_term(
        &mut self,
        term: TermId,
        serves: Option<BlockId>,
        dispatch: &Dispatch,
        grounds: &mut Trace,
    ) {
        match self.engine.terms.get(term) {
            Term::Variable(id) | Term::Define(id) | Term::Assert(id) => {
                let own = &self.engine.program.definitions[id];
                if !matches!(own.kind, DefKind::Parameter | DefKind::SelfDomain | DefKind::Sort) {
                    grounds
                        .nodes
                        .insert(Node { definition: id, serves: serves.filter(|_| own.block > BlockId::TOP) });
                }
            }
            Term::With(block) | Term::Add(block) => {
                let own = &self.engine.program.blocks[block];
                let declared = own
                    .slots
                    .iter()
                    .filter(|&&id| self.engine.program.definitions[id].kind == DefKind::Signature);
                let parts = declared.chain(&own.parents).copied().chain(self.representations(block));
                grounds.nodes.extend(parts.filter(|&id| !self.engine.program.is_library(id)).map(Node::of));
            }
            Term::Export { domain, name, ty } => {
                let servers = self.servers_of(dispatch, term, serves);
                let behind = self.engine.domain_behind(domain).ok().flatten();
                if behind.is_some() && servers.is_empty() {
                    grounds.premises.insert(Premise {
                        kind: PremiseKind::Library,
                        name,
                        domain: Some(domain),
                        ty: Some(ty),
                    });
                    for (_, argument) in behind.into_iter().flat_map(|own| own.1) {
                        grounds.nodes.extend(self.callbacks_of(dispatch, argument, serves));
                    }
                }
                grounds.nodes.extend(servers);
            }
            _ => {}
        }
    }
}
