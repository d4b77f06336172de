//! A call that fits no meaning as it is written may leave out every parameter that a later one's type mentions.
//!
//! Those are solved from the types of the other arguments. That only proposes: they are written into the program, which is
//! then checked again.

use super::Engine;
use super::readings::{Reading, Readings};
use super::typed::Decision;
use crate::blocks::{ExprId, ExprKind};
use crate::core::{Binding, Checked, LiteralType, Telescope, Term, TermId, TermVec};
use crate::names::Name;
use crate::problem::Problem;

/// How many choices among the types of the arguments are tried.
const CHOICES: usize = 64;
/// How many pairs of types one call opens.
const PAIRS: u32 = 200;
/// A size of more terms than this is written as it evaluates.
const LONG_SIZE: u32 = 24;
/// The exponents that are tried for an unknown one.
const EXPONENTS: u32 = 63;

/// The search for the arguments of one call.
struct Search {
    unknowns: Vec<TermId>,
    solved: Vec<Binding>,
    /// Sizes that are to be equal, and whether they are machine integers.
    equations: Vec<([TermId; 2], bool)>,
    pairs_left: u32,
}

impl Engine<'_> {
    /// Whether each of the `parameters` is implied.
    pub fn implied_among(&self, parameters: &Telescope) -> Vec<bool> {
        let slots = parameters.binder.map_or(&[][..], |binder| &self.program.blocks[binder].slots);
        let is_implied = |place: usize| {
            slots.get(place).is_some_and(|&own| {
                parameters.fields[place + 1..].iter().any(|later| self.names_directly(later.ty, own))
            })
        };
        (0..parameters.fields.len()).map(is_implied).collect()
    }

    /// The calls of `callees` that leave out what is implied. Gives nothing if none has so many other parameters.
    pub(super) fn implied_calls(
        &mut self,
        site: ExprId,
        callees: &[Reading],
        arguments: &[ExprId],
    ) -> Option<Checked<Readings>> {
        let block = self.program.exprs[site].block;
        let is_keyword = |&own: &ExprId| matches!(self.program.exprs[own].kind, ExprKind::Keyword { .. });
        if !self.program.is_own(block)
            || arguments.iter().any(is_keyword)
            || self.unknown_in_scope(block).is_some()
        {
            return None;
        }
        let mut outcomes = Vec::new();
        for &callee in callees {
            let Ok(Some((parameters, _, map))) = self.map_shape(callee.ty) else { continue };
            let implied = self.implied_among(&parameters);
            if implied.contains(&true) && implied.iter().filter(|&&own| !own).count() == arguments.len() {
                outcomes.push(self.implied_call(site, callee, map, &implied, arguments));
            }
        }
        (!outcomes.is_empty()).then(|| self.gather(site, outcomes))
    }

    fn implied_call(
        &mut self,
        site: ExprId,
        callee: Reading,
        map: TermId,
        implied: &[bool],
        arguments: &[ExprId],
    ) -> Checked<Readings> {
        let Some((parameters, result, _)) = self.map_shape(map)? else { return Ok(Readings::new()) };
        let variables = self.open(&parameters);
        let types: TermVec = parameters
            .fields
            .iter()
            .map(|own| self.instantiate(own.ty, parameters.binder, &variables))
            .collect();
        let unknowns: Vec<TermId> =
            variables.iter().zip(implied).filter(|own| *own.1).map(|own| *own.0).collect();
        let patterns = types.iter().zip(implied).filter(|own| !*own.1).map(|own| *own.0);
        let mut choices: Vec<Vec<[TermId; 2]>> = vec![Vec::new()];
        for (pattern, &argument) in patterns.zip(arguments) {
            // An argument that has a type only where one is wanted tells nothing.
            let Some(Ok(readings)) = self.has_unknown(pattern, &unknowns).then(|| self.infer(argument))
            else {
                continue;
            };
            let extended = choices
                .iter()
                .flat_map(|earlier| readings.iter().map(|own| [&earlier[..], &[[pattern, own.ty]]].concat()));
            choices = extended.take(CHOICES).collect();
        }
        let (mut solutions, mut unsolved): (Vec<TermVec>, _) = (Vec::new(), None);
        for pairs in choices {
            let mut search = Search {
                unknowns: unknowns.clone(),
                solved: Vec::new(),
                equations: Vec::new(),
                pairs_left: PAIRS,
            };
            self.solve(&mut search, &pairs, &variables, &types);
            let values: TermVec = variables.iter().map(|&own| self.substitute(own, &search.solved)).collect();
            match (0..values.len()).find(|&place| {
                implied[place]
                    && (self.has_unknown(values[place], &variables) || !self.is_stable(values[place]))
            }) {
                Some(place) if self.has_unknown(values[place], &variables) => {
                    unsolved = Some(Problem::Unsolved(parameters.fields[place].name))
                }
                Some(place) => unsolved = Some(Problem::Unstable(values[place])),
                None if !solutions.contains(&values) => solutions.push(values),
                None => {}
            }
        }
        if let (Some(problem), []) = (unsolved, &solutions[..]) {
            // An argument's own error says more.
            for &own in arguments {
                match self.infer(own) {
                    Err(failure)
                        if failure.site != Some(own) || matches!(failure.problem, Problem::Unsolved(_)) =>
                    {
                        return Err(failure);
                    }
                    _ => {}
                }
            }
            return Err(self.rejected(problem));
        }
        let outcomes: Vec<Checked<Readings>> = solutions
            .into_iter()
            .map(|mut values| {
                let (mut trail, mut given) = (callee.trail, arguments.iter());
                for (place, field) in parameters.fields.iter().enumerate() {
                    let wanted = self.instantiate(field.ty, parameters.binder, &values);
                    if implied[place] {
                        let (term, ty) = (values[place], self.type_of(values[place])?);
                        self.fit_all(site, &[Reading::new(term, ty)], wanted)?;
                    } else if let Some(&argument) = given.next() {
                        let readings = self.check_argument(argument, wanted)?;
                        let reading = self.choose(argument, readings)?;
                        (values[place], trail) = (reading.term, self.join(trail, reading.trail));
                    }
                }
                let (arguments, ty) =
                    (self.terms.intern_list(&values), self.instantiate(result, parameters.binder, &values));
                let call = Reading {
                    term: self.term(Term::Apply { callee: callee.term, arguments }),
                    ty,
                    trail: trail.choosing(site, (callee.term, arguments)),
                };
                Ok(Readings::from_elem(self.deciding(call, site, Decision::Implied { map, arguments }), 1))
            })
            .collect();
        self.gather(site, outcomes)
    }

    fn has_unknown(&self, term: TermId, unknowns: &[TermId]) -> bool {
        unknowns
            .iter()
            .any(|&own| matches!(self.terms.get(own), Term::Variable(id) if self.mentions(term, id)))
    }

    /// Makes each of the `pairs` of types equal, and then gives each solved parameter the type that `types` has for it.
    fn solve(&mut self, search: &mut Search, pairs: &[[TermId; 2]], variables: &[TermId], types: &[TermId]) {
        pairs.iter().for_each(|&pair| self.match_types(pair, search));
        self.solve_equations(search);
        for (&variable, &ty) in variables.iter().zip(types).rev() {
            let value = self.substitute(variable, &search.solved);
            if self.has_unknown(value, variables) || !self.has_unknown(ty, &search.unknowns) {
                continue;
            }
            let found: Vec<TermId> = match self.is_category(ty) {
                true => self
                    .exports_of(value)
                    .map(|view| view.members.ancestors.iter().map(|own| own.0).collect())
                    .unwrap_or_default(),
                false => Vec::from_iter(self.type_of(value)),
            };
            let alike: Vec<TermId> = found
                .into_iter()
                .filter(|&own| !self.is_category(ty) || self.head(own) == self.head(ty))
                .collect();
            if let [only, others @ ..] = &alike[..]
                && others.iter().all(|own| own == only)
            {
                self.match_types([ty, *only], search);
                self.solve_equations(search);
            }
        }
    }

    fn settle_unknown(&mut self, unknown: TermId, value: TermId, search: &mut Search) {
        let Term::Variable(id) = self.terms.get(unknown) else { return };
        // Written as it stands, a size could double at each call of a nest.
        let is_long =
            self.terms.size(value) > LONG_SIZE && self.is_stable(value) && self.integer_sort(value).is_some();
        let value = if is_long { self.briefly_shaped(value).unwrap_or(value) } else { value };
        search.unknowns.retain(|&own| own != unknown);
        for place in 0..search.solved.len() {
            search.solved[place].1 = self.substitute(search.solved[place].1, &[(id, value)]);
        }
        search.solved.push((id, value));
    }

    /// Finds what the unknowns in `pattern` must be for it to equal `found`.
    fn match_types(&mut self, [pattern, found]: [TermId; 2], search: &mut Search) {
        let pattern = self.substitute(pattern, &search.solved);
        if search.pairs_left == 0 || !self.has_unknown(pattern, &search.unknowns) {
            return;
        }
        search.pairs_left -= 1;
        if search.unknowns.contains(&pattern) {
            return self.settle_unknown(pattern, found, search);
        }
        if let Some(sort) = self.integer_sort(pattern) {
            return search.equations.push(([pattern, found], sort == Name::MACHINE_INTEGER));
        }
        if !self.match_parts([pattern, found], search) {
            let shapes = [pattern, found].map(|own| self.briefly_shaped(own).unwrap_or(own));
            if shapes != [pattern, found] {
                self.match_types(shapes, search);
            }
        }
    }

    /// Matches two terms of one form part by part. Says whether they have one.
    fn match_parts(&mut self, [pattern, found]: [TermId; 2], search: &mut Search) -> bool {
        let is_alike = match (self.terms.get(pattern), self.terms.get(found)) {
            (Term::Apply { .. }, Term::Apply { .. }) => {
                match [pattern, found].map(|own| self.terms.get(self.terms.spine(own).0)) {
                    [Term::Export { name: a, .. }, Term::Export { name: b, .. }] => a == b,
                    [ours, theirs] => ours == theirs,
                }
            }
            (Term::Compound(kind, _), Term::Compound(other, _)) => kind == other,
            (Term::Export { name: a, .. }, Term::Export { name: b, .. }) => a == b,
            (ours, theirs) => matches!(
                (ours, theirs),
                (Term::Map { .. }, Term::Map { .. }) | (Term::Values(_), Term::Values(_))
            ),
        };
        let (ours, theirs) = (self.terms.children(pattern), self.terms.children(found));
        let is_alike = is_alike && ours.len() == theirs.len();
        ours.into_iter()
            .zip(theirs)
            .filter(|_| is_alike)
            .for_each(|pair| self.match_types(pair.into(), search));
        is_alike
    }

    /// Solves one equation for one unknown, for as long as it can. One solution may mention the unknown of the next.
    fn solve_equations(&mut self, search: &mut Search) {
        let mut place = 0;
        while let Some(&(sides, machine)) = search.equations.get(place) {
            let sides = sides.map(|own| self.substitute(own, &search.solved));
            let solution = search.unknowns.clone().into_iter().find_map(|unknown| {
                let value = self.solved_for(unknown, sides, machine).ok().flatten();
                Some((unknown, value.or_else(|| self.exponent_for(unknown, sides))?))
            });
            match solution {
                Some((unknown, value)) => self.settle_unknown(unknown, value, search),
                None if self.is_power(sides[0]) && self.is_power(sides[1]) => {
                    _ = self.match_parts(sides, search)
                }
                None => {
                    place += 1;
                    continue;
                }
            }
            search.equations.remove(place);
            place = 0;
        }
    }

    fn is_power(&self, term: TermId) -> bool {
        matches!(self.terms.get(self.terms.spine(term).0), Term::Export { name, .. } if self.program.names.bytes(name) == b"^")
    }

    /// The one small exponent at which a power with a known base is a known number.
    fn exponent_for(&mut self, unknown: TermId, [pattern, found]: [TermId; 2]) -> Option<TermId> {
        let (Term::Variable(id), Term::Apply { arguments, .. }) =
            (self.terms.get(unknown), self.terms.get(pattern))
        else {
            return None;
        };
        let &[base, exponent] = self.terms.list(arguments) else { return None };
        if !self.is_power(pattern) || self.mentions(base, id) || !self.mentions(exponent, id) {
            return None;
        }
        let is_word =
            self.known_type(id).is_some_and(|ty| self.library_head(ty) == Some(Name::MACHINE_INTEGER));
        let fitting: Vec<TermId> = (0..EXPONENTS)
            .filter_map(|number| {
                let text = self.program.names.intern(number.to_string().as_bytes());
                let value = self.term(Term::Literal(
                    if is_word { LiteralType::Machine } else { LiteralType::Integer },
                    text,
                ));
                let power = self.substitute(pattern, &[(id, value)]);
                self.separately(None, |this| this.are_known_equal(power, found)).then_some(value)
            })
            .collect();
        if let [only] = fitting[..] { Some(only) } else { None }
    }
}
