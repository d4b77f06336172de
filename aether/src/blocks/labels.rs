//! The labels of records and unions are values too: importing `Record(a: T)` imports the enumeration `'a'`.
//!
//! Few programs use that, so it is done only for the labels that stand where nothing else could be meant.

use super::{BlockId, BlockKind, ExprId, ExprKind, Program};
use crate::names::Name;
use rustc_hash::FxHashSet;

impl Program {
    /// Finds such labels among the blocks from `first_block` on.
    pub(super) fn note_label_values(&mut self, first_block: u32) {
        let blocks = (first_block..self.blocks.len() as u32).map(|own| &self.blocks[BlockId(own)]);
        let fields = blocks
            .filter(|block| block.is_record || block.kind == BlockKind::Branches)
            .flat_map(|block| &block.slots);
        let labels: FxHashSet<Name> = fields.map(|&field| self.definitions[field].name).collect();
        if labels.is_empty() {
            return;
        }
        let mut uses: FxHashSet<ExprId> = FxHashSet::default();
        let mut taken = Vec::new();
        for (site, expr) in self.exprs.iter() {
            match expr.kind {
                ExprKind::Name(name) if labels.contains(&name) && !self.exported_names.contains(&name) => {
                    _ = uses.insert(site)
                }
                ExprKind::Apply { callee, arguments } => {
                    let arguments = self.list(arguments);
                    let takes_label = matches!(
                        self.exprs[callee].kind,
                        ExprKind::Name(
                            Name::CASE | Name::APPLY | Name::SET | Name::BRACKET | Name::UNION_CONSTRUCTOR
                        )
                    );
                    let label = if takes_label {
                        arguments.get(1)
                    } else {
                        arguments.first().filter(|_| arguments.len() == 1)
                    };
                    label.into_iter().for_each(|label| _ = uses.remove(label));
                }
                // A function of the program's own may take the label.
                ExprKind::Enumeration(block) => {
                    if let [only] = self.blocks[block].slots[..]
                        && self.blocks[expr.block].kind == BlockKind::Parameters
                    {
                        taken.extend(Some(self.definitions[only].name).filter(|name| labels.contains(name)));
                    }
                }
                _ => {}
            }
        }
        self.label_values.extend(taken);
        for site in uses {
            if let ExprKind::Name(name) = self.exprs[site].kind
                && !self.is_unread(name)
                && self.targets(name, site).definitions.is_empty()
            {
                self.label_values.insert(name);
            }
        }
        self.exported_names.extend(&self.label_values);
        // A variable may hold one, and select what an assignment changes.
        self.assigned_labels.extend(&self.label_values);
        self.updates_unions |= !self.label_values.is_empty();
    }
}
