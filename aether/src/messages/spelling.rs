//! Unknown names, and the known ones that they may be misspellings of.

use super::{Draft, Wording};
use crate::blocks::{Block, BlockId, DefId, ExprId};
use crate::names::Name;

impl Wording<'_, '_> {
    pub(super) fn suggest(&self, draft: &mut Draft, name: Name, known: impl Iterator<Item = Name>) {
        if let Some(near) = self.nearest_name(name, known) {
            let near = if near == Name::INTEGER { Name::INTEGER_ALIAS } else { near };
            draft.note(format!("did you mean `{}`?", self.name(near)), None);
        }
    }

    /// The known name that `name` is most likely a misspelling of.
    pub(super) fn nearest_name(&self, name: Name, known: impl Iterator<Item = Name>) -> Option<Name> {
        self.suggestions_left.set(self.suggestions_left.get().checked_sub(1)?);
        let wanted = self.name(name).to_lowercase();
        let allowed = wanted.len().div_ceil(3).min(wanted.len() - usize::from(!wanted.is_empty()));
        let distances =
            known.filter(|&other| other != name && other != Name::ANONYMOUS).filter_map(|other| {
                let text = self.name(other).to_lowercase();
                (text.len().abs_diff(wanted.len()) <= allowed && text.len() < 200)
                    .then(|| (strsim::osa_distance(&wanted, &text), other))
            });
        distances.filter(|near| near.0 <= allowed).min_by_key(|near| near.0).map(|near| near.1)
    }

    pub(super) fn unknown_name(&mut self, name: Name, site: Option<ExprId>) -> Draft {
        let mut draft = Draft::new("unknown-name", format!("`{}` has no meaning here", self.name(name)));
        if name == Name::CASE {
            draft.note("`case` and `select` need a union, or a type that exports `case`".into(), None);
            return draft;
        }
        let Some(site) = site else { return draft };
        if let Some(domain) = self.engine.import_declaring(self.engine.program.exprs[site].block, name) {
            let domain = self.show(domain);
            draft.note(
                format!("`{domain}` exports it only under a condition that is not known to hold here"),
                None,
            );
            return draft;
        }
        let declares =
            |block: &Block| block.slots.iter().any(|&id| self.engine.program.definitions[id].name == name);
        if self.engine.program.exported_names.contains(&name)
            && self.engine.program.blocks.values().any(declares)
        {
            draft.note(
                "a domain exports this name; import from it, or qualify the name with `$`".into(),
                None,
            );
        }
        if self.suggestions_left.get() == 0 {
            return draft;
        }
        let imported = self.engine.imported_names(self.engine.program.exprs[site].block);
        self.suggest(
            &mut draft,
            name,
            self.engine.program.names_in_scope(site).chain(imported).chain([Name::INTEGER_ALIAS]),
        );
        draft
    }

    /// The definition of an `add` that was most likely meant for the export `name`.
    pub(super) fn nearest_definition(&self, add: BlockId, name: Name) -> Option<DefId> {
        let program = &self.engine.program;
        let is_defined = |id: &&DefId| program.definitions[**id].value.is_some();
        let name = match program.table(add, name).iter().any(|id| is_defined(&id)) {
            true => name,
            false => {
                let own = program.blocks[add].slots.iter().filter(is_defined);
                self.nearest_name(name, own.map(|&id| program.definitions[id].name))?
            }
        };
        program.table(add, name).first().copied()
    }
}
