//! Prints trees as Aldor source.
//!
//! `grammar` says how tightly each form binds and `spelling` how names and strings are escaped. `printer`
//! turns nodes into tokens with as few parentheses as they allow, and a [`Layout`] puts the tokens on the page.

mod application;
mod definition;
mod grammar;
mod one_line;
mod printer;
mod spelling;
mod statement;

use ast_import::{NodeId, Tree};

/// Decides the white space between tokens.
trait Layout {
    /// Adds a token, as close to the last one as the scanner allows.
    fn token(&mut self, text: &[u8]);
    /// Adds a space for the reader's sake.
    fn space(&mut self);
    /// Opens a block that has statements.
    fn open_block(&mut self);
    /// Separates two statements of a block.
    fn next_statement(&mut self);
    /// Closes a block that has statements.
    fn close_block(&mut self);
}

/// The subtree at `node` as one line of Aldor source, with as few parentheses as the grammar allows.
///
/// Control characters and bytes that are not UTF-8 show as U+FFFD.
pub fn print_expression(tree: &Tree, node: NodeId) -> String {
    let mut line = one_line::OneLine::default();
    printer::Printer { tree, layout: &mut line }.node(node, grammar::Slot::ANY);
    line.finish()
}
