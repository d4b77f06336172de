//! What can be read of a compiled `.ao` file without its types: its names, the files that it refers to, and its macros.

use nom::bytes::complete::{tag, take_till};
use nom::combinator::verify;
use nom::multi::{count, many_till};
use nom::number::complete::{le_u16, le_u32, u8 as byte};
use nom::sequence::terminated;
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

/// The magic number 0420, and version 28.0.
const HEADING: &[u8] = b"\x10\x01\x1c\0\0\0\0\0\0\0";
const SECTIONS: usize = 17;
const NAMES: usize = 5;
const KINDS: usize = 6;
const FILES: usize = 7;
const MACROS: usize = 16;
const EXPORT: u8 = 5;
const EXTENSION: u8 = 6;

type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

/// The sections of an object.
pub struct ObjectFile<'a>([&'a [u8]; SECTIONS]);

/// A name that an object gives its importers.
pub struct ObjectName {
    /// The name.
    pub name: Vec<u8>,
    /// Whether the object extends it.
    pub is_extension: bool,
}

fn text(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(take_till(|own| own == 0), tag("\0")).parse(input)
}

impl<'a> ObjectFile<'a> {
    /// Gives nothing for a file that is damaged, or in another layout.
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let header: Parsed<_> = (tag(HEADING), le_u16, count((byte, le_u32, le_u32), SECTIONS)).parse(bytes);
        let ((_, used, places), mut sections) = (header.ok()?.1, [&bytes[..0]; SECTIONS]);
        for (section, start, length) in places.into_iter().take(used.into()) {
            *sections.get_mut(usize::from(section))? = bytes.get(start as usize..)?.get(..length as usize)?;
        }
        Some(ObjectFile(sections))
    }

    /// The definitions of its `macro export`s, as [`SourceOptions::library_macros`](crate::SourceOptions) takes them.
    pub fn macros(&self) -> Option<&'a [u8]> {
        // An empty sequence takes three bytes.
        Some(self.0[MACROS]).filter(|section| section.len() > 3)
    }

    /// What its top level defines or extends.
    pub fn names(&self) -> Option<Vec<ObjectName>> {
        let counts: Parsed<_> = (le_u16, le_u16).parse(self.0[NAMES]);
        let (rest, (all, top)) = counts.ok()?;
        // A symbol that has the name of an earlier one has no text of its own.
        let repeats: Parsed<_> = many_till((le_u16, le_u16), verify(le_u16, |&own| own == all)).parse(rest);
        let (mut rest, (repeats, _)) = repeats.ok()?;
        let (repeats, mut names): (FxHashMap<u16, u16>, Vec<&[u8]>) =
            (repeats.into_iter().collect(), Vec::new());
        for index in 0..all {
            let name;
            (rest, name) = match repeats.get(&index) {
                Some(&earlier) => (rest, *names.get(usize::from(earlier))?),
                None => text(rest).ok()?,
            };
            names.push(name);
        }
        let kinds = Some(self.0[KINDS]).filter(|kinds| rest.is_empty() && kinds.len() == names.len())?;
        let own =
            names.into_iter().zip(kinds).take(top.into()).filter(|own| matches!(*own.1, EXPORT | EXTENSION));
        Some(
            own.map(|(name, &kind)| ObjectName { name: name.to_vec(), is_extension: kind == EXTENSION })
                .collect(),
        )
    }

    /// The objects and the archives that it refers to.
    pub fn files(&self) -> Vec<&'a [u8]> {
        let entries: Parsed<_> = nom::multi::many0((le_u16, byte, text)).parse(self.0[FILES]);
        entries.map(|own| own.1.into_iter().map(|entry| entry.2).collect()).unwrap_or_default()
    }
}
