//! Macro expansion.
//!
//! A macro holds from its definition to the end of the function, `add`, `with` or `where` around it. Its body is
//! expanded where it is defined, and again where it is used.

use super::forest::{Forest, Node, Syntax};
use super::normal::{Stage, arguments, normalise};
use super::{Outcome, problem};
use crate::places::{Extent, Ordinal};
use crate::{Symbol, Tag, with_stack};
use rustc_hash::FxHashMap;

/// How many macros may be in the middle of their expansion.
const MAX_DEPTH: usize = 1_000;
/// How many nodes expansion may visit, beyond `VISITS_PER_NODE` for each node of the program itself.
const MAX_VISITS: usize = 10_000_000;
const VISITS_PER_NODE: usize = 50;

pub fn expand(forest: &mut Forest, root: Syntax) -> Outcome<Syntax> {
    let budget = forest.visits + MAX_VISITS + VISITS_PER_NODE * forest.node_count();
    let mut expander = Expander {
        definitions: Vec::new(),
        visible: FxHashMap::default(),
        active: Vec::new(),
        depth: 0,
        fresh: 0,
        budget,
    };

    for exported in std::mem::take(&mut forest.exported_macros).into_iter().rev() {
        let definition = normalise(forest, exported, Stage::BeforeMacros)?;
        expander.expand(forest, definition)?;
    }
    expander.expand(forest, root)
}

#[derive(Clone, Copy)]
struct Macro {
    name: Symbol,
    body: Syntax,
    /// The definition of the same name that this one hides.
    hidden: Option<usize>,
}

struct Expander {
    /// The macros in scope, outermost first.
    definitions: Vec<Macro>,
    visible: FxHashMap<Symbol, usize>,
    /// The definitions whose bodies are being expanded.
    active: Vec<usize>,
    depth: usize,
    fresh: u32,
    budget: usize,
}

impl Expander {
    fn define(&mut self, name: Symbol, body: Syntax) {
        let hidden = self.visible.insert(name, self.definitions.len());
        self.definitions.push(Macro { name, body, hidden });
    }

    /// Forgets all but the first `count` definitions.
    fn leave(&mut self, count: usize) {
        for Macro { name, hidden, .. } in self.definitions.drain(count..).rev() {
            match hidden {
                Some(index) => self.visible.insert(name, index),
                None => self.visible.remove(&name),
            };
        }
    }

    fn parts(&mut self, forest: &mut Forest, node: Syntax) -> Outcome<Syntax> {
        forest.map(node, |forest, child| {
            if self.is_plain_name(forest, child) {
                forest.visits += 1;
                return Ok(child);
            }
            self.expand(forest, child)
        })
    }

    #[inline]
    fn is_plain_name(&self, forest: &Forest, node: Syntax) -> bool {
        let Node { tag, text, .. } = forest.node(node);
        tag == Tag::Id && text.is_some_and(|name| !self.visible.contains_key(&name))
    }

    fn scope(&mut self, expand: impl FnOnce(&mut Self) -> Outcome<Syntax>) -> Outcome<Syntax> {
        let outer = self.definitions.len();
        let expanded = expand(self);
        self.leave(outer);
        expanded
    }

    fn expand(&mut self, forest: &mut Forest, node: Syntax) -> Outcome<Syntax> {
        match (forest.tag(node), forest.parts(node)) {
            (Tag::Id, _) => self.name(forest, node, forest.extent(node)),
            (Tag::Apply, &[operator, ..]) if self.is_plain_name(forest, operator) => self.parts(forest, node),
            (Tag::Apply, _) => with_stack(|| self.application(forest, node)),
            (Tag::Add | Tag::With | Tag::Define | Tag::Lambda | Tag::PLambda, _) => {
                let first = forest.macros.len();
                let expanded = self.scope(|inner| inner.parts(forest, node));
                let end = forest.extent(node).end;
                forest.macros[first..].iter_mut().for_each(|(.., scope)| scope.end = scope.end.min(end));
                expanded
            }
            (Tag::MDefine, &[name, body]) => {
                let Some(name) = forest.node(name).text.filter(|_| forest.tag(name) == Tag::Id) else {
                    return problem(forest.extent(name), "expected a name for this macro");
                };
                let body = with_stack(|| self.expand(forest, body))?;
                self.define(name, body);
                if self.depth == 0 {
                    let start = forest.extent(node).end;
                    forest.macros.push((name, body, Extent { start, end: u32::MAX, expansion: None }));
                }
                Ok(Forest::NOTHING)
            }
            (Tag::MLambda, &[parameters, body]) => {
                with_stack(|| self.function(forest, node, parameters, body))
            }
            (Tag::Where, &[context, body]) => with_stack(|| {
                let (outer, first, whole) =
                    (self.definitions.len(), forest.macros.len(), forest.extent(node));
                let context = self.expand(forest, context)?;
                let still_open = forest.macros[first..].iter_mut().filter(|own| own.2.end == u32::MAX);
                still_open.for_each(|(.., scope)| *scope = whole);
                let inner = self.definitions.len();
                let body = self.expand(forest, body)?;
                // What the body defines outlives the context.
                let kept = self.definitions[inner..].to_vec();
                self.leave(outer);
                kept.into_iter().for_each(|definition| self.define(definition.name, definition.body));
                Ok(forest.with_children(node, &[context, body]))
            }),
            _ => self.parts(forest, node),
        }
    }

    /// Takes one step deeper into the expansion of the macro used at `at`.
    fn deeper(
        &mut self,
        forest: &mut Forest,
        at: Extent,
        expand: impl FnOnce(&mut Self, &mut Forest) -> Outcome<Syntax>,
    ) -> Outcome<Syntax> {
        if self.depth >= MAX_DEPTH {
            return problem(
                at,
                format!("this macro runs away: its expansion nests deeper than the limit of {MAX_DEPTH}"),
            );
        }
        if forest.visits > self.budget {
            return problem(
                at,
                format!(
                    "this macro runs away: its expansion takes more than the limit of {MAX_VISITS} steps"
                ),
            );
        }
        self.depth += 1;
        let expanded = with_stack(|| expand(self, forest));
        self.depth -= 1;
        expanded
    }

    /// Expands a name. `used` is the name, or the application whose operator it is.
    fn name(&mut self, forest: &mut Forest, node: Syntax, used: Extent) -> Outcome<Syntax> {
        forest.visits += 1;
        let Some(&index) = forest.node(node).text.and_then(|name| self.visible.get(&name)) else {
            return Ok(node);
        };
        let Macro { name, mut body, .. } = self.definitions[index];
        if let Some(first) = self.active.iter().position(|&active| active == index) {
            let circle =
                self.active[first..].iter().chain([&index]).map(|&active| self.definitions[active].name);
            let names: Vec<_> = circle
                .filter(|name| !name.is_fresh())
                .map(|name| String::from_utf8_lossy(forest.tree.text(name)))
                .collect();
            return problem(
                used,
                format!("this macro runs away: it is defined by itself ({})", names.join(" -> ")),
            );
        }
        // An argument is the user's own text, so it keeps its place.
        if !name.is_fresh() {
            forest.uses.push((name, used));
            let own_use = Ordinal::at(forest.uses.len() - 1);
            body = Stamp { own_use, inner_uses: FxHashMap::default() }.node(forest, body)?;
        }
        self.active.push(index);
        let expanded = self.deeper(forest, used, |inner, forest| {
            let body = normalise(forest, body, Stage::BeforeMacros)?;
            inner.expand(forest, body)
        })?;
        self.active.pop();
        Ok(forest.replacing(node, expanded))
    }

    fn application(&mut self, forest: &mut Forest, node: Syntax) -> Outcome<Syntax> {
        let (at, mut parts) = (forest.extent(node), forest.children(node));
        for (index, part) in parts.iter_mut().enumerate() {
            let takes_arguments = |name: Symbol| {
                self.visible
                    .get(&name)
                    .is_some_and(|&found| forest.tag(self.definitions[found].body) == Tag::MLambda)
            };
            let is_macro_call = index == 0
                && forest.tag(*part) == Tag::Id
                && forest.node(*part).text.is_some_and(takes_arguments);
            *part = if is_macro_call { self.name(forest, *part, at)? } else { self.expand(forest, *part)? };
        }
        forest.visits += 1;
        let node = forest.with_children(node, &parts);
        let Some([parameters, body]) = forest.unpack(parts[0], Tag::MLambda) else { return Ok(node) };
        let (parameters, arguments) = (forest.children(parameters), arguments(forest, node));
        if parameters.len() != arguments.len() {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            return problem(
                at,
                format!(
                    "expected {} argument{plural} for this macro, found {}",
                    parameters.len(),
                    arguments.len()
                ),
            );
        }
        let expanded = self.scope(|inner| {
            for (parameter, argument) in parameters.into_iter().zip(arguments) {
                forest.node(parameter).text.into_iter().for_each(|name| inner.define(name, argument));
            }
            inner.deeper(forest, at, |inner, forest| inner.expand(forest, body))
        })?;
        let expanded = normalise(forest, expanded, Stage::AfterMacros)?;
        Ok(forest.replacing(node, expanded))
    }

    /// A macro with parameters. They get fresh names, so that they capture nothing in the arguments.
    fn function(
        &mut self,
        forest: &mut Forest,
        node: Syntax,
        parameters: Syntax,
        body: Syntax,
    ) -> Outcome<Syntax> {
        let mut renamed = FxHashMap::default();
        let parameters = forest.map(parameters, |forest, parameter| {
            let Some(name) = forest.node(parameter).text.filter(|_| forest.tag(parameter) == Tag::Id) else {
                return problem(forest.extent(parameter), "expected a plain name as a macro's parameter");
            };
            self.fresh += 1;
            let fresh = Symbol::fresh(self.fresh);
            renamed.entry(name).or_insert(fresh);
            Ok(forest.changed(parameter, |node| node.text = Some(fresh)))
        })?;
        let body = rename(forest, body, &renamed)?;
        let body = self.scope(|inner| inner.expand(forest, body))?;
        Ok(forest.with_children(node, &[parameters, body]))
    }
}

fn rename(forest: &mut Forest, node: Syntax, renamed: &FxHashMap<Symbol, Symbol>) -> Outcome<Syntax> {
    match forest.node(node).text.and_then(|name| renamed.get(&name)).filter(|_| forest.tag(node) == Tag::Id) {
        Some(&fresh) => Ok(forest.changed(node, |node| node.text = Some(fresh))),
        None => forest.map(node, |forest, child| rename(forest, child, renamed)),
    }
}

/// Marks a macro's body as brought by one use.
struct Stamp {
    own_use: Ordinal,
    /// For each use inside the body, its copy that lies inside `own_use`.
    inner_uses: FxHashMap<Ordinal, Ordinal>,
}

impl Stamp {
    fn node(&mut self, forest: &mut Forest, node: Syntax) -> Outcome<Syntax> {
        if forest.is_nothing(node) {
            return Ok(node);
        }
        let at = self.extent(forest, forest.extent(node));
        let node = forest.map(node, |forest, child| self.node(forest, child))?;
        Ok(forest.changed(node, |node| node.at = at))
    }

    fn extent(&mut self, forest: &mut Forest, at: Extent) -> Extent {
        let expansion = at.expansion.map_or(self.own_use, |inner| {
            self.inner_uses.get(&inner).copied().unwrap_or_else(|| {
                let (name, used) = forest.uses[inner.index()];
                let used = with_stack(|| self.extent(forest, used));
                forest.visits += 1;
                forest.uses.push((name, used));
                *self.inner_uses.entry(inner).or_insert(Ordinal::at(forest.uses.len() - 1))
            })
        });
        Extent { expansion: Some(expansion), ..at }
    }
}
