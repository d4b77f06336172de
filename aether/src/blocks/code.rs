//! The code of a library's definitions, which is decorated when it is first run.
//!
//! A check knows a library by its outline, and types keep naming that. The code is a second definition beside it, in no
//! table. For a domain it is an extension that nothing lists, so its `%` is the domain that the outline makes.

use super::decorate::Decorator;
use super::*;
use crate::library::defined_name;
use crate::prelude;
use ast_import::Tag;

/// A member of a library, by the library's place on the shelf and its own there. The prelude has none.
pub type MemberId = Option<(usize, usize)>;

/// What tells the code of a definition from that of all but its overloads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin {
    pub member: MemberId,
    pub name: Name,
    pub local: bool,
}

/// Which code belongs to which outline.
#[derive(Default)]
pub struct Code {
    /// Where each definition of an outline is from, and how many such come before it.
    pub(super) places: FxHashMap<DefId, (Origin, usize)>,
    pub(super) member_of_block: FxHashMap<BlockId, (usize, usize)>,
    members: FxHashMap<MemberId, MemberCode>,
    outlines: FxHashMap<DefId, DefId>,
    /// The block of each member's code.
    blocks: FxHashMap<BlockId, MemberId>,
}

#[derive(Default)]
struct MemberCode {
    definitions: Vec<DefId>,
    statements: Vec<DefId>,
}

impl Program {
    /// The definition that has the body of the library's `outline`, if the installation has that.
    pub fn code_of(&mut self, outline: DefId) -> Option<DefId> {
        let &(Origin { member, name, local }, ordinal) = self.shelf.code.places.get(&outline)?;
        if !self.shelf.code.members.contains_key(&member) {
            let read = self.read_code(member).unwrap_or_default();
            self.shelf.code.members.insert(member, read);
        }
        let Definition { extends, kind, .. } = self.definitions[outline];
        let is_alike =
            |own: &DefId| (self.definitions[*own].name, self.definitions[*own].local) == (name, local);
        let code =
            self.shelf.code.members[&member].definitions.iter().copied().filter(is_alike).nth(ordinal)?;
        if kind == DefKind::Constant {
            self.definitions[code].extends =
                if extends == Extends::Nothing { Extends::Domain(outline) } else { extends };
        }
        self.shelf.code.outlines.insert(code, outline);
        Some(code)
    }

    /// Whether every operation of the libraries has code, as opposed to the prelude's, which are mostly primitives.
    pub fn has_library_code(&self) -> bool {
        matches!(self.base, Base::Aldor | Base::Other)
    }

    /// The definition whose body `code` has.
    pub fn outline_of(&self, code: DefId) -> Option<DefId> {
        self.shelf.code.outlines.get(&code).copied()
    }

    /// The member whose code `block` is in, if it is in any.
    fn member_around(&self, block: BlockId) -> Option<&MemberCode> {
        let member = self.enclosing(block).find_map(|own| self.shelf.code.blocks.get(&own))?;
        self.shelf.code.members.get(member)
    }

    /// Whether `block` is in the code of a library, as opposed to its outline.
    pub fn is_library_code(&self, block: BlockId) -> bool {
        !self.shelf.code.blocks.is_empty()
            && self.enclosing(block).any(|own| self.shelf.code.blocks.contains_key(&own))
    }

    /// The first extension of `base` that was built after the library member around `block`, if that is in one.
    pub fn first_unseen_extension(&self, base: DefId, block: BlockId) -> Option<DefId> {
        let extensions =
            Some(self.extensions_of(base)).filter(|all| !all.is_empty() && !self.is_own(block))?;
        let own = self.enclosing(block).find_map(|own| self.shelf.code.member_of_block.get(&own))?;
        let is_later =
            |id: &DefId| self.shelf.code.places.get(id).is_none_or(|place| place.0.member > Some(*own));
        extensions.iter().copied().find(is_later)
    }

    /// The top-level statements of the member that has `code`.
    pub fn statements_beside(&self, code: DefId) -> Vec<DefId> {
        let block = self.definitions[code].value.map(|value| self.exprs[value].block);
        block
            .and_then(|block| self.member_around(block))
            .map(|own| own.statements.clone())
            .unwrap_or_default()
    }

    fn read_code(&mut self, member: MemberId) -> Option<MemberCode> {
        let (tree, outer) = match member {
            Some((library, member)) => {
                (self.shelf.interfaces[library].code(member)?, self.member_block(library, member)?)
            }
            None => (crate::library::code_of(&prelude::code()), BlockId::LIBRARY),
        };
        let block = self.add_block(BlockKind::Library, Some(outer), tree.root());
        self.shelf.code.blocks.insert(block, member);
        // What a library does to its own data is no concern of the program's types.
        let updates = (self.updates_strings, self.updates_unions, self.assigned_labels.clone());
        let code = Decorator::new(self, &tree, block).member_code();
        (self.updates_strings, self.updates_unions, self.assigned_labels) = updates;
        for id in std::mem::take(&mut self.blocks[block].slots) {
            self.make_global(id);
        }
        Some(code)
    }
}

impl Decorator<'_> {
    fn member_code(mut self) -> MemberCode {
        let (tree, mut code) = (self.tree, MemberCode::default());
        for statement in self.flatten(tree.root()) {
            let item =
                if tree.tag(statement) == Tag::Local { tree.children(statement)[0] } else { statement };
            let (first, expr) = (self.block().slots.len(), self.statement(statement));
            if defined_name(tree, item).is_some() {
                let defined = self.block().slots[first..].to_vec();
                defined.iter().for_each(|&id| self.remove_from_table(id));
                code.definitions.extend(defined);
                continue;
            }
            let mut pending = vec![expr];
            while let Some(expr) = pending.pop() {
                match self.program.exprs[expr].kind {
                    ExprKind::Statement(id) => code.statements.push(id),
                    ExprKind::Sequence { statements, .. } => {
                        pending.extend(self.program.list(statements).into_iter().rev())
                    }
                    _ => {}
                }
            }
        }
        self.mark_free_variables();

        code
    }
}
