//! Where nodes stand in their source. An exact extent is kept as two offsets, and worked out when it is asked for.

use crate::Symbol;
use std::num::NonZeroU32;

/// A source file that positions in one [`Tree`](crate::Tree) refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub(crate) Ordinal);

/// An index into a table. Counting from one lets an `Option` of it take no more room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ordinal(NonZeroU32);

impl Ordinal {
    #[inline]
    pub fn at(index: usize) -> Self {
        Ordinal(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0.get() - 1) as usize
    }
}

/// Where a node stands in the original source. For text that a macro brought, it is the macro's use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The source file.
    pub file: FileId,
    /// The line, counted from 1.
    pub line: u32,
    /// Its place in [`Spans::extents`].
    extent: Option<Ordinal>,
}

impl Position {
    /// The position of a whole line.
    pub fn new(file: FileId, line: u32) -> Self {
        Position { file, line, extent: None }
    }
}

/// The exact extent of a node that was read from source. A dump has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The file in which it is written, whatever `#line` says.
    pub file: FileId,
    /// The line of that file on which it starts, counted from 1.
    pub line: u32,
    /// The byte of that line at which it starts, counted from 0.
    pub start: u32,
    /// The byte just after it, if it ends on the same line.
    pub end: Option<u32>,
    /// For text from a macro's body, the macro's name and the use that brought the text here.
    pub expansion: Option<(Symbol, Position)>,
}

/// A part of the program's whole text, and the use of a macro that brought it, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub start: u32,
    pub end: u32,
    /// Its place among the uses of macros.
    pub expansion: Option<Ordinal>,
}

impl Extent {
    pub fn new(start: usize, end: usize) -> Self {
        Extent { start: start as u32, end: end as u32, expansion: None }
    }
}

/// The exact extents of one tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spans {
    pub extents: Vec<Extent>,
    /// The offset of each line in the whole text, and where that line is written.
    pub lines: Vec<(u32, Position)>,
    /// The name and the position of each use of a macro that a node came through.
    pub uses: Vec<Option<(Symbol, Position)>>,
}

impl Spans {
    /// `line`, with an exact extent.
    #[inline]
    pub fn add(&mut self, line: Position, extent: Extent) -> Position {
        let place = Ordinal::at(self.extents.len());
        self.extents.push(extent);
        Position { extent: Some(place), ..line }
    }

    /// The extent of what stands at `position`, or for text that a macro brought, that of its outermost use.
    pub fn outermost(&self, mut position: Position) -> Option<(Extent, bool)> {
        let mut is_use = false;
        loop {
            let extent = *self.extents.get(position.extent?.index())?;
            let Some(place) = extent.expansion else { return Some((extent, is_use)) };
            (position, is_use) = (self.uses[place.index()]?.1, true);
        }
    }

    pub fn get(&self, position: Position) -> Option<Span> {
        let Extent { start, end, expansion } = *self.extents.get(position.extent?.index())?;
        let next = self.lines.partition_point(|line| line.0 <= start);
        let (offset, Position { file, line, .. }) = self.lines[next.checked_sub(1)?];
        let is_on_one_line = self.lines.get(next).is_none_or(|next| end < next.0);
        Some(Span {
            file,
            line,
            start: start - offset,
            end: is_on_one_line.then(|| end.saturating_sub(offset)),
            expansion: expansion.and_then(|place| self.uses[place.index()]),
        })
    }
}
