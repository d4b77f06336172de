//! Renames the definitions that are in the way of a name, or that the stock compiler will not overload.

use super::changes::{Change, Clash};
use super::{Rank, Rewriter};
use crate::blocks::{BlockKind, DefId, DefKind, ExprId, ExprKind};
use crate::core::Term;
use crate::names::Name;
use ast_import::NodeId;
use pretend_export::Edit;

impl Rewriter<'_, '_> {
    /// A name like `like` that the program does not use.
    pub(super) fn fresh_name(&mut self, like: Name) -> Name {
        let names = &mut self.engine.program.names;
        let is_word = |text: &&[u8]| text.first().is_some_and(u8::is_ascii_alphabetic);
        let stem = Some(names.bytes(like)).filter(is_word).unwrap_or(b"x").to_vec();
        let counter = self.counters.entry(like).or_default();
        loop {
            *counter += 1;
            let text = [&stem, counter.to_string().as_bytes()].concat();
            if !names.contains(&text) && self.tree.find_symbol(&text).is_none() {
                return names.intern(&text);
            }
        }
    }

    /// Gives a definition a new name everywhere, and returns that name.
    pub(super) fn rename(&mut self, id: DefId, cause: Clash) -> NodeId {
        if let Some(&known) = self.renamed.get(&id) {
            return known;
        }
        let old = self.engine.program.definitions[id].name;
        let new = self.fresh_name(old);
        let (node, variable) = (self.identifier(new), self.engine.term(Term::Variable(id)));
        self.renamed.insert(id, node);
        let program = &self.engine.program;
        let uses = program.exprs.keys().filter(|&site| {
            match (program.exprs[site].kind, self.engine.typed().meaning(site)) {
                (ExprKind::Name(name) | ExprKind::Qualify { name, .. }, Some(meaning)) => {
                    name == old && meaning == variable
                }
                (ExprKind::Name(name), None) => {
                    name == old
                        && program.targets(name, site).definitions[..] == [id]
                        && !self.engine.is_verified(site)
                }
                _ => false,
            }
        });
        let places = uses.map(|site| program.exprs[site].node).chain([program.definitions[id].node]);
        self.edits.extend(places.map(|place| (Rank::Innermost, place, Edit::Replace(node))));
        self.summarize(program.definitions[id].position, Change::Rename { old, new, cause });
        node
    }

    pub(super) fn rename_shadowing_constants(&mut self) {
        for (id, _) in self.stock().shadowing_constants() {
            self.rename(id, Clash::Namesake);
        }
    }

    /// The name of a definition, after renaming whatever hides it at `site`.
    pub(super) fn name_in_scope(&mut self, id: DefId, site: ExprId) -> NodeId {
        let program = &self.engine.program;
        let (name, home) = (program.definitions[id].name, program.definitions[id].block);
        let between = program.enclosing(program.exprs[site].block).take_while(|&block| block != home);
        let between = between
            .filter(|&block| !matches!(program.blocks[block].kind, BlockKind::Fields | BlockKind::Branches));
        let hides = |other: &DefId| {
            matches!(program.definitions[*other].kind, DefKind::Parameter | DefKind::Variable)
        };
        let hiders: Vec<DefId> =
            between.flat_map(|block| program.table(block, name)).copied().filter(hides).collect();
        for hider in hiders {
            self.rename(hider, Clash::InsertedType);
        }
        // The definition may be renamed later on, so its own identifier is what is written.
        // Only a plan renames a constant, and without one a later round must be able to replace this use alone.
        let is_kept = self.plan.is_none() && self.engine.program.definitions[id].kind == DefKind::Constant;
        if !self.engine.program.is_own(home) || name == Name::SELF || is_kept {
            self.identifier(name)
        } else {
            self.engine.program.definitions[id].node
        }
    }
}
