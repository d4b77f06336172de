//! The syntax tree: an arena of nodes that never change once added, with interned texts.

use crate::places::{Ordinal, Spans};
use crate::{FileId, Position, Span, Tag, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A node of one [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    /// A dense index below [`Tree::node_count`], for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An interned identifier or literal text of one [`Tree`]. Texts are bytes and need not be UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(Ordinal);

impl Symbol {
    const FRESH: usize = 1 << 31;

    /// A name that no text spells.
    pub(crate) fn fresh(number: u32) -> Self {
        Symbol(Ordinal::at(Self::FRESH | number as usize))
    }

    pub(crate) fn is_fresh(self) -> bool {
        self.0.index() >= Self::FRESH
    }
}

/// How a node was written, where the compiler's own tree has no trace of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// In the usual way.
    #[default]
    Plain,
    /// An application written `r.x`.
    Dot,
    /// A `for` written `xfor`, or a `generate` written `xgenerate`.
    Coroutine,
}

/// A `#library` line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Library {
    /// The name by which the program imports from it.
    pub name: Vec<u8>,
    /// Its file.
    pub file: Vec<u8>,
    /// The folders of the `#libraryDir` lines above it, in source order. The last is searched first.
    pub folders: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    tag: Tag,
    style: Style,
    text: Option<Symbol>,
    first_child: u32,
    child_count: u32,
    position: Option<Position>,
}

/// An Aldor syntax tree. Children are added before their parents.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    children: Vec<NodeId>,
    texts: IndexSet<Box<[u8]>, FxBuildHasher>,
    files: IndexSet<Box<[u8]>, FxBuildHasher>,
    pub(crate) spans: Spans,
    libraries: Vec<Library>,
    library_folders: Vec<Vec<u8>>,
    pub(crate) include_folders: Vec<Vec<u8>>,
    pub(crate) exports_macros: bool,
    source_texts: FxHashMap<FileId, Vec<u8>>,
    pub(crate) run_on_lines: Vec<Position>,
    root: NodeId,
}

impl Default for Tree {
    fn default() -> Self {
        Self::new()
    }
}

impl Tree {
    /// A tree whose root is absent.
    pub fn new() -> Self {
        let mut tree = Tree {
            nodes: Vec::new(),
            children: Vec::new(),
            texts: IndexSet::default(),
            files: IndexSet::default(),
            spans: Spans::default(),
            libraries: Vec::new(),
            library_folders: Vec::new(),
            include_folders: Vec::new(),
            exports_macros: false,
            source_texts: FxHashMap::default(),
            run_on_lines: Vec::new(),
            root: NodeId(0),
        };
        tree.add(Tag::Nothing, &[], None);
        tree
    }

    /// The node that holds the whole program.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Makes `node` the whole program.
    pub fn set_root(&mut self, node: NodeId) {
        self.root = node;
    }

    /// How many nodes have been added, reachable from the root or not.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether any node that has been added is of this kind.
    pub fn has_tag(&self, tag: Tag) -> bool {
        self.nodes.iter().any(|node| node.tag == tag)
    }

    /// The kind of `node`.
    #[inline]
    pub fn tag(&self, node: NodeId) -> Tag {
        self.nodes[node.index()].tag
    }

    /// The children of `node`, in order.
    #[inline]
    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let node = &self.nodes[node.index()];
        &self.children[node.first_child as usize..][..node.child_count as usize]
    }

    /// The text of an identifier, a literal or a documentation comment.
    #[inline]
    pub fn symbol(&self, node: NodeId) -> Option<Symbol> {
        self.nodes[node.index()].text
    }

    /// The bytes that `symbol` stands for.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol.0.index()]
    }

    /// Where `node` stands, if known. In a dump, identifiers have no position of their own.
    #[inline]
    pub fn position(&self, node: NodeId) -> Option<Position> {
        self.nodes[node.index()].position
    }

    /// The exact extent of what stands at `position`, if it was read from source.
    pub fn span(&self, position: Position) -> Option<Span> {
        self.spans.get(position)
    }

    /// How `node` was written.
    pub fn style(&self, node: NodeId) -> Style {
        self.nodes[node.index()].style
    }

    /// Says how a new node is written.
    pub fn set_style(&mut self, node: NodeId, style: Style) {
        self.nodes[node.index()].style = style;
    }

    /// The program's `#library` lines, in source order. A stock dump has none.
    pub fn libraries(&self) -> &[Library] {
        &self.libraries
    }

    /// Adds a `#library` line.
    pub fn add_library(&mut self, name: &[u8], file: &[u8]) {
        let folders = self.library_folders.clone();
        self.libraries.push(Library { name: name.to_vec(), file: file.to_vec(), folders });
    }

    /// The folders of all the program's `#libraryDir` lines, in source order.
    pub fn library_folders(&self) -> &[Vec<u8>] {
        &self.library_folders
    }

    /// Adds a `#libraryDir` line, which holds for the libraries that are added after it.
    pub fn add_library_folder(&mut self, folder: &[u8]) {
        self.library_folders.push(folder.to_vec());
    }

    /// The folders of the `#includeDir` lines, in order. This is no part of the crate's interface.
    #[doc(hidden)]
    pub fn include_folders(&self) -> &[Vec<u8>] {
        &self.include_folders
    }

    /// Whether the source exports macros, whose definitions the tree does not keep.
    pub fn exports_macros(&self) -> bool {
        self.exports_macros
    }

    /// Every file that the tree names or was read from.
    pub fn files(&self) -> impl Iterator<Item = FileId> {
        (0..self.files.len()).map(|index| FileId(Ordinal::at(index)))
    }

    /// The name of a source file, as it was recorded.
    pub fn file_name(&self, file: FileId) -> &[u8] {
        &self.files[file.0.index()]
    }

    /// The contents of a file that the tree was read from as source.
    pub fn source_text(&self, file: FileId) -> Option<&[u8]> {
        self.source_texts.get(&file).map(Vec::as_slice)
    }

    pub(crate) fn set_source_text(&mut self, file: FileId, text: Vec<u8>) {
        self.source_texts.insert(file, text);
    }

    /// Each place in source where the end of a line is applied to the start of the next, with no brackets.
    pub fn run_on_lines(&self) -> &[Position] {
        &self.run_on_lines
    }

    /// The text of `node`, or nothing if it holds none.
    pub fn node_text(&self, node: NodeId) -> &[u8] {
        self.symbol(node).map_or(&[], |symbol| self.text(symbol))
    }

    /// Whether `node` and `other_node` of `other` have the same tags and texts throughout, wherever they stand.
    pub fn same_syntax(&self, node: NodeId, other: &Tree, other_node: NodeId) -> bool {
        let (ours, theirs) = (self.children(node), other.children(other_node));
        let same_symbol = std::ptr::eq(self, other) && self.symbol(node) == other.symbol(other_node);
        self.tag(node) == other.tag(other_node)
            && (same_symbol || self.node_text(node) == other.node_text(other_node))
            && ours.len() == theirs.len()
            && (ours.is_empty()
                || with_stack(|| ours.iter().zip(theirs).all(|(&a, &b)| self.same_syntax(a, other, b))))
    }

    /// The symbol for `text`, if the tree has one.
    pub fn find_symbol(&self, text: &[u8]) -> Option<Symbol> {
        self.texts.get_index_of(text).map(|index| Symbol(Ordinal::at(index)))
    }

    /// The symbol for `text`, added if it is new.
    pub fn intern(&mut self, text: &[u8]) -> Symbol {
        Symbol(index_in(&mut self.texts, text))
    }

    /// The file called `name`, added if it is new.
    pub fn intern_file(&mut self, name: &[u8]) -> FileId {
        FileId(index_in(&mut self.files, name))
    }

    /// Gives `file` another name, unless some file has it already.
    pub(crate) fn rename_file(&mut self, file: FileId, name: &[u8]) {
        let _ = self.files.replace_index(file.0.index(), name.into());
    }

    /// Adds a node with children.
    pub fn add(&mut self, tag: Tag, children: &[NodeId], position: Option<Position>) -> NodeId {
        self.push(tag, None, children, position)
    }

    /// Adds a node that holds a text: an identifier, a literal or a documentation comment.
    pub fn add_leaf(&mut self, tag: Tag, text: &[u8], position: Option<Position>) -> NodeId {
        let symbol = self.intern(text);
        self.push(tag, Some(symbol), &[], position)
    }

    /// Makes room for about this many more nodes, each with its span.
    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.children.reserve(nodes);
        self.spans.extents.reserve(nodes);
    }

    #[inline(always)]
    pub(crate) fn push(
        &mut self,
        tag: Tag,
        text: Option<Symbol>,
        children: &[NodeId],
        position: Option<Position>,
    ) -> NodeId {
        let first_child = self.children.len() as u32;
        // For a few items, a loop is faster than a call that copies.
        children.iter().for_each(|&child| self.children.push(child));
        let child_count = children.len() as u32;
        self.nodes.push(Node { tag, style: Style::Plain, text, first_child, child_count, position });
        NodeId(self.nodes.len() as u32 - 1)
    }
}

fn index_in(set: &mut IndexSet<Box<[u8]>, FxBuildHasher>, text: &[u8]) -> Ordinal {
    Ordinal::at(set.get_index_of(text).unwrap_or_else(|| set.insert_full(text.into()).0))
}
