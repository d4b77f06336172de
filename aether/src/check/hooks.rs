//! The only questions that a typing rule may ask about the export.
//!
//! Every other precaution is a pass over the typed result. These four change what the rest of the program is compared
//! with, or which spelling is chosen, so they cannot wait for it.

use super::Engine;
use crate::blocks::{DefId, ExprId, Program};
use crate::core::TermId;

/// How the program's text, or another unit's, is changed for the stock compiler.
pub trait Hooks {
    /// An equal type that is written in place of `ty`, the type at `site`.
    fn respelt_type(&self, engine: &mut Engine, site: ExprId, ty: TermId) -> Option<TermId>;

    /// Whether the `if` between types at `site` is replaced by its first branch or its second, if by either.
    fn branch_written(&self, engine: &mut Engine, site: ExprId, condition: TermId) -> Option<bool>;

    /// Whether the import that the definition `id` makes has to be written again where it is used.
    fn loses_import(&self, program: &Program, id: DefId) -> bool;

    /// Whether an export is qualified wherever its domain is imported in two spellings.
    fn qualifies_spellings(&self) -> bool;
}
