//! Renames the definitions that are in the way of a name, or that the stock compiler will not overload.

use super::Rewriter;
use crate::blocks::{BlockId, BlockKind, DefId, DefKind, ExprId, ExprKind, Extends};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::Term;
use ast_import::NodeId;
use pretend_export::Edit;

impl Engine<'_> {
    /// The constants whose name the stock compiler finds twice, and whether it is sure to refuse that.
    pub(super) fn shadowing_constants(&mut self) -> Vec<(DefId, bool)> {
        let mut clashes = Vec::new();
        for block in [BlockId::TOP].into_iter().chain(self.program.written_blocks.clone().map(BlockId)) {
            for id in self.program.blocks[block].slots.clone() {
                let definition = &self.program.definitions[id];
                if matches!(definition.kind, DefKind::Constant | DefKind::Axiom)
                    && definition.extends == Extends::Nothing
                    && self.checker.findings[definition.unit].is_verified()
                {
                    clashes.extend(self.name_clash(id).map(|is_sure| (id, is_sure)));
                }
            }
        }
        clashes
    }

    fn name_clash(&mut self, id: DefId) -> Option<bool> {
        let (program, own) = (&self.program, &self.program.definitions[id]);
        let mut earlier = program.table(own.block, own.name).iter().take_while(|&&other| other != id);
        if own.enclosure.is_some()
            && earlier.any(|&other| {
                program.in_separate_braces(other, id) && self.known_type(other) == self.known_type(id)
            })
        {
            return Some(true);
        }
        if !matches!(program.blocks[own.block].kind, BlockKind::Top | BlockKind::Body | BlockKind::Where) {
            return None;
        }
        let outer = program.enclosing(own.block).skip(1).flat_map(|outer| program.table(outer, own.name));
        let outer: Vec<DefKind> = outer.map(|&outer| program.definitions[outer].kind).collect();
        if outer.iter().any(|kind| matches!(kind, DefKind::Parameter | DefKind::Variable)) {
            return Some(true);
        }
        outer.iter().find(|&&kind| kind != DefKind::Signature)?;
        // A library's own source defines the library's names, so this alone is no reason for a change.
        let all_verified =
            own.block != BlockId::TOP || self.units().all(|unit| self.checker.findings[unit].is_verified());
        let ty = self.known_type(id)?;
        (all_verified && self.yields_types(ty)).then_some(false)
    }
}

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
    pub(super) fn rename(&mut self, id: DefId, reason: &str) -> NodeId {
        if let Some(&known) = self.renamed.get(&id) {
            return known;
        }
        let old = self.engine.program.definitions[id].name;
        let new = self.fresh_name(old);
        let (node, variable) = (self.identifier(new), self.engine.term(Term::Variable(id)));
        self.renamed.insert(id, node);
        let program = &self.engine.program;
        let uses = (0..program.exprs.len()).map(ExprId::at).filter(|&site| {
            match (program.exprs[site].kind, self.engine.checker.bindings[site]) {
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
        // A rename goes first, so that it lies inside any other edit of the same name.
        let places = uses.map(|site| program.exprs[site].node).chain([program.definitions[id].node]);
        self.edits.splice(0..0, places.map(|place| (place, Edit::Replace(node))).collect::<Vec<_>>());
        let change = format!("rename {} to {}", program.names.text(old), program.names.text(new));
        self.summarize(program.definitions[id].position, change, reason);
        node
    }

    pub(super) fn rename_shadowing_constants(&mut self) {
        for (id, _) in self.engine.shadowing_constants() {
            self.rename(id, "the stock compiler would find its name twice");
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
            self.rename(hider, "it hides a name that an inserted type needs");
        }
        // The definition may be renamed later on, so its own identifier is what is written.
        if !self.engine.program.is_own(home) || name == Name::SELF {
            self.identifier(name)
        } else {
            self.engine.program.definitions[id].node
        }
    }
}
