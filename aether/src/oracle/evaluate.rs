//! The value of each form of term.

use super::Oracle;
use super::control::Route;
use super::ending::{Obstacle, Ran, Role, Shape, Stop};
use super::frames::Env;
use super::value::Value;
use crate::core::{Term, TermId, TermList};
use crate::names::Name;
use crate::problem::Fault;

impl Oracle<'_, '_> {
    /// The value of an operand, in which a generator cannot be suspended.
    pub(super) fn evaluate(&mut self, term: TermId, env: &Env) -> Ran {
        match self.step(term, env, &mut Route::new()) {
            Err(Stop::Yield(_)) => Err(Obstacle::Statement.into()),
            outcome => outcome,
        }
    }

    /// Carries out `term`, from the place that `route` leads to.
    pub(super) fn step(&mut self, term: TermId, env: &Env, route: &mut Route) -> Ran {
        let mut outcome = ast_import::with_stack(|| self.control(term, env, route));
        if self.is_quiet() {
            return outcome;
        }
        if let Err(Stop::End(ending)) = &mut outcome {
            ending.pass_through(term, || self.function_of(env));
        }
        self.assert_conversions(term, env, outcome?)
    }

    pub(super) fn test(&mut self, term: TermId, env: &Env) -> Ran<bool> {
        let value = self.evaluate(term, env)?;
        if let Value::Boolean(outcome) = value.bare() {
            return Ok(*outcome);
        }
        let boolean = self.library_domain(Name::BOOLEAN);
        Err(self.wrong_type(&value, &boolean, Role::Test))
    }

    pub(super) fn evaluate_all(&mut self, terms: TermList, env: &Env) -> Ran<Vec<Value>> {
        self.engine.terms.list_vec(terms).into_iter().map(|term| self.evaluate(term, env)).collect()
    }

    /// The forms that hold no statements.
    #[inline(never)]
    pub(super) fn expression(&mut self, term: TermId, env: &Env) -> Ran {
        Ok(match self.term(term) {
            Term::Type | Term::Category | Term::Exit => Value::Sort(term),
            Term::Boolean(value) => Value::Boolean(value),
            Term::Literal(kind, text) => self.literal(kind, text)?,
            Term::Variable(id) => self.lookup(id, env)?,
            Term::Export { domain, name, ty } => self.export(term, domain, name, ty, env)?,
            Term::Spread { callee, values } => {
                let (callee, values) = (self.evaluate(callee, env)?, self.evaluate(values, env)?);
                self.call(&callee, values.components().unwrap_or_else(|| vec![values]))?
            }
            Term::Lambda { .. } => Value::Closure(term, env.clone()),
            Term::Map { .. } | Term::Compound(..) => Value::Structure(term, env.clone()),
            Term::With(_) | Term::ExportsOf(_) => Value::Category(term, env.clone()),
            Term::Add(block) => Value::Domain(self.instantiate(block, env)),
            Term::Values(items) => Value::several(self.evaluate_all(items, env)?),
            Term::Construct { ty, fields } => self.construct(ty, fields, env)?,
            Term::Inject { ty, index, value } => self.inject(ty, index, value, env)?,
            Term::Select { from, index, label } => {
                self.evaluate(from, env).and_then(|whole| self.select(&whole, index, label))?
            }
            Term::Case { value, index, .. } => {
                let union = self.evaluate(value, env)?;
                Value::Boolean(self.object_of(&union)?.tag.get() == index)
            }
            Term::Update { record, index, value } => {
                let (record, value) = (self.evaluate(record, env)?, self.evaluate(value, env)?);
                self.update(&record, index, value)?
            }
            Term::Junction { conjunction, left, right } if self.test(left, env)? == conjunction => {
                Value::Boolean(self.test(right, env)?)
            }
            Term::Junction { conjunction, right, .. } => {
                self.pass_over(right, env, true);
                Value::Boolean(!conjunction)
            }
            Term::Not(operand) => Value::Boolean(!self.test(operand, env)?),
            Term::Has { domain, category } => {
                let (domain, category) = (self.evaluate(domain, env)?, self.evaluate(category, env)?);
                if let Value::Category(..) = domain {
                    return Err(self.wrong_shape(&domain, Shape::Domain));
                }
                Value::Boolean(self.has(&domain, &category)?.ok_or(Obstacle::UndecidedHas)?)
            }
            Term::Pretend { value, ty, .. } => {
                self.evaluate(value, env).and_then(|value| self.pretend(&value, ty, env))?
            }
            Term::Instance { term, bindings } => {
                let env = self.instance_env(term, &self.engine.terms.bindings(bindings), env)?;
                self.evaluate(term, &env)?
            }
            Term::Generate { body, ty } => self.generate(body, ty, env),
            Term::Advance(generator) => {
                Value::Boolean(self.evaluate(generator, env).and_then(|own| self.advance(&own))?)
            }
            Term::Current { generator, ty } => {
                let value = self.evaluate(generator, env).and_then(|own| self.current(&own))?;
                self.assert(value, ty, env, Role::Element)?
            }
            statement => self.simple_statement(statement, env)?,
        })
    }

    fn simple_statement(&mut self, statement: Term, env: &Env) -> Ran {
        Err(match statement {
            Term::Define(id) => return self.define(id, env).map(|()| Value::Nothing),
            Term::Assert(test) => {
                if self.body(test).and_then(|condition| self.test(condition, env))? {
                    return Ok(Value::Nothing);
                }
                Stop::from(Fault::FailedAssertion).at(self.engine.program.definitions[test].position)
            }
            Term::Throw(exception) => Stop::Throw(self.evaluate(exception, env)?),
            Term::Return(value) => Stop::Return(self.evaluate(value, env)?),
            Term::Goto(label) => Stop::Goto(label),
            Term::Break => Stop::Break,
            Term::Iterate => Stop::Iterate,
            Term::Never => Fault::ReachedNever.into(),
            Term::Compiled => Obstacle::Statement.into(),
            _ => Obstacle::UnknownValue.into(),
        })
    }
}
