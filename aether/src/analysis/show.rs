//! The text of `aether show`: what each phase made of the program.

use crate::blocks::{BlockId, DefId, DefKind, ExprKind, UnitId};
use crate::check::Engine;
use crate::core::{Term, TermId};
use crate::names::Name;
use crate::report::EditSummary;
use crate::rewrite::printed;
use crate::totality::{Premise, PremiseKind, premises};
use ast_import::{Position, Tree};
use std::collections::BTreeSet;

fn place(tree: &Tree, position: Option<Position>) -> String {
    let named = |at: Position| format!("{}:{}", String::from_utf8_lossy(tree.file_name(at.file)), at.line);
    position.map_or_else(|| "?".into(), named)
}

/// One line for each edit.
pub fn edits(tree: &Tree, edits: &[EditSummary]) -> String {
    edits
        .iter()
        .map(|edit| format!("{}: {}  -- {}\n", place(tree, edit.position), edit.change, edit.reason))
        .collect()
}

/// Numbers the program's own blocks and definitions from zero, whatever the size of the prelude.
struct Numbering {
    first_block: u32,
    first_definition: u32,
}

impl Numbering {
    fn block(&self, id: BlockId) -> String {
        format!("b{}", if id == BlockId::TOP { 0 } else { id.0 + 1 - self.first_block })
    }

    fn definition(&self, id: DefId) -> String {
        format!("d{}", id.0 - self.first_definition)
    }
}

/// Lists what is known of a checked program.
pub struct Listing<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
}

impl Listing<'_, '_> {
    fn show(&mut self, term: TermId) -> String {
        printed(self.engine, term, false)
    }

    fn numbering(&self) -> Numbering {
        let own = self
            .engine
            .program
            .definitions
            .values()
            .position(|definition| definition.unit != UnitId::LIBRARY);
        Numbering {
            first_block: self.engine.program.written_blocks.start,
            first_definition: own.unwrap_or_default() as u32,
        }
    }

    /// The blocks that the program's text has.
    fn written_blocks(&self) -> impl Iterator<Item = BlockId> + use<> {
        [BlockId::TOP].into_iter().chain(self.engine.program.written_blocks.clone().map(BlockId))
    }

    pub fn blocks(&self, tree: &Tree) -> String {
        let (numbering, mut text) = (self.numbering(), String::new());
        for id in self.written_blocks() {
            let block = &self.engine.program.blocks[id];
            let up = block
                .parent
                .filter(|_| id != BlockId::TOP)
                .map_or("the prelude".into(), |parent| numbering.block(parent));
            text += &format!(
                "{} {}, inside {up}\n",
                numbering.block(id),
                format!("{:?}", block.kind).to_lowercase()
            );
            for &entry in &block.slots {
                let definition = &self.engine.program.definitions[entry];
                let kind = if definition.kind == DefKind::SelfDomain {
                    "domain".into()
                } else {
                    format!("{:?}", definition.kind).to_lowercase()
                };
                let name = if definition.name == Name::ANONYMOUS {
                    "_".into()
                } else {
                    self.engine.program.names.text(definition.name)
                };
                text += &format!(
                    "  {} {kind} {name}  ({})\n",
                    numbering.definition(entry),
                    place(tree, definition.position)
                );
            }
        }
        text
    }

    pub fn bindings(&mut self, tree: &Tree) -> String {
        let (numbering, mut text) = (self.numbering(), String::new());
        for site in self.engine.program.exprs.keys() {
            let expr = self.engine.program.exprs[site];
            let (ExprKind::Name(name) | ExprKind::Qualify { name, .. }, true) =
                (expr.kind, expr.unit > UnitId::FRESH)
            else {
                continue;
            };
            let chosen = match self.engine.typed().meaning(site) {
                Some(meaning) => self.describe_meaning(meaning, &numbering),
                None if self.engine.is_verified(site) => continue,
                None => "not resolved".into(),
            };
            let count = if matches!(expr.kind, ExprKind::Name(_)) {
                self.engine.count_meanings(site, name).max(1)
            } else {
                1
            };
            let targets = if count == 1 { "1 target".into() } else { format!("{count} targets") };
            text += &format!(
                "{}: {}, {targets} -> {chosen}\n",
                place(tree, expr.position),
                self.engine.program.names.text(name)
            );
        }
        text
    }

    fn describe_meaning(&mut self, meaning: TermId, numbering: &Numbering) -> String {
        let ty = self.engine.type_of(meaning).map_or_else(|_| "?".into(), |ty| self.show(ty));
        match self.engine.terms.get(meaning) {
            Term::Variable(id) if self.engine.program.definitions[id].name == Name::SELF => {
                numbering.definition(id)
            }
            Term::Variable(id) if !self.engine.program.is_library(id) => {
                format!("{}: {ty}", numbering.definition(id))
            }
            Term::Export { domain, .. } => format!("the export of {}: {ty}", self.show(domain)),
            Term::Literal(..) | Term::Boolean(_) => format!("the export of {ty}"),
            _ => "built in".into(),
        }
    }

    pub fn types(&mut self) -> String {
        let mut text = String::new();
        for id in self.engine.program.definitions.keys() {
            let definition = &self.engine.program.definitions[id];
            let is_shown = matches!(definition.kind, DefKind::Constant | DefKind::Variable | DefKind::Axiom);
            if !is_shown || definition.unit <= UnitId::FRESH || definition.name == Name::ANONYMOUS {
                continue;
            }
            let holders = self
                .engine
                .program
                .enclosing(definition.block)
                .filter(|&block| !self.engine.program.blocks[block].kind.binds_parameters());
            let (indent, name) = (
                "  ".repeat((holders.count() - 2).min(20)),
                self.engine.program.names.text(definition.name).into_owned(),
            );
            let Some(ty) = self.engine.known_type(id) else {
                text += &format!("{indent}-- {name}: not known\n");
                continue;
            };
            let normal = self.engine.normal_form(ty);
            let (written, evaluated) = (self.show(ty), self.show(normal));
            let comment = if written == evaluated { String::new() } else { format!("  -- {evaluated}") };
            text += &format!("{indent}{name}: {written};{comment}\n");
        }
        text
    }

    /// The premises of each definition of `name`, or of each at the top level. Gives nothing if the name has none.
    pub fn axioms(&mut self, name: Option<&str>) -> Option<String> {
        let program = &self.engine.program;
        let is_listed = |&id: &DefId| {
            let own = &program.definitions[id];
            let is_top = own.block == BlockId::TOP && own.kind == DefKind::Constant;
            name.map_or(is_top, |name| program.names.text(own.name) == name)
                && own.unit > UnitId::FRESH
                && own.name != Name::ANONYMOUS
                && matches!(own.kind, DefKind::Constant | DefKind::Axiom)
        };
        let (listed, mut text): (Vec<DefId>, _) =
            (program.definitions.keys().filter(is_listed).collect(), String::new());
        if name.is_some() && listed.is_empty() {
            return None;
        }
        for (&id, premises) in listed.iter().zip(premises(self.engine, &listed)) {
            // Each line starts with its kind, so they sort by that.
            let lines: BTreeSet<String> = premises.into_iter().map(|premise| self.premise(premise)).collect();
            let name = self.engine.program.names.text(self.engine.program.definitions[id].name);
            text += &format!("{name} rests on{}\n", if lines.is_empty() { " nothing" } else { "" });
            text.extend(lines);
        }
        Some(text)
    }

    fn premise(&mut self, Premise { kind, name, domain, ty }: Premise) -> String {
        let kind = match kind {
            PremiseKind::Axiom => "axiom",
            PremiseKind::Foreign => "foreign",
            PremiseKind::Imported => "imported",
            PremiseKind::Library => "library",
            PremiseKind::Unverified => "unverified",
        };
        let domain =
            domain.map_or(String::new(), |domain| format!("${}", printed(self.engine, domain, true)));
        let ty = ty.map_or("?".into(), |ty| printed(self.engine, ty, true));
        format!("  {kind} {}{domain}: {ty}\n", self.engine.program.names.text(name))
    }
}
