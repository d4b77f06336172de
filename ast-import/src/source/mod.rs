//! The reader of Aldor source, which gives the tree that `aldor -Fap` dumps.
//!
//! Its steps are the compiler's: directives, tokens, piles, parsing, normalisation, macros, and normalisation
//! again. Up to the last, a place is an offset into one text that holds every line the directives let through.

mod directives;
mod finish;
mod forest;
mod includes;
mod library_macros;
mod macros;
mod normal;
mod outline;
mod parser;
mod piles;
mod scanner;
mod text;
mod token;
mod transcript;

pub use outline::{Lexeme, LexemeKind, MacroScope, Outline, read_outline};
pub use transcript::transcribe;

use crate::places::Extent;
use crate::{ReadError, Tag, Tree};
use directives::Includer;
use forest::Forest;
use std::path::{Path, PathBuf};

/// How deeply brackets, blocks and right-nested operators may nest.
const MAX_NESTING: usize = 10_000;

/// How source is read. Start from [`SourceOptions::default`] and change the fields you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SourceOptions {
    /// The folders of `-I`. As in the compiler, they are searched in order.
    pub include_dirs: Vec<PathBuf>,
    /// The names of `-D`.
    pub asserts: Vec<String>,
    /// The Aldor installation whose includes are used. Without one, the standard includes are built-in texts.
    pub installation: Option<PathBuf>,
    /// Texts that follow the file and see its macros. Positions name them `<input>`.
    pub trailers: Vec<Vec<u8>>,
    /// The macro sections of the program's compiled libraries. Of two definitions, the earlier holds. This is no part of
    /// the crate's interface.
    #[doc(hidden)]
    pub library_macros: Vec<Vec<u8>>,
}

/// What is wrong with a part of the text.
struct Problem {
    at: Extent,
    message: String,
}

/// Boxed, so that results stay small.
type Outcome<T> = Result<T, Box<Problem>>;

#[cold]
fn problem<T>(at: Extent, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Problem { at, message: message.into() }))
}

/// Reads the source in `bytes`. `path` names it, and its folder is searched for includes.
pub fn read_source(bytes: &[u8], path: &Path, options: &SourceOptions) -> Result<Tree, ReadError> {
    let mut includer = Includer::new(options);
    let mut forest = Forest::new();
    let outcome = expanded(bytes, path, options, &mut includer, &mut forest)
        .and_then(|root| finish::copy_into_tree(&mut forest, root, &includer.text));
    match outcome {
        Ok(()) => Ok(includer.complete(forest.tree)),
        Err(problem) => Err(includer.text.locate(forest.outermost(problem.at), problem.message)),
    }
}

fn expanded(
    bytes: &[u8],
    path: &Path,
    options: &SourceOptions,
    includer: &mut Includer,
    forest: &mut Forest,
) -> Outcome<forest::Syntax> {
    includer.main_file(bytes, path)?;
    let mut root = parsed(&includer.text.bytes, 0, forest)?;
    for trailer in &options.trailers {
        let start = includer.text.bytes.len();
        includer.trailer(trailer)?;
        let added = parsed(&includer.text.bytes, start, forest)?;
        root = forest.add(Tag::Sequence, &[root, added], forest.extent(root));
    }
    let root = normal::normalise(forest, root, normal::Stage::BeforeMacros)?;
    forest.tree.exports_macros = !forest.exported_macros.is_empty();
    for section in options.library_macros.iter().rev() {
        let Some(definitions) = library_macros::decode(forest, section) else {
            return problem(Extent::new(0, 0), "the macros of a compiled library are damaged");
        };
        forest.exported_macros.insert(0, definitions);
    }
    let root = macros::expand(forest, root)?;
    normal::normalise(forest, root, normal::Stage::AfterMacros)
}

fn parsed(text: &[u8], start: usize, forest: &mut Forest) -> Outcome<forest::Syntax> {
    let tokens = scanner::scan(text, start, &mut forest.tree)?;
    let tokens = piles::linearise(text, tokens)?;
    forest.reserve(tokens.len());
    parser::parse(text, &tokens, forest)
}
