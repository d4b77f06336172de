//! The syntax between parsing and the finished tree. Nodes never change, so rewriting shares them freely.

use super::Outcome;
use super::normal;
use crate::places::Extent;
use crate::{Style, Symbol, Tag, Tree, with_stack};
use smallvec::SmallVec;

/// A node of a [`Forest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Syntax(u32);

#[derive(Clone, Copy)]
pub struct Node {
    pub tag: Tag,
    pub style: Style,
    pub text: Option<Symbol>,
    /// Its `++` comments, which no rewriting should have to look through.
    pub comment: Option<Symbol>,
    pub at: Extent,
    /// Normalisation is sure to leave it, and all in it, as it is.
    pub is_normal: bool,
    first_child: u32,
    child_count: u32,
}

impl Node {
    fn leaf(tag: Tag, text: Option<Symbol>, at: Extent) -> Node {
        Node {
            tag,
            style: Style::Plain,
            text,
            comment: None,
            at,
            is_normal: true,
            first_child: 0,
            child_count: 0,
        }
    }
}

pub type Children = SmallVec<[Syntax; 6]>;

pub struct Forest {
    /// Holds the texts, and at last the program.
    pub tree: Tree,
    /// Each use of a macro: its name, and where.
    pub uses: Vec<(Symbol, Extent)>,
    /// The definitions in `macro export`, which hold in the whole file.
    pub exported_macros: Vec<Syntax>,
    /// The macros that the program's own text defines, each with its body and the part of the text where it holds.
    pub macros: Vec<(Symbol, Syntax, Extent)>,
    /// The tokens that end a line and are applied to the next.
    pub run_on: Vec<Extent>,
    /// How many nodes the rewritings have visited.
    pub visits: usize,
    /// The name `Enumeration`.
    pub enumeration: Symbol,
    nodes: Vec<Node>,
    children: Vec<Syntax>,
}

impl Forest {
    /// An absent child.
    pub const NOTHING: Syntax = Syntax(0);

    pub fn new() -> Self {
        let mut tree = Tree::new();
        let mut forest = Forest {
            enumeration: tree.intern(b"Enumeration"),
            tree,
            uses: Vec::new(),
            exported_macros: Vec::new(),
            macros: Vec::new(),
            run_on: Vec::new(),
            visits: 0,
            nodes: Vec::new(),
            children: Vec::new(),
        };
        forest.add(Tag::Nothing, &[], Extent::new(0, 0));
        forest
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn node(&self, node: Syntax) -> Node {
        self.nodes[node.0 as usize]
    }

    pub fn tag(&self, node: Syntax) -> Tag {
        self.nodes[node.0 as usize].tag
    }

    pub fn extent(&self, node: Syntax) -> Extent {
        self.nodes[node.0 as usize].at
    }

    pub fn parts(&self, node: Syntax) -> &[Syntax] {
        let node = &self.nodes[node.0 as usize];
        &self.children[node.first_child as usize..][..node.child_count as usize]
    }

    pub fn children(&self, node: Syntax) -> Children {
        Children::from_slice(self.parts(node))
    }

    /// The children of `node`, if it has this tag and this many.
    pub fn unpack<const N: usize>(&self, node: Syntax, tag: Tag) -> Option<[Syntax; N]> {
        self.parts(node).try_into().ok().filter(|_| self.tag(node) == tag)
    }

    /// The children of `node` if it has this tag, and otherwise `node` alone.
    pub fn items(&self, node: Syntax, tag: Tag) -> Children {
        if self.tag(node) == tag { self.children(node) } else { Children::from_slice(&[node]) }
    }

    pub fn is_nothing(&self, node: Syntax) -> bool {
        self.tag(node) == Tag::Nothing
    }

    pub fn is_name(&self, node: Syntax, name: &str) -> bool {
        let Node { tag, text, .. } = self.node(node);
        tag == Tag::Id && text.is_some_and(|text| !text.is_fresh() && self.tree.text(text) == name.as_bytes())
    }

    /// The arguments of `node`, if it applies `name`.
    pub fn arguments_of(&self, node: Syntax, name: &str) -> Option<Children> {
        let (&operator, arguments) = self.parts(node).split_first()?;
        (self.tag(node) == Tag::Apply && self.is_name(operator, name))
            .then(|| Children::from_slice(arguments))
    }

    /// Makes room for the syntax of this many tokens, and for what rewriting usually adds.
    pub fn reserve(&mut self, tokens: usize) {
        self.nodes.reserve(2 * tokens);
        self.children.reserve(2 * tokens);
    }

    #[inline]
    pub fn add(&mut self, tag: Tag, children: &[Syntax], at: Extent) -> Syntax {
        self.add_like(Node::leaf(tag, None, at), children)
    }

    #[inline]
    pub fn leaf(&mut self, tag: Tag, text: Option<Symbol>, at: Extent) -> Syntax {
        self.push(Node::leaf(tag, text, at))
    }

    pub fn name(&mut self, name: &str, at: Extent) -> Syntax {
        let text = self.tree.intern(name.as_bytes());
        self.leaf(Tag::Id, Some(text), at)
    }

    /// Adds a node like `model`, with other children.
    #[inline]
    fn add_like(&mut self, model: Node, children: &[Syntax]) -> Syntax {
        let first_child = self.children.len() as u32;
        children.iter().for_each(|&child| self.children.push(child));
        let is_normal = normal::is_normal(self, model.tag, children);
        self.push(Node { is_normal, first_child, child_count: children.len() as u32, ..model })
    }

    /// A copy of `node` with the same children, and whatever `change` does to the rest.
    pub fn changed(&mut self, node: Syntax, change: impl FnOnce(&mut Node)) -> Syntax {
        let mut copy = self.node(node);
        change(&mut copy);
        self.push(copy)
    }

    fn push(&mut self, node: Node) -> Syntax {
        self.nodes.push(node);
        Syntax(self.nodes.len() as u32 - 1)
    }

    /// `node` with these children, which is `node` itself if they are its own.
    pub fn with_children(&mut self, node: Syntax, children: &[Syntax]) -> Syntax {
        if self.parts(node).iter().eq(children) { node } else { self.add_like(self.node(node), children) }
    }

    /// `node` with each child rewritten.
    pub fn map(
        &mut self,
        node: Syntax,
        mut rewrite: impl FnMut(&mut Forest, Syntax) -> Outcome<Syntax>,
    ) -> Outcome<Syntax> {
        self.visits += 1;
        let Node { first_child, child_count, .. } = self.node(node);
        let (start, end) = (first_child as usize, (first_child + child_count) as usize);
        if start == end {
            return Ok(node);
        }
        with_stack(|| {
            // Most nodes stay as they are, so the children are copied only once one has changed.
            let mut changed: Option<Children> = None;
            for place in start..end {
                let old = self.children[place];
                let new = rewrite(self, old)?;
                if new != old {
                    changed.get_or_insert_with(|| self.children(node))[place - start] = new;
                }
            }
            Ok(changed.as_ref().map_or(node, |children| self.add_like(self.node(node), children)))
        })
    }

    /// `new`, with the comment of the node that it replaces.
    pub fn replacing(&mut self, old: Syntax, new: Syntax) -> Syntax {
        match self.node(old).comment {
            Some(comment) if self.node(new).comment.is_none() => {
                self.changed(new, |node| node.comment = Some(comment))
            }
            _ => new,
        }
    }

    /// Whether two nodes have the same tags and texts throughout.
    pub fn same(&self, a: Syntax, b: Syntax) -> bool {
        let (left, right) = (self.node(a), self.node(b));
        a == b
            || (left.tag == right.tag
                && left.text == right.text
                && left.child_count == right.child_count
                && with_stack(|| self.parts(a).iter().zip(self.parts(b)).all(|(&a, &b)| self.same(a, b))))
    }

    /// The place in the program's own text that `at` came from.
    pub fn outermost(&self, mut at: Extent) -> Extent {
        while let Some(index) = at.expansion {
            at = self.uses[index.index()].1;
        }
        at
    }
}
