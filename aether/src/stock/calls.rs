//! The calls of dependent functions whose types the stock compiler instantiates wrongly.

use super::Stock;
use super::expressions::Walk;
use super::needs::{Ground, Need};
use crate::blocks::{DefId, DefKind, ExprId, ExprKind};
use crate::core::{Field, Telescope, Term, TermId, TermList};
use crate::problem::{Obstacle, Problem};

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

    /// The call whose callee is `callee`, if it leaves out an argument whose default names another parameter, and the
    /// place of that argument. The stock compiler copies a default into the call as it stands.
    pub(super) fn unbound_default(&self, callee: ExprId, map: TermId) -> Option<(ExprId, usize)> {
        let (engine, program) = (&*self.engine, &self.engine.program);
        let Term::Map { parameters, .. } = engine.terms.get(map) else { return None };
        let parameters = engine.terms.telescope(parameters);
        let slots = &program.blocks[parameters.binder?].slots;
        let is_open = |field: &Field| {
            field.default.is_some_and(|own| slots.iter().any(|&id| engine.names_directly(own, id)))
        };
        parameters.fields.iter().find(|field| is_open(field))?;
        let (call, given) =
            (callee.0..program.exprs.len() as u32).map(ExprId).find_map(|site| {
                match program.exprs[site].kind {
                    ExprKind::Apply { callee: own, arguments } if own == callee => {
                        Some((site, program.list(arguments)))
                    }
                    _ => None,
                }
            })?;
        let arranged = engine.arrange(&parameters, &given)?;
        Some((
            call,
            parameters
                .fields
                .iter()
                .zip(arranged)
                .position(|(field, given)| given.is_none() && is_open(field))?,
        ))
    }

    pub(super) fn serve_defaults(
        &mut self,
        callee: ExprId,
        map: TermId,
        arguments: TermList,
        walk: &mut Walk,
    ) {
        let Some((call, place)) = self.plan.and_then(|_| self.unbound_default(callee, map)) else { return };
        let value = self.engine.terms.list(arguments)[place];
        match self.engine.is_stable(value) {
            true => walk.need(call, Need::Defaults { map, arguments }),
            false => walk
                .needs
                .obstacles
                .push(self.engine.rejected(Problem::CannotExport(Obstacle::RepeatedEffect(value)))),
        }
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
