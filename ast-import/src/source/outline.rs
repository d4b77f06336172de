//! A reading that keeps how the main file is written: its tokens, its piles and the macros in force.
//!
//! Every offset here is into the main file's decoded text.

use super::directives::Includer;
use super::forest::{Forest, Syntax};
use super::text::Text;
use super::token::{Kind, Token};
use super::{Outcome, SourceOptions, expanded, finish, piles, scanner};
use crate::places::Extent;
use crate::{NodeId, Position, Tree, decode};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::path::Path;

/// The index of the main file in [`Text::files`].
const MAIN: usize = 0;
/// How many nodes of a macro's body are worth keeping.
const LARGEST_BODY: usize = 64;

/// A program, and the way that its main file is written.
pub struct Outline {
    /// The tree that [`read_source`](super::read_source) gives, with the same ids.
    pub tree: Tree,
    /// The main file, decoded.
    pub text: Vec<u8>,
    /// Its tokens, in order.
    pub lexemes: Vec<Lexeme>,
    /// The macros, in the order of their definitions.
    pub macros: Vec<MacroScope>,
    /// Holds the bodies of those.
    pub macro_bodies: Tree,
    lines: Lines,
}

/// A token of the main file.
#[derive(Clone, Debug)]
pub struct Lexeme {
    /// Where it is.
    pub range: Range<usize>,
    /// What it is.
    pub kind: LexemeKind,
    /// Whether indentation counts where it stands.
    pub is_piled: bool,
    /// Whether it begins a statement of a pile.
    pub starts_statement: bool,
    /// Whether it is a `}` that ends a statement with no `;`.
    pub implies_separator: bool,
    /// The line that messages name, which `#line` can change.
    pub named_line: u32,
}

/// The kinds of token that layout depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    /// A name or a literal.
    Atom,
    /// An opening bracket of any shape.
    Opener,
    /// A closing one.
    Closer,
    /// A line of `++` or `+++`.
    Comment,
    /// A keyword, an operator or a sign.
    Other,
}

/// One definition of a macro.
pub struct MacroScope {
    /// Its name.
    pub name: Vec<u8>,
    /// Its expansion, in [`Outline::macro_bodies`], if that is small and takes no arguments.
    pub body: Option<NodeId>,
    /// Where it holds, unless a later one hides it.
    pub range: Range<usize>,
}

impl Outline {
    /// The text at `position`, if that is in the main file, and whether it is the use of a macro that brought the node.
    pub fn extent(&self, position: Position) -> Option<(Range<usize>, bool)> {
        let (extent, is_use) = self.tree.spans.outermost(position)?;
        Some((self.lines.range(extent)?, is_use))
    }
}

/// Reads source as [`read_source`](super::read_source) does.
///
/// # Errors
///
/// With the offset at which the source is malformed, or that of the line after the include which is.
pub fn read_outline(bytes: &[u8], path: &Path, options: &SourceOptions) -> Result<Outline, usize> {
    let (mut includer, mut forest, text) =
        (Includer::new(options), Forest::new(), decode(bytes).into_owned());
    let read = expanded(bytes, path, options, &mut includer, &mut forest)
        .and_then(|root| finish::copy_into_tree(&mut forest, root, &includer.text));
    let lines = Lines::new(&includer.text, &text);
    let lexemes = read
        .and_then(|()| lexemes(&includer.text, &lines))
        .map_err(|problem| lines.nearest(forest.outermost(problem.at).start))?;
    let mut macro_bodies = Tree::new();
    let macros = (forest.macros.iter().filter(|own| !own.0.is_fresh()))
        .map(|&(name, body, scope)| MacroScope {
            name: forest.tree.text(name).to_vec(),
            body: copied(&forest, body, &mut macro_bodies, &mut { LARGEST_BODY }),
            range: lines.nearest(scope.start)..lines.nearest(scope.end).saturating_add(1),
        })
        .collect();
    Ok(Outline { tree: includer.complete(forest.tree), text, lexemes, macros, macro_bodies, lines })
}

/// A copy of `node` in `tree`, if it has no parameter of a macro in it and there is `room`.
fn copied(forest: &Forest, node: Syntax, tree: &mut Tree, room: &mut usize) -> Option<NodeId> {
    *room = room.checked_sub(1)?;
    match forest.node(node).text {
        Some(text) if text.is_fresh() => None,
        Some(text) => Some(tree.add_leaf(forest.tag(node), forest.tree.text(text), None)),
        None => {
            let children = forest.parts(node).iter().map(|&child| copied(forest, child, tree, room));
            let children = children.collect::<Option<Vec<_>>>()?;
            Some(tree.add(forest.tag(node), &children, None))
        }
    }
}

fn lexemes(text: &Text, lines: &Lines) -> Outcome<Vec<Lexeme>> {
    let tokens = scanner::scan(&text.bytes, 0, &mut Tree::new())?;
    let laid_out = piles::linearise(&text.bytes, tokens.clone())?;
    let after_layout = laid_out.windows(2).filter(|pair| matches!(pair[0].kind, Kind::Indent | Kind::Align));
    let statements: FxHashSet<u32> = after_layout.map(|pair| pair[1].at.start).collect();
    let implied =
        laid_out.iter().filter(|token| token.kind == Kind::Semicolon && token.at.start == token.at.end);
    let separators: FxHashSet<u32> = implied.map(|token| token.at.end).collect();
    let (mut piled, mut lexemes) = (Vec::new(), Vec::new());
    for Token { kind, at, .. } in tokens {
        if matches!(kind, Kind::CloseBrace | Kind::EndPile) {
            piled.pop();
        }
        if let (Some(kind), Some(range), Some(line)) =
            (classified(kind), lines.range(at), text.line_at(at.start))
        {
            let (is_piled, starts_statement) = (piled.last() == Some(&true), statements.contains(&at.start));
            let (implies_separator, named_line) = (separators.contains(&at.end), line.named.number);
            lexemes.push(Lexeme { range, kind, is_piled, starts_statement, implies_separator, named_line });
        }
        if matches!(kind, Kind::OpenBrace | Kind::StartPile) {
            piled.push(kind == Kind::StartPile);
        }
    }
    Ok(lexemes)
}

fn classified(kind: Kind) -> Option<LexemeKind> {
    Some(match kind {
        Kind::NewLine | Kind::StartPile | Kind::EndPile | Kind::End => return None,
        Kind::Name | Kind::SignName | Kind::Integer | Kind::Float | Kind::String => LexemeKind::Atom,
        Kind::CommentBefore | Kind::CommentAfter => LexemeKind::Comment,
        _ if kind.is_opener() => LexemeKind::Opener,
        _ if kind.is_closer() => LexemeKind::Closer,
        _ => LexemeKind::Other,
    })
}

/// The way from the program's whole text back to the main file.
struct Lines {
    /// For each line of the main file that is in the whole text, its extent there and its offset in the file.
    own: Vec<(Range<u32>, usize)>,
    length: usize,
}

impl Lines {
    fn new(text: &Text, file: &[u8]) -> Self {
        let starts: Vec<usize> =
            [0].into_iter().chain(memchr::memchr_iter(b'\n', file).map(|end| end + 1)).collect();
        let ends = text.lines.iter().skip(1).map(|next| next.start).chain([text.bytes.len() as u32]);
        let own = text.lines.iter().zip(ends).filter(|(line, _)| line.written.file == MAIN).filter_map(
            |(line, end)| {
                Some((line.start..end, *starts.get((line.written.number as usize).checked_sub(1)?)?))
            },
        );
        Lines { own: own.collect(), length: file.len() }
    }

    /// The line that holds `offset`, or else the next one.
    fn line(&self, offset: u32) -> Option<&(Range<u32>, usize)> {
        self.own.get(self.own.partition_point(|line| line.0.end <= offset))
    }

    fn nearest(&self, offset: u32) -> usize {
        let within = |(line, start): &(Range<u32>, usize)| start + offset.saturating_sub(line.start) as usize;
        self.line(offset).map_or(self.length, within).min(self.length)
    }

    fn range(&self, extent: Extent) -> Option<Range<usize>> {
        let exact =
            |offset| self.line(offset).filter(|line| line.0.contains(&offset)).map(|_| self.nearest(offset));
        Some(exact(extent.start)?..exact(extent.end)?)
    }
}
