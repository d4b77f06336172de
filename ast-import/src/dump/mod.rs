//! The readers of the two dump formats.
//!
//! nom recognises the tokens. Nesting is plain recursion that adds nodes straight to the tree's arena,
//! so reading allocates nothing per node and never backtracks over more than a token.

pub mod abn;
pub mod ap;
mod ap_tokens;
mod builder;
pub mod hs;
mod hs_tokens;

use crate::error::Fault;
use nom::bytes::complete::tag;
use nom::character::complete::{digit1, space0, space1};
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// The result of a token parser. It carries no error: the caller knows best what it expected.
type Token<'a, T> = IResult<&'a [u8], T, ()>;

/// The input that is left, and what was read.
type Step<'a, T> = Result<(&'a [u8], T), Fault>;

/// The newest version of each format that the readers understand.
const NEWEST_VERSION: u32 = 1;

/// How deeply a tree may nest. It is more than brackets may in source, since a flat chain of operators nests too.
pub const MAX_DEPTH: u32 = 1_000_000;

/// The depth inside the bracket at `input`, which stands at `depth`.
fn deeper(depth: u32, input: &[u8]) -> Result<u32, Fault> {
    if depth < MAX_DEPTH {
        return Ok(depth + 1);
    }
    Err(Fault::new(input, format!("nesting within the limit of {MAX_DEPTH}"), "more".into()))
}

/// Refuses a file whose first line, a comment opened by `comment`, gives a version of `format` that is too new.
fn check_version(input: &[u8], comment: &str, format: &str) -> Result<(), Fault> {
    let opening = (tag(comment), space0, tag("aether-"), tag(format), space1);
    let version: Token<&[u8]> = preceded(opening, digit1).parse(input);
    let Ok((_, digits)) = version else { return Ok(()) };
    let digits = String::from_utf8_lossy(digits);
    if digits.parse().is_ok_and(|version: u32| version <= NEWEST_VERSION) {
        return Ok(());
    }
    let expected = format!("version {NEWEST_VERSION} of the .{format} format");
    Err(Fault::new(input, expected, format!("version {digits}, which needs a newer aether")))
}
