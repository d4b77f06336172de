//! Rule DepVec: arguments or fields, each against a type that may depend on the others.

use super::Engine;
use super::readings::{READINGS_PER_TYPE, Reading, Readings, Trail};
use crate::blocks::{DefId, ExprId, ExprKind};
use crate::core::{Binding, Checked, Field, Telescope, Term, TermId, TermVec};
use crate::problem::Problem;
use smallvec::{SmallVec, smallvec};

/// One way to type a list of arguments or fields.
#[derive(Clone)]
pub struct Arguments {
    pub terms: TermVec,
    pub trail: Trail,
}

/// The argument for each parameter, or nothing where its default is taken.
pub type Arranged = SmallVec<[Option<ExprId>; 8]>;

impl Engine<'_> {
    /// Matches arguments to parameters, by place and then by keyword.
    pub fn arrange(&self, parameters: &Telescope, arguments: &[ExprId]) -> Option<Arranged> {
        if arguments.len() > parameters.fields.len() {
            return None;
        }
        let mut arranged: Arranged = smallvec![None; parameters.fields.len()];
        for (place, &argument) in arguments.iter().enumerate() {
            let (index, value) = match self.program.exprs[argument].kind {
                ExprKind::Keyword { name, value } => {
                    (parameters.fields.iter().position(|field| field.name == name)?, value)
                }
                _ => (place, argument),
            };
            if arranged.get_mut(index)?.replace(value).is_some() {
                return None;
            }
        }
        let complete = arranged
            .iter()
            .zip(&parameters.fields)
            .all(|(given, field)| given.is_some() || field.default.is_some());
        complete.then_some(arranged)
    }

    /// Checks each argument against its parameter's type at the other arguments.
    pub(super) fn check_fields(
        &mut self,
        fields: &Telescope,
        arranged: &[Option<ExprId>],
    ) -> Checked<SmallVec<[Arguments; 1]>> {
        let ahead = self.arguments_wanted_early(fields, arranged)?;
        let mut ways: SmallVec<[Arguments; 1]> =
            smallvec![Arguments { terms: TermVec::new(), trail: Trail::default() }];
        for (index, &argument) in arranged.iter().enumerate() {
            // Nearly every argument has one reading, which extends the one way where it is.
            let (mut place, mut failure) = (0, None);
            while place < ways.len() {
                let fitting = self.check_field(fields, index, argument, &ways[place].terms, &ahead);
                let readings = match &fitting {
                    Ok(readings) => &readings[..],
                    Err(own) if own.definite => return Err(own.clone()),
                    Err(own) => {
                        failure = Some(own.clone());
                        &[]
                    }
                };
                if let [only] = readings {
                    self.extend_way(&mut ways[place], only);
                } else {
                    let way = ways.remove(place);
                    for (offset, reading) in readings.iter().enumerate() {
                        ways.insert(place + offset, way.clone());
                        self.extend_way(&mut ways[place + offset], reading);
                    }
                }
                place += readings.len();
            }
            if ways.is_empty() {
                return Err(failure.unwrap_or_else(|| self.rejected(Problem::TwoDependedMeanings)));
            }
            if ways.len() > READINGS_PER_TYPE {
                ways.truncate(READINGS_PER_TYPE);
                ways.iter_mut().for_each(|way| way.trail.crowded = true);
            }
        }
        Ok(ways)
    }

    #[inline]
    fn extend_way(&mut self, way: &mut Arguments, reading: &Reading) {
        way.terms.push(reading.term);
        way.trail = self.join(way.trail, reading.trail);
    }

    /// The readings of one argument, or of its default, after the `earlier` ones.
    #[inline]
    fn check_field(
        &mut self,
        fields: &Telescope,
        index: usize,
        argument: Option<ExprId>,
        earlier: &[TermId],
        ahead: &[(usize, Binding)],
    ) -> Checked<Readings> {
        let field = &fields.fields[index];
        let written = if argument.is_some() { field.ty } else { field.default.unwrap_or(TermId::NOTHING) };
        let instance = if ahead.is_empty() {
            self.instantiate(written, fields.binder, earlier)
        } else {
            let mut bindings = self.bind(fields.binder, earlier);
            bindings.extend(ahead.iter().filter(|early| early.0 >= index).map(|early| early.1));
            self.substitute(written, &bindings)
        };
        let mut readings = match argument {
            Some(argument) => self.check_argument(argument, instance)?,
            None => {
                let reading =
                    self.default_reading(Reading::new(instance, field.ty), written, fields, (earlier, ahead));
                smallvec![self.doubting_stray_default(reading, field, fields, earlier)]
            }
        };
        if let Some(&(_, (_, promised))) = ahead.iter().find(|early| early.0 == index) {
            readings.retain(|reading| reading.term == promised);
        }
        if field.depended_upon {
            readings.iter().for_each(|reading| self.note_labels_in_type(reading.term));
        }
        Ok(readings)
    }

    /// A type does not say in which branch its defaults were checked. So each default of that name has to be in force
    /// here, or else this one is checked again.
    fn doubting_stray_default(
        &mut self,
        reading: Reading,
        field: &Field,
        fields: &Telescope,
        earlier: &[TermId],
    ) -> Reading {
        let guards = self.program.guarded_defaults.get(&field.name).cloned().unwrap_or_default();
        let Some(site) = self.site().filter(|_| !guards.into_iter().all(|guard| self.is_within(guard)))
        else {
            return reading;
        };
        let wanted = self.instantiate(field.ty, fields.binder, earlier);
        match self.has_type_here(reading.term, wanted) {
            true => reading,
            false => self.doubting(reading, site, Problem::DefaultUnderCondition(field.name)),
        }
    }

    /// A default that names other parameters has a copy of their arguments, which must give the same values again.
    fn default_reading(
        &mut self,
        reading: Reading,
        default: TermId,
        fields: &Telescope,
        (earlier, ahead): (&[TermId], &[(usize, Binding)]),
    ) -> Reading {
        let mut bindings =
            self.bind(fields.binder, earlier).into_iter().chain(ahead.iter().map(|early| early.1));
        let repeated = bindings.find(|&(parameter, argument)| {
            self.names_directly(default, parameter) && !self.is_stable(argument)
        });
        match repeated.zip(self.site()) {
            Some(((_, argument), site)) => self.doubting(reading, site, Problem::Unstable(argument)),
            None => reading,
        }
    }

    /// An argument is a value, so unlike a statement it is not discarded where `()` is wanted.
    pub(super) fn check_argument(&mut self, argument: ExprId, target: TermId) -> Checked<Readings> {
        if target != TermId::NO_VALUE {
            return self.check(argument, target);
        }
        let readings = self.infer(argument)?;
        let empty: Readings = readings.iter().copied().filter(|reading| reading.ty == target).collect();
        let found = readings.iter().map(|reading| reading.ty).collect();
        if empty.is_empty() {
            Err(self.rejected(Problem::Mismatch { found, expected: target }))
        } else {
            Ok(empty)
        }
    }

    /// The arguments that the type or the default of an earlier parameter depends on, read without a target.
    fn arguments_wanted_early(
        &mut self,
        fields: &Telescope,
        arranged: &[Option<ExprId>],
    ) -> Checked<Vec<(usize, Binding)>> {
        let mut early = Vec::new();
        let Some(binder) = fields.binder else { return Ok(early) };
        for (index, argument) in arranged.iter().enumerate().skip(1) {
            let parameter = self.program.blocks[binder].slots[index];
            let needs_it = |(earlier, given): (&Field, &Option<ExprId>)| {
                let default = earlier.default.filter(|_| given.is_none());
                [earlier.ty].into_iter().chain(default).any(|term| self.names_directly(term, parameter))
            };
            if !fields.fields[index].depended_upon
                || !fields.fields[..index].iter().zip(arranged).any(needs_it)
            {
                continue;
            }
            let is_closed = |&default: &TermId| {
                self.program.blocks[binder].slots.iter().all(|&other| !self.mentions(default, other))
            };
            let value = match (argument, fields.fields[index].default.filter(is_closed)) {
                (Some(argument), _) => self.only_reading(*argument)?.term,
                (None, Some(default)) => default,
                (None, None) => {
                    return Err(self.rejected(Problem::CircularDefault(fields.fields[index].name)));
                }
            };
            early.push((index, (parameter, value)));
        }
        Ok(early)
    }

    /// Like `mentions`, but a `with` or an `add` counts only if a name inside it may be the parameter.
    pub fn names_directly(&self, ty: TermId, parameter: DefId) -> bool {
        let name = self.program.definitions[parameter].name;
        self.mentions(ty, parameter)
            && self.terms.any(ty, |term| match term {
                Term::With(block) | Term::Add(block) => self.program.block_mentions(block, name),
                _ => term == Term::Variable(parameter),
            })
    }
}
