//! Decorates loops, generators and collections.

use super::decorate::{Decorator, Place};
use super::*;
use ast_import::{Style, Tag};

impl Decorator<'_> {
    /// A loop over `iterators`, whose body `walk` builds.
    pub fn repeat(
        &mut self,
        node: NodeId,
        iterators: &[NodeId],
        walk: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprKind {
        if !iterators.iter().all(|&iterator| matches!(self.tree.tag(iterator), Tag::For | Tag::While)) {
            return self.unmodelled(node, Construct::Other);
        }
        let loop_label = self.loop_labels.get(&node).copied();
        self.at(Place { in_loop: true, loop_label, ..self.operand_place() }, |this| {
            // No source sees a variable of the loop.
            let sources: Vec<Option<DefId>> =
                iterators.iter().map(|&iterator| this.source(iterator)).collect();
            let first_variable = this.program.definitions.len();
            let items: Vec<_> = iterators
                .iter()
                .zip(sources)
                .map(|(&iterator, source)| source.map(|source| this.loop_variables(iterator, source)))
                .collect();
            let variables = first_variable..this.program.definitions.len();
            let mut steps = Vec::new();
            for (&iterator, item) in iterators.iter().zip(items) {
                steps.extend(item);
                let (is_filter, test) = (item.is_some(), this.tree.children(iterator).last().copied());
                if let Some(test) = test.filter(|&test| !this.is_absent(test)) {
                    let condition = this.condition(test);
                    steps.push(this.add(ExprKind::Proceed { condition, is_filter }, iterator));
                }
            }
            let (steps, body) = (this.add_list(&steps), walk(this));
            variables.for_each(|index| this.end_reach(DefId(index as u32)));
            ExprKind::Loop { steps, body }
        })
    }

    /// The variable that holds the generator of a `for`.
    fn source(&mut self, iterator: NodeId) -> Option<DefId> {
        let (Tag::For, &[_, source, _]) = (self.tree.tag(iterator), self.tree.children(iterator)) else {
            return None;
        };
        self.at(self.place_of(source), |this| {
            let (generator, values) = (this.hidden_variable(source), this.operand(source));
            let is_coroutine = this.tree.style(iterator) == Style::Coroutine;
            this.program.definitions[generator].value =
                Some(this.add(ExprKind::Source { values, item: None, is_coroutine }, source));
            Some(generator)
        })
    }

    /// Declares what stands after `for`, and gives the step that takes the next value.
    fn loop_variables(&mut self, iterator: NodeId, generator: DefId) -> ExprId {
        let (tree, mut left) = (self.tree, self.tree.children(iterator)[0]);
        let is_free = tree.tag(left) == Tag::Free;
        if matches!(tree.tag(left), Tag::Free | Tag::Local | Tag::Fluid) {
            left = tree.children(left).first().copied().unwrap_or(left);
        }
        self.at(self.place_of(left), |this| {
            let targets = this.targets(left);
            for &(target, _) in targets.iter().filter(|target| tree.tag(target.0) == Tag::Id) {
                let name = this.name(target);
                if is_free {
                    this.captured.push((this.place.block, name));
                } else {
                    let id = this.declare(name, DefKind::Variable, target, iterator);
                    this.begin_reach(id);
                }
            }
            let next = this.add(ExprKind::Element(generator), iterator);
            let outer = std::mem::replace(&mut this.assigning_outwards, is_free);
            let store = match targets[..] {
                [(target, ty)] => this.store(iterator, target, ty, |_| next),
                _ => this.assign_components(iterator, &targets, next),
            };
            this.assigning_outwards = outer;
            if let (ExprKind::Assign { target, .. }, Some(source)) =
                (store, this.program.definitions[generator].value)
            {
                let is_declared = is_free || targets[0].1.is_some() || {
                    let name = this.name(targets[0].0);
                    this.default_type(name).is_some()
                };
                if let ExprKind::Source { item, .. } = &mut this.program.exprs[source].kind {
                    *item = is_declared.then_some(target);
                }
            }
            let store = this.add(store, iterator);
            this.add(ExprKind::Advance { generator, store }, iterator)
        })
    }

    /// From here on the name means `id` alone, until [`Decorator::end_reach`].
    pub fn begin_reach(&mut self, id: DefId) {
        self.program.definitions[id].reach = Some(self.next_expr()..u32::MAX);
    }

    pub fn end_reach(&mut self, id: DefId) {
        let end = self.next_expr();
        self.program.definitions[id].reach.iter_mut().for_each(|reach| reach.end = reach.end.min(end));
    }

    /// A generator, whose statements `walk` builds.
    pub fn generator(&mut self, is_coroutine: bool, walk: impl FnOnce(&mut Self) -> ExprId) -> ExprKind {
        let outer = self.yields.replace(Vec::new());
        let body = self.at(
            Place { in_loop: false, result: None, generator: Some(self.next_expr()), ..self.operand_place() },
            walk,
        );
        let yields = std::mem::replace(&mut self.yields, outer).unwrap_or_default();
        ExprKind::Generate { body, yields: self.add_list(&yields), is_coroutine }
    }

    pub fn yielding(&mut self, node: NodeId, value: NodeId) -> ExprKind {
        if self.place.generator.is_none() {
            return ExprKind::Misplaced(Misplacement::Yield);
        }
        let value = self.operand(value);
        match &mut self.yields {
            Some(yields) => yields.push(value),
            None => return self.unmodelled(node, Construct::Yield),
        }
        ExprKind::Yield(value)
    }

    /// `value for x in xs` is a generator around a loop.
    pub fn collection(&mut self, node: NodeId, value: NodeId, iterators: &[NodeId]) -> ExprKind {
        let is_coroutine = iterators.iter().any(|&own| self.tree.style(own) == Style::Coroutine);
        self.generator(is_coroutine, |this| {
            // As a statement it is checked, and its errors reported, even if the value cannot be typed.
            let statement = this.anonymous(DefKind::Statement, node, |this| {
                let kind = this.repeat(node, iterators, |this| {
                    let kind = this.yielding(node, value);
                    this.add(kind, node)
                });
                this.add(kind, node)
            });
            this.add(ExprKind::Statement(statement), node)
        })
    }
}
