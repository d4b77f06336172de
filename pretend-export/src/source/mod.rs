//! Prints trees as Aldor source.
//!
//! `grammar` says how tightly each form binds and `spelling` how names and strings are escaped. `printer`
//! turns nodes into tokens with as few parentheses as they allow, and a [`Layout`] puts the tokens on the page.

mod application;
mod block;
mod definition;
mod function;
mod grammar;
mod many_lines;
mod one_line;
mod original_lines;
mod printer;
mod skeleton;
mod spellable;
mod spelling;
mod statement;

pub(crate) use grammar::{Level, Slot};
pub(crate) use skeleton::{Part, skeleton};
pub(crate) use spelling::would_merge;

use crate::WriteError;
use ast_import::{NodeId, Tree};

/// Where the text after a break goes.
#[derive(Clone, Copy, PartialEq)]
enum Break {
    /// A step further in than its construct.
    Indented,
    /// Under the start of its construct, as `else` does. It is taken whenever the construct has several lines.
    Aligned,
}

/// Decides the white space between tokens.
trait Layout {
    /// Offers a part of a form. If the layout takes it, the printer leaves it out.
    fn takes_node(&mut self, _node: NodeId, _slot: Slot) -> bool {
        false
    }
    /// The same for the statements of a block, with their braces.
    fn takes_block(&mut self, _body: NodeId) -> bool {
        false
    }
    /// Says that the next token is the first of `node`.
    fn start_node(&mut self, _node: NodeId) {}
    /// Says that the last token was a comment, which takes the rest of its line.
    fn end_comment(&mut self) {}
    /// Adds a token, as close to the last one as the scanner allows.
    fn token(&mut self, text: &[u8]);
    /// Adds a space for the reader's sake.
    fn space(&mut self);
    /// Opens a construct whose breaks belong together.
    fn open_group(&mut self) {}
    /// Closes the construct that was opened last.
    fn close_group(&mut self) {}
    /// Marks a place where a long line may end.
    fn may_break(&mut self, _kind: Break) {}
    /// Opens a block that has statements.
    fn open_block(&mut self);
    /// Ends a statement.
    fn end_statement(&mut self);
    /// Goes on to the next statement or line of a comment.
    fn next_line(&mut self, after_blank_line: bool);
    /// Closes a block that has statements.
    fn close_block(&mut self);
}

/// The subtree at `node` as one line of Aldor source, with as few parentheses as the grammar allows.
///
/// Control characters and bytes that are not UTF-8 show as U+FFFD.
pub fn print_expression(tree: &Tree, node: NodeId) -> String {
    let mut line = one_line::OneLine::default();
    printer::Printer::new(tree, &mut line, false).node(node, Slot::ANY);
    line.finish()
}

/// The bytes of a source file that the compiler reads as `tree`.
pub(crate) fn write(tree: &Tree) -> Result<Vec<u8>, WriteError> {
    spellable::check(tree)?;
    let mut lines = many_lines::ManyLines::default();
    let mut printer = printer::Printer::new(tree, &mut lines, true);
    printer.program(tree.root());
    // Never empty, since the compiler misses an escape in the first byte of a file.
    let mut file = b"-- Written by aether, with includes and macros expanded.\n".to_vec();
    if printer.has_absent_node {
        file.extend(
            format!("-- `{}` does nothing; it stands where a macro was defined.\n", block::ABSENT).bytes(),
        );
    }
    file.extend(spelling::library_lines(tree).concat());
    file.push(b'\n');
    Ok(lines.finish(file))
}

/// Like [`write`], but with `#line` directives, so that the compiler's messages name the original lines.
pub(crate) fn write_with_lines(tree: &Tree) -> Result<Vec<u8>, WriteError> {
    spellable::check(tree)?;
    let libraries = spelling::library_lines(tree).into_iter().flat_map(|line| [b"#line 1\n".to_vec(), line]);
    let head = b"-- Written by aether, for the compiler.\n".iter().copied().chain(libraries.flatten());
    let mut lines = original_lines::OriginalLines::after(head.collect(), tree);
    printer::Printer::new(tree, &mut lines, true).program(tree.root());
    Ok(lines.finish())
}
