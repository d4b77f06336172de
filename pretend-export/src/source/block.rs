//! Prints lists of statements, with their `+++` and `++` comments.

use super::grammar::{Level, Slot};
use super::printer::Printer;
use ast_import::{NodeId, Tag, with_stack};

/// The one form that the compiler turns into an absent node, with no other effect.
pub const ABSENT: &str = "macro export {}";

impl Printer<'_> {
    /// Prints the statements of a sequence, or any other node as the only statement, in braces.
    pub fn block(&mut self, body: NodeId) {
        if self.layout.takes_block(body) {
            return;
        }
        let tree = self.tree;
        let statements = if tree.tag(body) == Tag::Sequence { tree.children(body) } else { &[body] };
        self.braced(statements);
    }

    /// Prints `statements` in braces.
    pub fn braced(&mut self, statements: &[NodeId]) {
        let mut shown = statements.to_vec();
        shown.retain(|&statement| self.is_exact || self.is_present(statement));
        if shown.is_empty() {
            return self.token("{}");
        }
        self.layout.open_block();
        self.statements(&shown, true);
        self.layout.close_block();
    }

    /// Prints the whole program.
    pub fn program(&mut self, root: NodeId) {
        let tree = self.tree;
        let root = self.visible(root);
        match (tree.tag(root), tree.children(root)) {
            (Tag::Sequence, statements @ ([] | [_, _, ..])) => self.statements(statements, false),
            _ => self.statements(&[root], false),
        }
    }

    fn statements(&mut self, statements: &[NodeId], is_braced: bool) {
        let tree = self.tree;
        let both_absent = |&a: &NodeId, &b: &NodeId| [a, b].iter().all(|&s| tree.tag(s) == Tag::Nothing);
        let mut runs = statements.chunk_by(both_absent).peekable();
        while let Some(run) = runs.next() {
            let next = runs.peek().map(|next| next[0]);
            let is_open_ended = is_braced && next.is_none();
            if self.is_present(run[0]) {
                self.commented_statement(run[0], is_open_ended);
            } else {
                self.absent_statements(run.len());
                self.end_statement_unless(is_open_ended);
            }
            if let Some(next) = next {
                self.layout.next_line(self.stands_apart(run[0]) || self.stands_apart(next));
            }
        }
    }

    fn absent_statements(&mut self, count: usize) {
        self.has_absent_node = true;
        self.grouped(|this| {
            this.token(ABSENT);
            for _ in 1..count {
                this.token(";");
                this.gap();
                this.token(ABSENT);
            }
        });
    }

    fn end_statement_unless(&mut self, is_open_ended: bool) {
        if !is_open_ended {
            self.layout.end_statement();
        }
    }

    /// A statement has room for a comment before it and then one after it; any more go in an inner block.
    fn commented_statement(&mut self, statement: NodeId, is_open_ended: bool) {
        let (statement, after) = match self.comment_of(statement) {
            Some((inner, text)) if self.takes_comment_after(inner, text) => (inner, Some(text)),
            _ => (statement, None),
        };
        let mut bare = statement;
        if let Some((inner, text)) = self.comment_of(statement) {
            self.comment("+++", text);
            self.layout.next_line(false);
            bare = inner;
        }
        match (self.tree.tag(bare), self.tree.children(bare)) {
            // In braces, a lone `=>` would leave the enclosing block.
            (Tag::Sequence, &[only]) if self.tree.tag(only) == Tag::Exit => {
                self.enclosed("(", ")", |this| this.node(only, Slot::ANY));
            }
            (Tag::Sequence, parts @ [_, _, ..]) if self.is_exact => self.inner_sequence(bare, parts),
            _ => self.node(bare, Slot::ANY),
        }
        self.end_statement_unless(is_open_ended && after.is_none());
        if let Some(text) = after {
            self.layout.next_line(false);
            self.comment("++", text);
        }
    }

    /// Prints a sequence that is itself a statement: most often what is left of one line of source.
    fn inner_sequence(&mut self, sequence: NodeId, parts: &[NodeId]) {
        if parts.iter().all(|&part| !self.is_present(part)) {
            self.enclosed("{ ", " }", |this| this.absent_statements(parts.len()));
        } else if let Some((keyword, origins)) = self.split_import(parts) {
            self.grouped(|this| {
                this.token(keyword);
                this.spaced("from");
                this.items(&origins, Level::Logic);
            });
        } else {
            with_stack(|| self.block(sequence));
        }
    }

    /// The keyword and origins of `import from A, B`, if the compiler would split that into `parts`.
    fn split_import(&self, parts: &[NodeId]) -> Option<(&'static str, Vec<NodeId>)> {
        let tree = self.tree;
        let tag = tree.tag(*parts.first()?);
        let keyword = match tag {
            Tag::Import => "import",
            Tag::Inline => "inline",
            _ => return None,
        };
        let origin = |&part: &NodeId| match *tree.children(part) {
            [what, origin] if tree.tag(part) == tag && !self.is_present(what) => {
                matches!(tree.tag(origin), Tag::Id | Tag::Apply).then_some(origin)
            }
            _ => None,
        };
        Some((keyword, parts.iter().map(origin).collect::<Option<_>>()?))
    }

    fn comment_of(&self, node: NodeId) -> Option<(NodeId, NodeId)> {
        match (self.tree.tag(node), self.tree.children(node)) {
            (Tag::Documented, &[inner, text]) if self.is_exact => Some((inner, text)),
            _ => None,
        }
    }

    /// Signatures have their comment after them, by custom. A line that starts with `+` would make `++` `+++`.
    fn takes_comment_after(&self, statement: NodeId, text: NodeId) -> bool {
        matches!(self.tree.tag(statement), Tag::Declare | Tag::Documented)
            && !lines(self.tree.node_text(text)).any(|line| line.starts_with(b"+"))
    }

    fn comment(&mut self, marker: &str, text: NodeId) {
        for (index, line) in lines(self.tree.node_text(text)).enumerate() {
            if index > 0 {
                self.layout.next_line(false);
            }
            self.token([marker.as_bytes(), line].concat());
            self.layout.end_comment();
        }
    }

    /// Whether a blank line sets `statement` off: it has a comment, or defines something with a block.
    fn stands_apart(&self, statement: NodeId) -> bool {
        let tree = self.tree;
        let (mut node, mut is_definition) = (statement, false);
        // Enough for a curried function under `local`, and no walk down a deep tree for each of its levels.
        for _ in 0..8 {
            node = match (tree.tag(node), tree.children(node)) {
                (Tag::Documented, _) => return true,
                (Tag::Sequence | Tag::With | Tag::Add, _) => return is_definition,
                (Tag::Define, &[_, value]) => {
                    is_definition = true;
                    value
                }
                (Tag::Local | Tag::Extend | Tag::Default | Tag::Lambda | Tag::Label, &[.., last]) => last,
                (Tag::Generate | Tag::Where, &[_, body]) => body,
                _ => break,
            };
        }
        false
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == b'\n')
}
