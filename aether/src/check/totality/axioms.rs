//! What a definition rests on: the axioms and the trusted operations that its type and its value lead to.

use super::Node;
use super::dispatch::Dispatch;
use crate::blocks::{BlockId, DefId, DefKind, UnitId};
use crate::check::Attempt;
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The search from one definition.
#[derive(Default)]
struct Grounds {
    nodes: IndexSet<Node>,
    /// Each with its kind first, so that they sort by it.
    lines: BTreeSet<String>,
}

impl Engine<'_> {
    /// The grounds of each definition of `name`, or of each at the top level. Gives nothing if the name has none.
    pub fn show_axioms(&mut self, name: Option<&str>) -> Option<String> {
        let is_listed = |&id: &DefId| {
            let own = &self.program.definitions[id];
            let is_chosen = name.map_or(own.block == BlockId::TOP && own.kind == DefKind::Constant, |name| {
                self.program.names.text(own.name) == name
            });
            is_chosen
                && own.unit > UnitId::FRESH
                && own.name != Name::ANONYMOUS
                && matches!(own.kind, DefKind::Constant | DefKind::Axiom)
        };
        let listed: Vec<DefId> =
            (0..self.program.definitions.len()).map(DefId::at).filter(is_listed).collect();
        let describe = |this: &mut Self| {
            let dispatch = this.dispatch();
            listed.iter().map(|&id| this.grounds_of(id, &dispatch)).collect()
        };
        (name.is_none() || !listed.is_empty()).then(|| self.apart(Attempt::default(), describe).0)
    }

    fn grounds_of(&mut self, id: DefId, dispatch: &Dispatch) -> String {
        let (mut grounds, mut next) = (Grounds::default(), 0);
        grounds.nodes.insert(Node::of(id));
        // A domain stands for all that it defines.
        let inside = self.program.definitions[id].exprs.clone();
        grounds.nodes.extend(dispatch.all().filter(|node| {
            let add = node.serves.unwrap_or(self.program.definitions[node.definition].block);
            inside.contains(&self.program.blocks[add].exprs.start)
        }));
        while let Some(&node) = grounds.nodes.get_index(next) {
            self.follow_definition(node, dispatch, &mut grounds);
            next += 1;
        }
        let name = self.program.names.text(self.program.definitions[id].name);
        match grounds.lines.is_empty() {
            true => format!("{name} rests on nothing\n"),
            false => grounds
                .lines
                .iter()
                .fold(format!("{name} rests on\n"), |text, line| text + "  " + line + "\n"),
        }
    }

    fn follow_definition(&mut self, node: Node, dispatch: &Dispatch, grounds: &mut Grounds) {
        let id = node.definition;
        let definition = self.program.definitions[id].clone();
        let ty = self.type_of_definition(id).ok().filter(|_| definition.name != Name::ANONYMOUS);
        let (is_global, is_library) = (definition.block == BlockId::LIBRARY, self.program.is_library(id));
        let kind = match definition.kind {
            _ if is_library && is_global && ty.is_some_and(|ty| self.yields_types(ty)) => return,
            _ if is_library && is_global => Some("library"),
            DefKind::Axiom => Some("axiom"),
            DefKind::Foreign => Some("foreign"),
            DefKind::Constant if is_global => Some("imported"),
            _ if definition.unit > UnitId::FRESH && !self.checker.findings[definition.unit].is_verified() => {
                Some("unverified")
            }
            _ => None,
        };
        if let Some(kind) = kind.filter(|_| definition.name != Name::ANONYMOUS) {
            let ty = ty.map_or("?".into(), |ty| self.printed(ty, true));
            grounds.lines.insert(format!("{kind} {}: {ty}", self.program.names.text(definition.name)));
        }
        let has_body = definition.value.is_some() && definition.kind != DefKind::Variable;
        let mut pending: Vec<TermId> =
            ty.into_iter().chain(has_body.then(|| self.body(id).ok()).flatten()).collect();
        if definition.kind == DefKind::Variable {
            // Its value comes from any statement of its block.
            pending.extend(self.statements_of(definition.block));
        }
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                self.follow_term(term, node.serves, dispatch, grounds);
                pending.extend(self.terms.children(term));
            }
        }
    }

    /// The statements that may assign a variable of the top level or of an `add`.
    fn statements_of(&self, block: BlockId) -> Vec<TermId> {
        let assigns = |term| matches!(term, Term::Assign { variable, .. } if self.program.definitions[variable].block == block);
        let statements =
            (0..self.program.definitions.len()).map(DefId::at).filter_map(|id| self.known_body(id));
        statements.filter(|&body| self.terms.any(body, assigns)).collect()
    }

    fn follow_term(
        &mut self,
        term: TermId,
        serves: Option<BlockId>,
        dispatch: &Dispatch,
        grounds: &mut Grounds,
    ) {
        match self.terms.get(term) {
            Term::Variable(id) | Term::Define(id) | Term::Assert(id) => {
                let own = &self.program.definitions[id];
                if !matches!(own.kind, DefKind::Parameter | DefKind::SelfDomain | DefKind::Sort) {
                    grounds
                        .nodes
                        .insert(Node { definition: id, serves: serves.filter(|_| own.block > BlockId::TOP) });
                }
            }
            Term::With(block) | Term::Add(block) => {
                let own = &self.program.blocks[block];
                let declared =
                    own.slots.iter().filter(|&&id| self.program.definitions[id].kind == DefKind::Signature);
                let parts = declared.chain(&own.parents).copied().chain(self.representations(block));
                grounds.nodes.extend(parts.filter(|&id| !self.program.is_library(id)).map(Node::of));
            }
            Term::Export { domain, name, ty } => {
                let servers = self.servers_of(dispatch, term, serves);
                let behind = self.domain_behind(domain).ok().flatten();
                if behind.is_some() && servers.is_empty() {
                    let [domain, ty] = [domain, ty].map(|term| self.printed(term, true));
                    grounds.lines.insert(format!("library {}${domain}: {ty}", self.program.names.text(name)));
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
