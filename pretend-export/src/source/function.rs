//! Prints functions, undoing the compiler's expansion of `f(x: A): B == ...` where it would redo it exactly.

use super::grammar::{Level, Slot};
use super::printer::Printer;
use ast_import::{NodeId, Style, Tag, with_stack};

/// A definition that the compiler expanded from `name(parameters)...: result == body where context`.
pub struct Function {
    name: NodeId,
    first_parameters: Vec<NodeId>,
    /// The further parameter lists of a curried function.
    later_parameters: Vec<Vec<NodeId>>,
    result: NodeId,
    body: NodeId,
    context: Option<NodeId>,
}

impl Printer<'_> {
    pub fn lambda(&mut self, parameters: NodeId, result: NodeId, arrow: &str, body: NodeId, slot: Slot) {
        let tree = self.tree;
        // In `(x: T) +-> e` the compiler takes `T` for the result type.
        let needs_result = self.is_exact
            && matches!((tree.tag(parameters), tree.children(parameters)),
                (Tag::Comma, &[only]) if tree.tag(only) == Tag::Declare);
        self.form(Level::Binding, slot, |this, slot| {
            this.node(parameters, Slot::closed(Level::Logic));
            if needs_result || this.is_present(result) {
                this.annotation(result, Slot::ANY);
            }
            this.right_side(arrow, body, slot);
        });
    }

    /// Recognises a function definition, but only if the short form would expand to the same tree.
    pub fn function(&self, left: NodeId, right: NodeId) -> Option<Function> {
        let tree = self.tree;
        let (name, mut declared) = match (tree.tag(left), tree.children(left)) {
            (Tag::Declare, &[name, declared]) => (name, Some(declared)),
            _ => (left, None),
        };
        let (mut value, mut lists, mut last_result, mut context) = (right, Vec::new(), None, None);
        while let (Tag::Lambda, &[parameters, result, body]) = (tree.tag(value), tree.children(value)) {
            let parameters = (tree.tag(parameters) == Tag::Comma).then(|| tree.children(parameters))?;
            let agrees = match declared {
                Some(declared) => self.is_function_type(declared, parameters, result),
                None => !self.is_present(result),
            };
            if !agrees {
                return None;
            }
            lists.push(parameters.iter().map(|&p| self.written_parameter(p)).collect::<Option<Vec<_>>>()?);
            (declared, value, last_result) = (declared.and(Some(result)), body, Some(result));
            if let (1, Tag::Where, &[definitions, inner]) = (lists.len(), tree.tag(body), tree.children(body))
            {
                (context, value) = (Some(definitions), inner);
            }
        }
        let (Tag::Label, &[label, body]) = (tree.tag(value), tree.children(value)) else { return None };
        let result = last_result?;
        let would_gain_with = self.is_exact && self.gains_with(result, body);
        if self.identifier(label)? != self.identifier(name)? || would_gain_with {
            return None;
        }
        let first_parameters = lists.remove(0);
        let result = self.written_type(result, body);
        Some(Function { name, first_parameters, later_parameters: lists, result, body, context })
    }

    /// What to write for a parameter of the short form, which declares a bare name with an absent type.
    fn written_parameter(&self, parameter: NodeId) -> Option<NodeId> {
        match (self.tree.tag(parameter), self.tree.children(parameter)) {
            (Tag::Declare, &[name, ty]) if self.tree.tag(name) == Tag::Id && !self.is_present(ty) => {
                Some(name)
            }
            (Tag::Declare | Tag::Define, _) => Some(parameter),
            _ => None,
        }
    }

    /// Whether `declared` is `(parameters) -> result`.
    fn is_function_type(&self, declared: NodeId, parameters: &[NodeId], result: NodeId) -> bool {
        let tree = self.tree;
        let same = |a, b| tree.same_syntax(a, tree, b);
        let (Tag::Apply, &[arrow, from, to]) = (tree.tag(declared), tree.children(declared)) else {
            return false;
        };
        let from = if tree.tag(from) == Tag::Comma { tree.children(from) } else { &[from] };
        self.identifier(arrow) == Some(b"->")
            && self.is_present(result)
            && from.len() == parameters.len()
            && from.iter().zip(parameters).all(|(&a, &b)| same(a, b))
            && same(to, result)
    }

    pub fn function_definition(&mut self, function: &Function, slot: Slot) {
        let definition = |this: &mut Self, slot| {
            this.form(Level::Binding, slot, |this, slot| {
                let level = if function.later_parameters.is_empty() { Level::Logic } else { Level::Call };
                this.application(
                    function.name,
                    &function.first_parameters,
                    Style::Plain,
                    Slot::closed(level),
                );
                for parameters in &function.later_parameters {
                    this.list("(", ")", parameters);
                }
                if this.is_present(function.result) {
                    this.annotation(function.result, Slot::ANY);
                }
                this.right_side("==", function.body, slot);
            });
        };
        match function.context {
            None => definition(self, slot),
            Some(context) => self.with_context(context, slot, definition),
        }
    }

    /// What to write for the type of a definition of `value`: `C` where the compiler makes that `C with`.
    pub fn written_type(&self, ty: NodeId, value: NodeId) -> NodeId {
        match (self.tree.tag(ty), self.tree.children(ty)) {
            (Tag::With, &[base, body])
                if self.is_exact && !self.is_present(body) && self.gains_with(base, value) =>
            {
                base
            }
            _ => ty,
        }
    }

    /// Whether the compiler reads `name: ty == value` as `name: ty with == value`.
    fn gains_with(&self, ty: NodeId, value: NodeId) -> bool {
        let ty = self.uncommented(ty);
        matches!(self.tree.tag(ty), Tag::Id | Tag::Apply)
            && self.identifier(ty) != Some(b"Type")
            && self.may_yield_add(value)
    }

    fn may_yield_add(&self, value: NodeId) -> bool {
        let tree = self.tree;
        let value = self.uncommented(value);
        let leaves =
            |&statement: &NodeId| matches!(tree.tag(self.uncommented(statement)), Tag::Return | Tag::Exit);
        with_stack(|| match (tree.tag(value), tree.children(value)) {
            (Tag::Add, _) => true,
            (Tag::Exit | Tag::Return | Tag::Where, &[.., last]) => self.may_yield_add(last),
            (Tag::If, &[_, then, otherwise]) => self.may_yield_add(then) || self.may_yield_add(otherwise),
            (Tag::Sequence, [earlier @ .., last]) => {
                earlier.iter().filter(|s| leaves(s)).chain([last]).any(|&s| self.may_yield_add(s))
            }
            _ => false,
        })
    }

    fn uncommented(&self, node: NodeId) -> NodeId {
        crate::dump::uncommented(self.tree, node)
    }
}
