//! The text of `aether show`: what each phase made of the program.

use crate::blocks::{BlockId, DefId, DefKind, ExprId, ExprKind, UnitId};
use crate::engine::Engine;
use crate::names::Name;
use crate::pipeline::EditSummary;
use crate::terms::{Term, TermId};
use ast_import::{Position, Tree};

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

impl Engine<'_> {
    fn numbering(&self) -> Numbering {
        let own = self.program.definitions.iter().position(|definition| definition.unit != UnitId::LIBRARY);
        Numbering {
            first_block: self.program.written_blocks.start,
            first_definition: own.unwrap_or_default() as u32,
        }
    }

    /// The blocks that the program's text has.
    fn written_blocks(&self) -> impl Iterator<Item = BlockId> + use<> {
        [BlockId::TOP].into_iter().chain(self.program.written_blocks.clone().map(BlockId))
    }

    pub fn show_blocks(&self, tree: &Tree) -> String {
        let (numbering, mut text) = (self.numbering(), String::new());
        for id in self.written_blocks() {
            let block = &self.program.blocks[id];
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
                let definition = &self.program.definitions[entry];
                let kind = if definition.kind == DefKind::SelfDomain {
                    "domain".into()
                } else {
                    format!("{:?}", definition.kind).to_lowercase()
                };
                let name = if definition.name == Name::ANONYMOUS {
                    "_".into()
                } else {
                    self.program.names.text(definition.name)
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

    pub fn show_bindings(&mut self, tree: &Tree) -> String {
        let (numbering, mut text) = (self.numbering(), String::new());
        for site in (0..self.program.exprs.len()).map(ExprId::at) {
            let expr = self.program.exprs[site];
            let (ExprKind::Name(name) | ExprKind::Qualify { name, .. }, true) =
                (expr.kind, expr.unit > UnitId::FRESH)
            else {
                continue;
            };
            let chosen = match self.checker.bindings[site] {
                Some(meaning) => self.describe_meaning(meaning, &numbering),
                None if self.checker.findings[expr.unit].is_verified() => continue,
                None => "not resolved".into(),
            };
            let count = if matches!(expr.kind, ExprKind::Name(_)) {
                self.count_meanings(site, name).max(1)
            } else {
                1
            };
            let targets = if count == 1 { "1 target".into() } else { format!("{count} targets") };
            text += &format!(
                "{}: {}, {targets} -> {chosen}\n",
                place(tree, expr.position),
                self.program.names.text(name)
            );
        }
        text
    }

    fn describe_meaning(&mut self, meaning: TermId, numbering: &Numbering) -> String {
        let ty = self.type_of(meaning).map_or_else(|_| "?".into(), |ty| self.show(ty));
        match self.terms.get(meaning) {
            Term::Variable(id) if self.program.definitions[id].name == Name::SELF => numbering.definition(id),
            Term::Variable(id) if !self.program.is_library(id) => {
                format!("{}: {ty}", numbering.definition(id))
            }
            Term::Export { domain, .. } => format!("the export of {}: {ty}", self.show(domain)),
            Term::Literal(..) | Term::Boolean(_) => format!("the export of {ty}"),
            _ => "built in".into(),
        }
    }

    pub fn show_types(&mut self) -> String {
        let mut text = String::new();
        for id in (0..self.program.definitions.len()).map(DefId::at) {
            let definition = &self.program.definitions[id];
            let is_shown = matches!(definition.kind, DefKind::Constant | DefKind::Variable | DefKind::Axiom);
            if !is_shown || definition.unit <= UnitId::FRESH || definition.name == Name::ANONYMOUS {
                continue;
            }
            let holders = self
                .program
                .enclosing(definition.block)
                .filter(|&block| !self.program.blocks[block].kind.binds_parameters());
            let (indent, name) = (
                "  ".repeat((holders.count() - 2).min(20)),
                self.program.names.text(definition.name).into_owned(),
            );
            let Some(ty) = self.known_type(id) else {
                text += &format!("{indent}-- {name}: not known\n");
                continue;
            };
            let normal = self.normal_form(ty);
            let (written, evaluated) = (self.show(ty), self.show(normal));
            let comment = if written == evaluated { String::new() } else { format!("  -- {evaluated}") };
            text += &format!("{indent}{name}: {written};{comment}\n");
        }
        text
    }
}
