//! The walk that turns a syntax tree into functional blocks, and the state that it carries.

use super::*;
use crate::Options;
use crate::library::Imported;
use ast_import::{Symbol, Tag, Tree};

/// Decorates `tree`, with its libraries as the block around its top level.
pub fn decorate(tree: &Tree, options: &Options) -> Program {
    decorate_with(tree, &crate::library::imported_by(tree, options.lookup()), options)
}

/// The same, where the libraries have been found already.
pub fn decorate_with(tree: &Tree, imported: &[Imported], options: &Options) -> Program {
    let mut program = Program {
        names: Names::new(),
        exprs: PrimaryMap::with_capacity(tree.node_count()),
        blocks: PrimaryMap::with_capacity(tree.node_count() / 8),
        definitions: PrimaryMap::with_capacity(tree.node_count() / 4),
        guards: PrimaryMap::from_iter([Guard {
            parent: GuardId::NONE,
            condition: DefId(0),
            outcome: true,
            form: GuardForm::If,
        }]),
        units: PrimaryMap::from_iter([Unit::default(), Unit::default()]),
        lists: Vec::with_capacity(tree.node_count()),
        exported_names: FxHashSet::default(),
        returned: FxHashSet::default(),
        assigned_labels: FxHashSet::default(),
        guarded_defaults: FxHashMap::default(),
        updates_strings: false,
        updates_unions: false,
        extensions: FxHashMap::default(),
        hides_functions: false,
        fluids: Vec::new(),
        fluid_bindings: Vec::new(),
        oddities: Vec::new(),
        qualified: FxHashMap::default(),
        label_values: FxHashSet::default(),
        omits_types: false,

        base: Base::Prelude,
        shelf: Default::default(),
        written_blocks: 0..0,
        written_withs: Vec::new(),
        cancel: Arc::clone(&options.cancel),
    };
    program.add_block(BlockKind::Library, None, tree.root());
    program.add_block(BlockKind::Top, Some(BlockId::LIBRARY), tree.root());
    program.shelve(imported, options.unit_name.as_deref(), defines_language(tree));
    program.shelf.declared =
        tree.libraries().iter().map(|library| program.names.intern(&library.name)).collect();
    let first_block = program.blocks.len() as u32;
    Decorator::new(&mut program, tree, BlockId::TOP).top_level(first_block);
    program
}

/// Whether the program is the first unit of a base library, which declares the language's own types.
pub(super) fn defines_language(tree: &Tree) -> bool {
    let first = |node: NodeId| tree.children(node).first().copied();
    crate::library::statements(tree, tree.root()).into_iter().any(|statement| {
        tree.tag(statement) == Tag::Define
            && first(statement).and_then(first).is_some_and(|name| tree.node_text(name) == b"Tuple")
    })
}

/// Where the walk is. Each step down copies it, and each step up restores it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub block: BlockId,
    pub guard: GuardId,
    pub unit: UnitId,
    pub position: Option<Position>,
    /// The innermost definition, named or not.
    pub host: Option<DefId>,
    /// The named definition whose value the expression is, if it is in tail position.
    pub tail_of: Option<DefId>,
    /// The result type that a `return` gives a value of.
    pub result: Option<DefId>,
    /// The expression's value is the value of the function around it.
    pub returns: bool,
    pub in_loop: bool,
    /// The label of the innermost loop.
    pub loop_label: Option<Name>,
    /// The innermost generator in the function, by the first expression inside it.
    pub generator: Option<u32>,
    /// The function has a `goto`, so no test is known to hold anywhere in it.
    pub jumps: bool,
    /// The cases of the innermost `select`, and the value that they are tried on.
    pub selected: Option<(NodeId, ExprId)>,
    /// How many expressions are around it.
    pub depth: u32,
    pub in_type: bool,
    pub in_signature: bool,
}

pub(super) struct Decorator<'a> {
    pub program: &'a mut Program,
    pub tree: &'a Tree,
    pub place: Place,
    /// Whether the function being walked has shown itself to be imperative.
    pub imperative: bool,
    /// `free` declarations, by the block that makes them.
    pub free: FxHashSet<(BlockId, Name)>,
    /// `free` declarations somewhere inside an unmodelled construct.
    pub captured: Vec<(BlockId, Name)>,
    /// Assignments that select by a name, which may be a label or an index.
    pub selectors: Vec<Name>,
    /// Type constructors of the language that the program defines for itself.
    pub redefined: FxHashSet<Name>,
    /// The types that `default name: type` gives, by the block that says so.
    pub default_types: FxHashMap<(BlockId, Name), NodeId>,

    /// The values that the innermost generator yields.
    pub yields: Option<Vec<ExprId>>,
    /// The variable of a `for free` is being walked.
    pub assigning_outwards: bool,
    /// Whether the tree has a `goto` anywhere.
    pub has_goto: bool,
    /// The extensions that are not yet tied to their domains.
    pub extensions: Vec<DefId>,
    pub loop_labels: FxHashMap<NodeId, Name>,
    names: FxHashMap<Symbol, Name>,
}

impl<'a> Decorator<'a> {
    pub fn new(program: &'a mut Program, tree: &'a Tree, block: BlockId) -> Self {
        let place = Place {
            block,
            guard: GuardId::NONE,
            unit: UnitId::LIBRARY,
            position: None,
            host: None,
            tail_of: None,
            result: None,
            returns: false,
            in_loop: false,
            loop_label: None,
            generator: None,
            jumps: false,
            selected: None,
            depth: 0,
            in_type: false,
            in_signature: false,
        };
        Decorator {
            program,
            tree,
            place,
            imperative: false,
            free: FxHashSet::default(),
            captured: Vec::new(),
            selectors: Vec::new(),
            redefined: FxHashSet::default(),
            default_types: FxHashMap::default(),

            extensions: Vec::new(),
            yields: None,
            assigning_outwards: false,
            has_goto: tree.has_tag(Tag::Goto),
            loop_labels: FxHashMap::default(),
            names: FxHashMap::default(),
        }
    }

    fn top_level(mut self, first_block: u32) {
        let root = self.tree.root();
        self.survey_top_level(root);
        self.members(root);
        self.mark_free_variables();
        self.note_updates();
        self.program.note_label_values(first_block);
        self.program.written_blocks = first_block..self.program.blocks.len() as u32;
        let written = self.program.written_blocks.clone().map(BlockId);
        self.program.written_withs =
            written.filter(|&block| self.program.blocks[block].kind == BlockKind::With).collect();
        self.attach_extensions();
    }

    /// Notes which fields, unions and strings the assignments that have been walked may change.
    pub fn note_updates(&mut self) {
        let program = &*self.program;
        let labels: FxHashSet<Name> = (program.blocks.values())
            .filter(|block| matches!(block.kind, BlockKind::Fields | BlockKind::Branches))
            .flat_map(|block| block.slots.iter().map(|&field| program.definitions[field].name))
            .collect();
        let branches = program
            .blocks
            .values()
            .filter(|block| block.kind == BlockKind::Branches)
            .flat_map(|block| &block.slots);
        self.program.updates_unions |=
            branches.into_iter().any(|&branch| self.selectors.contains(&program.definitions[branch].name));
        self.program.updates_strings |= self.selectors.iter().any(|name| !labels.contains(name));
        self.program.assigned_labels.extend(self.selectors.iter().filter(|name| labels.contains(name)));
    }

    /// Finds out which of the library's names the program takes over.
    fn survey_top_level(&mut self, root: NodeId) {
        for statement in self.flatten(root) {
            let (Tag::Define, &[left, _]) = (self.tree.tag(statement), self.tree.children(statement)) else {
                continue;
            };
            let name = self.name(self.tree.children(left).first().copied().unwrap_or(left));
            let is_sort = self
                .program
                .library(name)
                .is_some_and(|id| self.program.definitions[id].kind == DefKind::Sort);
            let is_known = |name| self.program.library(name).is_some() || self.program.is_unread(name);
            // With no library to give it `Tuple`, the program is the one that declares the language's types.
            if (is_known(name) || matches!(name, Name::CROSS | Name::JOIN)) && is_known(Name::TUPLE) {
                self.redefined.insert(name);
                if is_sort || name == Name::BOOLEAN {
                    self.open_block(Construct::LanguageTypes);
                }
            }
        }
        match self.program.base {
            Base::Unknown => self.open_block(Construct::UnknownBase),
            Base::Prelude if !self.program.shelf.imported.contains_key(&Name::ALDOR_LIB) => {
                self.at(Place { unit: UnitId::FRESH, ..self.place }, |this| this.import_boolean());
            }
            _ => {}
        }
        self.place.jumps = self.function_jumps();
    }

    pub fn import_boolean(&mut self) {
        let root = self.tree.root();
        let boolean = self
            .anonymous(DefKind::TypeExpression, root, |this| this.add(ExprKind::Name(Name::BOOLEAN), root));
        self.block().imports.push(Import {
            from: ImportSource::ValueOf(boolean),
            only: None,
            explicit: true,
        });
    }

    /// The statements of `node`, with nested sequences opened and empty ones dropped.
    pub fn flatten(&self, node: NodeId) -> Vec<NodeId> {
        crate::library::statements(self.tree, node)
    }

    /// The items of a comma list, or the one item that `node` is.
    pub fn items(&self, node: NodeId) -> SmallVec<[NodeId; 8]> {
        match self.tree.tag(node) {
            Tag::Comma => self.tree.children(node).iter().map(|&item| self.undocumented(item)).collect(),
            Tag::Nothing => SmallVec::new(),
            _ => SmallVec::from_slice(&[self.undocumented(node)]),
        }
    }

    /// `node` without the `++` comment around it.
    pub fn undocumented(&self, node: NodeId) -> NodeId {
        if let (Tag::Documented, &[inner, _]) = (self.tree.tag(node), self.tree.children(node)) {
            inner
        } else {
            node
        }
    }

    /// The text of a leaf, or the anonymous name for any other node.
    pub fn name(&mut self, node: NodeId) -> Name {
        let Some(symbol) = self.tree.symbol(node) else { return Name::ANONYMOUS };
        *self.names.entry(symbol).or_insert_with(|| self.program.names.intern(self.tree.text(symbol)))
    }

    pub fn is_absent(&self, node: NodeId) -> bool {
        self.tree.tag(node) == Tag::Nothing
    }

    /// Runs `walk` at another place, and comes back.
    pub fn at<R>(&mut self, place: Place, walk: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.place, place);
        let result = ast_import::with_stack(|| walk(self));
        self.place = outer;
        result
    }

    /// Where `node` stands. A dump does not say where a macro was used, so text from another file counts as
    /// standing where the code around it does.
    #[inline]
    pub fn position_of(&self, node: NodeId) -> Option<Position> {
        match (self.tree.position(node), self.place.position) {
            (Some(own), Some(outer)) if own.file != outer.file && self.tree.span(own).is_none() => {
                Some(outer)
            }
            (own, outer) => own.or(outer),
        }
    }

    /// The current place, moved to `node`.
    #[inline]
    pub fn place_of(&self, node: NodeId) -> Place {
        Place { position: self.position_of(node), ..self.place }
    }

    /// The current place, for an expression whose value is not the value of the one around it.
    pub fn operand_place(&self) -> Place {
        Place { tail_of: None, returns: false, ..self.place }
    }

    pub fn next_expr(&self) -> u32 {
        self.program.exprs.len() as u32
    }

    #[inline]
    pub fn add(&mut self, kind: ExprKind, node: NodeId) -> ExprId {
        let Place { block, guard, unit, position, generator, in_type, in_signature, .. } = self.place;
        self.program.exprs.push(Expr {
            kind,
            node,
            block,
            guard,
            unit,
            position,
            generator,
            in_type,
            in_signature,
        });
        ExprId(self.next_expr() - 1)
    }

    pub fn add_list(&mut self, items: &[ExprId]) -> List {
        let start = self.program.lists.len() as u32;
        self.program.lists.extend_from_slice(items);
        List { start, len: items.len() as u32 }
    }

    /// An expression that does nothing.
    pub fn nothing(&mut self, node: NodeId) -> ExprId {
        let none = self.add_list(&[]);
        self.add(ExprKind::Values(none), node)
    }

    pub fn new_block(&mut self, kind: BlockKind, node: NodeId) -> BlockId {
        self.program.add_block(kind, Some(self.place.block), node)
    }

    pub fn block(&mut self) -> &mut Block {
        &mut self.program.blocks[self.place.block]
    }

    pub fn open_block(&mut self, reason: Construct) {
        self.block().open.get_or_insert(reason);
    }

    /// Adds a definition at the current place, without entering it in the table.
    pub fn entry(&mut self, name: Name, kind: DefKind, node: NodeId, statement: NodeId) -> DefId {
        let Place { block, guard, unit, position, in_loop, .. } = self.place;
        let start = self.next_expr();
        let blank = Definition::new(name, kind, block, node);
        let id = self.program.add_definition(Definition {
            guard,
            unit,
            statement,
            position,
            in_loop,
            exprs: start..start,
            ..blank
        });
        self.program.units[unit].definitions.push(id);
        id
    }

    /// Adds a definition to the table of the current block.
    pub fn declare(&mut self, name: Name, kind: DefKind, node: NodeId, statement: NodeId) -> DefId {
        let id = self.entry(name, kind, node, statement);
        self.enter_in_table(id);
        id
    }

    pub fn enter_in_table(&mut self, id: DefId) {
        let Definition { block, name, .. } = self.program.definitions[id];
        if name != Name::ANONYMOUS {
            self.program.blocks[block].table.insert(name, id);
        }
    }

    pub fn remove_from_table(&mut self, id: DefId) {
        let Definition { block, name, .. } = self.program.definitions[id];
        self.program.blocks[block].table.remove(name, id);
    }

    /// Closes the range of expressions that belong to a definition.
    pub fn finish(&mut self, id: DefId) {
        self.program.definitions[id].exprs.end = self.next_expr();
    }

    /// A definition without a name, whose value `walk` builds.
    pub fn anonymous(
        &mut self,
        kind: DefKind,
        node: NodeId,
        walk: impl FnOnce(&mut Self) -> ExprId,
    ) -> DefId {
        self.at(self.place_of(node), |this| {
            let id = this.entry(Name::ANONYMOUS, kind, node, node);
            let value = this.at(Place { host: Some(id), ..this.operand_place() }, walk);
            this.program.definitions[id].value = Some(value);
            this.finish(id);
            id
        })
    }

    /// The current place, inside the branch where `condition` came out as `outcome`.
    pub fn guarded(&mut self, condition: DefId, outcome: bool, form: GuardForm) -> Place {
        if self.place.jumps {
            return self.place;
        }
        self.program.guards.push(Guard { parent: self.place.guard, condition, outcome, form });
        Place { guard: GuardId(self.program.guards.len() as u32 - 1), ..self.place }
    }

    /// Walks the statements of the top level, an `add` or a `default`, each as a unit of its own.
    pub fn members(&mut self, body: NodeId) {
        for node in self.members_in(body) {
            if self.program.is_cancelled() {
                return;
            }
            if self.block().kind != BlockKind::Top && self.conditional_members(node) {
                continue;
            }
            let mut place =
                Place { position: self.tree.position(node).or(self.place.position), ..self.place };
            let is_unit = match self.block().kind {
                BlockKind::Top => true,
                _ => place.unit > UnitId::FRESH && matches!(self.tree.tag(node), Tag::Define | Tag::Local),
            };
            if is_unit {
                place.unit = self.program.units.next_key();
                self.program.units.push(Unit { position: place.position, ..Unit::default() });
            }
            self.at(place, |this| match this.tree.tag(node) {
                Tag::Exit => this.exit_among_members(node),
                _ => _ = this.block_statement(node),
            });
        }
    }

    /// An exit may leave the definitions below it without values.
    fn exit_among_members(&mut self, node: NodeId) {
        let start = self.next_expr();
        let statement = self.anonymous(DefKind::Statement, node, |this| {
            let kind = this.unmodelled(node, Construct::ExitAmongMembers);
            this.add(kind, node)
        });
        let expr = self.add(ExprKind::Statement(statement), node);
        let exprs = start..self.next_expr();
        self.block().statements.push(Statement { node, expr, exprs });
    }

    /// The statements of `body`. Inner braces are opened, unless an exit leaves them.
    fn members_in(&self, body: NodeId) -> Vec<NodeId> {
        let (tree, mut members, mut pending) = (self.tree, Vec::new(), vec![body]);
        while let Some(node) = pending.pop() {
            match (tree.tag(node), tree.children(node)) {
                (Tag::Sequence, inner)
                    if node != body && inner.iter().any(|&own| tree.tag(own) == Tag::Exit) =>
                {
                    members.push(node)
                }
                (Tag::Sequence, inner) => pending.extend(inner.iter().rev()),
                _ => members.extend(self.flatten(node)),
            }
        }
        members
    }

    /// Walks one statement, and lists it among those of the current block.
    pub fn block_statement(&mut self, node: NodeId) -> ExprId {
        let start = self.next_expr();
        let expr = self.statement(node);
        let exprs = start..self.next_expr();
        self.block().statements.push(Statement { node, expr, exprs });
        expr
    }

    /// An `if` among the members of a domain guards the definitions inside it.
    fn conditional_members(&mut self, node: NodeId) -> bool {
        let (Tag::If, &[test, then, otherwise]) = (self.tree.tag(node), self.tree.children(node)) else {
            return false;
        };
        let condition = self.condition(test);
        for (branch, outcome) in [(then, true), (otherwise, false)] {
            let place = self.guarded(condition, outcome, GuardForm::If);
            self.at(place, |this| this.members(branch));
        }
        true
    }
}
