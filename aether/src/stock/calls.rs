//! The calls of dependent functions whose types the stock compiler instantiates wrongly.

use super::Stock;
use super::needs::Ground;
use crate::blocks::{DefId, DefKind, ExprId, ExprKind};
use crate::core::{Field, Telescope, Term, TermId, TermList};

impl Stock<'_, '_> {
    /// The pretends that a callee of type `map` needs at `arguments`, innermost first.
    pub(super) fn callee_pretends(
        &mut self,
        callee: ExprId,
        map: TermId,
        arguments: TermList,
        is_unfolded: bool,
    ) -> Vec<Ground> {
        let Term::Map { parameters, result } = self.engine.terms.get(map) else { return Vec::new() };
        let (parameters, arguments) =
            (self.engine.terms.telescope(parameters), self.engine.terms.list_vec(arguments));
        let is_literal = matches!(self.engine.program.exprs[callee].kind, ExprKind::Lambda(_));
        let (mut grounds, mut general) = (Vec::new(), map);
        if !is_unfolded && (is_literal || self.captures_name(callee, map, &parameters, &arguments)) {
            grounds.push(Ground::Respelling { from: map, to: map });
        }
        if self.category_depends_forwards(&parameters) {
            general = self.instance_of_map(&parameters, result, &arguments, true);
            grounds.push(Ground::Instance { general: map, instance: general });
        }
        // A callee whose type reads a union once its arguments are put in is called at that type, erased.
        if self.plan.is_some() {
            let instance = self.instance_of_map(&parameters, result, &arguments, false);
            grounds.extend(self.reads_union(instance).then_some(Ground::Instance { general, instance }));
        }
        grounds
    }

    /// The stock compiler takes a variable in a function's type for the parameter of the same name. Under a
    /// `pretend` the parameter gets a new name.
    fn captures_name(
        &self,
        callee: ExprId,
        map: TermId,
        parameters: &Telescope,
        arguments: &[TermId],
    ) -> bool {
        let Some(binder) = parameters.binder.filter(|&binder| self.engine.program.is_own(binder)) else {
            return false;
        };
        let definitions = &self.engine.program.definitions;
        let captures = |id: DefId, (field, &argument): (&Field, &TermId)| {
            field.depended_upon
                && field.name == definitions[id].name
                && self.engine.terms.get(argument) != Term::Variable(id)
        };
        let site = self.engine.program.exprs[callee].block;
        self.engine.terms.any(map, |term| match term {
            Term::Variable(id)
                if definitions[id].block != binder && definitions[id].kind == DefKind::Parameter =>
            {
                self.engine.program.encloses(definitions[id].block, site)
                    && parameters.fields.iter().zip(arguments).any(|pair| captures(id, pair))
            }
            _ => false,
        })
    }

    /// Whether a parameter's `with` mentions a later parameter, which the stock compiler does not substitute.
    fn category_depends_forwards(&self, parameters: &Telescope) -> bool {
        let Some(binder) = parameters.binder else { return false };
        parameters.fields.iter().enumerate().any(|(index, field)| {
            matches!(self.engine.terms.get(field.ty), Term::With(_))
                && self.engine.program.blocks[binder].slots[index + 1..]
                    .iter()
                    .any(|&later| self.engine.names_directly(field.ty, later))
        })
    }

    /// The type of a function at these arguments. With `widen`, a parameter that is a domain takes any.
    fn instance_of_map(
        &mut self,
        parameters: &Telescope,
        result: TermId,
        arguments: &[TermId],
        widen: bool,
    ) -> TermId {
        let mut fields = parameters.fields.clone();
        for field in &mut fields {
            field.ty = if widen && self.engine.is_category(field.ty) {
                TermId::TYPE
            } else {
                self.engine.instantiate(field.ty, parameters.binder, arguments)
            };
            field.depended_upon = false;
        }
        let result = self.engine.instantiate(result, parameters.binder, arguments);
        let parameters = self.engine.terms.intern_telescope(Telescope { binder: None, fields });
        self.engine.term(Term::Map { parameters, result })
    }
}
