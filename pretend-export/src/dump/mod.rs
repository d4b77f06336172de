//! The writers of the two dump formats.

pub mod ap;
mod ap_marks;
pub mod hs;
mod page;

use crate::error::{WriteError, check_nodes};
use ast_import::{NodeId, Position, Style, Tag, Tree};
use page::Page;

/// A dump has no `xfor` or `xgenerate`, and the plain forms mean something else.
pub fn refuse_coroutines(tree: &Tree) -> Result<(), WriteError> {
    check_nodes(tree, |node| {
        let keyword = if tree.tag(node) == Tag::For { "xfor" } else { "xgenerate" };
        (tree.style(node) == Style::Coroutine)
            .then(|| format!("a dump cannot hold `{keyword}`; write the program as .as"))
    })
}

/// `node` without its `++` comments.
pub fn uncommented(tree: &Tree, mut node: NodeId) -> NodeId {
    while let (Tag::Documented, &[inner, _]) = (tree.tag(node), tree.children(node)) {
        node = inner;
    }
    node
}

/// Lists the `#library` lines in comments, for whoever compiles the dump.
fn write_libraries(tree: &Tree, comment_marker: &str, page: &mut Page) {
    for library in tree.libraries() {
        let (name, file) = (library.name.escape_ascii(), library.file.escape_ascii());
        page.push(format!("{comment_marker} #library {name} \"{file}\""));
        page.end_line();
    }
}

/// The position of `node`, if it has one that a mark can express.
fn known_position(tree: &Tree, node: NodeId) -> Option<Position> {
    tree.position(node).filter(|position| position.line > 0)
}
