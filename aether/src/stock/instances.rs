//! When a compiled program makes a domain.
//!
//! It makes each domain that it imports from once, for the innermost function or `add` whose names the domain mentions.
//! It does so at the last definition among that block's own statements, and outside every branch, exit and generator.
//! In an `add` the types and the functions come before all other constants. So an argument may be read too early.

use super::Stock;
use crate::blocks::{
    BlockId, BlockKind, DefId, DefKind, Definition, ExprId, ExprKind, Guard, GuardId, Statement,
};
use crate::check::{Decision, ImportedUse};
use crate::core::{LiteralType, Term, TermId};
use crate::names::Name;
use rustc_hash::FxHashSet;

/// How many calls deep an argument is looked into.
const CALLS: usize = 4;

/// A use of an export whose domain is made too early.
#[derive(Clone, Copy)]
pub struct Hazard {
    pub site: ExprId,
    pub domain: TermId,
    pub before: Before,
}

/// What a domain is made before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Before {
    /// A constant that is defined below the function that uses the domain.
    Later(DefId),
    /// A constant in a branch, after an exit, or in the braces of another statement.
    Nested(DefId),
    /// A constant of an `add`, or a `local` one at the top level.
    Member(DefId),
    /// The test without which this argument may fail, or have no end.
    Test(GuardId, TermId),
    /// The `has` test from which this parameter has a type among its exports.
    Has(GuardId, DefId),
}

impl Stock<'_, '_> {
    /// Each way in which the verified units would get a domain too early.
    pub fn hazards(&mut self) -> Vec<Hazard> {
        let (mut hazards, mut seen) = (Vec::new(), FxHashSet::default());
        for unit in self.engine.units() {
            let (typed, terms) = (self.engine.typed(), &self.engine.terms);
            let program = &self.engine.program;
            let is_fixed = |id: DefId| {
                program.is_library(id)
                    || program.definitions[id].kind != DefKind::Constant
                    || program.add_defining(id).is_some()
            };
            let has_parts = |used: &ImportedUse| {
                used.is_conditional || !matches!(terms.get(used.domain), Term::Variable(id) if is_fixed(id))
            };
            let decisions = typed.findings(unit).decisions.iter().filter(|_| typed.is_verified(unit));
            let uses = decisions.filter_map(|&(site, decision)| match decision {
                Decision::Imported(used) if has_parts(&used) => Some((site, used)),
                _ => None,
            });
            let mut uses: Vec<_> = uses.collect();
            uses.sort_by_key(|own| own.0);
            for (site, used) in uses {
                let found = self.made_before(site, used.domain).or_else(|| self.tested_type(site, used));
                hazards.extend(found.filter(|&own| seen.insert(own)).map(|before| Hazard {
                    site,
                    domain: used.domain,
                    before,
                }));
            }
        }
        hazards
    }

    /// The types of an `add` that are computed before a constant that they name, whether they are imported or not.
    pub fn early_member_types(&mut self) -> Vec<Hazard> {
        let mut hazards = Vec::new();
        let units: Vec<_> =
            self.engine.units().filter(|&unit| self.engine.typed().is_verified(unit)).collect();
        for add in units
            .into_iter()
            .flat_map(|unit| self.engine.program.units[unit].adds.clone())
            .collect::<Vec<_>>()
        {
            for id in self.engine.program.blocks[add].slots.clone() {
                let (Some(site), Some(domain)) =
                    (self.engine.program.definitions[id].value, self.engine.known_body(id))
                else {
                    continue;
                };
                if matches!(self.engine.terms.get(domain), Term::Apply { .. }) && self.is_type(id) {
                    let mut named = self.names_in(domain, site);
                    named.retain(|&own| {
                        self.engine.program.definitions[own].block == add && self.is_value(own)
                    });
                    hazards.extend(named.into_iter().map(|own| Hazard {
                        site,
                        domain,
                        before: Before::Member(own),
                    }));
                }
            }
        }
        hazards
    }

    pub fn is_type(&mut self, id: DefId) -> bool {
        self.engine.known_type(id).is_some_and(|ty| self.engine.yields_types(ty))
    }

    /// Whether `id` is a constant, and neither a type nor a function.
    pub(super) fn is_value(&mut self, id: DefId) -> bool {
        self.engine.program.definitions[id].kind == DefKind::Constant
            && !self.engine.is_function_definition(id)
            && !self.is_type(id)
    }

    /// The program's own names in `term`, other than those that it binds.
    fn names_in(&self, term: TermId, site: ExprId) -> Vec<DefId> {
        let program = &self.engine.program;
        self.engine.terms.gather(term, |part| {
            let Term::Variable(id) = part else { return None };
            let block = program.definitions[id].block;
            (block != BlockId::LIBRARY && program.encloses(block, program.exprs[site].block)).then_some(id)
        })
    }

    /// A function's parameters and its locals are at one depth.
    fn depth(&self, block: BlockId) -> usize {
        let program = &self.engine.program;
        program.enclosing(block).filter(|&own| program.blocks[own].kind != BlockKind::Body).count()
    }

    fn made_before(&mut self, site: ExprId, domain: TermId) -> Option<Before> {
        let mut names = self.names_in(domain, site);
        let depth_of = |id: DefId| self.depth(self.engine.program.definitions[id].block);
        let level = names.iter().map(|&id| depth_of(id)).max()?;
        names.retain(|&id| depth_of(id) == level);
        names.sort_unstable();
        names
            .into_iter()
            .find_map(|id| self.lateness(id, site))
            .or_else(|| self.guarded_argument(site, domain, level))
    }

    fn lateness(&mut self, id: DefId, site: ExprId) -> Option<Before> {
        let program = &self.engine.program;
        let Definition { kind, block, local, ref exprs, .. } = program.definitions[id];
        let (is_later, is_above) = (site.0 < exprs.start, exprs.end <= site.0);
        let is_in_function = program.function_around(program.exprs[site].block) != Some(block);
        match program.blocks[block].kind {
            // What an `add` defines is there from the start.
            _ if kind != DefKind::Constant || program.add_defining(id).is_some() => None,
            BlockKind::Add | BlockKind::Defaults if is_later && self.engine.is_function_definition(id) => {
                (!self.is_type(id)).then_some(Before::Later(id))
            }
            BlockKind::Add | BlockKind::Defaults => {
                (is_in_function && self.is_value(id)).then_some(Before::Member(id))
            }
            BlockKind::Top | BlockKind::Body if is_later => Some(Before::Later(id)),
            BlockKind::Top | BlockKind::Body if is_above && self.is_in_branch(id) => Some(Before::Nested(id)),
            BlockKind::Top if is_above && local && self.is_passed_over(id, site) => {
                self.is_value(id).then_some(Before::Member(id))
            }
            BlockKind::Top | BlockKind::Body if is_above && self.is_passed_over(id, site) => {
                Some(Before::Nested(id))
            }
            _ => None,
        }
    }

    fn is_in_branch(&self, id: DefId) -> bool {
        let program = &self.engine.program;
        let Definition { block, guard, value, .. } = program.definitions[id];
        (guard != GuardId::NONE && program.definitions[program.guards[guard].condition].block == block)
            || value.is_some_and(|value| program.exprs[value].generator.is_some())
    }

    /// Whether the last plain definition above `site` is also above the constant `id`.
    fn is_passed_over(&self, id: DefId, site: ExprId) -> bool {
        let program = &self.engine.program;
        let Definition { block, ref exprs, .. } = program.definitions[id];
        let is_plain = |statement: &&Statement| match program.exprs[statement.expr].kind {
            ExprKind::Define(own) => !program.definitions[own].local,
            ExprKind::Statement(_) => false,
            _ => statement
                .exprs
                .clone()
                .any(|own| matches!(program.exprs[ExprId(own)].kind, ExprKind::Several { .. })),
        };
        let statements = &program.blocks[block].statements;
        let above = &statements[..statements.partition_point(|own| own.exprs.end <= site.0)];
        above.iter().rfind(is_plain).is_some_and(|last| last.exprs.end <= exprs.start)
    }

    /// An argument of `domain` that may need a test which stands inside the block at `level`.
    fn guarded_argument(&mut self, site: ExprId, domain: TermId, level: usize) -> Option<Before> {
        let program = &self.engine.program;
        let is_inside = |&guard: &GuardId| {
            let block = program.definitions[program.guards[guard].condition].block;
            self.depth(block) >= level
                && matches!(program.blocks[block].kind, BlockKind::Body | BlockKind::Where)
        };
        let guards: Vec<GuardId> =
            program.guard_chain(program.exprs[site].guard).take_while(is_inside).collect();
        let mut pending = Vec::from_iter((!guards.is_empty()).then_some(domain));
        while let Some(part) = pending.pop() {
            let is_domain = self.engine.constructed_by(part).is_some();
            match self.engine.terms.get(part) {
                Term::Apply { arguments, .. } if is_domain => {
                    pending.extend(self.engine.terms.list(arguments))
                }
                _ if self.cannot_fail(part) => {}
                _ => {
                    let mut names = self.names_in(part, site);
                    names.retain(|&id| self.engine.program.definitions[id].block != BlockId::TOP);
                    let bears = |&guard: &GuardId| {
                        let test = self.engine.known_body(self.engine.program.guards[guard].condition);
                        test.is_some_and(|test| {
                            !self.engine.tests_category(test)
                                && !self.branches_on(part, test)
                                && self.names_in(test, site).iter().any(|id| names.contains(id))
                        })
                    };
                    let bearing: Vec<GuardId> = guards.iter().copied().filter(bears).collect();
                    let (program, places) = (
                        &self.engine.program,
                        if bearing.is_empty() { Vec::new() } else { self.places_written(site, part) },
                    );
                    let encloses = |guard: &GuardId| {
                        places.iter().any(|&own| program.guard_chain(own).any(|own| own == *guard))
                    };
                    // What a program writes in a type outside every test, it claims to need no test for.
                    let is_guarded = |&own: &GuardId| {
                        own != GuardId::NONE
                            && self.depth(program.definitions[program.guards[own].condition].block) >= level
                    };
                    if let Some(guard) = bearing.into_iter().find(encloses)
                        && places.iter().all(is_guarded)
                    {
                        return Some(Before::Test(guard, part));
                    }
                }
            }
        }
        None
    }

    /// The values that a test around `site` is about, and without which making `domain` may fail or have no end.
    pub fn tested_arguments(&mut self, site: ExprId, domain: TermId) -> Vec<DefId> {
        let program = &self.engine.program;
        let tests = program
            .guard_chain(program.exprs[site].guard)
            .filter_map(|own| self.engine.known_body(program.guards[own].condition));
        let tested: Vec<DefId> = tests.flat_map(|test| self.names_in(test, site)).collect();
        let mut names = self.names_in(domain, site);
        names.sort_unstable();
        names.dedup();
        names.retain(|&id| {
            tested.contains(&id) && self.engine.program.definitions[id].kind == DefKind::Parameter
        });
        names.retain(|&id| !self.is_type(id));
        if names.is_empty() || self.engine.program.exprs[site].in_type || self.cannot_fail(domain) {
            Vec::new()
        } else {
            names
        }
    }

    /// Whether `term` is a chain of `if`s, one of which makes `test` itself.
    fn branches_on(&self, term: TermId, test: TermId) -> bool {
        matches!(self.engine.terms.get(term), Term::If { condition, then, otherwise, .. }
            if condition == test || self.branches_on(then, test) || self.branches_on(otherwise, test))
    }

    /// The branches in which the unit of `site` has `term` in a type.
    fn places_written(&self, site: ExprId, term: TermId) -> Vec<GuardId> {
        let program = &self.engine.program;
        let typings = self.engine.typed().findings(program.exprs[site].unit).typings();
        let sites = typings.into_iter().filter(|own| own.1.term == term).map(|own| program.exprs[own.0]);
        sites.filter(|expr| expr.in_type).map(|expr| expr.guard).collect()
    }

    /// `if tests then value else 0`, for the integer constant `id`. It is computed only where the definition would be.
    pub fn under_own_tests(&mut self, id: DefId) -> Option<TermId> {
        let (mut value, ty) = (self.engine.known_body(id)?, self.engine.known_type(id)?);
        let program = &self.engine.program;
        let Definition { block, guard, ref exprs, .. } = program.definitions[id];
        let guards: Vec<Guard> = (program.guard_chain(guard).map(|own| program.guards[own]))
            .take_while(|own| program.definitions[own.condition].block == block)
            .collect();
        let is_opposed = |other: GuardId| {
            let other = program.guards[other];
            guards.iter().any(|own| own.condition == other.condition && own.outcome != other.outcome)
        };
        let first = program.blocks[block].statements.first()?.exprs.start;
        let may_be_skipped = (first..exprs.start).map(|site| program.exprs[ExprId(site)]).any(|expr| {
            matches!(
                expr.kind,
                ExprKind::Return { .. } | ExprKind::Goto(_) | ExprKind::Break | ExprKind::Iterate
            ) && program.function_around(expr.block) == program.function_around(block)
                && !program.guard_chain(expr.guard).any(is_opposed)
        });
        if may_be_skipped || guards.is_empty() {
            return None;
        }
        let otherwise =
            [(Name::INTEGER, LiteralType::Integer), (Name::MACHINE_INTEGER, LiteralType::Machine)]
                .into_iter()
                .find(|own| self.engine.library_type(own.0) == ty)
                .map(|own| self.engine.term(Term::Literal(own.1, Name::ZERO)))?;
        for guard in guards {
            let condition = self.engine.known_body(guard.condition)?;
            let (then, otherwise) = if guard.outcome { (value, otherwise) } else { (otherwise, value) };
            value = self.engine.term(Term::If { condition, then, otherwise, ty });
        }
        self.engine.is_stable(value).then_some(value)
    }

    /// Whether computing `term` is sure to give a value, and does nothing else.
    pub fn cannot_fail(&mut self, term: TermId) -> bool {
        self.engine.is_stable(term) && self.always_ends(term, &mut Vec::new())
    }

    fn always_ends(&self, term: TermId, callers: &mut Vec<DefId>) -> bool {
        let (engine, terms) = (&*self.engine, &self.engine.terms);
        let is_safe = match terms.get(term) {
            Term::Variable(_) | Term::Literal(..) | Term::Boolean(_) | Term::Type | Term::With(_) | Term::Add(_) => return true,
            Term::Map { .. } | Term::Compound(..) | Term::Lambda { .. } | Term::Export { .. } => return true,
            Term::If { .. } | Term::Junction { .. } | Term::Not(_) | Term::Has { .. } | Term::Pretend { .. } => true,
            Term::Apply { .. } if engine.constructed_by(term).is_some() => true,
            Term::Apply { callee, arguments } => match (terms.get(callee), terms.list(arguments)) {
                (Term::Export { domain, name, .. }, operands) if engine.library_head(domain).is_some() => match engine.program.names.bytes(name) {
                    b"quo" | b"rem" | b"mod" | b"^" => operands.last().is_some_and(|&last| matches!(terms.get(last), Term::Literal(LiteralType::Integer | LiteralType::Machine, text) if text != Name::ZERO)),
                    b"/" | b"inv" | b"first" | b"rest" | b"apply" | b"factorial" | b"retract" | b"divide" => false,
                    _ => true,
                },
                (Term::Variable(id), _) if !callers.contains(&id) && callers.len() < CALLS => {
                    callers.push(id);
                    let body = engine.known_body(id).map(|body| terms.get(body));
                    let ends = matches!(body, Some(Term::Lambda { body, .. }) if self.always_ends(body, callers));
                    callers.pop();
                    ends
                }
                _ => false,
            },
            _ => false,
        };
        is_safe
            && terms
                .children(term)
                .into_iter()
                .all(|part| ast_import::with_stack(|| self.always_ends(part, callers)))
    }

    /// Types are read before any test, so one that a parameter exports only by a `has` is not found.
    fn tested_type(&mut self, site: ExprId, used: ImportedUse) -> Option<Before> {
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        let (Term::Variable(parameter), true) =
            (terms.get(used.domain), used.is_conditional && program.exprs[site].in_type)
        else {
            return None;
        };
        let guard = program.guard_chain(program.exprs[site].guard).find(|&guard| {
            let (own, test) = (program.guards[guard], program.guards[guard].condition);
            own.outcome
                && program.blocks[program.definitions[test].block].kind == BlockKind::Body
                && self.engine.known_body(test).is_some_and(
                    |test| matches!(terms.get(test), Term::Has { domain, .. } if domain == used.domain),
                )
        })?;
        self.engine.yields_types(used.ty).then_some(Before::Has(guard, parameter))
    }

    /// The constants with no type in the functions of an `add`. The compiler would type them before it knows the
    /// exports, and then find each export twice.
    pub fn untyped_locals(&mut self) -> Vec<DefId> {
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        let has_self =
            |term| matches!(term, Term::Variable(id) if program.definitions[id].kind == DefKind::SelfDomain);
        let is_untyped = |&id: &DefId| {
            let own = &program.definitions[id];
            own.kind == DefKind::Constant
                && !own.declared
                && program.blocks[own.block].kind == BlockKind::Body
                && own.value.is_some_and(|value| {
                    !matches!(program.exprs[value].kind, ExprKind::Lambda(_) | ExprKind::Component { .. })
                })
                && self.engine.known_type(id).is_some_and(|ty| terms.any(ty, has_self))
        };
        let units = self.engine.units().filter(|&unit| self.engine.typed().is_verified(unit));
        let mut found: Vec<DefId> =
            units.flat_map(|unit| &program.units[unit].definitions).copied().filter(is_untyped).collect();
        found.retain(|&id| self.is_value(id));
        found
    }
}
