//! Calls. The arguments and the result are asserted at the function's own type, and at each type that it is used at.

use super::Oracle;
use super::ending::{Obstacle, Ran, Role, Shape, Stop};
use super::frames::Env;
use super::value::Value;
use crate::core::{Term, TermId, TermList};

/// How deeply the calls of a checked run may nest. A tail call counts, since its result is asserted too.
pub const CALL_DEPTH: u32 = 250_000;

impl Oracle<'_, '_> {
    #[inline(never)]
    pub(super) fn apply(&mut self, call: TermId, callee: TermId, arguments: TermList, env: &Env) -> Ran {
        let callee = self.evaluate(callee, env)?;
        let parameters = self.signature_of(callee.plain()).and_then(|(map, _)| match self.term(map) {
            Term::Map { parameters, .. } => Some(self.engine.terms.telescope(parameters)),
            _ => None,
        });
        let mut values = Vec::new();
        for (index, argument) in self.engine.terms.list_vec(arguments).into_iter().enumerate() {
            let parameter = parameters.as_ref().and_then(|own| own.fields.get(index));
            let is_named_type = parameter.is_some_and(|own| own.ty == TermId::TYPE)
                && matches!(self.term(argument), Term::Apply { .. } | Term::Variable(_));
            values.push(if is_named_type {
                self.postpone(argument, env)
            } else {
                self.evaluate(argument, env)?
            });
        }
        self.instances.last_call = Some(call);
        self.call(&callee, values)
    }

    /// The type that a function was last known at.
    pub(super) fn signature_of(&self, function: &Value) -> Option<(TermId, Env)> {
        match function {
            Value::Guarded(guarded) => Some((guarded.map, guarded.env.clone())),
            Value::Closure(lambda, env) => match self.term(*lambda) {
                Term::Lambda { signature, .. } => Some((signature, env.clone())),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn call(&mut self, callee: &Value, mut arguments: Vec<Value>) -> Ran {
        match callee.bare() {
            Value::Closure(lambda, env) => {
                let Term::Lambda { binder, signature, body } = self.term(*lambda) else {
                    return Err(Stop::Unsure);
                };
                self.spend()?;
                if self.depth >= CALL_DEPTH {
                    return Err(Obstacle::TooDeep.into());
                }
                let promised = self.assert_arguments(callee, signature, env, &mut arguments)?;
                let frame = Some(self.new_frame(binder, env, &arguments));
                self.depth += 1;
                let outcome = self.evaluate(body, &frame);
                self.depth -= 1;
                match outcome {
                    Ok(domain) if matches!(self.term(body), Term::Add(_)) => Ok(domain),
                    Ok(result) => self.assert_result(result, promised),
                    Err(Stop::Break | Stop::Iterate | Stop::Goto(_) | Stop::Return(_)) => {
                        Err(Obstacle::Statement.into())
                    }
                    Err(stop) => Err(stop),
                }
            }
            Value::Guarded(guarded) => {
                let promised = self.assert_arguments(callee, guarded.map, &guarded.env, &mut arguments)?;
                let result = self.call(&guarded.function, arguments)?;
                self.assert_result(result, promised)
            }
            Value::Primitive(name, domain) => self.primitive(domain, *name, &arguments),
            Value::Axiom(id, earlier, ty) => {
                let Value::Structure(map, env) = &**ty else { return Ok(Value::Unknown) };
                let (result, env) = self.assert_arguments(callee, *map, env, &mut arguments)?;
                let ty = self.observe(result, &env);
                self.axiom_at(*id, [earlier.to_vec(), arguments].concat(), ty)
            }
            Value::Unknown => Ok(Value::Unknown),
            _ => Err(self.wrong_shape(callee, Shape::Function)),
        }
    }

    /// Gives the type of the result at these arguments.
    #[inline(never)]
    fn assert_arguments(
        &mut self,
        callee: &Value,
        map: TermId,
        env: &Env,
        arguments: &mut Vec<Value>,
    ) -> Ran<(TermId, Env)> {
        let Term::Map { parameters, result } = self.term(map) else { return Err(Stop::Unsure) };
        let parameters = self.engine.terms.telescope(parameters);
        let (wanted, given) = (parameters.fields.len(), arguments.len());
        // One `Cross` stands for several values, and the other way round.
        if wanted == 1 && given != 1 {
            *arguments = vec![Value::several(std::mem::take(arguments))];
        } else if let (true, [only]) = (wanted != 1, &arguments[..])
            && let Some(components) = only.components()
        {
            *arguments = components;
        }
        if arguments.len() != wanted {
            return Err(self.wrong_shape(callee, Shape::Arguments(given)));
        }
        let env = self.binding(parameters.binder, env, arguments);
        for (argument, parameter) in arguments.iter_mut().zip(&parameters.fields) {
            *argument = self.assert(argument.clone(), parameter.ty, &env, Role::Argument)?;
        }
        Ok((result, env))
    }

    fn assert_result(&mut self, result: Value, (ty, env): (TermId, Env)) -> Ran {
        if ty == TermId::NO_VALUE { Ok(Value::Nothing) } else { self.assert(result, ty, &env, Role::Result) }
    }
}
